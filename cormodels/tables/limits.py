"""Refusing terms that have too many levels or too few, before any large table is made."""

import re
from collections.abc import Mapping, Sequence

from ..formula import Levels, as_written
from ..heuristics import measurements
from ..inference.sampling import SamplingDesign
from ..phrasing import listing, show

MAX_CELLS = 100_000_000  # of one table, which then takes 800 MB
MAX_CATEGORIES = 10_000  # the side of a Burt table with that many cells
ONE_SD = "+1 sd"  # the one level of a number in MCA

_MOST_LISTED = 50  # names in one message

_CALL = re.compile(r"[\w.]+\(.*\)")  # such as pd.qcut(age, 4)
_MADE_CATEGORICAL = re.compile(r"(?:C|factor|ordered)\((?P<column>\w+)\)")  # such as C(age)


def looks_continuous(n_levels: int, sampling: SamplingDesign) -> bool:
    """Whether so many levels mean an id or a measurement: under two observations for each."""
    return measurements.has_too_many_levels(n_levels, n_rows=sampling.n_rows, nobs=sampling.nobs)


def check_usable(
    sizes: Mapping[str, int], sampling: SamplingDesign, constant: Sequence[str] = ()
) -> None:
    """Refuse ids and continuous columns as categorical variables, given their numbers of levels.

    The one error also names the `constant` ones, which would be refused next.
    """
    continuous = [name for name, size in sizes.items() if looks_continuous(size, sampling)]
    if not continuous:
        return
    if len(continuous) == 1 and not constant:
        (name,) = continuous
        raise ValueError(
            f"{show(name)} has {sizes[name]:,} different values in {sampling.n_rows:,} rows, too "
            f"many for a categorical variable. {how_to_mend(name)}"
        )

    verb = "has" if len(continuous) == 1 else "have"
    cause = (
        f"In {sampling.n_rows:,} rows, {listing(continuous, _MOST_LISTED)} {verb} too many "
        "different values for a categorical variable"
    )
    if constant:
        cause += f", and {listing(constant, _MOST_LISTED)} a single level"
    raise ValueError(
        f"{cause}. {_how_to_leave_out([*continuous, *constant])} Or bin one that is continuous, as "
        "in pd.qcut(x, 4, duplicates='drop')."
    )


def check_table_size(
    terms: Sequence[Levels],
    responses: Sequence[Levels],
    *,
    burt: bool,
    most: int = MAX_CATEGORIES,
) -> None:
    """Refuse a Burt table or a concatenated table that would not fit in memory."""
    height = sum(map(len, terms))
    width = sum(map(len, responses))
    if burt and height > most:
        fault = f"{height:,} categories; the limit is {most:,}"
        largest = max(terms, key=len)
    elif height * width > MAX_CELLS:
        fault = f"a table of {height:,} by {width:,}; the limit is {MAX_CELLS:,} cells"
        largest = max([*terms, *responses], key=len)
    else:
        return
    raise ValueError(
        f"The formula gives {fault}. Its largest term is {show(largest.name)}, with "
        f"{len(largest):,} levels. {how_to_mend(largest)}"
    )


def check_varies(terms: Sequence[Levels]) -> None:
    """Refuse the terms that have a single level."""
    constant = [term for term in terms if len(term) < 2 and not _is_summed_number(term)]
    if not constant:
        return
    if len(constant) == 1:
        (term,) = constant
        subject = f"{show(term.name)} has only one level, {show(term.labels[0])},"
    else:
        names = listing([term.name for term in constant], _MOST_LISTED)
        subject = f"{names} each have only one level"
    raise ValueError(
        f"{subject} in the rows used, so there is nothing to compare. {_how_to_leave_out(constant)}"
    )


def _is_summed_number(term: Levels) -> bool:
    return term.linear is not None and term.labels[0] == ONE_SD


def how_to_mend(term: Levels | str) -> str:
    """Say what to do with a variable that has too many values."""
    if isinstance(term, Levels) and term.linear:
        return f"Round its numbers, as in linear({as_written(term.linear.name)}.round(1))."
    name = in_formula(term)
    made_categorical = _MADE_CATEGORICAL.fullmatch(name)
    if made_categorical:
        column = made_categorical["column"]
        return f"C() and factor() make categories. If it is a number, write {column} alone."
    return (
        f"If it is a quantity, write linear({name}) in conjoint, choice, mca and mfa, or bin it, "
        f"as in pd.qcut({name}, 4, duplicates='drop'). If it is an id, leave it out with "
        f"'- {name}'."
    )


def _how_to_leave_out(terms: Sequence[Levels | str]) -> str:
    removal = " ".join(f"- {in_formula(term)}" for term in terms)
    pronoun = "them" if len(terms) > 1 else "it"
    return (
        f"Leave {pronoun} out by adding {removal!r} to the formula. If you gave none, start from "
        "'~ .', which means every column."
    )


def in_formula(term: Levels | str) -> str:
    """Write a term's name as a formula needs it, with any awkward column name quoted."""
    names = [term] if isinstance(term, str) else [variable.name for variable in term.variables]
    written = [name if _CALL.fullmatch(name) else as_written(name) for name in names]
    return ":".join(written)
