"""Bootstrap replicates of an MCA: the Burt table is counted again under resampled weights."""

from dataclasses import replace

import numpy as np

from ...aliases import Array, Seed
from ...inference.bootstrap import (
    Draws,
    Resampled,
    draw_some_rows,
    following_design,
    replicate,
    rotation_caveat,
)
from ...inference.intervals import WITHHELD, bootstrap_corrected
from ...linalg import align, reciprocal, standardize
from ...phrasing import option
from ...results.dimensions import axis_titles, by_dimension
from .als import Stopping
from .burt import Burt
from .data import MCAData
from .fit import MCAFit
from .imputation import complete
from .interpretation import beyond_chance, unweighted_inertias
from .ordinal import Search, with_scores

# Our judgement: a replicate's ordinal scores need be no more exact than its sampling error.
_REPLICATE_SEARCH = Search(tol=1e-4)
_REPLICATE_IMPUTATION = Stopping(max_iter=200, tol=1e-4)  # nor need its imputed fractions

_NOTE_ON_IMPUTATION = (
    "The gaps are imputed afresh in each replicate. The intervals and regions are for what "
    "imputing would find in the population. In a large sample they often miss what complete "
    "answers would give."
)


def bootstrap(data: MCAData, fit: MCAFit, *, n_reps: int, rng: Seed, alignment: str) -> Resampled:
    """Resample the individuals, refit, and align each replicate with the fit."""
    if data.missing == "multiple":
        raise ValueError(
            "Under "
            + option("missing", "multiple")
            + ", each missing answer is a category of its own, so the bootstrap's samples cannot "
            "be compared. Refit with "
            + option("missing", "passive")
            + " or "
            + option("missing", "single")
            + "."
        )
    refitter = _Refitter(data, fit)
    cells_each = len(data.rows) + len(fit.index) ** 2
    eigenvalues, points = replicate(n_reps, rng, cells_each, refitter.draw)

    # The active categories choose each replicate's turn, and the others follow.
    is_active = data.categories.active
    target = fit.categories.coordinates
    turns = align(
        np.nan_to_num(points[:, is_active]),
        target.to_numpy(),
        data.burt.active_mass,
        rotate=alignment == "rotation",
    )
    points = points @ turns
    clouds = {"categories": Draws(target, points[:, is_active])}
    if not is_active.all():
        supplementary = fit.categories.supplementary.coordinates
        clouds["supplementary"] = Draws(supplementary, points[:, ~is_active])

    caveat, reasons = rotation_caveat(alignment, fit.n_dims)
    notes = [
        "Coordinates are in the normalization of the fit. Each replicate is aligned with the "
        f"fitted map by {alignment}.",
        *reasons,
        *data.notes_on_resampling,
        WITHHELD.format("eigenvalues"),
    ]
    if data.imputer is not None:
        notes.insert(0, _NOTE_ON_IMPUTATION)
    resampled = Resampled(
        draws={"eigenvalues": _eigenvalue_draws(data, fit, eigenvalues), **clouds},
        units="individuals",
        notes=notes,
        mapped=list(clouds),
        axes=axis_titles(fit.explained, range(1, fit.n_dims + 1)),
        caveat=caveat,
    )
    return following_design(resampled, data.sampling)


def _eigenvalue_draws(data: MCAData, fit: MCAFit, replicates: Array) -> Draws:
    """Give the eigenvalues their intervals, where they are clearly above chance."""
    # The last one's interval depends on its gap to the next.
    known = fit.known_eigenvalues
    if len(known) <= fit.n_dims:
        known = fit.spectrum

    is_clear = unweighted_inertias(fit) > beyond_chance(data)
    intervals = bootstrap_corrected(known, replicates, is_clear=is_clear)
    return Draws(by_dimension(fit.eigenvalues, "eigenvalue"), replicates, intervals)


class _Refitter:
    """Repeats a fit. The rows stay as they are, and only their weights are drawn anew."""

    def __init__(self, data: MCAData, fit: MCAFit) -> None:
        self._data = data
        self._fit = fit
        self._rows = data.every_term_as_given
        self._has_number = np.empty((len(data.rows), 0), bool)  # (rows, linear terms)
        if data.rows.numbers is not None:
            self._has_number = ~np.isnan(data.rows.numbers[:, : data.n_linear])

    def draw(self, count: int, generator: np.random.Generator) -> list[Array]:
        """Return the eigenvalues, and the categories' coordinates, of so many replicates."""
        eigenvalues = np.zeros((count, self._fit.n_dims))
        points = np.zeros((count, len(self._fit.index), self._fit.n_dims))
        for r in range(count):
            burt = self._recount(draw_some_rows(self._data.sampling, generator))
            values, coordinates = self._solve(burt)
            # A dimension that the replicate lacks stays at 0.
            eigenvalues[r, : len(values)] = values
            points[r, :, : len(values)] = coordinates
            points[r, ~(burt.mass > 0)] = np.nan  # a category that nobody in it chose has no place
        return [eigenvalues, points]

    def _recount(self, row_weights: Array) -> Burt:
        """Count the Burt table, with the numbers standardized and the ordinals scored afresh."""
        data = self._data
        has_number = self._has_number
        shares = row_weights * has_number.T * reciprocal(row_weights @ has_number)[:, None]
        numbers = standardize(self._rows.numbers.T, shares).T
        with_numbers = replace(self._rows, numbers=np.where(has_number, numbers, 0.0))

        if data.imputer is not None:  # each replicate is imputed afresh (Shao and Sitter, 1996)
            return complete(
                data,
                row_weights,
                n_dims=data.imputer.n_dims,
                stopping=_REPLICATE_IMPUTATION,
                rows=with_numbers,
                start=data.imputer,
            ).burt

        burt = data.burt_of_rows(with_numbers, row_weights)
        burt, _ = with_scores(
            burt,
            data.categories,
            n_dims=self._fit.n_scored,
            search=_REPLICATE_SEARCH,
            start=self._fit.burt.restriction,
        )
        return burt

    def _solve(self, burt: Burt) -> tuple[Array, Array]:
        """Return the kept eigenvalues, and every category in the normalization of the fit."""
        n_dims = self._fit.n_dims
        axes = burt.solve(n_dims)
        eigenvalues = axes.eigenvalues[:n_dims]
        standard = axes.standard[:, :n_dims]
        singular_values = np.sqrt(eigenvalues)

        principal = burt.place(np.arange(len(burt.mass)), standard, singular_values)
        principal[burt.active] = standard * singular_values  # ordinal ones stay on their line
        scale = singular_values**self._fit.powers.columns
        return eigenvalues, principal * reciprocal(singular_values) * scale
