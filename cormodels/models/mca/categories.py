"""From the levels that were counted to the categories that are analysed.

Levels may be pooled or excluded, and a missing answer may be one category, many, or none.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import MISSING, Levels, offsets, pair_index
from ...labels import is_non_answer
from ...notices import warn
from ...phrasing import listing, show, suggest
from ...validation import as_list

RARE = 0.05
Choice = Mapping[str, Any] | Sequence[Any] | float | None


@dataclass(frozen=True)
class Categories:
    """The categories of all terms, active ones first.

    `of_level` gives each term's counted levels their category, or -1 for a passive missing answer.
    """

    index: pd.MultiIndex
    term: Array
    of_level: list[Array]
    in_active_term: Array
    excluded: Array
    is_missing: Array
    in_linear: Array
    in_ordinal: Array
    is_ordered: Array  # whether its score is held in order; a non-answer's is not

    @property
    def active(self) -> Array:
        return self.in_active_term & ~self.excluded & ~(self.in_linear & self.is_missing)

    @property
    def is_number(self) -> Array:
        """Which categories stand for the value of a linear term."""
        return self.in_linear & ~self.is_missing

    @property
    def is_restricted(self) -> Array:
        return self.in_linear | self.in_ordinal

    @property
    def number_levels(self) -> Array:
        """The counted levels that those categories come from."""
        return np.flatnonzero(np.append(self.is_number, False)[np.concatenate(self.of_level)])

    def gather(self, table: Array) -> Array:
        """Sum the rows of a table from levels into categories."""
        category = np.concatenate(self.of_level)
        if np.array_equal(category, np.arange(len(category))):
            return table
        result = np.zeros((len(self.index) + 1, *table.shape[1:]))
        np.add.at(result, category, table)
        return result[:-1]

    def scatter(self, values: Array, n_terms: int) -> list[Array]:
        """Give each level of the first terms the row of its category, if active, or else zeros."""
        table = np.zeros((len(self.index) + 1, *values.shape[1:]))
        table[np.flatnonzero(self.active)] = values
        return [table[category] for category in self.of_level[:n_terms]]


class _Category(NamedTuple):
    term: int
    label: Any
    excluded: bool
    is_missing: bool
    in_linear: bool = False
    in_ordinal: bool = False
    is_ordered: bool = False


def arrange(
    terms: Sequence[Levels],
    n_active: int,
    shares: Array,
    missing: str,
    singles: Sequence[pd.Index],
    exclude: Choice,
    pool: Choice,
    places: Mapping[int, Array],
) -> Categories:
    """Decide the categories.

    `singles` names the rows that each active term lacks. `places` puts the levels of each ordinal
    term on a line, with NaN for those that are off it.
    """
    names = [term.name for term in terms]
    questions = [term for term in terms[:n_active] if not term.linear]
    excluded = _by_term(_in_every_term(exclude, questions), [t.name for t in questions], "exclude")
    is_list = not isinstance(exclude, Mapping)
    pooled = _by_term(pool, [term.name for term in terms if not term.linear], "pool")
    found: list[_Category] = []
    of_level, blurred, n_pooled = [], list[Any](), 0
    for t, (term, span) in enumerate(zip(terms, offsets(terms), strict=True)):
        is_active, share, line = t < n_active and not term.linear, shares[span], places.get(t)
        set_apart = t < n_active and term.has_missing and missing in ("passive", "multiple")
        set_apart &= is_active or missing == "passive"
        labels = term.labels.tolist()[: len(term) - set_apart]
        spared = [i for i, label in enumerate(labels) if label in excluded.get(term.name, [])]
        groups = _pool_named(term, labels, pooled.get(term.name, []), spared * is_list)
        if is_active and isinstance(pool, Real):
            groups = _pool_rare(groups, share, float(pool), term, spared, line)
            blurred += [
                labels[i] for g in groups if len(g) > 1 for i in g if is_non_answer(labels[i])
            ]
        n_pooled, groups = n_pooled + len(labels) - len(groups), _in_line(groups, line)
        own = [_pooled_label([labels[i] for i in group]) for group in groups]
        named = _find(excluded.get(term.name, []), term, own, "exclude")
        least = float(exclude) if is_active and isinstance(exclude, Real) else 0.0

        category = np.full(len(labels), -1)
        for k, (label, group) in enumerate(zip(own, groups, strict=True)):
            category[group] = len(found)
            is_rare = share[group].sum() < least * (1 - 1e-9)
            kind = bool(term.linear), line is not None, _place(group, line) < np.inf
            found.append(_Category(t, label, k in named or is_rare, label == MISSING, *kind))
        if set_apart and missing == "multiple":
            category = np.append(category, len(found) + np.arange(len(singles[t])))
            found += [_Category(t, f"(missing: {row})", False, True) for row in singles[t]]
        elif set_apart:
            category = np.append(category, -1)
        of_level.append(category)

    owner, is_excluded, *kinds = np.array([(c.term, *c[2:]) for c in found]).T
    for argument, given, count in (
        ("exclude", exclude, is_excluded.sum()),
        ("pool", pool, n_pooled),
    ):
        if isinstance(given, Real | Mapping) and given and not count:
            warn(
                "UNCODED",
                f"{argument}={given!r} has no effect: it matches no category that occurs.",
            )
    if blurred := list(dict.fromkeys(blurred)):
        warn(
            "UNCODED",
            f"Pooling has merged {listing(blurred)} with real answers. "
            f"To keep them apart, add exclude={blurred!r}.",
        )
    index = pair_index([(names[c.term], c.label) for c in found])
    return Categories(
        index, owner, of_level, owner < n_active, is_excluded == 1, *np.equal(kinds, 1)
    )


def _place(group: list[int], line: Array | None) -> float:
    return np.inf if line is None else np.fmin.reduce(line[group], initial=np.inf)


def _in_line(groups: list[list[int]], line: Array | None) -> list[list[int]]:
    return groups if line is None else sorted(groups, key=lambda group: _place(group, line))


def _in_every_term(given: Choice, terms: Sequence[Levels]) -> Choice:
    """Turn a list of levels into the dict that names them in each term that has them."""
    if given is None or isinstance(given, Real | Mapping):
        return given
    wanted = {MISSING if pd.isna(level) else str(level): level for level in as_list(given)}
    found = {t.name: [label for label in t.labels.tolist() if str(label) in wanted] for t in terms}
    occurring = {str(label) for labels in found.values() for label in labels}
    if idle := [level for text, level in wanted.items() if text not in occurring]:
        warn("UNCODED", f"Nothing is excluded for {listing(idle)}, which no active question has.")
    return found if occurring else None


def _by_term(given: Any, names: Sequence[str], argument: str) -> Mapping[str, Any]:
    if given is None or (isinstance(given, Real) and 0 < float(given) < 1):
        return {}
    if not isinstance(given, Mapping):
        raise ValueError(
            f'{argument} must be a share such as 0.05, or a dict such as {{"a": ["x", "y"]}}, '
            f"not {show(given)}."
            + " For a level of every question, pass a list."
            * (argument != "pool")
        )
    for name in given:
        if str(name) not in names:
            raise ValueError(
                f"{argument}= names {show(name)}, which is no active term that has categories. "
                f"{suggest(name, names)}"
            )
    return {str(name): as_list(levels) for name, levels in given.items()}


def _pool_named(
    term: Levels, labels: list[Any], wanted: list[Any], spared: list[int]
) -> list[list[int]]:
    """Group the levels as one list of them asks, or a list of such lists."""
    lists = wanted if all(isinstance(item, list) for item in wanted) else [wanted]
    groups = [group for levels in lists if (group := _find(levels, term, labels, "pool"))]
    if both := [labels[i] for group in groups for i in group if i in spared]:
        warn("UNCODED", f"{listing(both)} of {show(term.name)} is excluded, and so is not pooled.")
    groups = [kept for group in groups if (kept := [i for i in group if i not in spared])]
    taken = [i for group in groups for i in group]
    if len(set(taken)) < len(taken):
        raise ValueError(f"pool= puts a level of {show(term.name)} in two groups. Name it once.")
    return sorted(groups + [[i] for i in range(len(labels)) if i not in taken])


def _pooled_label(labels: list[Any]) -> Any:
    return labels[0] if len(labels) == 1 else " + ".join(map(str, labels))


def _find(levels: list[Any], term: Levels, labels: list[Any], argument: str) -> list[int]:
    wanted = [MISSING if pd.isna(level) else level for level in levels]
    if MISSING in wanted and MISSING not in labels and term.has_missing:
        raise ValueError(f'{argument}= can name the missing answers only under missing="single".')
    # A declared level that never occurs is left out already.
    unused = term.variables[0].values.delete(term.cells[term.cells[:, 0] >= 0, 0])
    declared = unused.tolist() if len(term.variables) == 1 else []
    if unknown := [level for level in wanted if level not in [*labels, *declared, MISSING]]:
        raise ValueError(
            f"{argument}= names {listing(unknown)}, which is no level of {show(term.name)}. "
            f"{suggest(unknown[0], labels)}"
        )
    return sorted({labels.index(level) for level in wanted if level in labels})


def _pool_rare(
    groups: list[list[int]],
    shares: Array,
    least: float,
    term: Levels,
    spared: list[int],
    line: Array | None,
) -> list[list[int]]:
    """Join the rarest group to the next rarest, or if ordered to its rarer neighbour."""
    apart = [g for g in groups if g[0] in spared or (term.has_missing and g == [len(term) - 1])]
    apart += [
        g for g in groups if line is not None and _place(g, line) == np.inf and g not in apart
    ]
    groups = _in_line([group for group in groups if group not in apart], line)
    variable = term.variables[0]
    is_ordered = len(term.variables) == 1 and (
        variable.ordered or variable.is_numeric or line is not None
    )
    sizes = [shares[group].sum() for group in groups]
    while len(groups) > 2 and min(sizes) < least * (1 - 1e-9):
        i = int(np.argmin(sizes))
        candidates = (i - 1, i + 1) if is_ordered else range(len(groups))
        others = [j for j in candidates if 0 <= j < len(groups) and j != i]
        first, second = sorted((i, min(others, key=sizes.__getitem__)))
        groups[first] = sorted(groups[first] + groups.pop(second))
        sizes[first] += sizes.pop(second)
    return sorted(groups + apart)
