"""A document as LaTeX that compiles whatever its labels hold."""

import re
import unicodedata
from collections.abc import Sequence

from .document import Document, TextTable
from .formatting import on_one_line

_MOST_COLUMNS_AT_FULL_SIZE = 8  # our judgement of what fits the width of an article's page

_ASCII_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",  # after a line break, LaTeX would read a bracket or a star as an option
        "*": "{*}",
    }
)
_NOT_PRINTABLE_ASCII = re.compile(r"[^ -~]")

_MATH_SIGNS = {
    "−": "-",
    "≥": r"\geq",
    "≤": r"\leq",
    "≠": r"\neq",
    "≈": r"\approx",
    "∞": r"\infty",
    "√": r"\surd",
    "→": r"\rightarrow",
    "←": r"\leftarrow",
    "★": r"\star",
    "«": r"\ll",
    "»": r"\gg",
    "λ": r"\lambda",  # unlike the other Greek letters, it is not spelt as in Unicode ("LAMDA")
}
_GREEK_WITHOUT_COMMAND = "ος"  # omicron and the final sigma

# What pdflatex prints without further packages: these characters, and a Latin letter with one of
# these accents, up to the end of Unicode's block Latin Extended-A.
_KNOWN_TO_PDFLATEX = "ßæÆøØœŒłŁçÇşŞ€£¥¢°§©®™µ±×÷¿¡–—‘’“”…"
_KNOWN_ACCENTS = (
    "\N{COMBINING GRAVE ACCENT}"
    "\N{COMBINING ACUTE ACCENT}"
    "\N{COMBINING CIRCUMFLEX ACCENT}"
    "\N{COMBINING TILDE}"
    "\N{COMBINING MACRON}"
    "\N{COMBINING BREVE}"
    "\N{COMBINING DOT ABOVE}"
    "\N{COMBINING DIAERESIS}"
    "\N{COMBINING RING ABOVE}"
    "\N{COMBINING DOUBLE ACUTE ACCENT}"
    "\N{COMBINING CARON}"
)
_LAST_OF_LATIN_EXTENDED_A = 0x17F


def as_latex(document: Document) -> str:
    """Return LaTeX that needs the booktabs package."""
    header = _tabular(
        title=document.title,
        alignment=r"lp{0.6\linewidth}",
        headings=[],
        rows=document.header,
    )
    notes = document.warnings_and_notes()

    paragraphs = [header]
    paragraphs += _numbered_notes(notes, start=1)
    paragraphs += [_table(table.formatted()) for table in document.tables]
    paragraphs += _numbered_notes(document.footnotes, start=len(notes) + 1)
    return "\n\n".join(paragraphs)


def _numbered_notes(notes: Sequence[str], *, start: int) -> list[str]:
    return [rf"\noindent {number}. {_escape(note)}" for number, note in enumerate(notes, start)]


def _table(table: TextTable) -> str:
    """Write a table with its labels flush left, and its numbers flush right."""
    rows = [stub + cells for stub, cells in zip(table.sparse_stubs(), table.body, strict=True)]
    return _tabular(
        title=table.title,
        alignment="l" * len(table.stub_names) + "r" * len(table.headers),
        headings=table.stub_names + table.headers,
        rows=rows,
    )


def _tabular(
    *, title: str, alignment: str, headings: Sequence[str], rows: Sequence[Sequence[str]]
) -> str:
    """Write a centred ``tabular`` under a bold title."""
    lines = [r"\begin{center}", r"\textbf{" + _escape(title) + r"}\par\smallskip"]
    if len(headings) > _MOST_COLUMNS_AT_FULL_SIZE:
        lines.append(r"\footnotesize\setlength{\tabcolsep}{2pt}")

    lines += [r"\begin{tabular}{" + alignment + "}", r"\toprule"]
    if headings:
        lines += [_row(headings), r"\midrule"]
    lines += [_row(cells) for cells in rows]
    lines += [r"\bottomrule", r"\end{tabular}", r"\end{center}"]
    return "\n".join(lines)


def _row(cells: Sequence[str]) -> str:
    return " & ".join(_escape(cell) for cell in cells) + r" \\"


def _escape(text: str) -> str:
    """Make a text print as it is written."""
    text = on_one_line(text).translate(_ASCII_ESCAPES)
    return _NOT_PRINTABLE_ASCII.sub(lambda match: _escape_character(match[0]), text)


def _escape_character(character: str) -> str:
    """Write a character that is not printable ASCII in a way that no LaTeX engine stops at."""
    if character in _MATH_SIGNS:
        return f"${_MATH_SIGNS[character]}$"

    if character.isspace():
        return " "

    if _is_known_to_pdflatex(character):
        return character

    if "α" <= character <= "ω" and character not in _GREEK_WITHOUT_COMMAND:
        name = unicodedata.name(character)  # such as "GREEK SMALL LETTER ALPHA"
        command = "\\" + name.split()[-1].lower()
        return f"${command}$"

    # XeLaTeX and LuaLaTeX take any character, and only they define \Umathcode.
    return r"{\ifdefined\Umathcode " + character + r"\else " + _stand_in(character) + r"\fi}"


def _is_known_to_pdflatex(character: str) -> bool:
    if character in _KNOWN_TO_PDFLATEX:
        return True
    letter, accents = _split_accents(character)
    has_one_known_accent = len(accents) == 1 and accents in _KNOWN_ACCENTS
    is_common_latin = letter.isascii() and ord(character) <= _LAST_OF_LATIN_EXTENDED_A
    return is_common_latin and has_one_known_accent


def _stand_in(character: str) -> str:
    """Return what pdflatex prints for a character that it lacks: the bare letter, or its code."""
    letter, _ = _split_accents(character)
    if letter.isascii() and letter.isalpha():
        return letter
    return f"(U+{ord(character):04X})"


def _split_accents(character: str) -> tuple[str, str]:
    """Return a character's bare letter, and its accents as combining characters."""
    decomposed = unicodedata.normalize("NFD", character)
    return decomposed[0], decomposed[1:]
