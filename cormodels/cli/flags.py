"""The table of flags, from which both the parser and ``--help`` are made.

To add a flag, add a `Flag` to the section of the help in which it should appear. Name it after the
library's keyword: ``--weight-type`` is passed to the model as ``weight_type=`` with no more code. A
keyword of ``fit`` must also be listed in `fitting`.

A flag has no default of its own. If it is not given, it is not passed, and the library's holds.
"""

from collections.abc import Mapping, Sequence
from typing import Any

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


class Flag:
    """A flag, the commands that take it, and its keywords for argparse's ``add_argument``.

    `choices` has the meaning of each value that the flag takes. `usual_values` has the same for a
    flag that takes others too. A flag whose help differs between commands has an entry for each.
    """

    def __init__(
        self,
        name: str,
        *,
        commands: Sequence[str],
        help: str,
        choices: Mapping[str, str] | None = None,
        usual_values: Mapping[str, str] | None = None,
        **settings: Any,
    ) -> None:
        self.name = name
        self.commands = commands
        meanings = choices or usual_values or {}
        lines = [help, *(f"{value}: {meaning}" for value, meaning in meanings.items())]
        # argparse would read a per cent sign as the start of a placeholder.
        settings["help"] = "\n".join(lines).replace("%", "%%")
        if choices is not None:
            settings["choices"] = list(choices)
        self.settings = settings


_ALL_MODELS = ["conjoint", "choice", "maxdiff", "ca", "mca", "mfa", "cancorr"]

