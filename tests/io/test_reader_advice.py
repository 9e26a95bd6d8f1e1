"""Each warning of the readers is a record, and their advice is worded for the shell too."""

import re
import warnings

import pytest
from helpers import as_options, pasted, told
from workbooks import sheet_of, write_xlsx

from cormodels import DataWarning, read_table
from cormodels.notices import notice_of
from cormodels.phrasing import for_command

TWO_HEADER_ROWS = "Q1,Q2\nAgreement,Sex\n" + "yes,f\nno,m\n" * 5


@pytest.mark.parametrize(
    ("content", "code", "place", "flags"),
    [
        ("Title\na,b\nx,1\n", "guessed-header", (2,), "--header 2,"),
        ("1,2\n3,4\n5,6\n", "header-like-data", (1,), "--header 1."),
        (TWO_HEADER_ROWS, "data-like-header", (2,), "--header 1 --header 2."),
        ("a,b\nZürich,1\n".encode("cp1252"), "guessed-encoding", (2,), "--encoding cp1252,"),
        ("a b\nx 1\ny 2\n", "one-column", (), "--separator ' '."),
        ('"a","b"\nNA,"x"\n"y","z"\n', "bare-na", (), "--na-values ''."),
        ("a,n\nx,1\ny,NA\n", "missing-markers", ("n",), "--na-values n=NA,"),
        ("a,n\nx,1\ny,None\nz,2\n", "words-among-numbers", ("n",), "--na-values n=None."),
        ('a,n\nx,"1,5"\n', "guessed-decimal-mark", ("n",), "with --decimal ,"),
        ('a,n\n1.5,"1,5"\n', "other-decimal-mark", ("n",), "the same decimal mark"),
    ],
)
def test_a_warning_has_a_code_a_place_and_a_mend_in_flags(read, content, code, place, flags):
    with pytest.warns(DataWarning) as caught:
        read(content)
    (notice,) = [notice_of(warning.message) for warning in caught]
    assert (notice.code, notice.place) == (code, place)
    assert flags in for_command(notice.mend)
    assert not re.search(r"(?<!--na-values )\b\w+=", for_command(notice.text))


@pytest.mark.parametrize(
    ("content", "options", "flags"),
    [
        ("a,b\nx,1\n", {"sheet": "Data"}, "--sheet does not apply"),
        ("a,b\nx,1\n", {"header": 9}, "--header 9 names"),
        ("a,b\nx,1\n", {"header": [2, 1]}, "--header must list"),
        ("a,b\nx,1\n", {"separator": "tab"}, "--separator must be"),
        ("a,b\nx,1\n", {"encoding": "klingon"}, "Try --encoding cp1250"),
        ("a;b\nx;1.234\n", {}, "--decimal . or --decimal ,"),
        ("a,b\nx,1\ny,2,3\n", {}, "check --separator and --header."),
    ],
)
def test_a_refusal_names_flags(read, content, options, flags):
    with pytest.raises(ValueError) as caught:
        read(content, **options)
    assert flags in for_command(caught.value.args[0])


OPTION = r'(\w+=(?:\{.*?\}|\[.*?\]|".*?"|\d+))'


@pytest.mark.parametrize(
    ("content", "last_row"),
    [
        ("Title\na,b\nx,1\n", {"a": "x", "b": 1}),
        ("1,2\n3,4\n5,6\n", {"1": 5, "2": 6}),
        (TWO_HEADER_ROWS, {"Q1": "no", "Q2": "m"}),
        ("a,b\nZürich,1\n".encode("cp1252"), {"a": "Zürich", "b": 1}),
        ("a b\nx 1\ny 2\n", {"a": "y", "b": 2}),
        ('"a","b"\n"y","z"\nNA,"x"\n', {"a": "NA", "b": "x"}),
        ("a,n\nx,NA\ny,1\n", {"a": "y", "n": 1}),
        ('a,n\nx,"1,5"\n', {"a": "x", "n": 1.5}),
        ('a,n\nx,"1,500"\n', {"a": "x", "n": 1500}),
        ("a;n\nx;1.234\n", {"a": "x", "n": 1.234}),
    ],
)
def test_the_first_option_advised_reads_the_file_rightly_and_quietly(read, content, last_row):
    _, advice = told(lambda: read(content))
    table, warning = told(lambda: read(content, **as_options(pasted(OPTION, advice))))
    assert table.iloc[-1].to_dict() == last_row
    assert "=" not in warning


@pytest.mark.parametrize("content", ['w,n\n1.234,"1,5"\n', "w;n\na;1.5\nb;2,5\n"])
def test_no_decimal_mark_is_advised_that_would_spoil_other_numbers(read, content):
    with pytest.warns(DataWarning, match="give them the same decimal mark"):
        read(content, decimal=".")


def test_the_other_mark_is_advised_for_text_among_the_numbers_of_a_workbook(tmp_path):
    write_xlsx(tmp_path / "a.xlsx", {"Data": sheet_of(w=[1.234, 2], n=[0.5, "1,5"])})
    _, advice = told(lambda: read_table(tmp_path / "a.xlsx"))
    table = read_table(tmp_path / "a.xlsx", **as_options(pasted("pass " + OPTION, advice)))
    assert table.to_dict("list") == {"w": [1.234, 2], "n": [0.5, 1.5]}


def test_a_word_that_hides_the_decimal_comma_is_named(read):
    text = "g;w\n" + "".join(f"a;{k},25\n" for k in range(9)) + "b;k.A.\n"
    with pytest.warns(DataWarning, match="because of 'k.A.' in row 11"):
        read(text)
    assert read(text, na_values=["k.A."])["w"].sum() == 36 + 9 / 4


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ('a,n\nx,"1,5"\n', {}),
        ("a;n\nx;1.234\n", {}),
        ("a;n\n1.5;2,5\n0.25;3,75\n", {}),
        ("a;n\nx;1,5\ny;2,5\n", {"decimal": "."}),
    ],
)
def test_no_punctuation_clings_to_a_decimal_mark_that_is_to_be_pasted(read, content, options):
    with (
        pytest.raises((ValueError, DataWarning)) as caught,
        warnings.catch_warnings(action="error"),
    ):
        read(content, **options)
    problem = caught.value
    text = notice_of(problem).text if isinstance(problem, Warning) else problem.args[0]
    marks = re.findall(r"--decimal (\S+)", for_command(text))
    assert marks and set(marks) <= {".", ","}
