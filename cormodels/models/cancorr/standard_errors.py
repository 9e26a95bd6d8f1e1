"""The standard errors of the raw weights.

*Conditional* errors are Stata's. They take the other set's variate as known, so that the weights
are those of a regression, divided by ρ. The *delta* method also counts the error of that variate,
and how sampling mixes dimensions whose correlations are close. Each has two forms::

                 from the sums alone         from each row's influence
    conditional  Stata's formula             under sampling weights, PSUs or strata
    delta        as if variates were normal  whenever the rows were kept

In the equations, u_k is the variate of dimension k in the set whose errors are wanted, and a_k its
weights. v_k and b_k are those of the other set, and S is the first set's covariance matrix.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...aliases import Array
from ...limits import MOST_NUMBERS, check_size, check_work
from ...phrasing import plural
from .columns import SetColumns
from .data import SetRows
from .fit import PERFECT_SQUARED_CORRELATION, CanCorrFit, Variates
from .short_rows import Influences, ShortRows

# Squared correlations this close are tied. The weights of a tied dimension are not unique, so they
# have no error by the delta method. Our judgement: a smaller gap has lost half of its digits.
_TIED = 1e-8
# A rough guess, only for refusing work that would take hours: the operations that a pass over the
# rows takes for each row, column and dimension.
_OPERATIONS_PER_CELL = 100


class WeightErrors(NamedTuple):
    """The standard errors of each set's raw weights, of shape (n_columns, n_dims)."""

    x: Array
    y: Array


def weight_errors(
    solution: CanCorrFit, rows: SetRows | None, *, cov_type: str, n_dims: int
) -> WeightErrors:
    """Return the errors of the first `n_dims` dimensions, in the form that the data allow."""
    if cov_type == "conditional" and (rows is None or solution.sampling.is_simple):
        return WeightErrors(
            x=_stata_errors(solution, solution.x)[:, :n_dims],
            y=_stata_errors(solution, solution.y)[:, :n_dims],
        )
    if rows is None:
        return WeightErrors(
            x=_normal_theory_errors(solution, solution.x, n_dims),
            y=_normal_theory_errors(solution, solution.y, n_dims),
        )

    sampling = solution.sampling
    x = _FittedSet(rows.x, solution.x, ShortRows(rows.x, solution.x, sampling))
    y = _FittedSet(rows.y, solution.y, ShortRows(rows.y, solution.y, sampling))
    n_columns = len(solution.x.names) + len(solution.y.names)
    check_work(
        _OPERATIONS_PER_CELL * len(rows.x) * (x.form.width + y.form.width) * n_dims,
        f"Finding these errors for {n_columns:,} columns on {plural(n_dims, 'dimension')}",
        "Read them for dimension 1 in the summary, or combine some levels of the categorical "
        "variables.",
    )
    if sampling.first_stage is not None and sampling.first_stage.psus is not None:
        n_totals = sampling.first_stage.psus.n_groups * n_columns
        request = f"The PSUs' totals for the errors of {n_columns:,} columns would hold"
        check_size(
            request,
            n_totals,
            "numbers",
            most=MOST_NUMBERS,
            mend="Combine some levels of the categorical variables.",
        )
    return WeightErrors(
        x=_linearised_errors(solution, x, other=y, cov_type=cov_type, n_dims=n_dims),
        y=_linearised_errors(solution, y, other=x, cov_type=cov_type, n_dims=n_dims),
    )


def _small_sample_factor(solution: CanCorrFit, cov_type: str) -> float:
    """Return n over the residual degrees of freedom, or NaN if there are none."""
    n = solution.sampling.nobs
    df = n - 1
    if cov_type != "conditional":
        df -= solution.total_rank
    return n / df if df > 0 else np.nan


def _inverse_gaps(rho: Array, k: int) -> Array:
    """Return 1 / (ρ_k² - ρ_j²), which says how easily sampling mixes dimension j into k.

    It is 0 for k itself, and NaN at a tie. An entry after the last dimension stands for all the
    variates that have no partner, whose ρ is 0.
    """
    gaps = rho[k] ** 2 - np.append(rho, 0) ** 2
    gaps[k] = np.inf
    return 1 / np.where(np.abs(gaps) > _TIED, gaps, np.nan)


# From the sums alone


def _stata_errors(solution: CanCorrFit, variates: Variates) -> Array:
    """Return the roots of the diagonal of ``S⁻¹ (1 - ρ²) / (ρ² (n - 1 - rank))``."""
    squared_rho = solution.rho**2
    unexplained = np.where(squared_rho > PERFECT_SQUARED_CORRELATION, 0, 1 - squared_rho)
    df = solution.sampling.effective_n - 1 - variates.rank
    if df <= 0:
        df = np.nan
    return np.sqrt(np.outer(variates.inverse_diagonal, unexplained / squared_rho / df))


def _normal_theory_errors(solution: CanCorrFit, variates: Variates, n_dims: int) -> Array:
    """Return the delta method's errors, if the variates were normal (Anderson, 1999).

    n Var(a_k) = a_k² / 2 + Σ a_j² (1 - ρ_k²) (ρ_k² + ρ_j² - 2 ρ_k² ρ_j²) / (ρ_k² - ρ_j²)²,

    summed over the set's other variates j, whether they have a partner or not.
    """
    rho = solution.rho
    squared_rho = np.append(rho, 0) ** 2
    squared_weights = variates.weights**2
    if variates.rank > len(rho):
        # Over all variates, the squared weights sum to the diagonal of S⁻¹. Those without a partner
        # share a ρ of 0, so only their sum is needed.
        unpaired = variates.inverse_diagonal - squared_weights.sum(axis=1)
        squared_weights = np.column_stack([squared_weights, unpaired])

    by_dimension = []
    for k in range(n_dims):
        spread = squared_rho[k] + squared_rho - 2 * squared_rho[k] * squared_rho
        mixing = (1 - squared_rho[k]) * spread * _inverse_gaps(rho, k) ** 2
        mixing[k] = 1 / 2  # from scaling the variate to a variance of 1
        by_dimension.append(squared_weights @ mixing[: squared_weights.shape[1]])
    variances = np.column_stack(by_dimension).clip(min=0)
    factor = _small_sample_factor(solution, "delta")
    return np.sqrt(factor * variances / solution.sampling.effective_n)


