"""The arguments of the ``cormodels`` command."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

import cormodels as cm

Options = dict[str, Any]  # those given, by the names of the library's arguments

_EXAMPLES = """examples:
  cormodels conjoint "response ~ price:timetable + airline + service" airline --best A
  cormodels conjoint "rating ~ brand + price" ratings.csv --profiles cards.csv
  cormodels choice "chosen ~ brand + linear(price)" tasks.csv --task task --groups id
  cormodels design price=25,30,35 brand=A,B,C --output cards.csv
  cormodels mca export.csv
  cormodels mca "~ . - id" survey.sav --report report.html
  cormodels mca "~ ordinal(.) + linear(age)" survey.csv --n-dims 3 --clusters
  cormodels ca crosstab.xlsx --plot map.png
  cormodels ca "brand ~ attribute" answers.csv --weights count
  cormodels cancorr "y1 + y2 ~ x1 + x2" data.csv

A formula is Python code: run only formulas that you trust."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"cormodels: error: {message}. See '{self.prog} --help'.\n")


def _value(text: str) -> Any:
    """Read a number as a number, unless that would change how it is written."""
    if text in ("True", "False"):
        return text == "True"
    for kind in (int, float):
        try:
            return kind(text) if text in (str(kind(text)), str(kind(text)).lstrip("0")) else text
        except ValueError:
            continue
    return text


def _count(text: str) -> int | str:
    if text and not text.isdecimal():
        raise argparse.ArgumentTypeError(
            f"give a number, not {text!r}; or put the flag after the file"
        )
    return text and int(text)


def _rows(text: str) -> list[int]:
    if not re.fullmatch(r"-?\d+([, ]+\d+)*", text):
        raise argparse.ArgumentTypeError(
            f"give a row such as 2, or several such as 1,2, not {text!r}"
        )
    return list(map(int, re.split("[, ]+", text)))


class _Flag:
    """A flag: its name, the commands that take it, its help, and argparse's settings."""

    def __init__(
        self, name: str, commands: str, about: str, metavar: str = "", **settings: Any
    ) -> None:
        self.name, self.commands = name, commands.split()
        self.settings: Options = {"help": about, **settings}
        self.settings |= {"metavar": metavar} if metavar else {}


_ALL = "conjoint choice ca mca cancorr"
_STUDY = "conjoint choice"
_COMMANDS = {  # what each does, and its formula
    "conjoint": (
        "find the utilities behind answers to product profiles",
        'such as "response ~ price:timetable + airline"',
    ),
    "choice": (
        "find the utilities behind choices among products",
        'such as "chosen ~ brand + linear(price)"',
    ),
    "design": ("choose the profiles of a conjoint study, or check your own", ""),
    "ca": (
        "map a cross-tab by correspondence analysis",
        'such as "brand ~ attribute", for raw rows; leave it out for a cross-tab',
    ),
    "mca": (
        "map a survey by multiple correspondence analysis",
        'such as "~ . - id"; by default every column that is a question',
    ),
    "cancorr": (
        "relate two sets of variables by canonical correlation",
        'such as "y1 + y2 ~ x1 + C(g)"',
    ),
}


def _choice(name: str, commands: str, about: str, choices: str) -> _Flag:
    options = choices.split()
    return _Flag(name, commands, f"{about} (default: {options[0]})", choices=options)


def _repeated(name: str, commands: str, about: str, metavar: str, **settings: Any) -> _Flag:
    return _Flag(name, commands, f"{about}; may be repeated", metavar, action="append", **settings)


def _switch(name: str, commands: str, about: str) -> _Flag:
    return _Flag(name, commands, about, action="store_true", default=None)


