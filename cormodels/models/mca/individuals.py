"""The transition formula for individuals: each lies at the weighted mean of their categories.

A row z of the indicator table has the *profile* ``r = a z / t``, where a holds the columns' weights
and t is the row's total. With m for the average profile and Y for the categories' standard
coordinates, its principal coordinates are ``(r - m) Y``.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
import pandas as pd

from ...aliases import Array, Data
from ...phrasing import listing
from ...report import Document
from ...results.cloud import Basis, Cloud
from ...results.preview import Previewed
from ...tables import IndicatorWithNumbers, Plan
from ...tables.arguments import as_weights
from ...tables.coding import usable_rows
from ...tables.frames import as_frame
from ...tables.source import empty_partition, is_dask, map_rows
from ...validation import check_option
from .burt import Burt
from .data import MCAData
from .fit import N_DIMS, MCAFit
from .new_rows import read_new
from .questionnaire import Questionnaire

_CLOUD_TABLES = [name for name, value in vars(Cloud).items() if isinstance(value, property)]

# Our judgement of what is only rounding.
_NEGLIGIBLE_CENTRE = 1e-13
_NEGLIGIBLE_DIVISOR = 1e-8


@dataclass(frozen=True, kw_only=True)
class Placement:
    """The fitted categories, from which any individual's place follows.

    It holds nothing of the fitted rows, so a saved file gives it too.

    Attributes
    ----------
    questionnaire : Questionnaire
        How a row's answers become categories.
    basis : Basis
        That of the cloud of individuals.
    standard : ndarray, (active categories, dimensions)
        Y, the categories' standard coordinates.
    centre : ndarray, (dimensions,)
        ``m Y / sigma``. It is zero, unless categories are excluded or the fit is of a class.
    metric : ndarray, (active categories,)
        Each category's entry of ``U / sqrt(c)``, which makes distances Euclidean.
    centroid : ndarray, (active categories,)
        The average profile in that metric, in each category's column of U.
    centroid_square : float
        Its squared length.
    table_total : float
        What the weighted Burt table was divided by.
    """

    questionnaire: Questionnaire
    basis: Basis
    standard: Array
    centre: Array
    metric: Array
    centroid: Array
    centroid_square: float
    table_total: float

    def project(self, new: Data, *, allow_gaps: bool = False, unseen: str = "raise") -> Cloud:
        """Place new rows. With `allow_gaps`, a gap that has no category is passive."""
        column_weights = self.questionnaire.column_weights
        frame = as_frame(new)
        rows = read_new(self.questionnaire, frame, allow_gaps=allow_gaps, strict=unseen == "raise")
        row_weights = self._row_weights(frame, rows.kept)
        totals = rows.totals / column_weights.profile_sum
        mass = row_weights * totals * column_weights.total / self.table_total

        is_blank = column_weights.is_blank(rows.totals)
        totals = np.where(is_blank, 1.0, totals)  # anything but 0: they get the origin below
        scores = self.scores(rows.with_numbers, totals, has_spare_level=True)
        squared_distances = self.squared_distances(rows.with_numbers, totals, has_spare_level=True)

        if self.questionnaire.missing == "multiple":
            # Each gap is one more category, which has only this individual's mass.
            scores /= self._divisor_for_gaps(rows.gap_weights / totals)
            inverse_mass = 1 / np.where(mass > 0, mass, np.inf)
            squared_distances += rows.gap_weights / column_weights.total * (inverse_mass - 2)
        scores[is_blank] = 0
        squared_distances[is_blank] = 0
        return Cloud(
            _basis=self.basis,
            _index=frame.index[rows.kept],
            _standard=scores,
            _mass=mass,
            _squared_distances_or_maker=squared_distances,
        )

    def _row_weights(self, frame: pd.DataFrame, kept: Array) -> Array:
        """Return the new rows' weights, if they have the column that the fit's came from."""
        column = self.questionnaire.weights_column
        if column in frame.columns:
            return as_weights(frame[column])[kept]
        return np.ones(kept.sum())

    def _divisor_for_gaps(self, gap_shares: Array) -> Array:
        """Return what allows for the categories that an individual has alone.

        Such a category lies at its individual. So the score x solves ``x = x0 + g x / eigenvalue``,
        where x0 comes from the real answers, and g is the gaps' share of the row.
        """
        divisor = 1 - gap_shares[:, None] / self.basis.singular_values**2
        if (np.abs(divisor) < _NEGLIGIBLE_DIVISOR).any():
            raise ValueError(
                "A kept dimension only tells missing answers apart, so it cannot place these rows. "
                "Refit with a smaller " + N_DIMS + "."
            )
        return divisor

    def _by_level(self, values: Array, *, has_spare_level: bool) -> Array:
        """Spread the active categories' values out to the columns of an indicator matrix."""
        survey = self.questionnaire
        tables = survey.categories.scatter(values, survey.n_questions)
        if not has_spare_level:
            return np.concatenate(tables)
        zeros = np.zeros((1, *values.shape[1:]))
        parts = []
        for table in tables:
            parts += [table, zeros]
        return np.concatenate(parts)

    def scores(
        self, rows: IndicatorWithNumbers, totals: Array | float, *, has_spare_level: bool
    ) -> Array:
        """Return standard coordinates, ``(r - m) Y / sigma``."""
        steps = self.standard / self.basis.singular_values
        weighted_steps = self.questionnaire.column_weights.of_active[:, None] * steps
        # There may be millions of rows. So a common total divides the small table, and anything
        # else is done in place, one long column at a time.
        if np.ndim(totals) == 0:
            scores = rows.dot(
                self._by_level(weighted_steps / totals, has_spare_level=has_spare_level)
            )
        else:
            scores = rows.dot(self._by_level(weighted_steps, has_spare_level=has_spare_level))
            for column in scores.T:
                column /= totals

        if np.abs(self.centre).max() > _NEGLIGIBLE_CENTRE:
            scores -= self.centre
        return scores

    def squared_distances(
        self, rows: IndicatorWithNumbers, totals: Array | float, *, has_spare_level: bool
    ) -> Array:
        """Return the squared length of ``U' (r - m) / sqrt(c)``, as ``r² - 2 r m + m²``.

        A row has at most one entry in each column of U, so its square is a sum over categories.
        """
        by_level = partial(self._by_level, has_spare_level=has_spare_level)
        step = self.questionnaire.column_weights.of_active * self.metric

        squares = rows.dot_of_squares(by_level(step**2))
        products = rows.dot(by_level(step * self.centroid))
        return squares / totals**2 - 2 * products / totals + self.centroid_square


