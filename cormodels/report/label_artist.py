"""The labels of a matplotlib map, kept in place as the map is resized, zoomed and edited.

Texts keep their size when a figure is resized or zoomed, and the map does not. So the labels are
placed at the time of drawing. The user may have edited them by then, so there are rules:

- A label that was moved stays there, and the others keep clear of it.
- A label that was edited in any way is never left off for want of room.
- A label that was removed or hidden stays so.
- Unedited labels keep clear of a legend inside the axes, and of the user's own texts.
- While the view is the same, a label looks for a new spot only if it no longer fits its own.

Lengths are in typographic points from the lower left corner of the axes, as in `label_layout`.
"""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from ..aliases import Array
from . import palette, theme
from .label_layout import LabelPlacer, needs_leader
from .map_labels import MapLabels, left_off_note
from .one_label import EditableLabel
from .scene import Points

# These limits are our judgement.
_MOST_MARKERS_KEPT_CLEAR = 600  # a larger layer counts as a crowd, which labels may cover
_MOST_DOTS_OF_A_CROWD = 5000  # enough to tell where it is dense
_FRACTIONS_OF_SHAFT = np.linspace(0, 1, 40)  # an arrow's shaft counts as a row of such dots
# Another format or resolution changes the size of the axes a little, since it measures their titles
# differently. The margins of the labels take up this relative change, so they need not move.
_RESIZE_TOLERANCE = 0.015


