"""One table of a sheet, as numbers with all their labels."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..aliases import Array
from ..io import FoundTable, Label, Sheet, check_lengths, joined, spread, typed_frame
from ..notices import warn
from ..phrasing import listing, plural, show, suggest
from ..tables.frames import non_numbers
from .blocks import PrintedBlock
from .cells import DASHES, Kind, PrintedCells, bare

NEEDS_A_FORMULA = "Raw answers need a formula."


@dataclass(frozen=True)
class PrintedTable:
    """A table as it was printed, totals and percentages included."""

    values: Array
    signed: Array  # the cells that had a percent sign
    rows: Sequence[Label]
    columns: Sequence[Label]
    corner: str = "label"
    noun: str = "row"

    @property
    def T(self) -> PrintedTable:
        noun = "column" if self.noun == "row" else "row"
        return PrintedTable(
            self.values.T, self.signed.T, self.columns, self.rows, self.corner, noun
        )

    def take(self, keep: Array, labels: Sequence[Label] | None = None) -> PrintedTable:
        """Keep the rows that are marked, perhaps under new labels."""
        rows = [label for label, is_kept in zip(labels or self.rows, keep, strict=True) if is_kept]
        return PrintedTable(
            self.values[keep], self.signed[keep], rows, self.columns, self.corner, self.noun
        )

    def frame(self) -> pd.DataFrame:
        """Return the numbers under their shortest names."""
        values = self.values.astype(np.int64) if np.all(self.values % 1 == 0) else self.values
        return pd.DataFrame(
            values, pd.Index(short_names(self.rows), name=self.corner), short_names(self.columns)
        )

    @classmethod
    def of_frame(cls, frame: pd.DataFrame, drop: Sequence[str]) -> PrintedTable:
        """Take a frame whose row labels are its named index, or else its first column."""
        frame = with_row_labels(frame)
        rows, columns = ([(str(label),) for label in side] for side in frame.axes)
        values, corner = _numbers(frame, columns, drop), str(frame.index.name)
        return _without(cls(values, np.zeros(frame.shape, bool), rows, columns, corner), drop)

    @classmethod
    def of_block(
        cls, sheet: Sheet, cells: PrintedCells, block: PrintedBlock, drop: Sequence[str]
    ) -> PrintedTable:
        """Read a block's labels, and convert its numbers."""
        grid, body = sheet.grid, np.array(block.body)
        check_lengths(grid, block.header, body)
        stub, numbers = split_columns(cells, block)
        header = [i for i in block.header if not _is_lettering(cells, i, numbers, block.header)]
        columns = spread([[grid.columns[j][i] for i in header] for j in numbers])
        named = {}
        for j, label in zip(numbers, columns, strict=True):
            name = joined(label) + f" (column {j + 1})" * (joined(label) in named)
            named[name] = (
                grid.columns[j].take(body).respelt(lambda text: _number(text, sheet.missing))
            )
        frame = typed_frame(
            FoundTable(named, body + 1), sheet.decimal, grid.separator, sheet.missing
        )
        if cells.kinds[body[0], stub[-1]] == Kind.NUMBER and len(stub) == 1:
            warn(
                "UNCODED",
                f"The first column, {show(grid.columns[stub[0]][header[-1]] or 'label')}, is taken "
                "as the row labels.",
            )
        _warn_of_remarks(cells, block)
        if idle := sorted({*block.columns} - {*stub, *numbers}):
            warn(
                "UNCODED",
                f"Left out column {listing(j + 1 for j in idle)}, which holds no numbers.",
            )
        texts = grid.columns[numbers[0]].written(body[cells.kinds[body, numbers[0]] == Kind.NUMBER])
        if both := next((text for text in texts if re.search(r"%|\d\s*\(", text)), None):
            warn("UNCODED", f"Took only the counts from cells such as {show(both)}.")
        corner = next(
            (text for j in stub for i in header[::-1] if (text := grid.columns[j][i])), ""
        )
        signed = cells.kinds[np.ix_(body, numbers)] == Kind.PERCENT
        labels = _row_labels(cells, block, stub), columns
        return _without(
            cls(_numbers(frame, columns, drop), signed, *labels, corner or "label"), drop
        )


def with_row_labels(frame: pd.DataFrame) -> pd.DataFrame:
    """Move the first column to the index, unless that has a name."""
    if frame.shape[1] < 2:
        raise ValueError("The file was read as a single column. Check separator=.")
    if frame.index.name is not None:
        return frame
    if frame.iloc[:, 0].dtype.kind in "iuf":
        warn("UNCODED", f"The first column, {show(frame.columns[0])}, is taken as the row labels.")
    return frame.set_index(frame.columns[0])


