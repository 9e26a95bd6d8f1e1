"""Bootstrap replicates of an MCA: the Burt table is counted again under resampled weights."""

from dataclasses import replace

import numpy as np

from ...aliases import Array, Seed
from ...inference.bootstrap import Draws, Resampled, replicate, rotation_caveat
from ...inference.intervals import WITHHELD, bootstrap_corrected
from ...linalg import align, reciprocal, standardize
from ...results.dimensions import axis_titles, by_dimension
from .burt import Burt
from .data import MCAData
from .fit import MCAFit
from .interpretation import beyond_chance
from .ordinal import Search, with_scores


def bootstrap(survey: MCAData, fit: MCAFit, n_reps: int, rng: Seed, alignment: str) -> Resampled:
    """Resample the individuals, and refit."""
    categories, k = survey.categories, fit.n_dims
    if survey.missing == "multiple":
        raise ValueError(
            'Under missing="multiple" each sample has other categories. Use "passive" or "single".'
        )
    every, active = survey.every_term, categories.active
    indicator, start = every.indicator, fit.burt.u.unit
    present = np.empty((len(survey.rows), 0), bool)
    if survey.rows.numbers is not None:
        present = ~np.isnan(survey.rows.numbers[:, : len(every.columns)])

    def refit(generator: np.random.Generator) -> tuple[Array, Array]:
        drawn = survey.sampling.draw_weights(generator)
        share = drawn * present.T * reciprocal(drawn @ present)[:, None]
        valued = replace(every, numbers=standardize(every.numbers.T, share).T * present)
        weights = drawn * (survey.n_terms / survey.answered)
        burt = Burt.of(indicator.gram(weights), categories, valued.products(weights))
        burt = with_scores(burt, categories, fit.n_scored, Search(tol=1e-4), start)[0]
        found, standard, _ = burt.solve(k)
        found, standard = found[:k], standard[:, :k]
        values, points = np.zeros(k), np.zeros((len(active), k))
        values[: len(found)], sigma = found, np.sqrt(found)
        placed = burt.place(np.arange(len(active)), standard, sigma)
        placed[active] = standard * sigma
        points[:, : len(found)] = placed * reciprocal(sigma) * sigma**fit.powers.columns
        return values, np.where(burt.mass[:, None] > 0, points, np.nan)

    def draw(count: int, generator: np.random.Generator) -> list[Array]:
        fits = [refit(generator) for _ in range(count)]
        return [np.stack(part) for part in zip(*fits, strict=True)]

    values, points = replicate(n_reps, rng, indicator.n_rows + len(active) ** 2, draw)
    target = fit.categories.coordinates
    points = points @ align(
        np.nan_to_num(points[:, active]), target.to_numpy(), survey.burt.c, alignment == "rotation"
    )
    results = {"categories": Draws(target, points[:, active])}
    if not active.all():
        results["supplementary"] = Draws(
            fit.categories.supplementary.coordinates, points[:, ~active]
        )
    known = fit.found if len(fit.found) > k else fit.spectrum
    intervals = bootstrap_corrected(known, values, is_clear=fit.values > beyond_chance(survey))
    draws = {
        "eigenvalues": Draws(by_dimension(fit.values, "eigenvalue"), values, intervals)
    } | results
    caveat, why = rotation_caveat(alignment, k)
    notes = [f"Coordinates are in the normalization of the fit, aligned by {alignment}.", *why]
    notes.append(WITHHELD.format("eigenvalues"))
    titles = axis_titles(fit.explained, range(1, k + 1))
    return Resampled(draws, "individuals", notes, list(results), titles, caveat=caveat)
