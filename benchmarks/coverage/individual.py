"""Each respondent's utilities, and what is made of them, against the truth of simulated panels."""

import warnings
from functools import partial
from unittest.mock import patch

import numpy as np

import cormodels as cm

from ..panels import Panel, Setting
from .run import Cases, Figure, covers

_MARKETS = 20  # of three products each, in every study


def fit_choices(panel, data, terms=None):
    formula = f"chosen ~ {terms or panel.setting.terms}"
    none = "none" if panel.setting.uneven else False
    return cm.choice(formula, data, task="task", none=none, **panel.options()).fit()


def fit_ratings(panel, data, terms=None):
    formula = f"rating ~ {terms or panel.setting.terms}"
    return cm.conjoint(formula, data, **panel.options()).fit(scale="metric")


def _share_intervals(panel, each, rule):
    units = "scores" if each.scale == "logit" else "response"
    hits = []
    for _ in range(_MARKETS):
        products = panel.products(3)
        if not products.duplicated().any():
            boot = each.bootstrap(products, 500, rule=rule, units=units, rng=panel.rng)
            hits.extend(covers(boot.shares.conf_int(), panel.true_shares(products, rule)))
    return hits


def _recovery(panel, pooled, each, unit, rule):
    """Hold a fit against the truth. `unit` turns its utilities into those of the simulation."""
    truth = panel.utilities
    estimates = unit * panel.centred(each.part_worths)
    true_mean = np.average(truth, axis=0, weights=panel.weights)
    is_fitted = ~np.isnan(estimates[:, 0])
    mean = np.average(estimates[is_fitted], axis=0, weights=panel.weights[is_fitted])
    outcomes = {
        "scale": mean @ true_mean / (true_mean @ true_mean),
        "shares": _share_intervals(panel, each, rule),
    }
    population = unit * each.population
    limits = population[["mean_lower", "mean_upper"]]
    # Ratings centre part-worths by the levels' frequencies, and the truth is centred plainly.
    shift = population["mean"].to_numpy() - panel.centred(population["mean"])
    outcomes["means"] = covers(limits, panel.census.mean(axis=0) + shift)
    if panel.setting.tastes != "alike":
        outcomes["sds"] = covers(population[["sd_lower", "sd_upper"]], panel.census.std(axis=0))
        error = np.sqrt(np.nanmean((estimates - truth) ** 2))
        pooled_error = np.sqrt(np.mean((unit * panel.centred(pooled.params) - truth) ** 2))
        outcomes["RMSE / pooled"] = error / pooled_error
    return outcomes | {"converged": each.converged}


def choices(setting, rng, n_draws=None):
    panel = Panel(setting, rng)
    pooled = fit_choices(panel, panel.choices())
    with warnings.catch_warnings(record=True, action="always") as caught:
        each = pooled.individual(n_draws=n_draws)
    is_warned = any(warning.category is cm.DesignWarning for warning in caught)
    return _recovery(panel, pooled, each, 1, "logit") | {"size in doubt": is_warned}


def sparse_choices(setting, rng):
    """Fit the smallest studies that are accepted, and smaller ones, with runs cut short."""
    with patch("cormodels.models.choice.diagnostics.FEWEST_COMPARISONS_PER_PARAMETER", 0):
        outcomes = choices(setting, rng, n_draws=4000)
    return {name: outcomes[name] for name in ("scale", "RMSE / pooled", "shares", "size in doubt")}


def ratings(setting, rng):
    panel = Panel(setting, rng)
    data = panel.ratings()
    pooled = fit_ratings(panel, data)
    unit = np.sqrt(np.cov(data["rating"], aweights=data["weight"], ddof=0))
    # Where all are alike, every first-choice share is exactly 0 or 1.
    rule = "logit" if setting.tastes == "alike" else "first_choice"
    return _recovery(panel, pooled, pooled.individual(shrink=True), unit, rule)


def ratings_alone(setting, rng):
    panel = Panel(setting, rng)
    each = fit_ratings(panel, panel.ratings()).individual()
    return {"shares": _share_intervals(panel, each, "first_choice")}


def random_clickers(setting, rng):
    """Let a tenth of the respondents click at random."""
    panel = Panel(setting, rng)
    n_clickers = setting.respondents // 10
    marks = fit_choices(panel, panel.choices(n_clickers)).individual().near_random.to_numpy()
    return {"clickers marked": marks[:n_clickers], "careful marked": marks[n_clickers:]}


