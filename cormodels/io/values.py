"""Give each column of text cells its type: numbers, truth values or text.

Three questions hang together. A column is numeric if each of its cells is a number or a marker
such as NA. What is a number depends on the decimal mark. And the mark is found from the numeric
columns. So each column is tried under both marks, and the file's mark is chosen afterwards.
"""

import json
import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..heuristics import lexicon
from ..heuristics.multiple_responses import are_lists_of_codes
from ..notices import warn
from ..phrasing import MOST_COLUMNS_ADVISED, listing, na_values_option, option
from .diagnostics import check_levels, first_findings
from .grid import Column, FoundTable, recoded
from .na_values import MissingValues, warn_of_unused
from .names import with_questions
from .numbers import (
    EITHER_DECIMAL,
    OTHER_MARK,
    as_integers_if_whole,
    is_number,
    numbers_among,
    parse_numbers,
    without_percent_sign,
    words_in,
)
from .stray_words import MOST_NUMERIC_LEVELS, check_text_columns

# How one column can be read as numbers: each decimal mark under which it can, and the markers of
# missing numbers that it then holds. It is empty for a column of text.
NumericReadings = dict[str, set[str]]


class _MarkSighting(NamedTuple):
    """A number that bears on the decimal mark."""

    column: str
    location: str  # the number, its row and its column, in words


def typed_frame(
    table: FoundTable,
    *,
    decimal: str | None,
    separator: str | None,
    missing: MissingValues,
    as_categories: bool = False,
) -> pd.DataFrame:
    """Convert a table's columns. `decimal` is None where the user has not said."""
    as_written = table
    missing = missing.for_table(table.columns, table.holds)
    markers = {name: _markers_for(name, missing) for name in table.columns}
    table = _blanked(table, {name: missing.in_column(name) for name in table.columns})
    table = _without_errors(table)
    table = _without_percent_signs(table, markers)

    readings = {
        name: _numeric_readings(column, markers[name]) for name, column in table.columns.items()
    }
    decimal = decimal or _find_decimal(table, readings, separator)
    numeric_names = [name for name in readings if decimal in readings[name]]
    table = _without_markers(table, {name: readings[name][decimal] for name in numeric_names})
    text_columns = {
        name: column for name, column in table.columns.items() if decimal not in readings[name]
    }

    def holds(name: str, text: str) -> bool:
        if as_written.holds(name, text):
            return True
        return name not in text_columns and _holds_number(table.columns[name], text, decimal)

    warn_of_unused(missing, table.columns, holds)
    check_text_columns(table, text_columns, decimal, is_workbook=separator is None)
    check_levels({name: column.raw[column.texts != ""] for name, column in text_columns.items()})

    arrays = {}
    for name, column in table.columns.items():
        if name in text_columns:
            arrays[name] = _as_truth_or_text(column, as_categories=as_categories)
        else:
            missing_codes = numbers_among(missing.in_column(name))
            arrays[name] = _as_numbers(column, decimal, missing_codes)
    return with_questions(pd.DataFrame(arrays, copy=False), table.questions)


# Cells that mean "missing"


def _blanked(table: FoundTable, unwanted: dict[str, set[str]]) -> FoundTable:
    """Empty the cells that hold one of the texts that are `unwanted` in their column."""
    changed = {}
    for name, unwanted_texts in unwanted.items():
        if not unwanted_texts:
            continue
        column = table.columns[name]
        is_unwanted = np.fromiter(map(unwanted_texts.__contains__, column.texts), bool)
        changed[name] = replace(column, texts=np.where(is_unwanted, "", column.texts))
    return table.with_columns(changed)


def _markers_for(name: str, missing: MissingValues) -> Collection[str]:
    """Return the texts, such as ``NA``, that are missing if a column's others are numbers."""
    return lexicon.MISSING_MARKERS if missing.leaves_default(name) else ()


def _holds_number(column: Column, text: str, decimal: str) -> bool:
    """Whether a column of numbers has a code such as 99, which may be written 99.0 there."""
    codes = numbers_among([text])
    return bool(codes) and bool(np.isin(codes, _parsed(column, decimal)).any())


