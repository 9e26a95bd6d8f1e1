"""Reversing an axis, whose direction is only a convention."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, Self, TypeVar

import numpy as np

from ..aliases import Array
from ..notices import keeps_warnings
from ..phrasing import listing
from .dimensions import Dims, chosen_dimensions
from .maps import ResultsWithMap

Arguments = ParamSpec("Arguments")
Flipped = TypeVar("Flipped")


def _asks_for_one_list(flip: Callable[Arguments, Flipped]) -> Callable[Arguments, Flipped]:
    """Refuse ``flip(1, 2)`` with the call that was meant, where Python only counts arguments."""

    @wraps(flip)
    def check_and_call(*args: Arguments.args, **keywords: Arguments.kwargs) -> Flipped:
        _, *dims = args  # the first is the results
        if len(dims) > 1:
            raise TypeError(
                f"flip() takes several dimensions as one list. Write flip([{listing(dims)}])."
            )
        return flip(*args, **keywords)

    return check_and_call


class ReversibleResults(ResultsWithMap):
    """Results whose axes can be reversed. A subclass writes `_with_signs`."""

    def _with_signs(self, signs: Array) -> Self:
        """Return new results, in which each kept axis is multiplied by its sign."""
        raise NotImplementedError

    @_asks_for_one_list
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
