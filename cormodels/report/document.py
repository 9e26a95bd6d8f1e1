"""What a report says, whatever its format: a header, tables, notes and figures."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ..aliases import Array
from ..labels import natural_order
from ..notices import Notice
from .formatting import label_text, number_text

_USUAL_FORMAT = ".4f"
_LONGEST_QUESTION = 150  # characters; our judgement: about two lines of a summary

# A row whose spread is below the last of four decimals would print as zeros, as the slope of a
# price in a very small unit does. It is written with exponents, but for its unitless columns.
_SMALLEST_PLAIN_SPREAD = 1e-4
_SPREAD_OF_ESTIMATE = {"coef": "std err", "mean": "std dev"}
_UNITLESS_COLUMNS = ("t", "z", "P>|t|", "P>|z|")


@dataclass(frozen=True)
class Table:
    """A titled frame.

    Attributes
    ----------
    title : str
        The caption, from which a workbook also takes the name of the sheet.
    frame : DataFrame
        The numbers in full. Its index labels the rows, often by ``(term, level)``.
    formats : str or mapping
        A format such as ``".1%"``, for all columns or by column. Others get four decimals.
    most_rows : int
        How many rows a summary shows. Exports hold more.
    questions : mapping
        The text of each question, which is shown after its name.
    priority : array of shape (n_rows,), optional
        A table that is cut keeps the rows of highest priority; by default, the first ones.
    """

    title: str
    frame: pd.DataFrame
    formats: str | Mapping[str, str] = _USUAL_FORMAT
    most_rows: int = 60
    questions: Mapping[str, str] = field(default_factory=dict)
    priority: Array | None = None

    def in_order(self) -> pd.DataFrame:
        """Return the frame with levels such as "$50" and "$100" in their natural order."""
        return self.frame.iloc[natural_order(self.frame.index)]

    def formatted(self) -> TextTable:
        """Return the rows to show, as text."""
        rows, remark = self._rows_to_show()
        frame = self.frame.iloc[rows]
        return TextTable(
            title=self.title + remark,
            stub_names=["" if name is None else str(name) for name in frame.index.names],
            headers=[label_text(name) for name in frame.columns],
            stubs=_stubs(frame.index, self.questions),
            body=_body(frame, self.formats),
        )

    def as_printed(self) -> Table:
        """Return the table without the rows that a summary leaves out."""
        rows, remark = self._rows_to_show()
        if not remark:
            return self
        return replace(self, title=self.title + remark, frame=self.frame.iloc[rows], priority=None)

    def _rows_to_show(self) -> tuple[Array, str]:
        """Return the positions of the rows to show, and what the title says of any others."""
        order = natural_order(self.frame.index)
        if len(order) <= self.most_rows:
            return order, ""

        count = f"{self.most_rows:,} of {len(order):,}"
        if self.priority is None:
            return order[: self.most_rows], f" (first {count})"
        highest = np.argsort(-self.priority, kind="stable")[: self.most_rows]
        return order[np.isin(order, highest)], f" (the {count} that contribute most)"


@dataclass(frozen=True)
class TextTable:
    """A table whose cells are text. As in statsmodels, a "stub" is the label of a row.

    Attributes
    ----------
    title : str
        The caption.
    stub_names : list of str
        The headings of the stubs' parts, such as ``["term", "level"]``.
    headers : list of str
        The headings of the columns of the body.
    stubs : list of lists, n_rows by len(stub_names)
        The parts of each row's label, such as ``["price", "$50"]``.
    body : list of lists, n_rows by len(headers)
        The cells.
    """

    title: str
    stub_names: list[str]
    headers: list[str]
    stubs: list[list[str]]
    body: list[list[str]]

    def formatted(self) -> Self:
        """Return itself, so that it can stand in a `Document` in place of a `Table`."""
        return self

    def sparse_stubs(self) -> list[list[str]]:
        """Return the stubs with each term named on its first row only."""
        sparse_stubs = []
        stub_above: list[str] = []
        for stub in self.stubs:
            sparse_stub = list(stub)
            for i in range(len(stub) - 1):  # the last part is always written
                if stub[: i + 1] == stub_above[: i + 1]:
                    sparse_stub[i] = ""
            sparse_stubs.append(sparse_stub)
            stub_above = stub
        return sparse_stubs


@dataclass(frozen=True)
class Document:
    """The report of one results object, without its figures.

    Attributes
    ----------
    title : str
        What kind of analysis this is.
    header : sequence of (name, value)
        The facts at the top, such as the number of observations.
    tables : sequence of Table
        The tables of the summary.
    notes : sequence of str
        Remarks on these data, which come before the tables.
    extra : sequence of Table
        More tables, for the web page and the workbook only.
    guide : sequence of str
        Paragraphs on how to read the results, for the web page only.
    footnotes : sequence of str
        Explanations, which come after the tables.
    warnings : sequence of Notice
        The warnings that were given on the way, which come before the notes.
    """

    title: str
    header: Sequence[tuple[str, str]]
    tables: Sequence[Table]
    notes: Sequence[str] = ()
    extra: Sequence[Table] = field(default_factory=tuple)
    guide: Sequence[str] = ()
    footnotes: Sequence[str] = ()
    warnings: Sequence[Notice] = ()

    def warnings_and_notes(self) -> list[str]:
        """Return what comes before the tables: the warnings, then the notes, each only once."""
        warnings = dict.fromkeys(notice.text for notice in self.warnings)
        notes = dict.fromkeys(note for note in self.notes if note not in warnings)
        # A text may be a `Wording`. "+" keeps its wording for the command; an f-string would not.
        marked_warnings = ["Warning: " + text for text in warnings]
        return [*marked_warnings, *notes]

    def with_questions(self, questions: Mapping[str, str]) -> Document:
        """Show the text of a question wherever a row begins with its name, and list them all."""
        if not questions:
            return self
        tables = [replace(table, questions=questions) for table in self.tables]
        extra = [replace(table, questions=questions) for table in self.extra]
        question_texts = pd.DataFrame({"text": questions}).rename_axis("name")
        extra.append(Table("Questions", question_texts))
        return replace(self, tables=tables, extra=extra)


class Drawing(NamedTuple):
    """A figure of a report, which is drawn only when the report is exported.

    Attributes
    ----------
    caption : str
        The text under it.
    draw : callable
        Returns the matplotlib figure.
    explore : callable, optional
        Returns the same as the ``data`` and ``layout`` of a plotly figure, if it is a map.
    """

    caption: str
    draw: Callable[[], Any]
    explore: Callable[[], dict[str, Any]] | None = None


class Report(NamedTuple):
    """All that an export holds: a document and its figures."""

    document: Document
    drawings: Sequence[Drawing] = ()


def label_parts(index: pd.Index) -> Iterator[tuple[Hashable, ...]]:
    """Yield each label as a tuple, with a part for each level of the index."""
    if index.nlevels > 1:
        return iter(index)
    return ((label,) for label in index)


def _stubs(index: pd.Index, questions: Mapping[str, str]) -> list[list[str]]:
    """Write the label of each row. If it begins with a question's name, the text is added."""
    stubs = []
    for parts in label_parts(index):
        stub = [str(part) for part in parts]
        stub[0] = _name_and_question(stub[0], questions)
        stubs.append(stub)
    return stubs


