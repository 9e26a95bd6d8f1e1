"""A row for each task, with a column for each attribute of each alternative."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import as_written
from ..heuristics import lexicon
from ..heuristics.missing_codes import is_non_answer
from ..heuristics.picks import are_serial, find_label, means_nothing, serial_number
from ..heuristics.valence import is_yes_no
from ..heuristics.wide_names import (
    ColumnsByLabel,
    Reading,
    best_readings,
    lone_columns,
    read_as,
    readings_of,
)
from ..labels import ABSENT
from ..phrasing import Wording, listing, option, plural, show
from ..tables.marks import as_marks
from .marked import possible_marks
from .offers import RawOffers, Request

_MOST_ALTERNATIVES = 200  # our judgement: a column with more different values holds no picks

_DESIGN = Wording("design=", "--profiles")
_IF_LONG = Wording(
    "If the data have a row for each alternative already, they need no stacking: pass them "
    "straight to choice.",
    "If there is a row for each alternative, name the column of the tasks with --task.",
)


def offers_by_task(answers: pd.DataFrame, request: Request) -> RawOffers:
    """Find the alternatives in the names of the columns."""
    if len(request.responses) > 1:
        raise ValueError(
            "The answers have no fields such as F-1-1, so several "
            + option("responses")
            + " need the design of the tasks: pass "
            + _DESIGN
            + "."
        )
    others = [name for name in answers if name not in (*request.responses, request.respondent)]
    readings = readings_of(others)
    response = request.responses[0] if request.responses else _find_picks(answers, readings)
    picks = _distinct_picks(answers[response])
    others = [name for name in others if name != response]
    if request.alternatives is None:
        _check_no_marks(response, picks, readings)
        readings = _with_reading_of_picks(readings, picks, others)
    else:
        readings = _as_stated(readings, request.alternatives, others)
    reading = _only_reading(readings, picks, response)
    # One column cannot tell an attribute from a trait, but its name can show availability.
    lone = lone_columns(reading, others)
    lone_marks = {stem: columns for stem, columns in lone.items() if _is_availability(stem)}
    reading = reading._replace(attributes=reading.attributes | lone_marks)

    labels = reading.labels
    if are_serial(labels):
        labels = sorted(labels, key=lambda label: serial_number(label) or 0)
    stacked = {}
    for stem, columns in reading.attributes.items():
        stacked[stem] = _stack_attribute(answers, columns, labels, is_mark=_is_availability(stem))
    attributes = pd.DataFrame(stacked)
    is_offered, on_availability = _offered(attributes)
    attributes = attributes.drop(columns=list(filter(_is_availability, attributes)))

    alternative, row = np.divmod(np.flatnonzero(is_offered), len(answers))
    return RawOffers(
        row=row,
        task=np.zeros_like(row),
        alternative=alternative,
        attributes=attributes[is_offered],
        labels=[int(label) if label.isdecimal() else label for label in labels],
        responses=[response],
        used_columns=reading.columns,
        remarks=[
            *_on_columns(reading, response),
            *on_availability,
            *_on_lone_columns(answers, lone, labels),
        ],
        has_row_for_each_task=True,
    )


# ---- Reading the names


def _as_stated(
    readings: list[Reading], stated: Sequence[Any] | Mapping[Any, Any], names: list[Hashable]
) -> list[Reading]:
    """Keep the readings that have the alternatives that the user names."""
    labels = list(dict.fromkeys(stated.values() if isinstance(stated, Mapping) else stated))
    as_stated = read_as(labels, names)
    # The user may have named only some, and a further one must not be lost.
    wider = [each for each in readings if as_stated.columns <= each.columns]
    wider = [each for each in wider if all(_names(label, each) for label in labels)]
    if wider:
        return wider
    return [as_stated] if as_stated.attributes else readings


def _with_reading_of_picks(
    readings: list[Reading], picks: list[Any], names: list[Hashable]
) -> list[Reading]:
    """If no reading has every pick, try the picks themselves as the alternatives.

    That finds them in "pricecar", and where no attribute has a column for all of them.
    """
    words = [pick for pick in picks if isinstance(pick, str)]
    words = [word for word in words if not means_nothing(word) and not is_non_answer(word)]
    if any(all(_names(word, reading) for word in words) for reading in readings):
        return readings
    of_picks = read_as(words, names)
    with_columns = {label for columns in of_picks.attributes.values() for label in columns}
    return [of_picks] if words and with_columns == set(words) else readings


def _names(pick: Any, reading: Reading) -> bool:
    return find_label(pick, reading.labels) is not None


def _find_picks(answers: pd.DataFrame, readings: list[Reading]) -> Hashable:
    """Find the column of the choices by its name, or else as the only one that names labels."""
    candidates = [name for name in answers if lexicon.PICK_COLUMN.matches(name)]
    if not candidates:
        candidates = [name for name in answers if _holds_labels(answers[name], readings)]
    marks = [] if candidates else possible_marks(answers, readings)
    if marks:
        raise ValueError(
            f"No column is named as the choice. If {listing(marks)} mark it, pass "
            + option("responses", marks)
            + ". Otherwise name its column there. "
            + _IF_LONG
        )
    if len(candidates) != 1:
        could_be = f"It could be {listing(candidates)}. " if candidates else ""
        raise ValueError(
            "Name the column that holds each task's choice with "
            + option("responses")
            + f". {could_be}If a design says what was shown, pass it as "
            + _DESIGN
            + ". "
            + _IF_LONG
        )
    return candidates[0]


def _holds_labels(column: pd.Series, readings: list[Reading]) -> bool:
    picks = [pick for pick in column.dropna().unique().tolist() if not means_nothing(pick)]
    if not 1 < len(picks) <= _MOST_ALTERNATIVES:
        return False
    return any(
        column.name not in reading.columns and all(_names(pick, reading) for pick in picks)
        for reading in readings
    )


def _distinct_picks(column: pd.Series) -> list[Any]:
    picks = column.dropna().unique().tolist()
    if not picks or len(picks) > _MOST_ALTERNATIVES:
        raise ValueError(
            f"{show(column.name)} has {len(picks):,} different values, so it cannot hold the "
            "choices. Name their column with " + option("responses") + "."
        )
    return picks


def _check_no_marks(response: Hashable, picks: list[Any], readings: list[Reading]) -> None:
    """Refuse a column that marks rows as chosen or not, unless alternatives are called 0 and 1."""
    are_marks = set(picks) == {0, 1} or is_yes_no(picks)
    if are_marks and not any(all(_names(pick, each) for pick in picks) for each in readings):
        raise ValueError(
            f"{show(response)} holds only {listing(picks)}, which name no alternatives. "
            + _IF_LONG
            + " Otherwise say what they stand for with "
            + option("alternatives")
            + ", as in "
            + Wording(
                f"alternatives={{{picks[0]!r}: ..., {picks[1]!r}: ...}}",
                f"'{picks[0]}=...,{picks[1]}=...'",
            )
            + "."
        )


def _only_reading(readings: list[Reading], picks: list[Any], response: Hashable) -> Reading:
    if not readings:
        raise ValueError(
            "The answers have no columns such as price1 and price2, or car_cost and bus_cost, for "
            "the alternatives of a task. If a design says what was shown, pass it as "
            + _DESIGN
            + ". "
            + _IF_LONG
        )
    best = best_readings(readings, picks)
    if len(best) > 1:
        sets = " or ".join(f"({listing(reading.labels)})" for reading in best[:3])
        raise ValueError(
            f"The alternatives could be {sets}, and {show(response)} does not tell which. List "
            "them, in the order of its numbers, with " + option("alternatives") + "."
        )
    return best[0]


# ---- Stacking the columns


def _is_availability(stem: str) -> bool:
    return lexicon.AVAILABILITY_STEM.matches(stem)


def _stack_attribute(
    answers: pd.DataFrame, columns: ColumnsByLabel, labels: list[str], *, is_mark: bool
) -> pd.Series:
    """Put an attribute's columns under each other, alternative after alternative.

    One that lacks a column has no such term in its utility, which for a number is the same as 0.
    """
    is_number = all(answers[name].dtype.kind in "iufb" for name in columns.values())
    filler: Any = 0 if is_number else ABSENT
    if is_mark:
        filler = 1
    parts = []
    for label in labels:
        if label in columns:
            parts.append(answers[columns[label]])
        else:
            parts.append(pd.Series(filler, answers.index))
    return pd.concat(parts, ignore_index=True)


def _offered(attributes: pd.DataFrame) -> tuple[Array, list[str]]:
    """Mark the alternatives that every column of availability allows, with a remark."""
    is_offered = np.ones(len(attributes), bool)
    remarks = []
    for stem in filter(_is_availability, attributes):
        mend = "If its columns do not say what was on offer, rename them."
        is_offered &= as_marks(attributes[stem], stem, mend) == 1
        if not is_offered.all():
            left_out = plural(int((~is_offered).sum()), "alternative")
            remarks.append(
                f"Left out {left_out} that the columns of {show(stem)} mark as not on offer."
            )
    return is_offered, remarks


def _on_columns(reading: Reading, response: Hashable) -> list[str]:
    attributes = {
        stem: columns for stem, columns in reading.attributes.items() if not _is_availability(stem)
    }
    labels = ", ".join(reading.labels) if are_serial(reading.labels) else listing(reading.labels)
    remarks = [
        f"Each row is a task, whose choice is in {show(response)}. The alternatives are "
        f"{labels}, and the attributes {listing(attributes)}."
    ]
    lacking = [stem for stem, columns in attributes.items() if len(columns) < len(reading.labels)]
    if lacking:
        remarks.append(
            f"An alternative without a column for {listing(lacking)} has 0 there, or "
            f"{show(ABSENT)} if the other alternatives have words."
        )
    return remarks


def _on_lone_columns(
    answers: pd.DataFrame, lone: dict[str, ColumnsByLabel], labels: list[str]
) -> list[str]:
    """Say how to fit a number that only one alternative has. It could be a trait: "car_owner"."""
    if are_serial(labels):  # "q1" or "wave2" would be taken for such a column
        return []
    numbers = [
        (label, name)
        for stem, columns in lone.items()
        for label, name in columns.items()
        if not _is_availability(stem) and answers[name].dtype.kind in "iuf"
    ]
    if not numbers:
        return []
    label, name = numbers[0]
    term = f"linear({as_written(name)} * (alternative == {label!r}))"
    return [
        f"No other alternative has a column like {show(name)}, so it is taken to describe the "
        f"whole task. If it is an attribute of {show(label)}, fit it as {term}."
    ]
