"""Multiple-choice cells."""

import itertools

import pandas as pd
import pytest
from helpers import pasted, told

import cormodels as cm
from cormodels.heuristics.multiple_responses import find_separator


def cells(separator, options=("Bus", "Own car", "Tram")):
    chosen = [own for k in (1, 2, 3) for own in itertools.permutations(options, k)] * 2
    return pd.DataFrame(
        {"n": range(30), "use": list(map(separator.join, chosen)), "g": ["a", "b"] * 15}
    ), chosen


@pytest.mark.parametrize("separator", [";", "; ", "|", ",", ", "])
@pytest.mark.parametrize(
    "options",
    [
        ("Bus", "Own car", "Tram"),
        ("1", "2", "10"),
        ("Bus", "Car, van", "Tram"),
        ("Bus", "Car (own, hired)", "Tram (old, hired)"),
    ],
)
def test_each_option_becomes_a_column_in_its_place(separator, options):
    data, chosen = cells(separator, options)
    before, split = data.copy(), cm.split_choices(data, "use")
    assert list(split) == ["n", *(f"use: {option}" for option in options), "g"]
    for option in options:
        assert (split[f"use: {option}"] == "yes").tolist() == [option in own for own in chosen]
    assert data.equals(before)


def test_gaps_stay_gaps_and_write_ins_are_pooled():
    data = cells(";")[0].set_axis([0] * 30)
    data.iloc[:3, 1] = [None, "Bus;my horse", "skates;"]
    with pytest.warns(cm.DataWarning, match="'my horse', 'skates'"):
        split = cm.split_choices(data, ["use"])
    assert split.iloc[0, 1:5].isna().all()
    assert split["use: (other)"].iloc[1:4].tolist() == ["yes", "yes", "no"]


def test_an_unsplit_column_gets_advice_that_works():
    data = cells(";")[0]
    said = told(lambda: cm.mca("~ use + g", data))[1]
    split = eval(pasted(r"cm.split_choices\(.*\)", said))
    assert told(lambda: cm.mca("~ . - n", split))[1] == ""


@pytest.mark.parametrize(
    "levels",
    [
        ["Yes, often", "Yes, at times", "No"],
        ["Yes", "Yes, often", "No", "No, not often"],
        ["very good", "good", "bad", "very bad", "not very good"],
        ["Under $1,000", "$1,000-$5,000", "$5,000-$10,000", "Over $10,000"],
        ["Paris, France", "Lyon, France", "France", "Rome, Italy", "Italy"],
        [f"{a}, {b}" for a in "xyz" for b in "xyz"],
    ],
)
def test_answers_with_commas_are_no_multiple_choices(levels):
    data = pd.DataFrame(itertools.product(levels, "ab", range(3)), columns=list("qgn"))
    assert told(lambda: cm.mca("~ q + g", data))[1] == ""


def test_what_cannot_be_split():
    with pytest.raises(ValueError, match="keep them as text"):
        cm.split_choices(pd.DataFrame({"q": [1.2, 3]}), "q")
    with pytest.raises(ValueError, match="already have"):
        cm.split_choices(pd.DataFrame({"q": ["a;b", "a"], "q: a": 1}), "q")


@pytest.mark.parametrize("chunked", [False, True])
def test_one_error_names_every_unusable_column_and_its_advice_parses(survey, chunked):
    odd = {"_id": range(120), "start/time": [f"t{i}" for i in range(120)], "it's": range(120)}
    data = survey[["a", "b"]].assign(**odd, **({} if chunked else {"form version": 1}))
    error = told(lambda: cm.MCA([data[:60], data[60:]] if chunked else data))[1]
    formula = "~ . " + eval(pasted(r"adding (.*) to the formula", error))
    assert cm.mca(formula, data).fit().eigenvalues.equals(cm.mca("~ a + b", data).fit().eigenvalues)


def test_exactly_two_ticks_are_multiple_choices_too():
    data = pd.DataFrame(itertools.product(map(";".join, itertools.combinations("abcd", 2)), "xy"))
    assert "multiple choices" in told(lambda: cm.MCA(data))[1]


@pytest.mark.parametrize("line_break", ["\n", "\r\n", "\r", "_x000D_\n"])
def test_ticks_on_lines_of_their_own_are_split_like_those_between_semicolons(line_break):
    cells = pd.Series(["Bus;Car, own", "Tram", "Car, own;Tram", "Bus", "Bus;Tram", None])
    on_lines = cells.str.replace(";", line_break).to_frame("use")
    assert cm.split_choices(on_lines, "use").equals(cm.split_choices(cells.to_frame("use"), "use"))


def test_letters_addresses_and_labels_of_two_lines_are_no_ticks():
    letters = [f"Remark {k}\n{'Thanks' if k % 2 else 'Regards'}" for k in range(4)]
    addresses = [f"{k} Mill Lane\n{'Leeds' if k % 2 else 'York'}\nUK" for k in range(8)]
    labels = ["Agree\n(fully)", "Agree\n(partly)", "Disagree\n(partly)", "Disagree\n(fully)"]
    for cells in ([*letters, "Thanks", "Regards"], addresses, labels):
        assert find_separator(cells) is None
