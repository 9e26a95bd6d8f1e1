"""How well respondents' utilities predict answers that were left out of the fit."""

import numpy as np
import pandas as pd

from ..aliases import PerRow
from ..common.results import Printed
from ..messages import listing, plural, warn
from ..report import Document, Table
from ..tables.sample import per_row
from .market import TIE
from .tastes import Tastes


def held_out(tastes: Tastes, frame: pd.DataFrame, groups: PerRow) -> pd.DataFrame:
    """Return each usable row's utility x and liking y, indexed by its respondent's position."""
    tastes.require_direction("The hit rate")
    groups = tastes.groups if groups is None else groups
    if groups is None:
        raise ValueError("Say who gave each hold-out answer, with groups=.")
    names = per_row(groups, frame, "groups").astype(object)
    person = tastes.people.astype(object).get_indexer(names)
    if (person < 0).any():
        unknown = listing(names[person < 0].unique())
        raise ValueError(f"The fit has no respondent {unknown}. Drop their rows.")
    utility = tastes.part_worths[person[:, None], tastes.attributes.code(frame)[0]].sum(axis=1)
    return pd.DataFrame({"x": utility, "y": tastes.answers.liking(frame)}, person).dropna()


def _agreement(rows: pd.DataFrame) -> pd.DataFrame:
    """Compare x with y for each respondent whose answers differ."""
    by_person = rows.groupby(level=0)
    top, centred = rows >= by_person.transform("max") - TIE, rows - by_person.transform("mean")
    parts = {"xy": centred.x * centred.y, "xx": centred.x**2, "yy": centred.y**2}
    parts |= {"hits": top.x & top.y, "picks": top.x, "tops": top.y}
    sums = pd.DataFrame(parts).groupby(level=0).sum()
    correlation = (sums.xy / np.sqrt(sums.xx * sums.yy)).where(sums.xx > TIE**2, 0)
    hit, chance = sums.hits / sums.picks, sums.tops / by_person.size()
    if (chance == 1).all():
        raise ValueError(
            "No fitted respondent rated two hold-out profiles differently. Add profiles."
        )
    return pd.DataFrame({"correlation": correlation, "hit": hit, "chance": chance})[chance < 1]


class Holdout(Printed):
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

    def __init__(self, model: object, tastes: Tastes, rows: pd.DataFrame) -> None:
        self.model, self.nobs = model, len(rows)
        table, people = _agreement(rows), tastes.people
        self.by_respondent = table.reindex(range(len(people))).set_axis(people)
        means = np.average(table, axis=0, weights=tastes.weights[table.index])
        self.correlation, self.hit_rate, self.chance = map(float, means)
        self._notes = []
        if unchecked := len(people) - len(table):
            message = (
                f"{plural(unchecked, 'respondent')} could not be checked: they were not fitted, or "
                "did not rate two hold-out profiles differently."
            )
            self._notes.append(warn(message))

    def _document(self, alpha: float = 0.05) -> Document:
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
