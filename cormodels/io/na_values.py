"""What the user has called missing: in every column, or in one.

``na_values=`` is read before the file is, and matched to the columns once their names are known.
"""

import difflib
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from ..notices import warn
from ..phrasing import listing, on_one_line, option, show, suggest
from ..validation import as_list
from .diagnostics import first_findings
from .numbers import is_number

_Values = str | float | Iterable[str | float]
_ValuesByColumn = Mapping[Any, _Values]
NaValues = _Values | _ValuesByColumn | Iterable[str | float | _ValuesByColumn]  # as it is passed

Holds = Callable[[str, str], bool]  # whether the column of some name holds some text

_SEVERAL_CODES = re.compile(r"-?\d+(,-?\d+)+")  # "98,99", but not an answer such as "No, never"

_CHECK_SPELLING = "Check that it is spelt as in the file."


class EqualsFlag(NamedTuple):
    """The text of a flag that has "=" in it, which only the table can explain.

    ``children=9`` is a column and its value, but ``9=Refused`` and ``<=5`` are answers.
    """

    text: str

    def splits(self) -> list[tuple[str, str]]:
        """Return each reading as a column and a value, from the longest name to the shortest."""
        signs = [sign.start() for sign in re.finditer("=", self.text)]
        return [(self.text[:k].strip(), self.text[k + 1 :].strip()) for k in reversed(signs)]


def entries_of_flag(text: str) -> list[str | EqualsFlag]:
    """Turn the text of one ``--na-values`` into entries of ``na_values=``."""
    if "=" in text:
        return [EqualsFlag(text.strip())]
    return [*_split_codes(text)]


def _split_codes(text: str) -> list[str]:
    return text.split(",") if _SEVERAL_CODES.fullmatch(text) else [text]


@dataclass(frozen=True)
class MissingValues(Collection[str]):
    """The texts that mean "missing". As a collection, it holds those that may do so anywhere.

    Attributes
    ----------
    everywhere : set of str or None
        Those of all columns. They replace the default rule for ``NA``, which None leaves in force.
    by_column : dict of str to set of str
        Those of single columns, which add to the rest. An empty set switches off the default rule.
    flags : list of EqualsFlag
        What may be either, until `for_table` has decided.
    """

    everywhere: set[str] | None = None
    by_column: dict[str, set[str]] = field(default_factory=dict)
    flags: list[EqualsFlag] = field(default_factory=list)

    @classmethod
    def of(cls, na_values: Any) -> Self:
        """Read ``na_values=`` as the texts that cells would hold."""
        if na_values is None:
            return cls()
        entries = [na_values] if isinstance(na_values, Mapping) else as_list(na_values)

        plain_values = []
        by_column: dict[str, set[str]] = defaultdict(set)
        flags = []
        for entry in entries:
            if isinstance(entry, EqualsFlag):
                flags.append(entry)
            elif isinstance(entry, Mapping):
                for name, values in entry.items():
                    by_column[str(name)] |= _as_texts(values)
            else:
                plain_values.append(entry)

        replaces_default = bool(plain_values) or not entries
        everywhere = _as_texts(plain_values) if replaces_default else None
        return cls(everywhere, dict(by_column), flags)

    def for_table(self, names: Collection[str], holds: Holds) -> "MissingValues":
        """Match the entries to a table's columns, and refuse a column that it lacks."""
        everywhere = self.everywhere
        by_column: dict[str, set[str]] = defaultdict(set)
        for written, texts in self.by_column.items():
            name = _column_called(written, names)
            if name is None:
                raise _unknown_column_error(written, names)
            by_column[name] |= texts

        for flag in self.flags:
            name, text = _read_flag(flag, names, holds)
            if name is None:
                everywhere = {text, *(everywhere or ())}
            elif holds(name, text):  # as a multiple choice may hold "1,2"
                by_column[name].add(text)
            else:
                by_column[name].update(_split_codes(text))
        return MissingValues(everywhere, dict(by_column))

    def in_column(self, name: str) -> set[str]:
        """Return the texts that were listed for a column, or for all."""
        return {*(self.everywhere or ()), *self.by_column.get(name, ())}

    def leaves_default(self, name: str) -> bool:
        """Whether ``NA`` and its like are still missing among a column's numbers."""
        # The command passes an empty list as one empty text.
        lists_nothing = name in self.by_column and self.by_column[name] <= {""}
        return self.everywhere is None and not lists_nothing

    def __iter__(self) -> Iterator[str]:
        yield from self.everywhere or ()
        for texts in self.by_column.values():
            yield from texts
        for flag in self.flags:
            yield flag.text
            yield from (value for _, value in flag.splits())

    def __contains__(self, text: object) -> bool:
        return any(text == listed for listed in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _as_texts(values: Any) -> set[str]:
    return {str(value).strip() for value in as_list(values)}


def _column_called(written: str, names: Collection[str]) -> str | None:
    """Find a column by its name, in which a space may stand for a line break."""
    if written in names:
        return written
    matches = [name for name in names if on_one_line(name) == on_one_line(written)]
    return matches[0] if len(matches) == 1 else None


def _unknown_column_error(written: str, names: Collection[str]) -> ValueError:
    return ValueError(
        option("na_values")
        + f" names the column {show(written)}, which the table lacks. {suggest(written, names)}"
    )


def _read_flag(flag: EqualsFlag, names: Collection[str], holds: Holds) -> tuple[str | None, str]:
    """Return the column that a flag names, or None for every column, and the missing text."""
    if any(holds(name, flag.text) for name in names):
        return None, flag.text
    for written, value in flag.splits():
        name = _column_called(written, names)
        if name is not None:
            return name, value

    # It is a misspelt column, or else an answer that nobody gave, which must not stop a script.
    written, value = flag.splits()[0]
    folded_names = [name.casefold() for name in names]
    is_near_a_name = bool(difflib.get_close_matches(written.casefold(), folded_names))
    codes = _split_codes(value)
    is_a_value = all(map(is_number, codes)) or any(holds(name, value) for name in names)
    if any(map(str.isalpha, written)) and (is_near_a_name or is_a_value):
        raise _unknown_column_error(written, names)
    return None, flag.text


def warn_of_unused(missing: MissingValues, names: Collection[str], holds: Holds) -> None:
    """Warn of the entries that no cell holds, since they may be misspelt."""
    listed_for_all = sorted(filter(None, missing.everywhere or ()))
    absent = [text for text in listed_for_all if not any(holds(name, text) for name in names)]
    if absent:
        warn(
            "unused-na-values",
            f"No cell holds {listing(absent)}, so naming it as missing has no effect.",
            mend=_CHECK_SPELLING,
            place=absent,
        )

    findings = {}
    for name, texts in missing.by_column.items():
        absent = [text for text in sorted(texts) if text and not holds(name, text)]
        if absent:
            findings[name] = f"{listing(absent)} in {show(name)}"
    if findings:
        warn(
            "unused-na-values",
            f"There is no {first_findings(findings.values())}, so naming it as missing there has "
            "no effect.",
            mend=_CHECK_SPELLING,
            place=findings,
        )
