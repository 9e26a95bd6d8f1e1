"""Making a survey's export ready for the mca command: splitting ticks, and choosing questions."""

import re
import shlex
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence

import pandas as pd

import cormodels as cm

from ..formula import as_written, names_in, without_breaks
from ..heuristics.frequencies import Frequencies
from ..heuristics.multiple_responses import find_separator
from ..heuristics.platforms import has_tick_columns
from ..heuristics.roles import ANALYSED
from ..io.numbers import is_number
from ..notices import warn
from ..phrasing import listing, na_values_option, option, show
from ..report import printable
from .brevity import short_listing

# In characters. Our judgement: with its other sentences, the warning then fills half a screen.
_ROOM_FOR_NAMES = 360
_ROOM_FOR_FORMULA = 420
_WIDEST_ALIGNED_NAME = 40  # in the table of roles; a longer one pushes its own reason aside
_MOST_WORDS_ADVISED = 5  # in an option to paste

_DOT = re.compile(r"(?<![\w`)])\.(?![\w`])")  # that of "~ . - id", but not of "pd.qcut" or "0.5"
_PLURALS = {"id": "ids", "time": "times", "measurement": "measurements"}


def print_roles(roles: pd.DataFrame) -> None:
    """Print what `find_questions` found, with every name in full as a formula needs it."""
    lines = [("role", "column", "reason")]
    for name, role, reason in roles.itertuples():
        lines.append((role, as_written(name), reason))
    role_width = max(len(role) for role, _, _ in lines)
    name_width = min(max(len(name) for _, name, _ in lines), _WIDEST_ALIGNED_NAME)
    for role, name, reason in lines:
        print(printable(f"{role:{role_width}}  {name:{name_width}}  {reason}"))
    print()


def check_numbers_have_no_words(data: pd.DataFrame, numeric_terms: str) -> None:
    """Refuse a column that is named as a number, but that a word or two keep from being one.

    The model would refuse it too, but cannot advise on reading the file.
    """
    terms = {term.strip().strip("`") for term in [numeric_terms, *numeric_terms.split("+")]}
    for name in data.columns:
        if without_breaks(name) not in terms:
            continue
        answers = Frequencies.of(data[name])
        words = [text for text in answers.texts if not is_number(text)]
        if answers.is_text and 0 < len(words) < len(answers.texts) / 2:
            raise ValueError(
                f"{show(name)} is no numeric variable, since it holds {listing(words)}. If that "
                "means that the number is missing, add "
                + na_values_option({str(name): words[:_MOST_WORDS_ADVISED]})
                + ". Otherwise name the column in --supplementary instead."
            )


# ---- With a formula


def with_choices_split(
    data: pd.DataFrame, formula: str, other_terms: str, *, keeps_gaps: bool
) -> pd.DataFrame:
    """Split the multiple-choice columns whose options may be used, unless one is named whole.

    `other_terms` holds the terms of the other options, such as the supplementary ones. Unless the
    user `keeps_gaps`, a blank cell means that nothing was ticked.
    """
    named = _named_in(formula, other_terms)
    usable = [name for name in data.columns if without_breaks(name) not in named]
    if not _DOT.search(formula):
        usable = [name for name in usable if _has_option_among(name, named)]
    names = [name for name in usable if _needs_splitting(data, name)]
    return _split(data, names, keeps_gaps=keeps_gaps)


def _named_in(*texts: str) -> set[str]:
    return {without_breaks(name) for text in texts for name in [text, *names_in(text)]}


def _has_option_among(column: Hashable, named: set[str]) -> bool:
    """Whether one of a column's options, such as "use: Books", is named."""
    prefix = f"{without_breaks(column)}: "
    return any(name.startswith(prefix) for name in named)


def _needs_splitting(data: pd.DataFrame, name: str) -> bool:
    column = data[name]
    if column.dtype.kind != "O":
        return False
    cells = Frequencies.of(column).values
    return find_separator(cells) is not None and not has_tick_columns(data, name)


