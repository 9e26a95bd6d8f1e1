"""Groups, trees and regions of points, against SciPy or the identity that defines them."""

import numpy as np
import pytest
import scipy
from helpers import close

from cormodels.linalg import ellipse_axes, hull
from cormodels.linalg.partitions import best_k_means, rank_by_size, share_between, weighted_k_means
from cormodels.linalg.ward import cut, small_groups, ward


@pytest.fixture
def points():
    return np.random.default_rng(0).normal(size=(40, 2))


def test_the_share_between_groups_is_that_of_the_analysis_of_variance(points):
    labels = np.arange(40) % 3
    f = scipy.stats.f_oneway(*(points[labels == group, 0] for group in range(3))).statistic
    close(share_between(points[:, :1], np.ones(40), labels), 2 * f / (2 * f + 37))


def test_weighted_k_means_is_k_means_of_repeated_points(points):
    times = 1 + np.arange(40) % 3
    centres, labels = weighted_k_means(points, times.astype(float), points[:3])
    expected = scipy.cluster.vq.kmeans2(
        points.repeat(times, axis=0), points[:3], 100, minit="matrix"
    )
    close(centres, expected[0])
    close(labels.repeat(times), expected[1])


def test_distant_groups_are_found_and_numbered_by_size(points):
    truth = np.repeat([1, 2, 0], [10, 10, 20])
    labels = best_k_means(points + 50 * truth[:, None], 3, np.random.default_rng(0))
    close(rank_by_size(labels)[labels], truth)


def test_wards_tree_is_scipys_with_inertias_as_heights(points):
    expected = scipy.cluster.hierarchy.linkage(points, "ward")
    expected[:, 2] = expected[:, 2] ** 2 / 2
    close(ward(points, np.ones(40)), expected)


def test_a_cut_parts_merges_of_equal_height():
    square = np.array([[0.0, 0], [0, 1], [1, 0], [1, 1]])
    tree = ward(square, np.ones(4))
    assert [len(set(cut(tree, k))) for k in (1, 2, 3, 4)] == [1, 2, 3, 4]


def test_small_groups_never_part_equal_points(points):
    labels = small_groups(np.tile(points[:5], (4, 1)), np.ones(20), most=10)
    assert sorted(labels[:5]) == [0, 1, 2, 3, 4]
    close(labels, np.tile(labels[:5], 4))


def test_an_ellipse_lies_along_the_eigenvectors():
    covariance = np.array([[2.0, -1], [-1, 3]])
    values, vectors = scipy.linalg.eigh(covariance)
    major, minor, angle = ellipse_axes(covariance[None], 2.0)
    close([minor[0], major[0]], 2 * np.sqrt(values))
    close(np.tan(np.radians(angle)), vectors[1, 1] / vectors[0, 1])


@pytest.mark.parametrize(
    ("cloud", "n_corners", "area"),
    [
        ([[0, 0], [2, 0], [0, 3], [0.5, 0.5], [np.nan, 9]], 3, 3),
        ([[1, 1], [0, 0], [2, 2]], 2, 0),
        ([[np.nan, 0]], 0, 0),
    ],
)
def test_hulls_of_a_triangle_a_line_and_nothing(cloud, n_corners, area):
    corners, measured = hull(np.array(cloud, float))
    assert len(corners) == n_corners
    close(measured, area)
