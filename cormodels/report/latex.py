"""A document as LaTeX that compiles whatever its labels hold."""

import re
import unicodedata

from .document import Document

_LATEX = str.maketrans(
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
        "\n": " ",
    }
)

_SIGNS = {"≥": "geq", "≤": "leq", "≠": "neq", "≈": "approx", "∞": "infty", "√": "surd"}
_SIGNS |= {"→": "rightarrow", "←": "leftarrow", "★": "star", "«": "ll", "»": "gg", "λ": "lambda"}
_PLAIN = "ßæÆøØœŒłŁ€£¥¢°§©®™µ±×÷¿¡–—‘’“”…"  # what pdflatex sets without further packages
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c"


def _escaped(text: str) -> str:
    return re.sub(r"[^ -~]", lambda match: _character(match[0]), text.translate(_LATEX))


def _character(character: str) -> str:
    if character in _SIGNS or character == "−":
        return "$-$" if character == "−" else rf"$\{_SIGNS[character]}$"
    if character.isspace() or unicodedata.category(character) == "Cc":
        return " "
    base, *marks = list(unicodedata.normalize("NFD", character))
    if character in _PLAIN or character in "çÇşŞ":
        return character
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS and ord(character) < 0x180:
        return character
    if "α" <= character <= "ω" and character not in "οςλ":
        return rf"$\{unicodedata.name(character).split()[-1].lower()}$"
    # XeLaTeX and LuaLaTeX take any character; pdflatex would stop at it.
    stand_in = base if base.isascii() and base.isalpha() else f"(U+{ord(character):04X})"
    return rf"{{\ifdefined\Umathcode {character}\else {stand_in}\fi}}"


def as_latex(document: Document) -> str:
    """Return LaTeX that needs the booktabs package."""
    header = [[name, value] for name, value in document.header]
    parts = [_tabular(document.title, r"lp{0.6\linewidth}", [], header)]
    for table in document.tables:
        grid = table.grid()
        rows = [stub + row for stub, row in zip(grid.sparse_stubs(), grid.body, strict=True)]
        alignment = "l" * len(grid.stub_names) + "r" * len(grid.headers)
        parts.append(_tabular(grid.title, alignment, grid.stub_names + grid.headers, rows))
    first = document.leading()
    notes = [
        rf"\noindent {i}. {_escaped(n)}" for i, n in enumerate([*first, *document.footnotes], 1)
    ]
    return "\n\n".join([*parts[:1], *notes[: len(first)], *parts[1:], *notes[len(first) :]])


def _tabular(title: str, alignment: str, head: list[str], rows: list[list[str]]) -> str:
    def line(cells: list[str]) -> str:
        return " & ".join(_escaped(cell) for cell in cells) + r" \\"

    return "\n".join(
        [
            r"\begin{center}",
            rf"\textbf{{{_escaped(title)}}}\par\smallskip",
            *[r"\footnotesize\setlength{\tabcolsep}{2pt}"] * (len(head) > 8),
            rf"\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
            *([line(head), r"\midrule"] if head else []),
            *map(line, rows),
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{center}",
        ]
    )
