"""Counting how evenly some tasks show their levels, and how often they repeat themselves."""

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import Levels, pair_index
from ...partworths.counted import CountedTerms
from ..assessment import split_by_attribute
from .assessment import ShownTasks


def level_counts(counted: CountedTerms, shown: ShownTasks) -> pd.DataFrame:
    """Count each level's showings in all, and in the versions that have the fewest and the most."""
    attributes, codes, _ = split_by_attribute(counted.levels, counted.codes)
    labels = [(levels.name, label) for levels in attributes for label in levels.labels.tolist()]
    tables = [
        _cross_count(shown.version, column, is_counted=shown.having(levels.name))
        for levels, column in zip(attributes, codes.T, strict=True)
    ]
    by_version = np.hstack(tables)
    counts = pd.DataFrame({"shown": by_version.sum(axis=0)}, index=pair_index(labels))
    if shown.n_versions > 1:
        counts["fewest in a version"] = by_version.min(axis=0)
        counts["most in a version"] = by_version.max(axis=0)
    # A level that only fills in where its attribute does not apply is never shown.
    return counts[counts["shown"] > 0]


def overlap(counted: CountedTerms, shown: ShownTasks) -> pd.DataFrame:
    """Return each attribute's share of tasks that repeat a level, and that show only one."""
    attributes, codes, _ = split_by_attribute(counted.levels, counted.codes)
    shares = {}
    for levels, column in zip(attributes, codes.T, strict=True):
        applies = shown.having(levels.name)
        by_task = pd.Series(column).where(applies).groupby(shown.task)
        n_products = by_task.count().to_numpy()
        n_different = by_task.nunique().to_numpy()
        n_levels = len(np.unique(column[applies]))
        shares[levels.name] = {
            "a level repeats": np.mean(n_different < n_products),
            "unavoidable": np.mean(n_levels < n_products),
            "all the same": np.mean((n_different == 1) & (n_products > 1)),
        }
    return pd.DataFrame.from_dict(shares, orient="index").rename_axis("attribute")


def only_attribute(counted: CountedTerms) -> Levels | None:
    """Return the items, if the design has one attribute and that is not linear."""
    first, *others = counted.levels
    if others or first.linear is not None or len(first.variables) > 1:
        return None
    return first


def item_balance(items: Array, shown: ShownTasks) -> pd.DataFrame:
    """Return the fewest and the most showings of an item, of a pair, and of an item in a place."""
    incidence = _cross_count(shown.task, items).astype(float)
    meetings = incidence.T @ incidence
    position = pd.Series(shown.task).groupby(shown.task).cumcount().to_numpy()
    counts = {"an item": np.bincount(items)}
    if shown.n_versions > 1:
        counts["an item in a version"] = _cross_count(shown.version, items)
    counts["a pair of items"] = meetings[np.triu_indices(len(meetings), k=1)]
    counts["an item in a position"] = _cross_count(position, items)
    ranges = {name: [int(times.min()), int(times.max())] for name, times in counts.items()}
    return pd.DataFrame.from_dict(ranges, orient="index", columns=["fewest", "most"])


def n_tasks_with_twins(counted: CountedTerms, shown: ShownTasks) -> int:
    """Count the tasks that show the same product twice."""
    n_different = _n_different(shown.task, _number_products(counted))
    return int((n_different < np.bincount(shown.task)).sum())


def n_repeated_tasks(counted: CountedTerms, shown: ShownTasks) -> int:
    """Count the tasks that offer the same products as an earlier task of their version."""
    offers: list[list[int]] = [[] for _ in range(shown.n_tasks)]
    for task, product in zip(shown.task.tolist(), _number_products(counted).tolist(), strict=True):
        offers[task].append(product)
    different = set(zip(shown.version_of_task.tolist(), map(frozenset, offers), strict=True))
    return shown.n_tasks - len(different)


def _number_products(counted: CountedTerms) -> Array:
    _, numbers = np.unique(np.column_stack(counted.codes), axis=0, return_inverse=True)
    return numbers.ravel()


def _n_different(task: Array, codes: Array) -> Array:
    return pd.Series(codes).groupby(task).nunique().to_numpy()


def _cross_count(rows: Array, columns: Array, *, is_counted: Array | bool = True) -> Array:
    counts = np.zeros((int(rows.max()) + 1, int(columns.max()) + 1), dtype=int)
    np.add.at(counts, (rows, columns), is_counted)
    return counts
