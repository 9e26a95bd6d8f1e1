"""Aids to reading an MCA: contributions, test values, distances, and corrected shares."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ...aliases import Array, Labels
from ...linalg import ZERO, net_of, reciprocal
from ...phrasing import option, show, suggest
from ...results.cloud import check_pairs, distance_table
from ...results.dimensions import by_dimension, with_dimensions
from ...tables.arguments import find_positions
from ...tables.rows import kept_rows
from ...validation import as_list, check_option
from .data import MCAData
from .design import design_test_values, effective_n
from .fit import MCAFit
from .individuals import standard_scores
from .inference import weighted_test_values

TRACY_WIDOM_QUANTILE = 3.27  # its upper 0.001 point, for real matrices (Johnstone, 2001)

# Our judgement: a parabola has three coefficients, and fits fewer points than this too easily.
_FEWEST_FOR_HORSESHOE = 8
_NO_HEADING = "(other)"


# What makes each axis


def sum_by_term(table: pd.DataFrame) -> pd.DataFrame:
    """Add up the rows of each term's categories."""
    return table.groupby(level="term", sort=False).sum()


def discrimination(fit: MCAFit) -> pd.DataFrame:
    """Return each active question's correlation ratio with each axis.

    An eigenvalue is the weighted mean of these, so a question of weight w has the inertia
    ``w / W`` times its ratio.
    """
    weights = fit.burt.weights
    inertias = sum_by_term(fit.categories.contributions * fit.eigenvalues)
    return inertias * (weights.total / weights.of_question)[:, None]


def contributions(fit: MCAFit, by: str | Mapping[str, Iterable[str]]) -> pd.DataFrame:
    """Add the categories' contributions up by question or by heading."""
    by_category = fit.categories.contributions
    by_category["cloud"] = fit.categories.inertia.to_numpy() / fit.total_inertia
    if isinstance(by, Mapping):
        return _sum_by_heading(sum_by_term(by_category), by)
    check_option("by", by, ("term", "category"))
    if by == "term":
        return sum_by_term(by_category)
    return by_category


def _sum_by_heading(by_term: pd.DataFrame, headings: Mapping[str, Iterable[str]]) -> pd.DataFrame:
    heading_of: dict[str, str] = {}
    for heading, terms in headings.items():
        for term in as_list(terms):
            if term not in by_term.index:
                raise ValueError(
                    f"{show(term)} is no active question. {suggest(term, by_term.index)}"
                )
            if heading_of.get(term, heading) != heading:
                raise ValueError(
                    f"{show(term)} is under two headings, so it would be counted twice. Put it "
                    "under only one."
                )
            heading_of[term] = heading

    labels = [heading_of.get(term, _NO_HEADING) for term in by_term.index]
    sums = by_term.groupby(pd.Index(labels, name="heading")).sum()
    in_given_order = dict.fromkeys([*headings, _NO_HEADING])
    return sums.loc[[heading for heading in in_given_order if heading in sums.index]]


# The mean points of categories. Their tables list the active categories, and then all others.


def supplementary_discrimination(data: MCAData, fit: MCAFit) -> pd.DataFrame:
    """Return each supplementary variable's correlation ratio with each axis."""
    ratios = sum_by_term(_mean_points(data, fit) ** 2 * _shares_of_individuals(data, fit)[:, None])
    return ratios.iloc[data.n_questions :]


def test_values(data: MCAData, fit: MCAFit) -> pd.DataFrame:
    """Return each category's mean point, in standard errors of a group drawn at random.

    The mean of a share f of n standardized scores, drawn without replacement, has the variance
    ``(1 - f) / (f (n - 1))``.
    """
    categories = data.categories
    if data.sampling.is_complex:
        order = _active_first(fit)
        return with_dimensions(design_test_values(data, fit)[order], fit.index[order])
    means = _mean_points(data, fit)
    shares = _shares_of_individuals(data, fit)
    shares_of_others = np.where(shares < 1 - ZERO, 1 - shares, 0)
    odds = shares * reciprocal(shares_of_others)
    # The point of a number is its correlation, whose variance is 1 / (n - 1).
    numbers = np.flatnonzero(categories.is_number[categories.active])
    odds[numbers] = shares[numbers]
    values = means * np.sqrt((data.sampling.effective_n - 1) * odds)[:, None]

    is_supplementary = ~categories.in_active_term
    if data.weighted_rows is not None and is_supplementary.any():  # their categories come last
        values.iloc[-is_supplementary.sum() :] = weighted_test_values(data, fit)[is_supplementary]
    return values


