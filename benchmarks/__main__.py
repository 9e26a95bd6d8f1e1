"""Run the benchmarks, and print them as a Markdown table."""

import argparse
import os
import platform
import sys
import warnings
from importlib.metadata import version

import cormodels as cm

from .cases import CASES
from .choice_designs import choice_designs
from .classes import latent_classes
from .coverage import coverage
from .false_alarms import false_alarms
from .limits import limits
from .measure import best_time, case_memory, check_equal, in_new_process
from .questions import questions
from .scale import choices_out_of_core, growth, individual_growth, out_of_core
from .tenfold import tenfold

STUDIES = {
    "growth": growth,
    "tenfold": tenfold,
    "individual-growth": individual_growth,
    "latent-classes": latent_classes,
    "out-of-core": out_of_core,
    "choices-out-of-core": choices_out_of_core,
    "limits": limits,
    "coverage": coverage,
    "false-alarms": false_alarms,
    "questions": questions,
    "choice-designs": choice_designs,
}


def _against(ratio, target):
    verdict = "" if target is None else f"{target:.3g}x: {'met' if ratio >= target else 'MISSED'}"
    return f"{ratio:.{2 if ratio < 10 else 0}f}x | {verdict}"


def compare(name):
    case = CASES[name]
    if not case.available:
        yield f"| {case.work} | {case.peer} is not installed | | | | |"
        return
    made = case.make()
    ours, our_time = best_time(case.ours, made, case.runs)
    theirs, their_time = best_time(case.theirs, case.prepare(made), case.peer_runs)
    if case.tolerance is not None:
        check_equal(case.numbers(ours), case.numbers(theirs), case.tolerance)
    if case.reference is not None:
        check_equal(ours, case.reference(made), 1e-8)
    ratio = _against(their_time / our_time, case.target)
    yield f"| {case.work} | {case.peer} | {our_time:.3f} s | {their_time:.2f} s | {ratio} |"
    if case.memory and sys.platform == "linux":
        mine, other = (in_new_process(case_memory, name, side) for side in ("ours", "theirs"))
        ratio = _against(other / mine, case.memory_target)
        yield f"| its added memory | {case.peer} | {mine:,.0f} MB | {other:,.0f} MB | {ratio} |"


def main():
    warnings.simplefilter("ignore", cm.CormodelsWarning)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join([*CASES, *STUDIES])}")
    names = parser.parse_args().names or [*CASES, *STUDIES]
    if unknown := set(names) - {*CASES, *STUDIES}:
        parser.error(f"no such benchmark: {', '.join(unknown)}")
    libraries = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "pandas", "scipy", "prince")
    )
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
        f"{libraries}\n"
    )
    print("| work | peer | cormodels | peer's | ratio | target |\n|---|---|--:|--:|--:|---|")
    for name in names:
        for line in compare(name) if name in CASES else STUDIES[name]():
            print(line, flush=True)


if __name__ == "__main__":
    main()
