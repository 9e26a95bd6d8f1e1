"""From the command's options to a fitted model."""

import os
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

import cormodels as cm

from ..crosstabs import table_of_frame
from ..formula import find_column
from ..formula.spelling import names_in
from ..io import as_table, open_file
from ..phrasing import listing, show
from ..report import Report
from . import study
from .arguments import Options
from .design import design
from .profiles import read_long
from .questions import choose_questions, with_choices_split


def _take(options: Options, *names: str) -> Options:
    return {name: options.pop(name) for name in names if name in options}


def _exclusion(given: list[str]) -> float | list[str]:
    """Read one number between 0 and 1 as a share, and anything else as levels."""
    numbers = pd.to_numeric(pd.Series(given), errors="coerce")
    shares = numbers[(numbers > 0) & (numbers < 1)]
    if len(shares) and len(given) > 1:
        raise ValueError("--exclude takes either levels or one share. Add --pool for rare levels.")
    return float(shares[0]) if len(shares) else given


def fit(options: Options, typed: Sequence[str]) -> tuple[Any, list[Report]]:
    """Do what the command with these `typed` arguments asks. Return the fit, and later reports."""
    if (command := options.pop("command")) == "design":
        return design(options), []
    source = options.pop("data")
    formula = options.pop("formula", None)
    reading = _reading(options)
    fitting = _take(options, "method", "scale", "n_dims", "distance", "normalization", "cov_type")
    tidying = _take(options, "double", "drop", "empty_is_zero", "table")
    _check_source(source)
    if formula is None and command == "ca":
        if "groups" in options:
            raise ValueError(
                '--groups works on raw rows. Give a formula, such as "brand ~ attribute".'
            )
        return cm.CA(_cross_tab(source, reading, **tidying), **options).fit(**fitting), []
    if tidying:
        flag = next(iter(tidying)).replace("_", "-")
        raise ValueError(f"--{flag} works on a cross-tab. Leave out the formula.")
    if "profiles" in options:
        data = read_long(formula, source, options.pop("profiles"), reading, options)
    elif "profiles_sheet" in options:
        data = read_long(formula, source, source, reading, options)
    else:
        data = _read(source, reading, as_categories=formula is None)
    if command == "mca":
        return _mca(formula, data, options, typed).fit(**fitting), []
    asked, held = _take(options, *study.FLAGS), None
    if "holdout" in options:
        data, held = study.split_holdout(data, options.pop("holdout"))
    results = getattr(cm, command)(formula, data, **options).fit(**fitting)
    return results, study.sequels(results, asked, held, "groups" in options)


def _reading(options: Options) -> Options:
    reading = _take(options, "sheet", "encoding", "separator", "decimal", "header")
    for value in options.pop("na_values", []):  # "98,99" is two codes
        codes = value.split(",") if re.fullmatch(r"-?\d+(,-?\d+)+", value) else [value]
        reading["na_values"] = [*reading.get("na_values", []), *codes]
    return reading


def _check_source(source: str) -> None:
    if source in cm.datasets.names() or os.path.exists(source):
        return
    if "~" in source[1:] or source.startswith("~ "):
        raise ValueError("Give the formula first, and then the data file.")
    raise FileNotFoundError(
        f"There is no file {show(source)}, and the data sets are {listing(cm.datasets.names())}."
    )


def _is_data_set(source: str) -> bool:
    return source in cm.datasets.names() and not os.path.isfile(source)


def _read(source: str, reading: Options, *, as_categories: bool = False) -> pd.DataFrame:
    if _is_data_set(source):
        return cm.datasets.load(source)
    return as_table(open_file(source, **reading), as_categories=as_categories)


def _cross_tab(
    source: str,
    reading: Options,
    drop: Sequence[str] = (),
    empty_is_zero: bool = False,
    double: float | None = None,
    table: int | None = None,
) -> pd.DataFrame:
    """Read a table of counts; or one of answers to be doubled, which has no totals."""
    if double is None and not _is_data_set(source):
        frame = cm.read_crosstab(source, table=table, drop=drop, **reading)
    else:
        frame = table_of_frame(_read(source, reading), drop).to_frame()
    frame = frame.fillna(0) if empty_is_zero else frame
    return frame if double is None else cm.double(frame, double)


def _mca(formula: str | None, data: pd.DataFrame, options: Options, typed: Sequence[str]) -> cm.MCA:
    """Split the multiple choices, and without a formula find the questions."""
    if "exclude" in options:
        options["exclude"] = _exclusion(options["exclude"])
    if "index" in options:
        data = data.set_index(find_column(options.pop("index"), list(data.columns)))
    aside = "\n".join(
        options.get(name, "") for name in ("weights", "supplementary", "supplementary_numeric")
    )
    data = with_choices_split(data, formula, aside, keeps_gaps="missing" in options)
    formula = formula or choose_questions(data, names_in(aside), typed)
    return cm.MCA(data, **options) if formula is None else cm.mca(formula, data, **options)
