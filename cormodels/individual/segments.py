"""Segments of respondents with similar part-worths."""

from functools import cached_property, partial

import numpy as np
import pandas as pd

from ..aliases import Array, Seed
from ..inference import group_test
from ..limits import check_size
from ..linalg.partitions import best_k_means, rank_by_size, share_between
from ..report import Axes, Document, Drawing, Figure, Look, Table, drawing, number_text
from ..results.base import Results
from ..validation import check_count
from .utilities import IndividualUtilities

_MOST_DISTANCES = 100_000_000  # from respondents to centres, which then take 800 MB

_ON_THE_NUMBER = (
    "The method, k-means, returns as many segments as it is asked for, and the test does not say "
    "that this number is the right one. Try several numbers, and compare the results."
)


def cluster(points: Array, n_segments: int, rng: Seed) -> Array:
    """Return each point's segment, numbered from 0 for the largest."""
    check_count("n_segments", n_segments)
    n_distinct = len(np.unique(points.round(9), axis=0))
    if n_segments > n_distinct:
        raise ValueError(
            f"Only {n_distinct:,} respondents differ in their part-worths, too few for "
            f"{n_segments} segments. Ask for {n_distinct:,} or fewer."
        )
    n_distances = len(points) * int(n_segments)
    mend = "Ask for fewer."
    check_size("Those segments take", n_distances, "distances", most=_MOST_DISTANCES, mend=mend)
    labels = best_k_means(points, n_segments, np.random.default_rng(rng))
    if labels is None:
        raise ValueError(f"The respondents do not fall into {n_segments} segments. Ask for fewer.")
    return rank_by_size(labels)[labels]


class Segments(Results):
    """Clusters of respondents, numbered from the largest, from `IndividualResults.segment`.

    Respondents are compared as if all had seen the same profiles.
    Their weights count in the shares and the means, but not in forming the clusters.

    Attributes
    ----------
    model : Conjoint or Choice
        The model whose respondents were clustered.
    nobs : int
        Its number of observations.
    labels : Series
        Each respondent's segment; missing for one who could not be fitted.
    sizes, shares : Series
        Each segment's number of respondents, and its weighted share of them.
    part_worths, importance : DataFrame
        Each segment's profile: the means of its respondents.
    explained : float
        The share of the variance in part-worths that lies between segments.
    """

    def __init__(
        self, model: object, nobs: int, respondents: IndividualUtilities, labels: Array
    ) -> None:
        self.model = model
        self.nobs = nobs
        self._respondents = respondents

        mass = respondents.mass()
        segments = pd.RangeIndex(1, labels.max() + 2, name="segment")
        fitted_people = respondents.people[respondents.is_fitted]
        numbered = pd.Series(labels + 1, fitted_people, "Int64", "segment")
        self.labels = numbered.reindex(respondents.people)
        self.sizes = pd.Series(np.bincount(labels), segments, name="size")
        self.shares = pd.Series(np.bincount(labels, mass), segments, name="share")
        self.explained = share_between(respondents.comparable.points, mass, labels)

        members = (labels == np.arange(len(segments))[:, None]) * mass
        averaging = members / members.sum(axis=1, keepdims=True)
        attributes = respondents.attributes
        self._means = averaging @ respondents.fitted_coefficients
        self.part_worths = pd.DataFrame(self._means[:, :-1], segments, attributes.index, copy=True)
        importance = averaging @ respondents.own_importance.to_numpy()[respondents.is_fitted]
        self.importance = pd.DataFrame(importance, segments, respondents.importance.index)
        self._item_scores = None
        if respondents.item_scorer is not None:
            scores = averaging @ respondents.item_scorer.scores(respondents.fitted_coefficients)
            self._item_scores = pd.DataFrame(scores, segments, respondents.item_scorer.items)

    @cached_property
    def pvalue(self) -> float:
        """The chance of segments as tight as these, if tastes formed one cloud without groups.

        Above 0.05 there is no sign of separate groups. It comes from 99 simulations with a fixed
        seed, so it is never under 0.01, and it is worked out when first asked for. A single
        segment has NaN.
        """
        if len(self.sizes) == 1:
            return np.nan
        comparable = self._respondents.comparable
        rows = group_test.rows_to_test(len(comparable.points))
        return group_test.pvalue_of_groups(
            points=comparable.points[rows],
            weights=np.ones(len(rows)),
            simulate=partial(comparable.without_groups, rows),
            n_clusters=[len(self.sizes)],
        )

    def plot(
        self,
        *,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Draw each segment's mean part-worths.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, with a colour for each segment.
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        attributes = self._respondents.attributes
        names = [f"Segment {number} ({share:.0%})" for number, share in self.shares.items()]
        at_levels = np.vstack(attributes.at_levels(self._means.T))
        profiles = pd.DataFrame(at_levels, attributes.tested_index, names)
        return drawing.dots(
            profiles,
            title="Part-worths by segment",
            x_title="Utility (higher is preferred)",
            ax=ax,
            look=look,
        )

    def _document(self, alpha: float = 0.05) -> Document:
        respondents = self._respondents
        header = [
            ("Formula", respondents.formula),
            ("Segments", str(len(self.sizes))),
            ("Respondents", f"{self.sizes.sum():,}"),
            ("Method", "k-means"),
            ("Variance between segments", f"{self.explained:.1%}"),
            ("Prob (no groups)", number_text(self.pvalue, ".2f")),
        ]
        importance = self.importance.T.add_prefix("Segment ")
        tables = [
            Table("Sizes", pd.concat([self.sizes, self.shares], axis=1), ".1%"),
            Table("Mean part-worths", self.part_worths.T.add_prefix("Segment "), most_rows=150),
            Table("Importance (mean of respondents)", importance, ".1%"),
        ]
        if self._item_scores is not None:  # the items are the only attribute, of importance 100%
            scores = self._item_scores.T.add_prefix("Segment ")
            tables[-1] = Table(
                "Scores, summing to 100 (mean of respondents)", scores, ".2f", most_rows=150
            )
        return Document(
            title="Conjoint Segments",
            header=header,
            tables=tables,
            notes=respondents.notes,
            warnings=group_test.notices_on_groups(self.pvalue, "segments", "respondents"),
            extra=[Table("Membership", self.labels.dropna().to_frame())],
            guide=respondents.guide,
            footnotes=[group_test.explanation(self.sizes.sum(), "respondents"), _ON_THE_NUMBER],
        )

    def _drawings(self) -> list[Drawing]:
        return [Drawing("Segments differ where their lines part.", self.plot)]
