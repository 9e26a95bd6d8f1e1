"""Pickles carry their version, and one from another version is refused before it is read.

Every later version must keep `check` and `blank` here: they are the first things that a pickle
calls. Version 0.1.0 did not stamp its pickles, so the rest of this module recognises those.
"""

import pickle
import sys
from typing import Any, Self

from .version import __version__

_UNSTAMPED_VERSION = "0.1.0"
# An unstamped pickle begins by importing its object's module. These have since been moved.
_RETIRED_MODULES = frozenset(
    {
        "cormodels.models.bootstrap",
        "cormodels.models.cloud",
        "cormodels.models.cross_check",
        "cormodels.models.cancorr.significance",
        "cormodels.models.conjoint.ccm",
        "cormodels.models.conjoint.holdout",
        "cormodels.models.conjoint.individual",
        "cormodels.models.conjoint.segments",
    }
)


def check(version: str) -> None:
    """Refuse a pickle that another version wrote."""
    if version != __version__:
        raise pickle.UnpicklingError(_refusal(version))


def _refusal(version: str) -> str:
    return (
        f"This was pickled with cormodels {version}, and cannot be opened with {__version__}. "
        f"Refit the model, or open it with {version} and export it with to_excel."
    )


class _Stamp:
    """Pickles as a call of `check` with today's version."""

    def __reduce__(self) -> tuple[Any, ...]:
        return check, (__version__,)


def blank(stamp: object, kind: type) -> object:
    """Make the object whose state a pickle then fills in.

    The stamp comes first, so it is checked before the class is even looked up.
    """
    return object.__new__(kind)


class _NoArgumentsError(pickle.UnpicklingError, TypeError):
    """To a pickle it is a refusal, and to any other caller a call that lacks its arguments."""


class Stamped:
    """A public object that pickles with the version."""

    def __new__(cls, *args: Any, **options: Any) -> Self:
        """Refuse an unstamped pickle, which asks for a bare object before it names any part."""
        if not (args or options):
            raise _NoArgumentsError(
                f"{cls.__name__}() needs arguments. Is it being read from a pickle? "
                + _refusal(_UNSTAMPED_VERSION)
            )
        return super().__new__(cls)

    def __reduce__(self) -> tuple[Any, ...]:
        return blank, (_Stamp(), type(self)), vars(self)


class _RetiredModuleError(pickle.UnpicklingError, ModuleNotFoundError):
    """To a pickle it is a refusal, and to any other import a module that does not exist."""


class _RetiredModuleFinder:
    """Explains why a retired module cannot be imported. It makes no module."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> None:
        if name in _RETIRED_MODULES:
            raise _RetiredModuleError(_refusal(_UNSTAMPED_VERSION))


# Being last, it is asked only about modules that Python could not find.
sys.meta_path.append(_RetiredModuleFinder)
