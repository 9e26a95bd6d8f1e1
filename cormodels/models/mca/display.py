"""How the results of an MCA are summarised."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...aliases import Array
from ...phrasing import listing, plural
from ...report import Document, Table, label_text
from ...results.dimensions import with_dimension_headings
from ...results.display import COLUMN_KEY, cloud_table, main_contributors
from . import interpretation, variables
from .data import MCAData
from .derived import DerivedGroups, names_by_origin, why_doubted
from .design import notable_test_value, notes_on_test_values
from .diagnostics import rare_category_notes
from .fit import MOST_FOR_ALL_DIMENSIONS, N_DIMS, MCAFit

# Our judgement of how much a summary can hold and still be read.
FEWEST_DIMENSIONS_LISTED = 6
_MOST_CATEGORIES_LISTED = 60  # with more, each axis lists only its main ones
_MOST_AXES_DESCRIBED = 3
_MAIN_CATEGORIES_PER_SIDE = 6
_MOST_AXES_TESTED = 4
_MOST_SUPPLEMENTARY_LISTED = 40

_HORSESHOE_SHARE = 0.5  # our judgement: beyond it, axis 2 is mainly a function of axis 1

# How to read a map, by the powers of the singular values that scale individuals and categories.
_READINGS = {
    (1.0, 1.0): (
        "Individuals and categories are both in principal coordinates. So on the map you can read "
        "distances between individuals, and between categories, but not the distance from an "
        "individual to a category."
    ),
    (0.0, 1.0): (
        "Individuals have variance 1, and each category lies at the centroid, or mean point, of "
        "those who chose it."
    ),
    (1.0, 0.0): (
        "Categories have variance 1, and each individual lies at the centroid, or mean point, of "
        "their categories."
    ),
}
_AT_WEIGHTED_CENTROID = (
    "Categories have variance 1, and each individual lies at the centroid of their categories, "
    "weighted as their questions are."
)
_AT_WEIGHTED_SUM = (
    "Categories are in standard coordinates, and each individual lies at the weighted sum of their "
    "categories."
)
_NO_READING = "In this normalization, distances on the map cannot be read as such."
_RAW_SHARES = (
    "In MCA, an axis's plain share of the inertia understates what it shows, so low shares do not "
    "mean a poor fit. Benzécri's modified rates correct for this, and so do Greenacre's adjusted "
    "shares where they are shown. They count only the eigenvalues above 1 divided by the number of "
    "questions."
)
_WEIGHTED_SHARES = (
    "An eigenvalue is the weighted mean of its discrimination measures. Plain shares of the "
    "inertia understate what the first axes show. No corrected shares are given, since those need "
    "questions of equal weight."
)
_DISCRIMINATION_KEY = (
    "A discrimination measure says how closely a question is linked to an axis, from 0 to 1. alpha "
    "is Cronbach's reliability of an axis, if it were used as a scale."
)
_SUPPLEMENTARY_KEY = (
    "Supplementary variables do not shape the axes. eta2 is the share of an axis that one accounts "
    "for, and P is its p-value. A test value says how far a category lies from the centre, in "
    "standard errors."
)
_TREATMENTS = {
    "single": "form a category of their own",
    "multiple": "each form a category of their own",
    "passive": "are passive: they form no category, and each person is placed by the answers that "
    "they gave",
}


def document(
    data: MCAData, fit: MCAFit, normalization: str | float, derived: DerivedGroups
) -> Document:
    """Write the summary. Its `extra` tables are only for the exports."""
    every_category = [_category_table(data, fit)]
    n_described = min(fit.n_dims, _MOST_AXES_DESCRIBED)
    main_categories = [_axis_table(fit, dim) for dim in range(1, n_described + 1)]
    if len(fit.categories) <= _MOST_CATEGORIES_LISTED:
        printed = every_category
        exported = main_categories
        key = COLUMN_KEY
    else:
        printed = main_categories
        exported = every_category
        key = (
            "Only the main categories of each axis are listed. All of them are in the attribute "
            "categories, and in the HTML and Excel reports."
        )

    tables = [
        _dimension_table(data, fit),
        *_weight_tables(data, fit),
        _variable_table("Discrimination measures", interpretation.discrimination(fit), ".3f"),
        *printed,
        _ordinal_score_table(data, fit),
        *_supplementary_tables(data, fit, derived.terms),
        _correlation_table(data, fit),
    ]
    contributions = interpretation.contributions(fit, "term")
    reading = _reading(data, fit)
    return Document(
        title="Multiple Correspondence Analysis Results",
        header=_header(data, fit, normalization),
        tables=[table for table in tables if len(table.frame)],
        notes=_notes(data, fit, derived),
        extra=[*exported, _variable_table("Contributions of questions", contributions, ".1%")],
        guide=_guide(reading, notable_test_value(data.sampling)),
        footnotes=[
            reading,
            *_footnotes_on_inertia(data, fit),
            _DISCRIMINATION_KEY,
            key,
            *_footnotes_on_supplementary(data),
        ],
    ).with_questions(data.wordings)


def _header(data: MCAData, fit: MCAFit, normalization: str | float) -> list[tuple[str, str]]:
    header = []
    if data.formula:
        header.append(("Formula", data.formula))
    header.append(("No. Observations", f"{data.sampling.nobs:,}"))
    header.append(("Questions", f"{data.n_questions:,}"))
    if data.n_linear:
        header.append(("Of these, linear", f"{data.n_linear:,}"))
    n_ordinal = sum(term.factors[0].is_ordinal for term in data.plan.terms)
    if n_ordinal:
        header.append(("Of these, ordinal", f"{n_ordinal:,}"))

    method = "eig"
    if fit.alternation is not None:
        method = f"ALS, {plural(len(fit.alternation.losses), 'iteration')}"
    return [
        *header,
        ("Active categories", f"{len(fit.categories) - data.n_linear:,}"),
        ("Total inertia", f"{fit.total_inertia:.4f}"),
        ("Method", method),
        ("Normalization", str(normalization)),
        ("Missing", data.missing),
        ("Excluded categories", f"{data.categories.excluded.sum():,}"),
    ]


# Tables


def _dimension_table(data: MCAData, fit: MCAFit) -> Table:
    """List the eigenvalues, with each correction that is defined for these data."""
    shares = fit.explained
    columns = {"eigenvalue": shares * fit.total_inertia, "share": shares}
    can_correct = data.column_weights.are_equal and not data.is_restricted
    if can_correct and len(fit.categories) <= MOST_FOR_ALL_DIMENSIONS:
        columns["modified rate"] = interpretation.modified_rates(data, fit)
        if data.is_complete:
            columns["adjusted share"] = interpretation.adjusted_shares(data, fit)
    columns["alpha"] = interpretation.cronbach_alpha(fit)
    formats = {"share": ".1%", "modified rate": ".1%", "adjusted share": ".1%", "alpha": ".3f"}
    most_rows = max(fit.n_dims, FEWEST_DIMENSIONS_LISTED)
    return Table("Dimensions", pd.DataFrame(columns), formats, most_rows)


def _weight_tables(data: MCAData, fit: MCAFit) -> list[Table]:
    """List the weights that the user gave, beside each question's share of the axes."""
    weights = data.column_weights
    if weights.are_equal or not weights.are_averaged:  # a block's weight is listed with the blocks
        return []
    frame = with_dimension_headings(interpretation.contributions(fit, "term"))
    formats = dict.fromkeys(frame.columns, ".1%") | {"weight": "g"}
    frame.insert(0, "weight", weights.of_question)
    title = "Question weights, and the questions' shares of each axis and of the cloud"
    # If the questions are many, those whose weights were set are shown.
    priority = np.abs(np.log(weights.of_question))
    return [Table(title, frame, formats, priority=priority)]


