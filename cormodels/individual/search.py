"""The best of many candidates for a new product, by branch and bound (Land and Doig, 1960).

A product's utility is a sum of parts, about one for each attribute. Candidates that agree in their
first few parts are a family. Let each voter have their own favourite in all the other parts: no
member of the family has a higher utility for any voter, so none has a larger share. A family whose
bound falls short of products already found is ruled out, and the others are split by one more part.

So the search is exact. It returns the products that trying every candidate would.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from ..partworths.profiles import Profiles
from .entry import GROUP_SIZE, Contest

# These set only how long the search takes, and not what it finds.
_FIRST_TRIES = 100  # the candidates that are tried at the outset, to set a share to beat
_SMALLEST_FAMILY = 2  # on average; a family's bound takes as long as one candidate's share

# An allowance for rounding, relative to a sum's size. It covers a sum of 400,000 numbers.
_ROUNDING = 1e-10


class _Part(NamedTuple):
    """One of the entries that every candidate's utility sums."""

    entry: int  # its column in the candidates' `places` and `values`
    options: Array  # which of its distinct options each candidate has, numbered from 0
    favourite: Array  # draws by respondents: the utility of each one's best option
    largest: float  # the most that it adds to any utility, or takes off
    regret: float  # how far the average option falls short of the favourite


def best_entrants(contest: Contest, candidates: Profiles, n: int) -> tuple[Array, Array]:
    """Return the positions of the n candidates with the largest shares, and those shares."""
    contenders = np.arange(len(candidates.index))
    if len(contenders) <= 2 * (n + _FIRST_TRIES):  # too few for bounds to save any time
        shares = contest.shares(candidates)
    else:
        contenders = _contenders(contest, candidates, n)
        # In whole groups, the rounding of tied shares does not depend on who else is left.
        padded = np.pad(contenders, (0, -len(contenders) % GROUP_SIZE))
        shares = contest.shares(candidates.take(padded))[: len(contenders)]
    best = np.argsort(-shares, kind="stable")[:n]
    return contenders[best], shares[best]


def _contenders(contest: Contest, candidates: Profiles, n: int) -> Array:
    """Return the positions of the candidates that no bound rules out of the best n."""
    n_tries = n + _FIRST_TRIES
    mean_coefficients = contest.mass @ contest.coefficients.mean(axis=0)
    mean_utilities = candidates.dot(mean_coefficients)
    promising = np.argpartition(-mean_utilities, n_tries)[:n_tries]
    share_to_beat = np.sort(contest.shares(candidates.take(promising)))[-n]

    # The parts that matter most are fixed first, since they would loosen a bound the most.
    parts = [_part(contest, candidates, entry) for entry in range(candidates.places.shape[1])]
    parts.sort(key=lambda part: part.regret, reverse=True)

    contenders = np.arange(len(candidates.index))
    family = np.zeros(len(contenders), int)
    for n_fixed, part in enumerate(parts[:-1], start=1):
        pairs = family * (part.options.max() + 1) + part.options[contenders]
        _, first_members, family = np.unique(pairs, return_index=True, return_inverse=True)
        if len(contenders) < _SMALLEST_FAMILY * len(first_members):
            break
        members = candidates.take(contenders[first_members])
        bounds = _bounds(contest, members, fixed=parts[:n_fixed], free=parts[n_fixed:])
        may_win = bounds[family] >= share_to_beat * (1 - _ROUNDING)
        contenders = contenders[may_win]
        family = family[may_win]
    return contenders


def _part(contest: Contest, candidates: Profiles, entry: int) -> _Part:
    """Describe one entry of the candidates, and find every voter's favourite among its options."""
    places = candidates.places[:, entry]
    values = candidates.values[:, entry]
    value_codes, distinct_values = pd.factorize(values)
    options, _ = pd.factorize(places.astype(int) * len(distinct_values) + value_codes)

    favourite = np.full(contest.coefficients.shape[:2], -np.inf)
    largest = 0.0
    mean_utility = 0.0
    for place in np.unique(places):
        coefficients = contest.coefficients[:, :, place].copy()
        multipliers = values[places == place]
        # However many values multiply a coefficient, the best is the least or the greatest.
        for multiplier in {multipliers.min(), multipliers.max()}:
            utility = multiplier * coefficients
            favourite = np.maximum(favourite, utility)
            largest = max(largest, np.abs(utility).max())
        mean_utility += contest.mass @ coefficients.mean(axis=0) * multipliers.sum() / len(values)
    regret = contest.mass @ favourite.mean(axis=0) - mean_utility
    return _Part(entry, options, favourite, largest, regret)


def _bounds(contest: Contest, members: Profiles, *, fixed: list[_Part], free: list[_Part]) -> Array:
    """Return a share that nobody in a family can pass, from one member of each family."""
    entries = [part.entry for part in fixed]
    common = Profiles(members.places[:, entries], members.values[:, entries], members.index)
    favourites = np.sum([part.favourite for part in free], axis=0)
    # Rounding must not turn a member's win or tie into a loss for its family.
    allowance = _ROUNDING * sum(part.largest for part in fixed + free)
    return contest.shares(common, bonus=favourites + allowance)
