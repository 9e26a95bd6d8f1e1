"""A formula as people type it, to one that patsy can parse.

Patsy knows no backticks, no ``^`` between terms, and no function with a dot in its name.
"""

import re
from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import NamedTuple

from ..notices import warn
from .columns import as_written, without_breaks

# A string of Python's, in which a backslash escapes the next character. Most patterns here match
# strings first, only so that whatever is inside them is left alone.
_DOUBLE_QUOTED = r'"(?:\\.|[^"\\])*"'
_SINGLE_QUOTED = r"'(?:\\.|[^'\\])*'"
STRING = f"{_DOUBLE_QUOTED}|{_SINGLE_QUOTED}"

_LINE_BREAK = re.compile(r" *[\r\n]\s*")

_IN_BACKTICKS = r"`(?P<quoted>[^`]+)`"
_STRING_OR_BACKTICKS = re.compile(f"(?P<string>{STRING})|{_IN_BACKTICKS}")

# The name in a call such as as.factor(x) or is.na(x).
_DOTTED_FUNCTION = r"\b(?P<function>as\.factor|is\.na)(?= *\()"
_STRING_OR_DOTTED_FUNCTION = re.compile(f"(?P<string>{STRING})|{_DOTTED_FUNCTION}")

# An identifier that no dot, call or "=" follows: in pd.cut(age, bins=3), only "age".
_BARE_NAME = r"(?P<bare>[^\W\d]\w*)(?![\w.(=])"
_NAME_OR_STRING = re.compile(f"{_IN_BACKTICKS}|{STRING}|{_BARE_NAME}")

# A parenthesis after a name or a closing bracket opens a call. Our judgement: nobody leaves more
# than a few spaces before it, so the search looks back no further, and a long formula stays quick.
_END_OF_CALLABLE = re.compile(r"[\w)\]] *$")
_LOOK_BACK = 9

# A formula is cut at these, in this order, in search of columns with odd names. A spaced minus
# comes before a bare one, so that "a-b - c" can find a column called "a-b".
_SEPARATORS = ("~", "+", " - ", "-")

# Here begin some thousands of rare Chinese characters. Each is a letter to Python, so a stand-in
# can be told from all others by one character, and fits the place of even the shortest name.
_FIRST_STAND_IN = 0x3400


class RespeltFormula(NamedTuple):
    """A formula in two spellings. A position in one is the same position in the other.

    Attributes
    ----------
    text : str
        For messages: as the user typed it, but with backticks added and ``**`` for ``^``.
    masked : str
        For patsy: an identifier stands in for each name in backticks.
    quoted : dict
        The name of the column that each of those stand-ins is for.
    """

    text: str
    masked: str
    quoted: dict[str, str]


def respell(typed: str, known: Sequence[Hashable]) -> RespeltFormula:
    """Prepare a formula for patsy's parser. `known` are the names of the columns."""
    text = _LINE_BREAK.sub(" ", typed)
    text = _with_backticks(text, known)
    text = text.strip()  # patsy counts its positions from the first character that is no space
    text = _with_powers(text)
    masked, quoted = _mask_backticks(text)
    masked = _STRING_OR_DOTTED_FUNCTION.sub(_without_dot, masked)
    return RespeltFormula(text, masked, quoted)


def names_in(text: str) -> list[str]:
    """Return what may be the names of columns in a formula, or in one side of it.

    It needs no data, and errs on the side of too many.
    """
    names = []
    for match in _NAME_OR_STRING.finditer(text):
        name = match["quoted"] or match["bare"]
        if name:
            names.append(name)
    # A whole term may be a name that is no identifier, such as "age group".
    whole_terms = [term.strip() for term in re.split(r"[~+\n]| - ", text)]
    return names + whole_terms


def without_quoted_text(text: str) -> str:
    """Blank out each string and each name in backticks, so that what is left is only syntax."""
    return _STRING_OR_BACKTICKS.sub(lambda match: "_" * len(match[0]), text)


