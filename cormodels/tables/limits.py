"""Refusals that come before any large allocation."""

import re
from collections.abc import Mapping, Sequence

from ..formula import Levels, as_written
from ..phrasing import listing, show
from .sample import Sample

MAX_CATEGORIES = 10_000
MAX_CELLS = 100_000_000
FEWEST_ID_LEVELS = 20
ONE_SD = "+1 sd"  # the one level of a number in MCA


def how_to_mend(term: Levels | str) -> str:
    """Say what to do with a variable that has too many values."""
    name = in_formula(term)
    if isinstance(term, Levels) and term.linear:
        return f"Round its numbers, as in linear({as_written(term.linear.name)}.round(1))."
    if marked := re.fullmatch(r"(?:C|factor|ordered)\((\w+)\)", name):
        return f"C() and factor() make categories. If it is a number, write {marked[1]} alone."
    return (
        f"If it is an id, leave it out with '- {name}'; if it is continuous, bin it, as in "
        f"pd.qcut({name}, 4, duplicates='drop'), or in conjoint, choice and mca write "
        f"linear({name})."
    )


def in_formula(term: Levels | str) -> str:
    """Write a term's name as a formula needs it."""
    names = [term] if isinstance(term, str) else [variable.name for variable in term.variables]
    is_call = re.compile(r"[\w.]+\(.*\)").fullmatch
    return ":".join(name if is_call(name) else as_written(name) for name in names)


def looks_continuous(n_levels: int, sample: Sample) -> bool:
    """Whether so many levels mean an id or a measurement: under two observations for each."""
    return n_levels >= FEWEST_ID_LEVELS and (n_levels == sample.rows or n_levels > sample.nobs / 2)


def check_usable(sizes: Mapping[str, int], sample: Sample, constant: Sequence[str] = ()) -> None:
    """Refuse ids and continuous columns as categorical variables, given their numbers of levels.

    The one error also names the `constant` ones, which would be refused next.
    """
    many = {name: size for name, size in sizes.items() if looks_continuous(size, sample)}
    if len(many) == 1 and not constant:
        ((name, size),) = many.items()
        raise ValueError(
            f"{show(name)} has {size:,} different values in {sample.rows:,} rows, too many for a "
            f"categorical variable. {how_to_mend(name)}"
        )
    if many:
        flat = f", and {listing(constant, 50)} a single level" * bool(constant)
        raise ValueError(
            f"In {sample.rows:,} rows, {listing(many, 50)} {'has' if len(many) == 1 else 'have'} "
            f"too many different values for a categorical variable{flat}. "
            f"{_leave_out([*many, *constant])} Or bin one that is continuous, as in pd.qcut(x, 4, "
            "duplicates='drop')."
        )


def _leave_out(terms: Sequence[Levels | str]) -> str:
    removal = " - ".join(map(in_formula, terms))
    them = "them" if terms[1:] else "it"
    return f"Leave {them} out by adding {f'- {removal}'!r} to the formula, which may be '~ .'."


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
    """Refuse the terms that have a single level."""
    if flat := [
        term for term in terms if len(term) < 2 and not (term.linear and term.labels[0] == ONE_SD)
    ]:
        which = f"{listing((term.name for term in flat), 50)} each have only one level"
        if len(flat) == 1:
            which = f"{show(flat[0].name)} has only one level, {show(flat[0].labels[0])},"
        raise ValueError(f"{which} in the rows used, which tells no rows apart. {_leave_out(flat)}")
