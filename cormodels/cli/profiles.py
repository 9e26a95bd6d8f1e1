"""Join a wide file of ratings to the table of the profiles that were rated.

The ratings have a row for each respondent and a column for each profile. The profiles have a row
for each profile and a column for each attribute. They are two files, or two sheets of a workbook.
"""

import os
import re
import warnings
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import cormodels as cm

from ..formula import find_column, names_in
from ..heuristics.rating_columns import on_one_scale
from ..io import file_format, sheet_names
from ..notices import warn
from ..phrasing import listing, show
from ..tables.wide import numbered_columns
from .arguments import Options
from .flag_values import split_names
from .forms import columns_by_levels, columns_in_a_run, warn_of_ratings_without_profile
from .messages import error_text
from .rating_words import own_warning_of_words, with_ratings_of_one_type

_FEWEST_COLUMNS_OF_RATINGS = 3  # our judgement: a sheet with fewer holds notes
_OPTIONS_FOR_BOTH_FILES = ("encoding", "separator", "decimal")

_CALL_OR_QUOTED_NAME = re.compile(r"[`(]")  # as in "C(rating)" or "`my rating`"
_LAST_WORD = re.compile(r"[^\W_]+$")  # the "A" of "Card A", or the "3" of "Q7_3"
_NO_LETTER_OR_DIGIT = re.compile(r"[\W_]")


class _ProfileMatch(NamedTuple):
    """Which column of the ratings belongs to each profile.

    Attributes
    ----------
    key_column : str or None
        The column of the profiles that said so, if any did.
    rating_columns : list of str
        The column of the ratings for each row of the profiles.
    """

    key_column: str | None
    rating_columns: list[str]


def read_wide_ratings(
    source: str,
    formula: str,
    *,
    reading: Options,
    select: Callable[[pd.DataFrame], pd.DataFrame],
    responses: Sequence[str],
    profiles_source: str,
    profiles_sheet: str | None,
    design_columns: Sequence[str | None],
    groups: str | None,
) -> tuple[pd.DataFrame, str | None]:
    """Return a row for each rating, and the name of the column of respondents, if there is one.

    `select` chooses among the file's rows, and `design_columns` say how they were sampled.
    """
    left_side, _, right_side = formula.partition("~")
    attributes = names_in(right_side)
    traits = {*attributes, *design_columns, groups}
    with own_warning_of_words() as settled_columns:
        ratings, profiles, reading = _read_both(
            source,
            reading,
            profiles_source=profiles_source,
            profiles_sheet=profiles_sheet,
            attributes=attributes,
        )
        ratings = select(ratings)

        if responses:
            key_column, rating_columns = _match_as_stated(len(profiles), ratings, responses)
        else:
            key_column, rating_columns = _match_profiles(profiles, ratings, attributes, traits)
        _warn_of_numbered_ratings_without_profile(ratings.columns, rating_columns)
        ratings, converted_columns = with_ratings_of_one_type(
            ratings, rating_columns, source=source, reading=reading
        )
        settled_columns.update(converted_columns)
        settled_columns.update(set(ratings) - traits - set(rating_columns))

    if key_column:
        profiles = profiles.drop(columns=key_column)
    profiles = profiles.set_axis(pd.Index(rating_columns, name="profile"))

    # The formula may also name traits of the respondents, which stand among their ratings.
    needed_columns = {*rating_columns, *traits} - set(profiles.columns)
    ratings = ratings[[name for name in ratings if name in needed_columns]]
    stacked = cm.stack_profiles(
        ratings, profiles, respondent=groups, response=response_name(left_side)
    )

    if groups is None and len(ratings) > 1:
        groups = "respondent"
    # Stacking adds these two columns, which a "." in the formula would take as attributes.
    unused_columns = {"profile", "respondent"} - {*attributes, groups}
    return stacked.drop(columns=list(unused_columns), errors="ignore"), groups


def response_name(left_side: str) -> str:
    """Return the name that the stacked ratings must have for the formula to find them."""
    if _CALL_OR_QUOTED_NAME.search(left_side):
        return names_in(left_side)[0]
    return left_side.strip()


def _warn_of_numbered_ratings_without_profile(
    names: pd.Index, rating_columns: Sequence[str]
) -> None:
    """Warn of columns that are numbered like the ratings, such as card9 after card1 to card8."""
    left_out: list[str] = []
    for run in numbered_columns(names):
        if rating_columns[0] in run:
            left_out.extend(name for name in run if name not in rating_columns)
    warn_of_ratings_without_profile(left_out)


# ---- Finding and reading the two tables


