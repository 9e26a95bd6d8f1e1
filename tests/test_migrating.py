"""The manual's lists of statsmodels' attributes are complete, and true of our objects."""

import re
from pathlib import Path

import numpy as np
import pytest
import statsmodels.api as sm
from helpers import close
from statsmodels.multivariate.cancorr import CanCorr

import cormodels as cm

PAGE = (Path(__file__).parents[1] / "docs" / "migrating.md").read_text(encoding="utf-8")
Y, X = np.random.default_rng(0).normal(size=(2, 30, 2))


def listed(heading):
    """Return the names in the first column of the table that has this heading."""
    table = PAGE.split(f"| {heading} |")[1].split("\n\n")[0]
    first_cells = [row.split("|")[1] for row in table.splitlines()[2:]]
    return set(re.findall(r"`(\w+)`", " ".join(first_cells)))


def metric_fit():
    houses = cm.datasets.load("housing")
    return cm.conjoint("response ~ price", houses, best="A").fit(scale="metric")


@pytest.mark.parametrize(
    ("has", "lacks", "ours", "theirs"),
    [
        ("A metric conjoint fit has", "It leaves out", metric_fit, sm.OLS(Y[:, 0], X).fit),
        (
            "`cm.CanCorr` has",
            "`cm.CanCorr` leaves out",
            lambda: cm.CanCorr(Y, X),
            lambda: CanCorr(Y, X),
        ),
    ],
    ids=["OLSResults", "CanCorr"],
)
def test_every_attribute_is_in_the_right_list(has, lacks, ours, theirs):
    public = {name for name in dir(theirs()) if not name.startswith("_")}
    names = listed(has) | listed(lacks)
    assert not public - names
    our_object = ours()
    assert {name for name in names if hasattr(our_object, name)} == listed(has)


def test_the_weights_are_a_multiple_of_statsmodels_coefficients():
    ours, theirs = cm.CanCorr(Y, X).fit(), CanCorr(Y, X)
    close(ours.canonical_correlations, theirs.cancorr)
    close(ours.x_weights.abs(), np.abs(theirs.x_cancoef) * np.sqrt(29))
    close(ours.y_weights.abs(), np.abs(theirs.y_cancoef) * np.sqrt(29))
