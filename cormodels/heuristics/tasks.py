"""What the columns of a choice study say of its tasks, and of rows that are no products.

Here `task` numbers each row's task from 0, and `chosen` marks the rows that were chosen.
"""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from . import lexicon
from .missing_codes import Extremes, find_codes
from .valence import is_yes_no, valence

# Rows were not on offer if, under equal chances, it is less likely than this that none is chosen.
_UNLIKELY = 1e-3
_FAR = 2  # lengths of the range of the other values, as for the codes of `missing_codes`
_INSPECTED_ROWS = 500  # to see which columns could number the alternatives


def find_task_column(columns: pd.DataFrame) -> Hashable | None:
    """Name a column that is called like a task, and that puts the rows in groups of several."""
    for name, column in columns.items():
        if lexicon.TASK_COLUMN.matches(name) and 1 < column.nunique() <= len(column) / 2:
            return name
    return None


def varying_within_tasks(columns: pd.DataFrame, task: Array) -> pd.DataFrame:
    """Keep the columns that differ among a task's rows. The others describe the chooser."""
    row_of_task = np.zeros(task.max() + 1, np.intp)
    row_of_task[task] = np.arange(len(task))  # any one of its rows will do
    partner = row_of_task[task]
    varies = []
    for _, column in columns.items():
        # An attribute shows within a few rows that it varies, which spares the others.
        varies.append(_differs(column, partner[:_INSPECTED_ROWS]) or _differs(column, partner))
    return columns if all(varies) else columns.loc[:, varies]


def _differs(column: pd.Series, partner: Array) -> bool:
    """Whether any of a column's first rows differs from its partner, which is another row."""
    if len(partner) < len(column):
        rows = np.concatenate([np.arange(len(partner)), partner])
        codes = column.array.take(rows).factorize()[0]
        return not np.array_equal(codes[: len(partner)], codes[len(partner) :])
    values = column.to_numpy() if column.dtype.kind in "iu" else pd.factorize(column)[0]
    return bool((values != values[partner]).any())


def as_numbers(column: pd.Series) -> pd.Series | None:
    """Return a column as floats, even if its numbers are text or categories; None for labels."""
    if column.dtype.kind in "iufb":
        return column.astype(float)
    if len(column) > _INSPECTED_ROWS and as_numbers(column.iloc[:_INSPECTED_ROWS]) is None:
        return None
    codes, values = pd.factorize(column)
    numbers = pd.to_numeric(pd.Series(values, dtype=object), errors="coerce").to_numpy(float)
    if np.isnan(numbers).any():
        return None
    # A gap has the code -1, so it reads the last entry.
    return pd.Series(np.append(numbers, np.nan)[codes], column.index)


def _numbers_among(columns: pd.DataFrame) -> Iterator[tuple[Hashable, pd.Series]]:
    """Yield the columns of numbers one at a time, since as floats they may be far larger."""
    for name, column in columns.items():
        numbers = as_numbers(column)
        if numbers is not None:
            yield name, numbers


# ---- Rows that nobody chose


def are_shunned(is_suspect: Array, *, task: Array, chosen: Array) -> bool:
    """Whether some rows were never chosen, in too many tasks for that to be chance."""
    if chosen[is_suspect].any():
        return False
    has_choice = np.bincount(task, chosen) > 0
    n_suspects = np.bincount(task, is_suspect)[has_choice]
    n_alternatives = np.bincount(task)[has_choice]
    return bool(np.log1p(-n_suspects / n_alternatives).sum() < np.log(_UNLIKELY))


def find_availability_column(columns: pd.DataFrame, chosen: Array) -> Hashable | None:
    """Name a column of ticks that is called like "available", and that ticks every choice."""
    for name, column in columns.items():
        if not lexicon.AVAILABILITY_COLUMN.matches(name):
            continue
        is_unticked = unticked_rows(column)
        if is_unticked.any() and not chosen[is_unticked].any():
            return name
    return None


