"""Ellipses and convex hulls in the plane."""

import numpy as np
import scipy

from ..aliases import Array


def ellipse_axes(covariances: Array, radius: Array | float) -> tuple[Array, Array, Array]:
    """Return the two half-axes, and the angle in degrees, of ``x' inv(S) x = radius²``."""
    a, b, c = covariances[:, 0, 0], covariances[:, 0, 1], covariances[:, 1, 1]
    middle, half_gap = (a + c) / 2, np.hypot((a - c) / 2, b)
    major, minor = np.sqrt(middle + half_gap), np.sqrt(np.maximum(middle - half_gap, 0))
    return radius * major, radius * minor, np.degrees(np.arctan2(2 * b, a - c) / 2)


def hull(points: Array) -> tuple[Array, float]:
    """Return the corners of the convex hull, in order, and its area."""
    points = points[~np.isnan(points).any(axis=1)]
    try:
        shape = scipy.spatial.ConvexHull(points)
    except (scipy.spatial.QhullError, ValueError):  # under three points, or all on a line
        ends = np.unique(points, axis=0)
        return ends[[0, -1]] if len(ends) else ends, 0.0
    return points[shape.vertices], float(shape.volume)
