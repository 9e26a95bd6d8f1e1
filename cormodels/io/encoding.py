"""Bring a text file to UTF-8, whatever it was saved in."""

import codecs
import re
from pathlib import Path

from ..notices import warn
from ..phrasing import show

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_A_TABLE = re.compile(rb'\s*(<[?!]|<html|<table|%PDF|[\[{][\s\[{]*"[^"\n]*"\s*:)', re.I)
_CONTROL = re.compile(rb"[\x01-\x08]")
_UTF8_ACCENT = re.compile(rb"[A-Za-z]\xc3[\x9f-\xbc]")
_OTHERS = 'encoding="cp1250" (Central European), "cp1251" (Cyrillic) or "mac_roman"'


def read_utf8(file: Path, encoding: str | None) -> bytes:
    """Return the file as UTF-8 without byte-order marks, each line ended by a line feed."""
    data = file.read_bytes()
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding, is_ascii = marked or encoding or _unmarked_utf16(data), data.isascii()
    if encoding is None:
        _check_text(file, data)
        encoding = "utf-8" if is_ascii else _guess(file, data)
    if not (is_ascii and encoding == "utf-8"):
        data = _decode(file, data, encoding).replace("\ufeff", "").encode()
    _check_text(file, data)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a")  # the end-of-file mark of DOS


def decode_text(file: Path, data: bytes, encoding: str | None) -> str:
    """Decode some of a file's text, in the encoding given or else the likeliest."""
    return _decode(file, data, encoding or _guess(file, data))


def _unmarked_utf16(data: bytes) -> str | None:
    """Recognise UTF-16 by the zero half of its digits and separators."""
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if abs(even - odd) * 8 <= len(data[:4096]):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _check_text(file: Path, data: bytes) -> None:
    if b"\0" in data or _NOT_A_TABLE.match(data) or len(_CONTROL.findall(data[:512])) > 4:
        raise ValueError(
            f"{file.name} is not a CSV, TSV, Excel, Parquet, Stata or SPSS file, or is damaged. "
            "Unpack it if it is compressed, or save it again in one of these formats."
        )


def _guess(file: Path, data: bytes) -> str:
    """Choose UTF-8 if it fits, and otherwise the commonest Windows code page."""
    try:
        data.decode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if _UTF8_ACCENT.search(data):
            raise ValueError(
                f"{file.name} seems to mix UTF-8 with another encoding, first in line {line}. "
                "Save it again as UTF-8, or name its encoding with encoding=."
            ) from None
        near = _decode(file, data, "cp1252")[max(error.start - 20, 0) : error.start + 20]
        word = next(word for word in re.split(r'[,;\t\r\n"\0]', near) if not word.isascii())
        warn(
            "UNCODED",
            f"{file.name} is not UTF-8 and was read as Western European, which gives {show(word)} "
            f'in line {line}. Confirm with encoding="cp1252", or pass another such as {_OTHERS}.',
        )
        return "cp1252"
    return "utf-8"


def _decode(file: Path, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise ValueError(f"There is no encoding {show(encoding)}. Try {_OTHERS}.") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise ValueError(
            f"Line {line} of {file.name} is not valid {encoding}. Save the file again as UTF-8, "
            f"or name its encoding, such as {_OTHERS}."
        ) from None
