"""A user's table: labelled, checked, and dense or sparse."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array, Matrix
from ...limits import MOST_NUMBERS, check_size
from ...phrasing import Wording, listing, show
from ...tables.frames import as_frame, non_numbers
from ...tables.limits import MAX_CELLS

# A sparse table is made dense, and so gets every dimension and standard errors, if it has few cells
# or one short side. Both limits are our judgement: a million cells take 8 MB, and a table with one
# short side has too few dimensions for an iterative solver to save much.
_MOST_CELLS_SOLVED_IN_FULL = 1_000_000
_LONGEST_SIDE_SOLVED_IN_FULL = 20

# A larger one is still made dense for a result that needs every cell. Such a result takes several
# copies of the table, so its limit is a tenth of that of one table.
_MOST_CELLS_MADE_DENSE = MAX_CELLS // 10

_NUMERIC_KINDS = "iufb"  # NumPy's codes for signed and unsigned integers, floats and booleans

FILL_WITH_ZEROS = Wording("fillna(0)", "--empty-is-zero")


@dataclass(frozen=True)
class LabelledTable:
    """A table of floats with its labels. It shares no memory with what the user passed.

    Attributes
    ----------
    values : ndarray or sparse array of shape (n_rows, n_columns)
        The cells.
    index, columns : Index
        The labels of the rows, and of the columns.
    """

    values: Matrix
    index: pd.Index
    columns: pd.Index

    @classmethod
    def of(cls, table: Any) -> Self:
        """Copy a frame, an array or a sparse matrix."""
        if hasattr(table, "tocsr"):  # any of SciPy's sparse formats
            index = pd.RangeIndex(table.shape[0])
            columns = pd.RangeIndex(table.shape[1])
            return cls(_floats_of_sparse(table), index, columns)

        frame = _as_two_way_frame(table)
        values = _floats_of_frame(frame)
        _check_unique(frame.index, "rows")
        _check_unique(frame.columns, "columns")
        return cls(values, frame.index, frame.columns)

    @property
    def is_dense(self) -> bool:
        return isinstance(self.values, np.ndarray)

    @property
    def cells(self) -> Array:
        """The cells that are stored: all of a dense table's, and the filled ones of a sparse."""
        return self.values if self.is_dense else self.values.data

    @property
    def T(self) -> LabelledTable:
        return LabelledTable(self.values.T, self.columns, self.index)

    def take(self, rows: Array, columns: Array) -> LabelledTable:
        """Return the rows and columns at these positions."""
        values = take(self.values, rows, columns)
        return LabelledTable(values, self.index[rows], self.columns[columns])

    def take_columns(self, columns: Array) -> LabelledTable:
        """Return every row of the columns at these positions."""
        return self.take(np.arange(len(self.index)), columns)

    def with_rows_times(self, factors: Array) -> LabelledTable:
        """Multiply each row by its factor."""
        values = self.values * factors[:, None]
        if not self.is_dense:
            values = values.tocsr()  # the product comes in a format that cannot be indexed
        return LabelledTable(values, self.index, self.columns)

    def dense(self, purpose: str) -> Array:
        """Return the values as an array, unless that would be too large."""
        if self.is_dense:
            return self.values
        self.check_dense_size(purpose)
        return self.values.toarray()

    def check_dense_size(self, purpose: str) -> None:
        """Refuse to make a very large sparse table dense. The error begins with `purpose`."""
        n_cells = len(self.index) * len(self.columns)
        if not self.is_dense and n_cells > _MOST_CELLS_MADE_DENSE:
            raise ValueError(
                f"{purpose} would make this sparse table dense; the limit is "
                f"{_MOST_CELLS_MADE_DENSE:,} cells. Fit a part of the table."
            )

    def check_cells(self) -> None:
        """Refuse a negative, infinite or missing cell, and name it."""
        cells = self.cells
        # The least and the greatest need no temporary array, and a NaN fails both comparisons.
        if cells.size == 0 or (cells.min() >= 0 and cells.max() < np.inf):
            return

        is_valid = np.isfinite(cells) & (cells >= 0)
        first_invalid = np.flatnonzero(~is_valid)[0]
        value = cells.flat[first_invalid]
        row, column = self._labels_of_cell(first_invalid)
        if np.isnan(value):
            fault = "missing"
            mend: str = "If it means none, use " + FILL_WITH_ZEROS
            mend += ". If it is unknown, leave out that row or column."
        else:
            fault = f"{value:g}"
            mend = "Correct the cell, or leave out its row or column."
        raise ValueError(
            f"The cell in row {show(row)}, column {show(column)} is {fault}, but correspondence "
            "analysis needs finite numbers that are not negative. " + mend
        )

    def _labels_of_cell(self, position: int) -> tuple[Any, Any]:
        """Return the row and the column of a position in the flattened `cells`."""
        if self.is_dense:
            row, column = np.unravel_index(position, self.values.shape)
        else:
            entries = self.values.tocoo()
            row = entries.row[position]
            column = entries.col[position]
        return self.index[row], self.columns[column]


