"""The order of an ordinal question's answers, and the warnings where that is guessed."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import Factor, Levels, as_written
from ...heuristics.order import Order, read_order
from ...labels import words_round_numbers
from ...notices import warn
from ...phrasing import listing, show
from .categories import Categories

_OFF_AN_END = re.compile(
    r"(?i)\W*(\d+\W+)?(not sure|unsure|undecided|no idea|others?|none of (these|the above))\W*"
)
_JOINING = re.compile(
    r"\b(to|or|and|more|less|fewer|plus|older|younger|above|below|over|under)\b|s\b"
)


def level_places(
    factors: Sequence[Factor],
    terms: Sequence[Levels],
    counts: Sequence[Array],
    codes_of: Callable[[pd.Index], Array | None],
) -> dict[int, Array]:
    """Put the levels of each ordinal term on a line, with NaN for one that is off it."""
    places, guessed = {}, dict[str, list[str]]()
    for t, (factor, term, own) in enumerate(zip(factors, terms, counts, strict=False)):
        if not factor.is_ordinal:
            continue
        answers, variable = term.select(term.cells[:, 0] >= 0), term.variables[0]
        texts, n = list(map(str, variable.values)), own[: len(answers)].sum()
        listed = factor.lists_levels or (texts != sorted(texts) and not variable.is_numeric)
        order = read_order(answers, own[: len(answers)] / n, n, listed, codes_of(variable.values))
        line = np.where(order.stray, np.nan, order.positions)
        while (~np.isnan(line)).sum() > 2 and (ends := _strays_at_ends(line, answers.labels)):
            line[ends] = np.nan
        in_line = answers.labels[np.argsort(line)[: (~np.isnan(line)).sum()]].tolist()
        if len(in_line) > 2 and order.grounds == "alphabet":
            inner = as_written(factor.name) if factor.name == str(factor.columns[0]) else "x"
            raise ValueError(
                f"The data give no order for the answers to {show(term.name)}, which are "
                f"{listing(answers.labels, 12)}. List them from low to high, as in "
                f"ordinal({inner}, levels=[...]), or leave the question free by writing {inner} "
                "alone."
            )
        if len(in_line) > 2 and _is_guess(order, in_line):
            guessed.setdefault(" < ".join(map(show, in_line)), []).append(term.name)
        places[t] = np.append(line, [np.nan] * term.has_missing)
    for text, names in guessed.items():
        warn(
            "UNCODED",
            f"From their wording, the answers to {listing(names, 4)} are ordered {text}. To say "
            "so, or otherwise, write ordinal(x, levels=[...]), or ordinal(., levels=[...]) "
            "for all.",
        )
    return places


def _strays_at_ends(line: Array, labels: pd.Index) -> list[int]:
    """Find an answer such as "not sure", which is a scale's middle or else no part of it."""
    ends = int(np.nanargmin(line)), int(np.nanargmax(line))
    return [k for k in ends if _OFF_AN_END.fullmatch(str(labels[k]))]


def _is_guess(order: Order, labels: Sequence[object]) -> bool:
    """Whether words gave the order, or numbers that are no codes and may be in different units."""
    if order.grounds != "labels":
        return order.grounds == "wording"
    units = {_JOINING.sub("", words_round_numbers(label)).strip() for label in labels} - {""}
    return len(units) > 1 and not (np.diff(np.sort(order.positions[~order.stray])) == 1).all()


def warn_of_strays(categories: Categories) -> None:
    """Warn of the answers of ordinal questions that take part, but are not held in order."""
    is_loose = (
        categories.in_ordinal & categories.active & ~categories.is_ordered & ~categories.is_missing
    )
    if strays := list(dict.fromkeys(level for _, level in categories.index[is_loose])):
        named = list(
            dict.fromkeys(level for _, level in categories.index[is_loose | categories.excluded])
        )
        warn(
            "UNCODED",
            f"In ordinal questions, {listing(strays)} seems to be off the scale, so its score is "
            f"not held in order. To give it no part, pass exclude={named!r}.",
        )
