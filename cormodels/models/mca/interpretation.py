"""Aids to reading an MCA: corrected shares, contributions, test values and distances."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...aliases import Array, Labels
from ...linalg import ZERO, reciprocal, residual
from ...phrasing import show, suggest
from ...results.cloud import check_pairs, distance_table
from ...results.dimensions import by_dimension, with_dimensions
from ...tables import Indicator
from ...tables.arguments import find_positions
from ...tables.rows import kept_rows
from ...validation import check_option
from .data import MCAData
from .fit import MCAFit
from .individuals import Scorer
from .inference import weighted_test_values

TRACY_WIDOM_QUANTILE = 3.27  # its upper 0.001 point, for real matrices


def _mean_points(survey: MCAData, fit: MCAFit) -> tuple[pd.DataFrame, Array]:
    """Return each category's mean of the standardized scores, and its share of the individuals."""
    clouds = fit.categories, fit.categories.supplementary
    means, ordinal = np.vstack([cloud.principal for cloud in clouds]), survey.categories.in_ordinal
    if ordinal.any():  # its categories lie on a line, and not at their mean points
        means[: len(fit.standard)] = fit.burt.place(
            fit.burt.active, fit.standard, np.sqrt(fit.values)
        )
    if survey.has_gaps:  # the scores are standardized under the masses, not over individuals
        kept_rows(
            survey.kept,
            'Use missing="single", or a frame in memory.',
            'Under missing="passive", this',
        )
        weights, scores = survey.sampling.weights_or_ones, Scorer.of(survey, fit).fitted().standard
        centre = np.average(scores, axis=0, weights=weights)
        variance = np.average((scores - centre) ** 2, axis=0, weights=weights)
        means = (means - centre) / np.sqrt(variance)
    shares = np.concatenate([cloud.mass for cloud in clouds]) * survey.burt.total
    index = clouds[0].mass.index.append(clouds[1].mass.index)
    return with_dimensions(means, index), shares / (survey.n_terms * survey.sampling.total_weight)


def discrimination(fit: MCAFit, q: int) -> pd.DataFrame:
    """Return each active question's correlation ratio with each axis."""
    return q * (fit.categories.contributions * fit.values).groupby(level="term", sort=False).sum()


def supplementary_discrimination(survey: MCAData, fit: MCAFit) -> pd.DataFrame:
    """Return the same for the supplementary variables."""
    means, shares = _mean_points(survey, fit)
    ratios = (means**2 * shares[:, None]).groupby(level="term", sort=False).sum()
    return ratios.iloc[survey.n_terms :]


def test_values(survey: MCAData, fit: MCAFit) -> pd.DataFrame:
    """Return each category's mean point, in standard errors of a group drawn at random."""
    means, shares = _mean_points(survey, fit)
    odds = shares * reciprocal(np.where(shares < 1 - ZERO, 1 - shares, 0))
    is_number = np.flatnonzero(survey.categories.is_number[survey.categories.active])
    odds[is_number] = shares[is_number]
    values = means * np.sqrt((survey.sampling.effective_n - 1) * odds)[:, None]
    supplementary = ~survey.categories.in_active_term
    if survey.sampled is not None and supplementary.any():  # their categories come last
        values.iloc[-supplementary.sum() :] = weighted_test_values(survey, fit)[supplementary]
    return values


def contributions(fit: MCAFit, by: str | Mapping[str, Iterable[str]]) -> pd.DataFrame:
    """Add the categories' contributions up by question or by heading."""
    table = fit.categories.contributions
    table["cloud"] = fit.categories.inertia.to_numpy() / fit.total_inertia
    by_term = table.groupby(level="term", sort=False).sum()
    if not isinstance(by, Mapping):
        check_option("by", by, ("term", "category"))
        return by_term if by == "term" else table
    heading_of: dict[str, str] = {}
    for heading, terms in by.items():
        for term in [terms] if isinstance(terms, str) else terms:
            if term not in by_term.index:
                raise ValueError(
                    f"{show(term)} is no active question. {suggest(term, by_term.index)}"
                )
            if heading_of.setdefault(term, heading) != heading:
                raise ValueError(f"{show(term)} is under two headings. Put it under one.")
    headings = pd.Index([heading_of.get(term, "(other)") for term in by_term.index], name="heading")
    sums = by_term.groupby(headings).sum()
    return sums.loc[[name for name in dict.fromkeys([*by, "(other)"]) if name in sums.index]]