_LAYOUT_FLAGS = [
    Flag(
        "--task",
        commands=["choice", "maxdiff"],
        metavar="COLUMN",
        help=(
            "The column that says which rows were shown together. The tasks may be numbered "
            "within each respondent, if you also give --groups."
        ),
    ),
    Flag(
        "--groups",
        commands=["conjoint", "choice", "maxdiff"],
        metavar="COLUMN",
        help=(
            "The column that names each row's respondent. Give it if people answered more than "
            "once, so that the standard errors allow for that. It is not needed if the file has "
            "one row for each respondent."
        ),
    ),
    Flag(
        "--groups",
        commands=["ca"],
        metavar="COLUMN",
        help=(
            "With a formula: the column that names each row's respondent. Give it if people have "
            "several rows, so that the tests allow for that."
        ),
    ),
    Flag(
        "--profiles",
        commands=["conjoint"],
        metavar="FILE",
        help=(
            "The file that describes the products, with a row for each product and a column for "
            "each attribute. Give it if the data have a column of ratings for each product. Any "
            "name for the ratings will then do on the left of the formula."
        ),
    ),
    Flag(
        "--profiles",
        commands=["choice"],
        metavar="FILE",
        help=(
            "The file of the design, with a row for each product of each task in each version, "
            "as the design command writes it. Give it if the data hold only the answers."
        ),
    ),
    Flag(
        "--profiles",
        commands=["maxdiff"],
        metavar="FILE",
        help=(
            "The file of the design, with the columns version, task, alternative and item, as "
            "the design command writes it. Give it if the data hold only the answers."
        ),
    ),
    Flag(
        "--responses",
        commands=["choice"],
        action="append",
        metavar="Q1,Q2",
        help=(
            "In a raw export: the columns that hold each task's choice, in the order of the "
            "tasks. By default they are looked for, but an export with Qualtrics' fields needs "
            "them."
        ),
    ),
    Flag(
        "--responses",
        commands=["conjoint"],
        action="append",
        metavar="Q1,Q2",
        help=(
            "The columns that hold each product's rating, in the order of the products. With "
            "--profiles, they are looked for by default. Without it, the products are read from "
            "Qualtrics' fields F-1-1 and so on."
        ),
    ),
    Flag(
        "--best",
        commands=["maxdiff"],
        action="append",
        metavar="B1,B2",
        help=(
            "In a raw export: the columns that hold each task's best item, in the order of the "
            "tasks (default: best1, best2 and so on)."
        ),
    ),
    Flag(
        "--worst",
        commands=["maxdiff"],
        action="append",
        metavar="W1,W2",
        help="The same for each task's worst item (default: worst1, worst2 and so on).",
    ),
    Flag(
        "--alternatives",
        commands=["choice", "maxdiff", "conjoint"],
        type=list_or_pairs,
        metavar="A,B",
        help=(
            "In a raw export: the alternatives that the answers 1, 2 and so on stand for, as in "
            "car,bus. Or what each answer stands for, as in Left=1,Right=2. By default an answer "
            "is matched by its spelling, its number or its letter."
        ),
    ),
    Flag(
        "--version",
        commands=["choice", "maxdiff"],
        metavar="COLUMN",
        help=(
            "In a raw export: the column that says which version of the design each respondent "
            "saw. By default it is looked for."
        ),
    ),
    Flag(
        "--fields",
        commands=["choice", "conjoint"],
        metavar="LETTER",
        help=(
            "If a Qualtrics export holds several experiments: the letter that begins the fields "
            "of the one to analyse, such as the F of F-1-1."
        ),
    ),
    Flag(
        "--none",
        commands=["choice"],
        nargs="?",
        const=True,
        type=literal,
        metavar="MARK",
        help=(
            "How choosing nothing is recorded. With --task, give the column or the condition "
            "that marks those rows, as in \"brand == 'none'\". In a raw export, give the answer "
            "that means it. Without MARK, a task with no choice means it. By default, rows "
            "without attributes and answers such as Neither are taken to mean it."
        ),
    ),
    Flag(
        "--available",
        commands=["choice", "maxdiff"],
        nargs="?",
        const=True,
        type=literal,
        metavar="MARK",
        help=(
            'The column or the condition that marks the rows that were on offer, as in "price > '
            '0". The others are left out. By default, so are rows that nobody chose and whose '
            "numbers are all blank or 0. Without MARK, every row is kept."
        ),
    ),
    Flag(
        "--ranked",
        commands=["choice"],
        action="store_true",
        help=(
            "People ranked the products of each task. The column on the left of the formula "
            "holds 1 for the best, and is empty for what was not ranked. Needs --task."
        ),
    ),
    Flag(
        "--index",
        commands=["mca", "mfa"],
        metavar="COLUMN",
        help=(
            "The column that names the people. It labels them in the reports, and is not analysed."
        ),
    ),
    Flag(
        "--find-questions",
        commands=["mca"],
        action="store_true",
        help=(
            "Before the summary, print what each column seems to be, such as a question, an id "
            "or free text, and why."
        ),
    ),
    Flag(
        "--drop",
        commands=["ca"],
        action="append",
        metavar="LABEL",
        help="A row or a column of a cross-tab to leave out. May be repeated.",
    ),
    Flag(
        "--empty-is-zero",
        commands=["ca"],
        action="store_true",
        help=(
            "Read the empty cells of a cross-tab as 0. By default they are missing, unless the "
            "totals show that they are 0."
        ),
    ),
    Flag(
        "--double",
        commands=["ca"],
        type=float,
        metavar="MAXIMUM",
        help=(
            "The cells are not counts, but scores from 0 to MAXIMUM: give 1 for yes/no answers, "
            "or 100 for percentages. Each column then gets an opposite, which holds MAXIMUM "
            "minus the score."
        ),
    ),
]

_DESIGN_FLAGS = [
    Flag(
        "--interactions",
        commands=["design"],
        action="append",
        metavar="A:B",
        help=(
            "Two attributes, such as brand:price, where the worth of one may depend on the "
            "other. The design will be able to estimate that. May be repeated."
        ),
    ),
    Flag(
        "--forbidden",
        commands=["design"],
        action="append",
        metavar="LEVELS",
        help=(
            'A combination of levels that must not be shown, as in "brand=A,price=25". May be '
            "repeated."
        ),
    ),
    Flag(
        "--rng",
        commands=["design"],
        type=int,
        metavar="N",
        help="The seed of the random search. Another number may give another design (default: 0).",
    ),
]

