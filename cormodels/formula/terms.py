"""Terms, how they contain each other, and which of them a model can take."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..exceptions import FormulaError
from ..limits import check_size
from ..phrasing import option, show
from .factor import Factor

# Our judgement: room for all pairs of 140 variables, while a formula that crosses everything with
# everything is refused before its terms are made.
MOST_TERMS = 10_000


@dataclass(frozen=True)
class Term:
    """One factor, or several crossed."""

    factors: tuple[Factor, ...]

    @property
    def name(self) -> str:
        return ":".join(factor.name for factor in self.factors)

    @cached_property
    def parts(self) -> frozenset[str]:
        """The names of its factors. A term contains another if it has all of the other's parts."""
        return frozenset(factor.name for factor in self.factors)

    @property
    def degree(self) -> int:
        """The degree of its linear factor; 0 if it has none."""
        return max(factor.degree for factor in self.factors)

    def margins(self) -> list[Term]:
        """Return the single factors of a crossed term. Any other term has no margins."""
        if len(self.factors) > 1:
            return [Term((factor,)) for factor in self.factors]
        return []


def factors_of(terms: Iterable[Term]) -> list[Factor]:
    """Return each factor once. Two terms may each hold a copy: the first speaks for both."""
    factors: dict[str, Factor] = {}
    for term in terms:
        for factor in term.factors:
            factors.setdefault(factor.name, factor)
    return list(factors.values())


def with_own_factors(terms: Sequence[Term]) -> tuple[Term, ...]:
    """Copy the factors, which learn from the rows that they are fitted to."""
    copies = {factor.name: replace(factor) for factor in factors_of(terms)}
    copied_terms = []
    for term in terms:
        factors = tuple(copies[factor.name] for factor in term.factors)
        copied_terms.append(Term(factors))
    return tuple(copied_terms)


# How terms contain each other


def with_shared_parts(terms: Sequence[Term], most: int = MOST_TERMS) -> tuple[Term, ...]:
    """Add, as a term of its own, whatever two terms share: ``a:b + a:c`` gains ``a``.

    A new term goes just before the first term that contains it. More than `most` terms are refused.
    """
    check_term_count(len(terms), most)
    # Every pair among thousands of terms is compared. So a term is held as a mask, with a bit for
    # each of its factors, and what two terms share is the & of their masks.
    bit_of = {factor.name: 1 << j for j, factor in enumerate(factors_of(terms))}
    completed = list(terms)
    masks = [sum(bit_of[name] for name in term.parts) for term in terms]
    present = {0, *masks}  # 0 is the mask of two terms that share nothing

    position = 0
    while position < len(completed):
        factors = completed[position].factors
        shared = _absent_shared_mask(masks, position, present) if len(factors) > 1 else None
        if shared is None:
            position += 1
            continue
        # The new term takes this position, and so is the next to be compared with the others.
        shared_factors = tuple(factor for factor in factors if bit_of[factor.name] & shared)
        completed.insert(position, Term(shared_factors))
        masks.insert(position, shared)
        present.add(shared)
        check_term_count(len(completed), most)
    return tuple(completed)


def _absent_shared_mask(masks: list[int], position: int, present: set[int]) -> int | None:
    """Return the first part that one term shares with another, and that is not yet a term."""
    others = masks[position + 1 :] + masks[:position]
    shared_with = masks[position].__and__
    if present.issuperset(map(shared_with, others)):  # the usual case, without a loop in Python
        return None
    return next(shared for shared in map(shared_with, others) if shared not in present)


def split_terms(
    terms: Sequence[Term], supplementary: Sequence[Term] = ()
) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
    """Return the active terms and the supplementary ones.

    Supplementary are the terms named so, those contained in another, and the margins of the
    crossed ones.
    """
    named_parts = {term.parts for term in supplementary}
    candidates = [term for term in terms if term.parts not in named_parts]
    active = _contained_in_no_other(candidates)
    if not active:
        raise ValueError(
            "Every term is supplementary, so none is left to determine the dimensions. Take at "
            "least one of them out of " + option("supplementary") + "."
        )

    margins = [margin for term in candidates for margin in term.margins()]
    active_set = set(active)
    passive: dict[frozenset[str], Term] = {}  # by parts, since a:b and b:a are one term
    for term in (*candidates, *margins, *supplementary):
        if term not in active_set:
            passive.setdefault(term.parts, term)
    return tuple(active), tuple(passive.values())


