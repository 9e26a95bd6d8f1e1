"""The text of a formula, to its terms.

Patsy parses the text into a tree, and knows what each operator does to lists of terms. The leaves
of the tree are read here, into factors of our own, of which patsy sees only the names.
"""

import math
import re
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

import pandas as pd
import patsy
from patsy.desc import Evaluator, IntermediateExpr
from patsy.infix_parser import ParseNode
from patsy.parse_formula import parse_formula

from ..exceptions import FormulaError
from ..notices import caller, warn
from ..phrasing import listing, show
from .binding import FormulaScope
from .columns import as_written
from .errors import UnknownColumnError, pointing_into
from .factor import Factor
from .spelling import respell, split_outside_calls
from .terms import Term, check_term_count


class NumericColumns(NamedTuple):
    """The columns that hold numbers, and those that hold the digits of numbers as text."""

    numbers: list[Hashable]
    in_text: list[Hashable]


# A function that picks those from some columns. It is called only if the formula has linear(.).
ListNumbers: TypeAlias = Callable[[Sequence[Hashable]], NumericColumns] | None

# What stands for many columns: ".", "ordinal(.)", "linear(.)" or "linear(., degree=2)".
_DOT = re.compile(r"\.|(?P<marker>linear|ordinal)\( *\. *(?P<arguments>,.*)?\)")
_CBIND = re.compile(r"cbind\((?P<arguments>.*)\)")

# A column that is mentioned twice is coded as the mention of higher precedence says. So
# ". + linear(.) + C(x)" makes every number linear, but for x. A dot is known here by its marker.
_PRECEDENCE_OF_DOT = {None: 0, "ordinal": 1, "linear": 2}
_PRECEDENCE_OF_NAME = 3

# Up to this power there are 2**64 - 1 terms or more, far past any limit, so the count stops there.
_HIGHEST_POWER_COUNTED = 64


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
    numbers: ListNumbers = None,
) -> Formula:
    """Parse a formula against the names of the data's columns and index levels.

    Parameters
    ----------
    text : str
        The formula. Its left side and its tilde are optional.
    columns, row_names : sequence
        The names of the columns, and of the named levels of the index.
    reserved : collection
        Columns that have another role, such as the weights. ``.`` stands for every column that
        is neither reserved nor used on the left.
    all_categorical : bool
        Whether the model takes every variable as categorical. If so, ``C(a)`` and ``a`` are one
        factor.
    numbers : callable, optional
        Picks the numeric ones of some columns, for ``linear(.)``.
    """
    if not isinstance(text, str):
        raise TypeError(
            f"The formula must be text such as 'y ~ a + b', not a {type(text).__name__}. "
            "It comes first, and the data second."
        )
    known = [*columns, *row_names]
    respelt = respell(text, known)
    user_frame, _ = caller()
    user_variables = patsy.EvalEnvironment([user_frame.f_locals, user_frame.f_globals]).namespace
    scope = FormulaScope(known=known, quoted=respelt.quoted, user_variables=user_variables)
    leaves = _LeafReader(scope, columns=columns, reserved=set(map(str, reserved)), numbers=numbers)
    reader = _TermReader(respelt.text, leaves, all_categorical=all_categorical)

    try:
        formula = reader.read_formula(parse_formula(respelt.masked))
    except patsy.PatsyError as error:
        # Patsy calls a term a noun.
        fault = error.message.replace("a noun", "a column's name")
        unreadable = FormulaError(f"The formula cannot be read: {fault}.")
        raise pointing_into(respelt.text, unreadable, error.origin) from None
    if not formula.right or not text.strip():  # patsy reads an empty text as "~ 1"
        raise FormulaError(f"The formula {show(text)} has no terms. Name columns, as in 'a + b'.")
    return formula


