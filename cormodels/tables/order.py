"""The order of a term's levels, once they have been counted."""

import numpy as np

from ..aliases import Array
from ..formula import Levels
from ..heuristics.order import Answers, Order, bands_out_of_order, is_ordered_by_value, read_order
from ..notices import warn
from ..phrasing import listing, show
from .limits import in_formula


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
    if answers.is_ordered and not listed:
        _warn_of_disordered_bands(answers, levels)
    return read_order(answers)


def _warn_of_disordered_bands(answers: Answers, levels: Levels) -> None:
    """Warn of bands whose declared order is not that of their bounds, but the alphabet's, say."""
    rising = bands_out_of_order(answers.labels.tolist())
    if rising is None:
        return
    warn(
        "bands-out-of-order",
        f"The data declare the order {listing(answers.labels, 12)} for {show(levels.name)}, which "
        "is not the order of the numbers in those labels.",
        mend=f"To go by the numbers, list the levels in the formula: give C({in_formula(levels)}) "
        f"or ordinal({in_formula(levels)}) the argument levels={rising!r}.",
        place=[levels.name],
    )
