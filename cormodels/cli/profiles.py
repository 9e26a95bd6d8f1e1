"""Join a wide file of ratings to the table of the profiles that were rated."""

import os
import re
import warnings
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import pandas as pd

import cormodels as cm

from ..formula.spelling import names_in
from ..io import file_format, sheet_names
from ..messages import listing, show, warn
from ..tables.wide import numbered_columns
from .arguments import Options


def read_long(
    formula: str, source: str, given: str, reading: Options, options: Options
) -> pd.DataFrame:
    """Read both tables, and return a row for each rating. `options` gains the respondents."""
    left, _, right = formula.partition("~")
    if not os.path.exists(given) and file_format(Path(source)) == "Excel":
        given, options["profiles_sheet"] = source, given
    sheet = options.pop("profiles_sheet", None)
    if os.path.exists(given) and os.path.samefile(given, source):
        reading["sheet"], sheet = _sheets(
            Path(source), names_in(right), reading.get("sheet"), sheet
        )
    ratings, profiles = cm.read_table(source, **reading), cm.read_table(given, sheet=sheet)

    column, rated = _match(profiles, list(ratings.columns))
    profiles = profiles.drop(columns=column or []).set_axis(pd.Index(rated, name="profile"))
    wanted = {*rated, *names_in(right), options.get("weights"), options.get("groups")} - {*profiles}
    if skipped := [
        c
        for run in numbered_columns(ratings.columns)
        if rated[0] in run
        for c in run
        if c not in rated
    ]:
        warn(f"Left out the ratings in {listing(skipped)}, for which there is no profile.")
    ratings = ratings[[name for name in ratings if name in wanted]]
    response = left.strip() if not re.search(r"[`(]", left) else names_in(left)[0]
    long = cm.stack_profiles(ratings, profiles, respondent=options.get("groups"), response=response)
    if len(ratings) > 1 and "groups" not in options:
        options["groups"] = "respondent"
    unused = {"profile", "respondent"} - {*names_in(right), options.get("groups")}
    return long.drop(columns=list(unused), errors="ignore")


def _sheets(
    file: Path, attributes: Collection[str], ratings: str | None, profiles: str | None
) -> tuple[str, str]:
    """Name the sheet of ratings and that of profiles, which is the one with the attributes."""
    if file_format(file) != "Excel":
        raise ValueError("--profiles names the file of ratings. Name the table of the profiles.")
    columns = {}
    for name in sheet_names(file) if None in (ratings, profiles) else ():
        with warnings.catch_warnings(action="ignore"), suppress(ValueError):  # empty, or notes
            columns[name] = list(cm.read_table(file, sheet=name))
    known = {name: len({*own} & {*attributes}) for name, own in columns.items() if name != ratings}
    if profiles is None:
        best = [name for name, count in known.items() if count == max(known.values()) > 0]
        profiles = best[0] if len(best) == 1 else None
    if ratings is None:
        others = [name for name, own in columns.items() if name != profiles and len(own) > 2]
        ratings = others[0] if len(others) == 1 else None
    if ratings is None or profiles is None:
        raise ValueError(
            f"{file.name} has the sheets {listing(sheet_names(file))}. Name that of the ratings "
            "with --sheet, and that of the profiles with --profiles-sheet."
        )
    return ratings, profiles


def _match(profiles: pd.DataFrame, names: list[str]) -> tuple[str | None, list[str]]:
    """Return the column that names the profiles, if any, and each one's column of ratings."""
    by_key = {_key(name): name for name in names}
    nearest: list[str] = []
    for column, values in profiles.items():
        if values.is_unique:
            absent = [str(value) for value in values if _key(value) not in by_key]
            if not absent:
                return column, [by_key[_key(value)] for value in values]
            nearest = absent if len(absent) < len(values) / 2 else nearest
    if nearest:
        raise ValueError(
            f"The ratings have no column for the profile {listing(nearest)}. Add it, or leave the "
            "profile out."
        )
    runs = numbered_columns(names)
    column, values = next(profiles.items())
    numbers = [int(found[-1]) for value in values if (found := re.findall(r"\d+", str(value)))]
    fitting = [run for run in runs if len({*numbers} & {*run.values()}) == len(values)]
    if len(fitting) == 1:
        by_number = {number: name for name, number in fitting[0].items()}
        rated = [by_number[number] for number in numbers]
        warn(
            f"Matched the profiles to the ratings by their numbers: {show(values.iloc[0])} is "
            f"{show(rated[0])}."
        )
        return column, rated
    fitting = [run for run in runs if len(run) == len(profiles)]
    if len(fitting) != 1:
        raise ValueError(
            "No column of the profiles names the columns of the ratings, such as "
            f"{listing(names[-3:])}. Add one that does."
        )
    rated = sorted(fitting[0], key=fitting[0].__getitem__)
    warn(f"No column names the profiles, so they were taken in order as {listing(rated, 3)}.")
    return None, rated


def _key(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name)).casefold()
