"""The wording of an option that several warnings advise, so that it can be pasted as it is."""

from itertools import compress
from typing import Any

import numpy as np

from ...aliases import Array
from ...formula import MISSING
from ...phrasing import option
from .categories import Categories


def exclude_option(categories: Categories, is_added: Array) -> str:
    """Word the ``exclude=`` that adds some categories to those that are excluded already."""
    is_excluded = is_added | categories.excluded
    labels = categories.index.get_level_values("level")
    levels = [None if label == MISSING else label for label in labels]

    # A list is shorter, but names its levels in every question, so it must catch no others.
    named = list(dict.fromkeys(compress(levels, is_excluded)))
    staying = compress(levels, categories.active & ~is_excluded)
    if not any(level in named for level in staying):
        return option("exclude", named, written=repr(named))

    by_term: dict[str, list[Any]] = {}
    for k in np.flatnonzero(is_excluded):
        term_name, _ = categories.index[k]
        by_term.setdefault(term_name, []).append(levels[k])
    return f"exclude={by_term!r}"  # the command has no flag for a dict
