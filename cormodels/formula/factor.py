"""A factor: a column, or a Python expression of columns.

An expression may be wrapped in a *marker*, which says how it is to be coded: ``C()`` or one of R's
words for it, ``linear()`` or ``ordinal()``.
"""

import ast
import importlib
import pickle
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import KW_ONLY, dataclass, field
from types import ModuleType
from typing import Any, Self

import numpy as np
import pandas as pd

from ..exceptions import FormulaError
from ..phrasing import Wording, listing, show, suggest
from .absence import Absence
from .binding import BoundExpression, FormulaScope, bind, read_expression
from .columns import find_column, get_column
from .errors import (
    INSTEAD_OF_A_BAR,
    GroupingError,
    UnknownColumnError,
    message_of,
    random_effect_error,
)
from .freezing import Memory, Portable, works_row_by_row
from .gaps import as_pandas, with_safe_dtype
from .steps import evaluate

# The start of lme4's "1 | id" or "0 || id".
_RANDOM_INTERCEPT = re.compile(r"[01] *\|")

# A marker round a bare column, in bound code: "C(_column0)", or the start of "linear(_column0, 2)".
_MARKED_COLUMN = re.compile(r"(?P<marker>C|factor|as_factor|ordered|linear|ordinal)\(_column0[,)]")

# For each function that can be given the levels, their position among its arguments, from 0.
_POSITION_OF_LEVELS = {
    "C": 2,
    "factor": 1,
    "as_factor": 1,
    "ordered": 1,
    "ordinal": 1,
    "pd.Categorical": 1,
}

# The degree of linear(x, ...), for each way in which its further arguments may be written.
_DEGREES = {"": 1, "1": 1, "degree=1": 1, "2": 2, "degree=2": 2}

_keeps_functions: ContextVar[bool] = ContextVar("keeps_functions", default=False)


@contextmanager
def keeping_functions() -> Iterator[None]:
    """Pickle factors with their lambdas and local functions, for a pickler that can.

    Dask sends its work with cloudpickle, which can. A factor would otherwise leave out whatever
    plain pickle refuses.
    """
    token = _keeps_functions.set(True)
    try:
        yield
    finally:
        _keeps_functions.reset(token)


