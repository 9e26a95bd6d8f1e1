"""Terms, and how they contain each other."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..exceptions import FormulaError
from ..limits import check_size
from ..phrasing import show
from .factor import Factor

MOST_TERMS = 10_000
_LINEAR_IS_FOR = (
    "It is for the attributes of conjoint and choice, and the active variables of mca, whose other "
    "numbers go in supplementary_numeric=."
)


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

    @property
    def degree(self) -> int:
        """The degree of its linear factor; 0 if it has none."""
        return max(factor.degree for factor in self.factors)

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


def check_term_count(count: int, most: int = MOST_TERMS) -> None:
    """Refuse more terms than a model can fit."""
    mend = "Cross fewer variables, or only in pairs, as (a + b + c)**2 does."
    check_size("The formula expands to", count, "terms", most=most, mend=mend)


def check_linear(terms: Iterable[Term], most: int) -> None:
    """Refuse ``ordinal()``, and ``linear()`` beyond the `most` degree or crossed with another."""
    for term in terms:
        if written := next((f.written for f in term.factors if f.is_ordinal), None):
            raise FormulaError(
                f"{show(written)} cannot be used here. It is for the active questions of mca; "
                'an ordered response takes scale="ordinal".'
            )
        if term.degree > most:
            written = next(factor.written for factor in term.factors if factor.degree)
            mend = "Write x + I(x**2)." if most else _LINEAR_IS_FOR
            raise FormulaError(f"{show(written)} cannot be used here. {mend}")
        if most > 1 and sum(factor.degree > 0 for factor in term.factors) > 1:
            raise FormulaError(
                f"{show(term.name)} crosses two linear variables. Multiply them, as in linear(x * "
                "z)."
            )


def check_restricted(terms: Sequence[Term], supplementary: Sequence[Term]) -> None:
    """Refuse what MCA cannot do with ``linear()`` and ``ordinal()``: curves, and crossing."""
    numbers = {factor.name for factor in factors_of(terms) if factor.degree}
    for term in (*terms, *supplementary):
        if term.degree > 1:
            raise FormulaError(
                f"In mca, {show(term.factors[0].written)} can only be a line. For a curve, bin it "
                "with pd.qcut."
            )
        if term.factors[1:] and any(f.is_ordinal or f.name in numbers for f in term.factors):
            raise FormulaError(
                f"{show(term.name)} crosses a linear or ordinal variable, which mca cannot do. "
                "Join them with '+', or cross free variables."
            )


def with_shared_parts(terms: Sequence[Term], most: int = MOST_TERMS) -> tuple[Term, ...]:
    """Add, as a term of its own, whatever two terms share: ``a:b + a:c`` gains ``a``."""
    check_term_count(len(terms), most)
    bits = {factor.name: 1 << j for j, factor in enumerate(factors_of(terms))}
    closed, masks = list(terms), [sum(map(bits.__getitem__, term.parts)) for term in terms]
    present, i = {0, *masks}, 0
    while i < len(closed):
        others = masks[i + 1 :] + masks[:i] if len(closed[i].factors) > 1 else []
        if present.issuperset(map(masks[i].__and__, others)):
            i += 1
            continue
        shared = next(own for own in map(masks[i].__and__, others) if own not in present)
        closed.insert(i, Term(tuple(f for f in closed[i].factors if bits[f.name] & shared)))
        masks.insert(i, shared)
        present.add(shared)
        check_term_count(len(closed), most)
    return tuple(closed)


def split_terms(
    terms: Sequence[Term], supplementary: Sequence[Term] = ()
) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
    """Make supplementary the terms named so, those contained in another, and all margins."""
    named = {term.parts for term in supplementary}
    candidates = [term for term in terms if term.parts not in named]
    holding: dict[str, list[frozenset[str]]] = {}
    highest = max((len(term.parts) for term in candidates), default=0)
    for term in candidates:
        for name in term.parts:
            holding.setdefault(name, []).append(term.parts)
    active = [
        t
        for t in candidates
        if len(t.parts) == highest or not any(map(t.parts.__lt__, holding[min(t.parts)]))
    ]
    is_active, passive = set(active), dict[frozenset[str], Term]()
    for term in (*candidates, *(m for t in candidates for m in t.margins()), *supplementary):
        if term not in is_active:
            passive.setdefault(term.parts, term)
    if not active:
        raise ValueError("Every term is supplementary. Leave at least one of them active.")
    return tuple(active), tuple(passive.values())
