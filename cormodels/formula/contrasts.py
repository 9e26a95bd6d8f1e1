"""Terms to numeric columns under patsy's usual rules, for canonical correlation.

Patsy's design matrix X is never built. A contrast depends on all of a factor's levels, which no one
chunk of the data need have seen. So rows are summed in *raw* columns Z, which need no contrast, and
the contrasts are applied to the sums afterwards: X = Z C, where C is `Contrasts.coding`.

A term has a raw column for each combination of its factors' levels and numbers, with the first
factor's changing fastest. So ``a:x`` has one for each level of ``a``, which holds ``x`` in the rows
of that level and 0 elsewhere.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
import pandas as pd
import patsy
import scipy

from ..aliases import Array, Matrix
from ..exceptions import FormulaError
from ..phrasing import show
from .codes import encode
from .factor import Factor
from .freezing import Portable
from .levels import Levels, cross, recode
from .sparse_contrasts import SparseContrast, sparse_if_possible
from .terms import Term, factors_of

# Patsy keeps the name "Intercept" for itself. A factor of that name is given to it with this
# character added, which is taken out of the names of the columns again.
_DISGUISE = "\0"

# Pairs of an offset and a value for each row, (n_rows,). A value of None stands for ones.
ValuesByOffset: TypeAlias = list[tuple[int, Array | None]]


class RawEntries(NamedTuple):
    """Some rows of a term's raw columns, without the zeros that their levels imply.

    For each ``(offset, value)``, row i has ``value[i]`` in the column ``start[i] + offset``.

    Attributes
    ----------
    start : array of int, (n_rows,), or None
        The first raw column of each row's levels. None if the term has only numbers.
    values : list
        A pair for each product of the term's numbers. A term of categories alone has
        ``[(0, None)]``.
    """

    start: Any
    values: ValuesByOffset


class ContrastCoding(NamedTuple):
    """How patsy's columns are made of the raw ones.

    Attributes
    ----------
    names : list of str
        The names of patsy's columns, without the intercept.
    matrix : sparse array, (n_raw_columns, n_names)
        The C of X = Z C.
    """

    names: list[str]
    matrix: Matrix


@dataclass(frozen=True, kw_only=True)
class Contrasts:
    """How one side of a formula becomes columns: numbers as they are, categories by contrasts.

    Patsy's own objects do not pickle, and are not kept.

    Attributes
    ----------
    terms : tuple of Term
        The terms of that side.
    levels : dict
        By the name of each categorical factor, the levels that occur.
    widths : dict
        By the name of each numeric factor, its number of columns: 1, or more for a spline.
    requested : dict
        By the name of each factor, the contrast that ``C()`` was given, or None.
    """

    terms: tuple[Term, ...]
    levels: dict[str, Levels]
    widths: dict[str, int]
    requested: dict[str, Any]

    @classmethod
    def learn(cls, terms: Sequence[Term], values: Mapping[str, pd.Series]) -> Self:
        """Find each factor's kind and levels from its values, none of which is missing."""
        levels = {}
        widths = {}
        requested = {}
        for factor in factors_of(terms):
            requested[factor.name] = factor.memory.contrast
            column = _as_number(values[factor.name])
            if column.ndim == 2:
                widths[factor.name] = column.shape[1]
            elif column.infer_objects().dtype.kind in "iuf":
                widths[factor.name] = 1
            else:
                declared, codes = cross([encode(column, factor.name)])
                occurring = np.flatnonzero(np.bincount(codes))
                levels[factor.name] = declared.select(occurring)
        return cls(terms=tuple(terms), levels=levels, widths=widths, requested=requested)

    @classmethod
    def union(cls, parts: Sequence[Self]) -> Self:
        """Join what several chunks saw of one side."""
        first = parts[0]
        mixed_names: set[str] = set()
        for part in parts:
            differences = part.widths.items() ^ first.widths.items()
            mixed_names.update(name for name, _ in differences)
        if mixed_names:
            raise ValueError(
                f"{show(min(mixed_names))} holds numbers in some chunks, and something else in "
                "others. Give it one dtype in every chunk, for example with the dtype= of "
                "pandas.read_csv."
            )

        levels = {}
        for name in first.levels:
            levels[name] = Levels.union([part.levels[name] for part in parts])
        return replace(first, levels=levels)

    @property
    def factors(self) -> list[Factor]:
        return factors_of(self.terms)

    def shape(self, term: Term) -> list[int]:
        """Return the number of levels, or of numbers, in each of a term's factors."""
        return [
            self.widths.get(factor.name) or len(self.levels[factor.name]) for factor in term.factors
        ]

    def size(self, term: Term) -> int:
        """Return the number of a term's raw columns."""
        return math.prod(self.shape(term))

    def is_sparse_factor(self, term: Term) -> bool:
        """Whether a term is one categorical factor, under treatment or sum contrasts."""
        factor, *others = term.factors
        if others or factor.name not in self.levels:
            return False
        contrast = Portable.unpack(self.requested[factor.name])
        return isinstance(sparse_if_possible(contrast), SparseContrast)

    def places(self, term: Term, whole: Self) -> Array:
        """Return where a term's raw columns lie among those that it has in a `whole` of chunks."""
        places_by_factor = []
        for factor, size in zip(term.factors, self.shape(term), strict=True):
            if factor.name in self.levels:
                places_by_factor.append(self.levels[factor.name].within(whole.levels[factor.name]))
            else:
                places_by_factor.append(np.arange(size))
        combinations = np.ix_(*places_by_factor)
        # In Fortran's order, the first factor changes fastest.
        return np.ravel_multi_index(combinations, whole.shape(term), order="F").ravel("F")

    def codes_and_floats(self, values: Mapping[str, pd.Series]) -> dict[str, Array]:
        """Turn the factors' values, none of which is missing, into codes and floats, by name."""
        numbers = {}
        for name, fitted_levels in self.levels.items():
            numbers[name] = _fitted_codes(values[name], name, fitted_levels)
        for name in self.widths:
            numbers[name] = _finite_floats(values[name], name)
        return numbers

    def raw_entries(self, term: Term, numbers: Mapping[str, Array], rows: slice) -> RawEntries:
        """Return some rows of a term's raw columns, from what `codes_and_floats` gave."""
        is_single_number = len(term.factors) == 1 and self.widths.get(term.name) == 1
        if is_single_number:  # the usual case, and called for every block of rows
            return RawEntries(None, [(0, numbers[term.name][rows].ravel())])

        start = None
        values: ValuesByOffset = [(0, None)]
        # One step in a factor passes over all the combinations of the factors before it.
        strides = np.cumprod([1, *self.shape(term)[:-1]])
        for factor, stride in zip(term.factors, strides, strict=True):
            factor_values = numbers[factor.name][rows]
            if factor.name in self.levels:
                first_column = factor_values.astype(np.intp) * stride
                if start is not None:
                    first_column += start
                start = first_column
            else:
                values = _multiplied(values, factor_values, stride)
        return RawEntries(start, values)

    @cached_property
    def coding(self) -> ContrastCoding:
        """Patsy's columns, without the intercept, as sums of the raw ones."""
        design = self._patsy_design()
        blocks = []
        names_by_term: list[str] = []
        for term in self.terms:
            patsy_term = _patsy_term(term)
            blocks.append(self._term_coding(term, design.term_codings[patsy_term]))
            names_by_term += design.column_names[design.term_slices[patsy_term]]

        # Patsy reorders the terms. The raw columns keep our order, and the others take patsy's.
        patsy_names = design.column_names[1:]
        order = pd.Index(names_by_term).get_indexer(patsy_names)
        matrix = scipy.sparse.csr_array(scipy.sparse.block_diag(blocks))[:, order]
        names = [name.replace(_DISGUISE, "") for name in patsy_names]
        return ContrastCoding(names, matrix)

    def _term_coding(self, term: Term, subterms: Sequence[patsy.SubtermInfo]) -> Matrix:
        """Return the block of C that belongs to one term.

        Patsy codes a term as subterms, which span what the terms before it do not: ``a:b`` alone
        is coded as ``b``, and then ``a`` within ``b``. Each is the Kronecker product of a matrix
        for each factor.
        """
        blocks = [scipy.sparse.csr_array((self.size(term), 0))]  # there may be no subterm at all
        factor_sizes = list(zip(term.factors, self.shape(term), strict=True))
        for subterm in subterms:
            product = np.ones((1, 1))
            for factor, size in reversed(factor_sizes):  # the last in a product changes fastest
                product = scipy.sparse.kron(product, self._factor_coding(factor, size, subterm))
            blocks.append(product)
        return scipy.sparse.hstack(blocks)

    def _factor_coding(self, factor: Factor, size: int, subterm: patsy.SubtermInfo) -> Matrix:
        """Return one factor's matrix in a subterm, with a row for each of its levels or numbers."""
        contrast = subterm.contrast_matrices.get(_patsy_factor(factor))
        if contrast is not None:
            return scipy.sparse.csr_array(contrast.matrix)
        if factor.name in self.levels:  # the subterm leaves it out, and so sums over its levels
            return np.ones((size, 1))
        return np.eye(size)

    def _patsy_design(self) -> patsy.DesignInfo:
        """Have patsy choose the contrasts and name the columns, from one row that is made up."""
        example = {_patsy_name(factor): self._example_row(factor) for factor in self.factors}
        patsy_terms = [patsy.INTERCEPT, *map(_patsy_term, self.terms)]
        try:
            designs = patsy.design_matrix_builders(
                [patsy_terms], lambda: iter([example]), patsy.EvalEnvironment([])
            )
        except patsy.PatsyError as error:
            raise FormulaError(error.message) from None
        return designs[0]

    def _example_row(self, factor: Factor) -> Any:
        if factor.name not in self.levels:
            return np.zeros((1, self.widths[factor.name]))
        categories = list(self._categories(factor))
        contrast = sparse_if_possible(self._contrast(factor))
        return patsy.builtins.C(categories[:1], contrast, categories)

    def _categories(self, factor: Factor) -> pd.Index:
        return pd.Index(self.levels[factor.name].labels.tolist(), dtype=object)

    def _contrast(self, factor: Factor) -> Any:
        """Return the contrast that a factor was given, for patsy.

        In ``Treatment(1)`` or ``Sum(omit=1)`` the user counts among the declared levels, but patsy
        is shown only those that occur. So such a position is replaced by its level.
        """
        contrast = Portable.unpack(self.requested[factor.name])
        declared = self.levels[factor.name].variables[0].values.tolist()
        reference = getattr(contrast, "reference", getattr(contrast, "omit", None))
        if not isinstance(reference, int) or reference in declared:  # it is no position
            return contrast
        if abs(reference) >= len(declared):
            return contrast

        level = declared[reference]
        if level not in self._categories(factor):
            raise FormulaError(
                f"{show(factor.name)} names the level {show(level)}, which no row has. "
                "Name a level that occurs in the data."
            )
        return type(contrast)(level)


