"""``flip`` reverses an axis in everything that shows it, and ``to_frame`` tabulates a cloud."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import scipy
from helpers import close, flat, questionnaire, told

import cormodels as cm

SIGNS = np.array([1, -1])
RNG = np.random.default_rng(4)
SURVEY = questionnaire(150, [3, 4, 3, 3, 2], RNG).assign(
    x=RNG.normal(size=150), y=RNG.normal(size=150)
)
SURVEY["x"] += pd.factorize(SURVEY["q0"], sort=True)[0]
GAPS = SURVEY.assign(q1=SURVEY["q1"].mask(RNG.random(150) < 0.2))
JUICE = cm.datasets.load("juice")
EXTRAS = {"supplementary": "q4", "supplementary_numeric": "y", "supplementary_rows": [0, 1]}


def replicates(res, name, **options):
    return getattr(res.bootstrap(5, rng=0, **options), name).values


def drawn(res):
    """Return every marker's place on the map, which is of the first two axes."""
    return np.vstack([points.get_offsets() for points in res.plot().axes[0].collections])


def of_survey(res):
    return [
        res.individuals.coordinates,
        res.individuals.supplementary.coordinates,
        res.categories.coordinates,
        res.categories.supplementary.coordinates,
        res.project(SURVEY[:5]).standard,
        res.test_values,
        res.correlations,
        res.cluster(3, n_dims=3).centers.iloc[:, :2],
        res.class_specific(SURVEY["y"] > 0).cosines,
        replicates(res, "categories"),
        replicates(res, "categories", align="reflection"),
        drawn(res),
    ]


def of_table(res):
    return [
        res.rows.coordinates,
        res.columns.standard,
        res.rows.supplementary.coordinates,
        res.project_columns(JUICE.iloc[1:, :2]).coordinates,
        res.cluster(3, n_dims=3).centers.iloc[:, :2],
        replicates(res, "rows"),
        replicates(res, "columns", align="reflection"),
        drawn(res),
    ]


def of_sets(res):
    return [res.x_weights, res.y_loadings, res.x_cross_loadings, res.y_scores(SURVEY[:5])]


def of_ratings(res):
    tables = [res.part_worths, res.response_scores, replicates(res, "part_worths")]
    return [np.asarray(table)[..., :2] for table in tables] + [drawn(res)]


def plain_mca():
    return cm.mca("~ q0 + q1 + q2 + q3", SURVEY).fit()


FITS = {
    "mca": (
        lambda: cm.mca("~ q0 + q1 + ordinal(q2, list('abc')) + linear(x)", SURVEY, **EXTRAS).fit(),
        of_survey,
    ),
    "imputed": (
        lambda: cm.mca("~ q0 + q1 + q2", GAPS, missing="impute", **EXTRAS).fit(),
        of_survey,
    ),
    "mfa": (
        lambda: cm.mfa({"a": "q0 + q1", "b": "q2 + linear(x)"}, SURVEY, **EXTRAS).fit(),
        lambda res: [*of_survey(res), res.partial["a"]],
    ),
    "ca": (lambda: cm.CA(JUICE, supplementary_rows=JUICE.index[0]).fit(), of_table),
    "cancorr": (lambda: cm.cancorr("x + y ~ C(q0) + C(q1)", SURVEY).fit(), of_sets),
    "conjoint": (
        lambda: cm.conjoint(
            "response ~ price + airline", cm.datasets.load("airline"), best="A"
        ).fit(),
        of_ratings,
    ),
    "joint": (lambda: plain_mca().joint(), lambda res: [res.categories.coordinates, drawn(res)]),
    "class": (
        lambda: plain_mca().class_specific(SURVEY["y"] > 0),
        lambda res: [res.individuals.coordinates, res.categories.standard, res.cosines.T],
    ),
}


