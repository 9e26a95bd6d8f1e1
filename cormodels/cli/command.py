"""The ``cormodels`` command: read a file, fit a model, print its summary."""

import gc
import sys
import warnings
from collections.abc import Sequence

import cormodels as cm

from .arguments import Options, parse
from .fitting import fit
from .flag_values import SUGGESTED_NUMBER
from .messages import distinct_notices, error_line, print_warnings
from .outputs import (
    check_outputs,
    combined_report,
    draw,
    print_summaries,
    save_report,
    without_warnings_of,
)
from .streams import forgiving_streams

# The errors that a user can mend. Any other is a fault of ours, and keeps its traceback.
_USERS_ERRORS = (ValueError, OSError, ImportError, MemoryError)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if arguments is None:  # so the process is ours
        # What has been imported stays to the end. Python would search it all for garbage several
        # times on exit, which takes longer than most fits do.
        gc.freeze()
    typed = sys.argv[1:] if arguments is None else list(arguments)
    with forgiving_streams() as output:
        options = parse(typed)
        failure = _run_and_warn(options, typed[1:])
        if failure is None and output.failure is not None:
            failure = f"Could not print the summary: {error_line(output.failure)}"
        if failure is None:
            return 0
        print(f"cormodels: error: {failure}", file=sys.stderr)
        return 1


def _run_and_warn(options: Options, typed: Sequence[str]) -> str | None:
    """Do the work and print its warnings. Return the error, if there was one."""
    failure = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", cm.CormodelsWarning)
        try:
            _run(options, typed=typed, caught=caught)
        except _USERS_ERRORS as error:
            failure = error_line(error)

    print_warnings(distinct_notices(caught))  # after an error too, since one is often its cause
    return failure


def _run(options: Options, *, typed: Sequence[str], caught: list[warnings.WarningMessage]) -> None:
    """Fit, print and save.

    `typed` holds the arguments after the command's name. `caught` gains each warning as it is
    given, so that the reports can list those of the reading too.
    """
    plot_path = options.pop("plot", None)
    report_paths = options.pop("report", [])
    wants_cross_check = options.pop("cross_check", False)
    n_clusters = options.pop("clusters", None)
    source = options.get("data", "")
    check_outputs(report_paths, plot_path, inputs=_input_files(options))

    results, follow_ups, classes = fit(options, typed)
    plotted = results if classes is None else classes
    if n_clusters is not None:
        clusters = results.cluster(None if n_clusters == SUGGESTED_NUMBER else n_clusters)
        follow_ups.append(without_warnings_of(results, clusters.__report__()))
        plotted = clusters
    cross_check = results.cross_check() if wants_cross_check else None

    summaries = [results.__report__(full=False), *follow_ups]
    if cross_check is not None:
        summaries.append(cross_check.__report__(full=False))
    print_summaries(summaries)

    for path in report_paths:
        notices = distinct_notices(caught)
        report = combined_report(
            results.__report__(),
            follow_ups=follow_ups,
            cross_check=cross_check,
            source=source,
            notices=notices,
        )
        save_report(report, path)
    if plot_path is not None:
        draw(plotted, plot_path)


def _input_files(options: Options) -> list[str]:
    """Return every argument that may name a file to be read."""
    paths = [options[name] for name in ("data", "profiles", "products") if name in options]
    return paths + options.get("attributes", [])
