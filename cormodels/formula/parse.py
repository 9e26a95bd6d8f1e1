"""The text of a formula, to its terms."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import patsy
from patsy.desc import Evaluator, IntermediateExpr
from patsy.infix_parser import ParseNode
from patsy.parse_formula import parse_formula

from ..messages import FormulaError, caller, show
from .factor import Factor

_STRING_OR_BACKTICKS = re.compile(r"""("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|`([^`]+)`""")


@dataclass(frozen=True)
class Term:
    """One factor, or several crossed."""

    factors: tuple[Factor, ...]

    @property
    def name(self) -> str:
        return ":".join(factor.name for factor in self.factors)

    @cached_property
    def parts(self) -> frozenset[str]:
        return frozenset(factor.name for factor in self.factors)

    def margins(self) -> list[Term]:
        """Return the single factors of a crossed term."""
        return [Term((factor,)) for factor in self.factors] if len(self.factors) > 1 else []


@dataclass(frozen=True)
class Formula:
    """The terms on each side of the tilde, in the order they were written."""

    left: tuple[Term, ...]
    right: tuple[Term, ...]


def parse(
    text: str,
    columns: Sequence[Hashable],
    *,
    row_names: Sequence[Hashable] = (),
    reserved: Collection[Hashable] = (),
    all_categorical: bool = True,
) -> Formula:
    """Parse a formula against the names of the data's columns and index levels.

    ``.`` stands for every column that is neither `reserved` nor used on the left. Where
    variables are `all_categorical`, ``C(a)`` and ``a`` are one factor.
    """
    if not isinstance(text, str):
        raise TypeError(
            f"The formula must be text such as 'y ~ a + b', not a {type(text).__name__}. "
            "It comes first, and the data second."
        )
    reader = _Reader(text, columns, row_names, set(reserved), all_categorical)
    try:
        *left_tree, right_tree = parse_formula(reader.masked).args
        left = reader.terms(left_tree[0]) if left_tree else ()
        reader.reserved.update(c for term in left for f in term.factors for c in f.columns)
        right = reader.terms(right_tree)
    except patsy.PatsyError as error:
        raise reader.error(f"The formula cannot be read: {error.message}.", error.origin) from None
    if not right or not text.strip():
        raise FormulaError(f"The formula {show(text)} has no terms. Name columns, as in 'a + b'.")
    return Formula(left, right)


def parse_terms(
    terms: str | Iterable[Hashable] | None,
    columns: Sequence[Hashable],
    *,
    row_names: Sequence[Hashable] = (),
    reserved: Collection[Hashable] = (),
) -> tuple[Term, ...]:
    """Parse a formula that has no left side, or take a list of column names."""
    if terms is None:
        return ()
    if not isinstance(terms, str):
        return tuple(Term((Factor.of_column(name, [*columns, *row_names]),)) for name in terms)
    formula = parse(terms, columns, row_names=row_names, reserved=reserved)
    if formula.left:
        raise FormulaError(f"{show(terms)} takes nothing left of '~' here. Write '~ a + b'.")
    return formula.right


def factors_of(terms: Iterable[Term]) -> list[Factor]:
    """Return each factor once. Two terms may each hold a copy: the first speaks for both."""
    factors: dict[str, Factor] = {}
    for term in terms:
        for factor in term.factors:
            factors.setdefault(factor.name, factor)
    return list(factors.values())


def with_shared_parts(terms: Sequence[Term]) -> tuple[Term, ...]:
    """Add, as a term of its own, whatever two terms share: ``a:b + a:c`` gains ``a``."""
    closed = list(terms)
    while True:
        present = {term.parts for term in closed}
        for first, second in combinations([t for t in closed if len(t.factors) > 1], 2):
            shared = first.parts & second.parts
            if shared and shared not in present:
                part = Term(tuple(f for f in first.factors if f.name in shared))
                closed.insert(closed.index(first), part)
                break
        else:
            return tuple(closed)


