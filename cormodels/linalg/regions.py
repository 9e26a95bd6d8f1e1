"""Ellipses and convex hulls in the plane."""

import numpy as np
import scipy

from ..aliases import Array


def ellipse_axes(covariances: Array, radius: Array | float) -> tuple[Array, Array, Array]:
    """Return the half-axes and the angle of each ellipse ``x' inv(S) x = radius²``.

    The half-axes are the radius times the roots of the eigenvalues of S. For
    ``S = [[a, b], [b, c]]`` those are ``(a + c) / 2 ± sqrt(((a - c) / 2)² + b²)``, and the major
    axis has the angle θ with ``tan 2θ = 2b / (a - c)``.

    Parameters
    ----------
    covariances : ndarray of shape (n_ellipses, 2, 2)
    radius : float, or ndarray of shape (n_ellipses,)

    Returns
    -------
    major, minor, angle : ndarray of shape (n_ellipses,)
        The angle is in degrees, anticlockwise from the first axis, and between -90 and 90.
    """
    a = covariances[:, 0, 0]
    b = covariances[:, 0, 1]
    c = covariances[:, 1, 1]
    mean_eigenvalue = (a + c) / 2
    half_gap = np.hypot((a - c) / 2, b)
    larger = mean_eigenvalue + half_gap
    smaller = np.maximum(mean_eigenvalue - half_gap, 0)  # rounding can take it under 0
    angle = np.arctan2(2 * b, a - c) / 2
    return radius * np.sqrt(larger), radius * np.sqrt(smaller), np.degrees(angle)


def hull(points: Array) -> tuple[Array, float]:
    """Return the corners of the convex hull, anticlockwise, and its area.

    `points` has the shape (n_points, 2), and those with a NaN are left out. The hull of points on
    a line is its two ends.
    """
    has_gap = np.isnan(points).any(axis=1)
    points = points[~has_gap]
    try:
        polygon = scipy.spatial.ConvexHull(points)
    except (scipy.spatial.QhullError, ValueError):  # under three points, or all on a line
        return _ends_of_line(points), 0.0
    # In the plane, what Qhull calls the volume is the area, and its area is the perimeter.
    return points[polygon.vertices], float(polygon.volume)


def _ends_of_line(points: Array) -> Array:
    """Return the first and the last of some points on a line, or nothing if there are none."""
    in_order = np.unique(points, axis=0)
    if not len(in_order):
        return in_order
    return in_order[[0, -1]]
