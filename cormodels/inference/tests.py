"""The tests that several models share, and their tables."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from ..labels import numbered
from ..linalg import root_of_gram
from ..report import number_text
from ..validation import check_alpha

LEVEL = 0.05  # the conventional level, for the tests that decide what is above chance
_ROUNDING = 1e-10  # a difference this small, between numbers near 1, is taken as none
_LARGEST_SIDE = 10_000  # of the matrix of the units' products, which then takes 800 MB


def coefficient_table(
    params: pd.Series, bse: pd.Series, df: float | Array, alpha: float
) -> pd.DataFrame:
    """Return coef, std err, t, p and the interval. Without a positive error, t is undefined."""
    check_alpha(alpha)
    estimates = params.to_numpy()
    errors = bse.to_numpy()
    df = np.where(df > 0, df, np.nan)
    t_values = estimates / np.where(errors > 0, errors, np.nan)
    half_widths = scipy.special.stdtrit(df, 1 - alpha / 2) * errors
    lower, upper = interval_names(alpha)
    columns = {
        "coef": estimates,
        "std err": errors,
        "t": t_values,
        "P>|t|": 2 * scipy.special.stdtr(df, -abs(t_values)),
        lower: estimates - half_widths,
        upper: estimates + half_widths,
    }
    return pd.DataFrame(columns, params.index)


def coefficient_formats(table: pd.DataFrame) -> dict[str, str]:
    """Print t, p and the interval of a `coefficient_table` as statsmodels does."""
    return dict.fromkeys(table.columns[2:], ".3f")


def interval_names(alpha: float) -> list[str]:
    """Head the two ends of an interval."""
    return [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]


class Test(NamedTuple):
    """An F test, or a chi-square test if it has no `df_denom`."""

    statistic: float
    df_num: float
    df_denom: float = np.nan

    @property
    def is_chi_square(self) -> bool:
        return bool(np.isnan(self.df_denom))

    @property
    def pvalue(self) -> float:
        if self.is_chi_square:
            return float(scipy.special.chdtrc(self.df_num, self.statistic))
        return float(scipy.special.fdtrc(self.df_num, self.df_denom, self.statistic))

    def heading(self) -> tuple[str, str]:
        """Name the statistic with its degrees of freedom, and give its value."""
        degrees = [_df_text(df) for df in (self.df_num, self.df_denom) if not np.isnan(df)]
        name = "F" if len(degrees) == 2 else "Chi-square"
        return f"{name} ({', '.join(degrees)})", number_text(self.statistic, ",.2f")


def _df_text(df: float) -> str:
    return f"{df:,.0f}" if df % 1 == 0 else f"{df:,.1f}"


def dimension_table(tests: Sequence[Test]) -> pd.DataFrame:
    """Tabulate the tests of the dimensions. Chi-square tests get no column ``df_denom``."""
    table = pd.DataFrame(tests, numbered(len(tests)), dtype=float)
    return table.dropna(axis=1, how="all").assign(pvalue=sequential(tests))


def sequential(tests: Sequence[Test]) -> Array:
    """Return p-values by which a dimension is above chance only if those before it are."""
    return np.maximum.accumulate([test.pvalue for test in tests])


def pillai(trace: float, p: int, q: int, df_resid: float) -> Test:
    """Test p columns against q by Pillai's trace V, the sum of their squared correlations.

    With s = min(p, q) and df_resid = n - 1 - p, the usual approximation is::

        F = V / (s - V) * df_denom / df_num,   df_num = p q,   df_denom = s (df_resid - q + s)
    """
    s = min(p, q)
    df_num = p * q
    df_denom = s * (df_resid - q + s)
    if not df_denom > 0:
        return Test(np.nan, df_num, max(df_denom, 0))
    unexplained = s - trace
    odds = trace / unexplained if unexplained > _ROUNDING else np.inf
    return Test(odds * df_denom / df_num, df_num, df_denom)


def rao_scott(
    influences: Iterable[Array],
    correlations: Array,
    *,
    ranks: tuple[int, int],
    n_units: float,
    n_tests: int,
    centred: bool = False,
) -> list[Test]:
    """Test, from each dimension on, that a matrix of covariances is zero.

    This is the second-order correction of Rao and Scott (1984). The sum of the squared covariances
    is referred to their variation between units. Unlike Wald's test it inverts no matrix, so it
    works with fewer units than there are covariances.

    Parameters
    ----------
    influences : iterable of ndarray, (units, height, width)
        What each independent unit adds to the matrix, some units at a time.
    correlations : ndarray
        The diagonal of the matrix. It is in its canonical axes, so the rest is zero.
    ranks : pair of int
        How many of its rows, and of its columns, are free to vary.
    n_units : float
        The number of independent units.
    n_tests : int
        The number of dimensions to test.
    centred : bool
        Whether the influences sum to zero. Otherwise they sum to the matrix.
    """
    stacked = _stack_compactly(influences)
    covariances = np.zeros(stacked.shape[1:])
    diagonal = np.arange(len(correlations))
    covariances[diagonal, diagonal] = correlations

    tests = []
    for k in range(n_tests):
        test = _test_covariances(
            covariances[k:, k:].ravel(),
            stacked[:, k:, k:].reshape(len(stacked), -1),
            n_free=(ranks[0] - k) * (ranks[1] - k),
            n_units=n_units,
            centred=centred,
        )
        tests.append(test)
    return tests


def rao_scott_of_vector(
    estimates: Array, deviations: Iterable[Array], *, n_free: int, df: int
) -> Test:
    """Test that some estimates are zero, given blocks A with a covariance of A'A on `df`."""
    stacked = _stack_compactly(as_of_simple_units(block, df) for block in deviations)
    return _test_covariances(estimates, stacked, n_free=n_free, n_units=df + 1, centred=True)


