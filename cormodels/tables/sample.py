"""Arguments that name rows or give a value for each, and the account of the rows used."""

from collections.abc import Hashable, Sequence
from dataclasses import astuple, dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from ..aliases import Array, PerRow
from ..formula import get_column
from ..notices import warn
from ..phrasing import listing, plural, show, suggest
from ..validation import as_list, check_option


def is_name(value: Any) -> bool:
    """Whether a ``weights=`` or ``groups=`` argument names a column, rather than holding one."""
    return value is not None and isinstance(value, Hashable) and not isinstance(value, tuple)


def check_named(argument: str, value: Any) -> None:
    """Refuse an array where the rows come in chunks."""
    if value is not None and not is_name(value):
        raise ValueError(f"With chunks or Dask, {argument}= must name a column.")


def aligned(values: Any, index: pd.Index, argument: str) -> pd.Series:
    """Return one value for each label of `index`: by label from a Series or dict, else in order."""
    if isinstance(values, dict):
        values = pd.Series(values)
    if isinstance(values, pd.Series):
        if values.index.equals(index):
            return values
        if values.index.is_unique and index.isin(values.index).all():
            return values.reindex(index)
        absent = index[~index.isin(values.index)]
        fault = f"lacks the labels {listing(absent, 3)}" if len(absent) else "repeats labels"
        raise ValueError(f"{argument} {fault}. Give a value for each, or pass a plain array.")
    if np.shape(values) != (len(index),):
        raise ValueError(
            f"{argument} must have one value for each of the {len(index):,} rows, not the shape "
            f"{np.shape(values)}."
        )
    return pd.Series(values, index=index)


def per_row(value: PerRow, frame: pd.DataFrame, argument: str) -> pd.Series:
    """Return the column that an argument names or holds."""
    return get_column(frame, value) if is_name(value) else aligned(value, frame.index, argument)


def as_weights(column: pd.Series, argument: str = "weights") -> Array:
    """Return a checked copy of a column of weights."""
    try:
        weights = column.astype(float).to_numpy(copy=True)
    except (TypeError, ValueError):
        raise ValueError(f"{argument} must be numbers, not {column.dtype} values.") from None
    if len(weights) and not (weights.min() >= 0 and weights.max() < np.inf):
        i = np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))[0]
        raise ValueError(
            f"{argument} must be finite and not negative or missing, but row "
            f"{show(column.index[i])} has {weights[i]}. Correct it, or set it to 0."
        )
    return weights


def check_weight_type(weight_type: str | None, weights: PerRow) -> None:
    """Refuse an unknown kind of weight, or a kind without weights."""
    if weight_type is not None:
        check_option("weight_type", weight_type, ("frequency", "sampling"))
        if weights is None:
            raise ValueError("A kind of weight is given, but no weights. Name them with weights=.")


@dataclass(frozen=True)
class Sample:
    """How many rows were used, with what weight, and how many were left out."""

    rows: int
    total: float
    squares: float
    weighted: bool = False
    whole: bool = True
    n_missing: int = 0
    n_zero: int = 0
    weight_type: str | None = None  # as the user gave it

    @classmethod
    def of(cls, rows: int, weights: Array | None, n_missing: int = 0, n_zero: int = 0) -> Self:
        if weights is None:
            return cls(rows, rows, rows, False, True, n_missing, n_zero)
        whole = all(np.array_equal(w, np.rint(w)) for w in (weights[:100], weights))
        squares = float(np.einsum("i,i", weights, weights))
        return cls(rows, float(weights.sum()), squares, True, whole, n_missing, n_zero)

    @classmethod
    def merge(cls, parts: Sequence[Self]) -> Self:
        columns = zip(*map(astuple, parts), strict=True)
        rows, total, squares, weighted, whole, n_missing, n_zero, _ = columns
        kind = any(weighted), all(whole)
        return cls(sum(rows), sum(total), sum(squares), *kind, sum(n_missing), sum(n_zero))

    @property
    def frequencies(self) -> bool:
        """Whether the weights count repeated rows. Whole numbers do, unless the user says not."""
        return self.whole if self.weight_type is None else self.weight_type == "frequency"

    @property
    def nobs(self) -> int:
        return round(self.total) if self.frequencies else self.rows

    @property
    def n(self) -> float:
        """The sum of frequencies, or Kish's effective size of sampling weights."""
        return self.total if self.frequencies else self.total**2 / self.squares

    def check(self) -> None:
        """Refuse an empty sample, and warn of the rows that were dropped."""
        if self.rows == 0:
            raise ValueError(
                f"No rows are left to analyse: {self.n_missing:,} had missing values and "
                f"{self.n_zero:,} had zero weight. Check the columns in the formula."
            )
        if self.n_missing:
            warn("UNCODED", self.notes()[0])

    def notes(self, inference: str | None = None) -> list[str]:
        """Account for the rows. `inference` says what tests rest on, if that is not plain."""
        notes = []
        if self.n_missing:
            notes.append(f"Dropped {plural(self.n_missing, 'row')} with missing values.")
        if self.n_zero:
            notes.append(f"Left out {plural(self.n_zero, 'row')} of zero weight.")
        if not self.weighted:
            return notes
        if self.frequencies:
            why = "" if self.weight_type else "whole numbers, "
            start = (
                f"{why}taken as frequencies: the {self.rows:,} rows stand for n = {self.n:,.10g}"
            )
            end = f". {inference}" if inference else ", which tests use."
        else:
            why = "" if self.weight_type else "not whole numbers, so they are "
            start = f"{why}taken as sampling weights. "
            units = f"each of the n = {self.rows:,} rows as a unit"
            end = inference or f"Errors and tests are linearised, with {units}."
        return [*notes, f"The weights are {start}{end}"]


def find(index: pd.Index, labels: Any, argument: str) -> Array:
    """Return the positions of labels, or of a mask.

    In a ``(term, level)`` index, either part alone will do.
    """
    if labels is None:
        return np.empty(0, dtype=np.intp)
    if isinstance(labels, tuple) and index.nlevels > 1 and labels in index:
        labels = [labels]
    if (
        isinstance(labels, pd.Series | np.ndarray)
        and labels.dtype == bool
        and len(labels) == len(index)
    ):
        return np.flatnonzero(aligned(labels, index, argument))
    found = np.zeros(len(index), dtype=bool)
    for label in as_list(labels):
        if label in index:
            found[index.get_loc(label)] = True
        elif (matches := index.get_level_values(-1).astype(str) == str(label)).sum() == 1:
            found |= matches
        else:
            raise ValueError(
                f"{argument} names {show(label)}, which is no label. {suggest(label, index)}"
            )
    return np.flatnonzero(found)
