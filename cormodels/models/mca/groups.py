"""Groups of individuals: their mean points and their spread."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array, PerRow
from ...formula import Coded, Variable, cross, encode
from ...limits import check_size
from ...linalg import reciprocal
from ...phrasing import show, suggest
from ...results.dimensions import Dims, with_dimensions
from ...results.replicates import ellipse_table, plane
from ...tables.arguments import aligned, is_name
from ...tables.limits import check_usable
from .data import MCAData


def _term_groups(survey: MCAData, name: str) -> Coded:
    """Return each individual's category of a term, with -1 for missing."""
    categories, names = survey.categories, [term.name for term in survey.terms]
    if name not in names:
        raise ValueError(
            f"{show(name)} is no term of the model. {suggest(name, names)} Make it "
            "supplementary, or pass its column itself."
        )
    if survey.terms[t := names.index(name)].linear:
        raise ValueError(
            f"{show(name)} is a number. Pass its bins, as in pd.qcut(data[{name!r}], 4)."
        )
    own = np.flatnonzero((categories.term == t) & ~categories.is_missing)
    labels = pd.Index([level for _, level in categories.index[own]])
    return Coded(
        Variable(name, labels),
        pd.Index(own).get_indexer(categories.of_level[t])[survey.rows.codes[t]],
    )


def per_individual(survey: MCAData, factor: Any, argument: str) -> pd.Series:
    """Return the values of the fit's individuals, from those of all the rows or of these alone."""
    rows = survey.rows
    given = survey.apart.index  # with the rows that were dropped or made supplementary
    is_whole = (
        factor.index.equals(given) if isinstance(factor, pd.Series) else len(factor) == len(given)
    )
    if is_whole and not isinstance(factor, dict):
        factor = pd.Series(factor, given).iloc[survey.apart.active].iloc[rows.used]
    return aligned(factor, rows.index, argument)


def values_of(survey: MCAData, hue: Any) -> pd.Series:
    """Return each individual's value of a variable of the model, or of one that is given."""
    if not is_name(hue):
        return per_individual(survey, hue, "hue")
    numbers = [term.name for term in survey.plan.summed + survey.plan.numeric]
    if str(hue) in numbers and survey.rows.numbers is not None:
        return pd.Series(survey.rows.numbers[:, numbers.index(str(hue))], name=str(hue))
    member, labels, _ = _members(survey, hue)
    return pd.Series(pd.Categorical.from_codes(member, labels), name=labels.name)


def _members(survey: MCAData, factor: Any) -> tuple[Array, pd.Index, list[str]]:
    """Return each individual's group, the groups' labels, and the names of what was crossed."""
    if isinstance(factor, list) and 0 < len(factor) < min(len(survey.rows), 5):
        factor = ":".join(map(str, factor))
    if is_name(factor):
        is_term = str(factor) in [term.name for term in survey.terms]
        names = [str(factor)] if is_term else [part.strip(" `") for part in str(factor).split(":")]
        coded = [_term_groups(survey, name) for name in names]
    else:
        given = [own for _, own in factor.items()] if isinstance(factor, pd.DataFrame) else [factor]
        columns = [per_individual(survey, own, "factor") for own in given]
        coded = [encode(column, str(column.name or "group")) for column in columns]
    levels, codes = cross(coded)
    seen, group = np.unique(codes, return_inverse=True)
    if not is_name(factor):
        check_usable({levels.name: len(seen)}, survey.sampling)
    return group, levels.labels[seen].rename(levels.name), [own.variable.name for own in coded]


