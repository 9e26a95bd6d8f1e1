"""Respondents who borrow from each other, in rating points, and checked on hold-outs."""

import numpy as np
import pandas as pd
import pytest
import studies
from helpers import close, flat, told

import cormodels as cm

FORMULA = "rating ~ brand + size + linear(price)"
NEW = pd.DataFrame({"brand": ["Bolt", "Cove"], "size": "small", "price": [12.5, 18]})
DATA, TASTES = studies.ratings(200, np.random.default_rng(0))
HELD = DATA.index % 12 >= 8


def pooled(data=DATA, formula=FORMULA, scale="metric", **options):
    return cm.conjoint(formula, data, groups="respondent", **options).fit(scale=scale)


def test_own_fits_in_rating_points_are_rs(ratings, r_study):
    res = pooled(ratings)
    each = told(res.individual)[0]
    right = np.array(r_study["own_predictions"])
    close(each.predict(NEW, units="response"), right, 1e-9)
    chances = np.exp(right) / np.exp(right).sum(axis=1, keepdims=True)
    close(each.simulate(NEW, rule="logit", units="response"), chances.mean(axis=0))
    assert f"{each.importance['brand'].mean():.1%}" in flat(res.summary())


@pytest.mark.parametrize("scale", ["metric", "ordinal", "nominal"])
def test_shrinking_predicts_better_than_each_alone_and_than_the_pool(scale):
    res = pooled(DATA[~HELD], scale=scale)
    alone, shrunk = (
        told(lambda s=s: res.individual(shrink=s).holdout(DATA[HELD]))[0] for s in (False, True)
    )
    assert shrunk.rmse < 0.9 * min(alone.rmse, shrunk.pooled["rmse"])
    assert shrunk.correlation > max(alone.correlation, shrunk.pooled["correlation"])


def test_shrinking_does_not_hide_that_ratings_are_noise():
    noise = DATA.assign(rating=np.random.default_rng(1).permutation(DATA["rating"]))
    res = told(lambda: pooled(noise))[0]
    with pytest.warns(cm.DesignWarning, match="explain almost none of each person's ratings"):
        each = res.individual(shrink=True)
    assert "slight lead look decisive" in flat(each.summary())


def test_a_few_sound_ratings_from_each_person_are_not_taken_for_noise():
    few = DATA.groupby("respondent").sample(3, random_state=0)
    _, said = told(lambda: pooled(few).individual(shrink=True, n_draws=200))
    assert "explain almost none" not in said


def test_the_pooled_baseline_and_the_rmse_are_those_of_the_predictions():
    res, held = pooled(DATA[~HELD]), DATA[HELD]
    each = res.individual(shrink=True)
    check = told(lambda: each.holdout(held))[0]
    own = each.predict(held, units="response").to_numpy()[held.respondent, np.arange(len(held))]
    for rmse, predicted in (
        (check.rmse, own),
        (check.pooled["rmse"], res.predict(held, units="response")),
    ):
        close(rmse, np.sqrt(np.mean((predicted - held.rating) ** 2)))


def test_it_is_nearly_as_good_as_knowing_the_population():
    each = pooled().individual(shrink=True)
    x = np.column_stack(
        [
            DATA.brand == "Bolt",
            DATA.brand == "Cove",
            DATA["size"] == "small",
            DATA.price - 15,
            np.ones(len(DATA)),
        ]
    )
    mean, spread, best = np.append(studies.MEAN, 5), np.append(studies.SPREAD, 1), []
    for rows in DATA.groupby("respondent").indices.values():
        precision = x[rows].T @ x[rows] / (13 / 12) + np.diag(spread**-2)
        best.append(
            np.linalg.solve(
                precision, x[rows].T @ DATA.rating.iloc[rows] / (13 / 12) + mean / spread**2
            )
        )
    slopes = each.part_worths["price", "slope"] * DATA.rating.std(ddof=0)
    errors = [np.std(own - TASTES[:, 3]) for own in (slopes, np.array(best)[:, 3])]
    assert errors[0] < 1.05 * errors[1]
    close(slopes.mean(), TASTES[:, 3].mean(), 0.02)


def test_those_who_saw_few_profiles_are_fitted_too():
    data = DATA[DATA.index % 12 < 3].astype({"rating": float})
    data.loc[data.respondent == 7, "rating"] = np.nan
    res = told(lambda: pooled(data))[0]
    assert "shrink=True" in told(res.individual)[1]
    each, said = told(lambda: res.individual(shrink=True, n_draws=100))
    assert (
        each.status.value_counts().to_dict() == {"ok": 199, "no answers": 1}
        and "1 respondent" in said
    )
    assert each.segment(2, rng=0).sizes.sum() == 199
    close(each.simulate(NEW).sum(), 1)


def test_a_weight_counts_a_respondent_so_many_times_over():
    data = DATA[:1200].assign(w=1 + (DATA.respondent < 50))
    twice = pd.concat([data, data[data.w == 2].assign(respondent=data.respondent + 500)])
    weighted, repeated = (
        own.individual(shrink=True)
        for own in (pooled(data, weights="w", weight_type="sampling"), pooled(twice))
    )
    close(weighted.part_worths, repeated.part_worths[:100], 0.03)


@pytest.mark.parametrize("shrink", [False, True])
def test_a_respondents_own_trait_is_left_out_of_their_fit(shrink):
    each, said = told(
        lambda: pooled(formula="rating ~ brand + size + linear(price) * sex").individual(
            shrink=shrink
        )
    )
    assert "'sex' never changes for a respondent" in said
    close(
        each.part_worths.fillna(0),
        told(lambda: pooled().individual(shrink=shrink))[0].part_worths.fillna(0),
        1e-4,
    )


def test_backward_prices_are_counted():
    each = told(pooled().individual)[0]
    rising = each.part_worths["price", "slope"].dropna() > 1e-9
    assert each.backwards("price").tolist() == rising.tolist() and rising.any()
    assert f"backwards for {rising.sum()} respondents" in flat(each.summary())
    assert "no known order" in told(lambda: each.backwards("brand"))[1]


def test_the_simulator_takes_prices_between_those_tested():
    each = pooled().individual(shrink=True)
    best = each.best_products(NEW, allowed={"price": [11.5], "size": ["large"]}, n=1).iloc[0]
    market = pd.concat([NEW, best[list(NEW)].to_frame().T.infer_objects()], ignore_index=True)
    close(each.simulate(market)[2], best["share"])
    assert each.sensitivity(NEW, 0, "price")[0].is_monotonic_decreasing
