"""How ``--help`` is laid out: paragraphs that are wrapped, and commands that can be pasted."""

import argparse
import re
import textwrap

from .commands import ON_FORMULAS, Command

_INDENT = "  "
_WIDEST = 100  # in characters; our judgement: longer lines of prose are hard to follow
_QUOTED = re.compile(r'"[^"]*"')
_NO_BREAK = "\N{NO-BREAK SPACE}"


class HelpLayout(argparse.HelpFormatter):
    """Keeps a text's own lines apart, where argparse would run them all together."""

    def _split_lines(self, text: str, width: int) -> list[str]:
        """Wrap a flag's help. Each line after its first explains one choice."""
        description, *choices = text.splitlines()
        lines = _wrapped(description, width)
        for choice in choices:
            lines.extend(_wrapped(choice, width, first_indent=_INDENT, later_indent=2 * _INDENT))
        return lines

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        """Wrap a description's paragraphs. An indented line is a command, and stays whole."""
        lines = []
        for line in text.splitlines():
            if not line or line.startswith(_INDENT):
                lines.append(line)
            else:
                lines.extend(_wrapped(line, width, first_indent=indent, later_indent=indent))
        return "\n".join(lines)


def closing_text(command: Command) -> str:
    """Return what follows a command's flags: its examples, and how to type a formula."""
    paragraphs = ["examples:"]
    for example in command.examples:
        paragraphs.append(f"{example.situation}:\n{_INDENT}cormodels {example.arguments}")
    if command.formula_help:
        paragraphs.append(ON_FORMULAS)
    return "\n\n".join(paragraphs)


def _wrapped(text: str, width: int, *, first_indent: str = "", later_indent: str = "") -> list[str]:
    """Break a text into lines, but not within a formula or a condition in quotes."""
    lines = textwrap.wrap(
        _QUOTED.sub(lambda quoted: quoted[0].replace(" ", _NO_BREAK), text),
        min(width, _WIDEST),
        initial_indent=first_indent,
        subsequent_indent=later_indent,
        break_on_hyphens=False,  # which would cut a flag in two
        break_long_words=False,
    )
    return [line.replace(_NO_BREAK, " ") for line in lines]
