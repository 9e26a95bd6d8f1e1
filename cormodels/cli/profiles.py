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
from ..notices import warn
from ..phrasing import listing, show
from ..tables.wide import numbered_columns
from .arguments import Options


def read_long(
    formula: str, source: str, given: str, reading: Options, options: Options
) -> pd.DataFrame:
    """Read both tables, and return a row for each rating. `options` gains the respondents."""
    left, _, right = formula.partition("~")
    if not (os.path.exists(given) or Path(given).suffix) and file_format(Path(source)) == "Excel":
        given, options["profiles_sheet"] = source, given
    sheet = options.pop("profiles_sheet", None)
    if os.path.exists(given) and os.path.samefile(given, source):
        reading["sheet"], sheet = _sheets(
            Path(source), names_in(right), reading.get("sheet"), sheet
        )
    ratings, profiles = cm.read_table(source, **reading), _read_profiles(given, sheet, reading)

    column, rated = _match(profiles, list(ratings.columns), names_in(right))
    profiles = profiles.drop(columns=column or []).set_axis(pd.Index(rated, name="profile"))
    wanted = {*rated, *names_in(right), options.get("weights"), options.get("groups")} - {*profiles}
    if skipped := [
        c
        for run in numbered_columns(ratings.columns)
        if rated[0] in run
        for c in run
        if c not in rated
    ]:
        warn(
            "UNCODED", f"Left out the ratings in {listing(skipped)}, for which there is no profile."
        )
    ratings = ratings[[name for name in ratings if name in wanted]]
    response = left.strip() if not re.search(r"[`(]", left) else names_in(left)[0]
    long = cm.stack_profiles(ratings, profiles, respondent=options.get("groups"), response=response)
    if len(ratings) > 1 and "groups" not in options:
        options["groups"] = "respondent"
    unused = {"profile", "respondent"} - {*names_in(right), options.get("groups")}
    return long.drop(columns=list(unused), errors="ignore")


def _read_profiles(path: str, sheet: str | None, reading: Options) -> pd.DataFrame:
    """Read the profiles on their own terms, or else with the options given for the ratings."""
    with suppress(ValueError):
        return cm.read_table(path, sheet=sheet)
    shared = {
        name: reading[name] for name in ("encoding", "separator", "decimal") if name in reading
    }
    try:
        return cm.read_table(path, sheet=sheet, **shared)
    except ValueError as error:
        raise ValueError(f"In the profiles, {path}: {error}") from None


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


def _match(
    profiles: pd.DataFrame, names: list[str], attributes: Collection[str]
) -> tuple[str | None, list[str]]:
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
    found = {}
    for column in profiles.columns.difference(list(attributes), sort=False):
        if len(ways := _by_mark(profiles[column], names, runs)) == 1:
            found[column] = ways[0]
    if len(found) > 1:
        found.pop("label", None)  # the row numbers that R and pandas write
    if len(set(map(tuple, found.values()))) > 1:
        raise ValueError(f"Each of {listing(found)} could number the profiles. Leave only one.")
    for column, rated in found.items():
        example = f"{show(profiles[column].iloc[0])} is {show(rated[0])}"
        warn("UNCODED", f"Matched the profiles to the ratings by {show(column)}: {example}.")
        return column, rated
    fitting = [run for run in runs if len(run) == len(profiles)]
    if len(fitting) != 1:
        raise ValueError(
            "No column of the profiles names the columns of the ratings, such as "
            f"{listing(names[-3:])}. Add one that does."
        )
    rated = sorted(fitting[0], key=fitting[0].__getitem__)
    warn(
        "UNCODED",
        f"No column names the profiles, so they were taken in order as {listing(rated, 3)}.",
    )
    return None, rated


def _by_mark(marks: pd.Series, names: list[str], runs: list[dict[str, int]]) -> list[list[str]]:
    """Return the ways to match the profiles' marks to names: 3 to Q7_3, or A to Card A."""
    numbers = [int(found[-1]) for mark in marks if (found := re.findall(r"\d+", str(mark)))]
    by_number = [{number: name for name, number in run.items()} for run in runs]
    ways = [[run[number] for number in numbers] for run in by_number if {*numbers} <= {*run}]
    stems = {re.sub(r"[^\W_]+$", "", name) for name in names} - {""}
    ways += [own for stem in stems if {*(own := [f"{stem}{mark}" for mark in marks])} <= {*names}]
    return [list(own) for own in {tuple(way) for way in ways if len(set(way)) == len(marks)}]


def _key(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name)).casefold()
