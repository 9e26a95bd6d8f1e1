"""Columns that are counted as asked, but that seem to have another role."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array, PerRow
from ..formula import Levels, Variable
from ..inference.sampling import SamplingDesign
from ..labels import spells_gap
from ..notices import warn
from ..phrasing import listing, show
from .arguments import is_name
from .choices import find_separator, how_to_split
from .limits import FEWEST_ID_LEVELS, how_to_mend, in_formula

MOST_SEARCHED_ROWS = 100_000  # searching more for repeats is slow


def warn_of_measurements(terms: Sequence[Levels]) -> None:
    """Warn of a variable with many numbers, such as an age or a weight, taken as categories."""
    for term in terms:
        variable, is_age = term.variables[0], re.search(r"(?i)(?<![a-z])age(?![a-z])", term.name)
        if len(term.variables) > 1 or len(term) < (12 if is_age else FEWEST_ID_LEVELS):
            continue
        if _is_quantity(variable) and not (variable.declared or variable.degree):
            kind = "fractional values" if variable.values.dtype.kind == "f" else "values"
            warn(
                "UNCODED",
                f"Each of the {len(term) - term.has_missing:,} {kind} of {show(term.name)} is "
                f"taken as a category. {how_to_mend(term)} "
                f"If they are codes, write C({in_formula(term)}).",
            )


def _is_quantity(variable: Variable) -> bool:
    if variable.values.dtype.kind in "iufmM":
        return True
    return all(re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", str(value)) for value in variable.values)


def warn_of_choices(variables: Sequence[Variable]) -> None:
    """Warn of multiple-choice cells, in which each combination of ticks counts as one answer."""
    texts = {v.name: v.values for v in variables if not v.is_numeric and len(v.values) > 2}
    if found := [name for name, values in texts.items() if find_separator(values)]:
        example = max(map(str, texts[found[0]][:50]), key=len)
        warn(
            "UNCODED",
            f"{listing(found, 5)} seems to hold multiple choices, such as {show(example[:60])}, "
            f"and each combination is taken as a category. {how_to_split(found)}",
        )


def warn_of_spelt_gaps(variables: Sequence[Variable]) -> None:
    """Warn that ``missing=`` does not reach text such as "NA"."""
    spelt = {v.name: found for v in variables if (found := [*filter(spells_gap, v.values)])}
    if spelt:
        texts = sorted({text for found in spelt.values() for text in found})
        warn(
            "UNCODED",
            f"The option for missing values does not apply to the text {listing(texts)} in "
            f"{listing(spelt, 5)}, which counts as an answer. To make it missing, read the file "
            f"with na_values={texts!r}.",
        )


def check_ids(ids: Variable) -> None:
    """Refuse respondents' ids that their dtype has split or merged."""
    mend = f"Read it as text, as with dtype={{{ids.name!r}: str}}."
    if ids.values.dtype == object and ids.values.map(str).has_duplicates:
        raise ValueError(f"{show(ids.name)} holds the same ids as numbers and as text. {mend}")
    floats = (
        [v for v in ids.values if isinstance(v, float)] if ids.values.dtype.kind in "fO" else []
    )
    if any(abs(value) >= 2**53 for value in floats):
        raise ValueError(f"{show(ids.name)} holds floats too long to tell ids apart. {mend}")


class Evidence(NamedTuple):
    """What tells an aggregated table from respondents' rows. Chunks give only the first."""

    n_cells: float  # how many combinations the variables have
    patterns: pd.DataFrame | None  # each row's combination
    frame: pd.DataFrame | None  # with the columns that the model does not use
    weights: Array | None


def warn_of_weights(sampling: SamplingDesign, weights: PerRow, evidence: Evidence) -> None:
    """Warn where the weights, by their values, are taken as a kind that the rows do not suit."""
    name = str(weights if is_name(weights) else getattr(weights, "name", ""))
    says_count = re.search(r"(?i)(?<![a-z])(n|counts?|freq|frequency)(?![a-z])", name)
    if sampling.has_whole_weights and (says_count or sampling.total_weight == sampling.n_rows):
        return
    is_table = _is_aggregated(
        sampling.n_rows, name, evidence, 0.3 if sampling.has_whole_weights else 0.6
    )
    if sampling.has_whole_weights and not is_table:
        warn(
            "UNCODED",
            f"The weights are whole numbers, so they are taken as counts of n = {sampling.nobs:,} "
            f"observations. But the {sampling.n_rows:,} rows look like respondents. For survey "
            'weights, pass weight_type="sampling"; for counts, weight_type="frequency".',
        )
    elif not sampling.has_whole_weights and (says_count or is_table):
        warn(
            "UNCODED",
            "The weights are not all whole numbers, so they are taken as survey weights, and tests "
            f"use n = {sampling.n_rows:,}. But the rows look like the cells of a table. For "
            'counts, pass weight_type="frequency"; for survey weights, weight_type="sampling".',
        )


def _is_aggregated(n_rows: int, name: str, evidence: Evidence, filled: float) -> bool:
    """Whether no combination of values is repeated, and a good share of them all occur."""
    n_cells, patterns, frame, weights = evidence
    mostly_single = weights is not None and filled < 0.5 and np.mean(weights == 1) > 0.6
    could_be = n_rows <= n_cells and bool(n_rows / n_cells >= filled or mostly_single)
    if n_rows >= MOST_SEARCHED_ROWS:
        return could_be and (patterns is None or not patterns.duplicated().any())
    if n_rows <= n_cells and (patterns is None or not patterns.duplicated().any()):
        return could_be
    if frame is None:
        return False
    with suppress(TypeError):  # the table may have more variables than the model
        others = frame.loc[:, frame.columns.map(str) != name]
        sizes = others.nunique(dropna=False).tolist()
        is_full = max(sizes) < n_rows and len(others) / math.prod(sizes) >= filled
        return is_full and not others.duplicated().any()
    return False