_RATING_DESIGN_FLAGS = [
    Flag(
        "--n-profiles",
        commands=["design"],
        type=int,
        metavar="N",
        help=(
            "How many profiles to estimate the part-worths from. By default, a small number is "
            "chosen that still leaves room for tests."
        ),
    ),
    Flag(
        "--n-holdout",
        commands=["design"],
        type=int,
        metavar="N",
        help=(
            "How many more profiles to show, which are left out of the fit to test its "
            "predictions (default: 0)."
        ),
    ),
]

_TASK_DESIGN_FLAGS = [
    Flag(
        "--n-tasks",
        commands=["design"],
        type=int,
        metavar="N",
        help="How many tasks each respondent answers (default: 12).",
    ),
    Flag(
        "--n-alternatives",
        commands=["design"],
        type=int,
        metavar="N",
        help="How many products or items each task shows (default: 3).",
    ),
    Flag(
        "--n-versions",
        commands=["design"],
        type=int,
        metavar="N",
        help=(
            "How many different questionnaires to make. Each respondent gets one of them "
            "(default: 1)."
        ),
    ),
    Flag(
        "--none",
        commands=["design"],
        action="store_true",
        help="Each task also lets people choose none of its products.",
    ),
    Flag(
        "--linear",
        commands=["design"],
        action="append",
        metavar="ATTRIBUTE",
        help=(
            "An attribute, such as price, that will be fitted with one slope. Without --prior, "
            "the design may then show only its lowest and highest levels. May be repeated."
        ),
    ),
    Flag(
        "--prior",
        commands=["design"],
        action="append",
        metavar="UTILITY",
        help=(
            'A part-worth that you expect, as in "brand[A]=0.5", or a slope, as in price=-0.02. '
            "The tasks are chosen to suit it. Any that you do not give is taken as 0. May be "
            "repeated."
        ),
    ),
    Flag(
        "--n-respondents",
        commands=["design"],
        type=int,
        metavar="N",
        help="Also print the standard errors to expect if so many people answer.",
    ),
    Flag(
        "--task",
        commands=["design"],
        metavar="COLUMN",
        help="In a design to check: the column that says which rows are shown together.",
    ),
    Flag(
        "--version",
        commands=["design"],
        metavar="COLUMN",
        help=(
            "In a design to check: the column of the versions (default: a column called version "
            "or block)."
        ),
    ),
]