def _name_and_question(name: str, questions: Mapping[str, str]) -> str:
    """Follow a name by its question. A long one loses its middle, as a grid's item comes last."""
    question = questions.get(name)
    if not question:
        return name
    if len(question) > _LONGEST_QUESTION:
        half = _LONGEST_QUESTION // 2
        question = question[: half - len("...")] + "..." + question[-half:]
    return f"{name}: {question}"


def _body(frame: pd.DataFrame, formats: str | Mapping[str, str]) -> list[list[str]]:
    """Write the cells of a frame, and return them row by row."""
    is_tiny = _has_tiny_spread(frame)
    columns = []
    for j, name in enumerate(frame.columns):
        spec = formats if isinstance(formats, str) else formats.get(name, _USUAL_FORMAT)
        tiny_spec = spec if name in _UNITLESS_COLUMNS else ".2e"
        specs = np.where(is_tiny, tiny_spec, spec).tolist()
        values = frame.iloc[:, j].tolist()  # by position, since names may repeat
        columns.append(list(map(number_text, values, specs)))
    return [list(row) for row in zip(*columns, strict=True)]


def _has_tiny_spread(frame: pd.DataFrame) -> Array | pd.Series:
    """Mark the rows that hold an estimate whose spread four decimals would not show."""
    names = set(frame.columns)
    for estimate, spread in _SPREAD_OF_ESTIMATE.items():
        if estimate in names and spread in names:
            return (frame[spread] > 0) & (frame[spread] < _SMALLEST_PLAIN_SPREAD)
    return np.zeros(len(frame), bool)
