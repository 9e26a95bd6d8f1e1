"""SPSS, Stata and Parquet."""

import sys

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from cormodels import DataWarning
from cormodels.io import read_table

RATING = {3: "high", 1: "low", 2: "medium"}


@pytest.fixture
def spss(tmp_path):
    pyreadstat = pytest.importorskip("pyreadstat")

    def spss(values, labels, na_values=None, **metadata):
        path, frame = tmp_path / "data.sav", pd.DataFrame({"q": values})
        metadata = {key: {"q": value} for key, value in metadata.items()}
        pyreadstat.write_sav(frame, str(path), variable_value_labels={"q": labels}, **metadata)
        return read_table(path, na_values=na_values).q

    return spss


@pytest.fixture
def stata(tmp_path):
    def stata(values, labels, na_values=None, version=118):
        path, frame = tmp_path / "data.dta", pd.DataFrame({"q": values})
        frame.to_stata(path, write_index=False, value_labels={"q": labels}, version=version)
        return read_table(path, na_values=na_values).q

    return stata


@pytest.fixture(params=["spss", "stata"])
def labelled(request):
    return request.getfixturevalue(request.param)


def test_labels_come_in_the_order_of_their_codes(labelled):
    q = labelled([3, 1, np.nan, 3], RATING)
    assert q.cat.categories.tolist() == ["low", "medium", "high"]
    assert q.cat.codes.tolist() == [2, 0, -1, 2]
    assert not q.cat.ordered


def test_a_code_without_a_label_is_a_level(labelled):
    with pytest.warns(DataWarning, match="without a label.*4 in 'q'"):
        assert labelled([1, 4, 2], RATING).tolist() == ["low", "4", "medium"]


def test_codes_that_share_a_label_stay_apart(labelled):
    with pytest.warns(DataWarning, match="share a label"):
        q = labelled([1, 2, 3], {1: "None", 2: "Other", 3: "Other"})
    assert q.tolist() == ["None", "Other (2)", "Other (3)"]


def test_a_scale_labelled_at_its_ends_stays_numeric(labelled):
    with pytest.warns(DataWarning, match="1 = 'poor', 5 = 'great'"):
        q = labelled([1, 3, 5], {1: "poor", 5: "great"})
    assert (q.dtype, q.tolist()) == ("int64", [1, 3, 5])


@pytest.mark.parametrize("missing", [99, "99", "Refused"])
def test_an_undeclared_missing_code(labelled, missing):
    with pytest.warns(DataWarning, match="99 = 'Refused'.*na_values"):
        labelled([20, 35, 99], {99: "Refused"})
    q = labelled([20, 35, 99], {99: "Refused"}, na_values=[missing])
    assert q.equals(pd.Series([20, 35, None], dtype="Int64"))


def test_look_alike_labels(labelled):
    with pytest.warns(DataWarning, match="'Yes', 'yes' in 'q'"):
        labelled([1, 2], {1: "Yes", 2: "yes"})


@pytest.mark.parametrize("measure", ["nominal", "ordinal", "scale"])
def test_only_ordinal_variables_are_ordered(spss, measure):
    assert spss([1, 2], RATING, variable_measure=measure).cat.ordered == (measure == "ordinal")


def test_user_missing_codes_are_neither_values_nor_levels(spss):
    labels = {**RATING, 98: "Don't know", 99: "Refused"}
    q = spss([1, -1, 97, 99], labels, missing_ranges=[{"lo": 97, "hi": 99}, -1])
    assert q.cat.codes.tolist() == [0, -1, -1, -1]
    assert q.cat.categories.tolist() == ["low", "medium", "high"]


def test_labelled_text(spss):
    q = spss(["m", "f", "", "x"], {"m": "Male", "f": "Woman"}, missing_ranges=["x"])
    assert q.cat.categories.tolist() == ["Woman", "Male"]
    assert q.cat.codes.tolist() == [1, 0, -1, -1]


def test_extended_missing_values_of_stata(stata):
    q = stata([1, np.nan], {**RATING, 2_147_483_622: "Refused"}, version=114)
    assert q.cat.categories.tolist() == ["low", "medium", "high"]


def test_small_integers_of_stata_cannot_overflow(stata):
    assert (stata(np.array([100], "int8"), {}) * 2).tolist() == [200]


def test_parquet_keeps_types_and_row_labels(tmp_path):
    pytest.importorskip("pyarrow")
    frame = pd.DataFrame(
        {
            "brand": ["NA", "007"],
            "size": pd.Categorical(["small", "big"], ["small", "big"], ordered=True),
            "id": pd.array([2**60 + 1, None], "Int64"),
            "share": [0.5, np.nan],
            "ok": [True, False],
        }
    )
    for saved in (frame, frame.set_index("brand"), frame.set_axis([5, 3])):
        saved.to_parquet(tmp_path / "data.pq")
        assert_frame_equal(read_table(tmp_path / "data.pq"), frame)


def test_parquet_integers_with_gaps_keep_every_digit(tmp_path):
    pyarrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    parquet.write_table(pyarrow.table({"id": [2**60 + 1, None]}), tmp_path / "data.parquet")
    assert int(read_table(tmp_path / "data.parquet").id[0]) == 2**60 + 1


@pytest.mark.parametrize(
    ("name", "module"), [("a.sav", "pyreadstat"), ("a.dta", "pandas"), ("a.parquet", "pyarrow")]
)
def test_a_damaged_file(read, name, module):
    pytest.importorskip(module)
    with pytest.raises(ValueError, match=f"{name} could not be read"):
        read(b"not what it claims to be", name=name)


@pytest.mark.parametrize(
    ("start", "module"),
    [
        (b"PK\x03\x04", "python_calamine"),
        (b"\xd0\xcf\x11\xe0", "xlrd"),
        (b"$FL2", "pyreadstat"),
        (b"PAR1\x15", "pyarrow"),
    ],
)
def test_an_absent_extra_gives_the_install_command(read, monkeypatch, start, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"pip install {module.replace('_', '-')}"):
        read(start)


@pytest.mark.parametrize("suffix", ["sav", "por", "dta"])
def test_the_texts_of_questions_are_kept(tmp_path, suffix):
    write = getattr(pytest.importorskip("pyreadstat"), f"write_{suffix}")
    write(
        pd.DataFrame({"A": [1.0, 2.0], "B": ["x", "y"]}),
        str(tmp_path / "f"),
        column_labels=["How often?", None],
    )
    frame = read_table((tmp_path / "f").rename(tmp_path / "export.dat"))
    assert frame.to_dict("list") == {"A": [1, 2], "B": ["x", "y"]}
    assert frame.attrs["questions"] == {"A": "How often?"}


def test_an_old_stata_files_questions_are_in_its_code_page(tmp_path):
    text = "Płeć".encode("cp1250").decode("latin1")
    pd.DataFrame({"a": [1, 2]}).to_stata(
        tmp_path / "f.dta", write_index=False, variable_labels={"a": text}
    )
    assert read_table(tmp_path / "f.dta", encoding="cp1250").attrs["questions"] == {"a": "Płeć"}


def test_one_impossible_date_does_not_spoil_a_file(tmp_path):
    seconds = pd.DataFrame({"when": [12_219_379_200 + 86_400.0, 1e15]})
    pytest.importorskip("pyreadstat").write_sav(
        seconds, str(tmp_path / "f.sav"), variable_format={"when": "DATE11"}
    )
    with pytest.warns(DataWarning, match="impossible date.* row 2 of 'when'"):
        when = read_table(tmp_path / "f.sav")["when"]
    assert when[0] == pd.Timestamp("1970-01-02") and pd.isna(when[1])
