"""A user's table: labelled, checked, and dense or sparse."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array, Matrix
from ...phrasing import listing, show
from ...tables.frames import as_frame, non_numbers
from ...tables.limits import MAX_CELLS

DENSE_CELLS = 1_000_000  # a sparse table this small is solved in full


@dataclass(frozen=True)
class LabelledTable:
    """Floats, as an array or a sparse array of the model's own, with their labels."""

    values: Matrix
    index: pd.Index
    columns: pd.Index

    @classmethod
    def of(cls, table: Any) -> Self:
        """Copy a frame, an array or a sparse matrix."""
        if isinstance(table, np.ndarray | list | tuple):
            if np.ndim(table) != 2:
                raise ValueError(
                    f"The table must have rows and columns, not the shape {np.shape(table)}."
                )
            table = pd.DataFrame(table)
        if hasattr(table, "tocsr"):
            values, labels = table, [pd.RangeIndex(size) for size in table.shape]
        else:
            frame = as_frame(table)
            labels = [frame.index, frame.columns]
            if frame.size and all(isinstance(dtype, pd.SparseDtype) for dtype in frame.dtypes):
                values = frame.astype(pd.SparseDtype(float, 0)).sparse.to_coo()
            else:
                return cls(_floats(frame), *labels).with_unique_labels()
        if values.format == "coo":  # or its duplicates would be summed in a narrow dtype
            entries = values.data.astype(float), (values.row, values.col)
            values = scipy.sparse.coo_array(entries, values.shape)
        values = scipy.sparse.csr_array(values, dtype=float, copy=True)
        values.sum_duplicates()
        is_small = values.shape[0] * values.shape[1] <= DENSE_CELLS or min(values.shape) <= 20
        return cls(values.toarray() if is_small else values, *labels).with_unique_labels()

    def with_unique_labels(self) -> Self:
        for noun, labels in (("rows", self.index), ("columns", self.columns)):
            if labels.has_duplicates and labels.nlevels == 1 and labels.hasnans:
                raise ValueError(f"Several {noun} have no label. Name them, or drop them.")
            if labels.has_duplicates:
                repeated = listing(labels[labels.duplicated()].unique())
                raise ValueError(
                    f"Several {noun} are called {repeated}. Rename them, or add them up."
                )
        return self

    @property
    def is_dense(self) -> bool:
        return isinstance(self.values, np.ndarray)

    @property
    def cells(self) -> Array:
        """The cells that are stored: all of a dense table's."""
        return self.values if self.is_dense else self.values.data

    @property
    def T(self) -> LabelledTable:
        return LabelledTable(self.values.T, self.columns, self.index)

    def take(self, rows: Array, columns: Array) -> LabelledTable:
        """Return the rows and columns at these positions."""
        values = take(self.values, rows, columns)
        return LabelledTable(values, self.index[rows], self.columns[columns])

    def times(self, factors: Array) -> LabelledTable:
        """Multiply each row."""
        values = self.values * factors[:, None]
        return LabelledTable(values if self.is_dense else values.tocsr(), self.index, self.columns)

    def dense(self, purpose: str) -> Array:
        """Return the values as an array, unless that would be too large."""
        if self.is_dense:
            return self.values
        if len(self.index) * len(self.columns) > MAX_CELLS // 10:
            raise ValueError(
                f"{purpose} would make this sparse table dense; the limit is {MAX_CELLS // 10:,} "
                "cells. Fit a part of the table."
            )
        return self.values.toarray()

    def check_cells(self) -> None:
        """Refuse a negative, infinite or missing cell, and name it."""
        cells = self.cells
        if not cells.size or (cells.min() >= 0 and cells.max() < np.inf):
            return
        bad = np.flatnonzero(~(np.isfinite(cells) & (cells >= 0)))[0]
        value = cells.flat[bad]
        if self.is_dense:
            i, j = np.unravel_index(bad, cells.shape)
        else:
            entries = self.values.tocoo()
            i, j = entries.row[bad], entries.col[bad]
        empty = "missing. If it means none, use fillna(0)"
        fault = empty if np.isnan(value) else f"{value:g}. Correct it"
        raise ValueError(
            f"The cell in row {show(self.index[i])}, column {show(self.columns[j])} is {fault}: "
            "correspondence analysis needs finite numbers that are not negative."
        )


def take(values: Matrix, rows: Array, columns: Array) -> Matrix:
    """Return some rows and columns of a sparse table or a stack of dense ones; all, uncopied."""
    dense = isinstance(values, np.ndarray)
    if not np.array_equal(rows, np.arange(values.shape[-2])):
        values = values[..., rows, :] if dense else values[rows]
    if not np.array_equal(columns, np.arange(values.shape[-1])):
        values = values[..., columns] if dense else values[:, columns]
    return values


def is_doubled(table: LabelledTable) -> bool:
    """Whether the columns are pairs of poles, ``x+`` and ``x-``, that add up to their scales."""
    if not table.is_dense or len(table.columns) % 2 or table.columns.nlevels > 1:
        return False
    pairs = zip(map(str, table.columns[::2]), map(str, table.columns[1::2]), strict=True)
    if not all(plus.endswith("+") and minus == plus[:-1] + "-" for plus, minus in pairs):
        return False
    sums = table.values[:, ::2] + table.values[:, 1::2]  # blood groups have such labels too
    in_proportion = sums.shape[1] > 1 and np.linalg.matrix_rank(sums) == 1
    return bool(in_proportion or np.allclose(sums, sums[0]))


def _floats(frame: pd.DataFrame) -> Array:
    for name, column in frame.items():
        if column.dtype.kind not in "iufb" and len(text := non_numbers(column)):
            raise ValueError(
                f"The table must hold numbers, but column {show(name)} holds {show(text.iloc[0])} "
                f"in row {show(text.index[0])}. Move row labels to the index with set_index; raw "
                "answers need a formula, 'a ~ b'."
            )
    return frame.to_numpy(dtype=float, na_value=np.nan, copy=True)
