"""Ratings and choices in a stratified cluster sample, where people in one PSU have similar tastes.

Tastes for colour differ between PSUs, but average to nothing in the population.
"""

from functools import partial

import numpy as np
import pandas as pd
import scipy

import cormodels as cm

from .run import Cases, covers, rejects

PEOPLE_IN_PSU = 6
DESIGN = {"psu": "psu", "strata": "stratum", "weights": "weight"}


def sample(n_strata, n_psus, n_tasks, rng):
    """Draw so many PSUs in each stratum, and show each person tasks of 3 products."""
    shape = (n_strata, n_psus, PEOPLE_IN_PSU, n_tasks, 3)
    data = pd.DataFrame(np.ndindex(shape), columns=["stratum", "psu", "person", "task", "slot"])
    data["person"] = data.index // (3 * n_tasks)
    data["cluster"] = data["person"] // PEOPLE_IN_PSU
    data["weight"] = rng.lognormal(0, 0.3, n_strata * n_psus * PEOPLE_IN_PSU)[data["person"]]
    data[["brand", "colour", "price"]] = rng.integers(3, size=(len(data), 3))
    return data


def taste_for_colour(data, rng):
    """Return what each row's colour is worth in its PSU."""
    of_psus = rng.normal(0, 0.4, (data["cluster"].max() + 1, 3))
    return of_psus[data["cluster"], data["colour"]]


def choose(utility, rng):
    appeal = (np.asarray(utility) + rng.gumbel(size=len(utility))).reshape(-1, 3)
    return (appeal == appeal.max(axis=1, keepdims=True)).ravel()


def ratings(n_strata, n_psus, rng):
    data = sample(n_strata, n_psus, 4, rng)
    brand_effect = 0.6 + rng.normal(0, 0.2, n_strata * n_psus)[data["cluster"]]
    data["noise"] = taste_for_colour(data, rng) + rng.normal(size=len(data))
    data["rating"] = brand_effect * data["brand"] - data["price"] + data["noise"]
    data["grade"] = np.digitize(data["noise"], [-0.5, 0.5])
    formula = "rating ~ brand + colour + linear(price)"
    res = cm.conjoint(formula, data, **DESIGN).fit(scale="metric")
    without = cm.conjoint(formula, data, groups="person", weights="weight").fit(scale="metric")
    of_noise = cm.conjoint("grade ~ colour + brand", data, **DESIGN).fit()
    sets = cm.cancorr("noise + slot ~ C(colour) + price", data, **DESIGN).fit()

    truth = np.array([0.6, 1.2])
    brands = res.utilities("reference").loc["brand"].iloc[1:, -2:]
    worth = res.willingness_to_pay("price").loc["brand"].iloc[1:, -2:]
    means = res.marginal_means().loc["colour"].iloc[:, -2:]
    return {
        "term test without the design, size": rejects(_pvalue_of_colour(without)),
        "term test, size": rejects(_pvalue_of_colour(res)),
        "association, size": rejects(of_noise.pvalue),
        "cancorr, size": rejects(sets.corr_test().stats["Pr > F"].iloc[0]),
        "utilities": covers(brands, truth),
        "willingness to pay": covers(worth, truth),
        "marginal means": covers(means, 0.6 - 1),
    }


def _pvalue_of_colour(res):
    return res.wald_test_terms().table["pvalue"]["colour"]


def choices(n_strata, n_psus, rng):
    data = sample(n_strata, n_psus, 6, rng)
    taste = taste_for_colour(data, rng)
    data["chosen"] = choose(taste + 0.6 * data["brand"] - data["price"], rng)
    data["idle"] = choose(taste, rng)
    options = DESIGN | {"task": "task", "groups": "person"}
    terms = "brand + colour + linear(price)"
    res = cm.choice(f"chosen ~ {terms}", data, **options).fit()
    # Differing tastes shrink pooled logits, but leave those of colour at 0.
    return {
        "term test, size": rejects(_pvalue_of_colour(res)),
        "association, size": rejects(cm.choice(f"idle ~ {terms}", data, **options).fit().pvalue),
        "utilities": covers(res.conf_int().loc["colour"], 0),
    }


def resampled(n_strata, n_psus, rng):
    """Check the bootstrap of part-worths, and that of shares, whose truth is a half."""
    data = sample(n_strata, n_psus, 4, rng)
    data["rating"] = taste_for_colour(data, rng) - data["price"] + rng.normal(size=len(data))
    model = cm.conjoint("rating ~ colour + linear(price)", data, groups="person", **DESIGN)
    res = model.fit(scale="metric")
    products = pd.DataFrame({"colour": [0, 1], "price": 1})
    shares = res.individual().bootstrap(products, 200, rng=rng).shares
    return {
        "part-worths": covers(res.bootstrap(200, rng=rng).params.conf_int().loc["colour"], 0),
        "shares, each alone": covers(shares.conf_int()[:1], 0.5),
    }


def classes(n_strata, n_psus, rng):
    """Make two equal classes, whose mix differs between PSUs, as an unrelated trait does."""
    data = sample(n_strata, n_psus, 8, rng)
    n_clusters = n_strata * n_psus
    chance = scipy.special.expit(rng.normal(0, 1.5, n_clusters)).repeat(PEOPLE_IN_PSU)
    sign = np.where(rng.random(len(chance)) < chance, 1, -1)
    data["chosen"] = choose(sign[data["person"]] * data["price"], rng)
    age = rng.normal(size=n_clusters).repeat(PEOPLE_IN_PSU) + rng.normal(size=len(chance))
    model = cm.choice("chosen ~ linear(price)", data, task="task", groups="person", **DESIGN)
    found = model.fit().latent_classes(2, n_starts=3)
    slopes = found.utilities()
    return {
        "trait, size": rejects(found.describe(pd.DataFrame({"age": age}))["pvalue"]),
        "shares of the classes": covers(found.size_intervals().iloc[:1, -2:], 0.5),
        "utilities": covers(slopes.iloc[:, -2:], np.sign(slopes["coef"].to_numpy())),
    }


_DESIGNS = {
    "2 PSUs in each of 5 strata": (5, 2),
    "10 PSUs": (1, 10),
    "2 PSUs in each of 15 strata": (15, 2),
    "20 PSUs in each of 4 strata": (4, 20),
}


def _cases(study, share):
    return Cases({label: partial(study, *sizes) for label, sizes in _DESIGNS.items()}, share)


TABLES = {
    "complex-ratings": _cases(ratings, 1.0),
    "complex-choices": _cases(choices, 1.0),
    "complex-resampled": _cases(resampled, 0.6),
    "complex-classes": _cases(classes, 0.6),
}
