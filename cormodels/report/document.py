"""What a report says, apart from how it is set: a header, tables and notes."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ..aliases import Array
from ..labels import natural_order
from ..notices import Notice

_SPREADS = {"coef": "std err", "mean": "std dev"}
_UNITLESS = ("t", "z", "P>|t|", "P>|z|")


@dataclass(frozen=True)
class Table:
    """A titled frame. A summary shows `most` rows, by any `priority`; a workbook holds them all."""

    title: str
    frame: pd.DataFrame
    formats: str | Mapping[str, str] = ".4f"
    most: int = 60
    questions: Mapping[str, str] = field(default_factory=dict)  # shown after their names
    priority: Array | None = None

    def in_order(self) -> pd.DataFrame:
        """Return the frame with levels such as "$50" and "$100" in their natural order."""
        return self.frame.iloc[natural_order(self.frame.index)]

    def grid(self) -> TextTable:
        """Return the rows to show, as text."""
        order, cut = natural_order(self.frame.index), ""
        if len(order) > self.most and self.priority is not None:
            order = order[np.isin(order, np.argsort(-self.priority, kind="stable")[: self.most])]
            cut = f" (the {self.most:,} of {len(self.frame):,} that contribute most)"
        elif len(order) > self.most:
            cut = f" (first {self.most:,} of {len(self.frame):,})"
        frame = self.frame.iloc[order[: self.most]]
        spreads = [own for pair, own in _SPREADS.items() if {pair, own} <= set(frame.columns)]
        errors = frame[spreads[0]] if spreads else np.zeros(len(frame))
        is_fine, columns = (errors > 0) & (errors < 1e-4), []  # as a slope is for a very small unit
        for j, name in enumerate(frame.columns):
            spec = self.formats if isinstance(self.formats, str) else self.formats.get(name, ".4f")
            specs = np.where(is_fine & (name not in _UNITLESS), ".2e", spec)
            columns.append(list(map(number_text, frame.iloc[:, j].tolist(), specs.tolist())))
        labels = [label if frame.index.nlevels > 1 else (label,) for label in frame.index]
        return TextTable(
            self.title + cut,
            ["" if name is None else str(name) for name in frame.index.names],
            [label_text(name) for name in frame.columns],
            [[titled(str(first), self.questions, 150), *map(str, rest)] for first, *rest in labels],
            [list(row) for row in zip(*columns, strict=True)],
        )


@dataclass(frozen=True)
class TextTable:
    """A table as text: the names of its stub and body columns, and their rows."""

    title: str
    stub_names: list[str]
    headers: list[str]
    stubs: list[list[str]]
    body: list[list[str]]

    def grid(self) -> Self:
        return self

    def sparse_stubs(self) -> list[list[str]]:
        """Return the stubs with each term named on its first row only."""
        above: list[list[str]] = [[], *self.stubs]
        return [
            ["" if stub[: i + 1] == before[: i + 1] else part for i, part in enumerate(stub[:-1])]
            + stub[-1:]
            for stub, before in zip(self.stubs, above, strict=False)
        ]


@dataclass(frozen=True)
class Document:
    """One results object's report. `extra` tables and the `guide` appear in exports only.

    The `notes` are about these data, and come first. The `footnotes` explain, and come last.
    """

    title: str
    header: Sequence[tuple[str, str]]
    tables: Sequence[Table]
    notes: Sequence[str] = ()
    extra: Sequence[Table] = field(default_factory=tuple)
    guide: Sequence[str] = ()
    footnotes: Sequence[str] = ()
    warnings: Sequence[Notice] = ()

    def leading(self) -> list[str]:
        """Return each note once, the warnings first and marked."""
        warned = dict.fromkeys(notice.text for notice in self.warnings)
        others = dict.fromkeys(note for note in self.notes if note not in warned)
        return [*("Warning: " + text for text in warned), *others]

    def with_questions(self, questions: Mapping[str, str]) -> Document:
        """Show the text of a question wherever a row begins with its name."""
        if not questions:
            return self
        tables = [replace(table, questions=questions) for table in self.tables]
        extra = [replace(table, questions=questions) for table in self.extra]
        key = Table("Questions", pd.DataFrame({"text": questions}).rename_axis("name"))
        return replace(self, tables=tables, extra=[*extra, key])


class Drawing(NamedTuple):
    """A figure of a report, drawn only when it is exported."""

    caption: str
    draw: Callable[[], Any]
    explore: Callable[[], Any] | None = None


class Report(NamedTuple):
    """All that an export holds."""

    document: Document
    drawings: Sequence[Drawing] = ()


def titled(name: str, questions: Mapping[str, str], most: int = 60) -> str:
    """Follow a name by its question. A long one loses its middle: a grid's item comes last."""
    if not (text := questions.get(name)):
        return name
    return f"{name}: " + (
        text if len(text) <= most else f"{text[: most // 2 - 3]}...{text[-most // 2 :]}"
    )


def label_text(label: Any) -> str:
    """Write a label, such as a ``(term, level)`` pair, on one line."""
    return ": ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def number_text(value: Any, spec: str = ".4f") -> str:
    """Format a number. One that is undefined is a dash, and zero has no sign."""
    if not isinstance(value, float):
        if isinstance(value, bool | np.bool_):
            return "yes" if value else "NO"
        if isinstance(value, Integral):
            return f"{value:,}"
        if not isinstance(value, Real):
            return str(value)
    if math.isnan(value):
        return "-"
    text = format(value, "z" + spec)
    return text if len(text) <= 12 else format(value, ".3e")


def pvalue_text(pvalue: float) -> str:
    """Format a p-value, which is never exactly zero."""
    return "<1e-300" if pvalue < 1e-300 else number_text(pvalue, ".3g")
