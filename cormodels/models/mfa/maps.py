"""The maps of an MFA: of the categories by block, of the blocks, and of partial points."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...aliases import Array
from ...report import BLACK, Lines, Outlines, Points, Scene
from ...results.cloud import Cloud
from ...results.dimensions import axis_titles
from ...results.display import layer_of_cloud, layer_of_frame
from ..mca.fit import MCAFit
from . import interpretation
from .data import BlockedQuestionnaire, MFAData

_UNIT_SQUARE = np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])
_PARTIAL_AREA = 16  # in square points; our judgement: clearly smaller than the mean point


def coloured_by_block(
    of_mca: Scene, data: MFAData | BlockedQuestionnaire, cloud: Cloud, dims: list[int]
) -> Scene:
    """Redraw the map of the weighted MCA with a colour for each block, not for each question."""
    names = [question.name for question in data.questions]
    block_of = dict(zip(names, data.blocks.of_question.tolist(), strict=True))
    title = of_mca.title.replace("correspondence", "factor")
    if data.n_linear == data.n_questions:
        title = title.replace("categories", "variables")
    layout = Scene(title, of_mca.axes, outlines=of_mca.outlines, questions=of_mca.questions)

    markers = []
    for layer in of_mca.points:
        if layer.terms is None or layer.role == "supplementary":
            layout.points.append(_after_the_blocks(layer, data))
        elif layer.role == "excluded":
            layout.points.append(replace(layer, colour=block_of[layer.name]))
        elif layer.arrows:
            layout.points += _arrows_by_block(layer, data, block_of)
        else:
            markers.append(layer)
    if markers:
        layout.points += _categories_by_block(markers, data, cloud, dims)

    for lines in of_mca.lines:
        if lines.of in block_of:
            b = block_of[lines.of]
            lines = replace(lines, colour=b, of=data.blocks.names[b])
        layout.lines.append(lines)

    layout.points.sort(key=_place_in_legend)
    return layout


def _place_in_legend(layer: Points) -> tuple[bool, bool, int]:
    """List the individuals, then the blocks in their order, and then all that is supplementary."""
    return layer.terms is not None, layer.supplementary, layer.colour or 0


def _after_the_blocks(layer: Points, data: MFAData | BlockedQuestionnaire) -> Points:
    """Give a supplementary variable the next colour that no block has. Grey stays grey."""
    if layer.colour is None:
        return layer
    return replace(layer, colour=layer.colour - data.n_questions + len(data.blocks))


def _arrows_by_block(
    arrows: Points, data: MFAData | BlockedQuestionnaire, block_of: dict[str, int]
) -> list[Points]:
    assert arrows.terms is not None
    block_of_arrow = np.array([block_of[term] for term in arrows.terms])
    layers = []
    for b in np.unique(block_of_arrow).tolist():
        # An ordinal question's arrow has no entry in the legend. A mixed block has two.
        name = data.blocks.names[b] if arrows.name else ""
        role = arrows.name if name and data.blocks.kinds[b] == "mixed" else ""
        layers.append(replace(arrows.take(block_of_arrow == b), name=name, colour=b, role=role))
    return layers


def _categories_by_block(
    by_question: list[Points], data: MFAData | BlockedQuestionnaire, cloud: Cloud, dims: list[int]
) -> list[Points]:
    """Return a layer for each block's categories, which are labelled as in their questions' own."""
    categories = data.categories
    question = categories.term[categories.active]
    is_marker = ~categories.in_linear[categories.active]
    layers = []
    for b, name in enumerate(data.blocks.names):
        is_drawn = is_marker & (data.blocks.of_question[question] == b)
        if not is_drawn.any():
            continue
        weight = data.column_weights.of_active[is_drawn][0]
        points = layer_of_cloud(
            name,
            cloud,
            dims,
            colour=b,
            total=data.count_of_unit_mass / weight,
            # A colour no longer says which question an answer belongs to, so its label must.
            qualify={layer.name for layer in by_question},
        )
        layers.append(points.take(is_drawn))
    return layers


def scene_of_blocks(data: MFAData, fit: MCAFit, dims: list[int]) -> Scene:
    """Place each block at its inertia on the axes, in the square that those cannot leave."""
    inertias = interpretation.inertias(data, fit)[dims]
    axes = [f"Inertia on dimension {dim} (at most 1)" for dim in dims]
    layout = Scene("Multiple factor analysis: blocks", axes)
    for b in range(len(data.blocks)):
        layout.points.append(layer_of_frame("", inertias.iloc[[b]], colour=b))
    if len(dims) == 2:
        layout.outlines.append(Outlines(None, polygons=[_UNIT_SQUARE], filled=False))
    return layout


def scene_of_partial_points(
    stack: Array, labels: pd.Index, *, subject: str, blocks: pd.Index, fit: MCAFit, dims: list[int]
) -> Scene:
    """Join points to their partial points, which `stack` holds as (points, blocks, dimensions)."""
    layout = Scene(f"Partial points: {subject}", axis_titles(fit.explained, dims))
    means = stack.mean(axis=1)
    layout.points.append(layer_of_frame("all blocks", pd.DataFrame(means, labels), colour=BLACK))
    for b, name in enumerate(blocks):
        ends = stack[:, b]
        layout.points.append(Points(name, ends, labels, colour=b, size=_PARTIAL_AREA))
        layout.lines.append(Lines(np.stack([means, ends], axis=1), b, of=name))
    return layout
