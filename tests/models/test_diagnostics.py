"""Degenerate solutions, columns in another role and idle options are named, with their mends."""

import re

import numpy as np
import pandas as pd
import pytest
from helpers import AIRLINE, as_options, close, flat, pasted, questionnaire, told
from scipy import sparse

import cormodels as cm

REFIT = r"[Rr]efit with (.*?)\.(?: |$)"


@pytest.fixture
def answers():
    return questionnaire(300, [3, 4, 3, 3], np.random.default_rng(0))


@pytest.mark.parametrize(("n", "forced"), [(21, "1 correlation"), (19, "3 correlations")])
def test_correlations_forced_to_1_get_no_test(n, forced):
    rng = np.random.default_rng(0)
    with pytest.warns(cm.DesignWarning) as caught:
        res = cm.CanCorr(rng.normal(size=(n, 6)), rng.normal(size=(n, 15))).fit()
    assert any(f"force {forced} to 1" in str(warning.message) for warning in caught)
    assert res.corr_test().stats_mv["Pr > F"].isna().all()
    assert res.corr_test().stats["Pr > F"].isna().all()


@pytest.mark.parametrize("distance", ["chi2", "euclidean"])
def test_a_table_in_blocks_is_named(distance):
    table = pd.DataFrame([[9, 0, 3, 0], [0, 7, 0, 1], [2, 0, 8, 0], [0, 3, 0, 9], [5, 0, 5, 0]])
    with pytest.warns(
        cm.DesignWarning, match="2 disconnected blocks.*rows 1, 3 and the columns 1, 3"
    ):
        cm.CA(table).fit(distance=distance)


def test_blank_questionnaires_are_named_and_the_mend_removes_them(answers):
    blanks = answers.reindex(range(330))
    said = told(lambda: cm.MCA(blanks).fit())[1]
    assert "Blank questionnaires" in said
    mended = told(lambda: cm.MCA(blanks, **as_options(pasted(REFIT, said))).fit())[0]
    close(mended.eigenvalues, cm.MCA(answers).fit().eigenvalues)


def test_groups_that_share_no_answer_are_named(answers):
    answers[:40] = "other"
    with pytest.warns(cm.DesignWarning, match="eigenvalue of 1: those who chose 'q0: other'"):
        cm.MCA(answers).fit()


@pytest.mark.parametrize("gap", [None, "Don't know"])
def test_an_axis_of_missing_answers_is_named_and_the_mend_works(answers, gap):
    answers.iloc[:40, :3] = gap
    said = told(lambda: cm.MCA(answers).fit())[1]
    assert "of axis 1, so it shows who did not answer" in said
    mended = cm.MCA(answers, **as_options(pasted(REFIT, said))).fit()
    assert not any(gap_ in str(mended.describe_axis(1).index) for gap_ in ("missing", "know"))


@pytest.mark.parametrize(
    ("name", "labels"),
    [("label", [7, 3, 50]), ("t", [2001, 2005, 2012]), ("n", [1, 2, 3]), ("size", [0.5, 1, 2.5])],
)
def test_numeric_row_labels_are_noticed(name, labels):
    table = pd.DataFrame({name: labels, "A": [30, 12, 6], "B": [10, 25, 11], "C": [5, 9, 28]})
    mended = eval(pasted(r"pass (table.*\))\.", told(lambda: cm.CA(table))[1]))
    close(cm.CA(mended).fit().eigenvalues, cm.CA(table.iloc[:, 1:]).fit().eigenvalues)


def test_ready_made_dummies_are_noticed_and_tick_boxes_are_not(answers):
    for options in ({}, {"dtype": int}, {"drop_first": True}):
        with pytest.warns(cm.DataWarning, match="dummies of one question"):
            cm.MCA(pd.get_dummies(answers, **options))
    close(cm.CA(pd.get_dummies(answers)).fit().eigenvalues, cm.MCA(answers).fit().eigenvalues)
    dummies = pd.get_dummies(answers)
    assert "dummies" in told(lambda: cm.MCA(dummies[sorted(dummies, key=lambda s: s[::-1])]))[1]
    assert (
        told(lambda: cm.MCA(dummies[["q0_a", "q0_c"]].set_axis(["male", "pregnant"], axis=1)))[1]
        == ""
    )
    assert told(lambda: cm.MCA(np.random.default_rng(0).random((200, 30)) < 0.04))[1] == ""


@pytest.mark.parametrize("dtype", [int, "Int64", str])
def test_whole_number_ages_are_noticed_and_each_mend_works(answers, dtype):
    data = answers.assign(**{"my age": pd.Series(18 + np.arange(300) % 45).astype(dtype)})
    said = told(lambda: cm.MCA(data))[1]
    codes, without = pasted(r"C\(.*\)", said), pasted(r"'(- .*?)'", said)
    assert len(cm.mca(f"~ q0 + {codes}", data).fit().categories) == 3 + 45
    assert len(cm.mca(f"~ . {without}", data).fit().categories) == 13
    if dtype is not str:
        binned = pasted(r"pd.qcut\(.*?\)", said)
        assert len(cm.mca(f"~ q0 + {binned}", data).fit().categories) == 3 + 4


