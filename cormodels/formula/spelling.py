"""A formula as people type it, to one that patsy can parse."""

import re
from collections.abc import Hashable, Iterator, Sequence

from ..notices import warn
from .binding import STRING
from .columns import as_written

STRING_OR_BACKTICKS = re.compile(rf"({STRING})|`([^`]+)`")
_NAME = re.compile(rf"`([^`]+)`|{STRING}|([^\W\d]\w*)(?![\w.(=])")


def with_backticks(text: str, known: Sequence[Hashable]) -> str:
    """Quote each side, or each term of a sum, that is exactly the name of a column."""
    odd = {str(name) for name in known if as_written(name).startswith("`")} - {".", ""}

    def quoted(piece: str, separators: Sequence[str]) -> str:
        if (name := piece.strip()) in odd:
            return piece.replace(name, f"`{name}`")
        if not separators:
            return piece
        parts = split_outside_calls(piece, separators[0])
        return separators[0].join(quoted(part, separators[1:]) for part in parts)

    terms = {term.strip() for term in re.split("[~+]", text)}
    for digit in sorted({"0", "1"} & odd & terms):
        warn(
            "UNCODED",
            f"{digit} is taken as the column of that name. Confirm it by writing `{digit}`.",
        )
    return quoted(text, ["~", "+", " - ", "-"]) if odd else text


def with_powers(text: str) -> str:
    """Write R's ``(a + b)^2`` as patsy's ``(a + b)**2``."""
    carets = [i for i, _ in _outside_calls(text) if text[i] == "^"] if "^" in text else []
    for i in reversed(carets):
        if text[i + 1 :].lstrip()[:1].isdigit():
            text = f"{text[:i]}**{text[i + 1 :]}"
    return text


def split_outside_calls(text: str, separator: str) -> list[str]:
    """Split at a separator, except within brackets, strings and backticks."""
    cuts = [i for i, depth in _outside_calls(text) if not depth and text.startswith(separator, i)]
    starts = [0, *(i + len(separator) for i in cuts)]
    return [text[start:end] for start, end in zip(starts, [*cuts, len(text)], strict=True)]


def _outside_calls(text: str) -> Iterator[tuple[int, int]]:
    """Yield each position that is in no call, string or backticks, and its depth in parentheses."""
    blanked = STRING_OR_BACKTICKS.sub(lambda match: "_" * len(match[0]), text)
    groups: list[bool] = []  # for each open bracket, whether it only groups terms
    for i, character in enumerate(blanked):
        if character in "([{":
            follows_name = re.search(r"[\w)\]] *$", blanked[max(i - 9, 0) : i])
            groups.append(character == "(" and not follows_name)
        elif character in ")]}":
            groups = groups[:-1]
        elif character != "_" and all(groups):
            yield i, len(groups)


def names_in(text: str) -> list[str]:
    """Return what may be the names of columns in a formula, or in one side of it."""
    whole = [term.strip() for term in re.split(r"[~+\n]| - ", text)]
    return [*filter(None, (a or b for a, b in _NAME.findall(text))), *whole]
