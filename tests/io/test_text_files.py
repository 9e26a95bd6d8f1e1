"""Encodings, separators and quotation marks."""

import bz2
import codecs
import itertools
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from cormodels import DataWarning, datasets
from cormodels.io import encoding, read_table

CLEAN = "city,n,spend\nZürich,1200,1234.5\nSão Paulo,7,0.25\nLyon,30,12.75\n"
TABS = CLEAN.replace(",", "\t")
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
EXPECTED = pd.DataFrame(
    {"city": ["Zürich", "São Paulo", "Lyon"], "n": [1200, 7, 30], "spend": [1234.5, 0.25, 12.75]}
)
FORMS = {
    "clean": CLEAN,
    "tabs": TABS,
    "bars": CLEAN.replace(",", "|"),
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": TABS.encode("utf-16"),
    "utf-16 big-endian": ("\ufeff" + TABS).encode("utf-16-be"),
    "utf-16 unmarked": TABS.encode("utf-16-le"),
    "utf-16 big-endian unmarked": TABS.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "doubled windows lines": CLEAN.replace("\n", "\r\r\n"),
    "mac lines": CLEAN.replace("\n", "\r"),
    "dos end": CLEAN + "\x1a",
    "no last line end": CLEAN.strip(),
    "decimal commas": GERMAN,
    "separator line": "sep=;\n" + GERMAN,
    "thousands points": GERMAN.replace("1200", "1.200").replace("1234", "1.234"),
    "thousands spaces": GERMAN.replace("1200", "1\xa0200").replace("1234", "1\u202f234"),
    "thousands commas": CLEAN.replace("1200", '"1,200"').replace("1234.5", '"1,234.5"'),
    "thousands apostrophes": CLEAN.replace("1200", "1'200"),
    "empty rows": "\n\n" + CLEAN.replace("\nLyon", "\n,,\n \nLyon") + "\n,,\n",
    "empty columns": "".join(f",{line.replace(',', ',,')},\n" for line in CLEAN.splitlines()),
    "separator after data rows": CLEAN.replace("5\n", "5,\n"),
    "stray spaces": CLEAN.replace(",", " , ").replace("\n", "\xa0\n"),
    "spaces before quotes": "".join(
        ", ".join(f'"{cell}"' for cell in line.split(",")) + "\n" for line in CLEAN.splitlines()
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result_without_a_warning(read, form):
    assert_frame_equal(read(FORMS[form]), EXPECTED)


@pytest.mark.parametrize("stretch_bytes", [4, 5, 6, 7])
def test_characters_and_line_ends_may_straddle_the_stretches_that_are_checked(
    tmp_path, monkeypatch, stretch_bytes
):
    monkeypatch.setattr(encoding, "_STRETCH_BYTES", stretch_bytes)
    path = tmp_path / "data.csv"
    lines = ["é,東京", "😀,ab", "ü,abc", ""]
    for line_ends in itertools.product(["\n", "\r\n", "\r"], repeat=3):
        text = "".join(map(str.__add__, lines, line_ends))
        for saved_as in ("utf-8", "utf-8-sig"):
            path.write_bytes(text.encode(saved_as))
            assert encoding.read_utf8(path, None).decode() == "\n".join(lines)


@pytest.mark.parametrize("start", [b"", codecs.BOM_UTF8])
@pytest.mark.parametrize("last_line", [b"caf\xe9,1\n", b"1,caf\xc3"])
def test_a_bad_byte_is_located_far_into_a_utf8_file(read, start, last_line):
    data = start + b"city,n\n" + "Zürich,1\n".encode() * 40_000 + last_line
    with pytest.raises(ValueError, match=r"[Ll]ine 40002"):
        read(data)


@pytest.mark.parametrize(
    "path", sorted(Path(datasets.__file__).parent.glob("*.csv")), ids=lambda path: path.stem
)
def test_clean_files_are_read_as_pandas_reads_them(path):
    assert_frame_equal(read_table(path), pd.read_csv(path))


def test_the_content_decides_the_format_not_the_name(read):
    assert_frame_equal(read(TABS, name="export.xls"), EXPECTED)


def test_a_guessed_code_page_is_shown_on_a_word(read):
    with pytest.warns(DataWarning, match="'Zürich' in line 2.*cp1252"):
        assert_frame_equal(read(CLEAN.encode("cp1252")), EXPECTED)


def test_a_named_code_page(read):
    assert read("city,n\nŁódź,1\n".encode("cp1250"), encoding="cp1250").city[0] == "Łódź"


def test_separators_and_line_ends_inside_quotes(read):
    frame = read('a,b,c\n"x, y",1,"two\r\nlines"\nz;w,2,"say ""hi"""\n')
    assert frame.values.tolist() == [["x, y", 1, "two\nlines"], ["z;w", 2, 'say "hi"']]


def test_a_comma_in_the_header_does_not_outvote_semicolons(read):
    assert read("price, EUR;n\n1,5;2\n2,5;3\n")["price, EUR"].tolist() == [1.5, 2.5]


def test_one_column(read):
    assert read("x\n1,5\n2,25\n3\n").x.tolist() == [1.5, 2.25, 3]
    assert read("x\nyes\nno\n").x.tolist() == ["yes", "no"]


def test_spaces_separate_only_on_request(read):
    text = "a b\nx   1\ny 2\n"
    with pytest.warns(DataWarning, match='separator=" "'):
        assert read(text).shape == (2, 1)
    assert read(text, separator=" ").b.tolist() == [1, 2]


def test_a_tab_may_be_given_as_a_shell_passes_it(read):
    assert_frame_equal(read(TABS, separator=r"\t"), EXPECTED)


def test_rows_swallowed_between_stray_quotes(read):
    with pytest.warns(DataWarning, match="row 2 .* swallowed"):
        read('id,remark,n\n1,"great,5\n2,fine,6\n3,"so so",7\n4,bad,8\n')


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        (",,\n,,\n", {}, "is empty"),
        ("a,b\n", {}, "no data under"),
        ('a,b\n1,2\n3,"4\n5,6\n', {}, "quotation mark in row 3"),
        (bz2.compress(CLEAN.encode()), {}, "compressed"),
        ("<html><table></table></html>", {}, "not a CSV"),
        ('[{"a": 1, "b": 2}]', {}, "not a CSV"),
        (CLEAN.encode() + "Köln,1,2\n".encode("cp1252"), {}, "mix UTF-8.*line 5"),
        ("a\nŤ\n".encode("cp1250"), {}, 'Line 2 .*encoding="cp1250"'),
        (CLEAN.encode("cp1252"), {"encoding": "utf-8"}, "Line 2 .* not valid utf-8"),
        (CLEAN, {"encoding": "klingon"}, "no encoding 'klingon'"),
        (CLEAN, {"separator": "tab"}, "one character"),
        (CLEAN, {"decimal": ";"}, "decimal must be"),
        (CLEAN, {"header": 0}, "at least 1"),
        (CLEAN, {"header": 9}, "empty row"),
        (CLEAN, {"sheet": "Data"}, "sheet= does not apply"),
        (CLEAN, {"na_values": {"spent": [7]}}, "Did you mean 'spend'"),
    ],
)
def test_refusals_name_the_cause_in_one_line(read, content, options, message):
    with pytest.raises(ValueError, match=message) as caught:
        read(content, **options)
    assert "\n" not in str(caught.value)


