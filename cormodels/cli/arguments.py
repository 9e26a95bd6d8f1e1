"""From the arguments that were typed to a dict of options. The flags themselves are in `flags`."""

import argparse
import difflib
from collections.abc import Sequence
from typing import Any, NoReturn

import cormodels as cm

from ..phrasing import listing, show
from .commands import COMMANDS, FIRST_STEPS, OVERVIEW
from .flags import FLAGS_BY_SECTION
from .help_layout import HelpLayout, closing_text

Options = dict[str, Any]  # those that were given, by the names of the library's keywords

_USAGE_ERROR = 2  # the exit status, as in argparse itself
# Flags that people may expect, with the page of the manual that does the same in Python.
_ONLY_IN_PYTHON = {
    "--segments": '"Each respondent"',
    "--best-products": '"Each respondent"',
    "--bootstrap": "the guide to your method",
}


def parse(arguments: Sequence[str]) -> Options:
    """Return the options that were given, which may stand before, between or after the others."""
    main_parser, command_parsers = _make_parsers()
    if arguments and arguments[0] in command_parsers:
        # argparse cannot mix flags with positional arguments through a parser that has commands.
        command = arguments[0]
        parser = command_parsers[command]
        namespace, unknown = parser.parse_known_intermixed_args(arguments[1:])
        if unknown:
            parser.error(_on_unknown_arguments(unknown, command))
        values = vars(namespace) | {"command": command}
        if command != "design" and values["data"] is None:
            parser.error(_on_missing_data(command))
    else:
        if not arguments or not arguments[0].startswith("-"):
            main_parser.error(_on_missing_command(arguments))
        values = vars(main_parser.parse_args(arguments))  # --help, --version or a mistake
    return {name: value for name, value in values.items() if value is not None}


def take(options: Options, *names: str) -> Options:
    """Remove those of the named options that were given, and return them."""
    return {name: options.pop(name) for name in names if name in options}


def first_flag(options: Options) -> str:
    """Return the flag of the first of these options, for a message."""
    name = next(iter(options))
    return "--" + name.replace("_", "-")


def _on_missing_command(arguments: Sequence[str]) -> str:
    mend = f"Begin with one of the commands {listing(COMMANDS)}"
    if arguments:
        return f"There is no command {show(arguments[0])}. {mend}"
    return mend


def _on_missing_data(command: str) -> str:
    needs_formula = COMMANDS[command].formula_help and not COMMANDS[command].is_formula_optional
    required = "A formula and then a data file are" if needs_formula else "A data file is"
    return f"{required} required, as in: cormodels {COMMANDS[command].examples[0].arguments}"


def _on_unknown_arguments(unknown: Sequence[str], command: str) -> str:
    """Say what is wrong with the arguments that no flag or position has taken."""
    typed_flags = [text.partition("=")[0] for text in unknown if text.startswith("--")]
    if not typed_flags:
        return (
            f"Could not place {show(' '.join(unknown))}. Put quotes around a formula, and around "
            "any other value or file name that has spaces"
        )

    typed = typed_flags[0]
    cause = f"The {command} command has no option {typed}"
    if typed in _ONLY_IN_PYTHON:
        return f"{cause}. That needs Python: see {_ONLY_IN_PYTHON[typed]} in the manual"
    flags = [flag for section in FLAGS_BY_SECTION.values() for flag in section]
    owners = [name for flag in flags if flag.name == typed for name in flag.commands]
    if owners:
        return f"{cause}, which is for {listing(owners)}"
    own_flags = [flag.name for flag in flags if command in flag.commands]
    nearest = difflib.get_close_matches(typed, own_flags, n=1)
    if nearest:
        return f"{cause}. The nearest is {nearest[0]}"
    return cause


class _OneLineParser(argparse.ArgumentParser):
    """Reports a mistake in one line, where argparse would print the whole usage first."""

    def error(self, message: str) -> NoReturn:
        self.exit(_USAGE_ERROR, f"cormodels: error: {message}. See '{self.prog} --help'.\n")


def _make_parsers() -> tuple[_OneLineParser, dict[str, _OneLineParser]]:
    """Return the parser of ``cormodels`` itself, and that of each command."""
    main_parser = _OneLineParser(
        prog="cormodels", description=OVERVIEW, epilog=FIRST_STEPS, formatter_class=HelpLayout
    )
    main_parser.add_argument("--version", action="version", version=f"cormodels {cm.__version__}")
    subparsers = main_parser.add_subparsers(
        title="commands", dest="command", required=True, metavar="command"
    )

    for name, command in COMMANDS.items():
        parser = subparsers.add_parser(
            name,
            help=command.help,
            usage=f"%(prog)s {_positional_usage(name)} [options]",  # the flags are listed below it
            description=f"{command.takes}\n\n{command.gives}",
            epilog=closing_text(command),
            formatter_class=HelpLayout,
        )
        _add_positional_arguments(parser, name)
        _add_flags(parser, name)
    return main_parser, subparsers.choices


def _positional_usage(command: str) -> str:
    if command == "design":
        return "attributes ..."
    if command == "mfa":
        return "data --block NAME=TERMS ..."
    if COMMANDS[command].is_formula_optional:
        return "[formula] data"
    return "formula data"


def _add_positional_arguments(parser: argparse.ArgumentParser, command: str) -> None:
    if command == "design":
        parser.add_argument(
            "attributes",
            nargs="+",
            help="Each attribute with its levels, as in brand=A,B,C price=25,30,35. Or a file "
            "that lists the levels of each attribute. Or, to check a design, a formula such as "
            '"~ brand + price" and then the file of the design.',
        )
        return

    if COMMANDS[command].formula_help:
        formula = parser.add_argument(
            "formula",
            nargs="?" if COMMANDS[command].is_formula_optional else None,
            help=COMMANDS[command].formula_help,
        )
        formula.required = False  # see below
    data_sets = ", ".join(cm.datasets.names())
    data = parser.add_argument(
        "data",
        help="A CSV, Excel, SPSS, Stata or Parquet file. Or one of the data sets that come with "
        f"the package: {data_sets}.",
    )
    # `parse` checks this. Given only a file, argparse would say that the data are what is missing.
    data.required = False


def _add_flags(parser: argparse.ArgumentParser, command: str) -> None:
    for title, flags in FLAGS_BY_SECTION.items():
        section = parser.add_argument_group(title)
        for flag in flags:
            if command in flag.commands:
                # None stands for "not given", even for a switch, whose default would be False.
                section.add_argument(flag.name, default=None, **flag.settings)
