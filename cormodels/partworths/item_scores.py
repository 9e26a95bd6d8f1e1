"""MaxDiff's scores, which sum to 100: Sawtooth Software's probability-based rescaling.

With the utilities u centred on 0, and k items in a task, an item is the best among k - 1 items of
average utility with the chance::

    p = exp(u) / (exp(u) + k - 1)

Its score is 100 p / Σp.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from .importance import Importance

ON_ITEM_SCORES = (
    "A score is an item's chance of being the best in a task whose other items are average, "
    "rescaled to sum to 100 (Sawtooth Software's probability-based rescaling). An item with twice "
    "the score has twice that chance."
)


class ItemScorer(NamedTuple):
    """How to get from a model's coefficients to the scores of its items."""

    items: pd.Index
    contrasts: Array  # items by coefficients, which give the centred utilities
    items_per_task: float

    @classmethod
    def of(cls, importance: Importance, items_per_task: float) -> ItemScorer | None:
        """Prepare for a model of one list of items, at the average of any traits; else None."""
        attributes = importance.attributes
        if len(attributes.levels) > 1 or attributes.is_linear:
            return None
        contrasts = np.eye(attributes.width)[:-1]
        if importance.averaging is not None:
            contrasts = contrasts @ importance.averaging
        (levels,) = attributes.levels
        items = levels.labels.rename(levels.name)
        return cls(items, contrasts - contrasts.mean(axis=0), items_per_task)

    def _chances(self, coefficients: Array) -> Array:
        utilities = coefficients @ self.contrasts.T
        return scipy.special.expit(utilities - np.log(self.items_per_task - 1))

    def scores(self, coefficients: Array) -> Array:
        """Return the scores. A first axis may hold several sets of coefficients."""
        chances = self._chances(coefficients)
        return 100 * chances / chances.sum(axis=-1, keepdims=True)

    def limits(self, coefficients: Array, covariance: Array, critical: float) -> Array:
        """Return the lower and the upper limits of the scores, as two rows.

        They come from the delta method on the log odds of a score, and so stay within 0 and 100.
        """
        chances = self._chances(coefficients)
        shares = chances / chances.sum()
        slopes_of_log_chances = (1 - chances)[:, None] * self.contrasts
        slopes_of_log_shares = slopes_of_log_chances - shares @ slopes_of_log_chances
        slopes = slopes_of_log_shares / (1 - shares)[:, None]
        variances = (slopes @ covariance * slopes).sum(axis=1)
        margins = critical * np.sqrt(np.abs(variances))  # a variance of 0 may round below it
        log_odds = scipy.special.logit(shares)
        return 100 * scipy.special.expit([log_odds - margins, log_odds + margins])


def require_scorer(scorer: ItemScorer | None) -> ItemScorer:
    """Return the scorer, or refuse a model that has no scores."""
    if scorer is None:
        raise ValueError(
            "item_scores needs a MaxDiff model of one list of items, as in "
            'maxdiff("best + worst ~ item", ...). For any other, see the part-worths and simulate.'
        )
    return scorer
