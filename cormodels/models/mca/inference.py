"""Which axes of an MCA are above chance, and which categories differ from the rest."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array, Seed
from ...inference.bootstrap import replicate
from ...inference.domains import FEW_ROWS
from ...labels import numbered
from ...linalg import reciprocal
from ...notices import warn
from ...tables import Indicator
from ...tables.imputed import ImputedIndicator
from .burt import Burt
from .data import MCAData
from .fit import MCAFit, solve
from .imputation import with_shares_in_gaps
from .individuals import standard_scores
from .ordinal import Search, with_scores

# The numbers here are our judgement.
_MOST_PERMUTED_ROWS = 20_000  # beyond it, shuffling every question costs much more than reweighting
_SHORT_SEARCH = Search(n_starts=3, tol=1e-2)  # for ordinal scores, since every replicate needs one
_ROUNDING = 1e-12  # so that a replicate that equals the data counts as reaching them


class _LevelCounts(NamedTuple):
    """The counts of a survey, over the levels of its active terms."""

    table: Array  # (levels, levels)
    number_products: Array | None  # (levels, linear terms)


def test_dimensions(data: MCAData, fit: MCAFit, *, n_reps: int, rng: Seed) -> pd.DataFrame:
    """Compare each kept eigenvalue with those of surveys whose questions are unrelated."""
    if data.imputer is not None and data.n_gaps_by_row.any():
        data, fit = _of_given_answers(data, fit)
    n_rows = len(data.rows)
    n_levels = sum(data.categories.n_levels_by_term)
    are_exchangeable = not (data.sampling.is_weighted or data.sampling.is_complex)
    can_permute = are_exchangeable and n_rows <= _MOST_PERMUTED_ROWS
    unrelated = _Permutations(data) if can_permute else _WildBootstrap(data)

    def draw(count: int, generator: np.random.Generator) -> list[Array]:
        replicates = []
        for _ in range(count):
            burt = _padded_burt(data, unrelated.draw(generator), n_levels)
            replicates.append(_leading_eigenvalues(burt, data, fit))
        return [np.array(replicates)]

    cells_each = n_rows * data.n_questions + n_levels**2
    (by_chance,) = replicate(n_reps, rng, cells_each, draw)

    observed = fit.eigenvalues
    if fit.burt.restriction is not None:  # a fair comparison needs the same short search
        observed = _leading_eigenvalues(data.burt, data, fit)
    n_reaching = (by_chance >= observed - _ROUNDING).sum(axis=0)
    pvalues = (1 + n_reaching) / (1 + n_reps)
    columns = {
        "eigenvalue": fit.eigenvalues,
        "chance": by_chance.mean(axis=0),
        "pvalue": np.maximum.accumulate(pvalues),  # no axis is surer than the one before it
    }
    return pd.DataFrame(columns, numbered(fit.n_dims))


def _of_given_answers(data: MCAData, fit: MCAFit) -> tuple[MCAData, MCAFit]:
    """Undo an imputation, which strengthens the very axes that are to be tested."""
    warn(
        "test-without-imputation",
        "The test is of the answers that were given. In place of the imputed values, it spreads "
        "each missing answer over the categories as everyone's answers are spread. So its "
        "eigenvalues are lower than those of the imputed fit, and nothing need be done.",
    )
    data = with_shares_in_gaps(data)
    return data, solve(data, n_dims=fit.n_dims, powers=fit.powers)


def _padded_burt(data: MCAData, counts: _LevelCounts, n_levels: int) -> Burt:
    """Make a Burt table in which the supplementary levels, which play no part here, are empty."""
    padding = (0, n_levels - len(counts.table))
    products = counts.number_products
    if products is not None:
        products = np.pad(products, (padding, (0, 0)))
    return data.burt_of(np.pad(counts.table, padding), products)


def _leading_eigenvalues(burt: Burt, data: MCAData, fit: MCAFit) -> Array:
    """Return as many eigenvalues of a table as the fit keeps, with zeros for any that it lacks."""
    burt, _ = with_scores(burt, data.categories, n_dims=fit.n_scored, search=_SHORT_SEARCH)
    eigenvalues = burt.solve(fit.n_dims).eigenvalues[: fit.n_dims]
    return np.pad(eigenvalues, (0, fit.n_dims - len(eigenvalues)))


class _Permutations:
    """Surveys in which each question's answers are shuffled by themselves."""

    def __init__(self, data: MCAData) -> None:
        self._data = data
        self._linear = [t for t, question in enumerate(data.questions) if question.linear]
        # Gaps that hold their question's shares stay where they are, since people who skip one
        # question skip others, and that is no link between the answers.
        self._shuffled_rows = [np.arange(len(data.rows))] * data.n_questions
        if data.imputer is not None:
            gaps = data.gaps_of(data.with_numbers)
            self._shuffled_rows = [np.flatnonzero(~is_gap) for is_gap in gaps.is_gap]

    def _order(self, shuffled_rows: Array, generator: np.random.Generator) -> Array:
        order = np.arange(len(self._data.rows))
        order[shuffled_rows] = generator.permutation(shuffled_rows)
        return order

    def draw(self, generator: np.random.Generator) -> _LevelCounts:
        data = self._data
        original = data.with_numbers.indicator
        orders = [self._order(rows, generator) for rows in self._shuffled_rows]
        codes = [answers.take(order) for answers, order in zip(original.codes, orders, strict=True)]
        numbers = data.with_numbers.numbers.copy()
        for column, t in zip(numbers.T, self._linear, strict=True):
            column[:] = column[orders[t]]
        indicator = Indicator(codes, original.sizes)
        with_numbers = replace(data.with_numbers, indicator=indicator, numbers=numbers)

        if data.missing != "passive":
            completed = data.completed(with_numbers)
            return _LevelCounts(
                completed.indicator.gram(), completed.products(np.ones(len(numbers)))
            )
        # Shuffling moves the gaps too, and so changes the share that each row answers.
        weights = reciprocal(data.column_weights.answered_share(data.questions, codes))
        return _LevelCounts(indicator.gram(weights), with_numbers.products(weights))


