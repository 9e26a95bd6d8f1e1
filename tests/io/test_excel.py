import datetime
import re
import struct
import zipfile

import pytest
from pandas.testing import assert_frame_equal

from cormodels import DataWarning
from cormodels.io import read_table

openpyxl = pytest.importorskip("openpyxl")

ROWS = [[None, "n", "share"], ["None", 1200, 1.234], ["NA", 7.0, 2.125]]
CSV = ",n,share\nNone,1200,1.234\nNA,7,2.125\n"


@pytest.fixture
def save(tmp_path):
    def save(rows, merge=(), hidden=(), **others):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, content in {"Data": rows, **others}.items():
            page = book.create_sheet(name)
            page.sheet_state = "hidden" if name in hidden else "visible"
            for row in content:
                page.append(row)
        for cells in merge:
            book["Data"].merge_cells(cells)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def with_result(path, kind, result):
    """Store a result beside each formula, as a spreadsheet program does."""
    target = path.with_name("calculated.xlsx")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            part = old.read(name).decode().replace("><f>", f' t="{kind}"><f>')
            new.writestr(name, re.sub("</f>(<v ?/>|<v></v>)", f"</f><v>{result}</v>", part))
    return target


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_a_sheet_gives_the_same_as_its_csv(save, read, decimal):
    assert_frame_equal(read_table(save(ROWS), decimal=decimal), read(CSV))


def test_a_table_with_a_title_a_margin_and_a_note(save, read):
    rows = [["Brands"], [], *([None, *row] for row in ROWS), [], ["Source: panel"]]
    with pytest.warns(DataWarning, match="Source: panel"):
        assert_frame_equal(read_table(save(rows, merge=["A1:D1"]), header=3), read(CSV))


def test_dates_truth_values_and_numeric_headings(save):
    rows = [["day", "ok", 2024], [datetime.date(2024, 2, 1), True, 1]]
    assert read_table(save(rows)).iloc[0].to_dict() == {"day": "2024-02-01", "ok": True, "2024": 1}


def test_numbers_stored_as_text(save):
    assert read_table(save([["a"], [" 12 "], [3]])).a.tolist() == [12, 3]
    path = save([["a"], ["1.234"], [1.234]])
    with pytest.raises(ValueError, match="stores '1.234' as text"):
        read_table(path)
    assert read_table(path, decimal=",").a.tolist() == [1234, 1.234]


def test_a_label_merged_over_rows_holds_for_each(save):
    path = save([["sex", "n"], ["f", 1], [None, 2], ["m", 3]], merge=["A2:A3"])
    with pytest.warns(DataWarning, match="merged"):
        assert read_table(path).sex.tolist() == ["f", "f", "m"]


def test_several_sheets_need_a_choice(save):
    path = save(ROWS, Codes=[["code"], [1]])
    with pytest.raises(ValueError, match="several sheets: 'Data', 'Codes'"):
        read_table(path)
    for sheet in ("Codes", 2, "2"):
        assert list(read_table(path, sheet=sheet)) == ["code"]
    with pytest.raises(ValueError, match="Did you mean 'Codes'"):
        read_table(path, sheet="code")
    with pytest.raises(ValueError, match="count from 1"):
        read_table(path, sheet=0)


def test_empty_and_hidden_sheets_are_passed_over(save):
    assert len(read_table(save([], Lists=[["x"], [1]], Real=ROWS, hidden=["Lists"]))) == 2


def test_error_cells(save):
    with pytest.warns(DataWarning, match="'#N/A' in row 3 of 'a'"):
        assert read_table(save([["a"], [1], ["#N/A"]])).a.isna().tolist() == [False, True]


def test_formulas(save):
    path = save([["a", "b"], [1, "=A2+1"]])
    with pytest.raises(ValueError, match="no result for the formula in 'B2'"):
        read_table(path)
    assert read_table(with_result(path, "n", 2)).b[0] == 2
    assert read_table(with_result(path, "str", "")).b.isna().all()
    with pytest.warns(DataWarning, match="never calculated"):
        read_table(with_result(path, "n", 0))


def test_a_damaged_workbook(save, read):
    with pytest.raises(ValueError, match="could not be read as an Excel workbook"):
        read(save(ROWS).read_bytes()[:900], name="cut.xlsx")


def test_the_old_binary_format(read):
    pytest.importorskip("xlrd")

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def cell(i, j, value):
        place = struct.pack("<HH3x", i, j)
        if isinstance(value, str):
            return record(4, place + bytes([len(value)]) + value.encode())
        return record(3, place + struct.pack("<d", value))

    cells = [cell(i, j, v) for i, row in enumerate(ROWS) for j, v in enumerate(row) if v]
    content = b"".join([record(9, struct.pack("<HH", 2, 16)), *cells, record(10)])
    assert_frame_equal(read(content, name="old.xls"), read(CSV))


def test_true_is_not_one_and_an_error_may_stand_last(save):
    with pytest.warns(DataWarning):
        frame = read_table(save([["a", "b"], [1, "x"], [True, "y"], [1, "#REF!"]]))
    assert frame.a.tolist() == ["1", "True", "1"] and frame.b.isna().tolist() == [
        False,
        False,
        True,
    ]


def test_opendocument(read, tmp_path):
    def cell(value):
        if isinstance(value, str):
            text = f"<text:p>{value}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        return (
            "<table:table-cell/>"
            if value is None
            else f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        )

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in ROWS)
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr(
            "content.xml",
            "<office:spreadsheet><table:table "
            f'table:name="S">{rows}</table:table></office:spreadsheet>',
        )
    assert_frame_equal(read_table(tmp_path / "a.ods"), read(CSV))
