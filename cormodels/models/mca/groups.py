"""Groups of individuals: who is in which, their mean points and their spread."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array, PerRow
from ...formula import Coded, Variable, cross, encode
from ...inference.domains import Domains
from ...limits import check_size
from ...linalg import reciprocal
from ...phrasing import show, suggest
from ...results.dimensions import Dims, chosen_plane, with_dimensions
from ...results.replicates import ellipse_table
from ...tables.arguments import aligned, is_name
from ...tables.limits import check_usable
from .data import MCAData
from .derived import DerivedGroups, GroupOrigin, warn_of_derived

# The numbers here are our judgement.
_MOST_PAIRS = 100_000  # nobody reads a longer table
_MOST_CROSSED_NAMES = 4  # a longer list is taken for a value for each row


# Reading a variable that the user names or gives


def per_individual(data: MCAData, values: Any, argument: str) -> pd.Series:
    """Return the values of the fit's individuals, from those of all the rows or of these alone."""
    rows = data.rows
    given_index = data.given.index  # with the rows that were dropped or made supplementary
    if isinstance(values, pd.Series):
        covers_all_rows = values.index.equals(given_index)
    else:
        covers_all_rows = len(values) == len(given_index) and not isinstance(values, dict)
    if covers_all_rows:
        values = pd.Series(values, given_index).iloc[data.given.active].iloc[rows.used]
    return aligned(values, rows.index, argument)


def values_of(data: MCAData, hue: Any) -> pd.Series:
    """Return each individual's value of a variable of the model, or of one that is given."""
    if not is_name(hue):
        return per_individual(data, hue, "hue")
    name = str(hue)
    number_names = [term.name for term in data.plan.summed + data.plan.numeric]
    if name in number_names and data.rows.numbers is not None:
        return pd.Series(data.rows.numbers[:, number_names.index(name)], name=name)
    membership = _membership(data, hue)
    groups = pd.Categorical.from_codes(membership.group, membership.labels)
    return pd.Series(groups, name=membership.labels.name)


class _Membership(NamedTuple):
    group: Array  # (individuals,), numbered from 0
    labels: pd.Index  # (groups,)
    variables: list[Coded]  # that were crossed to make them


def _membership(data: MCAData, factor: Any) -> _Membership:
    """Cross the terms that `factor` names, or the variables that it holds."""
    if isinstance(factor, list) and _lists_names(factor, n_rows=len(data.rows)):
        factor = ":".join(map(str, factor))
    if is_name(factor):
        variables = _named_variables(data, str(factor))
    else:
        variables = _given_variables(data, factor)

    levels, codes = cross(variables)
    occurring, group = np.unique(codes, return_inverse=True)
    if not is_name(factor):  # a term of the model has been checked already
        check_usable({levels.name: len(occurring)}, data.sampling)
    return _Membership(
        group=group,
        labels=levels.labels[occurring].rename(levels.name),
        variables=variables,
    )


def _lists_names(items: list[Any], *, n_rows: int) -> bool:
    return 0 < len(items) <= _MOST_CROSSED_NAMES and len(items) < n_rows


def _named_variables(data: MCAData, text: str) -> list[Coded]:
    """Read the name of a term, or several names as in ``"sex:age"``."""
    if text in [term.name for term in data.terms]:
        return [_categories_of_term(data, text)]
    return [_categories_of_term(data, part.strip(" `")) for part in text.split(":")]


def _given_variables(data: MCAData, factor: Any) -> list[Coded]:
    given = [factor]
    if isinstance(factor, pd.DataFrame):
        given = [column for _, column in factor.items()]
    columns = [per_individual(data, values, "factor") for values in given]
    return [encode(column, str(column.name or "group")) for column in columns]


def _categories_of_term(data: MCAData, name: str) -> Coded:
    """Return each individual's category of a term, with -1 for missing."""
    names = [term.name for term in data.terms]
    if name not in names:
        raise ValueError(
            f"{show(name)} is not in the model. {suggest(name, names)} To use another column of "
            f"your data, pass the column itself, as in data[{show(name)}]."
        )
    t = names.index(name)
    if data.terms[t].linear:
        raise ValueError(
            f"{show(name)} is a number, and groups need categories. Cut it into bands, as in "
            f"pd.qcut(data[{name!r}], 4)."
        )

    categories = data.categories
    answers = np.flatnonzero((categories.term == t) & ~categories.is_missing)
    labels = pd.Index([level for _, level in categories.index[answers]])
    answer_of_level = pd.Index(answers).get_indexer(categories.of_level[t])
    return Coded(Variable(name, labels), answer_of_level[data.rows.codes[t]])


# The groups in the cloud


