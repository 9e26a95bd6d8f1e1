"""The report of the equivalences that were checked on the user's data."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..report import Document, Table
from .base import Printed

_TOLERANCE = 1e-7


def gap(first: Any, second: Any) -> float:
    """Return the largest difference. A dimension that one side lacks counts as zero."""
    a, b = np.atleast_1d(np.asarray(first, dtype=float), np.asarray(second, dtype=float))
    width = max(a.shape[-1], b.shape[-1])
    a, b = (np.pad(v, [(0, 0)] * (v.ndim - 1) + [(0, width - v.shape[-1])]) for v in (a, b))
    return float(np.abs(a - b).max())


class CrossCheck(Printed):
    """Identities between methods, each computed both ways on the data of a fit.

    Print it to see them.

    Attributes
    ----------
    ok : bool
        Whether every identity holds.
    table : DataFrame
        A row for each: ``identity``, ``largest difference``, and whether it ``holds`` (to 1e-7).
    scores : DataFrame
        For a conjoint model only: the answers and the levels, by ``(scale, method, dimension)``.
        The scale is each back end's ``"own"``, or the ``"common"`` one. ``plot()`` overlays them.
    """

    def __init__(
        self,
        title: str,
        differences: Mapping[str, float],
        notes: Sequence[str] = (),
        causes: Sequence[Table] = (),
    ) -> None:
        self._title, self._notes, self._causes = title, notes, causes
        self.table = pd.DataFrame(differences.items(), columns=["identity", "largest difference"])
        self.table["holds"] = self.table["largest difference"] <= _TOLERANCE
        self.ok = bool(self.table["holds"].all())

    def __bool__(self) -> bool:
        return self.ok

    def _document(self, alpha: float = 0.05) -> Document:
        failed = int((~self.table["holds"]).sum())
        verdict = f"{failed} of {len(self.table)} FAIL" if failed else f"all {len(self.table)} hold"
        table = self.table.set_index("identity").set_axis(["difference", "holds"], axis=1)
        header = [("Identities", verdict), ("Tolerance", f"{_TOLERANCE:.0e}")]
        tables = [Table("Largest difference between the two sides", table, ".1e"), *self._causes]
        guide = ["Each identity was computed in two separate ways, which should agree."]
        return Document(self._title, header, tables, self._notes, guide=guide)
