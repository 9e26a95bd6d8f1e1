"""Bring a text file to UTF-8, whatever it was saved in."""

import codecs
import re
from pathlib import Path

import numpy as np

from ..notices import warn
from ..phrasing import option, show
from .code_pages import CodePage, fitting_code_pages

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LONGEST_MARK = max(map(len, _BYTE_ORDER_MARKS))
_DOS_END_OF_FILE = b"\x1a"
_STRETCH_BYTES = 1 << 18  # checked at a time, so that the work stays in the processor's cache

# How files begin that are text, but no table.
_OTHER_DOCUMENT = re.compile(
    rb"""\s* (
        <[?!] | <html | <table                  # XML or HTML
      | %PDF
      | [\[{] [\s\[{]* "[^"\n]*" \s* :          # JSON, as in [{"id":
    )""",
    re.IGNORECASE | re.VERBOSE,
)
# Our judgement: text has a stray control character at most, and binary data have many.
_CONTROL_CHARACTER = re.compile(rb"[\x01-\x08]")
_MOST_CONTROL_CHARACTERS = 4
_BYTES_SEARCHED_FOR_CONTROLS = 512

# In UTF-16, half of the bytes of a digit or a separator are zero. Our judgement: in any table
# those make up an eighth of all the bytes, even if its words are not in Latin letters.
_LEAST_SHARE_OF_ZEROS = 1 / 8
_BYTES_SEARCHED_FOR_ZEROS = 4096

# A letter and then one of ß to ü in UTF-8. A code page would read "Zü" as "ZÃ¼": no one's word.
_UTF8_ACCENT = re.compile(rb"[A-Za-z]\xc3[\x9f-\xbc]")
_QUOTED_CONTEXT = 20  # characters shown at most on either side of a doubtful one

_OTHER_ENCODINGS = (
    option("encoding", "cp1250")
    + ' (Central European), "cp1251" (Cyrillic), "cp932" (Japanese), "gbk" (Chinese) or "mac_roman"'
)


def read_utf8(file: Path, encoding: str | None) -> bytes:
    """Return the file as UTF-8 without byte-order marks, each line ended by a line feed."""
    with file.open("rb", buffering=0) as stream:
        marked_encoding = _marked_encoding(stream.read(_LONGEST_MARK))
        # Excel begins UTF-8 with a mark. To take that off afterwards would copy the whole file.
        stream.seek(len(codecs.BOM_UTF8) if marked_encoding == "utf-8" else 0)
        data = stream.read()

    encoding = marked_encoding or encoding or _unmarked_utf16(data)
    if encoding is None:
        _check_is_text(file.name, data)  # first, or a binary file would be given a code page
        encoding = _guess_encoding(file.name, data)
        is_utf8 = encoding == "utf-8"  # which is guessed only if every byte fits
    else:
        is_utf8 = encoding == "utf-8" and _first_invalid_byte(data) is None

    # Most large files are UTF-8 already, and are spared being copied.
    if not is_utf8:
        data = _decode(file.name, data, encoding).encode()
    # Files that were joined have further marks. One byte is much quicker to look for than three.
    if codecs.BOM_UTF8[:1] in data:
        data = data.replace(codecs.BOM_UTF8, b"")
    _check_is_text(file.name, data)
    return _with_line_feeds(data).removesuffix(_DOS_END_OF_FILE)


def decode_text(file_name: str, data: bytes, encoding: str | None) -> str:
    """Decode some of a file's text, in the encoding given or else the likeliest."""
    return _decode(file_name, data, encoding or _guess_encoding(file_name, data))


def _marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark declares, if there is one."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    return None


def _unmarked_utf16(data: bytes) -> str | None:
    """Recognise UTF-16 by zeros that keep to every other byte."""
    start = data[:_BYTES_SEARCHED_FOR_ZEROS]
    even_zeros = start[0::2].count(0)
    odd_zeros = start[1::2].count(0)
    if abs(even_zeros - odd_zeros) <= _LEAST_SHARE_OF_ZEROS * len(start):
        return None
    return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"


def _check_is_text(file_name: str, data: bytes) -> None:
    """Refuse binary data, and documents such as HTML or JSON."""
    controls = _CONTROL_CHARACTER.findall(data[:_BYTES_SEARCHED_FOR_CONTROLS])
    is_binary = b"\0" in data or len(controls) > _MOST_CONTROL_CHARACTERS
    if is_binary or _OTHER_DOCUMENT.match(data):
        raise ValueError(
            f"{file_name} is not a CSV, TSV, Excel, Parquet, Stata or SPSS file, or is damaged. "
            "Unpack it if it is compressed, or save it again in one of these formats."
        )


