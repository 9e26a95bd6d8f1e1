"""Tests that canonical correlations are zero."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...inference.tests import Test
from ...labels import numbered


def _f_test(explained: float, unexplained: float, df1: float, df2: float) -> dict[str, float]:
    """Return the F test of a ratio, which is undefined without residual degrees of freedom."""
    f = explained / unexplained if unexplained > 1e-13 else np.inf
    f = f * df2 / df1 if df2 > 0 else np.nan
    return {"Num DF": df1, "Den DF": df2, "F Value": f, "Pr > F": scipy.special.fdtrc(df1, df2, f)}


def _rao(wilks: float, p: int, q: int, w: float) -> dict[str, float]:
    t = np.sqrt((p**2 * q**2 - 4) / (p**2 + q**2 - 5)) if p**2 + q**2 > 5 else 1.0
    return _f_test(1 - wilks ** (1 / t), wilks ** (1 / t), p * q, w * t - p * q / 2 + 1)


class Tests(NamedTuple):
    """The tests from each dimension on, and the four tests of all dimensions together."""

    sequential: pd.DataFrame
    overall: pd.DataFrame


def test_correlations(rho: Array, p: int, q: int, n: float, weighted: Sequence[Test] = ()) -> Tests:
    """Test the correlations between sets of ranks p and q, or set `weighted` tests beside them."""
    r2 = rho**2
    wilks, w = np.cumprod((1 - r2)[::-1])[::-1], n - 1 - (p + q + 1) / 2
    sequential = [
        {"Canonical Correlation": r, "Wilks' lambda": wilks[k]} | _rao(wilks[k], p - k, q - k, w)
        for k, r in enumerate(rho)
    ]
    s, larger, spare = min(p, q), max(p, q), n - p - q - 2
    roots = np.divide(r2, 1 - r2, out=np.full(len(r2), np.inf), where=r2 < 1 - 1e-13)
    pillai, hotelling = r2.sum(), roots.sum()
    tests = {
        "Wilks' lambda": (wilks[0], _rao(wilks[0], p, q, w)),
        "Pillai's trace": (pillai, _f_test(pillai, s - pillai, p * q, s * (spare + s + 1))),
        "Hotelling-Lawley trace": (hotelling, _f_test(hotelling, s, p * q, s * spare + 2)),
        "Roy's greatest root": (roots[0], _f_test(roots[0], 1, larger, n - 1 - larger)),
    }
    overall = pd.DataFrame([{"Value": value} | f for value, f in tests.values()], list(tests))
    found = Tests(pd.DataFrame(sequential, numbered(len(r2))), overall)
    if weighted:
        columns, rows = (
            ["F Value", "Num DF", "Den DF", "Pr > F"],
            [[*t, t.pvalue] for t in weighted],
        )
        found.sequential[columns], found.overall[columns] = rows, rows[:1] * len(tests)
    for table in found if p + q >= n else ():  # the sets must then share a direction
        table[["F Value", "Pr > F"]] = np.nan
    return found
