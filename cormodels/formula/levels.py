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
from .codes import Coded, Variable, check_distinct_labels, renumber, signed_dtype
from .errors import UnseenLevelError

# In new rows, the code of a level that the fit never saw. That of a gap is -1.
UNSEEN = -2

# A Categorical may declare far more levels than it uses. Our judgement: with more than a byte can
# number, the unused ones would cost more in the tables than a pass over the rows does to drop them.
_MOST_DECLARED_LEVELS = 256

# The codes that occur are marked in a table with an entry for each possible code, unless that would
# be much longer than the data. Then they are sorted. Where the line lies is our judgement, and
# changes no result.
_TABLE_ENTRIES_PER_ROW = 4
_SMALL_TABLE = 1000


@dataclass(frozen=True, eq=False)
class Levels:
    """The levels of one term.

    Attributes
    ----------
    variables : tuple of Variable
        The variables that the term crosses, or its only one.
    cells : array of int, (n_levels, n_variables)
        For each level, its position among the values of each variable. If any answer is missing,
        a last row of -1 stands for it.
    """

    variables: tuple[Variable, ...]
    cells: Array

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def name(self) -> str:
        return ":".join(self._variable_names)

    @cached_property
    def parts(self) -> frozenset[str]:
        """The names of its variables, as in `Term.parts`."""
        return frozenset(self._variable_names)

    @property
    def _variable_names(self) -> list[str]:
        return [variable.name for variable in self.variables]

    @property
    def has_missing(self) -> bool:
        """Whether the last level is that of the missing answers."""
        return len(self) > 0 and bool(self.cells[-1, 0] < 0)

    @cached_property
    def labels(self) -> pd.Index:
        """The levels as the user sees them: values, or ``"P1:T1"`` for a cell."""
        for variable in self.variables:
            check_distinct_labels(variable)

        if len(self.variables) == 1 and not self.has_missing:  # the values keep their dtype
            values = self.variables[0].values
            positions = self.cells[:, 0]
            if np.array_equal(positions, np.arange(len(values))):
                return values
            return values[positions]

        keys = self.keys()
        labels = pd.Index([_label(key) for key in keys], dtype=object)
        if labels.has_duplicates:  # from values that hold a colon themselves
            labels = pd.Index([show(key) if key else MISSING for key in keys], dtype=object)
        return labels

    def keys(self, names: Sequence[str] | None = None) -> list[tuple[Any, ...]]:
        """Return each level's values, or those of the named variables; missing is ``()``.

        Unlike positions, these can be compared between two sets of rows.
        """
        column_of = {name: j for j, name in enumerate(self._variable_names)}
        complete_cells = self.cells[:-1] if self.has_missing else self.cells
        values_by_variable = []
        for name in names or column_of:
            j = column_of[name]
            values = self.variables[j].values[complete_cells[:, j]]
            values_by_variable.append(values.tolist())

        keys = list(zip(*values_by_variable, strict=True))
        if self.has_missing:
            keys.append(())
        return keys

    def within(self, other: Self) -> Array:
        """Return where each level falls in `other`, the same term or one it contains; else -1."""
        position_in_other = {key: i for i, key in enumerate(other.keys())}
        keys = self.keys([variable.name for variable in other.variables])
        return np.array([position_in_other.get(key, -1) for key in keys], dtype=np.intp)

    def select(self, keep: Array) -> Self:
        """Return some of the levels, by their positions or by a mask."""
        return replace(self, cells=self.cells[keep])

    def margin(self, *names: str) -> Levels:
        """Return the levels of some of the crossed variables."""
        columns = [self._variable_names.index(name) for name in names]
        variables = tuple(self.variables[j] for j in columns)
        return Levels(variables, np.unique(self.cells[:, columns], axis=0))

    @cached_property
    def linear(self) -> Variable | None:
        """The variable whose scores follow a polynomial, if there is one."""
        for variable in self.variables:
            if variable.degree:
                return variable
        return None

    @cached_property
    def free(self) -> Levels | None:
        """The levels of the variables whose scores are free, if there are any."""
        if self.linear is None:
            return self
        free_names = [variable.name for variable in self.variables if not variable.degree]
        if not free_names:
            return None
        return self.margin(*free_names)

    def numbers(self, name: str) -> Array:
        """Return one variable's value at each level."""
        j = self._variable_names.index(name)
        values = self.variables[j].values.to_numpy(float)
        return values[self.cells[:, j]]

    @cached_property
    def basis(self) -> Array | None:
        """Columns that span the scores a linear term may have; None for any other term.

        Each free level has a polynomial of its own: ``brand:linear(price)`` has a line for each
        brand. The shape is (n_levels, n_free_levels * (degree + 1)), with the powers fastest.
        """
        if self.linear is None:
            return None
        numbers = self.numbers(self.linear.name)
        if self.free is None:
            n_free_levels = 1
            free_level = np.zeros(len(self), np.intp)
        else:
            n_free_levels = len(self.free)
            free_level = self.within(self.free)
        self._check_enough_values(self.linear, np.bincount(free_level))

        standardized = (numbers - numbers.mean()) / numbers.std()  # keeps the powers of like size
        powers = np.vander(standardized, self.linear.degree + 1, increasing=True)
        indicators = np.eye(n_free_levels)[free_level]
        products = indicators[:, :, None] * powers[:, None, :]
        return products.reshape(len(self), -1)

    def _check_enough_values(self, linear: Variable, n_values: Array) -> None:
        """Refuse a polynomial with more coefficients than some free level has values."""
        if n_values.min() > linear.degree:
            return
        where = ""
        if self.free is not None:
            short_levels = self.free.labels[n_values <= linear.degree]
            where = f" for {listing(short_levels, 3)}"
        curve = "a line" if linear.degree == 1 else "a parabola"
        raise ValueError(
            f"{show(linear.name)} has too few different values{where} to fit {curve}. That takes "
            f"at least {linear.degree + 1}. Simplify {show(self.name)}, or leave it out of the "
            "formula."
        )

    @classmethod
    def union(cls, parts: Sequence[Self]) -> Self:
        """Join the levels that several chunks saw of one term."""
        by_variable = zip(*(part.variables for part in parts), strict=True)
        variables = tuple(Variable.union(versions) for versions in by_variable)
        positions = [_positions_of(variable.values) for variable in variables]

        keys: set[tuple[Any, ...]] = set()
        for part in parts:
            keys.update(part.keys())
        # Each value of a key is looked up among the positions of its own variable.
        cells = sorted(tuple(map(dict.__getitem__, positions, key)) for key in keys if key)
        if () in keys:
            cells.append((-1,) * len(variables))
        return cls(variables, np.array(cells, dtype=np.intp).reshape(-1, len(variables)))


