"""Installed fonts for the letters that matplotlib's own font lacks, such as Chinese ones."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import matplotlib
from matplotlib import font_manager

from ..notices import warn
from ..phrasing import Wording, show

_REGULAR_WEIGHT = 400
_MOST_LETTERS_IN_WARNING = 8


def families_for(texts: Sequence[str]) -> list[str]:
    """Return the user's font families, and after them installed ones for any letters they lack.

    matplotlib takes each letter from the first family in such a list that has it.
    """
    families = list(matplotlib.rcParams["font.family"])
    missing = {ord(letter) for letter in "".join(texts) if letter.isprintable()}
    for family in families:
        path = font_manager.findfont(font_manager.FontProperties(family=[family]))
        missing -= _code_points(path)
    if not missing:
        return families  # the usual case, which is spared the slow search of all fonts

    for font in _installed_fonts():
        if font.name not in families and missing & _code_points(font.fname):
            families.append(font.name)
            missing -= _code_points(font.fname)
        if not missing:
            return families

    _warn_of_missing_letters(missing, texts)
    return families


@cache
def _code_points(path: str) -> frozenset[int]:
    """Return the characters that a font file has. One that cannot be read has none."""
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


@cache
def _installed_fonts() -> list[font_manager.FontEntry]:
    """List the upright fonts on this computer, the most suitable first."""
    # matplotlib keeps its list on disk, and so misses any font that was installed since.
    manager = font_manager.fontManager
    listed_paths = {font.fname for font in manager.ttflist}
    for path in set(font_manager.findSystemFonts()) - listed_paths:
        with suppress(OSError, RuntimeError):
            manager.addfont(path)

    upright = [font for font in manager.ttflist if font.style == "normal"]
    # The font "Last Resort" claims every letter, and draws a box for each.
    usable = [font for font in upright if "Resort" not in font.name]
    return sorted(usable, key=_unsuitability)


def _unsuitability(font: font_manager.FontEntry) -> tuple[bool, bool, bool, str]:
    """Rank first the fonts most like matplotlib's own: sans-serif, proportional and regular."""
    has_serifs = "Sans" not in font.name
    is_monospaced = "Mono" in font.name
    is_bold_or_light = font.weight != _REGULAR_WEIGHT
    return has_serifs, is_monospaced, is_bold_or_light, font.name


def _warn_of_missing_letters(missing: set[int], texts: Sequence[str]) -> None:
    examples = "".join(map(chr, sorted(missing)[:_MOST_LETTERS_IN_WARNING]))
    affected_texts = [text for text in texts if missing.intersection(map(ord, text))]
    warn(
        "missing-font",
        f"No installed font has {show(examples)}, so the plot shows boxes.",
        mend=(
            "Install one that does, such as Noto Sans for that script (on Debian, the packages "
            "fonts-noto-core and fonts-noto-cjk), and "
            + Wording("start Python again.", "run the command again.")
        ),
        place=dict.fromkeys(affected_texts),
    )
