"""Segments of respondents with similar part-worths."""

import numpy as np
import pandas as pd

from ..aliases import Array, Seed
from ..common.results import Results
from ..linalg.partitions import best_k_means, by_size, share_between
from ..messages import check_count
from ..report import Axes, Document, Drawing, Figure, Table, drawing
from .utilities import IndividualUtilities


def cluster(tastes: IndividualUtilities, n_segments: int, rng: Seed) -> Array:
    """Return each fitted respondent's segment, numbered from 0 for the largest."""
    check_count("n_segments", n_segments)
    points = tastes.comparable[tastes.fitted]
    if n_segments > (distinct := len(np.unique(points.round(9), axis=0))):
        raise ValueError(
            f"Only {distinct:,} respondents differ, too few for {n_segments} segments."
        )
    if (found := best_k_means(points, n_segments, np.random.default_rng(rng))) is None:
        raise ValueError(f"The respondents do not fall into {n_segments} segments. Ask for fewer.")
    return by_size(found)[found]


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

    def __init__(self, model: object, nobs: int, tastes: IndividualUtilities, found: Array) -> None:
        self.model, self.nobs, self._tastes = model, nobs, tastes
        attributes, people, weights = tastes.attributes, tastes.people, tastes.mass()
        index = pd.RangeIndex(1, found.max() + 2, name="segment")
        members = (found == np.arange(len(index))[:, None]) * weights
        averaging = members / members.sum(axis=1, keepdims=True)
        self.labels = pd.Series(found + 1, people[tastes.fitted], "Int64", "segment").reindex(
            people
        )
        self.sizes = pd.Series(np.bincount(found), index, name="size")
        self.shares = pd.Series(members.sum(axis=1), index, name="share")
        self._means = averaging @ tastes.known
        self.part_worths = pd.DataFrame(self._means[:, :-1], index, attributes.index, copy=True)
        importance = averaging @ tastes.importance[tastes.fitted]
        self.importance = pd.DataFrame(importance, index, pd.Index(attributes.names, name="term"))
        self.explained = share_between(tastes.comparable[tastes.fitted], weights, found)

    def plot(self, *, ax: Axes | None = None) -> Figure:
        """Draw each segment's mean part-worths.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        """
        attributes, names = (
            self._tastes.attributes,
            [f"Segment {k} ({v:.0%})" for k, v in self.shares.items()],
        )
        profiles = pd.DataFrame(
            np.vstack(attributes.at_levels(self._means.T)), attributes.tested_index, names
        )
        return drawing.dots(profiles, "Part-worths by segment", "Utility (higher is preferred)", ax)

    def _document(self, alpha: float = 0.05) -> Document:
        header = [
            ("Formula", self._tastes.formula),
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
            *self._tastes.notes,
        ]
        extra = [Table("Membership", self.labels.dropna().to_frame())]
        return Document("Conjoint Segments", header, tables, notes, extra, self._tastes.guide)

    def _drawings(self) -> list[Drawing]:
        return [Drawing("Segments differ where their lines part.", self.plot)]
