"""From the levels that were counted to the categories that are analysed.

Levels may be pooled or excluded, and a missing answer may be one category, many, or none.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import MISSING, Levels, offsets, pair_index
from ...heuristics.missing_codes import is_non_answer
from ...notices import warn
from ...phrasing import listing, option
from . import pooling
from .pooling import Group, LevelChoice

NO_CATEGORY = -1  # of a passive or imputed gap. As an index, it picks a spare last row.


@dataclass(frozen=True, kw_only=True)
class Categories:
    """The categories of all terms, with those of the active terms first.

    Attributes
    ----------
    index : MultiIndex, (categories,)
        The ``(term, level)`` of each.
    term : ndarray of int, (categories,)
        The position of each one's term.
    of_level : list of ndarray of int, (levels of the term,)
        For each term, the category of each counted level, or `NO_CATEGORY`.
    in_active_term, in_linear, in_ordinal : ndarray of bool, (categories,)
        What kind of term each belongs to. A linear term has one category for its value, and may
        have another for its gaps.
    excluded, is_missing : ndarray of bool, (categories,)
        Whether ``exclude=`` took it out of the distances, and whether it holds missing answers.
    is_ordered : ndarray of bool, (categories,)
        Whether its ordinal score is held in order. That of a non-answer is not.
    """

    index: pd.MultiIndex
    term: Array
    of_level: list[Array]
    in_active_term: Array
    in_linear: Array
    in_ordinal: Array
    excluded: Array
    is_missing: Array
    is_ordered: Array

    @property
    def active(self) -> Array:
        """Which categories shape the axes."""
        is_gap_in_number = self.in_linear & self.is_missing
        return self.in_active_term & ~self.excluded & ~is_gap_in_number

    @property
    def is_number(self) -> Array:
        """Which categories stand for the value of a linear term."""
        return self.in_linear & ~self.is_missing

    @property
    def is_restricted(self) -> Array:
        """Which categories belong to a term that adds only one dimension."""
        return self.in_linear | self.in_ordinal

    @property
    def n_levels_by_term(self) -> list[int]:
        """How many levels were counted for each term."""
        return [len(levels) for levels in self.of_level]

    @property
    def number_levels(self) -> Array:
        """The positions, among all counted levels, of the values of the linear terms."""
        is_number = np.append(self.is_number, False)  # the spare entry, for NO_CATEGORY
        return np.flatnonzero(is_number[np.concatenate(self.of_level)])

    def gather(self, table: Array) -> Array:
        """Sum the rows of a table from levels into categories. The result may be `table` itself."""
        category = np.concatenate(self.of_level)
        if np.array_equal(category, np.arange(len(category))):
            return table
        # Levels with NO_CATEGORY add to a spare last row, which is then dropped.
        sums = np.zeros((len(self.index) + 1, *table.shape[1:]))
        np.add.at(sums, category, table)
        return sums[:-1]

    def scatter(self, values: Array, n_terms: int) -> list[Array]:
        """Give each level of the first `n_terms` terms its category's row of `values`.

        `values` has a row for each active category. Each term gets a table with a row for each of
        its levels: pooled levels share a row, and a level with no active category gets zeros.
        """
        # Levels with NO_CATEGORY read the spare last row, which stays zero.
        table = np.zeros((len(self.index) + 1, *values.shape[1:]))
        table[np.flatnonzero(self.active)] = values
        return [table[category] for category in self.of_level[:n_terms]]


@dataclass(frozen=True, kw_only=True)
class _Category:
    """One entry of `Categories`."""

    label: Any
    is_missing: bool
    excluded: bool = False
    in_linear: bool = False
    in_ordinal: bool = False
    is_ordered: bool = False


@dataclass(frozen=True, kw_only=True)
class _LevelRules:
    """What ``exclude=`` and ``pool=`` ask for, once they have been checked."""

    excluded_levels: Mapping[str, list[Any]]  # by term
    pooled_levels: Mapping[str, list[Any]]  # by term
    exclude_below: float  # a share, or 0
    pool_below: float  # a share, or 0
    # A list excludes levels as they were counted, so they must stay out of named pools. A dict
    # names the categories that pooling leaves.
    excludes_before_pooling: bool


@dataclass(kw_only=True)
class _TermCategories:
    """The categories of one term, and what pooling did to make them."""

    categories: list[_Category]
    of_level: Array  # counted from the term's first category
    n_merged: int  # the levels, less the groups that they form
    merged_non_answers: list[Any] = field(default_factory=list)  # by a share, not by name


def arrange(
    terms: Sequence[Levels],
    *,
    n_questions: int,
    shares: Array,
    missing: str,
    rows_with_gaps: Sequence[pd.Index],
    exclude: LevelChoice,
    pool: LevelChoice,
    lines: Mapping[int, Array],
) -> Categories:
    """Decide the categories of every term.

    Parameters
    ----------
    terms : sequence of Levels
        The counted levels of the `n_questions` active terms, and then of the supplementary ones.
    shares : ndarray, (levels,)
        The share of the individuals in each level.
    missing, exclude, pool
        As `MCA` takes them.
    rows_with_gaps : sequence of Index
        Under ``missing="multiple"``, the rows that each question lacks.
    lines : mapping
        For the position of each ordinal term, its levels' places on the scale, or NaN.
    """
    rules = _read_rules(terms, n_questions, exclude=exclude, pool=pool)

    arranged = []
    for t, (term, span) in enumerate(zip(terms, offsets(terms), strict=True)):
        is_active = t < n_questions
        gaps_stand_apart = is_active and _gaps_stand_apart(term, missing)
        labels = term.labels.tolist()
        if gaps_stand_apart:
            labels.pop()  # the missing level comes last

        of_term = _arrange_levels(
            term, labels, shares=shares[span], line=lines.get(t), rules=rules, is_active=is_active
        )
        if gaps_stand_apart and missing == "multiple":
            _add_category_for_each_gap(of_term, rows_with_gaps[t])
        elif gaps_stand_apart:
            of_term.of_level = np.append(of_term.of_level, NO_CATEGORY)
        arranged.append(of_term)

    categories = _join_terms(arranged, [term.name for term in terms], n_questions)
    _warn_if_idle("exclude", exclude, n_affected=categories.excluded.sum())
    _warn_if_idle("pool", pool, n_affected=sum(of_term.n_merged for of_term in arranged))
    _warn_of_merged_non_answers(arranged)
    return categories


def _read_rules(
    terms: Sequence[Levels], n_questions: int, *, exclude: LevelChoice, pool: LevelChoice
) -> _LevelRules:
    categorical_questions = [term for term in terms[:n_questions] if not term.linear]
    categorical_terms = [term for term in terms if not term.linear]
    return _LevelRules(
        excluded_levels=pooling.levels_to_exclude(exclude, categorical_questions),
        pooled_levels=pooling.levels_to_pool(pool, categorical_terms),
        exclude_below=float(exclude) if isinstance(exclude, Real) else 0.0,
        pool_below=float(pool) if isinstance(pool, Real) else 0.0,
        excludes_before_pooling=not isinstance(exclude, Mapping),
    )


def _gaps_stand_apart(question: Levels, missing: str) -> bool:
    """Whether a question has missing answers that are not simply one more level."""
    if not question.has_missing:
        return False
    if missing in ("multiple", "impute"):
        return not question.linear  # a number's gaps take its mean
    return missing == "passive"


def _arrange_levels(
    term: Levels,
    labels: list[Any],
    *,
    shares: Array,
    line: Array | None,
    rules: _LevelRules,
    is_active: bool,
) -> _TermCategories:
    """Pool one term's levels into categories, and mark those that are excluded."""
    excluded_levels = rules.excluded_levels.get(term.name, [])
    spared = [i for i, label in enumerate(labels) if label in excluded_levels]
    rarity_matters = is_active and not term.linear

    groups = pooling.pool_named(
        term,
        labels,
        named=rules.pooled_levels.get(term.name, []),
        spared=spared if rules.excludes_before_pooling else [],
    )
    merged_non_answers = []
    if rarity_matters and rules.pool_below:
        groups = pooling.pool_rare(
            term, groups, shares=shares, least_share=rules.pool_below, spared=spared, line=line
        )
        merged_non_answers = _merged_non_answers(groups, labels)
    groups = pooling.in_order(groups, line)

    group_labels = [pooling.label_of(group, labels) for group in groups]
    named = pooling.find_levels(excluded_levels, group_labels, term=term, argument="exclude")
    least_share = rules.exclude_below if rarity_matters else 0.0

    categories = []
    of_level = np.full(len(labels), NO_CATEGORY)
    for k, (label, group) in enumerate(zip(group_labels, groups, strict=True)):
        of_level[group] = k
        category = _Category(
            label=label,
            is_missing=label == MISSING,
            excluded=k in named or pooling.is_rarer(shares[group].sum(), least_share),
            in_linear=bool(term.linear),
            in_ordinal=line is not None,
            is_ordered=pooling.is_on_line(group, line),
        )
        categories.append(category)
    return _TermCategories(
        categories=categories,
        of_level=of_level,
        n_merged=len(labels) - len(groups),
        merged_non_answers=merged_non_answers,
    )


