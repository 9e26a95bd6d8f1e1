"""From the command's options to a fitted model."""

import os
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

import cormodels as cm

from ..formula import find_column
from ..messages import listing, show, suggest, warn
from ..tables import find_summaries
from ..tables.source import non_numbers
from .arguments import Options


def _take(options: Options, *names: str) -> Options:
    return {name: options.pop(name) for name in names if name in options}


def _cross_tab(
    frame: pd.DataFrame,
    drop: Sequence[str] = (),
    empty_is_zero: bool = False,
    double: float | None = None,
) -> pd.DataFrame:
    """Take a file's first column as the row labels, and leave out the totals."""
    if frame.shape[1] < 2:
        raise ValueError("The file was read as a single column. Check --separator.")
    if frame.index.name is None:
        labels = frame.columns[0]
        if frame[labels].dtype.kind in "iuf":
            warn(f"The first column, {show(labels)}, is taken as the row labels.")
        frame = frame.set_index(labels)
    rows, columns = frame.index.astype(str), frame.columns.astype(str)
    for label in drop:
        if label not in (known := [*rows, *columns]):
            raise ValueError(
                f"--drop names {show(label)}, which is no label. {suggest(label, known)}"
            )
    frame = frame.loc[~rows.isin(drop), ~columns.isin(drop)]
    for name, column in frame.items():
        if len(text := non_numbers(column)):
            raise ValueError(
                f"A cross-tab holds numbers, but column {show(name)} holds "
                f"{show(text.iloc[0])}. If that means none, pass it to --na-values with "
                "--empty-is-zero. Raw answers need a formula."
            )
    frame = frame.astype(float).fillna(0) if empty_is_zero else frame.astype(float)
    if double is not None:
        return cm.double(frame, double)
    totals = [
        find_summaries(side.to_numpy(), side.index, side.columns)[0] for side in (frame, frame.T)
    ]
    for noun, labels, found in zip(("row", "column"), frame.axes, totals, strict=True):
        if found.any():
            warn(f"Left out the {noun} {listing(labels[found])}: it is the total of the others.")
    return frame.loc[~totals[0], ~totals[1]]


def _exclusion(given: list[str]) -> float | list[str]:
    """Read one number between 0 and 1 as a share, and anything else as levels."""
    numbers = pd.to_numeric(pd.Series(given), errors="coerce")
    shares = numbers[(numbers > 0) & (numbers < 1)]
    if len(shares) and len(given) > 1:
        raise ValueError("--exclude takes either levels or one share. Add --pool for rare levels.")
    return float(shares[0]) if len(shares) else given


def fit(options: Options) -> Any:
    """Read the data, and fit the model that the command names."""
    command, source = options.pop("command"), options.pop("data")
    formula = options.pop("formula", None)
    reading = _take(options, "sheet", "header", "encoding", "separator", "decimal", "na_values")
    fitting = _take(options, "method", "scale", "n_dims", "distance", "normalization", "cov_type")
    for value in reading.pop("na_values", []):  # "98,99" is two codes
        codes = value.split(",") if re.fullmatch(r"-?\d+(,-?\d+)+", value) else [value]
        reading["na_values"] = [*reading.get("na_values", []), *codes]
    if source in cm.datasets.names() and not os.path.isfile(source):
        data = cm.datasets.load(source)
    elif os.path.exists(source):
        data = cm.read_table(source, **reading)
    elif "~" in source[1:] or source.startswith("~ "):
        raise ValueError("Give the formula first, and then the data file.")
    else:
        raise FileNotFoundError(
            f"There is no file {show(source)}, and the data sets are "
            f"{listing(cm.datasets.names())}."
        )

    if "exclude" in options:
        options["exclude"] = _exclusion(options["exclude"])
    if "index" in options:
        data = data.set_index(find_column(options.pop("index"), list(data.columns)))
    tidying = _take(options, "double", "drop", "empty_is_zero")
    if formula is not None:
        if tidying:
            flag = next(iter(tidying)).replace("_", "-")
            raise ValueError(f"--{flag} works on a cross-tab. Leave out the formula.")
        return getattr(cm, command)(formula, data, **options).fit(**fitting)
    if command == "mca":
        return cm.MCA(data, **options).fit(**fitting)
    if "groups" in options:
        raise ValueError('--groups works on raw rows. Give a formula, such as "brand ~ attribute".')
    return cm.CA(_cross_tab(data, **tidying), **options).fit(**fitting)
