"""What a model wants counted, and the one pass over the data that counts it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..formula import Term
from ..messages import FormulaError, show
from .coding import answered_share, code_rows, factors_of, numeric_column
from .limits import MAX_CATEGORIES, check_not_id, check_table_size, warn_of_measurements
from .sample import Sample, is_name
from .source import Source
from .tally import Moments, Tally


@dataclass(frozen=True)
class Plan:
    """The terms to count, and how to treat weights, respondents and missing values.

    `missing` is ``"drop"``, ``"raise"``, ``"keep"`` (as a last level), ``"multiple"`` (kept,
    unless the row answers nothing) or ``"passive"`` (the same, with each row's weight divided by
    the share of the active terms that it answers).
    """

    terms: tuple[Term, ...]
    responses: tuple[Term, ...] = ()
    supplementary: tuple[Term, ...] = ()
    numeric: tuple[Term, ...] = ()
    burt: bool = True
    missing: str = "drop"
    weights: Any = None
    groups: Any = None
    continuous_response: bool = False
    most_categories: int = MAX_CATEGORIES

    @property
    def counted(self) -> tuple[Term, ...]:
        return self.terms + self.supplementary + self.responses

    @property
    def categorical(self) -> tuple[Term, ...]:
        """The terms that must be neither ids nor measurements."""
        return self.terms + self.supplementary if self.continuous_response else self.counted

    @property
    def columns(self) -> list[Hashable]:
        """The columns that are read."""
        used = [c for factor in factors_of(self.counted + self.numeric) for c in factor.columns]
        return used + [value for value in (self.weights, self.groups) if is_name(value)]

    def without_arrays(self) -> Plan:
        """Return the plan for a model to keep, which holds none of the user's arrays."""
        weights, groups = (v if is_name(v) else None for v in (self.weights, self.groups))
        return replace(self, weights=weights, groups=groups)

    def count(self, source: Source) -> Tally:
        """Count the data, whatever their kind."""
        if source.in_memory:
            tally = self._count(source.frame(self.columns), whole=True)
        else:
            for argument, value in (("weights", self.weights), ("groups", self.groups)):
                if value is not None and not is_name(value):
                    raise ValueError(f"With chunks or Dask, {argument}= must name a column.")
            tally = source.reduce(self.columns, self._count_chunk, Tally.merge)
            check_table_size(tally.terms, tally.responses, self.burt, self.most_categories)
            for term in (tally.terms + tally.responses)[: len(self.categorical)]:
                if len(term.variables) == 1:
                    check_not_id(term.name, len(term) - term.has_missing, tally.sample)
        tally.sample.check()
        warn_of_measurements((tally.terms + tally.responses)[: len(self.categorical)])
        return tally

    def usable(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Return the rows of one chunk that the count uses."""
        if not len(frame):
            return frame
        return frame.iloc[code_rows(self._with_own_factors(), frame, whole=False)[1].used]

    def _count_chunk(self, frame: pd.DataFrame) -> Tally:
        plan = self._with_own_factors()  # Dask counts chunks at the same time
        tally = plan._count(frame, whole=False)
        for factor in factors_of(plan.counted + plan.numeric):
            if factor.needs_whole_column:
                raise FormulaError(
                    f"{show(factor.written)} needs the whole column, so it cannot be computed "
                    "chunk by chunk. Compute it as a column first, or give pd.cut fixed edges."
                )
        return tally if self.groups is not None else replace(tally, rows=None)

    def _with_own_factors(self) -> Plan:
        own = {f.name: replace(f) for f in factors_of(self.counted + self.numeric)}
        sides: dict[str, Any] = {
            side: tuple(Term(tuple(own[f.name] for f in t.factors)) for t in getattr(self, side))
            for side in ("terms", "responses", "supplementary", "numeric")
        }
        return replace(self, **sides)

    def _count(self, frame: pd.DataFrame, whole: bool) -> Tally:
        if not len(frame):
            return Tally((), (), np.empty((0, 0)), np.empty((0, 0)), Sample.of(0, None))
        levels, rows, sample = code_rows(self, frame, whole)
        if not len(rows):
            return Tally((), (), np.empty((0, 0)), np.empty((0, 0)), sample)
        split = len(levels) - len(self.responses)
        terms, responses = tuple(levels[:split]), tuple(levels[split:])
        check_table_size(terms, responses, self.burt, self.most_categories)

        indicator = rows.indicator([len(term) for term in terms])
        weights = mass = rows.weights
        if self.missing == "passive":
            share = answered_share(terms[: len(self.terms)], rows.codes)
            weights, mass = rows.weights_or_ones / share, rows.weights_or_ones * share
        burt = indicator.gram(weights) if self.burt else np.empty((0, 0))
        blocks = [
            indicator.cross(codes, len(response), weights)
            for response, codes in zip(responses, rows.codes[split:], strict=True)
        ]
        table = np.hstack([np.empty((indicator.n_columns, 0)), *blocks])
        moments = None
        if self.numeric:
            values = np.column_stack(
                [numeric_column(term, frame)[rows.used] for term in self.numeric]
            )
            moments = Moments.of(values, indicator, rows.weights_or_ones, mass)
            rows = replace(rows, numbers=values)
        return Tally(terms, responses, burt, table, sample, rows, moments).without_empty_levels()
