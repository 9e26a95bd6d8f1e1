"""Labelled counts, which add up over chunks of rows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from ..aliases import Array
from ..formula import Levels, offsets
from .limits import check_table_size
from .moments import Moments
from .rows import Rows
from .sample import Sample


@dataclass(frozen=True)
class Tally:
    """The counts of a set of rows: terms by terms (`burt`), and terms by responses (`cross`)."""

    terms: tuple[Levels, ...]
    responses: tuple[Levels, ...]
    burt: Array  # empty where the model has no use for it
    cross: Array
    sample: Sample
    rows: Rows | None = None
    moments: Moments | None = None
    questions: Mapping[str, str] = field(default_factory=dict)

    def without_empty_levels(self) -> Tally:
        """Leave out the levels that no row of positive weight has."""
        down: Any = self.cross.any(axis=1) if self.responses else self.burt.diagonal() > 0
        across: Any = self.cross.any(axis=0)
        if down.all() and across.all():
            return self
        keeps = [down[s] for s in offsets(self.terms)]
        keeps += [across[s] for s in offsets(self.responses)]
        levels = tuple(map(Levels.select, self.terms + self.responses, keeps))
        moments = self.moments and replace(
            self.moments,
            category_weight=self.moments.category_weight[down],
            category_sum=self.moments.category_sum[down],
        )
        burt = self.burt[np.ix_(down, down)] if self.burt.size else self.burt
        cross, split = self.cross[np.ix_(down, across)], len(self.terms)
        rows = self.rows and self.rows.renumber([np.cumsum(keep) - 1 for keep in keeps])
        return Tally(levels[:split], levels[split:], burt, cross, self.sample, rows, moments)

    @classmethod
    def merge(cls, tallies: Iterable[Self]) -> Self:
        """Add the tallies of several chunks, matching levels by their values."""
        every = list(tallies)
        sample = Sample.merge([part.sample for part in every])
        parts = [part for part in every if part.sample.rows] or every[:1]
        if len(parts) == 1:
            return replace(parts[0], sample=sample)
        n_terms = len(parts[0].terms)
        own = [part.terms + part.responses for part in parts]
        levels = tuple(Levels.union(column) for column in zip(*own, strict=True))
        terms, responses = levels[:n_terms], levels[n_terms:]
        has_burt = parts[0].burt.size > 0
        check_table_size(terms, responses, has_burt)

        height, width = sum(map(len, terms)), sum(map(len, responses))
        burt, cross = np.zeros((height * has_burt,) * 2), np.zeros((height, width))
        downs, rows = [], []
        for part, part_levels in zip(parts, own, strict=True):
            positions = list(map(Levels.within, part_levels, levels))
            down = _stack(positions[:n_terms], terms)
            across = _stack(positions[n_terms:], responses)
            if has_burt:
                burt[np.ix_(down, down)] += part.burt
            cross[np.ix_(down, across)] += part.cross
            downs.append(down)
            if part.rows is not None:
                rows.append(part.rows.renumber(positions))
        moments = [part.moments for part in parts if part.moments]
        joined = Rows.concatenate(rows) if rows else None
        sums = Moments.merge(moments, downs, height) if moments else None
        return cls(terms, responses, burt, cross, sample, joined, sums)


def _stack(positions: Sequence[Array], terms: Sequence[Levels]) -> Array:
    shifted = [p + span.start for p, span in zip(positions, offsets(terms), strict=True)]
    return np.concatenate([np.empty(0, dtype=np.intp), *shifted])
