"""Refusals that come before any large allocation."""

from collections.abc import Sequence

from ..formula import Levels
from ..messages import show, warn
from .sample import Sample

MAX_CATEGORIES = 10_000
MAX_CELLS = 100_000_000
_FEWEST_ID_LEVELS = 20


def _mend(name: str) -> str:
    return (
        f"If it is an id, leave it out with '- {name}'; if it is continuous, bin it, as in "
        f"pd.qcut({name}, 4)."
    )


def looks_continuous(n_levels: int, sample: Sample) -> bool:
    """Whether so many levels mean an id or a measurement: under two observations for each."""
    return n_levels >= _FEWEST_ID_LEVELS and (n_levels == sample.rows or n_levels > sample.nobs / 2)


def check_not_id(name: str, n_levels: int, sample: Sample) -> None:
    """Refuse an id or a continuous column used as a categorical variable."""
    if looks_continuous(n_levels, sample):
        raise ValueError(
            f"{show(name)} has {n_levels:,} different values in {sample.rows:,} rows, too many for "
            f"a categorical variable. {_mend(name)}"
        )


def warn_of_measurements(terms: Sequence[Levels]) -> None:
    """Warn of a variable with many fractional values, such as a weight, taken as categories."""
    for term in terms:
        if (
            len(term.variables) == 1
            and len(term) >= _FEWEST_ID_LEVELS
            and term.variables[0].values.dtype.kind == "f"
        ):
            warn(
                f"Each of the {len(term):,} fractional values of {show(term.name)} is taken as a "
                f"category. {_mend(term.name)}"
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
        f"levels. {_mend(term.name)}"
    )


def check_varies(terms: Sequence[Levels]) -> None:
    """Refuse a term that has a single level."""
    for term in terms:
        if len(term) < 2:
            raise ValueError(
                f"{show(term.name)} has only one level, {show(term.labels[0])}, in the rows used, "
                f"so it tells no rows apart. Leave it out, as in '. - {term.name}'."
            )
