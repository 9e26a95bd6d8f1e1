"""The plots, by name. matplotlib is imported only when the first one is asked for."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .charts import Axes, Figure, bars, dots, scree, tree  # noqa: F401
    from .maps import draw_map  # noqa: F401
else:
    Axes = Figure = Any

    def __getattr__(name: str) -> Any:
        if name not in ("bars", "dots", "scree", "tree", "draw_map"):
            raise AttributeError(name)
        return getattr(
            import_module(".maps" if name == "draw_map" else ".charts", __package__), name
        )
