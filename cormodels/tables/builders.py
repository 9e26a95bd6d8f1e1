"""The tables that users ask for by name."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array, Data, PerRow
from ..exceptions import FormulaError
from ..formula import Formula, Levels, Term, category_index, parse, parse_terms
from ..phrasing import listing, show
from ..validation import DROP, choose
from .coding import code_rows
from .counting import count
from .indicator import Indicator
from .limits import MAX_CELLS
from .plan import Missing, Plan
from .sample import aligned, is_name
from .source import Source, as_frame
from .tally import Tally
from .units import Origin, Units

_MISSING: dict[str, Missing] = {"drop": "drop", "raise": "raise", "single": "keep"}


def missing_rule(missing: str) -> Missing:
    """Check a table's ``missing=``, and translate it for a `Plan`."""
    return choose("missing", missing, _MISSING)


def named(*arguments: PerRow) -> list[Hashable]:
    """Return the columns that ``weights=`` and the like name, which ``.`` leaves out."""
    return [argument for argument in arguments if is_name(argument)]


def two_sided(
    formula: str, source: Source, *arguments: PerRow, all_categorical: bool = True
) -> Formula:
    """Parse a formula that needs terms on both sides, and no variable on both."""
    known = {"row_names": source.row_names, "reserved": named(*arguments)}
    parsed = parse(
        formula, source.columns, **known, all_categorical=all_categorical, numbers=source.numbers
    )
    if not parsed.left:
        raise FormulaError(f"{show(formula)} needs a left side. Write 'response ~ a + b'.")
    left, right = ({p for term in side for p in term.parts} for side in (parsed.left, parsed.right))
    if both := sorted(left & right):
        raise FormulaError(f"{listing(both)} is on both sides of the formula. Keep it on one.")
    return parsed


def response_index(responses: Sequence[Levels]) -> pd.Index:
    """Label the columns of a concatenated table: plain levels, unless several terms are stacked."""
    if len(responses) > 1:
        return category_index(responses)
    return responses[0].labels.rename(responses[0].name)


def _terms(formula: str, source: Source, weights: PerRow = None) -> tuple[Term, ...]:
    return parse_terms(formula, source.columns, row_names=source.row_names, reserved=named(weights))


def _counts(table: Array, tally: Tally) -> Array:
    return np.rint(table).astype(np.int64) if tally.sample.whole else table


def indicator_table(formula: str, data: Data, *, missing: str = DROP) -> pd.DataFrame:
    """Build the indicator matrix: a row for each observation, a 0/1 column for each category.

    Parameters
    ----------
    formula : str
        The terms, as in ``"a + b:c"``. Every variable is categorical.
    data : DataFrame
        The observations.
    missing : {"drop", "single", "raise"}
        Drop incomplete rows with a warning, give each term a ``"(missing)"`` level, or refuse.

    Returns
    -------
    DataFrame
        Zeros and ones, with ``(term, level)`` columns. No model needs this table.
    """
    source = Source(data)
    plan = Plan(_terms(formula, source), missing=missing_rule(missing))
    terms, rows, sample = code_rows(plan, source.frame(plan.columns))
    sample.check()
    sizes = [len(term) for term in terms]
    if len(rows) * sum(sizes) > 10 * MAX_CELLS:
        raise ValueError(
            f"The indicator matrix would have {len(rows):,} rows and {sum(sizes):,} columns; the "
            f"limit is {10 * MAX_CELLS:,} cells. The models, and burt_table, do without it."
        )
    ones = np.zeros((len(rows), sum(sizes)), dtype=np.int64)
    np.put_along_axis(ones, Indicator(rows.codes, sizes, 1).positions(), 1, axis=1)
    table = pd.DataFrame(ones, rows.index, category_index(terms), copy=False)
    return table if ones.any(axis=0).all() else table.loc[:, ones.any(axis=0)]


def burt_table(
    formula: str, data: Data, *, weights: PerRow = None, missing: str = DROP
) -> pd.DataFrame:
    """Build the Burt table: every term cross-tabulated with every term.

    Parameters
    ----------
    formula : str
        The terms, as in ``"a + b"``.
    data : DataFrame, iterable of DataFrames or Dask DataFrame
        The observations.
    weights : str or array_like, optional
        Row weights, or the name of their column.
    missing : {"drop", "single", "raise"}
        As in `indicator_table`.

    Returns
    -------
    DataFrame
        Counts, indexed both ways by ``(term, level)``.
    """
    source = Source(data)
    plan = Plan(_terms(formula, source, weights), missing=missing_rule(missing), weights=weights)
    tally = count(plan, source)
    index = category_index(tally.terms)
    return pd.DataFrame(_counts(tally.burt, tally), index, index)