_MODEL_FLAGS = [
    # conjoint
    Flag(
        "--scale",
        commands=["conjoint"],
        help="How the answers are turned into numbers (default: nominal).",
        choices={
            "nominal": "Estimate a score for each answer, in any order. This suits a few grades.",
            "ordinal": (
                "Estimate the scores, but keep their order. This suits ranks and worded scales."
            ),
            "metric": "Keep the answers' own spacing, as a regression does. This suits ratings.",
        },
    ),
    Flag(
        "--best",
        commands=["conjoint"],
        type=literal,
        metavar="ANSWER",
        help=(
            "The best answer, such as A for grades or 1 for ranks. By default it is the highest "
            "number or the last answer of a scale. For other text, a warning says which was "
            "assumed."
        ),
    ),
    Flag(
        "--method",
        commands=["conjoint"],
        help=(
            "How the part-worths are computed (default: cancorr). All three agree in an "
            "orthogonal design. In any other, only cancorr gives the best fit."
        ),
        choices={
            "cancorr": "Canonical correlation, which holds the other attributes equal.",
            "ccm": "Carroll's categorical conjoint measurement.",
            "ca": "Correspondence analysis of the attributes' cross-tabs with the answer.",
        },
    ),
    # maxdiff
    Flag(
        "--worst-from",
        commands=["maxdiff"],
        help="The items from which people are taken to pick the worst (default: remaining).",
        choices={
            "remaining": "Those that are left once the best is picked.",
            "all": "All that were shown.",
        },
    ),
    # ca, mca and mfa
    Flag(
        "--block",
        commands=["mfa"],
        action="append",
        required=True,
        type=name_and_terms,
        metavar="NAME=TERMS",
        help=(
            'A name for a block, and its questions, as in "habits=diet + sport". Write '
            "linear(age) for a number. Give --block once for each block."
        ),
    ),
    Flag(
        "--n-dims",
        commands=["ca", "mca", "mfa"],
        type=int,
        metavar="N",
        help="How many dimensions to keep and report (default: 2).",
    ),
    Flag(
        "--clusters",
        commands=["ca"],
        nargs="?",
        const=SUGGESTED_NUMBER,
        type=number_of_clusters,
        metavar="N",
        help=(
            "Also sort the rows into N groups by their places on the map. Without N, a number is "
            "suggested."
        ),
    ),
    Flag(
        "--clusters",
        commands=["mca", "mfa"],
        nargs="?",
        const=SUGGESTED_NUMBER,
        type=number_of_clusters,
        metavar="N",
        help=(
            "Also sort the people into N groups by their places on the map. Without N, a number "
            "is suggested."
        ),
    ),
    Flag(
        "--supplementary-rows",
        commands=["ca"],
        action="append",
        metavar="LABEL",
        help=(
            "A row to place on the finished map, without letting it shape the map. May be repeated."
        ),
    ),
    Flag(
        "--supplementary-columns",
        commands=["ca"],
        action="append",
        metavar="LABEL",
        help="The same for a column.",
    ),
    Flag(
        "--supplementary",
        commands=["mca", "mfa"],
        metavar="TERMS",
        help=(
            'Questions to place on the finished map, without letting them shape it, as in "sex + '
            'region".'
        ),
    ),
    Flag(
        "--supplementary-numeric",
        commands=["mca", "mfa"],
        metavar="TERMS",
        help=(
            "Columns of numbers to correlate with the dimensions, without letting them shape the "
            'map, as in "age + income".'
        ),
    ),
    Flag(
        "--exclude",
        commands=["mca", "mfa"],
        action="append",
        metavar="LEVEL",
        help=(
            'An answer, such as "Don\'t know", that should not shape the map in any question. '
            'Those who gave it stay in, and their other answers place them. "(missing)" names '
            "the missing answers. May be repeated. Or give one share, such as 0.05, to exclude "
            "every answer that is rarer."
        ),
    ),
    Flag(
        "--pool",
        commands=["mca", "mfa"],
        type=float,
        metavar="SHARE",
        help=(
            "Merge each answer that is rarer than this share, such as 0.05, with another answer "
            "to its question. By default none is merged."
        ),
    ),
    Flag(
        "--question-weights",
        commands=["mca"],
        action="extend",
        type=questions_and_weights,
        metavar="QUESTION=WEIGHT",
        help=(
            "How much some questions count, as in income=2,age=0.5. The others count 1. May be "
            "repeated."
        ),
    ),
    Flag(
        "--normalization",
        commands=["ca"],
        type=literal,
        metavar="NAME",
        help=(
            "How the map is scaled, and so what you may read from it (default: principal). A "
            "number from -1 to 1 works as in SPSS."
        ),
        usual_values={
            "principal": (
                "Read distances between rows, and between columns, but not from a row to a column."
            ),
            "row": (
                "Read distances between rows, and rows against columns by their direction from "
                "the centre."
            ),
            "column": "The same, with distances between columns.",
            "symmetric": "Read only rows against columns, by direction.",
            "standard": "Read only the order of the points on each axis.",
            "cgs": "Carroll, Green and Schaffer's scaling, which is disputed.",
        },
    ),
    Flag(
        "--normalization",
        commands=["mca", "mfa"],
        type=literal,
        metavar="NAME",
        help="How the map is scaled (default: both).",
        usual_values={
            "both": "Read distances between people, and between answers.",
            "objects": "Each answer lies at the mean of the people who gave it.",
            "categories": "Each person lies at the mean of their answers.",
        },
    ),
    Flag(
        "--distance",
        commands=["ca"],
        help="How the distance between two rows or two columns is measured (default: chi2).",
        choices={
            "chi2": "Compare their percentages, whatever their totals.",
            "euclidean": (
                "Compare their departures from the expected counts, so that a point with a "
                "larger total lies farther out."
            ),
        },
    ),
    Flag(
        "--method",
        commands=["mca", "mfa"],
        help="How the solution is computed (default: eig). You will seldom need to change it.",
        choices={
            "eig": "Directly, from the cross-tabs of all the questions.",
            "als": "Step by step, by alternating least squares, as in SPSS.",
        },
    ),
    # Several models
    Flag(
        "--missing",
        commands=["conjoint", "cancorr"],
        help="What to do with a row that has a missing value (default: drop).",
        choices={
            "drop": "Leave the row out, with a warning.",
            "raise": "Stop with an error.",
        },
    ),
    Flag(
        "--missing",
        commands=["choice"],
        help="What to do with a task that has a missing value (default: drop).",
        choices={
            "drop": "Leave the whole task out, with a warning.",
            "raise": "Stop with an error.",
        },
    ),
    Flag(
        "--missing",
        commands=["maxdiff"],
        help="What to do with a task that lacks an item or an answer (default: drop).",
        choices={
            "drop": (
                "Leave the task out, with a warning. If it has only a best or only a worst, use "
                "that pick."
            ),
            "raise": "Stop with an error.",
        },
    ),
    Flag(
        "--missing",
        commands=["ca"],
        help=(
            "What to do with missing values (default: drop with a formula, and raise for a "
            "cross-tab)."
        ),
        choices={
            "drop": "Leave out each row that has one, with a warning.",
            "single": "Count missing answers as a category of their own. This needs a formula.",
            "raise": "Stop with an error.",
        },
    ),
    Flag(
        "--missing",
        commands=["mca", "mfa"],
        help="What to do with missing answers (default: single).",
        choices={
            "single": "Give each question one more category, called (missing).",
            "multiple": "Make each missing answer a category of its own.",
            "passive": "Ignore the gaps, so that someone who answers less counts for less.",
            "impute": "Estimate each gap from the person's other answers.",
            "drop": "Leave out everyone who has a missing answer.",
            "raise": "Stop with an error.",
        },
    ),
    Flag(
        "--cov-type",
        commands=["conjoint"],
        help=(
            "How the standard errors are computed (default: delta). The first two follow any "
            "--groups, weights and sampling design."
        ),
        choices={
            "delta": "Allow for the uncertainty of the answers' scores.",
            "conditional": "Take those scores as known.",
            "nonrobust": "As delta, for independent rows of equal variance.",
            "HC1": "As delta, for independent rows whose variances may differ.",
            "cluster": "As delta, but insist on --groups or --psu.",
        },
    ),
    Flag(
        "--cov-type",
        commands=["cancorr"],
        help=(
            "How the standard errors of the variables' weights are computed (default: conditional)."
        ),
        choices={
            "conditional": (
                "Take the other set's weighted sum as known, as Stata does. These errors can be "
                "far too small."
            ),
            "delta": "Allow for the uncertainty of both sums.",
            "HC1": "As delta, for independent rows.",
            "cluster": "As delta, for the clusters that --psu names.",
        },
    ),
    Flag(
        "--cov-type",
        commands=["choice"],
        help=(
            "How the standard errors are computed (default: cluster if there are respondents, "
            "sampling weights or a sampling design, and otherwise nonrobust)."
        ),
        choices={
            "cluster": (
                "Allow for the likeness of one respondent's tasks, or of those in one --psu."
            ),
            "nonrobust": "Take the tasks as independent, and the model as exactly right.",
            "HC1": "Take the tasks as independent, but not the model as exactly right.",
        },
    ),
    Flag(
        "--cov-type",
        commands=["maxdiff"],
        help=(
            "How the standard errors are computed (default: cluster if there are respondents, "
            "sampling weights or a sampling design, or with --worst-from all, and otherwise "
            "nonrobust)."
        ),
        choices={
            "cluster": (
                "Allow for the likeness of one respondent's tasks, or of those in one --psu."
            ),
            "nonrobust": "Take the tasks as independent, and the model as exactly right.",
            "HC1": "Take the tasks as independent, but not the model as exactly right.",
        },
    ),
]

