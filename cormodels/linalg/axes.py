"""What a decomposition leaves open: the sign of an axis, and the rotation of tied axes."""

import numpy as np

from ..aliases import Array

_TIE = 1e-8


def tied_groups(values: Array) -> list[slice]:
    """Split falling values into runs that are equal but for rounding."""
    cuts = [0, *(np.flatnonzero(-np.diff(values) > _TIE * values[:-1]) + 1), len(values)]
    return [slice(int(start), int(end)) for start, end in zip(cuts, cuts[1:], strict=False)]


def orientation(values: Array, points: Array, n_dims: int, guide: Array | None = None) -> Array:
    """Return the matrix that turns the first `n_dims` axes to their one agreed position.

    An axis points at its farthest point, the first if several are as far. Tied axes are chosen
    by the same rule, one after another, so nothing depends on the linear algebra library.
    A `guide` weights the points into one direction, which axes follow wherever they can.
    """
    turn = np.zeros((len(values), n_dims))
    for group in tied_groups(values):
        left = points[:, group].copy()
        for k in range(group.start, min(group.stop, n_dims)):
            lengths = np.linalg.norm(left, axis=1)
            direction = left[np.argmax(lengths >= lengths.max() * (1 - 1e-6))]
            if guide is not None and np.linalg.norm(guide @ left) > 1e-7:
                direction = guide @ left
            turn[group, k] = direction / np.linalg.norm(direction)
            left -= np.outer(left @ turn[group, k], turn[group, k])
    return turn


def align(points: Array, target: Array, mass: Array, rotate: bool = True) -> Array:
    """Return the orthogonal matrix that brings points nearest a target, by weighted least squares.

    `points` may be a stack of configurations. Without `rotate`, axes are only reflected.
    """
    cross = points.swapaxes(-1, -2) @ (mass[:, None] * target)
    if not rotate:
        return np.where(cross < 0, -1.0, 1.0) * np.eye(target.shape[1])
    u, _, vt = np.linalg.svd(cross, full_matrices=False)
    return u @ vt


def align_within_ties(values: Array, points: Array, target: Array) -> Array:
    """Return the matrix that brings points nearest a target by no more than a solver may choose.

    That is a sign for each axis, and a rotation among tied axes. The target may have fewer axes.
    """
    n_dims = target.shape[1]
    turn = np.zeros((points.shape[1], n_dims))
    for group in tied_groups(values):
        kept = slice(group.start, min(group.stop, n_dims))
        if kept.start < kept.stop:
            turn[group, kept] = align(points[:, group], target[:, kept], np.ones(len(target)))
    return turn