def as_of_simple_units(deviations: Array, df: int) -> Array:
    """Scale a design's deviations to stand for the centred influences of G = df + 1 units.

    Those have the same degrees of freedom, but their A'A lacks the factor G / (G - 1).
    """
    return deviations * np.sqrt(df / (df + 1))


def _test_covariances(t: Array, a: Array, *, n_free: int, n_units: float, centred: bool) -> Test:
    """Test that the vector t is zero, given the influence on it of each of G units, the rows of A.

    The covariance of t is V = A'A - tt' / G, or A'A if the influences are centred. Then::

        F = t't / tr(V) * (G - 1) / G

    has about d and d (G - 1) degrees of freedom, where d = tr(V)² / tr(V²) is Satterthwaite's.
    """
    # AA' and A'A have the same traces, so the smaller one will do.
    gram = a @ a.T if len(a) < len(t) else a.T @ a
    centring = 0 if centred else 1 / n_units
    sum_of_squares = t @ t
    trace = gram.trace() - centring * sum_of_squares
    if trace <= _ROUNDING * gram.trace():  # the units do not differ
        return Test(np.nan, 1, n_units - 1)

    trace_of_square = (gram**2).sum() - 2 * centring * ((a @ t) ** 2).sum()
    trace_of_square += (centring * sum_of_squares) ** 2
    satterthwaite = trace**2 / max(trace_of_square, trace**2 / n_free)  # so at most n_free
    df = _huynh_feldt(satterthwaite, n_free, n_units)
    statistic = sum_of_squares / trace * (n_units - 1) / n_units
    return Test(statistic, df, df * (n_units - 1))


def _huynh_feldt(df: float, n_free: int, n_units: float) -> float:
    """Raise degrees of freedom d to (G d - 2) / (G - 1 - d), as Huynh and Feldt (1976) do.

    With few units G, the estimated variances look more unequal than they are, so d is too small.
    """
    if df >= n_units - 1 - 1e-9:  # the divisor would be zero, but for rounding
        return float(n_free)
    raised = (n_units * df - 2) / (n_units - 1 - df)
    return float(np.clip(raised, 1, n_free))


def _stack_compactly(influences: Iterable[Array]) -> Array:
    """Stack the units' influences A. If they are many, return fewer rows with the same A'A."""
    blocks: list[Array] = []
    for block in influences:
        shape = block.shape[1:]
        n_cells = block[0].size
        blocks.append(block.reshape(len(block), n_cells))
        # A root has at most n_cells rows, so waiting for twice as many at least halves them.
        if sum(map(len, blocks)) > 2 * n_cells:
            blocks = [_root_of_products(np.vstack(blocks))]
        if min(sum(map(len, blocks)), n_cells) > _LARGEST_SIDE:
            raise ValueError(
                "The model is too large for a test that allows for respondents, sampling weights "
                "or clusters. Use fewer terms, or merge some of their levels."
            )
    return np.vstack(blocks).reshape(-1, *shape)


def _root_of_products(rows: Array) -> Array:
    if not rows.any():  # the root would have no rows at all
        return rows[:1]
    return root_of_gram(rows.T @ rows)