def unticked_rows(column: pd.Series) -> Array:
    """Mark the rows that say 0 or no, or that are blank where all others say 1."""
    values = column.dropna().unique().tolist()
    if is_yes_no(values):
        return column.isin([min(values, key=valence)]).to_numpy(bool)
    if set(values) == {0, 1}:
        return column.eq(0).fillna(False).to_numpy(bool)
    if set(values) == {1}:
        return column.isna().to_numpy()
    return np.zeros(len(column), bool)


class ShunnedNumber(NamedTuple):
    """A number that fills the rows of what was not on offer, while their other attributes stay."""

    column: Hashable
    value: Any  # as the column holds it
    marks: Array


def find_shunned_number(
    attributes: pd.DataFrame, *, task: Array, chosen: Array
) -> ShunnedNumber | None:
    """Find an attribute's lowest or highest number, if nobody chose it and taste cannot be why.

    A bad level may go unchosen, but then it lies near the others, and its neighbour is unpopular
    too. A price of 9999 lies far off, and one of 0 lies beside the most popular price.
    """
    for name, column in _numbers_among(attributes):
        numbers = column.to_numpy()
        for end in (column.min(), column.max()):
            is_at_end = numbers == end
            if not are_shunned(is_at_end, task=task, chosen=chosen):
                continue
            is_other = ~is_at_end & ~np.isnan(numbers)
            distances = np.abs(numbers[is_other] - end)
            if not len(distances) or np.ptp(distances) == 0:
                continue
            is_far = distances.min() > _FAR * np.ptp(distances)
            # The nearer half stands for the neighbour, since a price may have many values.
            is_nearer = distances < distances.mean()
            chance = 1 / np.bincount(task)[task]
            has_choice = (np.bincount(task, chosen) > 0)[task]
            surplus = ((chosen - chance) * has_choice)[is_other]
            if is_far or surplus[is_nearer].mean() > surplus[~is_nearer].mean():
                return ShunnedNumber(name, attributes[name][is_at_end].tolist()[0], is_at_end)
    return None


class Place(NamedTuple):
    """One of the places in a task."""

    column: Hashable | None  # that names the places; None if only the order of the rows does
    value: Any


def find_shunned_place(columns: pd.DataFrame, *, task: Array, chosen: Array) -> Place | None:
    """Find a place that is never chosen, as when picks count from 0 and places from 1."""
    for name, column in _ways_to_name_places(columns, task):
        places, values = pd.factorize(column, use_na_sentinel=False)
        never_chosen = np.flatnonzero(np.bincount(places, chosen) == 0)
        for place in never_chosen:
            if are_shunned(places == place, task=task, chosen=chosen):
                return Place(name, values[place])
    return None


def _ways_to_name_places(
    columns: pd.DataFrame, task: Array
) -> Iterator[tuple[Hashable | None, pd.Series]]:
    """Yield each column that numbers the alternatives of a task, and last the order of its rows."""
    for unrepeated in unrepeated_columns(columns, task):
        if unrepeated.n_values == unrepeated.most_alternatives:
            yield unrepeated.name, columns.iloc[:, unrepeated.position]
    yield None, pd.Series(task).groupby(task).cumcount() + 1


class UnrepeatedColumn(NamedTuple):
    """A column that has no value twice in any of the first tasks."""

    name: Hashable
    position: int
    n_values: int  # in those tasks
    most_alternatives: int  # that one of them has


def unrepeated_columns(columns: pd.DataFrame, task: Array) -> Iterator[UnrepeatedColumn]:
    """Yield the columns that could name a task's alternatives, judging by the first rows."""
    inspected = np.argsort(task, kind="stable")[:_INSPECTED_ROWS]
    first_tasks = task[inspected]
    most_alternatives = int(pd.Series(first_tasks).value_counts().max())
    for position, (name, column) in enumerate(columns.iloc[inspected].items()):
        codes, values = pd.factorize(column.astype(str))
        is_repeated = pd.DataFrame({"task": first_tasks, "value": codes}).duplicated()
        if not is_repeated.any():
            yield UnrepeatedColumn(name, position, len(values), most_alternatives)


# ---- Rows whose attributes are only filled in


