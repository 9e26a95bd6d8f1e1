"""Warnings of columns that are counted as asked, but that seem to have another role."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from ..aliases import Array, PerRow
from ..formula import Factor, Levels, Variable, get_column
from ..heuristics import lexicon
from ..heuristics.measurements import is_seldom_repeated, looks_measured
from ..heuristics.missing_codes import Extremes, find_codes, spells_gap
from ..heuristics.multiple_responses import find_separator
from ..heuristics.weights import WeightedRows, look_like_cells
from ..inference.sampling import SamplingDesign
from ..notices import warn
from ..phrasing import joined, listing, na_values_option, option, show
from .arguments import is_name
from .choices import how_to_split
from .limits import how_to_mend, in_formula

_EXACT_INTEGERS = 2**53  # from here on, a float64 no longer holds every whole number

# The names that an expression may hold, if it is to do no more than put a column on another scale.
_RESCALING_NAMES = "_column0 I linear center standardize scale np log log1p log2 log10 sqrt"
_RESCALINGS = frozenset(_RESCALING_NAMES.split())
_NAME_IN_CODE = re.compile(r"\b[A-Za-z_]\w*")
_TEST = re.compile(r"[<>=%]|//")  # a comparison or a rounding, which gives many values one result


def warn_of_measurements(
    terms: Sequence[Levels],
    counts: Sequence[Array] | None = None,
    *,
    supplementary: Collection[str] = (),
) -> None:
    """Warn of a variable with many numbers, such as an age or a weight, taken as categories.

    In a small sample, only the `counts` of each term's levels can show that they are many.
    `supplementary` names the terms that are not active.
    """
    for t, term in enumerate(terms):
        variable = term.variables[0]
        if len(term.variables) > 1 or variable.declared or variable.degree:  # then it is meant
            continue
        n_values = len(term) - int(term.has_missing)
        is_measured = looks_measured(term.name, variable.values, len(term))
        if counts is not None and not is_measured:
            is_measured = is_seldom_repeated(variable.values, nobs=counts[t][:n_values].sum())
        if not is_measured:
            continue
        noun = "fractional values" if variable.values.dtype.kind == "f" else "values"
        warn(
            "numbers-as-categories",
            f"Each of the {n_values:,} {noun} of {show(term.name)} is taken as a category.",
            mend=_mend_of_measurement(term, is_supplementary=term.name in supplementary),
            place=[term.name],
        )


def _mend_of_measurement(term: Levels, *, is_supplementary: bool) -> str:
    written = in_formula(term)
    if_codes = f" If they are codes, write C({written})."
    if not is_supplementary:
        # A dot would go on standing for the column itself, so that it counted twice.
        return (
            how_to_mend(term)
            + if_codes
            + f" If you bin it in a formula with a dot, add '- {written}' too."
        )
    return (
        f"If it is continuous, bin it, as in pd.qcut({written}, 4, duplicates='drop'), or in mca "
        "name it in " + option("supplementary_numeric") + " instead." + if_codes
    )


def warn_of_codes(
    name: str, extremes: Extremes, sampling: SamplingDesign, file_columns: Collection[str]
) -> None:
    """Warn of codes for no answer among a variable's numbers. `extremes` sums their weights.

    Here and below, `file_columns` are the only names for which ``na_values=`` can be advised.
    """
    people_per_weight = sampling.effective_n / sampling.total_weight
    _warn_of_codes(
        name, Extremes(extremes.values, extremes.counts * people_per_weight), file_columns
    )


def warn_of_codes_in_levels(
    terms: Sequence[Levels], counts: Sequence[Array], file_columns: Collection[str]
) -> None:
    """Do the same for the ``linear()`` variables that are counted with a level for each value."""
    extremes = {}  # by name, since a variable may be in several terms
    for term, term_counts in zip(terms, counts, strict=True):
        if term.linear is not None:
            name = term.linear.name
            extremes[name] = Extremes.of(term.numbers(name), term_counts)
    for name, of_variable in extremes.items():
        _warn_of_codes(name, of_variable, file_columns)


def warn_of_rescaled_codes(
    factors: Sequence[Factor],
    frame: pd.DataFrame,
    used: Array | slice,
    file_columns: Collection[str],
) -> None:
    """Look for codes in the columns behind numbers such as ``np.log(x)``, where they do not show.

    `used` selects the rows of the frame that are analysed.
    """
    names = [factor.name for factor in factors]
    rescaled = [factor.columns[0] for factor in factors if _only_rescales(factor)]
    for label in dict.fromkeys(rescaled):
        column = get_column(frame, label)
        is_checked_as_itself = str(label) in names
        if column.dtype.kind in "iuf" and not is_checked_as_itself:
            values = column.to_numpy(dtype=float, na_value=np.nan)[used]
            _warn_of_codes(str(label), Extremes.of(values), file_columns)


def _only_rescales(factor: Factor) -> bool:
    """Whether an expression of one column keeps every value apart, and so cannot mend a code."""
    if factor.code is None or len(factor.columns) != 1:
        return False
    return set(_NAME_IN_CODE.findall(factor.code)) <= _RESCALINGS and not _TEST.search(factor.code)


def _warn_of_codes(name: str, extremes: Extremes, file_columns: Collection[str]) -> None:
    found = find_codes(extremes)
    if not len(found):
        return
    others = np.setdiff1d(extremes.values, found)
    codes = [round(code) for code in found]
    written = in_formula(name)
    mend = (
        "If that is a code for no answer, make it missing: in a formula, write "
        f"{written}.mask({written}.isin({codes})) in its place. "
        f"If the formula has a dot, add '- {written}' too."
    )
    if name in file_columns:
        mend += " Or read the file with " + na_values_option({name: codes}) + "."
    warn(
        "missing-code-in-number",
        f"{show(name)} runs from {others[0]:.6g} to {others[-1]:.6g}, apart from {listing(codes)}. "
        "All these values are analysed as they stand.",
        mend=mend,
        place=[name],
    )


def warn_of_choices(variables: Sequence[Variable]) -> None:
    """Warn of multiple-choice cells, in which each combination of ticks counts as one answer."""
    texts = {variable.name: variable.values for variable in variables if not variable.is_numeric}
    names = [name for name, cells in texts.items() if find_separator(cells)]
    if not names:
        return
    example = max(map(str, texts[names[0]][:50]), key=len)  # a long cell has several ticks
    warn(
        "unsplit-choices",
        f"{listing(names, 5)} seems to hold multiple choices, such as {show(example[:60])}, "
        "and each combination is taken as a category.",
        mend=how_to_split(names),
        place=names,
    )


def warn_of_spelt_gaps(variables: Sequence[Variable], file_columns: Collection[str]) -> None:
    """Warn that ``missing=`` does not reach text such as "NA"."""
    gaps = {variable.name: set(filter(spells_gap, variable.values)) for variable in variables}
    names = [name for name, spellings in gaps.items() if spellings]
    if not names:
        return
    texts = sorted(set().union(*gaps.values()))
    in_file = {name: sorted(gaps[name]) for name in names if name in file_columns}
    elsewhere = [name for name in names if name not in file_columns]
    mends: list[str] = []
    if in_file:
        mends.append("To make it missing, read the file with " + na_values_option(in_file) + ".")
    if elsewhere:
        mends.append(
            f"To make it missing in {listing(elsewhere, 5)}, empty those cells in the columns that "
            "it is computed from."
        )
    warn(
        "gap-as-text",
        f"The option for missing values does not apply to the text {listing(texts)} in "
        f"{listing(names, 5)}, which counts as an answer.",
        mend=joined(" ", mends),
        place=names,
    )


def check_ids(ids: Variable) -> None:
    """Refuse respondents' ids that their dtype has split or merged."""
    mend = f"Read it as text, as with dtype={{{ids.name!r}: str}}."
    if ids.values.dtype == object and ids.values.map(str).has_duplicates:
        raise ValueError(f"{show(ids.name)} holds the same ids as numbers and as text. {mend}")
    if ids.values.dtype.kind not in "fO":
        return
    if any(isinstance(value, float) and abs(value) >= _EXACT_INTEGERS for value in ids.values):
        raise ValueError(
            f"{show(ids.name)} holds ids that are too long to be stored exactly as floats, so "
            f"different ids may have become the same. {mend}"
        )


