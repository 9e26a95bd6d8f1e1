"""Conditions on rows, such as ``task > 8 & brand != "none"``, or a column that marks rows."""

import re
from collections.abc import Hashable, Sequence

from ..exceptions import FormulaError
from ..phrasing import show
from .columns import without_breaks
from .errors import UnknownColumnError
from .factor import Factor
from .parse import parse_terms
from .spelling import without_quoted_text

# An "=" that is no part of "==", "!=", "<=" or ">=", as in "brand = 'none'".
_LONE_EQUALS_SIGN = re.compile(r"(?<![=!<>])=(?!=)")
# As in "wave <> 2" and "age GE 18". No Python expression has one of these words between two values.
_SPSS_OPERATOR = re.compile(r"<>|~=|(?<=[\w)]) +(?:EQ|NE|LT|LE|GT|GE|AND|OR) +(?=[\w(-])")


def parse_condition(text: str, columns: Sequence[Hashable]) -> Factor:
    """Read a column's name or a condition. The factor of a bare column has no `code`."""
    if without_breaks(text) in map(without_breaks, columns):
        return Factor.of_column(text, columns)
    if not text.strip():
        raise FormulaError("The condition is empty. Write one such as 'wave == 2'.")

    syntax = without_quoted_text(text)
    # A heading such as "TV AND RADIO" is no operator.
    named_columns = " ".join(str(name) for name in columns if str(name) in text)
    if _SPSS_OPERATOR.search(syntax) and not _SPSS_OPERATOR.search(named_columns):
        raise FormulaError(
            f"The condition {show(text)} has an operator of SPSS. Compare with ==, !=, <, <=, > or "
            ">=, and join comparisons with & for AND, or | for OR, as in 'wave != 2 & age >= 18'."
        )
    # Within the brackets of a call, a lone "=" may well give a keyword its value.
    if _LONE_EQUALS_SIGN.search(syntax) and "(" not in syntax:
        raise FormulaError(
            f"In the condition {show(text)}, write == for equality, as in 'wave == 2'."
        )

    try:
        first_term, *further_terms = parse_terms(f"I({text})", columns)
    except UnknownColumnError as error:
        if "==" not in syntax and "!=" not in syntax:
            raise
        # The hint joins the first line. Any later lines point at the place in the condition.
        cause, newline, pointer = str(error).partition("\n")
        hint = "If it is a value and not a column, put it in quotes, as in region == 'North'."
        raise UnknownColumnError(f"{cause} {hint}{newline}{pointer}") from None
    if further_terms:  # a stray bracket has closed the I(), as in "a) + (b"
        raise FormulaError(
            f"The brackets of the condition {show(text)} do not match. Check that each ')' closes "
            "a '('."
        )
    return first_term.factors[0]
