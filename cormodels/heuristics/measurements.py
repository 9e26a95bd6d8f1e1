"""Numbers that are measurements, such as ages and wages, and not the codes of answers."""

import re

import numpy as np
import pandas as pd

from ..aliases import Array
from . import lexicon
from .frequencies import MOST_SCALE_POINTS, MOST_WAVES, Frequencies
from .missing_codes import Extremes, find_codes
from .quantities import numbers_in

# A small design, such as 16 profiles, may well show a level only once or twice.
FEWEST_ID_LEVELS = 20
_FEWEST_BEYOND_SCALE = MOST_SCALE_POINTS + 1  # more than a rating scale or a list of bands has

# Fewer distinct values than these are what a handful of people give to any question.
_FEWEST_MEASURED = 7
_FEWEST_AGES = 5  # where the heading says so too
_MOST_ROWS_PER_VALUE = 3  # which allows for people who answered two or three times
_MOST_PEOPLE_PER_VALUE = 2  # where the counts show how often they answered

_LEAST_SHARE_OF_AMOUNTS = 0.8  # of the distinct texts; the others may be such as "about thirty"
_LEAST_SHARE_OF_CODES_USED = 0.6
_HIGHEST_FIRST_CODE = 3  # a small sample may lack the first two
# Neighbouring ages are about as common as each other, and neighbouring regions need not be. This is
# the correlation between the counts of neighbours, which for 20 codes has a standard error of 0.22.
_LEAST_SMOOTHNESS = 0.45

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")  # "12.5", but not a code such as "007"
_AMOUNT = re.compile(r"\W*\d+([.,]\d+)* ?\D{0,3}")  # "70,5", "$1,200" or "70.5 kg"
# The same with a longer unit, as in "34 years" or "EUR 1 200", but again no "007".
_AMOUNT_WITH_UNIT = re.compile(r"(\W*|[A-Z]{3} )(?!0\d)\d+([.,'\s]\d+)*(\s?[^\d\s]{1,7})?")


def has_too_many_levels(n_levels: int, *, n_rows: int, nobs: float) -> bool:
    """Whether so many levels mean an id or a measurement: under two observations for each."""
    if n_levels < FEWEST_ID_LEVELS:
        return False
    return n_levels == n_rows or n_levels > nobs / 2


def looks_measured(name: str, values: pd.Index, n_levels: int) -> bool:
    """Whether a variable's distinct values are many quantities, such as ages, and not codes."""
    fewest = _FEWEST_BEYOND_SCALE if lexicon.AGE_COLUMN.matches(name) else FEWEST_ID_LEVELS
    if n_levels < fewest:
        return False
    if values.dtype.kind in "iufmM":
        return True
    return all(_PLAIN_NUMBER.fullmatch(str(value)) for value in values)


def is_seldom_repeated(values: pd.Index, *, nobs: float) -> bool:
    """Whether a small sample's distinct values are measurements or ids, since few of them recur.

    As in a large sample, there are under two observations for each. The points of a rating scale
    are categories all the same, and so are words, unless each row has its own.
    """
    nobs = round(nobs)
    if len(values) < _FEWEST_MEASURED or len(values) <= nobs / 2:
        return False
    if len(values) >= nobs:
        return True
    if values.dtype.kind in "iuf":
        is_scale = np.all(values % 1 == 0) and values.max() - values.min() < MOST_SCALE_POINTS
        return not is_scale
    return values.dtype.kind in "mM" or all(_AMOUNT.fullmatch(str(value)) for value in values)


def why_measured(answers: Frequencies, heading: str) -> str | None:
    """Give the reason to take a column of a survey for measurements, if there is one."""
    if _holds_weights(answers):
        return "It is named as a weight, and holds fractions."
    if answers.n_values < _FEWEST_AGES:
        return None
    amounts = _amounts(answers)
    if amounts is None:
        return None

    numbers, counts = amounts
    span = f"{answers.n_values:,} different numbers, from {numbers[0]:.10g} to {numbers[-1]:.10g}"
    is_real = ~np.isin(numbers, find_codes(Extremes.of(numbers, counts)))
    numbers = numbers[is_real]
    counts = counts[is_real]
    if lexicon.AGE_COLUMN.matches(heading) and _are_ages(numbers, counts):
        return f"It is named as an age, and holds {span}."
    if _are_measured(numbers, counts, heading):
        return f"It holds {span}, which are too many or too uneven for a rating scale."
    return None


