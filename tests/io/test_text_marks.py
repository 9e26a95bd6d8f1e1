"""A design's CSV marks some levels as text, and is read back with the levels that it was given."""

import openpyxl
import pandas as pd
import pytest

import cormodels as cm
from cormodels.cli import main
from cormodels.report import save_csv


@pytest.mark.parametrize(
    "text", ["=B2", "+2 GB", "-2+3", "@home", "\uff1dB2", "'=B2", "''-x", "'-5", "'90s", "-"]
)
def test_a_level_and_a_name_come_back_as_they_were(tmp_path, text):
    frame = pd.DataFrame({f"{text} plan": [text, "plain"] * 3, "change": [-5, 0, 5] * 2})
    save_csv(frame, tmp_path / "cards.csv")
    assert cm.read_table(tmp_path / "cards.csv").to_dict("list") == frame.to_dict("list")


def test_the_mark_is_taken_off_in_a_workbook_too(tmp_path):
    book = openpyxl.Workbook()
    for row in [["'=plan", "=plan"], ["'+2 GB", "a"], ["none", "b"], ["none", "a"]]:
        book.active.append(row)
    book.active["B1"].data_type = "s"
    book.save(tmp_path / "cards.xlsx")
    cards = cm.read_table(tmp_path / "cards.xlsx")
    assert list(cards) == ["'=plan", "=plan"]  # which would otherwise be one column
    assert cards["'=plan"].tolist() == ["+2 GB", "none", "none"]


def test_a_written_design_serves_as_the_profiles_of_a_fit(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["design", "data=+5 GB,-half,=same", "size=S,L", "--output", "cards.csv"]) == 0
    cards = cm.read_table("cards.csv")
    assert set(cards["data"]) == {"+5 GB", "-half", "=same"}

    ratings = [[(person * card) % 5 + 1 for card in range(len(cards))] for person in range(1, 9)]
    pd.DataFrame(ratings, columns=range(1, len(cards) + 1)).add_prefix("card").to_csv(
        "ratings.csv", index=False
    )
    capsys.readouterr()
    assert main(["conjoint", "y ~ data + size", "ratings.csv", "--profiles", "cards.csv"]) == 0
    printed = capsys.readouterr().out
    assert "  +5 GB" in printed and "'+5 GB " not in printed
