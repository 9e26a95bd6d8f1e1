"""A sheet is measured by its filled cells, before any memory is taken for them."""

import re
import subprocess
import sys
import zipfile

import pytest
from workbooks import WRITERS, ods_cell, ods_row, ods_rows, sheet_of, write_ods, write_xlsb

from cormodels.io import read_table
from cormodels.io.spans import column_number, span_of_xml

TABLE = sheet_of(town=["Ayr", "Ely"], n=[4, 7])
STRAY = TABLE | {(799_999, 199): 1}
REFUSAL = "spans 160,000,000 cells; the limit is"


def edited_xlsx(tmp_path, cells, edit):
    """Write a workbook, and change the XML of its sheet."""
    WRITERS["xlsx"](tmp_path / "plain.xlsx", {"Data": cells})
    with (
        zipfile.ZipFile(tmp_path / "plain.xlsx") as old,
        zipfile.ZipFile(tmp_path / "edited.xlsx", "w") as new,
    ):
        for name in old.namelist():
            xml = old.read(name).decode()
            new.writestr(name, edit(xml) if name.endswith("sheet1.xml") else xml)
    return tmp_path / "edited.xlsx"


@pytest.mark.parametrize("suffix", ["xlsx", "xlsb", "ods"])
def test_a_sheet_past_the_limit_is_refused_and_the_others_are_read(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    WRITERS[suffix](path, {"Before": STRAY, "Data": TABLE, "After": STRAY, "Empty": {}})
    assert read_table(path, sheet="Data")["n"].tolist() == [4, 7]
    with pytest.raises(ValueError, match=f"'After' of a.{suffix} {REFUSAL}"):
        read_table(path, sheet="After")
    with pytest.raises(ValueError, match="several sheets: 'Before', 'Data', 'After'. "):
        read_table(path)


def test_a_stray_cell_on_another_sheet_of_an_old_workbook(tmp_path):
    WRITERS["xls"](tmp_path / "a.xls", {"Data": TABLE, "Stray": {(65_535, 255): 1}})
    assert read_table(tmp_path / "a.xls", sheet=1)["n"].tolist() == [4, 7]


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (r'dimension ref="[^"]*"', 'dimension ref="A1:B3"'),
        (r"<(/?)(row|c|v)\b", r"<\1x:\2"),
        (r'<row r="\d+"', "<row"),
        (r'(<row r="1".*)(<row r="800000".*</row>)', r"\2\1"),
    ],
    ids=["a false size", "prefixes", "rows without numbers", "rows out of order"],
)
def test_a_stray_cell_is_found_however_the_xml_is_written(tmp_path, pattern, replacement):
    path = edited_xlsx(tmp_path, STRAY, lambda xml: re.sub(pattern, replacement, xml))
    with pytest.raises(ValueError, match=REFUSAL):
        read_table(path)


def test_a_size_that_is_only_claimed_or_formatted_does_not_count(tmp_path):
    def inflate(xml):
        far_row = '<row r="1048576"><c r="XFD1048576" s="1"></c></row></sheetData>'
        return xml.replace("A1:B3", "A1:XFD1048576").replace("</sheetData>", far_row)

    write_xlsb(tmp_path / "a.xlsb", {"Data": TABLE}, claimed=(1_048_576, 16_384))
    padding = ods_row(ods_cell(None, n_times=16_384), n_times=1_048_573)
    write_ods(tmp_path / "a.ods", {"Data": ods_rows(TABLE) + padding})
    for path in (edited_xlsx(tmp_path, TABLE, inflate), tmp_path / "a.xlsb", tmp_path / "a.ods"):
        assert read_table(path)["n"].tolist() == [4, 7]


READ_UNDER_A_CAP = """
import resource, sys
from cormodels.io import read_table
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 500_000_000,) * 2)
for path in sys.argv[1:]:
    try:
        read_table(path)
    except ValueError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap.")
def test_a_sheet_within_the_limit_but_beyond_the_memory_is_refused(tmp_path):
    paths = [tmp_path / f"a.{suffix}" for suffix in ("xlsx", "xlsb", "ods")]
    for path in paths:
        WRITERS[path.suffix[1:]](path, {"Data": TABLE | {(399_999, 99): 1}})
    # These have fewer cells, but calamine copies those of OpenDocument, and each of their texts.
    write_ods(tmp_path / "b.ods", {"Data": TABLE | {(69_999, 99): 1}})
    write_ods(tmp_path / "c.ods", {"Data": ods_row(ods_cell("long " * 200), n_times=1_000_000)})
    paths += [tmp_path / "b.ods", tmp_path / "c.ods"]
    command = [sys.executable, "-c", READ_UNDER_A_CAP, *paths]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert printed.count("cells, which is more than the memory holds") == len(paths)


def test_the_advice_on_sheets_can_be_pasted(tmp_path):
    WRITERS["xlsx"](tmp_path / "a.xlsx", {'The "new" wave': TABLE, "Old": TABLE})
    with pytest.raises(ValueError, match=re.escape(r'sheet="The \"new\" wave"')):
        read_table(tmp_path / "a.xlsx")


@pytest.mark.parametrize("early", ["B", "Z", "AD", "AZ", "ZZ", "BCD"])
@pytest.mark.parametrize("late", ["A", "C", "AA", "AE", "BA", "AAA", "BCE", "BDA", "CAA"])
def test_a_cell_far_down_widens_the_span(early, late):
    first_rows = f'<row r="1"><c r="{early}1"/></row>' + " " * 200_000
    xml = f'{first_rows}<row r="2"><c r="{late}2"/></row>'.encode()
    n_columns = max(column_number(early.encode()), column_number(late.encode()))
    assert span_of_xml(xml) == 2 * n_columns
