"""From a survey to its axes, and the cloud of its categories."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...aliases import Array
from ...exceptions import ConvergenceWarning
from ...linalg import ZERO, orientation
from ...notices import warn
from ...phrasing import plural
from ...results.cloud import Basis, Cloud
from ...results.dimensions import Powers, by_dimension, kept_dimensions
from ...tables.rows import kept_rows
from .als import Alternation, Stopping, alternate
from .burt import Burt
from .data import MCAData
from .ordinal import Search, scored_dimensions, with_scores

MOST_FOR_ALL_DIMENSIONS = 3000


@dataclass(frozen=True)
class MCAFit:
    """The eigenvalues found, all of them if `complete`, and the kept standard coordinates."""

    burt: Burt
    index: pd.Index  # of every category, active or not
    found: Array
    complete: bool
    standard: Array
    powers: Powers
    run: Alternation | None
    notes: Sequence[str]
    n_scored: int = 0  # the dimensions that ordinal scores were fitted to
    settled: bool = True

    @property
    def n_dims(self) -> int:
        return self.standard.shape[1]

    @property
    def values(self) -> Array:
        return self.found[: self.n_dims]

    @cached_property
    def spectrum(self) -> Array:
        """Every non-trivial eigenvalue."""
        if self.complete:
            return self.found
        rest = np.linalg.eigvalsh(self.burt.standardized())[::-1][len(self.found) :]
        return np.concatenate([self.found, rest[rest > ZERO]])

    @cached_property
    def total_inertia(self) -> float:
        return float(self.burt.c @ self.burt.distance2()[self.burt.active])

    @property
    def explained(self) -> pd.Series:
        """The shares that are known without solving a very large table in full."""
        values = self.spectrum if len(self.standard) <= MOST_FOR_ALL_DIMENSIONS else self.values
        return by_dimension(values / self.total_inertia, "explained")

    @cached_property
    def categories(self) -> Cloud:
        burt, sigma, d2 = self.burt, np.sqrt(self.values), self.burt.distance2()
        basis, others = (
            Basis(sigma, self.powers.columns),
            np.delete(np.arange(len(d2)), burt.active),
        )
        placed = burt.place(others, self.standard, sigma)
        extra = basis.cloud(self.index[others], placed, burt.mass[others], d2[others])
        return Cloud(basis, self.index[burt.active], self.standard, burt.c, d2[burt.active], extra)


def solve(
    survey: MCAData, n_dims: int | None, powers: Powers, als: Stopping | None = None
) -> MCAFit:
    """Solve the Burt table's eigenproblem, or alternate on the rows."""
    run, notes = None, []
    n_scored = scored_dimensions(survey.categories, n_dims)
    burt, settled = with_scores(survey.burt, survey.categories, n_scored, Search())
    if not settled:
        message = "The ordinal scores had not settled: others fit about as well. Lower n_dims."
        notes.append(warn("UNCODED", message, category=ConvergenceWarning))
    if als is None:
        values, standard, complete = burt.solve(n_dims)
    else:
        kept_rows(survey.kept, 'Use method="eig", which gives the same result.', 'method="als"')
        run = alternate(survey, burt, n_dims or len(survey.burt.c), *als)
        values, standard, complete = run.values, run.standard, False
        if not run.converged:
            message = (
                f"ALS had not converged after {plural(als.max_iter, 'iteration')}. "
                'Raise max_iter, or use method="eig".'
            )
            notes.append(warn("UNCODED", message, category=ConvergenceWarning))
    if not len(values):
        raise ValueError(
            "The active categories tell no individuals apart, so there is nothing to map."
        )
    kept, capped = kept_dimensions(n_dims, values)
    standard = standard @ orientation(values, standard, kept)
    index = survey.categories.index
    return MCAFit(
        burt, index, values, complete, standard, powers, run, notes + capped, n_scored, settled
    )