class LabelArtist(Artist):
    """Adds a Text to the axes for each label that finds room, and draws their leaders.

    Parameters
    ----------
    ax : Axes
        The map.
    labels : MapLabels
        What to write.
    title : Text
        The map's title, which gains a line that counts the labels left off.
    marker_radii : sequence of arrays
        For each layer, the radius of each marker.
    fonts : sequence of str
        The font families for the labels.
    """

    zorder = 3.9  # just under the texts

    def __init__(
        self,
        ax: Axes,
        labels: MapLabels,
        *,
        title: Text,
        marker_radii: Sequence[Array],
        fonts: Sequence[str],
    ) -> None:
        super().__init__()
        self.set_clip_on(False)  # or the layout would not ask for `get_tightbbox`
        self._ax = ax
        self._most = labels.most
        self._markers, self._crowd = _obstacles(labels.layers, marker_radii)
        self._labels = _make_labels(ax, labels, fonts)
        self._size_when_placed = np.full(2, np.nan)
        self._limits_when_placed = np.full(4, np.nan)
        self._dpi_when_placed = ax.figure.dpi
        self._first_figure_size = self._figure_size()

        # The layout needs the title's height before any label is placed, so we hope for the best.
        self._count = _CountInTitle(title, labels.n_points)
        self._count.update(self._labels[: self._most])
        title.set_zorder(self.zorder + 1)  # or it would be drawn before its count is put right

    def draw(self, renderer: Any) -> None:
        """Draw the leaders, after placing the labels anew if the view or a label has changed."""
        listed_by_axes = set(self._ax.texts)
        newly_edited = [label for label in self._labels if label.notice_edits()]
        if newly_edited:
            self._stop_adding_if_user_has_taken_over()

        if self._is_new_view():
            self._size_when_placed = self._axes_size()
            self._limits_when_placed = np.array(self._ax.viewLim.extents)
            self._place_labels(renderer, is_new_view=True)
        elif (
            newly_edited
            or self._ax.figure.dpi != self._dpi_when_placed
            or self._is_hiding(renderer)
        ):
            self._mark_collisions(renderer)
            self._place_labels(renderer, is_new_view=False)
        self._dpi_when_placed = self._ax.figure.dpi

        self._draw_leaders(renderer)
        for label in self._written_labels():
            if label not in listed_by_axes:  # which have chosen already what they will draw
                label.draw(renderer)

    def get_tightbbox(self, renderer: Any = None) -> Bbox | None:
        """Ask the layout for a line above the title, if the count may yet need one.

        The layout comes before the labels are placed, and a line that the title then gains would
        be cut off. That can happen once the figure is resized, or if the last label barely fits.
        """
        is_resized = not np.allclose(self._figure_size(), self._first_figure_size)
        if not (is_resized or self._count.has_come_and_gone):
            return None
        top = self._count.top_with_note(renderer)
        if top is None:
            return None
        return Bbox.from_extents(*self._ax.bbox.min, self._ax.bbox.xmax, top)

    def _figure_size(self) -> Array:
        return np.divide(self._ax.figure.bbox.size, self._ax.figure.dpi)

    def _is_new_view(self) -> bool:
        size = self._axes_size()
        has_same_size = np.allclose(size, self._size_when_placed, rtol=_RESIZE_TOLERANCE)
        has_same_limits = np.array_equal(self._ax.viewLim.extents, self._limits_when_placed)
        return not (has_same_size and has_same_limits)

    def _other_writing(self, renderer: Any) -> list[Bbox]:
        """Return the boxes, in pixels, of the legend and the user's texts that are on the map."""
        artists: list[Artist] = [
            text for text in self._ax.texts if not isinstance(text, EditableLabel)
        ]
        legend = self._ax.get_legend()
        if legend is not None:
            artists.append(legend)
        boxes = [artist.get_window_extent(renderer) for artist in artists if artist.get_visible()]
        return [box for box in boxes if box.overlaps(self._ax.bbox)]

    def _is_hiding(self, renderer: Any) -> bool:
        """Whether an unedited label lies under the legend or a text of the user's."""
        boxes = self._other_writing(renderer)
        if not boxes:
            return False
        unedited = [label for label in self._written_labels() if not label.is_edited]
        return any(label.get_window_extent(renderer).count_overlaps(boxes) for label in unedited)

    def _written_labels(self) -> list[EditableLabel]:
        return [label for label in self._labels if not (label.is_left_off or label.is_withdrawn)]

    def _stop_adding_if_user_has_taken_over(self) -> None:
        """Give up the labels that found no room, once most of the others have been edited.

        A user who restyles, translates or removes them all does not want new ones in the old style.
        """
        shown = [label for label in self._labels if not label.is_left_off]
        n_edited = sum(label.is_edited for label in shown)
        if n_edited <= len(shown) / 2:
            return
        crowded_out = {label for label in self._labels if label.is_left_off and label.is_in_view}
        self._labels = [
            label for label in self._labels if label.is_edited or label not in crowded_out
        ]

    def _mark_collisions(self, renderer: Any) -> None:
        """Send an unedited label to a new spot if it has run into another, or out of the axes.

        That happens when the user moves a label onto it. It also happens at a low resolution,
        where letters are rounded up to whole pixels.
        """
        edited_first = sorted(self._written_labels(), key=lambda label: not label.is_edited)
        boxes = self._other_writing(renderer)
        for label in edited_first:
            box = label.get_window_extent(renderer)
            is_inside = self._ax.bbox.contains(*box.min) and self._ax.bbox.contains(*box.max)
            if not label.is_edited and (box.count_overlaps(boxes) or not is_inside):
                label.needs_new_spot = True
            if label.is_moved or not label.needs_new_spot:
                boxes.append(box)

    def _place_labels(self, renderer: Any, *, is_new_view: bool) -> None:
        """Place first the labels that stay where they are, then edited ones, and then the rest."""
        candidates = [label for label in self._labels if not label.is_withdrawn]
        if not is_new_view:  # so there is no more room than before
            candidates = [label for label in candidates if label.is_edited or not label.is_left_off]

        def stays(label: EditableLabel) -> bool:
            has_lost_spot = is_new_view or label.needs_new_spot or label.is_left_off
            return label.is_moved or not has_lost_spot

        # The sort is stable, so within each kind the main labels still come first.
        candidates.sort(key=lambda label: (not stays(label), not label.is_edited))

        placer = self._new_placer(renderer)
        n_placed = sum(label.is_withdrawn for label in self._labels)  # none is to take their turn
        for label in candidates:
            label.is_in_view = not placer.is_out_of_view(self._to_points(label.anchor))
            if not label.is_in_view:
                label.leave_off()
            elif stays(label):
                self._keep_spot(label, placer, renderer)
            else:
                self._find_spot(label, placer, renderer, n_placed=n_placed)
            n_placed += not label.is_left_off

        # A label that the user took away was not left off, and the title does not count it.
        self._count.update([label for label in self._labels if not label.is_left_off])

    def _new_placer(self, renderer: Any) -> LabelPlacer:
        anchors = np.reshape([label.anchor for label in self._labels], (-1, 2))
        placer = LabelPlacer(
            axes_size=self._axes_size(),
            anchors=self._to_points(anchors),
            marker_centres=self._to_points(self._markers[:, :2]),
            marker_radii=self._markers[:, 2],
            crowd=self._to_points(self._crowd[:, :2]),
        )
        for box in self._other_writing(renderer):
            corners = (box.get_points() - self._ax.bbox.min) / self._pixels_per_point()
            placer.reserve(*corners)
        return placer

    def _keep_spot(self, label: EditableLabel, placer: LabelPlacer, renderer: Any) -> None:
        """Show a label where it stands, and keep later ones clear of it."""
        anchor = self._to_points(label.anchor)
        lower_left, upper_right = self._box(label, renderer)
        if label.is_edited:
            nearest_on_box = anchor.clip(lower_left, upper_right)
            label.leader_offset = nearest_on_box - anchor
        placer.occupy(lower_left, upper_right, anchor, leader_end=anchor + label.leader_offset)
        label.put_on_map()

    def _find_spot(
        self, label: EditableLabel, placer: LabelPlacer, renderer: Any, *, n_placed: int
    ) -> None:
        """Move a label to the best free spot. If there is none, only an edited one is shown."""
        is_minor = False
        if self._most and not label.is_edited:
            if n_placed >= self._most:
                label.leave_off()
                return
            # There are more labels than will be written, and the last are not worth a long leader.
            is_minor = n_placed > self._most / 2

        anchor = self._to_points(label.anchor)
        lower_left, upper_right = self._box(label, renderer)
        spot = placer.place(anchor, upper_right - lower_left, is_minor=is_minor)
        if spot is not None:
            label.offset = spot.centre - anchor
            label.leader_offset = spot.leader_end - anchor
            label.move_to(self._to_data(spot.centre))
            label.put_on_map()
        elif label.is_edited:
            label.move_to(self._to_data(anchor + label.offset))
            self._keep_spot(label, placer, renderer)
        else:
            label.leave_off()

    def _box(self, label: EditableLabel, renderer: Any) -> tuple[Array, Array]:
        """Return the lower left and the upper right corner of the room that a label needs."""
        pixels = label.get_window_extent(renderer).get_points()
        lower_left, upper_right = (pixels - self._ax.bbox.min) / self._pixels_per_point()
        # Text is a little wider in some file formats than in others, and needs a margin.
        margin = (upper_right - lower_left) * [0.025, 0] + [1, 0.25]
        return lower_left - margin, upper_right + margin

    def _draw_leaders(self, renderer: Any) -> None:
        segments = []
        colours = []
        for label in self._written_labels():
            if needs_leader(label.leader_offset):
                end = self._to_points(label.anchor) + label.leader_offset
                segments.append([label.anchor, self._to_data(end)])
                colours.append(label.rgba())

        leaders = LineCollection(
            segments, colors=colours, linewidths=0.4, transform=self._ax.transData
        )
        leaders.set_figure(self._ax.figure)
        leaders.draw(renderer)

    def _pixels_per_point(self) -> float:
        return self._ax.figure.dpi / theme.POINTS_PER_INCH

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


