"""How the results of a conjoint model are laid out as maps."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...labels import natural_order
from ...report import BLACK, Lines, Points, Scene
from ...report.naming import level_text
from ...results.dimensions import with_dimensions
from ...results.points import ambiguous_terms, frame_points
from ...validation import check_option
from .data import ConjointData
from .fit import ConjointFit

_MOST_ANSWERS_DRAWN = 25
_FACTORS = (0.5, 0.2, 0.1, 0.05, 0.02, 0.01)


def _with_answers(
    study: ConjointData,
    fit: ConjointFit,
    title: str,
    dims: list[int],
    layers: list[Points],
    lines: list[Lines],
) -> Scene:
    """Make a map of some layers, after the answers: in black, and joined if they have an order.

    In a weak fit the answers lie far outside the levels, and so are drawn nearer by a round factor.
    """
    layout = Scene(
        title, [fit.axis_titles()[k - 1] for k in dims], layers, lines, questions=study.questions
    )
    if len(fit.scores) > _MOST_ANSWERS_DRAWN:
        return layout
    response = study.response
    scores = with_dimensions(fit.scores, response.labels)[dims]
    reach = max(np.abs(own.xy[:, :2]).max(initial=0) for own in layers) / np.abs(
        scores.iloc[:, :2]
    ).max(axis=None)
    factor = (
        1 if reach > 0.4 else next((own for own in _FACTORS if own < 1.6 * reach), _FACTORS[-1])
    )
    details = {"mass": lambda: study.mass, "count": lambda: study.mass * study.sampling.nobs}
    role = f"scores × {factor}" * (factor < 1)
    answers = frame_points(
        response.name, scores * factor, BLACK, role=role, details=details, side="answers"
    )
    layout.points.insert(0, answers)
    if response.is_ranked:
        layout.lines.insert(
            0, Lines([answers.xy[response.worst_to_best]], BLACK, True, answers.title)
        )
    return layout


def _colour(k: int) -> int:
    """Number the terms' colours, passing over the black of the answers."""
    return k + k // BLACK


def scene(study: ConjointData, fit: ConjointFit, dims: list[int]) -> Scene:
    """Lay out the map of levels, margins and answers."""
    design = study.design
    levels = with_dimensions(fit.part_worths, design.index)[dims]
    shares = design.mass[:, None] * levels.to_numpy() ** 2
    details: dict[str, Any] = {
        "mass": lambda: design.mass,
        "count": lambda: design.mass * study.sampling.nobs,
    }
    details["contribution"] = lambda: shares / shares.sum(axis=0)
    names = [margin.name for margin in design.margin_terms if margin.name not in design.names]
    margins = design.margins(fit.part_worths).loc[names, dims]
    qualify = ambiguous_terms(levels.index.append(margins.index))
    every = frame_points("", levels, None, qualify, details=details)
    if study.attributes.is_linear:
        every = every.take(design.index.get_indexer(study.attributes.tested_index))
    layers = [
        replace(every.take(every.labels.isin([name], level=0)), name=name, colour=_colour(k))
        for k, name in enumerate(design.names)
    ]
    for k, name in enumerate(names, len(design.names)):
        layers.append(
            frame_points(
                name, margins.loc[[name]], _colour(k), qualify, supplementary=True, role="margin"
            )
        )
    return _with_answers(
        study, fit, "Conjoint map: part-worths and response scores", dims, layers, []
    )


def interaction_scene(
    study: ConjointData, fit: ConjointFit, name: str | None, dims: list[int]
) -> Scene:
    """Lay out one crossed term: its cells' whole utilities, and its margins."""
    design = study.design
    crossed = {term.name: term for term in design.terms if len(term.variables) > 1}
    if not crossed:
        raise ValueError("The model has no crossed term. Write one as 'a:b' or 'a*b'.")
    name = next(iter(crossed)) if name is None else name
    check_option("term", name, crossed)
    term, layers, lines = crossed[name], [], []
    cells = with_dimensions(design.totals(term, fit.part_worths), term.labels)[dims]
    first = term.margin(term.variables[0].name)
    for k, i in enumerate(natural_order(first.labels)):
        own = cells[term.within(first) == i]
        layers.append(
            frame_points(
                f"{first.name} {level_text(first.labels[i])}",
                own.iloc[natural_order(own.index)],
                _colour(k),
            )
        )
        lines.append(Lines([layers[-1].xy], _colour(k), of=layers[-1].title))
    margins = design.margins(fit.part_worths).loc[[v.name for v in term.variables], dims]
    layers.append(frame_points("margins", margins, None, supplementary=True))
    others = [t.name for t in design.terms if not t.parts & term.parts]
    levels = with_dimensions(fit.part_worths, design.index).loc[others, dims]
    layers.append(frame_points("other terms", levels, None))
    return _with_answers(study, fit, f"Interaction map of {name}", dims, layers, lines)
