"""How the results of an MCA are laid out as maps."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import Levels
from ...report import BLACK, UNIT_CIRCLE, Lines, Points, Scene
from ...results.cloud import Basis, Cloud
from ...results.dimensions import axis_titles
from ...results.display import ambiguous_terms, eigenvalues_of, layer_of_cloud, layer_of_frame
from ...results.maps import MapOptions
from ...validation import check_option
from . import interpretation, variables
from .data import MCAData
from .fit import MCAFit
from .questionnaire import Questionnaire

_MOST_INDIVIDUALS_LABELLED = 100  # our judgement: more names would hide the cloud


def scene(
    data: MCAData,
    fit: MCAFit,
    *,
    individuals: Callable[[], Cloud],
    dims: list[int],
    view: MapOptions,
) -> Scene:
    """Lay out the map. The `individuals` are placed only if they are shown."""
    show = view.show
    if show is None:
        show = _default_show(view, has_rows=data.rows_in_memory is not None)
    check_option("show", show, ("both", "categories", "individuals", "correlations"))
    check_option("excluded", view.excluded, (True, False))

    subject = "individuals and categories" if show == "both" else show
    titles = _axis_titles(data, fit, dims, view.rates)
    if show == "correlations":
        return circle_of_correlations(
            variables.loadings(data, fit),
            variables.supplementary_correlations(data, fit),
            terms=data.terms,
            categories=fit.categories,
            dims=dims,
            titles=titles,
        )

    layout = Scene(f"Multiple correspondence analysis: {subject}", titles)
    if show != "categories":
        cloud = individuals()
        layout.points.append(individual_points(cloud, dims))
        layout.points.append(individual_points(cloud.supplementary, dims, supplementary=True))
    if show != "individuals":
        add_categories(
            layout,
            data,
            fit.categories,
            dims=dims,
            supplementary=True,
            excluded=view.excluded,
            join_ordered=show == "categories",
        )
        layout.points += arrows(data, fit, dims)
    return layout


def circle_of_correlations(
    loadings: pd.DataFrame,
    supplementary: pd.DataFrame,
    *,
    terms: Sequence[Levels],
    categories: Cloud,
    dims: list[int],
    titles: list[str],
) -> Scene:
    """Draw each numeric or ordinal variable as an arrow to its correlations with the axes."""
    is_number = loadings.index.isin([term.name for term in terms if term.linear])
    if loadings.empty and supplementary.empty:
        raise ValueError(
            "The circle of correlations shows numeric variables, and this model has none. Write "
            "one as linear(age) in the formula, or name it in supplementary_numeric=."
        )

    numbers = _arrow_layer("numbers", loadings[is_number], dims, colour=0, cloud=categories)
    ordinal = _arrow_layer("ordinal", loadings[~is_number], dims, colour=1, cloud=categories)
    others = _arrow_layer("numbers", supplementary, dims, colour=None)
    layers = [numbers, ordinal, replace(others, supplementary=True, role="supplementary")]
    return Scene(
        title="Circle of correlations",
        axes=titles,
        points=[layer for layer in layers if len(layer.xy)],
        outlines=[UNIT_CIRCLE] if len(dims) > 1 else [],
    )


def has_variable(data: MCAData, name: str) -> bool:
    """Whether the model has an active or a supplementary variable of this name."""
    terms = [*data.plan.counted, *data.plan.numeric]
    return any(term.name == name for term in terms)


def _default_show(view: MapOptions, *, has_rows: bool) -> str:
    """Choose the clouds that the other options are about."""
    if view.measure is not None:
        return "categories"
    if view.hue is None:
        return "both" if has_rows else "categories"
    asks_for_categories = view.questions is not None or view.supplementary == "only"
    return "both" if asks_for_categories else "individuals"


def _axis_titles(data: MCAData, fit: MCAFit, dims: list[int], rates: str) -> list[str]:
    check_option("rates", rates, ("raw", "modified", "adjusted"))
    if rates == "raw":
        return axis_titles(fit.explained, dims)
    if rates == "modified":
        shares = interpretation.modified_rates(data, fit)
    else:
        shares = interpretation.adjusted_shares(data, fit)
    return titles_with_rates(shares, dims)


def titles_with_rates(shares: pd.Series, dims: list[int]) -> list[str]:
    """Title the axes with corrected shares, which the weaker dimensions do not have."""
    return [f"Dimension {dim} ({shares.name} {shares.get(dim, 0):.1%})" for dim in dims]


def individual_points(cloud: Cloud, dims: list[int], *, supplementary: bool = False) -> Points:
    """Describe individuals for a map: in grey, and named only if they are few."""
    points = layer_of_cloud(
        "individuals",
        cloud,
        dims,
        colour=None,
        supplementary=supplementary,
        role="supplementary" if supplementary else "",
        is_members=not supplementary,
        side="individuals",
        terms=None,
    )
    if len(cloud) > _MOST_INDIVIDUALS_LABELLED:
        return replace(points, priority=None)
    return points


def add_categories(
    layout: Scene,
    data: MCAData | Questionnaire,
    cloud: Cloud,
    *,
    dims: list[int],
    supplementary: bool = False,
    excluded: bool = False,
    join_ordered: bool = True,
) -> None:
    """Add the active categories to a map, with a layer and a colour for each term.

    With `supplementary`, those of the supplementary variables are added too, and with `excluded` as
    well the excluded ones. A line joins the answers of an ordinal question, and with `join_ordered`
    those of any ordered variable.
    """
    categories = data.categories
    layout.questions = data.wordings
    is_drawn = ~categories.in_linear  # a number is an arrow
    if not excluded:
        is_drawn &= ~categories.excluded
    ambiguous = ambiguous_terms(categories.index[is_drawn])

    clouds = [(cloud, categories.active, False)]
    if supplementary:
        clouds.append((cloud.supplementary, ~categories.active, True))
    for part, in_part, is_supplementary in clouds:
        points_by_weight = _points_by_weight(data, part, dims, supplementary=is_supplementary)
        positions = np.flatnonzero(in_part)  # among all categories
        term_of_point = categories.term[positions]
        for t in np.unique(categories.term[in_part & is_drawn]).tolist():
            chosen = np.flatnonzero(term_of_point == t)
            weight = data.column_weights.of_column[positions[chosen[0]]]
            role = _role(is_supplementary=is_supplementary, is_question=t < data.n_questions)
            points = replace(
                points_by_weight[weight].take(chosen),
                name=data.terms[t].name,
                colour=t,
                qualify=ambiguous,
                role=role,
            )
            layout.points.append(points)

            is_joined = _joined(data, positions[chosen], role=role, join_ordered=join_ordered)
            if is_joined is not None:
                layout.lines.append(Lines([points.xy[is_joined]], t, of=points.title))


def _points_by_weight(
    data: MCAData | Questionnaire, cloud: Cloud, dims: list[int], *, supplementary: bool
) -> dict[float, Points]:
    """Describe a whole cloud once for each column weight, which decides what count a mass means."""
    return {
        weight: layer_of_cloud(
            "",
            cloud,
            dims,
            colour=None,
            total=data.count_of_unit_mass / weight,
            supplementary=supplementary,
        )
        for weight in np.unique(data.column_weights.of_column).tolist()
    }


def _role(*, is_supplementary: bool, is_question: bool) -> str:
    if not is_supplementary:
        return ""
    return "excluded" if is_question else "supplementary"


def _joined(
    data: MCAData | Questionnaire, positions: Array, *, role: str, join_ordered: bool
) -> Array | None:
    """Return which of one term's categories a line joins, or None if it has no line."""
    if role == "excluded":
        return None
    categories = data.categories
    if categories.in_ordinal[positions[0]] and not role:
        return categories.is_ordered[positions]
    term = data.terms[categories.term[positions[0]]]
    if join_ordered and len(term.variables) == 1 and term.variables[0].ordered:
        return ~categories.is_missing[positions]
    return None


