"""From codes and positions back to the user's own levels and names."""

from collections.abc import Container, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import as_written
from .arguments import LevelsByAttribute


def label_levels(codes: Array, attributes: LevelsByAttribute) -> pd.DataFrame:
    """Tabulate profiles. Levels that are not numbers keep the order in which they were given."""
    columns = {}
    for (name, levels), level_codes in zip(attributes.items(), codes.T, strict=True):
        is_numeric = pd.Index(levels).dtype.kind in "iufb"  # integers, floats or truth values
        if is_numeric:
            columns[name] = np.array(levels)[level_codes]
        else:
            columns[name] = pd.Categorical.from_codes(level_codes, levels)
    return pd.DataFrame(columns)


def write_formula(
    terms: Sequence[Sequence[int]], names: Sequence[Any], *, linear: Container[int] = ()
) -> str:
    """Write the terms as the right side of a formula, such as ``~ price + brand + price:brand``."""
    written_names = []
    for position, name in enumerate(names):
        written = as_written(name)
        written_names.append(f"linear({written})" if position in linear else written)
    written_terms = [":".join(written_names[attribute] for attribute in term) for term in terms]
    return "~ " + " + ".join(written_terms)
