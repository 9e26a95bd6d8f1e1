"""How well respondents' utilities predict answers that were left out of the fit."""

import numpy as np
import pandas as pd

from ..aliases import PerRow
from ..notices import warn
from ..phrasing import listing, plural
from ..report import Document, Table
from ..results.base import Printed
from ..tables.arguments import per_row
from .market import TIE
from .utilities import IndividualUtilities, Seen


def held_out(respondents: IndividualUtilities, frame: pd.DataFrame, groups: PerRow) -> pd.DataFrame:
    """Return each usable answer, with the own and the pooled utility and their errors."""
    respondents.require_direction("The hit rate")
    groups = respondents.groups if groups is None else groups
    if groups is None:
        raise ValueError("Say who gave each hold-out answer, with groups=.")
    names = per_row(groups, frame, "groups").astype(object)
    person = respondents.people.astype(object).get_indexer(names)
    if (person < 0).any():
        unknown = listing(names[person < 0].unique())
        raise ValueError(f"The fit has no respondent {unknown}. Drop their rows.")
    answers = respondents.answers.read(frame, respondents.attributes, person)
    person, (places, values, _) = person[answers.rows], answers.profiles
    if respondents.fitted_to is not None:
        _warn_of_overlap(
            respondents.fitted_to, Seen(frame.index[answers.rows], person, answers.liking)
        )
    own = (respondents.coefficients[person[:, None], places] * values).sum(axis=1)
    pooled = answers.profiles.dot(respondents.pooled.coefficients)
    task = person if answers.tasks is None else answers.tasks
    rows = pd.DataFrame(
        {"person": person, "task": task, "y": answers.liking, "own": own, "pooled": pooled}
    )
    for name, line in (("own", respondents.line), ("pooled", respondents.pooled.line)):
        if line is not None and answers.numbers is not None:
            origin, unit = (np.broadcast_to(part, len(respondents.people))[person] for part in line)
            rows[f"{name} error"] = origin + unit * rows[name] - answers.numbers
    return rows.dropna(subset=["y", "own"])


def _warn_of_overlap(fitted: Seen, held: Seen) -> None:
    """Warn of rows that have the label, the respondent and the answer of a row of the fit."""
    first, second = (
        pd.DataFrame(
            {"label": own.labels.to_flat_index().astype(str), "person": own.person, "y": own.answer}
        ).drop_duplicates(["label", "person"])
        for own in (fitted, held)
    )
    both = first.merge(second, on=["label", "person"])[["y_x", "y_y"]]
    if len(both) >= max(20, len(second) / 5) and both.drop_duplicates()["y_x"].is_unique:
        warn(
            "UNCODED",
            f"{plural(len(both), 'row')} seem to be among those that were fitted, which flatters "
            "the check. Fit without them, and check on them alone.",
        )


def _agreement(rows: pd.DataFrame, utility: str) -> pd.DataFrame:
    """Compare a utility with the liking in each task whose answers differ; average by person."""
    pairs = pd.DataFrame({"x": rows[utility], "y": rows["y"]})
    by_task = pairs.groupby(rows["task"])
    top, centred = pairs >= by_task.transform("max") - TIE, pairs - by_task.transform("mean")
    parts = {"xy": centred.x * centred.y, "xx": centred.x**2, "yy": centred.y**2}
    parts |= {"hits": top.x & top.y, "picks": top.x, "tops": top.y}
    sums = pd.DataFrame(parts).groupby(rows["task"]).sum()
    correlation = (sums.xy / np.sqrt(sums.xx * sums.yy)).where(sums.xx > TIE**2, 0)
    hit, chance = sums.hits / sums.picks, sums.tops / by_task.size()
    if (chance == 1).all():
        raise ValueError(
            "No fitted respondent rated two hold-out profiles differently. Add profiles."
        )
    table = pd.DataFrame({"correlation": correlation, "hit": hit, "chance": chance})[chance < 1]
    return table.groupby(rows.groupby("task")["person"].first()).mean()


def _measures(
    respondents: IndividualUtilities, rows: pd.DataFrame, table: pd.DataFrame, utility: str
) -> pd.Series:
    means = np.average(
        table[["correlation", "hit"]], axis=0, weights=respondents.weights[table.index.astype(int)]
    )
    squares = rows.get(f"{utility} error", np.nan * rows["y"]) ** 2
    rmse = np.sqrt(np.average(squares, weights=respondents.weights[rows["person"]]))
    return pd.Series([*means, rmse], ["correlation", "hit_rate", "rmse"], name=utility)


class Holdout(Printed):
    """The check of `IndividualResults.holdout`. Print it to see it.

    Attributes
    ----------
    model, nobs
    correlation : float
        The mean, over respondents, of the correlation between their utilities and their answers.
    hit_rate : float
        The share of respondents whose predicted favourite was one that they rated highest; for
        choices, their mean share of tasks in which it was chosen.
    rmse : float
        The root mean squared error of the answers, in their own units; NaN for choices. Free
        scores are turned into answers by their line of best fit.
    pooled : Series
        The ``correlation``, ``hit_rate`` and ``rmse`` of the pooled fit, as a baseline.
    chance : float
        The hit rate of a random guess.
    by_respondent : DataFrame
        Each one's correlation, hits and chance; NaN for one who rated all the hold-outs alike.
    """

    def __init__(self, model: object, respondents: IndividualUtilities, rows: pd.DataFrame) -> None:
        self.model, self.nobs = model, len(rows)
        table, people = _agreement(rows, "own"), respondents.people
        self.by_respondent = table.reindex(range(len(people))).set_axis(people)
        self._own, self._is_choice = (
            _measures(respondents, rows, table, "own"),
            respondents.scale == "logit",
        )
        self.correlation, self.hit_rate, self.rmse = map(float, self._own)
        self.pooled = _measures(respondents, rows, _agreement(rows, "pooled"), "pooled")
        self.chance = float(
            np.average(table["chance"], weights=respondents.weights[table.index.astype(int)])
        )
        self._n_tasks = rows["task"].nunique()
        self._notes = []
        if unchecked := len(people) - len(table):
            lack = "did not rate two hold-out profiles differently"
            lack = "made no hold-out choice" if self._is_choice else lack
            message = (
                f"{plural(unchecked, 'respondent')} could not be checked: they were not fitted, or "
                f"{lack}."
            )
            self._notes.append(warn("UNCODED", message))

    def _document(self, alpha: float = 0.05) -> Document:
        header = [
            ("Respondents checked", f"{self.by_respondent['hit'].count():,}"),
            ("Hold-out tasks", f"{self._n_tasks:,}")
            if self._is_choice
            else ("Hold-out answers", f"{self.nobs:,}"),
            ("Mean correlation", f"{self.correlation:.3f}"),
            ("Hit rate", f"{self.hit_rate:.1%} (chance {self.chance:.1%})"),
        ]
        both = pd.DataFrame({"own utilities": self._own, "pooled fit": self.pooled}).dropna()
        hit = "chose" if self._is_choice else "rated highest"
        key = [f"A hit is a predicted favourite that the respondent {hit}."]
        tables, extra = (
            [Table("Against the pooled fit", both, ".3f")],
            [Table("By respondent", self.by_respondent)],
        )
        return Document("Hold-out Check", header, tables, self._notes, extra, footnotes=key)
