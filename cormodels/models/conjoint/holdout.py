"""How well respondents' utilities predict answers that were left out of the fit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...common.results import Results
from ...messages import listing, plural, show, warn
from ...report import Document, Table
from ...tables.coding import code_new
from ...tables.sample import per_row
from ...tables.source import non_numbers
from .market import TIE

if TYPE_CHECKING:
    from .individual import IndividualResults


def _preference(each: IndividualResults, frame: pd.DataFrame) -> Array:
    """Return numbers that rise with the liking in each answer; NaN where there is none."""
    response, terms = each.model._response, each.model._plan.responses
    if response.is_measured and response.is_ranked:
        answers = terms[0].factors[0].apply(frame).astype(object)
        if len(words := non_numbers(answers).unique()):
            raise ValueError(
                f"{show(response.name)} holds {listing(words)} among its numbers. Make them "
                "missing."
            )
        return response.direction * pd.to_numeric(answers).astype(float).to_numpy()
    in_order = response.is_ranked or each.scale != "nominal"
    values = response.values if in_order else each._pooled._scores[:, 0]
    return np.append(values, np.nan)[code_new(terms, [response.levels], frame)[0][0]]


class Holdout(Results):
    """The check of `IndividualResults.holdout`. Print it to see it.

    Attributes
    ----------
    model, nobs
    correlation : float
        The mean, over respondents, of the correlation between their utilities and their answers.
    hit_rate : float
        The share of respondents whose predicted favourite was one that they rated highest.
    chance : float
        The hit rate of a random guess.
    by_respondent : DataFrame
        The same three for each respondent; NaN for one who rated all the hold-outs alike.
    """

    def __init__(self, each: IndividualResults, frame: pd.DataFrame, groups: Any) -> None:
        self.model = each.model
        self.model._response.require_best("The hit rate")
        groups = self.model._plan.groups if groups is None else groups
        if groups is None:
            raise ValueError("Say who gave each hold-out answer, with groups=.")
        names, people = per_row(groups, frame, "groups").astype(object), each.status.index
        person = people.astype(object).get_indexer(names)
        if (person < 0).any():
            raise ValueError(
                f"The fit has no respondent {listing(names[person < 0].unique())}. Drop their rows."
            )
        utility = each._fits.part_worths[person[:, None], each._levels(frame)[0]].sum(axis=1)
        rows = pd.DataFrame({"x": utility, "y": _preference(each, frame)}, person).dropna()
        self.nobs = len(rows)

        by_person = rows.groupby(level=0)
        top, centred = rows >= by_person.transform("max") - TIE, rows - by_person.transform("mean")
        parts = {"xy": centred.x * centred.y, "xx": centred.x**2, "yy": centred.y**2}
        sums = (
            pd.DataFrame(parts | {"hits": top.x & top.y, "picks": top.x, "tops": top.y})
            .groupby(level=0)
            .sum()
        )
        table = pd.DataFrame(
            {
                "correlation": (sums.xy / np.sqrt(sums.xx * sums.yy)).where(sums.xx > TIE**2, 0),
                "hit": sums.hits / sums.picks,
                "chance": sums.tops / by_person.size(),
            }
        )
        table = table[table["chance"] < 1]
        if table.empty:
            raise ValueError(
                "No fitted respondent rated two hold-out profiles differently. Add profiles."
            )
        self.by_respondent = table.reindex(range(len(people))).set_axis(people)
        means = np.average(table, axis=0, weights=each.weights.to_numpy()[table.index])
        self.correlation, self.hit_rate, self.chance = map(float, means)
        self._notes = []
        if unchecked := len(people) - len(table):
            message = (
                f"{plural(unchecked, 'respondent')} could not be checked: they were not fitted, or "
                "did not rate two hold-out profiles differently."
            )
            self._notes.append(warn(message))

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _document(self) -> Document:
        header = [
            ("Respondents checked", f"{self.by_respondent['hit'].count():,}"),
            ("Hold-out answers", f"{self.nobs:,}"),
            ("Mean correlation", f"{self.correlation:.3f}"),
            ("Hit rate", f"{self.hit_rate:.1%} (chance {self.chance:.1%})"),
        ]
        notes = ["A hit is a predicted favourite that the respondent rated highest.", *self._notes]
        return Document(
            "Hold-out Check", header, [], notes, [Table("By respondent", self.by_respondent)]
        )
