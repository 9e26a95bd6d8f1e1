"""The cross-products of both sets, which add up over chunks of rows.

They are kept for the raw columns of `formula.contrasts`, those of the x set first, and in two ways.

- A term with numbers is *dense*. Summing X'X would square its condition number and lose half the
  digits. So the dense columns are reduced to the triangle T of their QR decomposition, which has
  the same cross-products, T'T, and loses none.
- A term of levels alone is *counted*. Its cross-products are tables of counts, which are as exact,
  and far quicker to make when the levels are many. A term's table with itself is diagonal, so the
  counts are kept as a sparse matrix.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array, Matrix
from ...formula import Contrasts
from ...limits import check_size, check_work
from ...linalg import (
    LevelColumns,
    PartlySparse,
    independent_columns,
    root_of_gram,
    root_with_levels,
)
from ...phrasing import show
from ...tables import Indicator
from .absorbed import Absorbed, absorbed_columns
from .columns import SetColumns, block_size, row_blocks
from .fit import Covariances

# The raw columns of both sets. Our judgement: a square matrix of so many takes over 1 GB, and a
# fit needs several.
MOST_COLUMNS = 12_000
# One factor may go beyond that, if the other columns are no more than this share of it. The largest
# matrices are then levels by other columns, and are no larger than that square.
MOST_LEVELS = 100_000
_SHARE_BESIDE_LARGE_FACTOR = 0.1
# The factors with levels in one term. Patsy goes through every subset of them, so each one more
# doubles its time. Where to stop is our judgement.
_MOST_CROSSED_FACTORS = 10
# A QR decomposition costs about rows × columns² operations. Our judgement: under this many it is
# not felt, so levels too are made dense, and `covariances` then has no sums of squares to subtract.
_CHEAP_OPERATIONS = 2e9


@dataclass(frozen=True, kw_only=True)
class Sums:
    """The weighted cross-products of the raw columns of both sets.

    Below, D is a column of ones followed by the dense columns less their `origin`, Z is the
    counted columns, and W is the diagonal matrix of the rows' weights.

    Attributes
    ----------
    x, y : Contrasts
        The terms of each set, and their levels.
    is_dense : sequence of bool
        For each term of the x set and then of the y set, whether it is dense or counted.
    origin : ndarray of shape (n_dense,)
        The first row of the data. Subtracting it makes a constant column exactly zero.
    triangle : ndarray of shape (1 + n_dense, 1 + n_dense)
        The upper triangular T, with T'T = D'WD.
    counts : sparse array of shape (n_counted, n_counted)
        Z'WZ.
    cross : ndarray of shape (n_counted, 1 + n_dense)
        Z'WD.
    """

    x: Contrasts
    y: Contrasts
    is_dense: Sequence[bool]
    origin: Array
    triangle: Array
    counts: Matrix
    cross: Array

    @classmethod
    def of(cls, x: SetColumns, y: SetColumns, weights: Array | None, *, is_chunk: bool) -> Self:
        """Sum some rows, which are one chunk or else the whole of the data."""
        n_rows = len(x)
        n_raw_columns = sum(checked_term_sizes(x.contrasts, y.contrasts))
        # Chunks must agree on which terms are dense, so there the number of rows cannot decide.
        all_dense = not is_chunk and n_rows * float(n_raw_columns) ** 2 < _CHEAP_OPERATIONS
        x_is_dense = _are_dense(x.contrasts, all_dense=all_dense)
        y_is_dense = _are_dense(y.contrasts, all_dense=all_dense)

        x_dense = x.only(x_is_dense)
        y_dense = y.only(y_is_dense)
        width = 1 + sum(x_dense.term_sizes) + sum(y_dense.term_sizes)
        check_work(
            n_rows * width**2,
            f"Reducing {n_rows:,} rows of {width:,} columns of numbers",
            "In the interactions of a number with a categorical variable, use fewer levels.",
        )
        x_counted = x.only(np.logical_not(x_is_dense))
        y_counted = y.only(np.logical_not(y_is_dense))
        codes = x_counted.cell_codes() + y_counted.cell_codes()
        counted_sizes = x_counted.term_sizes + y_counted.term_sizes

        origin = np.zeros(width - 1)
        triangle = _empty_triangle(width)
        cross = np.zeros((sum(counted_sizes), width))
        for rows, block in _dense_blocks(x_dense, y_dense):
            if rows.start == 0:
                origin = block[1:, 0].copy()
            block[1:] -= origin[:, None]
            if codes:
                weighted = block if weights is None else block * weights[rows]
                cross += _indicator_of_block(codes, counted_sizes, rows).totals(weighted.T)
            if weights is not None:
                block *= np.sqrt(weights[rows])
            triangle = _with_rows(triangle, block.T)

        counts = _counts(codes, counted_sizes, weights)
        return cls(
            x=x.contrasts,
            y=y.contrasts,
            is_dense=x_is_dense + y_is_dense,
            origin=origin,
            triangle=triangle,
            counts=counts,
            cross=cross,
        )

    @classmethod
    def merge(cls, chunks: Sequence[Self]) -> Self:
        """Add the sums of several chunks, matching levels by their values."""
        x = Contrasts.union([chunk.x for chunk in chunks])
        y = Contrasts.union([chunk.y for chunk in chunks])
        sizes = np.array(checked_term_sizes(x, y))
        is_dense = np.array(chunks[0].is_dense)
        n_dense = sizes[is_dense].sum()
        n_counted = sizes[~is_dense].sum()

        origin = np.zeros(n_dense)
        triangle = _empty_triangle(1 + n_dense)
        counts = scipy.sparse.csr_array((n_counted, n_counted))
        cross = np.zeros((n_counted, 1 + n_dense))
        for chunk in chunks:
            places_by_term = chunk.places_within(x, y)
            dense_places = _stacked_places(places_by_term, sizes, is_dense)
            counted_places = _stacked_places(places_by_term, sizes, ~is_dense)

            chunk_origin = np.zeros(n_dense)
            chunk_origin[dense_places] = chunk.origin
            if chunk is chunks[0]:
                origin = chunk_origin
            shift = chunk_origin - origin

            triangle = _with_rows(triangle, _moved(chunk.triangle, dense_places, shift))
            cross[counted_places] += _moved(chunk.cross, dense_places, shift)
            counts = counts + _placed(chunk.counts, counted_places, n_counted)
        return cls(
            x=x,
            y=y,
            is_dense=chunks[0].is_dense,
            origin=origin,
            triangle=triangle,
            counts=counts,
            cross=cross,
        )

    def places_within(self, whole_x: Contrasts, whole_y: Contrasts) -> list[Array]:
        """Return, for each term, where this chunk's raw columns lie among those of all chunks."""
        x_places = [self.x.places(term, whole_x) for term in self.x.terms]
        y_places = [self.y.places(term, whole_y) for term in self.y.terms]
        return x_places + y_places

    def covariances(self) -> Covariances:
        """Apply the contrasts, and return the means and a root of the covariances."""
        codings = [self.x.coding.matrix, self.y.coding.matrix]
        coding = scipy.sparse.csr_array(scipy.sparse.block_diag(codings))
        sizes = np.array(checked_term_sizes(self.x, self.y))
        raw_is_dense = np.repeat(self.is_dense, sizes)
        counted_sizes = sizes[np.logical_not(self.is_dense)]
        absorbed = absorbed_columns(coding[~raw_is_dense], counted_sizes, totals=self.cross[:, 0])

        if absorbed is None:
            means, written_out = self._means_and_root(coding, raw_is_dense)
            root = PartlySparse.of(written_out)
        else:
            means, root = self._means_and_root_with_levels(coding, raw_is_dense, absorbed)
        return Covariances(
            root=root,
            means=means,
            x_names=pd.Index(self.x.coding.names),
            y_names=pd.Index(self.y.coding.names),
        )

    def _means_and_root_with_levels(
        self, coding: Matrix, raw_is_dense: Array, absorbed: Absorbed
    ) -> tuple[Array, PartlySparse]:
        """Find the means and root of the columns that are not `absorbed`, and then add those."""
        is_level = np.isin(np.arange(coding.shape[1]), absorbed.columns)
        other_coding = coding[:, np.flatnonzero(~is_level)]
        other_means, other_root = self._means_and_root(other_coding, raw_is_dense)

        by_level = absorbed.membership @ self.cross
        weights = by_level[:, 0]
        counted_totals = absorbed.membership @ self.counts @ other_coding[~raw_is_dense]
        totals = by_level[:, 1:] @ other_coding[raw_is_dense] + counted_totals.toarray()
        levels = LevelColumns(shares=weights / weights.sum(), at_reference=absorbed.at_reference)
        root = root_with_levels(other_root, totals / weights[:, None], levels, is_level=is_level)

        means = np.empty(len(is_level))
        means[is_level] = levels.means
        means[~is_level] = other_means
        return means, root

    def _means_and_root(self, coding: Matrix, raw_is_dense: Array) -> tuple[Array, Array]:
        """Return the means of the columns that a `coding` makes, and a root of their covariances.

        The triangle's first column, that of the ones, is zero below its first row. So in any root
        that extends it, the first row holds what the constant explains of each column, which is
        its mean. The other rows hold the rest, which is the centred column.
        """
        is_counted = abs(coding[~raw_is_dense]).sum(axis=0) > 0  # by column of the design
        dense_coding = coding[raw_is_dense][:, ~is_counted]
        counted_coding = coding[~raw_is_dense][:, is_counted]

        dense_root = _coded(self.triangle, dense_coding)
        root = np.zeros((len(dense_root), coding.shape[1]))
        root[:, ~is_counted] = dense_root[:, 1:]
        if is_counted.any():
            explained, unexplained = self._counted_root(dense_root, dense_coding, counted_coding)
            root[:, is_counted] = explained
            root = np.vstack([root, np.zeros((len(unexplained), root.shape[1]))])
            root[len(explained) :, is_counted] = unexplained

        root /= dense_root[0, 0]  # the root of the total weight, which turns sums into means
        return root[0] + self.origin @ coding[raw_is_dense], root[1:]

    def _counted_root(
        self, dense_root: Array, dense_coding: Matrix, counted_coding: Matrix
    ) -> tuple[Array, Array]:
        """Return the counted columns of the root, in the rows of the dense ones and in new rows.

        This is a step of block Cholesky. The first part is what the dense columns explain of the
        counted ones, and the second is a root of the cross-products that then remain.
        """
        span = independent_columns(dense_root)
        cross = _coded(counted_coding.T @ self.cross, dense_coding)
        explained = span.inverse.T @ cross.T  # in the orthonormal basis of the dense columns

        used = np.unique(counted_coding.nonzero()[0])  # which leaves out the absorbed levels
        used_coding = counted_coding[used]
        gram = used_coding.T @ (used_coding.T @ self.counts[used][:, used].toarray()).T
        squares = gram.diagonal().copy()
        gram -= explained.T @ explained
        unexplained = root_of_gram(gram, squares)
        return span.q @ explained, unexplained


