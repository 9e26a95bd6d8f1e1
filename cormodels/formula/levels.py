"""The levels of a term: a variable's values, or the observed cells of several crossed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from ..aliases import Array
from ..labels import MISSING
from ..phrasing import listing, show, suggest
from .codes import Coded, Variable, check_distinct_labels

UNSEEN = -2


@dataclass(frozen=True, eq=False)
class Levels:
    """The levels of one term.

    `cells` has a row per level, holding a position in each variable's values. If any answer
    is missing, a last row of -1 stands for it.
    """

    variables: tuple[Variable, ...]
    cells: Array

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def name(self) -> str:
        return ":".join(variable.name for variable in self.variables)

    @cached_property
    def parts(self) -> frozenset[str]:
        return frozenset(variable.name for variable in self.variables)

    @property
    def has_missing(self) -> bool:
        return len(self) > 0 and bool(self.cells[-1, 0] < 0)

    @cached_property
    def labels(self) -> pd.Index:
        """The levels as the user sees them: values, or ``"P1:T1"`` for a cell."""
        for variable in self.variables:
            check_distinct_labels(variable)
        if len(self.variables) == 1 and not self.has_missing:
            values, cells = self.variables[0].values, self.cells[:, 0]
            return values if np.array_equal(cells, np.arange(len(values))) else values[cells]
        keys = self.keys()
        labels = pd.Index([_label(key) for key in keys], dtype=object)
        if labels.has_duplicates:  # values that hold a colon themselves
            labels = pd.Index([show(key) if key else MISSING for key in keys], dtype=object)
        return labels

    def keys(self, names: Sequence[str] | None = None) -> list[tuple[Any, ...]]:
        """Return each level's values, or those of the named variables; missing is ``()``."""
        position = {variable.name: j for j, variable in enumerate(self.variables)}
        complete = self.cells[: len(self) - self.has_missing]
        columns = [
            self.variables[j].values[complete[:, j]].tolist()
            for j in (position[name] for name in names or position)
        ]
        return [*zip(*columns, strict=True), *[()] * self.has_missing]

    def within(self, other: Self) -> Array:
        """Return where each level falls in `other`, the same term or one it contains; else -1."""
        position = {key: i for i, key in enumerate(other.keys())}
        keys = self.keys([variable.name for variable in other.variables])
        return np.array([position.get(key, -1) for key in keys], dtype=np.intp)

    def select(self, keep: Array) -> Self:
        return replace(self, cells=self.cells[keep])

    def margin(self, *names: str) -> Levels:
        """Return the levels of some of the crossed variables."""
        js = [[variable.name for variable in self.variables].index(name) for name in names]
        return Levels(tuple(self.variables[j] for j in js), np.unique(self.cells[:, js], axis=0))

    @cached_property
    def linear(self) -> Variable | None:
        """The variable whose scores follow a polynomial, if there is one."""
        return next((variable for variable in self.variables if variable.degree), None)

    @cached_property
    def free(self) -> Levels | None:
        """The levels of the other variables, if there are any."""
        names = [variable.name for variable in self.variables if not variable.degree]
        return self if self.linear is None else self.margin(*names) if names else None

    def numbers(self, name: str) -> Array:
        """Return one variable's value at each level."""
        j = [variable.name for variable in self.variables].index(name)
        return self.variables[j].values.to_numpy(float)[self.cells[:, j]]

    @cached_property
    def basis(self) -> Array | None:
        """Columns that span the scores a linear term may have: a polynomial for each free level."""
        if self.linear is None:
            return None
        x, count = self.numbers(self.linear.name), len(self.free) if self.free else 1
        cell = self.within(self.free) if self.free else np.zeros(len(self), np.intp)
        if (sizes := np.bincount(cell)).min() <= self.linear.degree:
            where = (
                f" for {listing(self.free.labels[sizes <= self.linear.degree], 3)}"
                if self.free
                else ""
            )
            raise ValueError(
                f"{show(self.linear.name)} has too few different values{where} to fit "
                f"{'a line' if self.linear.degree == 1 else 'a parabola'}. Simplify "
                f"{show(self.name)}."
            )
        powers = np.vander((x - x.mean()) / x.std(), self.linear.degree + 1, increasing=True)
        return (np.eye(count)[cell][:, :, None] * powers[:, None]).reshape(len(self), -1)

    @classmethod
    def union(cls, parts: Sequence[Self]) -> Self:
        """Join the levels that several chunks saw of one term."""
        columns = zip(*(part.variables for part in parts), strict=True)
        variables = tuple(Variable.union(column) for column in columns)
        positions = [{value: i for i, value in enumerate(v.values.tolist())} for v in variables]
        keys = {key for part in parts for key in part.keys()}  # noqa: SIM118
        cells = sorted(tuple(map(dict.__getitem__, positions, key)) for key in keys if key)
        cells += [(-1,) * len(variables)] * (() in keys)
        return cls(variables, np.array(cells, dtype=np.intp).reshape(-1, len(variables)))


