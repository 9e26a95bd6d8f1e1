"""Saving a file, whole or not at all: an export that fails leaves the old file as it was."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from .document import Document, Drawing
from .html import web_page
from .spreadsheets import frame_as_csv, write_workbook


def save_page(
    document: Document, drawings: Sequence[Drawing], path: str | os.PathLike[str]
) -> None:
    """Save a document and its figures as a web page."""
    with replacing(path) as draft:
        draft.write_text(web_page(document, drawings), encoding="utf-8")


def save_workbook(document: Document, path: str | os.PathLike[str]) -> None:
    """Save a document as an Excel workbook."""
    with replacing(path) as draft:
        write_workbook(document, draft)


def save_csv(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Save a frame as comma-separated values that are safe to open in a spreadsheet."""
    with replacing(path) as draft:
        # Without newline="", Windows would also change the line ends inside a cell.
        draft.write_text(frame_as_csv(frame), encoding="utf-8", newline="")


def writable(path: str | os.PathLike[str]) -> Path:
    """Return the absolute path of a file to write. Refuse a folder, or a file in a missing one."""
    target = Path(path).expanduser().resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: its folder does not exist. Create it first.")
    if target.is_dir():
        raise IsADirectoryError(f"Cannot write {path}: it is a folder. Name a file.")
    return target


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a file to write, which takes the place of `path` only once it is whole."""
    target = writable(path)
    # The draft lies beside the target, since a file is renamed in one step only on the same disk.
    # It has the target's name, since writers choose their format by the suffix.
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        draft = Path(folder, target.name)
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
