"""A formula gives its terms as written, and treats new rows as it did those of the fit."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import close

import cormodels as cm


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    columns = {name: rng.choice(list("xyz"), 60) for name in ("b", "a", "c", "x y")}
    return pd.DataFrame(columns).assign(
        age=rng.uniform(18, 80, 60), id=range(60), y=rng.integers(3, size=60)
    )


def terms(formula, data):
    return list(cm.burt_table(formula, data).index.unique("term"))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("c:a + b", ["c:a", "b"]),
        ("~ 0 + a*b", ["a", "b", "a:b"]),
        ("a:b + b:a", ["a:b"]),
        ("a/b", ["a", "a:b"]),
        ("(a + b + c)**2 - a:b - c", ["a", "b", "a:c", "b:c"]),
        (". - id - age", ["b", "a", "c", "x y", "y"]),
        ("(. - id - age - y - c - a):y", ["b:y", "x y:y"]),
        ("`x y` + Q('x y'):a + C(b)", ["x y", "x y:a", "b"]),
        ("a +\n b", ["a", "b"]),
        ("I(age > 50) + `x y`.str.upper()", ["I(age > 50)", "`x y`.str.upper()"]),
    ],
)
def test_terms_keep_their_written_order(data, formula, expected):
    assert terms(formula, data) == expected


def test_the_dot_leaves_out_the_response_and_the_weights(data):
    table = cm.concatenated_table("y ~ . - id", data, weights="age")
    assert list(table.index.unique("term")) == ["b", "a", "c", "x y"]


def test_a_thousand_terms_parse_written_out_or_as_a_dot():
    wide = pd.DataFrame(
        np.arange(4000).reshape(4, -1) // 2000, columns=[f"v{j}" for j in range(1000)]
    )
    assert len(terms(" + ".join(wide.columns), wide)) == len(terms(".", wide)) == 1000


def test_column_names_are_never_code():
    names = ["C", "Q", "1/0", "a.b", "class", 7, "a`b", "Größe"]
    frame = pd.DataFrame({name: [0, 1, 1] for name in names})
    assert terms(".", frame) == list(map(str, names))
    assert terms("C(Q) + C + a.b + Q('1/0') + `7` + class + Größe", frame) == [
        "Q",
        "C",
        "a.b",
        "1/0",
        "7",
        "class",
        "Größe",
    ]


@pytest.mark.parametrize(
    "formula", ["a + agee", ". - agee", "pd.qcut(agee, 2)", "`agee`", "Q('agee')"]
)
def test_a_misspelt_column_gets_the_nearest_name(data, formula):
    with pytest.raises(cm.FormulaError, match="no column 'agee'. Did you mean 'age'") as caught:
        cm.burt_table(formula, data)
    assert "^^^^" in str(caught.value)


def test_a_variable_of_the_caller_is_no_column(data):
    region = data["a"]
    for formula in ("a + region", "C(region)"):
        with pytest.raises(cm.FormulaError, match="no column"):
            cm.burt_table(formula, data)
    assert len(region) == 60


def test_levels_may_be_ordered_and_are_frozen(data):
    order = ["z", "unused", "x", "y"]
    res = cm.conjoint("y ~ C(a, levels=order) + a:b", data).fit()
    order.clear()
    assert list(res.params["a"].index) == ["z", "x", "y"]
    assert res.params["a:b"].index[0] == "z:x"
    close(res.predict(data), res.fittedvalues)
    with pytest.raises(cm.FormulaError, match="levels= lacks 'z'"):
        cm.burt_table("C(a, levels=['x', 'y'])", data)


@pytest.mark.filterwarnings("ignore:Dimension 1 is no utility")
@pytest.mark.parametrize(
    "expression",
    [
        "pd.qcut(age, 4)",
        "pd.cut(age, 3, right=False)",
        "pd.qcut(age, 3, labels=False)",
        "pd.cut(age, [0, 40, 99], labels=['young', 'old'])",
        "I(age > age.median())",
        "np.digitize(age, np.quantile(age, [0.3, 0.6]))",
        "I(center(age) > 0)",
        "pd.qcut(age, 2).astype(str)",
    ],
)
def test_what_an_expression_learns_is_frozen_and_pickles(data, expression):
    res = pickle.loads(pickle.dumps(cm.conjoint(f"y ~ a + {expression}", data).fit()))
    for i in range(0, 60, 2):
        close(res.predict(data.iloc[i : i + 2]), res.fittedvalues.iloc[i : i + 2])


def test_values_outside_the_fitted_bins_are_refused(data):
    with pytest.raises(ValueError, match="outside the bins of the fit"):
        cm.conjoint("y ~ pd.qcut(age, 3)", data).fit().predict(data.assign(age=120))


@pytest.mark.filterwarnings("ignore:Dropped 1 row|Dimension 1 is no utility")
@pytest.mark.parametrize(
    "expression",
    ["I(age.rank() > 30)", "I(age > age.groupby(a).transform('mean'))", "I(age.shift() > 40)"],
)
def test_what_cannot_be_frozen_is_not_applied_to_new_rows(data, expression):
    res = cm.conjoint(f"y ~ a + {expression}", data).fit()
    with pytest.raises(cm.FormulaError, match="depends on the other rows"):
        res.predict(data.iloc[:2])


def test_results_pickle_though_the_formula_uses_a_local_function(data):
    def old(age):
        return age > 50

    res = cm.conjoint("y ~ old(age)", data).fit()
    close(pickle.loads(pickle.dumps(res)).params, res.params)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("a +", "expected a column's name"),
        ("", "no terms"),
        ("a - a", "no terms"),
        ("x z", "backticks"),
        ("f(a)", "no function 'f'"),
        ("age.mean()", "one value for each row"),
        ("np.log(a)", "Could not evaluate"),
    ],
)
def test_bad_formulas_say_why(data, formula, message):
    with pytest.raises(cm.FormulaError, match=message):
        cm.burt_table(formula, data)
