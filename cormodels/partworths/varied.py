"""The attributes that a study varied, each of which may be spread over several terms.

``linear(price) + linear(price**2)`` is one attribute, and so are the dummies ``birch + cedar``.
Such terms cannot change one at a time, so only the combinations that occurred make products.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ..aliases import Array
from ..formula import Factor, Levels, Term, factors_of
from ..heuristics.dummies import find_dummy_sets, name_of_set, switch_states
from .together import MarkedLevels, Together


class VariedAttribute(NamedTuple):
    """One attribute, or one crossing of attributes. Most are a single term.

    Attributes
    ----------
    name : str
        That of its only term, or else one made from its columns.
    terms : list of int
        The positions of its terms.
    cells : ndarray of int, (n_values, n_terms)
        For each value that it had, the level of each of those terms.
    is_dummy_coded : bool
        Whether its terms are the dummies of one attribute.
    """

    name: str
    terms: list[int]
    cells: Array
    is_dummy_coded: bool


def varied_attributes(
    terms: Sequence[Term], levels: Sequence[Levels], together: Together
) -> list[VariedAttribute]:
    """Gather the terms by what they are made of, in the order of the formula."""
    dummy_sets = _dummy_sets(terms, levels, together)
    attribute_of = _attribute_of_each_factor(terms, dummy_sets)

    members: dict[frozenset[str], list[int]] = {}
    for t, term in enumerate(terms):
        made_of = frozenset(attribute_of[name] for name in term.parts)
        members.setdefault(made_of, []).append(t)

    attributes = []
    for positions in members.values():
        first = positions[0]
        if len(positions) == 1:
            name = terms[first].name
            cells = real_levels(terms[first], levels[first])[:, None]
        else:
            names = [attribute_of[factor.name] for factor in terms[first].factors]
            name = ":".join(dict.fromkeys(names))
            cells = together.cells(positions)
        is_dummy_coded = any(first in dummies for dummies in dummy_sets)
        attributes.append(VariedAttribute(name, positions, cells, is_dummy_coded))
    return attributes


def real_levels(term: Term, levels: Levels) -> Array:
    """Return the positions of a term's levels, but for one that only fills in for an absence."""
    absence = term.factors[0].absence
    if len(term.factors) > 1 or absence is None or absence.is_filler_real:
        return np.arange(len(levels))
    # A level such as "(absent)" is one of the options, but a 0 lies outside the tested range.
    return np.flatnonzero((levels.labels != absence.filler) | (not term.factors[0].degree))


def _dummy_sets(
    terms: Sequence[Term], levels: Sequence[Levels], together: Together
) -> list[list[int]]:
    """Return the positions of the uncrossed terms that seem to be one attribute's dummies."""
    states = {}
    for t, term in enumerate(terms):
        state_of_level = switch_states(levels[t].labels) if len(term.factors) == 1 else None
        if state_of_level is not None:
            states[t] = state_of_level
    if len(states) < 2:
        return []

    candidates = list(states)
    sets = find_dummy_sets(
        both_on=together.overlaps([MarkedLevels(t, states[t] > 0) for t in candidates]),
        both_base=together.overlaps([MarkedLevels(t, states[t] < 0) for t in candidates]),
        is_amount=np.array([np.count_nonzero(states[t] > 0) > 1 for t in candidates]),
    )
    return [[candidates[column] for column in columns] for columns in sets]


def _attribute_of_each_factor(
    terms: Sequence[Term], dummy_sets: Sequence[Sequence[int]]
) -> dict[str, str]:
    """Name the attribute of each factor. Factors that use the same columns have the same one."""
    factors = factors_of(terms)
    taken_names = {factor.name for factor in factors}
    name_by_columns: dict[frozenset[Hashable], str] = {}
    for positions in dummy_sets:
        dummies = [terms[t].factors[0] for t in positions]
        own_names = list(dict.fromkeys(map(_name_of_columns, dummies)))
        name = own_names[0] if len(own_names) == 1 else name_of_set(own_names)
        if name in taken_names:
            name = " + ".join(own_names)
        taken_names.add(name)
        for dummy in dummies:
            name_by_columns.setdefault(frozenset(dummy.columns), name)

    attribute_of = {}
    for factor in factors:
        columns = frozenset(factor.columns)
        attribute_of[factor.name] = name_by_columns.setdefault(columns, _name_of_columns(factor))
    return attribute_of


def _name_of_columns(factor: Factor) -> str:
    return ", ".join(map(str, factor.columns))


def overlapping_factors(terms: Sequence[Term]) -> list[str]:
    """Name the factors that share only some of their columns: ``price`` and ``price * size``."""
    factors = factors_of(terms)
    column_sets_with: dict[Hashable, set[frozenset[Hashable]]] = {}
    for factor in factors:
        for column in factor.columns:
            column_sets_with.setdefault(column, set()).add(frozenset(factor.columns))
    shared = {column for column, sets in column_sets_with.items() if len(sets) > 1}
    return [factor.name for factor in factors if not shared.isdisjoint(factor.columns)]