def _category_table(data: MCAData, fit: MCAFit) -> Table:
    table = cloud_table("Categories", fit.categories, fit.total_inertia)
    return replace(table, frame=_with_counts(data, table.frame, data.categories.active))


def _with_counts(data: MCAData, frame: pd.DataFrame, is_listed: Array) -> pd.DataFrame:
    """Put each category's count before its mass."""
    weights = data.column_weights.of_column[is_listed]
    counts = np.rint(frame["mass"] * data.count_of_unit_mass / weights)
    return pd.concat([counts.astype(int).rename("count"), frame], axis=1)


def _axis_table(fit: MCAFit, dim: int) -> Table:
    above_average = main_contributors(fit.categories, dim, None)
    main = above_average.groupby("side").head(_MAIN_CATEGORIES_PER_SIDE)
    labels = [label_text(category) for category in main.index]
    index = pd.MultiIndex.from_arrays([main["side"] + " side", labels], names=["side", "category"])
    title = (
        f"Axis {dim}: {len(main)} main categories, of {len(above_average)} above the average "
        "contribution"
    )
    formats = {"coordinate": ".3f", "contribution": ".1%"}
    return Table(title, main.drop(columns="side").set_axis(index), formats)


def _variable_table(title: str, frame: pd.DataFrame, number_format: str) -> Table:
    """Tabulate variables by dimensions. If they are many, those strongest on the axes are shown."""
    on_axes = frame.drop(columns="cloud", errors="ignore")
    priority = on_axes.abs().sum(axis=1).to_numpy()
    return Table(title, with_dimension_headings(frame), number_format, priority=priority)


