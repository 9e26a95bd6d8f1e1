"""Read the formats that declare their columns' types: SPSS, Stata and Parquet."""

import json
import re
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..labels import VALUE_LABELS, as_printed
from ..notices import warn
from ..phrasing import listing, show
from ..validation import require
from .damage import reading
from .encoding import decode_text
from .labels import ValueLabels, apply_labels
from .levels import check_levels, warn_of_idle
from .names import unique_names, with_questions
from .numbers import as_numbers, narrowed

_STATA_MISSING = 2_147_483_621  # value labels number ".", ".a", ... from here


def read_spss(file: Path, encoding: str | None, missing: set[str]) -> pd.DataFrame:
    """Read a ``.sav``, ``.zsav`` or ``.por`` file, its user-missing codes as missing."""
    pyreadstat = require("pyreadstat", "spss", "Reading an SPSS file")
    with reading(file, "an SPSS file"):
        read = partial(pyreadstat.read_sav, str(file), encoding=encoding, user_missing=True)
        if is_portable(file):
            read = partial(pyreadstat.read_por, str(file))
        try:
            frame, meta = read()
        except (OverflowError, ValueError):  # one impossible date stops pyreadstat
            frame, meta = read(disable_datetime_conversion=True)
            frame = _with_dates(frame, meta.original_variable_types)
    labels = dict(meta.variable_value_labels)
    for name, ranges in meta.missing_ranges.items():
        codes = {*frame[name].dropna().unique(), *labels.get(name, {})}
        gone = {code for code in codes if any(r["lo"] <= code <= r["hi"] for r in ranges)}
        frame[name] = frame[name].mask(frame[name].isin(gone))
        labels[name] = {c: text for c, text in labels.get(name, {}).items() if c not in gone}
    ordinal = [name for name, level in meta.variable_measure.items() if level == "ordinal"]
    return with_questions(_finish(frame, missing, labels, ordinal), meta.column_names_to_labels)


def is_portable(file: Path) -> bool:
    """Whether this is an SPSS portable file, whose mark follows a table of characters."""
    with file.open("rb") as stream:
        return re.sub(rb"[\r\n]", b"", stream.read(500))[456:464] == b"SPSSPORT"


def _with_dates(frame: pd.DataFrame, formats: Mapping[str, str]) -> pd.DataFrame:
    """Convert SPSS's seconds since 1582 to dates, and any that cannot be one to missing."""
    for name in (name for name in frame if re.match(r"[AEJS]?DATE|YMDHMS", formats[name])):
        seconds = frame[name] - 12_219_379_200  # since 1970
        if (wild := seconds.abs() > 9e9).any():
            rows = listing(np.flatnonzero(wild) + 1, 3)
            warn("UNCODED", f"Read an impossible date as missing, in row {rows} of {show(name)}.")
        frame[name] = pd.to_datetime(seconds.mask(wild), unit="s")
    return frame


def read_stata(file: Path, encoding: str | None, missing: set[str]) -> pd.DataFrame:
    """Read a ``.dta`` file, its extended missing values as missing."""
    with (
        reading(file, "a Stata file"),
        pd.read_stata(file, iterator=True, convert_categoricals=False) as reader,
    ):
        frame, sets, questions = reader.read(), reader.value_labels(), reader.variable_labels()
        # pandas has no public list of each variable's labels, and refuses repeated ones itself.
        set_names, version = reader._lbllist, reader._format_version  # noqa: SLF001
    labels = {
        name: {code: text for code, text in sets.get(key, {}).items() if code < _STATA_MISSING}
        for name, key in zip(frame, set_names, strict=True)
    }
    if version < 118:  # text is in its author's code page, which pandas reads as Latin-1
        frame, (questions, *own) = _recoded(file, frame, [questions, *labels.values()], encoding)
        labels = dict(zip(labels, own, strict=True))
    elif encoding is not None:
        warn("UNCODED", f"The encoding given has no effect: {file.name} declares its own, UTF-8.")
    return with_questions(_finish(frame, missing, labels, ()), questions)


def _recoded(
    file: Path, frame: pd.DataFrame, labels: list[ValueLabels], encoding: str | None
) -> tuple[pd.DataFrame, list[ValueLabels]]:
    """Read the text of an old Stata file again, in the encoding given or the likeliest."""
    names = [name for name in frame if pd.api.types.infer_dtype(frame[name]) == "string"]
    texts = {text for name in names for text in frame[name].dropna().unique()}
    texts |= {text for own in labels for text in own.values()}
    texts = {text for text in texts if not text.isascii()}
    raw = "\0".join(ordered := sorted(texts)).encode("latin1")
    right = dict(zip(ordered, decode_text(file, raw, encoding).split("\0"), strict=False))
    frame = frame.assign(**{name: frame[name].map(lambda t: right.get(t, t)) for name in names})
    return frame, [{key: right.get(t, t) for key, t in own.items()} for own in labels]


