"""The summary names the points that are far out, and not those that chance puts there."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, flat, told

import cormodels as cm


def summary_of(table):
    return told(lambda: flat(cm.CA(table).fit().summary()))[0]


@pytest.mark.parametrize(("shape", "mean"), [((8, 5), 30), ((25, 12), 100), ((30, 8), 0.8)])
def test_noise_seldom_has_far_out_points(shape, mean):
    rng = np.random.default_rng(0)
    assert sum("Far-out" in summary_of(rng.poisson(mean, shape)) for _ in range(25)) <= 1


@pytest.mark.parametrize("n_outliers", [1, 2])
@pytest.mark.parametrize("scale", [1, 0.013])
def test_real_outliers_are_named_and_are_all_that_a_refit_takes_out(n_outliers, scale):
    ordinary = np.random.default_rng(1).poisson(50, (14, 5))
    table = scale * np.vstack([ordinary, *[[2, 45, 1, 3, 0]] * n_outliers])
    res = cm.CA(table).fit()
    rows = list(range(14, 14 + n_outliers))
    assert f"an axis: rows {', '.join(map(str, rows))} on dimension 1." in flat(res.summary())
    close(res.refit().eigenvalues, cm.CA(ordinary).fit().eigenvalues)
    assert f"columns {rows[0]}" in summary_of(table.T)


def test_a_refit_without_the_total_no_longer_warns_of_it(juice):
    with pytest.warns(cm.DataWarning, match="sum of the others"):
        res = cm.CA(juice.assign(Total=juice.sum(axis=1))).fit()
    assert "sum of the others" in flat(res.refit(supplementary_columns=["Brand 1"]).summary())
    assert "sum of the others" not in flat(res.refit(supplementary_columns=["Total"]).summary())
    assert "sum of the others" in flat(res.summary())


def test_a_supplementary_row_may_take_its_only_column_with_it():
    table = pd.DataFrame([[9, 2, 0], [3, 8, 0], [0, 0, 5]], list("abc"), list("xyz"))
    res, said = told(lambda: cm.CA(table, supplementary_rows=["c"]).fit())
    assert "in the columns that remain: 'c'" in said
    close(res.eigenvalues, cm.CA(table.iloc[:2, :2]).fit().eigenvalues)


def test_a_single_respondent_is_refused():
    flights = cm.datasets.load("airline").assign(person=1)
    with pytest.raises(ValueError, match="single respondent"):
        cm.ca("response ~ price", flights, groups="person")
