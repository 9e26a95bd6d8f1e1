"""Checks of the arguments that many functions share."""

import importlib
from collections.abc import Collection, Hashable, Iterable, Mapping
from types import ModuleType
from typing import Any, TypeVar

from .phrasing import argument_name, listing, option, plural, show

Meaning = TypeVar("Meaning")


class Default(str):
    """An argument's default, which can be told from the same text given by the user."""


DROP = Default("drop")


def as_list(values: Any) -> list[Any]:
    """Read an argument that takes one label or several."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [values]
    return list(values)


def missing_error(name: Hashable, n_rows: int) -> ValueError:
    """Make the error of ``missing="raise"``."""
    cause = f"{show(name)} is missing in {plural(n_rows, 'row')}. "
    return ValueError(
        cause + "Fill them in, or pass " + option("missing", "drop") + " to leave those rows out."
    )


def check_option(name: str, value: Any, options: Collection[Any]) -> None:
    """Refuse a value that is not one of an argument's options."""
    # The type is tried first, since an array would compare element by element, and 1 equals True.
    if not any(isinstance(value, type(known)) and value == known for known in options):
        raise ValueError(
            argument_name(name) + f" must be one of {listing(options)}, not {show(value)}."
        )


def choose(name: str, value: Any, options: Mapping[Any, Meaning]) -> Meaning:
    """Return what an argument's value stands for, if it is one of the options."""
    check_option(name, value, options)
    if value == options[value]:
        return value  # so that a Default stays one
    return options[value]


def check_count(name: str, value: Any, least: int = 1) -> None:
    """Refuse anything but a whole number of at least `least`."""
    is_whole = hasattr(value, "__index__") and not isinstance(value, bool)
    if not is_whole or value < least:
        raise ValueError(
            argument_name(name) + f" must be a whole number of at least {least}, not {show(value)}."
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
        library = module.partition(".")[0]
        package = "scikit-learn" if library == "sklearn" else library.replace("_", "-")
        raise ImportError(
            f"{purpose} needs {library}. Install it with: pip install {package} "
            f'(or, in the cormodels folder, pip install ".[{extra}]").'
        ) from error
