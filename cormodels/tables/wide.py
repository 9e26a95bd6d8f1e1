"""Wide conjoint files, to the long form that the models take."""

import re
from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

from ..formula import find_column, get_column
from ..phrasing import listing, show
from .source import as_frame


def stack_profiles(
    answers: pd.DataFrame,
    profiles: pd.DataFrame,
    *,
    respondent: Hashable | None = None,
    profile: Hashable | None = None,
    response: str = "response",
) -> pd.DataFrame:
    """Turn a column of answers for each profile into a row for each answer.

    Parameters
    ----------
    answers : DataFrame
        A row for each respondent, and a column for each profile. Other columns, such as weights
        or age, are repeated on each of the respondent's rows.
    profiles : DataFrame
        A row for each profile, named as its column in `answers`, and a column for each attribute.
    respondent : str, optional
        The column of `answers` that names the respondents. By default its index does, and becomes
        the column ``"respondent"`` unless it has a name.
    profile : str, optional
        The column of `profiles` that names the profiles. By default its index does, and becomes
        the column ``"profile"`` unless it has a name.
    response : str
        The name of the new column of answers.

    Returns
    -------
    DataFrame
        A row for each respondent and profile. A skipped profile has a missing response.
    """
    answers = _with_names(as_frame(answers), respondent, "respondent")
    profiles = _with_names(as_frame(profiles), profile, "profile")
    try:
        rated = [find_column(name, list(answers.columns)) for name in profiles.iloc[:, 0]]
    except ValueError as error:
        raise ValueError(
            f"Each profile must be named as its column of answers (see profile=). {error}"
        ) from None
    people = answers.drop(columns=rated)
    names = pd.Index([*people.columns, *profiles.columns, response])
    if names.has_duplicates:
        raise ValueError(
            f"Two columns would be called {listing(names[names.duplicated()])}. Rename one."
        )
    person, shown = np.divmod(np.arange(len(answers) * len(profiles)), len(profiles))
    by_profile = pd.concat([get_column(answers, name) for name in rated], ignore_index=True)
    answer = by_profile.iloc[shown * len(answers) + person]
    parts = [people.iloc[person], profiles.iloc[shown], answer]
    long = pd.concat([part.reset_index(drop=True) for part in parts], axis=1)
    return long.set_axis(names, axis=1)


def _with_names(frame: pd.DataFrame, column: Hashable | None, noun: str) -> pd.DataFrame:
    """Return the frame with the names of its rows as the first column."""
    if column is None:
        column = frame.index.name or noun
    if column == noun and noun not in frame.columns:
        if frame.index.nlevels > 1:
            raise ValueError(
                f"The index has several levels. Name the one for {noun}s with {noun}=."
            )
        names = pd.Series(frame.index, frame.index)
    else:
        names = get_column(frame, column)
    if names.duplicated().any():
        raise ValueError(
            f"The {noun} {show(names[names.duplicated()].iloc[0])} has more than one row. Give "
            f"each {noun} one row and a name of its own."
        )
    rest = frame.drop(columns=column, errors="ignore")
    return pd.concat([names.rename(column), rest], axis=1)


def numbered_columns(names: Iterable[Hashable]) -> list[dict[str, int]]:
    """Find the runs of names such as card1, card2 and card3, with the number of each."""
    runs: dict[tuple[str, str], dict[str, int]] = {}
    for name in map(str, names):
        for match in re.finditer(r"\d+", name):
            runs.setdefault((name[: match.start()], name[match.end() :]), {})[name] = int(match[0])
    return [run for run in runs.values() if len(run) > 2]
