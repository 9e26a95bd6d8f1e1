"""A plot as the picture in a report, measured once and drawn once.

A user's map is laid out and drawn twice before they get it, so that they can edit its labels, and
``savefig`` does both again. Nobody edits a report's picture, and it need not fit a given size. So
it is drawn on a canvas with room to spare, and the blank edges are cut off afterwards.
"""

import io
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

import numpy as np
from PIL import Image  # which comes with matplotlib

from ..aliases import Array
from . import theme
from .style import detached

_DOTS_PER_INCH = 130
_COMPRESSION = 3  # of 9. The usual 6 takes twice as long.

# Our judgement.
_BORDER = 13  # pixels left blank around the picture
_SPARE_INCHES = 0.5  # for longer numbers at the ticks, and a line that counts labels left off
_LEAST_SHARE_FOR_AXES = 0.3  # of the figure's width and height, however much stands around them

_is_taking_picture: ContextVar[bool] = ContextVar("taking_picture", default=False)


def is_taking_picture() -> bool:
    """Whether the plot that is being made is for `as_png`."""
    return _is_taking_picture.get()


def as_png(plot: Callable[[], Any]) -> bytes:
    """Make a plot that has one Axes, and return it as a PNG that is cropped to its contents."""
    token = _is_taking_picture.set(True)
    try:
        with detached():
            figure = plot()
    finally:
        _is_taking_picture.reset(token)

    figure.set_dpi(_DOTS_PER_INCH)
    _lay_out_with_room_to_spare(figure)
    figure.canvas.draw()
    pixels = _cropped(np.asarray(figure.canvas.buffer_rgba()))

    image = Image.fromarray(pixels)
    if figure.get_facecolor()[-1] == 1:  # nothing shows through, so the opacities can go
        image = image.convert("RGB")
    png = io.BytesIO()
    image.save(png, format="png", compress_level=_COMPRESSION)
    return png.getvalue()


def _lay_out_with_room_to_spare(figure: Any) -> None:
    """Give the axes what their titles and legend leave of the figure, and then enlarge it."""
    (ax,) = figure.axes
    figure.set_layout_engine("none")
    figure_size = figure.get_size_inches()

    ax.set_position([0, 0, 1, 1])
    with_texts = ax.get_tightbbox(figure.canvas.get_renderer())
    overhang = (with_texts.size - ax.bbox.size) / figure.dpi
    axes_size = np.maximum(figure_size - overhang, _LEAST_SHARE_FOR_AXES * figure_size)

    # Every text is fixed to the axes. So it now reaches beyond them by no more than it did, and
    # what they have shrunk by.
    shrinkage = figure_size - axes_size
    margin = overhang + shrinkage + _SPARE_INCHES * theme.scale()
    canvas_size = axes_size + 2 * margin
    figure.set_size_inches(canvas_size)
    ax.set_position([*(margin / canvas_size), *(axes_size / canvas_size)])


def _cropped(pixels: Array) -> Array:
    """Cut the blank edges off an image of shape (height, width, 4), but for a narrow border."""
    colours = pixels.view(np.uint32)[:, :, 0]  # one number for each pixel
    is_inked = colours != colours[0, 0]
    rows = np.flatnonzero(is_inked.any(axis=1))
    columns = np.flatnonzero(is_inked.any(axis=0))
    top = max(rows[0] - _BORDER, 0)
    left = max(columns[0] - _BORDER, 0)
    return pixels[top : rows[-1] + 1 + _BORDER, left : columns[-1] + 1 + _BORDER]