@pytest.mark.filterwarnings("ignore::cormodels.CormodelsWarning")  # which are not the point here
@pytest.mark.parametrize("name", FITS)
def test_the_axis_is_reversed_in_every_table_and_nowhere_in_the_original(name):
    fit, tables_of = FITS[name]
    res = fit()
    before = str(res.summary())
    flipped = res.flip(2)
    assert type(flipped) is type(res)
    for turned, original in zip(tables_of(flipped), tables_of(res), strict=True):
        assert np.abs(np.asarray(original)[..., 1]).max() > 1e-6
        close(turned, np.asarray(original) * SIGNS, 1e-6)
    assert str(res.summary()) == before
    assert str(flipped.flip(2).summary()) == before
    if hasattr(res, "cross_check"):
        assert flipped.cross_check().ok


def test_what_has_no_direction_stays():
    res = cm.CA(JUICE).fit()
    flipped = res.flip([1, 2])
    close(flipped.reconstitute(2), res.reconstitute(2))
    close(flipped.row_se, res.row_se)
    close(flipped.rows.contributions, res.rows.contributions)
    assert flipped.cluster().labels.equals(res.cluster().labels)
    sets = cm.cancorr("x + y ~ C(q0) + C(q1)", SURVEY).fit(cov_type="delta")
    close(sets.flip(1).x_bse, sets.x_bse)


def test_clusters_of_a_sparse_table_on_further_axes_keep_the_direction():
    rng = np.random.default_rng(0)
    noise = rng.random((3000, 2000)) < 0.01
    blocks = np.kron(np.diag([3.0, 2, 1, 0.5]), rng.random((750, 500)) < 0.02)
    table = scipy.sparse.csr_array(noise + blocks)
    res, _ = told(lambda: cm.CA(table).fit())
    centres = [fit.cluster(4, n_dims=3).centers for fit in (res, res.flip(2))]
    close(centres[1], centres[0] * [1, -1, 1], 1e-6)


def test_the_warnings_stay_in_the_summary():
    res, message = told(lambda: cm.ca("q1 ~ q0", GAPS).fit())
    assert "Dropped" in message
    assert "Warning: Dropped" in flat(res.flip(1).summary())


def test_a_utility_is_reversed_by_naming_the_best_answer():
    with pytest.raises(ValueError, match="other end of the scale with best="):
        FITS["conjoint"][0]().flip(1)


@pytest.mark.parametrize("dims", [None, True, 0, 3, [1, 1], "x"])
def test_only_kept_dimensions_can_be_reversed(dims):
    with pytest.raises(ValueError, match="(?i)dim"):
        cm.CA(JUICE).fit().flip(dims)


def test_to_frame_sets_a_clouds_tables_side_by_side():
    cloud = cm.CA(JUICE).fit(normalization="symmetric").rows
    frame = cloud.to_frame()
    assert frame.columns[:4].tolist() == ["mass", "coordinate 1", "contribution 1", "cos2 1"]
    assert frame.index.equals(JUICE.index)
    close(frame["mass"], JUICE.sum(axis=1) / JUICE.to_numpy().sum())
    close(frame.filter(like="coordinate"), cloud.coordinates)
    close(frame.filter(like="contribution"), cloud.contributions)
    close(frame.filter(like="cos2"), cloud.cos2)
    frame["mass"] = 0
    close(cloud.mass.sum(), 1)
    assert cloud.supplementary.to_frame().shape == (0, 7)


def test_a_lazy_cloud_is_flipped_and_tabulated_too():
    lazy = cm.mca("~ q0 + q1 + q2 + q3", dd.from_pandas(SURVEY, npartitions=3)).fit().flip(1)
    close(lazy.individuals.to_frame().compute(), plain_mca().flip(1).individuals.to_frame())


def test_dimensions_named_one_by_one_are_refused_with_the_call_that_works():
    res = cm.CA(JUICE).fit(n_dims=3)
    with pytest.raises(TypeError, match=r"Write flip\(\[1, 3\]\)"):
        res.flip(1, 3)
    close(res.flip([1, 3]).rows.coordinates, res.rows.coordinates * [-1, 1, -1])
