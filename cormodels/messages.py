"""The package's warnings and errors, and the wording that they share."""

import difflib
import importlib
import os
import sys
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from contextvars import ContextVar
from functools import wraps
from types import FrameType, ModuleType
from typing import Any, ParamSpec, TypeVar

T = TypeVar("T")
P = ParamSpec("P")
MOST_OPERATIONS = 1e13
MOST_NUMBERS = 500_000_000  # in one result: 4 GB
_PACKAGE = os.path.dirname(__file__) + os.sep


class CormodelsWarning(UserWarning):
    """Base class of every warning that cormodels gives."""


class DataWarning(CormodelsWarning):
    """Part of the data was left out, or something was assumed about it."""


class DesignWarning(CormodelsWarning):
    """The design does not support part of the result: terms are confounded, or axes tied."""


class ConvergenceWarning(CormodelsWarning):
    """An iteration stopped before it had converged."""


class FormulaError(ValueError):
    """A formula could not be parsed, or could not be evaluated on the data."""


class Default(str):
    """An argument's default, which can be told from the same text given by the user."""


DROP = Default("drop")


def caller() -> tuple[FrameType, int]:
    """Return the nearest stack frame outside the package, and how far up it is."""
    frame, depth = sys._getframe(), 0  # noqa: SLF001 (Python's own, and documented)
    while frame.f_back and (
        frame.f_code.co_filename.startswith(_PACKAGE)
        or frame.f_globals.get("__name__") == "functools"
    ):
        frame, depth = frame.f_back, depth + 1
    return frame, depth


class Warned(str):
    """A note that was also a warning, and so leads a summary."""


_recorded: ContextVar[list[str] | None] = ContextVar("recorded", default=None)


def keeps_warnings(method: Callable[P, T]) -> Callable[P, T]:
    """Let what a constructor or ``fit`` makes keep its warnings, and its maker's, for summaries."""

    @wraps(method)
    def keeping(*args: P.args, **options: P.kwargs) -> T:
        outer, said = _recorded.get(), list(vars(args[0]).get("_warned", ()))
        token = _recorded.set(said)
        try:
            made = method(*args, **options)
        finally:
            _recorded.reset(token)
        vars(args[0] if made is None else made)["_warned"] = said
        if outer is not None:
            outer += said
        return made

    return keeping


def warn(message: str, category: type[Warning] = DataWarning) -> str:
    """Warn at the user's own line, and return the message for the summary's notes."""
    warnings.warn(message, category, stacklevel=caller()[1])
    if (said := _recorded.get()) is not None:
        said.append(Warned(message))
    return Warned(message)


def show(value: Any) -> str:
    """Write a label as a user would type it: text in quotes, numbers bare."""
    if isinstance(value, tuple):
        return f"({', '.join(map(show, value))})"
    return repr(str(value)) if isinstance(value, str) else str(value)


def listing(values: Iterable[Any], most: int = 8) -> str:
    """List labels in a message, cut short when they are many."""
    items = list(values)
    text = ", ".join(map(show, items[:most]))
    return text if len(items) <= most else f"{text} and {len(items) - most:,} more"


def plural(count: float, noun: str) -> str:
    """Write ``1 row`` or ``2 rows``."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def suggest(name: Any, known: Iterable[Any]) -> str:
    """Offer the known name nearest to a misspelt one, or else list the known names."""
    known = list(known)
    by_text = {str(item).casefold(): item for item in known}
    near = difflib.get_close_matches(str(name).casefold(), by_text, n=1)
    return f"Did you mean {show(by_text[near[0]])}?" if near else f"Choose from {listing(known)}."


def as_list(values: Any) -> list[Any]:
    """Read an argument that takes one label or several."""
    return [values] if isinstance(values, str) or not isinstance(values, Iterable) else list(values)


def missing_error(name: str, n_rows: int) -> ValueError:
    """Make the error of ``missing="raise"``."""
    return ValueError(
        f'{show(name)} is missing in {plural(n_rows, "row")}. Fill them in, or pass missing="drop".'
    )


def check_option(name: str, value: Any, options: Collection[Any]) -> None:
    """Refuse a value that is not one of an argument's options."""
    if not any(isinstance(value, type(option)) and value == option for option in options):
        raise ValueError(f"{name} must be one of {listing(options)}, not {show(value)}.")


def choose(name: str, value: Any, options: Mapping[Any, T]) -> T:
    """Return what an argument's value stands for, if it is one of the options."""
    check_option(name, value, options)
    return value if value == options[value] else options[value]  # a Default stays one


def check_count(name: str, value: Any, least: int = 1) -> None:
    """Refuse anything but a whole number of at least `least`."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {show(value)}.")


def check_size(request: str, size: float, noun: str, most: float, mend: str) -> None:
    """Refuse a request that is too large, before any of it is made."""
    if size > most:
        count = f"{size:,.0f}" if size < 1e15 else "over 10^15"
        raise ValueError(f"{request} {count} {noun}; the limit is {most:,.0f}. {mend}")


def check_work(operations: float, request: str, mend: str) -> None:
    """Refuse arithmetic that would take hours."""
    if operations > MOST_OPERATIONS:
        raise ValueError(
            f"{request} takes about {operations:.0e} operations; the limit is "
            f"{MOST_OPERATIONS:.0e}. {mend}"
        )


def check_alpha(alpha: float) -> None:
    """Refuse a significance level outside (0, 1)."""
    if not 0 < alpha < 1:
        raise ValueError(f"alpha must lie between 0 and 1 (0.05 gives 95%), not {alpha}.")


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        module = module.partition(".")[0]
        package = "scikit-learn" if module == "sklearn" else module.replace("_", "-")
        raise ImportError(
            f"{purpose} needs {module}. Install it with: pip install {package} "
            f'(or, in the cormodels folder, pip install ".[{extra}]").'
        ) from error
