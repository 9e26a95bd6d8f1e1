"""What calamine does not tell of an ``.xlsx`` sheet: its size beforehand, errors and formulas."""

import io
import re
import zipfile
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Self
from xml.etree import ElementTree

from ..limits import check_size
from ..notices import warn
from ..phrasing import listing, show
from .damage import reading

_MOST_CELLS = 50_000_000  # calamine makes them all, up to the last that is filled
_MOST_BYTES = 4_000_000_000  # unpacked
_PLACE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_RESULT = re.compile(rb"[<:]v(?: [^>]*)?>([^<]+)")
_FORMULA = re.compile(rb"[<:]f[ >/]")


@dataclass(frozen=True)
class Package:
    """A zipped workbook, and the part that holds each sheet's XML, if it has any."""

    file: Path
    archive: zipfile.ZipFile
    parts: dict[str, str]

    @classmethod
    def of(cls, file: Path, data: bytes) -> Self:
        with reading(file, "an Excel workbook"):
            archive = zipfile.ZipFile(io.BytesIO(data))
        size = sum(part.file_size for part in archive.infolist())
        check_size(
            f"{file.name} unpacks to", size, "bytes", most=_MOST_BYTES, mend="Save it as CSV."
        )
        if "xl/workbook.xml" not in (names := archive.namelist()):
            return cls(file, archive, {})
        with reading(file, "an Excel workbook"):
            book, links = (
                ElementTree.fromstring(archive.read(f"xl/{name}"))
                for name in ("workbook.xml", "_rels/workbook.xml.rels")
            )
        paths = {
            link.get("Id"): re.sub("^/?(xl/)?", "xl/", link.get("Target", "")) for link in links
        }
        parts = {
            sheet.get("name", ""): paths.get(value, "")
            for sheet in book.iterfind(".//{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id")
        }
        return cls(file, archive, {name: path for name, path in parts.items() if path in names})

    def _xml(self, sheet: str) -> bytes:
        with reading(self.file, "an Excel workbook"):
            return self.archive.read(self.parts[sheet]) if sheet in self.parts else b""

    def is_filled(self, sheet: str) -> bool:
        return bool(re.search(rb"[<:](v|is|f)>", self._xml(sheet)))

    def checked_errors(self, sheet: str) -> dict[tuple[int, int], str]:
        """Return a sheet's error cells, unless it is too large or was never calculated."""
        xml = self._xml(sheet)
        mend = "Delete any stray cell far from the table, or save it as CSV."
        check_size(
            f"Sheet {show(sheet)} of {self.file.name} spans",
            _extent(xml),
            "cells",
            most=_MOST_CELLS,
            mend=mend,
        )
        if b"f>" in xml:
            self._check_results([_cell(xml, at.start()) for at in _FORMULA.finditer(xml)])
        cells = (_cell(xml, at.end()) for at in re.finditer(b' t="e"', xml))
        found = ((_PLACE.search(cell), _RESULT.search(cell)) for cell in cells)
        return {
            (int(at[2]) - 1, _number(at[1]) - 1): text[1].decode()
            for at, text in found
            if at and text
        }

    def _check_results(self, cells: list[bytes]) -> None:
        """Refuse formulas that no spreadsheet has calculated. An empty text is a result."""
        mend = "Open the workbook in a spreadsheet program, recalculate it and save it."
        results = {cell: _RESULT.search(cell) for cell in cells if cell}
        absent = [
            _PLACE.search(c) for c, result in results.items() if not result and b't="str"' not in c
        ]
        if absent:
            places = listing((at[1] + at[2]).decode() for at in absent if at)
            raise ValueError(
                f"{self.file.name} holds no result for the formula in {places}. {mend}"
            )
        if results and all(result and result[1] == b"0" for result in results.values()):
            warn(
                "UNCODED",
                f"Every formula in {self.file.name} gives 0, as if it was never calculated. {mend}",
            )


def _cell(xml: bytes, at: int) -> bytes:
    """Return the XML of the cell that a place is in; nothing if it is in none."""
    before = xml[max(at - 200, 0) : at]
    start = max(before.rfind(b"<c "), before.rfind(b":c "))
    if start < 0 or re.search(rb"[/:]c>", before[start:]):
        return b""
    end = re.compile(rb"[/:]c>").search(xml, at)
    return before[start:] + xml[at : end.start() if end else at]


def _extent(xml: bytes) -> int:
    """Return about how many cells lie between A1 and the last filled ones, if they can be many."""
    last = max(xml.rfind(b"</v>"), xml.rfind(b"</is>"))
    places = _PLACE.findall(xml, max(xml.rfind(b"<c ", 0, max(last, 0)), 0), max(last, 0))
    height = int(places[-1][1]) if places else 0
    if height * 16_384 <= _MOST_CELLS:
        return height
    wide = set(re.findall(rb' r="([A-Z]{2,3})\d+"[^>/]*>', xml))
    return height * max(map(_number, wide), default=26)


def _number(letters: bytes) -> int:
    return reduce(lambda total, letter: 26 * total + letter - 64, letters, 0)
