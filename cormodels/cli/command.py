"""The ``cormodels`` command: read a file, fit a model, print its summary."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import cast

import cormodels as cm

from ..notices import Notice, notice_of
from .advice import in_flags
from .arguments import Options, parse
from .fitting import fit
from .outputs import check_outputs, draw, in_text, write_report


def _run(options: Options, typed: Sequence[str], caught: list[warnings.WarningMessage]) -> None:
    plot, paths, data = (
        options.pop("plot", None),
        options.pop("report", []),
        options.get("data", ""),
    )
    inputs = [
        data,
        *options.get("attributes", ()),
        options.get("profiles", ""),
        options.get("products", ""),
    ]
    check_outputs(paths, plot, inputs)
    wants_check = options.pop("cross_check", False)
    n_clusters = options.pop("clusters", None)
    results, sequels = fit(options, typed)
    clusters = (
        None if n_clusters is None else results.cluster(None if n_clusters == "" else n_clusters)
    )
    sequels += [] if clusters is None else [clusters.__report__()]
    check = results.cross_check() if wants_check else None
    summaries = [in_text(own.document) for own in (results.__report__(full=False), *sequels)]
    print(*summaries, *([] if check is None else [check]), sep="\n\n", flush=True)
    for path in paths:
        write_report(results, path, data, check, sequels, _messages(caught))
    if plot is not None:
        draw(clusters or results, plot)


def _messages(caught: list[warnings.WarningMessage]) -> list[Notice]:
    notices = [notice_of(cast(Warning, warning.message)) for warning in caught]
    return list({notice.text: notice for notice in notices}.values())


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    typed = sys.argv[1:] if arguments is None else list(arguments)
    options = parse(typed)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    failure = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", cm.CormodelsWarning)
        try:
            _run(options, typed[1:], caught)
        except BrokenPipeError:  # the reader, such as head, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        except (ValueError, OSError, ImportError) as error:
            text = error.args[0] if len(error.args) == 1 else None
            text = text if isinstance(text, str) else str(error)
            failure = in_flags(text).partition("\n")[0] or type(error).__name__
    for message in _messages(caught):  # after an error too, since one of them is often its cause
        print(f"cormodels: warning: {in_flags(message.text)}", file=sys.stderr)
    if failure:
        print(f"cormodels: error: {failure}", file=sys.stderr)
    return 1 if failure else 0
