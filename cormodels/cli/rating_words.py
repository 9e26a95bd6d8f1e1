"""Give all the columns of ratings one type, although some hold a word among their numbers."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import cast

import numpy as np
import pandas as pd

from ..heuristics.rating_columns import as_numbers, stray_words
from ..io import open_file
from ..io.layout import find_table
from ..io.numbers import as_integers_if_whole
from ..notices import notice_of, warn
from ..phrasing import plural, show
from .arguments import Options

_MOST_CELLS_NAMED = 3  # our judgement


@contextmanager
def own_warning_of_words() -> Iterator[set[str]]:
    """Hold back the reader's warning that words kept a column as text, where it no longer holds.

    The caller adds to the set the columns that it has dealt with, or does not use.
    """
    settled_columns: set[str] = set()
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            yield settled_columns
    finally:
        for warning in caught:
            notice = notice_of(cast(Warning, warning.message))
            if notice.code != "words-among-numbers" or not settled_columns >= set(notice.place):
                warnings.warn_explicit(
                    warning.message, warning.category, warning.filename, warning.lineno
                )


def with_ratings_of_one_type(
    answers: pd.DataFrame, columns: Sequence[str], *, source: str, reading: Options
) -> tuple[pd.DataFrame, list[str]]:
    """Leave out stray words; or if words are answers too, make text of the numbers beside them.

    Also return the columns that are numbers now. `source` and `reading` serve to name a row.
    """
    ratings = answers[list(columns)]
    is_numeric = [ratings[name].dtype.kind in "iuf" for name in columns]
    are_labelled = any(isinstance(dtype, pd.CategoricalDtype) for dtype in ratings.dtypes)
    if all(is_numeric) or are_labelled:
        return answers, []

    answers = answers.copy()
    is_stray = stray_words(ratings)
    if is_stray is None:
        for name in np.compress(is_numeric, columns).tolist():
            texts = ratings[name].astype(float).map("{:.15g}".format)
            answers[name] = texts.where(ratings[name].notna())
        return answers, []

    _warn_of_stray_words(ratings, is_stray, _row_numbers(ratings.index, source, reading))
    for name in columns:
        answers[name] = as_integers_if_whole(as_numbers(ratings[name]).to_numpy())
    return answers, list(columns)


def _row_numbers(positions: pd.Index, source: str, reading: Options) -> np.ndarray:
    """Return the numbers that a spreadsheet gives these rows of the table, under any titles."""
    with warnings.catch_warnings(action="ignore"):  # they were given when it was first read
        opened = open_file(source, **reading)
        if isinstance(opened, pd.DataFrame):
            return positions.to_numpy() + 1
        return find_table(opened.grid, opened.header).row_numbers[positions]


def _warn_of_stray_words(
    ratings: pd.DataFrame, is_stray: pd.DataFrame, row_numbers: np.ndarray
) -> None:
    cells = np.argwhere(is_stray.to_numpy())
    if not len(cells):
        return
    descriptions = []
    for row, column in cells[:_MOST_CELLS_NAMED]:
        word = show(ratings.iloc[row, column])
        descriptions.append(f"{word} in row {row_numbers[row]} of {show(ratings.columns[column])}")
    if len(cells) > _MOST_CELLS_NAMED:
        descriptions.append(f"and {len(cells) - _MOST_CELLS_NAMED:,} more")
    warn(
        "words-among-ratings",
        f"Left out {plural(len(cells), 'word')} among the ratings: {'; '.join(descriptions)}.",
        mend="If a number was meant, correct the file.",
        place=ratings.columns[is_stray.any()],
    )
