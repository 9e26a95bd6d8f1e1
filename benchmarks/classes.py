"""How long the search for latent classes takes, and how often it misses the best maximum.

``python -m benchmarks.classes FILE`` measures the same on mlogit's Electricity data, given as a row
for each alternative, with the columns id, task, chosen, pf, cl, loc, wk, tod and seas.
"""

import sys
import time
import warnings

import numpy as np
import pandas as pd

import cormodels as cm

_ELECTRICITY = ["pf", "cl", "loc", "wk", "tod", "seas"]
# The best of 200 starts of EM, written apart from the package.
_BEST_KNOWN = {2: -4526.829029, 3: -4298.027528, 4: -4138.636566, 5: -4028.361709}
_SEEDS = 20


def choices(rng, tastes, n_tasks, n_alternatives=3):
    """Simulate a study. `tastes` is respondents by attributes by levels."""
    n_respondents, n_attributes, n_levels = tastes.shape
    shape = (n_respondents, n_tasks, n_alternatives)
    data = pd.DataFrame({"id": np.indices(shape)[0].ravel(), "task": np.indices(shape)[1].ravel()})
    utility = rng.gumbel(size=len(data))
    for attribute in range(n_attributes):
        levels = rng.integers(n_levels, size=len(data))
        data[f"a{attribute}"] = np.array(list("abcdefgh"))[levels]
        utility += tastes[data["id"], attribute, levels]
    by_task = utility.reshape(-1, n_alternatives)
    data["chosen"] = (by_task == by_task.max(axis=1, keepdims=True)).ravel()
    return data


def fitted(data, **options):
    formula = "chosen ~ " + " + ".join(data.filter(regex=r"^a\d"))
    return cm.choice(formula, data, task="task", groups="id", **options).fit()


def _over_seeds(res, n_classes, best=None):
    start = time.process_time()
    found = np.array([res.latent_classes(n_classes, seed).llf for seed in range(_SEEDS)])
    seconds = (time.process_time() - start) / _SEEDS
    if best is None:
        best = max(found.max(), res.latent_classes(n_classes, _SEEDS, n_starts=400).llf)
    n_best = (found > best - 0.01).sum()
    return f"{n_classes} | {n_best} of {_SEEDS} | {abs(best - found.min()):.2f} | {seconds:.1f} s |"


def _heading():
    yield "\n| study | classes | seeds at the best | worst shortfall | time |"
    yield "|---|--:|--:|--:|--:|"


def electricity(path):
    formula = "chosen ~ " + " + ".join(f"linear({name})" for name in _ELECTRICITY)
    res = cm.choice(formula, pd.read_csv(path), task="task", groups="id").fit()
    yield from _heading()
    for n_classes, best in _BEST_KNOWN.items():
        yield "| electricity | " + _over_seeds(res, n_classes, best)


def latent_classes():
    rng = np.random.default_rng(0)
    yield "\n| respondents × tasks × parameters | asked for | found | time |\n|---|---|--:|--:|"
    for n_respondents, n_attributes in [(500, 4), (5000, 10)]:
        of_classes = rng.normal(0, 0.5, (3, n_attributes, 4))
        members = rng.choice(3, n_respondents, p=[0.5, 0.3, 0.2])
        res = fitted(choices(rng, of_classes[members], n_tasks=12, n_alternatives=4))
        for n_classes in (3, None):
            start = time.process_time()
            found = res.latent_classes(n_classes).n_classes
            seconds = time.process_time() - start
            study = f"{n_respondents:,} × 12 × {res.df_model}"
            yield f"| {study} | {n_classes} | {found} | {seconds:.1f} s |"

    # Tastes that vary smoothly are the hard case, since many ways to cut them are nearly as good.
    res = fitted(choices(rng, rng.normal(0, 0.7, (4, 3)) + rng.normal(0, 0.7, (300, 4, 3)), 10))
    yield from _heading()
    for n_classes in (2, 3, 5):
        yield "| 300 × 10 × 8, no true classes | " + _over_seeds(res, n_classes)


if __name__ == "__main__":
    warnings.simplefilter("ignore", cm.CormodelsWarning)
    for line in electricity(sys.argv[1]) if sys.argv[1:] else latent_classes():
        print(line, flush=True)