@dataclass(frozen=True, kw_only=True)
class Scorer:
    """Some axes, with the data whose individuals are to be placed on them."""

    data: MCAData
    burt: Burt
    basis: Basis  # of the cloud of individuals
    standard: Array  # Y, (active categories, dimensions)

    @classmethod
    def of(cls, data: MCAData, fit: MCAFit) -> Self:
        """Take from a fit what places individuals."""
        basis = Basis(fit.singular_values, fit.powers.rows)
        return cls(data=data, burt=fit.burt, basis=basis, standard=fit.standard)

    @cached_property
    def placement(self) -> Placement:
        """The transition formula for these axes."""
        burt = self.burt
        column, entry = burt.subspace
        metric = entry / np.sqrt(burt.active_mass)
        centroid = np.bincount(column, metric * burt.centre)
        return Placement(
            questionnaire=self.data.questionnaire,
            basis=self.basis,
            standard=self.standard,
            centre=burt.centre @ (self.standard / self.basis.singular_values),
            metric=metric,
            centroid=centroid[column],
            centroid_square=float(centroid @ centroid),
            table_total=burt.total,
        )

    def fitted(self, supplementary: Cloud | None = None, only: Array | None = None) -> Cloud:
        """Place the individuals of the fit, or `only` those at some positions."""
        data = self.data
        placement = self.placement
        scores = placement.scores(data.with_numbers, data.row_totals, has_spare_level=False)
        mass = data.row_masses()
        # The distances take two more passes over the rows, so the cloud finds them only if asked.
        squared_distances = partial(
            placement.squared_distances, data.with_numbers, data.row_totals, has_spare_level=False
        )
        if only is None:
            return Cloud(
                _basis=self.basis,
                _index=data.rows.index,
                _standard=scores,
                _mass=mass,
                _squared_distances_or_maker=squared_distances,
                _supplementary=supplementary,
            )
        mass = mass[only] / mass[only].sum()
        index = data.rows.index[only]
        return Cloud(
            _basis=self.basis,
            _index=index,
            _standard=scores[only],
            _mass=mass,
            _squared_distances_or_maker=squared_distances()[only],
        )


def standard_scores(data: MCAData, fit: MCAFit) -> pd.DataFrame:
    """Return the standard coordinates of the individuals of a fit."""
    return Scorer.of(data, fit).fitted().standard


def project_rows(placement: Placement, new: Data, *, unseen: str = "raise") -> Cloud:
    """Check the arguments of ``project``, and place the rows; lazily, those of a Dask frame."""
    check_option("unseen", unseen, ("raise", "passive"))
    if isinstance(new, np.ndarray):
        new = pd.DataFrame(new)
    if is_dask(new):
        return LazyCloud(placement, new, unseen=unseen)  # type: ignore[return-value]
    return placement.project(new, unseen=unseen)


class LazyCloud(Previewed):
    """The individuals of a Dask frame: a `Cloud` whose tables are Dask frames.

    For the frame that was fitted, give the fit's `plan`. The rows that it left out are then left
    out again.
    """

    def __init__(
        self, placement: Placement, frame: Data, *, plan: Plan | None = None, unseen: str = "raise"
    ) -> None:
        self._placement = placement
        self._frame = frame
        self._plan = plan
        self._unseen = unseen

    def __getattr__(self, name: str) -> Any:
        if name == "supplementary":
            return self._placement.project(empty_partition(self._frame))
        if name not in _CLOUD_TABLES:
            raise AttributeError(f"A cloud has no {name!r}. It has {listing(_CLOUD_TABLES, 10)}.")
        return self._table(name)

    def to_frame(self) -> Any:
        """Return `Cloud.to_frame` as a Dask frame."""
        return self._table("to_frame")

    def _table(self, name: str) -> Any:
        return map_rows(
            self._frame, _table_of_chunk, self._placement, self._plan, self._unseen, name
        )

    def _preview(self) -> Document:
        return Document(
            title="Lazy cloud of individuals",
            header=[("Partitions", f"{self._frame.npartitions:,}")],
            tables=[],
            footnotes=["Call compute() on one of its tables, such as coordinates."],
        )


def _table_of_chunk(
    chunk: pd.DataFrame, placement: Placement, plan: Plan | None, unseen: str, table_name: str
) -> Any:
    if plan is not None:
        chunk = usable_rows(plan, chunk)
    cloud = placement.project(chunk, unseen=unseen)
    return cloud.to_frame() if table_name == "to_frame" else getattr(cloud, table_name)
