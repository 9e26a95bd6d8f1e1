"""The plots that every results object with clouds of points has."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from .cloud import Cloud
from .dimensions import Dims, headed, plotted
from .results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class MappedResults(Results):
    """Results whose dimensions share out an inertia."""

    def _explained(self) -> pd.Series:
        raise NotImplementedError

    def plot_scree(self, *, ax: Axes | None = None) -> Figure:
        """Draw each dimension's share of the inertia.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        Figure
        """
        from ..report import charts

        return charts.scree(self._explained(), ax)


def contributions_chart(cloud: Cloud, noun: str, dims: Dims, ax: Axes | None) -> Figure:
    """Draw the points that make each of some axes, against the average."""
    from ..report import charts

    shares = cloud.contributions
    shares = headed(shares[plotted(dims, shares.shape[1], 4)], "Dimension")
    if shares.index.nlevels > 1 and shares.index.get_level_values(0).nunique() == 1:
        shares = shares.droplevel(0)
    return charts.bars(
        shares, f"Contributions of the {noun}", "Share of the axis", ax, 1 / len(cloud)
    )
