"""The text of an expression, to code that names its columns and holds its other values.

``I(age^2 > limit)`` is read with R's precedence, and then *bound*. Its code becomes
``I(_power(_column0, 2) > limit)``, with the column "age" and a copy of the user's ``limit``.
The functions whose names begin with an underscore are in `functions`.
"""

import ast
import builtins
import copy
import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..exceptions import FormulaError
from ..phrasing import option, show
from .columns import find_column
from .functions import CONSTANTS, FUNCTIONS
from .spelling import STRING
from .steps import column_variable, local_names

_STRING_OR_OPERATOR = re.compile(rf"{STRING}|[&|^]")

# Functions of ours that, where they are not called, are more likely a column that is not there.
_LIKELY_COLUMNS = ("c", "factor", "ordered", "linear", "ordinal")

# What to write for functions that people call, but that a formula does not have.
_SPELLINGS = {
    "poly": "Write linear(x, degree=2) in conjoint and choice, and x + I(x**2) in cancorr.",
    "cut": "Write pd.cut, as in pd.cut(age, [0, 30, 60, 120]).",
    "qcut": "Write pd.qcut, as in pd.qcut(age, 4).",
    "relevel": "Give the order, as in C(x, levels=['b', 'a']).",
    "interaction": "Cross variables with a colon, as in a:b.",
    "strata": "In choice, name the column of the tasks with " + option("task") + ".",
    "cluster": "Name the column of the respondents with " + option("groups") + ".",
}
_IN_NUMPY = ("mean", "median", "where", "clip", "digitize")  # besides its ufuncs


class FormulaScope(NamedTuple):
    """What the names in a formula can refer to.

    Attributes
    ----------
    known : sequence
        The names of the data's columns and index levels.
    quoted : mapping
        The name in backticks that each stand-in of `spelling` is for.
    user_variables : mapping
        The local and global variables of the code that called the package.
    """

    known: Sequence[Hashable]
    quoted: Mapping[str, str]
    user_variables: Mapping[str, Any]


class BoundExpression(NamedTuple):
    """An expression that no longer needs the scope in which it was written.

    Attributes
    ----------
    tree : ast.expr
        Its code, in which the columns are called ``_column0``, ``_column1``, ...
    columns : tuple
        The labels of those columns, in that order.
    user_values : dict
        The user's own variables and functions that it uses, by name.
    """

    tree: ast.expr
    columns: tuple[Hashable, ...]
    user_values: dict[str, Any]


def read_expression(code: str) -> ast.expr:
    """Parse an expression with R's precedence: ``^`` binds first, and ``&`` and ``|`` last.

    In Python all three bind after arithmetic and before comparisons. So they are respelt as the
    operators that Python ranks as R does, which are ``**``, ``and`` and ``or``.
    """
    as_python = _parse_with(code, {})
    nodes = list(ast.walk(as_python))
    if any(map(_is_exclusive_or, nodes)):
        return as_python
    if not any(map(_has_swallowed_logic, nodes)):
        return _parse_with(code, {"^": "**"})
    tree = _parse_with(code, {"^": "**", "&": " and ", "|": " or "})
    return _Elementwise().visit(tree)


def bind(tree: ast.expr, scope: FormulaScope) -> BoundExpression:
    """Settle what each name in an expression refers to. The `tree` is changed in place."""
    binder = _Binder(tree, scope)
    bound_tree = binder.visit(tree)
    return BoundExpression(bound_tree, tuple(binder.columns), binder.user_values)


def _parse_with(code: str, spellings: Mapping[str, str]) -> ast.expr:
    """Parse an expression, with some of its operators spelt otherwise."""
    if spellings:
        code = _STRING_OR_OPERATOR.sub(lambda match: spellings.get(match[0], match[0]), code)
    return ast.parse(code, mode="eval").body


def _is_operation(node: ast.AST, *operators: type) -> bool:
    return isinstance(node, ast.BinOp) and isinstance(node.op, operators)


def _is_exclusive_or(node: ast.AST) -> bool:
    """Whether a ``^`` has an ``&`` for an operand, as in ``p & q ^ r``: logic, and no power."""
    if not _is_operation(node, ast.BitXor):
        return False
    return any(_is_operation(side, ast.BitAnd) for side in ast.iter_child_nodes(node))


