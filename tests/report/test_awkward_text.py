"""Labels that a spreadsheet would run, that would break a line, or that Excel would refuse."""

import csv
import io
import re
import unicodedata
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import told

import cormodels as cm
from cormodels.report import Document, Table, save_csv, save_workbook

CONTROLS = ["\r", "\r\n", "\n", "\t", "\x00", "\x08", "\x0b", "\x1b", "\x7f", "\x85", "\u2028"]


def survey_with(separator):
    """Return an MCA in which a question's name and an answer each hold the separator."""
    rng = np.random.default_rng(0)
    data = pd.DataFrame()
    data[f"own{separator}car"] = rng.choice([f"not{separator}yet", "yes", "sold"], 90)
    data["region"] = rng.choice(["east", "west", "north"], 90)
    return cm.MCA(data).fit()


def rows_of(text):
    return list(csv.reader(io.StringIO(text, newline="")))


def controls_in(text):
    return {letter for letter in text if unicodedata.category(letter) in ("Cc", "Zl")} - {"\n"}


@pytest.mark.parametrize("control", CONTROLS)
def test_a_control_character_is_a_space_in_a_summary(control):
    plain = survey_with(" ").summary(title="A title")
    summary = survey_with(control).summary(title=f"A{control}title")
    assert summary.as_text() == plain.as_text()
    assert summary.as_html() == plain.as_html()
    assert summary.as_latex() == plain.as_latex()

    words_of_rows = [[cell.split() for cell in row] for row in rows_of(summary.as_csv())]
    assert words_of_rows == [[cell.split() for cell in row] for row in rows_of(plain.as_csv())]


def test_control_characters_stay_out_of_files_and_plots(tmp_path):
    res = survey_with("\r\x00\x1b")
    res.to_excel(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    cells = {cell for sheet in book for row in sheet.values for cell in row}
    assert "not\n  yet" in cells

    _, said = told(lambda: res.to_html(tmp_path / "out.html"))
    assert not said  # as matplotlib would of a letter that it cannot draw
    page = (tmp_path / "out.html").read_bytes().decode().partition("<script>")[0]
    assert not controls_in(page.replace("\r\n", "\n"))

    for figure in (res.plot(), res.plot(dims=1), res.plot_contributions()):
        image = io.StringIO()
        figure.savefig(image, format="svg")
        assert re.search(r"not +yet", image.getvalue())
        ElementTree.fromstring(image.getvalue())  # XML cannot hold them, even in a comment


@pytest.mark.parametrize(
    "text", ["=1+1", "+2 GB", "-2+3", "@home", "\t=B2", "\r=B2", "\x01=B2", "\uff1dB2", "'=B2"]
)
def test_a_frames_headings_index_and_cells_are_marked_as_text(tmp_path, text):
    frame = pd.DataFrame({text: [text]}, index=pd.Index([text], name=text))
    save_csv(frame, tmp_path / "out.csv")
    written = (tmp_path / "out.csv").read_bytes().decode()
    assert rows_of(written) == [["'" + text] * 2] * 2


def test_numbers_and_plain_words_are_written_as_pandas_writes_them(tmp_path):
    frame = pd.DataFrame()
    frame["whole"] = [-3, 0, 12]
    frame["real"] = [-0.5, -2e-07, np.nan]
    frame["text"] = ["-.5", "-10%", None]
    frame["words"] = ["'90s", 'a "b", c', "é = e"]
    frame["day"] = pd.to_datetime(["2020-01-02", "2021-03-04", None])
    save_csv(frame, tmp_path / "out.csv")
    written = (tmp_path / "out.csv").read_bytes().decode()
    assert written == frame.to_csv(index=False, lineterminator="\n")


def workbook_of(tables, folder):
    save_workbook(Document("Title", header=[], tables=tables), folder / "out.xlsx")
    return openpyxl.load_workbook(folder / "out.xlsx")


def n_units(text):
    return len(text.encode("utf-16-le")) // 2


def test_sheet_names_follow_excels_rules(tmp_path):
    faces = "\N{GRINNING FACE}" * 20
    titles = ["HISTORY", "history: old", "'Quoted'", "", "???", "summary", "Rows", "ROWS"]
    titles += ["kır", "KIR", "a\ud83d\uffff\x00b", "x" * 40, *[faces] * 12, "a" + faces]
    tables = [Table(title, pd.DataFrame({"n": [k]})) for k, title in enumerate(titles)]
    book = workbook_of(tables, tmp_path)

    assert [sheet["B2"].value for sheet in book.worksheets[1:]] == list(range(len(titles)))
    capitals = [name.upper() for name in book.sheetnames]
    assert len(set(capitals)) == len(capitals)
    assert "HISTORY" not in capitals
    for name in book.sheetnames:
        assert 1 <= n_units(name) <= 31
        assert name == name.strip("' ")
    assert "\N{GRINNING FACE}" * 15 in book.sheetnames


def test_each_kind_of_value_reaches_its_cell(tmp_path):
    markup = "<r>R&D</r>"
    link = "https://example.org/" + "a" * 3000
    cases = [
        (np.inf, "inf"),
        (-np.inf, "-inf"),
        (np.nan, None),
        (np.float32("nan"), None),
        (pd.NA, None),
        (pd.NaT, None),
        (None, None),
        (np.True_, True),
        (-7, -7),
        (10**400, str(10**400)),
        (markup, markup),
        (link, link),
        ("{=A1}", "{=A1}"),
        ("\N{GRINNING FACE}" * 20_000, "\N{GRINNING FACE}" * 16_383 + "…"),
    ]
    frame = pd.DataFrame({"value": pd.Series([value for value, _ in cases], dtype=object)})
    cells = workbook_of([Table("Values", frame)], tmp_path)["Values"]["B"][1:]
    assert [cell.value for cell in cells] == [expected for _, expected in cases]
    assert not any(cell.hyperlink or cell.data_type == "f" for cell in cells)