def checked_term_sizes(x: Contrasts, y: Contrasts) -> list[int]:
    """Return the number of raw columns of each term, and refuse a formula that has too many."""
    sizes = []
    names = []
    n_crossed = []
    for contrasts in (x, y):
        for term in contrasts.terms:
            sizes.append(contrasts.size(term))
            names.append(term.name)
            n_crossed.append(len(term.parts & contrasts.levels.keys()))

    largest_size, largest_name = max(zip(sizes, names, strict=True))
    mend = (
        f"Its largest term is {show(largest_name)}, with {largest_size:,}. Combine some of its "
        "levels, or use fewer interactions. Only a single factor under treatment or sum contrasts "
        f"may have more, beside up to {_most_beside_large_factor():,} other columns."
    )
    if large_factor(x, y) == largest_name:
        request = f"{show(largest_name)} has"
        check_size(request, largest_size, "levels", most=MOST_LEVELS, mend="Pool some.")
    else:
        check_size("The formula gives", sum(sizes), "columns", most=MOST_COLUMNS, mend=mend)
    check_size(
        "A term crosses",
        max(n_crossed),
        "factors",
        most=_MOST_CROSSED_FACTORS,
        mend="Put fewer variables in that interaction.",
    )
    return sizes


def large_factor(x: Contrasts, y: Contrasts) -> str | None:
    """Name the factor, if any, that is sure to be absorbed and has few enough columns beside it."""
    terms = [(contrasts, term) for contrasts in (x, y) for term in contrasts.terms]
    sizes = [contrasts.size(term) for contrasts, term in terms]
    contrasts, largest = terms[sizes.index(max(sizes))]
    n_other_columns = sum(sizes) - max(sizes)
    is_large = n_other_columns <= _most_beside_large_factor() < max(sizes)
    if is_large and contrasts.is_sparse_factor(largest):
        return largest.name
    return None