def parse_terms(
    terms: str | Iterable[Hashable] | None,
    columns: Sequence[Hashable],
    *,
    row_names: Sequence[Hashable] = (),
    reserved: Collection[Hashable] = (),
    numbers: ListNumbers = None,
) -> tuple[Term, ...]:
    """Parse a formula that has no left side, or take a list of column names.

    A text that is exactly a column's name is that column, whatever operators it holds. The other
    arguments are those of `parse`.
    """
    if terms is None:
        return ()
    known = [*columns, *row_names]
    if isinstance(terms, str) and terms != "." and terms in map(str, known):
        terms = [terms]
    if not isinstance(terms, str):
        return tuple(Term((Factor.of_column(name, known),)) for name in terms)

    formula = parse(terms, columns, row_names=row_names, reserved=reserved, numbers=numbers)
    if formula.left:
        raise FormulaError(f"{show(terms)} takes nothing left of '~' here. Write '~ a + b'.")
    return formula.right


@dataclass
class _LeafReader:
    """Reads a leaf of the tree, which is a piece between operators, into one factor or several.

    `columns` leaves out the levels of the index, since a dot does not stand for those. Nor does
    it stand for the `reserved` names.
    """

    scope: FormulaScope
    columns: Sequence[Hashable]
    reserved: set[str]
    numbers: ListNumbers
    passed_over: list[Hashable] = field(default_factory=list)  # numbers in text, by linear(.)

    @property
    def n_dot_columns(self) -> int:
        return len(set(map(str, self.columns)) - self.reserved)

    def reserve(self, terms: Sequence[Term]) -> None:
        """Keep the columns that these terms use out of any later dot."""
        for term in terms:
            for factor in term.factors:
                self.reserved.update(map(str, factor.columns))

    def factors(self, written: str, code: str) -> list[Factor]:
        """Return a leaf's factors, from its text as the user wrote it and as patsy read it."""
        # A dot becomes factors, and never text: 500 summed terms overflow patsy's parser.
        if code == ".":
            return [Factor(str(column), (column,)) for column in self._dot_columns()]

        dot = _DOT.fullmatch(code)
        if dot:
            return self._marked_dot(dot["marker"], dot["arguments"] or "")

        cbind = _CBIND.fullmatch(code)
        if cbind and "cbind" not in self.scope.user_variables:
            return self._side_by_side(cbind["arguments"])

        return [Factor.of_code(written, code, self.scope)]

    def _dot_columns(self) -> list[Hashable]:
        """Return the columns that a dot stands for."""
        # A factor is known by its name as text, which the columns 1 and "1" would share.
        texts = pd.Index(map(str, self.columns))
        if len(set(self.columns)) > texts.nunique():
            shared_texts = texts[texts.duplicated()]
            twins = [column for column in self.columns if str(column) in shared_texts]
            raise FormulaError(
                f"The columns {listing(twins)} have the same name in a formula. Rename all but one."
            )
        return [column for column in self.columns if str(column) not in self.reserved]

    def _marked_dot(self, marker: str, arguments: str) -> list[Factor]:
        """Return the factors of ``linear(.)`` or ``ordinal(.)``: one call for each column."""
        columns = self._dot_columns()
        if marker == "linear":
            columns = self._numeric(columns)

        scope = self.scope._replace(quoted={})  # Q() names each column, with no stand-in
        factors = []
        for column in columns:
            call = f"{marker}(Q({str(column)!r}){arguments})"
            factor = Factor.of_code(call, call, scope)
            written = f"{marker}({as_written(factor.columns[0])})"
            factors.append(replace(factor, written=written))
        return factors

    def _numeric(self, columns: Sequence[Hashable]) -> list[Hashable]:
        found = self.numbers(columns) if self.numbers else NumericColumns([], [])
        if not found.numbers:
            raise FormulaError(
                "linear(.) finds no numeric column. If the numbers are stored as text, name each "
                "column, as in linear(age) + linear(income)."
            )
        self.passed_over += found.in_text
        return found.numbers

    def _side_by_side(self, arguments: str) -> list[Factor]:
        """Read R's ``cbind(a, b)`` as ``a + b``."""
        factors = []
        for argument in split_outside_calls(arguments, ","):
            code = argument.strip()
            # `spelling` put a stand-in for each name in backticks, which patsy cannot read.
            written = self.scope.quoted.get(code, code)
            factors += self.factors(written, code)
        return factors


