"""The colours and markers of every plot."""

import numpy as np

# Okabe and Ito's palette for colour-blind readers, without its yellow, which is lost on white.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "o^sDvPp*<>h"
GREY = "#808080"


def colour(number: int | None) -> str:
    """Return a colour of the palette."""
    return GREY if number is None else _COLOURS[number % len(_COLOURS)]


def ink(number: int | None) -> str:
    """Return the colour for text: darkened until its contrast with white passes WCAG's 4.5."""
    rgb = np.array(list(bytes.fromhex(colour(number)[1:]))) / 255
    while ((rgb + 0.055) / 1.055) ** 2.4 @ [0.2126, 0.7152, 0.0722] > 1.05 / 4.8 - 0.05:
        rgb *= 0.97
    return "#" + bytes((255 * rgb).round().astype(np.uint8)).hex()


def marker(number: int | None) -> str:
    """Return the marker that goes with a colour, so that colour is never the only cue."""
    return "o" if number is None else _MARKERS[number % len(_MARKERS)]
