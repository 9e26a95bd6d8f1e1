"""Ids, prices and text come through every format as they were meant."""

import io
import zipfile
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from helpers import STUDY, as_options, close, pasted, study, told

import cormodels as cm


@pytest.fixture
def data():
    data = study(5, np.random.default_rng(0))[0].drop(columns="value")
    return data.assign(price=data["price"].map({10: 1.99, 15: 2.49, 20: 99.9}))


@pytest.mark.parametrize("route", ["frame", "category", "stata", "parquet", "arrow", "polars"])
def test_float32_prices_are_what_they_print_as(data, tmp_path, route):
    short = data.astype({"price": "float32"})
    short.to_stata(tmp_path / "stata.dta", write_index=False)
    short.to_parquet(tmp_path / "parquet.parquet")
    files = {path.stem: cm.read_table(path) for path in tmp_path.iterdir()}
    routes = files | {"arrow": pa.table(short), "polars": pl.from_pandas(short), "frame": short}
    res = cm.conjoint(STUDY, routes.get(route, short.astype({"price": "category"}))).fit()
    assert list(res.params["price"].index) == [1.99, 2.49, 99.9]
    close(res.predict(data), res.predict(short))
    assert cm.read_table(tmp_path / "stata.dta", na_values=[99.9])["price"].isna().sum() == 60


@pytest.mark.filterwarnings("ignore:Dropped 1 row")
@pytest.mark.parametrize("convert", [pa.table, pl.DataFrame, lambda d: pl.DataFrame(d).lazy()])
def test_long_ids_with_a_gap_stay_apart(data, convert):
    columns = data.to_dict("list") | {"respondent": [None, *(10**17 + data.respondent[1:])]}
    each = (
        cm.conjoint(STUDY, convert(columns), groups="respondent").fit(scale="metric").individual()
    )
    assert list(each.status.index) == [10**17 + i for i in range(5)]


@pytest.mark.filterwarnings("ignore:Dropped 1 row")
@pytest.mark.parametrize(("first", "last"), [(0, "x"), (10**17, "")])
def test_ids_that_csv_chunks_spoil_are_refused_with_a_mend(data, first, last):
    data["respondent"] = [*map(str, first + data["respondent"][:-1]), last]
    text = data.sample(frac=1, random_state=0).to_csv(index=False)

    def fit(**options):
        chunks = pd.read_csv(io.StringIO(text), **options)
        return cm.conjoint(STUDY, chunks, groups="respondent").fit(scale="metric")

    refused, said = told(lambda: fit(chunksize=60))
    assert refused is None
    mend = as_options(pasted(r"dtype=\{.*\}", said))
    close(fit(chunksize=60, **mend).bse, fit(**mend).bse)


@pytest.mark.parametrize("first", [10**17, 10**22])
def test_decimal_ids_survive_parquet_and_the_workbook(data, tmp_path, first):
    data.assign(id=[Decimal(first + i) for i in data.index]).to_parquet(tmp_path / "a.parquet")
    read = cm.read_table(tmp_path / "a.parquet").set_index("id").replace("Ajax", "a\uffffb")
    cm.mca("~ brand + rating", read).fit().to_excel(tmp_path / "a.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx")["Individuals"]["A"][1:]
    assert [cell.value for cell in cells] == [str(first + i) for i in data.index]


def test_arrow_indexes_and_polars_patterns_are_no_questions(data):
    some = data.loc[data["rating"] > 2, ["brand", "size", "rating"]]
    right = cm.MCA(some).fit()
    close(cm.MCA(pa.Table.from_pandas(some)).fit().eigenvalues, right.eigenvalues)
    odd = pl.from_pandas(some).rename({"brand": "*", "size": "^a$"})
    close(cm.MCA(odd).fit().eigenvalues, right.eigenvalues)


def test_parquet_keeps_an_index_of_years_and_trims_categories(tmp_path):
    frame = pd.DataFrame({"c": pd.Categorical([" a", "a", "b"])}, [2019, 2021, 2024])
    frame.to_parquet(tmp_path / "a.parquet")
    read, said = told(lambda: cm.read_table(tmp_path / "a.parquet"))
    assert read.to_dict("list") == {"label": [2019, 2021, 2024], "c": ["a", "a", "b"]}
    assert "looks like years" in said
    assert "Merged levels" in said


@pytest.mark.parametrize(("text", "encoding"), [("Don’t know", "cp1252"), ("Dobrý žert", "cp1250")])
def test_old_stata_text_is_in_a_code_page(tmp_path, text, encoding):
    raw = text.encode(encoding).decode("latin1")
    frame = pd.DataFrame({"s": [raw], "k": [1]})
    frame.to_stata(tmp_path / "a.dta", version=117, write_index=False, value_labels={"k": {1: raw}})
    assert cm.read_table(tmp_path / "a.dta", encoding=encoding).loc[0].tolist() == [text, text]
    with pytest.warns(cm.DataWarning, match="Western European"):
        cm.read_table(tmp_path / "a.dta")


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_na_values_that_match_nothing_say_so(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    getattr(pd.DataFrame({"a": ["x", "?"], "n": [1.5, 99.0]}), f"to_{suffix}")(path, index=False)
    with pytest.warns(cm.DataWarning, match="No cell holds '-9', 'NA', so"):
        assert cm.read_table(path, na_values=["?", 99, "NA", -9]).loc[1].isna().all()


def test_a_very_long_cell_and_names_that_are_answers(read):
    assert read('a,b\n1,"' + "x" * 140_000 + '"\n2,y\n').shape == (2, 2)
    assert read("tea,pub\ntea,no pub\nno tea,pub\n").shape == (2, 2)


@pytest.mark.parametrize("kind", ["strict", "absent drawing"])
def test_workbooks_as_openxlsx_and_strict_excel_write_them(data, tmp_path, kind):
    data.to_excel(tmp_path / "plain.xlsx", index=False)
    usual, strict = b"schemas.openxmlformats.org/", b"purl.oclc.org/ooxml/"
    with (
        zipfile.ZipFile(tmp_path / "plain.xlsx") as old,
        zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new,
    ):
        for name in old.namelist():
            part = old.read(name)
            for folder in (b"spreadsheetml", b"officeDocument") if kind == "strict" else ():
                part = part.replace(usual + folder + b"/2006", strict + folder)
            new.writestr(name, part)
        if kind != "strict":
            new.writestr(
                "xl/worksheets/_rels/sheet1.xml.rels",
                b'<Relationships xmlns="http://' + usual + b'package/2006/relationships">'
                b'<Relationship Id="r" Target="../drawings/drawing1.xml" Type="http://'
                + usual
                + b'officeDocument/2006/relationships/drawing"/></Relationships>',
            )
    pd.testing.assert_frame_equal(
        cm.read_table(tmp_path / "a.xlsx"), cm.read_table(tmp_path / "plain.xlsx")
    )