def _positions_of(values: pd.Index) -> dict[Any, int]:
    return {value: i for i, value in enumerate(values.tolist())}


def _label(key: tuple[Any, ...]) -> Any:
    if not key:
        return MISSING
    if len(key) == 1:
        return key[0]
    return ":".join(map(str, key))


# The codes of rows


def cross(encoded: Sequence[Coded]) -> tuple[Levels, Array]:
    """Return the levels of the term that crosses these variables, and fresh unsigned codes.

    A row in which any of them is missing gets a level of its own, the last. Crossed variables have
    only the cells that occur, but a single variable may keep levels that no row has.
    """
    first, codes = encoded[0]
    cells = np.arange(len(first.values))[:, None]
    for other in encoded[1:]:
        cells, codes = _cross_with(cells, codes, other)
    if len(encoded) == 1 and len(cells) > _MOST_DECLARED_LEVELS:
        occurring, codes = _drop_unused(codes, len(cells))
        cells = cells[occurring]

    # It is a copy, since the codes may still be those of the user's own Categorical.
    unsigned = codes.view(f"u{codes.itemsize}").copy()
    if len(codes) and codes.min() < 0:
        # Read as unsigned, -1 is the highest number, and adding n + 1 wraps it round to n. Unlike
        # assigning through a mask, this takes no branch for each row.
        wrap_round = unsigned.dtype.type(len(cells) + 1)
        unsigned += (codes < 0) * wrap_round
        cells = np.vstack([cells, np.full(len(encoded), -1)])
    variables = tuple(variable for variable, _ in encoded)
    return Levels(variables, cells), unsigned


def _cross_with(cells: Array, codes: Array, other: Coded) -> tuple[Array, Array]:
    """Cross the cells so far with one more variable, and return those that occur, and their codes.

    Dropping the others at each turn keeps the codes small, however many variables there are.
    """
    other_variable, other_codes = other
    n_values = len(other_variable.values)
    n_pairs = len(cells) * n_values
    pair_codes = codes.astype(signed_dtype(n_pairs)) * n_values + other_codes
    pair_codes[(codes | other_codes) < 0] = -1  # the sign bit is set if either one is missing

    occurring, new_codes = _drop_unused(pair_codes, n_pairs)
    earlier_cell, other_value = np.divmod(occurring, n_values)
    return np.column_stack([cells[earlier_cell], other_value]), new_codes


