"""The correspondence analysis model: a table, and the part that each row and column plays."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...aliases import Data, Labels, PerRow
from ...formula import category_index, get_column, parse_terms, split_terms
from ...notices import keeps_warnings
from ...pickles import Stamped
from ...results.dimensions import kept_dimensions, powers
from ...tables import Origin, Plan, SamplingArguments, Source, count
from ...tables.frames import as_frame
from ...tables.plan import missing_rule, parse_two_sided
from ...tables.tally import level_index
from ...validation import DROP, check_count, check_option
from .data import BANNER, CAData, Provenance
from .diagnostics import disconnected, numeric_labels, stacked_variables
from .fit import solve
from .layout import TableLayout
from .results import CAResults
from .table import LabelledTable


class CA(Stamped):
    r"""Correspondence analysis of a two-way table.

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
        market shares.
    weights : str or array_like, optional
        A multiplier for each row of the table, or the name of the column that holds them.
    weight_type : {"frequency", "sampling"}, optional
        With ``"sampling"``, each row is a respondent, and is the unit of standard errors.
    missing : {"raise", "drop"}
        Whether a missing cell is an error, or its row is dropped.

    See Also
    --------
    ca : The same from a formula and raw rows.

    Notes
    -----
    With proportions :math:`P` and their margins :math:`r` and :math:`c`, the analysis is the
    singular value decomposition

    .. math:: D_a^{-1/2} (P - rc') D_b^{-1/2} = U \Sigma V',

    and the standard coordinates are :math:`D_a^{-1/2} U` and :math:`D_b^{-1/2} V`. Chi-square
    distance takes :math:`a = r` and :math:`b = c`. Euclidean distance takes equal masses,
    :math:`a = 1/I` and :math:`b = 1/J`, as SPSS does.
    """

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
            self.formula, self._problem = table.formula, table
            return
        check_option("missing", missing, ("raise", "drop"))
        sampling = SamplingArguments(weights=weights, weight_type=weight_type)
        origin = getattr(table, "attrs", {}).get(Origin.KEY)
        if sampling.columns:
            table = as_frame(table)
            weights, table = (
                get_column(table, weights),
                table.loc[:, table.columns.map(str) != str(weights)],
            )
        layout = TableLayout.of(LabelledTable.of(table)).weighted(weights)
        layout = layout.with_supplementary(supplementary_rows, supplementary_columns)
        layout = layout.restricted(subset_rows, row_masses)
        layout = layout.T.restricted(subset_columns, column_masses).T
        layout = (layout.without_incomplete_rows() if missing == "drop" else layout).checked()
        provenance = Provenance(origin=origin and _as_origin(origin), weight_type=weight_type)
        if origin not in ("doubled", "pick-any"):
            layout = layout.warned_of_summaries(origin).T.warned_of_summaries(origin).T
            layout = replace(layout, notes=(*layout.notes, *numeric_labels(layout.active)))
        if provenance.dependence(layout.active) == BANNER:
            layout = replace(layout, notes=(*layout.notes, *stacked_variables(layout.active)))
        self.formula, self._problem = None, CAData(layout, provenance)

    @classmethod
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
        weight_type : {"frequency", "sampling"}, optional
            Whether the weights count repeated rows, or are a survey's. By default whole numbers are
            frequencies, with a warning where the rows do not look like it.
        groups : str or array_like, optional
            The respondent of each row, where one gives several, as in pick-any data. Standard
            errors and the bootstrap then take respondents as their units.
        missing : {"drop", "single", "raise"}
            Drop incomplete rows, give each term a ``"(missing)"`` level, or refuse.
        supplementary : str, optional
            More terms, as in ``"sex + region"``, whose levels become supplementary rows.
        supplementary_rows, supplementary_columns : list of labels, optional
            As in `CA`. A row's label is ``(term, level)``, or the level if that is unambiguous.
        subset_rows, subset_columns, row_masses, column_masses : optional
            As in `CA`.
        """
        source = Source(data)
        sampling = SamplingArguments(weights=weights, weight_type=weight_type, groups=groups)
        parsed = parse_two_sided(formula, source, reserved=sampling.columns)
        extra = parse_terms(supplementary, source.columns, row_names=source.row_names)
        down, passive_down = split_terms(parsed.right, extra)
        across, passive_across = split_terms(parsed.left)
        plan = Plan(
            down,
            responses=across + passive_across,
            supplementary=passive_down,
            sampling=sampling,
            missing=missing_rule(missing),
            burt=False,
            checks_weights=True,
            linearised=True,
        )
        tally = count(plan, source)
        labels = category_index(tally.terms), level_index(tally.responses)
        layout = (
            TableLayout.of(LabelledTable(tally.cross, *labels))
            .with_supplementary([t.name for t in passive_down], [t.name for t in passive_across])
            .with_supplementary(supplementary_rows, supplementary_columns)
        )
        layout = layout.restricted(subset_rows, row_masses)
        layout = layout.T.restricted(subset_columns, column_masses).T
        return cls(
            CAData(layout.checked(), Provenance(tally, labels, weight_type=weight_type), formula)
        )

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
        """
        check_option("distance", distance, ("chi2", "euclidean"))
        if normalization != "cgs":
            powers(normalization, ["cgs"])
        elif distance != "chi2":
            raise ValueError(
                'normalization="cgs" is an MCA of the two variables. Use distance="chi2".'
            )
        if n_dims is not None:
            check_count("n_dims", n_dims)
        fit = solve(self._problem.layout, n_dims, distance, normalization)
        may_split = distance != "chi2" or fit.solution.values[0] > 1 - 1e-6
        notes = disconnected(fit.layout.active) if may_split else []
        notes += kept_dimensions(n_dims, fit.solution.values)[1]
        return CAResults(self, self._problem, fit, notes)


def _as_origin(mark: str) -> Origin:
    """Return a table's mark, which a round trip through a file leaves as plain text."""
    return mark if isinstance(mark, Origin) else Origin(mark)
