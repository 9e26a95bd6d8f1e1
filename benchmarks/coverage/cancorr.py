"""Four x and three y variables, of which two pairs correlate."""

from functools import partial

import numpy as np

import cormodels as cm

from .run import Cases, covers, rejects


def model(n, rho, weighted, rng):
    x, y = rng.normal(size=(n, 4)), rng.normal(size=(n, 3))
    y[:, :2] = rho * x[:, :2] + np.sqrt(1 - np.square(rho)) * y[:, :2]
    if not weighted:
        return cm.CanCorr(y, x)
    weights = np.where(x[:, 0] * y[:, 2] > 0.3, 3.0, 1.0)
    kept = rng.random(n) < 1 / weights
    return cm.CanCorr(y[kept], x[kept], weights=weights[kept], weight_type="sampling")


def tests(n, weighted, rng):
    noise = model(n, [0, 0], weighted, rng).fit().corr_test().stats_mv["Pr > F"]
    found = {f"{name.split()[0]}, size": rejects(pvalue) for name, pvalue in noise.items()}
    later = model(n, [0.7, 0], weighted, rng).fit().corr_test().stats["Pr > F"]
    return found | {"dimension 2, size": rejects(later[2])}


def weights(n, rho, weighted, rng):
    made, truth, found = model(n, rho, weighted, rng), np.array([1, 0, 0, 1, 0, 0, 0]), {}
    for cov_type in ("conditional", "delta"):
        table = made.fit(cov_type=cov_type).coefficients()
        found[f"weights, {cov_type}"] = covers(
            table.iloc[:, -2:], truth * np.sign(table.iloc[0, 0])
        )
    return found | {"the note on them, power": 'cov_type="delta"' in str(made.fit().summary())}


SAMPLES = {"40": (40, False), "200": (200, False), "2,000": (2000, False)}
SAMPLES["500, weighted"] = 500, True
TABLES = {
    "cancorr-tests": Cases({label: partial(tests, *own) for label, own in SAMPLES.items()}),
    "cancorr-weights": Cases(
        {
            f"{label}, correlations {rho[0]} and {rho[1]}": partial(weights, n, rho, weighted)
            for rho in ((0.5, 0.4), (0.8, 0.3))
            for label, (n, weighted) in SAMPLES.items()
        },
        0.3,
    ),
}
