"""Read the formats that declare their columns' types: SPSS, Stata and Parquet."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..messages import require
from .damage import reading
from .labels import ValueLabels, apply_labels
from .layout import unique_names
from .levels import check_levels
from .numbers import as_numbers, narrowed

_STATA_MISSING = 2_147_483_621  # value labels number ".", ".a", ... from here


def read_spss(file: Path, encoding: str | None, missing: set[str]) -> pd.DataFrame:
    """Read a ``.sav`` or ``.zsav`` file, its user-missing codes as missing."""
    pyreadstat = require("pyreadstat", "spss", "Reading an SPSS file")
    with reading(file, "an SPSS file"):
        frame, meta = pyreadstat.read_sav(str(file), encoding=encoding, user_missing=True)
    labels = dict(meta.variable_value_labels)
    for name, ranges in meta.missing_ranges.items():
        codes = {*frame[name].dropna().unique(), *labels.get(name, {})}
        gone = {code for code in codes if any(r["lo"] <= code <= r["hi"] for r in ranges)}
        frame[name] = frame[name].mask(frame[name].isin(gone))
        labels[name] = {c: text for c, text in labels.get(name, {}).items() if c not in gone}
    ordinal = [name for name, level in meta.variable_measure.items() if level == "ordinal"]
    return _finish(frame, missing, labels, ordinal)


def read_stata(file: Path, missing: set[str]) -> pd.DataFrame:
    """Read a ``.dta`` file, its extended missing values as missing."""
    with (
        reading(file, "a Stata file"),
        pd.read_stata(file, iterator=True, convert_categoricals=False) as reader,
    ):
        frame, sets = reader.read(), reader.value_labels()
        # pandas has no public list of each variable's labels, and refuses repeated ones itself.
        set_names = reader._lbllist  # noqa: SLF001
    labels = {
        name: {code: text for code, text in sets.get(key, {}).items() if code < _STATA_MISSING}
        for name, key in zip(frame, set_names, strict=True)
    }
    return _finish(frame, missing, labels, ())


def read_parquet(file: Path, missing: set[str]) -> pd.DataFrame:
    """Read a Parquet file, with any labels in its index as the first columns."""
    require("pyarrow", "parquet", "Reading a Parquet file")
    from pyarrow import parquet

    with reading(file, "a Parquet file"):
        # Integers with gaps would otherwise become floats, which round long ids.
        frame = parquet.read_table(file).to_pandas(integer_object_nulls=True)
    if frame.index.names != [None] or not pd.api.types.is_integer_dtype(frame.index):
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
    columns, kept, levels = {}, {}, {}
    for name, values in frame.items():
        named = {code: text.strip() for code, text in labels.get(name, {}).items()}
        gone = unwanted | {code for code, text in named.items() if text in missing}
        kept[name] = {code: text for code, text in named.items() if text and code not in gone}
        if pd.api.types.infer_dtype(values) == "string":
            levels[name] = values.dropna().unique()
            values = values.str.strip()
        columns[name] = _without(values, gone)
    columns = apply_labels(columns, kept, ordinal)
    for name, values in columns.items():
        if isinstance(values.dtype, pd.CategoricalDtype):
            levels[name] = [level for level in values.cat.categories if isinstance(level, str)]
    check_levels(levels)
    return pd.DataFrame(columns, copy=False)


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
    if kind != "integer":
        return pd.Series(narrowed(values.mask(unwanted).to_numpy(float, na_value=np.nan)))
    whole = "UInt64" if values.dropna().ge(2**63).any() else "Int64"
    values = values.astype(whole).mask(unwanted)
    return values if values.hasnans else values.astype(whole.lower())