def _ordinal_score_table(data: MCAData, fit: MCAFit) -> Table:
    scores = variables.quantifications(data, fit).to_frame()
    is_linear = scores.index.isin([term.name for term in data.plan.summed], level=0)
    return Table("Scores of ordinal questions", scores[~is_linear], ".3f")


def _correlation_table(data: MCAData, fit: MCAFit) -> Table:
    kinds = "numeric" if fit.burt.restriction is None else "numeric and ordinal"
    correlations = variables.correlations(data, fit)
    return _variable_table(f"Correlations of {kinds} variables", correlations, ".3f")


def _supplementary_tables(data: MCAData, fit: MCAFit, derived: Sequence[str]) -> list[Table]:
    can_test = (
        data.rows_in_memory is not None or not data.has_gaps
    )  # with passive gaps, tests need the rows
    tables = []
    if can_test and data.plan.supplementary + data.plan.numeric:
        tables.append(_supplementary_variable_table(data, fit, derived))
    tables.append(_supplementary_category_table(data, fit, can_test=can_test))
    return tables


def _supplementary_variable_table(data: MCAData, fit: MCAFit, derived: Sequence[str]) -> Table:
    """Tabulate the supplementary variables' shares of the first axes, with their p-values."""
    columns: dict[str, pd.Series] = {}
    for dim in range(1, min(fit.n_dims, _MOST_AXES_TESTED) + 1):
        described = variables.describe_variables(data, fit, dim, derived)
        described = described[described["role"] == "supplementary"]
        # One column may be there twice, as categories and as a number, so its name is no key.
        is_categorical = described["correlation"].isna()
        described = described.set_axis(pd.MultiIndex.from_arrays([described.index, is_categorical]))
        columns[f"eta2 {dim}"] = described["eta2"]
        columns[f"P {dim}"] = described["pvalue"]

    frame = pd.DataFrame(columns).sort_values("eta2 1", ascending=False, kind="stable").droplevel(1)
    return Table(
        "Supplementary variables: their share of each axis",
        frame,
        ".3f",
        _MOST_SUPPLEMENTARY_LISTED,
        priority=frame.filter(like="eta2").sum(axis=1).to_numpy(),
    )


def _supplementary_category_table(data: MCAData, fit: MCAFit, *, can_test: bool) -> Table:
    cloud = fit.categories.supplementary
    frame = pd.concat([cloud.mass, with_dimension_headings(cloud.coordinates, "coord")], axis=1)
    if len(cloud) and can_test:
        test_values = interpretation.test_values(data, fit).iloc[len(fit.categories) :]
        test_values = with_dimension_headings(test_values, "test value")
        frame[list(test_values)] = test_values.to_numpy()
    inertia_on_axes = (cloud.inertia * cloud.quality).to_numpy()
    return Table(
        "Supplementary categories",
        _with_counts(data, frame, ~data.categories.active),
        ".3f",
        _MOST_SUPPLEMENTARY_LISTED,
        priority=inertia_on_axes,
    )


# Words


def _reading(data: MCAData, fit: MCAFit) -> str:
    """Say how to read a map in the normalization of the fit."""
    weights = data.column_weights
    has_standard_categories = fit.powers == (1.0, 0.0)
    if has_standard_categories and not weights.are_averaged:
        return _AT_WEIGHTED_SUM
    if has_standard_categories and not weights.are_equal:
        return _AT_WEIGHTED_CENTROID
    return _READINGS.get(fit.powers, _NO_READING)


def _guide(reading: str, notable: str) -> list[str]:
    return [
        "Individuals who answered alike lie close together, and so do categories that the same "
        "people chose. The origin is the average individual, and rare categories lie far from it.",
        reading,
        "Name an axis from the categories that contribute most on each of its sides. A test value "
        f"beyond {notable} either way marks a supplementary category that differs from the "
        "average.",
    ]


