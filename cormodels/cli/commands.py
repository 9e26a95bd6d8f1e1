"""The commands, with what ``--help`` says of each: its data, its results and some examples.

A paragraph is written on one line, and is wrapped to the terminal when it is printed.
"""

from typing import NamedTuple


class Example(NamedTuple):
    """A situation, and what to type in it after ``cormodels``. The tests run every one."""

    situation: str
    arguments: str


class Command(NamedTuple):
    """A command's help.

    Attributes
    ----------
    help : str
        The data that it is for, in the list of commands.
    takes, gives : str
        The two paragraphs of its description.
    examples : list of Example
        They end its help.
    formula_help : str
        The help on its formula. A command without any takes no formula.
    is_formula_optional : bool
        Whether the formula may be left out.
    """

    help: str
    takes: str
    gives: str
    examples: list[Example]
    formula_help: str = ""
    is_formula_optional: bool = False


OVERVIEW = (
    "Analyse ratings, choices, cross-tabs and questionnaires. Each command prints a summary, and "
    "can also save a report. Choose the command by the data that you have."
)
FIRST_STEPS = (
    "To see what a command needs, with its options and examples, type for example:\n"
    "  cormodels mca --help\n"
    "\n"
    "To try one on a data set that comes with the package:\n"
    "  cormodels ca juice"
)
ON_FORMULAS = (
    "Put the formula in quotes. If a column's name has spaces, write it as Q('my column'). "
    "A formula is Python code: run only formulas that you trust."
)

_CONJOINT = Command(
    help="People rated, graded or ranked products. Find what each feature is worth to them.",
    takes=(
        "Conjoint analysis is for people who rated, graded or ranked products one by one. The "
        "file needs a row for each person and product, with a column for the answer and one for "
        "each attribute, such as the brand. If it has a row for each person and a column for each "
        "product, describe the products in a second file, and name that with --profiles."
    ),
    gives=(
        "You get a part-worth for each level of each attribute, which is what that level adds to "
        "the appeal of a product, and the importance of each attribute. For ratings such as 0 to "
        "10, add --scale metric."
    ),
    formula_help=(
        'The column of answers, then ~, then the attributes, as in "rating ~ brand + price". '
        "Write linear(price) for one slope in place of a part-worth for each price, and "
        "brand*price if the worth of one depends on the other."
    ),
    examples=[
        Example(
            "Try it on a data set that comes with the package, where the grade A is best",
            'conjoint "response ~ price + condition" housing --best A',
        ),
        Example(
            "Ratings, with a row for each person and product",
            'conjoint "rating ~ brand + price" ratings.csv --groups id --scale metric',
        ),
        Example(
            "Ratings, with a column for each product",
            'conjoint "rating ~ brand + price" wide.csv --profiles cards.csv --scale metric',
        ),
        Example(
            "Also predict the shares of some products, and save a report",
            'conjoint "rating ~ brand + price" ratings.csv --groups id --scale metric '
            "--products market.csv --report report.html",
        ),
    ],
)

_CHOICE = Command(
    help="People picked one product from each of several sets. Find what each feature is worth.",
    takes=(
        "A choice model is for people who saw a few products side by side and picked one. Each "
        "such set is a task. If the file has a row for each product that was shown, name the "
        "column of the tasks with --task. Without --task, the file is read as a raw export, which "
        "has a row for each respondent or for each task."
    ),
    gives=(
        "You get a part-worth for each level of each attribute, which is what that level adds to "
        "the appeal of a product, and the importance of each attribute. Options add segments of "
        "respondents, the shares that products would win, and what each level is worth in money."
    ),
    formula_help=(
        "The column that marks the chosen rows by 1, True or yes, then ~, then the attributes, as "
        'in "chosen ~ brand + linear(price)". linear() fits one slope in place of a part-worth '
        "for each price. If a raw export has a column for each task, any new name will do on the "
        "left."
    ),
    examples=[
        Example(
            "A row for each product that was shown",
            'choice "chosen ~ brand + linear(price)" tasks.csv --task task --groups id',
        ),
        Example(
            "A row for each respondent, with the design in another file",
            'choice "chosen ~ brand + linear(price)" answers.csv --profiles design.csv',
        ),
        Example(
            "A Qualtrics export, whose fields F-1-1 and so on say what was shown",
            'choice "chosen ~ ." qualtrics.csv --responses Q1,Q2,Q3',
        ),
        Example(
            "Also find two segments, and the shares that some products would win in each",
            'choice "chosen ~ brand + linear(price)" tasks.csv --task task --groups id '
            "--classes 2 --products market.csv",
        ),
    ],
)

_MAXDIFF = Command(
    help="People picked the best and the worst from short lists. Put all the items on one scale.",
    takes=(
        "MaxDiff is for people who saw a few items at a time, and picked the best and the worst. "
        "Each such list is a task. If the file has a row for each item that was shown, name the "
        "column of the tasks with --task. If it is a raw export, with a row for each respondent, "
        "name the file of the design with --profiles."
    ),
    gives="You get a score for each item, which puts them all on one scale.",
    formula_help=(
        "The two columns that mark the best and the worst row of each task by 1, True or yes, "
        'then ~, then the column of the items, as in "best + worst ~ item".'
    ),
    examples=[
        Example(
            "A row for each item that was shown",
            'maxdiff "best + worst ~ item" items.csv --task task --groups id',
        ),
        Example(
            "A row for each respondent, with the columns best1, worst1, best2 and so on",
            'maxdiff "best + worst ~ item" picks.csv --profiles lists.csv',
        ),
    ],
)

