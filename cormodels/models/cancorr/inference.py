"""Tests that canonical correlations are zero.

Throughout, p and q are the ranks of the two sets, and n is the number of observations. The F
approximations are those of R's ``summary.manova``. They assume independent rows that weigh alike,
so under sampling weights, PSUs or strata, Rao and Scott's test takes the place of each.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...inference.regression import rao_scott_by_design
from ...inference.tests import Test, rao_scott
from ...labels import numbered
from ...limits import check_size, check_work
from ...linalg import outer
from .columns import block_size, row_blocks
from .data import SetRows
from .fit import CanCorrFit, Variates
from .sums import MOST_COLUMNS

# An unexplained share under this is rounding error, and its F is infinite. Our judgement: that
# allows for some hundreds of rounding errors.
_NOTHING_UNEXPLAINED = 1e-13


class CorrelationTests(NamedTuple):
    """The tables of tests. Each has the columns Num DF, Den DF, F Value and Pr > F.

    Attributes
    ----------
    sequential : DataFrame
        For each dimension, the test that its correlation and all later ones are zero.
    overall : DataFrame
        For each of four statistics, the test that all the correlations are zero.
    """

    sequential: pd.DataFrame
    overall: pd.DataFrame


def test_correlations(solution: CanCorrFit, rows: SetRows | None) -> CorrelationTests:
    """Test the correlations. Sampling weights without the `rows` count by Kish's effective n."""
    sampling = solution.sampling
    if rows is None or sampling.is_simple:
        n = sampling.effective_n
        tests = _normal_theory_tests(solution, n)
    else:
        n = sampling.nobs
        tests = _normal_theory_tests(solution, n)
        _replace_f_tests(tests, _rao_scott_tests(solution, rows))

    if solution.total_rank >= n:  # the sets must then share a direction, whatever the data
        for table in tests:
            table[["F Value", "Pr > F"]] = np.nan
    return tests


# Independent rows that weigh alike


def _normal_theory_tests(solution: CanCorrFit, n: float) -> CorrelationTests:
    """Make both tables from Wilks's lambda, the product of 1 - ρ² from each dimension on."""
    rho = solution.rho
    p = solution.x.rank
    q = solution.y.rank
    wilks = np.cumprod((1 - rho**2)[::-1])[::-1]
    # It is the same for every dimension: only the ranks fall as earlier pairs are set aside.
    multiplier = n - 1 - (p + q + 1) / 2

    wilks_tests = []
    sequential = []
    for k, correlation in enumerate(rho):
        f_test = _rao_f_test(wilks[k], p=p - k, q=q - k, multiplier=multiplier)
        wilks_tests.append(f_test)
        sequential.append(
            {"Canonical Correlation": correlation, "Wilks' lambda": wilks[k], **f_test}
        )

    overall = {"Wilks' lambda": {"Value": wilks[0], **wilks_tests[0]}}
    overall |= _trace_and_root_tests(rho**2, p=p, q=q, n=n)
    return CorrelationTests(
        sequential=pd.DataFrame(sequential, numbered(len(rho))),
        overall=pd.DataFrame(list(overall.values()), list(overall)),
    )


def _rao_f_test(wilks: float, *, p: int, q: int, multiplier: float) -> dict[str, float]:
    """Refer Wilks's lambda Λ to F, by the approximation of Rao (1951).

    With t = √((p²q² - 4) / (p² + q² - 5)), the share left unexplained is Λ^(1/t). The degrees of
    freedom are pq and ``multiplier * t - pq / 2 + 1``.
    """
    denominator = p**2 + q**2 - 5
    t = np.sqrt((p**2 * q**2 - 4) / denominator) if denominator > 0 else 1.0
    unexplained = wilks ** (1 / t)
    return _f_test(
        1 - unexplained, unexplained, df_num=p * q, df_denom=multiplier * t - p * q / 2 + 1
    )


def _trace_and_root_tests(
    squared_rho: Array, *, p: int, q: int, n: float
) -> dict[str, dict[str, float]]:
    """Return Pillai's, Hotelling and Lawley's, and Roy's statistics, each with its F test.

    The first is the sum of ρ². The others are the sum and the largest of the roots ρ² / (1 - ρ²).
    """
    smaller_rank = min(p, q)
    larger_rank = max(p, q)
    spare_df = n - p - q - 2
    is_imperfect = squared_rho < 1 - _NOTHING_UNEXPLAINED
    infinite_roots = np.full(len(squared_rho), np.inf)
    roots = np.divide(squared_rho, 1 - squared_rho, out=infinite_roots, where=is_imperfect)

    pillai = squared_rho.sum()
    pillai_df = smaller_rank * (spare_df + smaller_rank + 1)
    pillai_test = _f_test(pillai, smaller_rank - pillai, df_num=p * q, df_denom=pillai_df)

    hotelling = roots.sum()
    hotelling_df = smaller_rank * spare_df + 2
    hotelling_test = _f_test(hotelling, smaller_rank, df_num=p * q, df_denom=hotelling_df)

    roy = roots[0]
    roy_test = _f_test(roy, 1, df_num=larger_rank, df_denom=n - 1 - larger_rank)
    return {
        "Pillai's trace": {"Value": pillai, **pillai_test},
        "Hotelling-Lawley trace": {"Value": hotelling, **hotelling_test},
        "Roy's greatest root": {"Value": roy, **roy_test},
    }


