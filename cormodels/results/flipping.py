"""Reversing an axis, whose direction is only a convention."""

from typing import Self

import numpy as np

from ..aliases import Array
from ..notices import keeps_warnings
from .dimensions import Dims, chosen_dimensions
from .maps import ResultsWithMap


class ReversibleResults(ResultsWithMap):
    """Results whose axes can be reversed. A subclass writes `_with_signs`."""

    def _with_signs(self, signs: Array) -> Self:
        """Return new results, in which each kept axis is multiplied by its sign."""
        raise NotImplementedError

    @keeps_warnings
    def flip(self, dims: Dims) -> Self:
        """Return new results, in which some axes point the other way.

        The direction of an axis is arbitrary, so you may choose the one that reads best, or that
        matches an earlier study. The change reaches every table, plot, projection and export, and
        whatever is made from the new results, such as clusters and the bootstrap.

        Parameters
        ----------
        dims : int or list of int
            The dimensions to reverse, numbered from 1.

        Returns
        -------
        results
            Of the same kind. These results stay as they are.

        Examples
        --------
        >>> import cormodels as cm
        >>> res = cm.CA(cm.datasets.load("juice")).fit()
        >>> res.columns.coordinates.loc["Brand 1"].round(2).tolist()
        [0.83, 0.04]
        >>> res.flip(1).columns.coordinates.loc["Brand 1"].round(2).tolist()
        [-0.83, 0.04]
        """
        if dims is None or isinstance(dims, bool):  # True would otherwise pass for dimension 1
            raise ValueError("Name the dimensions to reverse, as in flip(1) or flip([1, 2]).")
        n_axes = self._n_axes
        reversed_dims = chosen_dimensions(dims, n_axes, most=n_axes)
        is_reversed = np.isin(np.arange(1, n_axes + 1), reversed_dims)
        return self._with_signs(np.where(is_reversed, -1.0, 1.0))
