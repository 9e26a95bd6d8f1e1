"""The clusters of an MCA's individuals, marked by its categories and numbers."""

from functools import partial
from typing import Any

import numpy as np

from ...aliases import Array
from ...clusters import Clustered, Marks, of_counts, of_means, of_weighted_counts, partition
from ...formula import pair_index
from ...results.cloud import Cloud
from .data import MCAData
from .fit import MCAFit
from .group_test import test_groups

_WEIGHTED = "Shares, means and test values allow for the sampling weights; sizes count rows."


def cluster(survey: MCAData, fit: MCAFit, people: Cloud, n_clusters: int | None) -> Clustered:
    """Partition the individuals, and describe each cluster."""
    found = partition(people.principal.to_numpy(), survey.sampling.weights_or_ones, n_clusters)
    marks, notes = (
        _marks(survey, found.labels, len(found.shares)),
        [_WEIGHTED] * survey.sampling.has_sampling_weights,
    )
    return Clustered(
        noun="individuals",
        cloud=people,
        explained=fit.explained,
        partition=found,
        marks=marks,
        notes=notes,
        questions=survey.questions,
        test_groups=partial(test_groups, survey, fit, people),
    )


def _marks(survey: MCAData, labels: Array, size: int) -> Marks:
    categories, plan, rows = survey.categories, survey.plan, survey.rows
    weights, shown = survey.sampling.weights_or_ones, ~categories.in_linear

    def summed(values: Array) -> tuple[Array, Array]:
        counts = categories.gather(survey.every_term.indicator.cross(labels, size, values))
        return counts[shown], np.bincount(labels, values)

    counts, sizes = summed(weights)
    if survey.sampling.has_frequencies:
        values = of_counts(counts, sizes)
    else:
        values = of_weighted_counts(counts, sizes, *summed(weights**2))
    parts: list[Any] = [(counts / sizes, counts.sum(axis=1) / sizes.sum(), values)]
    for column in () if rows.numbers is None else rows.numbers.T:
        parts.append(of_means(column, weights, labels, size, survey.sampling.has_frequencies))
    inside, overall, tests = zip(*parts, strict=True)
    numbers = plan.summed + plan.numeric
    index = pair_index([*categories.index[shown], *((term.name, "mean") for term in numbers)])
    is_active = np.array([survey.shaped_axes(term) for term in plan.counted + numbers])
    owner = np.append(categories.term[shown], len(plan.counted) + np.arange(len(numbers)))
    tables = np.vstack(inside), np.hstack(overall), np.vstack(tests)
    return Marks(index, *tables, owner >= len(plan.counted), is_active[owner])
