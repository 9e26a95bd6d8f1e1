"""The rows' influences on the weights of many levels, without a number for each row and level.

Among the level columns of `linalg.diagonal_block`, the inverse covariance matrix is a diagonal
matrix D plus one of low rank. So a row's influence on their weights is

    c x D + t B',

where c is a number, x is the row's level columns, which are sparse, and B is one narrow orthonormal
basis for all rows. A *short row* holds the influence on each other column, and then t.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import scipy

from ...aliases import Array, Matrix
from ...inference.sampling import SamplingDesign
from .columns import SetColumns, block_size, row_blocks
from .fit import Variates

# A number in a short row costs more than one in a full row. Our judgement: it pays if it stands for
# this many levels. Only the speed depends on it.
_LEAST_LEVELS_PER_NUMBER = 30
# For a level with almost no weight, the two parts can be huge and cancel, and their squares lose
# twice the digits. So a level that is this many times rarer than the median is written in full, as
# long as such levels are few. Both numbers are our judgement.
_MUCH_RARER = 1000
_MOST_RARE_LEVELS = 100


class Influences(NamedTuple):
    """A block of rows' influences: the short rows, and each row's c as a column."""

    short: Array
    own_scale: Array


class ShortRows:
    """The short form of the influences on one set's weights. With few levels it is the full form.

    Attributes
    ----------
    inverse : ndarray of shape (n_columns, n_short)
        The inverse covariance matrix without D, with each of its rows in the short form.
    width : int
        How many numbers are worked out for each row.
    block_rows : int
        How many rows to give `variances` in each block.
    """

    def __init__(self, columns: SetColumns, variates: Variates, sampling: SamplingDesign) -> None:
        self._columns = columns
        self._sampling = sampling
        self._kept = variates.kept
        diagonal, left, right = variates.whitener.row_products()
        scaled_means = variates.means * diagonal

        # Every influence combines these vectors, beside its entry for the row's own level.
        directions = np.column_stack([right, variates.weights, scaled_means])
        pays = variates.root.n_sparse > _LEAST_LEVELS_PER_NUMBER * directions.shape[1]
        self._is_level = variates.root.is_sparse & pays
        if pays:
            self._is_level[_rarest_levels(diagonal)] = False
        self._basis, _ = np.linalg.qr(directions[self._is_level])
        self._diagonal = diagonal[self._is_level]
        self._centring = self.shorten(scaled_means * self._is_level)

        self.inverse = left @ self.shorten(right).T
        in_full = np.flatnonzero(~self._is_level)
        self.inverse[in_full, np.arange(len(in_full))] += diagonal[in_full]

        # Where rows are the sampled units, each is centred on its stratum, and so is written out.
        first_stage = sampling.first_stage
        is_written_out = first_stage is not None and first_stage.psus is None
        self.width = len(diagonal) if is_written_out else len(self._centring)
        self.block_rows = block_size(self.width)

    def shorten(self, vectors: Array) -> Array:
        """Put vectors that have an entry for each of the set's columns into the short form."""
        return np.concatenate([vectors[~self._is_level], self._basis.T @ vectors[self._is_level]])

    def variances(self, influences: Iterable[Influences]) -> Array:
        """Return, for each column, the sum of squares of the independent units' influences."""
        if not self._is_level.any():
            return self._sampling.squares_by_unit(block.short for block in influences)

        basis = self._basis
        n_in_full = np.count_nonzero(~self._is_level)
        n_short = len(self._centring)
        squares_in_full = np.zeros(n_in_full)
        own_squares = np.zeros(len(basis))
        own_by_shared = np.zeros(basis.shape)
        shared_products = np.zeros((basis.shape[1], basis.shape[1]))
        for units in self._sampling.sum_by_unit(self._weighted(influences)):
            short, own = _split(units, n_short)
            in_full, shared = np.hsplit(short, [n_in_full])
            squares_in_full += (in_full**2).sum(axis=0)
            own_squares += (own * own).sum(axis=0)
            own_by_shared += own.T @ shared
            shared_products += shared.T @ shared

        # The square of own + shared B', multiplied out.
        with_shared = ((2 * own_by_shared + basis @ shared_products) * basis).sum(axis=1)
        squares = np.empty(len(self._is_level))
        squares[~self._is_level] = squares_in_full
        squares[self._is_level] = (own_squares + with_shared).clip(min=0)
        is_kept = np.isin(np.arange(len(squares)), self._kept)
        return squares * is_kept  # of a column that was left out, rounding leaves a trace

    def _weighted(self, influences: Iterable[Influences]) -> Iterator[Matrix]:
        """Yield sparse blocks of the short rows and then ``c x D``, times the rows' weights."""
        weights = self._sampling.weights_or_ones
        positions = row_blocks(len(self._columns), self.block_rows)
        level_blocks = self._columns.sparse_blocks(self._is_level, self.block_rows)
        for rows, levels, block in zip(positions, level_blocks, influences, strict=True):
            short = block.short - block.own_scale * self._centring
            own = levels * self._diagonal * (block.own_scale * weights[rows, None])
            parts = [scipy.sparse.csr_array(part) for part in (short * weights[rows, None], own)]
            yield scipy.sparse.csr_array(scipy.sparse.hstack(parts))


def _rarest_levels(diagonal: Array) -> Array:
    """Return the columns of levels with almost no weight. D is 1 over each level's share."""
    rarest = np.argsort(diagonal)[-_MOST_RARE_LEVELS:]
    return rarest[diagonal[rarest] > _MUCH_RARER * np.median(diagonal)]


def _split(block: Matrix, n_short: int) -> tuple[Array, Matrix]:
    """Return a block's short rows as an ordinary matrix, and its other columns as they are."""
    if isinstance(block, np.ndarray):
        return block[:, :n_short], block[:, n_short:]
    block = scipy.sparse.csr_array(block)
    return block[:, :n_short].toarray(), block[:, n_short:]
