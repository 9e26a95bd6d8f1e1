"""The record of one printed table: all its numbers, with all their labels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd

from ...aliases import Array
from ...heuristics import lexicon
from ..names import Label, join_headings


@dataclass(frozen=True, kw_only=True)
class PrintedTable:
    """A table as it was printed, totals and percentages included.

    Attributes
    ----------
    values : (n_rows, n_columns) array of float
        The numbers, with NaN for an empty cell or a dash. "52%" is 52.
    has_percent_sign : (n_rows, n_columns) array of bool
        The cells that were printed as percentages.
    symbols : (n_rows, n_columns) array of str
        What stands for each suppressed number, such as "..", and "" in the other cells.
    row_labels, column_labels : sequence of Label
        The headings of each row and of each column, from the outermost in.
    printed_row_labels, printed_column_labels : sequence of Label
        The same as they were printed, which is how ``drop=`` names them. The others come to lose
        their statistics, as "Tea (n)" becomes "Tea".
    corner : str
        The heading over the row labels.
    noun : {"row", "column"}
        What messages call a row of this table. It is "column" if the table was transposed.
    """

    values: Array
    has_percent_sign: Array
    symbols: Array
    row_labels: Sequence[Label]
    column_labels: Sequence[Label]
    printed_row_labels: Sequence[Label]
    printed_column_labels: Sequence[Label]
    corner: str
    noun: str = "row"

    @property
    def is_suppressed(self) -> Array:
        """Which cells were printed as a symbol."""
        return self.symbols != ""

    @property
    def T(self) -> PrintedTable:
        """The transposed table, by which what is written for rows serves for columns too."""
        return PrintedTable(
            values=self.values.T,
            has_percent_sign=self.has_percent_sign.T,
            symbols=self.symbols.T,
            printed_row_labels=self.printed_column_labels,
            printed_column_labels=self.printed_row_labels,
            row_labels=self.column_labels,
            column_labels=self.row_labels,
            corner=self.corner,
            noun="column" if self.noun == "row" else "row",
        )

    def take_rows(self, keep: Array) -> PrintedTable:
        """Keep the rows that are marked."""
        return replace(
            self,
            values=self.values[keep],
            has_percent_sign=self.has_percent_sign[keep],
            symbols=self.symbols[keep],
            printed_row_labels=list(compress(self.printed_row_labels, keep)),
            row_labels=list(compress(self.row_labels, keep)),
        )

    def take_columns(self, keep: Array) -> PrintedTable:
        """Keep the columns that are marked."""
        return self.T.take_rows(keep).T

    def to_frame(self) -> pd.DataFrame:
        """Return the numbers under their shortest names, as integers if all are whole."""
        values = self.values
        if np.all(values % 1 == 0):
            values = values.astype(np.int64)
        index = pd.Index(short_names(self.row_labels), name=self.corner)
        return pd.DataFrame(values, index=index, columns=short_names(self.column_labels))


def innermost_headings(labels: Sequence[Label]) -> list[str]:
    """Return the last heading of each label that is not empty, or "" if all of them are."""
    return [next(filter(None, reversed(label)), "") for label in labels]


def short_names(labels: Sequence[Label]) -> list[str]:
    """Name each row by as few of its innermost headings as tell it from the others."""
    levels = zip(*labels, strict=True)
    is_varied = [len(set(level)) > 1 for level in levels]
    # A heading that all the rows share tells none of them apart.
    telling_headings = [list(filter(None, compress(label, is_varied))) for label in labels]

    for depth in range(1, sum(is_varied) + 2):
        names = [_name_at_depth(headings, depth) for headings in telling_headings]
        if len(set(names)) == len(names):
            break
    return names


def _name_at_depth(headings: Sequence[str], depth: int) -> str:
    """Join the last `depth` headings. An answer such as "Yes" needs its question too."""
    if not headings:
        return ""
    if lexicon.BARE_ANSWER.matches(headings[-1]):
        depth += 1
    return join_headings(headings[-depth:])
