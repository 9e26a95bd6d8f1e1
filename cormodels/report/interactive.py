"""A scene as a plotly figure: hover for a point's figures, zoom, switch axes and hide questions."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from ..aliases import Array, LabelChoice
from ..validation import require
from . import palette
from .labels import Labelled, labelled
from .naming import level_text, wrapped
from .scene import Points, Scene

_MOST_DOTS = 5000
_SYMBOLS = dict(
    zip(
        "o^sDvPp*<>h",
        (
            "circle",
            "triangle-up",
            "square",
            "diamond",
            "triangle-down",
            "cross",
            "pentagon",
            "star",
            "triangle-left",
            "triangle-right",
            "hexagon",
        ),
        strict=True,
    )
)
_HEIGHT = 700
Trace = tuple[dict[str, Any], Array]  # its settings, and its points on every axis
Written = dict[tuple[int, int], tuple[str, str]]  # a label and its position, by layer and row
_POSITIONS = {
    "top center": (0, 1),
    "bottom center": (0, -1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
}


def _text(text: str) -> str:
    """Keep a label from being read as plotly's markup, or as mathematics."""
    return escape(text, quote=False).replace("$", "&#36;").replace("\n", "<br>")


def explore(scene: Scene, dims: Sequence[int], shown: Sequence[int], labels: LabelChoice) -> Any:
    """Draw a scene of several `dims`, starting with those at the positions `shown`."""
    go = require("plotly.graph_objects", "interactive", "explore()")
    in_plane = [replace(own, xy=own.xy[:, shown]) for own in scene.points]
    chosen = labelled(replace(scene, points=in_plane), labels)
    spaces = [own.xy for own in scene.points if len(own.xy)]
    if len(shown) == 1:  # each layer gets a row
        spaces = [np.column_stack([xy, np.full(len(xy), -k)]) for k, xy in enumerate(spaces)]
    across, up = shown[0], shown[1] if len(shown) > 1 else len(dims)
    written = _without_collisions(chosen, [xy[:, [across, up]] for xy in spaces])
    traces = [t for k, xy in enumerate(spaces) for t in _layer(chosen, k, xy, written, dims)]
    traces = [*(_lines(scene, chosen) if len(shown) > 1 else ()), *traces]
    axis = {"zerolinecolor": "#bbbbbb", "showgrid": False, "showline": True, "linecolor": "#222222"}
    vertical: dict[str, Any] = {"visible": False}
    if len(shown) > 1:
        vertical = axis | {"title": {"text": _text(scene.axes[up])}, "scaleanchor": "x"}
    layout = {
        "template": "none",
        "title": {"text": _text(scene.title.replace("\n", ". ")), "x": 0.01, "font": {"size": 15}},
        "xaxis": axis | {"title": {"text": _text(scene.axes[across])}},
        "yaxis": vertical,
        "height": _HEIGHT,
        "margin": {"t": 90, "l": 60, "r": 20, "b": 60},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "font": {"color": "#222222"}},
        "legend": {"font": {"size": 11}, "tracegroupgap": 0, "itemsizing": "constant"},
        "updatemenus": _menus(scene, dims, traces, dict(zip("xy", shown, strict=False))),
    }
    data = [own | {"x": _column(xy, across), "y": _column(xy, up)} for own, xy in traces]
    return go.Figure([go.Scatter(own) for own in data], layout)


def _column(xy: Array, k: int) -> list[float | None]:
    return [
        None if np.isnan(value) else float(f"{value:.{5 if abs(value) < 100 else 12}g}")
        for value in xy[:, k]
    ]


