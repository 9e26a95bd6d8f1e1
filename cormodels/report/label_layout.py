"""Where the labels of a matplotlib map go: near their points, and clear of all else.

The labels are placed one at a time, the main ones first. Each takes the best of a fixed set of
spots around its point, its "anchor", that is still free; if none is, it is left off. A label at
some distance is tied to its anchor by a thin line, its "leader".

`_LabelPlacer` is that search, in plain geometry. `LabelArtist` runs it for matplotlib whenever the
map's size or limits change. All lengths are in typographic points (1/72 inch) from the lower left
corner of the axes. The constants are our judgement of what looks right for 8-point text.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from ..aliases import Array
from . import palette, style
from .map_labels import MapLabels, left_off_note
from .scene import Points

_POINTS_PER_INCH = 72
_CELL_SIZE = 1.5  # of the grids that record what is taken

# The spots that are tried: each of these distances from the anchor, in each of 16 directions.
_DISTANCES = (4.5, 9, 15, 23, 33, 46, 62, 82)
_ANGLES = np.arange(16) * np.pi / 8
_FARTHEST_WITHOUT_LEADER = 8
_FARTHEST_FOR_MINOR_LABELS = 20
_SAMPLES_ALONG_LEADER = 60  # enough to touch nearly every cell under the longest
_SAMPLES_NEAR_ANCHOR = 12  # here leaders may meet, as those of close neighbours must

# A spot costs its distance, adjusted by these.
_REWARD_FOR_POINTING_OUTWARD = 2
_COST_OF_COVERING_A_DOT = 3
_MOST_DOTS_COUNTED = 6
_COST_OF_CROSSING_A_LEADER = 25

_MOST_MARKERS_KEPT_CLEAR = 600  # a larger layer counts as a crowd, which labels may cover
_MOST_DOTS_OF_A_CROWD = 5000  # enough to tell where it is dense
_RESIZE_TOLERANCE = 0.004  # a smaller relative change of the view is not worth a new search


class LabelArtist(Artist):
    """Adds a Text to the axes for each label that finds room, and draws their leaders.

    Texts keep their size when a figure is resized or zoomed, and the map does not. So the labels
    are placed at the time of drawing, and the title's count of those left off is kept up to date.

    Parameters
    ----------
    ax : Axes
        The map, with its title.
    labels : MapLabels
        What to write.
    marker_radii : sequence of arrays
        For each layer, the radius of each marker.
    fonts : sequence of str
        The font families for the labels.
    """

    zorder = 3.9  # just under the texts

    def __init__(
        self, ax: Axes, labels: MapLabels, *, marker_radii: Sequence[Array], fonts: Sequence[str]
    ) -> None:
        super().__init__()
        self.set_in_layout(False)
        self._ax = ax
        self._fonts = list(fonts)
        self._most = labels.most
        self._markers, self._crowd = _obstacles(labels.layers, marker_radii)

        # Each of these has an item for each label. The anchors are in the map's own coordinates.
        self._strings = []
        self._colours = []
        anchors = []
        n_points_named = []
        for text, points in labels.by_place():
            k, row = points[0]
            self._strings.append(text)
            self._colours.append(palette.text_colour(labels.layers[k].colour))
            anchors.append(labels.layers[k].xy[row])
            n_points_named.append(len(points))
        self._anchors = np.reshape(anchors, (-1, 2))
        self._n_points_named = np.array(n_points_named, int)

        self._texts: list[Text] = []
        self._leaders = LineCollection([], linewidths=0.4, transform=ax.transData)
        self._view_when_placed: Array | None = None

        # The layout needs the title's height before any label is placed, so we hope for the best.
        self._n_points = labels.n_points
        self._plain_title = ax.get_title("left")
        n_hoped_for = self._n_points_named[: self._most].sum()
        self._title = style.set_title(ax, self._title_text(n_hoped_for))

    def draw(self, renderer: Any) -> None:
        """Draw the leaders, after placing the labels anew if the view has changed."""
        view = self._view()
        is_new_view = self._view_when_placed is None or not np.allclose(
            view, self._view_when_placed, rtol=_RESIZE_TOLERANCE
        )
        if is_new_view:
            self._view_when_placed = view
            self._place_labels(renderer)

        self._leaders.set_figure(self._ax.figure)
        self._leaders.draw(renderer)
        if is_new_view:
            # The axes listed what they would draw before these texts were added.
            for text in self._texts:
                text.draw(renderer)

    def _view(self) -> Array:
        """Return all that the places depend on: the axes' size and limits, and the resolution."""
        return np.array([*self._axes_size(), *self._ax.viewLim.extents, self._pixels_per_point()])

    def _place_labels(self, renderer: Any) -> None:
        self._remove_texts()
        texts = list(map(self._new_text, self._strings, self._colours))
        anchors = self._to_points(self._anchors)
        placer = _LabelPlacer(
            axes_size=self._axes_size(),
            marker_centres=self._to_points(self._markers[:, :2]),
            marker_radii=self._markers[:, 2],
            crowd=self._to_points(self._crowd[:, :2]),
        )
        centres, leader_ends = placer.place(anchors, self._sizes(texts, renderer), self._most)

        placed = np.flatnonzero(~np.isnan(centres[:, 0]))
        for i in placed:
            texts[i].set_position(tuple(self._to_data(centres[i])))
            self._ax.add_artist(texts[i])
            self._texts.append(texts[i])

        distances = np.linalg.norm(leader_ends - anchors, axis=1)
        with_leader = placed[distances[placed] > _FARTHEST_WITHOUT_LEADER]
        segments = [[self._anchors[i], self._to_data(leader_ends[i])] for i in with_leader]
        self._leaders.set_segments(segments)
        self._leaders.set_color([self._colours[i] for i in with_leader])

        self._title.set_text(self._title_text(self._n_points_named[placed].sum()))

    def _remove_texts(self) -> None:
        for text in self._texts:
            text.set_visible(False)  # the axes have already listed it for this drawing
            if text.axes is not None:  # the user may have removed it
                text.remove()
        self._texts = []

    def _new_text(self, string: str, colour: str) -> Text:
        white_halo = withStroke(linewidth=2, foreground="white", alpha=0.8)
        text = Text(
            text=string,
            color=colour,
            fontfamily=self._fonts,
            size=8,
            ha="center",
            va="center",
            parse_math=False,
            path_effects=[white_halo],
            zorder=4,
        )
        text.set_in_layout(False)
        text.set_figure(self._ax.figure)  # without which it cannot be measured
        return text

    def _sizes(self, texts: Sequence[Text], renderer: Any) -> Array:
        """Return the width and the height that each text needs, as an array of (n_texts, 2)."""
        in_pixels = [text.get_window_extent(renderer).size for text in texts]
        sizes = np.reshape(in_pixels, (-1, 2)) / self._pixels_per_point()
        # Text is a little wider in some file formats than in others, and needs a margin.
        return sizes * [1.05, 1] + [2, 0.5]

    def _title_text(self, n_labelled: int) -> str:
        return self._plain_title + left_off_note(self._n_points, n_labelled)

    def _pixels_per_point(self) -> float:
        return self._ax.figure.dpi / _POINTS_PER_INCH

    def _axes_size(self) -> Array:
        return np.divide(self._ax.bbox.size, self._pixels_per_point())

    def _to_points(self, xy: Array) -> Array:
        """Convert the map's coordinates to points from the corner of the axes."""
        pixels = self._ax.transData.transform(xy)
        return (pixels - self._ax.bbox.min) / self._pixels_per_point()

    def _to_data(self, points: Array) -> Array:
        """Convert points from the corner of the axes to the map's coordinates."""
        pixels = points * self._pixels_per_point() + self._ax.bbox.min
        return self._ax.transData.inverted().transform(pixels)


