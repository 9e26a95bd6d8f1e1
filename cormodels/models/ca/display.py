"""The summary of a correspondence analysis: its header, tables, notes and footnotes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...inference.intervals import normal_alpha
from ...inference.tests import dimension_table, interval_names
from ...phrasing import Wording, listing, option
from ...report import Document, Table, pvalue_text
from ...results.dimensions import normalization_powers, with_dimension_headings
from ...results.display import COLUMN_KEY, cloud_tables
from ...tables import Units
from ...tables.units import SampledPSUs
from . import inference, interpretation, significance
from .data import CAData, Provenance
from .far_points import far_points
from .fit import CAFit
from .layout import Roles

# These two are our judgement. A summary should come at once, so a larger table's has no standard
# errors or profiles; and dimensions beyond a dozen are left to the exports.
_MOST_CELLS_IN_DETAIL = 50_000
_MOST_PRINTED_DIMENSIONS = 12

# Chi-square is trusted if at most a fifth of the expected counts are under 5. The rule is from
# Cochran (1954), Some methods for strengthening the common chi-squared tests, Biometrics 10.
_SMALL_EXPECTED_COUNT = 5
_MOST_SHARE_OF_SMALL_COUNTS = 0.2

_DISTANCE_NAMES = {"chi2": "chi-square", "euclidean": "Euclidean"}

# The normalizations that other programs name differently, or that have only an abbreviation.
_NORMALIZATION_GLOSSES = {
    "principal": "both sets in principal coordinates",
    "symmetric": "both sets scaled by root singular values",
    "cgs": "Carroll, Green and Schaffer's scaling",
}

_INTERVALS_FOOTNOTE = (
    "A dimension whose P (chance) is under 0.05 is stronger than chance would make it. The "
    "intervals are of the singular values. Sampling makes those too large, so the intervals are "
    "corrected for bias, and a dimension that is too weak gets none."
)
_HOW_TO_SET_ASIDE = Wording(
    "call refit() on the results, which makes them supplementary",
    "name them in --supplementary-rows or --supplementary-columns",
)
_HOW_TO_READ_CGS = (
    "Carroll, Green and Schaffer's scaling is the MCA of the two variables, times the root of 2. "
    "It was meant to let the distance from a row to a column be read. Hoffman, de Leeuw and "
    "Arjunji (1993) object that it does not, since it holds nothing that the plain table lacks, "
    "and that no point lies at the centroid of others, as it does under "
    + option("normalization", "row")
    + Wording(' or "column".', " or column.")
)


def document(data: CAData, fit: CAFit, *, fit_notes: Sequence[str], alpha: float) -> Document:
    """Write the summary. `fit_notes` are what the fit had to say of its dimensions."""
    footnotes = [how_to_read(fit.normalization, fit.distance), COLUMN_KEY]
    exported_tables = []
    standard_errors = None

    active = fit.layout.active
    if active.is_dense and active.values.size <= _MOST_CELLS_IN_DETAIL:
        exported_tables += _profile_tables(fit)
        units = data.provenance.known_units(fit.layout)
        if units is not None:  # a summary does not guess them
            standard_errors, correlations = inference.singular_value_errors(fit, units)
            exported_tables.append(
                Table("Singular value correlations", with_dimension_headings(correlations))
            )
            footnotes.append(_standard_errors_footnote(units))

    tables = [_dimensions_table(fit, standard_errors)]
    if significance.can_test_unasked(data, fit):
        tables.append(_tests_table(data, fit, standard_errors, alpha=alpha))
        if standard_errors is not None:
            footnotes.append(_INTERVALS_FOOTNOTE)
    for side, view in fit.sides.items():
        tables += cloud_tables(side, view.cloud, fit.total_inertia)

    summary = Document(
        title="Correspondence Analysis Results",
        header=_header(data, fit),
        tables=tables,
        notes=_notes(data, fit, fit_notes),
        extra=exported_tables,
        guide=_guide(fit.normalization, fit.distance),
        footnotes=footnotes,
    )
    return summary.with_questions(data.questions)


def _header(data: CAData, fit: CAFit) -> list[tuple[str, str]]:
    header = []
    if data.formula:
        header.append(("Formula", data.formula))
    header += [
        ("Rows", f"{len(fit.rows.labels):,}"),
        ("Columns", f"{len(fit.columns.labels):,}"),
        ("No. Observations" if data.formula else "Table total", f"{data.nobs:,.10g}"),
        ("Distance", _DISTANCE_NAMES[fit.distance]),
        ("Normalization", _short_normalization_name(fit.normalization)),
        ("Total inertia", f"{fit.total_inertia:.4f}"),
    ]
    if data.has_test:
        header += _independence_header(data, fit)
    return header


def _independence_header(data: CAData, fit: CAFit) -> list[tuple[str, str]]:
    chi2, df, test = significance.independence(data, fit)
    header = [("Chi-square", f"{chi2:,.3f}"), ("Df", f"{df:,}")]
    if data.needs_correction:
        header.append(test.heading())
        header.append(("Prob (Rao-Scott F)", pvalue_text(test.pvalue)))
    else:
        header.append(("Prob (chi-square)", pvalue_text(test.pvalue)))
    return header


def _dimensions_table(fit: CAFit, standard_errors: pd.Series | None) -> Table:
    frame = fit.singular_values.to_frame()
    if standard_errors is not None:
        frame["std err"] = standard_errors
    frame["inertia"] = fit.singular_values**2
    frame["share"] = fit.explained
    frame["cumulative"] = fit.explained.cumsum()
    formats = {"share": ".1%", "cumulative": ".1%"}
    return Table("Dimensions", frame, formats=formats, most_rows=_MOST_PRINTED_DIMENSIONS)


def _tests_table(
    data: CAData, fit: CAFit, standard_errors: pd.Series | None, *, alpha: float
) -> Table:
    """Tabulate the tests of the dimensions, and the intervals of their singular values."""
    tests = significance.sequential_tests(data, fit)
    statistic_name = "chi-square" if tests[0].is_chi_square else "F"
    frame = dimension_table(tests)[["statistic", "df_num", "pvalue"]]
    frame = frame.set_axis([statistic_name, "df", "P (chance)"], axis=1)
    if standard_errors is not None:
        intervals = significance.singular_value_intervals(fit, tests, standard_errors.to_numpy())
        lower, upper = interval_names(alpha)
        sampling = data.provenance.sampling
        if sampling is not None and sampling.is_complex:  # whose errors rest on few units
            alpha = normal_alpha(alpha, sampling.df)
        frame[lower], frame[upper] = intervals.limits(alpha)
    return Table(
        "Tests of each dimension and all later ones",
        frame,
        formats={statistic_name: ",.2f", "df": ",.4g", "P (chance)": ".3f"},
        most_rows=_MOST_PRINTED_DIMENSIONS,
    )


def _profile_tables(fit: CAFit) -> list[Table]:
    return [
        Table("Row profiles", interpretation.profiles(fit.rows)),
        Table("Column profiles", interpretation.profiles(fit.columns).T),
    ]


def _standard_errors_footnote(units: Units) -> str:
    if isinstance(units, SampledPSUs):
        return "Standard errors are by the delta method, and follow the sampling design."
    noun = "the counts in the cells" if units.noun == "cells" else f"the {units.noun}"
    return f"Standard errors are by the delta method, and take {noun} as independent."


def _notes(data: CAData, fit: CAFit, fit_notes: Sequence[str]) -> list[str]:
    """Return the remarks on these data that are not warnings."""
    notes = [
        *_sampling_notes(data.provenance),
        *fit_notes,
        *_side_notes(fit.layout.rows),
        *_side_notes(fit.layout.columns),
    ]
    if not fit.layout.active.is_dense:
        notes.append(
            "The table is large and sparse, so only its leading dimensions were found. If the next "
            "one were just as strong as the last of these, that would not be noticed."
        )
    if fit.distance == "euclidean":
        notes.append("Under Euclidean distance a larger total moves a point farther out.")
    return [*notes, *_test_notes(data, fit), *_outlier_notes(data, fit)]


def _sampling_notes(provenance: Provenance) -> list[str]:
    if provenance.sampling is None:
        return []
    if provenance.has_respondents:
        return provenance.sampling.notes("Errors and tests take the respondents as their units.")
    return provenance.sampling.notes()


def _side_notes(side: Roles) -> list[str]:
    notes = []
    if side.masses is not None:
        target = "to be equal" if isinstance(side.masses, str) else "to the masses given"
        notes.append(f"The {side.noun} totals were rescaled {target}.")
    if side.subset is not None:
        notes.append(
            f"A subset of the {side.noun}s is analysed. The totals, and so the masses, are still "
            "those of the whole table."
        )
    return notes


def _test_notes(data: CAData, fit: CAFit) -> list[str]:
    """Say why there is no test of independence, or why it is rough."""
    if not data.has_test:
        return [f"There is no chi-square test: {data.why_no_test}."]
    nobs = data.nobs
    if data.provenance.is_complex:
        chi2, df, test = significance.independence(data, fit)
        if np.isnan(test.statistic):
            return [
                "There is no test. The primary sampling units do not differ in this table, so its "
                "sampling error cannot be estimated."
            ]
        mean_design_effect = chi2 / (test.statistic * df)
        nobs /= max(mean_design_effect, 1)
    share = _share_of_small_expected_counts(fit, nobs)
    if share > _MOST_SHARE_OF_SMALL_COUNTS:
        basis = " at the design's effective size" if nobs < data.nobs else ""
        return [
            f"{share:.0%} of the expected counts are under {_SMALL_EXPECTED_COUNT}{basis}, so the "
            "p-value is rough. For a surer one, combine the rows or columns that have small totals."
        ]
    return []


def _share_of_small_expected_counts(fit: CAFit, nobs: float) -> float:
    """Return the share of the cells in which row total times column margin is small.

    They are counted by a search in the sorted margin, since a sparse table's expected counts may
    not fit in memory.
    """
    row_totals = fit.solution.standardized.row_margin * nobs
    column_margin = np.sort(fit.solution.standardized.column_margin)
    n_small_by_row = np.searchsorted(column_margin, _SMALL_EXPECTED_COUNT / row_totals)
    return n_small_by_row.sum() / (len(row_totals) * len(column_margin))


def _outlier_notes(data: CAData, fit: CAFit) -> list[str]:
    outliers = far_points(data, fit)
    if outliers.empty:
        return []
    clauses = [
        f"{side} {listing(points['label'])} on dimension {dimension}"
        for (dimension, side), points in outliers.groupby(["dimension", "side"])
    ]
    return [
        f"Far-out points dominate an axis: {'; '.join(clauses)}. That axis mostly sets them "
        "against all the rest. To see the map without their pull, " + _HOW_TO_SET_ASIDE + "."
    ]


def _guide(normalization: str | float, distance: str) -> list[str]:
    return [
        "The map shows how each row and column differs from the average profile, which lies at "
        "the origin. Each axis shows the share of the table's inertia written on it.",
        how_to_read(normalization, distance),
        "Name an axis from the points that contribute most to it. Trust a point's place on the "
        "map only if its quality is high.",
    ]


def normalization_name(normalization: str | float) -> str:
    """Name a normalization, with a gloss where the name alone may mislead."""
    name = _short_normalization_name(normalization)
    if name in _NORMALIZATION_GLOSSES:
        return f"{name} ({_NORMALIZATION_GLOSSES[name]})"
    return name


def _short_normalization_name(normalization: str | float) -> str:
    if isinstance(normalization, str):
        return normalization
    return f"q = {normalization:g}"


def how_to_read(normalization: str | float, distance: str) -> str:
    """Say which distances a map lets one read."""
    if normalization == "cgs":
        return _HOW_TO_READ_CGS

    approximate_distances = f"approximate {_DISTANCE_NAMES[distance]} distances"
    directions = (
        "a row and a column in the same direction from the origin go together more often than "
        "average"
    )
    biplot = (
        f"Distances between rows, or between columns, cannot be read as such, but {directions}."
    )

    # By their powers, so that a number such as q = 1 reads as the normalization that it equals.
    readings = {
        normalization_powers("principal"): (
            "Rows that lie close together on the map are alike, and so are columns: their "
            f"distances {approximate_distances}. The distance from a row to a column has no "
            'meaning. This is principal normalization, which R\'s ca calls "symmetric".'
        ),
        normalization_powers("symmetric"): (
            "Symmetric normalization, in SPSS's and Stata's sense, scales both sets by the roots "
            f'of the singular values (it is not the "symmetric" map of R\'s ca). {biplot}'
        ),
        normalization_powers("row"): (
            f"In row normalization, distances between rows {approximate_distances}; those between "
            f"columns do not. Also, {directions}."
        ),
        normalization_powers("column"): (
            f"In column normalization, distances between columns {approximate_distances}; those "
            f"between rows do not. Also, {directions}."
        ),
        normalization_powers("standard"): (
            "Standard coordinates give every axis variance 1. They show the order of the points "
            "along each axis, but no distance can be read."
        ),
    }
    any_other = f"This normalization divides the inertia between the rows and the columns. {biplot}"
    return readings.get(normalization_powers(normalization), any_other)