def test_paths_that_are_no_file(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent.csv"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="is a folder"):
        read_table(tmp_path)


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ",")])
def test_titles_and_headings_over_many_measurements(read, separator, mark):
    rows = [f"{i}{separator}{i}{mark}25{separator}{'ab'[i % 2]}\n" for i in range(1200)]
    text = separator.join(["id", "x", "g\n"]) + "".join(rows)
    titled = read(f'"A\nsurvey"\n\n{text}', header=3)
    assert titled.equals(read(text)) and titled.x[1199] == 1199.25
    with pytest.warns(DataWarning, match="as text because of 'cm'"):
        worded = read(
            text.replace("g\n", f"g\n7{separator}cm{separator}a\n"), header=1, decimal=mark
        )
    assert worded.x[:3].tolist() == ["cm", f"0{mark}25", f"1{mark}25"] and worded.id[0] == 7


@pytest.mark.parametrize("odd", ["b", "b, c", "two\nlines\nor three"])
def test_a_file_is_read_alike_in_blocks_and_whole(tmp_path, monkeypatch, odd):
    rows = range(1500)
    columns = {"id": rows, "weight": [i / 8 for i in rows], "name": [f"n{i}" for i in rows]}
    frame = pd.DataFrame(columns | {"answer": [odd if i % 3 else f"a{i // 500}" for i in rows]})
    frame.to_csv(tmp_path / "a.csv", index=False)
    monkeypatch.setattr("cormodels.io.splitting._BLOCK_BYTES", 1000)
    assert_frame_equal(read_table(tmp_path / "a.csv"), frame)
