"""Which terms of a CA or MCA formula are active, and which supplementary."""

from __future__ import annotations

from collections.abc import Sequence

from ..formula import Term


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