def _merged_non_answers(groups: list[Group], labels: list[Any]) -> list[Any]:
    """Return the labels such as "don't know" that share a group with another level."""
    merged = []
    for group in groups:
        if len(group) > 1:
            merged += [labels[i] for i in group]
    return [label for label in merged if is_non_answer(label)]


def _add_category_for_each_gap(of_term: _TermCategories, rows: pd.Index) -> None:
    positions = len(of_term.categories) + np.arange(len(rows))
    of_term.of_level = np.append(of_term.of_level, positions)
    of_term.categories += [_Category(label=f"(missing: {row})", is_missing=True) for row in rows]


def _join_terms(arranged: list[_TermCategories], names: list[str], n_questions: int) -> Categories:
    """Put the terms' categories end to end, and number them throughout."""
    categories: list[_Category] = []
    pairs = []
    of_level = []
    for name, of_term in zip(names, arranged, strict=True):
        is_passive = of_term.of_level == NO_CATEGORY
        of_level.append(np.where(is_passive, NO_CATEGORY, len(categories) + of_term.of_level))
        categories += of_term.categories
        pairs += [(name, category.label) for category in of_term.categories]

    def flags(name: str) -> Array:
        return np.array([getattr(category, name) for category in categories], dtype=bool)

    sizes = [len(of_term.categories) for of_term in arranged]
    term = np.repeat(np.arange(len(arranged)), sizes)
    return Categories(
        index=pair_index(pairs),
        term=term,
        of_level=of_level,
        in_active_term=term < n_questions,
        in_linear=flags("in_linear"),
        in_ordinal=flags("in_ordinal"),
        excluded=flags("excluded"),
        is_missing=flags("is_missing"),
        is_ordered=flags("is_ordered"),
    )


def _warn_if_idle(argument: str, choice: LevelChoice, *, n_affected: int) -> None:
    """Warn of a share or a dict that changed nothing. A list has had its warning already."""
    if isinstance(choice, Real | Mapping) and choice and not n_affected:
        as_given = option(argument, choice, written=repr(choice))
        warn(
            "option-without-effect",
            as_given
            + " has no effect: it matches no category that occurs. If you expected it to, compare "
            "it with the categories and their counts in the summary.",
        )


def _warn_of_merged_non_answers(arranged: list[_TermCategories]) -> None:
    merged = []
    for of_term in arranged:
        merged += of_term.merged_non_answers
    labels = list(dict.fromkeys(merged))
    if labels:
        warn(
            "non-answers-pooled",
            f"Pooling has merged {listing(labels)} with real answers.",
            mend="To keep them apart, add " + option("exclude", labels, written=repr(labels)) + ".",
            place=labels,
        )
