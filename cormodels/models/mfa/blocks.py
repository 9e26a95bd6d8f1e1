"""The blocks that a user names, and the questions in each."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd

from ...aliases import Array
from ...exceptions import FormulaError
from ...formula import Term, factors_of, parse_terms
from ...formula.errors import message_of
from ...phrasing import listing, show
from ...tables import Source
from ..mca.counting import MCARequest, reserved_columns

# What the user gives: for each block's name, a formula or a list of columns.
BlockFormulas = Mapping[Any, str | Iterable[Hashable]]

_EXAMPLE = '{"symptoms": "nausea + fever", "body": "linear(height) + sex"}'


@dataclass(frozen=True, kw_only=True)
class Blocks:
    """Which active question is in which block.

    Attributes
    ----------
    names : Index, (blocks,)
        In the order in which they were given.
    of_question : ndarray of int, (questions,)
        The position of each question's block.
    kinds : tuple of str, (blocks,)
        "categorical", "numeric", "ordinal" or "mixed".
    """

    names: pd.Index
    of_question: Array
    kinds: tuple[str, ...]

    @classmethod
    def of(cls, terms_by_block: Mapping[str, Sequence[Term]], questions: Sequence[Term]) -> Self:
        """Find the block of each term that is active."""
        block_of = {}
        for b, terms in enumerate(terms_by_block.values()):
            block_of.update(dict.fromkeys([term.name for term in terms], b))
        of_question = np.array([block_of[question.name] for question in questions])

        kinds = []
        for b, name in enumerate(terms_by_block):
            members = [questions[t] for t in np.flatnonzero(of_question == b).tolist()]
            if not members:
                raise ValueError(
                    f"The block {show(name)} has no active question, since all of its terms are "
                    "supplementary. Leave the block out, or make one of them active."
                )
            kinds.append(_kind_of_block(members))
        names = pd.Index(list(terms_by_block), name="block")
        return cls(names=names, of_question=of_question, kinds=tuple(kinds))

    def __len__(self) -> int:
        return len(self.names)

    @property
    def sizes(self) -> Array:
        """The number of questions in each block."""
        return np.bincount(self.of_question)


def _kind_of_block(terms: Sequence[Term]) -> str:
    kinds = set(map(_kind_of_term, terms))
    return kinds.pop() if len(kinds) == 1 else "mixed"


def _kind_of_term(term: Term) -> str:
    if term.degree:
        return "numeric"
    return "ordinal" if term.factors[0].is_ordinal else "categorical"


def read_blocks(
    blocks: BlockFormulas, source: Source, request: MCARequest
) -> dict[str, tuple[Term, ...]]:
    """Return the terms of each block. A dot stands for the columns that no earlier block has."""
    parse = partial(
        parse_terms, columns=source.columns, row_names=source.row_names, numbers=source.numbers
    )
    supplementary = parse(request.supplementary) + parse(request.supplementary_numeric)
    reserved = reserved_columns(supplementary, request.sampling)

    terms_by_block = {}
    for name, written in blocks.items():
        _check_is_written(name, written)
        try:
            terms = _read_block(written, partial(parse, reserved=reserved))
        except FormulaError as error:
            raise type(error)(f"In the block {show(name)}: " + message_of(error)) from None
        if not terms:
            raise _empty_block_error(name)
        terms_by_block[str(name)] = terms
        for factor in factors_of(terms):
            reserved += factor.columns

    _check_blocks_are_apart(terms_by_block)
    _check_enough_questions(terms_by_block)
    return terms_by_block


def _read_block(
    written: str | Iterable[Hashable], parse: Callable[[Any], tuple[Term, ...]]
) -> tuple[Term, ...]:
    """Read a formula, or a list of columns and of calls such as "linear(age)"."""
    if isinstance(written, str):
        return parse(written)
    terms: dict[str, Term] = {}  # by name, so that a repeated one counts once, as in a formula
    for item in written:
        is_call = isinstance(item, str) and "(" in item
        for term in parse(item if is_call else [item]):
            earlier = terms.setdefault(term.name, term)
            if earlier.factors[0].code != term.factors[0].code:
                raise FormulaError(
                    f"{show(term.name)} is coded in two ways in this list, as if by both x and "
                    "linear(x). List it only once."
                )
    return tuple(terms.values())


def check_blocks(blocks: BlockFormulas) -> None:
    """Refuse anything but a dict of blocks with different names."""
    if not isinstance(blocks, Mapping):
        raise TypeError(
            f"mfa takes a dict of blocks first, as in mfa({_EXAMPLE}, data), not a "
            f"{type(blocks).__name__}."
        )
    if not blocks:
        raise ValueError(f"There are no blocks. Name each with its questions, as in {_EXAMPLE}.")
    texts = pd.Index([str(name) for name in blocks])
    if texts.has_duplicates:
        raise ValueError(f"Two blocks are called {show(texts[texts.duplicated()][0])}. Rename one.")


def _check_is_written(name: Hashable, written: Any) -> None:
    if written is None or (isinstance(written, str) and not written.strip("~ \t\n")):
        raise _empty_block_error(name)
    if isinstance(written, Mapping) or not isinstance(written, Iterable):
        raise TypeError(
            f'The block {show(name)} must be a formula such as "a + b", or a list of columns, not '
            f"{show(written)}."
        )


def _empty_block_error(name: Hashable) -> ValueError:
    return ValueError(f"The block {show(name)} is empty. Name its questions, or leave it out.")


def _check_blocks_are_apart(terms_by_block: Mapping[str, Sequence[Term]]) -> None:
    """Refuse a variable in two blocks, even if it is coded differently or crossed in one."""
    block_of: dict[str, str] = {}
    for block, terms in terms_by_block.items():
        for factor in factors_of(terms):
            first_block = block_of.setdefault(factor.name, block)
            if first_block != block:
                raise ValueError(
                    f"{show(factor.name)} is in two blocks, {show(first_block)} and {show(block)}. "
                    "A question can belong to only one block, so take it out of the other."
                )


def _check_enough_questions(terms_by_block: Mapping[str, Sequence[Term]]) -> None:
    names = [term.name for terms in terms_by_block.values() for term in terms]
    if len(names) < 2:
        raise ValueError(
            f"MFA needs at least two questions, but has only {listing(names)}. Add a block with "
            f"further questions, as in {_EXAMPLE}."
        )
