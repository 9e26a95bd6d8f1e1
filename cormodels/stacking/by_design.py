"""A row for each respondent, beside a design with a row for each version, task and concept.

This follows the manual of Sawtooth's Lighthouse Studio. The design's first three columns are those
numbers. Version 0 holds the fixed tasks, which everyone sees. A "none" has no row in the design,
and is answered with the number after the last concept.
"""

import re
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from ..heuristics import lexicon
from ..heuristics.picks import are_serial, find_label, means_nothing, plain, serial_number
from ..phrasing import listing, option, plural, show
from ..tables.wide import numbered_columns
from .offers import RawOffers, Request, name_of_row

_FIXED_VERSION = "0"
_CODED_ATTRIBUTE = re.compile(r"Att \d+ - ")  # as Sawtooth heads the numbers of its levels


class DesignKeys(NamedTuple):
    """The columns of a design that number its rows."""

    version: Hashable | None  # None if everyone saw the same tasks
    task: Hashable
    concept: Hashable

    @property
    def names(self) -> list[Hashable]:
        return [name for name in self if name is not None]


def offers_by_design(answers: pd.DataFrame, design: pd.DataFrame, request: Request) -> RawOffers:
    """Give each respondent the tasks of their version."""
    keys = design_keys(design)
    concept, distinct = _in_order(design[keys.concept])
    labels = distinct.tolist()
    versions = _versions(design, keys)
    task = _place_of_task(versions, design[keys.task])
    version_column = _version_column(answers, versions, request.version)
    own_versions = _own_versions(answers, version_column, versions)

    # In other programs 0 may be an ordinary version, but then some respondent has it.
    is_fixed = (versions == _FIXED_VERSION) & (_FIXED_VERSION not in own_versions)
    n_tasks = task[~is_fixed].max() + 1
    _check_same_length(versions[~is_fixed], task[~is_fixed])
    n_fixed = len(np.unique(task[is_fixed]))
    responses = list(request.responses) or _find_responses(answers, n_tasks, labels)
    _check_n_responses(len(responses), n_tasks=n_tasks, n_fixed=n_fixed)
    _check_versions(answers, own_versions, versions[~is_fixed], responses)

    people = pd.DataFrame({"version": own_versions, "row": np.arange(len(answers))})
    concepts = pd.DataFrame({"version": versions, "line": np.arange(len(design))})
    shown = people.merge(concepts[~is_fixed], on="version")
    remarks = [_on_matching(keys, responses, version_column)]
    remarks += _on_short_tasks(design, keys)
    if len(responses) > n_tasks:
        shown = pd.concat([shown, people.merge(concepts[is_fixed], how="cross")])
        task = task + n_tasks * is_fixed
    elif n_fixed:
        remarks.append(_on_fixed_tasks(n_fixed))

    lines = shown["line"].to_numpy()
    attributes = design.drop(columns=keys.names)
    return RawOffers(
        row=shown["row"].to_numpy(),
        task=task[lines],
        alternative=concept[lines],
        attributes=attributes.iloc[lines],
        labels=labels,
        responses=responses,
        remarks=remarks + _on_codes(attributes) + _on_dual_responses(answers, responses),
        numbers_none=are_serial(labels),
        n_fixed_tasks=len(responses) - n_tasks,
    )


# ---- The design


def design_keys(design: pd.DataFrame) -> DesignKeys:
    """Find the keys by their names, or else by their places."""
    kinds = (lexicon.VERSION_COLUMN, lexicon.DESIGN_TASK_COLUMN, lexicon.CONCEPT_COLUMN)
    version, task, concept = (next(filter(words.matches, design), None) for words in kinds)
    candidates = []
    if task is not None and concept is not None:
        candidates.append(DesignKeys(version, task, concept))
    elif design.shape[1] > 2:
        candidates.append(DesignKeys(None, *design.columns[:2]))
        candidates.append(DesignKeys(*design.columns[:3]))

    for keys in candidates:
        numbers = design[keys.names]
        are_numbers = task is not None or all(dtype.kind in "iuf" for dtype in numbers.dtypes)
        has_choice = numbers.duplicated(keys.names[:-1]).any()
        is_key = numbers.notna().all(axis=None) and not numbers.duplicated().any()
        if are_numbers and has_choice and is_key and design.shape[1] > len(keys.names):
            return keys
    raise ValueError(
        "The design needs one row for each concept of each task, with the columns Version, Task "
        f"and Concept, and then the attributes. Its columns are {listing(design)}. Check that no "
        "row is repeated, or lacks one of those numbers."
    )