_MARKET_FLAGS = [
    Flag(
        "--individual",
        commands=["conjoint", "choice", "maxdiff"],
        action="store_true",
        help=(
            "Also estimate each respondent's own part-worths. An .xlsx report lists them. The "
            "respondents must be known, as from --groups."
        ),
    ),
    Flag(
        "--shrink",
        commands=["conjoint"],
        action="store_true",
        help=(
            "As --individual, but pull each person's part-worths towards the average, the more "
            "so the less their own answers tell."
        ),
    ),
    Flag(
        "--classes",
        commands=["choice", "maxdiff"],
        nargs="?",
        const=SUGGESTED_NUMBER,
        type=number_of_clusters,
        metavar="N",
        help=(
            "Also find N latent classes, which are segments of respondents with similar tastes. "
            "Without N, up to 6 are tried, and the number with the lowest BIC is kept."
        ),
    ),
    Flag(
        "--n-starts",
        commands=["choice", "maxdiff"],
        type=int,
        metavar="N",
        help=(
            "With --classes: how many random starts to try for each number of classes. More are "
            "slower, but less likely to miss the best solution (default: 40)."
        ),
    ),
    Flag(
        "--traits",
        commands=["choice", "maxdiff"],
        action="append",
        metavar="AGE,SEX",
        help="With --classes: the columns by which to describe the members of each class.",
    ),
    Flag(
        "--holdout",
        commands=["conjoint", "choice", "maxdiff"],
        metavar="COLUMN",
        help=(
            'The column or the condition that marks rows to leave out of the fit, as in "task > '
            "10\". They are used to test how well each respondent's part-worths predict."
        ),
    ),
    Flag(
        "--products",
        commands=["conjoint", "choice"],
        metavar="FILE",
        help=(
            "Also print the share of respondents who would pick each product in this file. It "
            "needs a row for each product and a column for each attribute. A column called "
            "product may hold their names."
        ),
    ),
    Flag(
        "--products",
        commands=["maxdiff"],
        metavar="FILE",
        help=(
            "Also print the share of respondents who would pick each item in this file as the "
            "best. It needs a row for each item, in a column named as in the formula."
        ),
    ),
    Flag(
        "--rule",
        commands=["conjoint"],
        help="With --products: how respondents are taken to choose (default: first_choice).",
        choices={
            "first_choice": "Each takes the product with the highest utility.",
            "logit": "Each may take any product, with a chance in proportion to exp(utility).",
            "btl": (
                "As logit, but in proportion to the utility above that of the worst possible "
                "product (Bradley, Terry and Luce)."
            ),
        },
    ),
    Flag(
        "--rule",
        commands=["choice", "maxdiff"],
        help="With --products: how respondents are taken to choose (default: logit).",
        choices={
            "first_choice": "Each takes the product with the highest utility.",
            "logit": "Each may take any product, with a chance in proportion to exp(utility).",
            "btl": (
                "As logit, but in proportion to the utility above that of the worst possible "
                "product (Bradley, Terry and Luce)."
            ),
        },
    ),
    Flag(
        "--willingness-to-pay",
        commands=["conjoint", "choice", "maxdiff"],
        metavar="PRICE",
        help=(
            "Also print what each level is worth in money. PRICE is the column of prices, which "
            "the formula must have as linear(PRICE)."
        ),
    ),
    Flag(
        "--elasticities",
        commands=["choice"],
        nargs=2,
        metavar=("COLUMN", "BY"),
        help=(
            "Also print by what percentage each alternative's share changes if a number rises by "
            "1% for one of them. COLUMN is that number, which the formula must have in linear(), "
            "and BY names the alternatives, as in: --elasticities cost mode"
        ),
    ),
]