def _has_swallowed_logic(node: ast.AST) -> bool:
    """Whether a node is a comparison with an ``&`` or ``|`` inside it.

    That is how Python reads R's ``age > 20 & age < 60``: as ``age > (20 & age) < 60``.
    """
    if not isinstance(node, ast.Compare):
        return False
    sides = list(node.comparators)
    if not _is_bit_mask(node.left):
        sides.append(node.left)
    return any(_is_operation(side, ast.BitAnd, ast.BitOr) for side in sides)


def _is_bit_mask(node: ast.expr) -> bool:
    """Whether a node is like the left side of ``flags & 4 > 0``, which Python reads rightly."""
    match node:
        case ast.BinOp(op=ast.BitAnd(), right=ast.Constant()):
            return True
    return False


class _Elementwise(ast.NodeTransformer):
    """Turns ``and`` and ``or`` back into ``&`` and ``|``, which work on whole columns."""

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        operator = ast.BitAnd() if isinstance(node.op, ast.And) else ast.BitOr()
        combined = self.visit(node.values[0])
        for condition in node.values[1:]:
            combined = ast.BinOp(combined, operator, self.visit(condition))
        return combined


class _Binder(ast.NodeTransformer):
    """Renames an expression's columns to ``_column0``, ..., and collects its other values.

    A name that is called is a function, and any other is first of all a column. So a column
    called ``C`` or ``Q`` does not hide those functions, as it does in patsy.
    """

    def __init__(self, tree: ast.expr, scope: FormulaScope) -> None:
        self.columns: list[Hashable] = []
        self.user_values: dict[str, Any] = {}
        self._scope = scope
        self._root = tree
        self._called = {node.func for node in ast.walk(tree) if isinstance(node, ast.Call)}
        self._local_names = local_names(tree)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        match node:
            case ast.Call(func=ast.Name(id="Q"), args=[ast.Constant(value=name)]):
                return self._column(name)
        return self.generic_visit(node)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        """Replace the operators that would not do on columns what they do in R."""
        self.generic_visit(node)
        if isinstance(node.op, ast.Pow):
            return _call("_power", node.left, node.right)
        if isinstance(node.op, ast.Add | ast.Sub):
            node.left = _call("_counted", node.left)  # one number is enough to make it arithmetic
        if isinstance(node.op, ast.BitOr) and node is self._root:
            return _call("_either", node.left, node.right)
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if node.id in self._local_names:
            return node
        if node.id in self._scope.quoted:
            return self._column(self._scope.quoted[node.id])
        if node in self._called:
            self._bind_function(node.id)
            return node
        return self._bind_value(node)

    def _bind_function(self, name: str) -> None:
        """Keep the user's function of this name, or else check that there is a standard one."""
        if name in ("C", "I"):  # ours, even for a user who has imported patsy's
            return
        user_variables = self._scope.user_variables
        if name in user_variables and callable(user_variables[name]):
            self._keep_user_value(name)
        elif not _is_standard(name):
            raise FormulaError(f"There is no function {show(name)}. " + _function_mend(name))

    def _bind_value(self, node: ast.Name) -> ast.Name:
        """Take a name as a column, or else as the user's variable, or else as a standard name."""
        name = node.id
        if name in self._scope.known:
            return self._column(name)
        if name in self._scope.user_variables:
            self._keep_user_value(name)
            return node
        if _is_standard(name) and name not in _LIKELY_COLUMNS:
            return node
        return self._column(name)  # which suggests the nearest column, if there is no such

    def _column(self, name: Hashable) -> ast.Name:
        column = find_column(name, self._scope.known)
        if column not in self.columns:
            self.columns.append(column)
        return ast.Name(column_variable(self.columns.index(column)), ast.Load())

    def _keep_user_value(self, name: str) -> None:
        value = self._scope.user_variables[name]
        # Data are copied, so that a later change to a list of levels does not change the model.
        if isinstance(value, list | dict | set | np.ndarray | pd.Series):
            value = copy.deepcopy(value)
        self.user_values[name] = value


def _call(function: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(function, ast.Load()), list(arguments), [])


def _is_standard(name: str) -> bool:
    """Whether every formula knows this name."""
    return name in FUNCTIONS or name in CONSTANTS or hasattr(builtins, name)


def _function_mend(name: str) -> str:
    """Say what to write in place of a function that does not exist."""
    if name in _SPELLINGS:
        return _SPELLINGS[name]
    if name in _IN_NUMPY or isinstance(getattr(np, name, None), np.ufunc):
        return f"Write np.{name}."
    return "Check its spelling. If it is a function of your own, define or import it first."
