"""How often the comparisons of models reject a true null at the 5% level.

Run it as ``python benchmarks/comparisons.py [replications]``.
"""

import sys
import warnings

import numpy as np
import pandas as pd

import cormodels as cm

_LEVEL = 0.05


def ratings(rng, n_people, *, spread=0.0, unequal=False):
    """Simulate 8 ratings each. People may differ over the brands, which are equal on average."""
    n = 8 * n_people
    person = np.arange(n) // 8
    brand = rng.choice(4, n, p=[0.4, 0.3, 0.2, 0.1] if unequal else None)
    price = rng.integers(3, size=n)
    noise = rng.normal(size=n)
    if unequal:
        noise *= np.where(brand == 3, 2.5, 1)
    tastes = spread * rng.normal(size=(n_people, 4))
    y = (5 - price + tastes[person, brand] + noise).round()
    weight = rng.uniform(0.2, 3, n)
    return pd.DataFrame({"id": person, "brand": brand, "price": price, "y": y, "w": weight})


def choices(rng, n_people, *, spread=0.0):
    """Simulate 8 choices among 3 for each person, under the same null."""
    n = 24 * n_people
    person = np.arange(n) // 24
    brand = rng.integers(4, size=n)
    price = rng.integers(3, size=n)
    tastes = spread * rng.normal(size=(n_people, 4))
    appeal = (tastes[person, brand] - price / 2 + rng.gumbel(size=n)).reshape(-1, 3)
    chosen = (appeal == appeal.max(axis=1, keepdims=True)).ravel()
    task = np.arange(n) // 3
    return pd.DataFrame({"id": person, "task": task, "brand": brand, "price": price, "y": chosen})


def rejections(make, data, fit=None, **options):
    """Say which of the tests that apply find an effect of the brand."""
    larger = make("y ~ brand + price", data, **options).fit(**(fit or {}))
    smaller = make("y ~ price", data, **options).fit(**(fit or {}))
    found = {
        "F": larger.compare_f_test(smaller)[1] < _LEVEL,
        "any pair": larger.t_test_pairwise("brand").result_frame["reject-hs"].any(),
    }
    if hasattr(larger, "aic"):
        found["AIC prefers it"] = larger.aic < smaller.aic
        is_plain = larger.cov_type in ("delta", "nonrobust")
        if is_plain and not {"groups", "weights"} & set(options):
            found["LR"] = larger.compare_lr_test(smaller).pvalue < _LEVEL
    return found


def replicate(rng):
    """Run every case once."""
    metric = {"scale": "metric"}
    graded = ratings(rng, 30)
    graded["y"] = graded["y"].clip(2, 6)
    unequal = ratings(rng, 30, unequal=True)
    return {
        "240 ratings": rejections(cm.conjoint, ratings(rng, 30), metric),
        "free scores": rejections(cm.conjoint, graded),
        "unequal variances, plain": rejections(cm.conjoint, unequal, metric),
        "unequal variances, HC1": rejections(cm.conjoint, unequal, metric | {"cov_type": "HC1"}),
        "sampling weights": rejections(cm.conjoint, ratings(rng, 30), metric, weights="w"),
        "20 raters": rejections(cm.conjoint, ratings(rng, 20, spread=1), metric, groups="id"),
        "100 raters": rejections(cm.conjoint, ratings(rng, 100, spread=1), metric, groups="id"),
        "240 choices": rejections(cm.choice, choices(rng, 30), task="task"),
        "100 choosers": rejections(
            cm.choice, choices(rng, 100, spread=1), task="task", groups="id"
        ),
    }


if __name__ == "__main__":
    n_replications = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    warnings.simplefilter("ignore", cm.CormodelsWarning)
    generator = np.random.default_rng(0)
    runs = [pd.DataFrame(replicate(generator), dtype=float).T for _ in range(n_replications)]
    print((sum(runs) / n_replications).round(3).to_string())