def _versions(design: pd.DataFrame, keys: DesignKeys) -> Array:
    if keys.version is None:
        return np.full(len(design), "1", dtype=object)
    return _spelt_versions(design[keys.version])


def _spelt_versions(column: pd.Series) -> Array:
    """Spell versions so that those of two files agree. A gap is an empty text."""
    codes, values = pd.factorize(column)
    return np.array([*map(plain, values.tolist()), ""], dtype=object)[codes]


def _in_order(column: pd.Series) -> tuple[Array, pd.Index]:
    """Number a column's values in the order of their own numbers, or else in that of the file."""
    values = column.drop_duplicates().tolist()
    numbers = [serial_number(value) for value in values]
    if None not in numbers:  # as text, "Task 10" would come before "Task 2"
        values.sort(key=lambda value: serial_number(value) or 0)
    distinct = pd.Index(values, dtype=object)
    return distinct.get_indexer(column.astype(object)), distinct


def _place_of_task(versions: Array, tasks: pd.Series) -> Array:
    """Count each version's tasks from 0, since some designs number them straight through."""
    order, _ = _in_order(tasks)
    return pd.Series(order).groupby(versions).rank(method="dense").to_numpy(int) - 1


def _check_same_length(versions: Array, task: Array) -> None:
    """Refuse a version that is short of a task, since its later ones would get the wrong picks."""
    lengths = pd.Series(task + 1).groupby(versions).max()
    if lengths.min() < lengths.max():
        raise ValueError(
            f"Version {lengths.idxmin()} of the design has {plural(lengths.min(), 'task')}, but "
            f"version {lengths.idxmax()} has {lengths.max()}. Give every version all its tasks."
        )


# ---- The answers


def _version_column(
    answers: pd.DataFrame, versions: Array, stated: Hashable | None
) -> Hashable | None:
    if stated is not None:
        return stated
    if len(set(versions) - {_FIXED_VERSION}) <= 1:
        return None
    candidates = [name for name in answers if lexicon.VERSION_IN_NAME.matches(name)]
    if len(candidates) > 1:  # such as the version of the browser
        known = {*versions, ""}
        candidates = [name for name in candidates if set(_spelt_versions(answers[name])) <= known]
    if len(candidates) != 1:
        could_be = f" It could be {listing(candidates)}." if candidates else ""
        raise ValueError(
            "The design has several versions. Name the column that holds each respondent's with "
            + option("version")
            + f".{could_be}"
        )
    return candidates[0]


def _own_versions(answers: pd.DataFrame, column: Hashable | None, versions: Array) -> Array:
    if column is not None:
        return _spelt_versions(answers[column])
    only_version = max(set(versions), key=lambda version: version != _FIXED_VERSION)
    return np.full(len(answers), only_version, dtype=object)


def _check_versions(
    answers: pd.DataFrame, own_versions: Array, versions: Array, responses: list[Hashable]
) -> None:
    """Refuse a version that the design lacks. Whoever chose nothing at all needs none."""
    has_answered = answers[responses].notna().any(axis=1).to_numpy()
    is_unknown = has_answered & ~pd.Index(own_versions).isin(versions)
    if is_unknown.any():
        row = int(is_unknown.argmax())
        version = f"version {own_versions[row]}" if own_versions[row] else "no version"
        raise ValueError(
            f"The respondent in {name_of_row(answers, row)} has {version}, but the design has only "
            f"the versions {', '.join(_ends(list(dict.fromkeys(versions))))}. Check that it is the "
            "design that was fielded, or leave that row out."
        )


