"""Inputs, options and identities of correspondence analysis."""

import numpy as np
import pandas as pd
import pytest
from helpers import AIRLINE, close, flat
from scipy import sparse, spatial

import cormodels as cm

OPTIONS = [
    {},
    {"row_masses": "equal"},
    {"weights": np.arange(1, 24)},
    {"column_masses": [30, 25, 20, 10, 10, 5]},
    {"subset_columns": ["Brand 1", "Brand 3", "Brand 6"]},
]


@pytest.mark.parametrize("distance", ["chi2", "euclidean"])
@pytest.mark.parametrize("options", OPTIONS)
def test_identities_hold_under_every_option(juice, options, distance):
    res = cm.CA(juice, **options).fit(n_dims=None, distance=distance, normalization=0.4)
    for cloud, power in ((res.rows, 0.7), (res.columns, 0.3)):
        close(cloud.coordinates, cloud.standard * res.singular_values**power)
        close(cloud.contributions.sum(), 1)
        close(cloud.quality, 1)
        close(cloud.inertia.sum(), res.total_inertia)
    close(res.residuals(), 0, 1e-9)
    assert res.cross_check().ok
    close(res.row_distances(), spatial.distance_matrix(res.rows.principal, res.rows.principal))
    close(
        res.column_distances(),
        spatial.distance_matrix(res.columns.principal, res.columns.principal),
    )
    for name in ("coordinates", "cos2", "mass"):
        close(
            getattr(res.project_rows(juice.iloc[[7, 2], ::-1]), name),
            getattr(res.rows, name).iloc[[7, 2]],
        )
        close(
            getattr(res.project_columns(juice.iloc[::-1, :1]), name),
            getattr(res.columns, name).iloc[:1],
        )


def test_chi_square_distances_and_expected_counts(juice):
    res = cm.CA(juice).fit()
    profiles, c = juice.div(juice.sum(axis=1), axis=0), juice.sum() / 10623
    close(
        res.row_distances().iloc[0, 1] ** 2, ((profiles.iloc[0] - profiles.iloc[1]) ** 2 / c).sum()
    )
    expected = np.outer(juice.sum(axis=1), c)
    close(res.reconstitute(0), expected, 1e-9)
    close((res.residuals() ** 2 / expected).sum().sum() / 10623, res.eigenvalues[2:].sum())


def test_masses_rescale_the_table(juice):
    shares = pd.Series([0.3, 0.25, 0.2, 0.1, 0.1, 0.05], juice.columns)
    res = cm.CA(juice, column_masses=shares[::-1]).fit()
    close(res.columns.mass, shares)
    close(res.rows.principal, cm.CA(juice / juice.sum() * shares).fit().rows.principal)


def test_tables_raw_rows_and_counts_agree(juice):
    long = juice.rename_axis(columns="brand").stack().rename("count").reset_index()
    long["attribute"] = pd.Categorical(long["attribute"], juice.index)
    expected = cm.CA(juice).fit()
    for model in (
        cm.ca("brand ~ attribute", long, weights="count"),
        cm.ca("brand ~ attribute", long.loc[long.index.repeat(long["count"])]),
        cm.CA(juice.to_numpy()),
        cm.CA(sparse.coo_matrix(juice)),
        cm.CA(juice.astype(pd.SparseDtype(int, 0))),
        cm.CA(juice.astype("Int64")),
    ):
        res = model.fit()
        close(res.rows.coordinates, expected.rows.coordinates)
        close(res.singular_value_se, expected.singular_value_se)
        close([res.chi2, res.nobs], [expected.chi2, 10623], 1e-8)


def test_contained_terms_and_margins_are_supplementary(airline):
    plain, starred = (cm.ca(f, airline).fit() for f in (AIRLINE, AIRLINE.replace(":", "*")))
    close(plain.eigenvalues, [0.3117, 0.1992, 0.1078], 1e-4)
    pd.testing.assert_frame_equal(
        plain.rows.supplementary.principal, starred.rows.supplementary.principal
    )
    close(plain.rows.supplementary.principal.loc[("price", "P2")], plain.rows.principal[3:6].mean())
    moved = cm.ca(
        "response ~ price + airline", airline, supplementary="service", supplementary_rows=["TAP"]
    ).fit()
    assert list(moved.rows.supplementary.mass.index.get_level_values("level")) == [
        "TAP",
        "S1",
        "S2",
        "S3",
    ]


