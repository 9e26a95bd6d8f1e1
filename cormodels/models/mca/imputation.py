"""Regularised iterative MCA, which fills the gaps of a survey and finds its axes in turn.

Each gap starts with the shares of its question's categories. Then the completed table is analysed,
the gaps are filled again from its first axes, and so on until nothing changes. Each axis is shrunk
by the share of its eigenvalue that noise could explain. Otherwise the fractions would copy the
noise, and so invent structure (Josse, Chavent, Liquet and Husson, 2012).

The paper moves each row one step in each round. Here `Imputer` moves it to where such steps would
end, which has the same solution and takes fewer rounds.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...aliases import Array
from ...exceptions import ConvergenceWarning
from ...limits import check_work
from ...linalg import ZERO
from ...notices import warn
from ...phrasing import listing, option, plural
from ...tables import IndicatorWithNumbers
from ...tables.imputed import ImputedIndicator
from ...tables.moments import Moments
from .als import Stopping
from .burt import Burt, BurtAxes
from .data import MCAData
from .fit import N_DIMS
from .imputer import Imputer

_USUAL_ROUNDS = 100  # a rough figure, only for refusing work that would take hours
_OPERATIONS_PER_COUNT = 10  # likewise


class Completion(NamedTuple):
    """Where the iteration ended."""

    imputer: Imputer
    rows: IndicatorWithNumbers  # as that imputer completes them
    burt: Burt  # of those rows
    converged: bool


def impute(data: MCAData, n_dims: int | None, stopping: Stopping) -> tuple[MCAData, bool]:
    """Return the data with their gaps filled on `n_dims` axes, and whether that converged."""
    n_dims = _checked_dimensions(n_dims, data)
    _warn_of_blank_rows(data)
    completion = complete(data, data.sampling.weights_or_ones, n_dims=n_dims, stopping=stopping)
    if not completion.converged:
        warn(
            "imputation-not-converged",
            f"The imputed values had not settled on {plural(n_dims, 'dimension')}, as when the "
            "last of them is no stronger than the next.",
            mend="Refit with a smaller " + N_DIMS + ", or a larger max_iter.",
            category=ConvergenceWarning,
        )
    return _with_completion(data, completion), completion.converged


def with_shares_in_gaps(data: MCAData) -> MCAData:
    """Fill each gap with its question's shares, which says nothing of who left it."""
    weights = data.sampling.weights_or_ones
    return _with_completion(data, complete(data, weights, n_dims=0, stopping=Stopping(0, 0.0)))


def _with_completion(data: MCAData, completion: Completion) -> MCAData:
    moments = None
    if data.rows.numbers is not None:
        weights = data.sampling.weights_or_ones
        moments = Moments.of(data.rows.numbers, completion.rows.indicator, weights)
    return replace(data, burt=completion.burt, imputer=completion.imputer, moments=moments)


def complete(
    data: MCAData,
    row_weights: Array,
    *,
    n_dims: int,
    stopping: Stopping,
    rows: IndicatorWithNumbers | None = None,
    start: Imputer | None = None,
) -> Completion:
    """Iterate until no entry of the Burt table moves by more than ``stopping.tol`` of the largest.

    A resample passes its own weights and standardized `rows`, and the fit's imputer as `start`.
    """
    rows = data.every_term_as_given if rows is None else rows
    gaps = data.gaps_of(rows)
    table_of_answers = rows.indicator.gram(row_weights)

    def completed_by(imputer: Imputer) -> Completion:
        completed = imputer.complete(rows, gaps)
        assert isinstance(completed.indicator, ImputedIndicator)
        table = table_of_answers + completed.indicator.gram_of_fractions(row_weights)
        burt = data.rebalanced(data.burt_of(table, completed.products(row_weights)))
        return Completion(imputer, completed, burt, converged=False)

    if start is None:
        start = Imputer.of_shares(table_of_answers.diagonal(), data.categories, data.n_questions)
    current = completed_by(start)
    rank = _rank(data)
    for _ in range(stopping.max_iter):
        axes = current.burt.solve(n_dims)
        shrinkage = _shrinkage(current.burt, axes, n_dims=n_dims, rank=rank)
        following = completed_by(Imputer.of(current.burt, axes, shrinkage, data.categories))
        if (following.burt.mass < 0).any():  # a rare category's fractions have run away
            break
        moves = np.abs(following.burt.proportions - current.burt.proportions)
        current = following
        if moves.max() <= stopping.tol * current.burt.proportions.max():
            return current._replace(converged=True)
    return current


def _shrinkage(burt: Burt, axes: BurtAxes, *, n_dims: int, rank: int) -> Array:
    """Return ``1 - noise / eigenvalue`` for the first axes, where noise is the others' mean."""
    kept = axes.eigenvalues[:n_dims]
    total_inertia = burt.active_mass @ burt.squared_distances()[burt.active]
    noise = (total_inertia - kept.sum()) / (rank - n_dims)
    return (1 - max(noise, ZERO) / kept).clip(min=0)


def _rank(data: MCAData) -> int:
    """Count the dimensions of the cloud. A question loses one, unless a category is excluded."""
    categories = data.categories
    n_with_exclusions = len(np.unique(categories.term[categories.excluded]))
    n_whole_questions = data.n_questions - data.n_linear - n_with_exclusions
    return min(len(data.burt.active) - n_whole_questions, data.sampling.n_rows - 1)


def _checked_dimensions(n_dims: int | None, data: MCAData) -> int:
    rank = _rank(data)
    if n_dims is None or n_dims >= rank:
        raise ValueError(
            option("missing", "impute") + " fills the gaps from the dimensions that are kept, and "
            f"needs the others to measure noise. These data have {rank:,}, so give "
            + N_DIMS
            + " as a smaller number."
        )
    n_levels = sum(data.categories.n_levels_by_term)
    n_pairs = (n_dims + 1) ** 2
    counts_in_round = (
        int(data.n_gaps_by_row.sum()) * (n_dims + 1) + len(data.rows) * n_pairs
    ) * data.n_questions
    operations = _OPERATIONS_PER_COUNT * counts_in_round + n_pairs * data.n_questions * n_levels**2
    check_work(
        _USUAL_ROUNDS * operations,
        f"Imputing these data on {plural(n_dims, 'dimension')}",
        "Keep fewer dimensions, or use " + option("missing", "passive") + ".",
    )
    return n_dims


def _warn_of_blank_rows(data: MCAData) -> None:
    is_blank = data.n_gaps_by_row == data.n_questions
    if is_blank.any():
        warn(
            "blank-rows-imputed",
            f"No question is answered in {plural(is_blank.sum(), 'row')}: "
            f"{listing(data.rows.index[is_blank], 3)}. Such a row gets the average answers, and "
            "lies at the centre of the map.",
            mend="If it should not count as an individual, drop it from the data before you fit.",
        )
