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
from .parse import Term, factors_of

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
            column = values[name]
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
        return self._design().column_names[1:]

    def numbers(self, values: Mapping[str, pd.Series]) -> dict[str, Array]:
        """Turn the factors' values, none of which is missing, into floats and codes."""
        numbers = {}
        for name, levels in self.levels.items():
            numbers[name] = recode(*cross([encode(values[name], name)]), levels)
        for name in self.widths:
            try:
                numbers[name] = values[name].to_numpy(dtype=float, copy=True)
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
                block[factor.name] = part
            yield np.asarray(patsy.build_design_matrices([design], block)[0])[:, 1:]

    @staticmethod
    def block_size(n_columns: int) -> int:
        return max(_BLOCK_CELLS // n_columns, 4 * n_columns)

    def _categories(self, factor: Factor) -> pd.Index:
        return pd.Index(self.levels[factor.name].labels.tolist(), dtype=object)

    def _design(self) -> patsy.DesignInfo:
        example: dict[str, Any] = {}
        for factor in self.factors:
            if factor.name in self.levels:
                levels = list(self._categories(factor))
                value = patsy.builtins.C(levels[:1], factor.memory.contrast(), levels)
            else:
                value = np.zeros((1, self.widths[factor.name]))
            example[factor.name] = value
        terms = [
            patsy.Term([patsy.LookupFactor(f.name) for f in term.factors]) for term in self.terms
        ]
        try:
            return patsy.design_matrix_builders(
                [[patsy.INTERCEPT, *terms]], lambda: iter([example]), patsy.EvalEnvironment([])
            )[0]
        except patsy.PatsyError as error:
            raise FormulaError(error.message) from None
