"""How the results of an MCA are laid out as maps."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...report import BLACK, Lines, Points, Scene
from ...results.cloud import Cloud
from ...results.dimensions import axis_titles
from ...results.mapped import View
from ...results.points import ambiguous_terms, cloud_points, frame_points
from ...validation import check_option
from . import interpretation, variables
from .data import MCAData
from .fit import MCAFit

_MOST_INDIVIDUALS_LABELLED = 100


def individual_points(cloud: Cloud, dims: list[int], *, supplementary: bool = False) -> Points:
    """Describe individuals for a map: in grey, and named only if they are few."""
    kind = {"supplementary": supplementary, "role": "supplementary" * supplementary}
    points = cloud_points(
        "individuals",
        cloud,
        dims,
        None,
        None,
        **kind,
        is_members=not supplementary,
        side="individuals",
        terms=None,
    )
    return points if len(cloud) <= _MOST_INDIVIDUALS_LABELLED else replace(points, priority=None)


def with_categories(
    layout: Scene,
    survey: MCAData,
    clouds: Sequence[Cloud],
    dims: list[int],
    *,
    join: bool = True,
    excluded: bool = False,
) -> Scene:
    """Add the active and any supplementary categories to a map, with a colour for each question."""
    categories, layout.questions = survey.categories, survey.questions
    is_drawn = ~categories.in_linear & (excluded | ~categories.excluded)
    qualify = ambiguous_terms(categories.index[is_drawn])
    for cloud, shown in zip(clouds, (categories.active, ~categories.active), strict=False):
        hollow = cloud is not clouds[0]
        every = cloud_points("", cloud, dims, None, survey.count_of_unit_mass, supplementary=hollow)
        for t in np.unique(categories.term[shown & is_drawn]).tolist():
            term, own = survey.terms[t], np.flatnonzero(categories.term[shown] == t)
            role = "" if not hollow else "excluded" if t < survey.n_terms else "supplementary"
            points = replace(every.take(own), name=term.name, colour=t, qualify=qualify, role=role)
            layout.points.append(points)
            is_ordered = len(term.variables) == 1 and term.variables[0].ordered
            if categories.in_ordinal[shown][own[0]] and not hollow:
                layout.lines.append(
                    Lines([points.xy[categories.is_ordered[shown][own]]], t, of=points.title)
                )
            elif join and is_ordered and role != "excluded":
                layout.lines.append(
                    Lines([points.xy[~categories.is_missing[shown][own]]], t, of=points.title)
                )
    return layout


def arrows(
    survey: MCAData, fit: MCAFit, dims: list[int], supplementary: bool = True
) -> list[Points]:
    """Draw each numeric or ordinal variable as its correlations, on the scale of the categories."""
    scale, names = np.sqrt(fit.values) ** (fit.powers.columns - 1), [t.name for t in survey.terms]

    def layer(name: str, table: pd.DataFrame, colour: int | None) -> Points:
        details = {"cos²": (table[dims] ** 2).to_numpy}
        points = frame_points(
            name, (table * scale)[dims], colour, terms=table.index, details=details
        )
        return replace(points, priority=1 + (points.xy[:, :2] ** 2).sum(axis=1), arrows=True)

    loadings = variables.loadings(survey, fit)
    is_number = loadings.index.isin([term.name for term in survey.plan.summed])
    layers = [
        layer("", loadings.loc[[own]], names.index(own)) for own in loadings.index[~is_number]
    ]
    layers = [replace(own, priority=None) for own in layers]  # their categories say whose they are
    layers.append(layer("numbers", loadings[is_number], BLACK))
    if supplementary:
        extra = layer("numbers", variables.supplementary_correlations(survey, fit), None)
        layers.append(replace(extra, supplementary=True, role="supplementary"))
    return [points for points in layers if len(points.xy)]


def _titles(survey: MCAData, fit: MCAFit, dims: list[int], rates: str) -> list[str]:
    check_option("rates", rates, ("raw", "modified", "adjusted"))
    if rates == "raw":
        return axis_titles(fit.explained, dims)
    if rates == "modified":
        name, shares = "modified rate", interpretation.modified_rates(survey, fit)
    else:
        name, shares = "adjusted share", interpretation.adjusted_shares(survey, fit)
    return [f"Dimension {k} ({name} {shares.get(k, 0):.1%})" for k in dims]


def scene(
    survey: MCAData, fit: MCAFit, individuals: Callable[[], Cloud], dims: list[int], view: View
) -> Scene:
    """Lay out the map."""
    show = view.show
    if show is None:
        is_asked = view.questions is not None or view.supplementary == "only"
        show = "individuals" if view.hue is not None and not is_asked else "both"
        show = "categories" if survey.kept is None and view.hue is None else show
    check_option("show", show, ("both", "categories", "individuals"))
    check_option("excluded", view.excluded, (True, False))
    what = "individuals and categories" if show == "both" else show
    layout = Scene(
        f"Multiple correspondence analysis: {what}", _titles(survey, fit, dims, view.rates)
    )
    if show != "categories":
        people = individuals()
        layout.points.append(individual_points(people, dims))
        layout.points.append(individual_points(people.supplementary, dims, supplementary=True))
    if show != "individuals":
        clouds = [fit.categories, fit.categories.supplementary]
        with_categories(
            layout, survey, clouds, dims, join=show == "categories", excluded=view.excluded
        )
        layout.points += arrows(survey, fit, dims)
    return layout