def category_distances(fit: MCAFit) -> pd.DataFrame:
    """Return the root of ``(n_k + n_l - 2 n_kl) / (n_k n_l / n)``."""
    burt, index = fit.burt, fit.index[fit.burt.active]
    products = burt.u.widen(burt.u.widen(burt.standardized()).T) / np.sqrt(np.outer(burt.c, burt.c))
    squares = np.add.outer(products.diagonal(), products.diagonal()) - 2 * products
    return pd.DataFrame(np.sqrt(squares.clip(0)), index, index)


def individual_distances(survey: MCAData, fit: MCAFit, rows: Labels) -> pd.DataFrame:
    """Return the chi-square distances between the individuals' rows of the indicator matrix."""
    index = survey.rows.index
    chosen = np.arange(len(index)) if rows is None else find_positions(index, rows, "rows")
    check_pairs(len(chosen))
    burt, every = fit.burt, survey.valued
    table = burt.u.widen(np.eye(burt.u.column[-1] + 1)) / np.sqrt(burt.c)[:, None]
    some = Indicator(
        [codes[chosen] for codes in every.indicator.codes], every.indicator.sizes, largest_pack=1
    )
    valued = replace(every, indicator=some, numbers=every.numbers[chosen])
    points = valued.dot(np.vstack(survey.categories.scatter(table, survey.n_terms)))
    answered = np.broadcast_to(survey.answered, len(index))[chosen, None]
    return distance_table(points / answered, index[chosen])


def by_chance(survey: MCAData) -> float:
    """Return about the first eigenvalue that unrelated answers reach (Marchenko and Pastur)."""
    return float(
        (1 + np.sqrt(_n_free_columns(survey) / survey.sampling.effective_n)) ** 2 / survey.n_terms
    )


def beyond_chance(survey: MCAData) -> float:
    """Return the eigenvalue that unrelated answers exceed once in a thousand (Johnstone, 2001)."""
    root_n = np.sqrt(survey.sampling.effective_n)
    root_p = np.sqrt(max(_n_free_columns(survey), 1))
    spread = (root_n + root_p) * (1 / root_n + 1 / root_p) ** (1 / 3) / survey.sampling.effective_n
    return by_chance(survey) + float(TRACY_WIDOM_QUANTILE * spread / survey.n_terms)


def _n_free_columns(survey: MCAData) -> int:
    """Count the columns of the indicator table, less one for each question's margin."""
    return max(len(survey.burt.c) + len(survey.plan.summed) - survey.n_terms, 0)


def horseshoe(survey: MCAData, fit: MCAFit) -> float:
    """Return the share of the categories' second axis that is a parabola in their first."""
    free = ~survey.categories.is_restricted[survey.categories.active]
    if fit.n_dims < 2 or free.sum() < 8 or fit.values[0] < by_chance(survey):
        return 0.0
    root, (x, y) = np.sqrt(fit.burt.c[free]), fit.standard[free, :2].T
    left = residual(root * y, root[:, None] * np.vander(x, 3))
    return float((root * y) @ (root * y) - left @ left)


def cronbach_alpha(values: Array, q: int) -> pd.Series:
    """Return the reliability of each dimension."""
    return by_dimension(q / (q - 1) * (1 - 1 / (q * values)), "alpha")


def _excess(survey: MCAData, fit: MCAFit) -> pd.Series:
    """Return the squared excess of each eigenvalue above 1/Q."""
    q, spectrum = survey.n_terms, fit.spectrum
    excess = spectrum[spectrum > 1 / q + ZERO] - 1 / q
    return by_dimension((q / (q - 1) * excess) ** 2, "adjusted inertia")


def adjusted_inertia(survey: MCAData, fit: MCAFit) -> pd.Series:
    """Return Greenacre's inertias."""
    survey.require_complete("Greenacre's adjustment")
    return _excess(survey, fit)


def modified_rates(survey: MCAData, fit: MCAFit) -> pd.Series:
    """Return Benzécri's shares."""
    survey.require_free("Benzécri's correction")
    inertias = _excess(survey, fit)
    return (inertias / inertias.sum()).rename("modified rate")


def adjusted_shares(survey: MCAData, fit: MCAFit) -> pd.Series:
    """Return Greenacre's shares, of the mean inertia between different questions."""
    q = survey.n_terms
    between = q / (q - 1) * ((fit.spectrum**2).sum() - fit.total_inertia / q)
    return (adjusted_inertia(survey, fit) / between).rename("adjusted share")