class Fillers(NamedTuple):
    """How to know a row that has no attributes: each of its columns is blank, or holds a filler."""

    by_column: dict[Hashable, list[float]]  # such as 0 and -999

    def marks(self, frame: pd.DataFrame) -> Array:
        """Mark the rows that are like that."""
        is_empty = np.ones(len(frame), bool)
        for name, fillers in self.by_column.items():
            if not is_empty.any():
                break
            column = as_numbers(frame[name])
            if column is None:
                column = frame[name]
            suspects = column[is_empty]  # which are soon few
            is_empty[is_empty] = (suspects.isna() | suspects.isin(fillers)).to_numpy(bool)
        return is_empty


class EmptyRows(NamedTuple):
    """Rows whose attributes are all blank, 0 or a code.

    Attributes
    ----------
    fillers : Fillers
        What they hold.
    marks : ndarray of bool
        Which rows they are.
    giveaway : tuple or None
        A column, and a value that it holds in these rows alone, such as a price of 0. Without one,
        they may be ordinary products at the lowest level of everything.
    """

    fillers: Fillers
    marks: Array
    giveaway: tuple[Hashable, Any] | None


def find_empty_rows(attributes: pd.DataFrame) -> EmptyRows | None:
    """Find the rows that hold no real value in any attribute that is a number.

    A label may well stay, as "bus" does where no bus ran. If there are no numbers, the labels must
    be blank.
    """
    of_numbers = {name: _fillers_of(column) for name, column in _numbers_among(attributes)}
    fillers = Fillers(of_numbers or {name: [] for name in attributes})
    is_empty = fillers.marks(attributes)
    if is_empty.all() or not is_empty.any():
        return None

    for name in fillers.by_column:
        column = as_numbers(attributes[name]) if of_numbers else attributes[name]
        assert column is not None
        if _gives_away(column[is_empty], column[~is_empty]):
            filler = attributes[name][is_empty].tolist()[0]
            return EmptyRows(fillers, is_empty, giveaway=(name, filler))
    return EmptyRows(fillers, is_empty, giveaway=None)


def find_empty_place(
    is_empty: Array, *, attributes: pd.DataFrame, others: pd.DataFrame, task: Array
) -> Place | None:
    """Find a place that is empty in every task, and that the attributes do not single out.

    Among dummies, a row of zeros is also the product at the base level of everything. But no design
    shows that product in the same place of every task. A place that has a constant of its own, as
    the base mode of a journey does, is fitted rightly whatever it is.
    """
    n_tasks = task.max() + 1
    if not np.bincount(task, is_empty).all():
        return None
    for name, column in _ways_to_name_places(others, task):
        places, values = pd.factorize(column, use_na_sentinel=False)
        for place in np.flatnonzero(np.bincount(places, is_empty) == n_tasks):
            if not _has_own_constant(places == place, attributes):
                return Place(name, values.tolist()[place])
    return None


def _has_own_constant(is_marked: Array, attributes: pd.DataFrame) -> bool:
    """Whether some sum of the attributes' dummies and numbers is 1 in just the marked rows."""
    numbers = pd.DataFrame(dict(_numbers_among(attributes)))
    labels = attributes.drop(columns=list(numbers))
    if any(set(column[is_marked]).isdisjoint(column[~is_marked]) for _, column in labels.items()):
        return True
    columns = np.column_stack([np.ones(len(is_marked)), numbers.fillna(0)])
    fitted = columns @ np.linalg.lstsq(columns, is_marked.astype(float), rcond=None)[0]
    return bool(np.allclose(fitted, is_marked))


def _fillers_of(column: pd.Series) -> list[float]:
    """Return 0, and any code for no answer, such as -999."""
    return [0.0, *find_codes(Extremes.of(column.to_numpy())).tolist()]


def _gives_away(in_empty_rows: pd.Series, in_others: pd.Series) -> bool:
    """Whether a column's filler occurs nowhere else, and is not merely the "no" of a dummy."""
    if in_empty_rows.isna().all():
        return True
    if in_empty_rows.nunique(dropna=False) > 1 or in_others.nunique() < 2:
        return False
    return not (in_others == in_empty_rows.iloc[0]).any()