def recoded(kind, rng):
    """Compare a fit with one whose terms and levels are reversed, and whose price is in cents."""
    panel = Panel(Setting(), rng)
    *others, price = panel.setting.attributes
    terms = [*others, f"linear({price})"]
    data = panel.choices() if kind == "choices" else panel.ratings()

    def rewritten(frame):
        changed = {name: -frame[name] for name in others} | {price: 499 + 100 * frame[price]}
        return frame.assign(**changed)

    def individual(frame, terms, seed):
        if kind == "choices":
            return fit_choices(panel, frame, " + ".join(terms)).individual(rng=seed)
        return fit_ratings(panel, frame, " + ".join(terms)).individual(shrink=True, rng=seed)

    first = individual(data, terms, 0)
    reseeded = individual(data, terms, 1)
    reordered = individual(rewritten(data), terms[::-1], 0)
    moves = {"another seed": [], "another coding": []}
    for _ in range(_MARKETS):
        products = panel.products(3)
        shares = first.simulate(products)
        moves["another seed"].extend(abs(reseeded.simulate(products) - shares))
        moves["another coding"].extend(abs(reordered.simulate(rewritten(products)) - shares))
    return moves


def _each(case, settings):
    return {setting.label(): partial(case, setting) for setting in settings}


CHOICES = [
    Setting(8),
    Setting(20),
    Setting(35),
    Setting(20, tasks=6),
    Setting(35, tasks=15),
    Setting(8, respondents=60, tasks=6),
    Setting(20, respondents=60),
    Setting(20, respondents=2000),
    Setting(20, tastes="skewed"),
    Setting(20, tastes="segments"),
    Setting(20, tastes="alike"),
    Setting(20, tastes="segments", weighted=True),
    Setting(20, uneven=True),
]
SPARSE = [
    Setting(35, tasks=6),
    Setting(35, respondents=60, tasks=15),
    Setting(20, respondents=60, tasks=6),
    Setting(35, tasks=5, alternatives=2),
    Setting(20, tasks=5, alternatives=2),
    Setting(8, tasks=2, alternatives=2),
    Setting(20, tasks=10, alternatives=2),
    Setting(20, respondents=20),
]
RATINGS = [
    Setting(8, tasks=6),
    Setting(8, respondents=60, tasks=15),
    Setting(8, tastes="skewed"),
    Setting(8, tastes="segments"),
    Setting(8, tastes="alike"),
    Setting(8, tastes="segments", weighted=True),
]
LARGE_RATINGS = [Setting(8, respondents=2000), Setting(20, tasks=15), Setting(35, tasks=15)]
ALONE = [Setting(3, 100, 12), Setting(8, 100, 15), Setting(8, 300, 15), Setting(8, 300, 30)]
CLICKERS = [Setting(8), Setting(20), Setting(35), Setting(20, tasks=6), Setting(20, tasks=15)]
FIGURES = {
    "scale": Figure(".2f", 0.85, 1.2),
    "RMSE / pooled": Figure(".2f", most=0.9),
    "shares": Figure(".0%", 0.92, 0.97),
    "means": Figure(".0%", 0.92, 0.99),
    "sds": Figure(".0%", 0.92, 0.99),
    "converged": Figure(".0%", 1),
    "size in doubt": Figure(".0%"),
    "clickers marked": Figure(".0%"),
    "careful marked": Figure(".0%"),
    "another seed": Figure(".4f"),
    "another coding": Figure(".4f"),
}
TABLES = {
    "individual-choices": Cases(_each(choices, CHOICES), 0.01, FIGURES),
    "individual-sparse": Cases(_each(sparse_choices, SPARSE), 0.012, FIGURES),
    "individual-ratings": Cases(_each(ratings, RATINGS), 0.04, FIGURES),
    "individual-ratings-large": Cases(_each(ratings, LARGE_RATINGS), 0.008, FIGURES),
    "individual-alone": Cases(_each(ratings_alone, ALONE), 0.05, FIGURES),
    "individual-clickers": Cases(_each(random_clickers, CLICKERS), 0.006, FIGURES),
    "individual-coding": Cases(
        {kind: partial(recoded, kind) for kind in ("choices", "ratings")}, 0.006, FIGURES
    ),
}
