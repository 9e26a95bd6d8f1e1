"""The order of an ordinal question's answers, and the warnings where that is guessed."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import Factor, Levels, as_written
from ...heuristics.order import Order, bands_out_of_order, rests_on_words, without_noncommittal_ends
from ...notices import warn
from ...phrasing import listing, show
from ...tables.order import order_of
from .advice import exclude_option
from .categories import Categories


def level_lines(
    factors: Sequence[Factor],
    terms: Sequence[Levels],
    *,
    counts: Sequence[Array],
    codes_of: Callable[[pd.Index], Array | None],
) -> dict[int, Array]:
    """Put the levels of each ordinal term on a line, with NaN for one that is off it.

    The result is keyed by the terms' positions. `factors` has one for each active term, and those
    come first in `terms` and `counts`. `codes_of` returns the numbers behind a variable's labels.
    """
    places = {}
    guesses: dict[str, list[str]] = {}  # the terms that share each guessed order
    for t, factor in enumerate(factors):
        if not factor.is_ordinal:
            continue
        term = terms[t]
        answers = term.select(term.cells[:, 0] >= 0)  # without the missing level, which is last
        order = order_of(
            answers,
            counts[t][: len(answers)],
            listed=factor.lists_levels or _is_in_chosen_order(answers),
            codes=codes_of(answers.variables[0].values),
        )
        positions = without_noncommittal_ends(order.real_positions, answers.labels)
        places[t] = np.append(positions, np.nan) if term.has_missing else positions

        low_to_high = _low_to_high(answers.labels, positions)
        if len(low_to_high) > 2:  # two answers are in order either way round
            _check_has_order(order, answers, factor)
            if rests_on_words(order, low_to_high):
                guesses.setdefault(" < ".join(map(show, low_to_high)), []).append(term.name)

    for chain, names in guesses.items():
        _warn_of_guess(chain, names)
    return places


def _is_in_chosen_order(answers: Levels) -> bool:
    """Whether text is stored out of alphabetical order, which somebody must then have chosen.

    Bands are an exception: a file may store them as they first occur, and their bounds are surer.
    """
    variable = answers.variables[0]
    texts = list(map(str, variable.values))
    if bands_out_of_order(texts):
        return False
    return not variable.is_numeric and texts != sorted(texts)


def _low_to_high(labels: pd.Index, positions: Array) -> list[Any]:
    n_placed = np.count_nonzero(~np.isnan(positions))
    return labels[np.argsort(positions)[:n_placed]].tolist()  # NaN is sorted last


def _check_has_order(order: Order, answers: Levels, factor: Factor) -> None:
    if order.grounds != "alphabet":
        return
    written = as_written(factor.name) if factor.is_column else "x"
    raise ValueError(
        f"The data give no order for the answers to {show(answers.name)}, which are "
        f"{listing(answers.labels, 12)}. List them from low to high, as in ordinal({written}, "
        f"levels=[...]), or treat the answers as unordered by writing {written} alone."
    )


def _warn_of_guess(chain: str, names: list[str]) -> None:
    warn(
        "order-from-wording",
        f"From their wording, the answers to {listing(names, 4)} are ordered {chain}.",
        mend="Check this order. To correct it, or to confirm it and end this warning, list the "
        "answers from low to high: ordinal(x, levels=[...]) for a question x, or ordinal(., "
        "levels=[...]) for all.",
        place=names,
    )


def warn_of_strays(categories: Categories) -> None:
    """Warn of the answers of ordinal questions that take part, but are not held in order."""
    is_answer = categories.in_ordinal & categories.active & ~categories.is_missing
    is_stray = is_answer & ~categories.is_ordered
    if not is_stray.any():
        return
    strays = _distinct_levels(categories.index[is_stray])
    warn(
        "off-the-scale",
        f"In ordinal questions, {listing(strays)} seems to be off the scale, so its score is not "
        "held in order.",
        mend="To keep it from shaping the axes, pass " + exclude_option(categories, is_stray) + ".",
        place=categories.index[is_stray],
    )


def _distinct_levels(index: pd.MultiIndex) -> list[Any]:
    return list(dict.fromkeys(level for _, level in index))