def _active_first(fit: MCAFit) -> Array:
    """Return the positions of the active categories, and then those of the others."""
    others = np.delete(np.arange(len(fit.index)), fit.burt.active)
    return np.concatenate([fit.burt.active, others])


def _shares_of_individuals(data: MCAData, fit: MCAFit) -> Array:
    weights = data.column_weights
    counts = fit.burt.mass * fit.burt.total / (weights.total * weights.of_column)
    return counts[_active_first(fit)] / data.sampling.total_weight


def _mean_points(data: MCAData, fit: MCAFit) -> pd.DataFrame:
    """Return each category's mean of the individuals' standardized scores."""
    active = fit.categories.principal
    others = fit.categories.supplementary.principal
    means = np.vstack([active, others])
    if data.categories.in_ordinal.any():  # these lie on a line, and not at their mean points
        means[: len(active)] = fit.burt.place(fit.burt.active, fit.standard, fit.singular_values)

    if data.has_gaps:  # the scores are standardized under the masses, not over individuals
        mend = "Use " + option("missing", "single") + ", or a frame in memory."
        kept_rows(data.rows_in_memory, mend, "Under " + option("missing", "passive") + ", this")
        weights = data.sampling.weights_or_ones
        scores = standard_scores(data, fit)
        centre = np.average(scores, axis=0, weights=weights)
        variance = np.average((scores - centre) ** 2, axis=0, weights=weights)
        means = (means - centre) / np.sqrt(variance)
    return with_dimensions(means, active.index.append(others.index))


# Distances over all dimensions


def category_distances(fit: MCAFit) -> pd.DataFrame:
    """Return the root of ``(n_k + n_l - 2 n_kl) / (n_k n_l / n)``."""
    burt = fit.burt
    subspace = burt.subspace
    residuals = subspace.widen(subspace.widen(burt.standardized()).T)
    products = residuals / np.sqrt(np.outer(burt.active_mass, burt.active_mass))
    squares = np.add.outer(products.diagonal(), products.diagonal()) - 2 * products
    index = fit.index[burt.active]
    return pd.DataFrame(np.sqrt(squares.clip(min=0)), index, index)


def individual_distances(data: MCAData, fit: MCAFit, rows: Labels) -> pd.DataFrame:
    """Return the chi-square distances between the individuals' rows of the indicator matrix."""
    index = data.rows.index
    chosen = np.arange(len(index)) if rows is None else find_positions(index, rows, "rows")
    check_pairs(len(chosen))

    # These steps make the distances Euclidean: a row's point is the sum of its categories'.
    burt = fit.burt
    n_columns = burt.subspace.column[-1] + 1
    scale = burt.weights.of_active / np.sqrt(burt.active_mass)
    steps = burt.subspace.widen(np.eye(n_columns)) * scale[:, None]

    sums = data.with_numbers.take(chosen).dot(
        np.vstack(data.categories.scatter(steps, data.n_questions))
    )
    return distance_table(sums / data.row_totals_at(chosen)[:, None], index[chosen])


# How large an eigenvalue is by chance


def unweighted_inertias(fit: MCAFit) -> Array:
    """Return the inertia that each kept axis would have if all questions weighed the same.

    That is the plain mean of its discrimination measures: the eigenvalue, in MCA without question
    weights. No axis has more of it than the first of that MCA, so the bounds below hold under any
    weights, even those that were estimated from the data.
    """
    weights = fit.burt.weights
    unweighted_mass = fit.burt.shares[weights.active] / len(weights.of_question)
    return fit.eigenvalues * (unweighted_mass @ fit.standard**2)


def by_chance(data: MCAData) -> float:
    """Return about the first eigenvalue that unrelated answers reach (Marchenko and Pastur).

    For p free columns and n rows, it is ``(1 + sqrt(p / n))² / Q``.
    """
    columns_per_row = _n_free_columns(data) / effective_n(data)
    return float((1 + np.sqrt(columns_per_row)) ** 2 / data.n_questions)


