"""From the covariances of two sets to their canonical pairs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...aliases import Array
from ...inference.sampling import SamplingDesign
from ...labels import numbered
from ...linalg import canonical_pairs, orientation, reciprocal
from ...phrasing import listing, plural


@dataclass(frozen=True)
class Covariances:
    """Both sets' means, and a matrix R such that R'R is their covariance matrix (divisor n)."""

    root: Array
    means: Array
    x_names: pd.Index
    y_names: pd.Index


@dataclass(frozen=True)
class Variates:
    """One set's side of the solution. `columns` is a root of its covariances (divisor n - 1)."""

    names: pd.Index
    columns: Array
    means: Array
    weights: Array
    kept: Array  # the columns that those before them do not explain
    inverse: Array  # a root of the inverse of their covariances

    @property
    def rank(self) -> int:
        return len(self.kept)

    @property
    def standardized(self) -> Array:
        return self.weights * np.linalg.norm(self.columns, axis=0)[:, None]

    @property
    def loadings(self) -> Array:
        lengths = np.linalg.norm(self.columns, axis=0)[:, None]
        return self.columns.T @ (self.columns @ self.weights) * reciprocal(lengths)

    def without_dropped(self) -> Variates:
        k = self.kept
        parts = self.names[k], self.columns[:, k], self.means[k], self.weights[k]
        return Variates(*parts, np.arange(len(k)), self.inverse[k])


@dataclass(frozen=True)
class CanCorrFit:
    """The canonical correlations, and the variates of each set."""

    rho: Array
    x: Variates
    y: Variates
    sampling: SamplingDesign

    def errors(self, own: Variates) -> Array:
        """Return Stata's standard errors of one set's weights."""
        r2, spare = self.rho**2, self.sampling.effective_n - 1 - own.rank
        variance = np.where(r2 > 1 - 1e-12, 0, 1 - r2) / r2 / (spare if spare > 0 else np.nan)
        return np.sqrt(np.outer((own.inverse**2).sum(axis=1), variance))

    def redundancy(self) -> pd.DataFrame:
        shares = {}
        for side, own in (("x", self.x), ("y", self.y)):
            shares[f"{side} variance"] = (own.loadings**2).mean(axis=0)
            shares[f"{side} redundancy"] = shares[f"{side} variance"] * self.rho**2
        return pd.DataFrame(shares, numbered(len(self.rho)))

    def collinear(self) -> list[str]:
        """Say which columns were dropped."""
        return [
            f"In the {side} set, {listing(own.names.delete(own.kept))} is constant or a "
            "combination of the columns before it. It gets weight 0, and degrees of freedom "
            "come from the rank."
            for side, own in (("x", self.x), ("y", self.y))
            if own.rank < len(own.names)
        ]

    def saturated(self) -> list[str]:
        """Say so if the rows are too few for the correlations to mean anything."""
        columns, n = self.x.rank + self.y.rank, self.sampling.nobs
        return [
            f"There are too few rows for so many columns: {n:,} rows and {columns:,} columns "
            f"force {plural(min(columns - n + 1, len(self.rho)), 'correlation')} to 1, whatever "
            "the data, and there is no test. Use fewer variables, or more rows."
        ] * (columns >= n)


def solve(data: Covariances, sampling: SamplingDesign, guide: Array | None = None) -> CanCorrFit:
    """Find the pairs, oriented by the y loadings or, given a guide, by the categories' scores."""
    n, split = sampling.effective_n, len(data.x_names)
    if n < 2:
        raise ValueError("Canonical correlation needs at least two observations.")
    x_root, y_root = np.hsplit(data.root * np.sqrt(n / (n - 1)), [split])
    for side, root in (("x", x_root), ("y", y_root)):
        if not root.any():
            raise ValueError(f"The {side} set is constant, so it correlates with nothing.")
    pairs = canonical_pairs(x_root, y_root)
    rho, (x_means, y_means) = pairs.correlations, np.split(data.means, [split])
    if not len(rho):
        raise ValueError(
            "The two sets show no association: every correlation between them is zero."
        )
    x = Variates(data.x_names, x_root, x_means, pairs.x_weights, pairs.x.kept, pairs.x.inverse)
    y = Variates(data.y_names, y_root, y_means, pairs.y_weights, pairs.y.kept, pairs.y.inverse)
    points = y.loadings if guide is None else y.weights - y.means @ y.weights
    turn = orientation(rho, points, len(rho), guide)
    x, y = (replace(own, weights=own.weights @ turn) for own in (x, y))
    return CanCorrFit(rho, x, y, sampling)
