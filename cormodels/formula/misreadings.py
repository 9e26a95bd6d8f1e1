"""Factors that run without an error, but were probably meant otherwise than they are read."""

import ast
import re
from collections.abc import Iterable, Sequence

from ..notices import warn
from ..phrasing import show
from .columns import as_written
from .errors import INSTEAD_OF_A_BAR
from .factor import Factor

# A sum as the user wrote it inside a marker, with no further brackets: "linear(a + b)".
_MARKED_SUM = re.compile(r"(?P<marker>linear|ordinal)\((?P<sum>[^()]*\+[^()]*)\)")

# The start of "C(x, Sum)" in bound code, but not of "C(x, levels=...)".
_WITH_CONTRAST = re.compile(r"C\(_column0, (?!levels=|None)")

# Functions that people apply to a number only to fit its slope, and those that do nothing alone.
_TRANSFORM = re.compile(r"(np\.)?(log\w*|sqrt|exp|square|power)|_power|center|standardize|scale")
_WRAPPERS = ("I", "_counted")


def warn_of_bars(factors: Iterable[Factor]) -> None:
    """Warn of ``a | b``, which means "or" here, but parts a formula in R's mlogit and lme4."""
    for factor in factors:
        if factor.code is None or not factor.code.startswith("_either("):
            continue
        call = ast.parse(factor.code, mode="eval").body
        assert isinstance(call, ast.Call)
        # Between two conditions, as in "age < 20 | age > 60", a bar can only mean "or".
        if any(isinstance(side, ast.Name | ast.Constant) for side in call.args):
            warn(
                "bar-as-or",
                f"{show(factor.written)} is read as one variable, which is true where either "
                "side is.",
                mend=f"If that is meant, confirm with I({factor.written}). {INSTEAD_OF_A_BAR}",
                place=[factor.name],
            )


def warn_of_misreadings(factors: Sequence[Factor], *, takes_linear: bool) -> None:
    """Warn of bars, and of what has no effect in a model where every unmarked value is a category.

    `takes_linear` says whether the model can fit a slope, so that one may be advised.
    """
    warn_of_bars(factors)
    for factor in factors:
        if factor.code is None:
            continue
        if _WITH_CONTRAST.match(factor.code):
            _warn_of_contrast(factor)
        elif _is_transformed_number(factor):
            _warn_of_transform(factor, takes_linear=takes_linear)
        else:
            _warn_of_any_sum(factor)


def _warn_of_contrast(factor: Factor) -> None:
    warn(
        "idle-contrast",
        f"The contrast in {show(factor.written)} has no effect. This model has no reference level, "
        "and compares every level with the average.",
        mend="Leave the contrast out.",
        place=[factor.name],
    )


def _is_transformed_number(factor: Factor) -> bool:
    """Whether a factor only bends or standardizes one column, as ``log(price + 1)`` does.

    A mere change of unit or direction, such as ``I(6 - answer)``, may be meant to relabel.
    """
    # A log() of the user's own might do anything, such as to merge values.
    if len(factor.columns) > 1 or factor.user_values.keys() - {"np"}:
        return False
    nodes = list(ast.walk(ast.parse(str(factor.code), mode="eval")))
    merging = ast.Compare | ast.FloorDiv | ast.Mod | ast.IfExp | ast.Subscript
    if any(isinstance(node, merging) for node in nodes):
        return False

    called = [ast.unparse(node.func) for node in nodes if isinstance(node, ast.Call)]
    functions = [name for name in called if name not in _WRAPPERS]
    if functions:
        return all(map(_TRANSFORM.fullmatch, functions))
    return any(map(_is_bent_by_arithmetic, nodes))


def _is_bent_by_arithmetic(node: ast.AST) -> bool:
    """Whether a node is like ``1 / x`` or ``x * x``."""
    match node:
        case ast.BinOp(op=ast.Div(), right=ast.Name()):
            return True
        case ast.BinOp(left=ast.Name(), op=ast.Mult(), right=ast.Name()):
            return True
    return False


def _warn_of_transform(factor: Factor, *, takes_linear: bool) -> None:
    mend = f"Write {as_written(factor.columns[0])} alone."
    if takes_linear:
        mend += f" To fit its slope, write linear({factor.written})."
    warn(
        "idle-curve",
        f"{show(factor.written)} fits no curve: this model takes each value as a category, and "
        "scores it freely.",
        mend=mend,
        place=[factor.name],
    )


def _warn_of_any_sum(factor: Factor) -> None:
    """Warn of ``linear(a + b)``, which was probably meant as two terms."""
    summed = _MARKED_SUM.fullmatch(str(factor.written))
    if not summed or len(factor.columns) == 1 or re.search(r"[-*/]", summed["sum"]):
        return
    marker = summed["marker"]
    warn(
        "sum-in-marker",
        f"The columns in {show(factor.written)} are read as one variable, their sum.",
        mend=f"For separate variables, write {marker}(a) + {marker}(b). If you mean the sum, "
        f"confirm with {marker}(I({summed['sum']})).",
        place=[factor.name],
    )
