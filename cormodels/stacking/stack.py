"""Join what was shown to what was answered, in a row for each alternative."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from ..aliases import Data
from ..formula import find_column
from ..notices import warn
from ..phrasing import joined, listing, option
from ..tables.frames import as_frame
from ..validation import as_list
from .by_design import offers_by_design
from .by_task import offers_by_task
from .fields import find_fields, offers_in_fields
from .marked import with_marks_as_picks
from .offers import Request
from .picks import read_picks
from .rows import (
    check_picks_were_shown,
    chosen_rows,
    on_possible_availability,
    on_skipped,
    rated_rows,
)
from .table import Stacked, labelled


def stack_choices(
    answers: Data,
    design: Data | None = None,
    *,
    responses: Hashable | Iterable[Hashable] | None = None,
    respondent: Hashable | None = None,
    alternatives: Sequence[Any] | Mapping[Any, Any] | None = None,
    none: Any = None,
    version: Hashable | None = None,
    fields: str | None = None,
    response: str | None = None,
) -> pd.DataFrame:
    """Turn a raw export of choices into a row for each alternative, as `choice` takes them.

    The layout is recognised, and a warning says what was matched. It is one of these:

    - a row for each task, with columns such as ``price1``, ``price.A`` or ``car_cost``, and perhaps
      ``av_car`` for what was on offer, as mlogit and Apollo keep it;
    - a row for each respondent, with the fields ``F-1-1`` and ``F-1-1-1`` that the Conjoint Survey
      Design Tool adds to a Qualtrics survey;
    - a row for each respondent, beside a `design`, as Sawtooth writes them.

    Parameters
    ----------
    answers : DataFrame
        The export.
    design : DataFrame, optional
        A row for each version, task and concept, and a column for each attribute.
    responses : str or list of str, optional
        The column of each task's choice, in the order of the tasks. Qualtrics' fields need them,
        and also take a column for each profile's rating, task by task. Otherwise they are sought.
        With a row for each task, several are the columns that mark each alternative as chosen.
    respondent : str, optional
        The column that names the respondents. If each has one row, the default is to number them
        in a new column, ``"respondent"``.
    alternatives : list or dict, optional
        The alternatives that the answers 1, 2, ... stand for, as in ``["car", "bus"]``; or what
        each answer stands for, as in ``{"Left": 1, "Right": 2}``. By default an answer is matched
        by its spelling, or by its number or letter, as in "Option B".
    none : optional
        The answer that means choosing nothing, or True if a blank does. By default words such as
        "Neither" do, and beside a `design` the number after the last concept. False says that no
        answer does.
    version : str, optional
        The column that holds each respondent's version of the `design`; by default it is sought.
    fields : str, optional
        The letter that begins the fields' names, if the survey holds several experiments.
    response : str, optional
        The name of the new column of answers: by default ``"chosen"``, or ``"rating"``.

    Returns
    -------
    DataFrame
        The columns ``task`` and ``alternative``, the attributes, and ``chosen``, which is 1 or 0.
        If nothing could be chosen, each task has a row for that, which the column ``none`` marks.
        The other columns of `answers` are repeated. Tasks without an answer, and alternatives that
        were not on offer, are left out.

    Raises
    ------
    ValueError
        If an answer names no alternative, or a version is not in the design. It names the row.

    See Also
    --------
    stack_profiles : The same for ratings of profiles that were the same for everyone.

    Examples
    --------
    >>> import warnings
    >>> import cormodels as cm
    >>> import pandas as pd
    >>> trips = pd.DataFrame({"car_cost": [4, 9], "bus_cost": [3, 2], "choice": ["car", "bus"]})
    >>> with warnings.catch_warnings(record=True, action="always") as said:
    ...     stacked = cm.stack_choices(trips)
    >>> print(said[0].message)
    Each row is a task, whose choice is in 'choice'. The alternatives are 'car', 'bus', and the
    attributes 'cost'.
    >>> print(stacked)
       task alternative  cost  chosen
    0     1         car     4       1
    1     1         bus     3       0
    2     2         car     9       0
    3     2         bus     2       1
    """
    request = Request(
        responses=() if responses is None else as_list(responses),
        respondent=respondent,
        alternatives=alternatives,
        none=none,
        version=version,
        fields=fields,
        response=response,
    )
    stacked = stack(as_frame(answers), None if design is None else as_frame(design), request)
    return stacked.with_columns(stacked.others.columns)


def stack(answers: pd.DataFrame, design: pd.DataFrame | None, request: Request) -> Stacked:
    """Do the work of `stack_choices`, but leave the other columns unrepeated."""
    answers, request = _checked(answers, request)
    if design is not None:
        offers = offers_by_design(answers, design, request)
    elif request.fields is not None or find_fields(answers):
        offers = offers_in_fields(answers, request)
    else:
        answers, request, on_marks = with_marks_as_picks(answers, request)
        offers = offers_by_task(answers, request)
        offers = replace(offers, remarks=offers.remarks + on_marks)

    if offers.are_ratings:
        rows = rated_rows(answers, offers)
    else:
        picks = read_picks(answers, offers, request)
        check_picks_were_shown(answers, offers, picks)
        rows = chosen_rows(offers, picks, has_none=request.none not in (None, False))
        on_answers = picks.remarks + on_skipped(picks) + on_possible_availability(offers, picks)
        offers = replace(offers, remarks=offers.remarks + on_answers)
    if rows.empty:
        raise ValueError(
            f"No task has an answer in {listing(offers.responses)}. Name the columns that hold the "
            "choices with " + option("responses") + "."
        )

    stacked, on_names = labelled(answers, offers, rows, request)
    warn(
        "choices-stacked",
        joined(" ", [*offers.remarks, *on_names]),
        place=offers.responses,
    )
    return stacked


def _checked(answers: pd.DataFrame, request: Request) -> tuple[pd.DataFrame, Request]:
    """Find the columns that the user names, each of which must be there once."""
    if answers.empty:
        raise ValueError(
            "The answers have no rows. Check that the file is not empty, and that no filter "
            "removed them all."
        )
    repeated = answers.columns[answers.columns.duplicated()]
    if len(repeated):
        raise ValueError(f"Several columns are called {listing(repeated)}. Rename all but one.")
    if request.respondent in answers.index.names and request.respondent not in (None, *answers):
        answers = answers.reset_index(request.respondent)

    def found(name: Hashable | None) -> Hashable | None:
        return None if name is None else find_column(name, list(answers))

    responses = [found(name) for name in request.responses]
    if len(set(responses)) < len(responses):
        raise ValueError(
            option("responses") + " names a column twice. Name a different column for each task."
        )
    return answers, request._replace(
        responses=responses, respondent=found(request.respondent), version=found(request.version)
    )
