"""Evaluating an expression one operation at a time.

Python could evaluate ``age > age.median()`` at once, but then a missing age would give False, and
new rows would be compared with their own median. So the expression is cut into a tree of *steps*::

    _0 > _1
    ├── _column0
    └── _0.median()
        └── _column0

A step is taken on the rows in which its operands are complete (see `gaps`), unless it deals with
gaps itself. A result that does not have a value for each row, such as the median, is a summary of
the data, and is remembered for new rows (see `freezing`).
"""

from __future__ import annotations

import ast
import itertools
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from types import CodeType
from typing import Any, NamedTuple

import pandas as pd

from .freezing import Memory
from .functions import CONSTANTS, FUNCTIONS, gap_keeping_version
from .gaps import array_length, over_complete_rows, with_safe_dtype

_COLUMN_PREFIX = "_column"

# These parts of an expression are never a step of their own, since they are not a value with rows
# to leave out: ``x.str`` in ``x.str.upper()``, or the list in ``pd.concat([x, z])``.
_ACCESSORS = ("str", "dt", "cat", "iloc", "loc")
_CONTAINERS = (
    ast.List | ast.Tuple | ast.Dict | ast.Starred | ast.Slice | ast.Lambda | ast.GeneratorExp
)

# The steps that deal with gaps themselves are known by the names that they use.
_GAP_TESTS = frozenset({"isna", "isnull", "notna", "notnull", "isnan", "is_na"})
_GAP_FILLS = {"fillna", "ffill", "bfill", "interpolate", "combine_first", "coalesce", "nan_to_num"}
_GAP_SKIPS = {"fmax", "fmin", "nanmean", "nansum", "nanmin", "nanmax", "nanmedian"}
_GAP_KEYWORDS = {"na", "skipna", "fill_value"}
_OTHER_TESTS = {"isfinite", "isinstance", "type"}  # which can tell a gap too
_GAP_WORDS = _GAP_TESTS | _GAP_FILLS | _GAP_SKIPS | _GAP_KEYWORDS | _OTHER_TESTS

# These are given every row too: they keep gaps without help, or need each row in its place.
_MARKERS = {"I", "C", "factor", "as_factor", "ordered"}
_CHOICES = {"ifelse", "where", "mask", "select", "replace", "_either"}
_JOINS = {"concat", "column_stack", "cbind", "DataFrame", "to_frame"}
_BY_POSITION = {"shift", "diff", "pct_change", "index"}
_TAKE_EVERY_ROW = _MARKERS | _CHOICES | _JOINS | _BY_POSITION

# Across a row, these go by the answers that there are. A sum does not: a gap would count as 0.
_ROW_STATISTICS = {"mean", "median", "count", "min", "max", "std", "var", "nunique"}


@dataclass(frozen=True, kw_only=True)
class Step:
    """One operation of an expression.

    Attributes
    ----------
    number : int
        Tells it from the other steps of its expression, in the expression's `Memory`.
    code : code
        The operation alone. It calls its operands ``_0``, ``_1``, ..., and passes any function
        through ``_stand_in`` before it calls it.
    operands : tuple of Step
        The steps whose results it works on. A bare column has none.
    variables : frozenset of str
        The names that its code uses.
    sees_gaps : bool
        Whether its code shows that it must be given every row, gaps and all.
    has_case_for_gaps : bool
        Whether it is a choice that tests for gaps in every column that it turns on.
    lookup : code or None
        For ``x.map(table)`` and ``x.isin(table)``, the code that gives the table.
    """

    number: int
    code: CodeType
    operands: tuple[Step, ...]
    variables: frozenset[str]
    sees_gaps: bool
    has_case_for_gaps: bool
    lookup: CodeType | None


class _StepResult(NamedTuple):
    value: Any
    by_row: bool  # whether the value has an entry for each row of the data


def column_variable(position: int) -> str:
    """Return what the code of an expression calls its first column, its second, and so on."""
    return f"{_COLUMN_PREFIX}{position}"


