"""The clusters of an MCA's individuals: what marks each, and whether there are groups at all."""

from collections.abc import Sequence
from dataclasses import replace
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
from ...clusters.axes import axes_to_cluster
from ...clusters.nominal_traits import NominalTraits, has_unordered_answers
from ...clusters.without_groups import ContinuousSurvey, Question
from ...formula import pair_index
from ...inference import group_test
from ...inference.domains import residual_df, slope_test_value
from ...inference.sampling import SamplingDesign
from ...inference.tests import LEVEL
from ...linalg import orientation
from ...linalg.partitions import group_means
from ...phrasing import plural
from ...results.cloud import Cloud
from ...validation import check_count
from .anonymity import without_individuals
from .data import MCAData
from .design import category_test_values
from .fit import MCAFit
from .individuals import Scorer, project_rows
from .saved import axes_of_clusters

# Our judgement: so few could hardly show any groups, unless they are most of a small sample.
_FEWEST_COMPLETE_ROWS = 100

_WEIGHTED_NOTE = (
    "Shares, means and test values allow for the sampling weights. The clusters' sizes are "
    "unweighted counts of rows."
)


def cluster(
    data: MCAData, fit: MCAFit, n_clusters: int | None, n_dims: int | None, derived: Sequence[str]
) -> Clustered:
    """Partition the individuals, and describe each cluster.

    `derived` names the supplementary terms that were themselves cut from the axes.
    """
    fit, notes = _on_axes(fit, n_dims)
    scorer = Scorer.of(data, fit)
    individuals = scorer.fitted()
    clusters = partition(
        individuals.principal.to_numpy(), data.sampling.weights_or_ones, n_clusters
    )
    _, testable = _rows_without_gaps(data)
    return Clustered(
        noun="individuals",
        cloud=individuals,
        explained=fit.explained,
        partition=clusters,
        marks=_marks(data, clusters.labels, n_clusters=len(clusters.shares), derived=derived),
        notes=[*notes, *_notes_on_sampling(data.sampling), *_notes_on_gaps(data, testable)],
        questions=data.wordings,
        test_groups=partial(test_groups, data, fit, individuals),
        n_testable=testable.n_units if testable.is_complex else testable.n_rows,
        project=partial(project_rows, scorer.placement),
        stored_axes=partial(axes_of_clusters, scorer.placement),
        without_individuals=partial(without_individuals, data.questionnaire),
        are_axes_chosen=n_dims is not None,
    )


def _on_axes(fit: MCAFit, n_dims: int | None) -> tuple[MCAFit, list[str]]:
    """Return the same fit with `n_dims` axes kept, and any note on them.

    The axes that it has stay as they are, and so do the scores of ordinal questions.
    """
    if n_dims is None:
        return fit, []
    check_count("n_dims", n_dims)
    if n_dims == fit.n_dims:
        return fit, []
    axes = fit.burt.solve(max(n_dims, fit.n_dims))
    n_used, notes = axes_to_cluster(n_dims, axes.eigenvalues)
    turned = axes.standard @ orientation(axes.eigenvalues, axes.standard, n_used)
    standard = np.hstack([fit.standard[:, :n_used], turned[:, fit.n_dims :]])
    on_axes = replace(
        fit, known_eigenvalues=axes.eigenvalues, is_complete=axes.is_complete, standard=standard
    )
    return on_axes, notes


def _notes_on_sampling(sampling: SamplingDesign) -> list[str]:
    if not sampling.is_complex:
        return [_WEIGHTED_NOTE] if sampling.has_sampling_weights else []
    notes = [
        "Test values follow the sampling design. The clusters' sizes are unweighted counts of rows."
    ]
    if _has_too_few_psus(sampling):
        notes.append(
            "Whether there are separate groups is not tested. The individuals of a primary "
            "sampling unit are alike, and would pass for a group. So the test takes one from each, "
            f"and needs {group_test.FEWEST_PSUS} such units where there are {sampling.n_units}."
        )
    elif _shares_psus(sampling):
        notes.append("The test for groups takes one individual from each primary sampling unit.")
    return notes


