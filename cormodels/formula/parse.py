"""The text of a formula, to its terms."""

import math
import re
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import patsy
from patsy.desc import Evaluator, IntermediateExpr
from patsy.infix_parser import ParseNode
from patsy.parse_formula import parse_formula

from ..exceptions import FormulaError
from ..notices import caller, warn
from ..phrasing import listing, show
from .binding import STRING, r_hint
from .columns import as_written
from .factor import Factor
from .spelling import STRING_OR_BACKTICKS, split_outside_calls, with_backticks, with_powers
from .terms import Term, check_term_count

_R_NAMES = re.compile(rf"({STRING})|\b(as\.factor|is\.na)(?= *\()")
_EVERY = re.compile(r"\.|(linear|ordinal)\( *\. *(,.*)?\)")
_PRECEDENCE = (
    None,
    "ordinal",
    "linear",
)  # of dots: each yields to those after it, and all to a name
Numbers = Callable[[], Collection[Hashable]] | None


@dataclass(frozen=True)
class Formula:
    """The terms on each side of the tilde, in the order they were written."""

    left: tuple[Term, ...]
    right: tuple[Term, ...]


def parse(
    text: str,
    columns: Sequence[Hashable],
    *,
    row_names: Sequence[Hashable] = (),
    reserved: Collection[Hashable] = (),
    all_categorical: bool = True,
    numbers: Numbers = None,
) -> Formula:
    """Parse a formula against the names of the data's columns and index levels.

    ``.`` stands for every column that is neither `reserved` nor used on the left. Where
    variables are `all_categorical`, ``C(a)`` and ``a`` are one factor. `numbers` lists the numeric
    columns, for ``linear(.)``.
    """
    if not isinstance(text, str):
        raise TypeError(
            f"The formula must be text such as 'y ~ a + b', not a {type(text).__name__}. "
            "It comes first, and the data second."
        )
    reader = _Reader(text, columns, row_names, set(map(str, reserved)), all_categorical, numbers)
    try:
        *left_tree, right_tree = parse_formula(reader.masked).args
        left = reader.terms(left_tree[0]) if left_tree else ()
        reader.reserved.update(str(c) for term in left for f in term.factors for c in f.columns)
        right = reader.terms(right_tree)
    except patsy.PatsyError as error:
        raise reader.error(f"The formula cannot be read: {error.message}.", error.origin) from None
    if not right or not text.strip():
        raise FormulaError(f"The formula {show(text)} has no terms. Name columns, as in 'a + b'.")
    return Formula(left, right)


def parse_terms(
    terms: str | Iterable[Hashable] | None,
    columns: Sequence[Hashable],
    *,
    row_names: Sequence[Hashable] = (),
    reserved: Collection[Hashable] = (),
    numbers: Numbers = None,
) -> tuple[Term, ...]:
    """Parse a formula that has no left side, or take a list of column names."""
    if terms is None:
        return ()
    if isinstance(terms, str) and terms in map(str, [*columns, *row_names]) and terms != ".":
        terms = [terms]
    if not isinstance(terms, str):
        return tuple(Term((Factor.of_column(name, [*columns, *row_names]),)) for name in terms)
    formula = parse(terms, columns, row_names=row_names, reserved=reserved, numbers=numbers)
    if formula.left:
        raise FormulaError(f"{show(terms)} takes nothing left of '~' here. Write '~ a + b'.")
    return formula.right


