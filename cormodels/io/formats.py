"""Tell which format a file is in, and say so when it cannot be read as that."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# A file's first bytes say more than its name: many an ".xls" export is tab-separated text.
_SIGNATURES = {
    b"PK\x03\x04": "zip",  # as .xlsx, .xlsb and OpenDocument are too
    b"PK\x05\x06": "zip",  # an empty one
    b"\x1f\x8b": "gzip",
    b"\xd0\xcf\x11\xe0": "Excel",  # a compound file: .xls
    b"\x09\x00\x04\x00": "Excel",  # the bare records of Excel 2
    b"\x09\x08\x10\x00": "Excel",  # those of Excel 97, as some programs export them
    b"$FL2": "SPSS",  # .sav
    b"$FL3": "SPSS",  # .zsav
    b"<stata_dta>": "Stata",  # older versions have no signature
    b"PAR1\x15": "Parquet",
}
_SUFFIXES = {".dta": "Stata", ".sav": "SPSS", ".zsav": "SPSS", ".parquet": "Parquet"}

ARCHIVE_FORMATS = ("zip", "gzip", "tar")
# The members by which a zip archive is a document of Office or of OpenDocument.
_PARTS_OF_DOCUMENTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/workbook.bin", "mimetype"}

# A tar archive's signature follows the name of its first file: as POSIX writes it, and as GNU does.
_TAR_SIGNATURES = (b"ustar\0", b"ustar  \0")
_TAR_OFFSET = 257
_BYTES_WITH_SIGNATURES = 512

# An SPSS portable file opens with 200 bytes of banner and a table of 256 characters.
_PORTABLE_SIGNATURE = b"SPSSPORT"
_PORTABLE_OFFSET = 200 + 256

_LONGEST_CAUSE = 120  # characters of another library's error: enough to know it by


def outer_format(file: Path) -> str:
    """Name a file's format: "text", "Excel", "SPSS", "Stata", "Parquet", or that of an archive."""
    if file.is_dir():
        raise ValueError(f"{file} is a folder. Name a file in it.")
    if not file.exists():
        raise FileNotFoundError(
            f"There is no file {file}. Check its folder, and its ending, such as .csv."
        )

    with file.open("rb") as stream:
        format_name = signed_format(stream.read(_BYTES_WITH_SIGNATURES))
    if format_name == "zip" and _is_workbook(file):
        return "Excel"
    if format_name is not None:
        return format_name
    if is_portable(file):
        return "SPSS"
    return _SUFFIXES.get(file.suffix.lower(), "text")


def signed_format(first_bytes: bytes) -> str | None:
    """Name the format whose signature a file begins with, if there is one."""
    for signature, format_name in _SIGNATURES.items():
        if first_bytes.startswith(signature):
            return format_name
    if first_bytes.startswith(_TAR_SIGNATURES, _TAR_OFFSET):
        return "tar"
    return None


def _is_workbook(file: Path) -> bool:
    """Whether a zip archive is itself a workbook. Of a damaged one, only the name can tell."""
    try:
        with zipfile.ZipFile(file) as archive:
            return not _PARTS_OF_DOCUMENTS.isdisjoint(archive.namelist())
    except (zipfile.BadZipFile, UnicodeDecodeError, NotImplementedError):
        return file.suffix.lower() != ".zip"


def is_portable(file: Path) -> bool:
    """Whether this is an SPSS portable file (``.por``)."""
    with file.open("rb") as stream:
        first_bytes = stream.read(500)
    # The format is cut into lines, and their ends do not count towards the offset.
    unbroken = re.sub(rb"[\r\n]", b"", first_bytes)
    return unbroken.startswith(_PORTABLE_SIGNATURE, _PORTABLE_OFFSET)


@contextmanager
def reading_as(file: Path, description: str) -> Iterator[None]:
    """Turn the many errors of other libraries' readers into one line that names the file.

    The `description` is what the file was taken for, such as "a Stata file".
    """
    try:
        yield
    except (ImportError, MemoryError, PermissionError):
        raise  # these are not the fault of what the file holds
    except Exception as error:
        one_line = " ".join(str(error).split())
        cause = one_line[:_LONGEST_CAUSE].rstrip(".") or type(error).__name__
        raise ValueError(
            f"{file.name} could not be read as {description} ({cause}). It may be damaged, "
            "protected by a password or in another format: save it again, or as CSV."
        ) from error