def read_parquet(file: Path, missing: set[str]) -> pd.DataFrame:
    """Read a Parquet file, with any labels in its index as the first columns."""
    require("pyarrow", "parquet", "Reading a Parquet file")
    from pyarrow import parquet

    with reading(file, "a Parquet file"):
        # Integers with gaps would otherwise become floats, which round long ids.
        frame = parquet.read_table(file).to_pandas(integer_object_nulls=True)
    # An unnamed index of integers mostly numbers the rows, perhaps of a frame that was filtered.
    index = frame.index
    numbers_rows = index.names == [None] and pd.api.types.is_integer_dtype(index)
    if numbers_rows and len(index) and index.min() >= 1800 and index.max() <= 2200:
        warn(
            "UNCODED",
            f"The unnamed index of {file.name} looks like years, and is its first column.",
        )
        numbers_rows = False
    elif numbers_rows and len(index) and index.min() > 10 * len(index):
        warn(
            "UNCODED",
            f"Left out the unnamed index of {file.name}. To keep it, name it before saving.",
        )
    if not numbers_rows:
        frame = frame.reset_index(
            names=[name or "" for name in frame.index.names], allow_duplicates=True
        )
    frame.columns = unique_names(dict(enumerate(map(str, frame.columns))))
    return _finish(frame.reset_index(drop=True), missing, {}, ())


def _finish(
    frame: pd.DataFrame,
    missing: set[str],
    labels: Mapping[str, ValueLabels],
    ordinal: Collection[str],
) -> pd.DataFrame:
    """Blank the missing values, trim the text and apply the value labels."""
    unwanted = {"", *missing, *as_numbers(missing)}
    columns, kept, levels, idle = {}, {}, {}, set(missing)
    for name, values in frame.items():
        named = {code: text.strip() for code, text in labels.get(name, {}).items()}
        gone = unwanted | {code for code, text in named.items() if text in missing}
        kept[name] = {code: text for code, text in named.items() if text and code not in gone}
        if pd.api.types.infer_dtype(values) == "string":
            levels[name] = values.dropna().unique()
            values = values.str.strip()
        elif isinstance(values.dtype, pd.CategoricalDtype):
            levels[name] = [text for text in values.cat.categories if isinstance(text, str)]
            values = _trimmed(values)
        elif values.dtype.kind == "f" and values.dtype.itemsize < 8:
            short = values.to_numpy(f"f{values.dtype.itemsize}", na_value=np.nan)
            values = pd.Series(as_printed(short))
        columns[name] = _without(values, gone)
        idle -= {text for text in idle if _occurs(text, values, named)}
    warn_of_idle(idle)
    raw, columns = columns, apply_labels(columns, kept, ordinal)
    for name, values in columns.items():
        if isinstance(values.dtype, pd.CategoricalDtype) and kept[name]:
            levels[name] = [level for level in values.cat.categories if isinstance(level, str)]
    check_levels(levels)
    table = pd.DataFrame(columns, copy=False)
    coded = {
        (
            tuple(levels[name]),
            tuple(map(float, sorted({*kept[name], *raw[name].dropna().unique()}))),
        )
        for name in levels
        if kept[name] and raw[name].dtype.kind in "if"
    }
    if coded:
        table.attrs[VALUE_LABELS] = json.dumps(sorted(coded))
    return table


def _occurs(text: str, values: pd.Series, labels: ValueLabels) -> bool:
    if pd.api.types.infer_dtype(values) in ("mixed", "unknown-array"):
        return False
    return text in labels.values() or values.isin([text, *as_numbers([text])]).any()


def _trimmed(values: pd.Series) -> pd.Series:
    """Trim a Categorical's levels, and merge those that then agree."""
    texts = [level.strip() if isinstance(level, str) else level for level in values.cat.categories]
    if texts == values.cat.categories.tolist():
        return values
    position, levels = pd.factorize(pd.Index(texts))
    codes = np.append(position, -1)[values.cat.codes]
    return pd.Series(pd.Categorical.from_codes(codes, levels, values.cat.ordered))


def _without(values: pd.Series, gone: set[Any]) -> pd.Series:
    """Make some values missing, and whole numbers 64-bit integers."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.cat.set_categories([c for c in values.cat.categories if c not in gone])
    kind = pd.api.types.infer_dtype(values)
    if kind == "string":
        return values.mask(values.isin([text for text in gone if isinstance(text, str)]))
    if kind not in ("integer", "floating", "decimal"):
        return values
    unwanted = values.isin([code for code in gone if not isinstance(code, str)])
    if kind == "decimal" and all(value == int(value) for value in values.dropna()):
        exact = [None if pd.isna(value) else int(value) for value in values]
        if any(value is not None and not -(2**63) <= value < 2**64 for value in exact):
            return pd.Series([value if value is None else str(value) for value in exact])
        values, kind = pd.Series(exact, dtype=object), "integer"
    if kind != "integer":
        return pd.Series(narrowed(values.mask(unwanted).to_numpy(float, na_value=np.nan)))
    whole = "UInt64" if values.dropna().ge(2**63).any() else "Int64"
    values = values.astype(whole).mask(unwanted)
    return values if values.hasnans else values.astype(whole.lower())
