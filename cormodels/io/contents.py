"""What a column holds, by which a cell that does not belong in it can be told."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ..labels import TIME
from .grid import Column
from .numbers import is_number

SAMPLED = 300  # rows


def is_measure(text: str) -> bool:
    """Whether a text is a number, a percentage or a time."""
    return is_number(text.removesuffix("%").rstrip()) or bool(TIME.fullmatch(text))


@dataclass(frozen=True)
class Contents:
    """How often each text occurs in some rows of a column."""

    counts: Counter[str]
    n_rows: int

    @classmethod
    def of(cls, column: Column, rows: np.ndarray) -> Self:
        return cls(Counter(filter(None, column.written(rows))), len(rows))

    @cached_property
    def are_measures(self) -> bool:
        found = sum(count for text, count in self.counts.items() if is_measure(text))
        return found >= max(2, 0.8 * self.counts.total())

    @property
    def are_answers(self) -> bool:
        """Whether a few texts keep recurring."""
        return 0 < 2 * len(self.counts) <= self.counts.total()

    @property
    def are_ids(self) -> bool:
        return len(self.counts) == self.n_rows > 2

    @property
    def tick(self) -> str | None:
        """The one text of a column that holds it or nothing."""
        is_box = len(self.counts) == 1 and self.counts.total() < self.n_rows
        return next(iter(self.counts)) if is_box else None
