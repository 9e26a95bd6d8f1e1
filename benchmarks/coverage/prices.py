"""Choices and ratings of a brand, a price, and a colour that has no effect."""

from functools import partial

import numpy as np
import pandas as pd

import cormodels as cm

from .run import Cases, covers, rejects

TERMS = "brand + colour + linear(price)"


def study(n, slope, weighted, rng):
    """Give each of n people 8 tasks of 3 products. Brand 1 adds 0.6, and brand 2 adds 1.2."""
    data = pd.DataFrame(np.ndindex(n, 8, 3), columns=["person", "task", "slot"])
    data[["brand", "colour", "price"]] = rng.integers(3, size=(len(data), 3))
    utility = (0.6 * data["brand"] + slope * data["price"]).to_numpy()
    noisy = (utility + rng.gumbel(size=len(data))).reshape(-1, 3)
    data["chosen"] = (noisy == noisy.max(axis=1, keepdims=True)).ravel()
    data["rating"] = utility + rng.normal(size=n)[data["person"]] + rng.normal(size=len(data))
    options = {"groups": "person"}
    if weighted:
        options |= {"weights": rng.lognormal(0, 0.5, n)[data["person"]], "weight_type": "sampling"}
    choice = cm.choice(f"chosen ~ {TERMS}", data, task="task", **options).fit()
    rating = cm.conjoint(f"rating ~ {TERMS}", data, **options).fit(scale="metric")
    found = {}
    for name, res in (("choices", choice), ("ratings", rating)):
        brands = res.utilities("reference").loc["brand"].iloc[1:, -2:]
        worth = res.willingness_to_pay("price").loc["brand"].iloc[1:, -2:]
        found[f"term test, size: {name}"] = rejects(res.wald_test_terms().table["pvalue"]["colour"])
        found[f"utilities: {name}"] = covers(brands, np.array([0.6, 1.2]))
        found[f"willingness to pay: {name}"] = covers(worth, np.array([0.6, 1.2]) / -slope)
    return found


_SAMPLES = {"15 people": (15, False), "200 people": (200, False), "200, weighted": (200, True)}
TABLES = {
    "prices": Cases(
        {
            f"{label}, slope {slope}": partial(study, n, slope, weighted)
            for slope in (-0.2, -1)
            for label, (n, weighted) in _SAMPLES.items()
        },
        0.6,
    )
}
