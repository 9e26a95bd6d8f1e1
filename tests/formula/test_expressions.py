"""Expressions mean what an R user means: in their gaps, their operators and their functions."""

import datetime
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import patsy
import pytest
from helpers import close, pasted, told

import cormodels as cm

AGES = [20, 30, 50, 60, None, None, None, 25]
GAP = "(missing)"


def older(age):
    return age > 40


def age_known(age):
    return np.where(age.isna(), "no", "yes")


def counts(term, data):
    table = cm.concatenated_table(f"b ~ {term}", data, missing="single")
    return table.sum(axis=1).droplevel(0).to_dict()


@pytest.mark.parametrize(
    "dtype", ["float64", "float32", "Int64", "Int8", "Float64", "int64[pyarrow]", object]
)
@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("I(age > 40)", {False: 3, True: 2, GAP: 3}),
        ("I(~(age > 40))", {False: 2, True: 3, GAP: 3}),
        ("I(age != 20)", {False: 1, True: 4, GAP: 3}),
        ("I(age > age.median())", {False: 3, True: 2, GAP: 3}),
        ("I(age > np.percentile(age, 50))", {False: 3, True: 2, GAP: 3}),
        ("age.between(0, 40)", {False: 2, True: 3, GAP: 3}),
        ("age.isin([20, 30])", {False: 3, True: 2, GAP: 3}),
        ("np.isin(age, [20, 30])", {False: 3, True: 2, GAP: 3}),
        ("np.isin(age, [20, 30], invert=True)", {False: 2, True: 3, GAP: 3}),
        ("age.gt(40).astype(int)", {0: 3, 1: 2, GAP: 3}),
        ("age.astype(str).str.startswith('2')", {False: 3, True: 2, GAP: 3}),
        ("age.apply(lambda v: v > 40)", {False: 3, True: 2, GAP: 3}),
        ("I([v > age.median() for v in age])", {False: 3, True: 2, GAP: 3}),
        ("older(age)", {False: 3, True: 2, GAP: 3}),
        ("np.digitize(age, [40])", {0: 3, 1: 2, GAP: 3}),
        ("pd.cut(age, [0, 40, 99]).cat.codes", {0: 3, 1: 2, GAP: 3}),
        ("np.where(age > 40, 'old', 'young')", {"old": 2, "young": 3, GAP: 3}),
        ("np.where(age > 40, 'old', np.nan)", {"old": 2, GAP: 6}),
        ("np.select([age < 26, age < 55], [1, 2], 3)", {1: 2, 2: 2, 3: 1, GAP: 3}),
        ("age.where(age > 40, 0)", {0: 3, 50: 1, 60: 1, GAP: 3}),
        ("age.where(lambda v: v > 40, 0)", {0: 3, 50: 1, 60: 1, GAP: 3}),
        ("ifelse(age > 40, 1, 0)", {0: 3, 1: 2, GAP: 3}),
        # As in R, NA & FALSE is FALSE, and NA | TRUE is TRUE.
        ("I((age > 40) & (b == 'p'))", {False: 5, True: 1, GAP: 2}),
        ("I((age > 40) | (b == 'p'))", {False: 2, True: 5, GAP: 1}),
        ("I(age > 20 & age < 60)", {False: 2, True: 3, GAP: 3}),
        ("ifelse(age == 20 | age == 60, 'a', 'b')", {"a": 2, "b": 3, GAP: 3}),
        ("I((age > 20) + (age > 40))", {0: 1, 1: 2, 2: 2, GAP: 3}),
        # These deal with gaps themselves.
        ("np.select([age > 40, age.isna()], ['o', '?'], 'y')", {"?": 3, "o": 2, "y": 3}),
        ("np.where(age > 40, 'o', np.where(age.isna(), '?', 'y'))", {"?": 3, "o": 2, "y": 3}),
        ("np.where(age > 40, 'o', np.where(b.isna(), '?', 'y'))", {"o": 2, "y": 3, GAP: 3}),
        ("pd.concat([age, b], axis=1).count(axis=1)", {1: 3, 2: 5}),
        ("age.isna()", {False: 5, True: 3}),
        ("np.isnan(age)", {False: 5, True: 3}),
        ("age_known(age)", {"no": 3, "yes": 5}),
        ("I(age.fillna(99) > 40)", {False: 3, True: 5}),
        ("I((age > 40).fillna(False))", {False: 6, True: 2}),
        ("I(age.isna() | (age > 40))", {False: 3, True: 5}),
        ("age.apply(lambda v: 'x' if pd.isna(v) else 'y')", {"x": 3, "y": 5}),
        ("ifelse(is.na(age), '?', ifelse(age > 40, 'o', 'y'))", {"?": 3, "o": 2, "y": 3}),
    ],
)
def test_a_gap_stays_a_gap(term, expected, dtype):
    data = pd.DataFrame({"age": pd.Series(AGES, dtype=dtype), "b": list("pqpqpqpq")})
    assert counts(term, data.set_axis([5, 5, 3, 2, 9, 8, 8, 0])) == expected


