"""How the results of an MCA are summarised."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...phrasing import listing, plural
from ...report import Document, Table, label_text
from ...results.dimensions import headed
from ...results.points import COLUMN_KEY, axis_makers, cloud_table
from . import interpretation, variables
from .data import MCAData
from .diagnostics import rare_categories
from .fit import MOST_FOR_ALL_DIMENSIONS, MCAFit

_MOST_CATEGORIES_LISTED = 60
_HORSESHOE = 0.5
_READINGS = {
    (1.0, 1.0): (
        "Both clouds are in principal coordinates. Distances between individuals, and between "
        "categories, can be read; the distance from an individual to a category cannot."
    ),
    (0.0, 1.0): (
        "Individuals have variance 1, and each category lies at the centroid of its individuals."
    ),
    (1.0, 0.0): (
        "Categories have variance 1, and each individual lies at the centroid of their categories."
    ),
}
_RAW_SHARES = (
    "Raw shares understate what the first axes show. Benzécri's modified rates and Greenacre's "
    "adjusted shares count only the eigenvalues above 1/Q."
)
_TREATMENTS = {
    "single": "form a category of their own",
    "multiple": "each form a category of their own",
    "passive": "are passive: they are gaps in the indicator matrix",
}


def _dimensions(survey: MCAData, fit: MCAFit) -> Table:
    shares, q = fit.explained, survey.n_terms
    columns = {"eigenvalue": shares * fit.total_inertia, "share": shares}
    if len(fit.categories) <= MOST_FOR_ALL_DIMENSIONS and not survey.is_restricted:
        columns["modified rate"] = interpretation.modified_rates(survey, fit)
        if survey.is_complete:
            columns["adjusted share"] = interpretation.adjusted_shares(survey, fit)
    columns["alpha"] = interpretation.cronbach_alpha(fit.values, q)
    formats = dict.fromkeys(("share", "modified rate", "adjusted share"), ".1%") | {"alpha": ".3f"}
    return Table("Dimensions", pd.DataFrame(columns), formats, max(fit.n_dims, 6))


def _axis(fit: MCAFit, k: int) -> Table:
    described = axis_makers(fit.categories, k, None)
    main = described.groupby("side").head(6)
    index = pd.MultiIndex.from_arrays(
        [main["side"] + " side", list(map(label_text, main.index))], names=["side", "category"]
    )
    title = (
        f"Axis {k}: {len(main)} main categories, of {len(described)} above the average contribution"
    )
    formats = {"coordinate": ".3f", "contribution": ".1%"}
    return Table(title, main.drop(columns="side").set_axis(index), formats)


def _restricted(survey: MCAData) -> list[tuple[str, str]]:
    ordinal = sum(term.factors[0].is_ordinal for term in survey.plan.terms)
    kinds = {"Of these, linear": len(survey.plan.summed), "Of these, ordinal": ordinal}
    return [(name, f"{count:,}") for name, count in kinds.items() if count]


def _counted(survey: MCAData, table: pd.DataFrame) -> pd.DataFrame:
    """Put each category's count before its mass."""
    counts = np.rint(table["mass"] * survey.count_of_unit_mass).astype(int).rename("count")
    return pd.concat([counts, table], axis=1)


def _supplementary_variables(survey: MCAData, fit: MCAFit) -> Table:
    """Tabulate the supplementary variables' shares of the first axes, with their p-values."""
    columns: dict[str, pd.Series] = {}
    for k in (
        range(1, min(fit.n_dims, 4) + 1) if survey.plan.supplementary + survey.plan.numeric else ()
    ):
        own = variables.describe_variables(survey, fit, k).query("role == 'supplementary'")
        own = own.set_axis(pd.MultiIndex.from_arrays([own.index, own["correlation"].isna()]))
        columns |= {f"eta2 {k}": own["eta2"], f"P {k}": own["pvalue"]}
    table = pd.DataFrame(columns)
    if len(table):
        table = table.sort_values("eta2 1", ascending=False, kind="stable").droplevel(1)
    return Table(
        "Supplementary variables: their share of each axis",
        table,
        ".3f",
        40,
        priority=table.filter(like="eta2").sum(axis=1).to_numpy(),
    )


def _by_variable(title: str, table: pd.DataFrame, spec: str) -> Table:
    priority = table.drop(columns="cloud", errors="ignore").abs().sum(axis=1).to_numpy()
    return Table(title, headed(table), spec, priority=priority)


def _ordinal_scores(survey: MCAData, fit: MCAFit) -> pd.DataFrame:
    scores = variables.quantifications(survey, fit).to_frame()
    return scores[~scores.index.isin([term.name for term in survey.plan.summed], level=0)]


