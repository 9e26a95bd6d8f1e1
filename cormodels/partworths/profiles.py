"""Products, as the few coefficients that each one sums."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array, Matrix


class Profiles(NamedTuple):
    """The rows of a design matrix without their zeros.

    The utility of product i is ``sum(values[i] * coefficients[places[i]])``. Every product has as
    many entries: one for a categorical term, one for each power in a linear term, and so on.

    Attributes
    ----------
    places : ndarray of int, of shape (n_products, n_entries)
        The position of each entry's coefficient.
    values : ndarray of shape (n_products, n_entries)
        What multiplies it: 1 for a level, or a power of a number. NaN marks a missing value.
    index : Index
        The labels of the products.
    """

    places: Array
    values: Array
    index: pd.Index

    def dot(self, coefficients: Array) -> Array:
        """Return the utilities of the products.

        Coefficients of shape (n_coefficients,) give (n_products,). Several sets of them, of shape
        (n_coefficients, n_sets), give (n_products, n_sets).
        """
        utilities = np.zeros(1)
        # One entry at a time, since all at once would take n_entries times the memory. The
        # transposes put the products on the last axis, however many axes there are.
        for places, values in zip(self.places.T, self.values.T, strict=True):
            utilities = utilities + (coefficients[places].T * values).T
        return utilities

    def matrix(self, width: int) -> Matrix:
        """Return the sparse design matrix, with a column for each of `width` coefficients."""
        n_products, n_entries = self.places.shape
        row_starts = np.arange(n_products + 1) * n_entries
        entries = (self.values.ravel(), self.places.ravel(), row_starts)
        # scipy sorts and merges a row's entries in place, which would shift those of the profiles.
        return scipy.sparse.csr_array(entries, shape=(n_products, width), copy=True)

    def take(self, rows: Array) -> Profiles:
        """Return some of the products, by their positions or by a mask."""
        return Profiles(self.places[rows], self.values[rows], self.index[rows])
