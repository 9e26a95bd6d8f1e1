"""A factor: a column, or a Python expression of columns."""

import ast
import builtins
import copy
import importlib
import pickle
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any, Self

import numpy as np
import pandas as pd
import patsy.builtins

from ..messages import FormulaError, show, suggest
from .calls import Memory, categorical, watch_calls

_FUNCTIONS = {name: getattr(patsy.builtins, name) for name in patsy.builtins.__all__}
_FUNCTIONS |= {"C": categorical, "np": np, "pd": pd}


def column_names(frame: pd.DataFrame) -> tuple[list[Hashable], list[Hashable]]:
    """Return the names of a frame's columns, and of its named index levels."""
    return list(frame.columns), [name for name in frame.index.names if name is not None]


def find_column(name: Hashable, known: Sequence[Hashable]) -> Hashable:
    """Return the column called `name`; a column labelled 1 answers to ``"1"`` too."""
    if name in known:
        return name
    for column in known:
        if str(column) == str(name):
            return column
    raise FormulaError(f"The data have no column {show(name)}. {suggest(name, known)}")


def get_column(frame: pd.DataFrame, name: Hashable) -> pd.Series:
    """Return a column, or an index level, by its name."""
    if name not in frame.columns:
        columns, row_names = column_names(frame)
        name = find_column(name, [*columns, *row_names])
        if name not in columns:
            return pd.Series(frame.index.get_level_values(name), index=frame.index)
    column = frame[name]
    if isinstance(column, pd.DataFrame):
        raise ValueError(f"The data have several columns called {show(name)}. Rename all but one.")
    return column


@dataclass(eq=False)
class Factor:
    """A column, or an expression that keeps what it learnt from the data it was fitted to."""

    name: str
    columns: tuple[Hashable, ...]
    code: str | None = None
    written: str | None = None
    names: dict[str, Any] = field(default_factory=dict)
    memory: Memory = field(default_factory=lambda: Memory(frozen=True))
    row_by_row: bool = True

    @classmethod
    def of_column(cls, name: Hashable, known: Sequence[Hashable]) -> Self:
        """Make the factor of one column, whose name is never read as code."""
        column = find_column(name, known)
        return cls(str(column), (column,))

    @classmethod
    def of_code(
        cls,
        written: str,
        code: str,
        quoted: Mapping[str, str],
        known: Sequence[Hashable],
        scope: Mapping[str, Any],
    ) -> Self:
        """Make the factor for a piece of a formula. A bare name must be a column."""
        if written in known or code.isidentifier():
            return cls.of_column(quoted.get(code, written), known)
        try:
            tree = ast.parse(code, mode="eval")
        except SyntaxError:
            raise FormulaError(
                f"{show(written)} is neither a column nor a Python expression. "
                f"{suggest(written, known)} Put an unusual name in backticks."
            ) from None
        if isinstance(tree.body, ast.Tuple):
            raise FormulaError(f"Join the terms of {show(written)} with '+', not with commas.")
        binder = _Binder(tree, quoted, known, scope)
        body = binder.visit(tree.body)
        if not binder.columns:
            raise FormulaError(f"{show(written)} uses no column. {suggest(written, known)}")
        columns = tuple(binder.columns)
        if isinstance(body, ast.Name):
            return cls.of_column(columns[0], known)
        bound = ast.unparse(body)
        name = str(columns[0]) if bound.startswith(("C(_column0,", "C(_column0)")) else written
        for stand_in, column in quoted.items():
            code = code.replace(stand_in, f"`{column}`")
        return cls(name, columns, bound, code, binder.names)

    @property
    def needs_whole_column(self) -> bool:
        """Whether one row's value depends on the other rows."""
        return not self.row_by_row or bool(self.memory.learnt)

    def fit(self, frame: pd.DataFrame) -> pd.Series:
        """Evaluate on the data of the fit, and freeze bin edges, means and the like."""
        if self.code is None:
            return get_column(frame, self.columns[0])
        self.memory = Memory()
        values = self._run(frame)
        self.memory.frozen = True
        self.row_by_row = self._repeats(frame, values)
        return values

    def apply(self, frame: pd.DataFrame) -> pd.Series:
        """Evaluate on new rows, as at the fit."""
        if self.code is None:
            return get_column(frame, self.columns[0])
        if not self.row_by_row:
            raise FormulaError(
                f"{show(self.written)} depends on the other rows, so it cannot be applied to new "
                "ones. Compute it as a column first."
            )
        return self._run(frame)

    def _run(self, frame: pd.DataFrame) -> pd.Series:
        assert self.code is not None
        inner = {f"_column{i}": get_column(frame, c).copy() for i, c in enumerate(self.columns)}
        inner["_watch"] = self.memory.watcher(len(frame))
        try:
            values = eval(watch_calls(self.code), _FUNCTIONS | self.names | inner)
        except Exception as error:
            raise FormulaError(f"Could not evaluate {show(self.written)}: {error}") from error
        if np.shape(values)[:1] != (len(frame),):
            raise FormulaError(f"{show(self.written)} must give one value for each row.")
        if isinstance(values, pd.Series | pd.DataFrame) and not values.index.equals(frame.index):
            if not values.index.equals(pd.RangeIndex(len(frame))):
                raise FormulaError(f"{show(self.written)} must keep the rows in their order.")
            return values.set_axis(frame.index)
        return (pd.Series if np.ndim(values) == 1 else pd.DataFrame)(values, index=frame.index)

    def _repeats(self, frame: pd.DataFrame, values: pd.Series) -> bool:
        """Whether a few rows, taken without the others, get the values that they had."""
        spread = np.unique(np.linspace(0, len(frame) - 1, min(len(frame), 200)).astype(int))
        distinct = spread[~values.iloc[spread].astype(str).duplicated().to_numpy()]
        for rows in [spread[::-2], *distinct[:3, None], distinct[-1:]]:
            try:
                with np.errstate(all="ignore"):
                    again = self._run(frame.iloc[rows])
            except FormulaError:
                return False
            if not _same(again, values.iloc[rows]):
                return False
        return True

    def __getstate__(self) -> dict[str, Any]:
        """Pickle modules by name, and leave out what cannot be pickled, such as a lambda."""
        modules = {k: v.__name__ for k, v in self.names.items() if isinstance(v, ModuleType)}
        names = {k: v for k, v in self.names.items() if k not in modules and _pickles(v)}
        return vars(self) | {"names": names, "modules": modules}

    def __setstate__(self, state: dict[str, Any]) -> None:
        modules = {k: importlib.import_module(v) for k, v in state.pop("modules").items()}
        vars(self).update(state, names=state["names"] | modules)


