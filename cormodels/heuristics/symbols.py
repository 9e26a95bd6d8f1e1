"""The symbols that statistical offices print in the place of a number, and their flags after one.

These are the conventions that the lists in `lexicon` follow:

================== ================================================ =============================
Office             In the place of a number                         After a number
================== ================================================ =============================
Eurostat           ``:``, perhaps with a flag, as in ``: c``        ``b d e f n p r s u``
Statistics Canada  ``.  ..  ...  x  F``                             ``p r s``, and ``A`` to ``E``
United Kingdom     letters in square brackets: ``[c] [x] [z]``      the same, as in ``[r][e]``
Germany            ``.  ...  /  x``                                 ``p r s``
US Census Bureau   ``(D) (S) (X) (NA) (Z) N``                       ``r``
================== ================================================ =============================

Many of these could also be a heading: "F" may be female, "<5" an age and "20s" a decade. So a text
is only graded here, and the reader decides by where it stands.
"""

import re
from enum import IntEnum

from . import lexicon


class SymbolGrade(IntEnum):
    """How surely a text, on its own, is a symbol or a flagged number."""

    NONE = 0
    POSSIBLE = 1  # it has the shape of one, as "k" and "20s" have
    USUAL = 2  # offices write it, but it has other uses, as "F", "<5" and "20 p" have
    SURE = 3  # it is hardly ever a heading, as ".." and "[c]" are not


# One or two letters, or an abbreviation such as "n.d." or "k. A."
_SHORT_TEXT = re.compile(r"\(?[^\W\d_]{1,2}\)?|[^\W\d_][./] ?[^\W\d_]\.?")
_NUMBER_AND_REST = re.compile(r"(?P<number>[-+]?[\d.,' \xa0\u202f]*[0-9])(?P<rest>[^0-9].*)")


def grade_symbol(text: str) -> SymbolGrade:
    """Say how surely a text stands for a number that is not given."""
    if lexicon.SURE_SYMBOL.matches(text):
        return SymbolGrade.SURE
    if lexicon.USUAL_SYMBOL.matches(text):
        return SymbolGrade.USUAL
    if _SHORT_TEXT.fullmatch(text):
        return SymbolGrade.POSSIBLE
    return SymbolGrade.NONE


def part_flag(text: str) -> tuple[str, SymbolGrade]:
    """Return the digits of a text such as "123 p", and how surely the rest of it is a flag."""
    match = _NUMBER_AND_REST.fullmatch(text)
    if match and lexicon.FLAG_SET_APART.matches(match["rest"]):
        return match["number"], SymbolGrade.USUAL
    if match and lexicon.FLAG_LETTER.matches(match["rest"]):
        return match["number"], SymbolGrade.POSSIBLE
    return text, SymbolGrade.NONE
