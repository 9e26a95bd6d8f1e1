"""Attributes that apply only to some alternatives, and are blank for the others.

Such an attribute must add nothing to the others' utility. For a number, 0 does that. For a category
any one level does, if the alternatives have constants, which then make up for it. If they have
none, the blank becomes a level of its own.
"""

from collections.abc import Hashable, Sequence
from typing import Any

import pandas as pd

from ..aliases import Array
from ..formula import Absence, Factor, as_written, encode
from ..heuristics.applicability import columns_naming_alternatives, find_levels_without
from ..labels import ABSENT
from ..notices import warn
from ..phrasing import listing, show


def with_absences_filled(
    values: dict[str, pd.Series],
    factors: Sequence[Factor],
    *,
    frame: pd.DataFrame,
    task: Array,
    is_product: Array,
    is_planned: bool = False,
) -> dict[str, pd.Series]:
    """Fill the blanks of the alternatives that an attribute does not apply to, and say so.

    Each such factor keeps its `Absence`, so that new products are filled in the same way.
    `is_planned` says that the rows are a design, which is short and has no gaps by accident.
    """
    with_constants = [
        factor.columns[0]
        for factor in factors
        if not factor.degree and factor.is_column and factor.columns[0] in frame
    ]
    values = _with_absent_as_blank(values, frame[with_constants], is_product)
    blanks = {factor.name: values[factor.name].isna().to_numpy()[is_product] for factor in factors}
    with_blanks = [factor for factor in factors if blanks[factor.name].any()]
    if not with_blanks:
        return values

    products = frame[is_product]
    names = dict.fromkeys(with_constants + columns_naming_alternatives(products, task[is_product]))
    filled = dict(values)
    for factor in with_blanks:
        owners = products[[name for name in names if name not in factor.columns]]
        found = find_levels_without(blanks[factor.name], owners, is_planned=is_planned)
        if found is None:
            continue
        owner, levels = found
        given = values[factor.name][is_product].dropna()
        filler = _filler(factor, given, has_constants=owner in with_constants)
        factor.absence = Absence(owner, levels, filler, bool((given == filler).any()))
        # The rows that are no products hold a neighbour's value, which means nothing.
        filled[factor.name] = factor.absence.filled(values[factor.name].where(is_product), frame)
        _warn_of_absence(factor, owner, levels, filler)
    return filled


def _with_absent_as_blank(
    values: dict[str, pd.Series], owners: pd.DataFrame, is_product: Array
) -> dict[str, pd.Series]:
    """Blank the level that stacking gives to an absence, where it would only repeat a constant."""
    blanked = dict(values)
    for name, column in values.items():
        is_categorical = isinstance(column.dtype, pd.CategoricalDtype)
        dtype = column.cat.categories.dtype if is_categorical else column.dtype
        if dtype.kind in "iufb":
            continue
        is_absent = column.isin([ABSENT]).to_numpy()
        if not is_absent.any():
            continue
        others = owners[is_product].drop(columns=name, errors="ignore")
        found = find_levels_without(is_absent[is_product], others)
        if found is not None:
            owner, levels = found
            blanked[name] = column.mask(owners[owner].isin(levels).to_numpy(bool))
    return blanked


def _filler(factor: Factor, given: pd.Series, *, has_constants: bool) -> Any:
    if factor.degree:
        return 0
    if not has_constants:
        return ABSENT
    variable, codes = encode(given, factor.name)
    return variable.values.tolist()[codes.min()]


def _warn_of_absence(factor: Factor, owner: Hashable, levels: list[Any], filler: Any) -> None:
    cause = (
        f"{show(factor.name)} is always blank where {show(owner)} is {listing(levels)}, so it is "
        "taken not to apply there. "
    )
    if filler == ABSENT:
        cause += f"Those alternatives have the level {show(ABSENT)}."
    else:
        cause += f"Those alternatives are compared with the others where it is {show(filler)}."
    warn(
        "attribute-does-not-apply",
        cause,
        mend=f"If that is right, nothing need be done. If {as_written(factor.columns[0])} is only "
        "unknown there, fill in those cells, or leave it out of the formula.",
        place=[factor.name, owner],
    )
