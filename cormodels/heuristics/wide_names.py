"""Names of columns that join an attribute to an alternative: price1, price.A or car_cost.

Such names can be read in several ways. In ``car_cost, bus_cost, car_time, bus_time`` the
alternatives might as well be "cost" and "time". So every reading is listed, and the picks decide.
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from . import lexicon
from .picks import are_serial, by_spelling, find_label, means_nothing, plain

# Where a name may be cut: at a separator, between letters and digits, or before a capital.
_JOINT = re.compile(
    r"[\s_.:-]+|(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])|(?<=[a-z])(?=[A-Z])",
)
# A number or a capital between two separators, as in "price_1_eur".
_LABEL_INSIDE = re.compile(r"(?P<before>.+)[\s_.](?P<label>\d+|[A-Z])(?P<after>[\s_.]\D+)")

ColumnsByLabel = dict[str, Hashable]


class Reading(NamedTuple):
    """One way to read the names.

    Attributes
    ----------
    labels : list of str
        The alternatives, as the columns spell them.
    attributes : dict
        For each attribute, its column for each alternative that has one.
    """

    labels: list[str]
    attributes: dict[str, ColumnsByLabel]

    @property
    def columns(self) -> set[Hashable]:
        return {name for columns in self.attributes.values() for name in columns.values()}


def _cuts(text: str, known_labels: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Yield each way to cut a name into an attribute and a label, which may come first or last."""
    for joint in _JOINT.finditer(text):
        before = text[: joint.start()]
        after = text[joint.end() :]
        if before and after:
            yield before, after
            yield after, before

    inside = _LABEL_INSIDE.fullmatch(text)
    if inside:
        yield inside["before"] + inside["after"], inside["label"]

    for label in known_labels:  # which need no joint, as in "pricecar"
        for stem in (text.removeprefix(label), text.removesuffix(label)):
            if stem != text and stem[:1].isalpha() and stem[-1:].isalpha():
                yield stem, label


def _families(
    names: Iterable[Hashable], known_labels: Sequence[str] = ()
) -> dict[str, ColumnsByLabel]:
    """Gather the names by every stem that several of them share, in upper or lower case."""
    families: dict[str, ColumnsByLabel] = defaultdict(dict)
    first_spelling: dict[str, str] = {}
    for name in names:
        for stem, label in _cuts(str(name), known_labels):
            stem = first_spelling.setdefault(stem.casefold(), stem)
            families[stem].setdefault(label, name)
    return {stem: columns for stem, columns in families.items() if len(columns) > 1}


def read_as(labels: Sequence[Any], names: Sequence[Hashable]) -> Reading:
    """Find the attributes that at least two of these alternatives have a column for."""
    texts = [str(label) for label in labels]
    return _reading(texts, _families(names, texts))


def _reading(labels: list[str], families: dict[str, ColumnsByLabel]) -> Reading:
    label_by_spelling = {plain(label): label for label in labels}
    attributes = {}
    for stem, family in families.items():
        columns = {}
        for label, name in family.items():
            if plain(label) in label_by_spelling:
                columns[label_by_spelling[plain(label)]] = name
        # Beside two alternatives, q1 and q2 are no attribute if q3 goes on from them.
        goes_on = len(columns) < len(family) and are_serial(list(family))
        if len(columns) > 1 and not goes_on:
            attributes[stem] = columns
    return Reading(labels, attributes)


def lone_columns(reading: Reading, names: Sequence[Hashable]) -> dict[str, ColumnsByLabel]:
    """Find the further columns that name one alternative, as "car_parking" does, by their stems."""
    label_by_spelling = {plain(label): label for label in reading.labels}
    lone = {}
    for name in names:
        if name in reading.columns:
            continue
        for stem, label in _cuts(str(name), known_labels=()):
            if plain(label) in label_by_spelling and stem not in reading.attributes:
                lone[stem] = {label_by_spelling[plain(label)]: name}
    return lone


def readings_of(names: Sequence[Hashable]) -> list[Reading]:
    """List the readings: one for each set of labels that some stem has."""
    families = _families(names)
    label_lists: dict[frozenset[str], list[str]] = {}
    for stem, family in families.items():
        # The first attribute orders the alternatives. Availability often has an order of its own.
        if not lexicon.AVAILABILITY_STEM.matches(stem):
            label_lists.setdefault(frozenset(map(plain, family)), list(family))
    readings = [_reading(labels, families) for labels in label_lists.values()]
    return [reading for reading in readings if reading.attributes]


def best_readings(readings: Sequence[Reading], picks: Sequence[Any]) -> list[Reading]:
    """Return the readings that best explain the distinct picks. Several are a tie."""
    evidence = [_evidence(reading, picks) for reading in readings]
    strongest = max(evidence, default=None)
    return [reading for reading, own in zip(readings, evidence, strict=True) if own == strongest]


def _evidence(reading: Reading, picks: Sequence[Any]) -> tuple[int, ...]:
    """Score a reading by several signs, the surest first."""
    labels = reading.labels
    picks = [pick for pick in picks if not means_nothing(pick)]
    named = {find_label(pick, labels) for pick in picks} - {None}
    is_one_each = {plain(pick) for pick in picks} == {str(k + 1) for k in range(len(labels))}
    return (
        any(map(lexicon.AVAILABILITY_STEM.matches, reading.attributes)),
        len(named) == len(labels),
        len(named) > 1,
        bool(named) and all(map(lexicon.ALTERNATIVE_LABEL.matches, labels)),
        any(by_spelling(pick, labels) is not None for pick in picks),
        is_one_each,
        len(picks) == len(labels),
        are_serial(labels),
        len(reading.columns),
        # Of "alt" 1 and "alt" 2 or "alt1" and "alt2", the longer labels leave the cleaner stems.
        -sum(map(len, reading.attributes)) if named else 0,
    )