@dataclass(eq=False)
class Factor:
    """A column, or an expression that keeps what it learnt from the data it was fitted to.

    Attributes
    ----------
    name : str
        What results call it. A marker round a bare column leaves it the column's name.
    columns : tuple
        The labels of the columns that it uses.
    code : str or None
        The expression as `binding` left it, with ``_column0``, ... None for a bare column.
    written : str or None
        The expression as the user wrote it, for messages. None for a bare column.
    user_values : dict
        The user's own variables and functions that the code names.
    degree : int
        The degree that ``linear()`` gave it; 0 without that marker.
    is_ordinal : bool
        Whether it is marked by ``ordinal()``.
    memory : Memory
        What `fit` learnt, such as means and bin edges.
    row_by_row : bool
        Whether `fit` found that, with this memory, a row's value needs no other rows.
    row_shape : tuple
        The shape of one row's value at the fit: ``()``, or ``(k,)`` for k columns, as of a spline.
    absence : Absence or None
        The products that it does not apply to, if a choice model found any.
    unpicklable : tuple of str
        The names of the user's values that a pickle had to leave out.
    """

    name: str
    columns: tuple[Hashable, ...]
    _: KW_ONLY
    code: str | None = None
    written: str | None = None
    user_values: dict[str, Any] = field(default_factory=dict)
    degree: int = 0
    is_ordinal: bool = False
    memory: Memory = field(default_factory=lambda: Memory(frozen=True))
    row_by_row: bool = True
    row_shape: tuple[int, ...] = ()
    absence: Absence | None = None
    unpicklable: tuple[str, ...] = ()

    @classmethod
    def of_column(cls, name: Hashable, known: Sequence[Hashable]) -> Self:
        """Make the factor of one column, whose name is never read as code."""
        column = find_column(name, known)
        return cls(str(column), (column,))

    @classmethod
    def of_code(cls, written: str, code: str, scope: FormulaScope) -> Self:
        """Make the factor for a piece of a formula, as it was `written` and as patsy read it."""
        # A bare name must be a column. Patsy would take a misspelt one from the user's variables.
        if written in scope.known or code.isidentifier():
            return cls.of_column(scope.quoted.get(code, written), scope.known)

        expression = _bound_expression(written, code, scope)
        if isinstance(expression.tree, ast.Name):  # it was only Q("a column")
            return cls.of_column(expression.columns[0], scope.known)

        bound_code = ast.unparse(expression.tree)
        marked = _MARKED_COLUMN.match(bound_code)
        keeps_column_name = marked and marked["marker"] not in expression.user_values
        return cls(
            name=str(expression.columns[0]) if keeps_column_name else written,
            columns=expression.columns,
            code=bound_code,
            written=_with_backticks_restored(code, scope.quoted),
            user_values=expression.user_values,
            degree=_degree(expression, written),
            is_ordinal=_marker_call("ordinal", expression, written) is not None,
        )

    @property
    def is_column(self) -> bool:
        """Whether it is simply a column, perhaps in a marker, as in ``linear(price)``."""
        return self.name == str(self.columns[0])

    @property
    def needs_whole_column(self) -> bool:
        """Whether, at the fit, one row's value depends on the other rows."""
        has_learnt = bool(self.memory.learnt or self.memory.summaries)
        return has_learnt or not self.row_by_row

    @property
    def lists_levels(self) -> bool:
        """Whether the expression gives its levels in order, as ``C(a, levels=[...])`` does."""
        if self.code is None:
            return False
        call = ast.parse(self.code, mode="eval").body
        if not isinstance(call, ast.Call):
            return False
        position = _POSITION_OF_LEVELS.get(ast.unparse(call.func))
        if position is None:
            return False
        by_keyword = any(keyword.arg in ("levels", "categories") for keyword in call.keywords)
        return by_keyword or len(call.args) > position

    def fit(self, frame: pd.DataFrame) -> pd.Series:
        """Evaluate on the data of the fit, and freeze bin edges, means and the like.

        An expression of several columns, such as a spline, gives a DataFrame.
        """
        if self.code is None:
            return get_column(frame, self.columns[0])
        self.memory = Memory()
        values = self._evaluate(frame)
        self.memory.frozen = True
        self.row_shape = values.shape[1:]
        self.row_by_row = works_row_by_row(
            self._evaluate, frame, values=values, columns=self.columns
        )
        return values

    def apply(self, frame: pd.DataFrame) -> pd.Series:
        """Evaluate on new rows, as at the fit."""
        values = self._on_new_rows(frame)
        if self.absence is None:
            return values
        return self.absence.filled(values.rename(self.name), frame)

    def _on_new_rows(self, frame: pd.DataFrame) -> pd.Series:
        if self.code is None:
            return get_column(frame, self.columns[0])
        if not self.row_by_row:
            raise FormulaError(
                f"{show(self.written)} depends on the other rows, so it cannot be applied to new "
                "ones. Compute it as a column first, in both sets of data, and fit again with that "
                "column's name in the formula."
            )
        return self._evaluate(frame)

    def _evaluate(self, frame: pd.DataFrame) -> pd.Series:
        assert self.code is not None
        assert self.written is not None
        if self.unpicklable:
            raise FormulaError(
                f"{show(self.written)} cannot be applied to new rows: {listing(self.unpicklable)} "
                "could not be pickled with the results. Fit the model again. To keep such a "
                "function next time, define it with def at the top level of a module."
            )

        # They are copied, since a function of the user's might change them in place.
        columns = [with_safe_dtype(get_column(frame, name).copy()) for name in self.columns]
        try:
            values = evaluate(self.code, columns, user_values=self.user_values, memory=self.memory)
        except GroupingError:
            raise random_effect_error(self.written) from None
        except Exception as error:
            # New rows that are all gaps leave nothing to work on, which a spline refuses.
            if self.memory.frozen and not any(column.notna().any() for column in columns):
                values = np.full((len(frame), *self.row_shape), np.nan)
            else:
                failure = f"Could not evaluate {show(self.written)}: "
                raise FormulaError(failure + message_of(error)) from error
        return _on_rows(values, frame.index, self.written)

    def __getstate__(self) -> dict[str, Any]:
        """Pickle modules by name, and note what cannot be pickled, such as a lambda."""
        modules = {}
        user_values = {}
        unpicklable = list(self.unpicklable)
        for name, value in self.user_values.items():
            if isinstance(value, ModuleType):
                modules[name] = value.__name__
                continue
            packed = Portable.pack(value)
            if _keeps_functions.get() or _can_be_pickled(packed):
                user_values[name] = packed
            else:
                unpicklable.append(name)
        return vars(self) | {
            "modules": modules,
            "user_values": user_values,
            "unpicklable": tuple(unpicklable),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        user_values = {name: Portable.unpack(value) for name, value in state["user_values"].items()}
        for name, module in state.pop("modules").items():
            user_values[name] = importlib.import_module(module)
        vars(self).update(state, user_values=user_values)


def _bound_expression(written: str, code: str, scope: FormulaScope) -> BoundExpression:
    """Read a piece of a formula as an expression of columns, or say why it is none."""
    if _RANDOM_INTERCEPT.match(code):
        raise random_effect_error(written)
    try:
        tree = read_expression(code)
    except SyntaxError:
        if re.fullmatch(r"[^=()]+=[^=]+", written):  # as in "rating = price"
            raise FormulaError(
                f"{show(written)} has an equals sign. Write '~' between the two sides of a "
                "formula, as in 'rating ~ brand + price', and == in a comparison."
            ) from None
        cause = (
            f"{show(written)} is neither a column nor a Python expression. "
            f"{suggest(written, scope.known)} "
        )
        # A shell would run whatever stands in backticks within a formula in double quotes.
        quoting = Wording("backticks, as in `Price (EUR)`", "Q(), as in Q('Price (EUR)')")
        mend = "Join terms with '+', and put an unusual name in " + quoting + "."
        raise FormulaError(cause + mend) from None
    if isinstance(tree, ast.Tuple):
        raise FormulaError(f"Join the terms of {show(written)} with '+', not with commas.")

    expression = bind(tree, scope)
    if not expression.columns:
        raise UnknownColumnError(f"{show(written)} uses no column. {suggest(written, scope.known)}")
    return expression


def _with_backticks_restored(code: str, quoted: Mapping[str, str]) -> str:
    for stand_in, column in quoted.items():
        code = code.replace(stand_in, f"`{column}`")
    return code


def _marker_call(marker: str, expression: BoundExpression, written: str) -> ast.Call | None:
    """Return an expression's call of ``linear`` or ``ordinal``, which must hold all the rest."""
    if marker in expression.user_values:  # the user's own function of that name marks nothing
        return None
    calls = [
        node
        for node in ast.walk(expression.tree)
        if isinstance(node, ast.Call) and ast.unparse(node.func) == marker
    ]
    if not calls:
        return None
    if calls != [expression.tree]:
        if ast.unparse(expression.tree).startswith("_either("):
            raise FormulaError(
                "A bar, '|', cannot split a formula into parts here. Join the terms with '+'. "
                f"{INSTEAD_OF_A_BAR}"
            )
        raise FormulaError(
            f"{show(written)} must be {marker}(x), with any arithmetic inside the brackets, as in "
            f"{marker}(x / 100)."
        )
    return calls[0]


def _degree(expression: BoundExpression, written: str) -> int:
    """Read the degree of ``linear(x)`` or ``linear(x, degree=2)``; 0 for any other expression."""
    call = _marker_call("linear", expression, written)
    if call is None:
        return 0
    further_arguments = ", ".join(map(ast.unparse, [*call.args[1:], *call.keywords]))
    if further_arguments not in _DEGREES:
        raise FormulaError(f"{show(written)} must be linear(x) or linear(x, degree=2).")
    return _DEGREES[further_arguments]


def _on_rows(values: Any, index: pd.Index, written: str) -> pd.Series:
    """Give an expression's values the labels of the rows, if they are one to a row and in order."""
    if np.shape(values)[:1] != (len(index),):
        raise FormulaError(
            f"{show(written)} must give one value for each row. Use a column, or a calculation on "
            "columns such as I(x - x.mean())."
        )
    if not isinstance(values, pd.Series | pd.DataFrame) or values.index.equals(index):
        return as_pandas(values, index)
    # A column that was made from an array is labelled 0, 1, ..., and must not be aligned by those.
    if values.index.equals(pd.RangeIndex(len(index))):
        return values.set_axis(index)
    raise FormulaError(
        f"{show(written)} must keep the rows in their order, or its values would go to the wrong "
        "rows. Take any sorting out of the formula."
    )


def _can_be_pickled(value: Any) -> bool:
    try:
        pickle.dumps(value)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return True
