"""Join what was shown to what was answered, in a row for each alternative."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array, Data
from ..formula import find_column, get_column
from ..limits import MOST_NUMBERS, check_size
from ..notices import warn
from ..phrasing import Wording, joined, listing, option, plural, show
from ..tables.frames import as_frame
from ..validation import as_list
from .by_design import offers_by_design
from .by_task import offers_by_task
from .fields import find_fields, offers_in_fields
from .offers import Offers, Request, name_of_row
from .picks import NOTHING, SKIPPED, Picks, read_picks

NONE_LABEL = "(none)"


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
    >>> import cormodels as cm
    >>> import pandas as pd
    >>> trips = pd.DataFrame({"car_cost": [4, 9], "bus_cost": [3, 2], "choice": ["car", "bus"]})
    >>> print(cm.stack_choices(trips))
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


class Stacked(NamedTuple):
    """A row for each alternative.

    Attributes
    ----------
    table : DataFrame
        The columns that stacking made.
    attributes : list
        Those of them that are attributes.
    respondent : label or None
        The one that names the respondents, if they are known.
    others : DataFrame
        The rest of the answers, with a row for each of theirs.
    row : ndarray of int
        For each alternative, its row of `others`.
    """

    table: pd.DataFrame
    attributes: list[Hashable]
    respondent: Hashable | None
    others: pd.DataFrame
    row: Array

    def with_columns(self, names: Iterable[Hashable]) -> pd.DataFrame:
        """Return the table, with those of the other columns that are named."""
        others = self.others.loc[:, self.others.columns.isin(list(names))]
        check_size(
            "The stacked choices would hold",
            len(self.row) * others.shape[1],
            "cells",
            most=MOST_NUMBERS,
            mend="Drop the columns of the answers that you do not need.",
        )
        return pd.concat([self.table, others.iloc[self.row].reset_index(drop=True)], axis=1)


def stack(answers: pd.DataFrame, design: pd.DataFrame | None, request: Request) -> Stacked:
    """Do the work of `stack_choices`, but leave the other columns unrepeated."""
    answers, request = _checked(answers, request)
    if design is not None:
        offers = offers_by_design(answers, design, request)
    elif request.fields is not None or find_fields(answers):
        offers = offers_in_fields(answers, request)
    else:
        offers = offers_by_task(answers, request)

    if offers.are_ratings:
        rows = _rated_rows(answers, offers)
    else:
        picks = read_picks(answers, offers, request)
        _check_picks_were_shown(answers, offers, picks)
        rows = _chosen_rows(offers, picks, has_none=request.none not in (None, False))
        offers = replace(offers, remarks=offers.remarks + picks.remarks + _on_skipped(picks))
    if rows.empty:
        raise ValueError(f"No task has an answer in {listing(offers.responses)}.")

    stacked, on_names = _labelled(answers, offers, rows, request)
    warn(
        "choices-stacked",
        joined(" ", [*offers.remarks, *on_names]),
        place=offers.responses,
    )
    return stacked


def _checked(answers: pd.DataFrame, request: Request) -> tuple[pd.DataFrame, Request]:
    """Find the columns that the user names, each of which must be there once."""
    if answers.empty:
        raise ValueError("The answers have no rows.")
    repeated = answers.columns[answers.columns.duplicated()]
    if len(repeated):
        raise ValueError(f"Several columns are called {listing(repeated)}. Rename all but one.")
    if request.respondent in answers.index.names and request.respondent not in (None, *answers):
        answers = answers.reset_index(request.respondent)

    def found(name: Hashable | None) -> Hashable | None:
        return None if name is None else find_column(name, list(answers))

    responses = [found(name) for name in request.responses]
    if len(set(responses)) < len(responses):
        raise ValueError(option("responses") + " names a column twice. Name each task's own.")
    return answers, request._replace(
        responses=responses, respondent=found(request.respondent), version=found(request.version)
    )


# ---- The answers. A table of rows has each one's row, task, alternative, offer and answer.


def _rows_of(offers: Offers) -> pd.DataFrame:
    places = {"row": offers.row, "task": offers.task, "alternative": offers.alternative}
    return pd.DataFrame(places | {"offer": np.arange(len(offers.row))})


def _rated_rows(answers: pd.DataFrame, offers: Offers) -> pd.DataFrame:
    # The columns are joined by pandas, since an array would lose a categorical or nullable dtype.
    ratings = pd.concat([answers[name] for name in offers.responses], ignore_index=True)
    column = offers.task * len(offers.labels) + offers.alternative
    return _rows_of(offers).assign(answer=ratings.array.take(column * len(answers) + offers.row))


def _check_picks_were_shown(answers: pd.DataFrame, offers: Offers, picks: Picks) -> None:
    was_shown = picks.codes < 0
    is_chosen = picks.codes[offers.row, offers.task] == offers.alternative
    was_shown[offers.row[is_chosen], offers.task[is_chosen]] = True
    if was_shown.all():
        return
    row, task = np.argwhere(~was_shown)[0]
    label = offers.labels[picks.codes[row, task]]
    raise ValueError(
        f"In {name_of_row(answers, row)}, {show(offers.responses[task])} names the alternative "
        f"{show(label)}, which that task did not offer. That is so in "
        f"{plural(int((~was_shown).sum()), 'task')}. If the answers are coded otherwise, say how "
        "with " + option("alternatives") + ". Otherwise correct them, or make them missing."
    )


def _chosen_rows(offers: Offers, picks: Picks, *, has_none: bool) -> pd.DataFrame:
    """Mark the chosen rows, add any for "none", and leave out the tasks without an answer."""
    rows = _rows_of(offers)
    none_label = picks.none_label
    if none_label is None and (has_none or (picks.codes == NOTHING).any()):
        none_label = NOTHING
        tasks = rows.drop_duplicates(["row", "task"])
        rows = pd.concat([rows, tasks.assign(alternative=NOTHING, offer=-1)], ignore_index=True)

    pick = picks.codes[rows["row"], rows["task"]]
    rows["answer"] = (pick == rows["alternative"]).astype(int)
    if none_label is not None:
        rows["none"] = rows["alternative"] == none_label
    return rows[pick != SKIPPED]


def _on_skipped(picks: Picks) -> list[str]:
    n_skipped = int((picks.codes == SKIPPED).sum())
    return [f"Left out {plural(n_skipped, 'task')} without an answer."] if n_skipped else []


# ---- The table


def _labelled(
    answers: pd.DataFrame, offers: Offers, rows: pd.DataFrame, request: Request
) -> tuple[Stacked, list[str]]:
    """Name the rows and give them their attributes. Return any remarks on the new columns too."""
    place_in_task = rows["alternative"].replace(NOTHING, len(offers.labels))
    rows = rows.iloc[np.lexsort((place_in_task, rows["task"], rows["row"]))].reset_index(drop=True)
    row = rows["row"].to_numpy()

    keys = _respondents_and_tasks(answers, offers, request.respondent)
    respondent = next((name for name in keys if name != "task"), None)
    table = keys.iloc[row].reset_index(drop=True)
    if not offers.has_row_for_each_task:
        table["task"] = rows["task"] + 1
    label_of = dict(enumerate(offers.labels)) | {NOTHING: NONE_LABEL}
    table["alternative"] = rows["alternative"].map(label_of)

    attributes = offers.attributes.reset_index(drop=True).reindex(rows["offer"])  # blank for "none"
    table = pd.concat(
        [table, attributes.reset_index(drop=True), _marks(offers, rows, request)], axis=1
    )
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()]
        raise ValueError(f"Two columns would be called {listing(twice)}. Rename that attribute.")

    others = answers.drop(columns=[*offers.used_columns, *offers.responses])
    others = others.drop(
        columns=[name for name in keys if name in others and others[name].equals(keys[name])]
    )
    clashing = [name for name in others if name in table]
    others = others.rename(columns={name: f"{name}_" for name in clashing})
    remarks = [f"The answers' own column {show(name)} is now '{name}_'." for name in clashing]
    if "none" in rows:
        remarks.append(
            Wording("To fit, mark the rows for nothing with none='none'.", "Each task offers that.")
        )
    return Stacked(table, list(attributes), respondent, others, row), remarks


def _marks(offers: Offers, rows: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Return the answers, and the marks of any "none" and of any fixed tasks."""
    response = request.response or ("rating" if offers.are_ratings else "chosen")
    marks = [rows["answer"].rename(response)]
    if "none" in rows:
        marks.append(rows["none"])
    if offers.n_fixed_tasks:
        first_fixed = len(offers.responses) - offers.n_fixed_tasks
        marks.append((rows["task"] >= first_fixed).rename("fixed"))
    return pd.concat(marks, axis=1)


def _respondents_and_tasks(
    answers: pd.DataFrame, offers: Offers, respondent: Hashable | None
) -> pd.DataFrame:
    """Return each row's respondent, if that is known, and its task, if the row is one task."""
    keys = pd.DataFrame(index=answers.index)
    numbers = np.arange(1, len(answers) + 1)
    if respondent is not None:
        keys[respondent] = get_column(answers, respondent)
    if offers.has_row_for_each_task:
        keys["task"] = answers.get("task", numbers)
        if keys["task"].isna().any() or keys.duplicated().any():
            keys["task"] = numbers
        return keys

    if respondent is None:
        has_own = "respondent" in answers and answers["respondent"].is_unique
        return keys.assign(respondent=answers["respondent"] if has_own else numbers)
    names = keys[respondent].dropna()
    if not names.is_unique:
        raise ValueError(
            f"The respondent {show(names[names.duplicated()].iloc[0])} has more than one row. Give "
            "each one row, and a name of their own."
        )
    return keys
