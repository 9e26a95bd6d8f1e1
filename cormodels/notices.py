"""Telling the user. Each warning is one record, which Python, the command and summaries all show.

There is one way to warn: call `warn`. The results that are being made at the time keep the record,
and list it at the head of their summary.
"""

import os
import sys
import warnings
from collections.abc import Callable, Hashable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from types import FrameType
from typing import ParamSpec, TypeVar

from .exceptions import CormodelsWarning, DataWarning

Keeper = TypeVar("Keeper")
Arguments = ParamSpec("Arguments")
_PACKAGE = os.path.dirname(__file__) + os.sep


@dataclass(frozen=True)
class Notice:
    """The record of a warning.

    Attributes
    ----------
    code : str
        A fixed name for this kind of warning, such as ``"row-numbers"``. Code that must tell
        warnings apart looks at this, and never at their words.
    cause : str
        What happened, and where, in full sentences.
    mend : str
        What to do about it. Options in it come from `phrasing.option`, so that the command can
        print them as flags.
    place : tuple
        The columns, terms, levels or rows that it concerns; empty if it concerns the whole.
    """

    code: str
    cause: str
    mend: str = ""
    place: tuple[Hashable, ...] = ()

    @property
    def text(self) -> str:
        """The cause, followed by the mend."""
        if not self.mend:
            return self.cause
        return self.cause + " " + self.mend


# The notices of the call that is under way, if its results are to keep them.
_collected: ContextVar[list[Notice] | None] = ContextVar("collected", default=None)


def warn(
    code: str,
    cause: str,
    *,
    mend: str = "",
    place: Iterable[Hashable] = (),
    category: type[CormodelsWarning] = DataWarning,
) -> None:
    """Warn at the user's own line, and record the `Notice` for the summary."""
    notice = Notice(code, cause, mend, tuple(place))
    warning = category(notice.text)
    vars(warning)["_notice"] = notice
    _, depth = caller()
    warnings.warn(warning, stacklevel=depth)
    _collect([notice])


def notice_of(warning: Warning) -> Notice:
    """Return the record of a warning that was caught, which may be another library's."""
    return vars(warning).get("_notice") or Notice("other-library", str(warning))


def keeps_warnings(make: Callable[Arguments, Keeper]) -> Callable[Arguments, Keeper]:
    """Let the object that a function makes keep the warnings that were given on the way.

    It also inherits those of the object whose method made it. So results list their model's
    warnings, and a bootstrap lists those of its results.
    """

    @wraps(make)
    def make_and_keep(*args: Arguments.args, **keywords: Arguments.kwargs) -> Keeper:
        inherited = notices_of(args[0]) if args else []
        notices = list(inherited)
        token = _collected.set(notices)
        try:
            returned = make(*args, **keywords)
        finally:
            _collected.reset(token)

        keeper = args[0] if returned is None else returned  # __init__ returns nothing
        vars(keeper)["_notices"] = notices
        _collect(notices)  # for any such call that this one is part of
        return returned

    return make_and_keep


def notices_of(keeper: object) -> list[Notice]:
    """Return the warnings that a model or its results have kept."""
    return getattr(keeper, "__dict__", {}).get("_notices", [])


def _collect(notices: list[Notice]) -> None:
    collected = _collected.get()
    if collected is not None:
        collected.extend(notices)


def caller() -> tuple[FrameType, int]:
    """Return the nearest stack frame outside the package, and how far up it is."""
    frame = sys._getframe()  # noqa: SLF001 (Python's own, and documented)
    depth = 0
    while frame.f_back and _is_ours(frame):
        frame = frame.f_back
        depth += 1
    return frame, depth


def _is_ours(frame: FrameType) -> bool:
    is_cached_property = frame.f_globals.get("__name__") == "functools"
    return is_cached_property or frame.f_code.co_filename.startswith(_PACKAGE)