def beyond_chance(data: MCAData) -> float:
    """Return the eigenvalue that unrelated answers exceed once in a thousand (Johnstone, 2001)."""
    n = effective_n(data)
    root_n = np.sqrt(n)
    root_p = np.sqrt(max(_n_free_columns(data), 1))
    spread = (root_n + root_p) * (1 / root_n + 1 / root_p) ** (1 / 3) / n
    return by_chance(data) + float(TRACY_WIDOM_QUANTILE * spread / data.n_questions)


def _n_free_columns(data: MCAData) -> int:
    """Count the active columns, less one for each categorical question's margin."""
    n_categorical = data.n_questions - data.n_linear
    return max(len(data.burt.active) - n_categorical, 0)


def horseshoe(data: MCAData, fit: MCAFit) -> float:
    """Return the share of the categories' second axis that is a parabola in their first.

    It is 0 where there is too little to go by, or the first axis may be chance.
    """
    is_free = ~data.categories.is_restricted[data.categories.active]
    if fit.n_dims < 2 or is_free.sum() < _FEWEST_FOR_HORSESHOE:
        return 0.0
    if unweighted_inertias(fit)[0] < by_chance(data):
        return 0.0

    root_mass = np.sqrt(fit.burt.active_mass[is_free])
    first, second = fit.standard[is_free, :2].T
    weighted_second = root_mass * second
    unexplained = net_of(weighted_second, root_mass[:, None] * np.vander(first, 3))
    # A whole axis has a sum of squares of 1, so the difference is a share already.
    return float(weighted_second @ weighted_second - unexplained @ unexplained)


# Reliability


def cronbach_alpha(fit: MCAFit) -> pd.Series:
    """Return the reliability of each dimension, as the weighted sum of the scored questions.

    Scored by its categories' mean points, a question of weight w has the variance ``w² eta²``, and
    the sum has ``(sum of w eta²)²``. Equal weights give ``Q / (Q - 1) (1 - 1 / (Q eigenvalue))``.
    """
    weights = fit.burt.weights.of_question
    ratios = discrimination(fit).to_numpy()
    variance_of_items = weights**2 @ ratios
    variance_of_sum = (weights @ ratios) ** 2
    q = len(weights)
    return by_dimension(q / (q - 1) * (1 - variance_of_items / variance_of_sum), "alpha")


# What takes each question to be 1/Q of the whole


def indicator_inertias(fit: MCAFit) -> Array:
    """Return every eigenvalue on the scale of MCA, on which none is above 1."""
    return fit.spectrum / fit.burt.weights.profile_sum


def _corrected_inertias(spectrum: Array, q: int) -> pd.Series:
    """Return ``(Q / (Q - 1))² (eigenvalue - 1/Q)²``, for the eigenvalues above 1/Q.

    Unrelated questions give every eigenvalue 1/Q, from each one's cross-table with itself.
    """
    excess = spectrum[spectrum > 1 / q + ZERO] - 1 / q
    return by_dimension((q / (q - 1) * excess) ** 2, "adjusted inertia")


def modified_rates(data: MCAData, fit: MCAFit) -> pd.Series:
    """Return Benzécri's shares: the corrected inertias, as shares of their own sum."""
    data.require_free("Benzécri's correction")
    data.column_weights.require_equal("Benzécri's correction")
    inertias = _corrected_inertias(indicator_inertias(fit), data.n_questions)
    return (inertias / inertias.sum()).rename("modified rate")


def adjusted_inertia(data: MCAData, fit: MCAFit) -> pd.Series:
    """Return Greenacre's inertias."""
    data.require_complete("Greenacre's adjustment")
    data.column_weights.require_equal("Greenacre's adjustment")
    return _corrected_inertias(indicator_inertias(fit), data.n_questions)


def adjusted_shares(data: MCAData, fit: MCAFit) -> pd.Series:
    """Return Greenacre's shares, of the mean inertia between different questions."""
    inertias = adjusted_inertia(data, fit)
    q = data.n_questions
    of_burt_table = (indicator_inertias(fit) ** 2).sum()
    of_diagonal_blocks = fit.total_inertia / data.column_weights.profile_sum / q
    between_questions = q / (q - 1) * (of_burt_table - of_diagonal_blocks)
    return (inertias / between_questions).rename("adjusted share")
