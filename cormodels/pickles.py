"""Pickles carry their version, and one from another version is refused before it is read.

Every later version must keep `check` here: it is the first thing that a pickle calls.
"""

import pickle
import sys
from types import ModuleType
from typing import Any, Self

from .version import __version__

_UNSTAMPED = "0.1.0"
# The modules that its pickles name first, and that are gone.
_MOVED = (
    "bootstrap cloud cross_check cancorr.significance conjoint.ccm conjoint.holdout "
    "conjoint.individual conjoint.segments conjoint.design ca.sampling"
)


def check(version: str) -> None:
    """Refuse a pickle that another version wrote."""
    if version != __version__:
        raise pickle.UnpicklingError(
            f"This was pickled with cormodels {version}, and cannot be opened with {__version__}. "
            f"Refit the model, or open it with {version} and export it with to_excel."
        )


class _Stamp:
    def __reduce__(self) -> tuple[Any, ...]:
        return check, (__version__,)


def blank(stamp: object, kind: type) -> object:
    """Make the object whose state a pickle then fills in."""
    return object.__new__(kind)


class Stamped:
    """A public object that pickles with the version."""

    def __reduce__(self) -> tuple[Any, ...]:
        return blank, (_Stamp(), type(self)), (vars(self),)

    def __setstate__(self, state: tuple[dict[str, Any]] | dict[str, Any]) -> None:
        if isinstance(state, dict):
            check(_UNSTAMPED)
        else:
            vars(self).update(*state)


class Made(Stamped):
    """One that users never construct, so that only an unstamped pickle asks for it bare."""

    def __new__(cls, *args: Any, **options: Any) -> Self:
        """Refuse an unstamped pickle."""
        if not (args or options):
            check(_UNSTAMPED)
        return super().__new__(cls)


def unstamped(name: str) -> Any:
    """Serve as the ``__getattr__`` of a module whose classes an unstamped pickle may ask for."""
    if name[:1].isupper():
        check(_UNSTAMPED)
    raise AttributeError(name)


for _name in _MOVED.split():
    _module = sys.modules[f"cormodels.models.{_name}"] = ModuleType(f"cormodels.models.{_name}")
    vars(_module)["__getattr__"] = unstamped