class _TermReader(Evaluator):
    """Patsy's algebra of terms, on the names of our own factors.

    Patsy's `dmatrix` would reorder the terms. Its evaluator keeps them as they were written.
    """

    def __init__(self, text: str, leaves: _LeafReader, *, all_categorical: bool) -> None:
        super().__init__()
        self._text = text
        self._leaves = leaves
        self._all_categorical = all_categorical
        self._factors: dict[str, Factor] = {}  # by name
        self._precedences: dict[str, int] = {}  # of the mention that each of those came from
        self._first_names: dict[tuple[str, tuple[Hashable, ...]], str] = {}  # by code and columns
        self.add_op("PYTHON_EXPR", 0, _TermReader._read_leaf)
        # A kind of node of our own, which holds terms that have been evaluated already.
        self.add_op("DONE", 0, lambda _, node: node.token)

    def read_formula(self, tree: ParseNode) -> Formula:
        """Evaluate a whole tree, whose root patsy makes a tilde even if none was written."""
        left: tuple[Term, ...] = ()
        if len(tree.args) == 2:
            left = self._read_side(tree.args[0])
        self._leaves.reserve(left)
        right = self._read_side(tree.args[-1])
        self._warn_of_numbers_in_text()
        return Formula(left, right)

    def _warn_of_numbers_in_text(self) -> None:
        """Warn of such columns as ``linear(.)`` passed over, unless the formula mentions them."""
        mentioned = {column for factor in self._factors.values() for column in factor.columns}
        lost = [name for name in dict.fromkeys(self._leaves.passed_over) if name not in mentioned]
        if lost:
            warn(
                "numbers-as-text",
                f"linear(.) passes over {listing(lost)}, whose numbers are stored as text.",
                mend=f"To include such a column, name it, as in linear({as_written(lost[0])}).",
                place=lost,
            )

    def _read_side(self, tree: ParseNode) -> tuple[Term, ...]:
        """Evaluate one side. A long sum is folded in a loop, where patsy would recurse too deep."""
        check_term_count(_most_terms(tree, self._leaves.n_dot_columns))

        first, sums = _unwind_sum(tree)
        so_far = self.eval(first)
        for node in reversed(sums):
            done = ParseNode("DONE", so_far, [], node.origin)
            next_sum = ParseNode(node.type, node.token, [done, node.args[1]], node.origin)
            so_far = self.eval(next_sum)
        return tuple(self._our_term(term) for term in so_far.terms)

    def _our_term(self, term: patsy.Term) -> Term:
        return Term(tuple(self._factors[name] for name in term.factors))

    def eval(self, tree: ParseNode, require_evalexpr: bool = True) -> IntermediateExpr:
        """Evaluate any node. Patsy's operators call this for each of their operands."""
        if tree.type == "NUMBER":  # other than 0 and 1, and other than an exponent
            message = (
                f"There is no column {tree.token.extra}. Put any arithmetic inside I() or "
                "linear(), as in linear(x / 100). If it is a column's name, write "
                f"Q('{tree.token.extra}')."
            )
            raise pointing_into(self._text, UnknownColumnError(message), tree.origin)

        result = super().eval(tree, require_evalexpr)
        if tree.type in ("**", "*", ":") and _is_one_factor(result.terms):
            name = result.terms[0].factors[0]
            self._warn_of_crossing_with_itself(tree, self._factors[name])
        return result

    def _warn_of_crossing_with_itself(self, tree: ParseNode, factor: Factor) -> None:
        """Warn that ``x**2`` or ``x:x``, which was probably meant as a square, is just ``x``."""
        name = factor.written or as_written(factor.name)
        if factor.degree:
            mend = "For a parabola, give linear() the argument degree=2."
        elif self._all_categorical:
            mend = "Each of its levels has a free score already, so leave the power out."
        else:
            power = tree.args[1].token.extra if tree.type == "**" else 2
            mend = f"For a power, write I({name}**{power})."
        warn(
            "crossed-with-itself",
            f"In a formula, {self._written(tree)} means just {name}.",
            mend=mend,
            place=[factor.name],
        )

    def _written(self, node: ParseNode) -> str:
        return self._text[node.origin.start : node.origin.end]

    def _read_leaf(self, node: ParseNode) -> IntermediateExpr:
        """Return a term for each of a leaf's factors.

        Every leaf is checked against the data, even after a minus, where patsy would let a
        misspelt name pass.
        """
        code = node.token.extra
        dot = _DOT.fullmatch(code)
        precedence = _PRECEDENCE_OF_DOT[dot["marker"]] if dot else _PRECEDENCE_OF_NAME

        terms = []
        try:
            for factor in self._leaves.factors(self._written(node), code):
                factor.name = self._name_of(factor)
                self._register(factor, precedence)
                terms.append(patsy.Term([factor.name]))
        except FormulaError as error:
            raise pointing_into(self._text, error, node.origin) from None
        return IntermediateExpr(
            intercept=False, intercept_origin=None, intercept_removed=False, terms=terms
        )

    def _name_of(self, factor: Factor) -> str:
        """Return the name that a factor goes by in this formula."""
        name = factor.name
        if not self._all_categorical:  # then C(a) is another variable than the number a
            name = factor.written or name
        if factor.code is None:
            return name
        # However it is spaced, an expression is one factor, and keeps its first spelling.
        return self._first_names.setdefault((factor.code, factor.columns), name)

    def _register(self, factor: Factor, precedence: int) -> None:
        """Keep one factor to a name: ``C(a, levels=...)`` speaks for every bare ``a``."""
        earlier = self._factors.setdefault(factor.name, factor)
        earlier_precedence = self._precedences.setdefault(factor.name, precedence)
        if precedence < earlier_precedence:
            return
        if precedence > earlier_precedence or earlier.code is None:
            self._factors[factor.name] = factor
            self._precedences[factor.name] = precedence
        elif factor.code not in (None, earlier.code):
            raise FormulaError(
                f"{show(factor.name)} is coded in two ways. Write it the same way wherever it "
                "appears in the formula."
            )