def concatenated_table(
    formula: str, data: Data, *, weights: PerRow = None, missing: str = DROP
) -> pd.DataFrame:
    """Stack the cross-tables of each right-hand term with the response.

    Parameters
    ----------
    formula : str
        As in ``"y ~ a + b:c"``.
    data : DataFrame, iterable of DataFrames or Dask DataFrame
        The observations.
    weights : str or array_like, optional
        Row weights, or the name of their column.
    missing : {"drop", "single", "raise"}
        As in `indicator_table`.

    Returns
    -------
    DataFrame
        Counts, with a ``(term, level)`` row for each right-hand category and a column for each
        level of the response.
    """
    source = Source(data)
    parsed = two_sided(formula, source, weights)
    plan = Plan(
        parsed.right, parsed.left, burt=False, missing=missing_rule(missing), weights=weights
    )
    tally = count(plan, source)
    counts = _counts(tally.cross, tally)
    return pd.DataFrame(counts, category_index(tally.terms), response_index(tally.responses))


def pick_any_table(
    formula: str, data: Data, *, groups: PerRow, weights: PerRow = None, missing: str = DROP
) -> pd.DataFrame:
    """Count pick-any answers into a table that remembers its respondents.

    `CA` then takes respondents, not ticks, as the units of its standard errors and bootstrap.
    The table still remembers them when it is transposed, or cut to some rows or columns.

    Parameters
    ----------
    formula : str
        As in ``"brand ~ attribute"``, which puts attributes in the rows.
    data : DataFrame
        A row for each tick: a respondent linking an attribute to a brand.
    groups : str or array_like
        The respondent of each row.
    weights : str or array_like, optional
        Row weights. Where the data list every pair, name the 0/1 column of ticks here.
    missing : {"drop", "single", "raise"}
        As in `indicator_table`.

    Returns
    -------
    DataFrame
        How often each attribute was linked to each brand.
    """
    source = Source(data)
    parsed = two_sided(formula, source, weights, groups)
    rule = missing_rule(missing)
    plan = Plan(parsed.right, parsed.left, burt=False, missing=rule, weights=weights, groups=groups)
    tally = count(plan, source)
    if tally.rows is None or tally.rows.groups is None:
        raise ValueError("groups= must say which respondent gave each row.")
    origin = Origin("pick-any")
    origin.labels = response_index(tally.terms), response_index(tally.responses)
    heights, widths = ([len(term) for term in side] for side in (tally.terms, tally.responses))
    origin.units = Units.of_rows(tally.rows, heights, widths, tally.sample.whole)
    table = pd.DataFrame(_counts(tally.cross, tally), *origin.labels)
    table.attrs[Origin.KEY] = origin
    return table


def double(frame: pd.DataFrame, maximum: Any = 1, *, minimum: Any = 0) -> pd.DataFrame:
    """Double yes/no or rating data: each column becomes its positive and its negative pole.

    Correspondence analysis of the doubled table does not depend on the direction of a scale.

    Parameters
    ----------
    frame : DataFrame
        Numbers from `minimum` to `maximum`, or booleans.
    maximum, minimum : float, or one for each column
        The ends of the scale: ``maximum=100`` for percentages, ``minimum=1, maximum=5`` for
        five-point ratings.

    Returns
    -------
    DataFrame
        The columns ``"x+"`` (x - minimum) and ``"x-"`` (maximum - x), for each column x.
    """
    frame = as_frame(frame)
    if text := [c for c, dtype in frame.infer_objects().dtypes.items() if dtype.kind not in "iufb"]:
        raise ValueError(
            f"Only numbers can be doubled, but {listing(text)} holds something else. Move row "
            "labels to the index with set_index, and recode yes/no as 1/0."
        )
    low, high = (
        np.full(frame.shape[1], end, dtype=float)
        if np.isscalar(end)
        else aligned(end, frame.columns, name).to_numpy(dtype=float)
        for name, end in (("minimum", minimum), ("maximum", maximum))
    )
    values = frame.astype(float).to_numpy()
    for i, j in np.argwhere(~((values >= low) & (values <= high)))[:1]:
        is_gap = np.isnan(values[i, j])
        mend = "Fill it in, or drop the row." if is_gap else "Set maximum= and minimum=."
        raise ValueError(
            f"Row {show(frame.index[i])}, column {show(frame.columns[j])} is {values[i, j]:g}, "
            f"outside the scale {low[j]:g} to {high[j]:g}. {mend}"
        )
    poles = np.stack([values - low, high - values], axis=2).reshape(len(frame), -1)
    poles = poles.astype(np.int64) if np.all(poles % 1 == 0) else poles
    table = pd.DataFrame(poles, frame.index, [f"{c}{pole}" for c in frame.columns for pole in "+-"])
    table.attrs[Origin.KEY] = Origin("doubled")
    return table
