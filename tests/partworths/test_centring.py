"""A parabola in years must give what the same parabola gives in years since 2020."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, pasted, told

import cormodels as cm

CURVE = "linear(year, degree=2)"


def study(origin):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(np.ndindex(30, 12, 3), columns=["id", "task", "slot"])
    data["brand"] = rng.choice(list("ABC"), len(data))
    data["sex"] = data["id"] % 2
    x = rng.integers(-1, 2, len(data))
    appeal = 0.3 * x - 0.5 * x**2 + 0.5 * (data["brand"] == "A") + rng.gumbel(size=len(data))
    data["chosen"] = appeal == appeal.groupby(data.index // 3).transform("max")
    return data.assign(year=origin + x, rating=(4 + appeal).round().clip(1, 7))


def choice(terms, data, **options):
    return cm.choice(f"chosen ~ {terms}", data, task="task", groups="id", **options).fit()


@pytest.mark.parametrize("none", [None, "slot == 2"])
@pytest.mark.parametrize(
    "terms", [f"brand + {CURVE}", f"brand * {CURVE}", f"brand:{CURVE}", f"brand + sex * {CURVE}"]
)
def test_choices(terms, none):
    figures = []
    for origin in (0, 2020):
        data = study(origin)
        res = choice(terms, data, none=none)
        comparison = res.compare_f_test(choice("brand + linear(year)", data, none=none))
        chances = res.predict(data, which="probability")
        squares = [res.params.iloc[-1], res.bse.iloc[-1]]
        figures.append([res.df_model, res.llf, *squares, *comparison, *chances])
    close(*figures, 1e-6)


def test_each_respondents_choices():
    fits = (choice(f"brand + {CURVE}", study(origin)) for origin in (0, 2020))
    each = (told(lambda res=res: res.individual(n_draws=100))[0] for res in fits)
    close(*(results.part_worths["year", "square"] for results in each), 1e-6)


def test_ratings():
    figures = []
    for origin in (0, 2020):
        data = study(origin)
        res = cm.conjoint(f"rating ~ brand + {CURVE}", data, groups="id").fit()
        each, _ = told(lambda res=res: res.individual(shrink=True, n_draws=100))
        errors = res.get_prediction(data[:9]).se_mean
        figures.append([res.bse.iloc[-1], *errors, *each.part_worths["year", "square"]])
    close(*figures, 1e-6)


def test_a_brand_that_was_shown_only_at_the_middle_has_no_slope():
    data = study(2020)
    data.loc[data["brand"] == "C", "year"] = 2020
    res, said = told(lambda: choice("brand:linear(year)", data))
    assert "confounded" in said
    assert np.isnan(res.bse.iloc[-1])


@pytest.mark.parametrize("number", ["year", "year / 2"])
def test_a_far_origin_is_pointed_out(number):
    data = study(202406)
    terms = f"linear({number}, degree=2)"
    for fit in (choice, lambda terms, data: cm.conjoint(f"rating ~ {terms}", data).fit()):
        _, said = told(lambda fit=fit: fit(terms, data))
        mended = fit(pasted(r"write (linear.*degree=2\))", said), data)
        close(mended.params.iloc[-1], fit(terms, study(0)).params.iloc[-1])