@pytest.mark.parametrize("dtype", [object, "string", "category"])
@pytest.mark.parametrize(
    "term", ["I(s == 'ab')", "s.str.contains('a')", "I(s.str[0] == 'a')", "I(~s.isin(['cd']))"]
)
def test_a_gap_in_text_stays_a_gap(term, dtype):
    data = pd.DataFrame({"s": pd.Series(["ab", "cd", None, "ab"], dtype=dtype), "b": list("pqpq")})
    assert counts(term, data) == {False: 1, True: 2, GAP: 1}


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"k": rng.integers(1, 20, 80), "x": rng.uniform(1, 3, 80)})
    frame["a"] = rng.choice(list("uvw"), 80)
    frame["b"] = rng.choice(list("pq"), 80)
    frame["p"], frame["q"], frame["r"] = rng.random((3, 80)) < 0.5
    return frame.assign(
        y=(frame.k - 10) ** 2 + rng.normal(size=80), z=frame.x + rng.normal(size=80)
    )


def rho(formula, data):
    return cm.cancorr(formula, data).fit().canonical_correlations


@pytest.mark.parametrize(
    ("term", "column"),
    [
        ("I(k^2)", lambda d: d.k**2),
        ("I(2 * k^2 + x)", lambda d: 2 * d.k**2 + d.x),
        ("I(-x^2 + k^-1)", lambda d: -(d.x**2) + 1 / d.k),
        ("I(k.astype('int8')^3)", lambda d: d.k**3),
        ("I(p ^ q)", lambda d: d.p ^ d.q),
        ("I(p & q ^ r)", lambda d: d.p & d.q ^ d.r),
        ("I((k^2 > 50) ^ p)", lambda d: (d.k**2 > 50) ^ d.p),
        ("I(p & k > 9)", lambda d: d.p & (d.k > 9)),
        ("I(k & 4 > 0)", lambda d: (d.k & 4) > 0),
        ("I(p | q)", lambda d: d.p | d.q),
        ("log(k)", lambda d: np.log(d.k)),
        ("I(sqrt(k) + exp(x) + log(k, 2))", lambda d: np.sqrt(d.k) + np.exp(d.x) + np.log2(d.k)),
        ("ifelse(p == TRUE, k, x)", lambda d: np.where(d.p, d.k, d.x)),
        ("factor(k // 5)", lambda d: (d.k // 5).astype("category")),
        ("as.factor(k // 5)", lambda d: (d.k // 5).astype("category")),
        ("factor(a, levels=c('w', 'u', 'v'), labels=c('W', 'U', 'V'))", lambda d: d.a),
    ],
)
def test_rs_operators_and_functions(data, term, column):
    close(rho(f"y + z ~ {term}", data), rho("y + z ~ v", data.assign(v=column(data))))


def test_carets_and_cbind_on_terms(data):
    close(
        rho("cbind(y, log(x)) ~ (k + a + b)^2", data), rho("y + np.log(x) ~ (k + a + b)**2", data)
    )


def test_a_users_own_function_wins_and_a_mere_variable_does_not(data):
    exp = 3  # noqa: F841

    def log(x):
        return x**2

    close(
        cm.cancorr("y ~ log(k) + exp(x)", data).fit().canonical_correlations,
        rho("y ~ I(k**2) + np.exp(x)", data),
    )


@pytest.mark.parametrize("term", ["(1|k)", "(1 + x | k)", "(x | k)", "(1 || k)"])
def test_a_random_effect_points_to_groups(data, term):
    with pytest.raises(cm.FormulaError, match="groups='k'"):
        cm.conjoint(f"p ~ a + {term}", data)


@pytest.mark.parametrize("term", ["x + x**2", "x + x^2", "x + x:x", "poly(x, 2)"])
def test_a_square_that_would_vanish_gets_a_spelling_that_works(data, term):
    spelling = pasted(r"I\(x\*\*2\)", told(lambda: cm.cancorr(f"z ~ {term}", data))[1])
    close(rho(f"z ~ x + {spelling}", data), rho("z ~ x + v", data.assign(v=data.x**2)))


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("C(a, Sum)", "has no effect"),
        ("I(n**2)", "fits no curve"),
        ("log(n)", "fits no curve"),
        ("a**2", "means just a"),
    ],
)
def test_what_has_no_effect_on_categories_says_so(data, term, message):
    with pytest.warns(cm.DataWarning, match=message):
        cm.conjoint(f"p ~ {term}", data.assign(n=data.k % 3 + 1))


@pytest.mark.parametrize("name", ["age group", "a-b", "a + b", "Q1: why (not)?", "8.4", "x*"])
def test_a_columns_exact_name_is_that_column(data, name):
    data = data.assign(**{name: data.r})
    res = cm.mca("~ a + b + p", data, supplementary=name, supplementary_numeric=name).fit()
    assert list(res.supplementary_discrimination.index) == list(res.correlations.index) == [name]
    assert list(cm.concatenated_table(f"{name} ~ a", data).columns) == [False, True]
    assert list(cm.concatenated_table(f"a ~ {name}", data).index.unique("term")) == [name]


def test_columns_named_by_numbers(data):
    frame = pd.DataFrame({0: data.a, 1: data.b, 2: data.p, 3: data.k})
    res = cm.mca("~ . - 1", frame, weights="3", weight_type="frequency").fit()
    assert list(res.discrimination.index) == ["0", "2"]
    with pytest.warns(cm.DataWarning, match="`1`"):
        assert list(cm.mca("~ 1 + 2", frame).fit().discrimination.index) == ["1", "2"]
    with pytest.raises(cm.FormulaError, match="the same name"):
        cm.MCA(frame.rename(columns={0: "1"}))
    with pytest.raises(cm.FormulaError, match=r"write Q\('8.4'\)"):
        cm.mca("~ 8.4 + a", data)
    assert len(cm.mca("~ Q('8.4') + a", data.rename(columns={"b": 8.4})).fit().discrimination) == 2


def test_spacing_makes_no_other_term(data):
    table = cm.concatenated_table("b ~ a + I(k>9) - I(k > 9)", data)
    assert list(table.index.unique("term")) == ["a"]


@pytest.mark.parametrize("gaps", [[], [7]])
@pytest.mark.parametrize(
    "term", ["x.fillna(x.groupby(a).transform('mean'))", "x.ffill()", "x.interpolate()"]
)
def test_filling_from_other_rows_is_refused_however_rare_the_gaps(data, term, gaps):
    data = pd.concat([data] * 10, ignore_index=True)
    data.loc[gaps, "x"] = np.nan
    with pytest.raises(cm.FormulaError, match="depends on the other rows"):
        cm.cancorr(f"y ~ {term}", data).fit().x_scores(data[:9])
    with pytest.raises(cm.FormulaError, match="whole column"):
        cm.concatenated_table(f"b ~ I({term} > 2)", [data[:400], data[400:]])


@pytest.mark.parametrize(
    "term",
    [
        "x.fillna(x.mean())",
        "x.fillna(a.map(x.groupby(a).mean()))",
        "bs(x=x, df=4)",
        "pd.cut(x, 3, labels=['end', 'mid', 'end'], ordered=False)",
        "C(a, ((1, 0), (0, 1), (-1, -1)))",
        "C(a, matrix)",
    ],
)
def test_what_is_frozen_scores_each_row_alone_after_pickling(data, term):
    matrix = patsy.ContrastMatrix(np.array([[1, 0], [0, 1], [-1, -1]]), ["[1]", "[2]"])  # noqa: F841
    if "fillna" in term:
        data.loc[2, "x"] = np.nan
    res = pickle.loads(pickle.dumps(cm.cancorr(f"y + z ~ {term}", data).fit()))
    close(pd.concat([res.x_scores(data[i : i + 1]) for i in range(4)]), res.x_scores()[:4])


def test_a_row_that_is_all_gaps_gets_no_score(data):
    res = cm.cancorr("y ~ bs(x, df=4)", data).fit()
    with pytest.warns(cm.DataWarning, match="no scores for 1 row"):
        assert res.x_scores(data[:1].assign(x=np.nan)).isna().all(axis=None)


def test_a_function_that_cannot_be_pickled_does_not_become_the_builtin(data):
    def round(x):
        return 1.0 * (x > 2)

    res = pickle.loads(pickle.dumps(cm.cancorr("y ~ round(x)", data).fit()))
    with pytest.raises(cm.FormulaError, match="'round' could not be pickled"):
        res.x_scores(data)


def test_a_reference_level_by_position_counts_unused_levels(data):
    data["a"] = pd.Categorical(data["a"], list("tuvw"))
    names = cm.cancorr("y ~ C(a, Treatment(1))", data).fit().x_weights.index
    assert [name[-3:] for name in names] == [".v]", ".w]"]


@pytest.mark.parametrize(
    "convert",
    [
        lambda k: pd.to_timedelta(k, "D"),
        lambda k: pd.Timestamp("2020-01-01") + pd.to_timedelta(k, "D"),
        lambda k: pd.Timestamp("2020-01-01", tz="UTC") + pd.to_timedelta(k, "D"),
        lambda k: k.map(lambda day: datetime.date(2020, 1, day)),
        lambda k: (pd.Timestamp("2020-01-01") + pd.to_timedelta(k, "D")).dt.to_period("D"),
        lambda k: k.map(Decimal),
    ],
)
def test_dates_durations_and_decimals_are_numbers(data, convert):
    res = cm.cancorr("y ~ Intercept", data.assign(Intercept=convert(data.k))).fit()
    assert list(res.x_weights.index) == ["Intercept"]
    close(res.x_weights, cm.cancorr("y ~ k", data).fit().x_weights)


def test_dates_as_text_are_noticed(data):
    data["day"] = data["k"].map("2020-01-{:02}".format)
    mend = pasted(r"pd.to_datetime\(day\)", told(lambda: cm.cancorr("y ~ day", data))[1])
    close(rho(f"y ~ {mend}", data), rho("y ~ k", data))


@pytest.mark.parametrize(
    ("term", "hint"),
    [
        ("I(k %in% c(1, 2))", "x.isin([1, 2])"),
        ("I(!p)", "~x"),
        ("factor(k, levels=1:3)", "[1, 2, 3]"),
    ],
)
def test_rs_other_operators_get_their_spelling(data, term, hint):
    assert hint in told(lambda: cm.cancorr(f"y ~ {term}", data))[1]


@pytest.mark.parametrize("dtype", ["float32", "float32[pyarrow]"])
@pytest.mark.parametrize("term", ["pd.cut(p, [0, 1.99, 3], labels=False)", "I(1 - p.isin([1.99]))"])
def test_a_float32_is_what_it_prints_as_in_an_expression(term, dtype):
    data = pd.DataFrame({"p": pd.Series([1.99, 2.49, 2.49], dtype=dtype), "b": list("pqp")})
    assert counts(term, data) == {0: 1, 1: 2}
