"""The text of an expression, to code that names its columns and holds its other values."""

import ast
import builtins
import copy
import re
from collections.abc import Hashable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from ..exceptions import FormulaError
from ..phrasing import show
from .columns import find_column
from .functions import CONSTANTS, FUNCTIONS
from .steps import local_names

STRING = r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'"""
_SPELLINGS = {
    "poly": "Write linear(x, degree=2) in conjoint and choice, and x + I(x**2) in cancorr.",
    "cut": "Write pd.cut.",
    "qcut": "Write pd.qcut.",
    "relevel": "Give the order, as in C(x, levels=['b', 'a']).",
    "interaction": "Cross variables with a colon, as in a:b.",
} | {name: f"Write np.{name}." for name in ("mean", "median", "where", "clip", "digitize")}


def grouping_error(written: str) -> FormulaError:
    """Make the error for a term of lme4's."""
    return FormulaError(
        f"{show(written)} looks like a random effect. Leave it out of the formula. In conjoint "
        f"and ca, name the respondents with groups={show(written.rpartition('|')[2].strip(' `)'))}."
    )


def read_expression(code: str) -> ast.expr:
    """Parse an expression with R's precedence: ``^`` binds first, and ``&`` and ``|`` last."""
    tree = ast.parse(code, mode="eval").body
    nodes, spelling = list(ast.walk(tree)), {"^": "**", "&": " and ", "|": " or "}
    sides = [side for n in nodes if _is(n, ast.BitXor) for side in ast.iter_child_nodes(n)]
    if any(_is(side, ast.BitAnd) for side in sides):
        return tree  # p & q ^ r is logic
    comparisons = [node for node in nodes if isinstance(node, ast.Compare)]
    if all(map(_is_plain, comparisons)):
        spelling = {"^": "**"}
    code = re.sub(rf"{STRING}|[&|^]", lambda match: spelling.get(match[0], match[0]), code)
    tree = ast.parse(code, mode="eval").body
    return _Elementwise().visit(tree) if "&" in spelling else tree


def _is(node: Any, *operators: type) -> bool:
    return isinstance(node, ast.BinOp) and isinstance(node.op, operators)


def _is_plain(comparison: ast.Compare) -> bool:
    """Whether no ``&`` or ``|`` lies in a comparison, but for a mask such as ``flags & 4 > 0``."""
    left: Any = comparison.left
    is_mask = _is(left, ast.BitAnd) and isinstance(left.right, ast.Constant)
    sides = [*comparison.comparators, *[left] * (not is_mask)]
    return not any(_is(side, ast.BitAnd, ast.BitOr) for side in sides)


class _Elementwise(ast.NodeTransformer):
    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        operator = ast.BitAnd() if isinstance(node.op, ast.And) else ast.BitOr()
        return reduce(lambda a, b: ast.BinOp(a, operator, b), map(self.visit, node.values))


def r_hint(text: str) -> str:
    """Give the spelling of any of R's operators that a formula which failed seems to use."""
    hints = {
        r"% ?in ?%": " For x %in% c(1, 2), write x.isin([1, 2]).",
        r"!(?!=)": " For !x, write ~x.",
        r"= ?\d+:\d+": " For 1:3, write [1, 2, 3].",
    }
    return "".join(hint for pattern, hint in hints.items() if re.search(pattern, text))


class Binder(ast.NodeTransformer):
    """Rename an expression's columns to ``_column0``, ..., and copy the other values it uses."""

    def __init__(
        self,
        tree: ast.AST,
        quoted: Mapping[str, str],
        known: Sequence[Hashable],
        scope: Mapping[str, Any],
    ) -> None:
        self.quoted, self.known, self.scope = quoted, known, scope
        self.root = tree
        self.columns: list[Hashable] = []
        self.names: dict[str, Any] = {}
        nodes = list(ast.walk(tree))
        self.called = {id(node.func) for node in nodes if isinstance(node, ast.Call)}
        self.local = local_names(tree)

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

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.op, ast.Pow):
            return ast.Call(ast.Name("_power", ast.Load()), [node.left, node.right], [])
        if isinstance(node.op, ast.Add | ast.Sub):
            node.left = ast.Call(ast.Name("_counted", ast.Load()), [node.left], [])
        if isinstance(node.op, ast.BitOr) and node is self.root:
            return ast.Call(ast.Name("_either", ast.Load()), [node.left, node.right], [])
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        name, called = node.id, id(node) in self.called
        if name in self.local or (called and name in ("C", "I")):
            return node
        if name in self.quoted or (name in self.known and not called):
            return self._column(self.quoted.get(name, name))
        if name in self.scope and (callable(self.scope[name]) or not called):
            value = self.scope[name]
            is_data = isinstance(value, list | dict | set | np.ndarray | pd.Series)
            self.names[name] = copy.deepcopy(value) if is_data else value
        elif name not in FUNCTIONS and name not in CONSTANTS and not hasattr(builtins, name):
            if not called:
                return self._column(name)
            is_numpys = isinstance(getattr(np, name, None), np.ufunc)
            mend = f"Write np.{name}." if is_numpys else "Define or import it first."
            raise FormulaError(f"There is no function {show(name)}. {_SPELLINGS.get(name, mend)}")
        elif name in ("c", "factor", "ordered", "linear", "ordinal") and not called:
            return self._column(name)
        return node
