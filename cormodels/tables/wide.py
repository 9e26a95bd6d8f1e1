"""Wide conjoint files, to the long form that the models take."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

from ..formula import find_column, get_column
from ..labels import mark_stacked
from ..limits import MOST_NUMBERS, check_size
from ..phrasing import listing, show
from .frames import as_frame

_SHORTEST_RUN = 3  # our judgement: a pair of names, such as address1 and address2, is common


def stack_profiles(
    answers: pd.DataFrame,
    profiles: pd.DataFrame,
    *,
    respondent: Hashable | None = None,
    profile: Hashable | None = None,
    response: str = "response",
) -> pd.DataFrame:
    """Turn a column of answers for each profile into a row for each answer.

    Survey software exports a row for each respondent, and the profiles are described in a file of
    their own. `conjoint` needs the two joined.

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

    Examples
    --------
    >>> import cormodels as cm
    >>> import pandas as pd
    >>> answers = pd.DataFrame({"card1": [7, 4], "card2": [3, 6]}, index=["Ann", "Bob"])
    >>> profiles = pd.DataFrame(
    ...     {"brand": ["Ajax", "Bolt"], "price": [10, 15]}, index=["card1", "card2"]
    ... )
    >>> print(cm.stack_profiles(answers, profiles, response="rating"))
      respondent profile brand  price  rating
    0        Ann   card1  Ajax     10       7
    1        Ann   card2  Bolt     15       3
    2        Bob   card1  Ajax     10       4
    3        Bob   card2  Bolt     15       6
    """
    answers = _with_names_first(as_frame(answers), respondent, noun="respondent")
    profiles = _with_names_first(as_frame(profiles), profile, noun="profile")
    answer_columns = _columns_of_profiles(profiles.iloc[:, 0], list(answers.columns))
    respondents = answers.drop(columns=answer_columns)

    names = pd.Index([*respondents.columns, *profiles.columns, response])
    if names.has_duplicates:
        raise ValueError(
            f"Two columns would be called {listing(names[names.duplicated()])}. Rename one of "
            "them, in the answers or in the profiles."
        )

    n_rows = len(respondents) * len(profiles)
    check_size(
        "The stacked answers would hold",
        n_rows * len(names),
        "cells",
        most=MOST_NUMBERS,
        mend="Drop the columns of the answers and of the profiles that you do not need.",
    )
    respondent_of_row, profile_of_row = np.divmod(np.arange(n_rows), len(profiles))
    # The columns are joined by pandas, since an array would lose a categorical or nullable dtype.
    columns = [get_column(answers, name) for name in answer_columns]
    profile_by_profile = pd.concat(columns, ignore_index=True)
    parts = [
        respondents.iloc[respondent_of_row],
        profiles.iloc[profile_of_row],
        profile_by_profile.iloc[profile_of_row * len(respondents) + respondent_of_row],
    ]
    stacked = pd.concat([part.reset_index(drop=True) for part in parts], axis=1)
    return mark_stacked(stacked.set_axis(names, axis=1), [*profiles.columns, response])


def _with_names_first(frame: pd.DataFrame, column: Hashable | None, *, noun: str) -> pd.DataFrame:
    """Return the frame with the names of its rows as the first column.

    `noun` is what a row is, and also the argument that gave `column`.
    """
    if column is None:
        column = frame.index.name or noun
    if column != noun or noun in frame.columns:
        names = get_column(frame, column)
    elif frame.index.nlevels == 1:
        names = pd.Series(frame.index, frame.index)
    else:
        raise ValueError(f"The index has several levels. Name the one for {noun}s with {noun}=.")

    repeated = names[names.duplicated()]
    if len(repeated):
        raise ValueError(
            f"The {noun} {show(repeated.iloc[0])} has more than one row. Give each {noun} one row "
            "and a name of its own."
        )
    other_columns = frame.drop(columns=column, errors="ignore")
    return pd.concat([names.rename(column), other_columns], axis=1)


def _columns_of_profiles(names: Iterable[Hashable], columns: list[Hashable]) -> list[Hashable]:
    try:
        return [find_column(name, columns) for name in names]
    except ValueError as error:
        raise ValueError(
            f"Each profile must be named as its column of answers (see profile=). {error}"
        ) from None


def numbered_columns(
    names: Iterable[Hashable], shortest: int = _SHORTEST_RUN
) -> list[dict[str, int]]:
    """Find the runs of names such as card1, card2 and card3, with the number of each."""
    runs: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for name in map(str, names):
        # Any number in a name may be the one that runs, as in Q3_1 and Q3_2.
        for number in re.finditer(r"\d+", name):
            before = name[: number.start()]
            after = name[number.end() :]
            runs[before, after][name] = int(number[0])
    return [run for run in runs.values() if len(run) >= shortest]