def _holds_weights(answers: Frequencies) -> bool:
    """Whether numbers are survey weights, which take few values where there are few strata."""
    if answers.column.dtype.kind != "f" or not lexicon.WEIGHT_COLUMN.matches(answers.heading):
        return False
    numbers = answers.values.to_numpy(dtype=float)
    return bool(np.any(numbers != numbers.round()))


def _amounts(answers: Frequencies) -> tuple[Array, Array] | None:
    """Return the distinct numbers, rising, and their counts. They may be typed, as "70 kg" is."""
    if answers.is_numeric:
        numbers = answers.values.to_numpy(dtype=float)
    else:
        numbers = np.array([_amount_in(text) for text in answers.texts])
    is_number = np.isfinite(numbers)
    if is_number.mean() < _LEAST_SHARE_OF_AMOUNTS:
        return None
    distinct, position = np.unique(numbers[is_number], return_inverse=True)
    return distinct, np.bincount(position, answers.counts[: len(numbers)][is_number])


def _amount_in(text: str) -> float:
    numbers = numbers_in(re.sub(r"\s", "", text)) if _AMOUNT_WITH_UNIT.fullmatch(text) else []
    return numbers[0] if numbers else np.nan


def _are_ages(numbers: Array, counts: Array) -> bool:
    """Whether numbers are years, and neither the codes of age bands nor the bands' midpoints."""
    if len(numbers) < _FEWEST_AGES or numbers[-1] <= _FEWEST_BEYOND_SCALE:
        return False
    return len(numbers) >= _FEWEST_BEYOND_SCALE or _are_seldom_shared(counts)


def _are_measured(numbers: Array, counts: Array, heading: str) -> bool:
    """Whether distinct numbers are too many or too irregular to be a question's answers."""
    if len(numbers) < _FEWEST_MEASURED or _is_scale(numbers):
        return False
    if counts.mean() < 2:
        return True
    are_whole = bool(np.all(numbers == numbers.round()))
    if are_whole and lexicon.CODED_COLUMN.matches(heading):
        return False
    if are_whole and _run_from_one(numbers):
        return len(numbers) >= FEWEST_ID_LEVELS and _smoothness(counts) > _LEAST_SMOOTHNESS
    return len(numbers) >= _FEWEST_BEYOND_SCALE or _are_seldom_shared(counts)


def _are_seldom_shared(counts: Array) -> bool:
    """Whether few people have each value. If all answered in waves, those divide every count."""
    n_waves = int(np.gcd.reduce(counts.astype(int)))
    if n_waves > MOST_WAVES:  # as in a balanced design
        n_waves = 1
    return bool(counts.mean() <= max(_MOST_ROWS_PER_VALUE, _MOST_PEOPLE_PER_VALUE * n_waves))


def _is_scale(numbers: Array) -> bool:
    """Whether rising numbers lie on a few even steps, as 1 to 7 do, or 0, 10, ... 100."""
    smallest_step = np.diff(numbers).min()
    steps = (numbers - numbers[0]) / smallest_step
    return bool(np.allclose(steps, steps.round()) and steps[-1].round() < MOST_SCALE_POINTS)


def _run_from_one(numbers: Array) -> bool:
    """Whether whole numbers are most of 1, 2, ..., as the codes of a long list of answers are."""
    starts_low = 0 <= numbers[0] <= _HIGHEST_FIRST_CODE
    are_mostly_used = len(numbers) >= _LEAST_SHARE_OF_CODES_USED * numbers[-1]
    return starts_low and (are_mostly_used or numbers[-1] < FEWEST_ID_LEVELS)


def _smoothness(counts: Array) -> float:
    """Return the correlation between the counts of neighbouring values."""
    deviations = counts - counts.mean()
    if not deviations.any():
        return 0.0
    return float(deviations[1:] @ deviations[:-1] / (deviations @ deviations))
