"""Values that are missing in one column, and the advice that names them."""

import datetime

import pandas as pd
import pytest
from helpers import as_options, pasted, told

import cormodels as cm

TABLE = pd.DataFrame({"oars": [2, 9, 4], "score": [9, 7, 8], "hull": ["oak", "?", "tin"]})
ADVICE = r"na_values=\{.*\]\}"


def saved(table, folder, suffix):
    path = folder / f"boats.{suffix}"
    writers = {
        "csv": lambda: table.to_csv(path, index=False),
        "xlsx": lambda: table.to_excel(path, index=False),
        "sav": lambda: pytest.importorskip("pyreadstat").write_sav(table, str(path)),
        "dta": lambda: table.to_stata(path, write_index=False),
        "parquet": lambda: table.to_parquet(path),
    }
    writers[suffix]()
    return path


@pytest.fixture(params=["csv", "xlsx", "sav", "dta", "parquet"])
def path(request, tmp_path):
    return saved(TABLE, tmp_path, request.param)


def test_a_code_is_missing_in_its_own_column_alone(path):
    table = cm.read_table(path, na_values={"oars": 9, "hull": ["?"]})
    assert table.isna().sum().tolist() == [1, 0, 1]


def test_values_for_all_columns_beside_those_for_one(path):
    table = cm.read_table(path, na_values=[7, {"oars": [9]}, {"oars": [2]}])
    assert table.isna().sum().tolist() == [2, 1, 0]


def test_an_unknown_column_is_refused(path):
    with pytest.raises(ValueError, match="'ores'.*Did you mean 'oars'"):
        cm.read_table(path, na_values={"ores": [9]})


def test_a_value_that_only_another_column_holds(path):
    with pytest.warns(cm.DataWarning, match="no '7' in 'oars'"):
        assert cm.read_table(path, na_values={"oars": [7, 9]})["score"].notna().all()


def test_the_default_for_na_stays_unless_a_column_lists_nothing(read):
    text = "a,b\n9.0,NA\nNA,1\n2,9\n"
    with pytest.warns(cm.DataWarning, match="among the numbers of 'a', 'b'"):
        assert read(text, na_values={"a": [9]}).isna().sum().tolist() == [2, 1]
    table, _ = told(lambda: read(text, na_values={"a": []}))
    assert table.isna().sum().tolist() == [0, 1]


def test_a_code_among_the_dates_of_one_column_of_a_workbook(tmp_path):
    days = [datetime.date(1927, 5, day) for day in (17, 18, 19)]  # the second is stored as 10000
    table = pd.DataFrame({"built": days, "sold": days})
    table.to_excel(tmp_path / "a.xlsx", index=False, startrow=2, startcol=1)
    found = cm.read_table(tmp_path / "a.xlsx", na_values={"sold": [9999]})
    assert found["built"].tolist() == ["1927-05-17", "1927-05-18", "1927-05-19"]
    assert found["sold"].isna().tolist() == [True, False, False]


def test_a_column_of_a_cross_tab(tmp_path):
    (tmp_path / "a.csv").write_text("boat,lake,sea\npunt,4,99\nskiff,99,3\nyawl,2,8\n")
    counts = cm.read_crosstab(tmp_path / "a.csv", na_values={"sea": 99})
    assert counts.isna().sum().tolist() == [0, 1]


@pytest.mark.parametrize("name", ["oars", 'say "when"', "a\\b's", "two\nlines", "x=1", "長さ"])
def test_advice_on_words_wipes_nothing_else(tmp_path, name):
    columns = {"catch": ["lots", "few"] * 11, name: [*range(20), "lots", "dunno"]}
    path = saved(pd.DataFrame(columns).assign(depth=["NA", *range(21)]), tmp_path, "csv")
    _, said = told(lambda: cm.read_table(path))
    advice = pasted(f"add ({ADVICE})", said)
    table, _ = told(lambda: cm.read_table(path, **as_options(advice)))
    assert table.isna().sum().tolist() == [0, 2, 1]


def test_advice_on_na_spares_a_column_where_it_is_an_answer(read):
    text = "region,n\nNA,1\nEU,NA\n"
    _, said = told(lambda: read(text))
    assert read(text, **as_options(pasted(ADVICE, said)))["region"].tolist() == ["NA", "EU"]


def test_advice_on_labels_spares_the_ends_of_a_scale(tmp_path):
    table = pd.DataFrame({"score": [*range(11), 99], "age": [*range(88, 100)]})
    labels = {"score": {0: "gar nicht", 10: "sehr", 99: "ohne"}}
    table.to_stata(tmp_path / "a.dta", write_index=False, value_labels=labels)
    _, said = told(lambda: cm.read_table(tmp_path / "a.dta"))
    assert pasted(ADVICE, said) == 'na_values={"score": [99]}'


def test_no_file_option_is_advised_for_a_column_that_stacking_made():
    cards = pd.DataFrame({"oars": [1, 2, 3, 4, -99]}, index=list("abcde"))
    ratings = pd.DataFrame([[1, 2, 4, 5, 3], [2, 1, 3, 4, 5]] * 10, columns=list("abcde"))
    stacked = cm.stack_profiles(ratings, cards)
    _, said = told(lambda: cm.conjoint("response ~ linear(oars)", stacked))
    assert "oars.mask" in said
    assert "na_values" not in said
