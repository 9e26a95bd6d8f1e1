"""Read the formats that declare their columns' types: SPSS, Stata and Parquet.

Each reader deals with what is peculiar to its format, and leaves the rest to `tidy_frame`. In all
of them, `missing` is what the user listed in ``na_values=``.
"""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from ..notices import warn
from ..phrasing import listing, option, show
from ..validation import require
from .dates import locate_codes, mark_codes, warn_of_codes
from .encoding import decode_text
from .formats import is_portable, reading_as
from .na_values import MissingValues
from .names import unique_names, with_questions
from .numbers import numbers_among
from .typed_values import ValueLabels, match_missing, tidy_frame

# The display formats that mark a variable as a date: DATE, ADATE, DATETIME and so on.
_SPSS_DATE_FORMAT = re.compile(r"[AEJS]?DATE|YMDHMS")
_SPSS_TIME_FORMAT = re.compile(r"D?TIME")
_SECONDS_PER_DAY = 86_400
_SPSS_SECONDS_TO_1970 = 12_219_379_200  # from 14 October 1582, where its calendar begins
_MOST_SECONDS_FROM_1970 = 9e9  # about as far as 64 bits of nanoseconds reach

_FIRST_STATA_MISSING_CODE = 2_147_483_621  # value labels number ".", ".a", ... from here
_FIRST_STATA_FORMAT_IN_UTF8 = 118  # that of Stata 14
# The unit of a Stata date, in days, by how its display format begins.
_DAYS_PER_STATA_UNIT = {
    "%tc": 1 / (1000 * _SECONDS_PER_DAY),  # milliseconds
    "%td": 1,
    "%d": 1,
    "%tw": 7,
    "%tm": 365.25 / 12,
    "%tq": 365.25 / 4,
    "%th": 365.25 / 2,
    "%ty": 365.25,
}

# Our judgement of when an unnamed index of integers is more than the rows' numbers.
_EARLIEST_YEAR = 1800
_LATEST_YEAR = 2200
_LEAST_ID_PER_ROW = 10  # filtering seldom leaves a first row number of ten times the rows left


# Codes among dates


class _StoredDates(NamedTuple):
    """A variable of dates or times, as the numbers that the file holds. NaN is a gap."""

    numbers: Array
    days_per_unit: float
    are_dates: bool  # and not times of day or durations


def _without_date_codes(
    stored: Mapping[str, _StoredDates], missing: MissingValues, labels: Mapping[str, ValueLabels]
) -> tuple[dict[str, _StoredDates], set[tuple[str, str]]]:
    """Make gaps of the codes among dates. Also return each column and listed text that met."""
    cleaned = {}
    found_missing = set()
    locations = {}
    for name, dates in stored.items():
        numbers = dates.numbers
        for text in missing.in_column(name):
            labelled = [code for code, label in labels.get(name, {}).items() if label == text]
            is_listed = np.isin(numbers, [*numbers_among([text]), *labelled])
            if is_listed.any():
                found_missing.add((name, text))
                numbers = np.where(is_listed, np.nan, numbers)

        is_code = mark_codes(numbers, days_per_unit=dates.days_per_unit, are_dates=dates.are_dates)
        if is_code.any():
            locations[name] = locate_codes(numbers, is_code, name)
        cleaned[name] = dates._replace(numbers=np.where(is_code, np.nan, numbers))
    warn_of_codes(locations)
    return cleaned, found_missing


# SPSS


def read_spss(file: Path, encoding: str | None, missing: MissingValues) -> pd.DataFrame:
    """Read a ``.sav``, ``.zsav`` or ``.por`` file, its user-missing codes as missing."""
    # Dates stay numbers at first, so that the codes among them can be seen.
    frame, metadata = _load_spss(file, encoding, disable_datetime_conversion=True)

    labels = dict(metadata.variable_value_labels)
    missing = match_missing(missing, frame, labels)
    for name, ranges in metadata.missing_ranges.items():
        value_labels = labels.get(name, {})
        codes = {*frame[name].dropna().unique(), *value_labels}
        user_missing = {code for code in codes if _is_in_any(code, ranges)}
        frame[name] = frame[name].mask(frame[name].isin(user_missing))
        labels[name] = {
            code: label for code, label in value_labels.items() if code not in user_missing
        }

    formats = metadata.original_variable_types
    stored = _stored_spss_dates(frame, formats)
    stored, found_missing = _without_date_codes(stored, missing, labels)
    for name, dates in _convert_spss_dates(file, encoding, stored).items():
        frame[name] = dates
        labels.pop(name, None)  # they label codes, and no date

    ordinal = [name for name, measure in metadata.variable_measure.items() if measure == "ordinal"]
    table = tidy_frame(frame, missing, labels=labels, ordinal=ordinal, found_missing=found_missing)
    return with_questions(table, metadata.column_names_to_labels)


