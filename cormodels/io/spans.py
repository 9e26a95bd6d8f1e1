"""Find how far a sheet reaches, before calamine makes a cell of every place within it.

One stray cell far from the table can ask for gigabytes, and calamine ends the whole process if it
cannot have them. A sheet's own record of its size is often wrong, so its cells are looked at.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple
from xml.parsers import expat

import numpy as np

from ..limits import check_size

_MOST_CELLS = 50_000_000  # our judgement of what an ordinary computer's memory holds
# calamine takes 32 bytes for a cell, and the lists and arrays that we make of it as many again.
_BYTES_PER_CELL = 64
# Of an OpenDocument sheet it holds two copies more, and each has its own copy of every text.
_BYTES_PER_OPEN_DOCUMENT_CELL = 2 * 32
_COPIES_OF_A_TEXT = 4  # the last is Python's
_BYTES_BESIDE_A_VALUE = 32  # the least that one copy takes
_MEND = "Delete any stray cell far from the table. If the table is that large, save it as CSV."

_HARMLESS_CELLS = 1_000_000  # so few take no memory to speak of, and need not be counted exactly
_LEAST_BYTES_OF_A_CELL = 20  # in XML, as in <c r="A1"><v>1</v></c>
_N_LETTERS = 26
_MOST_LETTERS = 3  # Excel's last column is XFD
_BYTES_OF_FIRST_ROWS = 100_000  # any number will do, since it bears only on the speed

_CONTROLS_TO_SPACES = bytes.maketrans(bytes(range(32)), b" " * 32)
_ROW_NUMBER = re.compile(rb'row [^>]*?\br="(\d+)"')  # <row r="7"
_COLUMN_LETTERS = re.compile(rb' r="([A-Z]+)')  # <c r="AB7"

# The types of record in an .xlsb sheet, from [MS-XLSB] 2.3.
_ROW_RECORD = 0
_FILLED_CELL_RECORDS = {*range(2, 12), 62}


def check_span(source: str, n_cells: int, *, n_further_bytes: int = 0) -> None:
    """Refuse a sheet that is past the limit, or that this process has not the memory for.

    `n_further_bytes` is what reading it takes besides a place for each cell.
    """
    check_size(f"{source} spans", n_cells, "cells", most=_MOST_CELLS, mend=_MEND)
    n_bytes = n_cells * _BYTES_PER_CELL + n_further_bytes
    try:
        np.empty(n_bytes, np.uint8)  # asked for and given back, but never touched
    except MemoryError:
        raise ValueError(
            f"{source} spans {n_cells:,} cells, which is more than the memory holds. {_MEND}"
        ) from None


@dataclass
class _Reach:
    """The last row and the last column in which a filled cell was seen, counted from 1."""

    n_rows: int = 0
    n_columns: int = 0

    def extend(self, row: int, column: int) -> None:
        self.n_rows = max(self.n_rows, row)
        self.n_columns = max(self.n_columns, column)

    @property
    def n_cells(self) -> int:
        return self.n_rows * self.n_columns


def _parse(parser: expat.XMLParserType, xml: bytes) -> None:
    """Parse a document despite any control characters, which XML forbids and calamine allows."""
    parser.Parse(xml.translate(_CONTROLS_TO_SPACES), True)


# .xlsx


def span_of_xml(xml: bytes) -> int:
    """Count the cells from A1 to the last filled row and column; or more, if that does no harm."""
    n_rows = max(map(int, _ROW_NUMBER.findall(xml)), default=0)
    n_columns = _last_column(xml)

    # These searches are quick, but they count empty cells that only have a format. So a sheet is
    # parsed if it seems to span more than it can hold, or if its cells do not say where they are.
    most_believed = max(len(xml) // _LEAST_BYTES_OF_A_CELL, _HARMLESS_CELLS)
    if 0 < n_rows * n_columns <= most_believed:
        return n_rows * n_columns
    scanner = _SheetScanner()
    parser = expat.ParserCreate()
    parser.StartElementHandler = scanner.start
    _parse(parser, xml)
    return scanner.reach.n_cells


def _last_column(xml: bytes) -> int:
    """Return the number of the last column that any cell's address names, or else 0."""
    early_letters = _COLUMN_LETTERS.findall(xml, 0, _BYTES_OF_FIRST_ROWS)
    widest = max(set(early_letters), key=column_number, default=b"")
    # Few cells lie further right than the first rows reach, and a search that passes over all
    # the others is much quicker than one that collects them.
    if len(widest) > _MOST_LETTERS:
        widest = b""
    further = re.findall(b' r="(?=%b)([A-Z]+)' % _letters_after(widest), xml)
    return max(map(column_number, {widest, *further}))


def _letters_after(letters: bytes) -> bytes:
    """Write a pattern for the later columns. After AD come AE to AZ, BA to ZZ, and AAA onwards."""
    patterns = [b"[A-Z]" * (len(letters) + 1)]
    for k, letter in enumerate(letters):
        if letter < ord("Z"):
            n_following = len(letters) - k - 1
            patterns.append(letters[:k] + b"[%c-Z]" % (letter + 1) + b"[A-Z]" * n_following)
    return b"|".join(patterns)


