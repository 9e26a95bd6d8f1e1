"""The report of the equivalences that were checked on the user's data."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array
from ..report import Document, Table
from .base import ShortResults

# Our judgement: one side may be the root of an eigenvalue, which can keep only half of a double's
# 16 digits. A true disagreement between methods is far larger.
_TOLERANCE = 1e-7


def largest_difference(first: Any, second: Any) -> float:
    """Return the largest absolute difference between two numbers, arrays or tables.

    The last axis holds the dimensions. One that a side lacks counts as zero there.
    """
    first_values = np.atleast_1d(np.asarray(first, dtype=float))
    second_values = np.atleast_1d(np.asarray(second, dtype=float))
    n_dims = max(first_values.shape[-1], second_values.shape[-1])
    differences = _padded(first_values, n_dims) - _padded(second_values, n_dims)
    return float(np.abs(differences, out=differences).max())


def _padded(values: Array, n_dims: int) -> Array:
    """Lengthen the last axis to `n_dims`, with zeros."""
    padding = [(0, 0)] * values.ndim  # before and after, on each axis
    padding[-1] = (0, n_dims - values.shape[-1])
    return np.pad(values, padding)


class CrossCheck(ShortResults):
    """Identities between methods, each computed both ways on the data of a fit.

    It comes from the ``cross_check()`` of a fit. Print it to see the identities. It is true if they
    all hold, so ``assert res.cross_check()`` checks them.

    Attributes
    ----------
    ok : bool
        Whether every identity holds.
    table : DataFrame
        A row for each: ``identity``, ``largest difference``, and whether it ``holds`` (to 1e-7).
    scores : DataFrame
        For a conjoint model only: the answers and the levels, by ``(scale, method, dimension)``.
        The scale is each method's ``"own"``, or the ``"common"`` one. ``plot()`` overlays them.

    Examples
    --------
    >>> import cormodels as cm
    >>> check = cm.CA(cm.datasets.load("juice")).fit().cross_check()
    >>> check.ok
    True
    >>> check.table["identity"].tolist()[:2]
    ['rows = their own projections', 'columns = their own projections']
    """

    def __init__(
        self,
        title: str,
        differences: Mapping[str, float],  # the `gap` between the two sides of each identity
        notes: Sequence[str] = (),
        causes: Sequence[Table] = (),  # tables that explain why methods differ on these data
    ) -> None:
        self._title = title
        self._notes = notes
        self._causes = causes
        self.table = pd.DataFrame(differences.items(), columns=["identity", "largest difference"])
        self.table["holds"] = self.table["largest difference"] <= _TOLERANCE
        self.ok = bool(self.table["holds"].all())

    def __bool__(self) -> bool:
        return self.ok

    def _document(self, alpha: float = 0.05) -> Document:
        n_identities = len(self.table)
        n_failed = int((~self.table["holds"]).sum())
        verdict = f"{n_failed} of {n_identities} FAIL" if n_failed else f"all {n_identities} hold"
        differences = self.table.set_index("identity").set_axis(["difference", "holds"], axis=1)
        table = Table("Largest difference between the two sides", differences, ".1e")
        return Document(
            title=self._title,
            header=[("Identities", verdict), ("Tolerance", f"{_TOLERANCE:.0e}")],
            tables=[table, *self._causes],
            notes=self._notes,
            guide=[
                "Each identity is a result that was computed in two separate ways, which should "
                "agree. This checks the arithmetic, and not whether the model suits the data."
            ],
        )
