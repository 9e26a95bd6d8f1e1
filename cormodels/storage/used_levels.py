"""A term's levels, without the values that only rows outside the fit had."""

from dataclasses import replace

import numpy as np

from ..formula import Levels


def without_unused_values(levels: Levels) -> Levels:
    """Return the same levels, whose variables list no value that is in none of them.

    Such a value is the answer of a row that was left out, and so does not belong in a file.
    """
    cells = levels.cells.copy()
    is_complete = cells[:, 0] >= 0
    variables = []
    for j, variable in enumerate(levels.variables):
        used, cells[is_complete, j] = np.unique(cells[is_complete, j], return_inverse=True)
        variables.append(replace(variable, values=variable.values[used]))
    return Levels(tuple(variables), cells)
