"""Installed fonts for the scripts that matplotlib's own font lacks."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache

import matplotlib
from matplotlib import font_manager

from ..notices import warn
from ..phrasing import show


@cache
def _characters(path: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):
        return frozenset(font_manager.get_font(path).get_charmap())
    return frozenset()


@cache
def _installed() -> list[font_manager.FontEntry]:
    """List the upright fonts, sans-serif ones first, with any newer than matplotlib's list."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError):
            manager.addfont(path)
    usable = [f for f in manager.ttflist if f.style == "normal" and "Resort" not in f.name]
    return sorted(
        usable, key=lambda f: ("Sans" not in f.name, "Mono" in f.name, f.weight != 400, f.name)
    )


def families_for(texts: Iterable[str]) -> list[str]:
    """Return the user's font families, and after them installed ones for any letters they lack."""
    families = list(matplotlib.rcParams["font.family"])
    missing = {ord(letter) for text in texts for letter in text if letter.isprintable()}
    for family in families:
        missing -= _characters(font_manager.findfont(font_manager.FontProperties(family=[family])))
    for font in _installed() if missing else ():
        if font.name not in families and missing & _characters(font.fname):
            families, missing = [*families, font.name], missing - _characters(font.fname)
        if not missing:
            return families
    if missing:
        warn(
            "UNCODED",
            f"No installed font has {show(''.join(map(chr, sorted(missing)[:8])))}, so the plot "
            "shows boxes. Install one that does, such as Noto Sans for that script (on Debian, the "
            "packages fonts-noto-core and fonts-noto-cjk), and start Python again.",
        )
    return families
