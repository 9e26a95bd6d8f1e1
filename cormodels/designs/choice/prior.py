"""The utilities that the user expects, as ``prior=`` states them."""

import math
from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ...aliases import Array
from ...individual.market import NONE
from ...partworths.attributes import Attributes
from ...partworths.forbidden import find_label
from ...partworths.profiles import Profiles
from ...phrasing import Wording, option, show

# The user's argument: {"brand": {"A": 0.5}, "price": -0.02}, or the `params` of an earlier fit.
PriorArgument: TypeAlias = Mapping[Any, Any] | pd.Series | None

_SLOPE = "slope"  # the label of a linear term's coefficient
# Products that lie further apart, in logits, have odds of over 10^13 to 1. Our judgement: no taste
# is so strong, and the information of such a task is lost in rounding.
_WIDEST_RANGE = 30


class PriorUtilities(NamedTuple):
    """What the prior makes of some products."""

    products: Array
    none: float  # that of choosing nothing


def prior_utilities(
    prior: PriorArgument, attributes: Attributes, products: Profiles, *, has_none: bool
) -> PriorUtilities:
    """Return the products' utilities. Unless it is stated, "none" has their mean."""
    coefficients = np.zeros(attributes.width)
    none_utility = None
    for term, level, value in _entries(prior):
        if not isinstance(value, Real) or not math.isfinite(value):
            raise ValueError(
                f"The prior of {show(term)} needs a finite number for each level, or one for a "
                f"slope, not {show(value)}. Write it as in " + _EXAMPLE + "."
            )
        if term != NONE:
            coefficients[_place(attributes, term, level)] = value
        elif has_none:
            none_utility = float(value)
        else:
            raise ValueError(
                f"The prior has a utility for {show(NONE)}, which is not offered. Add "
                + Wording("none=True", "--none")
                + ", or leave it out."
            )

    utilities = products.dot(coefficients)
    if none_utility is None:
        none_utility = float(utilities.mean())
    _check_range(np.append(utilities, none_utility))
    return PriorUtilities(utilities, none_utility)


_EXAMPLE = option(
    "prior", ["brand[A]=0.5", "price=-0.02"], written='{"brand": {"A": 0.5}, "price": -0.02}'
)


def _entries(prior: PriorArgument) -> Iterator[tuple[Any, Any, Any]]:
    """Yield each term, level and value. The level is None if the term has only a number."""
    if prior is None:
        return
    if not isinstance(prior, Mapping | pd.Series):
        raise TypeError(f"prior must be the params of a fit, or a dict as in {_EXAMPLE}.")
    for key, stated in prior.items():
        if isinstance(key, tuple) and len(key) == 2:
            yield key[0], key[1], stated
        elif isinstance(stated, Mapping | pd.Series):
            for level, value in stated.items():
                yield key, level, value
        else:
            yield key, None, stated


def _place(attributes: Attributes, term: Any, level: Any) -> int:
    """Return the position of a coefficient."""
    t = find_label(term, attributes.names, "term")
    labels = attributes.blocks[t].labels()
    if level is None and _SLOPE not in labels:
        raise ValueError(
            f"The prior of {show(term)} is one number, but the term is not linear. Give its levels "
            "their own utilities, as in " + _EXAMPLE + ", or make it linear."
        )
    wanted = _SLOPE if level is None else level
    return attributes.spans[t].start + find_label(wanted, labels, f"{show(term)} level")


def _check_range(utilities: Array) -> None:
    if np.ptp(utilities) > _WIDEST_RANGE:
        raise ValueError(
            f"Under the prior, the alternatives lie up to {np.ptp(utilities):,.0f} logits apart in "
            "utility, so that choices would be certain. Utilities are mostly between -3 and 3. "
            "Check that each slope is for one unit of its attribute."
        )
