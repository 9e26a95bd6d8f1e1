"""Errors, intervals and regions, from replicates whose distribution is known."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, inside
from scipy.stats import t

import cormodels as cm
from cormodels.inference.bootstrap import Draws
from cormodels.notices import notice_of
from cormodels.results.replicates import warn_of_unplaced_points


@pytest.fixture
def draws():
    """Two points, with independent normal errors of 2 on dimension 1, and 1 on dimension 2."""
    estimate = pd.DataFrame([[0.0, 0.0], [5.0, 1.0]], index=["a", "b"], columns=[1, 2])
    errors = np.random.default_rng(0).normal(size=(20_000, 2, 2)) * [2, 1]
    return Draws(estimate, estimate.to_numpy() + errors)


def test_errors_and_intervals_are_those_of_the_replicates(draws):
    replicates = cm.Replicates(draws)
    close(replicates.se, [[2, 1], [2, 1]], 0.05)
    close(replicates.conf_int(0.1)[2].loc["b"], np.quantile(draws.values[:, 1, 1], [0.05, 0.95]))


def test_with_few_units_an_interval_is_as_wide_as_students(draws):
    limits = cm.Replicates(draws._replace(n_units=10)).conf_int()
    close(limits.loc["a", (2, "upper")], t.ppf(0.975, 9) * np.sqrt(10 / 9), 0.1)


def test_an_ellipse_holds_its_share_of_the_replicates(draws):
    ellipses = cm.Replicates(draws).ellipses(0.2)
    close(inside(ellipses.loc[["b"]], draws.values[:, 1]).mean(), 0.8, 0.01)
    close(ellipses["major"] / ellipses["minor"], 2, 0.05)


def test_a_hull_is_the_outline_of_the_replicates():
    square_and_centre = np.array([[0, 0], [2, 0], [2, 2], [0, 2], [1, 1]], dtype=float)
    estimate = pd.DataFrame([[1.0, 1.0]], index=["a"], columns=[1, 2])
    replicates = cm.Replicates(Draws(estimate, square_and_centre[:, None]))
    assert len(replicates.hulls()["a"]) == 4
    close(replicates.hull_areas(), [4])
    with pytest.raises(ValueError, match="need two dimensions"):
        replicates.hulls(dims=1)


def test_withheld_intervals_and_regions_are_missing(draws):
    replicates = cm.Replicates(draws._replace(withheld=True))
    assert replicates.conf_int().isna().all(axis=None)
    assert replicates.ellipses()["area"].isna().all()


def test_a_point_that_some_replicates_lack_is_warned_of_and_rests_on_the_others(draws):
    draws.values[:3, 1] = np.nan
    with pytest.warns(cm.DataWarning, match="Up to 3 of the 20000 replicates") as caught:
        warn_of_unplaced_points([draws])
    notice = notice_of(caught[0].message)
    assert notice.code == "missing-from-replicates" and notice.place == ("b",)

    complete = cm.Replicates(draws._replace(values=draws.values[3:]))
    close(cm.Replicates(draws).ellipses().loc["b"], complete.ellipses().loc["b"], 1e-8)
