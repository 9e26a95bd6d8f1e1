"""How the results of an MCA are summarised and drawn."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...common.cloud import Cloud
from ...common.dimensions import Dims, axis_titles, headed, plotted
from ...common.points import (
    COLUMN_KEY,
    ambiguous_terms,
    axis_makers,
    cloud_points,
    cloud_table,
    frame_points,
)
from ...messages import check_option, listing, plural
from ...report import Document, Lines, Points, Scene, Table, label_text, titled
from . import reading, variables
from .doubts import rare_categories
from .fit import MOST_FOR_ALL_DIMENSIONS, Fit
from .survey import Survey

_MOST_CATEGORIES_LISTED = 60
_MOST_INDIVIDUALS_LABELLED = 100
_HORSESHOE = 0.5
_BLACK = 6  # in the palette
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


def individual_points(cloud: Cloud, dims: list[int], *, supplementary: bool = False) -> Points:
    """Describe individuals for a map: in grey, and named only if they are few."""
    name = "individuals" + " (supplementary)" * supplementary
    points = cloud_points(name, cloud, dims, None, supplementary=supplementary)
    return points if len(cloud) <= _MOST_INDIVIDUALS_LABELLED else replace(points, priority=None)


def with_categories(
    layout: Scene, survey: Survey, clouds: Sequence[Cloud], dims: list[int], *, join: bool = True
) -> Scene:
    """Add the active and any supplementary categories to a map, with a colour for each question."""
    categories, qualify = survey.categories, ambiguous_terms(survey.categories.index)
    for cloud, shown in zip(clouds, (categories.active, ~categories.active), strict=False):
        hollow, every = cloud is not clouds[0], cloud_points("", cloud, dims, None)
        for t in np.unique(categories.term[shown & ~categories.in_linear]).tolist():
            term, own = survey.terms[t], np.flatnonzero(categories.term[shown] == t)
            role = "" if not hollow else " (excluded)" if t < survey.n_terms else " (supplementary)"
            xy, labels = every.xy[own], categories.index[shown][own]
            priority = np.asarray(every.priority)[own]
            layout.points.append(
                Points(
                    titled(term.name, survey.questions) + role,
                    xy,
                    labels,
                    t,
                    priority,
                    hollow,
                    qualify,
                )
            )
            is_ordered = len(term.variables) == 1 and term.variables[0].ordered
            if categories.in_ordinal[shown][own[0]] and not hollow:
                layout.lines.append(Lines([xy[categories.is_ordered[shown][own]]], t))
            elif join and is_ordered and role != " (excluded)":
                layout.lines.append(Lines([xy[~categories.is_missing[shown][own]]], t))
    return layout


def arrows(survey: Survey, fit: Fit, dims: list[int], supplementary: bool) -> list[Points]:
    """Draw each numeric or ordinal variable as its correlations, on the scale of the categories."""
    scale, names = np.sqrt(fit.values) ** (fit.powers.columns - 1), [t.name for t in survey.terms]

    def layer(name: str, table: pd.DataFrame, colour: int | None) -> Points:
        labels = [titled(own, survey.questions, 40) for own in table.index]
        points = frame_points(name, (table * scale)[dims].set_axis(labels), colour)
        return replace(points, priority=1 + (points.xy**2).sum(axis=1), arrows=True)

    loadings = variables.loadings(survey, fit)
    is_number = loadings.index.isin([term.name for term in survey.plan.summed])
    layers = [
        layer("", loadings.loc[[own]], names.index(own)) for own in loadings.index[~is_number]
    ]
    layers.append(layer("numeric variables", loadings[is_number], _BLACK))
    if supplementary:
        extra = variables.supplementary_correlations(survey, fit)
        layers.append(
            replace(layer("numeric variables (supplementary)", extra, None), supplementary=True)
        )
    return [points for points in layers if len(points.xy)]


def scene(
    survey: Survey,
    fit: Fit,
    individuals: Callable[[], Cloud],
    show: str | None,
    dims: Dims,
    supplementary: bool,
) -> Scene:
    """Lay out the map."""
    if show is None:
        show = "categories" if survey.kept is None else "both"
    check_option("show", show, ("both", "categories", "individuals"))
    chosen = plotted(dims, fit.n_dims)
    what = "individuals and categories" if show == "both" else show
    layout = Scene(f"Multiple correspondence analysis: {what}", axis_titles(fit.explained, chosen))
    if show != "categories":
        people = individuals()
        layout.points.append(individual_points(people, chosen))
        if supplementary:
            layout.points.append(
                individual_points(people.supplementary, chosen, supplementary=True)
            )
    if show != "individuals":
        clouds = [fit.categories, fit.categories.supplementary][: 1 + supplementary]
        with_categories(layout, survey, clouds, chosen, join=show == "categories")
        layout.points += arrows(survey, fit, chosen, supplementary)
    return layout


def _dimensions(survey: Survey, fit: Fit) -> Table:
    shares, q = fit.explained, survey.n_terms
    columns = {"eigenvalue": shares * fit.total_inertia, "share": shares}
    if len(fit.categories) <= MOST_FOR_ALL_DIMENSIONS and not survey.is_restricted:
        columns["modified rate"] = reading.modified_rates(fit.spectrum, q)
        if survey.is_complete:
            columns["adjusted share"] = reading.adjusted_shares(fit.spectrum, q, fit.total_inertia)
    columns["alpha"] = reading.cronbach_alpha(fit.values, q)
    formats = dict.fromkeys(("share", "modified rate", "adjusted share"), ".1%") | {"alpha": ".3f"}
    return Table("Dimensions", pd.DataFrame(columns), formats, max(fit.n_dims, 6))


def _axis(fit: Fit, k: int) -> Table:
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


def _restricted(survey: Survey) -> list[tuple[str, str]]:
    ordinal = sum(term.factors[0].is_ordinal for term in survey.plan.terms)
    kinds = {"Of these, linear": len(survey.plan.summed), "Of these, ordinal": ordinal}
    return [(name, f"{count:,}") for name, count in kinds.items() if count]


def _counted(survey: Survey, table: pd.DataFrame) -> pd.DataFrame:
    """Put each category's count before its mass. Sampling weights are scaled to a mean of 1."""
    scale = survey.burt.total / survey.n_terms * survey.sample.nobs / survey.sample.total
    counts = np.rint(table["mass"] * scale).astype(int).rename("count")
    return pd.concat([counts, table], axis=1)


