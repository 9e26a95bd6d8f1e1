"""The library's advice, as flags that can be pasted into a shell."""

import ast
import re
import shlex

from ..formula import MISSING
from ..formula.binding import STRING
from ..phrasing import Wording
from ..validation import as_list

_OPTIONS = (
    "best|cov_type|decimal|drop|encoding|exclude|groups|header|method|missing|n_dims|na_values|none|normalization|pool|"
    "scale|separator|sheet|supplementary|supplementary_numeric|table|task|weight_type|weights"
)
_LITERAL = rf"{STRING}|-?\d+(?:\.\d+)?|True|False|None"
_ADVICE = re.compile(
    rf"(?<![\w'])({_OPTIONS})=(\[(?:(?:{_LITERAL})(?:, )?)*\]|{_LITERAL}|(?![{{\[]))(, (?=\w+=))?"
)


def in_flags(message: str) -> str:
    """Rewrite advice such as ``missing="drop"`` for the command line, unless it has a flag."""
    if isinstance(message, Wording):
        return message.for_command
    if "(--" in message:
        return message
    message, mark, command = message.partition(": cormodels mca ")
    message = re.sub(
        r"with cm.split_choices\(.*\)", "by leaving out the mca command's formula", message
    )
    message = message.replace("individual(shrink=True)", "--shrink").replace(
        "n_clusters=", "--clusters N"
    )
    message = re.sub(r"fit\((\w+=.*?)\)", r"\1", message).replace("fillna(0)", "--empty-is-zero")
    return _ADVICE.sub(_flags, message) + mark + command


def _flags(match: re.Match[str]) -> str:
    flag = "--" + match[1].replace("_", "-")
    if not match[2]:
        return flag + (match[3] or "")
    values = as_list(ast.literal_eval(match[2])) or [""]
    texts = [shlex.quote(MISSING if value is None else str(value)) for value in values]
    flags = [
        f"{flag}={text}" if text.lstrip("'").startswith("-") else f"{flag} {text}" for text in texts
    ]
    return " ".join(flags) + " " * bool(match[3])
