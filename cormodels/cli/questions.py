"""Making a survey's export ready for the mca command: splitting ticks, and choosing questions."""

import re
import shlex
from collections.abc import Collection, Mapping, Sequence

import pandas as pd

import cormodels as cm

from ..formula import as_written, names_in
from ..heuristics.multiple_responses import find_separator
from ..heuristics.platforms import count_test_responses, find_bookkeeping, has_tick_columns
from ..heuristics.roles import Role, other_role
from ..labels import QUESTIONS
from ..notices import warn
from ..phrasing import listing, option, plural, show

_SAMPLED_ROWS = 5000  # our judgement: enough to show a column's options, and quick in a large file
_MOST_LISTED = 50  # columns of one role, in a message
_DOT = re.compile(r"(?<![\w`)])\.(?![\w`])")  # that of "~ . - id", but not of "pd.qcut" or "0.5"


def with_choices_split(
    data: pd.DataFrame, formula: str | None, aside: str, keeps_gaps: bool
) -> pd.DataFrame:
    """Split the multiple-choice columns whose options may be used, unless one is named whole.

    `aside` holds the terms of the other options, such as the supplementary ones. Unless the user
    `keeps_gaps`, a blank cell means that nothing was ticked.
    """
    usable = _columns_usable_by_option(data.columns, formula, aside)
    names = [name for name in usable if _needs_splitting(data, name)]
    if not names:
        return data

    split = cm.split_choices(data, names)
    cause = (
        f"Split the multiple choices of {listing(names)} into a yes/no question for each option."
    )
    n_blank = int(data[names].isna().to_numpy().sum())
    if n_blank and not keeps_gaps:
        split = split.fillna(dict.fromkeys(split.columns.difference(data.columns), "no"))
        cause += f" Blank cells, {n_blank:,} in all, count as no ticks; with "
        cause += option("missing") + " they are gaps."
    warn("choices-split", cause, place=names)
    return split


def _columns_usable_by_option(columns: pd.Index, formula: str | None, aside: str) -> list[str]:
    """Return the columns whose options, such as "use: Books", the formula takes or names."""
    named = names_in(f"{formula or '.'}\n{aside}")
    unnamed = [column for column in columns if column not in named]
    if formula is None or _DOT.search(formula):
        return unnamed
    return [column for column in unnamed if any(name.startswith(f"{column}: ") for name in named)]


def _needs_splitting(data: pd.DataFrame, name: str) -> bool:
    column = data[name]
    if column.dtype.kind != "O":
        return False
    stride = max(len(column) // _SAMPLED_ROWS, 1)
    cells = column.iloc[::stride].dropna().unique()
    return find_separator(cells) is not None and not has_tick_columns(data, name)


def choose_questions(
    data: pd.DataFrame, reserved: Collection[str], typed: Sequence[str]
) -> str | None:
    """Return a formula without the columns that are no questions, or None if all of them are.

    The `reserved` columns have another use already. `typed` holds the command's arguments, so that
    the warning can offer a command to edit.
    """
    names = [name for name in data.columns if name not in reserved]
    roles = _other_roles(data, names)
    if not roles:
        return None

    questions = [name for name in names if name not in roles]
    if len(questions) < 2:
        raise ValueError(
            f"MCA needs at least two questions, but the file has {len(questions)}. The other "
            f"columns are {_by_role(roles)}. To use some of them, name them in a formula."
        )

    formula = "~ " + " + ".join(map(as_written, questions))
    mend = f"To choose others, edit this: cormodels mca {shlex.join([formula, *typed])}"
    if "measurements" in roles.values():
        as_supplementary = option("supplementary_numeric") + ". "
        mend = "Numbers can be binned, put in linear(), or named in " + as_supplementary + mend
    warn(
        "columns-set-aside",
        f"Set aside the columns that are no questions. They are {_by_role(roles)}.",
        mend=mend,
        place=list(roles),
    )
    return formula


def _other_roles(data: pd.DataFrame, names: Sequence[str]) -> dict[str, Role]:
    """Return the role of each of these columns that is no question, in the order of the file."""
    roles = {name: other_role(data[name]) for name in names}
    no_questions = [name for name, role in roles.items() if role]
    texts = data.attrs.get(QUESTIONS, {})
    for name in find_bookkeeping(data, names, no_questions=no_questions, texts=texts):
        roles[name] = roles[name] or "bookkeeping"
        _warn_of_test_responses(data[name])
    return {name: role for name, role in roles.items() if role}


def _warn_of_test_responses(column: pd.Series) -> None:
    n_tests = count_test_responses(column)
    if n_tests:
        warn(
            "test-responses",
            f"{show(column.name)} marks {plural(n_tests, 'row')} as previews or spam.",
            mend="They are analysed: delete them if they are no answers.",
            place=[column.name],
        )


def _by_role(roles: Mapping[str, Role]) -> str:
    """List columns as in "times: 'Start', 'End'; empty: 'Notes'"."""
    columns: dict[Role, list[str]] = {}
    for name, role in roles.items():
        columns.setdefault(role, []).append(name)
    return "; ".join(f"{role}: {listing(names, _MOST_LISTED)}" for role, names in columns.items())
