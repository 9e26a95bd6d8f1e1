"""What some choice tasks can estimate, and how precisely.

One respondent's information is ``M = sum X'(diag(q) - qq')X`` over the tasks of a version, where X
is a task's model matrix and q holds its chances under the prior. With several versions it is their
mean. The coefficients are laid out and coded by `partworths`, as those of the fit will be.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import Levels
from ...limits import check_size
from ...linalg import independent_columns, reciprocal, start_vectors
from ...partworths.attributes import Attributes
from ...partworths.basis import uncorrelated_basis
from ...partworths.coding import recoded
from ...partworths.counted import CountedTerms
from ...partworths.estimates import Estimates
from ...phrasing import option
from ..assessment import split_by_attribute
from ..efficiency import d_efficiency, model_matrix
from .prior import PriorArgument, prior_utilities

# Our judgement: a few dense copies of the model matrix are made, and each then takes 400 MB.
_MOST_NUMBERS = 50_000_000


class ShownTasks(NamedTuple):
    """Where each product of a design is shown. Tasks and versions are numbered from 0."""

    task: Array  # through all the versions
    version: Array
    has_none: bool
    lacking: dict[str, Array] | None = None  # by attribute, the products that it does not apply to

    def having(self, attribute: str) -> Array:
        """Mark the products that an attribute applies to."""
        if self.lacking is None or attribute not in self.lacking:
            return np.ones(len(self.task), bool)
        return ~self.lacking[attribute]

    @property
    def n_tasks(self) -> int:
        return int(self.task.max()) + 1

    @property
    def n_versions(self) -> int:
        return int(self.version.max()) + 1

    @property
    def version_of_task(self) -> Array:
        _, first_rows = np.unique(self.task, return_index=True)
        return self.version[first_rows]


@dataclass(frozen=True, kw_only=True)
class TaskAssessment:
    """The precision that some tasks promise.

    Attributes
    ----------
    shown : ShownTasks
        The task and the version of each product.
    counted : CountedTerms
        The terms, and each product's levels.
    estimates : Estimates
        The covariance of the part-worths from one respondent. Their values are all 0.
    n_parameters : int
        The columns of the effects-coded model matrix, with that of "none".
    d_error : float
        ``det(inv(M)) ** (1 / n_parameters)``.
    version_d_errors : ndarray, (versions,)
        The same for each version alone.
    chances : ndarray, (products,)
        Each product's chance in its task, under the prior.
    has_prior : bool
        Whether any utilities are expected to differ.
    """

    shown: ShownTasks
    counted: CountedTerms
    estimates: Estimates
    n_parameters: int
    d_error: float
    version_d_errors: Array
    chances: Array
    has_prior: bool


def check_matrix_size(n_products: int, n_coefficients: int) -> None:
    """Refuse a design whose model matrix would be too large."""
    mend = "Use fewer versions, or fewer levels."
    n_numbers = n_products * n_coefficients
    check_size("The model matrix would hold", n_numbers, "numbers", most=_MOST_NUMBERS, mend=mend)


def assess_tasks(counted: CountedTerms, shown: ShownTasks, prior: PriorArgument) -> TaskAssessment:
    """Judge the tasks, under the utilities that are expected."""
    attributes = Attributes(counted.terms, counted.levels)
    # With fewer products than coefficients, the information is the larger matrix.
    check_matrix_size(max(len(shown.task), attributes.width), attributes.width)
    products = attributes.of_codes(counted.codes, pd.RangeIndex(len(shown.task)))
    utilities = prior_utilities(prior, attributes, products, has_none=shown.has_none)
    against_none = utilities.products - utilities.none
    chances = _chances(against_none, shown)

    estimates = _estimates(attributes, products.matrix(attributes.width).toarray(), shown, chances)
    effects = _effects_coded(counted)
    if not estimates.confounded:
        effects = _without_empty_cells(effects)
    if not shown.has_none:
        effects = effects[:, 1:]  # the intercept cancels from every chance
    roots, task_of_root = _roots(effects, shown, chances)
    version_of_root = shown.version_of_task[task_of_root]
    by_version = [_d_error(roots[version_of_root == v]) for v in range(shown.n_versions)]
    d_error = _d_error(roots / np.sqrt(shown.n_versions))

    return TaskAssessment(
        shown=shown,
        counted=counted,
        estimates=estimates,
        n_parameters=effects.shape[1],
        d_error=d_error,
        version_d_errors=np.array(by_version),
        chances=chances,
        has_prior=bool(against_none.any()),
    )


def _chances(against_none: Array, shown: ShownTasks) -> Array:
    """Return each product's chance. The range of the prior was checked, so exp cannot overflow."""
    odds = np.exp(against_none)
    totals = np.bincount(shown.task, odds)
    if shown.has_none:
        totals += 1
    return odds / totals[shown.task]


