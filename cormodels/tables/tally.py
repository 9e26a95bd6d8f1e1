"""Labelled counts, which add up over chunks of rows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import Levels, category_index, offsets
from ..inference.sampling import SamplingDesign
from .limits import check_table_size
from .moments import Moments
from .rows import Rows


@dataclass(frozen=True, kw_only=True)
class Tally:
    """The weighted counts of a set of rows.

    Attributes
    ----------
    terms, responses : tuple of Levels
        The levels of the active and then the supplementary terms, and those of the responses.
    burt : ndarray, (levels of terms, levels of terms)
        The Burt table. It is empty if the model has no use for it.
    cross : ndarray, (levels of terms, levels of responses)
        The concatenated table.
    sampling : SamplingDesign
        How the rows were sampled.
    rows : Rows or None
        The rows themselves, unless they came in chunks and the model can do without them.
    moments : Moments or None
        The sums of any numeric variables.
    questions : mapping
        The text of each column's question, where the data hold it.
    """

    terms: tuple[Levels, ...]
    responses: tuple[Levels, ...]
    burt: Array
    cross: Array
    sampling: SamplingDesign
    rows: Rows | None = None
    moments: Moments | None = None
    questions: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def empty(cls, sampling: SamplingDesign) -> Tally:
        """Return the tally of no rows, which still accounts for those that were dropped."""
        nothing = np.empty((0, 0))
        return cls(terms=(), responses=(), burt=nothing, cross=nothing, sampling=sampling)

    @property
    def levels(self) -> tuple[Levels, ...]:
        """The levels of every term that was counted, in the order of the rows' codes."""
        return self.terms + self.responses

    def level_counts(self) -> list[Array]:
        """Return the observations in each of the `levels`, term by term, by their weights."""
        of_terms = self.cross.sum(axis=1) if self.responses else self.burt.diagonal()
        sums = np.concatenate([of_terms, self.cross.sum(axis=0)])
        by_term = [sums[span] for span in offsets(self.levels)]
        return [self.sampling.nobs * (term_sums / term_sums.sum()) for term_sums in by_term]

    def count_cells(self) -> int:
        """Return the size of the two tables."""
        return self.burt.size + self.cross.size

    def sums_only(self) -> Tally:
        """Return the tally without anything that has an entry for each row."""
        return replace(self, rows=None, sampling=self.sampling.sums_only())

    def without_empty_levels(self) -> Tally:
        """Leave out the levels that no row of positive weight has."""
        has_row = np.asarray(self.cross.any(axis=1) if self.responses else self.burt.diagonal() > 0)
        has_column = np.asarray(self.cross.any(axis=0))
        if has_row.all() and has_column.all():
            return self

        kept_of_terms = [has_row[span] for span in offsets(self.terms)]
        kept_of_responses = [has_column[span] for span in offsets(self.responses)]
        new_numbers = [np.cumsum(is_kept) - 1 for is_kept in kept_of_terms + kept_of_responses]
        return replace(
            self,
            terms=tuple(map(Levels.select, self.terms, kept_of_terms)),
            responses=tuple(map(Levels.select, self.responses, kept_of_responses)),
            burt=self.burt[np.ix_(has_row, has_row)] if self.burt.size else self.burt,
            cross=self.cross[np.ix_(has_row, has_column)],
            rows=None if self.rows is None else self.rows.renumber(new_numbers),
            moments=None if self.moments is None else self.moments.select_categories(has_row),
        )

    @classmethod
    def merge(cls, tallies: Iterable[Tally]) -> Tally:
        """Add the tallies of several chunks, matching levels by their values."""
        tallies = list(tallies)
        sampling = SamplingDesign.merge([tally.sampling for tally in tallies])
        parts = [tally for tally in tallies if tally.sampling.n_rows]
        if not parts:
            return cls.empty(sampling)
        if len(parts) == 1:
            return replace(parts[0], sampling=sampling)
        return _add_up(parts, sampling)


def _add_up(parts: Sequence[Tally], sampling: SamplingDesign) -> Tally:
    terms = _union([part.terms for part in parts])
    responses = _union([part.responses for part in parts])
    has_burt = parts[0].burt.size > 0
    check_table_size(terms, responses, burt=has_burt)

    height = sum(map(len, terms))
    width = sum(map(len, responses))
    burt = np.zeros((height, height) if has_burt else (0, 0))
    cross = np.zeros((height, width))
    places_of_parts = []
    rows = []
    for part in parts:
        in_terms = list(map(Levels.within, part.terms, terms))
        in_responses = list(map(Levels.within, part.responses, responses))
        down = _stacked_positions(in_terms, terms)
        across = _stacked_positions(in_responses, responses)
        if has_burt:
            burt[np.ix_(down, down)] += part.burt
        cross[np.ix_(down, across)] += part.cross
        places_of_parts.append(down)
        if part.rows is not None:
            rows.append(part.rows.renumber(in_terms + in_responses))

    moments = [part.moments for part in parts if part.moments is not None]
    return Tally(
        terms=terms,
        responses=responses,
        burt=burt,
        cross=cross,
        sampling=sampling,
        rows=Rows.concatenate(rows) if rows else None,
        moments=Moments.merge(moments, places_of_parts, height) if moments else None,
    )


def _union(terms_of_parts: Sequence[Sequence[Levels]]) -> tuple[Levels, ...]:
    """Return, for each term, all the levels that any chunk saw."""
    return tuple(Levels.union(versions) for versions in zip(*terms_of_parts, strict=True))


def _stacked_positions(positions: Sequence[Array], terms: Sequence[Levels]) -> Array:
    """Turn positions within each term into positions among all the terms' levels."""
    if not terms:
        return np.empty(0, dtype=np.intp)
    spans = offsets(terms)
    return np.concatenate([span.start + at for span, at in zip(spans, positions, strict=True)])


def level_index(terms: Sequence[Levels]) -> pd.Index:
    """Label one side of a table: by plain levels, unless several terms are stacked."""
    if len(terms) > 1:
        return category_index(terms)
    return terms[0].labels.rename(terms[0].name)