def local_names(tree: ast.AST) -> set[str]:
    """Return the names that lambdas and comprehensions bind."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.arg):
            names.add(node.arg)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
    return names


def evaluate(
    code: str, columns: Sequence[pd.Series], *, user_values: Mapping[str, Any], memory: Memory
) -> Any:
    """Evaluate an expression that `binding` has bound. Unless it is frozen, `memory` learns."""
    by_name = {column_variable(position): column for position, column in enumerate(columns)}
    evaluation = _Evaluation(
        variables={**FUNCTIONS, **CONSTANTS, **by_name, **user_values},
        user_values=user_values,
        index=columns[0].index,
        memory=memory,
    )
    return evaluation.result_of(_steps_of(code)).value


# Cutting an expression into steps


@lru_cache(maxsize=256)  # a fit evaluates an expression about ten times, and again for each chunk
def _steps_of(code: str) -> Step:
    """Return the last step of an expression, which holds all the others."""
    tree = ast.parse(code, mode="eval").body
    return _step(tree, local_names(tree), itertools.count())


def _step(node: ast.expr, bound_names: set[str], step_numbers: Iterator[int]) -> Step:
    """Make a step of a node's outermost operation, and further steps of its operands.

    `bound_names` are the `local_names` of the whole expression. The node is changed in place.
    """
    number = next(step_numbers)
    has_case_for_gaps = _has_case_for_gaps(node)  # this looks into the operands, so it comes first

    operand_nodes = _OperandCutter(bound_names).cut(node)
    operands = [_step(operand, bound_names, step_numbers) for operand in operand_nodes]

    # What is left of the node is the operation alone.
    variables = frozenset(_variables_in(node))
    sees_gaps = _sees_gaps(node)
    lookup = _lookup_table(node, n_operands=len(operands))
    if isinstance(node, ast.Call):
        node.func = ast.Call(ast.Name("_stand_in", ast.Load()), [node.func], [])
    return Step(
        number=number,
        code=_compiled(node),
        operands=tuple(operands),
        variables=variables,
        sees_gaps=sees_gaps,
        has_case_for_gaps=has_case_for_gaps,
        lookup=lookup,
    )


class _OperandCutter(ast.NodeTransformer):
    """Cuts the operands out of one operation: its largest parts that are values of columns."""

    def __init__(self, bound_names: set[str]) -> None:
        self._bound_names = bound_names
        self._operands: list[ast.expr] = []

    def cut(self, operation: ast.expr) -> list[ast.expr]:
        """Return the operands, and leave ``_0``, ``_1``, ... in their places."""
        if isinstance(operation, ast.Call) and isinstance(operation.func, ast.Attribute):
            # In x.clip(z), the method x.clip is no operand, but its owner x is. So the method is
            # set aside while the arguments are cut.
            method = operation.func
            operation.func = ast.Constant(None)
            self.generic_visit(operation)
            self.generic_visit(method)
            operation.func = method
        else:
            self.generic_visit(operation)
        return self._operands

    def visit(self, node: ast.AST) -> ast.AST:
        if not _columns_in(node):
            return node
        if isinstance(node, ast.expr) and self._stands_alone(node):
            placeholder = _operand_variable(len(self._operands))
            self._operands.append(node)
            return ast.Name(placeholder, ast.Load())
        return self.generic_visit(node)

    def _stands_alone(self, node: ast.expr) -> bool:
        """Whether a part can be evaluated by itself, to a value."""
        if isinstance(node, _CONTAINERS):
            return False
        if isinstance(node, ast.Attribute) and node.attr in _ACCESSORS:
            return False
        # In [v > x.median() for v in x], the comparison needs the v of the loop around it.
        from_outside = _variables_in(node) - local_names(node)
        return from_outside.isdisjoint(self._bound_names)


def _operand_variable(position: int) -> str:
    return f"_{position}"


def _variables_in(tree: ast.AST) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


def _columns_in(tree: ast.AST) -> set[str]:
    return {name for name in _variables_in(tree) if name.startswith(_COLUMN_PREFIX)}


def _compiled(node: ast.expr) -> CodeType:
    expression = ast.fix_missing_locations(ast.Expression(node))
    return compile(expression, "<formula>", "eval")


# Which steps deal with gaps themselves


def _sees_gaps(operation: ast.expr) -> bool:
    """Whether an operation, without its operands, shows that it must be given every row."""
    if _is_logic(operation):  # as in R, a gap & False is False, which pandas knows
        return True
    if any(isinstance(node, ast.Is | ast.IsNot) for node in ast.walk(operation)):  # "v is None"
        return True

    name = _name_of_operation(operation)
    words = _words_in(operation)
    # NumPy's statistics, unlike those of pandas, do not skip gaps.
    is_row_statistic = name in _ROW_STATISTICS and "axis" in words and "np" not in words
    return is_row_statistic or name in _TAKE_EVERY_ROW or not words.isdisjoint(_GAP_WORDS)


def _is_logic(operation: ast.expr) -> bool:
    if not isinstance(operation, ast.BinOp | ast.UnaryOp):
        return False
    return isinstance(operation.op, ast.BitAnd | ast.BitOr | ast.Invert)


def _name_of_operation(operation: ast.expr) -> str | None:
    """Return the function that an operation calls, or the attribute that it reads."""
    named = operation.func if isinstance(operation, ast.Call) else operation
    if isinstance(named, ast.Attribute):
        return named.attr
    if isinstance(named, ast.Name):
        return named.id
    return None


def _words_in(tree: ast.AST) -> set[str]:
    """Return the names of the variables, attributes and keywords in some code."""
    words = set()
    for node in ast.walk(tree):
        match node:
            case ast.Name(id=word) | ast.Attribute(attr=word):
                words.add(word)
            case ast.keyword(arg=str(word)) | ast.arg(arg=word):
                words.add(word)
    return words


def _has_case_for_gaps(node: ast.expr) -> bool:
    """Whether a call tests for gaps in every column of its first argument.

    ``np.select([x > 1, x.isna()], ...)`` does, so a gap must get past its first condition.
    """
    if not isinstance(node, ast.Call) or not node.args:
        return False
    tested_columns = set()
    for part in ast.walk(node):
        if isinstance(part, ast.Call) and _name_of_operation(part) in _GAP_TESTS:
            tested_columns |= _columns_in(part)
    return _columns_in(node.args[0]) <= tested_columns


def _lookup_table(operation: ast.expr, *, n_operands: int) -> CodeType | None:
    """Return the code of the table in ``x.map(table)`` or ``x.isin(table)``.

    A table that is computed from columns is a second operand, and is not looked into. In
    ``np.isin(x, table)`` the first argument is the column itself. NumPy matches no gap with a
    table, so there the gaps stay gaps.
    """
    match operation:
        case ast.Call(func=ast.Attribute(attr="map" | "isin"), args=[table, *_]) if n_operands == 1:
            is_the_column = _operand_variable(0) in _variables_in(table)
            return None if is_the_column else _compiled(table)
    return None


def _function_handles_gaps(function: Any) -> bool:
    """Whether a user's own function tests for gaps or fills them, by the names in its code."""
    library = str(getattr(function, "__module__", "")).partition(".")[0]
    if library in ("numpy", "pandas", "scipy"):  # their code mentions gaps whatever it does
        return False
    unwrapped = getattr(function, "func", function)  # from a functools.partial
    code = getattr(unwrapped, "__code__", function)
    return isinstance(code, CodeType) and _code_handles_gaps(code)


