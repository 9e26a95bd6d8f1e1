"""The transition formula for individuals: each lies at the mean of their categories."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...common.cloud import Basis, Cloud
from ...common.lazy import map_rows
from ...messages import listing, plural, show, warn
from ...tables import Indicator
from ...tables.coding import code_new
from ...tables.sample import as_weights
from ...tables.source import as_frame

if TYPE_CHECKING:
    from .model import MCA


@dataclass(frozen=True)
class Scorer:
    """The fitted categories, from which any individual's place follows."""

    model: MCA
    basis: Basis
    standard: Array

    def _lookup(self, values: Array, with_gap: bool) -> Array:
        """Stack each level's values. New rows have one more level, of zeros, for a gap."""
        tables = self.model._categories.scatter(values, self.model._n_terms)
        gap = np.zeros((int(with_gap), *values.shape[1:]))
        return np.concatenate([part for table in tables for part in (table, gap)])

    def _scores(self, indicator: Indicator, answered: Array | int, with_gap: bool) -> Array:
        """Return standard coordinates, ``(z / answered - c) Y / sigma``."""
        y = self.standard / self.basis.singular_values
        scores = indicator.dot(self._lookup(y if np.ndim(answered) else y / answered, with_gap))
        for column in scores.T if np.ndim(answered) else ():
            column /= answered
        if self.model._categories.excluded.any():
            scores -= self.model._burt.c @ y
        return scores

    def _distance2(self, indicator: Indicator, answered: Array | int, with_gap: bool) -> Array:
        c = self.model._burt.c
        rarity, count = indicator.dot(self._lookup(np.column_stack([1 / c, c**0]), with_gap)).T
        return rarity / answered**2 - 2 * count / answered + c.sum()

    def fitted(self, extra: Cloud | None = None) -> Cloud:
        model = self.model
        rows = model._indicator, model._answered, False
        distance2 = partial(self._distance2, *rows)
        return Cloud(
            self.basis,
            model._rows.index,
            self._scores(*rows),
            model._row_masses(),
            distance2,
            extra,
        )

    def project(self, new: Any) -> Cloud:
        model, q = self.model, self.model._n_terms
        frame = as_frame(new)
        codes, index = code_new(model._plan.terms, model._tally.terms[:q], frame)
        gaps = self._gaps(codes, index)
        usable = gaps == 0 if model._missing == "drop" else gaps < q
        if not usable.all():
            warn(f"Left out {plural((~usable).sum(), 'row')} with missing values.")
        named = model._plan.weights
        weights = (
            as_weights(frame[named])[usable] if named in frame.columns else np.ones(usable.sum())
        )

        sizes = [len(levels) + 1 for levels in model._categories.of_level[:q]]
        indicator = Indicator(
            [own[usable].astype(np.intp) % size for own, size in zip(codes, sizes, strict=True)],
            sizes,
        )
        gaps = gaps[usable]
        answered = q - gaps if model._missing == "passive" else q
        scores, distance2 = (f(indicator, answered, True) for f in (self._scores, self._distance2))
        mass = weights * answered * q / model._burt.total
        if model._missing == "multiple":
            # A missing answer's own category lies at its individual, so it moves to the left side.
            own_pull = 1 - gaps[:, None] / (q * self.basis.singular_values**2)
            if (np.abs(own_pull) < 1e-8).any():
                raise ValueError(
                    "A kept dimension only tells missing answers apart, so it cannot place these "
                    "rows. Lower n_dims."
                )
            scores /= own_pull
            distance2 += gaps / q * (1 / np.where(mass > 0, mass, np.inf) - 2)
        return Cloud(self.basis, index[usable], scores, mass, distance2)

    def _gaps(self, codes: list[Array], index: pd.Index) -> Array:
        """Count each row's missing answers, but for those that have a category in the fit."""
        missing, gaps = self.model._missing, np.zeros(len(index), dtype=np.intp)
        for own, term in zip(codes, self.model._tally.terms, strict=False):
            if missing == "single" and term.has_missing:
                own[own < 0] = len(term) - 1
            elif missing in ("single", "raise") and (own < 0).any():
                raise ValueError(
                    f"{show(term.name)} is missing in the rows {listing(index[own < 0], 3)}, but "
                    "the "
                    "fit has no missing category for it. Fill them in, or fit with "
                    'missing="passive".'
                )
            gaps += own < 0
        return gaps

    def lazy(self, data: Any, fitted: bool) -> LazyCloud:
        return LazyCloud(self, data, fitted)

    def _of_chunk(self, frame: pd.DataFrame, fitted: bool, attribute: str) -> Any:
        return getattr(self.project(self.model._plan.usable(frame) if fitted else frame), attribute)


class LazyCloud:
    """The individuals of a Dask frame: a `Cloud` whose tables are Dask frames."""

    _TABLES = (
        "coordinates",
        "principal",
        "standard",
        "mass",
        "distance",
        "inertia",
        "contributions",
        "cos2",
        "quality",
    )

    def __init__(self, scorer: Scorer, data: Any, fitted: bool) -> None:
        self._scorer, self._data, self._fitted = scorer, data, fitted

    def __getattr__(self, name: str) -> Any:
        if name == "supplementary":
            return self._scorer.project(self._data._meta)
        if name not in self._TABLES:
            raise AttributeError(f"A cloud has no {name!r}. It has {listing(self._TABLES, 9)}.")
        return map_rows(self._data, self._scorer._of_chunk, self._fitted, name)

    def __repr__(self) -> str:
        return "<Lazy cloud of individuals: compute() one of its tables, such as coordinates>"
