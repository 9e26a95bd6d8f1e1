"""The correspondence analysis model: a table, and the part that each row and column plays."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import pandas as pd

from ...aliases import Data, Labels, PerRow
from ...formula import category_index, get_column, parse_terms, split_terms
from ...notices import keeps_warnings, notices_of
from ...phrasing import option
from ...results.dimensions import kept_dimensions, normalization_powers
from ...results.keywords import explains_keywords
from ...results.preview import PreviewedModel
from ...tables import Origin, Plan, SamplingArguments, Source, Tally, count, select
from ...tables.frames import as_frame
from ...tables.plan import missing_rule, parse_two_sided
from ...tables.tally import level_index
from ...validation import DROP, check_count, check_option
from . import diagnostics
from .data import CAData, CellDependence, Provenance
from .fit import CAFit, solve
from .layout import TableLayout
from .results import CAResults
from .table import LabelledTable

# Under the chi-square distance, a table that falls into blocks has a singular value of exactly 1.
# The margin is for an iterative solver, which finds it less exactly.
_NEARLY_ONE = 1 - 1e-6

# These options of a formula have counterparts for a ready table.
_ADVICE_FOR_TABLES = {
    "subset": (
        'To analyse only some respondents, start from their rows, as in cm.ca("a ~ b", data, '
        'subset="wave == 2"). To analyse a part of this table, pass that part, as in '
        'table.loc[["x", "y", "z"]]. To do so but keep the totals of the whole table, use '
        "subset_rows= or subset_columns=."
    ),
    "supplementary": "For a table, name the labels in supplementary_rows= or "
    "supplementary_columns=.",
}


class CA(PreviewedModel):
    r"""Correspondence analysis of a two-way table.

    It draws the rows and the columns as points on a map. Rows that are spread over the columns in
    the same proportions lie together, and so do columns that are spread alike over the rows.

    Parameters
    ----------
    table : DataFrame, ndarray or scipy.sparse matrix
        Counts, or other amounts that are not negative. Empty rows and columns are left out, with a
        warning. A large sparse table is never made dense.
    supplementary_rows, supplementary_columns : list of labels, optional
        Points to place on the map without letting them shape it. Cells where two of them meet may
        be empty.
    subset_rows, subset_columns : list of labels, optional
        Subset CA: analyse these points only, but keep the margins of the whole table.
    row_masses, column_masses : "equal", Series, dict or array_like, optional
        Rescale the totals of the rows, or of the columns: to be equal, or to given masses such as
        market shares. Only one of the two can be set.
    weights : str or array_like, optional
        A multiplier for each row of the table, or the name of the column that holds them.
    missing : {"raise", "drop"}
        Whether a missing cell is an error, or its row is dropped.
    weight_type : {"frequency", "sampling"}, optional
        With ``"sampling"``, each row is a respondent, and is the unit of standard errors.

    Attributes
    ----------
    formula : str or None
        The formula, if the model was made by `ca`.

    See Also
    --------
    ca : The same from a formula and raw rows.
    double : Prepare ratings or yes/no answers for this analysis.

    Notes
    -----
    With proportions :math:`P` and their margins :math:`r` and :math:`c`, the analysis is the
    singular value decomposition

    .. math:: D_a^{-1/2} (P - rc') D_b^{-1/2} = U \Sigma V',

    and the standard coordinates are :math:`D_a^{-1/2} U` and :math:`D_b^{-1/2} V`. Chi-square
    distance takes :math:`a = r` and :math:`b = c`. Euclidean distance takes equal masses,
    :math:`a = 1/I` and :math:`b = 1/J`, as SPSS does.

    References
    ----------
    Greenacre, M. J. (1984). *Theory and Applications of Correspondence Analysis*. Academic Press.

    Greenacre, M. J. and Pardo, R. (2006). Subset correspondence analysis: visualizing relationships
    among a selected set of response categories from a questionnaire survey. *Sociological Methods
    and Research* 35, 193-218.

    Hoffman, D. L. and Franke, G. R. (1986). Correspondence analysis: graphical representation of
    categorical data in marketing research. *Journal of Marketing Research* 23, 213-227.

    Nilsson, A. (2010). *Evaluation of scoring index with different normalization and distance
    measure with correspondence analysis*. Master's thesis, Lund University.

    Examples
    --------
    How often each of 23 attributes was linked to each of 6 brands of juice:

    >>> import cormodels as cm
    >>> juice = cm.datasets.load("juice")
    >>> res = cm.CA(juice).fit()
    >>> res.explained.round(2).tolist()
    [0.71, 0.15, 0.09, 0.05, 0.01]

    The first axis shows 71% of the table's inertia. It sets brands 1 and 5 against brand 3:

    >>> res.columns.coordinates[1].round(2).tolist()
    [0.83, 0.31, -0.61, -0.25, 1.03, -0.4]
    """

    formula: str | None
    _data: CAData

    @explains_keywords(_ADVICE_FOR_TABLES)
    @keeps_warnings
    def __init__(
        self,
        table: Any,
        *,
        supplementary_rows: Labels = None,
        supplementary_columns: Labels = None,
        subset_rows: Labels = None,
        subset_columns: Labels = None,
        row_masses: PerRow = None,
        column_masses: PerRow = None,
        weights: PerRow = None,
        missing: str = "raise",
        weight_type: str | None = None,
    ) -> None:
        if isinstance(table, CAData):  # from a formula, or from another fit
            self.formula = table.formula
            self._data = table
            return

        check_option("missing", missing, ("raise", "drop"))
        sampling = SamplingArguments(weights=weights, weight_type=weight_type)
        origin = _origin_of(table)
        if sampling.columns:  # the weights are named, so they are a column of the table
            table, weights = _split_off_column(as_frame(table), weights)

        layout = TableLayout.of(LabelledTable.of(table)).weighted(weights)
        layout = layout.with_supplementary(supplementary_rows, supplementary_columns)
        layout = layout.with_subsets_and_masses(
            subset_rows=subset_rows,
            subset_columns=subset_columns,
            row_masses=row_masses,
            column_masses=column_masses,
        )
        if missing == "drop":
            layout = layout.without_incomplete_rows()
        layout = layout.checked()

        self.formula = None
        self._data = CAData(layout, Provenance(origin=origin, weight_type=weight_type))
        _warn_of_misread_table(self._data)

    @classmethod
    @explains_keywords()
    @keeps_warnings
    def from_formula(
        cls,
        formula: str,
        data: Data,
        *,
        weights: PerRow = None,
        groups: PerRow = None,
        missing: str = DROP,
        supplementary: str | Labels = None,
        supplementary_rows: Labels = None,
        supplementary_columns: Labels = None,
        subset_rows: Labels = None,
        subset_columns: Labels = None,
        row_masses: PerRow = None,
        column_masses: PerRow = None,
        weight_type: str | None = None,
        psu: PerRow = None,
        strata: PerRow = None,
        subset: Any = None,
    ) -> CA:
        """Specify a correspondence analysis of raw rows, or of rows with counts.

        Parameters
        ----------
        formula : str
            As in ``"brand ~ attribute"``: the left side gives the columns, and the right side the
            rows. Terms may be stacked with ``+`` and crossed with ``:``. A term contained in
            another, and the margins of a crossed term, are supplementary.
        data : DataFrame, iterable of DataFrames or Dask DataFrame
            The observations.
        weights : str or array_like, optional
            Counts or sampling weights, or the name of their column.
        groups : str or array_like, optional
            The respondent of each row, where one gives several, as in pick-any data. Standard
            errors and the bootstrap then take respondents as their units.
        missing : {"drop", "single", "raise"}
            Drop incomplete rows, give each term a ``"(missing)"`` level, or refuse.
        supplementary : str, optional
            More terms, as in ``"sex + region"``, whose levels become supplementary rows.
        supplementary_rows, supplementary_columns : list of labels, optional
            Levels to place on the map without letting them shape it. A row's label is
            ``(term, level)``, or the level if that is unambiguous.
        subset_rows, subset_columns : list of labels, optional
            Subset CA: analyse these levels only, but keep the margins of the whole table.
        row_masses, column_masses : "equal", Series, dict or array_like, optional
            Rescale the totals of the rows, or of the columns: to be equal, or to given masses such
            as market shares. Only one of the two can be set.
        weight_type : {"frequency", "sampling"}, optional
            Whether the weights count repeated rows, or are a survey's. By default whole numbers are
            frequencies, with a warning where the rows do not look like it.
        psu, strata : str or array_like, optional
            The primary sampling unit and the stratum of each row, in a complex survey. Errors,
            tests and the bootstrap then follow that design. PSUs may be numbered within strata.
        subset : str or array_like, optional
            The rows to analyse: a condition such as ``"wave == 2"``, a mask, or their labels. The
            others stay in the sampling design.

        Returns
        -------
        CA
            The model of the table that was counted. Call its `fit`.

        See Also
        --------
        CA : The same from a ready table, with the mathematics and more references.

        References
        ----------
        Greenacre, M. J. (1984). *Theory and Applications of Correspondence Analysis*. Academic
        Press.

        Examples
        --------
        A traveller's responses to 225 flights, by price. The levels of service are placed on the
        map, but do not shape it:

        >>> import cormodels as cm
        >>> flights = cm.datasets.load("airline")
        >>> res = cm.ca("response ~ price", flights, supplementary="service").fit()
        >>> res.eigenvalues.round(3).tolist()
        [0.734, 0.268, 0.014]
        >>> res.rows.supplementary.coordinates.index.tolist()
        [('service', 'S1'), ('service', 'S2'), ('service', 'S3')]
        """
        sampling = SamplingArguments(
            weights=weights,
            weight_type=weight_type,
            groups=groups,
            psu=psu,
            strata=strata,
            subset=subset,
        )
        selection = select(data, sampling)
        tally, layout = _count_table(
            formula,
            selection.source,
            supplementary=supplementary,
            sampling=selection.sampling,
            missing=missing,
        )
        layout = layout.with_supplementary(supplementary_rows, supplementary_columns)
        layout = layout.with_subsets_and_masses(
            subset_rows=subset_rows,
            subset_columns=subset_columns,
            row_masses=row_masses,
            column_masses=column_masses,
        )
        labels = (layout.whole.index, layout.whole.columns)
        provenance = Provenance(tally=tally, labels=labels, weight_type=weight_type)
        return cls(CAData(layout.checked(), provenance, formula))

    def _counts(self) -> dict[str, float]:
        n_rows, n_columns = self._data.layout.whole.values.shape
        return {"No. Observations": self._data.nobs, "Rows": n_rows, "Columns": n_columns}

    @explains_keywords()
    @keeps_warnings
    def fit(
        self,
        *,
        n_dims: int | None = 2,
        distance: str = "chi2",
        normalization: str | float = "principal",
    ) -> CAResults:
        """Fit the model.

        Parameters
        ----------
        n_dims : int or None
            How many dimensions the clouds keep, at most the rank; None keeps all.
        distance : {"chi2", "euclidean"}
            Chi-square distance compares profiles. Euclidean distance compares the departures from
            independence themselves, so a point with a larger total lies farther out.
        normalization : {"principal", "symmetric", "row", "column", "standard", "cgs"} or float
            The scale of ``coordinates``, in SPSS's and Stata's sense. Standard coordinates are
            multiplied by the singular values to the powers (rows, columns) = (1, 1), (1/2, 1/2),
            (1, 0), (0, 1) or (0, 0); a number q from -1 to 1 gives ((1 + q)/2, (1 - q)/2).
            R's ``ca`` calls our principal map "symmetric". Carroll, Green and Schaffer's ``"cgs"``
            multiplies both by the root of 1 plus the singular value.

        Returns
        -------
        CAResults
            The clouds of rows and of columns, with their tests, summary and map.

        References
        ----------
        Carroll, J. D., Green, P. E. and Schaffer, C. M. (1986). Interpoint distance comparisons in
        correspondence analysis. *Journal of Marketing Research* 23, 271-280.

        Examples
        --------
        >>> import cormodels as cm
        >>> model = cm.CA(cm.datasets.load("juice"))
        >>> res = model.fit(n_dims=3, normalization="symmetric")
        >>> res.rows.coordinates.shape
        (23, 3)
        >>> res.singular_values.round(3).tolist()
        [0.567, 0.264, 0.198, 0.146, 0.055]
        """
        check_option("distance", distance, ("chi2", "euclidean"))
        _check_normalization(normalization, distance)
        if n_dims is not None:
            check_count("n_dims", n_dims)

        fit = solve(
            self._data.layout, n_dims=n_dims, distance=distance, normalization=normalization
        )
        if _may_be_disconnected(fit):
            diagnostics.warn_of_disconnected_blocks(fit.layout.active)
        _, notes = kept_dimensions(n_dims, fit.solution.singular_values)
        return CAResults(self, self._data, fit, notes)

    def _with_supplementary(self, rows: Labels, columns: Labels) -> CA:
        """Return the model with more points supplementary.

        It inherits the warnings about the data, but for those of totals that are no longer active.
        Those of an earlier fit, such as of tied axes, are not the model's, and so do not outlive
        the points that caused them either.
        """
        model = self._rearranged(rows, columns)
        layout = self._data.layout.with_supplementary(rows, columns)
        notices = notices_of(model)
        notices[:] = [notice for notice in notices if not diagnostics.is_mended(notice, layout)]
        return model

    @keeps_warnings
    def _rearranged(self, rows: Labels, columns: Labels) -> CA:
        layout = self._data.layout.with_supplementary(rows, columns).checked()
        return type(self)(replace(self._data, layout=layout))


def _origin_of(table: Any) -> Origin | None:
    """Return the mark of the function that built a table, if it has one."""
    mark = getattr(table, "attrs", {}).get(Origin.KEY)
    if not mark:
        return None
    if isinstance(mark, Origin):
        return mark
    return Origin(mark)  # a round trip through a file leaves it as plain text


def _split_off_column(frame: pd.DataFrame, name: Hashable) -> tuple[pd.DataFrame, pd.Series]:
    """Return a frame without one column, and that column."""
    column = get_column(frame, name)
    is_other = frame.columns.map(str) != str(name)  # as text, since a command gives 1 as "1"
    return frame.loc[:, is_other], column


def _warn_of_misread_table(data: CAData) -> None:
    """Warn of what a ready-made table may hold besides counts: totals, labels, other variables."""
    table = data.layout.active
    origin = data.provenance.origin
    if origin not in ("doubled", "pick-any"):  # which we built ourselves
        is_percentages = origin == "percentages"
        diagnostics.warn_of_summaries(table, noun="row", is_percentages=is_percentages)
        diagnostics.warn_of_summaries(table.T, noun="column", is_percentages=is_percentages)
        diagnostics.warn_of_label_column(table)
    if data.dependence is CellDependence.BANNER:
        diagnostics.warn_of_banner(table)


def _count_table(
    formula: str,
    source: Source,
    *,
    supplementary: str | Labels,
    sampling: SamplingArguments,
    missing: str,
) -> tuple[Tally, TableLayout]:
    """Count a formula's right side by its left side, and mark the supplementary terms' levels."""
    parsed = parse_two_sided(formula, source, reserved=sampling.columns)
    added_terms = parse_terms(supplementary, source.columns, row_names=source.row_names)
    row_terms, supplementary_row_terms = split_terms(parsed.right, added_terms)
    column_terms, supplementary_column_terms = split_terms(parsed.left)
    plan = Plan(
        row_terms,
        responses=column_terms + supplementary_column_terms,
        supplementary=supplementary_row_terms,
        sampling=sampling,
        missing=missing_rule(missing),
        burt=False,
        checks_weights=True,
        linearised=True,
    )
    tally = count(plan, source)
    tally.sampling.check_respondents()

    table = LabelledTable(tally.cross, category_index(tally.terms), level_index(tally.responses))
    layout = TableLayout.of(table).with_supplementary(
        rows=[term.name for term in supplementary_row_terms],
        columns=[term.name for term in supplementary_column_terms],
    )
    return tally, layout


def _check_normalization(normalization: str | float, distance: str) -> None:
    if normalization != "cgs":
        normalization_powers(normalization, ["cgs"])  # which refuses one that it does not know
    elif distance != "chi2":
        raise ValueError(
            option("normalization", "cgs")
            + " is defined only for chi-square distance. Choose another normalization, or use "
            + option("distance", "chi2")
            + "."
        )


def _may_be_disconnected(fit: CAFit) -> bool:
    """Whether the table is worth a search for blocks. Euclidean distance gives no hint of them."""
    return fit.distance != "chi2" or fit.solution.singular_values[0] > _NEARLY_ONE
