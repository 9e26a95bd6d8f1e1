"""From the counted data to the axes, and the cloud of categories."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...aliases import Array
from ...exceptions import ConvergenceWarning
from ...linalg import ZERO, orientation
from ...notices import warn
from ...phrasing import Wording, option, plural
from ...results.cloud import Basis, Cloud
from ...results.dimensions import Powers, by_dimension, kept_dimensions
from ...tables.rows import kept_rows
from .als import Alternation, Stopping, alternate
from .burt import Burt, BurtAxes
from .data import MCAData
from .ordinal import Search, scored_dimensions, with_scores

# Our judgement: with more categories, finding every eigenvalue would keep a summary waiting.
MOST_FOR_ALL_DIMENSIONS = 3000

N_DIMS = Wording("n_dims", "--n-dims")  # the option, as advice names it


@dataclass(frozen=True, kw_only=True)
class MCAFit:
    """The axes of an MCA.

    Attributes
    ----------
    burt : Burt
        The table that was solved, with the scores of any ordinal questions.
    index : Index
        The labels of every category, active or not.
    known_eigenvalues : ndarray
        Those that the solver gave: the kept ones at least, and all if `is_complete`.
    standard : ndarray, (active categories, kept dimensions)
        The categories' standard coordinates.
    powers : Powers
        The normalization: the powers of the singular values that scale each cloud.
    notes : sequence of str
        Remarks for the summary.
    alternation : Alternation or None
        The run of alternating least squares, if that was the method.
    n_scored : int
        The dimensions that ordinal scores were fitted to.
    scores_converged : bool
        Whether those scores, or any imputed fractions, settled. It is true if there are none.
    """

    burt: Burt
    index: pd.Index
    known_eigenvalues: Array
    is_complete: bool
    standard: Array
    powers: Powers
    notes: Sequence[str]
    alternation: Alternation | None = None
    n_scored: int = 0
    scores_converged: bool = True

    @property
    def n_dims(self) -> int:
        """The number of dimensions that are kept."""
        return self.standard.shape[1]

    @property
    def eigenvalues(self) -> Array:
        """The eigenvalues of the kept dimensions."""
        return self.known_eigenvalues[: self.n_dims]

    @property
    def singular_values(self) -> Array:
        """Their square roots."""
        return np.sqrt(self.eigenvalues)

    @property
    def converged(self) -> bool:
        """Whether every iteration that was needed came to its end."""
        if self.alternation is None:
            return self.scores_converged
        return self.scores_converged and self.alternation.converged

    @cached_property
    def spectrum(self) -> Array:
        """Every non-trivial eigenvalue."""
        if self.is_complete:
            return self.known_eigenvalues
        descending = np.linalg.eigvalsh(self.burt.standardized())[::-1]
        rest = descending[len(self.known_eigenvalues) :]
        return np.concatenate([self.known_eigenvalues, rest[rest > ZERO]])

    @cached_property
    def total_inertia(self) -> float:
        """The sum of all eigenvalues, found from the categories' masses and distances."""
        burt = self.burt
        return float(burt.active_mass @ burt.squared_distances()[burt.active])

    @property
    def explained(self) -> pd.Series:
        """The shares that are known without solving a very large table in full."""
        is_small = len(self.standard) <= MOST_FOR_ALL_DIMENSIONS
        eigenvalues = self.spectrum if is_small else self.eigenvalues
        return by_dimension(eigenvalues / self.total_inertia, "explained")

    @cached_property
    def categories(self) -> Cloud:
        """The cloud of the active categories, with all others as its supplementary cloud."""
        burt = self.burt
        basis = Basis(self.singular_values, self.powers.columns)
        squared_distances = burt.squared_distances()

        others = np.delete(np.arange(len(self.index)), burt.active)
        principal = burt.place(others, self.standard, self.singular_values)
        supplementary = basis.cloud(
            self.index[others], principal, burt.mass[others], squared_distances[others]
        )
        return Cloud(
            _basis=basis,
            _index=self.index[burt.active],
            _standard=self.standard,
            _mass=burt.active_mass,
            _squared_distances_or_maker=squared_distances[burt.active],
            _supplementary=supplementary,
        )


def solve(
    data: MCAData, *, n_dims: int | None, powers: Powers, als: Stopping | None = None
) -> MCAFit:
    """Solve the Burt table's eigenproblem, or with `als` alternate on the rows."""
    n_scored = scored_dimensions(data.categories, n_dims)
    burt, scores_converged = with_scores(
        data.burt, data.categories, n_dims=n_scored, search=Search()
    )
    if not scores_converged:
        warn(
            "ordinal-scores-unsettled",
            "The ordinal scores had not settled when the search ended, so other scores may fit "
            "about as well.",
            mend="Refit with a smaller " + N_DIMS + ".",
            category=ConvergenceWarning,
        )

    alternation = None
    if als is None:
        axes = burt.solve(n_dims)
    else:
        alternation = _alternate(data, burt, n_dims, als)
        axes = BurtAxes(alternation.eigenvalues, alternation.standard, is_complete=False)
    if not len(axes.eigenvalues):
        raise ValueError(
            "The active categories tell no individuals apart, so there is nothing to map. Check "
            "that people differ in their answers, and that "
            + option("exclude")
            + " has not taken out the answers in which they do."
        )

    standard, notes = keep_axes(axes, n_dims)
    return MCAFit(
        burt=burt,
        index=data.categories.index,
        known_eigenvalues=axes.eigenvalues,
        is_complete=axes.is_complete,
        standard=standard,
        powers=powers,
        notes=notes,
        alternation=alternation,
        n_scored=n_scored,
        scores_converged=scores_converged,
    )


def keep_axes(axes: BurtAxes, n_dims: int | None) -> tuple[Array, list[str]]:
    """Return the standard coordinates on the kept axes, turned by convention, with any notes."""
    n_kept, notes = kept_dimensions(n_dims, axes.eigenvalues)
    return axes.standard @ orientation(axes.eigenvalues, axes.standard, n_kept), notes


def _alternate(data: MCAData, burt: Burt, n_dims: int | None, stopping: Stopping) -> Alternation:
    use_eig = option("method", "eig")
    kept_rows(
        data.rows_in_memory,
        "Use " + use_eig + ", which gives the same result.",
        option("method", "als"),
    )
    alternation = alternate(data, burt, n_dims or len(burt.active), stopping)
    if not alternation.converged:
        warn(
            "als-not-converged",
            "Alternating least squares (ALS) had not converged after "
            f"{plural(stopping.max_iter, 'iteration')}, so the axes may be inexact.",
            mend="Refit with a larger max_iter, or with " + use_eig + ".",
            category=ConvergenceWarning,
        )
    return alternation
