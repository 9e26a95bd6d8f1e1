"""The tests and intervals that several models share."""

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

LEVEL = 0.05  # of the tests that decide what is above chance
_MOST_SQUARED = 10_000  # the side of the largest matrix that is formed for degrees of freedom


def coefficient_formats(table: pd.DataFrame) -> dict[str, str]:
    """Print t, p and the interval of a `coefficient_table` as statsmodels does."""
    return dict.fromkeys(table.columns[2:], ".3f")


def interval_names(alpha: float) -> list[str]:
    """Head the two ends of an interval."""
    return [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]


def coefficient_table(
    params: pd.Series, bse: pd.Series, df: float | Array, alpha: float
) -> pd.DataFrame:
    """Return coef, std err, t, p and the interval. Without a positive error, t is undefined."""
    check_alpha(alpha)
    coef, se = params.to_numpy(), bse.to_numpy()
    t = coef / np.where(se > 0, se, np.nan)
    df = np.where(df > 0, df, np.nan)
    half = scipy.special.stdtrit(df, 1 - alpha / 2) * se
    columns = {"coef": coef, "std err": se, "t": t, "P>|t|": 2 * scipy.special.stdtr(df, -abs(t))}
    columns |= dict(zip(interval_names(alpha), (coef - half, coef + half), strict=True))
    return pd.DataFrame(columns, params.index)


class Test(NamedTuple):
    """An F test, or a chi-square test if it has no `df_denom`."""

    statistic: float
    df_num: float
    df_denom: float = np.nan

    @property
    def pvalue(self) -> float:
        if np.isnan(self.df_denom):
            return float(scipy.special.chdtrc(self.df_num, self.statistic))
        return float(scipy.special.fdtrc(self.df_num, self.df_denom, self.statistic))

    def critical(self, alpha: float) -> float:
        """Return the statistic whose p-value is `alpha`."""
        if np.isnan(self.df_denom):
            return float(scipy.special.chdtri(self.df_num, alpha))
        return float(scipy.special.fdtri(self.df_num, self.df_denom, 1 - alpha))

    def heading(self) -> tuple[str, str]:
        """Name the statistic with its degrees of freedom, and give its value."""
        given = [df for df in self[1:] if not np.isnan(df)]
        df = ", ".join(f"{df:,.0f}" if df % 1 == 0 else f"{df:,.1f}" for df in given)
        name = "F" if len(given) > 1 else "Chi-square"
        return f"{name} ({df})", number_text(self.statistic, ",.2f")


def dimension_table(tests: Sequence[Test]) -> pd.DataFrame:
    """Tabulate the tests of the dimensions."""
    table = pd.DataFrame(tests, numbered(len(tests)), dtype=float).dropna(axis=1, how="all")
    return table.assign(pvalue=sequential(tests))


def sequential(tests: Sequence[Test]) -> Array:
    """Return p-values by which a dimension is above chance only if those before it are."""
    return np.maximum.accumulate([test.pvalue for test in tests])


def pillai(trace: float, p: int, q: int, spare: float) -> Test:
    """Test p columns against q by their summed squared correlations; `spare` is n - 1 - p."""
    s, df_denom = min(p, q), min(p, q) * (spare - q + min(p, q))
    odds = trace / (s - trace) if s - trace > 1e-10 else np.inf
    return Test(odds * df_denom / (p * q) if df_denom > 0 else np.nan, p * q, max(df_denom, 0))


def rao_scott(
    parts: Iterable[Array],
    values: Array,
    ranks: tuple[int, int],
    n_units: float,
    n_tests: int,
    *,
    centred: bool = False,
) -> list[Test]:
    """Test, from each dimension on, that a matrix of covariances is zero, as Rao and Scott do.

    The matrix is in its canonical axes, where it is diagonal with these `values`. `parts` yields
    what some independent units add to it, along the first axis. The squared values are referred
    to the variation of the parts, which needs no more units than there are covariances.
    """
    root, shape = _root_of_squares(parts)
    tests = []
    for k in range(n_tests):
        total = np.zeros(shape)
        total[np.arange(len(values)), np.arange(len(values))] = values
        total, own = total[k:, k:].ravel(), root[:, k:, k:].reshape(len(root), -1)
        gram = own @ own.T if len(own) < len(total) else own.T @ own
        mean = 0 if centred else 1 / n_units  # takes the units' mean out of their squares
        trace = gram.trace() - mean * total @ total
        squares = (gram**2).sum() - 2 * mean * ((own @ total) ** 2).sum()
        squares += (mean * total @ total) ** 2
        most = (ranks[0] - k) * (ranks[1] - k)
        if trace <= 1e-10 * gram.trace():  # the units do not differ
            tests.append(Test(np.nan, 1, n_units - 1))
            continue
        # Few units make the covariances look more alike than they are, and so d too small.
        d = trace**2 / max(squares, trace**2 / most)
        df = (
            most
            if d >= n_units - 1 - 1e-9
            else np.clip((n_units * d - 2) / (n_units - 1 - d), 1, most)
        )
        f = total @ total / trace * (n_units - 1) / n_units
        tests.append(Test(f, float(df), float(df) * (n_units - 1)))
    return tests


def _root_of_squares(parts: Iterable[Array]) -> tuple[Array, tuple[int, ...]]:
    """Stack the parts, or if they are many, as few as have the same sums of products."""
    kept: list[Array] = []
    for part in parts:
        shape, size = part.shape[1:], part[0].size
        kept.append(part.reshape(len(part), size))
        if sum(map(len, kept)) > 2 * size:
            stacked = np.vstack(kept)
            kept = [root_of_gram(stacked.T @ stacked)] if stacked.any() else [stacked[:1]]
        if min(sum(map(len, kept)), size) > _MOST_SQUARED:
            raise ValueError("The model is too large for a test by its units. Use fewer levels.")
    return np.vstack(kept).reshape(-1, *shape), shape
