"""From positions to the table that the user gets, with its names and attributes."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import get_column
from ..labels import mark_stacked
from ..limits import MOST_NUMBERS, check_size
from ..phrasing import Wording, listing, show
from .offers import RawOffers, Request
from .picks import NOTHING

NONE_LABEL = "(none)"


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
        table = pd.concat([self.table, others.iloc[self.row].reset_index(drop=True)], axis=1)
        return mark_stacked(table, self.table.columns)


def labelled(
    answers: pd.DataFrame, offers: RawOffers, rows: pd.DataFrame, request: Request
) -> tuple[Stacked, list[str]]:
    """Name the rows and give them their attributes. Return any remarks on the new columns too."""
    place_in_task = rows["alternative"].replace(NOTHING, len(offers.labels))
    order = np.lexsort((place_in_task, rows["task"], rows["row"]))
    rows = rows.iloc[order].reset_index(drop=True)
    row = rows["row"].to_numpy()

    keys = _respondents_and_tasks(answers, offers, request.respondent)
    respondent = next((name for name in keys if name != "task"), None)
    names = keys.iloc[row].reset_index(drop=True)
    if not offers.has_row_for_each_task:
        names["task"] = rows["task"] + 1
    label_of = dict(enumerate(offers.labels)) | {NOTHING: NONE_LABEL}
    names["alternative"] = rows["alternative"].map(label_of)

    # A "none" has the offer -1, which is no row, and so it gets blanks.
    attributes = offers.attributes.reset_index(drop=True).reindex(rows["offer"])
    parts = [names, attributes.reset_index(drop=True), _marks(offers, rows, request)]
    table = pd.concat(parts, axis=1)
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()]
        raise ValueError(f"Two columns would be called {listing(twice)}. Rename that attribute.")

    are_keys = [name for name in keys if name in answers and answers[name].equals(keys[name])]
    others = answers.drop(columns=[*offers.used_columns, *offers.responses, *are_keys])
    new_names = {name: f"{name}_" for name in others if name in table}
    remarks = []
    for name, new_name in new_names.items():
        remarks.append(
            f"The answers' own column {show(name)} is now {show(new_name)}, since the stacked "
            "table needs that name."
        )
    if "none" in rows:
        in_python = 'Every task has a row for choosing nothing, so fit with none="none".'
        remarks.append(
            Wording(in_python, "Every task is taken to offer the choice of nothing too.")
        )
    others = others.rename(columns=new_names)
    return Stacked(table, list(attributes), respondent, others, row), remarks


def _marks(offers: RawOffers, rows: pd.DataFrame, request: Request) -> pd.DataFrame:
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
    answers: pd.DataFrame, offers: RawOffers, respondent: Hashable | None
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
            f"The respondent {show(names[names.duplicated()].iloc[0])} has more than one row, but "
            "the answers need one row for each person. Remove any repeated row, or give different "
            "people different ids."
        )
    return keys