def column_number(letters: bytes) -> int:
    """Return 1 for A, 26 for Z and 27 for AA."""
    number = 0
    for letter in letters:
        number = _N_LETTERS * number + (letter - ord("A") + 1)
    return number


class _SheetScanner:
    """Follows the tags of a sheet. A row or a cell without an address comes after the last."""

    def __init__(self) -> None:
        self.reach = _Reach()
        self.row = 0
        self.column = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "row":
            self.row = int(attributes.get("r", self.row + 1))
            self.column = 0
        elif tag == "c" and "r" in attributes:
            letters = attributes["r"].rstrip("0123456789")
            self.column = column_number(letters.upper().encode())
            self.row = int(attributes["r"].removeprefix(letters))
        elif tag == "c":
            self.column += 1
        elif tag in ("v", "is"):  # a value, or an inline string
            self.reach.extend(self.row, self.column)


# .xlsb


def span_of_records(data: bytes) -> int:
    """Count the cells from A1 to the last filled row and column."""
    reach = _Reach()
    row = 0
    for record_type, start in records(data):
        # Both kinds of record begin with their row or column, counted from 0.
        if record_type == _ROW_RECORD:
            row = 1 + struct.unpack_from("<I", data, start)[0]
        elif record_type in _FILLED_CELL_RECORDS:
            reach.extend(row, 1 + struct.unpack_from("<I", data, start)[0])
    return reach.n_cells


def records(data: bytes) -> Iterator[tuple[int, int]]:
    """Yield the type of each record in a part of an ``.xlsb`` file, and where its content is."""
    position = 0
    while position < len(data):
        record_type, position = _variable_integer(data, position)
        length, position = _variable_integer(data, position)
        yield record_type, position
        position += length


def _variable_integer(data: bytes, position: int) -> tuple[int, int]:
    """Read seven bits from each byte, while its eighth says that another follows."""
    value = 0
    shift = 0
    while data[position] & 0x80:
        value |= (data[position] & 0x7F) << shift
        shift += 7
        position += 1
    return value | data[position] << shift, position + 1


# OpenDocument


class OpenDocumentSheet(NamedTuple):
    """One sheet among those that an OpenDocument file keeps in a single XML document."""

    n_cells: int  # from A1 to the last filled row and column
    n_further_bytes: int  # that reading it takes, as `check_span` counts them
    rows: slice  # the bytes between its opening and its closing tag


def open_document_sheets(xml: bytes) -> dict[str, OpenDocumentSheet]:
    """Return each sheet by its name, in the order of the file."""
    scanner = _OpenDocumentScanner()
    _parse(scanner.parser, xml)
    return scanner.sheets


class _OpenDocumentScanner:
    """Follows the tags of a document, in which one row or cell may stand for any number alike."""

    def __init__(self) -> None:
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.text
        self.sheets: dict[str, OpenDocumentSheet] = {}
        self.depth = 0  # of tables, since a drawing on a sheet may hold one of its own
        self._begin_sheet("")

    def _begin_sheet(self, name: str) -> None:
        self.name = name
        self.first_byte: int | None = None
        self.reach = _Reach()
        self.row = 0
        self.column = 0
        self.n_rows_alike = 1
        self.n_cells_alike = 0  # that the open cell stands for, if it is filled
        self.n_value_bytes = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self.depth and self.first_byte is None:
            self.first_byte = self.parser.CurrentByteIndex
        if tag == "table:table":
            self.depth += 1
            if self.depth == 1:
                self._begin_sheet(attributes.get("table:name", ""))
        elif self.depth != 1:
            return
        elif tag == "table:table-row":
            self.n_rows_alike = int(attributes.get("table:number-rows-repeated", 1))
            self.row += self.n_rows_alike
            self.column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._begin_cell(attributes)

    def _begin_cell(self, attributes: dict[str, str]) -> None:
        n_columns_alike = int(attributes.get("table:number-columns-repeated", 1))
        self.column += n_columns_alike
        if any(name.startswith(("office:", "table:formula")) for name in attributes):
            self.reach.extend(self.row, self.column)
            self.n_cells_alike = self.n_rows_alike * n_columns_alike
            self.n_value_bytes += self.n_cells_alike * _BYTES_BESIDE_A_VALUE
            self.text(attributes.get("office:string-value", ""))

    def text(self, characters: str) -> None:
        self.n_value_bytes += self.n_cells_alike * len(characters.encode())

    def end(self, tag: str) -> None:
        if tag == "table:table-cell":
            self.n_cells_alike = 0
        if tag != "table:table":
            return
        self.depth -= 1
        if self.depth == 0 and self.name:  # the table of a link to another program has no name
            last_byte = self.parser.CurrentByteIndex
            rows = slice(self.first_byte or last_byte, last_byte)
            n_cells = self.reach.n_cells
            n_further_bytes = (
                n_cells * _BYTES_PER_OPEN_DOCUMENT_CELL + self.n_value_bytes * _COPIES_OF_A_TEXT
            )
            self.sheets[self.name] = OpenDocumentSheet(n_cells, n_further_bytes, rows)
