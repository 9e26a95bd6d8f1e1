"""The rows of a cross-tab that are rates, shares or averages, and no counts.

Four kinds of evidence are weighed. A row may be the ratio of other rows. It may have decimals where
the others are whole. A total may leave it out. And its label may name a unit, or a statistic.

A ratio with enough digits settles the question, and so does a unit such as "(%)". Any other sign
has an innocent cause too: a few small numbers may equal a ratio by chance, one region may be
weighted, a total may leave out "Don't know", and "Standard rate" may be a kind of tax. So it takes
two such signs, and one alone is only a doubt. So is a last row of small numbers that stays level
while the columns differ much in size.

Each private function looks at rows, and is run on the transposed table for the columns.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..aliases import Array
from . import lexicon
from .totals import chance_of_agreeing, find_subtotals, looks_like_percentages

_SCALES = (1, 100, 1_000, 10_000, 100_000)  # a rate is given per so many

# The search for ratios takes time cubic in the number of rows. More columns would add no certainty.
_MOST_ROWS_SEARCHED = 80
_MOST_COLUMNS_COMPARED = 20
_MOST_DECIMALS = 6  # a spreadsheet's further digits need not agree

# How rarely counts may agree with some ratio or sum by chance. For a verdict, it is divided by
# the number that were tried, as in Bonferroni's correction.
_UNLIKELY = 1e-3

_FEWEST_ROWS_OF_COUNTS = 2
_FEWEST_WHOLE_CELLS = 4  # with one decimal, weighted counts are all whole once in 10,000 times
_FLOATING_ERROR = 1e-6

# A row that does not grow with its columns. These are our judgement.
_FEWEST_COLUMNS_FOR_LEVEL = 3
_LEAST_RATIO_OF_SIZES = 2  # of the largest column to the smallest
_LEAST_TIMES_SMALLER = 5  # than every other row


class RateRows(NamedTuple):
    """The rows that are no counts, and those that may be none, each with the evidence in words."""

    sure: dict[int, str]
    doubtful: dict[int, str]


class _RowSigns(NamedTuple):
    """What each row shows by itself."""

    has_unit: Array  # its label says "(%)" or "per 1,000"
    has_word: Array  # its label has a unit, or says "rate" or the like
    is_summary: Array  # it is labelled as a total, a net or a base
    is_fractional: Array  # it has decimals or negative numbers, beside a block of whole counts

    @property
    def is_suspect(self) -> Array:
        return self.has_word | self.is_fractional


def find_rates(
    table: Array, row_names: Sequence[str], column_names: Sequence[str], *, is_unknown: Array
) -> tuple[RateRows, RateRows]:
    """Return the rates among the rows, and among the columns.

    NaN is an empty cell, unless it `is_unknown`: a total holds those counts, so it is no plain sum.
    """
    fractional_rows, fractional_columns = _beside_whole_block(table)
    row_signs = _read_signs(row_names, fractional_rows)
    column_signs = _read_signs(column_names, fractional_columns)
    return (
        _weigh(table, row_names, row_signs, across=column_signs, is_unknown=is_unknown),
        _weigh(table.T, column_names, column_signs, across=row_signs, is_unknown=is_unknown.T),
    )


def _read_signs(names: Sequence[str], is_fractional: Array) -> _RowSigns:
    def matching(words: lexicon.Words) -> Array:
        return np.array([words.matches(name) for name in names], bool)

    has_unit = matching(lexicon.RATE_UNIT)
    has_word = has_unit | matching(lexicon.RATE)
    is_summary = (matching(lexicon.SUMMARY) | matching(lexicon.BASE)) & ~has_word

    # A sign tells a row from the counts only if there are counts without it.
    def if_exceptional(has_sign: Array) -> Array:
        n_without = (~has_sign & ~is_summary).sum()
        return has_sign & ~is_summary & (n_without >= _FEWEST_ROWS_OF_COUNTS)

    return _RowSigns(
        has_unit=if_exceptional(has_unit),
        has_word=if_exceptional(has_word) | if_exceptional(has_unit),
        is_summary=is_summary,
        is_fractional=if_exceptional(is_fractional),
    )


def _weigh(
    table: Array, names: Sequence[str], signs: _RowSigns, *, across: _RowSigns, is_unknown: Array
) -> RateRows:
    """Put the evidence on each row together."""
    is_compared = ~across.is_suspect  # where a row crosses a column of rates, it holds no count
    is_complete = ~is_unknown[~signs.is_suspect].any(axis=0)
    is_part, is_outside = _parts_of_total(table[:, is_compared & is_complete], signs)
    table = table[:, is_compared]
    ratios = _find_ratios(table, names, signs, is_doubted=signs.is_suspect | is_outside)

    rates = RateRows(sure={}, doubtful={})
    is_candidate = signs.is_suspect | is_outside
    is_candidate[list(ratios)] = True
    for row in np.flatnonzero(is_candidate & ~is_part & ~signs.is_summary).tolist():
        evidence = _evidence_on(row, ratios.get(row), signs, is_outside=is_outside[row])
        if row in ratios and ratios[row].is_beyond_chance:
            rates.sure[row] = evidence[0]
        elif signs.has_unit[row] or len(evidence) > 1:
            rates.sure[row] = " and ".join(evidence)
        elif not signs.has_word[row] or _is_small(table, row):
            rates.doubtful[row] = evidence[0]

    last = len(table) - 1
    is_settled = is_candidate[last] or is_part[last] or signs.is_summary[last]
    is_counted = ~is_candidate & ~signs.is_summary
    if not is_settled and _last_stays_level(table[is_counted][:, ~across.is_summary[is_compared]]):
        rates.doubtful[last] = "stays level while the counts beside it grow, as a rate does"

    if (~signs.is_summary).sum() - len(rates.sure) < _FEWEST_ROWS_OF_COUNTS:
        return RateRows(sure={}, doubtful={})  # it is a table of rates, and not one with rates
    return rates


def _evidence_on(
    row: int, ratio: "_Ratio | None", signs: _RowSigns, *, is_outside: bool
) -> list[str]:
    """Put in words each sign of a rate that a row shows, the strongest first."""
    evidence = []
    if ratio is not None:
        evidence.append(f"is a ratio of {ratio.numerator!r} to other counts")
    if signs.has_word[row]:
        evidence.append("is labelled like a rate")
    if signs.is_fractional[row]:
        evidence.append("has decimals or negative numbers among whole counts")
    if is_outside:
        evidence.append("is no part of the total")
    return evidence


def _is_small(table: Array, row: int) -> bool:
    """Whether a row could be percentages, in a table that has larger numbers."""
    numbers = np.nan_to_num(table)
    return bool(numbers[row].max(initial=0) <= 100 < numbers.max(initial=0))


def _last_stays_level(table: Array) -> bool:
    """Whether the last row is small, and about the same in columns of very different sizes.

    A rare category grows with its columns, as all counts do. A percentage or a mean does not.
    """
    if len(table) <= _FEWEST_ROWS_OF_COUNTS or table.shape[1] < _FEWEST_COLUMNS_FOR_LEVEL:
        return False
    row = table[-1]
    others = np.nan_to_num(table[:-1])
    sizes = others.sum(axis=0)
    if not (row > 0).all() or not (sizes > 0).all() or not _is_small(table, -1):
        return False
    is_far_smaller = _LEAST_TIMES_SMALLER * row.sum() <= others.sum(axis=1).min()
    if not is_far_smaller or sizes.max() < _LEAST_RATIO_OF_SIZES * sizes.min():
        return False

    # As Poisson counts, the row must be no more uneven than chance makes it on average, and be far
    # likelier with one mean for all columns than with means in proportion to their sizes.
    is_level = row.var(ddof=1) <= row.mean()
    log_likelihood_ratio = row @ np.log(sizes / sizes.mean())
    return bool(is_level and log_likelihood_ratio < np.log(_UNLIKELY))


# ---- Decimals among whole counts


def _beside_whole_block(table: Array) -> tuple[Array, Array]:
    """Mark the fewest rows and columns without which all the cells are whole and not negative.

    None is marked unless what remains is at least half of the rows and half of the columns.
    """
    numbers = np.nan_to_num(table)
    is_odd = (np.abs(numbers - numbers.round()) > _FLOATING_ERROR) | (numbers < 0)
    no_rows = np.zeros(table.shape[0], bool)
    no_columns = np.zeros(table.shape[1], bool)

    # Among percentages, whole numbers only show that a base was a round one. Halving the table
    # takes account of a total, which doubles the sums.
    if any(map(looks_like_percentages, (numbers, numbers.T, numbers / 2, numbers.T / 2))):
        return no_rows, no_columns

    # There may be rates in both directions. Then the rows that are mostly odd go first, and the
    # columns take what they leave; or the other way round.
    choices = []
    for rows in (no_rows, is_odd.mean(axis=1) > 0.5):
        choices.append((rows, is_odd[~rows].any(axis=0)))
    for columns in (no_columns, is_odd.mean(axis=0) > 0.5):
        choices.append((is_odd[:, ~columns].any(axis=1), columns))

    best = (no_rows, no_columns)
    most_whole_cells = _FEWEST_WHOLE_CELLS - 1
    for rows, columns in choices:
        n_whole_cells = int(np.count_nonzero(numbers[np.ix_(~rows, ~columns)]))  # 0 proves nothing
        if n_whole_cells > most_whole_cells and max(rows.mean(), columns.mean()) <= 0.5:
            best = (rows, columns)
            most_whole_cells = n_whole_cells
    return best


# ---- A total that a row is no part of


def _parts_of_total(table: Array, signs: _RowSigns) -> tuple[Array, Array]:
    """Mark the rows that a grand total surely holds, and the few that it leaves out."""
    none = np.zeros(len(table), bool)
    if table.shape[1] < 2 or len(table) > _MOST_ROWS_SEARCHED:
        return none, none
    numbers = np.nan_to_num(table)
    total = int(np.where(signs.is_suspect, -np.inf, numbers.sum(axis=1)).argmax())
    may_be_part = ~signs.is_summary & ~find_subtotals(table, signs.is_summary)
    may_be_part[total] = False

    def miss(is_part: Array) -> float:
        return float(np.abs(numbers[total] - numbers[is_part].sum(axis=0)).max())

    choices = list(_choices_of_parts(may_be_part, signs.is_suspect, total))
    is_part = min(choices, key=miss)
    are_whole = _last_digit(numbers[is_part]) == 1  # rounded parts may add up exactly by chance
    is_exact = are_whole and miss(is_part) < _FLOATING_ERROR
    rounding = (is_part.sum() + 1) / 2 * _last_digit(numbers[total])
    if not is_exact and miss(may_be_part) <= rounding:  # small rows may be in it or not
        return may_be_part & (numbers.max(axis=1) > 2 * rounding), none

    is_outside = may_be_part & ~is_part
    chance = chance_of_agreeing(numbers[total], numbers[is_part].sum(axis=0))
    is_no_chance = signs.is_summary[total] or chance < _UNLIKELY / len(choices)
    # The total of a few of the rows is a subtotal, and the rows outside it are counts too.
    is_grand = is_part.sum() >= max(2, 2 * (is_outside & ~signs.is_suspect).sum() + 1)
    if miss(is_part) <= rounding and is_no_chance and is_grand:
        return is_part & numbers.any(axis=1), is_outside
    return none, none


def _choices_of_parts(may_be_part: Array, is_suspect: Array, total: int) -> Iterator[Array]:
    """Yield the sets of rows that a total may sum, the largest first."""
    positions = np.arange(len(may_be_part))
    for is_part in (may_be_part, may_be_part & ~is_suspect):
        yield is_part
        yield is_part & (positions < total)
        for row in np.flatnonzero(is_part):
            yield is_part & (positions != row)


def _last_digit(numbers: Array) -> float:
    """Return the unit to which numbers seem to be rounded, such as 0.1."""
    for n_decimals in range(_MOST_DECIMALS):
        if np.allclose(numbers, numbers.round(n_decimals), rtol=1e-12, atol=1e-9):
            return 10.0**-n_decimals
    return 10.0**-_MOST_DECIMALS


# ---- A row that is the ratio of others


class _Quotients(NamedTuple):
    """All the ratios that are tried, one in each row."""

    values: Array
    numerator: Array  # the row that is divided
    uses: Array  # (n_ratios, n_rows): the rows that it is made of


class _Ratio(NamedTuple):
    """The name of the row that is divided, and whether chance is ruled out over all those tried."""

    numerator: str
    is_beyond_chance: bool


def _find_ratios(
    table: Array, names: Sequence[str], signs: _RowSigns, *, is_doubted: Array
) -> dict[int, _Ratio]:
    """Return the rows that are a ratio of others, to their last digit."""
    table = table[:, :_MOST_COLUMNS_COMPARED]
    if table.shape[1] < 2 or len(table) > _MOST_ROWS_SEARCHED:
        return {}
    quotients = _quotients(table, is_summed=~is_doubted & ~signs.is_summary)
    last_digits = np.array([_last_digit(np.nan_to_num(row)) for row in table])

    # If r = a / b, then b = a / r too. The rate is the one with other evidence, or more decimals,
    # or smaller numbers. So that one is tried first, and then explains no other.
    order = np.lexsort((np.nansum(table, axis=1), last_digits, ~is_doubted))
    is_usable = np.ones(len(quotients.values), bool)
    n_tried = len(table) * len(quotients.values) * len(_SCALES)
    ratios = {}
    for row in order[~signs.is_summary[order]].tolist():
        chance = _chance_of_hitting(table[row], last_digits[row])
        is_beyond_chance = n_tried * chance < _UNLIKELY
        # Small weighted counts and percentages are often near a ratio, so they need more than that.
        is_telling = chance < _UNLIKELY and (is_doubted[row] or last_digits[row] == 1)
        if not (is_beyond_chance or is_telling):
            continue

        is_tried = is_usable & ~quotients.uses[:, row]
        match = _first_match(table[row], quotients.values, is_tried, last_digits[row])
        if match is not None:
            numerator = names[quotients.numerator[match]]
            ratios[row] = _Ratio(numerator, is_beyond_chance)
            is_usable &= ~quotients.uses[:, row]
    return ratios


def _quotients(table: Array, *, is_summed: Array) -> _Quotients:
    """Divide each row by each other, by its sum with each other, and by the sums from the top.

    Its relative change from each other row is tried too.
    """
    n_rows = len(table)
    single = np.eye(n_rows, dtype=bool)
    first, second = np.nonzero(~single)
    in_pair = single[first] | single[second]
    in_sum = np.tri(n_rows, dtype=bool) & is_summed
    sums = np.where(is_summed[:, None], np.nan_to_num(table), 0).cumsum(axis=0)
    top, last = np.nonzero(np.broadcast_to(is_summed, (n_rows, n_rows)))

    with np.errstate(divide="ignore", invalid="ignore"):
        values = [
            table[first] / table[second],
            table[first] / (table[first] + table[second]),
            table[first] / table[second] - 1,
            table[top] / sums[last],
        ]
    return _Quotients(
        values=np.concatenate(values),
        numerator=np.concatenate([first, first, first, top]),
        uses=np.concatenate([in_pair, in_pair, in_pair, single[top] | in_sum[last]]),
    )


def _chance_of_hitting(row: Array, last_digit: float) -> float:
    """Return at most how often counts of this size would round to given values in every column.

    A Poisson count with mean m has a density of at most about 1 / sqrt(2 pi m). Values that recur
    count once, since the columns may be alike.
    """
    values = np.unique(np.abs(row[~np.isnan(row)]))
    values = values[values > 0]
    if len(values) < 2:
        return 1.0
    chances = last_digit / np.sqrt(2 * np.pi * values)
    return float(chances.clip(max=1).prod())


def _first_match(row: Array, quotients: Array, is_tried: Array, last_digit: float) -> int | None:
    """Return the first of the quotients that, on some scale, rounds to a row's known numbers."""
    rounding = last_digit / 2 + _FLOATING_ERROR
    for scale in _SCALES:
        candidates = np.flatnonzero(is_tried)
        for column in np.flatnonzero(~np.isnan(row)):
            agrees = np.abs(scale * quotients[candidates, column] - row[column]) <= rounding
            candidates = candidates[agrees]
        if len(candidates):
            return int(candidates[0])
    return None