def split_columns(cells: PrintedCells, block: PrintedBlock) -> tuple[Array, Array]:
    """Return the columns of labels, and those of numbers, without marks of significance."""
    kinds, columns = cells.kinds[block.body][:, block.columns], block.columns
    is_headed = cells.kinds[block.header][:, columns].any(axis=0)
    is_numeric = 2 * (kinds >= Kind.GAP).sum(axis=0) > np.count_nonzero(kinds, axis=0)
    first = 1 + int(np.append((is_numeric & is_headed)[1:], True).argmax())
    is_idle = np.isin(kinds, (Kind.EMPTY, Kind.LETTERS)).all(axis=0) & (kinds == Kind.EMPTY).any(
        axis=0
    )
    return columns[:first], columns[first:][~is_idle[first:]]


def _is_lettering(cells: PrintedCells, row: int, columns: Array, header: Sequence[int]) -> bool:
    """Whether a row only letters the columns, for tests of significance: (A), (B) and so on."""
    texts = [text.strip("()") for j in columns if (text := cells.grid.columns[j][row])]
    others = cells.kinds[[i for i in header if i != row]][:, columns]
    is_needless = (np.count_nonzero(others, axis=1) >= len(texts)).any()
    return is_needless and len(set(texts)) > 1 and all(len(t) == 1 and t.isalpha() for t in texts)


def _number(text: str, missing: set[str] | None) -> str:
    return "" if text in DASHES and text not in (missing or ()) else bare(text)


def _without(table: PrintedTable, names: Sequence[str]) -> PrintedTable:
    """Leave out the rows and columns that have these labels, or stand under them."""
    spellings = [_spellings(own) for own in (*table.rows, *table.columns)]
    for name in names:
        if name not in (known := set().union(*spellings)):
            raise ValueError(
                f"drop= names {show(name)}, which is no label. {suggest(name, sorted(known))}"
            )
    keep = np.array([own.isdisjoint(names) for own in spellings])
    return table.take(keep[: len(table.rows)]).T.take(keep[len(table.rows) :]).T


def _spellings(label: Label) -> set[str]:
    return {*label, joined(label), joined(label[-2:])} - {""}


def _numbers(frame: pd.DataFrame, labels: Sequence[Label], drop: Sequence[str]) -> Array:
    """Refuse any text, but in the columns that will be dropped."""
    frame = frame.copy()
    frame[frame.columns[[not _spellings(label).isdisjoint(drop) for label in labels]]] = np.nan
    for name, column in frame.items():
        if len(text := non_numbers(column)):
            raise ValueError(
                f"A cross-tab holds numbers, but column {show(name)} holds {show(text.iloc[0])}. "
                f"If that means none, list it in na_values= and use fillna(0). {NEEDS_A_FORMULA}"
            )
    return frame.astype(float).to_numpy()


def _row_labels(cells: PrintedCells, block: PrintedBlock, stub: Array) -> list[Label]:
    """Label each row by the heading of its section, if any, and by its own columns of labels."""
    body, grid = np.array(block.body), cells.grid
    worded = stub[np.isin(cells.kinds[np.ix_(body, stub)], (Kind.WORD, Kind.LETTERS)).any(axis=0)]
    if len(worded) and worded[0] > stub[0]:  # the rows are numbered, too
        stub = stub[stub >= worded[0]]
    levels = [grid.columns[j].written(body) for j in stub]
    if (
        len(stub) > 1
        and all(levels[0])
        and len(set(levels[0])) == len(body) > 2 * len(set(levels[-1]))
    ):
        raise ValueError(
            f"A cross-tab holds numbers, but column {stub[-1] + 1} holds {show(levels[-1][0])}. "
            f"{NEEDS_A_FORMULA}"
        )
    headings = {i: text for i in block.remarks if (text := joined(grid.row(i)[: stub[-1] + 1]))}
    starts = np.searchsorted(list(headings), body)
    sections = np.array(["", *headings.values()], object)[starts]
    labels = list(zip(sections, *levels, strict=True))
    return labels if len(stub) == levels[0].count("") == 1 else spread(labels)


def _warn_of_remarks(cells: PrintedCells, block: PrintedBlock) -> None:
    rows = sorted([*block.titles, *block.remarks])
    if rows:
        warn(
            "UNCODED",
            f"Left out {plural(len(rows), 'row')} of titles or notes: {cells.grid.quote(rows)}.",
        )


def short_names(labels: Sequence[Label]) -> list[str]:
    """Name each row by as few of its innermost headings as tell it from the others."""
    varied = [k for k, level in enumerate(zip(*labels, strict=True)) if len(set(level)) > 1]
    parts = [[label[k] for k in varied if label[k]] for label in labels]
    for depth in range(1, len(varied) + 2):
        names = [
            joined(own[-depth - bool(re.fullmatch(r"(?i)yes|no|\d", own[-1])) :]) if own else ""
            for own in parts
        ]
        if len(set(names)) == len(names):
            break
    return names
