"""Tests that canonical correlations are zero."""

from __future__ import annotations

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...common.dimensions import numbered
from ...common.results import Results
from ...report import Document, Table

_FORMATS = {"Num DF": ".0f", "Den DF": ",.1f", "F Value": ".3f", "Pr > F": ".3f"}
ASSUMPTION = (
    "The F tests assume that one set is multivariate normal given the other. Roy's F is an upper "
    "bound, so its p-value is too small."
)


def _f_test(explained: float, unexplained: float, df1: float, df2: float) -> dict[str, float]:
    """Return the F test of a ratio, which is undefined without residual degrees of freedom."""
    f = (
        np.nan
        if df2 <= 0
        else explained / unexplained * df2 / df1
        if unexplained > 1e-13
        else np.inf
    )
    return {"Num DF": df1, "Den DF": df2, "F Value": f, "Pr > F": scipy.special.fdtrc(df1, df2, f)}


def _rao(wilks: float, p: int, q: int, w: float) -> dict[str, float]:
    t = np.sqrt((p**2 * q**2 - 4) / (p**2 + q**2 - 5)) if p**2 + q**2 > 5 else 1.0
    return _f_test(1 - wilks ** (1 / t), wilks ** (1 / t), p * q, w * t - p * q / 2 + 1)


class CorrTest(Results):
    """Tests that canonical correlations are zero. Print it to see them.

    Attributes
    ----------
    stats : DataFrame
        For each dimension, Rao's F test that its correlation and all later ones are zero.
    stats_mv : DataFrame
        Wilks's, Pillai's, Hotelling and Lawley's and Roy's tests that all are zero, with the F
        approximations of R's ``summary.manova``.
    """

    def __init__(self, correlations: Array, p: int, q: int, n: float) -> None:
        r2 = correlations**2
        wilks, w = np.cumprod((1 - r2)[::-1])[::-1], n - 1 - (p + q + 1) / 2
        sequential = [
            {"Canonical Correlation": r, "Wilks' lambda": wilks[k]}
            | _rao(wilks[k], p - k, q - k, w)
            for k, r in enumerate(correlations)
        ]
        self.stats = pd.DataFrame(sequential, numbered(len(r2)))

        s, larger, spare = min(p, q), max(p, q), n - p - q - 2
        roots = np.divide(r2, 1 - r2, out=np.full(len(r2), np.inf), where=r2 < 1 - 1e-13)
        pillai, hotelling = r2.sum(), roots.sum()
        tests = {
            "Wilks' lambda": (wilks[0], _rao(wilks[0], p, q, w)),
            "Pillai's trace": (pillai, _f_test(pillai, s - pillai, p * q, s * (spare + s + 1))),
            "Hotelling-Lawley trace": (hotelling, _f_test(hotelling, s, p * q, s * spare + 2)),
            "Roy's greatest root": (roots[0], _f_test(roots[0], 1, larger, n - 1 - larger)),
        }
        self.stats_mv = pd.DataFrame(
            [{"Value": value} | test for value, test in tests.values()], list(tests)
        )

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _tables(self) -> list[Table]:
        sequential = self.stats.drop(columns="Canonical Correlation")
        return [
            Table("Tests of all correlations", self.stats_mv, _FORMATS),
            Table("Sequential tests (this dimension and all later ones)", sequential, _FORMATS),
        ]

    def _document(self) -> Document:
        header = [("Dimensions", str(len(self.stats)))]
        return Document("Tests of Canonical Correlations", header, self._tables(), [ASSUMPTION])