_SAMPLE_FLAGS = [
    Flag(
        "--where",
        commands=_ALL_MODELS,
        action="append",
        metavar="CONDITION",
        help=(
            'Analyse only the rows that meet a condition, as in "wave == 2" or "region == '
            "'North'\". If it is repeated, a row must meet every condition."
        ),
    ),
    Flag(
        "--weights",
        commands=_ALL_MODELS,
        metavar="COLUMN",
        help="The column of weights. By default every row counts the same.",
    ),
    Flag(
        "--weight-type",
        commands=_ALL_MODELS,
        help=(
            "What the weights mean (default: frequency if they are all whole numbers and there "
            "is no --psu or --strata, and otherwise sampling)."
        ),
        choices={
            "frequency": "A weight of 3 stands for three identical observations.",
            "sampling": (
                "They are survey weights, which correct the sample's make-up and add no "
                "observations."
            ),
        },
    ),
    Flag(
        "--psu",
        commands=_ALL_MODELS,
        metavar="COLUMN",
        help=(
            "If people were sampled in clusters, such as schools or districts: the column that "
            "names those primary sampling units."
        ),
    ),
    Flag(
        "--strata",
        commands=_ALL_MODELS,
        metavar="COLUMN",
        help=(
            "If parts of the population, such as regions, were sampled separately: the column "
            "that names those parts."
        ),
    ),
]