def test_mca_takes_an_array(answers):
    res = cm.MCA(answers.to_numpy()).fit()
    close(res.eigenvalues, cm.MCA(answers).fit().eigenvalues)
    close(res.project(answers.to_numpy()).coordinates, res.individuals.coordinates)


def test_a_gap_in_a_supplementary_row_is_passive(answers):
    answers.loc[0, "q0"] = None
    with pytest.warns(cm.DataWarning, match="placed by their other answers"):
        res = cm.MCA(answers, supplementary_rows=[0]).fit()
    chosen = res.categories.standard.loc[list(answers.loc[0].dropna().items())]
    close(res.individuals.supplementary.principal.loc[0], chosen.mean())


def test_sparse_duplicates_are_summed_as_floats():
    table = np.array([[400, 200, 100], [60, 500, 180], [180, 40, 480]])
    i, j = (np.repeat(v, table.ravel()) for v in np.divmod(np.arange(9), 3))
    close(cm.CA(sparse.coo_array((np.ones(len(i), "uint8"), (i, j)))).fit().table, table)


@pytest.fixture
def refusals(answers):
    answers.loc[:4, "q0"] = answers.loc[5:9, "q1"] = "no answer"
    answers.loc[10:14, "q2"], answers.loc[15:17, "q3"] = None, "rare"
    return answers


def test_a_list_excludes_its_levels_in_every_question_and_they_are_not_pooled(refusals):
    named = {"q0": "no answer", "q1": "no answer", "q2": [None]}
    res = cm.MCA(refusals, exclude=["no answer", None], pool=0.05).fit()
    close(res.eigenvalues, cm.MCA(refusals, exclude=named, pool=0.05).fit().eigenvalues)
    assert list(res.categories.supplementary.mass.index) == [
        ("q0", "no answer"),
        ("q1", "no answer"),
        ("q2", "(missing)"),
    ]
    assert sum("rare" in level for _, level in res.categories.mass.index) == 1
    with pytest.warns(cm.DataWarning, match="is excluded, and so is not pooled"):
        cm.MCA(refusals, exclude=["no answer"], pool={"q0": ["a", "b", "no answer"]})


@pytest.mark.parametrize(
    "options",
    [
        {"exclude": ["nobody"]},
        {"exclude": [None]},
        {"exclude": {"q0": [None]}},
        {"exclude": 0.01},
        {"pool": 0.01},
    ],
)
def test_an_option_that_matches_nothing_says_so(answers, options):
    with pytest.warns(cm.DataWarning, match="no effect|Nothing is excluded"):
        cm.MCA(answers, **options)


@pytest.mark.parametrize(
    "make",
    [
        lambda d, **k: cm.MCA(d, **k),
        lambda d, **k: cm.ca("q0 ~ q1", d, **k),
        lambda d, **k: cm.cancorr("q0 ~ q1", d, **k),
        lambda d, **k: cm.conjoint("q0 ~ q1", d, **k),
    ],
)
def test_missing_says_so_when_the_gaps_are_spelt_out(answers, make, tmp_path):
    answers.loc[:9, "q1"] = "NA"
    make(answers)
    said = told(lambda: make(answers, missing="drop"))[1]
    answers.to_csv(tmp_path / "a.csv", index=False)
    mended = cm.read_table(tmp_path / "a.csv", **as_options(pasted(r"na_values=\{.*\}", said)))
    assert (
        told(lambda: make(mended, missing="drop"))[1]
        == "Dropped 10 rows with missing values in 'q1'."
    )


def test_advice_on_rare_categories_spares_non_answers_and_is_not_repeated(refusals):
    def advice(**options):
        text = flat(told(lambda: cm.MCA(refusals, **options).fit())[0].summary())
        return re.split(r" Dimensions | \[\d\] ", text.partition("pull an axis")[2])[0]

    either, other = pasted(r"Refit with (.*)\.", advice()).split(" or ")
    assert other == "exclude=['no answer'], pool=0.05"
    assert advice(**as_options(either)) == ""
    left = advice(**as_options(other))
    assert "pool" not in left
    assert advice(pool=0.05, **as_options(pasted(r"exclude=\[.*?\]", left))) == ""
    with pytest.warns(cm.DataWarning, match=r"add exclude=\['no answer'\]"):
        cm.MCA(refusals, pool=0.05)


def test_sound_analyses_of_the_bundled_data_raise_no_warning(airline, housing, juice, sweden):
    drinks = cm.datasets.load("soft_drinks")
    models = [cm.CA(juice), cm.CA(cm.double(drinks)), cm.MCA(drinks), cm.MCA(sweden)]
    models += [cm.CA(cm.double(cm.datasets.load("brands"), 100)), cm.MCA(sweden, missing="passive")]
    for model in models:
        assert told(lambda: model.fit().summary())[1] == ""  # noqa: B023
    for formula, data in ((AIRLINE, airline), ("response ~ .", housing)):
        for scale in ("nominal", "ordinal", "metric"):
            assert told(cm.conjoint(formula, data, best="A").fit(scale=scale).summary)[1] == ""
