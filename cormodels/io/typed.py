"""Read the formats that declare their columns' types: SPSS, Stata and Parquet.

Each reader deals with what is peculiar to its format, and leaves the rest to `tidy_frame`. In all
of them, `missing` is the texts that the user listed in ``na_values=``.
"""

import re
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..notices import warn
from ..phrasing import listing, show
from ..validation import require
from .encoding import decode_text
from .formats import is_portable, reading_as
from .names import unique_names, with_questions
from .typed_values import ValueLabels, tidy_frame

# The display formats that mark a variable as a date: DATE, ADATE, DATETIME and so on.
_SPSS_DATE_FORMAT = re.compile(r"[AEJS]?DATE|YMDHMS")
_SPSS_SECONDS_TO_1970 = 12_219_379_200  # from 14 October 1582, where its calendar begins
_MOST_SECONDS_FROM_1970 = 9e9  # about as far as 64 bits of nanoseconds reach

_FIRST_STATA_MISSING_CODE = 2_147_483_621  # value labels number ".", ".a", ... from here
_FIRST_STATA_FORMAT_IN_UTF8 = 118  # that of Stata 14

# Our judgement of when an unnamed index of integers is more than the rows' numbers.
_EARLIEST_YEAR = 1800
_LATEST_YEAR = 2200
_LEAST_ID_PER_ROW = 10  # filtering seldom leaves a first row number of ten times the rows left


# SPSS


def read_spss(file: Path, encoding: str | None, missing: set[str]) -> pd.DataFrame:
    """Read a ``.sav``, ``.zsav`` or ``.por`` file, its user-missing codes as missing."""
    frame, metadata = _load_spss(file, encoding)

    labels = dict(metadata.variable_value_labels)
    for name, ranges in metadata.missing_ranges.items():
        value_labels = labels.get(name, {})
        codes = {*frame[name].dropna().unique(), *value_labels}
        user_missing = {code for code in codes if _is_in_any(code, ranges)}
        frame[name] = frame[name].mask(frame[name].isin(user_missing))
        labels[name] = {
            code: label for code, label in value_labels.items() if code not in user_missing
        }

    ordinal = [name for name, measure in metadata.variable_measure.items() if measure == "ordinal"]
    table = tidy_frame(frame, missing, labels=labels, ordinal=ordinal)
    return with_questions(table, metadata.column_names_to_labels)


