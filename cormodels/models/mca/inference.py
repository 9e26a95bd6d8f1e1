"""Which axes of an MCA are above chance, and which categories differ from the rest."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...aliases import Array, Seed
from ...inference.bootstrap import replicate
from ...labels import numbered
from ...linalg import reciprocal
from ...tables import Indicator
from ...tables.coding import answered_share
from .burt import Burt
from .data import MCAData
from .fit import MCAFit
from .individuals import Scorer
from .ordinal import Search, with_scores

_MOST_PERMUTED = 20_000  # rows
_FEW_ROWS = 30
Counts = tuple[Array, Array | None]  # of the active levels, and their products with any numbers


def test_dimensions(survey: MCAData, fit: MCAFit, n_reps: int, rng: Seed) -> pd.DataFrame:
    """Compare each kept eigenvalue with those of surveys whose questions are unrelated."""
    rows, k = survey.rows, fit.n_dims
    permutes = not survey.sampling.is_weighted and len(rows) <= _MOST_PERMUTED
    unrelated = _permuted(survey) if permutes else _reweighted(survey)
    size = sum(map(len, survey.categories.of_level))

    def leading(burt: Burt) -> Array:
        burt = with_scores(burt, survey.categories, fit.n_scored, Search(3, 1e-2))[0]
        found = burt.solve(k)[0][:k]
        return np.pad(found, (0, k - len(found)))

    def eigenvalues(generator: np.random.Generator) -> Array:
        counts, numbers = unrelated(generator)
        more = 0, size - len(counts)  # for the supplementary levels
        numbers = None if numbers is None else np.pad(numbers, (more, (0, 0)))
        return leading(Burt.of(np.pad(counts, more), survey.categories, numbers))

    def draw(count: int, generator: np.random.Generator) -> list[Array]:
        return [np.array([eigenvalues(generator) for _ in range(count)])]

    (null,) = replicate(n_reps, rng, len(rows) * survey.n_terms + size**2, draw)
    seen = leading(survey.burt) if fit.burt.restriction else fit.values  # by the same short search
    pvalues = (1 + (null >= seen - 1e-12).sum(axis=0)) / (1 + n_reps)
    columns = {"eigenvalue": fit.values, "chance": null.mean(axis=0)}
    return pd.DataFrame(columns | {"pvalue": np.maximum.accumulate(pvalues)}, numbered(k))


def _permuted(survey: MCAData) -> Callable[[np.random.Generator], Counts]:
    """Shuffle each question's answers, and count them again."""
    indicator, terms = survey.indicator, survey.terms[: survey.n_terms]

    def burt(generator: np.random.Generator) -> Counts:
        orders = [generator.permutation(indicator.n_rows) for _ in terms]
        codes, weights = list(map(np.take, indicator.codes, orders)), None
        if survey.missing == "passive":
            weights = reciprocal(answered_share(terms, codes))
        shuffled, numbers = Indicator(codes, indicator.sizes), survey.valued.numbers.copy()
        for column, t in zip(
            numbers.T, (t for t, own in enumerate(terms) if own.linear), strict=True
        ):
            column[:] = column[orders[t]]
        valued = replace(survey.valued, indicator=shuffled, numbers=numbers)
        return shuffled.gram(weights), valued.products(
            np.ones(len(numbers)) if weights is None else weights
        )

    return burt


def _reweighted(survey: MCAData) -> Callable[[np.random.Generator], Counts]:
    """Add the noise of a wild bootstrap to the cross-tables that independence would give.

    That keeps each row with its weight. The multipliers are Mammen's, since plain random signs lack
    the skew that lifts eigenvalues.
    """
    indicator = survey.indicator
    scale = survey.n_terms / survey.answered
    weights = survey.sampling.weights_or_ones * scale
    times = survey.sampling.repetitions
    skew = reciprocal(np.sqrt(times))  # of a sum of that many rows
    gap = np.sqrt(skew**2 + 4)
    low, high = weights * skew * (skew + [[-1], [1]] * gap) / 2
    counts = indicator.gram(weights)
    term = np.repeat(np.arange(survey.n_terms), indicator.sizes)
    within, p = term[:, None] == term, counts.diagonal() / weights.sum()
    valued, own = survey.valued, survey.valued.columns
    products, means = valued.products(weights), np.where(np.isin(np.arange(len(p)), own), 0, p)

    def burt(generator: np.random.Generator) -> Counts:
        signed = np.where(generator.random(len(gap)) < (1 - skew / gap) / 2, high, low)
        noise = indicator.gram(signed)
        noise -= np.outer(noise.diagonal(), p) + np.outer(p, noise.diagonal() - signed.sum() * p)
        numbers = valued.products(signed)
        if numbers is not None and products is not None:
            numbers = np.where(
                within[:, own], products, numbers - np.outer(means, signed @ valued.numbers)
            )
        return np.where(within, counts, weights.sum() * np.outer(p, p) + noise), numbers

    return burt


def weighted_test_values(survey: MCAData, fit: MCAFit) -> Array:
    """Set each category's mean score against the others', by the linearised error of the gap."""
    survey = replace(survey, kept=survey.sampled)
    x, w = (
        Scorer.of(survey, fit).fitted().standard.to_numpy(),
        survey.sampling.weights_or_ones[:, None],
    )
    indicator = survey.rows.indicator(list(map(len, survey.categories.of_level)))
    n = survey.sampling.n_units

    def sums(values: Array) -> Array:
        """Sum within each category and, second, outside it."""
        inside = survey.categories.gather(indicator.totals(values))
        return np.stack([inside, values.sum(axis=0) - inside])

    inverse = reciprocal(sums(w))
    means = sums(w * x) * inverse
    # A few rows cannot estimate their own spread, so theirs is taken about the overall mean.
    centres = np.where(sums(w**0) < _FEW_ROWS, (w * x).sum(axis=0) / w.sum(), means)
    squares = sums((w * x) ** 2) - 2 * centres * sums(w**2 * x) + centres**2 * sums(w**2)
    variance = (squares * inverse**2).sum(axis=0) * n / (n - 1)
    return (means[0] - means[1]) * reciprocal(np.sqrt(variance.clip(0))) * (inverse[1] > 0)
