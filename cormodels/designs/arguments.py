"""Reading the arguments of `make_design`: names and levels become positions, or are refused."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..limits import check_size
from ..partworths.forbidden import Forbidden, find_label, read_forbidden
from ..phrasing import listing, option, show
from ..validation import as_list
from .space import ProfileSpace

LevelsByAttribute: TypeAlias = Mapping[Any, list[Any]]

# The finished profiles have a column and an index of these names.
_RESERVED_NAMES = ("holdout", "profile")
# Our judgement: it is far more than a conjoint study has, and the search takes time in its cube.
_MOST_PARAMETERS = 300
# Of a float's digits, so many at the end may be the rounding error of a few sums.
_UNSURE_DIGITS = 3


def read_attributes(attributes: Mapping[Any, Iterable[Any]]) -> LevelsByAttribute:
    """Return each attribute's levels as a list, if a design can be made of them."""
    if not isinstance(attributes, Mapping) or not attributes:
        raise TypeError('attributes must map names to levels, as in {"price": [25, 30, 35]}.')
    levels_by_attribute = {name: _as_typed(as_list(levels)) for name, levels in attributes.items()}
    for name, levels in levels_by_attribute.items():
        if not _are_usable(levels):
            raise ValueError(
                f"{show(name)} needs a list of two or more different levels, not {listing(levels)}."
            )
        if name in _RESERVED_NAMES:
            raise ValueError(
                f"The design has its own {show(name)} column, so no attribute can have that name. "
                "Rename the attribute."
            )
    return levels_by_attribute


def _as_typed(levels: list[Any]) -> list[Any]:
    """Remove the rounding error of computed levels: ``np.arange`` gives 1.2000000000000002."""
    floats: list[Any] = [level for level in levels if _is_float(level)]
    if not np.isfinite(floats).all() or not any(floats):
        return levels
    # The digits are counted from the largest level, so that 2e-17 beside 0.1 becomes 0.
    whole_digits = math.ceil(math.log10(max(map(abs, floats))))
    sure_decimals = np.finfo(float).precision - _UNSURE_DIGITS - whole_digits
    # By way of its text, 1.1 in single precision stays 1.1. Adding 0.0 turns -0.0 into 0.0.
    rounded = {level: round(float(str(level)), sure_decimals) + 0.0 for level in floats}
    return [rounded[level] if _is_float(level) else level for level in levels]


def _is_float(level: Any) -> bool:
    return isinstance(level, float | np.floating)


def _are_usable(levels: list[Any]) -> bool:
    """Whether there are at least two levels, of which none is repeated or missing."""
    if len(levels) < 2 or len(set(levels)) < len(levels):
        return False
    return not pd.Series(levels, dtype=object).isna().any()


def read_space(
    attributes: LevelsByAttribute,
    interactions: str | Iterable[str | Sequence[Hashable]],
    forbidden: Forbidden,
) -> ProfileSpace:
    """Return the profiles and the model that the user's names describe."""
    names = list(attributes)
    main_effects = [[position] for position in range(len(names))]
    crossed_terms = [_read_interaction(term, names) for term in as_list(interactions)]
    return ProfileSpace(
        n_levels=[len(levels) for levels in attributes.values()],
        terms=main_effects + crossed_terms,
        forbidden=read_forbidden(forbidden, attributes),
    )


def _read_interaction(term: str | Sequence[Hashable], names: Sequence[Hashable]) -> list[int]:
    """Return the positions of the attributes in ``"a:b"``, ``"a*b"`` or ``("a", "b")``."""
    parts: Sequence[Hashable]
    if isinstance(term, str):
        # A formula puts an awkward name in backticks, so they may be here too.
        parts = [part.strip(" `") for part in term.replace("*", ":").split(":")]
    else:
        parts = term
    positions = {find_label(part, names, "attribute") for part in parts}
    if len(positions) < 2:
        raise ValueError(
            f"An interaction crosses attributes, but {show(term)} names fewer than two. Join two "
            "names with a colon, as in 'brand:price'."
        )
    return sorted(positions)


def check_space(space: ProfileSpace, attributes: LevelsByAttribute) -> None:
    """Refuse a model that is too large, or a level that no allowed profile has."""
    # The exact number needs the model matrix, which is what could be too large to build.
    most_parameters = 0
    # A slope costs as much as two levels do.
    sizes = [2 if j in space.linear else n_levels for j, n_levels in enumerate(space.n_levels)]
    for term in space.terms:
        n_cells = math.prod(sizes[attribute] for attribute in term)
        most_parameters += n_cells - 1
    check_size(
        "The model has up to",
        most_parameters,
        "parameters",
        most=_MOST_PARAMETERS,
        mend="Use fewer attributes, levels or interactions.",
    )

    for (name, levels), allowed_codes in zip(attributes.items(), space.candidates.T, strict=True):
        absent = [level for code, level in enumerate(levels) if code not in allowed_codes]
        if absent:
            raise ValueError(
                option("forbidden")
                + f" leaves no profile with {listing(absent)} as {show(name)}. Forbid fewer "
                "combinations, or take that level out of the attribute."
            )