@dataclass(frozen=True, kw_only=True)
class Groups:
    """The individuals of a cloud, split into groups.

    Attributes
    ----------
    member : ndarray of int, (individuals,)
        Each individual's group.
    mass : ndarray, (individuals,)
        Their weights, which add up to 1.
    sizes : Series
        Each group's number of observations, or effective number under sampling weights alone.
    means : DataFrame
        The mean points, as groups by dimensions.
    deviations : ndarray, (individuals, dimensions)
        Each individual's point, less the mean point of their group.
    is_active : bool
        Whether the factor shaped the axes, or follows from them.
    has_frequencies : bool
        Whether the weights count individuals, as they do if there are none.
    domains : Domains or None
        The groups within the strata and PSUs, if the sample has any.
    """

    member: Array
    mass: Array
    sizes: pd.Series
    means: pd.DataFrame
    deviations: Array
    is_active: bool
    has_frequencies: bool
    domains: Domains | None

    @property
    def shares(self) -> Array:
        """Each group's share of the individuals."""
        return np.bincount(self.member, self.mass)

    @property
    def points(self) -> Array:
        """The individuals' coordinates."""
        return self.deviations + self.means.to_numpy()[self.member]

    @property
    def between_variance(self) -> Array:
        """Each axis's variance between the mean points."""
        shares = self.shares
        means = self.means.to_numpy()
        return shares @ (means - shares @ means) ** 2

    def average(self, values: Array) -> Array:
        """Return each group's weighted mean of some columns."""
        return _average(self.member, self.mass, values)

    def compare(self) -> pd.DataFrame:
        """Test each pair of mean points on each axis, by Le Roux and Rouanet's homogeneity test."""
        n_groups, n_dims = self.means.shape
        n_pairs = math.comb(n_groups, 2)
        check_size(
            "The groups form",
            n_pairs,
            "pairs",
            most=_MOST_PAIRS,
            mend="Combine some of the groups.",
        )
        first, second = np.triu_indices(n_groups, 1)

        means = self.means.to_numpy()
        differences = means[second] - means[first]
        axis_variance = self.mass @ self.deviations**2 + self.between_variance
        if self.domains is not None:
            statistics = _t_tests(self.domains, self.points, first, second)
        else:
            if self.has_frequencies:
                variances = self._variances_at_random(first, second, axis_variance)
            else:
                variances = self._linearised_variances(first, second, differences)
            statistics = {"z": differences * reciprocal(np.sqrt(variances))}
        pvalues = 2 * scipy.special.ndtr(-np.abs(statistics["z"]))
        if self.is_active:  # the axes were chosen to tell such groups apart
            pvalues[:] = np.nan

        columns = {
            "difference": differences,
            "scaled": differences / np.sqrt(axis_variance),
            **statistics,
            "pvalue": pvalues,
            "pvalue_holm": _holm(pvalues),
        }
        labels = self.means.index
        levels = [
            labels[first.repeat(n_dims)],
            labels[second.repeat(n_dims)],
            np.tile(self.means.columns, n_pairs),
        ]
        index = pd.MultiIndex.from_arrays(levels, names=["first", "second", "dimension"])
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)

    def _variances_at_random(self, first: Array, second: Array, axis_variance: Array) -> Array:
        """Return the variance of the gap between two groups drawn at random from the cloud."""
        sizes = self.sizes.to_numpy()
        unbiased = axis_variance * sizes.sum() / (sizes.sum() - 1)
        return np.outer(1 / sizes[first] + 1 / sizes[second], unbiased)

    def _linearised_variances(self, first: Array, second: Array, differences: Array) -> Array:
        """Return the variance of each gap under sampling weights.

        A mean has the variance ``sum(v² (d + offset)²)``, for shares v of its group and deviations
        d. The offset moves these to the pair's common mean, since a small group hides its spread.
        """
        shares = self.shares
        share_of_group = (self.mass / shares[self.member])[:, None]
        # `average` multiplies by that share once more.
        sum_v2 = self.average(share_of_group)
        sum_v2_d = self.average(share_of_group * self.deviations)
        sum_v2_d2 = self.average(share_of_group * self.deviations**2)

        def variance_of_mean(group: Array, offset: Array) -> Array:
            return sum_v2_d2[group] + 2 * offset * sum_v2_d[group] + offset**2 * sum_v2[group]

        share_of_second = (shares[second] / (shares[first] + shares[second]))[:, None]
        of_first = variance_of_mean(first, -share_of_second * differences)
        of_second = variance_of_mean(second, (1 - share_of_second) * differences)
        return of_first + of_second

    def ellipses(self, dims: Dims, radius: Array | float) -> pd.DataFrame:
        """Return each group's ellipse, with half-axes of `radius` standard deviations."""
        chosen = chosen_plane(dims, self.means.shape[1])
        deviations = self.deviations[:, [dim - 1 for dim in chosen]]
        rows = [self.average(deviations * column[:, None]) for column in deviations.T]
        covariances = np.stack(rows, axis=1)
        return ellipse_table(self.means[chosen], covariances, radius)

    def confidence_ellipses(self, dims: Dims, alpha: float) -> pd.DataFrame:
        """Return Hotelling's ellipse of each group's mean point; NaN if the group is too small."""
        if self.domains is None:
            df_denom = (self.sizes - 2).where(self.sizes > 2).to_numpy(dtype=float)
            quantile = scipy.special.fdtri(2, df_denom, 1 - alpha)
            return self.ellipses(dims, np.sqrt(2 * quantile / df_denom))

        chosen = chosen_plane(dims, self.means.shape[1])
        covariances = self.domains.covariances_on_plane(self.points[:, [dim - 1 for dim in chosen]])
        df = np.where(self.domains.own_df > 1, self.domains.own_df, np.nan)
        quantile = scipy.special.fdtri(2, df - 1, 1 - alpha)
        return ellipse_table(self.means[chosen], covariances, np.sqrt(2 * quantile * df / (df - 1)))