def _with_line_feeds(data: bytes) -> bytes:
    """End each line with a line feed alone, whether the file is from Windows or an old Mac."""
    if b"\r" not in data:
        return data
    if _has_lone_carriage_return(data):
        return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.replace(b"\r", b"")  # deleting one byte is much quicker than replacing two


def _has_lone_carriage_return(data: bytes) -> bool:
    """Whether any carriage return is not followed by a line feed."""
    characters = np.frombuffer(data, np.uint8)
    for start in range(0, len(data), _STRETCH_BYTES):
        stretch = characters[start : start + _STRETCH_BYTES + 1]  # with the byte that follows it
        is_return = stretch[:-1] == ord("\r")
        is_before_line_feed = stretch[1:] == ord("\n")
        if (is_return & ~is_before_line_feed).any():
            return True
    return data.endswith(b"\r")


def _first_invalid_byte(data: bytes) -> int | None:
    """Return the position at which the data stop being UTF-8, or None if they never do."""
    if data.isascii():
        return None
    start = 0
    while start < len(data):
        end = start + _STRETCH_BYTES
        is_last = end >= len(data)
        try:
            # A character that the end of the stretch cuts in two is left for the next stretch.
            _, n_decoded = codecs.utf_8_decode(data[start:end], "strict", is_last)
        except UnicodeDecodeError as error:
            return start + error.start
        start += n_decoded
    return None


def _guess_encoding(file_name: str, data: bytes) -> str:
    """Choose UTF-8 if it fits, or the code page of another script, or else the Western one."""
    first_invalid = _first_invalid_byte(data)
    if first_invalid is None:
        return "utf-8"

    code_pages = fitting_code_pages(data)
    if code_pages:
        _warn_of_code_page(file_name, data, code_pages)
        return code_pages[0].encoding

    line_number = data.count(b"\n", 0, first_invalid) + 1
    if _UTF8_ACCENT.search(data):
        raise ValueError(
            f"{file_name} seems to mix UTF-8 with another encoding, first in line {line_number}. "
            "Save it again as UTF-8, or name its encoding with " + option("encoding") + "."
        )

    # Any code page fits almost any bytes, so only the user can tell, by seeing a word in it.
    word = _accented_word(_decode(file_name, data, "cp1252"), first_invalid)
    confirmation = "Confirm with " + option("encoding", "cp1252")
    warn(
        "guessed-encoding",
        f"{file_name} is not UTF-8 and was read as Western European, which gives {show(word)} "
        f"in line {line_number}.",
        mend=confirmation
        + ", or if that word looks wrong, pass another such as "
        + _OTHER_ENCODINGS
        + ".",
        place=[line_number],
    )
    return "cp1252"


def _warn_of_code_page(file_name: str, data: bytes, code_pages: list[CodePage]) -> None:
    """Show a word in the first of the code pages, and in any other that fits as well."""
    chosen, *rivals = code_pages
    word, line_number = _first_word(_decode(file_name, data, chosen.encoding))
    cause = (
        f"{file_name} is not UTF-8 and was read as {chosen.description}, which gives {show(word)} "
        f"in line {line_number}."
    )
    mend = "Confirm with " + option("encoding", chosen.encoding)
    for rival in rivals:
        rival_word, _ = _first_word(data.decode(rival.encoding, "replace"))
        cause += f" It could also be {rival.description}, which gives {show(rival_word)}."
        mend += ", or pass " + option("encoding", rival.encoding)
    if not rivals:
        mend += ", or name another encoding if that word looks wrong"
    warn("guessed-encoding", cause, mend=mend + ".", place=[line_number])


def _first_word(text: str) -> tuple[str, int]:
    """Return the first cell that is not plain ASCII, and the number of its line."""
    position = next(k for k, character in enumerate(text) if not character.isascii())
    return _accented_word(text, position), text.count("\n", 0, position) + 1


def _accented_word(text: str, position: int) -> str:
    """Return the first cell near a position that is not plain ASCII."""
    start = max(position - _QUOTED_CONTEXT, 0)
    nearby = text[start : position + _QUOTED_CONTEXT]
    cells = re.split(r'[,;\t\r\n"\0]', nearby)
    return next(cell for cell in cells if not cell.isascii())


def _decode(file_name: str, data: bytes, encoding: str) -> str:
    """Decode the data, or say in which line that fails."""
    try:
        return data.decode(encoding)
    except LookupError:
        raise ValueError(
            f"There is no encoding {show(encoding)}. Try " + _OTHER_ENCODINGS + "."
        ) from None
    except UnicodeDecodeError as error:
        valid_text = data[: error.start].decode(encoding, "replace")
        line_number = valid_text.count("\n") + 1
        raise ValueError(
            f"Line {line_number} of {file_name} is not valid {encoding}. Save the file again as "
            "UTF-8, or name its encoding, such as " + _OTHER_ENCODINGS + "."
        ) from None
