"""Latent classes of 70% and 30%: their sizes, their intervals, their traits, and BIC's choice."""

from functools import partial

import numpy as np
import pandas as pd

from ..classes import choices, fitted
from .run import Cases, Figure, covers, rejects

_SIZES = np.array([0.7, 0.3])
_TASTES = np.array(
    [
        [[0.8, 0, -0.8], [0.5, 0, -0.5], [0.3, 0, -0.3]],
        [[-0.4, 0.4, 0], [1.2, 0, -1.2], [-0.3, 0, 0.3]],
    ]
)


def _study(rng, n_respondents, n_tasks, is_weighted):
    # The weighted study takes half of its respondents from each class, and weights them back.
    members = rng.choice(2, n_respondents, p=None if is_weighted else _SIZES)
    data = choices(rng, _TASTES[members], n_tasks)
    if not is_weighted:
        return fitted(data), members
    return fitted(data, weights=_SIZES[members[data["id"]]]), members


def two_classes(rng, n_respondents, n_tasks, is_weighted=False):
    res, members = _study(rng, n_respondents, n_tasks, is_weighted)
    classes = res.latent_classes(2, n_starts=5)
    truth = _TASTES.reshape(2, -1)
    # The larger class need not be the one that is larger in truth.
    distances = np.linalg.norm(classes.part_worths.to_numpy() - truth[0], axis=1)
    first = distances.argmin()
    order = [first, 1 - first]
    traits = pd.DataFrame({"unrelated": rng.normal(size=n_respondents)})
    traits["related"] = members + rng.normal(size=n_respondents)
    described = classes.describe(traits).to_numpy()
    return {
        "mean share": classes.sizes.iloc[first],
        "share": covers(classes.size_intervals().iloc[[first], 2:], _SIZES[0]),
        "part-worths": covers(classes.utilities().iloc[:, -2:], truth[order].ravel()),
        "trait's gap": described[1, 1 - first] - described[1, first],
        "trait's test, size": rejects(described[0, -1]),
    }


def number(rng, n_respondents, n_true, is_weighted=False):
    members = rng.choice(2, n_respondents, p=_SIZES) * (n_true - 1)
    data = choices(rng, _TASTES[members], n_tasks=10)
    weights = rng.lognormal(0, 0.6, n_respondents)[data["id"]] if is_weighted else None
    classes = fitted(data, weights=weights).latent_classes(range(1, 4), n_starts=5)
    return {
        "BIC is right": classes.n_classes == n_true,
        "AIC is right": classes.comparison["aic"].idxmin() == n_true,
    }


TABLES = {
    "classes": Cases(
        {
            "100 × 8": partial(two_classes, n_respondents=100, n_tasks=8),
            "300 × 10": partial(two_classes, n_respondents=300, n_tasks=10),
            "600 × 4": partial(two_classes, n_respondents=600, n_tasks=4),
            "300 × 10, weighted": partial(
                two_classes, n_respondents=300, n_tasks=10, is_weighted=True
            ),
        },
        share=0.6,
        figures={"mean share": Figure(".1%", 0.68, 0.72), "trait's gap": Figure(".2f", 0.95, 1.05)},
    ),
    "classes-number": Cases(
        {
            "one class, 100 × 10": partial(number, n_respondents=100, n_true=1),
            "one class, 300 × 10": partial(number, n_respondents=300, n_true=1),
            "one class, weighted": partial(number, n_respondents=300, n_true=1, is_weighted=True),
            "two classes, 100 × 10": partial(number, n_respondents=100, n_true=2),
            "two classes, 300 × 10": partial(number, n_respondents=300, n_true=2),
            "two classes, weighted": partial(number, n_respondents=300, n_true=2, is_weighted=True),
        },
        share=0.2,
        figures={"BIC is right": Figure(".0%", 0.95), "AIC is right": Figure(".0%")},
    ),
}
