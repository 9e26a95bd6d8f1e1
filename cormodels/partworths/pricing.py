"""What the levels of attributes are worth in money."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from ..exceptions import DesignWarning
from ..formula import as_written
from ..notices import warn
from ..phrasing import show, suggest
from .attributes import Attributes
from .estimates import Estimates


def willingness_to_pay(estimates: Estimates, price: Hashable, alpha: float) -> pd.DataFrame:
    """Divide the other coefficients by the fall in utility for each unit of price.

    The interval is Fieller's: the amounts w for which ``b + w * slope`` could be 0.
    """
    k, table = place_of_slope(estimates.attributes, str(price)), estimates.table(alpha)
    others, covariance = np.delete(np.arange(len(table)), k), estimates.known_covariance
    b, slope, t = estimates.values[others], estimates.values[k], table["t"].iloc[k]
    if np.isnan(covariance[k, k]) and not estimates.identified[k]:
        raise ValueError(
            f"{show(price)} is confounded with other terms, so it prices nothing. Drop one of them."
        )
    if slope >= 0:
        warn(
            "UNCODED",
            f"Utility rises with {show(price)}, so these amounts are no willingness to pay. Check "
            "which answer is best, and whether a high price is read as high quality.",
            category=DesignWarning,
        )
    bb, bs, ss = covariance.diagonal()[others], covariance[others, k], covariance[k, k]
    worth, q2 = -b / slope, scipy.special.stdtrit(estimates.df, 1 - alpha / 2) ** 2
    room = slope**2 - q2 * ss
    if room <= 0:
        warn(
            "UNCODED",
            f"The effect of {show(price)} is too weak to tell from 0 (t = {t:.2f}), so willingness "
            "to pay could be any amount, and has no interval.",
            category=DesignWarning,
        )
    room = room if room > 0 and not estimates.withheld else np.nan
    middle = (q2 * bs - b * slope) / room
    half: Array = np.sqrt((middle**2 - (b**2 - q2 * bb) / room).clip(0))
    table = table.iloc[others].copy()
    table["coef"], table["t"] = worth + 0.0, table["t"] * -np.sign(slope)
    table["std err"] = np.sqrt(np.abs(bb + 2 * worth * bs + worth**2 * ss)) / abs(slope)
    table.iloc[:, -2:] = np.column_stack([middle - half, middle + half]) + 0.0
    return table


def ideal_points(attributes: Attributes, coefficients: Array) -> list[str]:
    """Say where each parabola turns, and how to read slopes that are crossed."""
    notes = []
    for t, (block, span) in enumerate(zip(attributes.blocks, attributes.spans, strict=True)):
        levels = block.levels
        if levels.linear and levels.free and attributes.owner(t) is not None:
            notes.append(
                f"The coefficients of {show(levels.free.name)} are those where "
                f"{show(levels.linear.name)} is 0."
            )
        elif levels.linear and not levels.free and len(block) == 2 and coefficients[span][1]:
            (slope, square), x = coefficients[span], levels.numbers(levels.name)
            turn, kind = -slope / (2 * square), "ideal" if square < 0 else "worst"
            beyond = ", which is outside the tested range" * (not x.min() <= turn <= x.max())
            notes.append(f"The {kind} point of {show(levels.name)} is {turn:.4g}{beyond}.")
    return notes


def place_of_slope(attributes: Attributes, name: str) -> int:
    """Return the place of the one slope of a price."""
    name = name.removeprefix("linear(").removesuffix(")") if name not in attributes.names else name
    holding = [t for t, own in enumerate(attributes.levels) if name in own.parts]
    if not holding:
        raise ValueError(
            f"The model has no attribute {show(name)}. {suggest(name, attributes.names)}"
        )
    block = attributes.blocks[holding[0]]
    if len(holding) > 1 or len(block) > 1 or not block.levels.linear:
        raise ValueError(
            f"Willingness to pay needs one slope for {show(name)}. Write it as "
            f"linear({as_written(name)}), neither squared nor crossed."
        )
    return attributes.spans[holding[0]].start
