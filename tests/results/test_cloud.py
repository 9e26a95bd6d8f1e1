"""A cloud's tables, on points that are few enough to work out by hand."""

import numpy as np
import pandas as pd
import pytest
from helpers import close

from cormodels.results.cloud import Basis, check_pairs, distance_table

PRINCIPAL = np.array([[0.6, 0.0], [-0.6, 0.2], [0.0, 0.0]])
SINGULAR_VALUES = np.array([0.5, 0.1])


def three_points(squared_distances=None):
    if squared_distances is None:
        squared_distances = np.array([0.36, 0.8, 1e-20])
    return Basis(SINGULAR_VALUES, power=0.5).cloud(
        pd.Index(list("abc")), PRINCIPAL, np.array([0.25, 0.25, 0.5]), squared_distances
    )


def test_each_scaling_is_a_power_of_the_singular_values():
    cloud = three_points()
    close(cloud.principal, PRINCIPAL)
    close(cloud.standard, PRINCIPAL / SINGULAR_VALUES)
    close(cloud.coordinates, PRINCIPAL / np.sqrt(SINGULAR_VALUES))
    assert list(cloud.coordinates.columns) == [1, 2]


def test_the_aids_follow_their_equations_and_a_point_at_the_centroid_has_no_cosines():
    cloud = three_points()
    close(cloud.contributions, [[0.36, 0], [0.36, 1], [0, 0]])
    close(cloud.cos2, [[1, 0], [0.45, 0.05], [0, 0]])
    close(cloud.quality, [1, 0.5, 0])
    close(cloud.inertia, [0.09, 0.2, 0])
    assert cloud.distance["c"] == 0
    assert cloud.supplementary.coordinates.shape == (0, 2)


def test_costly_distances_are_found_once_and_only_if_needed():
    calls = []

    def squared_distances():
        calls.append("called")
        return np.ones(3)

    cloud = three_points(squared_distances)
    assert len(cloud.coordinates) == 3 and not calls
    close(cloud.inertia, cloud.mass * cloud.distance**2)
    assert len(calls) == 1


def test_changing_a_table_leaves_the_cloud_alone():
    cloud = three_points()
    for name in ("standard", "principal", "coordinates", "mass"):
        table = getattr(cloud, name)
        table.iloc[0] = 99
        assert (getattr(cloud, name).to_numpy() != 99).all()


def test_distances_are_euclidean_and_too_many_are_refused():
    close(distance_table(np.array([[0, 0], [3, 4]]), pd.Index(["a", "b"])), [[0, 5], [5, 0]])
    with pytest.raises(ValueError, match="limit is 10,000"):
        check_pairs(10_001)
