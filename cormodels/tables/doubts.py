"""Columns that are counted as asked, but that seem to have another role."""

import re
from collections.abc import Sequence

from ..formula import Levels, Variable
from ..labels import spells_gap
from ..messages import listing, show, warn
from .limits import FEWEST_ID_LEVELS, how_to_mend, in_formula


def warn_of_measurements(terms: Sequence[Levels]) -> None:
    """Warn of a variable with many numbers, such as an age or a weight, taken as categories."""
    for term in terms:
        variable, is_age = term.variables[0], re.search(r"(?i)(?<![a-z])age(?![a-z])", term.name)
        if len(term.variables) > 1 or len(term) < (12 if is_age else FEWEST_ID_LEVELS):
            continue
        if _is_quantity(variable) and not variable.declared:
            kind = "fractional values" if variable.values.dtype.kind == "f" else "values"
            warn(
                f"Each of the {len(term) - term.has_missing:,} {kind} of {show(term.name)} is "
                f"taken as a category. {how_to_mend(term)} "
                f"If they are codes, write C({in_formula(term)})."
            )


def _is_quantity(variable: Variable) -> bool:
    if variable.values.dtype.kind in "iufmM":
        return True
    return all(re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", str(value)) for value in variable.values)


def warn_of_spelt_gaps(variables: Sequence[Variable]) -> None:
    """Warn that ``missing=`` does not reach text such as "NA"."""
    spelt = {v.name: found for v in variables if (found := [*filter(spells_gap, v.values)])}
    if spelt:
        texts = sorted({text for found in spelt.values() for text in found})
        warn(
            f"The option for missing values does not apply to the text {listing(texts)} in "
            f"{listing(spelt, 5)}, which counts as an answer. To make it missing, read the file "
            f"with na_values={texts!r}."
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
