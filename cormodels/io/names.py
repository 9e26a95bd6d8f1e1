"""From the rows of a header to a name for each column, and the text of its question.

Survey platforms write a header of several rows in one of two ways::

    Q1            Q2                      Rate us
    Your age?     Your town?              staff       prices

On the left, as in Qualtrics, one row names every column and the others are its text. On the right,
as in SurveyMonkey, only the rows together tell the columns apart: "Rate us: prices".
"""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from ..heuristics import lexicon
from ..labels import QUESTIONS
from ..notices import warn
from ..phrasing import listing

Label = tuple[str, ...]  # the headings of one column or row, from the outermost inwards


def spread_headings(labels: Iterable[Sequence[str]]) -> list[Label]:
    """Repeat each heading over the empty places after it, until it or one outside it changes.

    So ``("Men", "Young"), ("", "Old")`` becomes ``("Men", "Young"), ("Men", "Old")``.
    """
    full_labels: list[Label] = []
    for label in labels:
        previous = full_labels[-1] if full_labels else ("",) * len(label)
        level = _first_new_level(label, previous)
        full_labels.append((*previous[:level], *label[level:]))
    return full_labels


def _first_new_level(label: Sequence[str], previous: Label) -> int:
    """Return the outermost level at which a label has a new heading, or else its length."""
    for level, heading in enumerate(label):
        if heading and heading != previous[level]:
            return level
    return len(label)


def join_headings(label: Iterable[str]) -> str:
    """Write a label's headings as one name, such as "Men: Old", without fillers or repeats."""
    headings = [
        " ".join(part.split())
        for part in label
        if part and not lexicon.FILLER_HEADING.matches(part)
    ]
    distinct = dict.fromkeys(headings)
    name = ": ".join(heading.removesuffix(":") for heading in distinct)
    return name.replace("?: ", "? ")


def name_columns(headings: Mapping[int, Label]) -> tuple[list[str], dict[str, str]]:
    """Return the names of the columns, and the texts that their other headings give.

    `headings` has each column's cells in the header, by its position in the grid.
    """
    labels = spread_headings(headings.values())
    header_rows = list(zip(*headings.values(), strict=True))
    naming_row = find_naming_row(header_rows)
    if naming_row is None:
        joined_labels = dict(zip(headings, map(join_headings, labels), strict=True))
        return unique_names(joined_labels), {}

    corner, *others = header_rows[naming_row]
    wanted_names = [corner or join_headings(labels[0]), *others]
    names = unique_names(dict(zip(headings, wanted_names, strict=True)))

    questions = {}
    for name, label in zip(names, labels, strict=True):
        # A text under the name is the question. A banner above it needs the name: "Age: Old".
        text = join_headings(label[1:] if naming_row == 0 else label)
        if text:
            questions[name] = text
    return names, questions


def find_naming_row(header_rows: Sequence[Sequence[str]]) -> int | None:
    """Return the first row of a header that names every column apart, as Qualtrics' first does.

    Return None if the names must be put together from all the rows.
    """
    if len(header_rows) == 1:
        return 0
    for i, row in enumerate(header_rows):
        names_all_apart = all(row[1:]) and len(set(row)) == len(row)  # the corner may be empty
        if names_all_apart:
            return None if any(map(lexicon.FILLER_HEADING.matches, row)) else i
    return None


def unique_names(headings: dict[int, str]) -> list[str]:
    """Give every column a name of its own. `headings` has each one's by its position."""
    names: list[str] = []
    invented_names = []
    all_headings = set(headings.values())
    for position, heading in headings.items():
        is_first = not names
        stem = heading or ("label" if is_first else f"column_{position + 1}")
        name = stem
        copy_number = 1
        # An invented name must not take that of a column further right either.
        while name in names or (name != heading and name in all_headings):
            copy_number += 1
            name = f"{stem}_{copy_number}"
        if name != heading and not is_first:  # a cross-tab's empty corner is no news
            invented_names.append(name)
        names.append(name)

    if invented_names:
        warn(
            "invented-names",
            f"Columns with an empty or repeated heading were named {listing(invented_names)}.",
            mend="Use those names, or give each column a heading of its own in the file.",
            place=invented_names,
        )
    return names


def with_questions(frame: pd.DataFrame, texts: Mapping[str, str | None]) -> pd.DataFrame:
    """Record in a frame the texts that say more than their columns' names."""
    questions = {}
    for name, text in texts.items():
        one_line = " ".join((text or "").split())
        if one_line not in ("", name):
            questions[name] = one_line
    if questions:
        frame.attrs[QUESTIONS] = questions
    return frame
