"""The way in to every matplotlib plot: ``drawing.scree(...)``, ``drawing.draw_map(...)``.

matplotlib is slow to import, so a plot's module is loaded only when the plot is first asked for.
Call them through this module: ``from .drawing import scree`` would load matplotlib at once.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

_MODULE_OF_PLOT = {
    "bars": ".charts",
    "scree": ".charts",
    "tree": ".charts",
    "dots": ".dot_plots",
    "draw_map": ".maps",
}

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .charts import bars, scree, tree  # noqa: F401
    from .dot_plots import dots  # noqa: F401
    from .maps import draw_map  # noqa: F401
else:
    # These two appear only in annotations, where a stand-in will do.
    Axes = Any
    Figure = Any

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF_PLOT:
            raise AttributeError(name)
        module = import_module(_MODULE_OF_PLOT[name], __package__)
        return getattr(module, name)
