"""Respondents whose utility rises with a price."""

import re
from collections.abc import Hashable

import numpy as np

from ..aliases import Array
from ..formula import Levels
from ..labels import numbers_in
from ..phrasing import plural, show, suggest
from .utilities import IndividualUtilities

_PRICE = re.compile(r"(?i)price|cost|(?<![a-z])(fee|fare|rent|preis|prix|precio|prezzo)")
_WORDS = {"low": 0, "cheap": 0, "medium": 1, "mid": 1, "middle": 1, "high": 2, "expensive": 2}


def _amounts(levels: Levels) -> Array | None:
    """Return numbers that rise with a price's levels, if the data state their order."""
    labels = levels.labels.tolist()
    numbers = [next(iter(numbers_in(label)), np.nan) for label in labels]
    words = [_WORDS.get(str(label).casefold(), np.nan) for label in labels]
    for found in np.array([numbers, words], float):
        if not np.isnan(found).any():
            return found
    return np.arange(len(labels), dtype=float) if levels.variables[0].ordered else None


def backwards(respondents: IndividualUtilities, price: Hashable) -> Array:
    """Mark the fitted respondents whose part-worths trend upwards with a price."""
    attributes = respondents.attributes
    if str(price) not in attributes.names:
        raise ValueError(f"The model has no term {show(price)}. {suggest(price, attributes.names)}")
    t = attributes.names.index(str(price))
    if (amounts := _amounts(attributes.blocks[t].tested)) is None:
        raise ValueError(
            f"The levels of {show(price)} have no known order. Make them numbers, or an ordered "
            "Categorical."
        )
    trend = (amounts - amounts.mean()) @ attributes.at_levels(respondents.known.T)[t]
    return trend > 1e-9 * np.ptp(amounts)


def notes_on_prices(respondents: IndividualUtilities) -> list[str]:
    """Count, for each attribute that is named like a price, those who seem to like it higher."""
    notes = []
    for block in respondents.attributes.blocks:
        levels = block.tested
        if (
            len(levels.variables) == 1
            and _PRICE.search(levels.name)
            and _amounts(levels) is not None
        ):
            found = backwards(respondents, levels.name)
            notes.append(
                f"The effect of {show(levels.name)} runs backwards for "
                f"{plural(found.sum(), 'respondent')} ({found.mean():.0%}): their utility rises "
                "with it. That is noise, or a price read as quality. See "
                f"backwards({show(levels.name)})."
            )
    return notes