_OUTPUT_FLAGS = [
    Flag(
        "--output",
        commands=["design"],
        metavar="FILE",
        help="Save the design in this .csv file.",
    ),
    Flag(
        "--report",
        commands=[*_ALL_MODELS, "design"],
        action="append",
        metavar="FILE",
        help=(
            "Save the full results, as a web page if FILE ends in .html, or as an Excel workbook "
            "if it ends in .xlsx. May be repeated."
        ),
    ),
    Flag(
        "--plot",
        commands=_ALL_MODELS,
        nargs="?",
        const=ON_SCREEN,
        metavar="FILE",
        help=(
            "Save the model's main figure as a .png, .pdf or .svg file. Without FILE, show it on "
            "the screen. An HTML --report has all the figures."
        ),
    ),
    Flag(
        "--cross-check",
        commands=["conjoint", "ca", "mca", "mfa", "cancorr"],
        action="store_true",
        help=(
            "Also compute the results by an equivalent method, and say whether they agree. This "
            "does not test whether the model suits the data."
        ),
    ),
]

_FILE_FLAGS = [
    Flag(
        "--na-values",
        commands=_ALL_MODELS,
        action="append",
        metavar="TEXT",
        help=(
            "A value that means that the answer is missing. Give 9 for every column, or "
            "children=9 for one. May be repeated. Empty cells are always missing, and by default "
            "so is NA among numbers."
        ),
    ),
    Flag(
        "--sheet",
        commands=[*_ALL_MODELS, "design"],
        help=(
            "The sheet of a workbook, by its name or by its position, counted from 1. It is "
            "needed if several sheets hold data."
        ),
    ),
    Flag(
        "--profiles-sheet",
        commands=["conjoint", "choice", "maxdiff"],
        metavar="SHEET",
        help="The same for the workbook that --profiles names.",
    ),
    Flag(
        "--table",
        commands=["ca"],
        type=int,
        metavar="N",
        help="Which cross-tab to read if the sheet holds several, counted from 1.",
    ),
    Flag(
        "--header",
        commands=_ALL_MODELS,
        action="extend",
        type=row_numbers,
        metavar="ROW",
        help=(
            "The row that holds the names of the columns, counted from 1, or several rows, as in "
            "1,2. By default it is detected."
        ),
    ),
    Flag(
        "--encoding",
        commands=[*_ALL_MODELS, "design"],
        help=(
            "How a text file stores its letters, such as utf-8, or cp1252 for Western European "
            "Windows. By default it is detected. Give it if accented letters look wrong."
        ),
    ),
    Flag(
        "--separator",
        commands=[*_ALL_MODELS, "design"],
        metavar="CHARACTER",
        help=(
            'The character between the cells of a text file, such as ";". By default it is '
            "detected."
        ),
    ),
    Flag(
        "--decimal",
        commands=[*_ALL_MODELS, "design"],
        metavar="MARK",
        help='The decimal mark, which is "." or ",". By default it is detected.',
    ),
]

FLAGS_BY_SECTION = {
    "what the file holds": _LAYOUT_FLAGS,
    "any design": _DESIGN_FLAGS,
    "profiles to be rated": _RATING_DESIGN_FLAGS,
    "choice tasks": _TASK_DESIGN_FLAGS,
    "the analysis": _MODEL_FLAGS,
    "the respondents and the market": _MARKET_FLAGS,
    "the sample": _SAMPLE_FLAGS,
    "the output": _OUTPUT_FLAGS,
    "how to read the file": _FILE_FLAGS,
}
