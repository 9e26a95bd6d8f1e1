"""A factor: a column, or a Python expression of columns."""

import ast
import importlib
import pickle
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any, Self

import numpy as np
import pandas as pd

from ..aliases import Array
from ..exceptions import FormulaError
from ..phrasing import listing, show, suggest
from .binding import Binder, grouping_error, read_expression
from .calls import Memory, Portable
from .columns import as_written, find_column, get_column
from .functions import CONSTANTS, FUNCTIONS, GroupingError
from .gaps import plain, with_gaps
from .steps import evaluate

_by_value: ContextVar[bool] = ContextVar("by_value", default=False)
_WITH_LEVELS = {
    "C": 3,
    "factor": 2,
    "as_factor": 2,
    "ordered": 2,
    "ordinal": 2,
    "pd.Categorical": 2,
}
_RESCALED = re.compile(
    r"(I\()?(_power\(_column0, [-\d.]+\)|(np\.)?(log\d*|sqrt|exp)\(_column0\))\)?"
)


@contextmanager
def keeping_functions() -> Iterator[None]:
    """Pickle factors with their lambdas and local functions, for a pickler that can."""
    token = _by_value.set(True)
    try:
        yield
    finally:
        _by_value.reset(token)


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
    shape: tuple[int, ...] = ()  # of one row's value
    lost: tuple[str, ...] = ()  # the user's functions that could not be pickled
    degree: int = 0  # as ``linear()`` gave it
    is_ordinal: bool = False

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
        if re.match(r"[01] *\|", code):
            raise grouping_error(written)
        try:
            tree = read_expression(code)
        except SyntaxError:
            raise FormulaError(
                f"{show(written)} is neither a column nor a Python expression. "
                f"{suggest(written, known)} Put an unusual name in backticks."
            ) from None
        if isinstance(tree, ast.Tuple):
            raise FormulaError(f"Join the terms of {show(written)} with '+', not with commas.")
        binder = Binder(tree, quoted, known, scope)
        body = binder.visit(tree)
        if not binder.columns:
            raise FormulaError(f"{show(written)} uses no column. {suggest(written, known)}")
        columns = tuple(binder.columns)
        if isinstance(body, ast.Name):
            return cls.of_column(columns[0], known)
        bound = ast.unparse(body)
        marker = re.match(r"(C|factor|as_factor|ordered|linear|ordinal)\(_column0[,)]", bound)
        name = str(columns[0]) if marker and marker[1] not in binder.names else written
        for stand_in, column in quoted.items():
            code = code.replace(stand_in, f"`{column}`")
        degree = 0 if "linear" in binder.names else _degree(body, written)
        is_ordinal = (
            "ordinal" not in binder.names and _outermost("ordinal", body, written) is not None
        )
        return cls(name, columns, bound, code, binder.names, degree=degree, is_ordinal=is_ordinal)

    @property
    def needs_whole_column(self) -> bool:
        """Whether one row's value depends on the other rows."""
        return not self.row_by_row or bool(self.memory.learnt or self.memory.summaries)

    @property
    def lists_levels(self) -> bool:
        """Whether the expression gives its levels in order, as ``C(a, levels=[...])`` does."""
        call = ast.parse(self.code or "0", mode="eval").body
        if not isinstance(call, ast.Call) or (name := ast.unparse(call.func)) not in _WITH_LEVELS:
            return False
        named = any(option.arg in ("levels", "categories") for option in call.keywords)
        return named or len(call.args) >= _WITH_LEVELS[name]

    def idle_part(self) -> str | None:
        """Say what has no effect where every value is a category."""
        if re.match(r"C\(_column0, (?!levels=|None)", self.code or ""):
            return (
                f"The contrast in {show(self.written)} has no effect: this model scores every "
                "level, against the average. Leave the contrast out."
            )
        if summed := re.fullmatch(r"(linear|ordinal)\(([^()]*\+[^()]*)\)", self.written or ""):
            word, inner = summed.groups()
            if len(self.columns) > 1 and not re.search(r"[-*/]", inner):
                return (
                    f"{show(self.written)} is one variable, their sum. For several, write "
                    f"{word}(a) + {word}(b); for the sum, confirm with {word}(I({inner}))."
                )
        if _RESCALED.fullmatch(self.code or "") and self.names.keys() <= {"np"}:
            return (
                f"{show(self.written)} fits no curve: this model takes each value as a category, "
                f"and scores it freely. Write {as_written(self.columns[0])} alone."
            )
        return None

    def fit(self, frame: pd.DataFrame) -> pd.Series:
        """Evaluate on the data of the fit, and freeze bin edges, means and the like."""
        if self.code is None:
            return get_column(frame, self.columns[0])
        self.memory = Memory()
        values = self._run(frame)
        self.memory.frozen, self.shape = True, values.shape[1:]
        self.row_by_row = self._repeats(frame, values) and self._fills_alone(frame)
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
        if self.lost:
            raise FormulaError(
                f"{show(self.written)} cannot be applied to new rows: {listing(self.lost)} could "
                "not be pickled. Refit, or define it at the top level of a module."
            )
        columns = [plain(get_column(frame, name).copy()) for name in self.columns]
        scope = FUNCTIONS | CONSTANTS | {f"_column{i}": own for i, own in enumerate(columns)}
        try:
            values = evaluate(self.code, scope, self.names, self.memory)
        except GroupingError:
            raise grouping_error(str(self.written)) from None
        except Exception as error:
            if not self.memory.frozen or any(column.notna().any() for column in columns):
                raise FormulaError(f"Could not evaluate {show(self.written)}: {error}") from error
            values = np.full((len(frame), *self.shape), np.nan)  # there was nothing to work on
        if np.shape(values)[:1] != (len(frame),):
            raise FormulaError(f"{show(self.written)} must give one value for each row.")
        if isinstance(values, pd.Series | pd.DataFrame) and not values.index.equals(frame.index):
            if not values.index.equals(pd.RangeIndex(len(frame))):
                raise FormulaError(f"{show(self.written)} must keep the rows in their order.")
            return values.set_axis(frame.index)
        return (pd.Series if np.ndim(values) == 1 else pd.DataFrame)(values, index=frame.index)

    def _repeats(self, frame: pd.DataFrame, values: pd.Series) -> bool:
        """Whether a few rows, taken without the others, get the values that they had."""
        spread = _spread(len(frame))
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

    def _fills_alone(self, frame: pd.DataFrame) -> bool:
        """Whether gaps, made here in case the data have none, are filled from their row alone."""
        sample = frame.iloc[_spread(len(frame))]
        sample = pd.DataFrame({name: get_column(sample, name) for name in self.columns})
        rows = _spread(len(sample), 7)[1::2]
        gaps = np.isin(np.arange(len(sample)), rows)
        for name in self.columns:
            blanked = sample.copy()
            blanked[name] = with_gaps(sample[name][~gaps], gaps, sample.index)
            with suppress(FormulaError), np.errstate(all="ignore"):
                together = self._run(blanked)
                if not all(_same(self._run(blanked.iloc[[i]]), together.iloc[[i]]) for i in rows):
                    return False
        return True

    def __getstate__(self) -> dict[str, Any]:
        """Pickle modules by name, and note what cannot be pickled, such as a lambda."""
        modules = {k: v.__name__ for k, v in self.names.items() if isinstance(v, ModuleType)}
        names = {k: Portable.of(v) for k, v in self.names.items() if k not in modules}
        lost = () if _by_value.get() else tuple(k for k, v in names.items() if not _pickles(v))
        names = {k: v for k, v in names.items() if k not in lost}
        return vars(self) | {"names": names, "modules": modules, "lost": self.lost + lost}

    def __setstate__(self, state: dict[str, Any]) -> None:
        modules = {k: importlib.import_module(v) for k, v in state.pop("modules").items()}
        names = {k: Portable.opened(v) for k, v in state["names"].items()}
        vars(self).update(state, names=names | modules)


def _outermost(name: str, body: ast.expr, written: str) -> ast.Call | None:
    """Return an expression's call of a word that restricts scores, which must hold all the rest."""
    calls = [n for n in ast.walk(body) if isinstance(n, ast.Call) and ast.unparse(n.func) == name]
    if calls and calls != [body]:
        raise FormulaError(f"{show(written)} must be {name}(x), with any arithmetic inside.")
    return calls[0] if calls else None


def _degree(body: ast.expr, written: str) -> int:
    """Read the degree of ``linear(x)`` or ``linear(x, degree=2)``; 0 for any other expression."""
    if not (call := _outermost("linear", body, written)):
        return 0
    given = [ast.unparse(own) for own in (*call.args[1:], *call.keywords)]
    if given not in ([], ["1"], ["2"], ["degree=1"], ["degree=2"]):
        raise FormulaError(f"{show(written)} must be linear(x) or linear(x, degree=2).")
    return int(given[0][-1]) if given else 1


def _spread(n_rows: int, most: int = 200) -> Array:
    return np.unique(np.linspace(0, n_rows - 1, min(n_rows, most)).astype(int))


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
