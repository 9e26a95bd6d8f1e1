"""Segments of respondents with similar part-worths."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array, Seed
from ...common.results import Results
from ...messages import check_count
from ...report import Document, Drawing, Table
from .display import UTILITY_GUIDE, direction_notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .individual import IndividualResults

_RUNS = 20


def _k_means(points: Array, k: int, rng: np.random.Generator) -> Array:
    """Return the labels of the best of several runs, each from a k-means++ start."""
    vq, best, least = scipy.cluster.vq, None, np.inf
    for _ in range(_RUNS):
        try:
            centres, labels = vq.kmeans2(points, k, 50, minit="++", missing="raise", seed=rng)
        except vq.ClusterError:
            continue
        if (within := ((points - centres[labels]) ** 2).sum()) < least * (1 - 1e-12):
            best, least = labels, within
    if best is None:
        raise ValueError(f"The respondents do not fall into {k} segments. Ask for fewer.")
    return best


def _on_pooled_design(each: IndividualResults) -> Array:
    """Centre and scale the part-worths as if everyone had seen all the profiles.

    Otherwise people who were shown different profiles would differ though their tastes did not.
    """
    design = each.model._design
    covariances = design.covariance @ each._utilities.T
    variance = (each._utilities.T * covariances).sum(axis=0) + 1 - each._fits.rsquared[each._fitted]
    return (design.part_worths(covariances) / np.sqrt(variance)).T


class Segments(Results):
    """Clusters of respondents, numbered from the largest, from `IndividualResults.segment`.

    Respondents are compared as if all had seen the same profiles.
    Their weights count in the shares and the means, but not in forming the clusters.

    Attributes
    ----------
    model, nobs
    labels : Series
        Each respondent's segment; missing for one who could not be fitted.
    sizes, shares : Series
        Each segment's number of respondents, and its weighted share of them.
    part_worths, importance : DataFrame
        Each segment's profile: the means of its respondents.
    explained : float
        The share of the variance in part-worths that lies between segments.
    """

    def __init__(self, each: IndividualResults, n_segments: int, rng: Seed) -> None:
        check_count("n_segments", n_segments)
        self.model, self.nobs, self._each = each.model, each.nobs, each
        points, weights = _on_pooled_design(each), each._weights()
        if n_segments > (distinct := len(np.unique(points.round(9), axis=0))):
            raise ValueError(
                f"Only {distinct:,} respondents differ, too few for {n_segments} segments."
            )
        found = _k_means(points, n_segments, np.random.default_rng(rng))
        first = np.unique(found, return_index=True)[1]
        found = np.argsort(np.lexsort((first, -np.bincount(found))))[found]

        index = pd.RangeIndex(1, n_segments + 1, name="segment")
        members = (found == np.arange(n_segments)[:, None]) * weights
        shares = members.sum(axis=1)
        means = members @ points / shares[:, None]
        people = each.status.index
        self.labels = pd.Series(found + 1, people[each._fitted], "Int64", "segment").reindex(people)
        self.sizes = pd.Series(np.bincount(found), index, name="size")
        self.shares = pd.Series(shares, index, name="share")
        self.part_worths = pd.DataFrame(
            members @ each._utilities / shares[:, None], index, each.part_worths.columns
        )
        importance = members @ each.importance.to_numpy()[each._fitted] / shares[:, None]
        self.importance = pd.DataFrame(importance, index, each.importance.columns)
        within, total = (
            weights @ ((points - c) ** 2).sum(axis=1) for c in (means[found], weights @ points)
        )
        self.explained = float(1 - within / total) if distinct > 1 else 0.0

    def plot(self, *, ax: Axes | None = None) -> Figure:
        """Draw each segment's mean part-worths.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.

        Returns
        -------
        Figure
        """
        from ...report import charts

        profiles = self.part_worths.T.rename(
            columns=lambda k: f"Segment {k} ({self.shares[k]:.0%})"
        )
        return charts.dots(profiles, "Part-worths by segment", "Utility (higher is preferred)", ax)

    def _document(self) -> Document:
        header = [
            ("Formula", self.model.formula),
            ("Segments", str(len(self.sizes))),
            ("Respondents", f"{self.sizes.sum():,}"),
            ("Method", "k-means"),
            ("Variance between segments", f"{self.explained:.1%}"),
        ]
        tables = [
            Table("Sizes", pd.concat([self.sizes, self.shares], axis=1), ".1%"),
            Table("Mean part-worths", self.part_worths.T.add_prefix("Segment "), most=150),
            Table(
                "Importance (mean of respondents)", self.importance.T.add_prefix("Segment "), ".1%"
            ),
        ]
        notes = [
            "k-means returns as many segments as it is asked for, whether or not the market has "
            "them. Compare several numbers.",
            *direction_notes(self.model),
            *self._each._notes,
        ]
        extra = [Table("Membership", self.labels.dropna().to_frame())]
        return Document("Conjoint Segments", header, tables, notes, extra, [UTILITY_GUIDE])

    def _drawings(self) -> list[Drawing]:
        return [Drawing("Segments differ where their lines part.", self.plot)]
