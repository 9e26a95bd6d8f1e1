"""One label of a matplotlib map: a Text with a halo, which knows what the user has done to it."""

import copy
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patheffects import Stroke
from matplotlib.text import Text

from ..aliases import Array
from . import theme

# Our judgement of what keeps 8-point text legible over a cloud of dots.
_HALO_WIDTH = 2  # points
_HALO_OPACITY = 0.8


class _LabelState(NamedTuple):
    """The properties of a label, grouped by what a change to them means for its place."""

    place: tuple[Any, ...]  # the user has chosen where it stands
    extent: tuple[Any, ...]  # it needs a spot of another size
    look: tuple[Any, ...]  # it can stay where it is


class EditableLabel(Text):
    """A label, which is among its axes' texts for as long as it has room.

    It is made once and lives as long as its map, so whatever the user sets on it stays set.

    Attributes
    ----------
    anchor : array of shape (2,)
        The point that it names, in the map's own coordinates.
    n_points : int
        How many points it names, since those that coincide share a label.
    offset, leader_offset : array of shape (2,)
        How far its centre and the end of its leader are from the anchor, in typographic points.
    is_left_off : bool
        Whether we have taken it off the map, or not yet put it there.
    is_in_view : bool
        Whether its anchor was within the map's limits when the labels were last placed.
    is_edited, is_moved : bool
        Whether the user has changed it in any way, and whether they have changed its place.
    needs_new_spot : bool
        Whether its extent has changed since it was placed, or it has run into another.
    """

    def __init__(
        self,
        ax: Axes,
        text: str,
        *,
        anchor: Array,
        n_points: int,
        colour: str,
        fonts: Sequence[str],
    ) -> None:
        super().__init__(
            text=text,
            color=colour,
            fontfamily=list(fonts),
            size=theme.font_size(8),
            ha="center",
            va="center",
            parse_math=False,
            transform=ax.transData,
            clip_on=False,  # the user may move it into the margin
            in_layout=False,
            zorder=4,
        )
        self._map = ax
        self._halo_colour = theme.background(ax)  # against which its own colour was chosen
        self.set_figure(ax.figure)  # without which it cannot be measured

        self.anchor = anchor
        self.n_points = n_points
        self.offset = np.zeros(2)
        self.leader_offset = np.zeros(2)
        self.is_left_off = True
        self.is_in_view = True
        self.is_edited = False
        self.is_moved = False
        self.needs_new_spot = False
        self._last_state = self._state()

    @property
    def is_withdrawn(self) -> bool:
        """Whether the user has removed, hidden or emptied it."""
        is_removed = not self.is_left_off and self.axes is not self._map
        return is_removed or not self.get_visible() or not self.get_text()

    def rgba(self) -> tuple[float, float, float, float]:
        """Return its colour and opacity, which its leader shares."""
        return to_rgba(self.get_color(), self.get_alpha())

    def notice_edits(self) -> bool:
        """Record what the user has changed since the last look, and say if there was anything."""
        state = self._state()
        if state == self._last_state:
            return False
        self.is_edited = True
        self.is_moved |= state.place != self._last_state.place
        self.needs_new_spot |= state.extent != self._last_state.extent
        self._last_state = state
        return True

    def move_to(self, xy: Array) -> None:
        """Set its position, which does not count as an edit."""
        self.set_position((float(xy[0]), float(xy[1])))
        self.needs_new_spot = False
        self._last_state = self._state()

    def put_on_map(self) -> None:
        """Add it to the axes, unless it is there."""
        if self.is_left_off:
            self._map.add_artist(self)
            self.is_left_off = False

    def leave_off(self) -> None:
        """Take it out of the axes, until it finds room again."""
        if not self.is_left_off:
            super().remove()
            self.set_figure(self._map.figure)  # which removal has cleared
            self.is_left_off = True

    def remove(self) -> None:
        """Remove it for good, even if it is left off just now."""
        self.put_on_map()
        super().remove()

    def draw(self, renderer: Any) -> None:
        """Draw the halo, and then the text over it."""
        # The axes list what they will draw before the labels are placed, and so perhaps left off.
        if self.axes is None:
            return
        has_own_backing = self.get_path_effects() or self.get_bbox_patch() is not None
        if not has_own_backing:
            self._draw_halo(renderer)
        super().draw(renderer)

    def _draw_halo(self, renderer: Any) -> None:
        """Draw the letters' outlines in the background's colour, to set them off from any dots."""
        # matplotlib writes a text that has a path effect as shapes, which cannot be searched or
        # edited in an SVG or a PDF. So only a copy gets the effect.
        halo = copy.copy(self)
        halo.set_color(self._halo_colour)
        *_, opacity = self.rgba()  # the halo of a faded label fades with it
        halo.set_path_effects([Stroke(linewidth=_HALO_WIDTH, alpha=_HALO_OPACITY * opacity)])
        halo.set_gid(None)  # an id must be unique in an SVG
        Text.draw(halo, renderer)

    def _state(self) -> _LabelState:
        return _LabelState(
            place=(
                *self.get_position(),
                self.get_horizontalalignment(),
                self.get_verticalalignment(),
                self.get_rotation(),
                self.get_transform() is self._map.transData,
            ),
            extent=(self.get_text(), self.get_fontproperties().copy(), self.is_withdrawn),
            look=(
                self.rgba(),
                self.get_zorder(),
                self.get_bbox_patch() is None,
                len(self.get_path_effects()),
            ),
        )
