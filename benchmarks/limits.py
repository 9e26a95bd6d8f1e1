"""How soon a request past each limit is refused, in a process with a cap on its memory."""

import runpy
import sys
import time
from pathlib import Path

from .measure import in_new_process

CAP_MB = 2000  # of address space, the data and the libraries included


def _requests():
    tests = Path(__file__).parents[1] / "tests"
    sys.path.append(str(tests))  # for the helpers that the requests import
    return runpy.run_path(tests / "oversized.py")["REQUESTS"]


def _refusal(name):
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (CAP_MB << 20,) * 2)
    make, ask = _requests()[name]
    made, start = make(), time.perf_counter()
    try:
        ask(made)
    except ValueError as error:
        if "the limit is" in str(error):
            return time.perf_counter() - start
        raise
    raise AssertionError(f"{name} was not refused")


def limits():
    yield "\n| request | refused in |\n|---|--:|"
    for name in _requests():
        seconds = in_new_process(_refusal, name)
        yield f"| {name} | {seconds:.2f} s{': MISSED' * (seconds > 1)} |"
