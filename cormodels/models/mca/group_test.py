"""Whether an MCA's individuals fall into groups, or only differ by degrees."""

from collections.abc import Sequence

import numpy as np

from ...aliases import Array
from ...clusters.without_groups import ContinuousSurvey, Question
from ...inference import group_test
from ...linalg.partitions import group_means
from ...results.cloud import Cloud
from .data import MCAData
from .fit import MCAFit


def test_groups(
    survey: MCAData, fit: MCAFit, individuals: Cloud, n_clusters: Sequence[int]
) -> float:
    """Return the p-value of the clusters, against surveys whose answers follow normal traits."""
    rows, weights = _sample(survey.sampling.weights_or_ones, survey.sampling.has_frequencies)
    points = individuals.principal.to_numpy()[rows]
    questions = _questions(survey, fit, rows, points, weights)
    continuous = ContinuousSurvey(questions, weights, fit.n_dims)
    return group_test.pvalue_of_groups(
        continuous.observed(), weights, continuous.simulate, n_clusters
    )


def _sample(weights: Array, are_frequencies: bool) -> tuple[Array, Array]:
    """Return the rows to test and their weights. A row with a frequency is so many individuals."""
    if not are_frequencies:
        rows = group_test.rows_to_test(len(weights))
        return rows, weights[rows]
    ends = weights.cumsum()
    individuals = group_test.rows_to_test(int(ends[-1]))
    return np.searchsorted(ends, individuals + 0.5), np.ones(len(individuals))


def _questions(
    survey: MCAData, fit: MCAFit, rows: Array, points: Array, weights: Array
) -> list[Question]:
    """Describe the active terms in some rows, which lie at these points on the kept axes."""
    categories = survey.categories
    restriction = fit.burt.u
    # A level that is excluded or passive has the value 0, and so adds nothing to any column.
    columns = categories.scatter(restriction.column, survey.n_terms)
    values = categories.scatter(restriction.unit / np.sqrt(fit.burt.c), survey.n_terms)
    numbers = iter(survey.valued.numbers[rows].T)

    questions = []
    for term, levels in enumerate(survey.terms[: survey.n_terms]):
        if levels.linear:
            distinct, answers = np.unique(next(numbers), return_inverse=True)
            column = int(columns[term].max())
            questions.append(Question(answers, np.full(len(distinct), column), distinct))
            continue
        codes = survey.rows.codes[term][rows]
        # Levels that were pooled are one answer, and any one of them can stand for it.
        _, first_row, answers = np.unique(
            categories.of_level[term][codes], return_index=True, return_inverse=True
        )
        order = _order_on_the_map(answers, points, weights)
        in_order = codes[first_row[order]]
        questions.append(
            Question(
                answers=np.argsort(order)[answers],
                columns=columns[term][in_order].astype(int),
                values=values[term][in_order],
            )
        )
    return questions


def _order_on_the_map(answers: Array, points: Array, weights: Array) -> Array:
    """Order a question's answers along the line on which their mean points spread most."""
    means, totals = group_means(points, weights, answers, answers.max() + 1)
    centred = means - totals @ means / totals.sum()
    _, axes = np.linalg.eigh((centred.T * totals) @ centred)
    return np.argsort(centred @ axes[:, -1], kind="stable")
