"""Where the labels of a matplotlib map go: near their points, and clear of all else.

The labels are placed one at a time, the main ones first. Each takes the best of a fixed set of
spots around its point, its "anchor", that is still free; if none is, it is left off. A label at
some distance is tied to its anchor by a thin line, its "leader".

This module is that search, in plain geometry, and `label_artist` runs it for matplotlib. All
lengths are in typographic points (1/72 inch) from the lower left corner of the axes. The constants
are our judgement of what looks right for 8-point text.
"""

from typing import NamedTuple

import numpy as np

from ..aliases import Array

_CELL_SIZE = 1.5  # of the grids that record what is taken

# The spots that are tried: each of these distances from the anchor, in each of 16 directions.
_DISTANCES = (4.5, 9, 15, 23, 33, 46, 62, 82)
_ANGLES = np.arange(16) * np.pi / 8
_FARTHEST_WITHOUT_LEADER = 8
_FARTHEST_FOR_MINOR_LABELS = 20
_LONGEST_LEADER_SHARE = 0.25  # of the longer side of the axes; the eye loses a longer one
_SAMPLES_ALONG_LEADER = 60  # enough to touch nearly every cell under the longest
_SAMPLES_NEAR_ANCHOR = 12  # here leaders may meet, as those of close neighbours must

# A spot costs its distance, adjusted by these.
_REWARD_FOR_POINTING_OUTWARD = 2
_COST_OF_COVERING_A_DOT = 3
_MOST_DOTS_COUNTED = 6
_COST_OF_CROSSING_A_LEADER = 25


def needs_leader(offset: Array) -> bool:
    """Whether a label that begins this far from its anchor is tied to it by a line."""
    return bool(np.linalg.norm(offset) > _FARTHEST_WITHOUT_LEADER)


class ChosenSpot(NamedTuple):
    """Where a label has found room."""

    centre: Array
    leader_end: Array


class _LabelSpots(NamedTuple):
    """All the spots that are tried for one label."""

    centres: Array  # (n_spots, 2), of the label's box
    lower_left: Array  # (n_spots, 2)
    upper_right: Array  # (n_spots, 2)
    leader_ends: Array  # (n_spots, 2), where the box comes nearest to the anchor
    leaders: Array  # (n_samples, n_spots, 2), positions along the way from the anchor