def check_merged_ids(sampling: SamplingDesign) -> None:
    """Refuse respondents, strata or PSUs that were numbers in one chunk and text in another."""
    groupings = [sampling.respondents]
    if sampling.first_stage is not None:
        groupings += [sampling.first_stage.strata, sampling.first_stage.psus]
    for grouping in groupings:
        if grouping is not None:
            check_ids(grouping.levels.variables[-1])


def warn_of_weights(sampling: SamplingDesign, weights: PerRow, rows: WeightedRows) -> None:
    """Warn where the weights, by their values, are taken as a kind that the rows do not suit.

    `weights` is the user's argument, of which only the name is used.
    """
    name = str(weights if is_name(weights) else getattr(weights, "name", ""))
    are_whole = sampling.has_whole_weights
    if are_whole and sampling.total_weight == sampling.n_rows:  # all are 1, so the kinds agree
        return
    look_like_counts = lexicon.COUNT_COLUMN.matches(name) or look_like_cells(
        rows, n_rows=sampling.n_rows, are_whole=are_whole, column=name
    )

    as_sampling = option("weight_type", "sampling")
    as_frequency = option("weight_type", "frequency")
    place = [weights] if is_name(weights) else []
    if are_whole and not look_like_counts:
        warn(
            "weights-taken-as-counts",
            f"The weights are whole numbers, so they are taken as counts of n = {sampling.nobs:,} "
            f"observations. But the {sampling.n_rows:,} rows look like respondents.",
            mend="For survey weights, pass " + as_sampling + "; for counts, " + as_frequency + ".",
            place=place,
        )
    elif not are_whole and look_like_counts:
        warn(
            "counts-taken-as-weights",
            "The weights are not all whole numbers, so they are taken as survey weights, and tests "
            f"use n = {sampling.n_rows:,}. But the rows look like the cells of a table.",
            mend="For counts, pass " + as_frequency + "; for survey weights, " + as_sampling + ".",
            place=place,
        )