def document(survey: MCAData, fit: MCAFit, normalization: str | float) -> Document:
    """Write the summary."""
    extra_points = fit.categories.supplementary
    method = f"ALS, {plural(len(fit.run.losses), 'iteration')}" if fit.run else "eig"
    header = [("Formula", survey.formula)] if survey.formula else []
    header += [
        ("No. Observations", f"{survey.sampling.nobs:,}"),
        ("Questions", f"{survey.n_terms:,}"),
        *_restricted(survey),
        ("Active categories", f"{len(fit.categories) - len(survey.plan.summed):,}"),
        ("Total inertia", f"{fit.total_inertia:.4f}"),
        ("Method", method),
        ("Normalization", str(normalization)),
        ("Missing", survey.missing),
        ("Excluded categories", f"{survey.categories.excluded.sum():,}"),
    ]
    categories = cloud_table("Categories", fit.categories, fit.total_inertia)
    categories = replace(categories, frame=_counted(survey, categories.frame))
    axes = [_axis(fit, k) for k in range(1, min(fit.n_dims, 3) + 1)]
    is_short = len(fit.categories) <= _MOST_CATEGORIES_LISTED
    supplementary = pd.concat(
        [extra_points.mass, headed(extra_points.coordinates, "coord")], axis=1
    )
    on_axes = (extra_points.inertia * extra_points.quality).to_numpy()
    can_test = survey.kept is not None or not survey.has_gaps
    if len(extra_points) and can_test:
        tests = headed(
            interpretation.test_values(survey, fit).iloc[len(fit.categories) :], "test value"
        )
        supplementary[list(tests)] = tests.to_numpy()
    tables = [
        _dimensions(survey, fit),
        _by_variable(
            "Discrimination measures", interpretation.discrimination(fit, survey.n_terms), ".3f"
        ),
        *([categories] if is_short else axes),
        Table("Scores of ordinal questions", _ordinal_scores(survey, fit), ".3f"),
        *([_supplementary_variables(survey, fit)] if can_test else []),
        Table(
            "Supplementary categories", _counted(survey, supplementary), ".3f", 40, priority=on_axes
        ),
        _by_variable(
            f"Correlations of numeric {'and ordinal ' * bool(fit.burt.restriction)}variables",
            variables.correlations(survey, fit),
            ".3f",
        ),
    ]
    extra = [
        *(axes if is_short else [categories]),
        _by_variable(
            "Contributions of questions", interpretation.contributions(fit, "term"), ".1%"
        ),
    ]
    reading_note = _READINGS.get(
        fit.powers, "In this normalization, distances cannot be read as such."
    )
    notes = [
        reading_note,
        *(_restrictions(survey, fit) or [_RAW_SHARES]),
        COLUMN_KEY
        if is_short
        else "The full table of categories is in .categories, and in the exports.",
    ]
    guide = [
        "Individuals who answered alike lie close together, and so do categories that the same "
        "people chose. The origin is the average individual, and rare categories lie far from it.",
        reading_note,
        "Name an axis from the categories that contribute most on each of its sides. A test value "
        "beyond 2 either way marks a supplementary category that differs from the average.",
    ]
    title = "Multiple Correspondence Analysis Results"
    return Document(
        title,
        header,
        [table for table in tables if len(table.frame)],
        _remarks(survey, fit),
        extra,
        guide,
        notes,
    ).with_questions(survey.questions)


def _restrictions(survey: MCAData, fit: MCAFit) -> list[str]:
    notes = []
    if survey.plan.summed:
        notes.append(
            "A linear variable is one point, +1 sd, and an arrow on the map. Eigenvalues are those "
            f"of FAMD or PCA divided by the {survey.n_terms} variables."
        )
    if fit.burt.restriction:
        notes.append(
            f"The ordinal scores are fitted to {plural(fit.n_scored, 'dimension')} together, so "
            "they and the axes change with n_dims. Answers with the same score are not told apart."
        )
    return notes


def _remarks(survey: MCAData, fit: MCAFit) -> list[str]:
    categories, notes = survey.categories, []
    if incomplete := [
        term.name
        for term in survey.terms[: survey.n_terms]
        if term.has_missing and (survey.missing == "passive" or not term.linear)
    ]:
        notes.append(f"Missing answers to {listing(incomplete, 5)} {_TREATMENTS[survey.missing]}.")
    if categories.excluded.any():
        notes.append(
            "This is specific MCA: "
            f"{listing(map(label_text, categories.index[categories.excluded]), 5)} take no part in "
            "the distances, and are shown as supplementary."
        )
    notes += rare_categories(survey)
    if (share := interpretation.horseshoe(survey, fit)) > _HORSESHOE:
        notes.append(
            "Dimension 2 looks like a horseshoe: a parabola in dimension 1 accounts for "
            f"{share:.0%} of it. "
            "The data may have one ordered dimension, to be read along the curve. If the answers "
            "are ordered, ordinal(x) or '~ ordinal(.)' straightens it."
        )
    if survey.moments and (count := survey.moments.n_missing[len(survey.plan.summed) :].sum()):
        gaps = plural(count, "missing value")
        notes.append(f"In the correlations, {gaps} count as the mean.")
    return [*notes, *survey.notes, *fit.notes, *survey.sampling.notes(_weighting(survey))]


def _weighting(survey: MCAData) -> str | None:
    if survey.sampling.has_frequencies:
        return None
    return (
        "The test values of supplementary variables are linearised, with each of the "
        f"n = {survey.sampling.n_rows:,} rows as a unit. Those of active questions, and the "
        f"ellipses of subclouds, use Kish's effective n = {survey.sampling.effective_n:,.1f}. "
        "Counts are weighted."
    )