def _most_beside_large_factor() -> int:
    return round(_SHARE_BESIDE_LARGE_FACTOR * MOST_COLUMNS)


def _counts(codes: Sequence[Array], sizes: Sequence[int], weights: Array | None) -> Matrix:
    """Return Z'WZ. The largest term is counted apart, to spare its table with itself."""
    if not codes:
        return scipy.sparse.csr_array((0, 0))
    largest = sizes.index(max(sizes))
    totals = np.bincount(codes[largest], weights, sizes[largest]).astype(float)
    diagonal = scipy.sparse.csr_array(scipy.sparse.diags(totals))
    others = [t for t in range(len(sizes)) if t != largest]
    if not others:
        return diagonal

    indicator = Indicator([codes[t] for t in others], [sizes[t] for t in others])
    among_others = scipy.sparse.csr_array(indicator.gram(weights))
    between = scipy.sparse.csr_array(indicator.cross(codes[largest], sizes[largest], weights))
    largest_first = scipy.sparse.bmat([[diagonal, between.T.tocsr()], [between, among_others]])
    is_of_largest = np.repeat(np.arange(len(sizes)) == largest, sizes)
    places = np.argsort(~is_of_largest, kind="stable")
    return _placed(largest_first, places, len(places))


def _placed(counts: Matrix, places: Array, size: int) -> Matrix:
    """Move the rows and columns of a sparse square table to `places` in one of a given size."""
    if np.array_equal(places, np.arange(size)):  # as when every chunk has every level
        return scipy.sparse.csr_array(counts)
    entries = counts.tocoo()
    places = places.astype(np.int32)  # half the memory of NumPy's default
    positions = (places[entries.row], places[entries.col])
    return scipy.sparse.csr_array((entries.data, positions), shape=(size, size))