def _same(first: pd.Series, second: pd.Series) -> bool:
    a, b = (np.where(pd.isna(v), np.nan, v.to_numpy(dtype=object)) for v in (first, second))
    try:
        return np.allclose(a.astype(float), b.astype(float), rtol=1e-12, equal_nan=True)
    except (TypeError, ValueError):
        return str(a.tolist()) == str(b.tolist())


def _pickles(value: Any) -> bool:
    try:
        pickle.dumps(value)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return True


class _Binder(ast.NodeTransformer):
    """Rename an expression's columns to ``_column0``, ..., and copy the other values it uses."""

    def __init__(
        self,
        tree: ast.AST,
        quoted: Mapping[str, str],
        known: Sequence[Hashable],
        scope: Mapping[str, Any],
    ) -> None:
        self.quoted, self.known, self.scope = quoted, known, scope
        self.columns: list[Hashable] = []
        self.names: dict[str, Any] = {}
        nodes = list(ast.walk(tree))
        self.called = {id(node.func) for node in nodes if isinstance(node, ast.Call)}
        self.local = {node.arg for node in nodes if isinstance(node, ast.arg)} | {
            node.id for node in nodes if isinstance(node, ast.Name) and type(node.ctx) is ast.Store
        }

    def _column(self, name: Hashable) -> ast.Name:
        column = find_column(name, self.known)
        if column not in self.columns:
            self.columns.append(column)
        return ast.Name(f"_column{self.columns.index(column)}", ast.Load())

    def visit_Call(self, node: ast.Call) -> ast.AST:
        match node:
            case ast.Call(func=ast.Name(id="Q"), args=[ast.Constant(value=name)]):
                return self._column(name)
        return self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        name, called = node.id, id(node) in self.called
        if name in self.local or (called and name in ("C", "I")):
            return node
        if name in self.quoted or (name in self.known and not called):
            return self._column(self.quoted.get(name, name))
        if name in self.scope:
            value = self.scope[name]
            is_data = isinstance(value, list | dict | set | np.ndarray | pd.Series)
            self.names[name] = copy.deepcopy(value) if is_data else value
        elif name not in _FUNCTIONS and not hasattr(builtins, name):
            if called:
                mend = f"Write np.{name}." if hasattr(np, name) else "Define or import it first."
                raise FormulaError(f"There is no function {show(name)}. {mend}")
            return self._column(name)
        return node
