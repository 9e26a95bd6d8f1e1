"""Terms, and how they contain each other."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

from ..messages import FormulaError, show
from .factor import Factor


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


def factors_of(terms: Iterable[Term]) -> list[Factor]:
    """Return each factor once. Two terms may each hold a copy: the first speaks for both."""
    factors: dict[str, Factor] = {}
    for term in terms:
        for factor in term.factors:
            factors.setdefault(factor.name, factor)
    return list(factors.values())


def with_own_factors(terms: Sequence[Term]) -> tuple[Term, ...]:
    """Copy the factors, which learn from the rows that they are fitted to."""
    own = {factor.name: replace(factor) for factor in factors_of(terms)}
    return tuple(Term(tuple(own[factor.name] for factor in term.factors)) for term in terms)


def check_row_by_row(terms: Sequence[Term]) -> None:
    """Refuse a factor, fitted to one chunk, whose values depend on the other rows."""
    for factor in factors_of(terms):
        if factor.needs_whole_column:
            raise FormulaError(
                f"{show(factor.written)} needs the whole column, so it cannot be computed "
                "chunk by chunk. Compute it as a column first, or give pd.cut fixed edges."
            )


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