def _read_both(
    source: str,
    reading: Options,
    *,
    profiles_source: str,
    profiles_sheet: str | None,
    attributes: Collection[str],
) -> tuple[pd.DataFrame, pd.DataFrame, Options]:
    """Return the ratings, the profiles, and the options with which the ratings were read.

    ``--profiles`` may name a sheet in place of a file.
    """
    names_a_file = os.path.exists(profiles_source) or Path(profiles_source).suffix
    if not names_a_file and file_format(Path(source)) == "Excel":
        profiles_sheet = profiles_source
        profiles_source = source

    if os.path.exists(profiles_source) and os.path.samefile(profiles_source, source):
        ratings_sheet, profiles_sheet = _choose_sheets(
            Path(source),
            attributes,
            ratings_sheet=reading.get("sheet"),
            profiles_sheet=profiles_sheet,
        )
        reading = reading | {"sheet": ratings_sheet}

    ratings = cm.read_table(source, **reading)
    profiles = read_profiles(profiles_source, profiles_sheet, reading)
    return ratings, profiles, reading


def read_profiles(path: str, sheet: str | None, reading: Options) -> pd.DataFrame:
    """Read the profiles on their own terms, or else with the options given for the ratings."""
    with suppress(ValueError):
        return cm.read_table(path, sheet=sheet)

    shared_options = {name: reading[name] for name in _OPTIONS_FOR_BOTH_FILES if name in reading}
    try:
        return cm.read_table(path, sheet=sheet, **shared_options)
    except ValueError as error:
        raise ValueError(f"In the profiles, {path}: " + error_text(error)) from None


def _choose_sheets(
    file: Path,
    attributes: Collection[str],
    *,
    ratings_sheet: str | None,
    profiles_sheet: str | None,
) -> tuple[str, str]:
    """Return the sheet of the ratings and that of the profiles, guessing any that is not given."""
    if file_format(file) != "Excel":
        raise ValueError(
            f"--profiles names the file of ratings, {file.name}. Name the file that describes the "
            "products, with a row for each product and a column for each attribute."
        )
    if ratings_sheet is not None and profiles_sheet is not None:
        return ratings_sheet, profiles_sheet

    unclaimed_sheets = _columns_by_sheet(file)
    if ratings_sheet is not None:
        unclaimed_sheets.pop(ratings_sheet, None)
    if profiles_sheet is None:
        profiles_sheet = _sheet_with_most_attributes(unclaimed_sheets, attributes)
    if profiles_sheet is not None:
        unclaimed_sheets.pop(profiles_sheet, None)
    if ratings_sheet is None:
        ratings_sheet = _only_wide_sheet(unclaimed_sheets)

    if ratings_sheet is None or profiles_sheet is None:
        raise ValueError(
            f"{file.name} has the sheets {listing(sheet_names(file))}. Name that of the ratings "
            "with --sheet, and that of the profiles with --profiles-sheet."
        )
    return ratings_sheet, profiles_sheet


def _columns_by_sheet(file: Path) -> dict[str, list[str]]:
    """Return the columns of each sheet that holds a table, and is not empty or only notes."""
    columns = {}
    for sheet in sheet_names(file):
        # The two sheets that are chosen will be read again, and give their warnings then.
        with warnings.catch_warnings(action="ignore"), suppress(ValueError):
            columns[sheet] = list(cm.read_table(file, sheet=sheet))
    return columns


def _sheet_with_most_attributes(
    columns_by_sheet: dict[str, list[str]], attributes: Collection[str]
) -> str | None:
    """Return the sheet that has the most attributes, unless none has any or there is a tie."""
    n_attributes = {}
    for sheet, columns in columns_by_sheet.items():
        n_attributes[sheet] = len(set(columns) & set(attributes))
    most = max(n_attributes.values(), default=0)
    best_sheets = [sheet for sheet, count in n_attributes.items() if count == most]
    if most > 0 and len(best_sheets) == 1:
        return best_sheets[0]
    return None


def _only_wide_sheet(columns_by_sheet: dict[str, list[str]]) -> str | None:
    wide_sheets = []
    for sheet, columns in columns_by_sheet.items():
        if len(columns) >= _FEWEST_COLUMNS_OF_RATINGS:
            wide_sheets.append(sheet)
    return wide_sheets[0] if len(wide_sheets) == 1 else None


# ---- Matching the profiles to the columns of ratings


def _match_as_stated(
    n_profiles: int, ratings: pd.DataFrame, responses: Sequence[str]
) -> _ProfileMatch:
    """Take the columns that ``--responses`` names, in the order of the profiles."""
    names = [str(find_column(name, list(ratings))) for name in split_names(responses, ratings)]
    if len(names) != n_profiles or len(set(names)) < n_profiles:
        raise ValueError(
            f"--responses names {len(set(names))} different columns. Name one for each of the "
            f"{n_profiles} profiles, in their order."
        )
    return _ProfileMatch(None, names)