def _label(key: tuple[Any, ...]) -> Any:
    if not key:
        return MISSING
    return key[0] if len(key) == 1 else ":".join(map(str, key))


def cross(encoded: Sequence[Coded]) -> tuple[Levels, Array]:
    """Return the levels of the term that crosses these variables, and fresh unsigned codes."""
    variable, codes = encoded[0]
    cells = np.arange(len(variable.values))[:, None]
    for other, other_codes in encoded[1:]:
        width = len(other.values)
        size = len(cells) * width
        pairs = codes.astype(np.min_scalar_type(-size - 1)) * width + other_codes
        pairs[(codes | other_codes) < 0] = -1
        seen, codes = _observed(pairs, size)
        cells = np.column_stack([cells[seen // width], seen % width])
    if len(encoded) == 1 and len(cells) > 256:  # few of many declared levels may be in use
        seen, codes = _observed(codes, len(cells))
        cells = cells[seen]
    unsigned = codes.view(f"u{codes.itemsize}").copy()
    if len(codes) and codes.min() < 0:  # read as unsigned, -1 wraps round to the last level
        unsigned += (codes < 0) * unsigned.dtype.type(len(cells) + 1)
        cells = np.vstack([cells, np.full(len(encoded), -1)])
    return Levels(tuple(variable for variable, _ in encoded), cells), unsigned


def _observed(codes: Array, size: int) -> tuple[Array, Array]:
    """Return the codes that occur, and the codes renumbered among them."""
    if size > 4 * len(codes) + 1000:
        seen = np.unique(codes[codes >= 0])
        return seen, np.where(codes < 0, -1, np.searchsorted(seen, codes))
    occurs = np.zeros(size + 1, dtype=bool)
    occurs[codes] = True
    seen = np.flatnonzero(occurs[:size])
    if len(seen) == size:
        return seen, codes
    rank = np.full(size + 1, -1, dtype=np.min_scalar_type(-len(seen) - 1))
    rank[seen] = np.arange(len(seen))
    return seen, rank.take(codes)


def recode(found: Levels, codes: Array, fitted: Levels, *, strict: bool = True) -> Array:
    """Translate the codes of new rows to the fit's: -1 if missing, and `UNSEEN` unless strict."""
    position = found.within(fitted)
    unseen = position < 0
    if found.has_missing:
        position[-1], unseen[-1] = -1, False
    if unseen.any():
        unseen &= np.bincount(codes, minlength=len(found)) > 0
    position[unseen] = UNSEEN
    if strict and unseen.any():
        levels = found.labels[unseen]
        raise ValueError(
            f"{show(found.name)} has {listing(levels)}, which the fit never saw. "
            f"{suggest(levels[0], fitted.labels)}"
        )
    return position.astype(np.min_scalar_type(-len(fitted) - 2)).take(codes)


def offsets(terms: Sequence[Any]) -> list[slice]:
    """Return where each term's levels lie when the terms are stacked."""
    ends = np.cumsum([len(term) for term in terms]).tolist()
    return [slice(end - len(term), end) for term, end in zip(terms, ends, strict=True)]


def category_index(terms: Sequence[Levels]) -> pd.MultiIndex:
    """Return the ``(term, level)`` index of stacked terms."""
    return pair_index([(term.name, label) for term in terms for label in term.labels.tolist()])


def pair_index(pairs: Sequence[tuple[str, Any]]) -> pd.MultiIndex:
    """Return a ``(term, level)`` index whose levels keep their values and their order."""
    columns = [[pair[0] for pair in pairs], [pair[1] for pair in pairs]]
    if any(type(value) in (int, float) and value in (0, 1) for value in columns[1]):
        # An index cannot tell True from 1.
        columns[1] = [str(value) if isinstance(value, bool) else value for value in columns[1]]
    parts = [pd.factorize(pd.Index(c, dtype=object, tupleize_cols=False)) for c in columns]
    codes, levels = zip(*parts, strict=True)
    return pd.MultiIndex(levels, codes, names=["term", "level"], verify_integrity=False)
