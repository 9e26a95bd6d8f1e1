"""Linear constraints on the parameters, in the forms that statsmodels takes."""

import re
from collections.abc import Sequence
from typing import Any

import patsy
from patsy.constraint import linear_constraint

from ..aliases import Array
from ..exceptions import FormulaError
from ..phrasing import show, suggest
from ..validation import as_list

# What stands between the operators of a constraint: in "2 * size[1-2] = brand[A]", it finds
# "2 ", "size[1-2]" and "brand[A]".
_OPERAND = re.compile(
    r"""
    [^\s=+*/,(-]    # it begins with no space, operator or parenthesis,
    [^=+*/,\[-]*    # runs up to the next operator or square bracket,
    (?:\[.*?\])?    # and may end in a level, which can hold anything
    """,
    re.VERBOSE,
)
_NO_PART_OF_A_NUMBER = re.compile(r"[^\d. )]")


def read_constraints(given: Any, names: Sequence[str]) -> tuple[Array, Array]:
    """Return R and q of ``R @ params = q``, from text, a list of texts, R, or the pair.

    R has a row for each constraint, and a column for each of the parameters' `names`.
    """
    try:
        constraints = linear_constraint(given, list(names))
    except (patsy.PatsyError, ValueError) as error:
        cause = getattr(error, "message", str(error))  # patsy's, without its lines of carets
        mend = _mend(given, names)
        raise FormulaError(f"The constraint cannot be read: {cause}. {mend}") from None
    return constraints.coefs, constraints.constants[:, 0]


def _mend(given: Any, names: Sequence[str]) -> str:
    """Say how to write constraints that could not be read."""
    texts = [text for text in as_list(given) if isinstance(text, str)]
    if not texts:
        return f"A matrix needs a column for each of the {len(names):,} part-worths."
    unknown = _first_unknown_name(",".join(texts), names)
    return f"Name levels as in {show(names[0])}. {suggest(unknown, names)}"


def _first_unknown_name(text: str, names: Sequence[str]) -> str:
    """Return the first operand that is neither a parameter nor a number, or else no text."""
    for operand in _OPERAND.findall(text):
        if operand.strip() not in names and _NO_PART_OF_A_NUMBER.search(operand):
            return operand.strip()
    return ""
