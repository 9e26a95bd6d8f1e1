"""Which levels ``exclude=`` and ``pool=`` name, and the groups that pooling makes of them.

A *group* lists the positions of the levels that become one category. A *line* gives each level of
an ordinal question its place on the scale, with NaN for one that is off it; other terms have None.
"""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import MISSING, Levels
from ...heuristics.missing_codes import is_non_answer
from ...heuristics.quantities import order_of_bands
from ...notices import warn
from ...phrasing import Wording, argument_name, listing, option, show, suggest
from ...validation import as_list

# What exclude= and pool= take: levels by term, levels of every term, or a share.
LevelChoice = Mapping[str, Any] | Sequence[Any] | float | None
Group = list[int]

_ROUNDING = 1e-9  # so that a share of exactly 5% is not under 5% because of its last digit


def is_rarer(share: Any, least_share: float) -> Any:
    """Return whether a share, or each of several, is below a limit by more than rounding."""
    return share < least_share * (1 - _ROUNDING)


def levels_to_exclude(exclude: LevelChoice, questions: Sequence[Levels]) -> dict[str, list[Any]]:
    """Return the levels that ``exclude=`` names, by the name of their question."""
    if exclude is not None and not isinstance(exclude, Real | Mapping):
        exclude = _in_every_question(as_list(exclude), questions)
    return _by_term(exclude, questions, "exclude")


def levels_to_pool(pool: LevelChoice, terms: Sequence[Levels]) -> dict[str, list[Any]]:
    """Return the levels, or lists of them, that ``pool=`` names, by the name of their term."""
    return _by_term(pool, terms, "pool")


def _in_every_question(levels: list[Any], questions: Sequence[Levels]) -> LevelChoice:
    """Turn a list of levels into the dict that names them in each question that has them."""
    # Levels are matched as text, since the command line cannot tell 9 from "9".
    wanted = {MISSING if pd.isna(level) else str(level): level for level in levels}
    by_question = {}
    occurring: set[str] = set()
    for question in questions:
        matches = [label for label in question.labels.tolist() if str(label) in wanted]
        by_question[question.name] = matches
        occurring.update(map(str, matches))

    absent = [level for text, level in wanted.items() if text not in occurring]
    if absent:
        cause = (
            f"Nothing is excluded for {listing(absent)}, which no active question has. Check its "
            "spelling against the categories in the summary."
        )
        warn("excluded-level-absent", cause, place=absent)
    if not occurring:
        return None
    return by_question


def _by_term(choice: Any, terms: Sequence[Levels], argument: str) -> dict[str, list[Any]]:
    """Check a share, which names no level, or a dict of levels by term."""
    is_share = isinstance(choice, Real) and 0 < float(choice) < 1
    if choice is None or is_share:
        return {}
    if not isinstance(choice, Mapping):
        message = (
            argument_name(argument)
            + " must be a share such as 0.05, "
            + Wording('or a dict such as {"a": ["x", "y"]}, ', "between 0 and 1, ")
            + f"not {show(choice)}."
        )
        if argument == "exclude":
            message += " For a level of every question, pass a list."
        raise ValueError(message)

    names = [term.name for term in terms]
    for name in choice:
        if str(name) not in names:
            raise ValueError(
                option(argument)
                + f" names {show(name)}, which is not an active question with categories. "
                + suggest(name, names)
            )
    return {str(name): as_list(levels) for name, levels in choice.items()}


def find_levels(levels: list[Any], labels: list[Any], *, term: Levels, argument: str) -> list[int]:
    """Return the positions among a term's `labels` of the levels that an argument names."""
    if not levels:
        return []
    wanted = [MISSING if pd.isna(level) else level for level in levels]
    if MISSING in wanted and MISSING not in labels and term.has_missing:
        raise ValueError(
            option(argument)
            + " can name the missing answers only under "
            + option("missing", "single")
            + "."
        )

    known = [*labels, *_declared_but_unused(term), MISSING]
    unknown = [level for level in wanted if level not in known]
    if unknown:
        raise ValueError(
            option(argument)
            + f" names {listing(unknown)}, which is no level of {show(term.name)}. "
            + suggest(unknown[0], labels)
        )
    return sorted({labels.index(level) for level in wanted if level in labels})


def _declared_but_unused(term: Levels) -> list[Any]:
    """Return the declared levels that never occur. They have no category, but may be named."""
    if len(term.variables) != 1:
        return []
    value_of_level = term.cells[:, 0]  # -1 for the missing level
    used = value_of_level[value_of_level >= 0]
    return term.variables[0].values.delete(used).tolist()


