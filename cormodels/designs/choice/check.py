"""Judging choice tasks that the user already has."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import factors_of, get_column
from ...formula.columns import column_names, find_column
from ...heuristics import lexicon
from ...heuristics.picks import plain
from ...phrasing import option, plural, show
from ..assessment import count_profiles, read_terms
from .assessment import ShownTasks, assess_tasks
from .prior import PriorArgument
from .results import ChoiceDesignResults

_FIXED_VERSION = "0"  # in Sawtooth's files, it holds the few tasks that everyone sees


def check_tasks(
    formula: str,
    profiles: pd.DataFrame,
    is_fitted: Array,
    *,
    task: Hashable,
    version: Hashable | None,
    prior: PriorArgument,
    none: bool,
) -> ChoiceDesignResults:
    """Judge the tasks of the rows that `is_fitted` marks."""
    columns, row_names = column_names(profiles)
    names = columns + row_names
    task = find_column(task, names)
    if version is None:
        others = [name for name in names if name != task]
        version = next(filter(lexicon.VERSION_COLUMN.matches, others), None)
    else:
        version = find_column(version, names)
    keys = [task, version, *filter(lexicon.CONCEPT_COLUMN.matches, names)]
    terms = read_terms(formula, profiles, reserved=[key for key in keys if key is not None])

    rows = profiles[is_fitted]
    if not len(rows):
        raise ValueError("There are no tasks to fit on. Give some that are not held out.")
    notes = []
    is_fixed = _is_fixed(rows, task, version)
    if is_fixed.any():
        rows = rows[~is_fixed]
        notes.append("Left out the fixed tasks of version 0, as the fit will.")

    attributes = [column for factor in factors_of(terms) for column in factor.columns]
    is_blank = np.all([get_column(rows, name).isna() for name in attributes], axis=0)
    task_numbers, _ = _number_tasks(rows, task, version)
    if (np.bincount(task_numbers, is_blank) == 1).all() and not is_blank.all():
        rows = rows[~is_blank]
        none = True
        notes.append('Each task has a row without attributes, which was taken as "none".')

    shown = ShownTasks(*_number_tasks(rows, task, version), has_none=none)
    _check_tasks(rows, shown, task)
    counted = count_profiles(rows, terms, task=shown.task)
    lacking = {
        factor.name: factor.absence.marks(rows)
        for factor in factors_of(terms)
        if factor.absence is not None
    }
    assessment = assess_tasks(counted, shown._replace(lacking=lacking), prior)
    return ChoiceDesignResults(assessment, formula=formula, profiles=profiles, notes=notes)


def _number_tasks(
    rows: pd.DataFrame, task: Hashable, version: Hashable | None
) -> tuple[Array, Array]:
    """Number each row's task, whether or not each version begins again at 1, and its version."""
    labels = _codes(rows, task)
    if version is None:
        return labels, np.zeros_like(labels)
    versions = _codes(rows, version)
    tasks, _ = pd.factorize(versions * len(rows) + labels)
    return tasks, versions


def _codes(rows: pd.DataFrame, name: Hashable) -> Array:
    codes, _ = pd.factorize(get_column(rows, name))
    n_missing = int((codes < 0).sum())
    if n_missing:
        raise ValueError(
            f"{show(name)} is missing in {plural(n_missing, 'row')}. Fill it in, or remove those "
            "rows."
        )
    return codes


def _is_fixed(rows: pd.DataFrame, task: Hashable, version: Hashable | None) -> Array:
    """Mark the rows of a version 0 that is shorter than all others, and so is not one of them."""
    if version is None:
        return np.zeros(len(rows), dtype=bool)
    labels = get_column(rows, version).tolist()
    is_zero = np.array([plain(label) == _FIXED_VERSION for label in labels])
    tasks, versions = _number_tasks(rows, task, version)
    lengths = pd.Series(tasks).groupby(versions).transform("nunique").to_numpy()
    if is_zero.all():
        return ~is_zero
    return is_zero & (lengths < lengths[~is_zero].min())


def _check_tasks(rows: pd.DataFrame, shown: ShownTasks, task: Hashable) -> None:
    """Refuse a column that does not group the rows, or that merges several versions' tasks."""
    if shown.n_tasks == len(rows) and not shown.has_none:
        raise ValueError(
            f"Every row has its own {show(task)}, so there is nothing to choose among. Give "
            + option("task")
            + " the column that a task's alternatives share."
        )
    for name in filter(lexicon.CONCEPT_COLUMN.matches, rows):
        places = pd.DataFrame({"task": shown.task, "place": get_column(rows, name).to_numpy()})
        if places.duplicated().any():
            raise ValueError(
                f"Some {show(task)} has the same {show(name)} twice. If the design has several "
                "versions, name their column with " + option("version") + "."
            )
