"""A pick-any table counts ticks, and never empty boxes."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, pasted, told

import cormodels as cm
from cormodels.tables.marks import as_marks

WORDS = ["cheap", "fresh", "local"]
FORMULA = "shop ~ cheap + fresh + local"


@pytest.fixture
def boxes():
    data = pd.DataFrame(np.random.default_rng(0).integers(0, 2, (90, 3)), columns=WORDS)
    return data.assign(shop=list("PQR") * 30, person=np.arange(90) // 3)


def sums(boxes):
    return boxes.groupby("shop")[WORDS].sum().T


def long_form(boxes):
    return boxes.melt(["shop", "person"], var_name="word", value_name="ticked")


@pytest.mark.parametrize(
    ("empty", "tick"),
    [
        (0, 1),
        (False, True),
        ("0", "1"),
        ("No", "Yes"),
        ("Unchecked", "Checked"),
        ("Not selected", "Selected"),
        ("Not.{}", "{}"),
        (None, "{}"),
        (np.nan, 1),
        ("", "x"),
        (0, 7),
        (-99, 1),
    ],
)
def test_only_ticks_are_counted_however_they_are_spelt(boxes, empty, tick):
    spelt = boxes.copy()
    for word in WORDS:
        states = [
            state.format(word) if isinstance(state, str) else state for state in (empty, tick)
        ]
        spelt[word] = boxes[word].map(dict(enumerate(states)))
    before = spelt.copy()
    table = cm.pick_any_table(FORMULA, spelt, groups="person")
    assert table.index.tolist() == WORDS
    close(table, sums(boxes))
    close(cm.pick_any_table("cheap + fresh + local ~ shop", spelt, groups="person"), table.T)
    pd.testing.assert_frame_equal(spelt, before)


def test_the_table_remembers_its_respondents_as_the_long_form_does(boxes):
    ticks = long_form(boxes).query("ticked == 1")
    right = cm.CA(cm.pick_any_table("shop ~ word", ticks, groups="person")).fit()
    res = cm.CA(cm.pick_any_table("shop ~ .", boxes, groups="person")).fit()
    close(res.singular_value_se, right.singular_value_se)


@pytest.mark.parametrize("empty", [0, np.nan])
def test_a_box_that_nobody_ticked_is_a_row_of_zeros(boxes, empty):
    table = cm.pick_any_table(FORMULA, boxes.assign(local=empty), groups="person")
    close(table, sums(boxes.assign(local=0)))


def test_codes_that_do_not_say_which_is_the_tick_get_a_mend(boxes):
    coded = boxes.assign(**{word: 2 - boxes[word] for word in WORDS})
    _, said = told(lambda: cm.pick_any_table(FORMULA, coded, groups="person"))
    condition = pasted(r"I\(cheap == 1\)", said)
    terms = " + ".join(condition.replace("cheap", word) for word in WORDS)
    close(cm.pick_any_table(f"shop ~ {terms}", coded, groups="person"), sums(boxes))


def test_a_list_of_every_pair_needs_its_column_of_ticks(boxes):
    pairs = long_form(boxes)
    pairs["ticked"] = pairs["ticked"].map({0: "No", 1: "Yes"})
    for formula in ("shop ~ word", "shop ~ word + ticked"):
        assert "weights" in told(lambda f=formula: cm.pick_any_table(f, pairs, groups="person"))[1]
    close(cm.pick_any_table("shop ~ word", pairs, groups="person", weights="ticked"), sums(boxes))


def test_other_readers_of_ticks_know_an_empty_box():
    close(as_marks(pd.Series(["Unchecked", "Checked"]), "chosen"), [0, 1])
    flags = pd.DataFrame({"use": ["1;0;1", "0;0;1", "0;1;0"]})
    assert "an empty box counts" in told(lambda: cm.split_choices(flags, "use"))[1]
