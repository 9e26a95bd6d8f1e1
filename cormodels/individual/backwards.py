"""Respondents whose utility rises with a price."""

import re
from collections.abc import Hashable

import numpy as np

from ..aliases import Array
from ..formula import Levels, Term
from ..heuristics import lexicon
from ..heuristics.quantities import numbers_in
from ..partworths.attributes import Attributes
from ..partworths.importance import Importance
from ..partworths.varied import VariedAttribute
from ..phrasing import Wording, plural, show, suggest

# A trend under this share of the range of prices is the rounding error of a flat line.
_FLAT = 1e-9
# Even if nobody minds the price, noise turns only about half of the slopes upwards. Our judgement
# leaves some room above that.
_MOST_BY_NOISE = 0.75
# Such as linear(log(price)) and linear(price / 100).
_RISING_CURVE = re.compile(r"linear\(((np\.)?(log\w*|sqrt)\([\w ]+\)|\w+ ?[/*] ?[\d.]+)\)")


def runs_backwards(importance: Importance, coefficients: Array, price: Hashable) -> Array:
    """Mark the respondents whose utility trends upwards with a price, over all of its terms.

    `coefficients` has a row for each respondent.
    """
    attributes = importance.attributes
    attribute = _find_attribute(importance, str(price))
    amounts = _amounts(attributes.levels[attribute.terms[0]])
    if amounts is None:
        raise ValueError(
            f"The levels of {show(price)} have no known order, so it is not clear which is dearer. "
            "Replace them by their amounts, or make the column an ordered Categorical with the "
            "cheapest level first. Then fit again."
        )
    amounts = amounts[attribute.cells[:, 0]]
    # This gives the numerator of the least-squares slope, whose sign is all that is needed.
    deviations = amounts - amounts.mean()
    trend = np.zeros(len(coefficients))
    for t, levels in zip(attribute.terms, attribute.cells.T, strict=True):
        trend += _trend(attributes, t, coefficients.T, np.bincount(levels, deviations))
    return trend > _FLAT * np.ptp(amounts)


def _trend(attributes: Attributes, t: int, coefficients: Array, multipliers: Array) -> Array:
    """Sum one term's part-worths, each times its multiplier. The multipliers sum to zero."""
    block = attributes.blocks[t]
    if block.levels.linear is None:
        return multipliers @ attributes.at_levels(coefficients)[t]
    # A number may have thousands of values, so they are summed before they meet the respondents.
    by_coefficient = multipliers @ block.at(block.levels).matrix(len(block))
    return by_coefficient @ coefficients[attributes.spans[t]]


def _find_attribute(importance: Importance, name: str) -> VariedAttribute:
    """Find an attribute by the name of one of its terms, or by the column that it is made of."""
    terms = importance.attributes.terms
    for attribute in importance.varied:
        for t in attribute.terms:
            columns = [str(column) for factor in terms[t].factors for column in factor.columns]
            if name != terms[t].name and columns != [name]:
                continue
            if attribute.is_dummy_coded:  # the others are no amounts of this one
                return _term_alone(importance, t)
            return attribute
    raise ValueError(
        f"The model has no term {show(name)}. {suggest(name, importance.attributes.names)}"
    )


def _term_alone(importance: Importance, t: int) -> VariedAttribute:
    levels = importance.attributes.levels[t]
    return VariedAttribute(levels.name, [t], np.arange(len(levels))[:, None], is_dummy_coded=False)


def notes_on_prices(importance: Importance, coefficients: Array) -> list[str]:
    """Count, for each column that is named like a price, those who seem to like it higher."""
    attributes = importance.attributes
    prices = []
    for term, levels in zip(attributes.terms, attributes.levels, strict=True):
        if _is_price(term, levels):
            prices.append(str(term.factors[0].columns[0]))

    notes = []
    for price in dict.fromkeys(prices):
        is_backwards = runs_backwards(importance, coefficients, price)
        if is_backwards.any():
            notes.append(_note_on_price(price, is_backwards))
    return notes


def _note_on_price(price: str, is_backwards: Array) -> str:
    respondents = f"{plural(is_backwards.sum(), 'respondent')} ({is_backwards.mean():.0%})"
    if is_backwards.mean() > _MOST_BY_NOISE:
        return (
            f"Utility rises with {show(price)} for {respondents}. That is odd for a price. Check "
            "that the answers were read the right way round, and consider whether people took a "
            "high price as a sign of quality."
        )
    return (
        f"The effect of {show(price)} runs backwards for {respondents}: their utility rises with "
        "it. That may be chance, or they may take a high price as a sign of quality."
        + Wording(f" To see who they are, call backwards({show(price)}).", "")
    )


def _is_price(term: Term, levels: Levels) -> bool:
    """Whether a term is one column that is named like a price, and whose levels have an order.

    A term that is computed, such as ``1 / price``, may fall as the price rises. Only the usual
    curves are sure to rise.
    """
    factor = term.factors[0]
    if len(term.factors) > 1 or len(factor.columns) > 1:
        return False
    column = str(factor.columns[0])
    if not lexicon.PRICE_COLUMN.matches(column) or lexicon.DISCOUNT_COLUMN.matches(column):
        return False
    rises_with_it = factor.name == column or _RISING_CURVE.fullmatch(factor.name)
    return bool(rises_with_it) and _amounts(levels) is not None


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
