"""The errors that other packages tell apart by type, and errors that point into a formula."""

import re

from patsy import Origin

from ..exceptions import FormulaError
from ..phrasing import Wording, option, show

# Our judgement: a longer formula wraps over so many lines that carets under it are no help.
_LONGEST_FORMULA_SHOWN = 200

# Operators of R that Python lacks, each with the sentence to add to an error.
_R_OPERATOR_HINTS = {
    r"% ?in ?%": " For x %in% c(1, 2), write x.isin([1, 2]).",
    r"!(?!=)": " For !x, write ~x.",
    r"= ?\d+:\d+": " For 1:3, write [1, 2, 3].",
}

INSTEAD_OF_A_BAR = (
    "If the bar lists traits of the chooser, as in R's mlogit, cross each trait with an attribute "
    "instead, as in mode * linear(income)."
)


class UnknownColumnError(FormulaError):
    """Something that has to be a column of the data, or to use one, does not."""


class UnseenLevelError(ValueError):
    """New rows have a level that the fit never saw."""


class GroupingError(Exception):
    """A bar stands between things that are not conditions, as in lme4's ``(x | id)``.

    The user never sees it: the factor, which knows how the term was written, raises
    `random_effect_error` in its place.
    """


def random_effect_error(written: str) -> FormulaError:
    """Make the error for a term of lme4's, such as ``1 | id``."""
    after_bar = written.rpartition("|")[2]
    column = after_bar.strip(" `)")
    cause = f"{show(written)} looks like a random effect. Leave it out of the formula. "
    groups = option("groups", column, written=show(column))
    mend = "In conjoint, choice and ca, name the respondents with " + groups + "."
    if not written.lstrip("( ").startswith("1"):  # no formula of mlogit's has a 1 before its bar
        mend += " " + INSTEAD_OF_A_BAR
    return FormulaError(cause + mend)


def message_of(error: Exception) -> str:
    """Return an error's text with its wording for the command, which ``str(error)`` drops."""
    if len(error.args) == 1 and isinstance(error.args[0], Wording):
        return error.args[0]
    return str(error)


def pointing_into(formula: str, error: FormulaError, origin: Origin | None) -> FormulaError:
    """Return an error of the same type, that goes on to show where in the formula it lies.

    `origin` is patsy's record of the characters at fault, if it knows them.
    """
    message = message_of(error) + _r_operator_hints(formula)
    if origin is not None and len(formula) <= _LONGEST_FORMULA_SHOWN:
        carets = " " * origin.start + "^" * (origin.end - origin.start)
        message += f"\n    {formula}\n    {carets}"
    return type(error)(message)


def _r_operator_hints(formula: str) -> str:
    """Give the spelling of any of R's operators that a formula which failed seems to use."""
    hints = [hint for pattern, hint in _R_OPERATOR_HINTS.items() if re.search(pattern, formula)]
    return "".join(hints)