_GAPS = "how to treat missing values"
_SCALINGS = (
    "principal (the default), symmetric, row, column, standard, cgs, or from -1 to 1, as in SPSS"
)
_EXCLUDE = 'a level to exclude in every question, or "(missing)", or a share such as 0.05'
_WEIGHT_TYPE = "counts, or survey weights (default: counts if they are whole numbers)"
_COV_TYPE = "whether errors include the uncertainty of the scores (delta), or not"
_PROFILES = "the table of profiles, if the data have a column of ratings for each"
_NONE = (
    "the column or condition that marks choosing nothing; alone, a task without a choice is that"
)
_DESIGN = (
    "attributes such as price=25,30,35; or a file with a column of levels for each; or, to check "
    "profiles, a formula and their file"
)
_CLUSTERS = "also cluster the individuals or rows; without N, into a suggested number"
_HEADER = "the row of column names, from 1, or several: 1,2"
_PLOT = "save the map as .png, .pdf or .svg; without FILE, show it"
_FLAGS = {
    "the model": [
        _Flag("--weights", _ALL, "the column of counts or survey weights", "COLUMN"),
        _Flag("--weight-type", _ALL, _WEIGHT_TYPE, choices=("frequency", "sampling")),
        _choice("--cov-type", "conjoint", _COV_TYPE, "delta conditional"),
        _choice("--cov-type", "cancorr", _COV_TYPE, "conditional delta"),
        _choice("--missing", "conjoint choice cancorr", _GAPS, "drop raise"),
        _choice("--missing", "ca", _GAPS, "drop single raise"),
        _choice("--missing", "mca", _GAPS, "single multiple passive drop raise"),
        _Flag(
            "--groups",
            "conjoint choice ca",
            "the column that names each row's respondent",
            "COLUMN",
        ),
        _Flag("--task", "choice", "the column that names each row's task", "COLUMN", required=True),
        _Flag("--none", "choice", _NONE, "MARK", nargs="?", const=True, type=_value),
        _Flag(
            "--cov-type",
            "choice",
            "the errors (default: cluster, with groups)",
            choices=("cluster", "nonrobust"),
        ),
        _Flag("--n-profiles", "design", "how many profiles to fit on", "N", type=int),
        _Flag("--n-holdout", "design", "how many more to show for a check", "N", type=int),
        _repeated("--interactions", "design", "a crossed term to estimate", "A:B"),
        _repeated(
            "--forbidden", "design", 'a combination not to show: "brand=A,price=25"', "LEVELS"
        ),
        _Flag("--rng", "design", "the seed (default: 0)", "N", type=int),
        _Flag("--profiles", "conjoint", _PROFILES, "FILE"),
        _Flag("--best", "conjoint", "the best response", "ANSWER", type=_value),
        _choice("--method", "conjoint", "the back end", "cancorr ccm ca"),
        _choice("--scale", "conjoint", "how answers are scored", "nominal ordinal metric"),
        _choice("--distance", "ca", "the distance between points", "chi2 euclidean"),
        _Flag("--normalization", "ca", _SCALINGS, type=_value),
        _Flag("--double", "ca", "double yes/no (1) or percentages (100)", "MAXIMUM", type=float),
        _switch("--empty-is-zero", "ca", "read a cross-tab's empty cells as 0"),
        _repeated("--drop", "ca", "a cross-tab's row or column to leave out", "LABEL"),
        _repeated("--supplementary-rows", "ca", "a row that does not shape the map", "LABEL"),
        _repeated("--supplementary-columns", "ca", "a column that does not shape the map", "LABEL"),
        _Flag("--index", "mca", "the column that names the individuals", "COLUMN"),
        _Flag("--supplementary", "mca", 'variables that do not shape the map: "a + b"', "TERMS"),
        _Flag("--supplementary-numeric", "mca", "numbers to correlate with the axes", "TERMS"),
        _repeated("--exclude", "mca", _EXCLUDE, "LEVEL"),
        _Flag("--pool", "mca", "pool categories rarer than this", "SHARE", type=float),
        _choice("--method", "mca", "the solver", "eig als"),
        _Flag("--normalization", "mca", "both (the default), objects or categories", type=_value),
        _Flag("--clusters", "ca mca", _CLUSTERS, "N", nargs="?", const="", type=_count),
        _Flag("--n-dims", "ca mca", "the dimensions to keep (default: 2)", "N", type=int),
    ],
    "the respondents and the market": [
        _switch("--individual", _STUDY, "also find each respondent's utilities, for the reports"),
        _switch("--shrink", "conjoint", "the same, with respondents borrowing from each other"),
        _Flag(
            "--holdout",
            _STUDY,
            "check on the rows that a column or condition marks, and fit the rest",
            "COLUMN",
        ),
        _Flag("--products", _STUDY, "print the shares of the products in this file", "FILE"),
        _choice("--rule", "conjoint", "how respondents choose", "first_choice logit btl"),
        _choice("--rule", "choice", "how respondents choose", "logit first_choice btl"),
        _Flag("--willingness-to-pay", _STUDY, "print the levels' worth in linear(PRICE)", "PRICE"),
    ],
    "the output": [
        _Flag("--output", "design", "save the profiles as CSV", "FILE"),
        _switch(
            "--cross-check",
            "conjoint ca mca cancorr",
            "check equivalent methods against each other",
        ),
        _Flag("--plot", _ALL, _PLOT, "FILE", nargs="?", const=""),
        _repeated(
            "--report", f"{_ALL} design", "write an .html report or an .xlsx workbook", "FILE"
        ),
    ],
    "the file, where it cannot be detected": [
        _Flag("--sheet", _ALL, "the Excel sheet's name, or its position from 1"),
        _Flag("--header", _ALL, _HEADER, "ROW", type=_rows, action="extend"),
        _Flag("--table", "ca", "which of a sheet's cross-tabs, from 1", "N", type=int),
        _Flag("--profiles-sheet", "conjoint", "the sheet of the profiles", "SHEET"),
        _Flag("--encoding", _ALL, "such as utf-8 or cp1252"),
        _Flag("--separator", _ALL, "the character between fields"),
        _Flag("--decimal", _ALL, "the decimal mark, . or ,"),
        _repeated("--na-values", _ALL, "an answer that means missing", "TEXT"),
    ],
}


def _parsers() -> tuple[_Parser, dict[str, _Parser]]:
    parser = _Parser(
        prog="cormodels",
        description="Conjoint, correspondence and canonical correlation analysis of a data file.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"cormodels {cm.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="command")
    files = "a CSV, Excel, Parquet, Stata or SPSS file, or one of the data sets "
    for name, (about, formula) in _COMMANDS.items():
        command = commands.add_parser(name, help=about, description=about.capitalize() + ".")
        if name == "design":
            command.add_argument("attributes", nargs="+", help=_DESIGN)
        else:
            command.add_argument(
                "formula", nargs="?" if name in ("ca", "mca") else None, help=formula
            )
            command.add_argument("data", help=files + ", ".join(cm.datasets.names()))
        for title, flags in _FLAGS.items():
            group = command.add_argument_group(title)
            for flag in (flag for flag in flags if name in flag.commands):
                group.add_argument(flag.name, **flag.settings)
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