def _load_spss(file: Path, encoding: str | None, **options: Any) -> tuple[pd.DataFrame, Any]:
    """Return the codes as they are stored, and pyreadstat's record of the variables."""
    pyreadstat = require("pyreadstat", "spss", "Reading an SPSS file")
    with reading_as(file, "an SPSS file"):
        if is_portable(file):
            return pyreadstat.read_por(str(file), **options)
        # With user_missing we learn which codes are missing, and so can drop their labels.
        return pyreadstat.read_sav(str(file), encoding=encoding, user_missing=True, **options)


def _is_in_any(code: Any, ranges: Iterable[Mapping[str, Any]]) -> bool:
    return any(limits["lo"] <= code <= limits["hi"] for limits in ranges)


def _stored_spss_dates(frame: pd.DataFrame, formats: Mapping[str, str]) -> dict[str, _StoredDates]:
    """Return the variables that are formatted as dates or times, which all count seconds."""
    stored = {}
    for name in frame:
        display_format = formats.get(name) or ""
        are_dates = bool(_SPSS_DATE_FORMAT.match(display_format))
        if are_dates or _SPSS_TIME_FORMAT.match(display_format):
            seconds = frame[name].to_numpy(float, na_value=np.nan)
            stored[name] = _StoredDates(seconds, 1 / _SECONDS_PER_DAY, are_dates)
    return stored


def _convert_spss_dates(
    file: Path, encoding: str | None, stored: Mapping[str, _StoredDates]
) -> dict[str, pd.Series]:
    """Have pyreadstat convert the variables, and leave a gap wherever `stored` has one."""
    if not stored:
        return {}
    try:
        shown, _ = _load_spss(file, encoding, usecols=list(stored))
    except ValueError:  # one impossible date stops pyreadstat
        return {name: _convert_unaided(name, dates) for name, dates in stored.items()}

    converted = {}
    for name, (seconds, _, are_dates) in stored.items():
        is_outside_day = (seconds < 0) | (seconds >= _SECONDS_PER_DAY)
        if shown[name].dtype.kind == "f":  # a format that pyreadstat leaves as numbers
            converted[name] = pd.Series(seconds)
        elif not are_dates and is_outside_day.any():  # pyreadstat would give 26:00 as 02:00
            converted[name] = pd.Series(pd.to_timedelta(seconds, unit="s"))
        else:
            converted[name] = shown[name].mask(np.isnan(seconds)).infer_objects()
    return converted


def _convert_unaided(name: str, stored: _StoredDates) -> pd.Series:
    """Convert seconds to dates, and any that cannot be one to missing. Times stay seconds."""
    if not stored.are_dates:
        return pd.Series(stored.numbers)
    seconds = pd.Series(stored.numbers - _SPSS_SECONDS_TO_1970)
    is_impossible = seconds.abs() > _MOST_SECONDS_FROM_1970
    if is_impossible.any():
        row_numbers = listing(np.flatnonzero(is_impossible) + 1, most=3)
        warn(
            "impossible-date",
            f"Read an impossible date as missing, in row {row_numbers} of {show(name)}.",
            mend="If you need that date, correct it in the file.",
            place=[name],
        )
    return pd.to_datetime(seconds.mask(is_impossible), unit="s")


# Stata


def read_stata(file: Path, encoding: str | None, missing: MissingValues) -> pd.DataFrame:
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
        formats = dict(zip(frame, reader._fmtlist, strict=True))  # noqa: SLF001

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
            mend="Leave out " + option("encoding") + ".",
        )

    missing = match_missing(missing, frame, labels)
    stored, found_missing = _without_date_codes(_stored_stata_dates(file, formats), missing, labels)
    for name, dates in stored.items():
        frame[name] = frame[name].mask(np.isnan(dates.numbers)).infer_objects()
    table = tidy_frame(frame, missing, labels=labels, ordinal=(), found_missing=found_missing)
    return with_questions(table, questions)


def _stored_stata_dates(file: Path, formats: Mapping[str, str]) -> dict[str, _StoredDates]:
    """Read the variables that are formatted as dates again, as the numbers that they hold."""
    units = {}
    for name, display_format in formats.items():
        for start, days_per_unit in _DAYS_PER_STATA_UNIT.items():
            if display_format.startswith(start):
                units[name] = days_per_unit
    if not units:
        return {}
    with reading_as(file, "a Stata file"):
        frame = pd.read_stata(
            file, columns=list(units), convert_dates=False, convert_categoricals=False
        )

    stored = {}
    for name, days_per_unit in units.items():
        numbers = frame[name].to_numpy(float)
        # Stata keeps a time of day as that time on its day 0.
        are_times = days_per_unit < 1 and not (np.abs(numbers) * days_per_unit > 1).any()
        stored[name] = _StoredDates(numbers, days_per_unit, are_dates=not are_times)
    return stored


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


def read_parquet(file: Path, missing: MissingValues) -> pd.DataFrame:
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
    missing = match_missing(missing, frame, labels={})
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
            f"The unnamed index of {file_name} looks like years, so it was kept as the first "
            "column.",
        )
        return True
    if index.min() > _LEAST_ID_PER_ROW * len(index):
        warn(
            "index-left-out",
            f"Left out the unnamed index of {file_name}, which holds the labels of its rows.",
            mend="To keep it, name it in pandas before saving, as with data.rename_axis('id').",
        )
    return False
