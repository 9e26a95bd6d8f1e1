"""From the answers to the tasks, to the alternative that each names."""

import shlex
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from ..heuristics.missing_codes import is_non_answer
from ..heuristics.picks import (
    are_serial,
    find_label,
    means_nothing,
    plain,
    serial_number,
    without_decimals,
)
from ..phrasing import Wording, listing, option, show
from .offers import RawOffers, Request, name_of_row

# What stands in place of an alternative's position.
SKIPPED = -1
NOTHING = -2


class Picks(NamedTuple):
    """What each answer names.

    Attributes
    ----------
    codes : ndarray of int, (rows, tasks)
        The position of the chosen alternative's label, or `SKIPPED` or `NOTHING`.
    none_label : int or None
        The position of the alternative that stands for nothing, if that has a label of its own.
    remarks : list of str
        Sentences that say how the answers were read.
    """

    codes: Array
    none_label: int | None
    remarks: list[str]


def read_picks(answers: pd.DataFrame, offers: RawOffers, request: Request) -> Picks:
    """Read the columns of answers, and refuse an answer that names no alternative."""
    cells = answers[offers.responses].astype(object).to_numpy()
    cell_codes, distinct = pd.factorize(cells.ravel())
    picks = distinct.tolist()

    stated = _stated_meanings(request.alternatives, offers.labels)
    remarks = []
    if not stated and _count_unnumbered_labels(picks, offers.labels):
        stated = {str(k + 1): k for k in range(len(offers.labels))}
        remarks.append(_on_guessed_order(offers.labels))

    meanings = []
    for code, pick in enumerate(picks):
        meaning = _meaning(pick, offers, stated, request.none)
        if meaning is None:
            row, task = np.divmod(np.argmax(cell_codes == code), cells.shape[1])
            place = f"In {name_of_row(answers, int(row))}, {show(offers.responses[task])}"
            _check_not_counted_from_zero(place, pick, picks, offers.labels)
            raise _unknown_pick(place, pick, offers.labels)
        meanings.append(meaning)
    remarks += _on_meanings(picks, meanings, offers.labels, is_stated=bool(stated))

    of_blank = NOTHING if request.none is True else SKIPPED  # a blank has the code -1
    codes = np.array([*meanings, of_blank])[cell_codes].reshape(cells.shape)
    none_label = _label_of_none(offers.labels, request.none, stated)
    if none_label is not None:
        codes[codes == NOTHING] = none_label
    return Picks(codes, none_label, remarks)


def _stated_meanings(
    alternatives: Sequence[Any] | Mapping[Any, Any] | None, labels: list[Any]
) -> dict[str, int]:
    """Return the position of the label that the user gives each answer, by its `plain` spelling."""
    if alternatives is None:
        return {}
    if not isinstance(alternatives, Mapping):
        alternatives = dict(enumerate(alternatives, start=1))
    meanings = {}
    for pick, label in alternatives.items():
        position = find_label(label, labels)
        if position is None:
            cause = f" names {show(label)}, but the alternatives are {listing(labels)}."
            raise ValueError(option("alternatives") + cause)
        meanings[plain(pick)] = position
    return meanings


def _count_unnumbered_labels(picks: list[Any], labels: list[Any]) -> bool:
    """Whether the answers are 1, 2, ... although the alternatives have names, as in Apollo."""
    numbers = {str(k + 1) for k in range(len(labels))}
    has_numbers = len(numbers.intersection(map(plain, picks))) > 1
    is_named = any(find_label(pick, labels) is not None for pick in picks)
    return has_numbers and not is_named and not are_serial(labels)


def _meaning(pick: Any, offers: RawOffers, stated: dict[str, int], none: Any) -> int | None:
    """Return what one answer stands for, by the surest evidence; None if nothing tells."""
    if plain(pick) in stated:
        return stated[plain(pick)]
    if none is not None and not isinstance(none, bool) and plain(pick) == plain(none):
        return NOTHING
    # Once the user has given the numbers other meanings, a further one is not its own label.
    is_renumbered = plain(pick).isdigit() and any(map(str.isdigit, stated))
    position = None if is_renumbered else find_label(pick, offers.labels)
    if position is not None:
        return position
    if is_non_answer(pick):
        return SKIPPED
    is_next_number = offers.numbers_none and serial_number(pick) == len(offers.labels) + 1
    if none is not False and (means_nothing(pick) or is_next_number):
        return NOTHING
    return None


def _label_of_none(labels: list[Any], none: Any, stated: dict[str, int]) -> int | None:
    if none is None:
        return next((k for k, label in enumerate(labels) if means_nothing(label)), None)
    if isinstance(none, bool):
        return None
    return stated.get(plain(none)) if stated else find_label(none, labels)


def _check_not_counted_from_zero(
    place: str, pick: Any, picks: list[Any], labels: list[Any]
) -> None:
    """Refuse answers from 0 to one short of the alternatives, where 0 is hardly "nothing"."""
    numbers = {str(k) for k in range(len(labels))}
    if plain(pick) != "0" or set(map(plain, picks)) != numbers:
        return
    raise ValueError(
        f"{place} is 0, which names none of the alternatives {listing(labels)}. No answer is "
        f"{len(labels)}, so they seem to count from 0. If so, pass "
        + _counting_from_zero(labels)
        + f". If 0 is the choice of nothing, and nobody chose {show(labels[-1])}, pass "
        + option("none", 0)
        + "."
    )


def _counting_from_zero(labels: list[Any]) -> str:
    """Write the option that makes 0 the first of the alternatives, 1 the second, and so on."""
    meanings = dict(enumerate(labels))
    pairs = ",".join(f"{number}={label}" for number, label in meanings.items())
    return Wording(f"alternatives={meanings!r}", "--alternatives " + shlex.quote(pairs))


def _unknown_pick(place: str, pick: Any, labels: list[Any]) -> ValueError:
    cause = f"{place} is {show(pick)}, which names none of the alternatives {listing(labels)}. "
    value = without_decimals(pick)
    return ValueError(
        cause
        + "If it is the choice of nothing, pass "
        + option("none", value)
        + ". If the answers are coded otherwise, say what each stands for, as in "
        + Wording(
            f"alternatives={{{value!r}: {labels[0]!r}, ...}}",
            f"--alternatives '{value}={labels[0]},...'",
        )
        + ". Otherwise correct it, or empty the cell if that task was not answered."
    )


def _on_guessed_order(labels: list[Any]) -> str:
    pairs = ", ".join(f"{k + 1} is {show(label)}" for k, label in enumerate(labels))
    example = Wording(f"alternatives={labels!r}", "--alternatives " + ",".join(map(str, labels)))
    return (
        f"The answers are numbers, so they were guessed to follow the order of the columns: "
        f"{pairs}. Check that in your codebook, and confirm or correct it as in " + example + "."
    )


def _on_meanings(
    picks: list[Any], meanings: list[int], labels: list[Any], *, is_stated: bool
) -> list[str]:
    """Say which answers were taken as nothing, as skipped, or as a label of another spelling."""
    remarks = []
    for special, words in ((NOTHING, "the choice of nothing"), (SKIPPED, "no answer")):
        taken = [pick for pick, meaning in zip(picks, meanings, strict=True) if meaning == special]
        if taken:
            remarks.append(f"Took {listing(taken)} as {words}.")
    for pick, meaning in zip(picks, meanings, strict=True):
        if meaning >= 0 and not is_stated and plain(pick) != plain(labels[meaning]):
            remarks.append(f"The answer {show(pick)} is alternative {show(labels[meaning])}.")
            break  # the others follow its pattern
    return remarks
