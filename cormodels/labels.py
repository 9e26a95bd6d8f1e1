"""The labels that every package shares, and the order in which labels are shown."""

import json
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from .aliases import Array
from .heuristics.quantities import NUMBER, quantity_key

MISSING = "(missing)"  # the label of the level that holds the missing values
ABSENT = "(absent)"  # the level of an alternative that an attribute does not apply to

# Keys of a frame's `attrs`, under which a reader leaves what the file said about its columns.
VALUE_LABELS = "cormodels.value_labels"  # the codes behind the labels, as JSON text
STACKED_COLUMNS = "cormodels.stacked_columns"  # those that no file has by that name, as JSON text
QUESTIONS = "questions"  # a dict from each column to the text of its question

_MOST_SORTED = 2000  # labels; our judgement: nobody reads a longer table in order


def numbered(count: int) -> pd.Index:
    """Return the dimensions 1, 2, ..."""
    return pd.Index(np.arange(1, count + 1), name="dimension")


def mark_stacked(frame: pd.DataFrame, names: Iterable[Hashable]) -> pd.DataFrame:
    """Record the columns that stacking made, so that no advice looks for them in the file."""
    frame.attrs[STACKED_COLUMNS] = json.dumps([str(name) for name in names])
    return frame


def as_printed(values: Array) -> Array:
    """Widen short floats to the numbers that they print as: 1.99, not 1.99000001."""
    distinct, position = np.unique(values, return_inverse=True)
    return distinct.astype(str).astype(float)[position]


def natural_key(label: Any) -> tuple[Any, ...]:
    """Sort labels by their words and their numbers, with the missing level last."""
    return str(label).casefold() == MISSING, *quantity_key(label)


def natural_order(index: pd.Index) -> Array:
    """Return the order in which to show labels, each term's together: "$50" before "$100".

    Only text that is in alphabetical order moves, since any other order was chosen by someone.
    """
    order = np.arange(len(index))
    if len(index) > _MOST_SORTED or index.names[-1] in ("term", "category", "variable"):
        return order
    labels = index.get_level_values(-1).tolist()
    for rows in _rows_of_each_term(index):
        if _is_alphabetical_with_numbers([labels[i] for i in rows]):
            order[rows] = sorted(rows, key=lambda i: natural_key(labels[i]))
    return order


def _rows_of_each_term(index: pd.Index) -> list[Array]:
    rows = np.arange(len(index))
    if index.nlevels == 1:
        return [rows]
    term_of_row, _ = pd.factorize(index.get_level_values(0))
    starts = np.flatnonzero(np.diff(term_of_row)) + 1
    return np.split(rows, starts)


def _is_alphabetical_with_numbers(labels: list[Any]) -> bool:
    texts = [label for label in labels if label != MISSING]
    if not all(isinstance(text, str) for text in texts) or not NUMBER.search(" ".join(texts)):
        return False
    crossed = [text.split(":") for text in texts]  # a crossed term is sorted part by part
    return texts == sorted(texts) or crossed == sorted(crossed)