def pool_named(
    term: Levels, labels: list[Any], *, named: list[Any], spared: list[int]
) -> list[Group]:
    """Group a term's levels as one list of them asks, or a list of such lists.

    Every other level is a group by itself, and so are those at the `spared` positions.
    """
    is_nested = all(isinstance(item, list) for item in named)
    lists = named if is_nested else [named]
    requested = [find_levels(levels, labels, term=term, argument="pool") for levels in lists]

    groups = []
    refused = []
    for positions in requested:
        refused += [labels[i] for i in positions if i in spared]
        group = [i for i in positions if i not in spared]
        if group:
            groups.append(group)
    if refused:
        cause = (
            f"{listing(refused)} of {show(term.name)} is excluded, and so is not pooled. To pool "
            "it, take it out of " + option("exclude") + "."
        )
        warn("excluded-not-pooled", cause, place=[(term.name, label) for label in refused])

    pooled = set().union(*groups)
    if len(pooled) < sum(map(len, groups)):
        raise ValueError(
            option("pool")
            + f" puts a level of {show(term.name)} in two groups. Name each level in only one of "
            "them."
        )
    alone = [[i] for i in range(len(labels)) if i not in pooled]
    return sorted(groups + alone)


def pool_rare(
    term: Levels,
    groups: list[Group],
    *,
    shares: Array,
    least_share: float,
    spared: list[int],
    line: Array | None,
) -> list[Group]:
    """Join the rarest group to another, until none is rare or only two are left."""
    if line is None:
        line = _line_of_bands(term)
    apart = [group for group in groups if _stays_apart(term, group, spared=spared, line=line)]
    groups = in_order([group for group in groups if group not in apart], line)
    is_ordered = _has_order(term, line)

    group_shares = [shares[group].sum() for group in groups]
    while len(groups) > 2 and is_rarer(min(group_shares), least_share):
        rarest = int(np.argmin(group_shares))
        partner = _partner(rarest, group_shares, is_ordered=is_ordered)
        first, second = sorted((rarest, partner))
        groups[first] = sorted(groups[first] + groups.pop(second))
        group_shares[first] += group_shares.pop(second)
    return sorted(groups + apart)


def _line_of_bands(term: Levels) -> Array | None:
    """Place levels such as "10-50" by their bounds, so that each is pooled with a neighbour."""
    if _has_order(term, None) or len(term.variables) != 1:
        return None
    labels = term.labels
    answers = np.flatnonzero([not is_non_answer(label) for label in labels])
    rising = order_of_bands(labels[answers].tolist())
    if rising is None:
        return None
    line = np.full(len(labels), np.nan)
    line[answers[rising]] = np.arange(len(rising))
    return line


def _stays_apart(term: Levels, group: Group, *, spared: list[int], line: Array | None) -> bool:
    """Whether a group is excluded, missing or off the scale, and so no answer to be merged."""
    is_missing = term.has_missing and group == [len(term) - 1]
    is_off_scale = line is not None and not is_on_line(group, line)
    return group[0] in spared or is_missing or is_off_scale


def _has_order(term: Levels, line: Array | None) -> bool:
    if len(term.variables) != 1:  # the levels of a crossed term lie on no one line
        return False
    variable = term.variables[0]
    return bool(variable.ordered or variable.is_numeric or line is not None)


def _partner(rarest: int, shares: list[float], *, is_ordered: bool) -> int:
    """Return the next rarest group, or if they are ordered the rarer neighbour."""
    if is_ordered:
        candidates = [j for j in (rarest - 1, rarest + 1) if 0 <= j < len(shares)]
    else:
        candidates = [j for j in range(len(shares)) if j != rarest]
    return min(candidates, key=lambda j: shares[j])


def _place_on_line(group: Group, line: Array) -> float:
    """Return the lowest place of a group's levels, or infinity if none is on the line."""
    return np.fmin.reduce(line[group], initial=np.inf)


def is_on_line(group: Group, line: Array | None) -> bool:
    """Whether any of a group's levels has a place on an ordinal scale."""
    return line is not None and _place_on_line(group, line) < np.inf


def in_order(groups: list[Group], line: Array | None) -> list[Group]:
    """Sort an ordinal question's groups from low to high, with those off the scale last."""
    if line is None:
        return groups
    return sorted(groups, key=lambda group: _place_on_line(group, line))


def label_of(group: Group, labels: list[Any]) -> Any:
    """Name a group, as in ``"low + very low"``. A level by itself keeps its label and its type."""
    if len(group) == 1:
        return labels[group[0]]
    return " + ".join(str(labels[i]) for i in group)
