"""Joint correspondence analysis: the fit to the cross-tables between different questions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...aliases import Array
from ...exceptions import ConvergenceWarning, DesignWarning
from ...linalg import leading_eigen, orientation
from ...notices import warn
from ...phrasing import plural
from ...report import Document, Drawing, Scene, Table
from ...results.cloud import Basis, Cloud
from ...results.dimensions import by_dimension, headed, kept_dimensions
from ...results.mapped import Mapped, View
from ...validation import check_count
from .als import Stopping
from .data import MCAData
from .maps import with_categories


def _identified(freedom: Array) -> int:
    """Return the most dimensions whose parameters the cross-tables' cells can pin down."""
    if len(freedom) == 2:  # simple CA
        return int(freedom.min())
    k, total = np.arange(1, freedom.sum() + 1), freedom.sum()
    cells = (total**2 - (freedom**2).sum()) / 2
    return max(int(np.count_nonzero(k * total - k * (k - 1) / 2 <= cells)), 1)


@dataclass(frozen=True)
class Joint:
    """The leading eigenvalues of the modified Burt table, and its categories."""

    values: Array
    categories: Cloud
    explained: float
    n_iter: int
    converged: bool
    notes: Sequence[str]


def solve_joint(survey: MCAData, wanted: int, stop: Stopping) -> Joint:
    """Replace the diagonal blocks by their fitted values, until they settle."""
    survey.require_complete("Joint correspondence analysis")
    check_count("max_iter", stop.max_iter)
    burt = survey.burt
    s, term = burt.standardized(), survey.categories.term[burt.active]
    within = term[:, None] == term
    if (between := (s[~within] ** 2).sum()) < 1e-20:
        raise ValueError("The questions show no association, so there is nothing to fit.")
    n_dims, notes = min(wanted, _identified(np.bincount(term) - 1)), []
    if n_dims < wanted:
        message = f"The cross-tables identify only {plural(n_dims, 'dimension')}."
        notes.append(warn("UNCODED", message, category=DesignWarning))
    n_iter, converged = 0, False
    while not converged and n_iter < stop.max_iter:
        values, vectors = leading_eigen(s)
        values, vectors = values[:n_dims], vectors[:, :n_dims]
        fitted = vectors * values @ vectors.T
        converged = bool(np.abs(fitted - s)[within].max() < stop.tol)
        s, n_iter = np.where(within, fitted, s), n_iter + 1
    notes += kept_dimensions(n_dims, values)[1]
    if not converged:
        message = (
            f"Joint CA had not converged after {plural(n_iter, 'iteration')}. "
            "Raise max_iter, or lower n_dims."
        )
        notes.append(warn("UNCODED", message, category=ConvergenceWarning))
    standard = vectors / np.sqrt(burt.c)[:, None]
    standard = standard @ orientation(values, standard, len(values))
    index, distance2 = survey.categories.index[burt.active], (s**2).sum(axis=1) / burt.c
    cloud = Cloud(Basis(values, 1), index, standard, burt.c, distance2)
    explained = float(1 - ((s - fitted) ** 2).sum() / between)
    return Joint(values, cloud, explained, n_iter, converged, notes)


class JointResults(Mapped):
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

    def __init__(self, model: object, survey: MCAData, joint: Joint) -> None:
        self.model, self.nobs = model, survey.sampling.nobs
        self._survey, self._notes = survey, joint.notes
        self.eigenvalues = by_dimension(joint.values**2, "inertia")
        self.categories, self.explained = joint.categories, joint.explained
        self.n_iter, self.converged = joint.n_iter, joint.converged

    @property
    def _n_axes(self) -> int:
        return len(self.eigenvalues)

    def _scene(self, dims: list[int], view: View) -> Scene:
        titles = [f"Dimension {k} (inertia {self.eigenvalues[k]:.4f})" for k in dims]
        title = f"Joint correspondence analysis: {self.explained:.1%} explained in all"
        return with_categories(Scene(title, titles), self._survey, [self.categories], dims)

    def _document(self, alpha: float = 0.05) -> Document:
        header = [
            ("No. Observations", f"{self.nobs:,}"),
            ("Questions", str(self._survey.n_terms)),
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
        return [self._map("The categories, coloured by question.")]
