"""Tasks that come in chunks or as a Dask frame.

Their columns are gathered into one compact frame, which is then read as any other. So every guess
and check sees the whole study, and cannot depend on where the chunks were cut.
"""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import Factor, encode, get_column
from ...heuristics import lexicon
from ...heuristics.applicability import columns_naming_alternatives
from ...phrasing import option, plural, show
from ...tables import SamplingArguments, Source
from ...tables.arguments import is_name, named_columns
from ...tables.diagnostics import check_ids
from ...tables.gathering import Gathered, gather
from .layout import number_tasks
from .rows import TaskArguments

_INSPECTED_ROWS = 500  # to see which columns name the alternatives


def gather_tasks(
    source: Source,
    arguments: TaskArguments,
    factors: Sequence[Factor],
    sampling: SamplingArguments,
) -> Gathered:
    """Read the columns that a choice model needs from its chunks. `factors` are its attributes."""
    _check_has_no_arrays(arguments)
    sampling.check_for_chunks()
    marks = [arguments.chosen, arguments.worst, arguments.none, arguments.available]
    used = [*factors, *(mark for mark in marks if isinstance(mark, Factor))]
    columns = [arguments.task, *(name for factor in used for name in factor.columns)]
    columns += _telling_columns(source, arguments.task, sampling.groups)
    computed_with = [name for factor in used if not factor.is_column for name in factor.columns]
    gathered = gather(source, columns, sampling, computed_with=computed_with)

    labels = get_column(gathered.frame, arguments.task)
    if isinstance(labels.dtype, pd.CategoricalDtype):  # 7 in one chunk may be "7" in the next
        check_ids(encode(labels, str(arguments.task)).variable)
    return gathered


def _check_has_no_arrays(arguments: TaskArguments) -> None:
    """Refuse values for each row, which could not be matched with rows that come in chunks."""
    if not is_name(arguments.task):
        raise ValueError("With chunks or Dask, " + option("task") + " must name a column.")
    for name, mark in (("none", arguments.none), ("available", arguments.available)):
        if not isinstance(mark, Factor | bool | None):
            raise ValueError(
                "With chunks or Dask, " + option(name) + " must name a column, or be a condition "
                "as text."
            )


def _telling_columns(source: Source, task: Hashable, groups: Hashable) -> list[Hashable]:
    """Name the columns that checks look at, though the formula may not use them.

    They say what was on offer, or name the alternatives, as the mode of a journey does.
    """
    source.find_columns(named_columns(task, groups))  # which refuses a misspelt one
    first_rows = source.first_rows(_INSPECTED_ROWS)
    telling = list(filter(lexicon.AVAILABILITY_COLUMN.matches, source.columns))
    if len(first_rows):
        person = None if groups is None else number_tasks(first_rows, groups, None)
        telling += columns_naming_alternatives(first_rows, number_tasks(first_rows, task, person))
    return [
        name
        for name in telling
        # A column of lists, or one of two with the same name, can tell nothing.
        if source.columns.count(name) == 1 and pd.api.types.infer_dtype(first_rows[name]) != "mixed"
    ]


def check_tasks_are_whole(
    gathered: Gathered, task: Array, *, task_column: Hashable, groups: Hashable
) -> None:
    """Refuse a task with rows in two chunks. They could be one task, or two that share a label."""
    bounds = np.cumsum(gathered.chunk_sizes)[:-1]
    tasks_by_chunk = np.concatenate([pd.unique(of_chunk) for of_chunk in np.split(task, bounds)])
    is_split = np.bincount(tasks_by_chunk[tasks_by_chunk >= 0]) > 1
    if not is_split.any():
        return

    row = int(np.argmax(task == is_split.argmax()))
    keys = named_columns(groups, task_column)
    example = " and ".join(
        f"{show(key)} is {show(get_column(gathered.frame, key).iloc[row])}" for key in keys
    )
    key = keys[0]
    mend = (
        f"Each chunk must hold whole tasks. With Dask, partition by data.shuffle(on={key!r}). With "
        "read_csv, give a chunksize that is a multiple of the rows in a task, or use Dask. "
    )
    if groups is None:
        mend += "If each respondent's tasks are numbered afresh, name the respondents with "
        mend += option("groups") + "."
    else:
        mend += "If each chunk numbers its respondents afresh, give them ids of their own."
    raise ValueError(
        f"The chunks split {plural(is_split.sum(), 'task')}, such as that where {example}. " + mend
    )
