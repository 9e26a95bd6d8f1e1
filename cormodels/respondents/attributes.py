"""The attributes of a study, and the products that can be made of their levels."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array, Data
from ..common.design import Design
from ..formula import Term
from ..messages import as_list, listing, plural, show, suggest, warn
from ..tables.coding import code_new

_MOST_CANDIDATES = 200_000


@dataclass(frozen=True)
class Attributes:
    """The terms as they were written, and their levels as they were counted."""

    terms: Sequence[Term]
    design: Design

    def code(self, products: Data) -> tuple[Array, pd.Index]:
        """Return the position of each product's level in each term, and the products' names."""
        codes, index = code_new(self.terms, self.design.terms, products)
        if not len(index):
            raise ValueError("There are no products. Give a row for each.")
        for name, own in zip(self.design.names, codes, strict=True):
            if own.min() < 0:
                raise ValueError(
                    f"{show(name)} is missing for {listing(index[own < 0])}. Fill it in."
                )
        return np.column_stack(codes) + [span.start for span in self.design.spans], index

    def levels(self) -> dict[Any, list[Any]]:
        """Return the levels of each attribute that is a plain column."""
        found = {}
        for term, levels in zip(self.terms, self.design.terms, strict=True):
            for factor in term.factors:
                if factor.name == str(factor.columns[0]):
                    found[factor.columns[0]] = levels.margin(factor.name).labels.tolist()
        return found

    def combinations(self, allowed: Mapping[Any, Iterable[Any]]) -> pd.DataFrame:
        """List every product that the allowed levels make, but for cells that the study lacks."""
        levels = self.levels()
        if any(f.columns[0] not in levels for term in self.terms for f in term.factors):
            raise ValueError(
                "The formula computes an attribute, so pass the candidates as a DataFrame."
            )
        for name, own in allowed.items():
            if name not in levels:
                raise ValueError(
                    f"allowed= names {show(name)}, which is no attribute. {suggest(name, levels)}"
                )
            own = as_list(own)
            for level in own:
                if level not in levels[name]:
                    raise ValueError(
                        f"{show(name)} has no level {show(level)}. {suggest(level, levels[name])}"
                    )
            levels[name] = own
        if (size := math.prod(map(len, levels.values()))) > _MOST_CANDIDATES:
            raise ValueError(
                f"That makes {size:,} products; the limit is {_MOST_CANDIDATES:,}. Narrow allowed=."
            )
        return self.without_empty_cells(
            pd.DataFrame(itertools.product(*levels.values()), columns=list(levels))
        )

    def without_empty_cells(self, products: pd.DataFrame) -> pd.DataFrame:
        """Leave out the products with a combination of levels that no profile had."""
        seen = np.ones(len(products), dtype=bool)
        for term, levels in zip(self.terms, self.design.terms, strict=True):
            if len(term.factors) > 1:
                cells, columns = set(levels.keys()), [f.apply(products) for f in term.factors]
                seen &= np.array([key in cells for key in zip(*columns, strict=True)], dtype=bool)
        if not seen.all():
            lost = plural((~seen).sum(), "product")
            warn(f"Left out {lost} with a combination that no profile had.")
        return products[seen]
