"""How the results of a conjoint model are laid out as maps."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...formula import Levels
from ...labels import natural_order
from ...partworths.design import Design
from ...report import BLACK, Lines, Points, Scene, level_text
from ...results.dimensions import with_dimensions
from ...results.display import ambiguous_terms, layer_of_frame
from ...validation import check_option
from .data import ConjointData
from .fit import ConjointFit

# These are our judgement of what keeps a map legible.
_MOST_ANSWERS_DRAWN = 25
_LEAST_REACH = 0.4  # of the levels from the origin, as a share of the answers' reach
_MOST_OVERSHOOT = 1.6  # how much farther than the levels the answers may lie, once drawn nearer
_ROUND_FACTORS = (0.5, 0.2, 0.1, 0.05, 0.02, 0.01)


def part_worth_scene(data: ConjointData, fit: ConjointFit, dims: list[int]) -> Scene:
    """Lay out the map of levels, margins and answers."""
    design = data.design
    part_worths = with_dimensions(fit.part_worths, design.index)[dims]
    margin_names = [margin.name for margin in data.extra_margins]
    margins = design.margins(fit.part_worths).loc[margin_names, dims]
    # A level such as "yes", which several terms have, is labelled with its term.
    ambiguous = ambiguous_terms(part_worths.index.append(margins.index))

    inertias = design.mass[:, None] * part_worths.to_numpy() ** 2
    details = {  # as functions, since most maps never ask for them
        "mass": lambda: design.mass,
        "count": lambda: design.mass * data.sampling.nobs,
        "contribution": lambda: inertias / inertias.sum(axis=0),
        "eigenvalue": lambda: np.broadcast_to(inertias.sum(axis=0), inertias.shape),
    }
    levels = layer_of_frame("", part_worths, None, qualify=ambiguous, details=details)
    if data.attributes.is_linear:
        levels = levels.take(design.index.get_indexer(data.attributes.tested_index))

    layers: list[Points] = []
    for name in design.names:
        of_term = levels.take(levels.labels.isin([name], level=0))
        layers.append(replace(of_term, name=name, colour=_colour(len(layers))))
    for name in margin_names:
        of_margin = layer_of_frame(
            name,
            margins.loc[[name]],
            _colour(len(layers)),
            qualify=ambiguous,
            supplementary=True,
            role="margin",
        )
        layers.append(of_margin)

    scene = Scene(
        title="Conjoint map: part-worths and response scores",
        axes=_axis_titles(fit, dims),
        points=layers,
        questions=data.questions,
    )
    _add_answers(scene, data, fit, dims)
    return scene


def interaction_scene(
    data: ConjointData, fit: ConjointFit, term_name: str | None, dims: list[int]
) -> Scene:
    """Lay out one crossed term: its cells' whole utilities, and its margins."""
    design = data.design
    term = _crossed_term(design, term_name)
    scene = Scene(
        title=f"Interaction map of {term.name}",
        axes=_axis_titles(fit, dims),
        questions=data.questions,
    )
    cells = with_dimensions(design.level_averages(term, fit.part_worths), term.labels)[dims]
    _add_cells(scene, term, cells)

    variable_names = [variable.name for variable in term.variables]
    margins = design.margins(fit.part_worths).loc[variable_names, dims]
    scene.points.append(layer_of_frame("margins", margins, None, supplementary=True))

    unrelated_terms = [other.name for other in design.terms if not other.parts & term.parts]
    other_levels = with_dimensions(fit.part_worths, design.index).loc[unrelated_terms, dims]
    scene.points.append(layer_of_frame("other terms", other_levels, None))
    _add_answers(scene, data, fit, dims)
    return scene


def _crossed_term(design: Design, name: str | None) -> Levels:
    """Return the crossed term of that name; by default the first."""
    crossed = {term.name: term for term in design.terms if len(term.variables) > 1}
    if not crossed:
        raise ValueError("The model has no crossed term. Write one as 'a:b' or 'a*b'.")
    if name is None:
        name = next(iter(crossed))
    check_option("term", name, crossed)
    return crossed[name]


def _add_cells(scene: Scene, term: Levels, cells: pd.DataFrame) -> None:
    """Add a crossed term's cells, with a colour and a line for each level of its first variable."""
    first_variable = term.margin(term.variables[0].name)
    level_of_cell = term.within(first_variable)
    for place, level in enumerate(natural_order(first_variable.labels)):
        name = f"{first_variable.name} {level_text(first_variable.labels[level])}"
        at_level = cells[level_of_cell == level]
        layer = layer_of_frame(name, at_level.iloc[natural_order(at_level.index)], _colour(place))
        scene.points.append(layer)
        scene.lines.append(Lines([layer.xy], layer.colour, of=layer.title))


def _add_answers(scene: Scene, data: ConjointData, fit: ConjointFit, dims: list[int]) -> None:
    """Put the answers first on a map: in black, and joined if they have an order."""
    if data.n_answers > _MOST_ANSWERS_DRAWN:
        return
    response = data.response
    scores = with_dimensions(fit.scores, response.labels)[dims]
    factor = _shrinking_factor(scene.points, scores)
    answers = layer_of_frame(
        response.name,
        scores * factor,
        BLACK,
        role=f"scores × {factor}" if factor < 1 else "",
        details={
            "mass": lambda: data.answer_mass,
            "count": lambda: data.answer_mass * data.sampling.nobs,
        },
        side="answers",
    )
    scene.points.insert(0, answers)
    if response.is_ranked:
        path = answers.xy[response.worst_to_best]
        scene.lines.insert(0, Lines([path], BLACK, faint=True, of=answers.title))


def _shrinking_factor(layers: list[Points], scores: pd.DataFrame) -> float:
    """Return a round factor to draw the answers nearer. In a weak fit they lie far outside."""
    farthest_level = max(np.abs(layer.xy[:, :2]).max(initial=0) for layer in layers)
    farthest_answer = np.abs(scores.iloc[:, :2]).max(axis=None)
    reach = farthest_level / farthest_answer
    if reach > _LEAST_REACH:
        return 1
    for factor in _ROUND_FACTORS:
        if factor < _MOST_OVERSHOOT * reach:
            return factor
    return _ROUND_FACTORS[-1]


def _axis_titles(fit: ConjointFit, dims: list[int]) -> list[str]:
    titles = fit.axis_titles()
    return [titles[dimension - 1] for dimension in dims]


def _colour(layer: int) -> int:
    """Number the layers' colours, passing over the black of the answers."""
    return layer + layer // BLACK