def _without_errors(table: FoundTable) -> FoundTable:
    """Empty the cells in which a spreadsheet's formula failed."""
    errors_by_column = {}
    for name, column in table.columns.items():
        if "#" in column.joined:  # one search, which spares looking up each text
            errors = set(lexicon.SPREADSHEET_ERRORS.intersection(column.texts))
            if errors:
                errors_by_column[name] = errors

    if errors_by_column:
        locations = [table.locate(name, min(errors)) for name, errors in errors_by_column.items()]
        warn(
            "spreadsheet-errors",
            f"Read spreadsheet errors as missing, such as {first_findings(locations)}.",
            mend="If those cells should have values, correct their formulas in the spreadsheet.",
            place=errors_by_column,
        )
    return _blanked(table, errors_by_column)


def markers_among_numbers(joined: str, decimal: str, markers: Collection[str]) -> set[str] | None:
    """Return the markers among a column's joined texts if all else is numbers, and None if not."""
    markers_present = set()
    for word in words_in(joined, decimal):
        if word not in markers:
            return None
        markers_present.add(word)
    if markers_present and not re.search("[0-9]", joined):  # without any number, NA is an answer
        return None
    return markers_present


def _without_markers(table: FoundTable, markers: dict[str, set[str]]) -> FoundTable:
    """Empty the cells that say ``NA`` among numbers. `markers` has those of each numeric column."""
    markers = {name: texts for name, texts in markers.items() if texts}
    if not markers:
        return table

    all_markers = set().union(*markers.values())
    columns_keeping_them = [
        name
        for name, column in table.columns.items()
        if name not in markers and not all_markers.isdisjoint(column.texts)
    ]
    listed = sorted(all_markers)
    cause = f"Read {listing(listed)} as missing among the numbers of {listing(markers)}"
    if columns_keeping_them:
        cause += f", but kept it as an answer in {listing(columns_keeping_them)}"

    # One list does for many columns, if no other column has an answer that it would wipe.
    if len(markers) > MOST_COLUMNS_ADVISED and not columns_keeping_them:
        confirmation = option("na_values", listed, written=json.dumps(listed))
    else:
        confirmation = na_values_option({name: sorted(texts) for name, texts in markers.items()})
    mend = "Confirm with " + confirmation + ", which ends this warning. "
    mend += "If it is a real answer, keep it with " + option("na_values", []) + "."
    if columns_keeping_them:
        mend += " If it is missing in another column too, name that one in the same way."
    warn("missing-markers", cause + ".", mend=mend, place=markers)
    return _blanked(table, markers)


# Percentages


def _without_percent_signs(table: FoundTable, markers: dict[str, Collection[str]]) -> FoundTable:
    """Make numbers of percentages, unless they are only row labels, or a few recurring levels.

    If any column's percentages are measurements, those of the others are converted with them.
    """
    names = []
    has_measurements = False
    for position, (name, column) in enumerate(table.columns.items()):
        n_distinct = _count_percentages(column, markers[name])
        n_rows = len(column.codes)
        are_few = n_distinct <= MOST_NUMERIC_LEVELS
        are_row_labels = position == 0 and are_few and n_distinct >= n_rows
        if n_distinct == 0 or are_row_labels:
            continue
        names.append(name)
        are_levels = are_few and n_distinct <= n_rows / 2  # such as discounts of 5% and 10%
        if not are_levels:
            has_measurements = True
    if not has_measurements:
        return table

    warn(
        "percentages-as-numbers",
        f"Read the percentages in {listing(names)} as numbers: 52% is 52.",
        place=names,
    )
    return table.with_columns(
        {name: table.columns[name].respelt(without_percent_sign) for name in names}
    )


def _count_percentages(column: Column, markers: Collection[str]) -> int:
    """Count a column's distinct percentages. Return 0 if it holds anything else but gaps."""
    if "%\0" not in column.joined:  # one search, which spares looking at each text
        return 0
    texts = set(column.texts) - {"", *markers}
    if all(text.endswith("%") and is_number(without_percent_sign(text)) for text in texts):
        return len(texts)
    return 0


# The decimal mark


def _numeric_readings(column: Column, markers: Collection[str]) -> NumericReadings:
    with_point = markers_among_numbers(column.joined, ".", markers)
    if "." in column.joined or "," in column.joined:
        with_comma = markers_among_numbers(column.joined, ",", markers)
    else:
        with_comma = with_point  # the mark can make no difference, so a second search is spared
    readings = {".": with_point, ",": with_comma}
    return {mark: present for mark, present in readings.items() if present is not None}


