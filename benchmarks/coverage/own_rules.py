"""Our own rules in bootstrap intervals, each beside the intervals without it.

The rules were drawn up on the designs of the other tables. These designs and this seed are others.
"""

import itertools
from contextlib import ExitStack
from functools import cache, partial
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy.special import ndtr

import cormodels as cm

from .run import Cases, covers

# What to replace, to take each rule away.
VARIANTS = {
    "as printed": {},
    "no widening": {"cormodels.inference.intervals.repulsion": lambda errors, gaps: 0 * errors},
    "printed from p < 0.05": {
        "cormodels.inference.intervals.CLEARLY_ABOVE_CHANCE": 0.05,
        "cormodels.models.mca.interpretation.TRACY_WIDOM_QUANTILE": 0.98,
    },
    "plain percentiles": {
        "cormodels.inference.intervals.without_clear_effect": lambda pvalues, alpha: pvalues < 0
    },
}


def _under_each_variant(limits, truth, variants):
    outcomes = {}
    for name in variants:
        with ExitStack() as stack:
            for target, replacement in VARIANTS[name].items():
                stack.enter_context(patch(target, replacement))
            outcomes[name] = covers(limits(), truth)
    return outcomes


def _cosines(size, count):
    """Return scores with mean 0 and variance 1 that are uncorrelated over equal masses."""
    angles = np.outer(np.arange(size) + 0.5, np.arange(1, count + 1)) * np.pi / size
    return np.sqrt(2) * np.cos(angles)


def table(values, n, rng):
    """Sample a 12 by 7 table with these singular values."""
    association = _cosines(12, len(values)) * values @ _cosines(7, len(values)).T
    counts = rng.multinomial(n, (1 + association).ravel() / 84).reshape(12, 7)
    res = cm.CA(counts).fit()

    def limits():
        return res.bootstrap(100, rng=0).singular_values.conf_int()[: len(values)]

    return _under_each_variant(limits, np.array(values), list(VARIANTS)[:3])


def _answers(loadings, n, rng):
    """Draw four yes/no questions for each of two independent traits."""
    loading = np.repeat(loadings, 4)
    values = loading * rng.normal(size=(n, 2)).repeat(4, axis=1)
    values += np.sqrt(1 - loading**2) * rng.normal(size=values.shape)
    return pd.DataFrame(values > 0).add_prefix("q")


def survey(loadings, n, rng):
    res = cm.MCA(_answers(loadings, n, rng)).fit()
    correlations = 2 / np.pi * np.arcsin(np.square(loadings))  # of two answers, by Sheppard
    truth = (1 + 3 * correlations) / 8

    def limits():
        return res.bootstrap(100, rng=0).eigenvalues.conf_int()

    return _under_each_variant(limits, truth, list(VARIANTS)[:3])


_CUTS = np.array([-np.inf, -1.2, 0, 1.2, np.inf])


@cache
def _profiles(strength):
    profiles = pd.DataFrame(itertools.product(range(3), range(2), range(2)), columns=list("abc"))
    profiles["utility"] = strength * (profiles["a"] - 1 + profiles["b"] - 0.5)
    chances = np.diff(ndtr(_CUTS - profiles[["utility"]].to_numpy()))
    rows = profiles.loc[profiles.index.repeat(4)].assign(y=np.tile(np.arange(4), 12))
    population = cm.conjoint("y ~ a + b + c", rows, weights=chances.ravel()).fit()
    return profiles, population.canonical_correlations[1]


def conjoint(strength, n, rng):
    profiles, truth = _profiles(strength)
    data = pd.concat([profiles] * (n // 12), ignore_index=True)
    data["y"] = np.searchsorted(_CUTS, data["utility"] + rng.normal(size=n))
    res = cm.conjoint("y ~ a + b + c", data).fit()

    def limits():
        return res.bootstrap(100, rng=0).canonical_correlations.conf_int()[:1]

    return _under_each_variant(limits, truth, ["as printed", "printed from p < 0.05"])


def importance(effects, n, rng):
    """Rate random products of three attributes, whose three levels each have even steps."""
    data = pd.DataFrame(rng.integers(3, size=(n, 3)), columns=list("abc"))
    data["y"] = data @ np.array(effects) + rng.normal(size=n)
    boot = cm.conjoint("y ~ a + b + c", data).fit(scale="metric").bootstrap(200, rng=0)
    truth = np.array(effects) / sum(effects)
    return _under_each_variant(boot.importance.conf_int, truth, ["as printed", "plain percentiles"])


CASES = {
    "CA, 0.2 and 0.2, n = 3,000": partial(table, (0.2, 0.2), 3000),
    "CA, 0.22 and 0.18, n = 3,000": partial(table, (0.22, 0.18), 3000),
    "CA, 0.3 and 0.1, n = 3,000": partial(table, (0.3, 0.1), 3000),
    "CA, 0.3 and 0.06, n = 3,000": partial(table, (0.3, 0.06), 3000),
    "CA, 0.12, n = 1,000": partial(table, (0.12,), 1000),
    "MCA, equal traits, n = 500": partial(survey, (0.7, 0.7), 500),
    "MCA, close traits, n = 500": partial(survey, (0.72, 0.66), 500),
    "MCA, faint traits, n = 300": partial(survey, (0.4, 0.3), 300),
    "conjoint, weak, n = 24": partial(conjoint, 0.7, 24),
    "conjoint, strong, n = 24": partial(conjoint, 1.5, 24),
    "conjoint, weak, n = 48": partial(conjoint, 0.7, 48),
    "conjoint, faint, n = 120": partial(conjoint, 0.3, 120),
    "importances, one of 0, n = 100": partial(importance, (0.8, 0.4, 0), 100),
    "importances, two of 0, n = 300": partial(importance, (0.5, 0, 0), 300),
    "importances, none of 0, n = 300": partial(importance, (0.6, 0.4, 0.1), 300),
}
TABLES = {"own-rules": Cases(CASES, 0.6, seed=2)}
