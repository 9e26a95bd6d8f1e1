"""Choices that come in chunks or as a Dask frame, against the same rows in one frame."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import as_options, close, flat, pasted, told

import cormodels as cm

FORMULA = "chosen ~ brand + size + linear(price)"
IDS = {"task": "task", "groups": "id"}


def study(n_respondents=48):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(np.ndindex(n_respondents, 6, 4), columns=["id", "task", "slot"])
    n_rows = len(data)
    data["brand"] = rng.choice(["Cove", "Bolt", "Dale"], n_rows)
    data.loc[(data["id"] > 30) & (rng.random(n_rows) < 0.3), "brand"] = "Acme"  # in late chunks
    data["size"] = rng.choice([-100, 20, 100], n_rows)  # whose range overflows a byte
    data["price"] = rng.choice([1.5, 2, 3], n_rows)
    appeal = (data["brand"] == "Bolt") - 0.5 * data["price"] + rng.gumbel(size=n_rows)
    data["rank"] = appeal.groupby(data.index // 4).rank(ascending=False).astype(int)
    return data.assign(
        chosen=1 * (data["rank"] == 1),
        worst=data["rank"] == 4,
        available=(data["rank"] == 1) | (data.index % 7 > 0),
        weight=0.5 + data["id"] % 5 / 3,
        count=1 + data["id"] % 3,
        district=data["id"] // 2 % 12,
        region=np.where(data["id"] < 24, "north", "south"),
    )


def in_chunks(data, size=100):
    """Yield an empty chunk, and then whole tasks, which can be read only once."""
    yield data[:0]
    for start in range(0, len(data), size):
        yield data[start : start + size]


def assert_same(make, data, parts):
    whole, expected = told(lambda: make(data).fit())
    res, said = told(lambda: make(parts).fit())
    assert whole is not None, expected
    assert said == expected
    assert flat(res.summary()) == flat(whole.summary())
    assert res.params.index.equals(whole.params.index)
    close(res.params, whole.params, 1e-12)
    close(res.cov_params(), whole.cov_params(), 1e-12)
    return res, whole


@pytest.mark.parametrize(
    "options",
    [
        {},  # which warns of the column "available"
        {"available": "available", "weights": "weight"},
        {"none": "slot == 3", "weights": "count", "weight_type": "frequency"},
        {"none": True, "subset": "slot < 3", "available": True},
        {"psu": "district", "strata": "region", "weights": "weight", "subset": "id > 9"},
        {"strata": "region", "subset": "id % 12 > 6"},
    ],
)
def test_chunks_give_the_fit_and_the_warnings_of_one_frame(options):
    data = study()
    assert_same(lambda rows: cm.choice(FORMULA, rows, **IDS, **options), data, in_chunks(data))


def test_rankings_and_maxdiff():
    data = study()
    ranking = "rank ~ brand * linear(log(price)) + pd.qcut(size, 2)"
    assert_same(lambda rows: cm.choice(ranking, rows, ranked=True, **IDS), data, in_chunks(data))
    assert_same(
        lambda rows: cm.maxdiff("chosen + worst ~ brand", rows, **IDS), data, in_chunks(data)
    )


def test_guesses_rest_on_all_the_chunks():
    data = study().drop(columns="available")
    data["mode"] = np.array(["car", "bus", "rail", "walk"])[data["slot"]]
    data["seat"] = data["brand"].where(data["mode"] != "walk")
    data.loc[data["id"] == 5, "seat"] = np.nan
    chunks = list(in_chunks(data, size=24))
    chunks[6] = chunks[6].astype({"seat": float})  # as a reader gives a column of blanks

    def make(rows):
        return cm.choice("chosen ~ seat + linear(price)", rows, none=False, **IDS)

    res, _ = assert_same(make, data, chunks)
    assert "taken not to apply" in flat(res.summary())


def test_what_needs_the_rows_works(tmp_path):
    data = study().set_index(["id", "task"])
    before = data.copy()

    def make(rows):
        return cm.choice(FORMULA, rows, available=True, **IDS)

    res, whole = assert_same(make, data, in_chunks(data))
    pd.testing.assert_frame_equal(data, before)
    pd.testing.assert_series_equal(res.predict(), whole.predict())
    for by in ("slot", "brand"):
        close(res.elasticities("price", by=by), whole.elasticities("price", by=by))
    smaller = cm.choice("chosen ~ brand", data, available=True, **IDS).fit()
    close(res.compare_f_test(smaller), whole.compare_f_test(smaller))
    each, expected = (told(lambda fit=fit: fit.individual(n_draws=100))[0] for fit in (res, whole))
    pd.testing.assert_frame_equal(each.part_worths, expected.part_worths)
    res.save(tmp_path / "fit.cormodels")
    for copy in (cm.load(tmp_path / "fit.cormodels"), pickle.loads(pickle.dumps(res))):
        close(copy.predict(data), whole.predict())


def test_dask_and_the_mend_for_split_tasks(tmp_path):
    dd = pytest.importorskip("dask.dataframe")
    data = study()
    options = {**IDS, "available": "available", "weights": "weight", "subset": "id > 3"}

    def make(rows):
        return cm.choice(FORMULA, rows, **options)

    _, whole = assert_same(make, data, dd.from_pandas(data, chunksize=56))
    data.to_csv(tmp_path / "rows.csv", index=False)
    lazy = dd.read_csv(tmp_path / "rows.csv", blocksize=9000)
    _, refusal = told(lambda: make(lazy))
    mended = lazy.shuffle(**as_options(pasted(r"shuffle\((.*?)\)", refusal)))
    close(make(mended).fit().bse, whole.bse)


def test_refusals():
    data = study()

    def refusal(chunks, **options):
        result, message = told(lambda: cm.choice(FORMULA, chunks, **IDS | options))
        assert result is None
        return message

    split = refusal([data[:30], data[30:]], none=True)
    assert "split 1 task, such as that where 'id' is 1 and 'task' is 1" in split
    assert "name the respondents with groups" in refusal(in_chunks(data, 24), groups=None)
    as_text = [data[:30], data[30:].astype({"task": str})]
    assert "as numbers and as text" in refusal(as_text, none=True)
    for name in ("task", "groups", "weights", "none", "available"):
        assert f"{name}= must name a column" in refusal([data], **{name: data["chosen"]})
    assert "keeps none of the 1,152 rows" in refusal(in_chunks(data), subset="id < 0")
    assert "no rows" in refusal([data[:0]])
    assert "'task'" in refusal([data], task="tasks")
