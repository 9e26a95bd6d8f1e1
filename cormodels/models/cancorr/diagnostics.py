"""Checks of the data before the fit and of the solution after it, and their warnings."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import pandas as pd

from ...exceptions import DesignWarning
from ...formula import Contrasts, Levels
from ...heuristics.missing_codes import Extremes
from ...heuristics.weights import WeightedRows
from ...inference.sampling import SamplingDesign
from ...notices import warn
from ...phrasing import listing, plural, show
from ...tables.diagnostics import warn_of_codes, warn_of_spelt_gaps
from ...tables.limits import check_table_size, check_usable, check_varies, in_formula
from ...validation import Default
from .fit import CanCorrFit
from .sums import large_factor

# By the name of each numeric factor, its lowest and highest values.
NamedExtremes: TypeAlias = Mapping[str, Extremes]

# Distinct values are counted in only so many rows. Our judgement: that is quick, and enough to
# show whether a variable has few values or many.
_ROWS_FOR_DISTINCT_VALUES = 10_000

# Such as "12%", "$ 1,200" or "3,5 €".
_SIGN_OR_CURRENCY = r"[-+$€£]?"
_DIGITS = r"[\d.,]+"
_UNIT = r"[%€]?"
_NUMBER_AS_TEXT = rf"{_SIGN_OR_CURRENCY}\s*{_DIGITS}\s*{_UNIT}"
# Such as "2024-03-31", perhaps with a time after it.
_ISO_DATE = r"\d{4}-\d\d-\d\d"
# Text is taken for numbers if over this share of its distinct values look like them. Our
# judgement: a few words, such as "n/a", are often the very reason why it was read as text.
_SHARE_OF_NUMBERS = 0.5


# Whether weights are a table's counts or a survey's


def evidence_of_rows(
    values: Mapping[str, pd.Series], frame: pd.DataFrame, sampling: SamplingDesign
) -> WeightedRows:
    """Gather, from the factors' `values`, what tells an aggregated table from respondents' rows."""
    columns = [pd.DataFrame(column) for column in values.values()]
    patterns = pd.concat(columns, axis=1, ignore_index=True)
    n_distinct = patterns.iloc[:_ROWS_FOR_DISTINCT_VALUES].nunique()
    # In a table, each value comes with at least two of another variable's. So a variable with more
    # values than half the rows is a measurement, and then there are no cells to count.
    has_measurement = n_distinct.max() > max(sampling.n_rows / 2, 2)
    n_cells = 0 if has_measurement else math.prod(n_distinct.tolist())
    return WeightedRows(n_cells=n_cells, patterns=patterns, frame=frame, weights=sampling.weights)


def evidence_of_levels(x: Contrasts, y: Contrasts) -> WeightedRows:
    """Gather the same from chunks, of which only the levels are known. Numbers form no cells."""
    if x.widths or y.widths:
        n_cells = 0
    else:
        n_cells = math.prod(len(levels) for levels in [*x.levels.values(), *y.levels.values()])
    return WeightedRows(n_cells=n_cells, patterns=None, frame=None, weights=None)


# The categorical factors


def check_levels(
    x: Contrasts, y: Contrasts, *, sampling: SamplingDesign, missing: str, file_columns: set[str]
) -> None:
    """Refuse factors with too few levels or too many, and warn of levels that look mistaken."""
    levels_by_name = x.levels | y.levels
    for name, levels in levels_by_name.items():
        _warn_of_quantities_as_text(name, levels)

    n_levels = {name: len(levels) for name, levels in levels_by_name.items()}
    constant_factors = [name for name, count in n_levels.items() if count < 2]
    check_usable(n_levels, sampling, constant_factors)
    check_varies(list(levels_by_name.values()))
    exempt = large_factor(x, y)  # which has a limit of its own, since its table is diagonal
    for contrasts in (x, y):
        tabulated = [levels for name, levels in contrasts.levels.items() if name != exempt]
        check_table_size(tabulated, (), burt=True)

    # Whoever passes missing= expects gaps, and should hear if some are spelt out as answers.
    if not isinstance(missing, Default):
        variables = [levels.variables[0] for levels in levels_by_name.values()]
        warn_of_spelt_gaps(variables, file_columns)


def _warn_of_quantities_as_text(name: str, levels: Levels) -> None:
    """Warn where dates or numbers stored as text, such as ``12%``, are about to become dummies."""
    labels = levels.labels
    is_text = labels.dtype.kind in "OU"
    if levels.variables[0].declared or not is_text:
        return
    if len(labels) <= 2:  # one dummy correlates just as the two numbers would
        return

    texts = labels.astype(str)
    spelling = in_formula(name)
    if texts.str.match(_ISO_DATE).all():
        warn(
            "dates-as-text",
            f"{show(name)} holds dates as text, so each is a category.",
            mend=f"To analyse them as dates, write pd.to_datetime({spelling}) in the formula. If "
            f"you do mean categories, write C({spelling}).",
            place=[name],
        )
        return

    is_number = texts.str.fullmatch(_NUMBER_AS_TEXT)
    if is_number.mean() > _SHARE_OF_NUMBERS:
        examples = listing([*labels[~is_number], *labels[is_number]], 3)  # the culprits first
        warn(
            "numbers-as-text",
            f"{show(name)} holds text, {examples}, so each value is a category.",
            mend="If it should hold numbers, first take out any signs such as % or $. Then convert "
            f'it with pd.to_numeric(data[{show(name)}], errors="coerce"), which makes any other '
            f"text missing. If you do mean categories, write C({spelling}) in the formula.",
            place=[name],
        )


# The numeric factors


def warn_of_coded_numbers(
    chunks: Sequence[NamedExtremes], sampling: SamplingDesign, file_columns: set[str]
) -> None:
    """Warn of codes for no answer, such as 77 among ratings, from the extremes of each chunk."""
    for name in chunks[0]:
        extremes = Extremes.merge([chunk[name] for chunk in chunks])
        warn_of_codes(name, extremes, sampling, file_columns)


# The solution


def warn_of_collinearity(solution: CanCorrFit) -> None:
    """Name the columns that were left out, since the ones before them explain them."""
    for side, variates in solution.sides.items():
        if variates.rank == len(variates.names):
            continue
        dropped = variates.names.delete(variates.kept)
        warn(
            "collinear-columns",
            f"In the {side} set, {listing(dropped)} is constant or a combination of the columns "
            "before it. It adds nothing, so it gets weight 0, and the degrees of freedom do not "
            "count it. The correlations are the same without it.",
            place=dropped,
            category=DesignWarning,
        )


def warn_of_too_few_rows(solution: CanCorrFit) -> None:
    """Warn if the rows are too few for the correlations to mean anything.

    Centred columns of n rows lie in n - 1 dimensions. So sets of ranks p and q must share
    p + q - (n - 1) directions, and each of those is a correlation of 1.
    """
    n_rows = solution.sampling.nobs
    n_columns = solution.total_rank
    if n_columns < n_rows:
        return
    n_forced = min(n_columns - n_rows + 1, len(solution.rho))
    warn(
        "too-few-rows",
        f"There are too few rows for so many columns: {n_rows:,} rows and {n_columns:,} columns "
        f"force {plural(n_forced, 'correlation')} to 1, whatever the data, and there is no test.",
        mend="Use fewer variables, or more rows.",
        category=DesignWarning,
    )
