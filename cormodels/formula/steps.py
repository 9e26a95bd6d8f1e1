"""An expression as a tree of steps, each a function of the steps under it."""

from __future__ import annotations

import ast
import itertools
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from types import CodeType
from typing import Any

import pandas as pd

from .calls import Memory
from .gaps import (
    GAP_TESTS,
    HANDLERS,
    OVER_AVAILABLE,
    TRANSPARENT,
    TYPE_TESTS,
    handles_gaps,
    length,
    over_complete_rows,
    plain,
)

_ACCESSORS = ("str", "dt", "cat", "iloc", "loc")
_CONTAINERS = (
    ast.List | ast.Tuple | ast.Dict | ast.Starred | ast.Slice | ast.Lambda | ast.GeneratorExp
)
_LOGIC = ast.BitAnd | ast.BitOr | ast.Invert


@dataclass(frozen=True)
class Step:
    """One operation. Its code calls its operands ``_0``, ``_1``, ..., and a column ``_column0``."""

    number: int
    code: CodeType
    operands: tuple[Step, ...]
    sees_gaps: bool
    names: frozenset[str]  # the variables that it uses
    keys: CodeType | None  # what ``map`` or ``isin`` looks values up in
    settles_gaps: bool  # whether a choice tests for gaps in every column that it turns on


def local_names(tree: ast.AST) -> set[str]:
    """Return the names that lambdas and comprehensions bind."""
    nodes = list(ast.walk(tree))
    stored = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    return stored | {node.arg for node in nodes if isinstance(node, ast.arg)}


def _variables(node: ast.AST) -> set[str]:
    return {own.id for own in ast.walk(node) if isinstance(own, ast.Name)}


def _compiled(node: ast.expr) -> CodeType:
    return compile(ast.fix_missing_locations(ast.Expression(node)), "<formula>", "eval")


class _Splitter(ast.NodeTransformer):
    """Cut the operands out of one operation: its largest parts that are values of columns."""

    def __init__(self, local: set[str], numbers: Iterator[int]) -> None:
        self.local, self.numbers, self.operands = local, numbers, list[Step]()

    def visit(self, node: ast.AST) -> ast.AST:
        used = _variables(node)
        if not any(name.startswith("_column") for name in used):
            return node
        is_part = isinstance(node, ast.Attribute) and node.attr in _ACCESSORS
        is_bound = (used - local_names(node)) & self.local
        if not isinstance(node, ast.expr) or isinstance(node, _CONTAINERS) or is_part or is_bound:
            return self.generic_visit(node)
        self.operands.append(_step(node, self.local, self.numbers))
        return ast.Name(f"_{len(self.operands) - 1}", ast.Load())


def _settles_gaps(node: ast.expr) -> bool:
    """Whether a call, such as ``np.select([x > 1, x.isna()], ...)``, has a case for its gaps."""
    if not isinstance(node, ast.Call) or not node.args:
        return False
    calls = [n for n in ast.walk(node) if isinstance(n, ast.Call)]
    tests = [n for n in calls if ast.unparse(n.func).rpartition(".")[2] in GAP_TESTS]
    tested = {name for test in tests for name in _variables(test)}
    return {name for name in _variables(node.args[0]) if name.startswith("_column")} <= tested


def _step(node: ast.expr, local: set[str], numbers: Iterator[int]) -> Step:
    splitter, number, keys = _Splitter(local, numbers), next(numbers), None
    settles_gaps = _settles_gaps(node)
    if isinstance(node, ast.Call) and isinstance(method := node.func, ast.Attribute):
        node.func = ast.Constant(None)  # a method is no value of its own, but its owner is
        splitter.generic_visit(node)
        node.func = splitter.generic_visit(method)  # type: ignore[assignment]
        if method.attr in ("map", "isin") and node.args and len(splitter.operands) == 1:
            keys = _compiled(node.args[0])
    else:
        splitter.generic_visit(node)
    callee = node.func if isinstance(node, ast.Call) else node
    called = getattr(callee, "attr", None) or getattr(callee, "id", None)
    words = {getattr(n, field, None) for n in ast.walk(node) for field in ("id", "attr", "arg")}
    is_logic = isinstance(getattr(node, "op", None), _LOGIC)
    is_identity = any(isinstance(n, ast.Is | ast.IsNot) for n in ast.walk(node))
    is_row_mean = called in OVER_AVAILABLE and "axis" in words and "np" not in words
    sees_gaps = is_logic or is_identity or is_row_mean or called in TRANSPARENT
    sees_gaps |= not words.isdisjoint({*HANDLERS, *TYPE_TESTS})
    names = frozenset(_variables(node))
    if isinstance(node, ast.Call):
        node.func = ast.Call(ast.Name("_watch", ast.Load()), [node.func], [])
    return Step(
        number, _compiled(node), tuple(splitter.operands), sees_gaps, names, keys, settles_gaps
    )


@lru_cache(maxsize=256)
def _steps(code: str) -> Step:
    tree = ast.parse(code, mode="eval").body
    return _step(tree, local_names(tree), itertools.count())


def evaluate(code: str, scope: Mapping[str, Any], own: Mapping[str, Any], memory: Memory) -> Any:
    """Evaluate an expression. `scope` holds its columns, and `own` the user's variables."""
    index = scope["_column0"].index

    def value(step: Step) -> tuple[Any, bool]:
        """Return a step's result, and whether that has a value for each row."""
        if step.number in memory.summaries:
            return memory.summaries[step.number], False
        found = [value(operand) for operand in step.operands]
        operands, by_row = [v for v, _ in found], [is_rows for _, is_rows in found]
        known = {**scope, **own, "_watch": partial(memory.watch, step.number, step.settles_gaps)}

        def take(*given: Any) -> Any:
            return eval(step.code, known | {f"_{i}": v for i, v in enumerate(given)})

        if _sees_gaps(step, known, own):
            result = take(*operands)
        else:
            result = over_complete_rows(take, operands, by_row, index)
        if length(result) == len(index):
            return plain(pd.Series(result, index) if isinstance(result, list) else result), True
        if not memory.frozen and (pd.api.types.is_scalar(result) or length(result) is not None):
            memory.remember(step.number, result, [operand.number for operand in step.operands])
        return result, False

    return value(_steps(code))[0]


def _sees_gaps(step: Step, known: dict[str, Any], own: Mapping[str, Any]) -> bool:
    if step.keys is not None and isinstance(keys := eval(step.keys, known), Collection):
        return any(pd.api.types.is_scalar(key) and pd.isna(key) for key in keys)
    return step.sees_gaps or any(handles_gaps(own[name]) for name in step.names & own.keys())
