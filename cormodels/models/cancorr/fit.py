"""From the covariances of two sets to their canonical pairs.

Covariances travel as a *root*: a matrix R with a column for each variable, such that R'R is their
covariance matrix. It stands in for the centred data, but has about as few rows as it has columns.
It is a `PartlySparse`, so that the levels of a large factor need not be written out.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...aliases import Array
from ...inference.sampling import SamplingDesign
from ...labels import numbered
from ...linalg import PartlySparse, canonical_pairs, orientation, reciprocal
from ...phrasing import option

# A squared correlation over this is 1 but for rounding. Our judgement: that allows for some
# thousands of rounding errors, and no real data come so close.
PERFECT_SQUARED_CORRELATION = 1 - 1e-12


@dataclass(frozen=True, kw_only=True)
class Covariances:
    """The means and covariances of the columns of both sets, those of the x set first.

    Attributes
    ----------
    root : PartlySparse of shape (n_root_rows, n_x + n_y)
        A root of their covariance matrix, with the divisor n.
    means : ndarray of shape (n_x + n_y,)
        Their means.
    x_names, y_names : Index
        The names of each set's columns. Conjoint names a column by ``(term, level)``.
    """

    root: PartlySparse
    means: Array
    x_names: pd.Index
    y_names: pd.Index


@dataclass(frozen=True, kw_only=True)
class Variates:
    """One set's side of the solution.

    Attributes
    ----------
    names : Index
        The names of the set's columns.
    root : PartlySparse of shape (n_root_rows, n_columns)
        A root of their covariance matrix S, with the divisor n - 1. The roots of the two sets have
        the same rows, so their product is the covariances between the sets.
    means : ndarray of shape (n_columns,)
        Their means.
    weights : ndarray of shape (n_columns, n_dims)
        The raw weights, which give each variate a variance of 1.
    kept : ndarray of int, of shape (rank,)
        The columns that the ones before them do not explain. The others have weights of zero.
    whitener : PartlySparse of shape (n_columns, rank)
        Weights that make uncorrelated variates of variance 1, which span the set. Times its
        transpose, it is the inverse of S among the kept columns.
    """

    names: pd.Index
    root: PartlySparse
    means: Array
    weights: Array
    kept: Array
    whitener: PartlySparse

    @property
    def rank(self) -> int:
        return len(self.kept)

    @property
    def standard_deviations(self) -> Array:
        return self.root.column_lengths()

    @property
    def inverse_diagonal(self) -> Array:
        """The diagonal of the inverse of S, with a zero for each column that was not kept."""
        return self.whitener.row_squares()

    @property
    def standardized_weights(self) -> Array:
        """The weights that the columns would have if each had a variance of 1."""
        return self.weights * self.standard_deviations[:, None]

    @property
    def loadings(self) -> Array:
        """Each column's correlations with the set's variates; zero for a constant column."""
        covariances = self.root.transposed_times(self.root @ self.weights)
        return covariances * reciprocal(self.standard_deviations[:, None])

    def without_dropped(self) -> Variates:
        """Return the same variates, with only the columns that were kept."""
        return Variates(
            names=self.names[self.kept],
            root=self.root.columns(self.kept),
            means=self.means[self.kept],
            weights=self.weights[self.kept],
            kept=np.arange(self.rank),
            whitener=self.whitener.rows(self.kept),
        )


@dataclass(frozen=True, kw_only=True)
class CanCorrFit:
    """The solution of a canonical correlation.

    Attributes
    ----------
    rho : ndarray of shape (n_dims,)
        The canonical correlations that are not zero, largest first.
    x, y : Variates
        The side of each set.
    sampling : SamplingDesign
        The rows and their weights, which errors and tests need.
    """

    rho: Array
    x: Variates
    y: Variates
    sampling: SamplingDesign

    @property
    def sides(self) -> dict[str, Variates]:
        """Both sets, by the names that the user knows them by."""
        return {"x": self.x, "y": self.y}

    @property
    def total_rank(self) -> int:
        """The sum of the two ranks, p + q."""
        return self.x.rank + self.y.rank

    def redundancy(self) -> pd.DataFrame:
        """Return the shares of each set's standardized variance that the variates explain.

        A set's own variate explains the mean of its squared loadings. The other set's explains ρ²
        times that, which is the redundancy of Stewart and Love (1968).
        """
        shares = {}
        for side, variates in self.sides.items():
            variance_explained = (variates.loadings**2).mean(axis=0)
            shares[f"{side} variance"] = variance_explained
            shares[f"{side} redundancy"] = variance_explained * self.rho**2
        return pd.DataFrame(shares, numbered(len(self.rho)))


def solve(data: Covariances, sampling: SamplingDesign, guide: Array | None = None) -> CanCorrFit:
    """Find the canonical pairs.

    Each pair's sign makes the largest of its y loadings positive. Conjoint, whose y set is the
    indicators of the answers, gives a `guide` instead: a number for each answer, which
    `linalg.orientation` turns the answers' scores towards.
    """
    n = sampling.effective_n
    if n < 2:
        raise ValueError("Canonical correlation needs at least two observations.")
    n_x = len(data.x_names)
    unbiased_root = data.root.times(np.sqrt(n / (n - 1)))
    x_root = unbiased_root.columns(np.arange(n_x))
    y_root = unbiased_root.columns(np.arange(n_x, len(data.means)))
    x_means, y_means = np.split(data.means, [n_x])
    _check_not_constant("x", x_root)
    _check_not_constant("y", y_root)

    pairs = canonical_pairs(x_root, y_root)
    if len(pairs.correlations) == 0:
        raise ValueError(
            "The two sets show no association: every correlation between them is zero."
        )
    x = Variates(
        names=data.x_names,
        root=x_root,
        means=x_means,
        weights=pairs.x_weights,
        kept=pairs.x.kept,
        whitener=pairs.x.inverse,
    )
    y = Variates(
        names=data.y_names,
        root=y_root,
        means=y_means,
        weights=pairs.y_weights,
        kept=pairs.y.kept,
        whitener=pairs.y.inverse,
    )

    turn = _orientation(pairs.correlations, y, guide)
    return CanCorrFit(
        rho=pairs.correlations,
        x=replace(x, weights=x.weights @ turn),
        y=replace(y, weights=y.weights @ turn),
        sampling=sampling,
    )


def _check_not_constant(side: str, root: PartlySparse) -> None:
    if not root.column_lengths().any():
        raise ValueError(
            f"The {side} set is constant: none of its variables differs from row to row, so it "
            "correlates with nothing. Check its columns, and any " + option("subset") + "."
        )


def _orientation(rho: Array, y: Variates, guide: Array | None) -> Array:
    """Return the matrix that settles the signs of the pairs, and the rotation of tied ones."""
    if guide is None:
        return orientation(rho, y.loadings, len(rho))
    centred_scores = y.weights - y.means @ y.weights
    return orientation(rho, centred_scores, len(rho), guide)