# From each row's influence


class _FittedSet(NamedTuple):
    """One set's rows, with its side of the solution and the form of its influences."""

    columns: SetColumns
    variates: Variates
    form: ShortRows


def _linearised_errors(
    solution: CanCorrFit, this: _FittedSet, *, other: _FittedSet, cov_type: str, n_dims: int
) -> Array:
    """Return the sandwich errors of one set's weights. Each dimension takes a pass over rows."""
    sampling = solution.sampling
    influences_on = _conditional_influences if cov_type == "conditional" else _delta_influences
    variances = []
    for k in range(n_dims):
        squares = this.form.variances(influences_on(solution, this, other=other, k=k))
        variances.append(squares / sampling.total_weight**2)
    factor = _small_sample_factor(solution, cov_type)
    if sampling.is_complex:  # whose squares hold the n / (n - 1) of each stratum already
        factor *= (sampling.nobs - 1) / sampling.nobs
    return np.sqrt(factor * np.column_stack(variances))


def _conditional_influences(
    solution: CanCorrFit, this: _FittedSet, *, other: _FittedSet, k: int
) -> Iterator[Influences]:
    """Yield each row's influence on a_k if v_k is known, in blocks of short rows.

    For a centred row x it is that of a regression, divided by ρ_k: ``S⁻¹ x (v_k - ρ_k u_k) / ρ_k``.
    """
    rho_k = solution.rho[k]
    this_mixing = this.form.inverse / rho_k**2
    no_mixing = other.variates.weights[:, :0]

    block_rows = this.form.block_rows
    this_blocks = _variate_and_mixed(solution, this, k=k, mixing=this_mixing, block_rows=block_rows)
    other_blocks = _variate_and_mixed(solution, other, k=k, mixing=no_mixing, block_rows=block_rows)
    for (u_k, mixed_u), (v_k, _) in zip(this_blocks, other_blocks, strict=True):
        residual = rho_k * (v_k - rho_k * u_k)
        own_scale = _to_divisor_n(solution) * residual / rho_k**2
        yield Influences(residual * mixed_u, own_scale)


def _delta_influences(
    solution: CanCorrFit, this: _FittedSet, *, other: _FittedSet, k: int
) -> Iterator[Influences]:
    """Yield each row's influence on a_k by the delta method, in blocks of short rows.

    A row rescales a_k by (1 - u_k²) / 2, and mixes each other a_j into it by

        (ρ_k (v_k - ρ_k u_k) u_j + ρ_j (u_k - ρ_k v_k) v_j) / (ρ_k² - ρ_j²).

    The u_j and v_j are linear in the row. So the sum over j needs only the row's product with one
    matrix for each set: Σ a_j a_j' / (ρ_k² - ρ_j²) for this one, and Σ ρ_j b_j a_j' / (ρ_k² - ρ_j²)
    for the other.
    """
    rho = solution.rho
    a = this.variates.weights
    b = other.variates.weights
    inverse_gaps = _inverse_gaps(rho, k)
    short_a = this.form.shorten(a)
    this_mixing = (a * inverse_gaps[:-1]) @ short_a.T
    other_mixing = (b * rho * inverse_gaps[:-1]) @ short_a.T
    unpaired_gap = 0.0
    if this.variates.rank > len(rho):
        # Over all variates a_j a_j' sums to S⁻¹, so those without a partner have what is left.
        unpaired_gap = inverse_gaps[-1]
        this_mixing += unpaired_gap * (this.form.inverse - a @ short_a.T)

    block_rows = this.form.block_rows
    this_blocks = _variate_and_mixed(solution, this, k=k, mixing=this_mixing, block_rows=block_rows)
    other_blocks = _variate_and_mixed(
        solution, other, k=k, mixing=other_mixing, block_rows=block_rows
    )
    for (u_k, mixed_u), (v_k, mixed_v) in zip(this_blocks, other_blocks, strict=True):
        residual = rho[k] * (v_k - rho[k] * u_k)
        influence = residual * mixed_u
        influence += (u_k - rho[k] * v_k) * mixed_v + (1 - u_k**2) / 2 * short_a[:, k]
        own_scale = _to_divisor_n(solution) * residual * unpaired_gap
        yield Influences(influence, own_scale)


def _variate_and_mixed(
    solution: CanCorrFit, fitted: _FittedSet, *, k: int, mixing: Array, block_rows: int
) -> Iterator[tuple[Array, Array]]:
    """Yield blocks of a set's variate k, as a column, and of its centred rows times `mixing`."""
    weights = _to_divisor_n(solution) * np.column_stack([fitted.variates.weights[:, k], mixing])
    for products in fitted.columns.products(fitted.variates.means, weights, block_rows):
        yield products[:, :1], products[:, 1:]


def _to_divisor_n(solution: CanCorrFit) -> float:
    """Return what gives the variates a mean square of 1, as the influences need."""
    n = solution.sampling.effective_n
    return np.sqrt(n / (n - 1))
