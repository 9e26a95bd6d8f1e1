"""The pieces that messages are made of: labels, lists, and advice for Python or for a shell."""

import difflib
import json
import shlex
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

from .labels import MISSING

_NO_VALUE = object()
MOST_COLUMNS_ADVISED = 5  # in one option to paste; our judgement of what is still read


def show(value: Any) -> str:
    """Write a label as a user would type it: text in quotes, numbers bare."""
    if isinstance(value, tuple):
        return f"({', '.join(map(show, value))})"
    if isinstance(value, str):
        return repr(str(value))  # a subclass, such as NumPy's, would print its type too
    return str(value)


def listing(values: Iterable[Any], most: int = 8) -> str:
    """List labels in a message, cut short when they are many."""
    items = list(values)
    text = ", ".join(map(show, items[:most]))
    if len(items) <= most:
        return text
    return f"{text} and {len(items) - most:,} more"


def plural(count: float, noun: str) -> str:
    """Write ``1 row`` or ``2 rows``."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,.0f} {noun}s"


def suggest(name: Any, known: Iterable[Any]) -> str:
    """Offer the known name nearest to a misspelt one, or else list the known names."""
    known = list(known)
    by_text = {str(item).casefold(): item for item in known}
    nearest = difflib.get_close_matches(str(name).casefold(), by_text, n=1)
    if nearest:
        return f"Did you mean {show(by_text[nearest[0]])}?"
    return f"Choose from {listing(known)}."


_FLAGS_WITH_OTHER_NAMES = {
    "subset": "--where",
    "n_classes": "--classes",
    "n_clusters": "--clusters",
}


class Wording(str):
    """Text that reads one way in Python, and another on the command line.

    As a string it is the Python wording, so it can go into any warning, error or note. Join it to
    other text with ``+`` or `joined`. An f-string would keep only the Python wording.
    """

    for_command: str

    def __new__(cls, for_python: str, for_command: str) -> Self:
        """Hold both wordings."""
        wording = super().__new__(cls, for_python)
        wording.for_command = for_command
        return wording

    def __add__(self, other: str) -> "Wording":
        return joined("", [self, other])

    def __radd__(self, other: str) -> "Wording":
        return joined("", [other, self])

    def __reduce__(self) -> tuple[Any, ...]:
        return Wording, (str(self), self.for_command)


def for_command(text: str) -> str:
    """Return a text as the command prints it."""
    if isinstance(text, Wording):
        return text.for_command
    return text


def joined(separator: str, parts: Iterable[str]) -> Wording:
    """Join texts as ``str.join`` does, but keep both of their wordings."""
    parts = list(parts)
    return Wording(separator.join(parts), separator.join(map(for_command, parts)))


def option(name: str, value: Any = _NO_VALUE, *, written: str | None = None) -> Wording:
    """Word an option to paste: ``missing="drop"`` in Python, and ``--missing drop`` in a shell.

    Without a value, only the option is named. `written` is the value as Python should show it,
    if not in the usual way.
    """
    flag = _FLAGS_WITH_OTHER_NAMES.get(name, "--" + name.replace("_", "-"))
    if value is _NO_VALUE:
        return Wording(f"{name}=", flag)

    # A flag that takes a list is repeated, and is given an empty text for an empty list.
    items = value if isinstance(value, list) else [value]
    flags = [_with_value(flag, item) for item in items or [""]]
    return Wording(f"{name}={written or _as_python(value)}", " ".join(flags))


def argument_name(name: str) -> Wording:
    """Name an argument as the subject of a sentence: ``n_dims``, or in a shell ``--n-dims``."""
    return Wording(name, option(name).for_command)


def na_values_option(values_by_column: Mapping[str, Sequence[Any]]) -> Wording:
    """Word ``na_values={"children": [9]}``, which a shell passes as ``--na-values children=9``.

    Of many columns, the first few stand as examples.
    """
    entries = []
    flag_values: list[str] = []
    for name, values in list(values_by_column.items())[:MOST_COLUMNS_ADVISED]:
        entries.append(f"{_as_python(name)}: [{', '.join(map(_as_python, values))}]")
        flag_values.extend(f"{on_one_line(name)}={value}" for value in values)
    advice = option("na_values", flag_values, written="{" + ", ".join(entries) + "}")

    n_further = len(values_by_column) - len(entries)
    if n_further:
        return advice + f", and likewise for {plural(n_further, 'more column')}"
    return advice


def on_one_line(text: str) -> str:
    """Write each line break, or run of spaces, as one space."""
    return " ".join(text.split())


def _as_python(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(show, value))}]"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)  # which puts it in double quotes
    return show(value)


def _with_value(flag: str, value: Any) -> str:
    text = MISSING if value is None else str(value)
    # After a space, a value such as -9 would be read as another flag.
    separator = "=" if text.startswith("-") else " "
    return f"{flag}{separator}{shlex.quote(text)}"