def _notes_on_gaps(data: MCAData, testable: SamplingDesign) -> list[str]:
    if testable.n_rows == data.sampling.n_rows:
        return []
    notes = []
    if data.imputer is not None:
        notes.append("Shares and test values include the imputed fractions, as if they were known.")
    rows = f"{plural(testable.n_rows, 'row')} without a missing answer"
    if _has_too_few_rows(data.sampling, testable):
        verdict = f"Whether there are separate groups is not tested, since there are only {rows}."
    else:
        verdict = f"The test for groups takes only the {rows}."
    return [*notes, verdict + " People who skip the same questions would pass for a group."]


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
    marks = Marks(
        index=pair_index(pairs),
        inside=np.vstack(inside),
        overall=np.hstack(overall),
        test_values=np.vstack(test_values),
        is_number=term_of_mark >= len(counted_terms),
        is_active=is_tied[term_of_mark],
    )
    if not sampling.is_complex:
        return marks
    return marks._replace(
        test_values=_design_test_values(data, labels, n_clusters), df=residual_df(sampling)
    )


def _design_test_values(data: MCAData, labels: Array, n_clusters: int) -> Array:
    """Return the score test of each category, and then of each number, against each cluster."""
    is_member = (labels[:, None] == np.arange(n_clusters)).astype(float)
    rows = [category_test_values(data, is_member, as_score=True)[~data.categories.in_linear]]
    if data.rows.numbers is not None:
        for values in data.rows.numbers.T:
            rows.append(np.array([slope_test_value(data.sampling, values, z) for z in is_member.T]))
    return np.vstack(rows)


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
    complete_rows, testable = _rows_without_gaps(data)
    if _has_too_few_rows(data.sampling, testable) or _has_too_few_psus(testable):
        return np.nan
    among_complete, weights = _rows_to_test(testable)
    rows = complete_rows[among_complete]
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


def _rows_without_gaps(data: MCAData) -> tuple[Array, SamplingDesign]:
    """Return the rows that have no passive or imputed gap, and how they were sampled.

    The simulated surveys cannot have the gaps of the real one, which come in runs.
    """
    sampling = data.sampling
    if data.missing not in ("passive", "impute"):
        return np.arange(sampling.n_rows), sampling
    rows = np.flatnonzero(data.n_gaps_by_row == 0)
    return rows, SamplingDesign.of(
        len(rows),
        None if sampling.weights is None else sampling.weights[rows],
        weight_type="frequency" if sampling.has_frequencies else "sampling",
        first_stage=None if sampling.first_stage is None else sampling.first_stage.take(rows),
    )


def _has_too_few_rows(sampling: SamplingDesign, testable: SamplingDesign) -> bool:
    return testable.nobs < min(_FEWEST_COMPLETE_ROWS, sampling.nobs / 2)


def _shares_psus(sampling: SamplingDesign) -> bool:
    """Whether some primary sampling unit has several individuals."""
    return sampling.is_complex and sampling.n_units < sampling.nobs


def _has_too_few_psus(sampling: SamplingDesign) -> bool:
    return _shares_psus(sampling) and sampling.n_units < group_test.FEWEST_PSUS


def _rows_to_test(sampling: SamplingDesign) -> tuple[Array, Array]:
    """Return the rows to test and their weights. A row with a frequency is so many individuals."""
    if _shares_psus(sampling):
        return group_test.one_row_of_each_psu(sampling)
    weights = sampling.weights_or_ones
    if sampling.has_sampling_weights:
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
    # Only the ratios of the questions' weights matter to the test.
    question_weights = data.column_weights.of_question / data.column_weights.of_question.max()

    questions = []
    for t, levels in enumerate(data.questions):
        if levels.linear:
            distinct, answers = np.unique(next(numbers), return_inverse=True)
            column = int(columns[t].max())
            one_column = np.full(len(distinct), column)
            questions.append(Question(answers, one_column, distinct, question_weights[t]))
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
            weight=question_weights[t],
        )
        questions.append(question)
    return questions


def _order_on_the_map(answers: Array, points: Array, weights: Array) -> Array:
    """Order a question's answers along the line on which their mean points spread most."""
    means, totals = group_means(points, weights, answers, answers.max() + 1)
    centred = means - totals @ means / totals.sum()
    _, axes = np.linalg.eigh((centred.T * totals) @ centred)
    return np.argsort(centred @ axes[:, -1], kind="stable")
