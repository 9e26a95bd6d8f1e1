"""Pick-any data that have a column for each tick box, of which only the ticks may be counted."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array, Matrix, PerRow
from ..formula import Levels, Term, Variable, get_column, offsets, pair_index
from ..heuristics.ticks import find_ticks, is_empty_box, is_tick
from ..notices import warn
from ..phrasing import listing, option, show
from .arguments import per_row
from .limits import in_formula
from .tally import level_index

# A single yes/no column may as well be two brands or two attributes. Several are tick boxes.
_FEWEST_BOXES = 2
_MOST_VALUES_OF_A_BOX = 3  # a tick, an empty box, and a code for no answer


def with_blanks_unticked(frame: pd.DataFrame, terms: Sequence[Term]) -> pd.DataFrame:
    """Return a frame in which boxes that hold a tick or nothing have no gaps, which drop rows."""
    n_boxes = 0
    filled = {}
    for term in terms:
        factor = term.factors[0]
        if len(term.factors) > 1 or factor.code is not None:
            continue
        column = get_column(frame, factor.columns[0])
        values = column.dropna().unique().tolist()
        ticks = find_ticks(values, name=term.name, has_gaps=column.hasnans)
        n_boxes += ticks is not None
        if ticks == values and column.hasnans:
            filled[factor.columns[0]] = column.notna().to_numpy()
    if n_boxes < _FEWEST_BOXES or not filled:
        return frame

    frame = frame.copy()
    for name, is_ticked in filled.items():
        frame[name] = is_ticked
    return frame


def ticks_as_weights(weights: PerRow, frame: pd.DataFrame) -> PerRow:
    """Read weights such as "Yes" and "No", or 1 and a blank, as 1 and 0. Others stay as given."""
    if weights is None:
        return None
    column = per_row(weights, frame, "weights")
    values = column.dropna().unique().tolist()
    ticks = find_ticks(values, name=str(column.name), has_gaps=column.hasnans)
    if not ticks or not all(map(is_tick, ticks)):
        return weights
    return column.isin(ticks).to_numpy(dtype=int)


class TableSide(NamedTuple):
    """The rows or the columns of a pick-any table.

    Attributes
    ----------
    labels : Index, (n_labels,)
        A tick box has one, which is its name. Any other term has one for each level.
    selection : sparse array, (n_labels, n_levels)
        It has a 1 where a level that was counted adds to a label.
    """

    labels: pd.Index
    selection: Matrix


def side_of_table(terms: Sequence[Levels], *, are_attributes: bool) -> TableSide:
    """Leave the empty boxes out of one side, and warn of any that may still be there."""
    ticks = [_ticks_of(term) for term in terms]
    if sum(of_term is not None for of_term in ticks) < _FEWEST_BOXES:
        ticks = [None] * len(terms)
    others = [term for term, of_term in zip(terms, ticks, strict=True) if of_term is None]
    if are_attributes or len(terms) > 1:
        _warn_of_empty_boxes(others, is_stacked=len(terms) > 1)

    n_levels = sum(map(len, terms))
    if len(others) == len(terms):
        return TableSide(level_index(terms), scipy.sparse.eye_array(n_levels, format="csr"))

    pairs: list[tuple[str, Any]] = []
    label_of_level = np.full(n_levels, -1)
    for term, of_term, span in zip(terms, ticks, offsets(terms), strict=True):
        if of_term is None:
            label_of_level[span] = len(pairs) + np.arange(len(term))
            pairs += [(term.name, label) for label in term.labels.tolist()]
        else:
            label_of_level[span] = np.where(term.labels.isin(of_term), len(pairs), -1)
            pairs.append((term.name, "ticked"))

    if others:
        labels = pair_index(pairs)
    else:  # with a name, since a map's legend names its two sides only if both have one
        labels = pd.Index([term.name for term in terms], name="tick box")
    levels = np.flatnonzero(label_of_level >= 0)
    entries = (np.ones(len(levels)), (label_of_level[levels], levels))
    return TableSide(labels, scipy.sparse.csr_array(entries, shape=(len(labels), n_levels)))


def _ticks_of(term: Levels) -> list[Any] | None:
    if len(term.variables) > 1:
        return None
    values = term.labels.tolist()
    if term.has_missing:
        values.pop()  # the missing level comes last
    return find_ticks(values, name=term.name, has_gaps=term.has_missing)


def _warn_of_empty_boxes(terms: Sequence[Levels], *, is_stacked: bool) -> None:
    variables = {variable.name: variable for term in terms for variable in term.variables}
    names = [
        name
        for name, variable in variables.items()
        if _may_be_box(variable, list(variables.values()), is_stacked=is_stacked)
    ]
    if not names:
        return
    values = variables[names[0]].values.tolist()
    likeliest_tick = next(filter(is_tick, values), values[-1])
    warn(
        "empty-boxes-counted",
        f"Every value of {listing(names, 5)} is counted as a tick: {listing(values)}.",
        mend="If these are tick boxes, name at least two, and say what a tick is in each, as in "
        f"I({in_formula(names[0])} == {show(likeliest_tick)}). If one column says whether its row "
        "was ticked, name it in " + option("weights") + " and not in the formula.",
        place=names,
    )


def _may_be_box(variable: Variable, side: Sequence[Variable], *, is_stacked: bool) -> bool:
    values = variable.values.tolist()
    if any(map(is_empty_box, values)):
        return len(values) <= (_MOST_VALUES_OF_A_BOX if is_stacked else 2)
    # Such as 1 and 2 in every column, of which either may be the tick.
    n_alike = sum(other.values.equals(variable.values) for other in side)
    return is_stacked and len(values) == 2 and n_alike >= _FEWEST_BOXES


def warn_of_listed_pairs(counts: Array) -> None:
    """Warn if every row of the table is the same, as when the data list unticked pairs too."""
    if len(counts) > 1 and counts.any() and np.allclose(counts, counts[0]):
        warn(
            "every-pair-counted",
            "Every attribute has the same counts, so the data seem to list each pair whether or "
            "not it was ticked.",
            mend="Name the column of ticks in " + option("weights") + ".",
        )
