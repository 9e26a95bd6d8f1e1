"""Joint correspondence analysis: the fit to the cross-tables between different questions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ...aliases import Array
from ...exceptions import ConvergenceWarning, DesignWarning
from ...linalg import leading_eigen, orientation
from ...notices import warn
from ...phrasing import plural
from ...report import Document, Drawing, Scene, Table
from ...results.cloud import Basis, Cloud, with_signs
from ...results.dimensions import by_dimension, kept_dimensions, with_dimension_headings
from ...results.flipping import ReversibleResults
from ...results.maps import MapOptions
from ...validation import check_count
from .als import Stopping
from .data import MCAData
from .fit import N_DIMS
from .maps import add_categories

_NO_INERTIA = 1e-20  # our judgement: a sum of squares below it is only rounding


@dataclass(frozen=True, kw_only=True)
class JointFit:
    """The axes of the Burt table whose diagonal blocks were replaced by their fitted values."""

    singular_values: Array  # (dimensions,), whose squares are the inertias
    categories: Cloud
    explained: float  # of the inertia between different questions
    n_iter: int
    converged: bool
    notes: Sequence[str]


class _Completion(NamedTuple):
    """A standardized Burt table with new diagonal blocks, and its approximation of low rank."""

    table: Array
    fitted: Array
    eigenvalues: Array
    vectors: Array
    n_iter: int
    converged: bool


def solve_joint(data: MCAData, n_dims: int, stopping: Stopping) -> JointFit:
    """Fit the blocks between questions by least squares (Greenacre, 1988).

    Under question weights, each cross-table counts by the product of its two questions' weights.
    """
    data.require_complete("Joint correspondence analysis")
    check_count("max_iter", stopping.max_iter)

    burt = data.burt
    residuals = burt.standardized()
    term = data.categories.term[burt.active]
    same_question = term[:, None] == term
    inertia_between = (residuals[~same_question] ** 2).sum()
    if inertia_between < _NO_INERTIA:
        raise ValueError("The questions show no association, so there is nothing to fit.")

    n_identified = _identified_dimensions(np.bincount(term) - 1)
    if n_identified < n_dims:
        n_dims = n_identified
        cause = (
            f"The cross-tables identify only {plural(n_dims, 'dimension')}, so no more were "
            "fitted. More would need more questions or categories."
        )
        warn("joint-dimensions-unidentified", cause, category=DesignWarning)

    completion = _complete(residuals, same_question, n_dims=n_dims, stopping=stopping)
    # The table is symmetric, so its eigenvalues are the singular values of its analysis.
    singular_values = completion.eigenvalues
    _, notes = kept_dimensions(n_dims, singular_values)
    if not completion.converged:
        warn(
            "joint-not-converged",
            f"Joint CA had not converged after {plural(completion.n_iter, 'iteration')}, so its "
            "map may be inexact.",
            mend="Call joint() with a larger max_iter, or first refit with a smaller "
            + N_DIMS
            + ".",
            category=ConvergenceWarning,
        )

    mass = burt.active_mass
    standard = completion.vectors / np.sqrt(mass)[:, None]
    standard = standard @ orientation(singular_values, standard, len(singular_values))
    squared_distances = (completion.table**2).sum(axis=1) / mass
    index = data.categories.index[burt.active]
    unexplained = ((completion.table - completion.fitted) ** 2).sum()
    return JointFit(
        singular_values=singular_values,
        categories=Cloud(
            _basis=Basis(singular_values, 1),
            _index=index,
            _standard=standard,
            _mass=mass,
            _squared_distances_or_maker=squared_distances,
        ),
        explained=float(1 - unexplained / inertia_between),
        n_iter=completion.n_iter,
        converged=completion.converged,
        notes=notes,
    )


def _identified_dimensions(degrees_of_freedom: Array) -> int:
    """Return the most dimensions whose parameters the cross-tables' cells can pin down.

    A question has one degree of freedom less than it has categories.
    """
    if len(degrees_of_freedom) == 2:  # simple CA
        return int(degrees_of_freedom.min())
    total = degrees_of_freedom.sum()
    n_free_cells = (total**2 - (degrees_of_freedom**2).sum()) / 2
    n_dims = np.arange(1, total + 1)
    n_parameters = n_dims * total - n_dims * (n_dims - 1) / 2  # less those of a rotation
    return max(int(np.count_nonzero(n_parameters <= n_free_cells)), 1)


def _complete(
    table: Array, same_question: Array, *, n_dims: int, stopping: Stopping
) -> _Completion:
    """Replace the diagonal blocks by their fitted values, until they settle."""
    n_iter = 0
    converged = False
    while not converged and n_iter < stopping.max_iter:
        eigenvalues, vectors = leading_eigen(table)
        eigenvalues = eigenvalues[:n_dims]
        vectors = vectors[:, :n_dims]
        fitted = (vectors * eigenvalues) @ vectors.T
        converged = bool(np.abs(fitted - table)[same_question].max() < stopping.tol)
        table = np.where(same_question, fitted, table)
        n_iter += 1
    return _Completion(
        table=table,
        fitted=fitted,
        eigenvalues=eigenvalues,
        vectors=vectors,
        n_iter=n_iter,
        converged=converged,
    )


class JointResults(ReversibleResults):
    """Joint correspondence analysis, from `MCAResults.joint`.

    The Burt table's diagonal blocks, each question against itself, are replaced by their fitted
    values until nothing changes (Greenacre's algorithm). Solutions are not nested: the first axis
    of a two-dimensional fit is not the one-dimensional fit.

    Attributes
    ----------
    model : MCA
        The model that was fitted.
    nobs : int
        The number of observations: the sum of any frequency weights, or else the rows used.
    eigenvalues : Series
        The principal inertias of the modified Burt table.
    explained : float
        The share of the inertia between different questions that the dimensions together explain.
    categories : Cloud
        The active categories, in principal coordinates.
    n_iter : int
        How many times the diagonal blocks were replaced.
    converged : bool
        Whether they stopped changing within ``max_iter`` iterations.

    References
    ----------
    Greenacre, M. (1988). Correspondence analysis of multivariate categorical data by weighted
    least squares. *Biometrika*, 75, 457-467.
    """

    def __init__(self, model: object, data: MCAData, fit: JointFit) -> None:
        self.model = model
        self.nobs = data.sampling.nobs
        self.eigenvalues = by_dimension(fit.singular_values**2, "inertia")
        self.categories = fit.categories
        self.explained = fit.explained
        self.n_iter = fit.n_iter
        self.converged = fit.converged
        self._data = data
        self._fit = fit

    def _with_signs(self, signs: Array) -> Self:
        fit = replace(self._fit, categories=with_signs(self.categories, signs))
        return type(self)(self.model, self._data, fit)

    @property
    def _n_axes(self) -> int:
        return len(self.eigenvalues)

    def _scene(self, dims: list[int], view: MapOptions) -> Scene:
        title = f"Joint correspondence analysis: {self.explained:.1%} explained in all"
        axes = [f"Dimension {dim} (inertia {self.eigenvalues[dim]:.4f})" for dim in dims]
        layout = Scene(title, axes)
        add_categories(layout, self._data, self.categories, dims=dims)
        return layout

    def _document(self, alpha: float = 0.05) -> Document:
        header = [
            ("No. Observations", f"{self.nobs:,}"),
            ("Questions", str(self._data.n_questions)),
            ("Explained between questions", f"{self.explained:.1%}"),
            ("Iterations", f"{self.n_iter:,}"),
        ]
        tables = [
            Table("Dimensions", self.eigenvalues.to_frame()),
            Table("Principal coordinates", with_dimension_headings(self.categories.principal)),
        ]
        notes = [
            "The dimensions are fitted together, so only their joint share is given.",
            *self._fit.notes,
        ]
        return Document("Joint Correspondence Analysis Results", header, tables, notes=notes)

    def _drawings(self) -> list[Drawing]:
        return [self._map("The categories, coloured by question.")]