def _ends(texts: list[str]) -> list[str]:
    return texts if len(texts) <= 3 else [texts[0], "...", texts[-1]]


def _find_responses(answers: pd.DataFrame, n_tasks: int, labels: list[Any]) -> list[Hashable]:
    """Find the one run of numbered columns that is as long as a version, and holds concepts."""
    column_called = {str(name): name for name in answers}
    runs = []
    for run in numbered_columns(answers, shortest=n_tasks):
        names = [column_called[name] for name in sorted(run, key=run.__getitem__)]
        is_second_question = lexicon.DUAL_RESPONSE_COLUMN.matches(names[0])
        if len(run) == n_tasks and not is_second_question and _are_picks(answers[names], labels):
            runs.append(names)
    if len(runs) > 1:
        runs = [names for names in runs if lexicon.RANDOM_TASK_COLUMN.matches(names[0])] or runs
    if len(runs) != 1:
        firsts = f" They could begin at {listing(names[0] for names in runs)}." if runs else ""
        raise ValueError(
            f"Each version of the design has {plural(n_tasks, 'task')}. Name the columns of their "
            "choices, in order, with " + option("responses") + f".{firsts}"
        )
    return runs[0]


def _are_picks(columns: pd.DataFrame, labels: list[Any]) -> bool:
    """Whether most cells name a concept. The rest are refused later, with their rows."""
    counts = pd.Series(columns.astype(object).to_numpy().ravel()).value_counts()
    n_picks = 0
    for pick, count in counts.items():
        is_none = means_nothing(pick) or serial_number(pick) == len(labels) + 1
        if is_none or find_label(pick, labels) is not None:
            n_picks += count
    return n_picks > counts.sum() / 2


def _check_n_responses(n_responses: int, *, n_tasks: int, n_fixed: int) -> None:
    if n_responses in (n_tasks, n_tasks + n_fixed):
        return
    or_fixed = f", and may end with the {n_fixed} of the fixed tasks" if n_fixed else ""
    raise ValueError(
        option("responses") + f" names {plural(n_responses, 'column')}. It needs one for each of "
        f"a version's {plural(n_tasks, 'task')}{or_fixed}."
    )


# ---- What was matched


def _on_matching(keys: DesignKeys, responses: Sequence[Hashable], version: Hashable | None) -> str:
    remark = (
        f"The design is numbered by {listing(keys.names)}. The choices are in "
        f"{', '.join(_ends([show(name) for name in responses]))}, in the order of its tasks."
    )
    if version is not None:
        remark += f" Each respondent's version is in {show(version)}."
    return remark


def _on_short_tasks(design: pd.DataFrame, keys: DesignKeys) -> list[str]:
    sizes = design.groupby(keys.names[:-1], observed=True).size()
    n_short = int((sizes < sizes.max()).sum())
    if not n_short:
        return []
    return [f"The design has {plural(n_short, 'task')} with fewer than {sizes.max()} concepts."]


def _on_fixed_tasks(n_fixed: int) -> str:
    return (
        f"Left out the {plural(n_fixed, 'fixed task')} of version 0. To keep them, marked by the "
        "column 'fixed', list their columns after the others in " + option("responses") + "."
    )


def _on_codes(attributes: pd.DataFrame) -> list[str]:
    if not any(_CODED_ATTRIBUTE.match(str(name)) for name in attributes):
        return []
    return [
        "The design numbers each attribute's levels from 1. Before you fit a price with linear(), "
        "replace its numbers by the real amounts."
    ]


def _on_dual_responses(answers: pd.DataFrame, responses: Sequence[Hashable]) -> list[str]:
    follow_ups = [
        name
        for name in answers
        if str(name).startswith(str(responses[0])) and lexicon.DUAL_RESPONSE_COLUMN.matches(name)
    ]
    if not follow_ups:
        return []
    return [
        "The follow-up question of whether people would really buy their choice, as in "
        f"{show(follow_ups[0])}, is not used."
    ]
