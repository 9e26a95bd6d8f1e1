"""The colours and markers of every plot. Both are chosen by one number, and None means grey."""

import numpy as np

from ..aliases import Array

# Okabe and Ito's palette for colour-blind readers, without its yellow, which is lost on white.
_COLOURS = (
    "#0072B2",  # blue
    "#D55E00",  # vermilion
    "#009E73",  # bluish green
    "#CC79A7",  # reddish purple
    "#E69F00",  # orange
    "#56B4E9",  # sky blue
    "#000000",
)
BLACK = _COLOURS.index("#000000")
_GREY = "#808080"

# In matplotlib's codes. With 7 colours and 11 markers, a pair of them recurs only after 77 numbers.
_MARKERS = "o^sDvPp*<>h"

# The Web Content Accessibility Guidelines (WCAG) ask for a contrast of 4.5 between text and its
# background. We aim a little higher, so that rounding a colour cannot take it below that.
_LEAST_CONTRAST = 4.8
_DARKENING_STEP = 0.97


def colour(number: int | None) -> str:
    """Return a colour of the palette."""
    if number is None:
        return _GREY
    return _COLOURS[number % len(_COLOURS)]


def marker(number: int | None) -> str:
    """Return the marker that goes with a colour, so that colour is never the only cue."""
    if number is None:
        return "o"
    return _MARKERS[number % len(_MARKERS)]


def text_colour(number: int | None) -> str:
    """Return a colour of the palette, darkened until text in it can be read on white."""
    channels = bytes.fromhex(colour(number).removeprefix("#"))
    rgb = np.array(list(channels)) / 255
    while _contrast_with_white(rgb) < _LEAST_CONTRAST:
        rgb *= _DARKENING_STEP
    darker_channels = (255 * rgb).round().astype(np.uint8)
    return "#" + bytes(darker_channels).hex()


def _contrast_with_white(rgb: Array) -> float:
    """Return WCAG's contrast ratio, (1 + 0.05) / (L + 0.05), for a colour of luminance L."""
    # WCAG has another formula for channels near zero, which add next to nothing to L either way.
    linear_rgb = ((rgb + 0.055) / 1.055) ** 2.4
    luminance = linear_rgb @ [0.2126, 0.7152, 0.0722]
    return float(1.05 / (luminance + 0.05))
