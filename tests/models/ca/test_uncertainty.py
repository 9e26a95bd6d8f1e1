"""The delta method against finite differences, and the bootstrap against simulation."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import AIRLINE, close, inside, signs
from scipy import linalg, spatial

import cormodels as cm

TABLE = np.array(
    [[40, 12, 9, 20], [8, 35, 14, 6], [15, 9, 44, 11], [7, 21, 10, 30], [25, 5, 18, 3]]
)


@pytest.mark.parametrize("normalization", ["principal", "symmetric", "row"])
@pytest.mark.parametrize("distance", ["chi2", "euclidean"])
@pytest.mark.parametrize(
    "options",
    [{}, {"row_masses": [1, 2, 3, 2, 1]}, {"column_masses": "equal"}, {"subset_rows": [0, 1, 3]}],
)
def test_delta_method_matches_finite_differences(options, distance, normalization):
    def fit(table):
        return cm.CA(table, **options).fit(distance=distance, normalization=normalization)

    def statistics(table):
        res = fit(table)
        return np.r_[
            res.singular_values, np.ravel(res.rows.coordinates), np.ravel(res.columns.coordinates)
        ]

    steps = 1e-4 * np.eye(TABLE.size).reshape(-1, *TABLE.shape)
    jacobian = np.array(
        [(statistics(TABLE + step) - statistics(TABLE - step)) / 2e-4 for step in steps]
    )
    p = TABLE.ravel() / TABLE.sum()
    covariance = jacobian.T @ (TABLE.sum() * (np.diag(p) - np.outer(p, p))) @ jacobian
    errors, res = np.sqrt(covariance.diagonal()), fit(TABLE)
    close(np.r_[res.singular_value_se, np.ravel(res.row_se), np.ravel(res.column_se)], errors, 1e-7)
    close(res.singular_value_corr, (covariance / np.outer(errors, errors))[:3, :3], 1e-6)


@pytest.mark.parametrize("align", ["rotation", "reflection"])
def test_95_percent_ellipses_cover(juice, align):
    rng = np.random.default_rng(0)
    population = cm.CA(juice).fit()
    truth = np.vstack([population.rows.coordinates, population.columns.coordinates])
    mass = np.r_[population.rows.mass, population.columns.mass][:, None]
    covered = []
    for _ in range(150):
        res = cm.CA(rng.multinomial(10623, juice.to_numpy().ravel() / 10623).reshape(23, 6)).fit()
        boot = res.bootstrap(300, rng=rng, align=align)
        ellipses = np.vstack([boot.rows.ellipses(), boot.columns.ellipses()])
        turn = np.diag(signs(truth, ellipses[:, :2]))
        if align == "rotation":
            turn = linalg.orthogonal_procrustes(truth * mass**0.5, ellipses[:, :2] * mass**0.5)[0]
        covered.append(inside(ellipses, truth @ turn))
    assert 0.93 < np.mean(covered) < 0.97


def test_bootstrap_and_delta_method_agree(juice):
    res = cm.CA(juice).fit(normalization="symmetric")
    boot = res.bootstrap(2000, rng=1, align="reflection")
    close(boot.rows.se / res.row_se, 1, 0.12)
    close(boot.columns.se / res.column_se, 1, 0.12)
    limits = boot.columns.conf_int(0.1)
    close(limits[2, "upper"], np.quantile(boot.columns.values[:, :, 1], 0.95, axis=0))
    close(
        boot.rows.hull_areas()["Attribute 4"],
        spatial.ConvexHull(boot.rows.hulls()["Attribute 4"]).volume,
    )


def test_rotation_steadies_nearly_tied_axes():
    table = np.full((3, 3), 100) + np.diag([300, 305, 310])
    res = cm.CA(table).fit()
    turned, flipped = (
        res.bootstrap(300, rng=0, align=align).rows.se for align in ("rotation", "reflection")
    )
    assert turned.max().max() < 0.05 < 0.15 < flipped.min().min()


def test_a_replicate_may_empty_a_rare_row(juice):
    juice.loc["rare"] = [1, 0, 0, 1, 0, 0]
    with pytest.warns(cm.DataWarning, match="could not place 'rare'"):
        boot = cm.CA(juice).fit().bootstrap(300, rng=0)
    assert 20 < np.isnan(boot.rows.values[:, -1, 0]).sum() < 70
    assert np.isfinite(boot.rows.ellipses()).all(axis=None)
    assert np.isfinite(boot.columns.values).all()
    assert np.isfinite(boot.rows.hull_areas()).all()


@pytest.fixture
def ticks():
    """Pick-any answers in which each respondent repeats one link five times over."""
    cells = np.arange(TABLE.size).repeat(TABLE.ravel())
    once = pd.DataFrame(
        {
            "id": range(len(cells)),
            "attribute": cells // 4,
            "brand": np.array(list("WXYZ"))[cells % 4],
        }
    )
    return once, pd.concat([once] * 5)


def test_respondents_are_the_units_where_they_are_known(ticks):
    once, repeated = ticks
    expected = cm.ca("brand ~ attribute", once).fit().singular_value_se
    table = cm.pick_any_table("brand ~ attribute", repeated, groups="id")
    for model in (
        cm.CA(table),
        cm.CA(table.T),
        cm.CA(pickle.loads(pickle.dumps(table))),
        cm.ca("brand ~ attribute", repeated, groups="id"),
    ):
        res = model.fit()
        close(res.singular_value_se, expected)
        close(res.bootstrap(500, rng=0).singular_values.se / expected, 1, 0.25)
        assert res.chi2 is None
    assert (res.bootstrap(500, rng=0, resample="cells").singular_values.se < 0.6 * expected).all()
    part = cm.CA(table.iloc[1:]).fit().singular_value_se
    close(part, cm.ca("brand ~ attribute", once[once["attribute"] > 0]).fit().singular_value_se)
    with pytest.raises(ValueError, match="sampling errors of this table are unknown"):
        cm.CA(table + 1).fit().bootstrap()


def test_stacked_terms_resample_whole_observations(airline):
    res = cm.ca(AIRLINE, airline).fit()
    close(res.bootstrap(1000, rng=0).singular_values.se / res.singular_value_se, 1, 0.25)
    with pytest.raises(ValueError, match="stacked"):
        cm.CA(cm.concatenated_table(AIRLINE, airline)).fit().bootstrap()


def test_the_rows_of_doubled_yes_no_data_are_its_respondents():
    drinks = cm.datasets.load("soft_drinks")
    boot = cm.CA(cm.double(drinks)).fit().bootstrap(50, rng=0)
    assert "rows" in str(boot.summary()).split("Replicates")[0]
    assert not hasattr(boot, "rows")
    with pytest.raises(ValueError, match="doubled"):
        cm.CA(cm.double(cm.datasets.load("brands"), 100)).fit().bootstrap()


def test_fractional_cells_warn_before_they_are_taken_as_counts():
    with pytest.warns(cm.DataWarning, match="is taken as the sample size"):
        errors = cm.CA(TABLE / 4).fit().singular_value_se
    close(errors, 2 * cm.CA(TABLE).fit().singular_value_se)


def test_doubling_is_recognised_from_the_table_as_it_now_is():
    doubled = cm.double(cm.datasets.load("soft_drinks"))
    errors = cm.CA(doubled).fit().singular_value_se
    close(cm.CA(doubled, weights=np.full(34, 9)).fit().singular_value_se, errors / 3)
    joined = cm.CA(
        doubled.join(pd.Series(1, doubled.index, name="x")), supplementary_columns="x"
    ).fit()
    assert joined.chi2 is None
    close(joined.singular_value_se, errors)
    assert list(cm.CA(doubled.T).fit().outliers()["label"]) == [13, 28]
    for changed in (doubled.T, doubled.groupby(np.arange(34) % 4).sum()):
        with pytest.raises(ValueError, match="doubled"):
            cm.CA(changed).fit().bootstrap()
    assert cm.CA(pd.DataFrame(TABLE, columns=["A+", "A-", "B+", "B-"])).fit().chi2 > 0


def test_proportions_have_no_sample_size():
    with pytest.raises(ValueError, match="need counts"):
        cm.CA(TABLE / TABLE.sum()).fit().bootstrap()
