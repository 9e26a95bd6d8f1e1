"""The ZIP file of saved results: one JSON text, and a member of bare bytes for each array.

Nothing in it is compressed. So a file cannot unpack to more than its own size, and ZIP's checksums
still show any damage.
"""

import json
import os
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from ..phrasing import show
from ..report.export import replacing
from ..version import __version__
from .values import Decoder, Encoder

FORMAT = 1
_NAME = "cormodels"
_HEADER = "header.json"
_CONTENTS = "contents.json"

# These are our judgement. A model of the largest size that can be fitted stays well under them, and
# a file that passes them is read in seconds.
_MOST_BYTES = 1_000_000_000
_MOST_TEXT_BYTES = 50_000_000
_MOST_HEADER_BYTES = 10_000

_FIXED_TIME = (1980, 1, 1, 0, 0, 0)  # ZIP's earliest, so that the same results give the same bytes
_START_OF_PICKLE = b"\x80"

# What reading bytes that are not as we wrote them can raise.
FAULTS = (
    zipfile.BadZipFile,
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    RuntimeError,
    TypeError,
    ValueError,
)


class Contents(NamedTuple):
    """What a file holds."""

    kind: str  # such as "mca"
    parts: dict[str, Any]  # plain values, arrays and frames, by name


def write_file(path: str | os.PathLike[str], contents: Contents) -> None:
    """Write a file, which replaces an older one only once it is whole."""
    encoder = Encoder()
    text = json.dumps(encoder.encode(contents.parts), allow_nan=False, indent=1)
    header = {"name": _NAME, "format": FORMAT, "kind": contents.kind, "written_by": __version__}
    members = {_HEADER: json.dumps(header).encode(), _CONTENTS: text.encode(), **encoder.members}

    with replacing(path) as draft:
        with zipfile.ZipFile(draft, "w") as archive:
            for name, data in members.items():
                archive.writestr(zipfile.ZipInfo(name, _FIXED_TIME), data)
        if len(text) > _MOST_TEXT_BYTES or draft.stat().st_size > _MOST_BYTES:
            raise ValueError(
                f"These results are too large to save: {_limits()} Keep fewer dimensions or levels."
            )


def read_file(path: str | os.PathLike[str]) -> Contents:
    """Read a file, or say why it cannot be."""
    file = Path(path).expanduser()
    if file.stat().st_size > _MOST_BYTES:
        raise _too_large_error(path)
    with _opened(file) as archive:
        kind = _checked_kind(archive, path)
        sizes = {member.filename: member.file_size for member in archive.infolist()}
        # Members can be made to overlap, and so to add up to more than the file.
        if sizes.get(_CONTENTS, 0) > _MOST_TEXT_BYTES or sum(sizes.values()) > _MOST_BYTES:
            raise _too_large_error(path)
        try:
            text = _read_member(archive, _CONTENTS)
            decoder = Decoder(lambda name: _read_member(archive, name))
            return Contents(kind, dict(decoder.decode(json.loads(text))))
        except (*FAULTS, OSError) as error:
            raise damaged_file_error(path) from error


def _opened(file: Path) -> zipfile.ZipFile:
    with file.open("rb") as stream:
        start = stream.read(2)
    if start.startswith(_START_OF_PICKLE):
        raise ValueError(
            f"{show(str(file))} looks like a pickle, which load does not open, since a pickle can "
            "run code. If you trust it, open it with pickle and the version of cormodels that "
            "wrote it."
        )
    if start != b"PK":
        raise _foreign_file_error(file)
    try:
        return zipfile.ZipFile(file)
    except (*FAULTS, OSError) as error:
        raise damaged_file_error(file) from error


def _checked_kind(archive: zipfile.ZipFile, path: str | os.PathLike[str]) -> str:
    """Read the header, which every format will have, and refuse a format that came later."""
    if _HEADER not in archive.namelist():
        raise _foreign_file_error(path)
    if archive.getinfo(_HEADER).file_size > _MOST_HEADER_BYTES:
        raise _foreign_file_error(path)
    try:
        header = json.loads(_read_member(archive, _HEADER))
        is_ours = header.get("name") == _NAME
        is_later = is_ours and header["format"] > FORMAT
    except (*FAULTS, OSError) as error:
        raise damaged_file_error(path) from error

    if not is_ours:
        raise _foreign_file_error(path)
    if is_later:
        raise ValueError(
            f"{show(str(path))} is in format {header['format']}, from cormodels "
            f"{header.get('written_by')}. This is cormodels {__version__}, which reads formats up "
            f"to {FORMAT}. Upgrade cormodels to open it."
        )
    return str(header.get("kind"))


def _read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).compress_type != zipfile.ZIP_STORED:
        raise ValueError(f"{name} is compressed")
    return archive.read(name)


def damaged_file_error(path: str | os.PathLike[str]) -> ValueError:
    """Make the error for one of our files that is not as it was written."""
    return ValueError(
        f"{show(str(path))} is damaged or incomplete, or was changed after it was saved. Copy it "
        "again from where it came, or save the results again."
    )


def _foreign_file_error(path: str | os.PathLike[str]) -> ValueError:
    return ValueError(
        f"{show(str(path))} was not written by the save method of any results, so load cannot open "
        "it. To read a file of data, use cm.read_table."
    )


def _too_large_error(path: str | os.PathLike[str]) -> ValueError:
    return ValueError(f"{show(str(path))} is too large to be saved results: {_limits()}")


def _limits() -> str:
    return (
        f"a file may hold {_MOST_BYTES // 10**6:,} MB, of which {_MOST_TEXT_BYTES // 10**6:,} MB "
        "may be labels and text."
    )