def split_outside_calls(text: str, separator: str) -> list[str]:
    """Split at a separator, except within brackets, strings and backticks."""
    pieces = []
    start = 0
    for position, depth in _positions_outside_calls(text):
        if depth == 0 and text.startswith(separator, position):
            pieces.append(text[start:position])
            start = position + len(separator)
    pieces.append(text[start:])
    return pieces


def _with_backticks(text: str, known: Sequence[Hashable]) -> str:
    """Quote each side, or each term of a sum, that is exactly the name of a column."""
    odd_names = {str(name) for name in known if as_written(name).startswith("`")}
    odd_names |= set(map(without_breaks, odd_names))
    odd_names -= {".", ""}  # these mean "every column", and a side that is empty
    if not odd_names:
        return text
    _warn_of_digits(text, odd_names)
    return _quote_names(text, odd_names, _SEPARATORS)


def _warn_of_digits(text: str, odd_names: set[str]) -> None:
    """Warn if a 0 or a 1, which would otherwise mean the intercept, is taken as a column."""
    terms = {term.strip() for term in re.split("[~+]", text)}
    for digit in sorted({"0", "1"} & odd_names & terms):
        warn(
            "digit-as-column",
            f"In the formula, {digit} is taken as the column of that name, and not as a number.",
            mend=f"Confirm it by writing `{digit}`.",
            place=[digit],
        )


def _quote_names(piece: str, names: Collection[str], separators: Sequence[str]) -> str:
    """Put a piece in backticks if it is one of the `names`, or else do so for its parts."""
    stripped = piece.strip()
    if stripped in names:
        return piece.replace(stripped, f"`{stripped}`")
    if not separators:
        return piece
    separator, *finer_separators = separators
    parts = split_outside_calls(piece, separator)
    return separator.join(_quote_names(part, names, finer_separators) for part in parts)


def _with_powers(text: str) -> str:
    """Write R's ``(a + b)^2`` as patsy's ``(a + b)**2``."""
    if "^" not in text:
        return text
    carets = [position for position, _ in _positions_outside_calls(text) if text[position] == "^"]
    for position in reversed(carets):  # from the end, since each lengthens the text after it
        before = text[:position]
        after = text[position + 1 :]
        if after.lstrip()[:1].isdigit():
            text = f"{before}**{after}"
    return text


def _mask_backticks(text: str) -> tuple[str, dict[str, str]]:
    """Replace each name in backticks by an identifier, and return what each stands for.

    So patsy never reads such a name, and it is never run as code.
    """
    quoted: dict[str, str] = {}

    def mask(match: re.Match[str]) -> str:
        if match["string"]:
            return match["string"]
        letter = chr(_FIRST_STAND_IN + len(quoted))
        # Of the same length, so that errors still point at the right place.
        stand_in = f"_{letter}".ljust(len(match[0]), "_")
        quoted[stand_in] = match["quoted"]
        return stand_in

    masked = _STRING_OR_BACKTICKS.sub(mask, text)
    return masked, quoted


def _without_dot(match: re.Match[str]) -> str:
    """Write ``is.na`` as ``is_na``, but leave a string as it is."""
    return match["string"] or match["function"].replace(".", "_")


def _positions_outside_calls(text: str) -> Iterator[tuple[int, int]]:
    """Yield each position that is in no call, string or backticks, and its depth in parentheses."""
    blanked = without_quoted_text(text)
    only_groups: list[bool] = []  # for each bracket that is open, whether it only groups terms
    for position, character in enumerate(blanked):
        if character in "([{":
            before = blanked[max(position - _LOOK_BACK, 0) : position]
            only_groups.append(character == "(" and not _END_OF_CALLABLE.search(before))
        elif character in ")]}":
            only_groups = only_groups[:-1]  # not pop(): a stray bracket is for patsy to report
        elif character != "_" and all(only_groups):
            yield position, len(only_groups)
