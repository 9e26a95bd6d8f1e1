"""Surveys with gaps: how well each treatment finds the axes, and whether inference then holds.

Twelve questions of three answers depend on two traits. The gaps fall at random, or some people skip
the second page, or those who give one answer to the first question skip more.
"""

from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.linalg import orthogonal_procrustes

import cormodels as cm

from .run import Cases, Figure, covers, inside, rejects

TRAIT_OF_QUESTION = [0, 0, 1] * 4
SIGNAL = 0.5


def answers(n, signal, rng):
    traits = rng.normal(size=(n, 2))[:, TRAIT_OF_QUESTION]
    values = np.sqrt(signal) * traits + np.sqrt(1 - signal) * rng.normal(size=traits.shape)
    return pd.DataFrame(np.digitize(values, [-0.5, 0.5])).add_prefix("q")


def with_gaps(data, kind, rng):
    chance = np.zeros(data.shape)
    if kind == "at random":
        chance[:] = 0.15
    elif kind == "a skipped page":
        chance[rng.random(len(data)) < 0.3, 6:] = 1
    else:
        chance[:, 1:] = np.where(data[["q0"]] == 0, 0.35, 0.05)
    return data.mask(rng.random(data.shape) < chance)


@cache
def population(kind):
    """The complete answers of very many people, or those that imputation makes of them."""
    rng = np.random.default_rng(1)
    data = answers(200_000, SIGNAL, rng)
    if kind is None:
        return cm.MCA(data).fit()
    return cm.MCA(with_gaps(data, kind, rng), missing="impute").fit()


def recovery(n, kind, rng):
    """Return the RV coefficient of each treatment's individuals with those of the complete data."""
    data = answers(n, SIGNAL, rng)
    truth = cm.MCA(data).fit().individuals.coordinates.to_numpy()
    incomplete = with_gaps(data, kind, rng)
    found = {}
    for missing in ("single", "passive", "impute"):
        res = cm.MCA(incomplete, missing=missing).fit()
        points = res.individuals.coordinates.reindex(data.index, fill_value=0).to_numpy()
        points = points - points.mean(axis=0)
        norms = np.linalg.norm(truth.T @ truth) * np.linalg.norm(points.T @ points)
        found[missing] = np.linalg.norm(truth.T @ points) ** 2 / norms
    return found


def inference(n, kind, rng):
    group = rng.choice(3, n, p=[0.6, 0.3, 0.1])
    noise, res = (
        cm.MCA(
            with_gaps(answers(n, signal, rng), kind, rng).assign(group=group),
            missing="impute",
            supplementary="group",
        ).fit()
        for signal in (0, SIGNAL)
    )
    boot = res.bootstrap(100, rng=rng)
    found = {
        "converged on noise (power)": noise.converged,
        "dimension 1, size": noise.test_dimensions(39, rng=rng)["pvalue"][1] <= 0.05,
        "a group's ratio, size": rejects(res.describe_variables(1)["pvalue"]["group"]),
    }
    for name, true in (("imputed", population(kind)), ("complete", population(None))):
        truth = true.categories.coordinates.to_numpy()
        root = np.sqrt(true.categories.mass.to_numpy())[:, None]
        turn, _ = orthogonal_procrustes(root * truth, root * res.categories.coordinates)
        found[f"eigenvalues, {name}"] = covers(boot.eigenvalues.conf_int(), true.eigenvalues[:2])
        found[f"ellipses, {name}"] = inside(boot.categories.ellipses(), truth @ turn)
    return found


def _each(case):
    return {
        f"{n:,}, {kind}": partial(case, n, kind)
        for kind in ("at random", "a skipped page", "by an answer")
        for n in (100, 2000)
    }


TABLES = {
    "imputation-recovery": Cases(
        _each(recovery), 0.1, dict.fromkeys(["single", "passive", "impute"], Figure(".3f"))
    ),
    "imputation-inference": Cases(_each(inference), 0.2),
}