class LabelPlacer:
    """The search for free spots in axes of some size, which remembers what it has placed.

    Labels never cover a marker. They cover the dots of a `crowd` only for want of a better spot.
    """

    def __init__(
        self,
        *,
        axes_size: Array,
        anchors: Array,
        marker_centres: Array,
        marker_radii: Array,
        crowd: Array,
    ) -> None:
        self._axes_size = axes_size
        self._middle = np.median(anchors, axis=0) if len(anchors) else axes_size / 2
        self._taken = _OccupancyGrid(axes_size)  # by a marker, a label or a leader
        self._labels = _OccupancyGrid(axes_size)
        self._leaders = _OccupancyGrid(axes_size)
        self._crowd = _OccupancyGrid(axes_size)
        for centre, radius in zip(marker_centres, marker_radii, strict=True):
            self._taken.add_box(centre - radius, centre + radius)
        self._crowd.add_points(crowd)

        # Each of these has an item for each spot, and is the same for every label.
        distances, angles = np.meshgrid(_DISTANCES, _ANGLES)
        self._distances = distances.ravel()
        self._directions = np.column_stack([np.cos(angles.ravel()), np.sin(angles.ravel())])
        self._has_leader = self._distances > _FARTHEST_WITHOUT_LEADER
        self._fractions_of_leader = np.linspace(0, 1, _SAMPLES_ALONG_LEADER)[:, None, None]

    def place(self, anchor: Array, size: Array, *, is_minor: bool) -> ChosenSpot | None:
        """Take the best free spot for a label of this size, if any. A minor label stays near."""
        spots = self._spots_around(anchor, size)
        is_free = self._is_free(spots)
        is_free &= self._distances <= _LONGEST_LEADER_SHARE * self._axes_size.max()
        if is_minor:
            is_free &= self._distances < _FARTHEST_FOR_MINOR_LABELS
        if not is_free.any():
            return None

        costs = self._costs(spots, away_from_middle=anchor - self._middle)
        best = int(np.argmin(np.where(is_free, costs, np.inf)))
        leader_end = spots.leader_ends[best]
        self.occupy(spots.lower_left[best], spots.upper_right[best], anchor, leader_end=leader_end)
        return ChosenSpot(centre=spots.centres[best], leader_end=leader_end)

    def occupy(
        self, lower_left: Array, upper_right: Array, anchor: Array, *, leader_end: Array
    ) -> None:
        """Record a label's box and its leader as taken."""
        self.reserve(lower_left, upper_right)
        if needs_leader(leader_end - anchor):
            leader = np.linspace(anchor, leader_end, _SAMPLES_ALONG_LEADER)
            self._taken.add_points(leader)
            self._leaders.add_points(leader)

    def reserve(self, lower_left: Array, upper_right: Array) -> None:
        """Keep labels and their leaders out of a box."""
        self._taken.add_box(lower_left, upper_right)
        self._labels.add_box(lower_left, upper_right)

    def is_out_of_view(self, anchor: Array) -> bool:
        """Whether a point lies outside the axes."""
        return bool((anchor < 0).any() or (anchor > self._axes_size).any())

    def _spots_around(self, anchor: Array, size: Array) -> _LabelSpots:
        leader_ends = anchor + self._distances[:, None] * self._directions
        half_size = size / 2
        # The box lies beyond the leader's end. Stretching the direction and clipping it moves it
        # from a circle onto a square, so that the leader meets the box at an edge or a corner.
        towards_centre = (1.5 * self._directions).clip(-1, 1)
        centres = leader_ends + half_size * towards_centre
        return _LabelSpots(
            centres=centres,
            lower_left=centres - half_size,
            upper_right=centres + half_size,
            leader_ends=leader_ends,
            leaders=anchor + self._fractions_of_leader * (leader_ends - anchor),
        )

    def _is_free(self, spots: _LabelSpots) -> Array:
        """Mark the spots that are inside the axes, cover nothing, and lead through no label."""
        is_inside = (spots.lower_left >= 0) & (spots.upper_right <= self._axes_size)
        is_empty = self._taken.count_in_boxes(spots.lower_left, spots.upper_right) == 0
        crosses_label = self._has_leader & self._labels.at(spots.leaders).any(axis=0)
        return is_inside.all(axis=1) & is_empty & ~crosses_label

    def _costs(self, spots: _LabelSpots, *, away_from_middle: Array) -> Array:
        """Rate each spot: it should be near, face outward, and cover or cross little."""
        outward = away_from_middle / (np.linalg.norm(away_from_middle) or 1)
        outwardness = self._directions @ outward  # the cosine, from -1 to 1
        costs = self._distances - _REWARD_FOR_POINTING_OUTWARD * outwardness

        n_dots_covered = self._crowd.count_in_boxes(spots.lower_left, spots.upper_right)
        costs += _COST_OF_COVERING_A_DOT * n_dots_covered.clip(max=_MOST_DOTS_COUNTED)

        meets_leader = self._leaders.at(spots.leaders[_SAMPLES_NEAR_ANCHOR:]).any(axis=0)
        costs[self._has_leader & meets_leader] += _COST_OF_CROSSING_A_LEADER
        return costs


class _OccupancyGrid:
    """Which parts of the axes are taken, as a grid of small cells that hold 0 or 1."""

    def __init__(self, axes_size: Array) -> None:
        shape = (axes_size // _CELL_SIZE + 2).astype(int)
        self._cells = np.zeros(shape, np.int32)
        self._last_cell = shape - 2  # that is inside the axes

    def add_box(self, lower_left: Array, upper_right: Array) -> None:
        left, bottom = self._cell_of(lower_left)
        right, top = self._cell_of(upper_right)
        self._cells[left : right + 1, bottom : top + 1] = 1

    def add_points(self, xy: Array) -> None:
        self._cells[self._cell_of(xy)] = 1

    def at(self, xy: Array) -> Array:
        """Return the cell under each position, for an array of shape (..., 2)."""
        return self._cells[self._cell_of(xy)]

    def count_in_boxes(self, lower_left: Array, upper_right: Array) -> Array:
        """Count the cells that are taken in each of many boxes.

        This uses a summed-area table, in which ``sums[i, j]`` counts the cells left of column i
        and below row j. A box of any size then takes four look-ups.
        """
        left, bottom = self._cell_of(lower_left)
        right, top = self._cell_of(upper_right)

        # The table is made for each label, so it covers only the region that holds the boxes.
        first_column = left.min()
        first_row = bottom.min()
        region = self._cells[first_column : right.max() + 1, first_row : top.max() + 1]
        sums = np.pad(region.cumsum(axis=0).cumsum(axis=1), (1, 0))

        start_x = left - first_column
        stop_x = right + 1 - first_column
        start_y = bottom - first_row
        stop_y = top + 1 - first_row
        up_to_top = sums[stop_x, stop_y] - sums[start_x, stop_y]
        below_bottom = sums[stop_x, start_y] - sums[start_x, start_y]
        return up_to_top - below_bottom

    def _cell_of(self, xy: Array) -> tuple[Array, Array]:
        """Return the column and the row of each position. One outside gets the nearest cell."""
        cells = (xy / _CELL_SIZE).astype(int)  # several times as quick as //, on floats
        last_column, last_row = self._last_cell
        return cells[..., 0].clip(0, last_column), cells[..., 1].clip(0, last_row)
