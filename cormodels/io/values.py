"""Give each column of text cells its type: numbers, truth values or text."""

import json
import re
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from ..notices import warn
from ..phrasing import listing
from .grid import Column, FoundTable
from .levels import check_levels, some, warn_of_idle
from .names import with_questions
from .numbers import OTHER_MARK, as_numbers, is_number, narrowed, parse, words_in

Marks = dict[str, dict[str, set[str]]]  # for each column, what `_marks` found

# What programs write for a missing number. "None" is absent on purpose: it often means zero.
_MARKERS = {"NA", "N/A", "n/a", "na", "NaN", "nan", "<NA>", "NULL", "null", "."}
_ERRORS = {
    *("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"),
    *("#NV", "#WERT!", "#BEZUG!", "#VALEUR!", "#¡VALOR!", "#N/D"),
}
_TRUTH = {"true": True, "false": False, "": None}


def typed_frame(
    table: FoundTable,
    decimal: str | None,
    separator: str | None,
    missing: set[str] | None,
    *,
    as_categories: bool = False,
) -> pd.DataFrame:
    """Convert a table's columns. `missing` is None where the user has not said what is."""
    unseen = {t for t in missing or () if not any(t in c.texts for c in table.columns.values())}
    if missing:
        table = _blanked(table, dict.fromkeys(table.columns, missing))
    table = _without_errors(table)
    markers = _MARKERS if missing is None else set()
    table = _without_percent_signs(table, markers)
    marks = {name: _marks(column, markers) for name, column in table.columns.items()}
    decimal = decimal or _find_decimal(table, marks, separator)
    numeric = [name for name in marks if decimal in marks[name]]
    table = _without_markers(table, {name: marks[name][decimal] for name in numeric})

    codes = as_numbers(missing or ())
    for name in numeric if as_numbers(unseen) else ():
        column = table.columns[name]
        values = parse(column, decimal) if column.numbers is None else column.numbers
        unseen -= {text for text in unseen if np.isin(as_numbers([text]), values).any()}
    warn_of_idle(unseen)
    text = {name: column for name, column in table.columns.items() if name not in numeric}
    _check_text(table, text, decimal)
    check_levels({name: column.raw[column.texts != ""] for name, column in text.items()})
    frame = pd.DataFrame(
        {
            name: _as_text(column, as_categories)
            if name in text
            else _as_numbers(column, decimal, codes)
            for name, column in table.columns.items()
        },
        copy=False,
    )
    return with_questions(frame, table.questions)


def _marks(column: Column, markers: set[str]) -> dict[str, set[str]]:
    """Map each decimal mark under which the column is numeric to the `markers` found in it."""
    joined = column.joined

    def found(decimal: str) -> set[str] | None:
        seen = set()
        for word in words_in(column, decimal):
            if word not in markers:
                return None
            seen.add(word)
        return None if seen and not re.search("[0-9]", joined) else seen

    point = found(".")
    comma = found(",") if "." in joined or "," in joined else point
    return {mark: seen for mark, seen in {".": point, ",": comma}.items() if seen is not None}


def _evidence(table: FoundTable, marks: Marks) -> tuple[dict[str, str], dict[str, str]]:
    """Find, for each mark, a number that proves it decimal and one that leaves it in doubt."""
    proofs: dict[str, str] = {}
    doubts: dict[str, str] = {}
    for name, possible in marks.items():
        column = table.columns[name]
        for mark in possible:
            if mark in column.joined and len(possible) == 2 and mark not in doubts:
                doubts[mark] = table.locate(name, next(t for t in column.texts if mark in t))
            elif len(possible) == 1 and mark not in proofs:
                proof = next(filter(is_number, words_in(column, OTHER_MARK[mark])))
                proofs[mark] = table.locate(name, proof)
    return proofs, doubts


def _find_decimal(table: FoundTable, marks: Marks, separator: str | None) -> str:
    """Take the file's decimal mark from the numbers that can be read in only one way."""
    proofs, doubts = _evidence(table, marks)
    if separator == ",":  # then a point is a decimal point, and a comma calls for a word
        if "." in proofs | doubts or "," not in proofs | doubts:
            return "."
        mark, role = (",", "decimal mark") if proofs else (".", "thousands separator")
        warn(
            "UNCODED",
            f"Read the comma of {(proofs or doubts)[',']} as a {role}. "
            f'Confirm with decimal="{mark}", or pass decimal="{OTHER_MARK[mark]}".',
        )
        return mark
    with_commas = [table.columns[name] for name, own in marks.items() if list(own) == [","]]
    if len(proofs) == 2 and all(map(_lists_codes, with_commas)):
        return "."
    if len(proofs) == 2:
        raise ValueError(
            f"The file has both decimal points ({proofs['.']}) and decimal commas "
            f'({proofs[","]}). Pass decimal="." or decimal=","; the other kind then stays text.'
        )
    if doubts and not proofs:
        raise ValueError(
            f"{min(doubts.values())} may have a decimal mark or a thousands separator. "
            'Name the decimal mark with decimal="." or decimal=",".'
        )
    return next(iter(proofs), ".")


