"""The arguments of the ``cormodels`` command."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

import cormodels as cm

Options = dict[str, Any]  # those given, by the names of the library's arguments

_EXAMPLES = """examples:
  cormodels conjoint "response ~ price:timetable + airline + service" airline --best A
  cormodels mca "~ . - id" survey.sav --report report.html
  cormodels ca crosstab.xlsx --plot map.png
  cormodels ca "brand ~ attribute" answers.csv --weights count
  cormodels cancorr "y1 + y2 ~ x1 + x2" data.csv

A formula is Python code: run only formulas that you trust."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"cormodels: error: {message}. See '{self.prog} --help'.\n")


def _value(text: str) -> Any:
    """Read a number as a number, unless that would change how it is written."""
    for kind in (int, float):
        try:
            return kind(text) if text in (str(kind(text)), str(kind(text)).lstrip("0")) else text
        except ValueError:
            continue
    return text


def _command(commands: Any, name: str, about: str, formula: str, missing: Sequence[str]) -> Any:
    """Add a command with what all of them share, and return its group of model options."""
    command = commands.add_parser(name, help=about, description=about.capitalize() + ".")
    command.add_argument("formula", nargs="?" if name in ("ca", "mca") else None, help=formula)
    command.add_argument(
        "data",
        help=(
            "a CSV, Excel, Parquet, Stata or SPSS file, or one of the data sets "
            f"{', '.join(cm.datasets.names())}"
        ),
    )
    model = command.add_argument_group("the model")
    model.add_argument("--weights", metavar="COLUMN", help="the column of counts or survey weights")
    model.add_argument(
        "--missing", choices=missing, help=f"how to treat missing values (default: {missing[0]})"
    )

    output = command.add_argument_group("the output")
    output.add_argument(
        "--cross-check", action="store_true", help="check equivalent methods against each other"
    )
    output.add_argument(
        "--plot",
        nargs="?",
        const="",
        metavar="FILE",
        help="save the map as .png, .pdf or .svg; without FILE, show it",
    )
    output.add_argument(
        "--report",
        action="append",
        default=[],
        metavar="FILE",
        help="write an .html report or an .xlsx workbook; may be repeated",
    )

    file = command.add_argument_group("the file, where it cannot be detected")
    file.add_argument("--sheet", help="the Excel sheet's name, or its position from 1")
    file.add_argument("--header", type=int, metavar="ROW", help="the row of column names, from 1")
    file.add_argument("--encoding", help="such as utf-8 or cp1252")
    file.add_argument("--separator", help="the character between fields")
    file.add_argument("--decimal", help="the decimal mark, . or ,")
    file.add_argument(
        "--na-values",
        action="append",
        metavar="TEXT",
        help="an answer that means missing; may be repeated",
    )
    return model


def _parsers() -> tuple[_Parser, dict[str, _Parser]]:
    parser = _Parser(
        prog="cormodels",
        description="Conjoint, correspondence and canonical correlation analysis of a data file.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"cormodels {cm.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="command")

    conjoint = _command(
        commands,
        "conjoint",
        "find the utilities behind answers to product profiles",
        'such as "response ~ price:timetable + airline"',
        ("drop", "raise"),
    )
    conjoint.add_argument("--best", type=_value, metavar="ANSWER", help="the best response")
    conjoint.add_argument(
        "--method", choices=("cancorr", "ccm", "ca"), help="the back end (default: cancorr)"
    )
    conjoint.add_argument(
        "--scale",
        choices=("nominal", "ordinal", "metric"),
        help="how answers are scored (default: nominal)",
    )

    ca = _command(
        commands,
        "ca",
        "map a cross-tab by correspondence analysis",
        'such as "brand ~ attribute", for raw rows; leave it out for a cross-tab with row labels '
        "in its first column",
        ("drop", "single", "raise"),
    )
    ca.add_argument("--distance", choices=("chi2", "euclidean"), help="default: chi2")
    ca.add_argument(
        "--normalization",
        type=_value,
        help=(
            "principal (the default), symmetric, row, column, standard, or a number from -1 to 1, "
            "as in SPSS"
        ),
    )
    ca.add_argument(
        "--double",
        type=float,
        metavar="MAXIMUM",
        help="double a table of yes/no answers (1) or percentages (100)",
    )
    ca.add_argument(
        "--empty-is-zero",
        action="store_true",
        default=None,
        help="read a cross-tab's empty cells as 0",
    )
    ca.add_argument(
        "--drop",
        action="append",
        metavar="LABEL",
        help="a cross-tab's row or column to leave out; may be repeated",
    )
    for side in ("row", "column"):
        ca.add_argument(
            f"--supplementary-{side}s",
            action="append",
            metavar="LABEL",
            help=f"a {side} that does not shape the map; may be repeated",
        )

    mca = _command(
        commands,
        "mca",
        "map a survey by multiple correspondence analysis",
        'such as "~ . - id"; by default every column',
        ("single", "multiple", "passive", "drop", "raise"),
    )
    mca.add_argument("--index", metavar="COLUMN", help="the column that names the individuals")
    mca.add_argument(
        "--supplementary",
        metavar="TERMS",
        help='variables that do not shape the map, such as "sex + region"',
    )
    mca.add_argument(
        "--supplementary-numeric",
        metavar="TERMS",
        help="numeric variables to correlate with the axes",
    )
    mca.add_argument(
        "--exclude",
        type=float,
        metavar="SHARE",
        help="exclude categories rarer than this, such as 0.05",
    )
    mca.add_argument("--pool", type=float, metavar="SHARE", help="pool categories rarer than this")
    mca.add_argument("--method", choices=("eig", "als"), help="the solver (default: eig)")
    mca.add_argument(
        "--normalization", type=_value, help="both (the default), objects or categories"
    )

    for group in (conjoint, ca):
        group.add_argument(
            "--groups",
            metavar="COLUMN",
            help="the column that names respondents, where each gives several rows",
        )
    for group in (ca, mca):
        group.add_argument(
            "--n-dims", type=int, metavar="N", help="the dimensions to keep (default: 2)"
        )
    _command(
        commands,
        "cancorr",
        "relate two sets of variables by canonical correlation",
        'such as "y1 + y2 ~ x1 + C(g)"',
        ("drop", "raise"),
    )
    return parser, commands.choices


def parse(arguments: Sequence[str]) -> Options:
    """Return the options that were given, which may stand before, between or after the others."""
    parser, commands = _parsers()
    if arguments and arguments[0] in commands:
        found = vars(commands[arguments[0]].parse_intermixed_args(arguments[1:]))
        found["command"] = arguments[0]
    else:
        found = vars(parser.parse_args(arguments))
    return {name: value for name, value in found.items() if value is not None}


def in_flags(message: str) -> str:
    """Rewrite the library's advice, such as ``missing="drop"``, for the command line."""
    names = (
        "best|decimal|encoding|exclude|groups|header|method|missing|na_values|pool|scale|"
        "separator|sheet"
    )

    def flag(match: re.Match[str]) -> str:
        return f"--{match[1].replace('_', '-')} {match[2]}".rstrip()

    message = re.sub(r"fit\((\w+=.*?)\)", r"\1", message).replace("fillna(0)", "--empty-is-zero")
    return re.sub(rf"(?<![\w'])({names})=(\S*)", flag, message)
