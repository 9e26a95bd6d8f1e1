"""A cross-tab keeps one row of headings, and at least some of its rows and columns."""

import pytest

from cormodels import read_crosstab

BODY = "Tea,31,12,40\nCola,9,55,23\n"


@pytest.mark.parametrize("header", [",A,B,C\n,(A),(B),(C)\n", ",(A),(B),(C)\n,A,B,C\n"])
def test_columns_called_by_letters_are_lettered_too(tmp_path, header):
    (tmp_path / "a.csv").write_text(header + BODY)
    assert list(read_crosstab(tmp_path / "a.csv")) == ["A", "B", "C"]


@pytest.mark.parametrize(("drop", "noun"), [(["Tea", "Cola"], "row"), (list("ABC"), "column")])
def test_dropping_everything_is_refused(tmp_path, drop, noun):
    (tmp_path / "a.csv").write_text(",A,B,C\n" + BODY)
    with pytest.raises(ValueError, match=f"leaves no {noun}"):
        read_crosstab(tmp_path / "a.csv", drop=drop)
