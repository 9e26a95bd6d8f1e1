"""The calls inside an expression, and what they learn from the data of the fit.

Bin edges (``pd.qcut``), patsy's stateful transforms (``center``) and summaries of a column
(``age.median()``) are recorded once, then replayed on new rows.
"""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..phrasing import listing
from .functions import categorical, choose, select, where


class Portable(NamedTuple):
    """A patsy object, which cannot pickle, as its class and its state."""

    kind: type
    state: dict[str, Any]

    @classmethod
    def of(cls, value: Any) -> Any:
        return (
            cls(type(value), vars(value)) if type(value).__module__.startswith("patsy") else value
        )

    @classmethod
    def opened(cls, value: Any) -> Any:
        if not isinstance(value, cls):
            return value
        instance: Any = object.__new__(value.kind)
        vars(instance).update(value.state)
        return instance


@dataclass
class Memory:
    """What each step of one expression learnt, by the step's number."""

    summaries: dict[int, Any] = field(default_factory=dict)
    learnt: dict[int, Any] = field(default_factory=dict)
    coding: Any = None
    frozen: bool = False

    def remember(self, number: int, summary: Any, parts: Sequence[int]) -> None:
        self.summaries = {k: v for k, v in self.summaries.items() if k not in parts}
        self.summaries[number] = summary

    def watch(self, number: int, settles_gaps: bool, function: Any) -> Callable[..., Any]:
        """Return what to call in a function's place: one that learns, or that keeps gaps."""
        if function is categorical:
            return self._categorical
        if function is pd.cut or function is pd.qcut:
            return partial(self._bin, number, function)
        if hasattr(function, "__patsy_stateful_transform__"):
            return partial(self._transform, number, function.__patsy_stateful_transform__)
        if function is np.where:
            return lambda *args: choose(settles_gaps, *args) if len(args) == 3 else np.where(*args)
        if function is np.select:
            return partial(select, settles_gaps)
        if function is np.isnan:
            return pd.isna
        if any(function is own for own in (np.isfinite, np.nan_to_num, np.fmax, np.fmin)):
            return lambda *args, **options: function(*map(_floats, args), **options)
        is_method = isinstance(getattr(function, "__self__", None), pd.Series)
        if is_method and function.__name__ in ("where", "mask"):
            return partial(where, function)
        return function

    def _categorical(self, data: Any, contrast: Any = None, levels: Any = None) -> pd.Series:
        self.coding = Portable.of(contrast)
        return categorical(data, contrast, levels)

    def _bin(self, number: int, function: Any, /, x: Any, *args: Any, **options: Any) -> Any:
        if function is pd.cut and np.ndim(args[0] if args else options.get("bins", 0)) > 0:
            return pd.cut(x, *args, **options)
        if not self.frozen:
            # The labels hold rounded edges, so the exact ones are kept beside them.
            binned, edges = function(x, *args, **options, retbins=True)
            given = inspect.signature(function).bind(x, *args, **options).arguments
            dtype, labels = pd.Series(binned).dtype, given.get("labels")
            bins = None
            if isinstance(dtype, pd.CategoricalDtype):  # several bins may share a label
                bins = pd.Categorical(dtype.categories if labels is None else labels, dtype=dtype)
            self.learnt[number] = edges, given.get("right", True), bins
            return binned
        (edges, right, bins), x = self.learnt[number], pd.Series(x)
        found = pd.cut(x, edges, right=right, labels=False, include_lowest=True)
        if (outside := found.isna() & x.notna()).any():
            raise ValueError(
                f"{listing(x[outside].unique(), 3)} is outside the bins of the fit, {edges[0]} to "
                f"{edges[-1]}. Clip the values, or give pd.cut edges that are wide enough."
            )
        if bins is None:
            return found
        return pd.Series(bins.take(found.fillna(-1).astype(int), allow_fill=True), x.index)

    def _transform(self, number: int, kind: type, /, *args: Any, **options: Any) -> Any:
        given, named = [*map(_floats, args)], {name: _floats(v) for name, v in options.items()}
        if not self.frozen:
            transform = kind()
            transform.memorize_chunk(*given, **named)
            transform.memorize_finish()
            self.learnt[number] = Portable(kind, vars(transform))
        return Portable.opened(self.learnt[number]).transform(*given, **named)


def _floats(value: Any) -> Any:
    return value.astype(float) if isinstance(value, pd.Series) else value
