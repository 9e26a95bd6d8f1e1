"""Tell which of the files in a zip archive is its table."""

import re
import zipfile
from collections import Counter
from pathlib import PurePosixPath

from ..phrasing import listing, show
from .formats import signed_format

_TABLE_SUFFIXES = {".csv", ".tsv", ".tab", ".sav", ".zsav", ".por", ".dta", ".parquet"}
_WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
_ARCHIVE_SUFFIXES = {".zip", ".gz", ".tgz", ".tar"}  # which may hold a table, so are not ignored
_VAGUE_SUFFIXES = {".txt", ".dat", ".data", ""}  # of tables and of notes alike

# What macOS, Windows and Office leave in a folder, unseen by whoever packs it.
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$|Thumbs\.db$|desktop\.ini$)", re.IGNORECASE)
_README = re.compile(r"read[ _-]?me", re.IGNORECASE)

_BYTES_JUDGED = 65_536  # our judgement: several rows of even a wide table
_QUOTED_TEXT = re.compile(rb'"[^"]*"')
# In prose, a space follows each comma and semicolon.
_SEPARATORS = [re.compile(pattern) for pattern in (rb"\t", rb"\|", rb";(?! )", rb",(?! )")]

_ENCRYPTED = 0x1  # the first of a member's flags (PKWARE's APPNOTE, section 4.4.4)
# zipfile knows bzip2 and LZMA too, but unpacks those without any bound on the memory.
_READABLE_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def only_table(archive_name: str, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    """Return an archive's one table, or refuse the archive with a list of what it holds."""
    files = [member for member in archive.infolist() if _is_users_file(member)]
    if not files:
        raise ValueError(f"{archive_name} is an empty archive.")
    if len(files) == 1:  # whatever it is called, its content will tell
        return files[0]

    tables = [member for member in files if _may_be_table(archive_name, archive, member)]
    if len(tables) == 1:
        return tables[0]
    if tables:
        raise ValueError(
            f"{archive_name} holds several tables: {_names(tables)}. Unpack it, and name the one "
            "to read."
        )
    raise ValueError(
        f"{archive_name} seems to hold no table, only {_names(files)}. If one of these is a "
        "table, unpack it and name that file."
    )


def check_readable(archive_name: str, member: zipfile.ZipInfo) -> None:
    """Refuse a member that needs a password, or that is packed in an unusual way."""
    if member.flag_bits & _ENCRYPTED:
        raise ValueError(
            f"{archive_name} is protected by a password. Unpack it, and name the table inside."
        )
    if member.compress_type not in _READABLE_METHODS:
        raise ValueError(
            f"{archive_name} packs {show(member.filename)} by a method that is not read here. "
            "Unpack it, and name the table inside."
        )
    if member.header_offset < 0:  # zipfile would fail with an error of the system's
        raise zipfile.BadZipFile("A member begins before the archive does.")


def _path_of(member: zipfile.ZipInfo) -> str:
    return member.filename.replace("\\", "/")  # as some Windows programs part the folders


def _names(members: list[zipfile.ZipInfo]) -> str:
    return listing(map(_path_of, members))


def _is_users_file(member: zipfile.ZipInfo) -> bool:
    path = _path_of(member)
    return not path.endswith("/") and not _CLUTTER.search(path)


def _may_be_table(archive_name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    """Judge by the suffix, and look inside where that does not say."""
    path = PurePosixPath(_path_of(member))
    suffix = path.suffix.lower()
    if _README.fullmatch(path.stem):
        return False
    if suffix not in _VAGUE_SUFFIXES:
        return suffix in _TABLE_SUFFIXES | _WORKBOOK_SUFFIXES | _ARCHIVE_SUFFIXES

    check_readable(archive_name, member)
    with archive.open(member) as packed:
        start = packed.read(_BYTES_JUDGED)
    return signed_format(start) is not None or _is_split_evenly(start)


def _is_split_evenly(start: bytes) -> bool:
    """Whether some separator splits most lines of a text into the same number of cells."""
    narrow = start.replace(b"\0", b"")  # which leaves the separators of UTF-16 as single bytes
    lines = [line for line in _QUOTED_TEXT.sub(b"x", narrow).splitlines() if line.strip()]
    for separator in _SEPARATORS:
        lines_by_count = Counter(len(separator.findall(line)) for line in lines)
        del lines_by_count[0]
        n_split_alike = max(lines_by_count.values(), default=0)
        if n_split_alike > max(1, len(lines) / 2):
            return True
    return False
