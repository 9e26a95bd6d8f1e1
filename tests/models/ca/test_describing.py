"""What makes an axis, and the scaling of Carroll, Green and Schaffer."""

import numpy as np
from helpers import close, flat, signs, told

import cormodels as cm


def test_cgs_is_the_mca_of_the_two_variables(survey):
    res = cm.ca("d ~ b", survey).fit(normalization="cgs")
    points = np.vstack([res.rows.coordinates, res.columns.coordinates])
    expected = np.sqrt(2) * cm.mca("~ b + d", survey).fit().categories.principal
    close(points * signs(points, expected), expected)
    close(res.project_rows(res.table).coordinates, res.rows.coordinates)
    assert "centroid of others" in flat(res.summary())
    assert "chi2" in told(lambda: res.model.fit(normalization="cgs", distance="euclidean"))[1]


def test_cgs_errors_are_the_bootstraps(juice):
    res = cm.CA(100 * juice).fit(normalization="cgs")
    close(res.bootstrap(3000, rng=0, align="reflection").rows.se / res.row_se, 1, 0.06)


def test_an_axis_is_described_by_both_sets(juice):
    res = cm.CA(juice).fit()
    table = res.describe_axis(2)
    for name, cloud in (("rows", res.rows), ("columns", res.columns)):
        shares, own = cloud.contributions[2], table.loc[name]
        assert set(own.index) == set(shares.index[shares > shares.mean()])
        assert own["side"].eq("negative").equals(cloud.coordinates[2][own.index] < 0)
        close(res.describe_axis(2, show=name)["contribution"], own["contribution"])