def _multiplied(values: ValuesByOffset, numbers: Array, stride: int) -> ValuesByOffset:
    """Multiply each of a term's values so far by each column of a numeric factor."""
    products: ValuesByOffset = []
    for k, column in enumerate(np.atleast_2d(numbers.T)):
        for offset, value in values:
            product = column if value is None else value * column
            products.append((offset + stride * k, product))
    return products


def _patsy_name(factor: Factor) -> str:
    if factor.name == "Intercept":
        return factor.name + _DISGUISE
    return factor.name


def _patsy_factor(factor: Factor) -> patsy.LookupFactor:
    """Return a factor that patsy looks up by its name, and never evaluates as code."""
    return patsy.LookupFactor(_patsy_name(factor))


def _patsy_term(term: Term) -> patsy.Term:
    return patsy.Term([_patsy_factor(factor) for factor in term.factors])


def _fitted_codes(column: pd.Series, name: str, fitted_levels: Levels) -> Array:
    levels, codes = cross([encode(column, name)])
    return recode(levels, codes, fitted_levels)


def _finite_floats(column: pd.Series, name: str) -> Array:
    if column.ndim == 1 and isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(column.cat.categories.dtype)  # which may be that of dates
    try:
        # A copy, so that a later change to the user's frame does not reach the model.
        floats = _as_number(column).to_numpy(dtype=float, copy=True)
    except (TypeError, ValueError):
        raise ValueError(
            f"{show(name)} must be numeric, as it was at the fit. Convert it in the new data, for "
            "example with pd.to_numeric."
        ) from None
    if not np.isfinite(floats).all():
        raise ValueError(f"{show(name)} has infinite values. Drop or recode those rows.")
    return floats


