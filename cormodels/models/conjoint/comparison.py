"""The cross-check of a conjoint model, which also sets the back ends side by side."""

from dataclasses import replace

import numpy as np

from ...aliases import LabelChoice
from ...report import Axes, Document, Drawing, Figure, Lines, Scene, Table, drawing
from ...results.cross_check import CrossCheck
from ...results.dimensions import Dims, plotted
from ...results.mapped import flipped
from ...results.points import frame_points
from .cross_check import Compared

_NAMES = {"ca": "CA", "ccm": "CCM", "cancorr": "canonical correlation"}
_SCALES = (
    "On the common scale the answers' scores have variance 1, and a level's is the mean score that "
    "it draws. Canonical correlation alone adjusts a level's for the other terms."
)


class Comparison(CrossCheck):
    """A conjoint model's `CrossCheck`, with ``scores`` and ``plot``."""

    def __init__(self, found: Compared) -> None:
        title = "Cross-check: CCM, Canonical Correlation and CA"
        super().__init__(title, found.differences, [*found.notes, _SCALES], found.causes)
        self.scores = found.scores

    def plot(
        self,
        *,
        dims: Dims = None,
        flip: Dims = None,
        labels: LabelChoice = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the three back ends' scores over each other, on the common scale.

        Parameters
        ----------
        dims, flip, labels, ax
            As in `MCAResults.plot`.
        """
        common = {method: self.scores["common"][method] for method in _NAMES}
        chosen = plotted(dims, n_axes := min(own.shape[1] for own in common.values()))
        title = "The three back ends on the common scale"
        scene = Scene(title, [f"Dimension {k}" for k in chosen])
        for colour, (method, size) in enumerate(zip(_NAMES, (190, 70, 16), strict=True)):
            points = frame_points(_NAMES[method], common[method][chosen], colour)
            priority = points.priority if method == "ca" else None
            is_ring = method != "cancorr"
            scene.points.append(
                replace(points, priority=priority, supplementary=is_ring, size=size)
            )
        pairs = zip(scene.points[0].xy, scene.points[2].xy, strict=True)
        scene.lines.append(Lines([np.vstack(pair) for pair in pairs], 2))
        return drawing.draw_map(flipped(scene, flip, chosen, n_axes), ax, labels)

    def _document(self, alpha: float = 0.05) -> Document:
        document, tables = super()._document(alpha), []
        for k in self.scores.columns.unique("dimension"):
            own = self.scores.xs(k, axis=1, level="dimension")
            names = [f"{method} {scale}" for scale, method in own.columns]
            tables.append(Table(f"Scores on dimension {k}", own.set_axis(names, axis=1)))
        return replace(document, tables=[*document.tables, tables[0]], extra=tables[1:])

    def _drawings(self) -> list[Drawing]:
        caption = "Where the back ends agree, each dot lies in its rings; a line shows where not."
        return [Drawing(caption, self.plot)]