@dataclass(frozen=True)
class Groups:
    """Each individual's group and mass, and their deviations from their group's mean point."""

    member: Array
    mass: Array
    sizes: pd.Series
    means: pd.DataFrame
    deviations: Array
    is_active: bool  # whether the factor is a question that shaped the axes
    frequencies: bool

    def average(self, values: Array) -> Array:
        return _average(self.member, self.mass, values)

    def compare(self) -> pd.DataFrame:
        """Test each pair of mean points on each axis, by Le Roux and Rouanet's homogeneity test."""
        check_size(
            "The groups form",
            math.comb(len(self.means), 2),
            "pairs",
            most=100_000,
            mend="Use fewer.",
        )
        means, n, (i, j) = (
            self.means.to_numpy(),
            self.sizes.to_numpy(),
            np.triu_indices(len(self.means), 1),
        )
        share = np.bincount(self.member, self.mass)
        variance = self.mass @ self.deviations**2 + share @ (means - share @ means) ** 2
        gap = means[j] - means[i]
        if self.frequencies:
            errors: Any = np.outer(1 / n[i] + 1 / n[j], variance * n.sum() / (n.sum() - 1))
        else:  # linearised, about the pair's common mean, since a small group hides its own spread
            own = (self.mass / share[self.member])[:, None]
            zero, first, second = (self.average(own * self.deviations**k) for k in range(3))
            pull = (share[j] / (share[i] + share[j]))[:, None]
            errors = sum(
                second[g] + 2 * off * first[g] + off**2 * zero[g]
                for g, off in ((i, -pull * gap), (j, (1 - pull) * gap))
            )
        z = gap * reciprocal(np.sqrt(errors))
        pvalues = 2 * scipy.special.ndtr(-np.abs(z)) * (np.nan if self.is_active else 1)
        columns = {"difference": gap, "scaled": gap / np.sqrt(variance), "z": z, "pvalue": pvalues}
        columns["pvalue_holm"] = _holm(pvalues)
        labels, k = self.means.index, means.shape[1]
        levels = [labels[i.repeat(k)], labels[j.repeat(k)], np.tile(self.means.columns, len(i))]
        index = pd.MultiIndex.from_arrays(levels, names=["first", "second", "dimension"])
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)

    def ellipses(self, dims: Dims, radius: Array | float) -> pd.DataFrame:
        chosen = plane(dims, self.means.shape[1])
        pair = self.deviations[:, [k - 1 for k in chosen]]
        covariances = np.stack([self.average(pair * own[:, None]) for own in pair.T], axis=1)
        return ellipse_table(self.means[chosen], covariances, radius)


def _holm(pvalues: Array) -> Array:
    """Adjust each column's p-values for their number, by Holm's steps."""
    order, adjusted = pvalues.argsort(axis=0), np.empty(pvalues.shape)
    steps = np.take_along_axis(pvalues, order, 0) * np.arange(len(order), 0, -1)[:, None]
    np.put_along_axis(adjusted, order, np.maximum.accumulate(steps).clip(max=1), 0)
    return adjusted


def _average(member: Array, mass: Array, values: Array) -> Array:
    sums = np.column_stack([np.bincount(member, mass * column) for column in values.T])
    return sums / np.bincount(member, mass)[:, None]


def split(survey: MCAData, points: Array, factor: PerRow) -> Groups:
    """Split the individuals' points by a term of the survey, or by any variable."""
    (member, labels, names), weights = _members(survey, factor), survey.sampling.weights_or_ones
    sizes: Array = np.bincount(member, weights)
    if survey.sampling.has_sampling_weights:
        sizes = sizes**2 / np.bincount(member, weights**2)
    elif survey.sampling.has_whole_weights:
        sizes = sizes.astype(int)
    mass, means = weights / weights.sum(), _average(member, weights, points)
    labelled = pd.Series(sizes, labels, name="size"), with_dimensions(means, labels)
    factors = [factor for term in survey.plan.terms for factor in term.factors]
    active = {str(name) for factor in factors for name in (factor.name, *factor.columns)}
    active |= {"cluster"} - {term.name for term in survey.terms}  # which come from the axes
    is_active = any(active.intersection([name, *name.split(":")]) for name in names)
    return Groups(
        member, mass, *labelled, points - means[member], is_active, survey.sampling.has_frequencies
    )
