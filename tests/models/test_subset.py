"""In every model, subset= gives the fit of the frame that was cut down by hand."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from helpers import close, flat, told

import cormodels as cm


def make_study():
    """Two waves of tasks. The second alone has brand "z", which must leave no trace."""
    rng = np.random.default_rng(0)
    data = pd.DataFrame(np.ndindex(60, 4, 3), columns=["person", "task", "slot"])
    data["task"] += 4 * data["person"]
    data["wave"] = np.where((data["person"] % 3 == 0) | (data["person"] < 12), 2, 1)
    data["brand"] = rng.permuted(np.tile(["a", "b", "c"], (240, 1)), axis=1).ravel()
    data["brand"] = data["brand"].mask((data["wave"] == 2) & (data["brand"] == "c"), "z")
    data["size"] = rng.choice(["small", "medium", "large"], len(data))
    appeal = (data["brand"] == "b") + (data["size"] == "large") + rng.gumbel(size=len(data))
    data["rating"] = pd.cut(appeal, [-9, 0.3, 1.5, 99], labels=False) + 1
    data["chosen"] = appeal == appeal.groupby(data["task"]).transform("max")
    data["worst"] = appeal == appeal.groupby(data["task"]).transform("min")
    data["w"] = rng.uniform(0.5, 2, 60)[data["person"]]
    data["is_first"] = data["wave"] == 1
    return data.set_axis(data.index + 1000)


DATA = make_study()
INSIDE = DATA["is_first"]
NOTE = f"Left out {(~INSIDE).sum()} rows outside the subset."
MODELS = {
    "ca": lambda data, **options: cm.ca("rating ~ brand", data, **options),
    "mca": lambda data, **options: cm.mca("brand + size + chosen", data, **options),
    "cancorr": lambda data, **options: cm.cancorr("rating + slot ~ brand + size", data, **options),
    "conjoint": lambda data, **options: cm.conjoint("rating ~ brand + size", data, **options),
    "choice": lambda data, task="task", **options: cm.choice(
        "chosen ~ brand + size", data, task=task, **options
    ),
    "maxdiff": lambda data, task="task", **options: cm.maxdiff(
        "chosen + worst ~ brand", data, task=task, **options
    ),
}
IN_CHUNKS = ["ca", "mca", "cancorr", "conjoint"]
SUBSETS = {
    "condition": "wave == 1",
    "column": "is_first",
    "mask": INSIDE,
    "shuffled mask": INSIDE.sample(frac=1, random_state=0),
    "array": INSIDE.to_numpy(),
    "list": INSIDE.tolist(),
    "dummy": INSIDE.astype(int),
    "labels": DATA.index[INSIDE],
}


def tables(res):
    """Return a summary without its notes, which alone may tell of the subset."""
    paragraphs = str(res.summary()).split("\n\n")
    return [text for text in paragraphs if not text.startswith(("Notes:", "How to read this:"))]


def check_same(res, expected):
    assert tables(res) == tables(expected)
    assert res.nobs == expected.nobs
    assert flat(res.summary()).count(NOTE) == 1


@pytest.fixture(scope="module")
def cut():
    return {name: model(DATA[INSIDE]).fit() for name, model in MODELS.items()}


@pytest.mark.parametrize("kind", SUBSETS)
@pytest.mark.parametrize("name", MODELS)
def test_a_subset_is_the_cut_frame(name, kind, cut):
    check_same(MODELS[name](DATA, subset=SUBSETS[kind]).fit(), cut[name])


@pytest.mark.parametrize("name", MODELS)
def test_labels_may_repeat(name):
    data = DATA.set_axis(DATA["person"].to_numpy())
    inside = data["is_first"]
    expected = MODELS[name](data[inside], weights="w").fit()
    for subset in ("wave == 1", inside, data.index[inside].unique()):
        check_same(MODELS[name](data, subset=subset, weights=data["w"].to_numpy()).fit(), expected)


@pytest.mark.parametrize("as_given", [np.asarray, list, lambda column: column[::-1]])
@pytest.mark.parametrize("name", MODELS)
def test_arrays_are_cut_too(name, as_given):
    columns = {"weights": "w", "psu": "person"}
    if name not in ("cancorr", "mca"):
        columns["groups"] = "person"
    if name in ("choice", "maxdiff"):
        columns["task"] = "task"
    arrays = {option: as_given(DATA[column]) for option, column in columns.items()}
    expected = MODELS[name](DATA, subset=INSIDE, **columns).fit()
    check_same(MODELS[name](DATA, subset=INSIDE, **arrays).fit(), expected)


def test_marks_of_none_and_of_availability_are_cut_too():
    is_none = (DATA["slot"] == 2).to_numpy()
    is_offered = (DATA["chosen"] | (DATA.index % 7 > 0)).to_numpy()
    res = MODELS["choice"](DATA, subset=INSIDE, none=is_none, available=is_offered).fit()
    expected = MODELS["choice"](DATA[INSIDE], none=is_none[INSIDE], available=is_offered[INSIDE])
    check_same(res, expected.fit())
    assert res.predict().index.equals(expected.fit().predict().index)


def test_a_variable_of_the_caller_may_be_in_the_condition(cut):
    def fit(wanted):
        return cm.ca("rating ~ brand", DATA, subset="wave == wanted").fit()

    check_same(fit(1), cut["ca"])


@pytest.mark.parametrize("name", MODELS)
def test_polars(name):
    polars = pytest.importorskip("polars")
    data = polars.from_pandas(DATA)
    expected = MODELS[name](data.filter(data["is_first"])).fit()
    for subset in ("wave == 1", data["wave"] == 1):
        check_same(MODELS[name](data, subset=subset).fit(), expected)


@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize(
    "split",
    [
        lambda data: (data.iloc[start : start + 120] for start in range(0, len(data), 120)),
        lambda data: dd.from_pandas(data, npartitions=6),
    ],
)
@pytest.mark.parametrize("name", IN_CHUNKS)
def test_chunks_of_which_the_first_is_wholly_outside(name, split, weights):
    res = MODELS[name](split(DATA), subset="wave == 1", weights=weights).fit()
    check_same(res, MODELS[name](split(DATA[INSIDE]), weights=weights).fit())


@pytest.mark.parametrize(
    ("name", "by_row"),
    [
        ("conjoint", lambda res: res.resid),
        ("conjoint", lambda res: res.fittedvalues),
        ("cancorr", lambda res: res.x_scores()),
        ("mca", lambda res: res.individuals.coordinates),
    ],
)
def test_lazy_results_have_the_rows_of_the_subset(name, by_row, cut):
    res = MODELS[name](dd.from_pandas(DATA, npartitions=6), subset="wave == 1").fit()
    found = by_row(res).compute()
    assert found.index.equals(DATA.index[INSIDE])
    close(found, by_row(cut[name]), 1e-8)


@pytest.mark.parametrize("name", MODELS)
def test_pickles(name, cut):
    model = pickle.loads(pickle.dumps(MODELS[name](DATA, subset="wave == 1")))
    check_same(pickle.loads(pickle.dumps(model.fit())), cut[name])


def test_two_frames_of_cancorr():
    x = DATA[["brand", "size"]]
    y = DATA[["rating", "slot"]]
    res = cm.CanCorr(y, x, subset=INSIDE, weights=DATA["w"]).fit()
    check_same(res, cm.CanCorr(y[INSIDE], x[INSIDE], weights=DATA["w"][INSIDE]).fit())


def test_only_the_respondents_of_the_subset_are_fitted():
    res = MODELS["choice"](DATA, subset="wave == 1", groups="person").fit()
    people = DATA.loc[INSIDE, "person"].unique().tolist()
    assert res.latent_classes(1).labels.index.tolist() == people


@pytest.mark.parametrize("name", MODELS)
def test_an_empty_subset_is_refused(name):
    with pytest.raises(ValueError, match="keeps none of the 720 rows"):
        MODELS[name](DATA, subset="wave == 3")


@pytest.mark.parametrize("name", IN_CHUNKS)
def test_chunks_refuse_an_empty_subset_and_a_mask(name):
    chunks = [DATA.iloc[:360], DATA.iloc[360:]]
    with pytest.raises(ValueError, match="keeps none of the 720 rows"):
        MODELS[name](chunks, subset="wave == 3")
    with pytest.raises(ValueError, match="must be a condition as text"):
        MODELS[name](chunks, subset=INSIDE)


@pytest.mark.parametrize("name", MODELS)
def test_a_gap_in_the_mask_counts_as_false(name, cut):
    mask = INSIDE.astype("boolean").mask(DATA["person"] == 0)
    res, warnings = told(lambda: MODELS[name](DATA, subset=mask).fit())
    assert "missing in 12 rows" in warnings
    assert res.nobs == cut[name].nobs


def test_a_row_that_is_named_twice_is_refused():
    flights = cm.datasets.load("airline")
    with pytest.raises(ValueError, match="names some rows twice"):
        cm.ca("response ~ price", flights, subset=[*range(100), 0])
