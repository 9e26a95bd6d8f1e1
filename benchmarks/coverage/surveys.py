"""Eight questions of three answers that depend on two traits, and a group that does not."""

from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.linalg import orthogonal_procrustes

import cormodels as cm

from .run import Cases, covers, inside, rejects


def people(n, signal, rng, weighted=False, formula="~ ."):
    traits = rng.normal(size=(n, 2))[:, [0, 0, 0, 0, 0, 1, 1, 1]]
    values = np.sqrt(signal) * traits + np.sqrt(1 - signal) * rng.normal(size=(n, 8))
    data = pd.DataFrame(np.digitize(values, [-0.5, 0.5])).add_prefix("q")
    data["group"] = rng.choice(3, n, p=[0.6, 0.3, 0.1])
    data["number"] = np.random.default_rng(data["group"].to_numpy()[:50]).lognormal(size=n)
    options = {"supplementary": "group", "supplementary_numeric": "number"}
    if not weighted:
        return cm.mca(formula, data, **options)
    weights = np.where((data.q0 == 0) & ((data.q1 == 0) | (data.group == 1)), 4.0, 1.0)
    kept = rng.random(n) < 1 / weights
    return cm.mca(formula, data[kept], weights=weights[kept], weight_type="sampling", **options)


@cache
def population(signal, formula="~ .", n_dims=3):
    return people(1_000_000, signal, np.random.default_rng(1), formula=formula).fit(n_dims=n_dims)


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


def descriptions(n, weighted, rng):
    res = people(n, 0.5, rng, weighted).fit()
    pvalues, values = res.describe_variables(1)["pvalue"], res.cluster(3).test_values
    return {
        "a group's ratio, size": rejects(pvalues["group"]),
        "a number's correlation, size": rejects(pvalues["number"]),
        "pairs of subclouds, size": rejects(res.subclouds("group").compare()["pvalue"]),
        "clusters' categories, size": values.loc["group"].abs() > 1.96,
        "clusters' means, size": values.loc["number"].abs() > 1.96,
    }


def restricted(word, n, weighted, rng):
    formula = f"~ {word}(.)"
    noise, res = (people(n, signal, rng, weighted, formula).fit() for signal in (0, 0.5))
    true, boot = population(0.5, formula, 2), res.bootstrap(100, rng=rng)
    truth, root = true.categories.coordinates.to_numpy(), np.sqrt(true.categories.mass.to_numpy())
    turn = orthogonal_procrustes(root[:, None] * truth, root[:, None] * res.categories.coordinates)[
        0
    ]
    return {
        "dimension 1, size": noise.test_dimensions(19, rng=rng)["pvalue"][1] <= 0.05,
        "eigenvalues": covers(boot.eigenvalues.conf_int(), true.eigenvalues[:2]),
        "ellipses": inside(boot.categories.ellipses(), truth @ turn),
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
    "mca-descriptions": Cases(
        {label: partial(descriptions, *own) for label, own in SAMPLES.items()}
    ),
    "mca-restricted": Cases(
        {
            f"{label}, {word}": partial(restricted, word, *own)
            for word in ("linear", "ordinal")
            for label, own in SAMPLES.items()
        },
        0.2,
    ),
    "mca-eigenvalues": Cases(_each(eigenvalues)),
    "mca-regions": Cases(_each(regions), 0.2),
}
