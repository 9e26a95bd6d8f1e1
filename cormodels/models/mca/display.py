"""How the results of an MCA are summarised and drawn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...common.cloud import COLUMN_KEY, Cloud, ambiguous_terms
from ...common.dimensions import Dims, axis_titles, headed, plotted
from ...messages import check_option, listing, plural
from ...report import Document, Lines, Points, Scene, Table, label_text
from . import reading
from .categories import RARE

if TYPE_CHECKING:
    from .model import MCA
    from .results import MCAResults

MOST_FOR_ALL_DIMENSIONS = 3000
_MOST_CATEGORIES_LISTED = 60
_MOST_INDIVIDUALS_LABELLED = 100
_HORSESHOE = 0.5
_READINGS = {
    (1.0, 1.0): (
        "Both clouds are in principal coordinates. Distances between individuals, and between "
        "categories, can be read; the distance from an individual to a category cannot."
    ),
    (
        0.0,
        1.0,
    ): "Individuals have variance 1, and each category lies at the centroid of its individuals.",
    (
        1.0,
        0.0,
    ): "Categories have variance 1, and each individual lies at the centroid of their categories.",
}
_TREATMENTS = {
    "single": "form a category of their own",
    "multiple": "each form a category of their own",
    "passive": "are passive: they are gaps in the indicator matrix",
}


def individual_points(
    cloud: Cloud, dims: list[int], labelled: bool = True, supplementary: bool = False
) -> Points:
    """Describe individuals for a map: in grey, and named only if they are few."""
    name = "individuals" + " (supplementary)" * supplementary
    points = cloud._points(name, dims, None, supplementary=supplementary)
    return (
        points
        if labelled and len(cloud) <= _MOST_INDIVIDUALS_LABELLED
        else replace(points, priority=None)
    )


def add_categories(
    layout: Scene, model: MCA, clouds: Sequence[Cloud], dims: list[int], join: bool
) -> None:
    """Add the active and any supplementary categories to a map, with a colour for each question."""
    categories = model._categories
    qualify = ambiguous_terms(categories.index)
    for cloud, shown in zip(clouds, (categories.active, ~categories.active), strict=False):
        hollow = cloud is not clouds[0]
        for t in np.unique(categories.term[shown]):
            term, own = model._tally.terms[t], categories.term[shown] == t
            role = "" if not hollow else " (excluded)" if t < model._n_terms else " (supplementary)"
            points = cloud._take(own)._points(term.name + role, dims, int(t), supplementary=hollow)
            layout.points.append(replace(points, qualify=qualify))
            if (
                join
                and len(term.variables) == 1
                and term.variables[0].ordered
                and role != " (excluded)"
            ):
                layout.lines.append(Lines([points.xy[~categories.is_missing[shown][own]]], int(t)))


def scene(fit: MCAResults, show: str | None, dims: Dims, supplementary: bool) -> Scene:
    """Lay out the map."""
    if show is None:
        show = "categories" if fit.model._tally.rows is None else "both"
    check_option("show", show, ("both", "categories", "individuals"))
    chosen = plotted(dims, fit.n_dims)
    what = "individuals and categories" if show == "both" else show
    layout = Scene(
        f"Multiple correspondence analysis: {what}", axis_titles(fit._explained(), chosen)
    )
    if show != "categories":
        people = fit._scorer.fitted() if fit.model._dask is not None else fit.individuals
        layout.points.append(individual_points(people, chosen))
        if supplementary:
            layout.points.append(
                individual_points(people.supplementary, chosen, supplementary=True)
            )
    if show != "individuals":
        clouds = [fit.categories, fit.categories.supplementary][: 1 + supplementary]
        add_categories(layout, fit.model, clouds, chosen, join=show == "categories")
    return layout


def _dimensions(fit: MCAResults) -> Table:
    shares = fit._explained()
    columns = {"eigenvalue": shares * fit.total_inertia, "share": shares}
    if len(fit.categories) <= MOST_FOR_ALL_DIMENSIONS:
        columns["modified rate"] = fit.modified_rates
        if reading.is_complete(fit.model):
            columns["adjusted share"] = fit.adjusted_explained
    columns["alpha"] = fit.cronbach_alpha
    formats = dict.fromkeys(("share", "modified rate", "adjusted share"), ".1%") | {"alpha": ".3f"}
    return Table("Dimensions", pd.DataFrame(columns), formats, max(fit.n_dims, 6))


def _axis(fit: MCAResults, k: int) -> Table:
    described = fit.describe_axis(k)
    main = described.groupby("side").head(6)
    index = pd.MultiIndex.from_arrays(
        [main["side"] + " side", list(map(label_text, main.index))], names=["side", "category"]
    )
    title = (
        f"Axis {k}: {len(main)} main categories, of {len(described)} above the average contribution"
    )
    return Table(
        title,
        main.drop(columns="side").set_axis(index),
        {"coordinate": ".3f", "contribution": ".1%"},
    )


def document(fit: MCAResults) -> Document:
    """Write the summary."""
    model, extra_points = fit.model, fit.categories.supplementary
    header = [("Formula", model.formula)] if model.formula else []
    header += [
        ("No. Observations", f"{fit.nobs:,}"),
        ("Questions", f"{model._n_terms:,}"),
        ("Active categories", f"{len(fit.categories):,}"),
        ("Total inertia", f"{fit.total_inertia:.4f}"),
        (
            "Method",
            "eig"
            if fit.loss_history is None
            else f"ALS, {plural(len(fit.loss_history), 'iteration')}",
        ),
        ("Normalization", str(fit.normalization)),
        ("Missing", model._missing),
        ("Excluded categories", f"{model._categories.excluded.sum():,}"),
    ]
    categories = fit.categories._table("Categories", fit.total_inertia)
    axes = [_axis(fit, k) for k in range(1, min(fit.n_dims, 3) + 1)]
    is_short = len(fit.categories) <= _MOST_CATEGORIES_LISTED
    supplementary = pd.concat(
        [extra_points.mass, headed(extra_points.coordinates, "coord")], axis=1
    )
    if len(extra_points) and (model._tally.rows is not None or not reading.has_gaps(model)):
        tests = headed(fit.test_values.iloc[len(fit.categories) :], "test value")
        supplementary[list(tests)] = tests.to_numpy()
    tables = [
        _dimensions(fit),
        Table("Discrimination measures", headed(fit.discrimination), ".3f"),
        *([categories] if is_short else axes),
        Table("Supplementary categories", supplementary, ".3f", 40),
        Table("Correlations of numeric variables", headed(fit.correlations), ".3f"),
    ]
    extra = [
        *(axes if is_short else [categories]),
        Table("Contributions of questions", headed(fit.contributions()), ".1%"),
    ]
    reading_note = _READINGS.get(
        fit._powers, "In this normalization, distances cannot be read as such."
    )
    notes = [
        reading_note,
        "Raw shares understate what the first axes show. Benzécri's modified rates and Greenacre's "
        "adjusted shares count only the eigenvalues above 1/Q.",
        COLUMN_KEY
        if is_short
        else "The full table of categories is in .categories, and in the exports.",
        *_remarks(fit),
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
    )


def individual_tables(fit: MCAResults) -> list[Table]:
    """Return the tables of individuals, which only exports hold."""
    return (
        []
        if fit.model._tally.rows is None
        else fit.individuals._tables("individuals", fit.total_inertia)
    )


def _remarks(fit: MCAResults) -> list[str]:
    model, categories, notes = fit.model, fit.model._categories, []
    if incomplete := [
        term.name for term in model._tally.terms[: model._n_terms] if term.has_missing
    ]:
        notes.append(f"Missing answers to {listing(incomplete, 5)} {_TREATMENTS[model._missing]}.")
    if categories.excluded.any():
        notes.append(
            "This is specific MCA: "
            f"{listing(map(label_text, categories.index[categories.excluded]), 5)} take no part in "
            "the distances, and are shown as supplementary."
        )
    rare = categories.active & (model._burt.mass * model._n_terms < RARE * (1 - 1e-9))
    rare &= ~(categories.is_missing & (model._missing == "multiple"))
    if rare.any():
        notes.append(
            f"Categories under {RARE:.0%} can pull an axis to themselves: "
            f"{listing(map(label_text, categories.index[rare]), 5)}. Refit with exclude={RARE} or "
            f"pool={RARE}."
        )
    if (share := reading.horseshoe(fit)) > _HORSESHOE:
        notes.append(
            "Dimension 2 looks like a horseshoe: a parabola in dimension 1 accounts for "
            f"{share:.0%} of it. The data may have one ordered dimension, to be read along the "
            "curve."
        )
    if model._moments is not None and model._moments.n_missing.any():
        notes.append(
            f"In the correlations, {plural(model._moments.n_missing.sum(), 'missing value')} count "
            "as the mean."
        )
    return [*notes, *fit._notes, *model._sample.notes()]
