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
N_COLOURS = len(_COLOURS)
_GREY = "#808080"

# A measure is shown in viridis, from this far along it back to its dark start. The rest is yellow.
LIGHTEST_SHADE = 0.88

# In matplotlib's codes. With 7 colours and 11 markers, a pair of them recurs only after 77 numbers.
_MARKERS = "o^sDvPp*<>h"

# The Web Content Accessibility Guidelines (WCAG) ask for a contrast of 4.5 between text and its
# background. We aim a little higher, so that rounding a colour cannot take it below that.
_LEAST_CONTRAST = 4.8
_DARKENING_STEP = 0.97
_MOST_STEPS = 200  # which reach black or white; on a middle grey nothing has enough contrast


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
    return legible(colour(number), background="#ffffff")


def legible(ink: str, *, background: str) -> str:
    """Darken a colour, or on a dark background lighten it, until text in it can be read."""
    rgb = _rgb(ink)
    extreme = 1.0 if is_dark(background) else 0.0
    for _ in range(_MOST_STEPS):
        if _contrast(rgb, _rgb(background)) >= _LEAST_CONTRAST:
            break
        rgb = extreme + _DARKENING_STEP * (rgb - extreme)
    channels = (255 * rgb).round().astype(np.uint8)
    return "#" + bytes(channels).hex()


def is_dark(background: str) -> bool:
    """Whether white is easier to read on a colour than black is."""
    rgb = _rgb(background)
    return _contrast(rgb, np.ones(3)) > _contrast(rgb, np.zeros(3))


def _rgb(hex_colour: str) -> Array:
    channels = bytes.fromhex(hex_colour.removeprefix("#"))
    return np.array(list(channels)) / 255


def _contrast(rgb: Array, other_rgb: Array) -> float:
    """Return WCAG's contrast ratio, (L1 + 0.05) / (L2 + 0.05), for luminances L1 > L2."""
    darker, lighter = sorted([_luminance(rgb), _luminance(other_rgb)])
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(rgb: Array) -> float:
    # WCAG has another formula for channels near zero, which add next to nothing either way.
    linear_rgb = ((rgb + 0.055) / 1.055) ** 2.4
    return float(linear_rgb @ [0.2126, 0.7152, 0.0722])
