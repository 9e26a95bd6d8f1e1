"""Aids to reading an MCA: contributions, descriptions of axes, distances and horseshoes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...aliases import Array
from ...common.dimensions import with_dimensions
from ...common.distances import check_pairs, distance_table
from ...common.lookup import find
from ...linalg import residual
from ...messages import check_option, show, suggest

if TYPE_CHECKING:
    from .model import MCA
    from .results import MCAResults


def has_gaps(model: MCA) -> bool:
    """Whether any missing answer is passive."""
    return any((levels < 0).any() for levels in model._categories.of_level)


def is_complete(model: MCA) -> bool:
    """Whether every individual has exactly one active category in every question."""
    return not (has_gaps(model) or model._categories.excluded.any())


def require_complete(model: MCA, what: str) -> None:
    """Refuse what rests on the diagonal blocks of a complete Burt table."""
    if not is_complete(model):
        raise ValueError(
            f"{what} corrects for each question's cross-table with itself, which exclude= and "
            'missing="passive" alter. Use modified_rates, or fit without those options.'
        )


def mean_points(fit: MCAResults) -> tuple[pd.DataFrame, Array]:
    """Return each category's mean of the standardized scores, and its share of the individuals."""
    model, clouds = fit.model, (fit.categories, fit.categories.supplementary)
    means = np.vstack([cloud.principal for cloud in clouds])
    if has_gaps(model):  # the scores are standardized under the masses, not over individuals
        weights, scores = model._rows.weights_or_ones, fit.individuals._standard
        centre = np.average(scores, axis=0, weights=weights)
        means = (means - centre) / np.sqrt(
            np.average((scores - centre) ** 2, axis=0, weights=weights)
        )
    mass = np.concatenate([cloud._mass for cloud in clouds])
    index = clouds[0]._index.append(clouds[1]._index)
    return with_dimensions(means, index), mass * model._burt.total / (
        model._n_terms * model._sample.total
    )


def contributions(fit: MCAResults, by: str | Mapping[str, Iterable[str]]) -> pd.DataFrame:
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


def describe_axis(fit: MCAResults, dim: int, threshold: float | None) -> pd.DataFrame:
    """Return the categories above a contribution, the negative side first."""
    coordinate, share = fit.categories.coordinates[dim], fit.categories.contributions[dim]
    side = np.where(coordinate < 0, "negative", "positive")
    table = pd.DataFrame({"side": side, "coordinate": coordinate, "contribution": share})
    table = table[share > ((1 - 1e-9) / len(share) if threshold is None else threshold)]
    return table.sort_values(["side", "contribution"], ascending=[True, False])


def category_distances(fit: MCAResults) -> pd.DataFrame:
    """Return the root of ``(n_k + n_l - 2 n_kl) / (n_k n_l / n)``."""
    burt, index = fit.model._burt, fit.categories._index
    products = burt.p[np.ix_(burt.active, burt.active)] / np.outer(burt.c, burt.c)
    squares = np.add.outer(products.diagonal(), products.diagonal()) - 2 * products
    return pd.DataFrame(np.sqrt(squares.clip(0)), index, index)


def individual_distances(fit: MCAResults, rows: Iterable[Hashable] | None) -> pd.DataFrame:
    """Return the chi-square distances between the individuals' rows of the indicator matrix."""
    model, index = fit.model, fit.model._rows.index
    chosen = np.arange(len(index)) if rows is None else find(index, rows, "rows")
    check_pairs(len(chosen))
    tables = model._categories.scatter(np.diag(model._burt.c**-0.5), model._n_terms)
    points = np.zeros((len(chosen), len(model._burt.c)))
    for table, codes in zip(tables, model._rows.codes, strict=False):
        points += table[codes[chosen]]
    return distance_table(
        points / np.broadcast_to(model._answered, len(index))[chosen, None], index[chosen]
    )


def horseshoe(fit: MCAResults) -> float:
    """Return the share of the categories' second axis that is a parabola in their first."""
    q, size = fit.model._n_terms, len(fit.categories)
    # Unrelated answers reach about this first eigenvalue by chance (Marchenko and Pastur).
    chance = (1 + np.sqrt(max(size - q, 0) / fit.model._sample.n)) ** 2 / q
    if fit.n_dims < 2 or size < 8 or fit._values[0] < chance:
        return 0.0
    root, (x, y) = np.sqrt(fit.categories._mass), fit.categories._standard[:, :2].T
    left = residual(root * y, root[:, None] * np.vander(x, 3))
    return float(1 - left @ left)
