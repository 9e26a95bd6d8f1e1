"""The options that CA's warnings advise can be pasted, and its legend names both sides."""

import numpy as np
import pandas as pd
import pytest
from helpers import as_options, close, flat, pasted, told

import cormodels as cm
from cormodels.phrasing import for_command

JUICE = cm.datasets.load("juice")


@pytest.mark.parametrize("is_turned", [False, True])
def test_a_total_is_set_aside_as_advised(is_turned):
    table = JUICE.assign(Total=JUICE.sum(axis=1))
    table = table.T if is_turned else table
    _, said = told(lambda: cm.CA(table))
    options = as_options(pasted(r"supplementary_\w+=\[.*?\]", said))
    close(cm.CA(table, **options).fit().eigenvalues, cm.CA(JUICE).fit().eigenvalues)


def test_the_note_on_far_points_names_flags_for_the_command():
    table = pd.DataFrame(np.random.default_rng(0).poisson(40, (12, 5)))
    table.iloc[0] = [1, 1, 1, 1, 60]
    res = cm.CA(table).fit()
    assert "call refit()" in flat(res.summary())
    assert "--supplementary-rows" in for_command(res._document().notes[-1])


def test_the_legend_of_tick_boxes_names_both_sides():
    boxes = pd.DataFrame(np.random.default_rng(0).binomial(1, 0.4, (120, 4))).add_prefix("word")
    boxes["brand"] = list("ABCD") * 30
    boxes["person"] = np.repeat(np.arange(30), 4)
    table = cm.pick_any_table("brand ~ .", boxes, groups="person")

    def legend(table):
        texts = cm.CA(table).fit().plot().axes[0].get_legend().get_texts()
        return [text.get_text() for text in texts]

    assert legend(table) == ["tick box", "brand"]
    renamed = table.rename_axis("attribute")
    assert legend(renamed) == ["attribute", "brand"]
    assert "take the respondents as independent" in flat(cm.CA(renamed).fit().summary())
