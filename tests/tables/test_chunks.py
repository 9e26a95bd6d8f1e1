"""Chunks, Dask, Polars and Arrow give the results of one pandas frame."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from distributed import Client, LocalCluster
from helpers import STUDY, close, questionnaire, study

import cormodels as cm

pytestmark = pytest.mark.filterwarnings("ignore:Dropped .* with missing values")
QUESTIONS = "~ q0:q1 + q2 + q3 + n"
MODELS = {
    "conjoint": (
        lambda d: cm.conjoint("q0 ~ q1*q2 + q3 + n", d, weights="w", best="a"),
        lambda r: [r.part_worths, r.bse, r.margins],
    ),
    "binned": (
        lambda d: cm.conjoint("q0 ~ pd.cut(x, [-9, 0, 1, 9]) + q1", d, best="a"),
        lambda r: [r.part_worths],
    ),
    "ca": (
        lambda d: cm.ca("q0 ~ q1:q2 + q3", d, weights="w"),
        lambda r: [r.rows.principal, r.columns.cos2, r.rows.supplementary.principal],
    ),
    "mca": (
        lambda d: cm.mca(QUESTIONS, d, pool=0.05),
        lambda r: [r.categories.principal, r.test_values],
    ),
    "passive": (
        lambda d: cm.mca(QUESTIONS, d, missing="passive", weights="w", supplementary_numeric="x"),
        lambda r: [r.categories.cos2, r.correlations],
    ),
}


@pytest.fixture(scope="module")
def data():
    """Sorted so that levels, even the first in order, first appear in late chunks."""
    rng = np.random.default_rng(0)
    frame = questionnaire(2000, [4, 3, 3, 5], rng, gaps=0.02)
    frame = frame.assign(
        w=rng.uniform(0.5, 2, 2000), x=rng.normal(size=2000), n=rng.choice([2, 10, 11], 2000)
    )
    frame = frame.sort_values(["q3", "q0"], ascending=False, ignore_index=True)
    frame.loc[100:199, "w"] = 0
    return frame


def chunks(frame, size=100):
    return (frame.iloc[start : start + size] for start in range(0, len(frame), size))


KINDS = {
    "chunks": chunks,
    "own categories": lambda d: [
        c.astype({"q3": "category", "q0": "category"}) for c in [d[:0], *chunks(d, 300)]
    ],
    "dask": lambda d: dd.from_pandas(d, npartitions=11),
    "polars": lambda d: pl.from_arrow(pa.Table.from_pandas(d, preserve_index=False)).with_columns(
        pl.col("q3").cast(pl.Categorical)
    ),
    "lazy polars": lambda d: pl.from_arrow(pa.Table.from_pandas(d, preserve_index=False)).lazy(),
    "arrow": pa.Table.from_pandas,
    "arrow batches": lambda d: pa.Table.from_pandas(d).to_reader(700),
}


def assert_same(res, expected, tables):
    assert res.nobs == expected.nobs
    close(res.eigenvalues, expected.eigenvalues)
    for ours, theirs in zip(tables(res), tables(expected), strict=True):
        assert list(ours.index) == list(theirs.index)
        close(ours, theirs)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", MODELS)
def test_every_kind_of_data_gives_the_same_results(data, name, kind):
    make, tables = MODELS[name]
    res = make(KINDS[kind](data)).fit()
    assert_same(pickle.loads(pickle.dumps(res)), make(data).fit(), tables)
    assert f"{res.nobs:,}" in str(res.summary())


def test_on_a_cluster_of_two_processes_with_lazy_rows(data, tmp_path):
    dd.from_pandas(data, npartitions=7).to_parquet(tmp_path)
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(processes=True, **options) as cluster, Client(cluster):
        lazy, fits = dd.read_parquet(tmp_path), {}
        for name, (make, tables) in MODELS.items():
            fits[name] = make(lazy).fit(), make(data).fit()
            assert_same(*fits[name], tables)
        for name, rows in (
            ("conjoint", lambda r: r.resid),
            ("binned", lambda r: r.fittedvalues),
            ("passive", lambda r: r.individuals.cos2),
        ):
            ours, theirs = map(rows, fits[name])
            assert isinstance(ours, dd.Series | dd.DataFrame)
            close(ours.compute(), theirs)

        def first(column):
            return column.astype(str) < "b"

        close(cm.ca("first(q0) ~ q1", lazy).fit().table, cm.ca("first(q0) ~ q1", data).fit().table)
        res, expected = fits["mca"]
        close(res.project(lazy).coordinates.compute(), expected.individuals.coordinates)


@pytest.mark.parametrize("kind", ["chunks", "dask"])
def test_respondents_may_straddle_chunks(kind):
    data = study(30, np.random.default_rng(1))[0].sample(frac=1, random_state=0, ignore_index=True)
    res, expected = (
        cm.conjoint(STUDY, d, groups="respondent").fit() for d in (KINDS[kind](data), data)
    )
    close(res.bse, expected.bse)
    close(res.individual().part_worths, expected.individual().part_worths)


@pytest.mark.parametrize("kind", ["chunks", "dask"])
@pytest.mark.parametrize(
    "expression", ["pd.qcut(x, 3)", "pd.cut(x, 3)", "I(x > x.mean())", "I(x.rank(pct=True) > 0.5)"]
)
def test_what_needs_the_whole_column_is_refused(data, kind, expression):
    with pytest.raises(cm.FormulaError, match="needs the whole column"):
        cm.mca(f"~ q0 + {expression}", KINDS[kind](data))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: cm.mca(QUESTIONS, d).fit().individuals, "project"),
        (lambda d: cm.mca(QUESTIONS, d).fit(method="als"), 'method="eig"'),
        (lambda d: cm.mca(QUESTIONS, d, missing="multiple"), "needs the rows"),
        (lambda d: cm.mca(QUESTIONS, d, weights=np.ones(2000)), "must name a column"),
        (lambda d: cm.mca("~ q0 + x", d), "'x' has 2,000 different values"),
        (lambda d: cm.mca(QUESTIONS, iter([])), "no chunks"),
    ],
)
def test_what_chunks_cannot_do_is_refused(data, call, message):
    with pytest.raises(ValueError, match=message):
        call(chunks(data))


def test_chunks_that_disagree_on_an_order_are_refused(data):
    parts = [
        data.assign(q1=pd.Categorical(data["q1"], list(order), ordered=True))
        for order in ("cab", "bca")
    ]
    with pytest.raises(ValueError, match="order the levels of 'q1' in different ways"):
        cm.mca(QUESTIONS, parts)


def test_lazy_rows_with_an_expression_that_needs_a_row(airline):
    formula = "response ~ airline + price.str.split('P', expand=True)[1]"
    lazy, whole = (
        cm.conjoint(formula, d, best="A").fit() for d in (dd.from_pandas(airline, 3), airline)
    )
    close(lazy.fittedvalues.compute(), whole.fittedvalues)
