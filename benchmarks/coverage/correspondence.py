"""Samples from the juice table, cut to some of its dimensions."""

from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.linalg import orthogonal_procrustes

import cormodels as cm

from .run import Cases, covers, inside, rejects


@cache
def population(rank):
    table = cm.CA(cm.datasets.load("juice").to_numpy()).fit().reconstitute(rank).to_numpy()
    table = table.round(6)  # or the sign of the empty cell depends on the processor
    table = table + (table.min() < 0) * 1.2 * np.outer(table.sum(1), table.sum(0)) / 10623
    return table / table.sum()


def sample(rank, n, kind, rng):
    p = population(rank).ravel()
    if kind == "counts":
        return cm.CA(rng.multinomial(n, p).reshape(23, 6)).fit()
    if kind == "weighted":  # a fifth of the cells are undersampled, and weigh more
        weights = np.where(np.arange(len(p)) % 5, 1.0, 3.0)
        cells = rng.choice(len(p), n, p=p / weights / (p / weights).sum())
        options = {"weights": weights[cells], "weight_type": "sampling"}
    else:  # each respondent gives four ticks, and half of them repeat the first
        cells = rng.choice(len(p), (n // 4, 4), p=p)
        cells = np.where(rng.random(cells.shape) < 0.5, cells[:, :1], cells).ravel()
        options = {"groups": np.arange(len(cells)) // 4}
    return cm.ca("j ~ i", pd.DataFrame({"i": cells // 6, "j": cells % 6}), **options).fit()


def tests(n, kind, rng):
    noise, flat, full = (sample(rank, n, kind, rng) for rank in (0, 1, 5))
    printed = next(table for table in full.summary().tables if table.title.startswith("Tests"))
    limits = pd.DataFrame(printed.data[1:]).iloc[:, -2:].apply(pd.to_numeric, errors="coerce")
    truth = cm.CA(population(5)).fit().singular_values
    found = {
        "dimension 1, size": rejects(noise.test_dimensions()["pvalue"][1]),
        "dimension 2, size": rejects(flat.test_dimensions()["pvalue"][2]),
    }
    return found | {f"singular value {k}": hit for k, hit in enumerate(covers(limits, truth), 1)}


def _both(pair, get):
    return np.concatenate([np.asarray(get(side)) for side in (pair.rows, pair.columns)])


def regions(n, kind, rng):
    res, true = sample(5, n, kind, rng), cm.CA(population(5)).fit()
    if len(res.rows) < 23:
        return {}
    truth, seen = (_both(fit, lambda cloud: cloud.coordinates) for fit in (true, res))
    root = np.sqrt(_both(true, lambda cloud: cloud.mass))[:, None]
    targets = {
        "rotation": truth @ orthogonal_procrustes(root * truth, root * seen)[0],
        "reflection": truth * np.sign((root**2 * truth * seen).sum(axis=0)),
    }
    found = {}
    for align, target in targets.items():
        boot = res.bootstrap(400, rng=rng, align=align)
        found[f"ellipses, {align}"] = inside(_both(boot, lambda r: r.ellipses()), target)
        limits = _both(boot, lambda r: r.conf_int()).reshape(-1, 2)
        found[f"intervals, {align}"] = covers(limits, target.ravel())
    found["singular values"] = covers(boot.singular_values.conf_int(), true.singular_values)
    errors = np.vstack([res.row_se, res.column_se])
    return found | {"delta, coordinates": np.abs(seen - targets["reflection"]) <= 1.96 * errors}


SAMPLES = [(300, "counts"), (1000, "counts"), (10623, "counts")]
SAMPLES += [(2000, "weighted"), (2000, "pick-any")]
TABLES = {
    "ca-tests": Cases({f"{n:,} {kind}": partial(tests, n, kind) for n, kind in SAMPLES}),
    "ca-regions": Cases({f"{n:,} {kind}": partial(regions, n, kind) for n, kind in SAMPLES}, 0.6),
}
