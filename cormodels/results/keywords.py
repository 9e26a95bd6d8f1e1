"""Refusing an argument that a model does not take, with a word on where it belongs."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from ..phrasing import show, suggest

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_OUR_NAMES = {"n_components": "n_dims", "ncp": "n_dims"}  # for scikit-learn's and FactoMineR's


def explains_keywords(
    advice: Mapping[str, str] | None = None,
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """Let a model's ``__init__``, ``from_formula`` or ``fit`` explain a wrong or lacking keyword.

    The error gives the keyword's `advice` if it has any. Otherwise it says which of the three
    methods takes the keyword, or else offers the nearest name.
    """

    def decorate(method: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        known = _keywords_of(method)
        required = _required_keywords_of(method)

        @wraps(method)
        def check_and_call(*args: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
            model = args[0] if isinstance(args[0], type) else type(args[0])
            caller = _as_called(method.__name__, model)
            for name in keywords:
                if name not in known:
                    mend = (advice or {}).get(name) or _where_it_belongs(name, model, known)
                    raise TypeError(f"{caller} takes no {show(name)}. {mend}")
            for name in required:
                if name not in keywords:
                    raise TypeError(f"{caller} needs {name}=. {(advice or {}).get(name, '')}")
            return method(*args, **keywords)

        return check_and_call

    return decorate


def _keywords_of(function: Callable[..., Any]) -> list[str]:
    return [name for name in inspect.signature(function).parameters if name not in ("self", "cls")]


def _required_keywords_of(function: Callable[..., Any]) -> list[str]:
    return [
        name
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY and parameter.default is parameter.empty
    ]


def _as_called(method_name: str, model: type) -> str:
    """Name a method as users write it: ``cm.CA()``, ``cm.ca()`` or ``fit()``."""
    if method_name == "__init__":
        return f"cm.{model.__name__}()"
    if method_name == "from_formula":
        return f"cm.{model.__name__.lower()}()"
    return f"{method_name}()"


def _where_it_belongs(name: str, model: Any, known: list[str]) -> str:
    if _OUR_NAMES.get(name) in _keywords_of(model.fit):
        return f"Here it is called {_OUR_NAMES[name]}, as in model.fit({_OUR_NAMES[name]}=3)."
    if name in _keywords_of(model.fit):
        return f"It is an option of the fit, so pass it there, as in model.fit({name}=...)."
    makers = [
        _as_called(method_name, model)
        for method_name in ("__init__", "from_formula")
        if name in _keywords_of(getattr(model, method_name))
    ]
    if makers:
        return f"It is an option of {' and '.join(makers)}, so pass it there."
    return suggest(name, known)