def arrows(
    data: MCAData, fit: MCAFit, dims: list[int], *, supplementary: bool = True
) -> list[Points]:
    """Draw each numeric or ordinal variable as its correlations, on the scale of the categories."""
    return arrows_of_correlations(
        variables.loadings(data, fit),
        variables.supplementary_correlations(data, fit) if supplementary else None,
        terms=data.terms,
        categories=fit.categories,
        basis=Basis(fit.singular_values, fit.powers.columns),
        dims=dims,
    )


def arrows_of_correlations(
    loadings: pd.DataFrame,
    supplementary: pd.DataFrame | None,
    *,
    terms: Sequence[Levels],
    categories: Cloud,
    basis: Basis,
    dims: list[int],
) -> list[Points]:
    """Draw the active variables' `loadings`, and any `supplementary` numbers' correlations."""
    scale = basis.singular_values ** (basis.power - 1)  # correlations are principal coordinates
    scale_of_axes = scale[np.array(dims) - 1]

    is_number = loadings.index.isin([term.name for term in terms if term.linear])
    term_names = [term.name for term in terms]

    layers = []
    for name in loadings.index[~is_number]:
        arrow = _arrow_layer("", loadings.loc[[name]], dims, colour=term_names.index(name))
        layers.append(replace(arrow, priority=None))  # its categories say whose it is
    active = loadings[is_number]
    layers.append(_arrow_layer("numbers", active, dims, colour=BLACK, cloud=categories))
    if supplementary is not None:
        numbers = _arrow_layer("numbers", supplementary, dims, colour=None)
        layers.append(replace(numbers, supplementary=True, role="supplementary"))
    return [replace(layer, xy=layer.xy * scale_of_axes) for layer in layers if len(layer.xy)]


def _arrow_layer(
    name: str,
    correlations: pd.DataFrame,
    dims: list[int],
    *,
    colour: int | None,
    cloud: Cloud | None = None,
) -> Points:
    """Make arrows of correlations. Active variables have contributions in the categories' cloud."""
    tips = correlations[dims]
    details: dict[str, Callable[[], Array]] = {"cos²": (tips**2).to_numpy}
    if cloud is not None:
        details["contribution"] = partial(_contributions_of_terms, cloud, tips.index, dims)
        details["eigenvalue"] = lambda: np.tile(eigenvalues_of(cloud, dims), (len(tips), 1))
    points = layer_of_frame(name, tips, colour, terms=tips.index, details=details)
    squared_lengths = (points.xy[:, :2] ** 2).sum(axis=1)
    return replace(points, priority=1 + squared_lengths, arrows=True)


def _contributions_of_terms(categories: Cloud, terms: pd.Index, dims: list[int]) -> Array:
    by_term = interpretation.sum_by_term(categories.contributions[dims])
    return by_term.loc[terms].to_numpy()
