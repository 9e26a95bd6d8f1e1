"""How two sides of an identity are compared, and what is said when they differ."""

import numpy as np
from helpers import flat

import cormodels as cm
from cormodels.results.cross_check import largest_difference


def test_a_dimension_that_one_side_lacks_counts_as_zero():
    assert largest_difference(1, 1.5) == 0.5
    assert largest_difference([3, 2, 0.25], [3, 2]) == 0.25
    assert largest_difference([[1], [2]], [[1, 0], [2, -4]]) == 4


def test_it_is_true_only_if_every_identity_holds():
    sound = cm.CrossCheck("Check", {"a = b": 1e-12, "b = c": 0.0})
    assert sound and "all 2 hold" in flat(sound)

    broken = cm.CrossCheck("Check", {"a = b": 1e-12, "b = c": 1e-3, "c = d": np.nan})
    assert not broken and "2 of 3 FAIL" in flat(broken)
    assert broken.table["holds"].tolist() == [True, False, False]