def _code_handles_gaps(code: CodeType) -> bool:
    names = set(code.co_names)
    if not names.isdisjoint(_GAP_WORDS) or {"replace", "nan"} <= names:
        return True
    # Lambdas and inner functions have code of their own, which is among the constants.
    inner_codes = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return any(map(_code_handles_gaps, inner_codes))


# Taking the steps


@dataclass(frozen=True, kw_only=True)
class _Evaluation:
    """One evaluation of an expression, on the rows of `index`.

    `variables` holds all that its code can name, the `user_values` included.
    """

    variables: dict[str, Any]
    user_values: Mapping[str, Any]
    index: pd.Index
    memory: Memory

    def result_of(self, step: Step) -> _StepResult:
        """Take a step, after the steps under it, unless its result is remembered."""
        if step.number in self.memory.summaries:
            return _StepResult(self.memory.summaries[step.number], by_row=False)

        operands = [self.result_of(operand) for operand in step.operands]
        value = self._take(step, operands)
        length = array_length(value)
        if length == len(self.index):
            if isinstance(value, list):
                value = pd.Series(value, self.index)
            return _StepResult(with_safe_dtype(value), by_row=True)

        # Something like x.groupby(a) is neither rows nor a summary, and is made anew each time.
        is_summary = pd.api.types.is_scalar(value) or length is not None
        if is_summary and not self.memory.frozen:
            made_from = [operand.number for operand in step.operands]
            self.memory.remember(step.number, value, made_from=made_from)
        return _StepResult(value, by_row=False)

    def _take(self, step: Step, operands: Sequence[_StepResult]) -> Any:
        variables = self.variables | {"_stand_in": partial(self._stand_in, step)}

        def operation(*values: Any) -> Any:
            by_name = {_operand_variable(i): value for i, value in enumerate(values)}
            return eval(step.code, variables | by_name)

        values = [operand.value for operand in operands]
        if self._needs_every_row(step, variables):
            return operation(*values)
        by_row = [operand.by_row for operand in operands]
        return over_complete_rows(operation, values, by_row=by_row, index=self.index)

    def _needs_every_row(self, step: Step, variables: dict[str, Any]) -> bool:
        """Whether a step deals with gaps, by its code or by the values that its code names."""
        if step.lookup is not None:
            # The code may only name its table, so the keys are not known until it is evaluated.
            table = eval(step.lookup, variables)
            if isinstance(table, Collection):  # x.map({np.nan: "none", ...}) has a key for gaps
                return any(pd.api.types.is_scalar(key) and pd.isna(key) for key in table)
        if step.sees_gaps:
            return True
        user_names = step.variables & self.user_values.keys()
        return any(_function_handles_gaps(self.user_values[name]) for name in user_names)

    def _stand_in(self, step: Step, function: Any) -> Callable[..., Any]:
        """Return what a step calls in a function's place. Most functions stand for themselves."""
        learning_version = self.memory.learning_version(function, step.number)
        if learning_version is not None:
            return learning_version
        return gap_keeping_version(function, has_case_for_gaps=step.has_case_for_gaps)