def _find_decimal(
    table: FoundTable, readings: dict[str, NumericReadings], separator: str | None
) -> str:
    """Take the file's decimal mark from the numbers that can be read in only one way."""
    proofs = _proofs_of_marks(table, readings)
    ambiguities = _ambiguous_marks(table, readings)
    if separator == ",":
        return _decimal_among_commas(proofs, ambiguities)

    if len(proofs) == 2:
        if _commas_list_codes(table, readings):
            return "."
        raise ValueError(
            f"The file has both decimal points ({proofs['.'].location}) and decimal commas "
            f"({proofs[','].location}). Make them alike in the file, or pass "
            + EITHER_DECIMAL
            + " to read one kind as numbers. The other kind then stays text."
        )
    if proofs:
        return next(iter(proofs))
    if ambiguities:
        location = min(sighting.location for sighting in ambiguities.values())
        raise ValueError(
            f"{location} may have a decimal mark or a thousands separator. "
            "Pass " + EITHER_DECIMAL + " to say which is the file's decimal mark."
        )
    return "."


def _proofs_of_marks(
    table: FoundTable, readings: dict[str, NumericReadings]
) -> dict[str, _MarkSighting]:
    """Find, for each mark, the first number that can be read only with it, such as 12,5."""
    proofs = {}
    for name, marks in readings.items():
        if len(marks) != 1:
            continue
        (mark,) = marks
        if mark not in proofs:
            unreadable_otherwise = words_in(table.columns[name].joined, OTHER_MARK[mark])
            number = next(filter(is_number, unreadable_otherwise))
            proofs[mark] = _MarkSighting(name, table.locate(name, number))
    return proofs


def _ambiguous_marks(
    table: FoundTable, readings: dict[str, NumericReadings]
) -> dict[str, _MarkSighting]:
    """Find, for each mark, the first cell with it in a column that can be read both ways."""
    ambiguities = {}
    for name, marks in readings.items():
        if len(marks) != 2:
            continue
        column = table.columns[name]
        for mark in marks:
            if mark not in ambiguities and mark in column.joined:
                cell = next(text for text in column.texts if mark in text)
                ambiguities[mark] = _MarkSighting(name, table.locate(name, cell))
    return ambiguities


def _decimal_among_commas(
    proofs: dict[str, _MarkSighting], ambiguities: dict[str, _MarkSighting]
) -> str:
    """Where commas part the cells, a point is a decimal point, and a comma calls for a warning."""
    sightings = ambiguities | proofs
    if "." in sightings or not sightings:
        return "."

    if proofs:
        decimal = ","
        role = "decimal mark"
    else:
        decimal = "."
        role = "thousands separator"
    # Words follow each option, since a comma or a full stop would be taken for its value.
    mend = "Confirm with " + option("decimal", decimal) + " if that is right, or pass "
    mend += option("decimal", OTHER_MARK[decimal]) + " if it is not."
    warn(
        "guessed-decimal-mark",
        f"Read the comma of {sightings[','].location} as a {role}.",
        mend=mend,
        place=[sightings[","].column],
    )
    return decimal


def _commas_list_codes(table: FoundTable, readings: dict[str, NumericReadings]) -> bool:
    """Whether every column that seems to have decimal commas is really a multiple choice."""
    columns = [table.columns[name] for name, marks in readings.items() if list(marks) == [","]]
    return all(are_lists_of_codes(column.texts, column.joined) for column in columns)


# Conversion: of each distinct text, after which the codes spread the values over the rows


def _parsed(column: Column, decimal: str) -> np.ndarray:
    """Return the value of each text; or of each row, if pandas has converted the column."""
    if column.numbers is not None:
        return column.numbers
    return parse_numbers(column.texts, column.joined, decimal)


def _as_numbers(column: Column, decimal: str, missing_codes: list[float]) -> Any:
    values = _parsed(column, decimal)
    values = as_integers_if_whole(np.where(np.isin(values, missing_codes), np.nan, values))
    if column.numbers is not None:
        return values
    return values.take(column.codes)


def _as_truth_or_text(column: Column, *, as_categories: bool) -> Any:
    if all(text.lower() in lexicon.TRUTH_VALUES for text in column.texts):
        truths = [lexicon.TRUTH_VALUES[text.lower()] for text in column.texts]
        values = pd.Series(truths, dtype="boolean" if None in truths else bool)
    else:
        values = pd.Series(np.where(column.texts == "", np.nan, column.texts))
        texts_recur = len(values) < len(column.codes) / 2  # or categories would save nothing
        if as_categories and texts_recur:
            levels = pd.Categorical(values)
            codes = recoded(column.codes, levels.codes)
            return pd.Categorical.from_codes(codes, dtype=levels.dtype, validate=False)
    return values.array.take(column.codes)