def _match_profiles(
    profiles: pd.DataFrame,
    ratings: pd.DataFrame,
    attributes: Collection[str],
    traits: Collection[str | None],
) -> _ProfileMatch:
    """Match each profile to a column of the ratings, by the surest evidence that there is.

    The user has named the `traits` for another purpose, so no guess takes them for ratings.
    """
    names = list(ratings.columns)
    match = _match_by_name(profiles, names)
    if match is None:
        match = _match_by_mark(profiles, names, attributes)
    if match is not None:
        return match

    answers = ratings[[name for name in names if name not in traits]]
    rating_columns = (
        columns_by_levels(profiles, answers, attributes)
        or _numbered_in_order(len(profiles), answers)
        or columns_in_a_run(len(profiles), answers)
    )
    return _ProfileMatch(None, rating_columns)


def _match_by_name(profiles: pd.DataFrame, names: list[str]) -> _ProfileMatch | None:
    """Match by a column of the profiles that holds the names, such as "Card 1" for card_1."""
    names_by_spelling = {_plain_spelling(name): name for name in names}
    unrated_profiles: list[str] = []
    for column, values in profiles.items():
        if not values.is_unique:
            continue
        absent = [str(value) for value in values if _plain_spelling(value) not in names_by_spelling]
        if not absent:
            rating_columns = [names_by_spelling[_plain_spelling(value)] for value in values]
            return _ProfileMatch(column, rating_columns)
        if len(absent) < len(values) / 2:  # most are there, so this column was meant to name them
            unrated_profiles = absent

    if unrated_profiles:
        raise ValueError(
            f"The ratings have no column for the profile {listing(unrated_profiles)}. Check that "
            "both tables spell it alike. If nobody rated it, delete its row from the profiles."
        )
    return None


def _plain_spelling(name: object) -> str:
    return _NO_LETTER_OR_DIGIT.sub("", str(name)).casefold()


def _match_by_mark(
    profiles: pd.DataFrame, names: list[str], attributes: Collection[str]
) -> _ProfileMatch | None:
    """Match by a column whose marks are part of the names: 3 for Q7_3, or A for Card A."""
    matches = {}
    runs = numbered_columns(names)
    for column in profiles.columns.difference(list(attributes), sort=False):
        marks = profiles[column]
        ways = _ways_by_number(marks, runs) | _ways_by_ending(marks, names)
        one_to_one_ways = [way for way in ways if len(set(way)) == len(marks)]
        if len(one_to_one_ways) == 1:
            matches[column] = one_to_one_ways[0]
    if not matches:
        return None

    if len(matches) > 1:
        matches.pop("label", None)  # the row numbers that R and pandas write
    if len(set(matches.values())) > 1:
        raise ValueError(
            f"Each of {listing(matches)} could number the profiles, and they disagree on which "
            "ratings belong to which. Delete all but one of those columns from the profiles."
        )

    column, rating_columns = next(iter(matches.items()))
    example = f"{show(profiles[column].iloc[0])} is {show(rating_columns[0])}"
    warn(
        "profiles-matched-by-mark",
        f"Matched the profiles to the ratings by {show(column)}: {example}.",
        place=[column],
    )
    return _ProfileMatch(column, list(rating_columns))


def _ways_by_number(marks: pd.Series, runs: list[dict[str, int]]) -> set[tuple[str, ...]]:
    """Return the marks' names in each run of numbered columns that has all of their numbers."""
    numbers = []
    for mark in marks:
        numbers_in_mark = re.findall(r"\d+", str(mark))
        if numbers_in_mark:
            numbers.append(int(numbers_in_mark[-1]))

    ways = set()
    for run in runs:
        names_by_number = {number: name for name, number in run.items()}
        if set(numbers) <= set(names_by_number):
            ways.add(tuple(names_by_number[number] for number in numbers))
    return ways


def _ways_by_ending(marks: pd.Series, names: list[str]) -> set[tuple[str, ...]]:
    """Return the marks' names for each stem, such as "Card ", that every mark completes."""
    stems = {_LAST_WORD.sub("", name) for name in names} - {""}
    ways = set()
    for stem in stems:
        way = tuple(f"{stem}{mark}" for mark in marks)
        if set(way) <= set(names):
            ways.add(way)
    return ways


def _numbered_in_order(n_profiles: int, answers: pd.DataFrame) -> list[str] | None:
    """Return the one run of numbered columns that is as long as the table of profiles, if any."""
    runs = [run for run in numbered_columns(answers.columns) if len(run) == n_profiles]
    if len(runs) != 1:
        return None
    numbers_by_name = runs[0]
    if len(on_one_scale(answers[list(numbers_by_name)])) < n_profiles:  # Q1 may ask for the age
        return None

    rating_columns = sorted(numbers_by_name, key=lambda name: numbers_by_name[name])
    warn(
        "profiles-matched-in-order",
        "No column names the profiles, so they were taken in order as "
        f"{listing(rating_columns, most=3)}.",
        mend="Check that the rows of the profiles are in that order.",
        place=rating_columns,
    )
    return rating_columns
