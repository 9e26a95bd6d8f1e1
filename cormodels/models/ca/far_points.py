"""Which of the points that dominate an axis are farther out than chance would put them.

Some point always contributes most, and in a table of noise it often makes half an axis. So the
summary names a point only if it passes two tests.

1. It stands apart from the other points on its axis. In a table of noise, an axis is a random
   direction among the I rows, so a row's contribution is ``1 - mass`` times a Beta(1/2, (I - 2)/2)
   variable. So it is too if the rows have real scores that are normally distributed. With equal
   masses this is Grubbs' test for an outlier. It needs no sample size.
2. Its counts differ from the average profile by more than sampling. Among small counts a stray one
   may well pass the first test, which takes the residuals as normal. In a complex sample the
   difference must also hold from one PSU to another.
"""

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...inference.domains import residual_df
from . import interpretation
from .association import design_test_values
from .data import CAData
from .fit import CAFit, TableView
from .table import is_doubled

# The chance that a table without outliers is said to have any, by Bonferroni's bound. Our
# judgement: advice to take data out wants the stricter of the two usual levels.
LEVEL = 0.01
_FEWEST_POINTS = 3  # two are always equally far apart from each other
_LEAST_VARIANCE = 1e-20  # against 1 for a whole axis; points that vary less differ by rounding


def far_points(data: CAData, fit: CAFit) -> pd.DataFrame:
    """Return those of the `outliers` that chance does not explain."""
    outliers = interpretation.outliers(fit)
    is_far = np.zeros(len(outliers), dtype=bool)
    level_of_axis = LEVEL / (len(fit.sides) * fit.n_dims)
    for (side, dimension), rows in outliers.groupby(["side", "dimension"]).indices.items():
        view = fit.sides[side]
        points = view.labels.get_indexer(outliers["label"].iloc[rows].tolist())
        coordinates = view.solution.standard_coordinates(dimension)[:, -1]
        masses = view.solution.standardized.row_masses
        apart = _standing_apart(coordinates, masses, points, level_of_axis)
        real = [point for point in apart if _exceeds_sampling(data, view, point)]
        real = [point for point in real if _holds_between_psus(data, view, point)]
        is_far[rows] = np.isin(points, real)
    return _on_the_farther_side(outliers[is_far])


def _standing_apart(coordinates: Array, masses: Array, candidates: Array, level: float) -> Array:
    """Return the candidates that stand apart from the other points of an axis.

    Two outliers would hide each other. So the farthest is taken away and the next is tested among
    the rest, and all count up to the last that passes, as in Rosner's generalized ESD test.
    """
    contributions = masses[candidates] * coordinates[candidates] ** 2
    farthest_first = candidates[np.argsort(-contributions)]
    is_left = np.ones(len(masses), dtype=bool)
    n_apart = 0
    for rank, point in enumerate(farthest_first):
        n_left = is_left.sum()
        shares = masses * is_left / masses[is_left].sum()
        deviations = coordinates - shares @ coordinates
        variance = shares @ deviations**2
        if n_left < _FEWEST_POINTS or variance < _LEAST_VARIANCE:
            break
        contribution = shares[point] * deviations[point] ** 2 / variance
        beta = min(contribution / (1 - shares[point]), 1)
        pvalue = scipy.special.betainc((n_left - 2) / 2, 0.5, 1 - beta)
        # Each further step is another chance to pass, so the later ones share the level.
        n_chances = n_left if rank == 0 else n_left * len(candidates)
        if pvalue * n_chances < level:
            n_apart = rank + 1
        is_left[point] = False
    return farthest_first[:n_apart]


def _exceeds_sampling(data: CAData, view: TableView, point: int) -> bool:
    """Whether a row's counts differ from the average profile, as a whole or in a single cell.

    That is taken for granted if the cells say nothing of a sample size.
    """
    table = view.layout.active
    sampling = data.provenance.sampling
    if sampling is not None:
        count_per_unit = sampling.effective_n / sampling.total_weight
    elif np.any(table.cells % 1) or is_doubled(table) or is_doubled(table.T):
        return True
    else:
        count_per_unit = 1.0

    n_rows, n_columns = table.values.shape
    position = view.solution.geometry.rows.subset[[point]]
    row = table.take(position, np.arange(n_columns)).values
    counts = count_per_unit * row.sum(axis=0)  # which makes a plain vector of a sparse row too
    profile = table.values.sum(axis=0) / view.layout.total
    total = counts.sum()

    # Unlike Pearson's statistic, the likelihood ratio is not blown up by a tiny expected count.
    deviance = 2 * scipy.special.rel_entr(counts, total * profile).sum()
    of_row = scipy.special.chdtrc(n_columns - 1, max(deviance, 0))
    # Among many columns, that would miss one crowded cell. These are the binomial's upper tails.
    is_filled = counts > 0
    filled = counts[is_filled]
    of_cells = scipy.special.betainc(filled, total - filled + 1, profile[is_filled])
    return bool(min(of_row, n_columns * of_cells.min()) * n_rows < LEVEL)


def _holds_between_psus(data: CAData, view: TableView, point: int) -> bool:
    """Whether some cell of a row differs from the average by more than the design's errors."""
    units = data.provenance.psus(data.layout)
    if units is None or data.provenance.sampling is None:
        return True
    n_rows, n_columns = view.layout.active.values.shape
    if view.layout.rows.noun == "column":
        units = units.select(np.arange(n_rows), np.arange(n_columns), transpose=True)
    is_other = np.arange(n_rows) != view.solution.geometry.rows.subset[point]
    largest = np.abs(design_test_values(units, is_other.astype(np.intp), 2)).max()
    pvalue = 2 * scipy.special.stdtr(residual_df(data.provenance.sampling), -largest)
    return bool(pvalue * n_rows * n_columns < LEVEL)


def _on_the_farther_side(points: pd.DataFrame) -> pd.DataFrame:
    """Keep, on each axis, the side that has the farthest point.

    A far-out row drags its favourite column along, which comes back once the row is taken out.
    """
    if points.empty:
        return points
    farthest = points["coordinate"].abs().groupby(points["dimension"]).transform("idxmax")
    return points[points["side"].to_numpy() == points.loc[farthest, "side"].to_numpy()]