def _drop_unused(codes: Array, n_possible: int) -> tuple[Array, Array]:
    """Return the codes that occur, and the codes renumbered among them. A gap stays -1."""
    if n_possible > _TABLE_ENTRIES_PER_ROW * len(codes) + _SMALL_TABLE:
        occurring = np.unique(codes[codes >= 0])
        return occurring, np.where(codes < 0, -1, np.searchsorted(occurring, codes))

    occurs = np.zeros(n_possible + 1, dtype=bool)  # the last entry takes the marks of -1
    occurs[codes] = True
    occurring = np.flatnonzero(occurs[:n_possible])
    if len(occurring) == n_possible:
        return occurring, codes
    return occurring, renumber(codes, occurring, n_possible)


def recode(new: Levels, codes: Array, fitted: Levels, *, strict: bool = True) -> Array:
    """Translate the codes of new rows, as `cross` gives them, to those of the fit.

    A gap becomes -1. A level that the fit never saw raises `UnseenLevelError`, or becomes `UNSEEN`
    if not `strict`.
    """
    fitted_code = new.within(fitted)
    unseen = fitted_code < 0
    if new.has_missing:
        fitted_code[-1] = -1
        unseen[-1] = False
    if unseen.any():  # a level that a Categorical only declares does no harm
        unseen &= np.bincount(codes, minlength=len(new)) > 0

    if strict and unseen.any():
        unseen_labels = new.labels[unseen]
        raise UnseenLevelError(
            f"{show(new.name)} has {listing(unseen_labels)}, which the fit never saw. "
            + _advice_on_unseen(unseen_labels[0], fitted.labels)
        )
    fitted_code[unseen] = UNSEEN
    return fitted_code.astype(signed_dtype(len(fitted) + 1)).take(codes)


def _advice_on_unseen(label: Any, fitted_labels: pd.Index) -> str:
    """Offer the nearest level, or say that the label is a level in another type, as after a CSV."""
    for fitted_label in fitted_labels:
        is_other_type = isinstance(label, str) != isinstance(fitted_label, str)
        if is_other_type and str(fitted_label) == str(label):
            now, then = ("text", "not") if isinstance(label, str) else ("not text", "text")
            return (
                f"The values look like its levels, but they are {now} where those were {then}. "
                "Give the column the type that it had in the fit, for example with astype."
            )
    return suggest(label, fitted_labels)


# The levels of several terms, one after another


def offsets(terms: Sequence[Any]) -> list[slice]:
    """Return where each term's levels lie when the terms are stacked."""
    spans = []
    start = 0
    for term in terms:
        stop = start + len(term)
        spans.append(slice(start, stop))
        start = stop
    return spans


def category_index(terms: Sequence[Levels]) -> pd.MultiIndex:
    """Return the ``(term, level)`` index of stacked terms."""
    pairs: list[tuple[str, Any]] = []
    for term in terms:
        name = term.name
        pairs += [(name, label) for label in term.labels.tolist()]
    return pair_index(pairs)


def pair_index(pairs: Sequence[tuple[str, Any]]) -> pd.MultiIndex:
    """Return a ``(term, level)`` index whose levels keep their values and their order.

    ``MultiIndex.from_tuples`` would sort its levels, and turn 25 into 25.0 beside a float.
    """
    names = [pair[0] for pair in pairs]
    labels = [pair[1] for pair in pairs]
    # An index cannot tell True from 1, so beside the numbers 0 or 1, booleans become text.
    if any(type(label) in (int, float) and label in (0, 1) for label in labels):
        labels = [str(label) if isinstance(label, bool) else label for label in labels]

    name_codes, distinct_names = _factorize_objects(names)
    label_codes, distinct_labels = _factorize_objects(labels)
    return pd.MultiIndex(
        levels=[distinct_names, distinct_labels],
        codes=[name_codes, label_codes],
        names=["term", "level"],
        verify_integrity=False,
    )


def _factorize_objects(values: Sequence[Any]) -> tuple[Array, pd.Index]:
    return pd.factorize(pd.Index(values, dtype=object, tupleize_cols=False))
