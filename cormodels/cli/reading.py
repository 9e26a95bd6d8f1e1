"""From the command's "source", a file or one of the package's data sets, to a frame."""

import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

import cormodels as cm

from ..io import as_table, entries_of_flag, file_format, open_file
from ..io.crosstabs import table_of_frame
from ..phrasing import listing, show
from .arguments import Options, take


def take_reading_options(options: Options) -> Options:
    """Remove the options that say how to read the file, and return them as `read_table`'s."""
    reading = take(options, "sheet", "encoding", "separator", "decimal", "header")
    if "na_values" in options:
        texts = options.pop("na_values")
        reading["na_values"] = [entry for text in texts for entry in entries_of_flag(text)]
    return reading


def check_source(source: str) -> None:
    """Refuse a source that is neither a file nor a data set."""
    if source in cm.datasets.names() or os.path.exists(source):
        return
    looks_like_formula = "~" in source[1:] or source.startswith("~ ")  # "~/data.csv" does not
    if looks_like_formula:
        raise ValueError("Give the formula first, and then the data file.")
    raise FileNotFoundError(
        f"There is no file {show(source)}. Check its folder and its ending, such as .csv. The data "
        f"sets that come with the package are {listing(cm.datasets.names())}."
    )


def read_frame(source: str, reading: Options, *, as_categories: bool = False) -> pd.DataFrame:
    """Read a table of raw rows. Its answers are quickest to count `as_categories`."""
    if _is_data_set(source):
        return cm.datasets.load(source)
    return as_table(open_file(source, **reading), as_categories=as_categories)


def read_counts(
    source: str,
    reading: Options,
    *,
    drop: Sequence[str] = (),
    empty_is_zero: bool = False,
    double: float | None = None,
    table: int | None = None,
) -> pd.DataFrame:
    """Read a cross-tab for CA. The keywords are the flags of the same names."""
    # Neither a data set nor a table of answers to be doubled has totals or percentages to remove.
    is_printed = double is None and not _is_data_set(source)
    if table is not None:
        _check_has_tables(source, is_printed=is_printed)
    if is_printed:
        counts = cm.read_crosstab(source, table=table, drop=drop, **reading)
    else:
        counts = table_of_frame(read_frame(source, reading), drop).to_frame()

    if empty_is_zero:
        counts = counts.fillna(0)
    if double is not None:
        counts = cm.double(counts, double)
    return counts


def _check_has_tables(source: str, *, is_printed: bool) -> None:
    """Refuse ``--table`` where the source is read as one table, rather than ignore it."""
    if _is_data_set(source):
        raise ValueError(f"The data set {show(source)} is one table. Leave out --table.")
    if not is_printed:
        raise ValueError("--double reads the whole sheet as one table. Leave out --table.")
    format_name = file_format(Path(source))
    if format_name not in ("text", "Excel"):
        raise ValueError(f"{format_name} files such as {source} are one table. Leave out --table.")


def _is_data_set(source: str) -> bool:
    """Whether the source names a data set. The user's own file of that name comes first."""
    return source in cm.datasets.names() and not os.path.isfile(source)
