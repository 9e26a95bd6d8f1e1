"""Labels of bands are ordered by their bounds, however they are spelt."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, pasted, questionnaire, told

import cormodels as cm
from cormodels.heuristics.order import Answers, read_order, rests_on_words
from cormodels.heuristics.quantities import numbers_in
from cormodels.labels import natural_key

# Each list rises.
SPELLINGS = [
    ["(0,5]", "(5,25]", "(25,125]", "(125,Inf]"],
    ["[0,100)", "[100,250)", "[250,1e+03)", "[1e+03,1.5e+04]"],
    ["(-Inf,-20]", "(-20,-2.5]", "(-2.5,0]", "(0, Inf]"],
    ["[  1,  8)", "  8", "[  9, 40)", "[ 40,200]"],
    ["(-inf, -1.0]", "(-1.0, 1e-05]", "(1e-05, 0.5]", "(0.5, inf]"],
    ["[-∞, 2)", "[2, 10)", "[10, 30)", "[30, ∞]"],
    ["]0;2,5]", "]2,5;10]", "]10;20]", "]20;100]"],
    ["($0, $900]", "($900, $2,000]", "($2,000, $10,000]", "($10,000, Inf)"],
    ["km (0,5]", "km (5,20]", "km (20,100]", "km (100,300]"],
    ["<5", "5-20", "20-100", "100+"],
    ["0", "<5", "5 - 20", ">20"],
    ["5 or less", "5 to 20", "20", "20 or more"],
    ["-20--10", "-10--2", "-2-0", "0-5"],
    ["-inf to 5", "5 to 20", "20 to 100", "100 to inf"],
    ["≤5", ">5-20", ">20-100", ">100"],
    ["5€-9€", "10€-49€", "50€-99€", "100€+"],
    ["1", "2", "3", "20+"],
]
# These need the other labels to be read, or have words that may be units.
HARDER = [
    ["0-499", "500-999", "1.000-1.999", "2.000+"],
    ["< 800", "800 - 1 500", "1 500 - 12 000", "12 000 +"],
    ["unter 5", "5 bis 20", "20 bis 100", "über 100"],
    ["<$500", "$500-1k", "$1-5k", "$5k+"],
    ["0.125-0.250", "0.250-1.125", "1.125-2", "2-10"],
]


@pytest.mark.parametrize("rising", SPELLINGS + HARDER, ids=lambda labels: labels[1])
def test_bands_rise_with_their_bounds(rising):
    labels = pd.Index(sorted(rising))
    order = read_order(Answers(labels=labels, steps=np.arange(4.0), counts=np.full(4, 20)))
    assert labels[np.argsort(order.positions)].tolist() == rising
    assert len(set(order.positions)) == 4 and not order.stray.any()
    if rising in SPELLINGS:
        assert not rests_on_words(order, rising)
        assert sorted(labels, key=natural_key) == rising


def test_brackets_and_letters_that_make_no_interval_or_power():
    assert numbers_in("Large (1,500)") == [1500]
    assert numbers_in("S1E2") == [1, 2]
    assert numbers_in("(100,500]") == [100, 500]


@pytest.fixture
def banded():
    data = questionnaire(200, [3, 3, 4], np.random.default_rng(0))
    data["step"] = data["q2"].map({"a": 0, "b": 1, "c": 2, "d": 3})
    data["band"] = np.array(SPELLINGS[0])[data["step"]]
    return data


def eigenvalues(term, data):
    return cm.mca(f"~ q0 + q1 + {term}", data).fit().eigenvalues


def test_the_models_fit_bands_as_their_steps(banded):
    right = eigenvalues("ordinal(step)", banded)
    close(eigenvalues("ordinal(band)", banded), right)
    as_they_occur = pd.Categorical(banded["band"], np.array(SPELLINGS[0])[[2, 0, 3, 1]])
    close(eigenvalues("ordinal(band)", banded.assign(band=as_they_occur)), right)

    by_band = cm.conjoint("band ~ q0", banded).fit(scale="ordinal")
    close(by_band.params, cm.conjoint("step ~ q0", banded).fit(scale="ordinal").params, 1e-6)


def test_bands_that_are_declared_in_alphabetical_order_get_a_mend(banded):
    banded["band"] = pd.Categorical(banded["band"], ordered=True)
    _, said = told(lambda: eigenvalues("ordinal(band)", banded))
    levels = pasted(r"levels=\[.*\]", said)
    close(eigenvalues(f"ordinal(band, {levels})", banded), eigenvalues("ordinal(step)", banded))


def test_a_rare_band_is_pooled_with_its_neighbour(banded):
    banded["band"] = np.repeat(["<5", "5-20", "20-100", "100+"], [4, 90, 86, 20])
    res = cm.mca("~ q0 + band", banded, pool=0.05).fit()
    assert "5-20 + <5" in res.categories.mass["band"].index
