"""Joint correspondence analysis: the fit to the cross-tables between different questions."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import numpy as np

from ...aliases import Array
from ...common.cloud import Basis, Cloud
from ...common.dimensions import Dims, by_dimension, headed, kept_dimensions, plotted
from ...common.results import Results
from ...linalg import leading_eigen, orientation
from ...messages import ConvergenceWarning, DesignWarning, check_count, plural, warn
from ...report import Document, Drawing, Scene, Table
from .display import add_categories
from .reading import require_complete

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .results import MCAResults


def _identified(freedom: Array) -> int:
    """Return the most dimensions whose parameters the cross-tables' cells can pin down."""
    if len(freedom) == 2:  # simple CA
        return int(freedom.min())
    k, total = np.arange(1, freedom.sum() + 1), freedom.sum()
    cells = (total**2 - (freedom**2).sum()) / 2
    return max(int(np.count_nonzero(k * total - k * (k - 1) / 2 <= cells)), 1)


class JointResults(Results):
    """Joint correspondence analysis, from `MCAResults.joint`.

    The Burt table's diagonal blocks, each question against itself, are replaced by their fitted
    values until nothing changes (Greenacre's algorithm). Solutions are not nested: the first axis
    of a two-dimensional fit is not the one-dimensional fit.

    Attributes
    ----------
    model, nobs
    eigenvalues : Series
        The principal inertias of the modified Burt table.
    explained : float
        The share of the inertia between different questions that the dimensions together explain.
    categories : Cloud
        The active categories, in principal coordinates.
    n_iter : int
    converged : bool
    """

    def __init__(self, fit: MCAResults, max_iter: int, tol: float) -> None:
        self.model, self.nobs, burt = fit.model, fit.nobs, fit.model._burt
        require_complete(self.model, "Joint correspondence analysis")
        check_count("max_iter", max_iter)
        s, term = burt.standardized(), self.model._categories.term[burt.active]
        within = term[:, None] == term
        if (between := (s[~within] ** 2).sum()) < 1e-20:
            raise ValueError("The questions show no association, so there is nothing to fit.")
        n_dims, self._notes = min(fit.n_dims, _identified(np.bincount(term) - 1)), []
        if n_dims < fit.n_dims:
            self._notes.append(
                warn(
                    f"The cross-tables identify only {plural(n_dims, 'dimension')}.", DesignWarning
                )
            )
        self.n_iter, self.converged = 0, False
        while not self.converged and self.n_iter < max_iter:
            values, vectors = leading_eigen(s)
            values, vectors = values[:n_dims], vectors[:, :n_dims]
            fitted = vectors * values @ vectors.T
            self.converged = bool(np.abs(fitted - s)[within].max() < tol)
            s, self.n_iter = np.where(within, fitted, s), self.n_iter + 1
        self._notes += kept_dimensions(n_dims, values)[1]
        if not self.converged:
            message = (
                f"Joint CA had not converged after {plural(max_iter, 'iteration')}. "
                "Raise max_iter, or lower n_dims."
            )
            self._notes.append(warn(message, ConvergenceWarning))
        standard = vectors / np.sqrt(burt.c)[:, None]
        standard = standard @ orientation(values, standard, len(values))
        self.eigenvalues = by_dimension(values**2, "inertia")
        self.explained = float(1 - ((s - fitted) ** 2).sum() / between)
        self.categories = Cloud(
            Basis(values, 1), fit.categories._index, standard, burt.c, (s**2).sum(axis=1) / burt.c
        )

    def plot(
        self,
        *,
        dims: Dims = None,
        labels: bool | int | Collection[Any] | None = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the map of the categories.

        Parameters
        ----------
        dims, labels, ax
            As in `CAResults.plot`.

        Returns
        -------
        Figure
        """
        from ...report import maps

        chosen = plotted(dims, len(self.eigenvalues))
        titles = [f"Dimension {k} (inertia {self.eigenvalues[k]:.4f})" for k in chosen]
        layout = Scene(
            f"Joint correspondence analysis: {self.explained:.1%} explained in all", titles
        )
        add_categories(layout, self.model, [self.categories], chosen, join=True)
        return maps.draw_map(layout, ax, labels)

    def _document(self) -> Document:
        header = [
            ("No. Observations", f"{self.nobs:,}"),
            ("Questions", str(self.model._n_terms)),
            ("Explained between questions", f"{self.explained:.1%}"),
            ("Iterations", f"{self.n_iter:,}"),
        ]
        tables = [
            Table("Dimensions", self.eigenvalues.to_frame()),
            Table("Principal coordinates", headed(self.categories.principal)),
        ]
        notes = [
            "The dimensions are fitted together, so only their joint share is given.",
            *self._notes,
        ]
        return Document("Joint Correspondence Analysis Results", header, tables, notes)

    def _drawings(self) -> list[Drawing]:
        return [Drawing("The categories, coloured by question.", self.plot)]
