"""Take the one table out of a ``.zip`` or ``.gz`` file, into a temporary folder.

It is then read like any other file, so every format can be packed and keeps its own limits.
"""

import gzip
import os
import re
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..limits import check_size
from ..phrasing import show
from .formats import ARCHIVE_FORMATS, outer_format
from .members import check_readable, only_table

MOST_UNPACKED_BYTES = 4_000_000_000  # our judgement of what an ordinary computer's memory holds
_MEND_OF_SIZE = "If it really is a table of that size, unpack it yourself."

_GREATEST_COMPRESSION = 1032  # of deflate: 258 bytes in 2 bits (RFC 1951, section 3.2.5)
_BYTES_OF_STATED_SIZE = 4  # with which a gzip file ends (RFC 1952, section 2.3.1)
_BLOCK_BYTES = 2**20  # unpacked at a time; any moderate size will do

# What Windows forbids in a file's name, or takes for a device. The other systems forbid less.
_FORBIDDEN_IN_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*]|^(?=(?i:con|prn|aux|nul|com\d|lpt\d)\b)')
_LONGEST_NAME = 60  # characters, which even at four bytes each fit in the usual 255


@contextmanager
def unpacked(file: Path) -> Iterator[Path]:
    """Give the table that an archive holds, for as long as it is read. Give other files as such."""
    format_name = outer_format(file)
    if format_name not in ARCHIVE_FORMATS:
        yield file
        return

    with tempfile.TemporaryDirectory(prefix="cormodels-", ignore_cleanup_errors=True) as folder:
        with _explaining_damage(file):
            if format_name == "zip":
                table = _unpack_zip(file, Path(folder))
            elif format_name == "gzip":
                table = _unpack_gzip(file, Path(folder))
            else:
                raise ValueError(f"{file.name} is a tar archive. Unpack it, and name its table.")

        if outer_format(table) in ARCHIVE_FORMATS:
            raise ValueError(
                f"{file.name} holds another archive, {show(table.name)}. Unpack them, and name "
                "the table inside."
            )
        yield table


def file_format(file: Path) -> str:
    """Name the format of a file, or that of the table in it if it is an archive."""
    with unpacked(file) as table:
        return outer_format(table)


@contextmanager
def _explaining_damage(file: Path) -> Iterator[None]:
    """Turn the errors of a broken archive into one line. A full disk keeps its own error."""
    try:
        yield
    except (
        zipfile.BadZipFile,
        gzip.BadGzipFile,
        zlib.error,
        EOFError,
        UnicodeDecodeError,  # of a member's name
        NotImplementedError,  # of a version or a feature that a broken header claims
    ) as error:
        raise ValueError(
            f"{file.name} is a damaged or incomplete archive. Download it or pack it again."
        ) from error


def _check_unpacked_size(request: str, n_bytes: int) -> None:
    check_size(request, n_bytes, "bytes", most=MOST_UNPACKED_BYTES, mend=_MEND_OF_SIZE)


def _safe_name(name: str) -> str:
    """Keep a name for messages and its suffix for the format, but no path that leads away."""
    last_part = re.split(r"[/\\]", name)[-1]
    shortened = last_part[-_LONGEST_NAME:].strip(". ")
    # A server without a locale may allow only ASCII in a name.
    system_encoding = sys.getfilesystemencoding()
    storable = shortened.encode(system_encoding, "replace").decode(system_encoding)
    return _FORBIDDEN_IN_NAME.sub("_", storable) or "table"


def _unpack_zip(file: Path, folder: Path) -> Path:
    with zipfile.ZipFile(file) as archive:
        member = only_table(file.name, archive)
        # This size cannot lie to any effect: zipfile stops at it, and the checksum then fails.
        _check_unpacked_size(f"{file.name} unpacks to", member.file_size)
        check_readable(file.name, member)

        table = folder / _safe_name(member.filename)
        with archive.open(member) as packed, table.open("wb") as target:
            shutil.copyfileobj(packed, target, _BLOCK_BYTES)
    return table


def _unpack_gzip(file: Path, folder: Path) -> Path:
    _check_gzip_size(file)
    name = re.sub(r"(?i)\.gz(ip)?$", "", file.name)
    table = folder / _safe_name(name)
    with gzip.open(file) as packed, table.open("wb") as target:
        shutil.copyfileobj(packed, target, _BLOCK_BYTES)
    return table


def _check_gzip_size(file: Path) -> None:
    """Refuse a gzip file that unpacks past the limit, before any of it is written."""
    largest_possible = _GREATEST_COMPRESSION * file.stat().st_size
    if largest_possible <= MOST_UNPACKED_BYTES:
        return

    with file.open("rb") as stream:
        stream.seek(-_BYTES_OF_STATED_SIZE, os.SEEK_END)
        stated_size = int.from_bytes(stream.read(), "little")
    if stated_size <= largest_possible:  # or else the file is cut short, and these are other bytes
        _check_unpacked_size(f"{file.name} unpacks to", stated_size)

    # The stated size wraps at 4 GiB, and of joined files it is only the last one's. So the bytes
    # are counted too, without being kept.
    n_bytes = 0
    with gzip.open(file) as packed:
        for block in iter(lambda: packed.read(_BLOCK_BYTES), b""):
            n_bytes += len(block)
            _check_unpacked_size(f"{file.name} unpacks to at least", n_bytes)