def is_time(column: pd.Series) -> bool:
    """Whether a column holds dates or durations."""
    return _contents(column).startswith(("date", "timedelta", "period"))


def _contents(column: pd.Series) -> str:
    """Name what a column holds. Unlike its dtype, this tells dates and decimals among objects."""
    if column.ndim > 1:
        return "table"
    return pd.api.types.infer_dtype(column)


def _as_number(column: pd.Series) -> pd.Series:
    """Read decimals as floats, durations as days, and dates as days since 1970."""
    contents = _contents(column)
    if contents == "decimal":
        return column.astype(float)
    if contents == "period":
        starts = pd.Series(pd.PeriodIndex(column).start_time, column.index)
        return _days_since_1970(starts)
    if contents.startswith("date"):
        return _days_since_1970(column)
    if contents.startswith("timedelta"):
        return _days(column)
    return column


def _days_since_1970(dates: pd.Series) -> pd.Series:
    # In seconds, so that it does not force the dates into nanoseconds, which span few centuries.
    epoch = pd.Timestamp(0, tz="UTC").as_unit("s")
    return _days(pd.to_datetime(dates, utc=True) - epoch)


def _days(durations: pd.Series) -> pd.Series:
    return durations.astype("timedelta64[us]") / np.timedelta64(1, "D")