def _footnotes_on_inertia(data: MCAData, fit: MCAFit) -> list[str]:
    """Say how to read the eigenvalues, which depends on the kinds of variable."""
    weights = data.column_weights
    is_plain = weights.are_equal and weights.are_averaged
    footnotes = []
    if data.n_linear:
        footnote = (
            "A linear() variable is listed as one point, +1 sd, which stands for a value one "
            "standard deviation above its mean. On the map it is an arrow."
        )
        if is_plain:
            footnote += (
                " Eigenvalues are those of principal components (PCA), or of factor analysis of "
                f"mixed data (FAMD), divided by the {data.n_questions} variables."
            )
        footnotes.append(footnote)
    if fit.burt.restriction is not None:
        footnotes.append(
            f"The ordinal scores are fitted to {plural(fit.n_scored, 'dimension')} together, so "
            "they and the axes change with "
            + N_DIMS
            + ". Answers with the same score are not told apart."
        )
    if is_plain:
        return footnotes or [_RAW_SHARES]
    if weights.are_averaged:
        footnotes.append(_WEIGHTED_SHARES)
    return footnotes


def _footnotes_on_supplementary(data: MCAData) -> list[str]:
    if data.plan.supplementary or data.plan.numeric:
        return [_SUPPLEMENTARY_KEY]
    return []


def _notes(data: MCAData, fit: MCAFit, derived: DerivedGroups) -> list[str]:
    """Return what a reader should know about these data before the tables."""
    return [
        *_notes_on_missing_answers(data),
        *_notes_on_exclusion(data),
        *rare_category_notes(data),
        *_notes_on_horseshoe(data, fit),
        *_notes_on_missing_numbers(data),
        *_notes_on_derived_terms(derived),
        *fit.notes,
        *data.sampling.notes(_effect_of_sampling_weights(data)),
        *notes_on_test_values(data),
    ]


def _notes_on_missing_answers(data: MCAData) -> list[str]:
    incomplete = [question for question in data.questions if question.has_missing]
    if data.missing != "passive":  # then a number's gaps take its mean, which has had a warning
        incomplete = [question for question in incomplete if not question.linear]
    if not incomplete:
        return []
    names = listing([question.name for question in incomplete], 5)
    if data.imputer is not None:
        return [_note_on_imputation(data, names, data.imputer.n_dims)]
    return [f"Missing answers to {names} {_TREATMENTS[data.missing]}."]


def _note_on_imputation(data: MCAData, questions: str, n_dims: int) -> str:
    n_gaps = data.n_gaps_by_row.sum()
    n_answers = len(data.rows) * (data.n_questions - data.n_linear)
    n_rows = int(np.count_nonzero(data.n_gaps_by_row))
    return (
        f"Imputed {n_gaps:,} of {n_answers:,} answers ({n_gaps / n_answers:.1%}), in "
        f"{plural(n_rows, 'row')}, from {plural(n_dims, 'dimension')}. They are missing from "
        f"{questions}. Counts include the imputed fractions. Imputing favours those dimensions, so "
        "their shares are higher than complete data would give. The bootstrap and the test of "
        "dimensions allow for the imputation; other tests and ellipses take it as known."
    )


def _notes_on_exclusion(data: MCAData) -> list[str]:
    excluded = data.categories.index[data.categories.excluded]
    if not len(excluded):
        return []
    return [
        "This is specific MCA, in which these categories are excluded: "
        f"{listing(map(label_text, excluded), 5)}. They do not shape the axes, and are listed as "
        "supplementary. Those who chose them stay in the analysis, and their other answers place "
        "them."
    ]


def _notes_on_horseshoe(data: MCAData, fit: MCAFit) -> list[str]:
    share = interpretation.horseshoe(data, fit)
    if share <= _HORSESHOE_SHARE:
        return []
    return [
        f"Dimension 2 looks like a horseshoe: a parabola in dimension 1 accounts for {share:.0%} "
        "of it. The data may have one ordered dimension, to be read along the curve. If the "
        "answers are ordered, straighten it by writing each such question x as ordinal(x), or all "
        "as '~ ordinal(.)'."
    ]


def _notes_on_missing_numbers(data: MCAData) -> list[str]:
    if data.moments is None:
        return []
    n_missing = data.moments.n_missing[data.n_linear :].sum()
    if not n_missing:
        return []
    return [
        "In the correlations of the supplementary numbers, the variable's mean stands in for "
        f"{plural(n_missing, 'missing value')}."
    ]


def _notes_on_derived_terms(derived: DerivedGroups) -> list[str]:
    doubted = names_by_origin(derived.origins)
    return [why_doubted(names, origin) for origin, names in doubted.items()]


def _effect_of_sampling_weights(data: MCAData) -> str | None:
    if data.sampling.has_frequencies:
        return None
    return (
        "The test values of supplementary variables allow for the weights, with each of the n = "
        f"{data.sampling.n_rows:,} rows as a unit. Those of active questions, and the ellipses of "
        f"subclouds, use Kish's effective n = {data.sampling.effective_n:,.1f}. Counts are "
        "weighted."
    )