def _layer(
    chosen: Labelled, k: int, xy: Array, written: Written, dims: Sequence[int]
) -> list[Trace]:
    """Return a layer's markers, after the shafts of its arrows. Of a crowd, a part is drawn."""
    points, name = chosen.layers[k], chosen.entries[k]
    count, rows = max(len(xy), points.crowd), np.arange(len(xy))
    if count > _MOST_DOTS:
        part = np.random.default_rng(0).choice(
            len(xy), -(-len(xy) * _MOST_DOTS // count), replace=False
        )
        rows = np.union1d(part, np.array([row for j, row in written if j == k], int))
        name += f" ({len(rows):,} of {len(xy):,})"
    colour, is_small = palette.colour(points.colour), count > 200 or points.colour is None
    size = np.sqrt(points.size or (22 if is_small else 70)) * np.sqrt(
        1 if points.areas is None else points.areas[rows]
    )
    symbol = (
        _SYMBOLS[palette.marker(None if points.size else points.colour)]
        + "-open" * points.supplementary
    )
    labels = [written.get((k, row), ("", "top center")) for row in rows.tolist()]
    group = {"legendgroup": _group(points)}
    settings = (
        group
        | _hover(points, rows, xy, dims)
        | {
            "name": _text(wrapped(name, 34)),
            "showlegend": bool(name),
            "mode": "markers+text",
            "marker": {
                "color": colour,
                "symbol": symbol,
                "size": size,
                "opacity": 0.5 if count > 200 else 1,
            },
            "text": [_text(text) for text, _ in labels],
            "textposition": [position for _, position in labels],
            "textfont": {"size": 11, "color": palette.ink(points.colour)},
            "cliponaxis": True,
        }
    )
    shafts = (
        [_path([np.stack([0 * end, end]) for end in xy], colour, 1.5, group)]
        if points.arrows and xy.shape[1] == len(dims)
        else []
    )
    return [*shafts, (settings, xy[rows])]


def _group(points: Points) -> str:
    """Name what a click in the legend hides together: a question's points, arrow and line."""
    if points.name:
        return points.title
    return "" if points.terms is None else str(points.terms[0])


def _hover(points: Points, rows: Array, xy: Array, dims: Sequence[int]) -> dict[str, Any]:
    details, columns = {name: own()[rows] for name, own in points.details.items()}, list[Array]()

    def field(values: Array, spec: str) -> str:
        columns.append(values)
        return f"%{{customdata[{len(columns) - 1}]:{spec}}}"

    lines = ["<b>%{hovertext}</b>"]
    totals = {"count": ",.10~r", "mass": ".3~r"}
    lines += [
        f"{name} {field(details[name], spec)}" for name, spec in totals.items() if name in details
    ]
    for j, dim in enumerate(dims):
        shares = [
            f"{name} {field(details[name][:, j], '.1%')}"
            for name in ("contribution", "cos²")
            if name in details
        ]
        lines.append(f"Dimension {dim}: " + ", ".join([field(xy[rows, j], ".3f"), *shares]))
    names = ["\n".join(textwrap.wrap(level_text(label), 60)) for label in points.labels[rows]]
    values = [_column(np.stack(columns), i) for i in range(len(rows))]
    return {
        "hovertext": list(map(_text, names)),
        "customdata": values,
        "hovertemplate": "<br>".join(lines) + "<extra></extra>",
    }


def _path(paths: Sequence[Array], colour: str, width: float, group: dict[str, str]) -> Trace:
    gap = np.full((1, paths[0].shape[1]), np.nan)
    look = {"mode": "lines", "line": {"color": colour, "width": width}, "opacity": 0.6}
    return group | look | {"showlegend": False, "hoverinfo": "skip"}, np.vstack(
        [v for path in paths for v in (path, gap)]
    )


def _lines(scene: Scene, chosen: Labelled) -> list[Trace]:
    colours = {own.title: own.colour for own in chosen.layers}
    return [
        _path(
            list(own.paths),
            palette.colour(colours[own.of] if own.of else own.colour),
            1,
            {"legendgroup": own.of or ""},
        )
        for own in scene.lines
        if len(own.paths)
    ]


def _without_collisions(chosen: Labelled, planes: Sequence[Array]) -> Written:
    """Keep the labels that do not meet in the first view. The others are a hover away."""
    span = np.ptp(np.vstack([[xy.min(axis=0), xy.max(axis=0)] for xy in planes]), axis=0).max() or 1
    scale, written = 0.7 * _HEIGHT / span, {}
    spots = np.reshape([planes[k][row] * scale for k, row in chosen.chosen[:600]], (-1, 2))
    boxes = np.column_stack([spots, np.full(spots.shape, 3)])  # centres and half sizes
    for text, ((k, row), *_) in chosen.merged():
        lines = text.split("\n")
        half = np.array([3.3 * max(map(len, lines)), 7 * len(lines)])
        for position, side in _POSITIONS.items():
            centre = planes[k][row] * scale + (half + 5) * side
            if not (np.abs(boxes[:, :2] - centre) < boxes[:, 2:] + half).all(axis=1).any():
                written[k, row], boxes = (text, position), np.vstack([boxes, [*centre, *half]])
                break
    return dict(list(written.items())[: chosen.most])


def _menus(
    scene: Scene, dims: Sequence[int], traces: Sequence[Trace], shown: dict[str, int]
) -> list[Any]:
    """Offer each axis every dimension, and a switch for the labels."""
    menus = []
    for name, active in shown.items() if len(dims) > len(shown) else ():
        buttons = [
            {
                "label": f"{name}: dimension {dim}",
                "method": "update",
                "args": [
                    {name: [_column(xy, j) for _, xy in traces]},
                    {
                        f"{name}axis.title.text": _text(scene.axes[j]),
                        "xaxis.autorange": True,
                        "yaxis.autorange": True,
                    },
                ],
            }
            for j, dim in enumerate(dims)
        ]
        menus.append({"buttons": buttons, "active": active})
    modes = [own["mode"] for own, _ in traces]
    states = {"labels": modes, "no labels": [mode.removesuffix("+text") for mode in modes]}
    menus.append(
        {
            "buttons": [
                {"label": name, "method": "restyle", "args": [{"mode": own}]}
                for name, own in states.items()
            ]
        }
    )
    place = {"x": 0, "xanchor": "left", "y": 1.01, "yanchor": "bottom"}
    return [menu | place | {"pad": {"l": 140 * k}} for k, menu in enumerate(menus)]
