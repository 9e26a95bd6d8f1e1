"""Latent classes in a saved file, and the results that are loaded from it.

The file holds nothing about any one respondent, since the shares need only the classes.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ....aliases import Data
from ....partworths.estimates import Estimates
from ....partworths.item_scores import require_scorer
from ....partworths.saved import estimates_from, scorer_from, stored_estimates, stored_scorer
from ....results.saved import SavedResults
from ....storage import Contents
from ....storage.checks import checked_array, checked_statistic, checked_table
from .. import display as pooled_display
from ..prediction import market_rules, mixed_shares
from ..saved import market_from, stored_market
from . import display
from .fit import ClassesFit


def classes_contents(fit: ClassesFit, part_worths: list[Estimates]) -> Contents:
    """Describe each class's size and part-worths, and how new products are read."""
    data = fit.panel.data
    parts = {
        **stored_market(market_rules(data)),
        "sizes": fit.maximum.mixture.sizes,
        "estimates": [stored_estimates(of_class) for of_class in part_worths],
        "importance": display.importance(fit, part_worths),
        "item_scoring": stored_scorer(data.item_scorer),
        "nobs": data.asked_sampling.nobs,
        "log_likelihood": float(fit.criteria["llf"]),
        "converged": fit.maximum.converged,
    }
    return Contents(SavedLatentClasses.kind, parts)


class SavedLatentClasses(SavedResults):
    """`LatentClasses` that were loaded from a file."""

    kind = "latent_classes"

    def __init__(self, parts: Mapping[str, Any]) -> None:
        super().__init__(parts)
        self._market = market_from(parts)
        attributes = self._market.attributes
        self._part_worths = [estimates_from(stored, attributes) for stored in parts["estimates"]]
        self._item_scorer = scorer_from(parts["item_scoring"], attributes)

        self.n_classes = len(self._part_worths)
        self._classes = pd.RangeIndex(1, self.n_classes + 1, name="class")
        self._sizes = pd.Series(checked_array(parts["sizes"], self.n_classes), self._classes)
        tables = [estimates.table() for estimates in self._part_worths]

        self.sizes = self._sizes.copy().rename("size")
        self.part_worths = pd.DataFrame([table["coef"] for table in tables], self._classes)
        self.bse = pd.DataFrame([table["std err"] for table in tables], self._classes)
        self.importance = checked_table(parts["importance"], self.n_classes)
        self.nobs = checked_statistic(parts["nobs"])
        self.llf = float(parts["log_likelihood"])
        self.converged = bool(parts["converged"])

    @property
    def item_scores(self) -> pd.DataFrame:
        """After `maxdiff`, classes by items: scores that sum to 100 in each class."""
        scorer = require_scorer(self._item_scorer)
        values = np.array([estimates.values for estimates in self._part_worths])
        return pd.DataFrame(scorer.scores(values), self._classes, scorer.items)

    def utilities(self, *, alpha: float = 0.05) -> pd.DataFrame:
        """Tabulate each class's part-worths, as `LatentClasses.utilities` does."""
        has_none = self._market.has_none
        tables = [pooled_display.utilities(each, has_none, alpha) for each in self._part_worths]
        return pd.concat(tables, keys=self._classes)

    def simulate(self, products: Data, *, by_class: bool = False) -> pd.Series | pd.DataFrame:
        """Return the products' shares, as `LatentClasses.simulate` does."""
        return mixed_shares(
            self._market, self._part_worths, self._sizes, products, by_class=by_class
        )
