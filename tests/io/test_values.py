"""Numbers, missing values and levels."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from cormodels import DataWarning


@pytest.fixture
def column(read):
    """Read some cells as the second column of a file."""

    def column(*cells, sep=",", **options):
        rows = "".join(f'{i}{sep}"{cell}"\n' for i, cell in enumerate(cells))
        return read(f"id{sep}x\n{rows}", **options).x

    return column


@pytest.mark.parametrize(
    ("cells", "dtype", "values"),
    [
        (["25", "-3", "+4", "−5"], "int64", [25, -3, 4, -5]),
        (["25.0", "", "30.0"], "Int64", [25, 30]),
        ([".5", "1e-3", "2.50"], "float64", [0.5, 0.001, 2.5]),
        (["1.234", "5.678"], "float64", [1.234, 5.678]),
        (["1,234,567", "12,34,567"], "int64", [1234567, 1234567]),
        (["TRUE", "false"], "bool", [True, False]),
        (["True", "", "False"], "boolean", [True, False]),
    ],
)
def test_types(column, cells, dtype, values):
    result = column(*cells)
    assert (result.dtype, result.dropna().tolist()) == (dtype, values)


@pytest.mark.parametrize(
    "cells",
    [
        ["None", "NA", "N/A", "null", "nan", "Some"],
        ["01", "02", "10", "11", "12"],
        ["12345678901234567", "12345678901234568"],
        ["1", "2", "3 or more"],
        ["01.02.2024", "02.02.2024"],
        ["5%", "10%", "5%", "10%"],
        ["1,2,3", "1,2", "4"],
    ],
)
def test_text_stays_as_written(column, cells):
    assert column(*cells).tolist() == cells


@pytest.mark.parametrize(
    ("cell", "point", "comma"), [("1.234", 1.234, 1234), ("1,234", 1234, 1.234)]
)
@pytest.mark.parametrize("sep", ";\t")
def test_an_ambiguous_number_needs_the_decimal_mark(column, sep, cell, point, comma):
    with pytest.raises(ValueError, match=f"'{cell}' in row 3 of 'x'.*decimal="):
        column("7", cell, sep=sep)
    assert column("7", cell, sep=sep, decimal=".")[1] == point
    assert column("7", cell, sep=sep, decimal=",")[1] == comma


def test_another_column_settles_the_decimal_mark(read):
    assert read("a;b\n1.234;0,125\n").a[0] == 1234
    assert read("a;b\n1.234;0.125\n").a[0] == 1.234


def test_both_decimal_marks_are_refused(read):
    text = "a;b\n1.5;2,5\n"
    with pytest.raises(ValueError, match="both decimal points"):
        read(text)
    with pytest.warns(DataWarning, match="'1.5' in row 2 of 'a'"):
        assert read(text, decimal=",").values.tolist() == [["1.5", 2.5]]


@pytest.mark.parametrize(
    ("cell", "value", "role"),
    [("1,234", 1234, "thousands separator"), ("1,5", 1.5, "decimal mark")],
)
def test_a_comma_among_commas_is_explained(column, cell, value, role):
    with pytest.warns(DataWarning, match=f"as a {role}"):
        assert column(cell, "7").tolist() == [value, 7]


def test_na_is_missing_among_numbers_only(read):
    with pytest.warns(DataWarning, match="numbers of 'n', but kept it as an answer in 'region'"):
        frame = read("region,n\nNA,1\nEU,NA\nEU,3\n")
    assert frame.region.tolist() == ["NA", "EU", "EU"]
    assert frame.n.equals(pd.Series([1, None, 3], dtype="Int64"))


@pytest.mark.parametrize(("word", "options"), [("None", {}), ("NA", {"na_values": []})])
def test_a_word_among_numbers_stays(column, word, options):
    with pytest.warns(DataWarning, match=f"'{word}' in row 3 of 'x'"):
        assert column("1", word, "2", **options).tolist() == ["1", word, "2"]


@pytest.mark.parametrize(
    "cells", [["1.5", "2.5", "3", "4", "about 5"], [*range(30), "5a", "?", "-", "12 or so", "x"]]
)
def test_typing_errors_among_measurements(column, cells):
    with pytest.warns(DataWarning, match="mostly numbers, but were read as text"):
        assert column(*cells).tolist() == list(map(str, cells))


def test_lists_of_codes_do_not_turn_weights_into_thousands(read):
    with pytest.warns(DataWarning, match="'1,2' in row 2 of 'brands'"):
        assert read('brands,weight\n"1,2",1.234\n').values.tolist() == [["1,2", 1.234]]


def test_declared_missing_values(read, column):
    frame = read("a,b\nNA,99.0\nx,1\ny,NA\n", na_values=["NA", 99])
    assert frame.isna().values.tolist() == [[True, True], [False, False], [False, True]]
    assert column("N", "NA", na_values="NA").isna().tolist() == [False, True]


def test_spreadsheet_errors_are_missing(column):
    with pytest.warns(DataWarning, match="'#DIV/0!' in row 3 of 'x'"):
        assert column("1", "#DIV/0!").sum() == 1


@pytest.mark.parametrize(
    "cells", [("Yes", "yes"), ("very good", "very  good"), ("01", "1"), ("é", "e\u0301")]
)
def test_look_alike_levels_are_kept_apart(column, cells):
    with pytest.warns(DataWarning, match="Kept apart .* in 'x'"):
        assert column(*cells).tolist() == list(cells)


def test_levels_merged_by_trimming_are_named(column):
    with pytest.warns(DataWarning, match="'Yes', 'Yes '"):
        assert column("Yes", "Yes ").tolist() == ["Yes", "Yes"]


def test_a_wide_file_gives_one_warning_at_the_callers_line(read):
    rows = [[f"q{j}" for j in range(50)], ["1"] * 50, ["NA"] * 50]
    with pytest.warns(DataWarning, match="42 more") as caught:
        read("\n".join(map(",".join, rows)))
    assert [warning.filename.endswith("conftest.py") for warning in caught] == [True]


def test_a_long_file(read):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "id": np.arange(3000),
            "key": [f"R{i}" for i in range(3000)],
            "answer": rng.choice(["yes", "no", "NA"], 3000),
            "weight": np.where(rng.random(3000) < 0.1, np.nan, rng.random(3000)),
        }
    )
    frame.loc[5::7, ["key", "answer"]] = np.nan
    assert_frame_equal(read(frame.to_csv(index=False)), frame)
    assert_frame_equal(read(frame.to_csv(index=False, sep=";", decimal=",")), frame)


@pytest.mark.filterwarnings("ignore::cormodels.DataWarning")
@pytest.mark.parametrize(
    ("cell", "value"),
    [("007", "007"), ("1.234,5", 1234.5), ("inf", "inf"), ("9" * 17, "9" * 17), ("2 000", 2000)],
)
def test_a_surprise_at_the_end_of_a_long_column(column, cell, value):
    assert column(*range(1200), cell, sep=";").iloc[-1] == value


def test_an_ambiguous_number_at_the_end_of_a_long_column(column):
    with pytest.raises(ValueError, match="'1.234' in row 1202"):
        column(*range(1200), "1.234", sep=";")


@pytest.mark.parametrize("cells", [["52%", "7.5 %", "0%"], ["52 %", "7,5%", "0%"]])
def test_percentages_are_numbers(column, cells):
    with pytest.warns(DataWarning, match="52% is 52"):
        assert column(*cells, sep=";").tolist() == [52, 7.5, 0]