class _Reader(Evaluator):
    """Patsy's term algebra, on factors of our own."""

    def __init__(
        self,
        text: str,
        columns: Sequence[Hashable],
        row_names: Sequence[Hashable],
        reserved: set[Hashable],
        all_categorical: bool,
    ) -> None:
        super().__init__()
        self.all_categorical = all_categorical
        self.text = text.replace("\n", " ")
        self.columns, self.known, self.reserved = columns, [*columns, *row_names], reserved
        self.quoted: dict[str, str] = {}
        self.masked = _STRING_OR_BACKTICKS.sub(self._mask, self.text)
        self.factors: dict[str, Factor] = {}
        frame = caller()[0]
        self.scope = patsy.EvalEnvironment([frame.f_locals, frame.f_globals]).namespace
        self.add_op("PYTHON_EXPR", 0, _Reader._atom)
        self.add_op("DONE", 0, lambda _, node: node.token)

    def _mask(self, match: re.Match[str]) -> str:
        if match[1]:
            return match[1]
        # An identifier of the same length, so that errors still point at the right place.
        stand_in = f"_{chr(0x3400 + len(self.quoted))}".ljust(len(match[0]), "_")
        self.quoted[stand_in] = match[2]
        return stand_in

    def _atom(self, node: ParseNode) -> IntermediateExpr:
        code = node.token.extra
        if code == ".":
            factors = [Factor(str(c), (c,)) for c in self.columns if c not in self.reserved]
        else:
            written = self.text[node.origin.start : node.origin.end]
            try:
                factors = [Factor.of_code(written, code, self.quoted, self.known, self.scope)]
            except FormulaError as error:
                raise self.error(str(error), node.origin) from None
        for factor in factors:
            if not self.all_categorical:
                factor.name = factor.written or factor.name
            self._register(factor, node)
        return IntermediateExpr(False, None, False, [patsy.Term([f.name]) for f in factors])

    def _register(self, factor: Factor, node: ParseNode) -> None:
        """Keep one factor to a name: ``C(a, levels=...)`` speaks for every ``a``."""
        earlier = self.factors.setdefault(factor.name, factor)
        if earlier.code is None:
            self.factors[factor.name] = factor
        elif factor.code not in (None, earlier.code):
            raise self.error(f"{show(factor.name)} is coded in two ways. Keep one.", node.origin)

    def terms(self, tree: ParseNode) -> tuple[Term, ...]:
        """Evaluate one side. A long sum is folded in a loop, where patsy would recurse."""
        spine = []
        while tree.type in ("+", "-") and len(tree.args) == 2:
            spine.append(tree)
            tree = tree.args[0]
        value = self.eval(tree)
        for node in reversed(spine):
            done = ParseNode("DONE", value, [], node.origin)
            value = self.eval(ParseNode(node.type, node.token, [done, node.args[1]], node.origin))
        return tuple(Term(tuple(self.factors[n] for n in term.factors)) for term in value.terms)

    def error(self, message: str, origin: Any) -> FormulaError:
        """Make an error that points into the formula."""
        if origin is None or len(self.text) > 200:
            return FormulaError(message)
        carets = " " * origin.start + "^" * (origin.end - origin.start)
        return FormulaError(f"{message}\n    {self.text}\n    {carets}")


def split_terms(
    terms: Sequence[Term], supplementary: Sequence[Term] = ()
) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
    """Make supplementary the terms named so, those contained in another, and all margins."""
    named = {term.parts for term in supplementary}
    candidates = [term for term in terms if term.parts not in named]
    active = [t for t in candidates if not any(t.parts < other.parts for other in candidates)]
    passive: dict[frozenset[str], Term] = {}
    for term in (*candidates, *(m for t in candidates for m in t.margins()), *supplementary):
        if term not in active:
            passive.setdefault(term.parts, term)
    if not active:
        raise ValueError("Every term is supplementary. Leave at least one of them active.")
    return tuple(active), tuple(passive.values())