class _WildBootstrap:
    """The cross-tables that independence would give, plus the noise of a wild bootstrap.

    That keeps each row with its weight. Each row's weight is multiplied by a number with mean 0
    that takes one of two values. They are Mammen's, since plain random signs lack the skew that
    lifts eigenvalues.

    The rows of one PSU share their multiplier, as in the wild cluster bootstrap. What lies between
    strata stays in the noise, which errs on the side of caution.
    """

    def __init__(self, data: MCAData) -> None:
        self._with_numbers = data.with_numbers
        indicator = data.with_numbers.indicator
        weights = data.counting_weights(data.sampling.weights_or_ones)

        # A row that stands for m individuals needs the mean of m multipliers, whose standard
        # deviation and skewness are both 1 / sqrt(m). A variable with mean 0, variance 1 and
        # skewness s takes the two values (s ± sqrt(s² + 4)) / 2.
        skewness = reciprocal(np.sqrt(data.sampling.repetitions))
        self._psu_of_row = data.sampling.unit_of_row
        if self._psu_of_row is not None:
            skewness = np.ones(len(weights))
        gap = np.sqrt(skewness**2 + 4)
        self._low = weights * skewness * (skewness - gap) / 2
        self._high = weights * skewness * (skewness + gap) / 2
        self._chance_of_high = (1 - skewness / gap) / 2

        self._observed = _LevelCounts(indicator.gram(weights), data.with_numbers.products(weights))
        self._total = weights.sum()
        self._shares = self._margin(self._observed.table, weights) / self._total
        self._means = self._shares.copy()
        self._means[data.with_numbers.columns] = 0  # standardized numbers

        # A question's table with itself says nothing of association, and stays as it was observed.
        question = np.repeat(np.arange(data.n_questions), indicator.sizes)
        self._same_question = question[:, None] == question

    def _margin(self, table: Array, weights: Array) -> Array:
        """Return each level's total. It is on the table's diagonal, unless cells are fractions."""
        indicator = self._with_numbers.indicator
        if isinstance(indicator, ImputedIndicator):
            return indicator.totals(weights[:, None])[:, 0]
        return table.diagonal()

    def draw(self, generator: np.random.Generator) -> _LevelCounts:
        if self._psu_of_row is None:
            uniform = generator.random(len(self._high))
        else:
            uniform = generator.random(self._psu_of_row.max() + 1)[self._psu_of_row]
        is_high = uniform < self._chance_of_high
        signed_weights = np.where(is_high, self._high, self._low)
        return _LevelCounts(self._table(signed_weights), self._number_products(signed_weights))

    def _table(self, signed_weights: Array) -> Array:
        # The noise is the sum of w (z - p)(z - p)' over the rows, for the levels' shares p.
        shares = self._shares
        noise = self._with_numbers.indicator.gram(signed_weights)
        margin = self._margin(noise, signed_weights)
        noise -= np.outer(margin, shares) + np.outer(shares, margin - signed_weights.sum() * shares)
        independent = self._total * np.outer(shares, shares)
        return np.where(self._same_question, self._observed.table, independent + noise)

    def _number_products(self, signed_weights: Array) -> Array | None:
        products = self._with_numbers.products(signed_weights)
        observed = self._observed.number_products
        if products is None or observed is None:
            return None
        noise = products - np.outer(self._means, signed_weights @ self._with_numbers.numbers)
        return np.where(self._same_question[:, self._with_numbers.columns], observed, noise)


def weighted_test_values(data: MCAData, fit: MCAFit) -> Array:
    """Set each category's mean score against the others', by the linearised error of the gap.

    With weights w and scores x, a mean has the variance ``sum(w² (x - centre)²) / sum(w)²``.
    """
    data = data.with_weighted_rows()
    x = standard_scores(data, fit).to_numpy()
    w = data.sampling.weights_or_ones[:, None]
    indicator = data.every_term.indicator

    def sums(values: Array) -> Array:
        """Sum within each category and, second, outside it: (2, categories, columns)."""
        inside = data.categories.gather(indicator.totals(values))
        return np.stack([inside, values.sum(axis=0) - inside])

    inverse_weight = reciprocal(sums(w))
    means = sums(w * x) * inverse_weight
    # A few rows cannot estimate their own spread, so theirs is taken about the overall mean.
    overall_mean = (w * x).sum(axis=0) / w.sum()
    centres = np.where(sums(np.ones_like(w)) < FEW_ROWS, overall_mean, means)
    squares = sums((w * x) ** 2) - 2 * centres * sums(w**2 * x) + centres**2 * sums(w**2)

    n_units = data.sampling.n_units
    variance_of_gap = (squares * inverse_weight**2).sum(axis=0) * n_units / (n_units - 1)
    mean_inside, mean_outside = means
    test_values = (mean_inside - mean_outside) * reciprocal(np.sqrt(variance_of_gap.clip(min=0)))
    has_others = inverse_weight[1] > 0
    return np.where(has_others, test_values, 0.0)
