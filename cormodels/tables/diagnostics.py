"""Warnings of columns that are counted as asked, but that seem to have another role."""

from collections.abc import Sequence

from ..aliases import PerRow
from ..formula import Levels, Variable
from ..heuristics import lexicon
from ..heuristics.missing_codes import spells_gap
from ..heuristics.multiple_responses import find_separator
from ..heuristics.roles import looks_measured
from ..heuristics.weights import WeightedRows, look_like_cells
from ..inference.sampling import SamplingDesign
from ..notices import warn
from ..phrasing import listing, option, show
from .arguments import is_name
from .choices import how_to_split
from .limits import how_to_mend, in_formula

_EXACT_INTEGERS = 2**53  # from here on, a float64 no longer holds every whole number


def warn_of_measurements(terms: Sequence[Levels]) -> None:
    """Warn of a variable with many numbers, such as an age or a weight, taken as categories."""
    for term in terms:
        variable = term.variables[0]
        is_meant = len(term.variables) > 1 or variable.declared or variable.degree
        if is_meant or not looks_measured(term.name, variable.values, len(term)):
            continue
        n_values = len(term) - int(term.has_missing)
        noun = "fractional values" if variable.values.dtype.kind == "f" else "values"
        warn(
            "numbers-as-categories",
            f"Each of the {n_values:,} {noun} of {show(term.name)} is taken as a category.",
            mend=how_to_mend(term) + f" If they are codes, write C({in_formula(term)}).",
            place=[term.name],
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


def warn_of_spelt_gaps(variables: Sequence[Variable]) -> None:
    """Warn that ``missing=`` does not reach text such as "NA"."""
    gaps = {variable.name: set(filter(spells_gap, variable.values)) for variable in variables}
    names = [name for name, spellings in gaps.items() if spellings]
    if not names:
        return
    texts = sorted(set().union(*gaps.values()))
    warn(
        "gap-as-text",
        f"The option for missing values does not apply to the text {listing(texts)} in "
        f"{listing(names, 5)}, which counts as an answer.",
        mend="To make it missing, read the file with " + option("na_values", texts) + ".",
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
        raise ValueError(f"{show(ids.name)} holds floats too long to tell ids apart. {mend}")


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
