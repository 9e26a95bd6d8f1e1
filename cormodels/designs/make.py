"""From attributes and their levels to the profiles of a study."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array, Seed
from ..limits import check_size
from ..notices import keeps_warnings, warn
from ..partworths.forbidden import Forbidden
from ..phrasing import option
from ..validation import check_count
from .arguments import LevelsByAttribute, check_space, read_attributes, read_space
from .assessment import assess
from .holdouts import choose_holdouts
from .labels import label_levels, write_formula
from .orthogonal_arrays import orthogonal_design
from .results import DesignResults
from .search import efficient_design
from .space import ProfileSpace

# Our judgement: it is far more than respondents can be shown, and the search takes time in its
# square.
_MOST_PROFILES = 2000

# The default size weighs precision against the respondent's patience. Its rules are our judgement.
# It leaves this many residual degrees of freedom if it can, so that one respondent can be tested.
_FEWEST_SPARE_PROFILES = 3
# An orthogonal design is worth up to twice the parameters and a few more profiles. However small
# the model, it is worth 18, the size of the usual array for attributes of two and three levels.
_ORTHOGONAL_PROFILES_PER_PARAMETER = 2
_ORTHOGONAL_EXTRA_PROFILES = 4
_ALWAYS_ACCEPTABLE_SIZE = 18
# A design from the search is about half as large again as the model. Of any six sizes in a row,
# one can be balanced for both two and three levels.
_SEARCH_PROFILES_PER_PARAMETER = 1.5
_SEARCH_SIZES_COMPARED = 6


@keeps_warnings
def make_design(
    attributes: Mapping[Any, Iterable[Any]],
    n_profiles: int | None = None,
    *,
    interactions: str | Iterable[str | Sequence[Hashable]] = (),
    forbidden: Forbidden = (),
    n_holdout: int = 0,
    orthogonal: bool = True,
    rng: Seed = None,
) -> DesignResults:
    """Choose the profiles of a conjoint study.

    Parameters
    ----------
    attributes : dict
        Each attribute's levels, as in ``{"price": [25, 30, 35], "brand": ["A", "B"]}``.
    n_profiles : int, optional
        How many profiles to fit on. By default the smallest orthogonal design that leaves some
        residual degrees of freedom, or else about half as many again as there are parameters.
    interactions : list of str, optional
        Crossed terms that must be estimable, such as ``["price:brand"]``.
    forbidden : list of dict, optional
        Combinations that must not be shown, such as ``{"brand": "A", "price": [25, 30]}``.
    n_holdout : int
        How many more profiles to show for a check. They get True in a column ``"holdout"``.
    orthogonal : bool
        Whether an orthogonal design is taken if one of that size is known, so that CCM and CA
        agree with canonical correlation. It may show some levels more often than others, and then
        the search for a D-efficient design, which is used otherwise, can be slightly more precise.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Returns
    -------
    DesignResults
        Its ``profiles`` are in random order, and are named ``card1``, ``card2`` and so on.

    See Also
    --------
    check_design : Judge profiles that you already have.
    make_choice_design : Choose tasks in which people pick one of several products.
    stack_profiles : Join the answers to the profiles.

    Notes
    -----
    An orthogonal design is cut from an orthogonal array. Where a column has more levels than its
    attribute, they are collapsed, which keeps the frequencies proportional (Addelman, 1962).

    The search maximises the D-efficiency, ``det(X'X / n) ** (1 / p)``, where the model matrix X has
    n profiles and p orthonormal contrasts, counting the intercept (Kuhfeld, Tobias and Garratt,
    1994). From each of several random starts, it exchanges one profile at a time for the best of
    all others (Cook and Nachtsheim, 1980). With over 4,096 combinations of levels, it changes one
    attribute at a time (Meyer and Nachtsheim, 1995). The result can be a local optimum.

    References
    ----------
    Addelman, S. (1962). Orthogonal main-effect plans for asymmetrical factorial experiments.
    *Technometrics* 4, 21-46.

    Cook, R. D. and Nachtsheim, C. J. (1980). A comparison of algorithms for constructing exact
    D-optimal designs. *Technometrics* 22, 315-324.

    Kuhfeld, W. F., Tobias, R. D. and Garratt, M. (1994). Efficient experimental design with
    marketing research applications. *Journal of Marketing Research* 31, 545-557.

    Meyer, R. K. and Nachtsheim, C. J. (1995). The coordinate-exchange algorithm for constructing
    exact optimal experimental designs. *Technometrics* 37, 60-69.

    Examples
    --------
    Nine of these 27 combinations are enough to estimate every main effect.

    >>> import cormodels as cm
    >>> levels = {"price": [25, 30, 35], "brand": ["A", "B", "C"], "size": ["S", "M", "L"]}
    >>> plan = cm.make_design(levels, n_profiles=9, rng=0)
    >>> print(plan.is_orthogonal, round(plan.d_efficiency, 3))
    True 1.0
    >>> plan.profiles["price"].value_counts().sort_index().to_dict()
    {25: 3, 30: 3, 35: 3}

    Never show brand A at the lowest price, and add two profiles to check the fit on.

    >>> plan = cm.make_design(levels, 12, forbidden={"brand": "A", "price": 25}, n_holdout=2, rng=0)
    >>> len(plan.profiles.query("brand == 'A' and price == 25"))
    0
    >>> plan.profiles["holdout"].value_counts().to_dict()
    {False: 12, True: 2}
    """
    levels = read_attributes(attributes)
    generator = np.random.default_rng(rng)
    space = read_space(levels, interactions, forbidden)
    check_count("n_holdout", n_holdout, 0)
    check_space(space, levels)
    if n_profiles is None:
        _check_total(_size_for_search(space), n_holdout)
    else:
        _check_n_profiles(space, n_profiles, n_holdout)

    codes, origin = _choose_profiles(space, n_profiles, orthogonal=orthogonal, rng=generator)
    efficiency = space.d_efficiency(codes)
    n_fitted = len(codes)
    if n_holdout:
        holdouts = choose_holdouts(space.candidates, codes, n_holdout, generator)
        codes = np.vstack([codes, holdouts])

    # In an array's own order a level comes in runs, and would be confounded with growing fatigue.
    order = generator.permutation(len(codes))
    profiles = _label_profiles(codes[order], levels)
    is_fitted = order < n_fitted
    if n_holdout:
        profiles = profiles.assign(holdout=~is_fitted)

    formula = write_formula(space.terms, list(levels))
    assessment = assess(formula, profiles, is_fitted, origin=origin, efficiency=efficiency)
    return DesignResults(assessment)


def _check_total(n_profiles: int, n_holdout: int) -> None:
    n_shown = n_profiles + n_holdout
    mend = "Ask for fewer with " + option("n_profiles") + " or " + option("n_holdout") + "."
    check_size("The design would have", n_shown, "profiles", most=_MOST_PROFILES, mend=mend)


def _check_n_profiles(space: ProfileSpace, n_profiles: int, n_holdout: int) -> None:
    """Refuse too many profiles or too few, and warn if some will have to be repeated."""
    check_count("n_profiles", n_profiles)
    _check_total(n_profiles, n_holdout)
    if n_profiles < space.n_parameters:
        raise ValueError(
            f"{n_profiles} profiles cannot estimate {space.n_parameters} parameters. Ask for at "
            f"least {space.n_parameters}; {_size_for_search(space)} would leave room for tests."
        )
    n_allowed = len(space.candidates)
    if space.is_listed and n_profiles > n_allowed:
        warn(
            "repeated-profiles",
            f"Only {n_allowed:,} different profiles are allowed, so some are repeated.",
            mend="If you want no repeats, ask for fewer with " + option("n_profiles") + ".",
        )


def _choose_profiles(
    space: ProfileSpace, n_profiles: int | None, *, orthogonal: bool, rng: np.random.Generator
) -> tuple[Array, str]:
    """Return the codes of the profiles to fit on, and where they come from, for the summary."""
    if orthogonal:
        sizes = _sizes_for_arrays(space) if n_profiles is None else [n_profiles]
        for size in sizes:
            codes = orthogonal_design(space, size, rng)
            if codes is not None:
                return codes, "an orthogonal array"
    if n_profiles is None:
        n_profiles = _size_for_search(space)
    return efficient_design(space, n_profiles, rng), "a search"


def _sizes_for_arrays(space: ProfileSpace) -> list[int]:
    """List the sizes at which to look for an orthogonal design: not saturated, nor very large."""
    smallest = space.n_parameters + _FEWEST_SPARE_PROFILES
    largest = _ORTHOGONAL_PROFILES_PER_PARAMETER * space.n_parameters + _ORTHOGONAL_EXTRA_PROFILES
    largest = max(largest, _ALWAYS_ACCEPTABLE_SIZE)
    # The full factorial is orthogonal, so nothing larger is ever needed.
    smallest = min(smallest, space.n_combinations)
    largest = min(largest, space.n_combinations)
    return list(range(smallest, largest + 1))


def _size_for_search(space: ProfileSpace) -> int:
    """Return a size of about 1.5 times the parameters, which most attributes' levels divide."""

    def n_unbalanced_attributes(size: int) -> int:
        return sum(size % n_levels != 0 for n_levels in space.n_levels)

    smallest = max(
        math.ceil(_SEARCH_PROFILES_PER_PARAMETER * space.n_parameters),
        space.n_parameters + _FEWEST_SPARE_PROFILES,
    )
    sizes = range(smallest, smallest + _SEARCH_SIZES_COMPARED)
    best_balanced = min(sizes, key=n_unbalanced_attributes)
    return min(best_balanced, len(space.candidates))


def _label_profiles(codes: Array, attributes: LevelsByAttribute) -> pd.DataFrame:
    """Name the profiles and their levels."""
    cards = [f"card{number}" for number in range(1, len(codes) + 1)]
    return label_levels(codes, attributes).set_axis(pd.Index(cards, name="profile"))