_CA = Command(
    help="You have a cross-tab, or two questions to cross. Map which rows go with which columns.",
    takes=(
        "Correspondence analysis (CA) is for a table of counts, such as how often each brand was "
        "called modern or cheap. Give a finished cross-tab without a formula: its titles, totals "
        "and percentages are found and left out. Or give a formula and a file with a row for each "
        "respondent, and the counting is done for you."
    ),
    gives=(
        "You get the place of each row and each column on a map, where rows with a similar "
        "pattern lie close together, and so do columns. Add --plot to draw the map."
    ),
    formula_help=(
        'The two columns to cross, as in "party ~ occupation". Leave the formula out if the file '
        "is a cross-tab already."
    ),
    is_formula_optional=True,
    examples=[
        Example("Try it on a cross-tab that comes with the package", "ca juice"),
        Example("Save the map of your own cross-tab", "ca crosstab.xlsx --plot map.png"),
        Example("Cross two questions of a survey", 'ca "diet ~ region" survey.csv'),
    ],
)

_MCA = Command(
    help="Each person answered many questions. Map how people differ, and find groups of them.",
    takes=(
        "Multiple correspondence analysis (MCA) is for a questionnaire, with a row for each "
        "person and a column for each question. A survey platform's export can be given as it "
        "comes: without a formula, columns such as ids, times and free text are set aside."
    ),
    gives=(
        "You get the few main ways in which people's answers differ, which are called dimensions, "
        "and the place of each answer on them. Add --plot to draw the map, and --clusters to sort "
        "the people into groups."
    ),
    formula_help=(
        'The questions, after a ~, as in "~ diet + sport + holidays". A dot stands for every '
        'column, so "~ . - id" is all but id. Write ordinal(sport) to keep the answers in their '
        "order, and linear(age) for a number. Without a formula, the questions are found for you."
    ),
    is_formula_optional=True,
    examples=[
        Example("Try it on a data set that comes with the package", "mca sweden"),
        Example("Analyse every question, and save a report", "mca survey.csv --report report.html"),
        Example(
            "Choose the questions, and see where the regions lie on their map",
            'mca "~ diet + sport + holidays" survey.csv --supplementary region --plot map.png',
        ),
        Example(
            "Sort the people into three groups, and list the members in a workbook",
            "mca survey.csv --index id --clusters 3 --report groups.xlsx",
        ),
    ],
)

_MFA = Command(
    help="The questions come in blocks. Map them so that no block drowns the others.",
    takes=(
        "Multiple factor analysis (MFA) is for a questionnaire whose questions come in blocks, "
        "such as habits and background. The file needs a row for each person and a column for "
        "each question. Name each block and its questions with --block."
    ),
    gives=(
        "You get a map as from the mca command, in which the blocks are weighted so that a long "
        "one cannot drown a short one. The summary also says how much each block has to do with "
        "each dimension."
    ),
    examples=[
        Example(
            "Try it on a data set that comes with the package",
            'mfa sweden --block "offer=price + quality" --block "hopes=expectation + ideal"',
        ),
        Example(
            "Two blocks, of which one holds a number",
            'mfa survey.csv --block "habits=diet + sport + holidays" '
            '--block "background=region + linear(age)" --plot map.png',
        ),
    ],
)

_CANCORR = Command(
    help="You measured two sets of variables. Find how one set is related to the other.",
    takes=(
        "Canonical correlation is for two sets of variables that were measured on the same "
        "people. The file needs a row for each person and a column for each variable."
    ),
    gives=(
        "You get the weighted sum of one set that correlates most with a weighted sum of the "
        "other, then the next such pair, and tests of those correlations."
    ),
    formula_help=(
        'One set, then ~, then the other, as in "spend + visits ~ age + region". Numbers are '
        "taken as amounts, and text as categories. Write C(region) if numbers are only codes."
    ),
    examples=[
        Example(
            "Relate what customers do to who they are",
            'cancorr "spend + visits ~ age + region" customers.csv',
        ),
        Example(
            "The same, with standard errors that allow for the uncertainty of both sums",
            'cancorr "spend + visits ~ age + region" customers.csv --cov-type delta',
        ),
    ],
)

_DESIGN = Command(
    help="You have no data yet. Choose the products or the choice tasks to show.",
    takes=(
        "A design is the list of products, called profiles, that a study will show. Give the "
        "attributes and their levels. The design is for ratings, unless you give an option for "
        "choice tasks, such as --n-tasks. To check a design that you already have, give a formula "
        "and its file."
    ),
    gives=(
        "You get the profiles or the tasks, and a summary of how well they can tell the effects "
        "of the attributes apart. Add --output to save them."
    ),
    examples=[
        Example("Profiles to be rated", "design brand=A,B,C price=25,30,35 --output cards.csv"),
        Example(
            "Eight choice tasks, in four versions",
            "design brand=A,B,C price=25,30,35 --n-tasks 8 --n-versions 4 --output design.csv",
        ),
        Example(
            "Lists of four items, for MaxDiff",
            "design item=quiet,fast,small,cheap,sturdy,stylish,clean --n-tasks 7 "
            "--n-alternatives 4 --output lists.csv",
        ),
        Example(
            "Check choice tasks, and see how precise the results of 200 people would be",
            'design "~ brand + price" design.csv --task task --n-respondents 200',
        ),
    ],
)

COMMANDS = {
    "conjoint": _CONJOINT,
    "choice": _CHOICE,
    "maxdiff": _MAXDIFF,
    "ca": _CA,
    "mca": _MCA,
    "mfa": _MFA,
    "cancorr": _CANCORR,
    "design": _DESIGN,
}