def _contained_in_no_other(terms: Sequence[Term]) -> list[Term]:
    # A term that contains another has each of its factors. So it is enough to search the terms
    # that have one of them, which spares comparing every pair.
    terms_with: dict[str, list[frozenset[str]]] = {}
    for term in terms:
        for name in term.parts:
            terms_with.setdefault(name, []).append(term.parts)
    highest_order = max((len(term.parts) for term in terms), default=0)

    def is_contained(parts: frozenset[str]) -> bool:
        if len(parts) == highest_order:
            return False
        is_proper_subset_of = parts.__lt__
        return any(map(is_proper_subset_of, terms_with[min(parts)]))

    return [term for term in terms if not is_contained(term.parts)]


# Which terms a model can take


def check_term_count(count: int, most: int = MOST_TERMS) -> None:
    """Refuse more terms than a model can fit."""
    mend = "Cross fewer variables, or only in pairs, as (a + b + c)**2 does."
    check_size("The formula expands to", count, "terms", most=most, mend=mend)


def check_row_by_row(terms: Sequence[Term]) -> None:
    """Refuse a factor, fitted to one chunk, whose values depend on the other rows."""
    for factor in factors_of(terms):
        if factor.needs_whole_column:
            raise FormulaError(
                f"{show(factor.written)} needs the whole column, so it cannot be computed chunk by "
                "chunk. Compute it as a column first. For bins, you can give fixed edges instead, "
                "as in pd.cut(age, [0, 30, 60, 120])."
            )


def check_linear(terms: Iterable[Term], *, most_degree: int) -> None:
    """Refuse ``ordinal()``, and ``linear()`` beyond `most_degree` or crossed with another.

    `most_degree` is 0 where ``linear()`` has no place. It is 1 in canonical correlation, where
    every number is linear anyway and may be crossed freely, and 2 in conjoint and choice.
    """
    for term in terms:
        _refuse_ordinal(term)
        linear_factors = [factor for factor in term.factors if factor.degree]
        if term.degree > most_degree:
            raise _misplaced_linear_error(linear_factors[0], most_degree)
        if most_degree > 1 and len(linear_factors) > 1:
            raise FormulaError(
                f"{show(term.name)} crosses two linear variables. Multiply them, as in "
                "linear(x * z)."
            )


def _refuse_ordinal(term: Term) -> None:
    for factor in term.factors:
        if factor.is_ordinal:
            cause = f"{show(factor.written)} cannot be used here. "
            proper_use = (
                "It is for the active questions of mca. In conjoint, keep the answers in order "
                "with "
            )
            raise FormulaError(cause + proper_use + option("scale", "ordinal") + ".")


def _misplaced_linear_error(factor: Factor, most_degree: int) -> FormulaError:
    cause = f"{show(factor.written)} cannot be used here. "
    if most_degree > 0:
        return FormulaError(cause + "For a curve in x, write x + I(x**2).")
    proper_use = (
        "It is for the attributes of conjoint and choice, and the active variables of mca. To "
        "place a number on the map of mca without making it active, name it in "
    )
    return FormulaError(cause + proper_use + option("supplementary_numeric") + ".")


def check_restricted(terms: Sequence[Term], supplementary: Sequence[Term]) -> None:
    """Refuse what MCA cannot do with ``linear()`` and ``ordinal()``: curves, and crossing."""
    # By name, since a supplementary term may cross the bare column of an active linear one.
    linear_names = {factor.name for factor in factors_of(terms) if factor.degree}
    for term in (*terms, *supplementary):
        if term.degree > 1:
            raise FormulaError(
                f"In mca, {show(term.factors[0].written)} can only be a line. For a curve, cut it "
                "into bins, as in pd.qcut(x, 4, duplicates='drop')."
            )
        if len(term.factors) == 1:
            continue
        if any(factor.is_ordinal or factor.name in linear_names for factor in term.factors):
            raise FormulaError(
                f"{show(term.name)} crosses a linear or ordinal variable, which mca cannot do. "
                "Join them with '+', or cross them without linear() and ordinal()."
            )
