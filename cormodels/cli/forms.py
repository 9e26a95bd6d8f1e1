"""Find the profiles' ratings in a form's export, whose headings are its questions."""

from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from ..heuristics.rating_columns import (
    describe_profiles,
    holds_numbers,
    match_by_levels,
    neighbouring_runs,
    on_one_scale,
    worded_alike,
)
from ..labels import QUESTIONS
from ..notices import warn
from ..phrasing import listing, show
from ..tables.wide import numbered_columns

_NAME_THE_COLUMNS = (
    "Add a column to the profiles that holds the heading of each one's ratings, or list those "
    "headings in order with --responses."
)


def columns_by_levels(
    profiles: pd.DataFrame, answers: pd.DataFrame, attributes: Collection[str]
) -> list[str] | None:
    """Return the column whose heading names each profile's levels, or None if headings do not."""
    levels = _attribute_columns(profiles, attributes)
    if levels.empty:
        return None
    questions = answers.attrs.get(QUESTIONS, {})
    headings = {name: questions.get(name, name) for name in answers}
    for run in numbered_columns(headings.values(), shortest=len(profiles)):
        # Headings such as Q2_1 and Q2_2 only count the profiles, though levels may be 1 and 2.
        headings = {name: text for name, text in headings.items() if text not in run}

    # A question such as "Why?" may repeat a profile's levels, so numbers are tried first.
    over_numbers = {name: text for name, text in headings.items() if holds_numbers(answers[name])}
    matches = match_by_levels(levels, over_numbers)
    if len(matches) < len(profiles):
        matches = max(matches, match_by_levels(levels, headings), key=len)
    if len(matches) < len(profiles):
        _check_agrees_with_order(levels, answers, matches)
        return None

    columns = [matches[row] for row in range(len(profiles))]
    warn(
        "profiles-matched-by-levels",
        "Matched the profiles to the ratings by the levels that the headings name: "
        f"{_describe(levels, 0)} is {show(columns[0])}.",
        place=columns,
    )
    warn_of_ratings_without_profile(
        [name for name in describe_profiles(levels, over_numbers) if name not in columns]
    )
    return columns


def _attribute_columns(profiles: pd.DataFrame, attributes: Collection[str]) -> pd.DataFrame:
    """Leave out the profiles' own numbers and names. A formula need not use every attribute."""
    names = [name for name in profiles if name in attributes or not profiles[name].is_unique]
    return profiles[names]


def _describe(levels: pd.DataFrame, row: int) -> str:
    return show(tuple(levels.astype(object).iloc[row]))


def _check_agrees_with_order(
    levels: pd.DataFrame, answers: pd.DataFrame, matches: Mapping[int, str]
) -> None:
    """Refuse headings that name some of the profiles, and show that they are not in order."""
    if len(matches) < max(2, len(levels) / 4):  # so few may have matched by chance
        return
    offsets = {answers.columns.get_loc(name) - row for row, name in matches.items()}
    if len(offsets) == 1:
        return
    unmatched = min(set(range(len(levels))) - set(matches))
    raise ValueError(
        f"The headings name the levels of {len(matches)} of the {len(levels)} profiles, but no one "
        f"heading names {_describe(levels, unmatched)}. Spell its levels as the form does, or "
        "leave it out. Or add a column to the profiles that holds the heading of each one."
    )


def warn_of_ratings_without_profile(names: Sequence[str]) -> None:
    """Warn of columns that seem to be ratings, and are left out."""
    if names:
        warn(
            "ratings-without-profile",
            f"Left out the ratings in {listing(names)}, for which there is no profile.",
            mend="To use them, add a row for each to the table of profiles.",
            place=names,
        )


def columns_in_a_run(n_profiles: int, answers: pd.DataFrame) -> list[str]:
    """Return the only run of neighbouring ratings that is as long as the table of profiles."""
    runs = neighbouring_runs(answers)
    fitting_runs = []
    for run in runs:
        ratings = on_one_scale(answers[run])
        if len(ratings) > n_profiles:
            ratings = _narrowed_by_wording(ratings, n_profiles)
        if len(ratings) >= n_profiles:
            fitting_runs.append((run, ratings))
    if len(fitting_runs) != 1 or len(fitting_runs[0][1]) != n_profiles:
        raise _no_single_run_error(n_profiles, answers, runs)

    run, columns = fitting_runs[0]
    cause = (
        f"The headings do not name each profile, so they were taken in order as the {n_profiles} "
        f"neighbouring columns of ratings, from {show(columns[0])} to {show(columns[-1])}."
    )
    passed_over = [name for name in run if name not in columns]
    if passed_over:
        cause += f" Passed over {listing(passed_over, most=3)}, as unlike them in scale or wording."
    warn(
        "profiles-matched-to-neighbours",
        cause,
        mend="If the form asked in another order, sort the profiles as its columns are.",
        place=columns,
    )
    return columns


def _narrowed_by_wording(names: list[str], n_profiles: int) -> list[str]:
    return worded_alike(names, n_profiles) or names


def _no_single_run_error(
    n_profiles: int, answers: pd.DataFrame, runs: Sequence[list[str]]
) -> ValueError:
    cause = "No column of the profiles names the columns of the ratings"
    ratings_by_run = sorted((on_one_scale(answers[run]) for run in runs), key=len, reverse=True)
    long_runs = [run for run in ratings_by_run if len(run) >= n_profiles] or ratings_by_run[:1]
    spans = [
        f"{len(run)} from {show(run[0])} to {show(run[-1])}"
        for run in long_runs[:2]
        if len(run) > 1
    ]
    if spans:
        cause += (
            f". There are {n_profiles} profiles, but the neighbouring columns that look like "
            f"ratings are {', and '.join(spans)}"
        )
    return ValueError(f"{cause}. {_NAME_THE_COLUMNS}")
