"""The file itself: what survives it, and what is refused."""

import datetime
import decimal
import json
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest

from cormodels.formula import parse_terms
from cormodels.storage import Contents, archive, read_file, stored_terms, terms_from, write_file

LABELS = [
    "é 中文 \ud800",
    "$tuple",
    3,
    2**70,
    0.1,
    np.inf,
    True,
    None,
    b"\x00\xff",
    ("a", (1, 2.5)),
    decimal.Decimal("1.10"),
    datetime.date(2020, 2, 29),
    datetime.time(8, 30),
    pd.Timestamp("2020-02-29 08:30:00.000000001"),
    pd.Timedelta("1 days 02:03:04"),
    pd.Period("2020Q1"),
    pd.Interval(-np.inf, 2.5),
    pd.Interval(1, 2, "left"),
]
INDEXES = [
    pd.Index(LABELS, dtype=object, tupleize_cols=False),
    pd.Index(["b", "a"], name="text"),
    pd.Index([1.5, np.nan], name=("a", 1)),
    pd.Index([True, False]),
    pd.Index([1, 2], dtype=object),
    pd.Index([2**63 + 1], dtype="uint64"),
    pd.interval_range(0, 3),
    pd.period_range("2020-01", periods=2, freq="M"),
    pd.to_datetime(["2020-01-01", "2020-07-01"]).tz_localize("Europe/Paris"),
    pd.MultiIndex.from_tuples([("z", 1), ("a", "x")], names=["term", "level"]),
]


def through_file(value, folder):
    write_file(folder / "file", Contents("test", {"value": value}))
    return read_file(folder / "file").parts["value"]


@pytest.mark.parametrize("label", LABELS, ids=ascii)
def test_a_label_keeps_its_value_and_its_type(label, tmp_path):
    (read,) = through_file({label: 1}, tmp_path)
    assert read == label
    assert type(read) is type(label)


@pytest.mark.parametrize("index", INDEXES, ids=lambda index: str(index.dtype))
def test_a_frame_keeps_its_labels_and_every_bit_of_its_numbers(index, tmp_path):
    numbers = np.random.default_rng(0).normal(size=len(index))
    frame = pd.DataFrame({"x": numbers, "n": 1, "is": True, "text": "a"}, index=index)
    frame.columns = ["x", "x", 3, "text"]
    read = through_file(frame, tmp_path)
    pd.testing.assert_frame_equal(read, frame, check_exact=True, check_index_type=False)
    assert list(map(ascii, read.index)) == list(map(ascii, index))


def test_an_object_that_is_no_plain_label_is_refused_and_the_old_file_stays(tmp_path):
    through_file("old", tmp_path)
    with pytest.raises(ValueError, match="is a frozenset, which cannot be saved"):
        through_file(frozenset(), tmp_path)
    assert read_file(tmp_path / "file").parts == {"value": "old"}
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_any_damaged_byte_is_refused_or_changes_nothing(tmp_path):
    value = {"numbers": np.arange(4.0), "labels": ["a", "b"]}
    through_file(value, tmp_path)
    whole = (tmp_path / "file").read_bytes()
    cut = [whole[:length] for length in range(0, len(whole), 7)]
    flipped = [whole[:i] + bytes([whole[i] ^ 0x41]) + whole[i + 1 :] for i in range(len(whole))]
    refusals = []
    for damaged in cut + flipped:
        (tmp_path / "damaged").write_bytes(damaged)
        try:
            contents = read_file(tmp_path / "damaged")
        except ValueError as error:
            refusals.append(str(error))
        else:  # such as the time at which a member was written
            np.testing.assert_equal(tuple(contents), ("test", {"value": value}))
    assert len(refusals) > len(whole) / 2
    assert all("damaged'" in message for message in refusals)


def written(folder, contents, *, compression=zipfile.ZIP_STORED, **header):
    header = {"name": "cormodels", "format": 1, "kind": "test", "written_by": "9.0"} | header
    with zipfile.ZipFile(folder / "file", "w") as file:
        file.writestr("header.json", json.dumps(header))
        file.writestr("contents.json", contents, compression)
        file.writestr("arrays/0", bytes(8))
    return folder / "file"


def test_a_later_format_asks_for_an_upgrade_whatever_it_holds(tmp_path):
    with pytest.raises(ValueError, match=r"format 2, from cormodels 9\.0.*Upgrade"):
        read_file(written(tmp_path, "not JSON", format=2))


@pytest.mark.parametrize(
    "contents",
    [
        '{"x": {"$eval": "1"}}',
        '{"x": {"$array": ["arrays/0", "O", [1]]}}',
        '{"x": {"$array": ["arrays/0", "float", [1000000000000]]}}',
        '{"x": {"$array": ["arrays/0", "int", [1]]}, "y": {"$array": ["arrays/0", "int", [1]]}}',
        "[" * 100_000,
    ],
    ids=["tag", "objects", "shape", "shared", "deep"],
)
def test_contents_that_we_never_write_are_refused(contents, tmp_path):
    with pytest.raises(ValueError, match="is damaged"):
        read_file(written(tmp_path, contents))


def test_a_compressed_member_is_not_unpacked(tmp_path):
    with pytest.raises(ValueError, match="changed after it was saved"):
        read_file(written(tmp_path, "{}", compression=zipfile.ZIP_DEFLATED))


@pytest.mark.parametrize("limit", ["_MOST_BYTES", "_MOST_TEXT_BYTES"])
def test_what_is_too_large_to_read_is_not_written_either(limit, tmp_path, monkeypatch):
    through_file("x" * 2000, tmp_path)
    monkeypatch.setattr(archive, limit, 1000)
    with pytest.raises(ValueError, match="too large to be saved results"):
        read_file(tmp_path / "file")
    with pytest.raises(ValueError, match="too large to save"):
        through_file("x" * 2000, tmp_path)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pickle.dumps(1), "looks like a pickle"),
        (b"a,b\n1,2\n", "use cm.read_table"),
        (b"", "not wr"),
    ],
)
def test_another_kind_of_file_is_named(data, message, tmp_path):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(ValueError, match=message):
        read_file(tmp_path / "file")


FRAME = pd.DataFrame({"a": ["x", "y"], "b": ["1", "2"], "__import__('os')": [1, 2]})


@pytest.mark.parametrize(
    "formula", ["a:b", "C(a, Sum)", "linear(b, 2)", "ordinal(a, ['y', 'x'])", "`__import__('os')`"]
)
def test_columns_and_markers_give_the_same_values_after_loading(formula, tmp_path):
    terms = parse_terms(formula, list(FRAME))
    loaded = terms_from(through_file(stored_terms(terms), tmp_path))
    for factor, again in zip(terms[0].factors, loaded[0].factors, strict=True):
        assert again.apply(FRAME).tolist() == factor.fit(FRAME).tolist()
        assert (again.name, again.degree) == (factor.name, factor.degree)


@pytest.mark.parametrize(
    "formula", ["I(a + b)", "linear(np.log(b))", "C(a == 'x')", "factor(a, labels=['u', 'v'])"]
)
def test_a_formula_that_computes_is_refused_with_the_mend(formula):
    with pytest.raises(ValueError, match="holds no code. Add each as a column first"):
        stored_terms(parse_terms(formula, list(FRAME)))
