"""The fields that the Conjoint Survey Design Tool embeds in a Qualtrics survey.

``F-2-3`` names the attribute in row 3 of the table of task 2, and ``F-2-1-3`` holds its level in
profile 1. The rows may be in another order for each respondent. The names are those that the tool's
manual gives (Strezhnev, Hainmueller, Hopkins and Yamamoto, 2014).
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..heuristics.picks import find_label, means_nothing, without_decimals
from ..phrasing import Wording, listing, option, plural, show
from .offers import RawOffers, Request, name_of_row

# R reads the hyphens as dots, and SPSS as dots or underscores.
_FIELD = re.compile(r"(?P<prefix>[A-Za-z]+)(?P<numbers>([-._ ]\d+){2,3})")
# Numbers that can be read in only one way: not 007, which is a code, nor 1.000.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.(\d{1,2}|\d{4,}))?")


class Fields(NamedTuple):
    """The columns of one experiment, by their numbers."""

    names: dict[tuple[int, ...], Hashable]  # by task and row
    levels: dict[tuple[int, ...], Hashable]  # by task, profile and row

    @property
    def tasks(self) -> list[int]:
        return sorted({task for task, _, _ in self.levels})

    @property
    def profiles(self) -> list[int]:
        return sorted({profile for _, profile, _ in self.levels})


def find_fields(columns: Iterable[Hashable]) -> dict[str, Fields]:
    """Return the fields of each experiment, by the letter that begins their names."""
    by_prefix: dict[str, Fields] = defaultdict(lambda: Fields({}, {}))
    for name in columns:
        field = _FIELD.fullmatch(str(name).strip())
        if field:
            numbers = tuple(map(int, re.findall(r"\d+", field["numbers"])))
            fields = by_prefix[field["prefix"]]
            (fields.names if len(numbers) == 2 else fields.levels)[numbers] = name
    return {prefix: fields for prefix, fields in by_prefix.items() if all(fields)}


def offers_in_fields(answers: pd.DataFrame, request: Request) -> RawOffers:
    """Read each respondent's profiles from their own fields."""
    prefix, fields = _only_experiment(find_fields(answers), request.fields)
    are_ratings = _are_ratings(answers, fields, request)
    cells = _cells(answers, fields)
    _check_attributes_differ(cells, answers)
    table = cells.pivot(index=["row", "task", "profile"], columns="attribute", values="level")
    attributes = pd.DataFrame({name: _typed(table[name]) for name in cells["attribute"].unique()})

    remark = (
        f"The fields {prefix}-1-1 and so on hold {plural(len(fields.tasks), 'task')} of "
        f"{plural(len(fields.profiles), 'profile')}, with the attributes {listing(attributes)}. "
    )
    if are_ratings:
        first_task = listing(request.responses[: len(fields.profiles)])
        remark += f"The answers are ratings, task by task: those of task 1 are {first_task}."
    else:
        remark += f"The choices are in {listing(request.responses)}, in the order of the tasks."
    row, task, profile = (table.index.get_level_values(k).to_numpy() for k in range(3))
    return RawOffers(
        row=row,
        task=task,
        alternative=profile,
        attributes=attributes,
        labels=list(fields.profiles),
        responses=list(request.responses),
        used_columns={*fields.names.values(), *fields.levels.values()},
        remarks=[remark],
        are_ratings=are_ratings,
    )


def _only_experiment(by_prefix: dict[str, Fields], prefix: str | None) -> tuple[str, Fields]:
    if prefix is None and len(by_prefix) == 1:
        (prefix,) = by_prefix
    if prefix is None or prefix not in by_prefix:
        found = f"fields that begin with {listing(by_prefix)}" if by_prefix else "no such fields"
        raise ValueError(
            f"The answers have {found}. Name the letter of one experiment, such as the F of F-1-1, "
            "with " + option("fields") + "."
        )
    return prefix, by_prefix[prefix]


def _are_ratings(answers: pd.DataFrame, fields: Fields, request: Request) -> bool:
    """Tell ratings from choices by their number, or refuse a number that suits neither."""
    n_tasks = len(fields.tasks)
    n_profiles = n_tasks * len(fields.profiles)
    if len(request.responses) in (n_tasks, n_profiles):
        return len(request.responses) == n_profiles

    message = (
        f"The fields describe {plural(n_tasks, 'task')}. With "
        + option("responses")
        + f", name the {n_tasks} columns of their choices, or the {n_profiles} of their profiles' "
        "ratings, task by task."
    )
    if request.responses:
        message += f" It names {len(request.responses)}."
    likely = [name for name in answers if _could_be_picks(answers[name], fields.profiles)]
    if len(likely) == n_tasks:
        example = Wording(f"responses={likely!r}", "--responses " + ",".join(map(str, likely)))
        message += " They may be " + example + "."
    raise ValueError(message)


def _could_be_picks(column: pd.Series, profiles: list[int]) -> bool:
    picks = [pick for pick in column.dropna().unique().tolist() if not means_nothing(pick)]
    is_named = (find_label(pick, profiles) is not None for pick in picks)
    return 1 < len(picks) <= len(profiles) and all(is_named)


def _cells(answers: pd.DataFrame, fields: Fields) -> pd.DataFrame:
    """Return a row for each level that was shown. Its task and profile count from 0."""
    parts = []
    for (task, profile, place), level_column in sorted(fields.levels.items()):
        if (task, place) not in fields.names:
            raise ValueError(
                f"No field names the attribute whose level is in {show(level_column)}. Export the "
                "survey with all its embedded data."
            )
        part = {
            "row": np.arange(len(answers)),
            "task": fields.tasks.index(task),
            "profile": fields.profiles.index(profile),
            "attribute": _as_text(answers[fields.names[task, place]]),
            "level": _as_text(answers[level_column]),
        }
        parts.append(pd.DataFrame(part))
    cells = pd.concat(parts).dropna(subset=["attribute"])
    if cells["level"].isna().all():
        raise ValueError(
            "The fields are empty, so the survey did not record what it showed. Check that it was "
            "exported with its embedded data."
        )
    return cells


def _as_text(column: pd.Series) -> np.ndarray:
    """Write a field as text. Its type is an accident of which attributes fell in its row."""
    codes, values = pd.factorize(column)
    texts = [str(without_decimals(value)).strip() or None for value in values.tolist()]
    return np.array([*texts, None], dtype=object)[codes]


def _check_attributes_differ(cells: pd.DataFrame, answers: pd.DataFrame) -> None:
    repeated = cells[cells.duplicated(["row", "task", "profile", "attribute"])]
    if len(repeated):
        first = repeated.iloc[0]
        raise ValueError(
            f"In {name_of_row(answers, first['row'])}, task {first['task'] + 1} has the attribute "
            f"{show(first['attribute'])} twice. Correct its fields, or leave the row out."
        )


def _typed(levels: pd.Series) -> pd.Series:
    """Make an attribute numbers, if all its levels are."""
    if all(map(_PLAIN_NUMBER.fullmatch, levels.dropna().unique())):
        return pd.to_numeric(levels)
    return levels
