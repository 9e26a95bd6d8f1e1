"""Respondents whose utility rises with a price."""

from collections.abc import Hashable

import numpy as np

from ..aliases import Array
from ..formula import Levels
from ..heuristics import lexicon
from ..heuristics.quantities import numbers_in
from ..partworths.attributes import Attributes
from ..phrasing import plural, show, suggest

# A trend under this share of the range of prices is the rounding error of a flat line.
_FLAT = 1e-9


def runs_backwards(attributes: Attributes, coefficients: Array, price: Hashable) -> Array:
    """Mark the respondents whose part-worths trend upwards with a price.

    `coefficients` has a row for each respondent.
    """
    if str(price) not in attributes.names:
        raise ValueError(f"The model has no term {show(price)}. {suggest(price, attributes.names)}")
    term = attributes.names.index(str(price))
    amounts = _amounts(attributes.blocks[term].tested)
    if amounts is None:
        raise ValueError(
            f"The levels of {show(price)} have no known order. Make them numbers, or an ordered "
            "Categorical."
        )
    part_worths = attributes.at_levels(coefficients.T)[term]  # levels by respondents
    # This is the numerator of the least-squares slope, whose sign is all that is needed.
    trend = (amounts - amounts.mean()) @ part_worths
    return trend > _FLAT * np.ptp(amounts)


def notes_on_prices(attributes: Attributes, coefficients: Array) -> list[str]:
    """Count, for each attribute that is named like a price, those who seem to like it higher."""
    notes = []
    for block in attributes.blocks:
        if not _is_price(block.tested):
            continue
        price = block.tested.name
        is_backwards = runs_backwards(attributes, coefficients, price)
        respondents = plural(is_backwards.sum(), "respondent")
        notes.append(
            f"The effect of {show(price)} runs backwards for {respondents} "
            f"({is_backwards.mean():.0%}): their utility rises with it. That is noise, or a price "
            f"read as quality. See backwards({show(price)})."
        )
    return notes


def _is_price(levels: Levels) -> bool:
    """Whether a term is a single attribute, named like a price, whose levels have an order."""
    if len(levels.variables) != 1 or not lexicon.PRICE_COLUMN.matches(levels.name):
        return False
    return _amounts(levels) is not None


def _amounts(levels: Levels) -> Array | None:
    """Return numbers that rise with a price's levels, if the data state their order.

    The labels may hold numbers, as "$25" does, or words such as "low" and "high". Failing those,
    the column may be an ordered Categorical.
    """
    labels = levels.labels.tolist()
    for read in (_first_number, _rank_of_word):
        amounts = np.array([read(label) for label in labels], float)
        if not np.isnan(amounts).any():
            return amounts
    if levels.variables[0].ordered:
        return np.arange(len(labels), dtype=float)
    return None


def _first_number(label: Hashable) -> float:
    numbers = numbers_in(label)
    return numbers[0] if numbers else np.nan


def _rank_of_word(label: Hashable) -> float:
    return lexicon.PRICE_LEVELS.get(str(label).casefold(), np.nan)