class _Reader(Evaluator):
    """Patsy's term algebra, on factors of our own."""

    def __init__(
        self,
        text: str,
        columns: Sequence[Hashable],
        row_names: Sequence[Hashable],
        reserved: set[str],
        all_categorical: bool,
        numbers: Numbers,
    ) -> None:
        super().__init__()
        self.all_categorical, self.numbers = all_categorical, numbers
        self.columns, self.known, self.reserved = columns, [*columns, *row_names], reserved
        self.text = with_powers(with_backticks(text.replace("\n", " "), self.known))
        self.quoted: dict[str, str] = {}
        self.masked = STRING_OR_BACKTICKS.sub(self._mask, self.text)
        self.masked = _R_NAMES.sub(lambda m: m[1] or m[2].replace(".", "_"), self.masked)
        self.spelt: dict[tuple[Any, ...], str] = {}
        self.factors: dict[str, Factor] = {}
        self.precedence: dict[str, int] = {}
        frame = caller()[0]
        self.scope = patsy.EvalEnvironment([frame.f_locals, frame.f_globals]).namespace
        self.add_op("PYTHON_EXPR", 0, _Reader._atom)
        self.add_op("DONE", 0, lambda _, node: node.token)

    def _mask(self, match: re.Match[str]) -> str:
        if match[1]:
            return match[1]
        # An identifier of the same length, so that errors still point at the right place.
        stand_in = f"_{chr(0x3400 + len(self.quoted))}".ljust(len(match[0]), "_")
        self.quoted[stand_in] = match[2]
        return stand_in

    def _atom(self, node: ParseNode) -> IntermediateExpr:
        try:
            factors = self._factors(
                self.text[node.origin.start : node.origin.end], node.token.extra
            )
        except FormulaError as error:
            raise self.error(str(error), node.origin) from None
        every = _EVERY.fullmatch(node.token.extra)
        precedence = _PRECEDENCE.index(every[1]) if every else len(_PRECEDENCE)
        names = [self._register(factor, node, precedence) for factor in factors]
        return IntermediateExpr(False, None, False, [patsy.Term([name]) for name in names])

    def _factors(self, written: str, code: str) -> list[Factor]:
        if code == ".":
            texts = pd.Index(map(str, self.columns))
            if len(set(self.columns)) > texts.nunique():
                twins = listing(c for c in self.columns if str(c) in texts[texts.duplicated()])
                raise FormulaError(f"The columns {twins} have one name. Rename all but one.")
            return [Factor(str(c), (c,)) for c in self.columns if str(c) not in self.reserved]
        if every := _EVERY.fullmatch(code):
            word, names = every[1], [own.columns[0] for own in self._factors(".", ".")]
            if word == "linear":
                numbers = set(self.numbers() if self.numbers else ())
                if not (names := [name for name in names if name in numbers]):
                    raise FormulaError(
                        "linear(.) finds no numeric column. Name them, as in linear(x)."
                    )
            calls = [f"{word}(Q({str(name)!r}){every[2] or ''})" for name in names]
            made = [Factor.of_code(call, call, {}, self.known, self.scope) for call in calls]
            return [replace(own, written=f"{word}({as_written(own.columns[0])})") for own in made]
        if bound := re.fullmatch(r"cbind\((.*)\)", code) if "cbind" not in self.scope else None:
            parts = [part.strip() for part in split_outside_calls(bound[1], ",")]
            return [f for part in parts for f in self._factors(self.quoted.get(part, part), part)]
        return [Factor.of_code(written, code, self.quoted, self.known, self.scope)]

    def _register(self, factor: Factor, node: ParseNode, precedence: int) -> str:
        """Keep one factor to a name, and return it: ``C(a, levels=...)`` speaks for every ``a``."""
        if not self.all_categorical:
            factor.name = factor.written or factor.name
        if factor.code is not None:  # however it is spaced, an expression is one factor
            factor.name = self.spelt.setdefault((factor.code, factor.columns), factor.name)
        earlier = self.factors.setdefault(factor.name, factor)
        ahead = precedence - self.precedence.setdefault(factor.name, precedence)
        if ahead > 0 or (ahead == 0 and earlier.code is None):
            self.factors[factor.name], self.precedence[factor.name] = factor, precedence
        elif ahead == 0 and factor.code not in (None, earlier.code):
            raise self.error(f"{show(factor.name)} is coded in two ways. Keep one.", node.origin)
        return factor.name

    def eval(self, tree: ParseNode, require_evalexpr: bool = True) -> IntermediateExpr:
        """Evaluate a node, and warn if it crosses a variable with itself alone."""
        if tree.type == "NUMBER":
            message = f"There is no column {tree.token.extra}. Put an unusual name in backticks."
            raise self.error(message, tree.origin)
        value = super().eval(tree, require_evalexpr)
        if tree.type in ("**", "*", ":") and [len(term.factors) for term in value.terms] == [1]:
            factor = self.factors[value.terms[0].factors[0]]
            name = factor.written or as_written(factor.name)
            mend = "Each of its levels has a free score already, so leave the power out."
            if not self.all_categorical:
                power = tree.args[1].token.extra if tree.type == "**" else 2
                mend = f"For a power, write I({name}**{power})."
            written = self.text[tree.origin.start : tree.origin.end]
            warn("UNCODED", f"In a formula, {written} means just {name}. {mend}")
        return value

    def _size(self, tree: ParseNode) -> int:
        """Return the most terms that a node can expand to, without making them."""
        added = 0
        while tree.type in ("+", "-") and len(tree.args) == 2:
            right = self._size(tree.args[1])  # which is made even if it is then subtracted
            check_term_count(right)
            added, tree = added + right * (tree.type == "+"), tree.args[0]
        if not tree.args:
            is_every = _EVERY.fullmatch(str(tree.token.extra))
            return added + (len(set(map(str, self.columns)) - self.reserved) if is_every else 1)
        a, b = self._size(tree.args[0]), self._size(tree.args[-1])
        check_term_count(max(a, b))
        if tree.type == "**":
            power = str(tree.args[1].token.extra) if not tree.args[1].args else ""
            degrees = range(1, 1 + min(int(power) if power.isdecimal() else 1, a, 64))
            return added + sum(math.comb(a, k) for k in degrees)
        return added + {"*": a + b + a * b, ":": a * b, "/": a + b}.get(tree.type, a)

    def terms(self, tree: ParseNode) -> tuple[Term, ...]:
        """Evaluate one side. A long sum is folded in a loop, where patsy would recurse."""
        check_term_count(self._size(tree))
        spine = []
        while tree.type in ("+", "-") and len(tree.args) == 2:
            spine.append(tree)
            tree = tree.args[0]
        value = self.eval(tree)
        for node in reversed(spine):
            done = ParseNode("DONE", value, [], node.origin)
            value = self.eval(ParseNode(node.type, node.token, [done, node.args[1]], node.origin))
        return tuple(Term(tuple(self.factors[n] for n in term.factors)) for term in value.terms)

    def error(self, message: str, origin: Any) -> FormulaError:
        """Make an error that points into the formula."""
        message += r_hint(self.text)
        if origin is None or len(self.text) > 200:
            return FormulaError(message)
        carets = " " * origin.start + "^" * (origin.end - origin.start)
        return FormulaError(f"{message}\n    {self.text}\n    {carets}")