def _load_spss(file: Path, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    """Return the codes as they are stored, and pyreadstat's record of the variables."""
    pyreadstat = require("pyreadstat", "spss", "Reading an SPSS file")
    with reading_as(file, "an SPSS file"):
        if is_portable(file):
            read = partial(pyreadstat.read_por, str(file))
        else:
            # With user_missing we learn which codes are missing, and so can drop their labels.
            read = partial(pyreadstat.read_sav, str(file), encoding=encoding, user_missing=True)
        try:
            return read()
        except (OverflowError, ValueError):  # one impossible date stops pyreadstat
            frame, metadata = read(disable_datetime_conversion=True)
            return _with_dates(frame, metadata.original_variable_types), metadata


def _is_in_any(code: Any, ranges: Iterable[Mapping[str, Any]]) -> bool:
    return any(limits["lo"] <= code <= limits["hi"] for limits in ranges)


def _with_dates(frame: pd.DataFrame, formats: Mapping[str, str]) -> pd.DataFrame:
    """Convert SPSS's seconds since 1582 to dates, and any that cannot be one to missing."""
    date_names = [name for name in frame if _SPSS_DATE_FORMAT.match(formats[name])]
    for name in date_names:
        seconds = frame[name] - _SPSS_SECONDS_TO_1970
        is_impossible = seconds.abs() > _MOST_SECONDS_FROM_1970
        if is_impossible.any():
            row_numbers = listing(np.flatnonzero(is_impossible) + 1, most=3)
            warn(
                "impossible-date",
                f"Read an impossible date as missing, in row {row_numbers} of {show(name)}.",
                place=[name],
            )
        frame[name] = pd.to_datetime(seconds.mask(is_impossible), unit="s")
    return frame


# Stata


def read_stata(file: Path, encoding: str | None, missing: set[str]) -> pd.DataFrame:
    """Read a ``.dta`` file, its extended missing values as missing."""
    with (
        reading_as(file, "a Stata file"),
        pd.read_stata(file, iterator=True, convert_categoricals=False) as reader,
    ):
        frame = reader.read()
        label_sets = reader.value_labels()  # by name, since variables may share one
        questions = reader.variable_labels()
        # pandas has no public list of each variable's labels, and refuses repeated ones itself.
        set_names = reader._lbllist  # noqa: SLF001
        format_version = reader._format_version  # noqa: SLF001

    labels = {}
    for name, set_name in zip(frame, set_names, strict=True):
        label_set = label_sets.get(set_name, {})
        labels[name] = {
            code: label for code, label in label_set.items() if code < _FIRST_STATA_MISSING_CODE
        }

    if format_version < _FIRST_STATA_FORMAT_IN_UTF8:
        # The text is in its author's code page, which pandas has read as Latin-1.
        corrections = _decode_again(file.name, _all_texts(frame, questions, labels), encoding)
        frame = _corrected_frame(frame, corrections)
        questions = _corrected(questions, corrections)
        labels = {name: _corrected(labels[name], corrections) for name in labels}
    elif encoding is not None:
        warn(
            "unused-encoding",
            f"The encoding given has no effect: {file.name} declares its own, UTF-8.",
        )
    return with_questions(tidy_frame(frame, missing, labels=labels, ordinal=()), questions)


def _text_variables(frame: pd.DataFrame) -> list[str]:
    return [name for name in frame if pd.api.types.infer_dtype(frame[name]) == "string"]


def _all_texts(
    frame: pd.DataFrame, questions: Mapping[str, str], labels: Mapping[str, ValueLabels]
) -> set[str]:
    texts = set(questions.values())
    for value_labels in labels.values():
        texts.update(value_labels.values())
    for name in _text_variables(frame):
        texts.update(frame[name].dropna().unique())
    return texts


def _decode_again(file_name: str, texts: set[str], encoding: str | None) -> dict[str, str]:
    """Map each text that was misread as Latin-1 to itself in the encoding given, or the likeliest.

    They are decoded as one string, so that there is one guess and one warning for the whole file.
    """
    misread = sorted(text for text in texts if not text.isascii())
    stored_bytes = "\0".join(misread).encode("latin1")
    decoded = decode_text(file_name, stored_bytes, encoding).split("\0")
    return dict(zip(misread, decoded, strict=False))


def _corrected_frame(frame: pd.DataFrame, corrections: dict[str, str]) -> pd.DataFrame:
    corrected_columns = {
        name: frame[name].map(lambda text: corrections.get(text, text))
        for name in _text_variables(frame)
    }
    return frame.assign(**corrected_columns)


def _corrected(texts: Mapping[Any, str], corrections: dict[str, str]) -> dict[Any, str]:
    return {key: corrections.get(text, text) for key, text in texts.items()}


# Parquet


def read_parquet(file: Path, missing: set[str]) -> pd.DataFrame:
    """Read a Parquet file, with any labels in its index as the first columns."""
    require("pyarrow", "parquet", "Reading a Parquet file")
    from pyarrow import parquet  # an extra, and slow to import

    with reading_as(file, "a Parquet file"):
        # Integers with gaps would otherwise become floats, which round long ids.
        frame = parquet.read_table(file).to_pandas(integer_object_nulls=True)

    if _should_keep_index(file.name, frame.index):
        index_names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=index_names, allow_duplicates=True)
    frame.columns = unique_names(dict(enumerate(map(str, frame.columns))))
    return tidy_frame(frame.reset_index(drop=True), missing, labels={}, ordinal=())


def _should_keep_index(file_name: str, index: pd.Index) -> bool:
    """Decide whether an index holds data, and warn where that is a guess."""
    if index.names != [None] or not pd.api.types.is_integer_dtype(index):
        return True
    # An unnamed index of integers mostly numbers the rows, perhaps of a frame that was filtered.
    if index.empty:
        return False
    if index.min() >= _EARLIEST_YEAR and index.max() <= _LATEST_YEAR:
        warn(
            "index-of-years",
            f"The unnamed index of {file_name} looks like years, and is its first column.",
        )
        return True
    if index.min() > _LEAST_ID_PER_ROW * len(index):
        warn(
            "index-left-out",
            f"Left out the unnamed index of {file_name}.",
            mend="To keep it, name it before saving.",
        )
    return False
