"""The results of every bootstrap."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import LabelChoice
from ..inference.bootstrap import Resampled
from ..inference.tests import interval_names
from ..phrasing import listing
from ..report import Axes, Document, Drawing, Figure, Outlines, Scene, Table, drawing, steering
from ..validation import check_option
from .base import Results
from .dimensions import Dims, plotted
from .mapped import flipped
from .points import by_term, frame_points
from .replicates import Replicates, warn_of_gaps


class Bootstrap(Results):
    """The sampling variation of a fit, found by resampling.

    Each result that was resampled is an attribute holding its `Replicates`:

    ========= ==============================================================
    CA        ``singular_values``, ``rows``, ``columns``
    MCA       ``eigenvalues``, ``categories``
    conjoint  ``canonical_correlations``, ``params``, ``importance``,
              ``response_scores``, ``part_worths``
    simulator ``shares``
    ========= ==============================================================

    Attributes
    ----------
    n_reps : int
        The number of replicates.
    nobs, model
        Those of the fit.
    """

    def __init__(self, model: object, nobs: float, resampled: Resampled) -> None:
        self.model, self.nobs, self._resampled = model, nobs, resampled
        self._results = {name: Replicates(draws) for name, draws in resampled.draws.items()}
        self.n_reps = len(next(iter(resampled.draws.values())).values)
        self._notes = [*resampled.notes, *warn_of_gaps(resampled.draws.values())]

    def __getattr__(self, name: str) -> Replicates:
        results = vars(self).get("_results", {})
        if name not in results:
            raise AttributeError(f"This bootstrap has no {name!r}. It has {listing(results)}.")
        return results[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._results]

    def plot(
        self,
        *,
        regions: str = "ellipse",
        alpha: float = 0.05,
        show: str | None = None,
        dims: Dims = None,
        questions: Hashable | Iterable[Hashable] | None = None,
        flip: Dims = None,
        labels: LabelChoice = None,
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the map with a region round each point; in one dimension, intervals.

        Parameters
        ----------
        regions : {"ellipse", "hull"}
            Confidence ellipses, or the convex hulls of the replicates.
        alpha : float
            0.05 gives 95% ellipses.
        show : str, optional
            One result to draw alone, such as ``"rows"``.
        dims, questions, flip, labels, ax
            As in `MCAResults.plot`.
        """
        check_option("regions", regions, ("ellipse", "hull"))
        if show is not None:
            check_option("show", show, self._results)
        mapped, axes = self._resampled.mapped, self._resampled.axes
        names = [show] if show else list(mapped or self._results)
        first, level = self._results[names[0]], f"{1 - alpha:.0%}"
        caveat = f"\n{self._resampled.caveat}".rstrip()
        chosen = plotted(dims, len(axes)) if first.estimate.ndim == 2 else []
        if len(chosen) < 2:
            values, limits = first.estimate, first.conf_int(alpha)
            axis = axes[chosen[0] - 1] if chosen else _title(names[0])
            values, limits = (values[chosen[0]], limits[chosen[0]]) if chosen else (values, limits)
            if questions is not None or flip is not None:
                raise ValueError("questions= and flip= are for a map. Choose two dimensions.")
            title = f"{_title(names[0])}, with {level} bootstrap intervals{caveat}"
            return drawing.dots(values.to_frame(), title, axis, ax, limits.to_numpy())

        what = f"{level} confidence ellipses" if regions == "ellipse" else "Convex hulls"
        scene = Scene(
            f"{what} from {self.n_reps:,} replicates{caveat}", [axes[k - 1] for k in chosen]
        )
        for name in names:
            result = self._results[name]
            every = frame_points(_title(name), result.estimate[chosen], None, side=name)
            if regions == "ellipse":
                shapes = list(result.ellipses(alpha, dims=chosen).to_numpy()[:, :5])
            else:
                shapes = [hull.to_numpy() for hull in result.hulls(dims=chosen).values()]
            if name == "supplementary":
                every = replace(every, supplementary=True, role=name * (every.terms is not None))
            for points in by_term(replace(every, details={"row": partial(np.arange, len(shapes))})):
                colour = (
                    len(scene.points) if points.terms is not None else [*mapped, name].index(name)
                )
                own = [shapes[i] for i in points.details["row"]()]
                own = [shape for shape in own if len(shape) and not np.isnan(shape).any()]
                scene.points.append(replace(points, colour=colour))
                kind: Any = {"ellipses" if regions == "ellipse" else "polygons": own}
                scene.outlines.append(Outlines(colour, of=points.title, **kind))
        scene = flipped(steering.with_questions(scene, questions), flip, chosen, len(axes))
        return drawing.draw_map(scene, ax, labels)

    def _document(self, alpha: float = 0.05) -> Document:
        units = self._resampled.units
        header = [("Resampled", units), ("Replicates", f"{self.n_reps:,}")]
        tables = {
            name: _table(_title(name), result, alpha) for name, result in self._results.items()
        }
        extra = [tables.pop(name) for name in self._resampled.unprinted]
        ends = f"{alpha / 2:.3g} and {1 - alpha / 2:.3g}"
        key = [f"Intervals are the {ends} quantiles of the replicates, unless corrected."]

        guide = [
            f"The {units} were drawn again with replacement, and the analysis repeated on each "
            "draw. The spread of the draws estimates how far another sample would differ."
        ]
        return Document(
            "Bootstrap Results", header, list(tables.values()), self._notes, extra, guide, key
        )

    def _drawings(self) -> list[Drawing]:
        return [Drawing("How far each estimate varies between replicates.", self.plot)]


def _title(name: str) -> str:
    special = {"params": "Utilities", "part_worths": "Part-worths"}
    return special.get(name, name.replace("_", " ").capitalize())


def _table(title: str, result: Replicates, alpha: float) -> Table:
    estimate, se, limits = result.estimate, result.se, result.conf_int(alpha)
    if estimate.ndim == 1:
        columns = {"estimate": estimate, "std err": se}
        columns |= dict(zip(interval_names(alpha), (limits["lower"], limits["upper"]), strict=True))
    else:
        columns = {}
        for k in estimate.columns:
            columns |= {f"Dim {k}": estimate[k], f"se {k}": se[k]}
            columns |= {f"lower {k}": limits[k, "lower"], f"upper {k}": limits[k, "upper"]}
    frame = pd.DataFrame({name: v.to_numpy() for name, v in columns.items()}, limits.index)
    return Table(title, frame, ".3f" if estimate.ndim == 2 else ".4f")
