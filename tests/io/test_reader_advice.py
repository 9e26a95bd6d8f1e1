"""Each warning of the readers is a record, and their advice is worded for the shell too."""

import pytest

from cormodels import DataWarning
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
        ("a,n\nx,1\ny,NA\n", "missing-markers", ("n",), "--na-values NA to"),
        ("a,n\nx,1\ny,None\nz,2\n", "words-among-numbers", ("n",), "in --na-values."),
        ('a,n\nx,"1,5"\n', "guessed-decimal-mark", ("n",), "with --decimal ,"),
        ('a,n\n1.5,"1,5"\n', "other-decimal-mark", ("n",), "pass --decimal ,"),
    ],
)
def test_a_warning_has_a_code_a_place_and_a_mend_in_flags(read, content, code, place, flags):
    with pytest.warns(DataWarning) as caught:
        read(content)
    (notice,) = [notice_of(warning.message) for warning in caught]
    assert (notice.code, notice.place) == (code, place)
    assert flags in for_command(notice.mend)
    assert "=" not in for_command(notice.text)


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
