import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from helpers import as_options, close, pasted, told

import cormodels as cm
from cormodels.tables import Indicator

PATTERN = [1, 0, 1, -1, 1, 0]
DAYS = pd.to_datetime(["2020-01-01", "2021-06-01"])


@pytest.mark.parametrize(
    ("values", "dtype"),
    [
        (["a", "nan"], object),
        (["None", "a"], "string[python]"),
        (["a", "b"], "string[pyarrow]"),
        (["a", "b"], pd.ArrowDtype(pa.string())),
        (["z", "a"], pd.CategoricalDtype(["z", "unused", "a"])),
        (["b", "a"], pd.CategoricalDtype(["b", "a"], ordered=True)),
        ([9, 10], "Int64"),
        ([9, 10], "UInt8"),
        ([9, 10], float),
        ([9, 10], pd.SparseDtype(float)),
        ([0.5, 1.5], "Float32"),
        ([0.5, 1.5], "float16"),
        ([False, True], "boolean"),
        ([False, True], object),
        ([5, "a"], object),
        (list(DAYS), None),
        (list(DAYS.tz_localize("UTC")), None),
        (list(DAYS.to_period("M")), None),
        (list(DAYS - DAYS[0]), None),
        (list(pd.interval_range(0.0, 2.0, freq=1.0)), None),
    ],
)
def test_every_dtype_keeps_its_values_and_its_gaps(values, dtype):
    data = pd.DataFrame({"v": pd.Series([[*values, None][i] for i in PATTERN], dtype=dtype)})
    counts = np.diag(table := cm.burt_table("v", data, missing="single"))
    levels = table.index.get_level_values("level").tolist()
    assert levels == [*values, "(missing)"]
    assert list(map(str, levels[:2])) == list(map(str, values))
    assert counts.tolist() == [2, 3, 1]
    assert np.diag(cm.burt_table("C(v)", data, missing="single")).tolist() == [2, 3, 1]


def test_true_and_one_stay_apart():
    table = cm.burt_table("a + b", pd.DataFrame({"a": [True, False], "b": [0, 1]}))
    assert [str(level) for _, level in table.index] == ["False", "True", "0", "1"]


def test_values_that_cannot_be_levels_are_refused():
    with pytest.raises(ValueError, match="as numbers and as text"):
        cm.burt_table("a", pd.DataFrame({"a": [1, "1", 2]}))
    with pytest.raises(ValueError, match="holds lists"):
        cm.burt_table("a", pd.DataFrame({"a": [[1], [2]]}))


def test_cells_with_colons_stay_apart():
    table = cm.burt_table("a:b", pd.DataFrame({"a": ["x:y", "x"], "b": ["z", "y:z"]}))
    assert table.index.is_unique


def test_the_three_tables_are_products_of_dummies(survey):
    z = cm.indicator_table("a + b:c", survey)
    cells = survey["b"] + ":" + survey["c"]
    close(z, pd.get_dummies(pd.DataFrame({"a": survey["a"], "cell": cells}), dtype=int))
    assert list(z["b:c"].columns) == sorted(set(cells))
    close(cm.burt_table("a + b:c", survey, weights="w"), z.T @ z.mul(survey["w"], axis=0))
    close(
        cm.concatenated_table("d ~ a + b:c", survey), z.T @ pd.get_dummies(survey["d"], dtype=int)
    )


@pytest.mark.parametrize("seed", range(8))
def test_packed_products_equal_dense_ones(seed):
    rng = np.random.default_rng(seed)
    n, sizes = (
        rng.choice([30, 70_000]),
        rng.choice([1, 2, 3, 4, 5, 16, 16, 256], rng.integers(1, 7)).tolist(),
    )
    codes = [rng.integers(size, size=n).astype(np.min_scalar_type(size)) for size in sizes]
    z = np.hstack(
        [np.eye(size, dtype=np.float32)[code] for size, code in zip(sizes, codes, strict=True)]
    )
    weights, table = (
        rng.integers(4, size=n).astype(np.float32),
        rng.integers(9, size=(sum(sizes), 2)).astype(np.float32),
    )
    indicator = Indicator(codes, sizes)
    close(indicator.gram(weights), z.T @ (weights[:, None] * z))
    close(indicator.cross(codes[0], sizes[0]), z.T @ z[:, : sizes[0]])
    close(indicator.dot(table), z @ table)
    close(indicator.totals(weights[:, None]), z.T @ weights[:, None])


