"""Partial points: where one block alone would put an individual, or a group of them.

An individual's coordinate is a sum over the categories. A partial point keeps one block's part of
that sum, times the number of blocks, so that the individual lies at the mean of their partial
points. All blocks are placed at once, as if each had axes of its own beside the others'.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ...aliases import Array, Data
from ...labels import numbered
from ...results.cloud import Basis
from ...tables.coding import usable_rows
from ...tables.source import map_rows
from ..mca.fit import MCAFit
from ..mca.individuals import Scorer
from .data import MFAData
from .fit import block_of_active


@dataclass(frozen=True, kw_only=True)
class PartialScorer:
    """Places partial points, in tables that have a column for each ``(block, dimension)``."""

    scorer: Scorer  # whose axes are those columns
    columns: pd.MultiIndex

    @classmethod
    def of(cls, data: MFAData, fit: MCAFit) -> Self:
        """Repeat the axes for each block, with the other blocks' categories at 0."""
        n_blocks = len(data.blocks)
        block = block_of_active(data.categories, data.blocks)
        parts = [n_blocks * fit.standard * (block == b)[:, None] for b in range(n_blocks)]
        basis = Basis(np.tile(fit.singular_values, n_blocks), fit.powers.rows)
        return cls(
            scorer=Scorer(data=data, burt=fit.burt, basis=basis, standard=np.hstack(parts)),
            columns=pd.MultiIndex.from_product([data.blocks.names, numbered(fit.n_dims)]),
        )

    def of_individuals(self) -> pd.DataFrame:
        """Return the partial points of the fit's individuals."""
        return self.scorer.fitted().coordinates.set_axis(self.columns, axis=1)

    def of_dask_frame(self, frame: Data) -> Data:
        """Return the same lazily, for the Dask frame that was fitted."""
        return map_rows(frame, _of_chunk, self)

    def of_categories(self, positions: Array) -> pd.DataFrame:
        """Return the mean partial points of those who chose some categories, from the counts."""
        scorer = self.scorer
        singular_values = scorer.basis.singular_values
        # By the transition formula, a category lies at the mean of its standardized individuals.
        standard = scorer.burt.place(positions, scorer.standard, singular_values)
        coordinates = standard * scorer.basis.scale(singular_values)
        return pd.DataFrame(coordinates, scorer.data.categories.index[positions], self.columns)


def _of_chunk(chunk: pd.DataFrame, partial: PartialScorer) -> pd.DataFrame:
    rows = usable_rows(partial.scorer.data.plan, chunk)
    return partial.scorer.placement.project(rows).coordinates.set_axis(partial.columns, axis=1)


def group_means(partial: pd.DataFrame, groups: pd.Categorical, weights: Array) -> pd.DataFrame:
    """Return the weighted mean partial points of some groups of individuals."""
    sums = partial.mul(weights, axis=0).groupby(groups, observed=True).sum()
    sizes = pd.Series(weights).groupby(groups, observed=True).sum()
    return sums.div(sizes, axis=0)


def as_stack(partial: pd.DataFrame, dims: list[int]) -> Array:
    """Return a table of partial points on some dimensions, as (points, blocks, dimensions)."""
    return np.stack([partial.xs(dim, axis=1, level=1).to_numpy() for dim in dims], axis=-1)


def most_divided(stack: Array, n_points: int) -> Array:
    """Return the positions of the points whose partial points lie farthest apart, in order."""
    spread = stack.var(axis=1).sum(axis=1)
    return np.sort(np.argsort(-spread, kind="stable")[:n_points])