class _CountInTitle:
    """The line of a map's title that counts the labels left off."""

    def __init__(self, title: Text, n_points: int) -> None:
        self._title = title
        self._n_points = n_points
        self._plain_title = title.get_text()
        self._note = ""
        self.has_come_and_gone = False

    def top_with_note(self, renderer: Any) -> float | None:
        """Return how high the title would reach with the count, if it can still gain one."""
        text = self._title.get_text()
        can_gain_note = text and text == self._plain_title and self._n_points
        if not (can_gain_note and self._title.get_visible()):
            return None
        counted = copy.copy(self._title)
        counted.set_text(text + left_off_note(self._n_points, 0))
        return counted.get_window_extent(renderer).ymax

    def update(self, labels: Sequence[EditableLabel]) -> None:
        """Count the points that these labels do not name. The user's own title is left alone."""
        n_labelled = sum(label.n_points for label in labels)
        note = left_off_note(self._n_points, n_labelled)
        text = self._title.get_text()

        if self._note and self._note in text:
            # The user may have added words and kept the count, which must then stay true.
            self._title.set_text(text.replace(self._note, note))
            self.has_come_and_gone |= not note
        elif text and text == self._plain_title and not self._note:
            self._title.set_text(text + note)
        else:
            return
        self._note = note


def _make_labels(ax: Axes, labels: MapLabels, fonts: Sequence[str]) -> list[EditableLabel]:
    """Make a Text for each place that is to have a label, the main ones first."""
    background = theme.background(ax)
    texts = []
    for words, points in labels.by_place():
        k, row = points[0]
        layer = labels.layers[k]
        colour = palette.legible(theme.colour(labels.colour_of(layer)), background=background)
        text = EditableLabel(
            ax, words, anchor=layer.xy[row], n_points=len(points), colour=colour, fonts=fonts
        )
        texts.append(text)
    return texts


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
        if layer.arrows:
            crowd += [circles * fraction for fraction in _FRACTIONS_OF_SHAFT]
    return np.vstack(markers), np.vstack(crowd)