def _split(data: pd.DataFrame, names: Sequence[str], *, keeps_gaps: bool) -> pd.DataFrame:
    if not names:
        return data
    split = cm.split_choices(data, names)
    listed = short_listing(names, _ROOM_FOR_NAMES // 2)
    cause = f"Split the multiple choices of {listed} into a yes/no question for each option."
    n_blank = int(data[names].isna().to_numpy().sum())
    if n_blank and not keeps_gaps:
        split = split.fillna(dict.fromkeys(split.columns.difference(data.columns), "no"))
        cause += f" Blank cells, {n_blank:,} in all, count as no ticks. To treat them as missing "
        cause += "answers, add " + option("missing", "single") + "."
    warn("choices-split", cause, place=names)
    return split


# ---- Without one


def choose_questions(
    data: pd.DataFrame,
    roles: pd.DataFrame,
    *,
    other_terms: str,
    keeps_gaps: bool,
    typed: Sequence[str],
) -> tuple[pd.DataFrame, str | None]:
    """Split the multiple choices. Return a formula too, unless every column is a question.

    `roles` comes from `find_questions`. The columns in `other_terms` have another use already.
    `typed` holds the command's arguments, so that the warning can offer a command to edit.
    """
    reserved = _named_in(other_terms)
    role_of = roles["role"].to_dict()
    unreserved = [name for name in data.columns if without_breaks(name) not in reserved]
    choices = [name for name in unreserved if role_of[name] == "multiple choice"]
    data = _split(data, choices, keeps_gaps=keeps_gaps)

    # An option that everyone ticked tells nobody apart.
    for name in data.columns:
        if name not in role_of:
            role_of[name] = "question" if data[name].nunique(dropna=False) > 1 else "constant"

    unreserved = [name for name in data.columns if without_breaks(name) not in reserved]
    set_aside = {name: role_of[name] for name in unreserved if role_of[name] not in ANALYSED}
    if not set_aside:
        return data, None
    questions = [name for name in unreserved if name not in set_aside]
    if len(questions) < 2:
        raise ValueError(
            f"MCA needs at least two questions, but the file has {len(questions)}. The other "
            f"columns were taken for {_by_role(set_aside)}. To see why, add --find-questions. To "
            'use some anyway, name them in a formula before the file, as in "~ a + b". If the '
            "file is a cross-tab, use the ca command."
        )

    formula = _formula_of(questions, data.columns)
    _warn_of_columns(set_aside, formula=formula, typed=typed)
    return data, formula


def _formula_of(questions: Sequence[str], columns: pd.Index) -> str:
    """Add up the questions, which is easiest to edit. If that is long, subtract the others."""
    written = _as_terms(columns)
    by_addition = "~ " + " + ".join(written[name] for name in questions)
    others = columns.difference(questions, sort=False)
    by_subtraction = "~ . - " + " - ".join(written[name] for name in others)
    if _is_short(by_addition):
        return by_addition
    return min(by_addition, by_subtraction, key=len)


def _is_short(formula: str) -> bool:
    return len(shlex.quote(formula)) <= _ROOM_FOR_FORMULA


def _as_terms(columns: pd.Index) -> dict[str, str]:
    """Write each name for a formula, exactly if another differs from it only in a line break."""
    written = {name: as_written(name) for name in columns}
    n_uses = Counter(written.values())
    return {name: f"Q({name!r})" if n_uses[term] > 1 else term for name, term in written.items()}


def _warn_of_columns(set_aside: Mapping[str, str], *, formula: str, typed: Sequence[str]) -> None:
    """Say which columns are no questions, and offer the formula for editing if it is short."""
    mend = "For each column's role and the reason, add --find-questions. "
    if "measurement" in set_aside.values():
        mend += "To use a number x, add linear(x) to the formula, or --supplementary-numeric x. "
    if _is_short(formula):
        mend += f"To choose others, edit this: cormodels mca {shlex.join([formula, *typed])}"
    else:
        mend += "To choose others, name them in a formula."
    warn(
        "columns-set-aside",
        f"Set aside the columns that do not look like questions ({_by_role(set_aside)}).",
        mend=mend,
        place=list(set_aside),
    )


def _by_role(roles: Mapping[str, str]) -> str:
    """List columns as in "times: 'Start', 'End'; empty: 'Notes'"."""
    columns: dict[str, list[str]] = {}
    for name, role in roles.items():
        columns.setdefault(role, []).append(name)

    # The roles with the fewest columns choose first, so that they leave room to the others.
    listings: dict[str, str] = {}
    room = _ROOM_FOR_NAMES
    for role in sorted(columns, key=lambda role: len(columns[role])):
        n_waiting = len(columns) - len(listings)
        listings[role] = short_listing(columns[role], room // n_waiting)
        room -= len(listings[role])
    return "; ".join(f"{_PLURALS.get(role, role)}: {listings[role]}" for role in columns)
