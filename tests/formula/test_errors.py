"""Errors and warnings about a formula are told apart by type or code, and worded for a shell."""

import pickle

import numpy as np
import pandas as pd
import pytest

import cormodels as cm
from cormodels import DataWarning
from cormodels.formula import UnknownColumnError, UnseenLevelError, parse, warn_of_misreadings
from cormodels.notices import notice_of
from cormodels.phrasing import for_command, option


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "a": rng.choice(list("uvw"), 60),
            "b": rng.choice(list("pq"), 60),
            "k": rng.integers(1, 5, 60),
        }
    )


def command_wording(error):
    """Return what the command prints of an error that has been through a pickle."""
    copy = pickle.loads(pickle.dumps(error))
    assert type(copy) is type(error)
    assert str(copy) == str(error)
    return for_command(copy.args[0])


@pytest.mark.parametrize("term", ["aa", "`a a`", "log(kk)", "8.4", "I(2 + 2)", "cbind(k, kk)"])
def test_an_unknown_column_keeps_its_type_when_it_points_into_the_formula(data, term):
    with pytest.raises(UnknownColumnError, match="no column") as caught:
        cm.burt_table(f"b + {term}", data)
    assert isinstance(caught.value, cm.FormulaError)
    assert command_wording(caught.value).endswith("\n        " + "^" * len(term))


@pytest.mark.parametrize("formula", ["a +", "f(a)", "C(a) + factor(a)", "linear(.)"])
def test_other_faults_are_no_unknown_column(formula):
    with pytest.raises(cm.FormulaError) as caught:
        parse(formula, ["a"])
    assert type(caught.value) is cm.FormulaError


def test_an_unseen_level_has_its_own_type(data):
    res = cm.cancorr("k ~ a", data).fit()
    with pytest.raises(UnseenLevelError) as caught:
        res.x_scores(data.assign(a="z"))
    assert isinstance(caught.value, ValueError)
    assert "'a' has 'z', which the fit never saw" in command_wording(caught.value)


def test_these_types_are_not_public():
    assert not {"UnknownColumnError", "UnseenLevelError"} & set(dir(cm))


@pytest.mark.parametrize(
    ("term", "in_python", "in_a_shell"),
    [
        ("(1 | k)", "with groups='k'.\n", "with --groups k.\n"),
        ("(1 | `k k`)", "with groups='k k'.\n", "with --groups 'k k'.\n"),
        ("(k | k)", "with groups='k'.", "with --groups k."),
        ("ordinal(k)", 'order with scale="ordinal".', "order with --scale ordinal."),
        ("linear(k)", "it in supplementary_numeric=.", "it in --supplementary-numeric."),
    ],
)
def test_advice_is_worded_for_the_command_too(data, term, in_python, in_a_shell):
    with pytest.raises(cm.FormulaError) as caught:
        cm.ca(f"b ~ a + {term}", data)
    assert in_python in str(caught.value)
    assert in_a_shell in command_wording(caught.value)


def test_an_error_inside_an_expression_keeps_its_command_wording(data):
    def refuse(column):
        raise ValueError("pass " + option("missing", "drop") + ".")

    with pytest.raises(cm.FormulaError, match='pass missing="drop"') as caught:
        cm.burt_table("a + refuse(k)", data)
    assert command_wording(caught.value) == "Could not evaluate 'refuse(k)': pass --missing drop."


@pytest.mark.parametrize(
    ("formula", "code", "place"),
    [("a + 1", "digit-as-column", "1"), ("a**2", "crossed-with-itself", "a")],
)
def test_a_warning_of_the_parser_has_its_record(formula, code, place):
    with pytest.warns(cm.DataWarning) as caught:
        parse(formula, ["a", 1])
    notice = notice_of(caught[0].message)
    assert (notice.code, notice.place) == (code, (place,))
    assert notice.mend


@pytest.mark.parametrize(
    ("term", "code"),
    [("C(a, Sum)", "idle-contrast"), ("linear(a + k)", "sum-in-marker"), ("log(k)", "idle-curve")],
)
def test_a_part_without_effect_has_its_record(term, code):
    factor = parse(term, ["a", "k"]).right[0].factors[0]
    with pytest.warns(DataWarning) as caught:
        warn_of_misreadings([factor], takes_linear=True)
    notice = notice_of(caught[0].message)
    assert (notice.code, notice.place) == (code, (factor.name,))
    assert notice.mend


@pytest.mark.parametrize(
    ("formula", "options", "advice"),
    [
        ("b = a + k", {}, "Write '~' between the two sides"),
        ("b ~ a k", {}, "Join terms with '+'"),
        ("b ~ linear(k) / 100", {}, "Put any arithmetic inside"),
        ("b ~ linear(a)", {}, "If these are categories, leave out linear()."),
        ("b ~ k", {"subset": "a == north"}, "put it in quotes"),
    ],
)
def test_a_newcomers_slip_is_answered_with_what_to_write(data, formula, options, advice):
    with pytest.raises(cm.FormulaError) as caught:
        cm.conjoint(formula, data, **options)
    assert advice in str(caught.value)