def take(values: Matrix, rows: Array, columns: Array) -> Matrix:
    """Return some rows and columns of a sparse table, a dense one, or a stack of dense ones.

    Usually all of them are asked for, and then nothing is copied.
    """
    is_dense = isinstance(values, np.ndarray)
    n_rows, n_columns = values.shape[-2:]
    if not np.array_equal(rows, np.arange(n_rows)):
        values = values[..., rows, :] if is_dense else values[rows]
    if not np.array_equal(columns, np.arange(n_columns)):
        values = values[..., columns] if is_dense else values[:, columns]
    return values


def is_doubled(table: LabelledTable) -> bool:
    """Whether the columns are pairs of poles, ``x+`` and ``x-``, that add up to their scales."""
    if not table.is_dense or not _are_labelled_as_poles(table.columns):
        return False

    # Labels are not enough, since blood groups are called A+ and A- too. The two poles must have
    # the same sum in every row, or, if the rows were weighted, sums that are in proportion.
    pair_sums = table.values[:, ::2] + table.values[:, 1::2]
    n_pairs = pair_sums.shape[1]
    if n_pairs > 1 and np.linalg.matrix_rank(pair_sums) == 1:
        return True
    return bool(np.allclose(pair_sums, pair_sums[0]))


def _are_labelled_as_poles(labels: pd.Index) -> bool:
    if len(labels) % 2 == 1 or labels.nlevels > 1:
        return False
    pairs = zip(map(str, labels[::2]), map(str, labels[1::2]), strict=True)
    return all(plus.endswith("+") and minus == plus[:-1] + "-" for plus, minus in pairs)


def _as_two_way_frame(table: Any) -> pd.DataFrame:
    if isinstance(table, np.ndarray | list | tuple):
        if np.ndim(table) != 2:
            raise ValueError(
                f"The table must have rows and columns, not the shape {np.shape(table)}. Pass a "
                "DataFrame of counts, such as pd.crosstab() or cm.read_crosstab() gives."
            )
        table = pd.DataFrame(table)
    return as_frame(table)


def _floats_of_frame(frame: pd.DataFrame) -> Matrix:
    """Copy a frame's cells. If all its columns are sparse, a large one stays so."""
    if frame.size and all(isinstance(dtype, pd.SparseDtype) for dtype in frame.dtypes):
        return _floats_of_sparse(frame.astype(pd.SparseDtype(float, 0)).sparse.to_coo())

    for name, column in frame.items():
        if column.dtype.kind in _NUMERIC_KINDS:
            continue
        texts = non_numbers(column)
        if len(texts):
            raise ValueError(
                f"The table must hold numbers, but column {show(name)} holds {show(texts.iloc[0])} "
                f"in row {show(texts.index[0])}. If that column names the rows, pass "
                f"table.set_index({show(name)}). If the data have a row for each respondent, name "
                'two columns in a formula, as in cm.ca("a ~ b", data).'
            )
    return frame.to_numpy(dtype=float, na_value=np.nan, copy=True)


def _floats_of_sparse(matrix: Matrix) -> Matrix:
    """Copy a sparse matrix: as a dense array if it is small, and otherwise in CSR format."""
    has_short_side = min(matrix.shape) <= _LONGEST_SIDE_SOLVED_IN_FULL
    if has_short_side:
        check_size(
            "So narrow a sparse table is made dense, and would hold",
            math.prod(matrix.shape),
            "cells",
            most=MOST_NUMBERS,
            mend="Leave out its empty rows and columns, or sum those that are alike.",
        )
    if matrix.format == "coo":
        # This format may list a cell many times. The entries become floats before they are added
        # up, since their own dtype may be too narrow for the sum.
        entries = (matrix.data.astype(float), (matrix.row, matrix.col))
        matrix = scipy.sparse.coo_array(entries, matrix.shape)
    values = scipy.sparse.csr_array(matrix, dtype=float, copy=True)
    values.sum_duplicates()

    has_few_cells = values.shape[0] * values.shape[1] <= _MOST_CELLS_SOLVED_IN_FULL
    if has_few_cells or has_short_side:
        return values.toarray()
    return values


def _check_unique(labels: pd.Index, noun: str) -> None:
    """Refuse repeated labels, since points are chosen and matched by label."""
    if not labels.has_duplicates:
        return
    if labels.nlevels == 1 and labels.hasnans:
        raise ValueError(f"Several {noun} have no label. Name them, or drop them.")
    repeated = listing(labels[labels.duplicated()].unique())
    raise ValueError(f"Several {noun} are called {repeated}. Rename them, or add them up.")
