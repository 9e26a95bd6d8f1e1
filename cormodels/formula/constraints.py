"""Linear constraints, as statsmodels takes them."""

import re
from collections.abc import Sequence
from typing import Any

import patsy
from patsy.constraint import linear_constraint

from ..aliases import Array
from ..exceptions import FormulaError
from ..phrasing import show, suggest
from ..validation import as_list


def read_constraints(given: Any, names: Sequence[str]) -> tuple[Array, Array]:
    """Return R and q of ``R @ params = q``, from text, a list of texts, R, or the pair."""
    try:
        found = linear_constraint(given, list(names))
    except (patsy.PatsyError, ValueError) as error:
        texts = [text for text in as_list(given) if isinstance(text, str)]
        written = re.findall(r"[^\s=+*/,(-][^=+*/,\[-]*(?:\[.*?\])?", ",".join(texts))
        unknown = [
            w.strip() for w in written if w.strip() not in names and re.search(r"[^\d. )]", w)
        ]
        mend = f"A matrix needs a column for each of the {len(names):,} part-worths."
        if texts:
            mend = f"Name levels as in {show(names[0])}. {suggest([*unknown, ''][0], names)}"
        cause = getattr(error, "message", str(error))
        raise FormulaError(f"The constraint cannot be read: {cause}. {mend}") from None
    return found.coefs, found.constants[:, 0]
