"""The order of a term's levels, once they have been counted."""

import numpy as np

from ..aliases import Array
from ..formula import Levels
from ..heuristics.order import Answers, Order, is_ordered_by_value, read_order
from ..phrasing import show


def order_of(levels: Levels, counts: Array, *, listed: bool, codes: Array | None) -> Order:
    """Place the levels of one variable, none of which is the missing level, on a line.

    `listed` says that the formula lists them in order. `codes` holds the number behind each of the
    variable's values, if they came from a file with value labels.
    """
    variable = levels.variables[0]
    steps = levels.cells[:, 0]
    answers = Answers(
        labels=levels.labels,
        steps=steps.astype(float),
        counts=counts,
        is_ordered=variable.ordered or listed or codes is not None,
        is_categorical=variable.declared,
        codes=None if codes is None else codes[steps],
    )
    if is_ordered_by_value(answers) and not np.isfinite(answers.labels.to_numpy(float)).all():
        raise ValueError(f"{show(levels.name)} has infinite values. Drop or recode those rows.")
    return read_order(answers)