def _t_tests(domains: Domains, points: Array, first: Array, second: Array) -> dict[str, Array]:
    """Return t for each pair and axis, its degrees of freedom, and the z of the same p-value."""
    by_axis = [domains.compare(axis, first, second) for axis in points.T]
    t, df = np.stack(by_axis, axis=-1)
    z = -np.sign(t) * scipy.special.ndtri(scipy.special.stdtr(df, -np.abs(t)))
    return {"t": t, "df": df, "z": z}


def _holm(pvalues: Array) -> Array:
    """Adjust each column's p-values for their number, by Holm's steps."""
    order = pvalues.argsort(axis=0)
    ascending = np.take_along_axis(pvalues, order, axis=0)
    n_remaining = np.arange(len(pvalues), 0, -1)[:, None]
    stepped = np.maximum.accumulate(ascending * n_remaining).clip(max=1)
    adjusted = np.empty(pvalues.shape)
    np.put_along_axis(adjusted, order, stepped, axis=0)
    return adjusted


def _average(member: Array, mass: Array, values: Array) -> Array:
    sums = np.column_stack([np.bincount(member, mass * column) for column in values.T])
    return sums / np.bincount(member, mass)[:, None]


def split(data: MCAData, points: Array, factor: PerRow, derived: DerivedGroups) -> Groups:
    """Split the individuals' points by a term of the survey, or by any variable."""
    member, labels, variables = _membership(data, factor)
    weights = data.sampling.weights_or_ones
    sizes: Array = np.bincount(member, weights)
    domains = None
    if data.sampling.is_complex:
        domains = Domains(data.sampling, member, len(labels))
        sizes = np.bincount(member, data.sampling.repetitions).round().astype(int)
    elif data.sampling.has_sampling_weights:
        sizes = sizes**2 / np.bincount(member, weights**2)  # Kish's effective number
    elif data.sampling.has_whole_weights:
        sizes = sizes.astype(int)

    means = _average(member, weights, points)
    return Groups(
        member=member,
        mass=weights / weights.sum(),
        sizes=pd.Series(sizes, labels, name="size"),
        means=with_dimensions(means, labels),
        deviations=points - means[member],
        is_active=_is_tied_to_axes(data, variables, derived),
        has_frequencies=data.sampling.has_frequencies,
        domains=domains,
    )


def _is_tied_to_axes(data: MCAData, variables: list[Coded], derived: DerivedGroups) -> bool:
    """Whether any of some variables is part of an active term, or was cut from the axes."""
    active_names = set()
    for term in data.plan.terms:
        for factor in term.factors:
            active_names.add(str(factor.name))
            active_names.update(map(str, factor.columns))
    for variable, _ in variables:
        if active_names.intersection([variable.name, *variable.name.split(":")]):
            return True

    origins = {}
    for variable, codes in variables:
        # A crossed term was judged by its parts, since its own cells may overlap.
        if ":" in variable.name and variable.name in derived.origins:
            origins[variable.name] = derived.origins[variable.name]
        else:
            origins[variable.name] = derived.origin_of(codes, name=variable.name)

    # Sharp borders and the name of `Clusters.labels` leave no doubt, and nothing to tell the user.
    has_clusters = origins.pop("cluster", GroupOrigin.OUTSIDE) is not GroupOrigin.OUTSIDE
    warn_of_derived(origins)
    return has_clusters or GroupOrigin.AXES in origins.values()