@pytest.mark.filterwarnings("ignore:Each of the .* values")
@pytest.mark.parametrize(
    "sizes", [(127, 2), (128, 2), (2, 128), (16, 8), (16, 16), (255, 3), (256, 256)]
)
def test_crossing_does_not_overflow_small_codes(sizes):
    a, b = np.indices(sizes).reshape(2, -1).repeat(2, axis=1)
    table = cm.concatenated_table(
        "y ~ a:b + a", pd.DataFrame({"a": a, "b": b, "y": np.arange(len(a)) % 2})
    )
    assert (table.loc["a:b"] == 1).all(axis=None)
    assert table.shape == (sizes[0] * sizes[1] + sizes[0], 2)


def test_a_series_of_weights_is_matched_by_label(survey):
    close(
        cm.burt_table("a", survey, weights=survey["w"][::-1]),
        cm.burt_table("a", survey, weights="w"),
    )


def test_limits_are_refused_before_counting():
    data = pd.DataFrame({"a": np.arange(60_000) % 12_000, "b": np.arange(60_000) % 11_000})
    with pytest.raises(ValueError, match="23,000 categories; the limit is 10,000.*'a'"):
        cm.MCA(data)
    with pytest.raises(ValueError, match="the limit is 100,000,000 cells"):
        cm.ca("a ~ b", data)
    with pytest.raises(ValueError, match="the limit is 5,000"):
        cm.conjoint("y ~ b", data.assign(y=data["a"] % 2, b=data["a"] % 6000))


@pytest.mark.parametrize("name", cm.datasets.names())
def test_data_sets_load_afresh_with_their_source(name):
    changed = cm.datasets.load(name)
    changed.iloc[0] = changed.iloc[-1]
    frame = cm.datasets.load(name)
    assert not frame.iloc[0].equals(frame.iloc[-1])
    assert "Source:" in cm.datasets.describe(name)
    assert ("reconstruction" in cm.datasets.describe(name)) == (name == "airline")


@pytest.mark.parametrize("sizes", [(2,) * 300, (2, 3, 4, 7) * 30])
def test_products_count_many_questions_exactly(sizes, monkeypatch):
    # Without the other way to count, it must be the products that do.
    monkeypatch.delattr("cormodels.tables.indicator._gram_by_packs")
    data = pd.DataFrame(np.random.default_rng(0).integers(sizes, size=(4200, len(sizes))))
    z = pd.get_dummies(data.astype("category"), dtype=float).to_numpy()
    assert np.array_equal(cm.burt_table(".", data), z.T @ z)


def test_the_advice_on_a_word_among_numbers_brings_the_column_in(survey, tmp_path):
    ages = pd.Series(
        np.random.default_rng(0).integers(18, 70, len(survey)), survey.index, dtype=object
    )
    data = survey[["a", "b"]].assign(income=np.sqrt(ages.astype(float)), age=ages)
    data.loc[0, "age"] = "old"
    _, message = told(lambda: cm.mca("~ a + b + linear(.)", data))
    data.to_csv(tmp_path / "ages.csv", index=False)
    advice = as_options(pasted(r"na_values=\{.*\}", message))
    mended = cm.read_table(tmp_path / "ages.csv", **advice)
    _, message = told(lambda: cm.mca("~ a + b + linear(.)", mended, missing="drop"))
    assert message == "Dropped 1 row with missing values in 'age'."
