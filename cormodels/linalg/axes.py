"""What a decomposition leaves open: the sign of an axis, and the rotation of tied axes.

Each choice is returned as a matrix T with orthonormal columns, and applied as ``points @ T``. So
the same T can turn everything else that came from that decomposition.
"""

import itertools

import numpy as np

from ..aliases import Array

# Two values are tied if they differ by no more than this share of the larger. Rounding mixes two
# axes by about 1e-16 over their gap, so axes that are further apart keep half of their digits.
_TIED_VALUES = 1e-8
# Points within this share of the greatest distance are as far as the farthest. It is wider than
# the 1e-8 by which those axes may err, so that rounding does not choose between mirror images.
_AS_FAR = 1e-6
# A guide's direction that is no longer than this may be the same error, and points nowhere.
_SHORTEST_GUIDE = 1e-7


def tied_groups(values: Array) -> list[slice]:
    """Split falling values into runs that are equal but for rounding.

    So ``[0.9, 0.5, 0.5, 0.1]`` gives the slices 0:1, 1:3 and 3:4.
    """
    gaps = -np.diff(values)
    is_new_run = gaps > _TIED_VALUES * values[:-1]
    later_starts = np.flatnonzero(is_new_run) + 1
    bounds = [0, *later_starts.tolist(), len(values)]
    return [slice(start, stop) for start, stop in itertools.pairwise(bounds)]


def orientation(values: Array, points: Array, n_dims: int, guide: Array | None = None) -> Array:
    """Return the matrix that turns the first `n_dims` axes to their one agreed position.

    An axis points at its farthest point, the first if several are as far. Tied axes are chosen
    by the same rule, one after another, so nothing depends on the linear algebra library. The rule
    is this package's convention.

    Parameters
    ----------
    values : ndarray of shape (n_axes,)
        The singular values, largest first. They say which axes are tied.
    points : ndarray of shape (n_points, n_axes)
        The coordinates, as the solver gave them.
    n_dims : int
        How many axes to keep.
    guide : ndarray of shape (n_points,), optional
        Weights that sum the points into one direction, such as that of the better answers. Axes
        follow it wherever they can, in place of the farthest point.

    Returns
    -------
    ndarray of shape (n_axes, n_dims)
        It has a block for each group of tied axes, which for a lone axis is 1 or -1.
    """
    turn = np.zeros((len(values), n_dims))
    for group in tied_groups(values):
        unexplained = points[:, group].copy()
        for dimension in range(group.start, min(group.stop, n_dims)):
            direction = _agreed_direction(unexplained, guide)
            turn[group, dimension] = direction / np.linalg.norm(direction)
            # The group's next axis is chosen in the space that is orthogonal to this one.
            axis = turn[group, dimension]
            unexplained -= np.outer(unexplained @ axis, axis)
    return turn


def _agreed_direction(points: Array, guide: Array | None) -> Array:
    """Return the guide's direction if it has one, and otherwise the first farthest point."""
    if guide is not None:
        guided = guide @ points
        if np.linalg.norm(guided) > _SHORTEST_GUIDE:
            return guided
    distances = np.linalg.norm(points, axis=1)
    is_farthest = distances >= distances.max() * (1 - _AS_FAR)
    return points[np.argmax(is_farthest)]


def align(points: Array, target: Array, mass: Array, rotate: bool = True) -> Array:
    """Return the orthogonal T that brings points X nearest a target Y, by weighted least squares.

    It minimises ``sum_i mass_i |x_i T - y_i|²``. If ``X' diag(mass) Y = U S V'``, then ``T = UV'``:
    Schönemann (1966), A generalized solution of the orthogonal Procrustes problem, Psychometrika
    31. If Y has fewer axes than X, that T is exactly the minimum only where the axes of X are
    orthogonal and of one length, under these masses.

    Parameters
    ----------
    points : ndarray of shape (..., n_points, n_axes)
    target : ndarray of shape (n_points, n_dims)
    mass : ndarray of shape (n_points,)
    rotate : bool
        If False, axes are only reflected, and `n_axes` must equal `n_dims`.

    Returns
    -------
    ndarray of shape (..., n_axes, n_dims)
    """
    cross_products = points.swapaxes(-1, -2) @ (mass[:, None] * target)
    if not rotate:
        signs = np.where(cross_products < 0, -1.0, 1.0)
        return signs * np.eye(target.shape[1])
    u, _, vt = np.linalg.svd(cross_products, full_matrices=False)
    return u @ vt


def align_within_ties(values: Array, points: Array, target: Array) -> Array:
    """Return the matrix that brings points nearest a target by no more than a solver may choose.

    That is a sign for each axis, and a rotation among tied axes. Whatever then remains between two
    solutions of one problem is a true disagreement, unless the target ends within a group of tied
    axes: see `align`.

    Parameters
    ----------
    values : ndarray of shape (n_axes,)
        The singular values, largest first.
    points : ndarray of shape (n_points, n_axes)
    target : ndarray of shape (n_points, n_dims)
        It may have fewer axes than the points.

    Returns
    -------
    ndarray of shape (n_axes, n_dims)
    """
    n_points, n_dims = target.shape
    equal_masses = np.ones(n_points)
    turn = np.zeros((points.shape[1], n_dims))
    for group in tied_groups(values):
        in_target = slice(group.start, min(group.stop, n_dims))
        if in_target.start < in_target.stop:
            turn[group, in_target] = align(points[:, group], target[:, in_target], equal_masses)
    return turn
