"""Bootstrap replicates of an MCA: the Burt table is counted again under resampled weights."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...aliases import Array, Seed
from ...common.bootstrap import Bootstrap, Replicates, replicate
from ...common.dimensions import axis_titles, by_dimension
from ...linalg import align, reciprocal
from .burt import Burt

if TYPE_CHECKING:
    from .results import MCAResults


def bootstrap(fit: MCAResults, n_reps: int, rng: Seed, alignment: str) -> Bootstrap:
    """Resample the individuals, and refit."""
    model, categories, k = fit.model, fit.model._categories, fit.n_dims
    if model._missing == "multiple":
        raise ValueError(
            'Under missing="multiple" each sample has other categories. Use "passive" or "single".'
        )
    indicator, active = model._full_indicator(), categories.active
    per_answer = model._n_terms / model._answered

    def refit(generator: np.random.Generator) -> tuple[Array, Array]:
        weights = model._rows.resample(generator, model._sample.whole) * per_answer
        burt = Burt.of(indicator.gram(weights), categories)
        found, standard, _ = burt.solve(k)
        found, standard = found[:k], standard[:, :k]
        values, points = np.zeros(k), np.zeros((len(active), k))
        values[: len(found)], sigma = found, np.sqrt(found)
        points[:, : len(found)] = (
            burt.place(np.arange(len(active)), standard, sigma)
            * reciprocal(sigma)
            * sigma ** fit._powers[1]
        )
        return values, np.where(burt.mass[:, None] > 0, points, np.nan)

    def draw(count: int, generator: np.random.Generator) -> list[Array]:
        return [
            np.stack(part) for part in zip(*(refit(generator) for _ in range(count)), strict=True)
        ]

    values, points = replicate(n_reps, rng, indicator.n_rows + len(active) ** 2, draw)
    target = fit.categories.coordinates
    points = points @ align(
        np.nan_to_num(points[:, active]), target.to_numpy(), model._burt.c, alignment == "rotation"
    )
    results = {"categories": Replicates(target, points[:, active])}
    if not active.all():
        results["supplementary"] = Replicates(
            fit.categories.supplementary.coordinates, points[:, ~active]
        )
    return Bootstrap(
        fit,
        {"eigenvalues": Replicates(by_dimension(fit._values, "eigenvalue"), values, biased=True)}
        | results,
        "individuals",
        [f"Coordinates are in the normalization of the fit, aligned by {alignment}."],
        list(results),
        axis_titles(fit._explained(), range(1, k + 1)),
    )
