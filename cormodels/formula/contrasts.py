"""Terms to numeric columns under patsy's usual rules, for canonical correlation."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import patsy

from ..aliases import Array
from ..messages import FormulaError, show
from .codes import encode
from .factor import Factor
from .levels import Levels, cross, recode
from .terms import Term, factors_of

_BLOCK_CELLS = 2_000_000


@dataclass(frozen=True)
class Contrasts:
    """How one side of a formula becomes columns: numbers as they are, categories by contrasts.

    Patsy's own design objects do not pickle, so they are rebuilt from this when needed.
    """

    terms: tuple[Term, ...]
    levels: dict[str, Levels]
    widths: dict[str, int]

    @classmethod
    def learn(cls, terms: Sequence[Term], values: Mapping[str, pd.Series]) -> Self:
        """Find each factor's kind and levels from its values, none of which is missing."""
        levels, widths = {}, {}
        for name in {factor.name for term in terms for factor in term.factors}:
            column = _as_number(values[name])
            if column.ndim == 2 or column.infer_objects().dtype.kind in "iuf":
                widths[name] = 1 if column.ndim == 1 else column.shape[1]
            else:
                found, codes = cross([encode(column, name)])
                levels[name] = found.select(np.unique(codes))
        return cls(tuple(terms), levels, widths)

    @property
    def factors(self) -> list[Factor]:
        return factors_of(self.terms)

    def column_names(self) -> list[str]:
        return [name.replace("\0", "") for name in self._design().column_names[1:]]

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

    def blocks(self, numbers: Mapping[str, Array], size: int) -> Iterator[Array]:
        """Yield the design matrix, without its intercept, `size` rows at a time."""
        design = self._design()
        for start in range(0, len(next(iter(numbers.values()))), size):
            block: dict[str, Any] = {}
            for factor in self.factors:
                part: Any = numbers[factor.name][start : start + size]
                if factor.name in self.levels:
                    part = pd.Categorical.from_codes(part, self._categories(factor))
                block[_key(factor)] = part
            yield np.asarray(patsy.build_design_matrices([design], block)[0])[:, 1:]

    @staticmethod
    def block_size(n_columns: int) -> int:
        return max(_BLOCK_CELLS // n_columns, 4 * n_columns)

    def _categories(self, factor: Factor) -> pd.Index:
        return pd.Index(self.levels[factor.name].labels.tolist(), dtype=object)

    def _contrast(self, factor: Factor) -> Any:
        """Return a factor's contrast. A level given by position counts the unused levels too."""
        contrast = factor.memory.contrast()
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
