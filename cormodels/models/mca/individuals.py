"""The transition formula for individuals: each lies at the mean of their categories."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd

from ...aliases import Array, Data
from ...common.cloud import Basis, Cloud
from ...messages import listing, plural, show, warn
from ...tables import Indicator
from ...tables.coding import code_new
from ...tables.counting import usable
from ...tables.sample import as_weights
from ...tables.source import as_frame, empty_partition, map_rows
from .fit import Fit
from .survey import Survey

_TABLES = [name for name, value in vars(Cloud).items() if isinstance(value, property)]


@dataclass(frozen=True)
class Scorer:
    """The fitted categories, from which any individual's place follows."""

    survey: Survey
    basis: Basis
    standard: Array

    @classmethod
    def of(cls, survey: Survey, fit: Fit) -> Self:
        return cls(survey, Basis(np.sqrt(fit.values), fit.powers.rows), fit.standard)

    def _lookup(self, values: Array, with_gap: bool) -> Array:
        """Stack each level's values. New rows have one more level, of zeros, for a gap."""
        tables = self.survey.categories.scatter(values, self.survey.n_terms)
        gap = np.zeros((int(with_gap), *values.shape[1:]))
        return np.concatenate([part for table in tables for part in (table, gap)])

    def _scores(self, indicator: Indicator, answered: Array | int, with_gap: bool) -> Array:
        """Return standard coordinates, ``(z / answered - c) Y / sigma``."""
        y = self.standard / self.basis.singular_values
        scores = indicator.dot(self._lookup(y if np.ndim(answered) else y / answered, with_gap))
        for column in scores.T if np.ndim(answered) else ():
            column /= answered
        if self.survey.categories.excluded.any():
            scores -= self.survey.burt.c @ y
        return scores

    def _distance2(self, indicator: Indicator, answered: Array | int, with_gap: bool) -> Array:
        c = self.survey.burt.c
        rarity, count = indicator.dot(self._lookup(np.column_stack([1 / c, c**0]), with_gap)).T
        return rarity / answered**2 - 2 * count / answered + c.sum()

    def fitted(self, extra: Cloud | None = None) -> Cloud:
        survey = self.survey
        scores = self._scores(survey.indicator, survey.answered, with_gap=False)
        distance2 = partial(self._distance2, survey.indicator, survey.answered, with_gap=False)
        return Cloud(self.basis, survey.rows.index, scores, survey.row_masses(), distance2, extra)

    def project(self, new: Data, *, allow_gaps: bool = False) -> Cloud:
        """Place new rows. With `allow_gaps`, a gap that has no category is passive."""
        survey, q = self.survey, self.survey.n_terms
        frame = as_frame(new)
        codes, index = code_new(survey.plan.terms, survey.terms[:q], frame)
        gaps = self._gaps(codes, index, allow_gaps)
        kept = gaps == 0 if survey.missing == "drop" else gaps < q
        if not kept.all():
            warn(f"Left out {plural((~kept).sum(), 'row')} with missing values.")
        named = survey.plan.weights
        weights = as_weights(frame[named])[kept] if named in frame.columns else np.ones(kept.sum())

        sizes = [len(levels) + 1 for levels in survey.categories.of_level[:q]]
        shifted = [own[kept].astype(np.intp) % size for own, size in zip(codes, sizes, strict=True)]
        indicator = Indicator(shifted, sizes)
        gaps = gaps[kept]
        answered = q - gaps if survey.missing in ("passive", "single") else q
        scores, distance2 = (
            f(indicator, answered, with_gap=True) for f in (self._scores, self._distance2)
        )
        mass = weights * answered * q / survey.burt.total
        if survey.missing == "multiple":
            # A missing answer's own category lies at its individual, so it moves to the left side.
            own_pull = 1 - gaps[:, None] / (q * self.basis.singular_values**2)
            if (np.abs(own_pull) < 1e-8).any():
                raise ValueError(
                    "A kept dimension only tells missing answers apart, so it cannot place these "
                    "rows. Lower n_dims."
                )
            scores /= own_pull
            distance2 += gaps / q * (1 / np.where(mass > 0, mass, np.inf) - 2)
        return Cloud(self.basis, index[kept], scores, mass, distance2)

    def _gaps(self, codes: list[Array], index: pd.Index, allowed: bool) -> Array:
        """Count each row's missing answers, but for those that have a category in the fit."""
        missing, gaps = self.survey.missing, np.zeros(len(index), dtype=np.intp)
        for own, term in zip(codes, self.survey.terms, strict=False):
            if missing == "single" and term.has_missing:
                own[own < 0] = len(term) - 1
            elif missing == "single" and allowed and (own < 0).any():
                warn(
                    f"{show(term.name)} is missing only in the supplementary rows "
                    f"{listing(index[own < 0], 3)}, which are placed by their other answers."
                )
            elif missing in ("single", "raise") and (own < 0).any():
                raise ValueError(
                    f"{show(term.name)} is missing in the rows {listing(index[own < 0], 3)}, but "
                    "the fit has no missing category for it. "
                    'Fill them in, or fit with missing="passive".'
                )
            gaps += own < 0
        return gaps


class LazyCloud:
    """The individuals of a Dask frame: a `Cloud` whose tables are Dask frames."""

    def __init__(self, scorer: Scorer, data: Data, *, fitted: bool) -> None:
        self._scorer, self._data, self._fitted = scorer, data, fitted

    def __getattr__(self, name: str) -> Any:
        if name == "supplementary":
            return self._scorer.project(empty_partition(self._data))
        if name not in _TABLES:
            raise AttributeError(f"A cloud has no {name!r}. It has {listing(_TABLES, 10)}.")
        return map_rows(self._data, _of_chunk, self._scorer, self._fitted, name)

    def __repr__(self) -> str:
        return "<Lazy cloud of individuals: compute() one of its tables, such as coordinates>"


def _of_chunk(frame: pd.DataFrame, scorer: Scorer, fitted: bool, attribute: str) -> Any:
    return getattr(
        scorer.project(usable(scorer.survey.plan, frame) if fitted else frame), attribute
    )