def _f_test(
    explained: float, unexplained: float, *, df_num: float, df_denom: float
) -> dict[str, float]:
    """Return the F test of a ratio, which is undefined without residual degrees of freedom."""
    ratio = explained / unexplained if unexplained > _NOTHING_UNEXPLAINED else np.inf
    f_value = ratio * df_denom / df_num if df_denom > 0 else np.nan
    pvalue = scipy.special.fdtrc(df_num, df_denom, f_value)
    return {"Num DF": df_num, "Den DF": df_denom, "F Value": f_value, "Pr > F": pvalue}


# Sampling weights, and complex samples


def _replace_f_tests(tables: CorrelationTests, by_dimension: Sequence[Test]) -> None:
    """Write other tests into the tables. Each overall statistic gets that of dimension 1."""
    columns = ["F Value", "Num DF", "Den DF", "Pr > F"]
    cells = [[test.statistic, test.df_num, test.df_denom, test.pvalue] for test in by_dimension]
    tables.sequential[columns] = cells
    tables.overall[columns] = [cells[0] for _ in tables.overall.index]


def _rao_scott_tests(solution: CanCorrFit, rows: SetRows) -> list[Test]:
    """Test from each dimension on, by how the PSUs differ, or else the weighted rows."""
    sampling = solution.sampling
    p = solution.x.rank
    q = solution.y.rank
    request = f"Testing {p:,} columns against {q:,} under sampling weights"
    mend = "Combine some levels of the categorical variables, or use fewer variables."
    check_work(sampling.n_rows * p * q * min(p * q, sampling.n_rows), request, mend)
    # The test writes out a basis of each set, however large a factor the fit could take.
    check_size(f"{request} needs", p + q, "variates", most=MOST_COLUMNS, mend=mend)
    by_unit = sampling.sum_by_unit(_shares_of_covariances(solution, rows))
    matrices = (block.reshape(-1, p, q) for block in by_unit)
    rho = solution.rho
    if sampling.is_complex:
        return rao_scott_by_design(matrices, rho, ranks=(p, q), df=sampling.df, n_tests=len(rho))
    return rao_scott(matrices, rho, ranks=(p, q), n_units=sampling.n_units, n_tests=len(rho))


def _shares_of_covariances(solution: CanCorrFit, rows: SetRows) -> Iterator[Array]:
    """Yield what each row adds to the covariances of the x variates with the y variates.

    That is w u v' / Σw. It comes in blocks of shape (n_rows, p * q).
    """
    sampling = solution.sampling
    row_weights = sampling.weights_or_ones
    n_covariances = solution.x.rank * solution.y.rank
    block_rows = block_size(n_covariances)

    x_basis = _complete_basis(solution.x, sampling.effective_n)
    y_basis = _complete_basis(solution.y, sampling.effective_n)
    x_blocks = rows.x.products(solution.x.means, x_basis, block_rows)
    y_blocks = rows.y.products(solution.y.means, y_basis, block_rows)
    positions = row_blocks(len(rows.x), block_rows)
    for block, u, v in zip(positions, x_blocks, y_blocks, strict=True):
        weighted_u = u * row_weights[block, None] / sampling.total_weight
        yield outer(weighted_u, v).reshape(-1, n_covariances)


def _complete_basis(variates: Variates, n: float) -> Array:
    """Return a set's weights, followed by those of the variates that have no partner.

    Together they span the set, and are uncorrelated with a variance of 1 (divisor n).
    """
    covariances = variates.root.transposed_times(variates.root @ variates.weights)
    paired = variates.whitener.transposed_times(covariances)  # (rank, n_dims)
    rotation, _ = np.linalg.qr(paired, mode="complete")
    n_dims = paired.shape[1]
    unpaired_weights = variates.whitener @ rotation[:, n_dims:]
    return np.hstack([variates.weights, unpaired_weights]) * np.sqrt(n / (n - 1))
