"""Patsy's treatment and sum contrasts, as sparse matrices.

Patsy writes out a factor's contrasts as a square matrix, which for 5,000 levels takes longer than
the whole fit. These have the same entries and the same names.
"""

from typing import Any

import numpy as np
import patsy
import scipy

from ..aliases import Matrix

# Patsy names levels only along with their square matrix, so it is shown this many at a time.
_NAMED_AT_ONCE = 100


def sparse_if_possible(contrast: Any) -> Any:
    """Return a stand-in for patsy's `Treatment`, its default, or its `Sum`; or else `contrast`."""
    if contrast is None:
        contrast = patsy.Treatment
    if contrast is patsy.Treatment or contrast is patsy.Sum:
        contrast = contrast()
    # A subclass may code in its own way, so the type must be the very same.
    if type(contrast) in (patsy.Treatment, patsy.Sum):
        return SparseContrast(contrast)
    return contrast


class SparseContrast:
    """Contrasts with a column for each level but one. The methods are those that patsy calls."""

    def __init__(self, original: Any) -> None:
        self.original = original
        self.is_sum = isinstance(original, patsy.Sum)

    def code_with_intercept(self, levels: list[Any]) -> patsy.ContrastMatrix:
        if not self.is_sum:
            return _coded(scipy.sparse.identity(len(levels), format="csr"), _suffixes("", levels))
        contrasts = self.code_without_intercept(levels)
        matrix = scipy.sparse.hstack([np.ones((len(levels), 1)), contrasts.matrix])
        return _coded(matrix, ["[mean]", *contrasts.column_suffixes])

    def code_without_intercept(self, levels: list[Any]) -> patsy.ContrastMatrix:
        omitted = self._omitted(levels)
        if omitted is None:  # patsy says what is wrong
            return self.original.code_without_intercept(levels)

        identity = scipy.sparse.csr_array(scipy.sparse.identity(len(levels) - 1))
        omitted_row = np.full((1, len(levels) - 1), -1.0 if self.is_sum else 0.0)
        matrix = scipy.sparse.vstack([identity[:omitted], omitted_row, identity[omitted:]])
        others = [*levels[:omitted], *levels[omitted + 1 :]]
        return _coded(matrix, _suffixes("S." if self.is_sum else "T.", others))

    def _omitted(self, levels: list[Any]) -> int | None:
        """Return the position of the level that has no column; None if there is no such level."""
        chosen = self.original.omit if self.is_sum else self.original.reference
        if chosen is None:
            return len(levels) - 1 if self.is_sum else 0
        if chosen in levels:
            return levels.index(chosen)
        if isinstance(chosen, int) and -len(levels) <= chosen < len(levels):
            return chosen % len(levels)
        return None


def _coded(matrix: Matrix, suffixes: list[str]) -> patsy.ContrastMatrix:
    """Return patsy's record with a sparse matrix, which its constructor would not take."""
    coded = patsy.ContrastMatrix(np.empty((0, len(suffixes))), suffixes)
    coded.matrix = matrix
    return coded


def _suffixes(prefix: str, levels: list[Any]) -> list[str]:
    """Name the levels' columns as patsy does, such as ``[T.north]``."""
    bracketed = []
    for start in range(0, len(levels), _NAMED_AT_ONCE):
        some_levels = levels[start : start + _NAMED_AT_ONCE]
        bracketed += patsy.Treatment().code_with_intercept(some_levels).column_suffixes
    return [f"[{prefix}{name[1:]}" for name in bracketed]
