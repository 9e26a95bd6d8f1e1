"""The records of CA's warnings, and which later results list them."""

import numpy as np
import pandas as pd
import pytest
from helpers import flat

import cormodels as cm
from cormodels.notices import notice_of, notices_of
from cormodels.phrasing import for_command


def test_a_warning_has_a_code_and_a_place(juice):
    table = juice.assign(Nobody=0, Total=juice.sum(axis=1))
    with pytest.warns(cm.DataWarning) as caught:
        cm.CA(table)
    notices = [notice_of(warning.message) for warning in caught]
    assert [(notice.code, notice.place) for notice in notices] == [
        ("empty-points", ("Nobody",)),
        ("total-in-table", ("Total",)),
    ]


def test_a_refit_and_a_bootstrap_list_the_warnings_about_the_data(juice):
    with pytest.warns(cm.DataWarning, match="all zero"):
        res = cm.CA(juice.assign(Nobody=0)).fit()
    for later in (res.refit(), res.refit().refit(), res.bootstrap(20, rng=0)):
        summary = flat(later.summary())
        assert summary.count("Left out columns that are all zero: 'Nobody'.") == 1


def test_a_refit_forgets_a_warning_of_the_fit_that_it_mends():
    table = pd.DataFrame([[9, 2, 0], [3, 8, 0], [0, 0, 5]], list("abc"), list("xyz"))
    with pytest.warns(cm.DesignWarning, match="disconnected"):
        res = cm.CA(table).fit(n_dims=1)
    with pytest.warns(cm.DataWarning, match="all zero"):
        mended = res.refit(supplementary_columns=["z"])
    assert {notice.code for notice in notices_of(mended)} == {"empty-points"}
    assert "disconnected" not in flat(mended.summary())


def test_advice_has_a_wording_for_the_command(juice):
    with pytest.raises(ValueError, match="fillna") as gap:
        cm.CA(juice.replace(383, np.nan))
    assert "use --empty-is-zero." in for_command(gap.value.args[0])

    with pytest.raises(ValueError, match='use distance="chi2"') as conflict:
        cm.CA(juice).fit(normalization="cgs", distance="euclidean")
    assert for_command(conflict.value.args[0]).endswith("use --distance chi2.")
