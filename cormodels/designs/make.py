"""From attributes and their levels to the profiles of a study."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array, Seed
from ..formula import as_written
from ..limits import check_size
from ..notices import keeps_warnings, warn
from ..phrasing import listing, show, suggest
from ..validation import as_list, check_count
from . import arrays
from .results import DesignResults, assess
from .search import hold_outs, search
from .space import Space, d_efficiency

_MOST_PROFILES = 2000
_MOST_PARAMETERS = 300


@keeps_warnings
def make_design(
    attributes: Mapping[Any, Iterable[Any]],
    n_profiles: int | None = None,
    *,
    interactions: str | Iterable[str | Sequence[Hashable]] = (),
    forbidden: Mapping[Any, Any] | Iterable[Mapping[Any, Any]] = (),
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
    """
    levels, generator = _levels(attributes), np.random.default_rng(rng)
    crossed = [_crossed(own, list(levels)) for own in as_list(interactions)]
    rules = [
        _rule(own, levels) for own in ([forbidden] if isinstance(forbidden, Mapping) else forbidden)
    ]
    space = Space(
        list(map(len, levels.values())), [*([j] for j in range(len(levels))), *crossed], rules
    )
    _check(space, levels, n_profiles, n_holdout)
    codes = None
    for n in ([n_profiles] if n_profiles else _usual_sizes(space)) if orthogonal else ():
        if (codes := arrays.orthogonal(space, n, generator)) is not None:
            break
    source = "an orthogonal array" if codes is not None else "a search"
    if codes is None:
        codes = search(space, n_profiles or _default_size(space), generator)
    efficiency, size = d_efficiency(space.matrix(codes)), len(codes)
    codes = (
        np.vstack([codes, hold_outs(space, codes, n_holdout, generator)]) if n_holdout else codes
    )
    order = generator.permutation(len(codes))
    profiles = _labelled(codes[order], levels)
    terms = (":".join(as_written(list(levels)[j]) for j in term) for term in space.terms)
    return assess(
        "~ " + " + ".join(terms),
        profiles.assign(holdout=order >= size) if n_holdout else profiles,
        order < size,
        source,
        efficiency,
    )


def _levels(attributes: Mapping[Any, Iterable[Any]]) -> dict[Any, list[Any]]:
    if not isinstance(attributes, Mapping) or not attributes:
        raise TypeError('attributes must map names to levels, as in {"price": [25, 30, 35]}.')
    levels = {name: as_list(own) for name, own in attributes.items()}
    for name, own in levels.items():
        if len(own) < 2 or len(set(own)) < len(own) or pd.isna(pd.Series(own, dtype=object)).any():
            raise ValueError(
                f"{show(name)} needs a list of two or more different levels, not {listing(own)}."
            )
        if name in ("holdout", "profile"):
            raise ValueError(f"The design has its own {show(name)}. Rename the attribute.")
    return levels


def _place(name: Hashable, known: Sequence[Any], what: str) -> int:
    places = [j for j, own in enumerate(known) if own == name or str(own) == str(name)]
    if not places:
        raise ValueError(f"There is no {what} {show(name)}. {suggest(name, known)}")
    return places[0]


def _crossed(term: str | Sequence[Hashable], names: Sequence[Hashable]) -> list[int]:
    parts = (
        [own.strip(" `") for own in term.replace("*", ":").split(":")]
        if isinstance(term, str)
        else term
    )
    places = sorted({_place(name, names, "attribute") for name in parts})
    if len(places) < 2:
        raise ValueError(f'An interaction crosses attributes, as "a:b" does, unlike {show(term)}.')
    return places


def _rule(rule: Mapping[Any, Any], levels: Mapping[Any, list[Any]]) -> dict[int, list[int]]:
    if not isinstance(rule, Mapping) or not rule:
        raise TypeError(
            'Each forbidden combination is a dict, such as {"brand": "A", "price": 25}.'
        )
    places = {_place(name, list(levels), "attribute"): own for name, own in rule.items()}
    every = list(levels.values())
    return {
        j: [_place(level, every[j], "level") for level in as_list(own)] for j, own in places.items()
    }


def _check(
    space: Space, levels: Mapping[Any, list[Any]], n_profiles: int | None, n_holdout: int
) -> None:
    check_count("n_holdout", n_holdout, 0)
    cells = sum(math.prod(space.sizes[j] for j in term) - 1 for term in space.terms)
    check_size(
        "The model has up to", cells, "parameters", most=_MOST_PARAMETERS, mend="Use fewer levels."
    )
    for (name, own), codes in zip(levels.items(), space.candidates.T, strict=True):
        if absent := [level for k, level in enumerate(own) if k not in codes]:
            raise ValueError(
                f"forbidden= leaves no profile with {listing(absent)} as {show(name)}. Allow more."
            )
    if n_profiles is None:
        return
    check_count("n_profiles", n_profiles)
    check_size(
        "That asks for",
        n_profiles + n_holdout,
        "profiles",
        most=_MOST_PROFILES,
        mend="Ask for fewer.",
    )
    if n_profiles < space.n_parameters:
        raise ValueError(
            f"{n_profiles} profiles cannot estimate {space.n_parameters} parameters. Ask for at "
            f"least {space.n_parameters}; {_default_size(space)} would leave room for tests."
        )
    if space.is_listed and n_profiles > len(space.candidates):
        warn(
            "UNCODED",
            f"Only {len(space.candidates):,} different profiles are allowed, so some are repeated.",
        )


def _usual_sizes(space: Space) -> list[int]:
    """List the sizes at which to look for an orthogonal design: not saturated, nor very large."""
    p, full = space.n_parameters, math.prod(space.sizes)
    return list(range(min(p + 3, full), min(max(2 * p + 4, 18), full) + 1))


def _default_size(space: Space) -> int:
    """Return a size of about 1.5 times the parameters, which most attributes' levels divide."""
    least = max(math.ceil(1.5 * space.n_parameters), space.n_parameters + 3)
    size = min(range(least, least + 6), key=lambda n: sum(n % k > 0 for k in space.sizes))
    return min(size, len(space.candidates))


def _labelled(codes: Array, levels: Mapping[Any, list[Any]]) -> pd.DataFrame:
    """Name the profiles. Levels that are not numbers keep the order in which they were given."""
    columns = {}
    for (name, own), column in zip(levels.items(), codes.T, strict=True):
        is_numeric = pd.Index(own).dtype.kind in "iufb"
        columns[name] = (
            np.array(own)[column] if is_numeric else pd.Categorical.from_codes(column, own)
        )
    return pd.DataFrame(
        columns, pd.Index([f"card{k + 1}" for k in range(len(codes))], name="profile")
    )
