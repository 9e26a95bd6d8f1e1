"""What each column of the indicator table weighs.

Every variant of MCA here is the correspondence analysis of one table, ``z_ik a_k``: the indicator
table, with each column k multiplied by a weight. They differ only in this record.

- In plain MCA every weight is 1, and so each row adds up to Q, the number of questions.
- A question of weight 2 gives that weight to its columns, and counts as if it were entered twice.
  Each row then adds up to W, the sum of the questions' weights, which takes the place of Q.
- In specific MCA some columns count in the rows' totals, but are not active.
- In the analysis of mixed data (FAMD) some columns hold standardized numbers.
- In multiple factor analysis the rows are not divided by W. The axes are the same, but the
  categories' masses and every inertia are W times as large.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ...aliases import Array
from ...formula import Levels
from ...tables.coding import answered_share
from .categories import Categories


@dataclass(frozen=True, kw_only=True)
class ColumnWeights:
    """The weight and the part of each column of the indicator table.

    A column's mass is its weight times its count, as a share of the whole table. That changes from
    one resample to the next, and so `Burt` works it out from this record.

    Attributes
    ----------
    of_question : ndarray, (questions,)
        Each active question's weight, which is positive.
    of_column : ndarray, (categories,)
        The weight of each category's question. A supplementary category has 1, which only sets the
        mass that is reported for it.
    in_row_total : ndarray of bool, (categories,)
        The columns that add up to a row's total: those of the questions, excluded or not.
    active : ndarray of int, (active categories,)
        The positions of the columns that take part in distances, and so shape the axes.
    is_number : ndarray of bool, (categories,)
        The columns that hold a standardized number, and so are centred already.
    are_averaged : bool
        Whether an individual lies at the weighted mean of their categories, as in MCA, or at their
        weighted sum, as in multiple factor analysis.
    """

    of_question: Array
    of_column: Array
    in_row_total: Array
    active: Array
    is_number: Array
    are_averaged: bool = True

    @classmethod
    def of(cls, categories: Categories, of_question: Array, *, are_averaged: bool = True) -> Self:
        """Give each category the weight of its question."""
        of_term = np.ones(len(categories.of_level))
        of_term[: len(of_question)] = of_question
        return cls(
            of_question=of_question,
            of_column=of_term[categories.term],
            in_row_total=categories.in_active_term,
            active=np.flatnonzero(categories.active),
            is_number=categories.is_number,
            are_averaged=are_averaged,
        )

    @cached_property
    def of_all_questions(self) -> float:
        """The sum of the questions' weights."""
        return float(self.of_question.sum())

    @property
    def total(self) -> float:
        """W, which divides a row that answers every question: the sum of the weights, or else 1."""
        return self.of_all_questions if self.are_averaged else 1.0

    @property
    def profile_sum(self) -> float:
        """What a row adds up to after that division. It is 1 in MCA, and no eigenvalue is more."""
        return self.of_all_questions / self.total

    @cached_property
    def of_active(self) -> Array:
        """The weights of the active columns."""
        return self.of_column[self.active]

    @cached_property
    def are_equal(self) -> bool:
        """Whether all questions weigh the same."""
        return bool((self.of_question == self.of_question[0]).all())

    def require_equal(self, what: str) -> None:
        """Refuse a result whose theory takes every question to weigh 1/Q of the whole."""
        if not self.are_equal:
            raise ValueError(
                f"{what} is defined only for questions of equal weight. For the plain share of "
                "each axis, see the attribute explained. If no answer is left out or imputed, "
                "joint() gives a share of what lies between different questions."
            )

    def answered_share(self, questions: Sequence[Levels], codes: Sequence[Array]) -> Array:
        """Return the share of the weight that each row answers. `codes` may have further terms."""
        if self.are_equal:  # counting small integers is much quicker than adding weights
            return answered_share(questions, codes)
        answered = np.zeros(len(codes[0]))
        for question, weight, answers in zip(questions, self.of_question, codes, strict=False):
            n_real_levels = len(question) - question.has_missing  # the missing level comes last
            answered[answers < n_real_levels] += weight
        return answered / self.of_all_questions

    def is_blank(self, answered: Array) -> Array:
        """Return which rows answer nothing, given the weight that each answers."""
        # Any answer adds at least the least weight, so half of that leaves room for rounding.
        return answered < self.of_question.min() / 2