def _is_one_factor(terms: Sequence[patsy.Term]) -> bool:
    return len(terms) == 1 and len(terms[0].factors) == 1


def _unwind_sum(tree: ParseNode) -> tuple[ParseNode, list[ParseNode]]:
    """Take ``(a + b) - c`` apart into ``a``, and the nodes of its operators from last to first.

    The second argument of each node is what it adds or subtracts.
    """
    sums = []
    while tree.type in ("+", "-") and len(tree.args) == 2:
        sums.append(tree)
        tree = tree.args[0]
    return tree, sums


def _most_terms(tree: ParseNode, n_dot_columns: int) -> int:
    """Return the most terms that a node can expand to, without making them.

    Any part of it that is too large is refused on the way: thirty variables joined by ``*``
    would make a billion terms.
    """
    first, sums = _unwind_sum(tree)
    n_added = 0
    for node in sums:
        n_terms = _most_terms(node.args[1], n_dot_columns)
        check_term_count(n_terms)  # they are made even if they are then subtracted
        if node.type == "+":
            n_added += n_terms

    if not first.args:
        is_dot = _DOT.fullmatch(str(first.token.extra))
        return n_added + (n_dot_columns if is_dot else 1)

    n_left = _most_terms(first.args[0], n_dot_columns)
    n_right = _most_terms(first.args[-1], n_dot_columns)
    check_term_count(max(n_left, n_right))
    return n_added + _most_terms_of_operator(first, n_left, n_right)


def _most_terms_of_operator(node: ParseNode, n_left: int, n_right: int) -> int:
    """Return the most terms that an operator can make of operands with so many."""
    match node.type:
        case ":":
            return n_left * n_right
        case "*":
            return n_left + n_right + n_left * n_right
        case "/":
            return n_left + n_right
        case "**":
            power = min(_exponent(node.args[1]), n_left, _HIGHEST_POWER_COUNTED)
            return sum(math.comb(n_left, n_crossed) for n_crossed in range(1, power + 1))
    return n_left


def _exponent(node: ParseNode) -> int:
    """Read an exponent. What is no whole number counts as 1, and is left for patsy to refuse."""
    if node.args:
        return 1
    text = str(node.token.extra)
    return int(text) if text.isdecimal() else 1