def _supplementary_variables(survey: Survey, fit: Fit) -> Table:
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
    return Table("Supplementary variables: their share of each axis", table, ".3f", 40)


def _ordinal_scores(survey: Survey, fit: Fit) -> pd.DataFrame:
    scores = variables.quantifications(survey, fit).to_frame()
    return scores[~scores.index.isin([term.name for term in survey.plan.summed], level=0)]


def document(survey: Survey, fit: Fit, normalization: str | float) -> Document:
    """Write the summary."""
    extra_points = fit.categories.supplementary
    method = f"ALS, {plural(len(fit.run.losses), 'iteration')}" if fit.run else "eig"
    header = [("Formula", survey.formula)] if survey.formula else []
    header += [
        ("No. Observations", f"{survey.sample.nobs:,}"),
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
    can_test = survey.kept is not None or not survey.has_gaps
    if len(extra_points) and can_test:
        tests = headed(reading.test_values(survey, fit).iloc[len(fit.categories) :], "test value")
        supplementary[list(tests)] = tests.to_numpy()
    tables = [
        _dimensions(survey, fit),
        Table(
            "Discrimination measures", headed(reading.discrimination(fit, survey.n_terms)), ".3f"
        ),
        *([categories] if is_short else axes),
        Table("Scores of ordinal questions", _ordinal_scores(survey, fit), ".3f"),
        *([_supplementary_variables(survey, fit)] if can_test else []),
        Table("Supplementary categories", _counted(survey, supplementary), ".3f", 40),
        Table(
            f"Correlations of numeric {'and ordinal ' * bool(fit.burt.restriction)}variables",
            headed(variables.correlations(survey, fit)),
            ".3f",
        ),
    ]
    extra = [
        *(axes if is_short else [categories]),
        Table("Contributions of questions", headed(reading.contributions(fit, "term")), ".1%"),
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
        *_remarks(survey, fit),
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
        title, header, [table for table in tables if len(table.frame)], notes, extra, guide
    ).with_questions(survey.questions)


def _restrictions(survey: Survey, fit: Fit) -> list[str]:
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


def _remarks(survey: Survey, fit: Fit) -> list[str]:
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
    if (share := reading.horseshoe(survey, fit)) > _HORSESHOE:
        notes.append(
            "Dimension 2 looks like a horseshoe: a parabola in dimension 1 accounts for "
            f"{share:.0%} of it. "
            "The data may have one ordered dimension, to be read along the curve. If the answers "
            "are ordered, ordinal(x) or '~ ordinal(.)' straightens it."
        )
    if survey.moments and (count := survey.moments.n_missing[len(survey.plan.summed) :].sum()):
        gaps = plural(count, "missing value")
        notes.append(f"In the correlations, {gaps} count as the mean.")
    return [*notes, *survey.notes, *fit.notes, *survey.sample.notes(_weighting(survey))]


def _weighting(survey: Survey) -> str | None:
    if survey.sample.frequencies:
        return None
    return (
        "The test values of supplementary variables are linearised, with each of the "
        f"n = {survey.sample.rows:,} rows as a unit. Those of active questions, and the ellipses "
        f"of subclouds, use Kish's effective n = {survey.sample.n:,.1f}. Counts are weighted."
    )
