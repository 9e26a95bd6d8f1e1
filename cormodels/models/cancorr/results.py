"""The results of a canonical correlation."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...common.cloud import ambiguous_terms
from ...common.coefficients import COEFFICIENT_FORMATS, coefficient_table
from ...common.cross_check import CrossCheck
from ...common.dimensions import (
    Dims,
    by_dimension,
    headed,
    kept_dimensions,
    plotted,
    with_dimensions,
)
from ...common.results import Results
from ...linalg import canonical_pairs, orientation, reciprocal
from ...report import Document, Drawing, Outlines, Points, Scene, Table
from ...tables import Sample
from . import checks
from .significance import ASSUMPTION, CorrTest

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Covariances:
    """Both sets' means, and a matrix R such that R'R is their covariance matrix (divisor n)."""

    root: Array
    means: Array
    x_names: pd.Index
    y_names: pd.Index


class CanCorrResults(Results):
    r"""The results of `CanCorr.fit`. Every table has a column for each dimension.

    Attributes
    ----------
    model, nobs
    canonical_correlations : Series
    x_weights, y_weights : DataFrame
        Raw weights, which give the variates variance 1 (divisor n - 1).
    x_standardized_weights, y_standardized_weights : DataFrame
        The weights of variables scaled to variance 1.
    x_bse, y_bse : DataFrame
        Stata's standard errors of the raw weights.
    x_loadings, y_loadings : DataFrame
        Each variable's correlations with its own set's variates.
    x_cross_loadings, y_cross_loadings : DataFrame
        Its correlations with the other set's variates.
    redundancy : DataFrame
        By dimension, the share of each set's standardized variance that its own variate explains
        (``x variance``), and that the other set's variate explains (``x redundancy``).

    Notes
    -----
    For a set of rank :math:`p` with covariance matrix :math:`S`, the covariance of the weights is
    :math:`S^{-1} (1 - \rho^2) / (\rho^2 (n - 1 - p))`. It treats the other set's variate as known.
    """

    def __init__(
        self,
        model: Any,
        data: Covariances,
        sample: Sample,
        guide: Array | None = None,
        list_dropped: bool = True,
    ) -> None:
        self.model, self.nobs, self._sample, self._data = model, sample.nobs, sample, data
        n, split = sample.n, len(data.x_names)
        if n < 2:
            raise ValueError("Canonical correlation needs at least two observations.")
        x, y = np.hsplit(data.root * np.sqrt(n / (n - 1)), [split])
        for side, columns in (("x", x), ("y", y)):
            if not columns.any():
                raise ValueError(f"The {side} set is constant, so it correlates with nothing.")
        pairs = canonical_pairs(x, y)
        rho = pairs.correlations
        if not len(rho):
            raise ValueError(
                "The two sets show no association: every correlation between them is zero."
            )
        self._kept, self._notes = (pairs.x.kept, pairs.y.kept), kept_dimensions(None, rho)[1]
        self.canonical_correlations = by_dimension(rho, "correlation")

        # Axes are oriented by the y loadings or, for a guide over categories, by their scores.
        points = _loadings(y, pairs.y_weights)
        if guide is not None:
            points = pairs.y_weights - data.means[split:] @ pairs.y_weights
        turn = orientation(rho, points, len(rho), guide)
        self._weights = pairs.x_weights @ turn, pairs.y_weights @ turn

        def tables(k: int, columns: Array, inverse: Array, names: pd.Index) -> list[pd.DataFrame]:
            weights, spare = self._weights[k], n - 1 - len(self._kept[k])
            loadings = _loadings(columns, weights)
            variance = (1 - rho**2) / rho**2 / (spare if spare > 0 else np.nan)
            bse = np.sqrt(
                np.outer((inverse**2).sum(axis=1), np.where(rho**2 > 1 - 1e-12, 0, 1) * variance)
            )
            standardized = weights * np.linalg.norm(columns, axis=0)[:, None]
            shown: Any = slice(None) if list_dropped else self._kept[k]
            every = weights, standardized, bse, loadings, loadings * rho
            return [with_dimensions(values[shown], names[shown]) for values in every]

        (
            self.x_weights,
            self.x_standardized_weights,
            self.x_bse,
            self.x_loadings,
            self.x_cross_loadings,
        ) = tables(0, x, pairs.x.inverse, data.x_names)
        (
            self.y_weights,
            self.y_standardized_weights,
            self.y_bse,
            self.y_loadings,
            self.y_cross_loadings,
        ) = tables(1, y, pairs.y.inverse, data.y_names)
        shares = {}
        for side, loadings in (("x", self.x_loadings), ("y", self.y_loadings)):
            shares[f"{side} variance"] = (loadings**2).mean()
            shares[f"{side} redundancy"] = (loadings**2).mean() * rho**2
        self.redundancy = pd.DataFrame(shares)

    def _dropped(self) -> tuple[pd.Index, pd.Index]:
        return self._data.x_names.delete(self._kept[0]), self._data.y_names.delete(self._kept[1])

    def coefficients(self, dim: int = 1, *, alpha: float = 0.05) -> pd.DataFrame:
        """Return the raw weights of one dimension with their t tests, on n - 1 degrees of freedom.

        Parameters
        ----------
        dim : int
            The dimension.
        alpha : float
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            The weight, its standard error, t, p and interval, indexed by ``(set, variable)``.
        """
        (k,) = plotted(dim, len(self.canonical_correlations), 1)
        weights, bse = _both(self.y_weights, self.x_weights), _both(self.y_bse, self.x_bse)
        return coefficient_table(weights[k], bse[k], self._sample.n - 1, alpha)

    def corr_test(self) -> CorrTest:
        """Test that the correlations are zero: all together, and from each dimension on.

        Returns
        -------
        CorrTest
        """
        p, q = map(len, self._kept)
        return CorrTest(self.canonical_correlations.to_numpy(), p, q, self._sample.n)

    def cross_check(self) -> CrossCheck:
        """Check the solution against the textbook eigenproblem, and against its definition.

        Returns
        -------
        CrossCheck
        """
        return checks.cross_check(self)

    def _scores(self, k: int, new: Any) -> pd.DataFrame:
        if not hasattr(self.model, "_variates"):
            raise ValueError(
                "This back end holds only counts. Use the conjoint results' predict()."
            )
        means = np.split(self._data.means, [len(self._data.x_names)])[k]
        return with_dimensions(*self.model._variates(k, new, means, self._weights[k]))

    def x_scores(self, new: Any = None) -> pd.DataFrame:
        """Return the canonical variates of the x set.

        Parameters
        ----------
        new : DataFrame or array_like, optional
            Rows to score; by default those of the fit.

        Returns
        -------
        DataFrame
        """
        return self._scores(0, new)

    def y_scores(self, new: Any = None) -> pd.DataFrame:
        """Return the canonical variates of the y set.

        Parameters
        ----------
        new : DataFrame or array_like, optional
            Rows to score; by default those of the fit.

        Returns
        -------
        DataFrame
        """
        return self._scores(1, new)

    def plot(
        self,
        *,
        dims: Dims = None,
        labels: bool | int | Collection[Any] | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw every variable's correlations with the x variates, inside the unit circle.

        Parameters
        ----------
        dims, labels, ax
            As in `CAResults.plot`.

        Returns
        -------
        Figure
        """
        from ...report import maps

        rho = self.canonical_correlations
        chosen = plotted(dims, len(rho))
        titles = [f"Dimension {k} (canonical correlation {rho[k]:.3f})" for k in chosen]
        scene = Scene("Correlations with the x variates", titles)
        for colour, (name, loadings) in enumerate(
            (("x set", self.x_loadings), ("y set", self.y_cross_loadings))
        ):
            xy = loadings[chosen].to_numpy()
            scene.points.append(
                Points(
                    name,
                    xy,
                    loadings.index,
                    colour,
                    (xy**2).sum(axis=1),
                    qualify=ambiguous_terms(loadings.index),
                )
            )
        if len(chosen) == 2:
            scene.outlines.append(Outlines(None, np.array([[0, 0, 1, 1, 0]]), filled=False))
        return maps.draw_map(scene, ax, labels)

    def _document(self) -> Document:
        rho, (p, q) = self.canonical_correlations, map(len, self._kept)
        header = [("Formula", self.model.formula)] if self.model.formula else []
        header += [
            ("No. Observations", f"{self.nobs:,}"),
            ("Dimensions", str(len(rho))),
            ("Rank of the y set", str(q)),
            ("Rank of the x set", str(p)),
        ]
        dimensions = pd.concat([rho, self.redundancy], axis=1)
        loadings = headed(_both(self.y_loadings, self.x_loadings))
        standardized = headed(_both(self.y_standardized_weights, self.x_standardized_weights))
        tables = [
            Table("Dimensions", dimensions, most=12),
            *self.corr_test()._tables(),
            Table("Raw weights of dimension 1", self.coefficients(), COEFFICIENT_FORMATS),
            Table("Standardized weights", standardized.iloc[:, :6]),
            Table("Loadings", loadings.iloc[:, :6]),
        ]
        extra = [
            Table("All raw weights", headed(_both(self.y_weights, self.x_weights))),
            Table("Cross-loadings", headed(_both(self.y_cross_loadings, self.x_cross_loadings))),
        ]
        notes = [
            "Standard errors are Stata's: they treat the other set's variate as known.",
            ASSUMPTION,
        ]
        if p + q >= self._sample.n:
            notes.append(
                "There are too few rows for so many columns: a correlation of 1 is certain."
            )
        elif rho[1] ** 2 > 1 - 1e-12:
            notes.append("The fit is perfect: a combination of one set equals one of the other.")
        guide = [
            "Each dimension is a weighted sum of the x variables and one of the y variables, "
            "chosen to correlate as highly as they can. Name it from the loadings, which are "
            "steadier than the weights. Redundancy is the share of one set's variance that the "
            "other set explains."
        ]
        notes += [*self._notes, *self._sample.notes()]
        return Document("Canonical Correlation Results", header, tables, notes, extra, guide)

    def _drawings(self) -> list[Drawing]:
        return [
            Drawing("Variables near each other, and far from the centre, go together.", self.plot)
        ]


def _loadings(columns: Array, weights: Array) -> Array:
    return columns.T @ (columns @ weights) * reciprocal(np.linalg.norm(columns, axis=0))[:, None]


def _both(y: pd.DataFrame, x: pd.DataFrame) -> pd.DataFrame:
    """Stack the two sets' tables under a ``(set, variable)`` index."""
    labels = [
        (name, f"{label[0]}[{label[1]}]" if isinstance(label, tuple) else label)
        for name, frame in (("y", y), ("x", x))
        for label in frame.index
    ]
    index = pd.MultiIndex.from_tuples(labels, names=["set", "variable"])
    return with_dimensions(np.vstack([y, x]), index)