def _are_dense(contrasts: Contrasts, *, all_dense: bool) -> list[bool]:
    """Mark the terms that are dense: all of them, or else those that have any numbers."""
    return [all_dense or not term.parts.isdisjoint(contrasts.widths) for term in contrasts.terms]


def _dense_blocks(x: SetColumns, y: SetColumns) -> Iterator[tuple[slice, Array]]:
    """Yield some rows, and their ones and raw columns in the shape (1 + n_dense, n_rows)."""
    y_start = 1 + sum(x.term_sizes)
    width = y_start + sum(y.term_sizes)
    for rows in row_blocks(len(x), block_size(width)):
        block = np.ones((width, rows.stop - rows.start))
        x.fill(rows, block[1:y_start])
        y.fill(rows, block[y_start:])
        yield rows, block


def _indicator_of_block(codes: Sequence[Array], sizes: Sequence[int], rows: slice) -> Indicator:
    """Return some rows of the counted columns. They are used once, so terms are not packed."""
    return Indicator([term_codes[rows] for term_codes in codes], sizes, largest_pack=1)


def _empty_triangle(width: int) -> Array:
    return np.zeros((width, width), order="F")  # in Fortran's order, LAPACK can work in place


def _with_rows(triangle: Array, rows: Array) -> Array:
    """Return the triangle of the QR decomposition of a triangle with more rows under it.

    Both arguments may be overwritten.
    """
    # LAPACK takes this many columns at a time. Only the speed depends on it.
    panel_width = min(len(triangle), 4 + len(triangle) // 16, 32)
    n_trapezoidal_rows = 0  # the new rows have no zeros to exploit
    new_triangle, *_ = scipy.linalg.lapack.dtpqrt(
        n_trapezoidal_rows, panel_width, triangle, rows, overwrite_a=True, overwrite_b=True
    )
    return new_triangle


def _stacked_places(places_by_term: Sequence[Array], sizes: Array, is_chosen: Array) -> Array:
    """Turn places within each term into places among the chosen terms, laid end to end."""
    stacked = [np.empty(0, np.intp)]  # in case none is chosen
    start = 0
    for t in np.flatnonzero(is_chosen).tolist():
        stacked.append(start + places_by_term[t])
        start += sizes[t]
    return np.concatenate(stacked)


def _moved(products: Array, places: Array, shift: Array) -> Array:
    """Move a chunk's triangle or cross-products to the dense columns and the origin of the whole.

    The columns of `products` are the ones, and then those that go to `places`. Adding `shift` to
    a column of the data adds that multiple of the ones to it here.
    """
    moved = np.zeros((len(products), 1 + len(shift)))
    moved[:, 0] = products[:, 0]
    moved[:, 1 + places] = products[:, 1:]
    moved[:, 1:] += np.outer(moved[:, 0], shift)
    return moved


def _coded(products: Array, dense_coding: Matrix) -> Array:
    """Apply the contrasts to the dense columns, and keep the column of the ones before them."""
    return np.column_stack([products[:, 0], products[:, 1:] @ dense_coding])
