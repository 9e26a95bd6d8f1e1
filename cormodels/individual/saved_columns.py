"""The columns that mark a study's tasks, its "none" and what was on offer, as plain values.

``none="brand == 'none'"`` is Python, and a saved file holds no code. So a condition is stored as a
column, the name of a test, and a value.
"""

import ast
from collections.abc import Mapping
from typing import Any

from ..formula import Factor
from ..heuristics.tasks import Fillers
from ..phrasing import show
from .offers import StudyColumns

# The code of each test. On loading it comes from here, and never from the file.
_CODE_OF_TEST = {
    "is marked": None,
    "is false": "I(~_column0)",
    "is missing": "I(_column0.isna())",
    "is not missing": "I(_column0.notna())",
    "==": "I(_column0 == value)",
    "!=": "I(_column0 != value)",
    "<": "I(_column0 < value)",
    "<=": "I(_column0 <= value)",
    ">": "I(_column0 > value)",
    ">=": "I(_column0 >= value)",
    "is one of": "I(_column0.isin(value))",
}
_TEST_OF_CODE = {code: test for test, code in _CODE_OF_TEST.items()}


def stored_study_columns(study: StudyColumns) -> dict[str, Any]:
    """Describe what tells rows of the study from a list of products."""
    return {
        "occasion": list(study.occasion),
        "none": _stored_condition(study.none, "none"),
        "available": _stored_condition(study.available, "available"),
        "padding": None if study.padding is None else study.padding.by_column,
    }


def study_columns_from(stored: Mapping[str, Any]) -> StudyColumns:
    """Make the columns that `stored_study_columns` described."""
    padding = None
    if stored["padding"] is not None:
        padding = Fillers({column: list(codes) for column, codes in stored["padding"].items()})
    return StudyColumns(
        occasion=list(stored["occasion"]),
        none=_condition_from(stored["none"]),
        available=_condition_from(stored["available"]),
        padding=padding,
    )


def _stored_condition(mark: Factor | None, argument: str) -> dict[str, Any] | None:
    if mark is None:
        return None
    code, value = _code_and_value(mark)
    if code not in _TEST_OF_CODE:
        raise ValueError(
            f"{argument}= computes {show(mark.written)}, and a saved file holds no code. It can "
            "hold the comparison of one column with a value, such as \"brand == 'none'\". For "
            "anything else, mark the rows in a column first, and fit again with its name."
        )
    return {"column": mark.columns[0], "test": _TEST_OF_CODE[code], "value": value}


def _code_and_value(mark: Factor) -> tuple[str | None, Any]:
    """Take out of a condition's code the value that it compares with, if that is a plain one."""
    if mark.code is None:
        return None, None
    call = ast.parse(mark.code, mode="eval").body
    assert isinstance(call, ast.Call)  # a condition is read as I(condition)
    condition = call.args[0]
    operands = []
    if isinstance(condition, ast.Compare):
        operands = condition.comparators
    elif isinstance(condition, ast.Call):
        operands = condition.args
    if len(operands) != 1:
        return mark.code, None
    operand = operands[0]
    operands[0] = ast.Name("value")

    if isinstance(operand, ast.Name) and operand.id in mark.user_values:
        value = mark.user_values[operand.id]
    else:
        try:
            value = ast.literal_eval(operand)
        except ValueError:  # it is computed, so its code will match no test
            return mark.code, None
    if isinstance(value, set | frozenset | range):
        value = sorted(value, key=str)
    return ast.unparse(call), value


def _condition_from(stored: Mapping[str, Any] | None) -> Factor | None:
    if stored is None:
        return None
    column = stored["column"]
    value = stored["value"]
    code = _CODE_OF_TEST[stored["test"]]
    if code is None:
        return Factor(str(column), (column,))
    written = code.replace("value", "{value!r}").replace("_column0", "{column}")
    written = written.format(column=column, value=value)
    return Factor(written, (column,), code=code, written=written, user_values={"value": value})
