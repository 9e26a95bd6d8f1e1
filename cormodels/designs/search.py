"""D-efficient designs, by exchanging one profile at a time.

Each profile in turn gives way to the one that raises det(X'X) most. Where all allowed profiles can
be listed, all are tried. That is the modified Fedorov algorithm of Cook and Nachtsheim (1980), A
comparison of algorithms for constructing exact D-optimal designs, Technometrics 22.

Otherwise only those that differ in one attribute are tried, after Meyer and Nachtsheim (1995), The
coordinate-exchange algorithm for constructing exact optimal experimental designs, Technometrics 37.
"""

import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..aliases import Array
from .space import ProfileSpace

# The exchanges end in a local optimum, so there are as many random starts as the effort allows.
# It is counted in operations and not in seconds, so that a seed gives one design on any machine.
# The counts are rough, and all of these numbers are our judgement.
_EFFORT = 2e8
_FEWEST_STARTS = 2
_MOST_STARTS = 400
_OVERHEAD_PER_PROFILE = 1e5  # Python's own work, which is most of a small problem's
_NEIGHBOUR_COST = 4  # against a listed profile, since its row of X must be built each time

# Added to the diagonal of X'X, whose entries are about n, so that a singular start has an inverse.
_RIDGE = 1e-6
# An exchange must raise the determinant by this share, or rounding could swap equals for ever.
_EXCHANGE_GAIN = 1e-7
# A later start must be more efficient by this much. So of equal designs, the first is kept.
_START_GAIN = 1e-12
# No start can beat an efficiency of 1, which this is but for rounding.
_FULLY_EFFICIENT = 1 - 1e-9

# Neighbours are built for up to this many profiles at once. One at a time would be slow, and all
# at once could take much memory.
_PROFILES_PER_BATCH = 50


class _Replacements(NamedTuple):
    """The profiles that could take the place of one in the design."""

    codes: Array  # replacements by attributes
    rows: Array  # their rows of the model matrix: replacements by parameters


def efficient_design(space: ProfileSpace, n_profiles: int, rng: np.random.Generator) -> Array:
    """Return the codes of the most D-efficient design that several random starts lead to."""
    n_candidates = len(space.candidates)
    must_repeat = n_profiles > n_candidates
    best_codes = space.candidates[:0]
    best_efficiency = -1.0  # so that even a singular design is better than none
    for _ in range(_n_starts(space, n_profiles)):
        start = rng.choice(n_candidates, n_profiles, replace=must_repeat)
        codes = space.candidates[start]
        _exchange_until_settled(space, codes, may_repeat=must_repeat)
        efficiency = space.d_efficiency(codes)
        if efficiency > best_efficiency + _START_GAIN:
            best_codes = codes
            best_efficiency = efficiency
        if best_efficiency > _FULLY_EFFICIENT:
            break
    return best_codes


def _n_starts(space: ProfileSpace, n_profiles: int) -> int:
    """Return how many starts the effort allows.

    With p parameters, each profile costs p³ for the inverse, and p² for each replacement.
    """
    p = space.n_parameters
    if space.is_listed:
        replacements = len(space.candidates)
    else:
        n_neighbours = sum(space.n_levels)
        replacements = _NEIGHBOUR_COST * n_neighbours
    cost_per_profile = p**2 * (replacements + p) + _OVERHEAD_PER_PROFILE
    affordable = _EFFORT / (n_profiles * cost_per_profile)
    return int(np.clip(affordable, _FEWEST_STARTS, _MOST_STARTS))


def _exchange_until_settled(space: ProfileSpace, codes: Array, *, may_repeat: bool) -> None:
    """Improve a design in place, until no exchange of one profile raises the determinant."""
    design_matrix = space.model_matrix(codes)
    every_candidate = None
    if space.is_listed:
        every_candidate = _Replacements(space.candidates, space.model_matrix(space.candidates))

    has_changed = True
    while has_changed:
        has_changed = False
        replacements_in_turn: Iterable[_Replacements]
        if every_candidate is None:
            replacements_in_turn = _neighbours(space, codes)
        else:
            replacements_in_turn = itertools.repeat(every_candidate, len(codes))

        for place, replacements in enumerate(replacements_in_turn):
            ratios = _determinant_ratios(design_matrix, place, replacements.rows)
            for choice in _gains_best_first(ratios):
                if may_repeat or not _is_in_design(replacements.codes[choice], codes):
                    codes[place] = replacements.codes[choice]
                    design_matrix[place] = replacements.rows[choice]
                    has_changed = True
                    break


def _determinant_ratios(design_matrix: Array, place: int, new_rows: Array) -> Array:
    """Return the factor by which det(X'X) grows if each new row takes one place in X.

    With ``d(u, v) = u' inv(X'X) v``, exchanging the row x for y gives Fedorov's ratio,
    ``(1 + d(y, y)) (1 - d(x, x)) + d(x, y)²``. So no determinant is computed.
    """
    n_parameters = design_matrix.shape[1]
    information = design_matrix.T @ design_matrix + _RIDGE * np.eye(n_parameters)
    inverse = np.linalg.inv(information)
    old_row = design_matrix[place]
    new_times_inverse = new_rows @ inverse

    new_variances = (new_times_inverse * new_rows).sum(axis=1)
    old_variance = old_row @ inverse @ old_row
    covariances = new_times_inverse @ old_row
    return (1 + new_variances) * (1 - old_variance) + covariances**2


def _gains_best_first(ratios: Array) -> Array:
    """Return the positions of the exchanges that raise the determinant, the best first."""
    n_gains = np.count_nonzero(ratios > 1 + _EXCHANGE_GAIN)
    return np.argsort(-ratios)[:n_gains]


def _is_in_design(profile: Array, codes: Array) -> bool:
    return bool((codes == profile).all(axis=1).any())


def _neighbours(space: ProfileSpace, codes: Array) -> Iterator[_Replacements]:
    """Yield for each profile the allowed ones that differ from it in one attribute at most."""
    # There is a neighbour for every level of every attribute.
    n_neighbours = sum(space.n_levels)
    changed_attributes = np.repeat(np.arange(space.n_attributes), space.n_levels)
    new_levels = np.concatenate([np.arange(size) for size in space.n_levels])

    n_batches = 1 + len(codes) // _PROFILES_PER_BATCH
    for batch in np.array_split(codes, n_batches):
        # Profiles by neighbours by attributes.
        neighbours = np.repeat(batch[:, None], n_neighbours, axis=1)
        neighbours[:, np.arange(n_neighbours), changed_attributes] = new_levels

        stacked = neighbours.reshape(-1, space.n_attributes)
        rows = np.split(space.model_matrix(stacked), len(batch))
        is_allowed = np.split(space.is_allowed(stacked), len(batch))
        for profile, keep in enumerate(is_allowed):
            yield _Replacements(neighbours[profile][keep], rows[profile][keep])
