"""Every model tells of codes among its numbers, and of measurements among its categories."""

import numpy as np
import pytest
from helpers import close, pasted, questionnaire, told

import cormodels as cm
from cormodels.heuristics.missing_codes import Extremes, find_codes


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    frame = questionnaire(240, [3, 3], rng)
    return frame.assign(x=rng.integers(1, 8, 240), y=rng.integers(1, 6, 240))


def in_chunks(data):
    return (data[start : start + 60] for start in range(0, len(data), 60))


WITH_A_NUMBER = {
    "linear": lambda x, data: cm.mca(f"~ q0 + q1 + linear({x})", data),
    "linear in chunks": lambda x, data: cm.mca(f"~ q0 + q1 + linear({x})", in_chunks(data)),
    "supplementary": lambda x, data: cm.mca("~ q0 + q1", data, supplementary_numeric=x),
    "cancorr": lambda x, data: cm.cancorr(f"y ~ q0 + {x}", data),
    "cancorr in chunks": lambda x, data: cm.cancorr(f"{x} ~ q0 + y", in_chunks(data)),
    "conjoint": lambda x, data: cm.conjoint(f"y ~ q0 + linear({x})", data),
}


@pytest.mark.parametrize("model", WITH_A_NUMBER.values(), ids=WITH_A_NUMBER)
@pytest.mark.parametrize("codes", [[77], [88, 97], [-9], [-1, 999]])
def test_codes_among_ratings_are_named_and_the_mend_removes_them(data, model, codes):
    model("x", data)  # which would raise a warning as an error
    data.loc[:3, "x"] = np.resize(codes, 4)
    _, said = told(lambda: model("x", data))
    assert f"runs from 1 to 7, apart from {', '.join(map(str, codes))}." in said
    mended, said = told(lambda: model(pasted(r"write (.*) in its place", said), data))
    assert mended is not None and "runs from" not in said


def test_the_mend_gives_the_fit_without_the_coded_rows(data):
    right = cm.cancorr("y ~ q0 + x", data[4:]).fit()
    data.loc[:3, "x"] = 77
    _, said = told(lambda: cm.cancorr("y ~ q0 + x", data))
    masked = pasted(r"write (.*) in its place", said)
    mended, _ = told(lambda: cm.cancorr(f"y ~ q0 + {masked}", data).fit())
    close(mended.canonical_correlations, right.canonical_correlations)


WITH_A_CATEGORY = {
    "mca": lambda data: cm.mca("~ q0 + x", data),
    "supplementary": lambda data: cm.mca("~ q0 + q1", data, supplementary="x"),
    "ca": lambda data: cm.ca("x ~ q0", data),
    "conjoint": lambda data: cm.conjoint("y ~ x", data),
}
HEIGHTS = [161, 174, 158, 182, 169, 174, 190, 166, 177, 153, 185, 169]


@pytest.mark.parametrize("model", WITH_A_CATEGORY.values(), ids=WITH_A_CATEGORY)
@pytest.mark.parametrize(
    "values", [HEIGHTS, np.divide(HEIGHTS, 100), [f"{height} cm" for height in HEIGHTS]]
)
def test_a_measurement_of_twelve_people_is_told(data, model, values):
    _, said = told(lambda: model(data[:12].assign(x=values)))
    assert "of 'x' is taken as a category" in said


@pytest.mark.parametrize("model", WITH_A_CATEGORY.values(), ids=WITH_A_CATEGORY)
@pytest.mark.parametrize(
    "values", [[0.99, 1.49, 1.99, 2.49, 2.99, 3.99] * 2, [0, 2, 3, 4, 5, 6, 7, 7, 8, 8, 9, 10]]
)
def test_recurring_prices_and_ratings_are_categories(data, model, values):
    _, said = told(lambda: model(data[:12].assign(x=values)))
    assert "taken as a category" not in said


def test_the_command_sets_such_a_measurement_aside(data):
    columns = cm.find_questions(data[:12].assign(x=np.divide(HEIGHTS, 100)))
    assert columns.loc["x", "role"] == "measurement"


@pytest.mark.parametrize(("last", "is_code"), [(8, False), (9, True), (77, True)])
def test_one_large_household_is_no_code(last, is_code):
    sizes = np.repeat([1.0, 2, 3, 4, last], [13, 8, 5, 3, 1])
    assert bool(len(find_codes(Extremes.of(sizes)))) == is_code


def test_a_thin_tail_of_ages_in_the_nineties_is_no_run_of_codes():
    rng = np.random.default_rng(0)
    samples = rng.normal(48, 15, (200, 2000)).clip(18).round()
    assert np.mean([len(find_codes(Extremes.of(ages))) > 0 for ages in samples]) < 0.025


@pytest.mark.parametrize("model", ["linear", "supplementary", "cancorr", "conjoint"])
@pytest.mark.parametrize("rescaled", ["np.log({})", "standardize({})", "I({} / 7)"])
def test_a_code_is_found_behind_a_change_of_scale(data, model, rescaled):
    make = WITH_A_NUMBER[model]
    make(rescaled.format("x"), data)
    data.loc[:3, "x"] = 77
    _, said = told(lambda: make(rescaled.format("x"), data))
    masked = pasted(r"write (.*) in its place", said)
    mended, said = told(lambda: make(rescaled.format(masked), data))
    assert mended is not None and "runs from" not in said
