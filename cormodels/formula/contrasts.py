"""Terms to numeric columns under patsy's usual rules, for canonical correlation."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import patsy
import scipy

from ..aliases import Array, Matrix
from ..exceptions import FormulaError
from ..phrasing import show
from .calls import Portable
from .codes import encode
from .factor import Factor
from .levels import Levels, cross, recode
from .terms import Term, factors_of


class Raw(NamedTuple):
    """Some rows of a term's raw columns: each has ``value[i]`` in column ``start[i] + offset``."""

    start: Any  # None if the term has no levels
    values: list[tuple[int, Array | None]]  # by offset; None for ones


class Coding(NamedTuple):
    """The names of a design's columns, and a sparse matrix of raw columns by those."""

    names: list[str]
    matrix: Matrix


@dataclass(frozen=True)
class Contrasts:
    """How one side of a formula becomes columns: numbers as they are, categories by contrasts.

    Rows are summed in *raw* columns, which need no contrast and so are alike in every chunk: a term
    has one for each combination of its factors' levels and numbers, the first factor's fastest.
    `coding` turns those into patsy's columns. Patsy's own objects do not pickle, and are not kept.
    """

    terms: tuple[Term, ...]
    levels: dict[str, Levels]
    widths: dict[str, int]
    given: dict[str, Any]  # the contrasts that C() was given

    @classmethod
    def learn(cls, terms: Sequence[Term], values: Mapping[str, pd.Series]) -> Self:
        """Find each factor's kind and levels from its values, none of which is missing."""
        levels, widths, given = {}, {}, {f.name: f.memory.coding for f in factors_of(terms)}
        for name in given:
            column = _as_number(values[name])
            if column.ndim == 2 or column.infer_objects().dtype.kind in "iuf":
                widths[name] = 1 if column.ndim == 1 else column.shape[1]
            else:
                found, codes = cross([encode(column, name)])
                levels[name] = found.select(np.flatnonzero(np.bincount(codes)))
        return cls(tuple(terms), levels, widths, given)

    @classmethod
    def union(cls, parts: Sequence[Self]) -> Self:
        """Join what several chunks saw of one side."""
        first = parts[0]
        if mixed := {
            name for part in parts for name, _ in part.widths.items() ^ first.widths.items()
        }:
            raise ValueError(
                f"{show(min(mixed))} holds numbers in some chunks, and something else in others. "
                "Give it one dtype."
            )
        levels = {name: Levels.union([p.levels[name] for p in parts]) for name in first.levels}
        return replace(first, levels=levels)

    @property
    def factors(self) -> list[Factor]:
        return factors_of(self.terms)

    def shape(self, term: Term) -> list[int]:
        """Return the number of levels, or of numbers, in each of a term's factors."""
        return [self.widths.get(f.name) or len(self.levels[f.name]) for f in term.factors]

    def size(self, term: Term) -> int:
        """Return the number of a term's raw columns."""
        return math.prod(self.shape(term))

    def places(self, term: Term, whole: Self) -> Array:
        """Return where a term's raw columns lie among those that it has in a `whole` of chunks."""
        own = [
            self.levels[f.name].within(whole.levels[f.name])
            if f.name in self.levels
            else range(size)
            for f, size in zip(term.factors, self.shape(term), strict=True)
        ]
        return np.ravel_multi_index(
            np.ix_(*map(np.asarray, own)), whole.shape(term), order="F"
        ).ravel("F")

    def raw(self, term: Term, numbers: Mapping[str, Array], rows: slice) -> Raw:
        """Return the entries of a term's raw columns that are not zero by its levels."""
        if len(term.factors) == 1 == self.widths.get(term.name):
            return Raw(None, [(0, numbers[term.name][rows].ravel())])
        start: Any = None
        values: list[tuple[int, Any]] = [(0, None)]
        for factor, stride in zip(term.factors, np.cumprod([1, *self.shape(term)]), strict=False):
            own = numbers[factor.name][rows]
            if factor.name in self.levels:
                start = own.astype(np.intp) * stride + (0 if start is None else start)
            else:
                values = [
                    (offset + stride * k, column if before is None else before * column)
                    for k, column in enumerate(np.atleast_2d(own.T))
                    for offset, before in values
                ]
        return Raw(start, values)

    @cached_property
    def coding(self) -> Coding:
        """Patsy's columns, without the intercept, as sums of the raw ones."""
        design, names = self._design(), list[str]()
        blocks = []
        for term in self.terms:
            lookups = [patsy.LookupFactor(_key(factor)) for factor in term.factors]
            parts = [scipy.sparse.csr_array((self.size(term), 0))]
            for subterm in design.term_codings[patsy.Term(lookups)]:
                factors = []
                for factor, lookup, size in zip(
                    term.factors, lookups, self.shape(term), strict=True
                ):
                    if lookup in subterm.contrast_matrices:
                        factors.append(
                            scipy.sparse.csr_array(subterm.contrast_matrices[lookup].matrix)
                        )
                    else:
                        factors.append(
                            np.ones((size, 1)) if factor.name in self.levels else np.eye(size)
                        )
                parts.append(reduce(scipy.sparse.kron, factors[::-1], np.ones((1, 1))))
            blocks.append(scipy.sparse.hstack(parts))
            names += design.column_names[design.term_slices[patsy.Term(lookups)]]
        order = pd.Index(names).get_indexer(design.column_names[1:])
        matrix = scipy.sparse.csr_array(scipy.sparse.block_diag(blocks))[:, order]
        return Coding([name.replace("\0", "") for name in design.column_names[1:]], matrix)

    def numbers(self, values: Mapping[str, pd.Series]) -> dict[str, Array]:
        """Turn the factors' values, none of which is missing, into floats and codes."""
        numbers = {}
        for name, levels in self.levels.items():
            numbers[name] = recode(*cross([encode(values[name], name)]), levels)
        for name in self.widths:
            try:
                numbers[name] = _as_number(values[name]).to_numpy(dtype=float, copy=True)
            except (TypeError, ValueError):
                raise ValueError(f"{show(name)} must be numeric, as it was at the fit.") from None
            if not np.isfinite(numbers[name]).all():
                raise ValueError(f"{show(name)} has infinite values. Drop or recode those rows.")
        return numbers

    def _categories(self, factor: Factor) -> pd.Index:
        return pd.Index(self.levels[factor.name].labels.tolist(), dtype=object)

    def _contrast(self, factor: Factor) -> Any:
        """Return a factor's contrast. A level given by position counts the unused levels too."""
        contrast = Portable.opened(self.given[factor.name])
        declared = self.levels[factor.name].variables[0].values.tolist()
        level = getattr(contrast, "reference", getattr(contrast, "omit", None))
        if not isinstance(level, int) or level in declared or abs(level) >= len(declared):
            return contrast
        if declared[level] not in self._categories(factor):
            raise FormulaError(
                f"{show(factor.name)} names the level {show(declared[level])}, which no row has. "
                "Name another."
            )
        return type(contrast)(declared[level])

    def _design(self) -> patsy.DesignInfo:
        example: dict[str, Any] = {}
        for factor in self.factors:
            if factor.name in self.levels:
                levels = list(self._categories(factor))
                value = patsy.builtins.C(levels[:1], self._contrast(factor), levels)
            else:
                value = np.zeros((1, self.widths[factor.name]))
            example[_key(factor)] = value
        terms = [
            patsy.Term([patsy.LookupFactor(_key(f)) for f in term.factors]) for term in self.terms
        ]
        try:
            return patsy.design_matrix_builders(
                [[patsy.INTERCEPT, *terms]], lambda: iter([example]), patsy.EvalEnvironment([])
            )[0]
        except patsy.PatsyError as error:
            raise FormulaError(error.message) from None


def _key(factor: Factor) -> str:
    """Name a factor for patsy, which keeps "Intercept" for itself."""
    return factor.name + "\0" * (factor.name == "Intercept")


def _contents(column: pd.Series) -> str:
    return "table" if column.ndim > 1 else pd.api.types.infer_dtype(column)


def is_time(column: pd.Series) -> bool:
    """Whether a column holds dates or durations."""
    return _contents(column).startswith(("date", "timedelta", "period"))


def _as_number(column: pd.Series) -> pd.Series:
    """Read decimals as floats, durations as days, and dates as days since 1970."""
    if _contents(column) == "period":
        column = pd.Series(pd.PeriodIndex(column).start_time, column.index)
    contents = _contents(column)
    if contents.startswith("date"):
        column = pd.to_datetime(column, utc=True) - pd.Timestamp(0, tz="UTC").as_unit("s")
    if contents.startswith(("date", "timedelta")):
        return column.astype("timedelta64[us]") / np.timedelta64(1, "D")
    return column.astype(float) if contents == "decimal" else column
