"""How often each of a column's values occurs, which is most of what tells its role."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ..aliases import Array
from . import lexicon

MOST_SCALE_POINTS = 11  # 0 to 10
MOST_WAVES = 4  # in which the same people answer; our judgement

_SAMPLED_ROWS = 5000  # of a large file, to see whether all must be counted
_FEWEST_SAMPLED_ANSWERS = 100  # for those rows to speak for the others
_MOST_READ_VALUES = 200  # the most frequent, whose spelling is looked at


@dataclass(frozen=True)
class Frequencies:
    """A column's distinct values and their counts, from the most frequent down.

    Attributes
    ----------
    column : Series
        The rows that were counted: all, or the first few thousand if those show a short scale.
    values : Index
        The values that occur, without the missing one.
    counts : ndarray, (n_values,)
        The number of rows with each.
    """

    column: pd.Series
    values: pd.Index
    counts: Array

    @classmethod
    def of(cls, column: pd.Series) -> Self:
        """Count a column's values."""
        if len(column) > _SAMPLED_ROWS and column.dtype.kind != "f":
            sample = cls.of(column.iloc[:_SAMPLED_ROWS])
            is_short_scale = 1 < sample.n_values <= MOST_SCALE_POINTS
            if is_short_scale and sample.n_filled > _FEWEST_SAMPLED_ANSWERS:
                return sample

        try:
            counted = column.value_counts()
        except (TypeError, NotImplementedError):  # cells that are lists, as a Parquet file may hold
            return cls.of(column.map(str, na_action="ignore"))
        counts = counted.to_numpy(dtype=int)
        n_values = np.count_nonzero(counts)  # a Categorical also lists what nobody chose
        return cls(column, counted.index[:n_values], counts[:n_values])

    @property
    def heading(self) -> str:
        """The column's name, on one line."""
        return " ".join(str(self.column.name).split())

    @property
    def n_values(self) -> int:
        """The number of distinct values."""
        return len(self.counts)

    @property
    def n_filled(self) -> int:
        """The number of rows that have a value."""
        return int(self.counts.sum())

    @property
    def n_once(self) -> int:
        """The number of values that only one row has."""
        return int(np.count_nonzero(self.counts == 1))

    @property
    def rows_per_value(self) -> float:
        """The mean number of rows that share a value."""
        return self.n_filled / self.n_values

    @property
    def has_gaps(self) -> bool:
        """Whether some row has no value."""
        return self.n_filled < len(self.column)

    @property
    def is_mostly_blank(self) -> bool:
        """Whether most rows have no value."""
        return self.n_filled < len(self.column) / 2

    @property
    def is_numeric(self) -> bool:
        """Whether the column holds numbers, and not text, truth values or declared categories."""
        return self.column.dtype.kind in "iuf"

    @property
    def is_text(self) -> bool:
        """Whether the column holds text or declared categories."""
        return self.column.dtype.kind in "OU"  # the second is Arrow's

    @cached_property
    def texts(self) -> list[str]:
        """The most frequent values, as text."""
        return [str(value) for value in self.values[:_MOST_READ_VALUES].tolist()]

    def share_matching(self, words: lexicon.Words) -> float:
        """Return the share of the distinct values that are among some words, or 0 if none is."""
        return sum(map(words.matches, self.texts)) / max(len(self.texts), 1)
