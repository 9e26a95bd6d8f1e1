"""Eight questions of three answers that depend on two traits, and a group that does not."""

from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.linalg import orthogonal_procrustes

import cormodels as cm

from .run import Cases, covers, inside, rejects


def people(n, signal, rng, weighted=False):
    traits = rng.normal(size=(n, 2))[:, [0, 0, 0, 0, 0, 1, 1, 1]]
    values = np.sqrt(signal) * traits + np.sqrt(1 - signal) * rng.normal(size=(n, 8))
    data = pd.DataFrame(np.digitize(values, [-0.5, 0.5])).add_prefix("q")
    data["group"] = rng.choice(3, n, p=[0.6, 0.3, 0.1])
    if not weighted:
        return cm.MCA(data, supplementary="group")
    weights = np.where((data.q0 == 0) & ((data.q1 == 0) | (data.group == 1)), 4.0, 1.0)
    kept = rng.random(n) < 1 / weights
    return cm.MCA(data[kept], supplementary="group", weights=weights[kept], weight_type="sampling")


@cache
def population(signal):
    return people(1_000_000, signal, np.random.default_rng(1)).fit(n_dims=3)


def tests(n, weighted, rng):
    noise, res = (people(n, signal, rng, weighted).fit() for signal in (0, 0.5))
    return {
        "dimension 1, size": noise.test_dimensions(39, rng=rng)["pvalue"][1] <= 0.05,
        "dimension 2, power": res.test_dimensions(39, rng=rng)["pvalue"][2] <= 0.05,
        "test values, size": rejects(np.where(res.test_values.loc["group"].abs() > 1.96, 0, 1)),
        "supplementary subclouds": inside(
            res.subclouds("group").confidence_ellipses().dropna(), np.zeros((1, 2))
        ),
    }


def eigenvalues(n, signal, weighted, rng):
    boot = people(n, signal, rng, weighted).fit(n_dims=3).bootstrap(100, rng=rng)
    hits = covers(boot.eigenvalues.conf_int(), population(signal).eigenvalues[:3])
    return {f"eigenvalue {k}": hit for k, hit in enumerate(hits, 1)}


def regions(n, signal, weighted, rng):
    model, true = people(n, signal, rng, weighted), population(signal)
    res = model.fit()
    truth, seen = true.categories.coordinates[[1, 2]].to_numpy(), res.categories.coordinates
    root = np.sqrt(true.categories.mass.to_numpy())[:, None]
    turn = orthogonal_procrustes(root * truth, root * seen)[0]
    found = {"ellipses": inside(res.bootstrap(200, rng=rng).categories.ellipses(), truth @ turn)}
    means = (truth * np.sqrt(true.eigenvalues[:2].to_numpy()))[:3] @ turn
    return found | {"active subclouds": inside(res.subclouds("q0").confidence_ellipses(), means)}


SAMPLES = {"50": (50, False), "200": (200, False), "2,000": (2000, False)}
SAMPLES["500, weighted"] = 500, True


def _each(case):
    return {
        f"{label}, correlation {signal}": partial(case, n, signal, weighted)
        for signal in (0.2, 0.6)
        for label, (n, weighted) in SAMPLES.items()
    }


TABLES = {
    "mca-tests": Cases({label: partial(tests, *own) for label, own in SAMPLES.items()}, 0.5),
    "mca-eigenvalues": Cases(_each(eigenvalues)),
    "mca-regions": Cases(_each(regions), 0.2),
}
