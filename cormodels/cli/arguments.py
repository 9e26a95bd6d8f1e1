"""From the arguments that were typed to a dict of options. The flags themselves are in `flags`."""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

import cormodels as cm

from .flags import COMMANDS, FLAGS_BY_SECTION

Options = dict[str, Any]  # those that were given, by the names of the library's keywords

_USAGE_ERROR = 2  # the exit status, as in argparse itself

_EXAMPLES = """examples:
  cormodels conjoint "response ~ price:timetable + airline + service" airline --best A
  cormodels conjoint "rating ~ brand + price" ratings.csv --profiles cards.csv
  cormodels choice "chosen ~ brand + linear(price)" tasks.csv --task task --groups id
  cormodels choice "chosen ~ brand + linear(price)" answers.csv --profiles design.csv
  cormodels choice "chosen ~ ." qualtrics.csv --responses Q1,Q2,Q3
  cormodels choice "rank ~ brand + linear(price)" ranks.csv --task task --groups id --ranked
  cormodels maxdiff "best + worst ~ item" tasks.csv --task task --groups id
  cormodels design price=25,30,35 brand=A,B,C --output cards.csv
  cormodels design price=25,30,35 brand=A,B,C --n-tasks 8 --output design.csv
  cormodels mca export.csv
  cormodels mca "~ . - id" survey.sav --report report.html
  cormodels mca "~ ordinal(.) + linear(age)" survey.csv --n-dims 3 --clusters
  cormodels mfa survey.csv --block "taste=a + b + c" --block "body=linear(age) + sex"
  cormodels ca crosstab.xlsx --plot map.png
  cormodels ca "brand ~ attribute" answers.csv --weights count
  cormodels cancorr "y1 + y2 ~ x1 + x2" data.csv

A formula is Python code: run only formulas that you trust."""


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
        prog="cormodels",
        description="Conjoint, correspondence and canonical correlation analysis of a data file.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    main_parser.add_argument("--version", action="version", version=f"cormodels {cm.__version__}")
    subparsers = main_parser.add_subparsers(dest="command", required=True, metavar="command")

    for name, command in COMMANDS.items():
        description = command.help.capitalize() + "."
        parser = subparsers.add_parser(name, help=command.help, description=description)
        _add_positional_arguments(parser, name)
        _add_flags(parser, name)
    return main_parser, subparsers.choices


def _add_positional_arguments(parser: argparse.ArgumentParser, command: str) -> None:
    if command == "design":
        parser.add_argument(
            "attributes",
            nargs="+",
            help="attributes such as price=25,30,35; or a file that lists the levels of each; "
            "or, to check profiles, a formula and their file",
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
        help=f"a CSV, Excel, Parquet, Stata or SPSS file, or one of the data sets {data_sets}",
    )


def _add_flags(parser: argparse.ArgumentParser, command: str) -> None:
    for title, flags in FLAGS_BY_SECTION.items():
        section = parser.add_argument_group(title)
        for flag in flags:
            if command in flag.commands:
                # None stands for "not given", even for a switch, whose default would be False.
                section.add_argument(flag.name, default=None, **flag.settings)
