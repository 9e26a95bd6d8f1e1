"""The test of whether there are groups at all, on data with groups and without."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import softmax

import cormodels as cm

from ..panels import Panel, Setting
from .individual import fit_choices, fit_ratings
from .run import Cases, rejects

_QUESTIONS = 10


def _traits(kind, n, rng):
    """Return the latent value behind each person's answer to each question."""
    noise = rng.normal(size=(n, _QUESTIONS))
    if kind == "independent answers":
        return noise
    if kind in ("faint classes", "clear classes"):
        distance = 0.7 if kind == "faint classes" else 1.5
        centres = distance * rng.permuted(np.tile([[-1], [0], [1]], _QUESTIONS), axis=0)
        values = centres[rng.integers(3, size=n)] + noise
    elif kind == "two traits":
        values = 1.2 * rng.normal(size=(n, 2))[:, np.arange(_QUESTIONS) % 2] + noise
    elif kind == "a skewed trait":
        values = 0.6 * rng.gamma(4, size=(n, 1)) + noise
    else:
        values = 1.2 * rng.normal(size=(n, 1)) + noise
    return (values - values.mean(axis=0)) / values.std(axis=0)


def _outcome(kind, column, clusters):
    has_groups = "classes" in kind or "segments" in kind
    return {f"{column}, {'power' if has_groups else 'size'}": rejects(clusters.pvalue)}


def survey(kind, rng):
    values = _traits(kind, 400, rng)
    four = pd.DataFrame(np.digitize(values, [-0.9, 0, 0.7])).add_prefix("q")
    two = pd.DataFrame(values > 0.3).add_prefix("q")
    mixed = four.assign(**{f"q{number}": values[:, number] for number in range(3)})
    formula = "~ linear(q0) + linear(q1) + linear(q2) + " + " + ".join(four.columns[3:])
    weighted = {"weights": rng.lognormal(0, 0.5, 400), "weight_type": "sampling"}
    clusters = {
        "four answers": cm.MCA(four).fit().cluster(3),
        "yes or no": cm.MCA(two).fit().cluster(3),
        "number suggested": cm.MCA(four).fit(n_dims=5).cluster(),
        "numbers and weights": cm.mca(formula, mixed, **weighted).fit().cluster(3),
    }
    outcomes = {}
    for column, found in clusters.items():
        outcomes |= _outcome(kind, column, found)
    return outcomes


def unordered(n_traits, rng):
    """Let the answers to each question lie in any direction among some normal traits."""
    slopes = rng.normal(size=(_QUESTIONS, 4, n_traits))
    logits = np.einsum("it,qat->iqa", rng.normal(size=(400, n_traits)), slopes)
    answers = (logits + rng.gumbel(size=logits.shape)).argmax(axis=2)
    model = cm.MCA(pd.DataFrame(answers).add_prefix("q"))
    return {
        "four answers, size": rejects(model.fit().cluster(3).pvalue),
        "number suggested, size": rejects(model.fit(n_dims=5).cluster().pvalue),
    }


def table(kind, rng):
    outcomes = {}
    for n_rows in (15, 100):
        if kind == "independent counts":
            logits = np.zeros((n_rows, 8))
        elif kind == "even steps on a gradient":
            logits = np.outer(np.linspace(-1, 1, n_rows), np.linspace(-2, 2, 8))
        elif kind == "two traits":
            logits = rng.normal(size=(n_rows, 2)) @ rng.normal(0, 0.5, (2, 8))
        else:
            centres = rng.normal(0, 0.7, (3, 8))
            logits = centres[np.arange(n_rows) % 3] + rng.normal(0, 0.15, (n_rows, 8))
        counts = rng.multinomial(rng.integers(50, 500, n_rows), softmax(logits, axis=1))
        outcomes |= _outcome(kind, f"{n_rows} rows", cm.CA(counts).fit().cluster(3))
    return outcomes


def segments(setting, rng):
    panel = Panel(setting, rng)
    ratings = fit_ratings(panel, panel.ratings())
    # Short chains are enough to place the respondents, and allow more samples.
    fits = {
        "choices": fit_choices(panel, panel.choices()).individual(n_draws=200),
        "shrunk ratings": ratings.individual(shrink=True, n_draws=200),
        "ratings alone": ratings.individual(),
    }
    outcomes = {}
    for column, each in fits.items():
        outcomes |= _outcome(setting.tastes, column, each.segment(3, rng=rng))
    return outcomes


SURVEYS = [
    "independent answers",
    "one trait",
    "two traits",
    "a skewed trait",
    "faint classes",
    "clear classes",
]
UNORDERED = {f"unordered answers, {count} traits": partial(unordered, count) for count in (2, 4)}
CROSS_TABLES = ["independent counts", "even steps on a gradient", "two traits", "three classes"]
PANELS = [
    Setting(8, 200, 15),
    Setting(3, 200, 15, spread=2),
    Setting(8, 200, 15, "skewed"),
    Setting(8, 200, 15, "alike"),
    Setting(8, 200, 15, "segments"),
    Setting(8, 200, 15, "clear segments"),
]
TABLES = {
    "groups-mca": Cases({kind: partial(survey, kind) for kind in SURVEYS} | UNORDERED, 0.08),
    "groups-ca": Cases({kind: partial(table, kind) for kind in CROSS_TABLES}, 0.12),
    "groups-segments": Cases({panel.label(): partial(segments, panel) for panel in PANELS}, 0.12),
}
