"""From the arguments that were typed to a dict of options. The flags themselves are in `flags`."""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

import cormodels as cm

from .commands import COMMANDS, FIRST_STEPS, OVERVIEW
from .flags import FLAGS_BY_SECTION
from .help_layout import HelpLayout, closing_text

Options = dict[str, Any]  # those that were given, by the names of the library's keywords

_USAGE_ERROR = 2  # the exit status, as in argparse itself


def parse(arguments: Sequence[str]) -> Options:
    """Return the options that were given, which may stand before, between or after the others."""
    main_parser, command_parsers = _make_parsers()
    if arguments and arguments[0] in command_parsers:
        # argparse cannot mix flags with positional arguments through a parser that has commands.
        command = arguments[0]
        values = vars(command_parsers[command].parse_intermixed_args(arguments[1:]))
        values["command"] = command
    else:
        values = vars(main_parser.parse_args(arguments))  # --help, --version or a mistake
    return {name: value for name, value in values.items() if value is not None}


def take(options: Options, *names: str) -> Options:
    """Remove those of the named options that were given, and return them."""
    return {name: options.pop(name) for name in names if name in options}


def first_flag(options: Options) -> str:
    """Return the flag of the first of these options, for a message."""
    name = next(iter(options))
    return "--" + name.replace("_", "-")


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
        parser.add_argument(
            "formula",
            nargs="?" if COMMANDS[command].is_formula_optional else None,
            help=COMMANDS[command].formula_help,
        )
    data_sets = ", ".join(cm.datasets.names())
    parser.add_argument(
        "data",
        help="A CSV, Excel, SPSS, Stata or Parquet file. Or one of the data sets that come with "
        f"the package: {data_sets}.",
    )


def _add_flags(parser: argparse.ArgumentParser, command: str) -> None:
    for title, flags in FLAGS_BY_SECTION.items():
        section = parser.add_argument_group(title)
        for flag in flags:
            if command in flag.commands:
                # None stands for "not given", even for a switch, whose default would be False.
                section.add_argument(flag.name, default=None, **flag.settings)
