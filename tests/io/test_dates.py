"""A code for no answer is told from the dates, times and durations that it stands among."""

import datetime

import openpyxl
import pandas as pd
import pytest
from helpers import told
from workbooks import WRITERS, Formatted, sheet_of, write_xlsx

from cormodels.io import read_table

# Two real values of each kind, as a workbook stores them and as they are read.
REAL = {
    "date": ([45292, 45323], ["2024-01-01", "2024-02-01"]),
    "time": ([0.25, 0.75], ["06:00:00", "18:00:00"]),
    "duration": ([0.25, 0.75], None),
}
SPSS_NEW_YEAR = 12_219_379_200 + 86_400 * 19_723  # 1 January 2024


@pytest.fixture(params=WRITERS)
def workbook(request, tmp_path):
    def workbook(numbers, format_name):
        cells = [Formatted(number, format_name) for number in numbers]
        path = tmp_path / f"book.{request.param}"
        sheet = sheet_of(n=range(len(cells)), seen=cells)
        WRITERS[request.param](path, {"Data": sheet})
        return path

    return workbook


@pytest.mark.parametrize("kind", REAL)
@pytest.mark.parametrize("code", [-99, -1, 9, 99, 999, 66666, 99999])
def test_a_code_in_a_workbook_is_missing(workbook, kind, code):
    numbers, texts = REAL[kind]
    path = workbook([*numbers, code], kind)
    guessed, warning = told(lambda: read_table(path))
    assert f"{code} in 1 row of 'seen'" in warning
    for table in (guessed, read_table(path, na_values=[code])):
        assert table["seen"].isna().tolist() == [False, False, True]
        assert texts is None or table["seen"][:2].tolist() == texts


def test_zero_is_a_code_among_dates_and_midnight_among_times(workbook):
    table, warning = told(lambda: read_table(workbook([45292, 0, 45323, 0], "date")))
    assert table["seen"].isna().sum() == 2 and "0 in 2 rows" in warning
    assert read_table(workbook([0.25, 0, 0.5], "time"))["seen"][1] == "00:00:00"


def test_a_birthday_that_could_be_a_code_is_kept_unless_it_is_listed(workbook):
    path = workbook([9999, 11000, 20000, 30000], "date")
    assert read_table(path)["seen"][0] == "1927-05-17"
    assert pd.isna(read_table(path, na_values=9999)["seen"][0])


def test_ratings_with_the_format_of_a_date_are_numbers(workbook):
    table, warning = told(lambda: read_table(workbook([1, 5, 0, 60, 99], "date")))
    assert table["seen"].tolist() == [1, 5, 0, 60, 99]
    assert "as numbers the cells of 'seen'" in warning


def test_days_that_count_from_1904(tmp_path):
    cells = [Formatted(number, "date") for number in (43830, 99, 43861)]
    write_xlsx(tmp_path / "a.xlsx", {"Data": sheet_of(n=[1, 2, 3], seen=cells)}, date_1904=True)
    seen = read_table(tmp_path / "a.xlsx", na_values=99)["seen"]
    assert seen[0] == "2024-01-01" and pd.isna(seen[1])


def test_dates_that_a_workbook_stores_as_text(tmp_path):
    book = openpyxl.Workbook(iso_dates=True)
    for row in (["n", "born"], [1, datetime.date(1920, 5, 1)], [2, datetime.date(1990, 5, 1)]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert read_table(tmp_path / "a.xlsx")["born"].tolist() == ["1920-05-01", "1990-05-01"]


@pytest.fixture
def spss(tmp_path):
    def spss(seconds, display_format, **options):
        frame = pd.DataFrame({"seen": seconds}, dtype=float)
        pytest.importorskip("pyreadstat").write_sav(
            frame, str(tmp_path / "a.sav"), variable_format={"seen": display_format}, **options
        )
        return tmp_path / "a.sav"

    return spss


@pytest.mark.parametrize(
    ("display_format", "real", "first", "code"),
    [
        ("DATE11", SPSS_NEW_YEAR, datetime.date(2024, 1, 1), 0),
        ("ADATE10", SPSS_NEW_YEAR, datetime.date(2024, 1, 1), -99),
        ("DATETIME20", SPSS_NEW_YEAR, pd.Timestamp("2024-01-01"), 999),
        ("TIME8", 3600, datetime.time(1), -99),
    ],
)
def test_a_code_in_an_spss_file_is_missing(spss, display_format, real, first, code):
    path = spss([real, code, real + 600], display_format)
    guessed, warning = told(lambda: read_table(path))
    assert f"{code} in 1 row of 'seen'" in warning
    listed = read_table(path, na_values=code)
    declared = read_table(
        spss([real, code, real + 600], display_format, missing_ranges={"seen": [code]})
    )
    for table in (guessed, listed, declared):
        assert table["seen"].isna().tolist() == [False, True, False]
        assert table["seen"][0] == first


def test_an_spss_duration_does_not_wrap_round_at_midnight(spss):
    seen = read_table(spss([99, 26 * 3600], "TIME8"))["seen"]
    assert seen.dt.total_seconds().tolist() == [99, 26 * 3600]


@pytest.fixture
def stata(tmp_path):
    def stata(dates, unit):
        frame = pd.DataFrame({"seen": pd.to_datetime(dates)})
        frame.to_stata(tmp_path / "a.dta", convert_dates={"seen": unit}, write_index=False)
        return tmp_path / "a.dta"

    return stata


@pytest.mark.parametrize(
    ("unit", "code", "as_date"),
    [("td", -99, "1959-09-24"), ("tc", 0, "1960-01-01"), ("tm", 99, "1968-04-01")],
)
def test_a_code_in_a_stata_file_is_missing(stata, unit, code, as_date):
    path = stata(["2024-01-01", as_date, "2024-03-01"], unit)
    guessed, warning = told(lambda: read_table(path))
    assert f"{code} in 1 row of 'seen'" in warning
    for table in (guessed, read_table(path, na_values=code)):
        assert table["seen"].isna().tolist() == [False, True, False]


@pytest.mark.parametrize("years", [(1955, 1960, 1990), (1960, 1961, 1962), (1960, 1980, 2000)])
def test_day_zero_of_stata_is_a_date_among_its_like(stata, years):
    path = stata([f"{year}-01-01" for year in years], "td")
    assert read_table(path)["seen"].dt.year.tolist() == list(years)
