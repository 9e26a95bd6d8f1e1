"""The share that a new product would get, if it alone joined a market."""

import numpy as np
import scipy

from ..aliases import Array
from ..partworths.profiles import Profiles
from .market import TIE, Rule, Voters
from .utilities import RespondentTastes

_BATCH_CELLS = 50_000  # 400 kB, so that the steps of a rule all work in the processor's cache
# BLAS takes products in groups of up to this many, and rounds any that are left over differently.
GROUP_SIZE = 16


class Contest:
    """The voters, and what a new product must beat to win each of them.

    Under every rule, a voter's chance of choosing the new product depends only on its utility, and
    never falls as that rises.
    """

    def __init__(self, respondents: RespondentTastes, competitors: Profiles, how: Rule) -> None:
        self._voters = Voters(respondents, respondents.voters, how)
        self.coefficients = self._voters.coefficients
        self.mass = respondents.mass(how.weights)

        rivals = self._voters.appeal(competitors)
        if self._voters.rule == "first_choice":
            self._to_beat = rivals.max(axis=-1, keepdims=True)
            n_tied = (rivals >= self._to_beat - TIE).sum(axis=-1)
            self._chance_in_tie = 1 / (1 + n_tied)
        else:
            self._to_beat = scipy.special.logsumexp(rivals, axis=-1, keepdims=True)

    def shares(self, products: Profiles, bonus: Array | None = None) -> Array:
        """Return the share that each product would get against the competitors alone.

        A `bonus`, of draws by respondents, is added to the utility of every product.
        """
        n_draws, n_respondents, width = self.coefficients.shape
        n_groups = _BATCH_CELLS // (GROUP_SIZE * max(n_respondents, width))
        batch_size = GROUP_SIZE * max(n_groups, 1)
        shares = np.empty(len(products.index))
        for first in range(0, len(shares), batch_size):
            batch = slice(first, first + batch_size)
            columns = _design_matrix(products.places[batch], products.values[batch], width)
            summed_chances = np.zeros((n_respondents, len(columns)))
            for draw in range(n_draws):
                utility = self.coefficients[draw] @ columns.T
                if bonus is not None:
                    utility += bonus[draw, :, None]
                summed_chances += self._chances(utility, draw)
            shares[batch] = self.mass @ (summed_chances / n_draws)
        return shares

    def _chances(self, utility: Array, draw: int) -> Array:
        """Return the `choice_probabilities` that each product would have alone among the rivals.

        The utilities are respondents by products, at one draw of their coefficients.
        """
        appeal = self._voters.appeal_of(utility, draw)
        to_beat = self._to_beat[draw]
        if self._voters.rule == "first_choice":
            wins = appeal > to_beat + TIE
            wins_or_ties = appeal >= to_beat - TIE
            if np.array_equal(wins, wins_or_ties):
                return wins
            return np.where(wins, 1, wins_or_ties * self._chance_in_tie[draw, :, None])

        # This is the logistic function, of which SciPy's version takes several times as long.
        odds_against = to_beat - appeal
        with np.errstate(over="ignore"):  # infinite odds rightly give a chance of 0
            np.exp(odds_against, out=odds_against)
        odds_against += 1
        return np.reciprocal(odds_against, out=odds_against)


def _design_matrix(places: Array, values: Array, width: int) -> Array:
    """Return a few products' dense rows, in less time than a sparse matrix takes to be set up."""
    n_products = len(places)
    cells = places + width * np.arange(n_products)[:, None]
    return np.bincount(cells.ravel(), values.ravel(), n_products * width).reshape(-1, width)
