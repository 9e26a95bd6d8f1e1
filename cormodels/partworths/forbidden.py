"""Combinations of levels that no product may have, as ``forbidden=`` states them."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

from ..phrasing import show, suggest
from ..validation import as_list

# The user's argument: one combination, such as {"brand": "A", "price": [25, 30]}, or several.
Forbidden: TypeAlias = Mapping[Any, Any] | Iterable[Mapping[Any, Any]] | None


def read_forbidden(
    forbidden: Forbidden, levels_by_attribute: Mapping[Any, Sequence[Any]]
) -> list[dict[int, list[int]]]:
    """Return each combination with positions in place of its attributes and levels.

    ``{0: [1], 2: [0, 3]}`` forbids level 1 of attribute 0 with level 0 or 3 of attribute 2.
    """
    if forbidden is None:
        return []
    is_list = isinstance(forbidden, Iterable) and not isinstance(forbidden, Mapping)
    combinations: Any = forbidden if is_list else [forbidden]
    return [_read_combination(combination, levels_by_attribute) for combination in combinations]


def _read_combination(
    combination: Mapping[Any, Any], levels_by_attribute: Mapping[Any, Sequence[Any]]
) -> dict[int, list[int]]:
    if not isinstance(combination, Mapping) or not combination:
        raise TypeError(
            'Each forbidden combination is a dict, such as {"brand": "A", "price": 25}.'
        )
    names = list(levels_by_attribute)
    coded = {}
    for name, levels in combination.items():
        attribute = find_label(name, names, "attribute")
        known_levels = levels_by_attribute[names[attribute]]
        coded[attribute] = [find_label(level, known_levels, "level") for level in as_list(levels)]
    return coded


def find_label(label: Hashable, known: Sequence[Any], noun: str) -> int:
    """Return a label's position among the known ones, which the `noun` names in a refusal.

    Its text will do, since a number that is written in ``"a:b"`` arrives as text. So will a number
    that differs only by rounding, as ``0.1 + 0.2`` does from 0.3.
    """
    for matches in (_is_equal, _is_rounded):
        for position, candidate in enumerate(known):
            if matches(candidate, label):
                return position
    raise ValueError(f"There is no {noun} {show(label)}. {suggest(label, known)}")


def _is_equal(candidate: Any, label: Any) -> bool:
    return bool(candidate == label) or str(candidate) == str(label)


def _is_rounded(candidate: Any, label: Any) -> bool:
    if not isinstance(candidate, float) or not isinstance(label, Real):
        return False
    return math.isclose(candidate, label, rel_tol=1e-12)