def _roots(x: Array, shown: ShownTasks, chances: Array) -> tuple[Array, Array]:
    """Return Z such that Z'Z is the information of all the tasks, and the task of each row."""
    task = shown.task
    if shown.has_none:  # it is an alternative whose row is all zeros
        chances_of_none = (1 - np.bincount(task, chances)).clip(min=0)
        x = np.vstack([x, np.zeros((shown.n_tasks, x.shape[1]))])
        chances = np.concatenate([chances, chances_of_none])
        task = np.concatenate([task, np.arange(shown.n_tasks)])

    # Taken from a row of its own task, a column that is constant there becomes exactly 0.
    _, first_rows = np.unique(task, return_index=True)
    differences = x - x[first_rows[task]]
    means = np.zeros((shown.n_tasks, x.shape[1]))
    np.add.at(means, task, chances[:, None] * differences)
    return np.sqrt(chances)[:, None] * (differences - means[task]), task


def _estimates(attributes: Attributes, x: Array, shown: ShownTasks, chances: Array) -> Estimates:
    """Return the covariance of the sum-coded part-worths, and which of them are confounded."""
    roots, _ = _roots(x, shown, chances)
    information = roots.T @ roots / shown.n_versions
    squares = chances @ x**2 / shown.n_versions
    if not information.any():
        raise ValueError(
            "No attribute varies within a task, so choices can estimate nothing. Check that "
            + option("task")
            + " names the column that a task's alternatives share."
        )

    # These parameters are uncorrelated with a variance of 1, so no inverse is left to take.
    to_coefficients = uncorrelated_basis(attributes, information, squares).coefficients
    to_part_worths = recoded(attributes, to_coefficients)
    # Of an arbitrary change in the coefficients, what no task could notice is not identified.
    arbitrary = start_vectors(attributes.width)[:, 0] * reciprocal(np.sqrt(squares))
    drift = arbitrary - to_coefficients @ (to_coefficients.T @ information @ arbitrary)
    estimates = Estimates(
        attributes=attributes,
        values=np.zeros(attributes.width),
        covariance=to_part_worths @ to_part_worths.T,
        df=math.inf,
        drift=recoded(attributes, drift),
        probe=to_part_worths @ start_vectors(to_part_worths.shape[1])[:, 0],
    )
    return estimates.with_exact_zeros()


def _effects_coded(counted: CountedTerms) -> Array:
    """Return the model matrix in which D-errors are stated, with the intercept first."""
    levels, codes, terms = split_by_attribute(counted.levels, counted.codes)
    return model_matrix(codes, [_effects(attribute) for attribute in levels], terms)


def _without_empty_cells(x: Array) -> Array:
    """Drop a column for each empty cell of an interaction, as the fit drops a parameter."""
    triangle = np.asarray(np.linalg.qr(x, mode="r"))  # the same dependencies, in fewer rows
    return x[:, independent_columns(triangle).kept]


def _effects(attribute: Levels) -> Array:
    """Code the last level as -1 in every column. A linear attribute keeps its own unit."""
    if attribute.linear is None:
        n_columns = len(attribute) - 1
        return np.vstack([np.eye(n_columns), -np.ones(n_columns)])
    values = attribute.numbers(attribute.linear.name)
    # Centring changes no determinant, and keeps a number apart from its square.
    powers = np.vander(values - values.mean(), attribute.linear.degree + 1, increasing=True)
    return powers[:, 1:]


def _d_error(roots: Array) -> float:
    """Return ``det(inv(Z'Z)) ** (1 / p)``, which is infinite if Z'Z is singular."""
    mean_squares = (roots**2).mean(axis=0)
    if len(roots) < roots.shape[1] or not mean_squares.all():
        return math.inf
    # The columns are scaled first, so that being singular does not depend on a price's unit.
    efficiency = d_efficiency(roots / np.sqrt(mean_squares))
    if efficiency == 0:
        return math.inf
    scale = np.exp(np.log(mean_squares).mean())
    return float(1 / (len(roots) * scale * efficiency))
