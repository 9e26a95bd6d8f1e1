"""The same utilities written another way: summing to zero, or against reference levels."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..aliases import Array
from ..formula import Levels
from ..phrasing import listing, show, suggest
from .attributes import Attributes, TermCoefficients

Reference = Mapping[str, Any]


def references(attributes: Attributes, given: Reference | None) -> dict[str, Any]:
    """Return each categorical variable's reference level: the one given, or else its first."""
    if not isinstance(given or {}, Mapping):
        raise ValueError('reference must map attributes to levels, as in {"brand": "A"}.')
    levels = {
        variable.name: own.free.margin(variable.name).labels.tolist()
        for own in attributes.levels
        if own.free
        for variable in own.free.variables
    }
    chosen = {name: own[0] for name, own in levels.items()}
    for name, level in (given or {}).items():
        if str(name) not in levels:
            raise ValueError(
                f"reference= names {show(name)}, which is no attribute with levels. "
                f"{suggest(name, levels)}"
            )
        own = levels[str(name)]
        if not (
            matches := [v for v in own if v == level] or [v for v in own if str(v) == str(level)]
        ):
            raise ValueError(f"{show(name)} has no level {show(level)}. {suggest(level, own)}")
        chosen[str(name)] = matches[0]
    return chosen


def recoded(
    attributes: Attributes, coefficients: Array, reference: Reference | None = None
) -> Array:
    """Return coefficients that sum to zero within terms, or that are zero at a `reference`.

    From the highest terms down, each hands to the terms that it contains, and to the intercept,
    what they can hold of it. These are R's ``contr.sum`` and ``contr.treatment``.
    """
    found = np.array(coefficients, float)
    for t in np.argsort([-len(own.parts) for own in attributes.levels], kind="stable").tolist():
        block, span = attributes.blocks[t], attributes.spans[t]
        traits = [
            attributes.block(own) for own in attributes.traits if own.parts < block.levels.parts
        ]
        parts = [None, *(attributes.blocks[s] for s in attributes.lower[t]), *traits]
        embedded = [_embedding(block, part) for part in parts]
        columns, anchors = np.hstack(embedded), np.ones(len(block), bool)
        if reference is not None:
            anchors = np.any(
                [_anchors(block, *pair, reference) for pair in zip(parts, embedded, strict=True)],
                axis=0,
            )
            if np.linalg.matrix_rank(columns * anchors[:, None]) < np.linalg.matrix_rank(columns):
                raise ValueError(
                    f"No profile has some cell of {show(block.levels.name)} that the reference "
                    f"levels, {listing(reference.values())}, need. Choose others with reference=."
                )
        moved = np.linalg.pinv(columns * anchors[:, None]) @ found[span]
        found[span] -= columns @ moved
        if reference is not None:
            found[span][anchors] = 0
        targets = [slice(-1, None), *(attributes.spans[s] for s in attributes.lower[t])]
        for target, own in zip(
            targets, np.split(moved, np.cumsum([e.shape[1] for e in embedded])), strict=False
        ):
            found[target] += own
    return found


def _embedding(block: TermCoefficients, part: TermCoefficients | None) -> Array:
    """Return the 0/1 matrix that writes a part's coefficients, or the intercept, as a block's."""
    free, own = block.levels.free, part and part.levels.free
    cells = (
        np.eye(len(own))[free.within(own)]
        if free and own
        else np.ones((len(free) if free else 1, 1))
    )
    return np.kron(cells, np.equal.outer(block.powers, part.powers if part else [0]))


def _anchors(
    block: TermCoefficients, part: TermCoefficients | None, embedded: Array, reference: Reference
) -> Array:
    """Mark the coefficients that a part takes over: those whose other levels are references."""
    free: Levels | None = block.levels.free
    if free is None:
        return embedded.sum(axis=1) > 0
    inside = part.levels.parts if part else ()
    at_reference = [
        all(
            v.name in inside or value == reference[v.name]
            for v, value in zip(free.variables, key, strict=True)
        )
        for key in free.keys()  # noqa: SIM118
    ]
    return np.repeat(at_reference, len(block.powers)) & (embedded.sum(axis=1) > 0)
