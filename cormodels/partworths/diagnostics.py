"""Warnings about the numbers that an attribute has."""

from collections.abc import Sequence

import numpy as np

from ..aliases import Array
from ..formula import Levels
from ..heuristics.missing_codes import Extremes, find_codes
from ..heuristics.slips import find_slips
from ..notices import warn
from ..phrasing import show


def warn_of_slips(terms: Sequence[Levels], level_counts: Sequence[Array]) -> None:
    """Warn of a rare number far from an attribute's others. A range or a slope would rest on it.

    `level_counts` says, for each term, how often each level occurs.
    """
    checked = set()
    for term, counts in zip(terms, level_counts, strict=True):
        for variable, value_of_level in zip(term.variables, term.cells.T, strict=True):
            # Numbers that are declared as categories are only names.
            is_amount = variable.values.dtype.kind in "iuf" and not variable.declared
            if not is_amount or variable.name in checked:
                continue
            checked.add(variable.name)
            value_counts = np.bincount(value_of_level, counts, len(variable.values))
            occurs = value_counts > 0
            values = variable.values.to_numpy(float)[occurs]
            is_slip = find_slips(values, value_counts[occurs])
            if variable.degree:  # a code in a slope has a warning of its own
                is_slip &= ~np.isin(values, find_codes(Extremes.of(values, value_counts[occurs])))
            if is_slip.any():
                _warn_of_slip(variable.name, slips=values[is_slip], others=values[~is_slip])


def _warn_of_slip(name: str, *, slips: Array, others: Array) -> None:
    listed = ", ".join(f"{slip:g}" for slip in slips)
    warn(
        "far-out-level",
        f"{show(name)} runs from {others.min():g} to {others.max():g}, but is {listed} in a few "
        "rows. Its importance rests on those rows, and its effect and any willingness to pay may "
        "too.",
        mend="If that is mistyped, correct it. If it stands for no value, make it missing.",
        place=[name],
    )
