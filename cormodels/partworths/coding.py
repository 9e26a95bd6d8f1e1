"""The same utilities written another way: summing to zero, or against reference levels.

These are R's ``contr.sum`` and ``contr.treatment``. A term shares some directions with the
intercept and with its lower terms, which are called its *parts* here. Adding 1 to every level of
``brand`` does what adding 1 to the intercept does. A coding decides how much of each such direction
the term hands down to the part, and so it changes no product's utility.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ..aliases import Array
from ..phrasing import listing, show, suggest
from .attributes import Attributes
from .term_coefficients import TermCoefficients

# By the name of each categorical variable, its reference level.
Reference = Mapping[str, Any]


def references(attributes: Attributes, given: Reference | None) -> dict[str, Any]:
    """Return each categorical variable's reference level: the one given, or else its first."""
    given = given or {}
    if not isinstance(given, Mapping):
        raise ValueError('reference must map attributes to levels, as in {"brand": "A"}.')

    levels_by_name = _levels_by_variable(attributes)
    chosen = {name: levels[0] for name, levels in levels_by_name.items()}
    for name, level in given.items():
        if str(name) not in levels_by_name:
            raise ValueError(
                f"reference= names {show(name)}, which is not an attribute with levels in this "
                f"model. {suggest(name, levels_by_name)}"
            )
        chosen[str(name)] = _find_level(name, level, levels_by_name[str(name)])
    return chosen


def _levels_by_variable(attributes: Attributes) -> dict[str, list[Any]]:
    """List the levels of each categorical variable, even of one that is only in crossed terms."""
    levels_by_name = {}
    for term in attributes.levels:
        if term.free is None:
            continue
        for variable in term.free.variables:
            levels_by_name[variable.name] = term.free.margin(variable.name).labels.tolist()
    return levels_by_name


def _find_level(name: Hashable, wanted: Any, levels: Sequence[Any]) -> Any:
    """Return the level that equals `wanted`, or else one that prints as it does: 25 for "25"."""
    for level in levels:
        if level == wanted:
            return level
    for level in levels:
        if str(level) == str(wanted):
            return level
    raise ValueError(f"{show(name)} has no level {show(wanted)}. {suggest(wanted, levels)}")


def recoded(
    attributes: Attributes, coefficients: Array, reference: Reference | None = None
) -> Array:
    """Return coefficients that sum to zero within terms, or that are zero at a `reference`.

    From the highest terms down, each hands to its parts what they can hold of it. The shape is
    (n_coefficients,) or (n_coefficients, n_sets), and stays the same.
    """
    coefficients = np.array(coefficients, float)  # a copy, which is changed in place
    n_crossed = np.array([len(levels.parts) for levels in attributes.levels])
    for t in np.argsort(-n_crossed, kind="stable").tolist():
        span = attributes.spans[t]
        handed_down = _hand_down(
            attributes.blocks[t], coefficients[span], _parts(attributes, t), reference
        )
        to_intercept, *to_others = handed_down
        coefficients[-1:] += to_intercept
        # The traits come last, and get nothing: what would be theirs cannot sway a choice.
        for lower_term, amounts in zip(attributes.lower[t], to_others, strict=False):
            coefficients[attributes.spans[lower_term]] += amounts
    return coefficients


def _parts(attributes: Attributes, t: int) -> list[TermCoefficients | None]:
    """Return the parts of a term: None for the intercept, its lower terms, and then its traits."""
    variables = attributes.levels[t].parts
    lower_blocks = [attributes.blocks[lower_term] for lower_term in attributes.lower[t]]
    traits = [attributes.block(trait) for trait in attributes.traits if trait.parts < variables]
    return [None, *lower_blocks, *traits]


def _hand_down(
    block: TermCoefficients,
    coefficients: Array,
    parts: Sequence[TermCoefficients | None],
    reference: Reference | None,
) -> list[Array]:
    """Take from one term's coefficients, in place, what its parts can hold, and return that.

    The parts are fitted to the coefficients by least squares, and the term keeps the residuals.
    Fitted to all of them, they leave residuals that sum to zero. Fitted only to the *anchors*,
    which are the coefficients at reference levels, they leave those at exactly zero.
    """
    embeddings = [_embedding(block, part) for part in parts]
    columns = np.hstack(embeddings)
    if reference is None:
        amounts = np.linalg.pinv(columns) @ coefficients
        coefficients -= columns @ amounts
    else:
        is_anchor = np.zeros(len(block), dtype=bool)
        for part, embedding in zip(parts, embeddings, strict=True):
            is_anchor |= embedding.any(axis=1) & _is_at_reference(block, part, reference)
        anchored = columns * is_anchor[:, None]
        if np.linalg.matrix_rank(anchored) < np.linalg.matrix_rank(columns):
            raise ValueError(
                f"The reference levels {listing(reference.values())} need a combination of "
                f"{show(block.levels.name)} that no profile has. With reference=, choose levels "
                "that were shown with every level of the other attribute."
            )
        amounts = np.linalg.pinv(anchored) @ coefficients
        coefficients -= columns @ amounts
        coefficients[is_anchor] = 0  # and not the rounding error that is left there

    ends = np.cumsum([embedding.shape[1] for embedding in embeddings])
    return np.split(amounts, ends[:-1])


def _embedding(block: TermCoefficients, part: TermCoefficients | None) -> Array:
    """Return the 0/1 matrix that writes a part's coefficients, or the intercept, as a block's.

    It has a 1 where the block's free level falls within the part's, and the powers are the same.
    """
    free = block.levels.free
    part_free = None if part is None else part.levels.free
    if free is None or part_free is None:
        same_level = np.ones((block.n_free_levels, 1))
    else:
        same_level = np.eye(len(part_free))[free.within(part_free)]
    part_powers = range(1) if part is None else part.powers
    same_power = np.equal.outer(block.powers, part_powers)
    return np.kron(same_level, same_power)


def _is_at_reference(
    block: TermCoefficients, part: TermCoefficients | None, reference: Reference
) -> Array:
    """Mark a block's coefficients at which every variable that a part lacks is at its reference."""
    free = block.levels.free
    if free is None:
        return np.ones(len(block), dtype=bool)

    in_part = frozenset() if part is None else part.levels.parts
    names = [variable.name for variable in free.variables]
    other_names = [name for name in names if name not in in_part]
    by_level = []
    for key in free.keys():  # noqa: SIM118 (it is no dict)
        value_of = dict(zip(names, key, strict=True))
        by_level.append(all(value_of[name] == reference[name] for name in other_names))
    return np.repeat(by_level, len(block.powers))
