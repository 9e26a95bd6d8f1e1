"""Where labels go: near their points, and clear of each other, of markers and of leaders."""

import numpy as np

from ..aliases import Array

_CELL = 1.5  # of the grid on which room is tracked; all lengths are in points
_REACHES = (4.5, 9, 15, 23, 33, 46, 62, 82)
_ANGLES = np.arange(16) * np.pi / 8
NEEDS_LEADER = 8


class _OccupancyGrid:
    """Which parts of the axes are taken."""

    def __init__(self, size: Array) -> None:
        self.cells = np.zeros((size // _CELL + 2).astype(int), np.int32)

    def _at(self, xy: Array) -> tuple[Array, Array]:
        return tuple(
            np.moveaxis((xy // _CELL).astype(int).clip(0, np.array(self.cells.shape) - 2), -1, 0)
        )

    def add_box(self, low: Array, high: Array) -> None:
        (x0, y0), (x1, y1) = self._at(low), self._at(high)
        self.cells[x0 : x1 + 1, y0 : y1 + 1] = 1

    def add_points(self, xy: Array) -> None:
        self.cells[self._at(xy)] = 1

    def under(self, xy: Array) -> Array:
        return self.cells[self._at(xy)]

    def in_boxes(self, low: Array, high: Array) -> Array:
        (x0, y0), (x1, y1) = self._at(low), self._at(high)
        left, bottom = x0.min(), y0.min()
        sums = np.pad(
            self.cells[left : x1.max() + 1, bottom : y1.max() + 1].cumsum(0).cumsum(1), (1, 0)
        )
        x0, x1, y0, y1 = x0 - left, x1 + 1 - left, y0 - bottom, y1 + 1 - bottom
        return sums[x1, y1] - sums[x0, y1] - sums[x1, y0] + sums[x0, y0]


def place(
    anchors: Array, extents: Array, markers: Array, crowd: Array, size: Array, most: int | None
) -> tuple[Array, Array]:
    """Place each label in turn, in axes of this `size`, at the best spot that is still free.

    `markers` are rows of (x, y, radius) that must stay clear, and a `crowd` should if it can. With
    a `most` to place, the later half get no long leaders.
    Returns each label's centre and the end of its leader, which are NaN if it found no room.
    """
    taken, written, leaders, dots = (_OccupancyGrid(size) for _ in range(4))
    for x, y, radius in markers:
        taken.add_box(np.array([x, y]) - radius, np.array([x, y]) + radius)
    dots.add_points(crowd)
    reach, angle = (own.ravel() for own in np.meshgrid(_REACHES, _ANGLES))
    direction, steps = (
        np.column_stack([np.cos(angle), np.sin(angle)]),
        np.linspace(0, 1, 60)[:, None, None],
    )
    centres, ends = np.full((2, len(anchors), 2), np.nan)
    placed, middle = 0, np.median(anchors, axis=0) if len(anchors) else size
    for i, (anchor, extent) in enumerate(zip(anchors, extents, strict=True)):
        end, half = anchor + reach[:, None] * direction, extent / 2
        centre = end + half * (1.5 * direction).clip(-1, 1)
        low, high = centre - half, centre + half
        paths, has_leader = anchor + steps * (end - anchor), reach > NEEDS_LEADER
        is_free = (
            (low >= 0).all(axis=1) & (high <= size).all(axis=1) & (taken.in_boxes(low, high) == 0)
        )
        is_free &= ~(has_leader & written.under(paths).any(axis=0))
        is_free &= reach < (20 if most and 2 * placed > most else np.inf)
        if not is_free.any() or (anchor < 0).any() or (anchor > size).any():
            continue
        outward = (anchor - middle) / (np.linalg.norm(anchor - middle) or 1)
        cost = reach - 2 * direction @ outward + 3 * dots.in_boxes(low, high).clip(None, 6)
        cost += 25 * has_leader * leaders.under(paths[12:]).any(axis=0)
        best = np.argmin(np.where(is_free, cost, np.inf))
        centres[i], ends[i] = centre[best], end[best]
        for grid in (taken, written):
            grid.add_box(low[best], high[best])
        for grid in (taken, leaders) if has_leader[best] else ():
            grid.add_points(paths[:, best])
        if (placed := placed + 1) == most:
            break
    return centres, ends
