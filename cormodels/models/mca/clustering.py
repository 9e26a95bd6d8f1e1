"""The clusters of an MCA's individuals: what marks each, and whether there are groups at all."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ...aliases import Array
from ...clusters import (
    Clustered,
    Marks,
    compare_means,
    count_deviates,
    partition,
    weighted_count_deviates,
)
from ...clusters.nominal_traits import NominalTraits, has_unordered_answers
from ...clusters.without_groups import ContinuousSurvey, Question
from ...formula import pair_index
from ...inference import group_test
from ...inference.tests import LEVEL
from ...linalg.partitions import group_means
from ...results.cloud import Cloud
from .data import MCAData
from .fit import MCAFit

_WEIGHTED_NOTE = "Shares, means and test values allow for the sampling weights; sizes count rows."


def cluster(
    data: MCAData, fit: MCAFit, individuals: Cloud, n_clusters: int | None, derived: Sequence[str]
) -> Clustered:
    """Partition the individuals, and describe each cluster.

    `derived` names the supplementary terms that were themselves cut from the axes.
    """
    clusters = partition(
        individuals.principal.to_numpy(), data.sampling.weights_or_ones, n_clusters
    )
    return Clustered(
        noun="individuals",
        cloud=individuals,
        explained=fit.explained,
        partition=clusters,
        marks=_marks(data, clusters.labels, n_clusters=len(clusters.shares), derived=derived),
        notes=[_WEIGHTED_NOTE] if data.sampling.has_sampling_weights else [],
        questions=data.wordings,
        test_groups=partial(test_groups, data, fit, individuals),
    )


# What marks each cluster


def _marks(data: MCAData, labels: Array, *, n_clusters: int, derived: Sequence[str]) -> Marks:
    """Set each category's share, and then each number's mean, in a cluster against the whole."""
    sampling = data.sampling
    parts: list[tuple[Array, Array | float, Array]] = [_category_marks(data, labels, n_clusters)]
    if data.rows.numbers is not None:
        weights = sampling.weights_or_ones
        for values in data.rows.numbers.T:
            parts.append(
                compare_means(
                    values,
                    weights,
                    labels,
                    n_clusters=n_clusters,
                    are_frequencies=sampling.has_frequencies,
                )
            )
    inside, overall, test_values = zip(*parts, strict=True)

    is_shown = ~data.categories.in_linear
    counted_terms = data.plan.counted
    number_terms = data.plan.summed + data.plan.numeric
    pairs = [*data.categories.index[is_shown], *((term.name, "mean") for term in number_terms)]
    # Each mark's term, as a position among the counted terms and then the numbers.
    term_of_number = len(counted_terms) + np.arange(len(number_terms))
    term_of_mark = np.append(data.categories.term[is_shown], term_of_number)
    terms = counted_terms + number_terms
    is_tied = np.array([data.shaped_axes(term) or term.name in derived for term in terms])
    return Marks(
        index=pair_index(pairs),
        inside=np.vstack(inside),
        overall=np.hstack(overall),
        test_values=np.vstack(test_values),
        is_number=term_of_mark >= len(counted_terms),
        is_active=is_tied[term_of_mark],
    )


def _category_marks(data: MCAData, labels: Array, n_clusters: int) -> tuple[Array, Array, Array]:
    """Return the categories' shares in each cluster and overall, and their test values."""
    indicator = data.every_term.indicator
    is_shown = ~data.categories.in_linear

    def sums(values: Array) -> tuple[Array, Array]:
        """Sum by category and cluster, and by cluster alone."""
        by_category = data.categories.gather(indicator.cross(labels, n_clusters, values))
        return by_category[is_shown], np.bincount(labels, values)

    weights = data.sampling.weights_or_ones
    counts, sizes = sums(weights)
    if data.sampling.has_frequencies:
        test_values = count_deviates(counts, sizes)
    else:
        squares, all_squares = sums(weights**2)
        test_values = weighted_count_deviates(counts, sizes, squares, all_squares)
    return counts / sizes, counts.sum(axis=1) / sizes.sum(), test_values


# Whether the individuals fall into groups, or only differ by degrees


def test_groups(data: MCAData, fit: MCAFit, individuals: Cloud, n_clusters: Sequence[int]) -> float:
    """Return the p-value of the clusters, against surveys whose answers follow normal traits."""
    # `ContinuousSurvey` scales every column by its own mean square.
    data.column_weights.require_equal("The test for groups")
    rows, weights = _rows_to_test(data.sampling.weights_or_ones, data.sampling.has_frequencies)
    points = individuals.principal.to_numpy()[rows]
    questions = _questions(data, fit, rows=rows, points=points, weights=weights)
    continuous = ContinuousSurvey(questions, weights, fit.n_dims)
    observed = continuous.observed()
    pvalue = group_test.pvalue_of_groups(observed, weights, continuous.simulate, n_clusters)
    if pvalue > LEVEL or not any(map(has_unordered_answers, questions)):
        return pvalue

    # Unordered answers can be patchy without any groups, so a second model must fail too.
    nominal = NominalTraits(questions, weights, observed)

    def simulate(rng: np.random.Generator) -> Array:
        return continuous.coordinates(nominal.draw_answers(rng))

    return max(pvalue, group_test.pvalue_of_groups(observed, weights, simulate, n_clusters))


def _rows_to_test(weights: Array, are_frequencies: bool) -> tuple[Array, Array]:
    """Return the rows to test and their weights. A row with a frequency is so many individuals."""
    if not are_frequencies:
        rows = group_test.rows_to_test(len(weights))
        return rows, weights[rows]
    ends = weights.cumsum()
    individuals = group_test.rows_to_test(int(ends[-1]))
    return np.searchsorted(ends, individuals + 0.5), np.ones(len(individuals))


def _questions(
    data: MCAData, fit: MCAFit, *, rows: Array, points: Array, weights: Array
) -> list[Question]:
    """Describe the active terms in some rows, which lie at these points on the kept axes."""
    categories = data.categories
    subspace = fit.burt.subspace
    # A level that is excluded or passive has the value 0, and so adds nothing to any column.
    columns = categories.scatter(subspace.column, data.n_questions)
    values = categories.scatter(subspace.entry / np.sqrt(fit.burt.active_mass), data.n_questions)
    numbers = iter(data.with_numbers.numbers[rows].T)

    questions = []
    for t, levels in enumerate(data.questions):
        if levels.linear:
            distinct, answers = np.unique(next(numbers), return_inverse=True)
            column = int(columns[t].max())
            questions.append(Question(answers, np.full(len(distinct), column), distinct))
            continue
        codes = data.rows.codes[t][rows]
        # Levels that were pooled are one answer, and any one of them can stand for it.
        _, first_row, answers = np.unique(
            categories.of_level[t][codes], return_index=True, return_inverse=True
        )
        order = _order_on_the_map(answers, points, weights)
        in_order = codes[first_row[order]]
        question = Question(
            answers=np.argsort(order)[answers],
            columns=columns[t][in_order].astype(int),
            values=values[t][in_order],
        )
        questions.append(question)
    return questions


def _order_on_the_map(answers: Array, points: Array, weights: Array) -> Array:
    """Order a question's answers along the line on which their mean points spread most."""
    means, totals = group_means(points, weights, answers, answers.max() + 1)
    centred = means - totals @ means / totals.sum()
    _, axes = np.linalg.eigh((centred.T * totals) @ centred)
    return np.argsort(centred @ axes[:, -1], kind="stable")
