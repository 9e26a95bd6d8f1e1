"""Cells that list several ticked options, such as ``Books;Films``, and what separates them.

A separator is a regular expression here. The functions take a column's distinct cells.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise

# Cells are searched all at once, joined by "\0", which no bracket may reach across.
COMMA = r",(?![^()\0]*\))"  # outside brackets: not that of "Car (own, hired)"
_TIGHT_COMMA = COMMA + "(?! )"
_SPACE = " "
# A workbook may spell the first half of Windows' line break as _x000D_.
_LINE_BREAK = r"(?:_x000D_)?[\r\n]+"
# From the surest down. A comma without a space comes first, since an option may hold ", ".
_PUNCTUATION = (";", r"\|", _LINE_BREAK, _TIGHT_COMMA, COMMA)

_MOST_SEARCHED = 2000  # distinct cells
_LARGEST_OPTION_CODE = 99  # no question offers more options

# The share of all parts that must be options which recur in other cells. The rest may be write-ins.
# The more ordinary a separator is in plain answers, the more it takes.
_LEAST_RECURRING = 0.5
_LEAST_RECURRING_WITH_LINE_BREAKS = 0.6
_LEAST_RECURRING_WITH_COMMAS = 0.7
_LEAST_RECURRING_WITH_SPACES = 0.95
_LEAST_WORDS_ALSO_ALONE = 0.8
_LEAST_MINGLED = 1 / 3  # of the cells of several lines; the others may be one tick and a write-in


def find_separator(values: Iterable[object]) -> str | None:
    """Return the separator of the options, if these distinct cells are multiple choices."""
    cells = [value for value in islice(values, _MOST_SEARCHED) if isinstance(value, str)]
    if len(cells) < 3:
        return None
    text = "\0".join(cells)
    for separator in (*_PUNCTUATION, _SPACE):
        if re.search(separator, text) and _parts_are_options(cells, separator):
            return separator
    return None


def likeliest_separator(cells: Sequence[str]) -> str:
    """Choose the separator of cells that are said to be multiple choices, but do not prove it."""
    text = "\0".join(cells)
    for separator in _PUNCTUATION:
        if re.search(separator, text):
            return separator
    return ";"  # each cell holds one option, so any will do


def is_comma(separator: str) -> bool:
    """Whether a separator is one of the kinds of comma."""
    return separator in (COMMA, _TIGHT_COMMA)


def _parts_are_options(cells: Sequence[str], separator: str) -> bool:
    """Whether the same parts recur in the cells, in different places."""
    lists = [parts for parts in split_cells(cells, separator) if parts]
    counts = Counter(part for parts in lists for part in parts)
    recurring = {part for part, count in counts.items() if count > 1}
    # In "Paris, France" and "Lyon, France" a part recurs too, but always in the same place.
    movable = _movable_parts(lists)
    if not (movable and 1 < len(recurring) < len(cells)):
        return False

    are_equally_long = len(set(map(len, lists))) == 1
    if are_equally_long and not _pick_a_fixed_number(lists, movable, n_options=len(counts)):
        return False

    share = sum(counts[part] for part in recurring) / counts.total()
    if separator == _SPACE:
        return share > _LEAST_RECURRING_WITH_SPACES and _are_whole_answers(recurring, lists)
    if separator == _LINE_BREAK:
        # In letters and addresses one line, such as "Thanks", may both end a cell and fill one.
        return share >= _LEAST_RECURRING_WITH_LINE_BREAKS and _mostly_mingle(recurring, lists)
    return share >= (_LEAST_RECURRING_WITH_COMMAS if is_comma(separator) else _LEAST_RECURRING)


def _movable_parts(lists: list[list[str]]) -> set[str]:
    """Return the parts that come first in some cell, and later in some cell."""
    first = {parts[0] for parts in lists}
    later = {part for parts in lists for part in parts[1:]}
    return first & later


def _mostly_mingle(recurring: set[str], lists: list[list[str]]) -> bool:
    """Whether recurring parts share cells with each other, and not only with unique text."""
    longer_lists = [parts for parts in lists if len(parts) > 1]
    n_mingled = sum(len(recurring.intersection(parts)) > 1 for parts in longer_lists)
    return n_mingled >= _LEAST_MINGLED * len(longer_lists)


def _pick_a_fixed_number(lists: list[list[str]], movable: set[str], *, n_options: int) -> bool:
    """Whether lists of one length answer "pick two", and are no ranking or crossed variables."""
    is_ranking = len(lists[0]) >= n_options
    has_repeats = any(len(set(parts)) < len(parts) for parts in lists)
    return len(movable) > 1 and not is_ranking and not has_repeats


def _are_whole_answers(words: set[str], lists: list[list[str]]) -> bool:
    """Whether several words mostly stand alone too, as options do and "very" does not."""
    alone = {parts[0] for parts in lists if len(parts) == 1}
    return len(words) > 2 and len(alone & words) >= _LEAST_WORDS_ALSO_ALONE * len(words)


def split_cells(cells: Sequence[str], separator: str) -> list[list[str]]:
    """Return the options in each cell."""
    lists = [_split(cell, separator) for cell in cells]
    if separator != COMMA:
        return lists
    inseparable = _inseparable_pairs(lists)
    return [_rejoined(parts, inseparable) for parts in lists]


def _split(cell: str, separator: str) -> list[str]:
    parts = map(str.strip, re.split(separator, cell))
    return [part for part in parts if part]


def _inseparable_pairs(lists: list[list[str]]) -> set[tuple[str, str]]:
    """Find neighbours that never occur apart, such as the halves of the option "Car, van"."""
    counts = Counter(part for parts in lists for part in parts)
    pair_counts = Counter(pair for parts in lists for pair in pairwise(parts))
    return {
        (left, right)
        for (left, right), together in pair_counts.items()
        if together == counts[left] == counts[right] and not right.isdigit()
    }


def _rejoined(parts: list[str], inseparable: set[tuple[str, str]]) -> list[str]:
    options = parts[:1]
    for previous, part in pairwise(parts):
        if (previous, part) in inseparable:
            options[-1] += f", {part}"
        else:
            options.append(part)
    return options


def are_lists_of_codes(texts: Iterable[str], joined: str) -> bool:
    """Whether cells such as 1,3 are multiple choices, rather than numbers with decimal commas.

    The codes of a list rise, and a code that ends one list begins another. `joined` is the texts
    joined by zero characters, which one search gets through quickly.
    """
    if not re.fullmatch(r"[\0,1-9]+", joined):
        return False

    first_codes = set()
    last_codes = set()
    for text in set(texts):
        if "," not in text:
            continue
        codes = [int(code or 0) for code in text.split(",")]
        is_rising = codes == sorted(set(codes))
        if not is_rising or codes[-1] > _LARGEST_OPTION_CODE:
            return False
        first_codes.add(codes[0])
        last_codes.add(codes[-1])
    return not first_codes.isdisjoint(last_codes)
