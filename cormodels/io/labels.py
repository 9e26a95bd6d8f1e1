"""Turn codes and their value labels into Categoricals."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from ..notices import warn
from ..phrasing import listing
from .levels import some

ValueLabels = dict[Any, str]  # by code


def apply_labels(
    columns: Mapping[str, pd.Series], labels: Mapping[str, ValueLabels], ordinal: Collection[str]
) -> dict[str, pd.Series]:
    """Label each variable, unless its labels only annotate a numeric scale."""
    result = dict(columns)
    scales, partial, repeated = [], [], []
    for name, values in columns.items():
        if not (named := labels[name]) or values.dtype.kind in "Mmb":
            continue
        observed = set(values.dropna().unique())
        bare = sorted(observed - named.keys())
        if bare and values.dtype.kind in "if" and _is_scale(named, bare):
            if used := [f"{_text(code)} = {named[code]!r}" for code in named if code in observed]:
                scales.append(f"{name!r} ({', '.join(used)})")
            continue
        if bare:
            partial.append(f"{listing(bare)} in {name!r}")
        codes = sorted([*named, *bare])
        texts = [named.get(code, _text(code)) for code in codes]
        if twice := [text for text, count in Counter(texts).items() if count > 1]:
            repeated.append(f"{listing(twice)} in {name!r}")
            pairs = zip(codes, texts, strict=True)
            texts = [f"{text} ({_text(code)})" if text in twice else text for code, text in pairs]
        positions = pd.Index(codes).get_indexer(values)
        result[name] = pd.Series(pd.Categorical.from_codes(positions, texts, name in ordinal))

    if scales:
        warn(
            "UNCODED",
            f"Kept as numbers the variables with labels on only a few values: {some(scales)}. "
            "If such a value means that the answer is missing, list it in na_values=.",
        )
    if partial:
        warn("UNCODED", f"Codes without a label became levels of their own: {some(partial)}.")
    if repeated:
        warn(
            "UNCODED",
            f"Codes that share a label were kept apart, with the code added: {some(repeated)}.",
        )
    return result


def _is_scale(named: ValueLabels, bare: list[Any]) -> bool:
    """Tell whether most values have no label, or the labels mark just the two ends."""
    ends = len(named) == 2 and min(named) < bare[0] and bare[-1] < max(named)
    return ends or len(bare) >= len(named)


def _text(code: Any) -> str:
    return code if isinstance(code, str) else f"{code:.15g}"