def _obstacles(layers: Sequence[Points], marker_radii: Sequence[Array]) -> tuple[Array, Array]:
    """Return the markers that labels must not cover, and the crowd that they should not.

    Both have a row of (x, y, radius) for each point.
    """
    markers = [np.empty((0, 3))]
    crowd = [np.empty((0, 3))]
    for layer, radii in zip(layers, marker_radii, strict=True):
        circles = np.column_stack([layer.xy[:_MOST_DOTS_OF_A_CROWD], radii[:_MOST_DOTS_OF_A_CROWD]])
        if layer.priority is not None and len(layer.xy) <= _MOST_MARKERS_KEPT_CLEAR:
            markers.append(circles)
        else:
            crowd.append(circles)
    return np.vstack(markers), np.vstack(crowd)


class _LabelSpots(NamedTuple):
    """All the spots that are tried for one label."""

    centres: Array  # (n_spots, 2), of the label's box
    lower_left: Array  # (n_spots, 2)
    upper_right: Array  # (n_spots, 2)
    leader_ends: Array  # (n_spots, 2), where the box comes nearest to the anchor
    leaders: Array  # (n_samples, n_spots, 2), positions along the way from the anchor


class _LabelPlacer:
    """The search for free spots in axes of some size, which remembers what it has placed.

    Labels never cover a marker. They cover the dots of a `crowd` only for want of a better spot.
    """

    def __init__(
        self, *, axes_size: Array, marker_centres: Array, marker_radii: Array, crowd: Array
    ) -> None:
        self._axes_size = axes_size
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

    def place(self, anchors: Array, sizes: Array, most: int | None) -> tuple[Array, Array]:
        """Place labels of these sizes in turn, and stop once `most` have found room.

        Returns the centre of each label and the end of its leader. Like the arguments, both are of
        shape (n_labels, 2). They are NaN for a label that is left off.
        """
        centres = np.full((len(anchors), 2), np.nan)
        leader_ends = np.full((len(anchors), 2), np.nan)
        if not len(anchors):
            return centres, leader_ends

        middle = np.median(anchors, axis=0)
        n_placed = 0
        for i, (anchor, size) in enumerate(zip(anchors, sizes, strict=True)):
            if self._is_out_of_view(anchor):
                continue
            spots = self._spots_around(anchor, size)
            is_free = self._is_free(spots)
            if most and n_placed > most / 2:
                # There are more labels than will be written, and these are not worth a long leader.
                is_free &= self._distances < _FARTHEST_FOR_MINOR_LABELS
            if not is_free.any():
                continue

            costs = self._costs(spots, away_from_middle=anchor - middle)
            best = int(np.argmin(np.where(is_free, costs, np.inf)))
            self._occupy(spots, best)
            centres[i] = spots.centres[best]
            leader_ends[i] = spots.leader_ends[best]

            n_placed += 1
            if n_placed == most:
                break
        return centres, leader_ends

    def _is_out_of_view(self, anchor: Array) -> bool:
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

    def _occupy(self, spots: _LabelSpots, spot: int) -> None:
        self._taken.add_box(spots.lower_left[spot], spots.upper_right[spot])
        self._labels.add_box(spots.lower_left[spot], spots.upper_right[spot])
        if self._has_leader[spot]:
            self._taken.add_points(spots.leaders[:, spot])
            self._leaders.add_points(spots.leaders[:, spot])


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
        cells = (xy // _CELL_SIZE).astype(int).clip(0, self._last_cell)
        return cells[..., 0], cells[..., 1]
