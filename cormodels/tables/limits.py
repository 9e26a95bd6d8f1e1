"""Refusals that come before any large allocation."""

import re
from collections.abc import Sequence

from ..formula import Levels, as_written
from ..messages import show
from .sample import Sample

MAX_CATEGORIES = 10_000
MAX_CELLS = 100_000_000
FEWEST_ID_LEVELS = 20


def how_to_mend(term: Levels | str) -> str:
    """Say what to do with a variable that has too many values."""
    name = in_formula(term)
    if marked := re.fullmatch(r"(?:C|factor|ordered)\((\w+)\)", name):
        return f"C() and factor() make categories. If it is a number, write {marked[1]} alone."
    return (
        f"If it is an id, leave it out with '- {name}'; if it is continuous, bin it, as in "
        f"pd.qcut({name}, 4, duplicates='drop')."
    )


def in_formula(term: Levels | str) -> str:
    """Write a term's name as a formula needs it."""
    names = [term] if isinstance(term, str) else [variable.name for variable in term.variables]
    is_call = re.compile(r"[\w.]+\(.*\)").fullmatch
    return ":".join(name if is_call(name) else as_written(name) for name in names)


def looks_continuous(n_levels: int, sample: Sample) -> bool:
    """Whether so many levels mean an id or a measurement: under two observations for each."""
    return n_levels >= FEWEST_ID_LEVELS and (n_levels == sample.rows or n_levels > sample.nobs / 2)


def check_not_id(name: str, n_levels: int, sample: Sample) -> None:
    """Refuse an id or a continuous column used as a categorical variable."""
    if looks_continuous(n_levels, sample):
        raise ValueError(
            f"{show(name)} has {n_levels:,} different values in {sample.rows:,} rows, too many for "
            f"a categorical variable. {how_to_mend(name)}"
        )


def check_table_size(
    terms: Sequence[Levels], responses: Sequence[Levels], burt: bool, most: int = MAX_CATEGORIES
) -> None:
    """Refuse a Burt table or a cross-table that would not fit in memory."""
    height, width = sum(map(len, terms)), sum(map(len, responses))
    if burt and height > most:
        fault, largest = f"{height:,} categories; the limit is {most:,}", terms
    elif height * width > MAX_CELLS:
        fault = f"a table of {height:,} by {width:,}; the limit is {MAX_CELLS:,} cells"
        largest = [*terms, *responses]
    else:
        return
    term = max(largest, key=len)
    raise ValueError(
        f"The formula gives {fault}. Its largest term is {show(term.name)}, with {len(term):,} "
        f"levels. {how_to_mend(term)}"
    )


def check_varies(terms: Sequence[Levels]) -> None:
    """Refuse a term that has a single level."""
    for term in terms:
        if len(term) < 2:
            raise ValueError(
                f"{show(term.name)} has only one level, {show(term.labels[0])}, in the rows used, "
                f"so it tells no rows apart. Leave it out, as in '. - {in_formula(term)}'."
            )
