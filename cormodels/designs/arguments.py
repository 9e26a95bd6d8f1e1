"""Reading the arguments of `make_design`: names and levels become positions, or are refused."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd

from ..limits import check_size
from ..phrasing import listing, option, show, suggest
from ..validation import as_list
from .space import ProfileSpace

LevelsByAttribute: TypeAlias = Mapping[Any, list[Any]]

# The finished profiles have a column and an index of these names.
_RESERVED_NAMES = ("holdout", "profile")
# Our judgement: it is far more than a conjoint study has, and the search takes time in its cube.
_MOST_PARAMETERS = 300


def read_attributes(attributes: Mapping[Any, Iterable[Any]]) -> LevelsByAttribute:
    """Return each attribute's levels as a list, if a design can be made of them."""
    if not isinstance(attributes, Mapping) or not attributes:
        raise TypeError('attributes must map names to levels, as in {"price": [25, 30, 35]}.')
    levels_by_attribute = {name: as_list(levels) for name, levels in attributes.items()}
    for name, levels in levels_by_attribute.items():
        if not _are_usable(levels):
            raise ValueError(
                f"{show(name)} needs a list of two or more different levels, not {listing(levels)}."
            )
        if name in _RESERVED_NAMES:
            raise ValueError(f"The design has its own {show(name)}. Rename the attribute.")
    return levels_by_attribute


def _are_usable(levels: list[Any]) -> bool:
    """Whether there are at least two levels, of which none is repeated or missing."""
    if len(levels) < 2 or len(set(levels)) < len(levels):
        return False
    return not pd.Series(levels, dtype=object).isna().any()


def read_space(
    attributes: LevelsByAttribute,
    interactions: str | Iterable[str | Sequence[Hashable]],
    forbidden: Mapping[Any, Any] | Iterable[Mapping[Any, Any]],
) -> ProfileSpace:
    """Return the profiles and the model that the user's names describe."""
    names = list(attributes)
    main_effects = [[position] for position in range(len(names))]
    crossed_terms = [_read_interaction(term, names) for term in as_list(interactions)]
    combinations = [forbidden] if isinstance(forbidden, Mapping) else forbidden
    return ProfileSpace(
        n_levels=[len(levels) for levels in attributes.values()],
        terms=main_effects + crossed_terms,
        forbidden=[_read_combination(combination, attributes) for combination in combinations],
    )


def _read_interaction(term: str | Sequence[Hashable], names: Sequence[Hashable]) -> list[int]:
    """Return the positions of the attributes in ``"a:b"``, ``"a*b"`` or ``("a", "b")``."""
    parts: Sequence[Hashable]
    if isinstance(term, str):
        # A formula puts an awkward name in backticks, so they may be here too.
        parts = [part.strip(" `") for part in term.replace("*", ":").split(":")]
    else:
        parts = term
    positions = {_position(part, names, "attribute") for part in parts}
    if len(positions) < 2:
        raise ValueError(f'An interaction crosses attributes, as "a:b" does, unlike {show(term)}.')
    return sorted(positions)


def _read_combination(
    combination: Mapping[Any, Any], attributes: LevelsByAttribute
) -> dict[int, list[int]]:
    """Return a forbidden combination with positions in place of its names and levels."""
    if not isinstance(combination, Mapping) or not combination:
        raise TypeError(
            'Each forbidden combination is a dict, such as {"brand": "A", "price": 25}.'
        )
    names = list(attributes)
    levels_by_position = {
        _position(name, names, "attribute"): levels for name, levels in combination.items()
    }
    coded = {}
    for attribute, levels in levels_by_position.items():
        known_levels = attributes[names[attribute]]
        coded[attribute] = [_position(level, known_levels, "level") for level in as_list(levels)]
    return coded


def _position(label: Hashable, known: Sequence[Any], noun: str) -> int:
    """Find a label among the known ones, which the `noun` names in a refusal.

    Its text will do, since a number that is written in ``"a:b"`` arrives as text.
    """
    for position, candidate in enumerate(known):
        if candidate == label or str(candidate) == str(label):
            return position
    raise ValueError(f"There is no {noun} {show(label)}. {suggest(label, known)}")


def check_space(space: ProfileSpace, attributes: LevelsByAttribute) -> None:
    """Refuse a model that is too large, or a level that no allowed profile has."""
    # The exact number needs the model matrix, which is what could be too large to build.
    most_parameters = 0
    for term in space.terms:
        n_cells = math.prod(space.n_levels[attribute] for attribute in term)
        most_parameters += n_cells - 1
    check_size(
        "The model has up to",
        most_parameters,
        "parameters",
        most=_MOST_PARAMETERS,
        mend="Use fewer levels.",
    )

    for (name, levels), allowed_codes in zip(attributes.items(), space.candidates.T, strict=True):
        absent = [level for code, level in enumerate(levels) if code not in allowed_codes]
        if absent:
            raise ValueError(
                option("forbidden")
                + f" leaves no profile with {listing(absent)} as {show(name)}. Allow more."
            )
