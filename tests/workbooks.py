"""Write the workbooks that no library of the tests can: OpenDocument, .xlsb and .xls.

A sheet is a dict from (row, column), counted from 0, to a text, a number or a `Formatted` number.
"""

import datetime
import struct
import zipfile
from typing import NamedTuple

import pytest

# Excel's built-in formats, by their numbers. A cell's style is its position here.
FORMAT_NUMBERS = {"general": 0, "date": 14, "time": 21, "duration": 46}
STYLES = list(FORMAT_NUMBERS)


class Formatted(NamedTuple):
    number: float
    format: str


def sheet_of(**columns):
    """Lay out columns under their names."""
    cells = {}
    for j, (name, values) in enumerate(columns.items()):
        cells |= {(i, j): value for i, value in enumerate([name, *values])}
    return cells


def _number_and_style(value):
    if isinstance(value, Formatted):
        return value.number, STYLES.index(value.format)
    return value, 0


def write_xlsx(path, sheets, **options):
    with pytest.importorskip("xlsxwriter").Workbook(path, options) as book:
        formats = [book.add_format({"num_format": number}) for number in FORMAT_NUMBERS.values()]
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for (i, j), value in cells.items():
                value, style = _number_and_style(value)
                sheet.write(i, j, value, formats[style])


def _ods_value(value):
    """Write a value's attributes as LibreOffice does."""
    if isinstance(value, str):
        return f'office:value-type="string" office:string-value="{value}"'
    if not isinstance(value, Formatted):
        return f'office:value-type="float" office:value="{value}"'
    if value.format == "date":
        date = datetime.datetime(1899, 12, 30) + datetime.timedelta(value.number)
        written = date.isoformat().removesuffix("T00:00:00")
        return f'office:value-type="date" office:date-value="{written}"'
    hours, minutes = divmod(round(abs(value.number) * 24 * 60), 60)
    sign = "-" if value.number < 0 else ""
    return f'office:value-type="time" office:time-value="{sign}PT{hours:02}H{minutes:02}M00S"'


def ods_row(cells, n_times=1):
    return f'<table:table-row table:number-rows-repeated="{n_times}">{cells}</table:table-row>'


def ods_cell(value, n_times=1):
    attributes = "" if value is None else _ods_value(value)
    return f'<table:table-cell table:number-columns-repeated="{n_times}" {attributes}/>'


def ods_rows(cells):
    rows = []
    next_row = 0
    for i in sorted({i for i, _ in cells}):
        if i > next_row:
            rows.append(ods_row(ods_cell(None), i - next_row))
        row = []
        next_column = 0
        for j in sorted(j for same, j in cells if same == i):
            if j > next_column:
                row.append(ods_cell(None, j - next_column))
            row.append(ods_cell(cells[i, j]))
            next_column = j + 1
        rows.append(ods_row("".join(row)))
        next_row = i + 1
    return "".join(rows)


def write_ods(path, sheets):
    """A sheet may also be the XML of its rows."""
    tables = []
    for name, cells in sheets.items():
        rows = cells if isinstance(cells, str) else ods_rows(cells)
        tables.append(f'<table:table table:name="{name}">{rows}</table:table>')
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f"<office:spreadsheet>{''.join(tables)}</office:spreadsheet>")


def _xlsb_record(kind, content=b""):
    kind_bytes = bytes([kind]) if kind < 128 else bytes([kind % 128 + 128, kind // 128])
    return kind_bytes + bytes([len(content)]) + content


def _xlsb_text(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _xlsb_sheet(cells, claimed):
    n_rows, n_columns = claimed
    size = struct.pack("<4I", 0, n_rows - 1, 0, n_columns - 1)
    parts = [_xlsb_record(129), _xlsb_record(148, size), _xlsb_record(145)]
    for (i, j), value in sorted(cells.items()):
        value, style = _number_and_style(value)
        place = struct.pack("<II", j, style)
        parts.append(_xlsb_record(0, struct.pack("<I13x", i)))
        if isinstance(value, str):
            parts.append(_xlsb_record(6, place + _xlsb_text(value)))
        else:
            parts.append(_xlsb_record(5, place + struct.pack("<d", value)))
    return b"".join([*parts, _xlsb_record(146), _xlsb_record(130)])


def write_xlsb(path, sheets, claimed=(1, 1)):
    """Each sheet says that it has `claimed` rows and columns, whatever it holds."""
    styles = [_xlsb_record(47, struct.pack("<2xH12x", n)) for n in FORMAT_NUMBERS.values()]
    listed = []
    links = []
    with zipfile.ZipFile(path, "w") as book:
        for k, (name, cells) in enumerate(sheets.items(), start=1):
            book.writestr(f"xl/worksheets/sheet{k}.bin", _xlsb_sheet(cells, claimed))
            entry = struct.pack("<II", 0, k) + _xlsb_text(f"rId{k}") + _xlsb_text(name)
            listed.append(_xlsb_record(156, entry))
            links.append(f'<Relationship Id="rId{k}" Target="worksheets/sheet{k}.bin"/>')
        ending = _xlsb_record(144) + _xlsb_record(157, bytes(26)) + _xlsb_record(132)
        book.writestr("xl/workbook.bin", b"".join(listed) + ending)
        book.writestr(
            "xl/_rels/workbook.bin.rels", f"<Relationships>{''.join(links)}</Relationships>"
        )
        count = _xlsb_record(617, struct.pack("<I", len(styles)))
        book.writestr("xl/styles.bin", count + b"".join(styles))


def _xls_record(kind, content=b""):
    return struct.pack("<HH", kind, len(content)) + content


def write_xls(path, sheets):
    """Write the records of Excel 97, without the container that xlrd can do without."""

    def beginning(kind):
        return _xls_record(0x809, struct.pack("<4H8x", 0x600, kind, 0, 1997))

    def text(value, length_format):
        return struct.pack(length_format, len(value)) + b"\0" + value.encode("latin1")

    bodies = []
    for cells in sheets.values():
        parts = [beginning(0x10)]
        for (i, j), value in sorted(cells.items()):
            value, style = _number_and_style(value)
            place = struct.pack("<3H", i, j, style)
            if isinstance(value, str):
                parts.append(_xls_record(0x204, place + text(value, "<H")))
            else:
                parts.append(_xls_record(0x203, place + struct.pack("<d", value)))
        bodies.append(b"".join([*parts, _xls_record(10)]))

    def globals_with(starts):
        styles = [_xls_record(0xE0, struct.pack("<2xH16x", n)) for n in FORMAT_NUMBERS.values()]
        listed = [
            _xls_record(0x85, struct.pack("<I2x", start) + text(name, "B"))
            for name, start in zip(sheets, starts, strict=True)
        ]
        return b"".join([beginning(5), *styles, *listed, _xls_record(10)])

    first = len(globals_with([0] * len(bodies)))
    starts = [first + sum(map(len, bodies[:k])) for k in range(len(bodies))]
    path.write_bytes(globals_with(starts) + b"".join(bodies))


WRITERS = {"xlsx": write_xlsx, "xlsb": write_xlsb, "xls": write_xls, "ods": write_ods}
