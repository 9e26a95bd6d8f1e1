"""Groups of individuals: their mean points and their spread."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Array, PerRow
from ...common.dimensions import Dims, with_dimensions
from ...common.replicates import ellipse_table, plane
from ...formula import MISSING, cross, encode
from ...messages import show, suggest
from ...tables.limits import check_usable
from ...tables.sample import aligned, is_name
from .survey import Survey


def _members(survey: Survey, factor: Any) -> tuple[Array, pd.Index]:
    """Return each individual's group, and the groups' labels."""
    rows, terms, categories = survey.rows, survey.terms, survey.categories
    if is_name(factor):
        names, factor = [term.name for term in terms], str(factor)
        if factor not in names:
            raise ValueError(
                f"{show(factor)} is no term of the model. {suggest(factor, names)} Make it "
                "supplementary, or pass its column itself."
            )
        t = names.index(factor)
        category = categories.of_level[t]
        is_gap = (category < 0) | categories.is_missing[category]
        category = np.where(is_gap, len(categories.index), category)
        seen, group = np.unique(category, return_inverse=True)
        labels = [*categories.index.get_level_values("level"), MISSING]
        return group[rows.codes[t]], pd.Index([labels[k] for k in seen], name=factor)
    given = survey.apart.index  # with the rows that were dropped or made supplementary
    is_whole = (
        factor.index.equals(given) if isinstance(factor, pd.Series) else len(factor) == len(given)
    )
    if is_whole and not isinstance(factor, dict):
        factor = pd.Series(factor, given).iloc[survey.apart.active].iloc[rows.used]
    column = aligned(factor, rows.index, "factor")
    levels, codes = cross([encode(column, str(column.name or "group"))])
    seen, group = np.unique(codes, return_inverse=True)
    check_usable({levels.name: len(seen)}, survey.sample)
    return group, levels.labels[seen].rename(levels.name)


@dataclass(frozen=True)
class Groups:
    """Each individual's group and mass, and their deviations from their group's mean point."""

    member: Array
    mass: Array
    sizes: pd.Series
    means: pd.DataFrame
    deviations: Array
    is_active: bool  # whether the factor is a question that shaped the axes

    def average(self, values: Array) -> Array:
        return _average(self.member, self.mass, values)

    def ellipses(self, dims: Dims, radius: Array | float) -> pd.DataFrame:
        chosen = plane(dims, self.means.shape[1])
        pair = self.deviations[:, [k - 1 for k in chosen]]
        covariances = np.stack([self.average(pair * own[:, None]) for own in pair.T], axis=1)
        return ellipse_table(self.means[chosen], covariances, radius)


def _average(member: Array, mass: Array, values: Array) -> Array:
    sums = np.column_stack([np.bincount(member, mass * column) for column in values.T])
    return sums / np.bincount(member, mass)[:, None]


def split(survey: Survey, points: Array, factor: PerRow) -> Groups:
    """Split the individuals' points by a term of the survey, or by any variable."""
    (member, labels), weights = _members(survey, factor), survey.rows.weights_or_ones
    sizes: Array = np.bincount(member, weights)
    if not survey.sample.frequencies:
        sizes = sizes**2 / np.bincount(member, weights**2)
    elif survey.sample.whole:
        sizes = sizes.astype(int)
    mass, means = weights / weights.sum(), _average(member, weights, points)
    labelled = pd.Series(sizes, labels, name="size"), with_dimensions(means, labels)
    is_active = labels.name in [term.name for term in survey.terms[: survey.n_terms]]
    return Groups(member, mass, *labelled, points - means[member], is_active)
