"""Which columns form the diagonal block of `linalg.diagonal_block`.

They come from the largest term of levels alone, in either set. A second such block would gain
little: its table with the first has no pattern, and is as large as the square of the smaller.
"""

from typing import NamedTuple

import numpy as np
import scipy

from ...aliases import Array, Matrix

# Absorbing takes one more decomposition of all the other columns. Our judgement: that pays if the
# block is at least this share of the columns. Only the speed depends on it.
_LEAST_SHARE = 1 / 3


class Absorbed(NamedTuple):
    """Columns of the design that each have a level of their own.

    Attributes
    ----------
    columns : ndarray of int, of shape (k,)
        Their positions among the columns of both sets, rising.
    membership : sparse array of shape (k + 1, n_counted)
        It picks each column's level out of the counted raw columns. Its last row sums the term's
        other levels, which are the reference.
    at_reference : float
        What the columns hold there.
    """

    columns: Array
    membership: Matrix
    at_reference: float


def absorbed_columns(coding: Matrix, term_sizes: Array, totals: Array) -> Absorbed | None:
    """Find the columns to absorb, if there are enough of them.

    Parameters
    ----------
    coding : sparse array of shape (n_counted, n_columns)
        The rows of the contrasts C that belong to the counted terms.
    term_sizes : ndarray of int
        The number of raw columns of each counted term.
    totals : ndarray of shape (n_counted,)
        The weight of the rows in each raw column. A cell of crossed factors may have none.
    """
    if not len(term_sizes):
        return None
    largest = term_sizes.argmax()
    cells = term_sizes[:largest].sum() + np.arange(term_sizes[largest])
    term_coding = scipy.sparse.csc_array(coding[cells])

    for at_reference in (0.0, -1.0):  # treatment contrasts, and sum contrasts
        columns, own_cells = _columns_with_own_cell(term_coding, at_reference)
        is_occupied = totals[cells[own_cells]] > 0
        columns = columns[is_occupied]
        own_cells = own_cells[is_occupied]

        level_of_cell = np.full(len(cells), len(columns))
        level_of_cell[own_cells] = np.arange(len(columns))
        membership = scipy.sparse.csr_array(
            (np.ones(len(cells)), (level_of_cell, cells)), shape=(len(columns) + 1, len(totals))
        )
        # This fails if the reference is empty, or if a user's contrasts give two columns one cell.
        is_regular = (membership @ totals > 0).all()
        is_enough = len(columns) >= _LEAST_SHARE * coding.shape[1]
        if is_enough and is_regular and _is_alike(term_coding, columns, own_cells, at_reference):
            return Absorbed(columns, membership, at_reference)
    return None


def _columns_with_own_cell(term_coding: Matrix, at_reference: float) -> tuple[Array, Array]:
    """Return the columns that have a single 1 and otherwise only a reference, and the 1's cells."""
    is_one = term_coding == 1
    n_entries = (term_coding != 0).sum(axis=0)
    n_expected = 1 if at_reference == 0 else 2
    columns = np.flatnonzero((is_one.sum(axis=0) == 1) & (n_entries == n_expected))
    cell_numbers = np.arange(term_coding.shape[0])
    return columns, is_one[:, columns].T @ cell_numbers


def _is_alike(term_coding: Matrix, columns: Array, own_cells: Array, at_reference: float) -> bool:
    """Whether all the columns hold `at_reference` in every cell that is none's own."""
    if at_reference == 0:  # the columns have no entry but their 1
        return True
    other_cells = np.setdiff1d(np.arange(term_coding.shape[0]), own_cells)
    reference = term_coding[:, columns][other_cells]
    return (reference == at_reference).sum() == len(other_cells) * len(columns)
