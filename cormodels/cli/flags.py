"""The table of commands and flags, from which both the parser and ``--help`` are made.

To add a flag, add a `Flag` to the section of the help in which it should appear. Name it after the
library's keyword: ``--weight-type`` is passed to the model as ``weight_type=`` with no more code. A
keyword of ``fit`` must also be listed in `fitting`.

A flag has no default of its own. If it is not given, it is not passed, and the library's holds.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .flag_values import (
    ON_SCREEN,
    SUGGESTED_NUMBER,
    list_or_pairs,
    literal,
    name_and_terms,
    number_of_clusters,
    questions_and_weights,
    row_numbers,
)


class Command(NamedTuple):
    """A command: the help on it and on its formula, and whether that formula may be left out.

    A command with no help on a formula takes none.
    """

    help: str
    formula_help: str = ""
    is_formula_optional: bool = False


class Flag:
    """A flag, the commands that take it, and its keywords for argparse's ``add_argument``.

    A flag whose choices or help differ between commands has an entry for each.
    """

    def __init__(self, name: str, *, commands: Sequence[str], **settings: Any) -> None:
        self.name = name
        self.commands = commands
        self.settings = settings


# ---- The commands

COMMANDS = {
    "conjoint": Command(
        help="find the utilities behind answers to product profiles",
        formula_help='such as "response ~ price:timetable + airline"',
    ),
    "choice": Command(
        help="find the utilities behind choices among products",
        formula_help='such as "chosen ~ brand + linear(price)"',
    ),
    "maxdiff": Command(
        help="score a list of items, from the best and the worst of a few at a time",
        formula_help='such as "best + worst ~ item"',
    ),
    "design": Command(help="choose the profiles or the choice tasks of a study, or check your own"),
    "ca": Command(
        help="map a cross-tab by correspondence analysis",
        formula_help='such as "brand ~ attribute", for raw rows; leave it out for a cross-tab',
        is_formula_optional=True,
    ),
    "mca": Command(
        help="map a survey by multiple correspondence analysis",
        formula_help='such as "~ . - id"; by default every column that is a question',
        is_formula_optional=True,
    ),
    "mfa": Command(help="map blocks of questions in balance, by multiple factor analysis"),
    "cancorr": Command(
        help="relate two sets of variables by canonical correlation",
        formula_help='such as "y1 + y2 ~ x1 + C(g)"',
    ),
}

_ALL_MODELS = ["conjoint", "choice", "maxdiff", "ca", "mca", "mfa", "cancorr"]


# ---- The flags, in the order of the help

_MODEL_FLAGS = [
    # Several models
    Flag(
        "--where",
        commands=_ALL_MODELS,
        action="append",
        metavar="CONDITION",
        help='keep only the file\'s rows that meet a condition: "wave == 2"; may be repeated',
    ),
    Flag(
        "--weights",
        commands=_ALL_MODELS,
        metavar="COLUMN",
        help="the column of counts or survey weights",
    ),
    Flag(
        "--weight-type",
        commands=_ALL_MODELS,
        choices=["frequency", "sampling"],
        help="counts, or survey weights (default: counts if they are whole numbers)",
    ),
    Flag(
        "--psu",
        commands=_ALL_MODELS,
        metavar="COLUMN",
        help="the column of primary sampling units, such as the districts of a cluster sample",
    ),
    Flag(
        "--strata",
        commands=_ALL_MODELS,
        metavar="COLUMN",
        help="the column of the strata within which the sample was drawn",
    ),
    Flag(
        "--cov-type",
        commands=["conjoint"],
        choices=["delta", "conditional", "nonrobust", "HC1", "cluster"],
        help=(
            "errors include the uncertainty of the scores unless conditional; HC1 allows for "
            "unequal variances, and cluster needs --groups or --psu (default: delta)"
        ),
    ),
    Flag(
        "--cov-type",
        commands=["cancorr"],
        choices=["conditional", "delta", "HC1", "cluster"],
        help=(
            "errors include the uncertainty of the scores unless conditional; HC1 is delta for "
            "independent rows, and cluster is delta with --psu (default: conditional)"
        ),
    ),
    Flag(
        "--missing",
        commands=["conjoint", "choice", "maxdiff", "cancorr"],
        choices=["drop", "raise"],
        help="how to treat missing values (default: drop)",
    ),
    Flag(
        "--missing",
        commands=["ca"],
        choices=["drop", "single", "raise"],
        help="how to treat missing values (default: drop)",
    ),
    Flag(
        "--missing",
        commands=["mca", "mfa"],
        choices=["single", "multiple", "passive", "impute", "drop", "raise"],
        help="how to treat missing values (default: single)",
    ),
    Flag(
        "--groups",
        commands=["conjoint", "choice", "maxdiff", "ca"],
        metavar="COLUMN",
        help="the column that names each row's respondent",
    ),
    # choice
    Flag(
        "--task",
        commands=["choice", "maxdiff"],
        metavar="COLUMN",
        help="the column that names each row's task; without it, the file is a raw export",
    ),
    Flag(
        "--profiles",
        commands=["choice"],
        metavar="FILE",
        help="the design, with a row for each version, task and concept, beside a raw export",
    ),
    Flag(
        "--responses",
        commands=["choice", "conjoint"],
        action="append",
        metavar="Q1,Q2",
        help="in a raw export, the columns of each task's choice, or of each profile's rating",
    ),
    Flag(
        "--alternatives",
        commands=["choice", "maxdiff", "conjoint"],
        type=list_or_pairs,
        metavar="A,B",
        help="what a raw export's answers 1, 2, ... stand for; or pairs, as in Left=1,Right=2",
    ),
    Flag(
        "--version",
        commands=["choice", "maxdiff"],
        metavar="COLUMN",
        help="the column that holds each respondent's version of the design",
    ),
    Flag(
        "--fields",
        commands=["choice", "conjoint"],
        metavar="LETTER",
        help="the letter of the fields F-1-1 and so on, if a survey holds several experiments",
    ),
    Flag(
        "--none",
        commands=["choice"],
        nargs="?",
        const=True,
        type=literal,
        metavar="MARK",
        help=(
            "the column or condition that marks choosing nothing, or in a raw export the answer "
            "that means it; alone, a task without a choice is that"
        ),
    ),
    Flag(
        "--available",
        commands=["choice", "maxdiff"],
        nargs="?",
        const=True,
        type=literal,
        metavar="MARK",
        help="the column or condition that marks the rows that were on offer; alone, all were",
    ),
    Flag(
        "--cov-type",
        commands=["choice"],
        choices=["cluster", "nonrobust", "HC1"],
        help="the errors (default: cluster, with groups)",
    ),
    Flag(
        "--ranked",
        commands=["choice"],
        action="store_true",
        help="the left side holds ranks: 1 is best, and what is unranked is empty",
    ),
    # maxdiff
    Flag(
        "--worst-from",
        commands=["maxdiff"],
        choices=["remaining", "all"],
        help="the items among which the worst is picked (default: remaining)",
    ),
    Flag(
        "--profiles",
        commands=["maxdiff"],
        metavar="FILE",
        help="the design, with the columns version, task, alternative and item, for a raw export",
    ),
    Flag(
        "--best",
        commands=["maxdiff"],
        action="append",
        metavar="B1,B2",
        help="in a raw export, the columns of each task's best (default: best1, best2, ...)",
    ),
    Flag(
        "--worst",
        commands=["maxdiff"],
        action="append",
        metavar="W1,W2",
        help="the same for the worst",
    ),
    Flag(
        "--cov-type",
        commands=["maxdiff"],
        choices=["cluster", "nonrobust", "HC1"],
        help="the errors (default: cluster, with groups or with the worst from all)",
    ),
    # design
    Flag(
        "--n-profiles",
        commands=["design"],
        type=int,
        metavar="N",
        help="how many profiles to fit on",
    ),
    Flag(
        "--n-holdout",
        commands=["design"],
        type=int,
        metavar="N",
        help="how many more to show for a check",
    ),
    Flag(
        "--interactions",
        commands=["design"],
        action="append",
        metavar="A:B",
        help="a crossed term to estimate; may be repeated",
    ),
    Flag(
        "--forbidden",
        commands=["design"],
        action="append",
        metavar="LEVELS",
        help='a combination not to show: "brand=A,price=25"; may be repeated',
    ),
    Flag(
        "--rng",
        commands=["design"],
        type=int,
        metavar="N",
        help="the seed (default: 0)",
    ),
    Flag(
        "--n-tasks",
        commands=["design"],
        type=int,
        metavar="N",
        help="make choice tasks, and give each respondent so many (default: 12)",
    ),
    Flag(
        "--n-alternatives",
        commands=["design"],
        type=int,
        metavar="N",
        help="the products or items in a choice task (default: 3)",
    ),
    Flag(
        "--n-versions",
        commands=["design"],
        type=int,
        metavar="N",
        help="how many different questionnaires of choice tasks (default: 1)",
    ),
    Flag(
        "--linear",
        commands=["design"],
        action="append",
        metavar="ATTRIBUTE",
        help="an attribute of choice tasks that will have a slope; may be repeated",
    ),
    Flag(
        "--prior",
        commands=["design"],
        action="append",
        metavar="UTILITY",
        help='an expected utility or slope: "brand[A]=0.5" or price=-0.02; may be repeated',
    ),
    Flag(
        "--none",
        commands=["design"],
        action="store_true",
        help="each choice task also offers the choice of nothing",
    ),
    Flag(
        "--n-respondents",
        commands=["design"],
        type=int,
        metavar="N",
        help="also print the standard errors that so many people's choices would give",
    ),
    Flag(
        "--task",
        commands=["design"],
        metavar="COLUMN",
        help="in a file to check, the column that groups the profiles into choice tasks",
    ),
    Flag(
        "--version",
        commands=["design"],
        metavar="COLUMN",
        help="the column of those tasks' versions (default: one called version or block)",
    ),
    # conjoint
    Flag(
        "--profiles",
        commands=["conjoint"],
        metavar="FILE",
        help="the table of profiles, if the data have a column of ratings for each",
    ),
    Flag(
        "--best",
        commands=["conjoint"],
        type=literal,
        metavar="ANSWER",
        help="the best response",
    ),
    Flag(
        "--method",
        commands=["conjoint"],
        choices=["cancorr", "ccm", "ca"],
        help="the back end (default: cancorr)",
    ),
    Flag(
        "--scale",
        commands=["conjoint"],
        choices=["nominal", "ordinal", "metric"],
        help="how answers are scored (default: nominal)",
    ),
    # ca
    Flag(
        "--distance",
        commands=["ca"],
        choices=["chi2", "euclidean"],
        help="the distance between points (default: chi2)",
    ),
    Flag(
        "--normalization",
        commands=["ca"],
        type=literal,
        help=(
            "principal (the default), symmetric, row, column, standard, cgs, or from -1 to 1, "
            "as in SPSS"
        ),
    ),
    Flag(
        "--double",
        commands=["ca"],
        type=float,
        metavar="MAXIMUM",
        help="double yes/no (1) or percentages (100)",
    ),
    Flag(
        "--empty-is-zero",
        commands=["ca"],
        action="store_true",
        help="read a cross-tab's empty cells as 0",
    ),
    Flag(
        "--drop",
        commands=["ca"],
        action="append",
        metavar="LABEL",
        help="a cross-tab's row or column to leave out; may be repeated",
    ),
    Flag(
        "--supplementary-rows",
        commands=["ca"],
        action="append",
        metavar="LABEL",
        help="a row that does not shape the map; may be repeated",
    ),
    Flag(
        "--supplementary-columns",
        commands=["ca"],
        action="append",
        metavar="LABEL",
        help="a column that does not shape the map; may be repeated",
    ),
    # mca and mfa
    Flag(
        "--block",
        commands=["mfa"],
        action="append",
        required=True,
        type=name_and_terms,
        metavar="NAME=TERMS",
        help='a block and its questions: "body=linear(height) + sex"; repeat it for each block',
    ),
    Flag(
        "--question-weights",
        commands=["mca"],
        action="extend",
        type=questions_and_weights,
        metavar="QUESTION=WEIGHT",
        help="how much a question counts, if not 1: income=2,age=0.5; may be repeated",
    ),
    Flag(
        "--find-questions",
        commands=["mca"],
        action="store_true",
        help="first print each column's role, and the reason for it",
    ),
    Flag(
        "--index",
        commands=["mca", "mfa"],
        metavar="COLUMN",
        help="the column that names the individuals",
    ),
    Flag(
        "--supplementary",
        commands=["mca", "mfa"],
        metavar="TERMS",
        help='variables that do not shape the map: "a + b"',
    ),
    Flag(
        "--supplementary-numeric",
        commands=["mca", "mfa"],
        metavar="TERMS",
        help="numbers to correlate with the axes",
    ),
    Flag(
        "--exclude",
        commands=["mca", "mfa"],
        action="append",
        metavar="LEVEL",
        help=(
            'a level to exclude in every question, or "(missing)", or a share such as 0.05; '
            "may be repeated"
        ),
    ),
    Flag(
        "--pool",
        commands=["mca", "mfa"],
        type=float,
        metavar="SHARE",
        help="pool categories rarer than this",
    ),
    Flag(
        "--method",
        commands=["mca", "mfa"],
        choices=["eig", "als"],
        help="the solver (default: eig)",
    ),
    Flag(
        "--normalization",
        commands=["mca", "mfa"],
        type=literal,
        help="both (the default), objects or categories",
    ),
    # Both kinds of map
    Flag(
        "--clusters",
        commands=["ca", "mca", "mfa"],
        nargs="?",
        const=SUGGESTED_NUMBER,
        type=number_of_clusters,
        metavar="N",
        help="also cluster the individuals or rows; without N, into a suggested number",
    ),
    Flag(
        "--n-dims",
        commands=["ca", "mca", "mfa"],
        type=int,
        metavar="N",
        help="the dimensions to keep (default: 2)",
    ),
]

_MARKET_FLAGS = [
    Flag(
        "--individual",
        commands=["conjoint", "choice", "maxdiff"],
        action="store_true",
        help="also find each respondent's utilities, for the reports",
    ),
    Flag(
        "--shrink",
        commands=["conjoint"],
        action="store_true",
        help="the same, with respondents borrowing from each other",
    ),
    Flag(
        "--classes",
        commands=["choice", "maxdiff"],
        nargs="?",
        const=SUGGESTED_NUMBER,
        type=number_of_clusters,
        metavar="N",
        help="also find latent classes of respondents; without N, as many as BIC prefers",
    ),
    Flag(
        "--n-starts",
        commands=["choice", "maxdiff"],
        type=int,
        metavar="N",
        help="the random starts for each number of classes (default: 40)",
    ),
    Flag(
        "--traits",
        commands=["choice", "maxdiff"],
        action="append",
        metavar="AGE,SEX",
        help="the columns by which to describe the classes' members",
    ),
    Flag(
        "--holdout",
        commands=["conjoint", "choice", "maxdiff"],
        metavar="COLUMN",
        help="check on the rows that a column or condition marks, and fit the rest",
    ),
    Flag(
        "--products",
        commands=["conjoint", "choice", "maxdiff"],
        metavar="FILE",
        help="print the shares of the products in this file",
    ),
    Flag(
        "--rule",
        commands=["conjoint"],
        choices=["first_choice", "logit", "btl"],
        help="how respondents choose (default: first_choice)",
    ),
    Flag(
        "--rule",
        commands=["choice", "maxdiff"],
        choices=["logit", "first_choice", "btl"],
        help="how respondents choose (default: logit)",
    ),
    Flag(
        "--willingness-to-pay",
        commands=["conjoint", "choice", "maxdiff"],
        metavar="PRICE",
        help="print the levels' worth in linear(PRICE)",
    ),
    Flag(
        "--elasticities",
        commands=["choice"],
        nargs=2,
        metavar=("COLUMN", "BY"),
        help="print how the shares respond to a number, as in: cost mode",
    ),
]

_OUTPUT_FLAGS = [
    Flag(
        "--output",
        commands=["design"],
        metavar="FILE",
        help="save the profiles as CSV",
    ),
    Flag(
        "--cross-check",
        commands=["conjoint", "ca", "mca", "mfa", "cancorr"],
        action="store_true",
        help="check equivalent methods against each other",
    ),
    Flag(
        "--plot",
        commands=_ALL_MODELS,
        nargs="?",
        const=ON_SCREEN,
        metavar="FILE",
        help="save the map as .png, .pdf or .svg; without FILE, show it",
    ),
    Flag(
        "--report",
        commands=[*_ALL_MODELS, "design"],
        action="append",
        metavar="FILE",
        help="write an .html report or an .xlsx workbook; may be repeated",
    ),
]

_FILE_FLAGS = [
    Flag(
        "--sheet",
        commands=[*_ALL_MODELS, "design"],
        help="the Excel sheet's name, or its position from 1",
    ),
    Flag(
        "--header",
        commands=_ALL_MODELS,
        action="extend",
        type=row_numbers,
        metavar="ROW",
        help="the row of column names, from 1, or several: 1,2",
    ),
    Flag(
        "--table",
        commands=["ca"],
        type=int,
        metavar="N",
        help="which of a sheet's cross-tabs, from 1",
    ),
    Flag(
        "--profiles-sheet",
        commands=["conjoint", "choice", "maxdiff"],
        metavar="SHEET",
        help="the sheet of the profiles",
    ),
    Flag(
        "--encoding",
        commands=[*_ALL_MODELS, "design"],
        help="such as utf-8 or cp1252",
    ),
    Flag(
        "--separator",
        commands=[*_ALL_MODELS, "design"],
        help="the character between fields",
    ),
    Flag(
        "--decimal",
        commands=[*_ALL_MODELS, "design"],
        help="the decimal mark, . or ,",
    ),
    Flag(
        "--na-values",
        commands=_ALL_MODELS,
        action="append",
        metavar="TEXT",
        help="an answer that means missing: 9 in every column, or children=9; may be repeated",
    ),
]

FLAGS_BY_SECTION = {
    "the model": _MODEL_FLAGS,
    "the respondents and the market": _MARKET_FLAGS,
    "the output": _OUTPUT_FLAGS,
    "the file, where it cannot be detected": _FILE_FLAGS,
}
