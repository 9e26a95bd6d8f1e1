"""The transition formula for individuals: each lies at the mean of their categories."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd

from ...aliases import Array, Data
from ...phrasing import listing
from ...results.cloud import Basis, Cloud
from ...tables import Valued
from ...tables.arguments import as_weights
from ...tables.coding import usable_rows
from ...tables.frames import as_frame
from ...tables.source import empty_partition, map_rows
from .burt import Burt
from .data import MCAData
from .fit import MCAFit
from .newcomers import read_new

_TABLES = [name for name, value in vars(Cloud).items() if isinstance(value, property)]


@dataclass(frozen=True)
class Scorer:
    """The fitted categories, from which any individual's place follows."""

    survey: MCAData
    burt: Burt
    basis: Basis
    standard: Array

    @classmethod
    def of(cls, survey: MCAData, fit: MCAFit) -> Self:
        return cls(survey, fit.burt, Basis(np.sqrt(fit.values), fit.powers.rows), fit.standard)

    def _lookup(self, values: Array, with_gap: bool) -> Array:
        """Stack each level's values. New rows have one more level, of zeros, for a gap."""
        tables = self.survey.categories.scatter(values, self.survey.n_terms)
        gap = np.zeros((int(with_gap), *values.shape[1:]))
        return np.concatenate([part for table in tables for part in (table, gap)])

    def _scores(self, indicator: Valued, answered: Array | int, with_gap: bool) -> Array:
        """Return standard coordinates, ``(z / answered - c) Y / sigma``."""
        y = self.standard / self.basis.singular_values
        scores = indicator.dot(self._lookup(y if np.ndim(answered) else y / answered, with_gap))
        for column in scores.T if np.ndim(answered) else ():
            column /= answered
        if np.abs(centre := self.burt.centre @ y).max() > 1e-13:
            scores -= centre
        return scores

    def _distance2(self, indicator: Valued, answered: Array | int, with_gap: bool) -> Array:
        """Return the squared length of ``U' (z / answered - c) / sqrt(c)``."""
        column, scale = self.burt.u.column, self.burt.u.unit / np.sqrt(self.burt.c)
        centre = np.bincount(column, scale * self.burt.centre)
        squared = replace(indicator, numbers=indicator.numbers**2)
        squares = squared.dot(self._lookup(scale**2, with_gap))
        products = indicator.dot(self._lookup(scale * centre[column], with_gap))
        return squares / answered**2 - 2 * products / answered + centre @ centre

    def fitted(self, extra: Cloud | None = None, only: Array | None = None) -> Cloud:
        """Place the individuals of the fit, or `only` those at some positions."""
        survey = self.survey
        scores, mass = (
            self._scores(survey.valued, survey.answered, with_gap=False),
            survey.row_masses(),
        )
        distance2 = partial(self._distance2, survey.valued, survey.answered, with_gap=False)
        if only is None:
            return Cloud(self.basis, survey.rows.index, scores, mass, distance2, extra)
        mass = mass[only] / mass[only].sum()
        return Cloud(self.basis, survey.rows.index[only], scores[only], mass, distance2()[only])

    def project(self, new: Data, *, allow_gaps: bool = False, unseen: str = "raise") -> Cloud:
        """Place new rows. With `allow_gaps`, a gap that has no category is passive."""
        survey, q = self.survey, self.survey.n_terms
        frame = as_frame(new)
        rows = read_new(survey, frame, allow_gaps, strict=unseen == "raise")
        named, kept = survey.plan.sampling.weights, rows.kept
        weights = as_weights(frame[named])[kept] if named in frame.columns else np.ones(kept.sum())
        answered = np.maximum(q - rows.passive, 1)
        scores, distance2 = (
            f(rows.valued, answered, with_gap=True) for f in (self._scores, self._distance2)
        )
        mass = weights * (q - rows.passive) * q / self.burt.total
        if survey.missing == "multiple":
            # A missing answer's own category lies at its individual, so it moves to the left side.
            own_pull = 1 - (rows.singles / answered)[:, None] / self.basis.singular_values**2
            if (np.abs(own_pull) < 1e-8).any():
                raise ValueError(
                    "A kept dimension only tells missing answers apart, so it cannot place these "
                    "rows. Lower n_dims."
                )
            scores /= own_pull
            distance2 += rows.singles / q * (1 / np.where(mass > 0, mass, np.inf) - 2)
        scores[rows.passive == q], distance2[rows.passive == q] = 0, 0
        return Cloud(self.basis, frame.index[kept], scores, mass, distance2)


class LazyCloud:
    """The individuals of a Dask frame: a `Cloud` whose tables are Dask frames."""

    def __init__(self, scorer: Scorer, data: Data, *, fitted: bool, unseen: str = "raise") -> None:
        self._scorer, self._data, self._fitted, self._unseen = scorer, data, fitted, unseen

    def __getattr__(self, name: str) -> Any:
        if name == "supplementary":
            return self._scorer.project(empty_partition(self._data))
        if name not in _TABLES:
            raise AttributeError(f"A cloud has no {name!r}. It has {listing(_TABLES, 10)}.")
        return map_rows(self._data, _of_chunk, self._scorer, self._fitted, self._unseen, name)

    def __repr__(self) -> str:
        return "<Lazy cloud of individuals: compute() one of its tables, such as coordinates>"


def _of_chunk(frame: pd.DataFrame, scorer: Scorer, fitted: bool, unseen: str, name: str) -> Any:
    rows = usable_rows(scorer.survey.plan, frame) if fitted else frame
    return getattr(scorer.project(rows, unseen=unseen), name)