@pytest.mark.parametrize("options", [{}, {"row_masses": "equal", "subset_columns": range(300)}])
@pytest.mark.parametrize("distance", ["chi2", "euclidean"])
def test_a_large_sparse_table_stays_sparse(monkeypatch, options, distance):
    rng = np.random.default_rng(0)
    i = rng.integers(3000, size=60_000)
    j = (i // 6 + rng.normal(0, 70, len(i))).astype(int).clip(0, 499)
    table = sparse.csr_array((np.ones(len(i)), (i, j)))
    dense = cm.CA(table.toarray(), supplementary_rows=[3], **options).fit(distance=distance)
    for kind in (sparse.csr_array, sparse.csc_array):
        monkeypatch.setattr(kind, "toarray", None)
    res = cm.CA(table, supplementary_rows=[3], **options).fit(distance=distance)
    close(res.explained, dense.explained[:2])
    for name in ("rows", "columns"):
        close(getattr(res, name).principal, getattr(dense, name).principal, 1e-8)
        close(getattr(res, name).cos2, getattr(dense, name).cos2, 1e-8)
    close(res.rows.supplementary.cos2, dense.rows.supplementary.cos2, 1e-8)
    assert "only its leading dimensions" in flat(res.summary())


@pytest.mark.parametrize(("value", "word"), [(-1, "-1"), (np.inf, "inf"), (np.nan, "missing")])
@pytest.mark.parametrize(
    "options", [{}, {"supplementary_rows": ["Attribute 3"]}, {"supplementary_columns": "Brand 2"}]
)
def test_a_bad_cell_is_named(juice, value, word, options):
    table = juice.astype(float)
    table.loc["Attribute 3", "Brand 2"] = value
    with pytest.raises(ValueError, match=f"row 'Attribute 3', column 'Brand 2' is {word}"):
        cm.CA(table, **options)


def test_supplementary_points_may_meet_in_an_empty_cell(juice):
    table = juice.astype(float)
    table.loc["Attribute 3", "Brand 2"] = np.nan
    res = cm.CA(table, supplementary_rows=["Attribute 3"], supplementary_columns=["Brand 2"]).fit()
    close(res.rows.supplementary.principal, res.project_rows(table.loc["Attribute 3"]).principal)
    with pytest.warns(cm.DataWarning, match="missing cells: 'Attribute 3'"):
        assert len(cm.CA(table, missing="drop").fit().rows) == 22


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda j, a: cm.CA(cm.double(j, 400)), "doubled"),
        (lambda j, a: cm.ca(AIRLINE, a), "stacked"),
        (lambda j, a: cm.CA(cm.burt_table("price + response", a)), "stacked"),
        (lambda j, a: cm.CA(j / 7), "not whole numbers"),
        (lambda j, a: cm.CA(j, row_masses="equal"), "rescaled"),
        (lambda j, a: cm.ca("response ~ price", a, groups="airline"), "one respondent"),
    ],
)
@pytest.mark.filterwarnings("ignore::cormodels.DesignWarning")
def test_no_chi_square_test_without_independent_counts(juice, airline, make, reason):
    res = make(juice, airline).fit()
    assert res.chi2 is None
    assert res.pvalue is None
    assert reason in flat(res.summary()).split("There is no chi-square test")[1]


@pytest.mark.parametrize(
    ("normalization", "phrase"),
    [
        ("principal", "which R's ca calls"),
        ("symmetric", "SPSS's and Stata's sense"),
        ("row", "distances between rows approximate"),
        (-1, "distances between columns approximate"),
        ("standard", "no distance can be read"),
    ],
)
def test_the_summary_says_what_can_be_read(juice, normalization, phrase):
    assert phrase in flat(cm.CA(juice).fit(normalization=normalization).summary())


def test_totals_are_recognised_by_their_sums(juice):
    juice = juice.rename(index={"Attribute 2": "Average"})
    table = juice.assign(Summa=juice.sum(axis=1))
    table.loc["Alla"] = table.sum()
    with pytest.warns(cm.DataWarning) as caught:
        cm.CA(table)
    assert [str(w.message).split(" is the sum")[0] for w in caught] == [
        "The row 'Alla'",
        "The column 'Summa'",
    ]


def test_doubling():
    ratings = pd.DataFrame({"a": [1, 5, 3], "b": [2, 2, 4]})
    doubled = cm.double(ratings, maximum=5, minimum=1)
    assert doubled.to_dict("list") == {
        "a+": [0, 4, 2],
        "a-": [4, 0, 2],
        "b+": [1, 1, 3],
        "b-": [3, 3, 1],
    }
    with pytest.raises(ValueError, match="Row 0, column 'b' is 2, outside the scale 0 to 1"):
        cm.double(ratings)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda j: cm.CA(j.reset_index()), "set_index"),
        (lambda j: cm.CA(j.iloc[:1]), "at least two active rows"),
        (lambda j: cm.CA(j, supplementary_rows=["Atribute 5"]), "Did you mean 'Attribute 5'"),
        (lambda j: cm.CA(j, row_masses="equal", column_masses="equal"), "not both"),
        (lambda j: cm.CA(pd.concat([j, j.iloc[:1]])), "Several rows are called 'Attribute 1'"),
        (lambda j: cm.CA(j).fit(normalization=2), "from -1 to 1"),
        (lambda j: cm.CA(j).fit(n_dims=0), "n_dims must be"),
        (lambda j: cm.CA(j).fit().project_rows(j.iloc[:, 1:]), "lack the columns 'Brand 1'"),
        (lambda j: cm.CA(j).fit().project_rows(j.assign(new=1)), "never saw the columns 'new'"),
        (lambda j: cm.CA(j).fit().project_rows(j * 0), "all zero"),
        (lambda j: cm.CA(j).fit().plot(dims=(1, 3)), "larger n_dims"),
    ],
)
def test_mistakes_get_clear_errors(juice, call, message):
    with pytest.raises(ValueError, match=message):
        call(juice)


def test_rounded_totals_and_percentages_are_noticed(juice):
    weighted = juice * 1.37
    with pytest.warns(cm.DataWarning, match="'Yhteensä' is the sum"):
        cm.CA(pd.concat([weighted, weighted.sum().to_frame("Yhteensä").T]).round())
    with pytest.warns(cm.DataWarning, match="Every column sums to about 100"):
        cm.CA((100 * juice[:8] / juice[:8].sum()).round())


def test_the_cross_check_can_fail(juice):
    res = cm.CA(juice).fit()
    assert len(res.cross_check().table) == 5
    res.singular_values[2] += 1e-5
    assert not res.cross_check().ok