def _lists_codes(column: Column) -> bool:
    """Whether cells such as 1,3 are multiple choices: rising codes, which recur at either end."""
    if not re.fullmatch(r"[\0,1-9]+", column.joined):
        return False
    lists = [text.split(",") for text in set(column.texts) if "," in text]
    codes = [[int(code or 0) for code in own] for own in lists]
    firsts, lasts = {own[0] for own in codes}, {own[-1] for own in codes}
    return all(own == sorted(set(own)) and own[-1] < 100 for own in codes) and bool(firsts & lasts)


def _blanked(table: FoundTable, unwanted: dict[str, set[str]]) -> FoundTable:
    columns = dict(table.columns)
    for name, texts in unwanted.items():
        gone = np.fromiter(map(texts.__contains__, columns[name].texts), bool)
        columns[name] = replace(columns[name], texts=np.where(gone, "", columns[name].texts))
    return replace(table, columns=columns)


def _without_errors(table: FoundTable) -> FoundTable:
    """Empty the cells in which a spreadsheet's formula failed."""
    found = {
        name: errors
        for name, column in table.columns.items()
        if "#" in column.joined and (errors := _ERRORS.intersection(column.texts))
    }
    if found:
        places = (table.locate(name, min(errors)) for name, errors in found.items())
        warn("UNCODED", f"Read spreadsheet errors as missing, such as {some(places)}.")
    return _blanked(table, found)


def _without_percent_signs(table: FoundTable, markers: set[str]) -> FoundTable:
    """Make numbers of percentages, unless they are only row labels, or a few recurring levels."""
    found = {}
    for j, (name, column) in enumerate(table.columns.items()):
        texts = set(column.texts) - {"", *markers} if "%\0" in column.joined else set()
        if texts and all(text.endswith("%") and is_number(text[:-1].rstrip()) for text in texts):
            are_levels = len(texts) <= 12 and 2 * len(texts) <= len(column.codes)
            if j or len(texts) < len(column.codes) or len(texts) > 12:
                found[name] = are_levels
    if all(found.values()):
        return table
    warn("UNCODED", f"Read the percentages in {listing(found)} as numbers: 52% is 52.")
    bare = {
        n: table.columns[n].respelt(lambda text: text.removesuffix("%").rstrip()) for n in found
    }
    return replace(table, columns=table.columns | bare)


def _without_markers(table: FoundTable, markers: dict[str, set[str]]) -> FoundTable:
    """Empty the cells that say ``NA`` among numbers."""
    found = {name: texts for name, texts in markers.items() if texts}
    if found:
        used = set().union(*found.values())
        others = [n for n, c in table.columns.items() if n not in found and used & set(c.texts)]
        kept = f", but kept it as an answer in {listing(others)}" if others else ""
        warn(
            "UNCODED",
            f"Read {listing(sorted(used))} as missing among the numbers of {listing(found)}{kept}. "
            f"Pass na_values={json.dumps(sorted(used))} to make it missing in every column, "
            "or na_values=[] in none.",
        )
    return _blanked(table, found)


def _check_text(table: FoundTable, columns: dict[str, Column], decimal: str) -> None:
    """Warn of columns that a few cells keep from being numbers."""
    other_mark, strays = [], []
    for name, column in columns.items():
        words = list(islice(words_in(column, decimal), 10_000))
        distinct = list(dict.fromkeys(words))
        if _lists_codes(column) and decimal == ".":
            continue
        if all(map(is_number, distinct)):
            other_mark.append(table.locate(name, words[0]))
            continue
        numbers = int(np.count_nonzero(column.texts != "")) - len(words)
        labels = name == next(iter(table.columns)) and len(column.texts) == len(column.codes)
        # "5 or more" is in place in a short list of levels, and "007" in any list of codes.
        measured = numbers > 12 or (numbers > 3 and decimal in column.joined)
        in_place = "[0-9]+" if measured else ".*[0-9].*"
        odd = [word for word in distinct if not re.fullmatch(in_place, word)]
        if odd and len(distinct) <= max(min(3, numbers), numbers / 3) and not labels:
            strays.append(table.locate(name, odd[0]))
    if other_mark:
        warn(
            "UNCODED",
            f'Kept columns as text because they are not numbers under decimal="{decimal}": '
            f'{some(other_mark)}. If they are meant to be, pass decimal="{OTHER_MARK[decimal]}".',
        )
    if strays:
        warn(
            "UNCODED",
            f"Kept columns of numbers as text because of {some(strays)}. "
            "If such cells mean that the number is missing, list them in na_values=.",
        )


def _as_numbers(column: Column, decimal: str, missing: list[float]) -> Any:
    values = parse(column, decimal) if column.numbers is None else column.numbers
    narrow = narrowed(np.where(np.isin(values, missing), np.nan, values))
    return narrow.take(column.codes) if column.numbers is None else narrow


def _as_text(column: Column, as_categories: bool) -> Any:
    if all(text.lower() in _TRUTH for text in column.texts):
        truth = [_TRUTH[text.lower()] for text in column.texts]
        return pd.Series(truth, dtype="boolean" if None in truth else bool).array.take(column.codes)
    texts = pd.Series(np.where(column.texts == "", np.nan, column.texts))
    is_coded = as_categories and 2 * len(texts) < len(column.codes)
    return (texts.astype("category") if is_coded else texts).array.take(column.codes)
