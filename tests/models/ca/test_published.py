"""The tables of Hoffman and Franke (1986) and of Nilsson (2010)."""

import numpy as np
import pytest
from helpers import close, published, signs

import cormodels as cm

NORMALIZATIONS = ["symmetric", "row", "column", "principal"]


def check_shares(cloud, total, table, coarse):
    close(1000 * cloud.quality, table["quality"], 1.5)
    close(1000 * cloud.cos2[[1, 2]], table[["cos2_1", "cos2_2"]], 1.1)
    close(1000 * cloud.contributions[[1, 2]], table[["ctr1", "ctr2"]], 1.25)
    close(1000 * cloud.mass, table["mass"], coarse)
    close(1000 * cloud.inertia / total, table["inertia"], coarse)


def test_table_2():
    res = cm.CA(cm.double(cm.datasets.load("brands"), maximum=100)).fit()
    close(res.eigenvalues, [0.0108, 0.0043], 1e-4)
    close(res.explained, [0.716, 0.284], 1e-3)
    table = published("brands")
    table.loc["2+", "coord2"] = -197  # printed -20
    sign = signs(res.rows.principal, table[["coord1", "coord2"]][:3])
    for cloud, own in ((res.rows, table[:3]), (res.columns, table[3:])):
        close(1000 * cloud.principal * sign, own[["coord1", "coord2"]], 6)
        check_shares(cloud, res.total_inertia, own, 4)


@pytest.fixture
def drinks():
    return cm.CA(cm.double(cm.datasets.load("soft_drinks"))).fit(n_dims=3)


def test_table_4(drinks):
    close(drinks.eigenvalues[:3], [0.482, 0.151, 0.099], 5e-4)
    close(drinks.total_inertia, 1)
    check_shares(drinks.columns, 1, published("soft_drinks_columns"), 5)


def test_table_5(drinks):
    table = published("soft_drinks_rows")
    table = table.assign(student=table.index.str.split(",")).explode("student")
    check_shares(drinks.rows, 1, table.astype({"student": int}).sort_values("student"), 5.5)


def test_students_13_and_28_are_the_outliers(drinks):
    res = drinks.model.fit()
    found = res.outliers()
    assert found[["label", "dimension"]].to_numpy().tolist() == [[13, 2], [28, 2]]
    close(found["contribution"], [0.219, 0.116], 5e-4)
    again = res.refit()
    assert list(again.rows.supplementary.coordinates.index) == [13, 28]
    without = cm.CA(cm.double(cm.datasets.load("soft_drinks").drop([13, 28]))).fit()
    close(again.columns.coordinates, without.columns.coordinates)
    assert len(res.model.fit().rows) == 34


def test_tables_5_and_6_of_the_thesis(juice):
    res = cm.CA(juice).fit()
    rows, columns = published("juice_row_profiles"), published("juice_column_profiles")
    rows.loc["6", "3"] = 311 / 929  # printed 0.355
    columns.loc[23, ["5", "mass"]] = 31 / 564, 355 / 10623  # printed 0.005 and 0.003
    close(res.row_profiles, rows[:23], 6e-4)
    close(res.columns.mass, rows.loc["Mass"], 6e-4)
    close(res.column_profiles, columns.iloc[:, :6], 6e-4)
    close(res.rows.mass, columns["mass"], 6e-4)


def test_table_7_chi_square(juice):
    res = cm.CA(juice).fit()
    close(res.singular_values, [0.567, 0.264, 0.198, 0.146, 0.055], 5e-4)
    close(res.eigenvalues, [0.321, 0.070, 0.039, 0.021, 0.003], 5e-4)
    close(res.explained, [0.707, 0.153, 0.087, 0.047, 0.007], 5e-4)
    close([res.total_inertia, res.chi2, res.pvalue], [0.454, 4827.508, 0], 5e-4)
    close(
        res.singular_value_se, [0.007, 0.011, 0.009, 0.011, 0.011], 5e-4
    )  # the second is printed 0.001
    correlations = [0.066, 0.057, 0.160, -0.007, 0.349, 0.030, 0.003, 0.045, 0.002, -0.269]
    close(res.singular_value_corr.to_numpy()[np.triu_indices(5, 1)], correlations, 5e-4)


def test_table_7_euclidean(juice):
    res = cm.CA(juice).fit(distance="euclidean")
    close(res.singular_values, [0.660, 0.254, 0.158, 0.113, 0.053], 5e-4)
    close(res.explained, [0.805, 0.120, 0.046, 0.024, 0.005], 5e-4)
    close([res.total_inertia, res.chi2], [0.540, 4827.508], 5e-4)
    # The printed 0.003 and 0.007 are not sampling errors, as resampling shows.
    close(res.singular_value_se[:2], [0.012, 0.014], 5e-4)
    close(res.bootstrap(4000, rng=0).singular_values.se[:2], [0.012, 0.014], 1e-3)


@pytest.mark.parametrize("normalization", NORMALIZATIONS)
@pytest.mark.parametrize("distance", ["chi2", "euclidean"])
def test_tables_12_to_15(juice, distance, normalization):
    rows, columns = published(f"juice_{distance}_rows"), published(f"juice_{distance}_columns")
    if distance == "chi2":
        columns.loc[4, "column2"] = -0.386  # printed -0.389
    else:  # the misprints of Table 14, mended from its other columns
        rows.loc[1, "symmetric1"] *= -1
        rows.loc[2, "column1"] = 1.760
        rows.loc[18, "symmetric2"] = np.sqrt(rows.loc[18, "row2"] * rows.loc[18, "column2"])
        rows.loc[7:, ["principal1", "principal2"]] = rows.loc[7:, ["row1", "row2"]].to_numpy()
    res = cm.CA(juice).fit(distance=distance, normalization=normalization)
    names = [f"{normalization}1", f"{normalization}2"]
    sign = signs(res.columns.coordinates, columns[names])
    close(res.columns.coordinates * sign, columns[names], 6e-4)
    close(res.rows.coordinates * sign, rows[names], 1e-3)


def test_hull_areas_have_the_size_of_tables_8_to_11(juice):
    areas = cm.CA(juice).fit().compare_normalizations(rng=0)
    means = areas.groupby(level="side").mean()
    assert 0.10 < means.loc["rows", ("chi2", "symmetric")] < 0.17
    assert 0.02 < means.loc["columns", ("chi2", "symmetric")] < 0.04
    assert areas.loc["columns", ("euclidean", "symmetric")].max() < 0.06
    assert means.loc["rows", "chi2"].idxmax() == "column"
    assert means.loc["columns", "chi2"].idxmax() == "row"
