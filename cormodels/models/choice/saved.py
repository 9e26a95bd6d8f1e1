"""A choice model in a saved file, and the results that are loaded from it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Data
from ...formula import factors_of
from ...individual.possible import DummySet
from ...individual.saved_columns import stored_study_columns, study_columns_from
from ...partworths.attributes import Attributes
from ...partworths.estimates import Estimates
from ...partworths.item_scores import require_scorer
from ...partworths.saved import (
    attributes_from,
    estimates_from,
    no_rows_error,
    scorer_from,
    stored_attributes,
    stored_estimates,
    stored_scorer,
    with_ranges_only,
)
from ...partworths.wald import WaldInference
from ...results.saved import SavedResults
from ...storage import Contents
from ...storage.checks import checked_series, checked_statistic
from ...validation import check_option
from . import display, prediction
from .data import ChoiceData
from .fit import ChoiceFit
from .prediction import MarketRules, TaskRules


def choice_contents(data: ChoiceData, fit: ChoiceFit, estimates: Estimates) -> Contents:
    """Describe the part-worths, and how new products and tasks are read."""
    parts = {
        **stored_market(prediction.market_rules(data)),
        "tasks": _stored_tasks(prediction.task_rules(data)),
        "estimates": stored_estimates(estimates),
        "importance": display.importance(data, estimates),
        "item_scoring": stored_scorer(data.item_scorer),
        "nobs": data.asked_sampling.nobs,
        "log_likelihood": fit.state.llf,
        "pseudo_rsquared": fit.pseudo_rsquared,
    }
    return Contents(SavedChoice.kind, parts)


def stored_market(rules: MarketRules) -> dict[str, Any]:
    """Describe how products are read. Latent classes have these parts too."""
    return {
        "attributes": stored_attributes(with_ranges_only(rules.attributes)),
        "study_columns": stored_study_columns(rules.study_columns),
        "dummy_sets": [_stored_dummies(dummies) for dummies in rules.dummy_sets],
        "has_none": rules.has_none,
    }


def market_from(parts: Mapping[str, Any]) -> MarketRules:
    """Make the rules that `stored_market` described."""
    attributes = attributes_from(parts["attributes"])
    return MarketRules(
        attributes=attributes,
        study_columns=study_columns_from(parts["study_columns"]),
        dummy_sets=[_dummies_from(dummies, attributes) for dummies in parts["dummy_sets"]],
        has_none=bool(parts["has_none"]),
    )


def _stored_dummies(dummies: DummySet) -> dict[str, Any]:
    combinations = dict.fromkeys(zip(*dummies.states, strict=True))  # each once, in their order
    return {
        "terms": dummies.terms,
        "dummies": [factor.name for factor in dummies.factors],
        "combinations": [list(combination) for combination in combinations],
    }


def _dummies_from(stored: Mapping[str, Any], attributes: Attributes) -> DummySet:
    factor_called = {factor.name: factor for factor in factors_of(attributes.terms)}
    factors = [factor_called[name] for name in stored["dummies"]]
    states = [np.array(of_dummy, object) for of_dummy in zip(*stored["combinations"], strict=True)]
    if len(states) != len(factors):
        raise ValueError("the combinations do not match their dummies")
    return DummySet(list(stored["terms"]), factors, states)


def _stored_tasks(rules: TaskRules | None) -> dict[str, Any] | None:
    if rules is None:
        return None
    return {
        "task_column": rules.task,
        "respondent_column": rules.groups,
        "blank_in_none": sorted(rules.blank_in_none),
        "most_products": rules.most_products,
    }


def _tasks_from(stored: Mapping[str, Any] | None, attributes: Attributes) -> TaskRules | None:
    if stored is None:
        return None
    blank_in_none = frozenset(stored["blank_in_none"])
    if not blank_in_none <= {factor.name for factor in factors_of(attributes.terms)}:
        raise ValueError('"none" is known by an attribute that the model lacks')
    return TaskRules(
        task=stored["task_column"],
        groups=stored["respondent_column"],
        blank_in_none=blank_in_none,
        most_products=int(stored["most_products"]),
    )


class SavedChoice(SavedResults, WaldInference):
    """`ChoiceResults` that were loaded from a file, after choices, rankings or MaxDiff."""

    kind = "choice"

    def __init__(self, parts: Mapping[str, Any]) -> None:
        super().__init__(parts)
        self._market = market_from(parts)
        attributes = self._market.attributes
        self._tasks = _tasks_from(parts["tasks"], attributes)
        self._part_worths = estimates_from(parts["estimates"], attributes)
        self._item_scorer = scorer_from(parts["item_scoring"], attributes)

        self.params = self._part_worths.table()["coef"].rename("part-worth")
        self.importance = checked_series(parts["importance"])
        self.nobs = checked_statistic(parts["nobs"])
        self.llf = float(parts["log_likelihood"])
        self.prsquared = float(parts["pseudo_rsquared"])

    @property
    def item_scores(self) -> pd.Series:
        """After `maxdiff`, each item's score. They sum to 100."""
        scorer = require_scorer(self._item_scorer)
        return pd.Series(scorer.scores(self._part_worths.values), scorer.items, name="score")

    def predict(self, new: Data = None, *, which: str = "utility") -> pd.Series:
        """Return the utilities or the chances of new rows, as `ChoiceResults.predict` does."""
        check_option("which", which, ("utility", "probability"))
        if new is None:
            raise no_rows_error()
        return prediction.predict_new(
            self._market, self._tasks, self._part_worths, new, which=which
        )

    def simulate(self, products: Data) -> pd.Series:
        """Return the products' shares, as `ChoiceResults.simulate` does."""
        return prediction.pooled_shares(self._market, self._part_worths, products)

    @property
    def _estimates(self) -> Estimates:
        return self._part_worths

    def _utilities(self, coded: Estimates, alpha: float) -> pd.DataFrame:
        return display.utilities(coded, self._market.has_none, alpha)
