"""Multiple factor analysis, whose blocks' weights are estimated from each sample."""

from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.linalg import orthogonal_procrustes

import cormodels as cm

from .run import Cases, covers, inside, rejects

BLOCKS = {"long": list("abcdef"), "short": list("gh"), "numbers": "linear(x) + linear(y)"}
# Each variable's loadings on two traits, of which the first is shared by all blocks.
LOADINGS = np.array([[0.6, 0.8]] * 3 + [[0.6, -0.8]] * 3 + [[1, 0]] * 2 + [[0.8, 0.5], [0.8, -0.5]])


def sample(n, strength, rng):
    values = strength * rng.normal(size=(n, 2)) @ LOADINGS.T + rng.normal(size=(n, 10))
    answers = pd.DataFrame(np.digitize(values[:, :8], [-0.5, 0.5]), columns=list("abcdefgh"))
    return cm.mfa(BLOCKS, answers.assign(x=values[:, 8], y=values[:, 9])).fit()


@cache
def population():
    return sample(1_000_000, 1, np.random.default_rng(0))


def intervals(n, rng):
    res = sample(n, 1, rng)
    true = population()
    truth = true.categories.coordinates.to_numpy()
    root = np.sqrt(true.categories.mass.to_numpy())[:, None]
    turn, _ = orthogonal_procrustes(root * truth, root * res.categories.coordinates.to_numpy())
    bootstrap = res.bootstrap(200, rng=rng)
    first, second = covers(bootstrap.eigenvalues.conf_int(), true.eigenvalues.head(2))
    of_noise = sample(n, 0, rng).test_dimensions(39, rng=rng)
    return {
        "dimension 1, size": rejects(of_noise["pvalue"][1]),
        "eigenvalue 1": first,
        "eigenvalue 2": second,
        "ellipses": inside(bootstrap.categories.ellipses(), truth @ turn),
    }


TABLES = {"mfa": Cases({f"{n:,} rows": partial(intervals, n) for n in (60, 1000)}, 0.4)}
