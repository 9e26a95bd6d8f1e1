"""Warnings about the levels that an attribute has."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from ..aliases import Array
from ..exceptions import DesignWarning
from ..formula import Levels, Term, as_written, factors_of
from ..heuristics.dummies import computed_from
from ..heuristics.missing_codes import Extremes, find_codes
from ..heuristics.slips import find_slips, find_two_spellings
from ..notices import warn
from ..phrasing import show
from .counted import CountedTerms
from .importance import Importance

# Our judgement: columns that are not computed from each other show it in far fewer rows.
_INSPECTED_ROWS = 1000
# With three values at this many ranges from 0, a slope and a square correlate to within 1e-9 of 1.
# Wald's test takes them for one at 1e-10. Three years in a row are well inside it.
_FARTHEST_ORIGIN = 3000


def warn_of_slips(terms: Sequence[Levels], level_counts: Sequence[Array]) -> None:
    """Warn of a rare number far from an attribute's others. A range or a slope would rest on it.

    `level_counts` says, for each term, how often each level occurs.
    """
    checked = set()
    for term, counts in zip(terms, level_counts, strict=True):
        for variable, value_of_level in zip(term.variables, term.cells.T, strict=True):
            # Numbers that are declared as categories are only names.
            is_amount = variable.values.dtype.kind in "iuf" and not variable.declared
            if not is_amount or variable.name in checked:
                continue
            checked.add(variable.name)
            value_counts = np.bincount(value_of_level, counts, len(variable.values))
            occurs = value_counts > 0
            values = variable.values.to_numpy(float)[occurs]
            is_slip = find_slips(values, value_counts[occurs])
            if variable.degree:  # a code in a slope has a warning of its own
                is_slip &= ~np.isin(values, find_codes(Extremes.of(values, value_counts[occurs])))
            if is_slip.any():
                _warn_of_slip(variable.name, slips=values[is_slip], others=values[~is_slip])


def _warn_of_slip(name: str, *, slips: Array, others: Array) -> None:
    listed = ", ".join(f"{slip:g}" for slip in slips)
    warn(
        "far-out-level",
        f"{show(name)} runs from {others.min():g} to {others.max():g}, but is {listed} in a few "
        "rows. Its importance rests on those rows, and its effect and any willingness to pay may "
        "too.",
        mend="If that is mistyped, correct it. If it is a code for no value, leave those cells "
        "empty.",
        place=[name],
    )


def warn_of_far_origins(terms: Sequence[Term], levels: Sequence[Levels]) -> None:
    """Warn of a parabola in a number whose 0 lies far away, as with months written like 202403.

    The fit is centred, but its coefficients are those of the number as it was given.
    """
    numbers = {term.linear.name: term.numbers(term.linear.name) for term in levels if term.linear}
    for factor in factors_of(terms):
        if factor.degree < 2:
            continue
        values = numbers[factor.name]
        nearest = float(values[np.abs(values).argmin()])
        if not 0 < _FARTHEST_ORIGIN * np.ptp(values) < abs(nearest):
            continue
        written = as_written(factor.name) if factor.is_column else factor.name
        inner = re.sub(r"^linear\((.*),[^,]*\)$", r"(\1)", written)
        shift = f"{'-' if nearest > 0 else '+'} {abs(nearest):.15g}"
        warn(
            "far-origin",
            f"{show(factor.name)} lies so far from 0, for its range, that its slope and its square "
            "lose digits to rounding. Tests, intervals and predictions may then be wrong.",
            mend=f"To bring it near 0, write linear({inner} {shift}, degree=2).",
            place=[factor.name],
        )


def warn_of_spellings(terms: Sequence[Levels]) -> None:
    """Warn of a level that is spelt in two ways. The rarer one's noise would widen the range."""
    labels = {}
    for term in terms:
        for variable, value_of_level in zip(term.variables, term.cells.T, strict=True):
            if not variable.degree:
                labels[variable.name] = variable.values[np.unique(value_of_level)]
    for name, values in labels.items():
        spellings = find_two_spellings(values)
        if spellings is not None:
            warn(
                "two-spellings",
                f"{show(name)} has both {show(spellings[0])} and {show(spellings[1])}. Each gets "
                "its own part-worth, which inflates the attribute's importance.",
                mend="If they are one level, spell them alike in the data, and fit again.",
                place=[name],
            )


def has_several_slopes(levels: Sequence[Levels]) -> bool:
    """Whether there is anything for `warn_of_computed_columns` to compare."""
    return sum(term.linear is not None for term in levels) > 1


def warn_of_computed_columns(counted: CountedTerms, importance: Importance) -> None:
    """Warn of a column with a slope that the user computed from another, as a square of the price.

    The formula cannot know that the two change together, so they would pass for two attributes.
    """
    numbers = _some_numbers(counted, importance.traits)
    if len(numbers) < 2:
        return
    names = list(numbers)
    table = np.column_stack(list(numbers.values()))
    columns_of = {factor.name: factor.columns for factor in factors_of(counted.terms)}
    explained: set[str] = set()
    # The dummies of one attribute depend on each other too, but are known to belong together.
    for attribute in importance.varied:
        if attribute.is_dummy_coded:
            explained.update(importance.attributes.names[t] for t in attribute.terms)
    for source in names:
        if source in explained:
            continue
        for position in np.flatnonzero(computed_from(numbers[source], table)):
            name = names[position]
            if name not in explained and set(columns_of[name]).isdisjoint(columns_of[source]):
                explained.add(name)
                _warn_of_computed_column(name, str(columns_of[source][0]))


def _some_numbers(counted: CountedTerms, traits: Collection[str]) -> dict[str, Array]:
    """Return the numbers of each attribute that has a slope, in a sample of the rows."""
    n_rows = len(counted.codes[0])
    # Rows at even steps could all be the same place in their tasks.
    rows = np.random.default_rng(0).choice(n_rows, min(n_rows, _INSPECTED_ROWS), replace=False)
    numbers = {}
    for levels, codes in zip(counted.levels, counted.codes, strict=True):
        if levels.linear is not None and levels.linear.name not in traits:
            numbers[levels.linear.name] = levels.numbers(levels.linear.name)[codes[rows]]
    return numbers


def _warn_of_computed_column(name: str, source: str) -> None:
    x = as_written(source)
    warn(
        "computed-column",
        f"{show(name)} seems to be computed from {show(source)}, but is taken for an attribute of "
        "its own. Importance, willingness to pay, sensitivity and the best products would change "
        "one without the other, and mean nothing.",
        mend=f"Leave it out, and compute it in the formula: linear({x}, degree=2) for a square, "
        f"linear(log({x})) for a logarithm, or linear({x}) * group for a slope in each group.",
        place=[name, source],
        category=DesignWarning,
    )
