"""The calls inside an expression, and what they learn from the data of the fit.

Bin edges (``pd.qcut``), patsy's stateful transforms (``center``) and summaries of a column
(``age.median()``) are recorded once, then replayed on new rows.
"""

import ast
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import lru_cache, partial
from types import CodeType
from typing import Any

import numpy as np
import pandas as pd

from ..messages import listing
from .codes import encode


def categorical(data: Any, contrast: Any = None, levels: Iterable[Any] | None = None) -> pd.Series:
    """Mark a variable as categorical: the ``C()`` of formulas."""
    column = pd.Series(data)
    variable, codes = encode(column, "C()")
    order = variable.values
    if levels is not None:
        order = pd.Index(list(levels))
        position = {value: i for i, value in enumerate(order)}
        used = variable.values[np.unique(codes[codes >= 0])]
        if absent := [value for value in used if value not in position]:
            raise ValueError(f"levels= lacks {listing(absent)}. List every level that occurs.")
        codes = np.array([*(position.get(value, -1) for value in variable.values), -1])[codes]
    return pd.Series(pd.Categorical.from_codes(codes, order, variable.ordered), column.index)


class _Watch(ast.NodeTransformer):
    """Turn each ``f(column)`` into ``_watch(number, f)(column)``."""

    count = 0

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        if "_column" in ast.unparse(node):
            self.count += 1
            node.func = ast.Call(
                ast.Name("_watch", ast.Load()), [ast.Constant(self.count), node.func], []
            )
        return node


@lru_cache(maxsize=256)
def watch_calls(code: str) -> CodeType:
    """Compile an expression so that its calls on columns pass through a `Memory`."""
    tree = ast.fix_missing_locations(_Watch().visit(ast.parse(code, mode="eval")))
    return compile(tree, "<formula>", "eval")


@dataclass
class Memory:
    """What each call of one expression learnt, by the call's number."""

    learnt: dict[int, Any] = field(default_factory=dict)
    coding: Any = None
    frozen: bool = False

    def contrast(self) -> Any:
        """Return the contrast that ``C()`` was given."""
        return _rebuilt(*self.coding) if isinstance(self.coding, tuple) else self.coding

    def watcher(self, n_rows: int) -> Callable[[int, Any], Callable[..., Any]]:
        """Return the ``_watch`` function for data of this length."""

        def watch(number: int, function: Any) -> Callable[..., Any]:
            if function is categorical:
                return self._categorical
            if function is pd.cut or function is pd.qcut:
                return partial(self._bin, number, function)
            if hasattr(function, "__patsy_stateful_transform__"):
                return partial(self._transform, number, function.__patsy_stateful_transform__)
            return partial(self._summary, number, function, n_rows)

        return watch

    def _categorical(self, data: Any, contrast: Any = None, levels: Any = None) -> pd.Series:
        is_patsys = type(contrast).__module__.startswith("patsy")
        self.coding = (type(contrast), vars(contrast)) if is_patsys else contrast
        return categorical(data, contrast, levels)

    def _bin(self, number: int, function: Any, /, x: Any, *args: Any, **options: Any) -> Any:
        if function is pd.cut and np.ndim(args[0] if args else options.get("bins", 0)) > 0:
            return pd.cut(x, *args, **options)
        if not self.frozen:
            # The labels hold rounded edges, so the exact ones are kept beside them.
            binned, edges = function(x, *args, **options, retbins=True)
            right = function is pd.qcut or (args[1] if args[1:] else options.get("right", True))
            self.learnt[number] = edges, right, pd.Series(binned).dtype
            return binned
        edges, right, dtype = self.learnt[number]
        x = pd.Series(x)
        bins = pd.cut(x, edges, right=right, labels=False, include_lowest=True)
        if (outside := bins.isna() & x.notna()).any():
            raise ValueError(
                f"{listing(x[outside].unique(), 3)} is outside the bins of the fit, {edges[0]} to "
                f"{edges[-1]}. Clip the values, or give pd.cut edges that are wide enough."
            )
        if not isinstance(dtype, pd.CategoricalDtype):
            return bins
        codes = bins.fillna(-1).astype(int)
        return pd.Series(pd.Categorical.from_codes(codes, dtype=dtype), x.index)

    def _transform(self, number: int, kind: type, /, *args: Any, **options: Any) -> Any:
        index = pd.DataFrame(args[0]).index
        frames = {i: pd.DataFrame(v) for i, v in enumerate(args) if np.shape(v)[:1] == index.shape}
        present = ~np.any([frame.isna().any(axis=1) for frame in frames.values()], axis=0)
        complete = [np.asarray(v[present], float) if i in frames else v for i, v in enumerate(args)]
        if not self.frozen:
            transform = kind()
            transform.memorize_chunk(*complete, **options)
            transform.memorize_finish()
            self.learnt[number] = vars(transform)
        found = _rebuilt(kind, self.learnt[number]).transform(*complete, **options)
        values = np.full((len(index), *found.shape[1:]), np.nan)
        values[present] = found
        return (pd.Series if values.ndim == 1 else pd.DataFrame)(values, index)

    def _summary(self, number: int, function: Any, n_rows: int, /, *args: Any, **kw: Any) -> Any:
        if self.frozen and number in self.learnt:
            return self.learnt[number]
        value = function(*args, **kw)
        is_array = isinstance(value, np.ndarray | pd.Series | list)
        if not self.frozen and (
            pd.api.types.is_scalar(value) or (is_array and len(value) != n_rows)
        ):
            self.learnt[number] = value
        return value


def _rebuilt(kind: type, state: dict[str, Any]) -> Any:
    """Make a patsy object again from its state, which is kept because the object cannot pickle."""
    instance: Any = object.__new__(kind)
    vars(instance).update(state)
    return instance
