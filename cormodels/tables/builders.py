"""The tables of counts that users ask for by name."""

from dataclasses import replace

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array, Data, PerRow
from ..formula import Formula, category_index, parse_terms
from ..inference.sampling import SamplingDesign
from ..phrasing import option
from ..validation import DROP
from .coding import code_rows
from .counting import count
from .indicator import Indicator
from .limits import MAX_CELLS
from .plan import Plan, missing_rule, parse_two_sided
from .preparation import SamplingArguments
from .source import Source
from .tally import level_index
from .tick_boxes import side_of_table, ticks_as_weights, warn_of_listed_pairs, with_blanks_unticked
from .units import Origin, Units

# It takes 8 GB. No model copies it, so it may be larger than a table that is to be analysed.
_MOST_INDICATOR_CELLS = 10 * MAX_CELLS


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

    See Also
    --------
    burt_table : Its cross-products, which are counted without building it.

    Examples
    --------
    >>> import cormodels as cm
    >>> import pandas as pd
    >>> data = pd.DataFrame({"pet": ["cat", "dog", "cat"], "home": ["flat", "house", "house"]})
    >>> print(cm.indicator_table("pet + home", data))
    term  pet     home
    level cat dog flat house
    0       1   0    1     0
    1       0   1    0     1
    2       1   0    0     1
    """
    source = Source(data)
    terms = parse_terms(formula, source.columns, row_names=source.row_names)
    plan = Plan(terms, missing=missing_rule(missing))
    levels, rows, sampling = code_rows(plan, source.frame(plan.columns))
    sampling.check_rows()

    sizes = [len(term) for term in levels]
    n_columns = sum(sizes)
    if len(rows) * n_columns > _MOST_INDICATOR_CELLS:
        raise ValueError(
            f"The indicator matrix would have {len(rows):,} rows and {n_columns:,} columns; the "
            f"limit is {_MOST_INDICATOR_CELLS:,} cells. Pass the data straight to cm.mca or "
            "cm.burt_table, which do not need this matrix."
        )
    matrix = np.zeros((len(rows), n_columns), dtype=np.int64)
    positions = Indicator(rows.codes, sizes, largest_pack=1).positions()
    np.put_along_axis(matrix, positions, 1, axis=1)

    table = pd.DataFrame(matrix, rows.index, category_index(levels), copy=False)
    occurs = matrix.any(axis=0)
    return table if occurs.all() else table.loc[:, occurs]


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
        Counts, indexed both ways by ``(term, level)``. They are integers if the weights are.

    Notes
    -----
    With the indicator matrix :math:`Z` and the diagonal matrix of weights :math:`W`, the table is
    :math:`Z'WZ`. Its diagonal holds the count of each category.

    Examples
    --------
    >>> import cormodels as cm
    >>> import pandas as pd
    >>> data = pd.DataFrame({"pet": ["cat", "dog", "cat"], "home": ["flat", "house", "house"]})
    >>> print(cm.burt_table("pet + home", data))
    term       pet     home
    level      cat dog flat house
    term level
    pet  cat     2   0    1     1
         dog     0   1    0     1
    home flat    1   0    1     0
         house   1   1    0     2
    """
    source = Source(data)
    sampling = SamplingArguments(weights=weights)
    terms = parse_terms(
        formula, source.columns, row_names=source.row_names, reserved=sampling.columns
    )
    tally = count(Plan(terms, sampling=sampling, missing=missing_rule(missing)), source)
    index = category_index(tally.terms)
    return pd.DataFrame(_as_counts(tally.burt, tally.sampling), index, index)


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

    Notes
    -----
    With the indicator matrices :math:`Z` of the right side and :math:`Y` of the left, and the
    diagonal matrix of weights :math:`W`, the table is :math:`Z'WY`. Each observation is counted
    once in the block of each term.

    Examples
    --------
    >>> import cormodels as cm
    >>> housing = cm.datasets.load("housing")
    >>> print(cm.concatenated_table("response ~ size + condition", housing))
    response         A  B  C  D
    term      level
    size      2      3  4  3  2
              3      3  4  3  2
              4      3  4  3  2
    condition E      6  6  0  0
              G      3  6  3  0
              P      0  0  6  6
    """
    source = Source(data)
    sampling = SamplingArguments(weights=weights)
    parsed = parse_two_sided(formula, source, reserved=sampling.columns)
    tally = count(_two_sided_plan(parsed, sampling, missing), source)
    counts = _as_counts(tally.cross, tally.sampling)
    return pd.DataFrame(counts, category_index(tally.terms), level_index(tally.responses))


def pick_any_table(
    formula: str, data: Data, *, groups: PerRow, weights: PerRow = None, missing: str = DROP
) -> pd.DataFrame:
    """Count pick-any answers into a table that remembers its respondents.

    `CA` then takes respondents, not ticks, as the units of its standard errors and bootstrap.
    The table still remembers them when it is transposed, or cut to some rows or columns.

    Parameters
    ----------
    formula : str
        As in ``"brand ~ attribute"``, which puts attributes in the rows. If each attribute has a
        column of tick boxes, list them, as in ``"brand ~ cheap + fresh"``. Only their ticks are
        counted, and not 0, False, "No", "Unchecked" or a blank.
    data : DataFrame
        A row for each tick: a respondent linking an attribute to a brand. With columns of tick
        boxes, a row for each respondent and brand.
    groups : str or array_like
        The respondent of each row.
    weights : str or array_like, optional
        Row weights. Where the data list every pair, name the column of ticks here.
    missing : {"drop", "single", "raise"}
        As in `indicator_table`.

    Returns
    -------
    DataFrame
        How often each attribute was linked to each brand.

    Examples
    --------
    >>> import cormodels as cm
    >>> import pandas as pd
    >>> ticks = pd.DataFrame(
    ...     [
    ...         ("Ann", "Ajax", "cheap"),
    ...         ("Ann", "Bolt", "fresh"),
    ...         ("Bob", "Ajax", "cheap"),
    ...         ("Bob", "Ajax", "fresh"),
    ...     ],
    ...     columns=["person", "brand", "attribute"],
    ... )
    >>> print(cm.pick_any_table("brand ~ attribute", ticks, groups="person"))
    brand      Ajax  Bolt
    attribute
    cheap         2     0
    fresh         1     1
    """
    source = Source(data)
    sampling = SamplingArguments(weights=weights, groups=groups)
    parsed = parse_two_sided(formula, source, reserved=sampling.columns)
    if source.in_memory:
        frame = source.frame(_two_sided_plan(parsed, sampling, missing).columns)
        sampling = replace(sampling, weights=ticks_as_weights(weights, frame))
        for terms in (parsed.left, parsed.right):
            frame = with_blanks_unticked(frame, terms)
        source = Source(frame)
    tally = count(_two_sided_plan(parsed, sampling, missing), source)
    if tally.rows is None or tally.sampling.respondents is None:
        raise ValueError(
            option("groups")
            + " must say which respondent gave each row. Name the column of their ids."
        )

    down = side_of_table(tally.terms, are_attributes=True)
    across = side_of_table(tally.responses, are_attributes=False)
    counts = down.selection @ tally.cross @ across.selection.T
    if len(tally.terms) == 1 and tally.sampling.n_respondents > 1:
        warn_of_listed_pairs(counts)

    units_by_level = Units.of_rows(
        tally.rows.codes,
        tally.sampling,
        heights=[len(term) for term in tally.terms],
        widths=[len(term) for term in tally.responses],
    )
    # The units' cells are the flattened table, from which this product makes the same selection.
    selection = scipy.sparse.kron(down.selection, across.selection, format="csr")
    origin = Origin("pick-any")
    origin.labels = (down.labels, across.labels)
    origin.units = replace(
        units_by_level, cells=units_by_level.cells @ selection.T, shape=counts.shape
    )
    table = pd.DataFrame(_as_counts(counts, tally.sampling), down.labels, across.labels)
    table.attrs[Origin.KEY] = origin
    return table


def _two_sided_plan(parsed: Formula, sampling: SamplingArguments, missing: str) -> Plan:
    return Plan(
        parsed.right,
        responses=parsed.left,
        sampling=sampling,
        missing=missing_rule(missing),
        burt=False,
    )


def _as_counts(table: Array, sampling: SamplingDesign) -> Array:
    """Return a table as integers, unless some weight is a fraction."""
    if sampling.has_whole_weights:
        return np.rint(table).astype(np.int64)
    return table
