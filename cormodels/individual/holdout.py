"""How well respondents' utilities predict answers that were left out of the fit.

Predictions are compared with answers within *tasks*. For choices, a task is one set of
alternatives. For ratings, all of a respondent's hold-out profiles make one task.
"""

import numpy as np
import pandas as pd

from ..aliases import Array, PerRow
from ..notices import warn
from ..phrasing import listing, option, plural
from ..report import Document, Table
from ..results.base import ShortResults
from ..tables.arguments import per_row
from .market import TIE
from .utilities import AnsweredRows, IndividualUtilities, Line

# A hold-out file with an index of its own can share a few labels with the fitted rows by accident.
# Our judgement: it takes this many rows, and this share of the hold-outs, to be no accident.
_FEWEST_OVERLAPPING_ROWS = 20
_OVERLAP_OF_ONE_ROW_IN = 5


def predict_answers(
    respondents: IndividualUtilities, frame: pd.DataFrame, groups: PerRow
) -> pd.DataFrame:
    """Set each usable hold-out answer beside its predictions.

    Returns
    -------
    DataFrame
        A row for each answer of a fitted respondent. ``person`` and ``task`` number its respondent
        and its task, and ``liking`` is the answer. ``individual`` and ``pooled`` are its utility
        under the respondent's own fit and under the pooled one. If the answers are numbers,
        ``individual error`` and ``pooled error`` are the errors of prediction in their units.
    """
    respondents.require_direction("The hit rate")
    if groups is None:
        groups = respondents.groups
    person_of_row = _find_respondents(frame, groups, respondents.people)
    answers = respondents.answers.read(frame, respondents.attributes, person_of_row)
    person = person_of_row[answers.rows]
    if respondents.fitted_to is not None:
        held_out = AnsweredRows(frame.index[answers.rows], person, answers.liking)
        _warn_of_overlap(respondents.fitted_to, held_out)

    profiles = answers.profiles
    their_coefficients = respondents.coefficients[person[:, None], profiles.places]
    predictions = pd.DataFrame(
        {
            "person": person,
            "task": person if answers.tasks is None else answers.tasks,
            "liking": answers.liking,
            "individual": (their_coefficients * profiles.values).sum(axis=1),
            "pooled": profiles.dot(respondents.pooled.coefficients),
        }
    )
    lines = {"individual": respondents.line, "pooled": respondents.pooled.line}
    for fit, line in lines.items():
        if line is not None and answers.numbers is not None:
            origin, unit = _line_of_each_answer(line, person, len(respondents.people))
            predictions[f"{fit} error"] = origin + unit * predictions[fit] - answers.numbers
    return predictions.dropna(subset=["liking", "individual"])


def _find_respondents(frame: pd.DataFrame, groups: PerRow, people: pd.Index) -> Array:
    """Return the position of each row's respondent among the `people` of the fit."""
    if groups is None:
        raise ValueError(
            "The check needs to know who gave each hold-out answer. Name the column of the "
            "respondents with " + option("groups") + "."
        )
    # As objects, the labels are matched by value, whatever types the two frames hold them in.
    labels = per_row(groups, frame, "groups").astype(object)
    person = people.astype(object).get_indexer(labels)
    if (person < 0).any():
        unknown = listing(labels[person < 0].unique())
        raise ValueError(
            f"The fit has no respondent {unknown}, so there are no part-worths to check their "
            "hold-outs against. Drop their rows from the hold-outs, or check that both tables use "
            "the same ids."
        )
    return person


def _line_of_each_answer(line: Line, person: Array, n_respondents: int) -> Line:
    origins = np.broadcast_to(line.origin, n_respondents)
    units = np.broadcast_to(line.unit, n_respondents)
    return Line(origins[person], units[person])


def _warn_of_overlap(fitted: AnsweredRows, held_out: AnsweredRows) -> None:
    """Warn of rows that have the label, the respondent and the answer of a row of the fit."""
    fitted_rows = _distinct_rows(fitted, "fitted answer")
    held_out_rows = _distinct_rows(held_out, "held-out answer")
    shared = fitted_rows.merge(held_out_rows, on=["label", "person"])
    if len(shared) < max(_FEWEST_OVERLAPPING_ROWS, len(held_out_rows) / _OVERLAP_OF_ONE_ROW_IN):
        return

    # The two sides code their answers differently. They agree if each code always meets one value.
    pairs_of_answers = shared[["fitted answer", "held-out answer"]].drop_duplicates()
    if pairs_of_answers["fitted answer"].is_unique:
        warn(
            "holdout-was-fitted",
            f"{plural(len(shared), 'row')} of the hold-outs seem to be among those that were "
            "fitted. That flatters the check, since a model predicts best the answers that it has "
            "seen.",
            mend="Fit again without the hold-out rows, and pass only those rows to holdout.",
        )


def _distinct_rows(rows: AnsweredRows, answer_column: str) -> pd.DataFrame:
    labels = rows.labels.to_flat_index().astype(str)
    table = pd.DataFrame({"label": labels, "person": rows.person, answer_column: rows.answer})
    return table.drop_duplicates(["label", "person"])


def _agreement_by_respondent(predictions: pd.DataFrame, fit: str) -> pd.DataFrame:
    """Average each respondent's agreement over the tasks in which their answers differ."""
    by_task = _agreement_by_task(predictions[fit], predictions["liking"], predictions["task"])
    if (by_task["chance"] == 1).all():
        raise ValueError(
            "No fitted respondent rated two hold-out profiles differently, so there is no "
            "favourite to predict. Pass at least two hold-out profiles for each respondent."
        )
    # Where all the answers are alike, any guess is a hit.
    telling_tasks = by_task[by_task["chance"] < 1]
    person_of_task = predictions.groupby("task")["person"].first()
    return telling_tasks.groupby(person_of_task).mean()


def _agreement_by_task(utility: pd.Series, liking: pd.Series, task: pd.Series) -> pd.DataFrame:
    """Return each task's ``correlation``, its ``hit``, and the ``chance`` of a hit by guessing.

    Where several profiles tie as the predicted favourite, the hit is the share of them that were
    liked best.
    """
    pairs = pd.DataFrame({"utility": utility, "liking": liking})
    by_task = pairs.groupby(task)
    is_top = pairs >= by_task.transform("max") - TIE
    centred = pairs - by_task.transform("mean")
    summands = {
        "products": centred["utility"] * centred["liking"],
        "utility_squares": centred["utility"] ** 2,
        "liking_squares": centred["liking"] ** 2,
        "hits": is_top["utility"] & is_top["liking"],
        "predicted_favourites": is_top["utility"],
        "favourites": is_top["liking"],
    }
    sums = pd.DataFrame(summands).groupby(task).sum()

    correlation = sums["products"] / np.sqrt(sums["utility_squares"] * sums["liking_squares"])
    utilities_differ = sums["utility_squares"] > TIE**2
    return pd.DataFrame(
        {
            "correlation": correlation.where(utilities_differ, 0),
            "hit": sums["hits"] / sums["predicted_favourites"],
            "chance": sums["favourites"] / by_task.size(),
        }
    )


def _overall_measures(
    predictions: pd.DataFrame, agreement: pd.DataFrame, weights: Array, fit: str
) -> pd.Series:
    """Average one fit's agreement and errors, with the respondents' `weights`."""
    correlation, hit_rate = np.average(
        agreement[["correlation", "hit"]], axis=0, weights=weights[agreement.index.astype(int)]
    )
    rmse = np.nan
    if f"{fit} error" in predictions:
        squared_errors = predictions[f"{fit} error"] ** 2
        rmse = np.sqrt(np.average(squared_errors, weights=weights[predictions["person"]]))
    return pd.Series({"correlation": correlation, "hit_rate": hit_rate, "rmse": rmse}, name=fit)


def _notes_on_unchecked(
    *, is_fitted: Array, n_answered: int, n_checked: int, is_choice: bool
) -> list[str]:
    """Say who is left out of the check, and why. A sound study has a few such respondents."""
    no_favourite = (
        "who gave all their hold-outs the same rating, and so had no favourite to predict"
    )
    if is_choice:
        no_favourite = "whose hold-out tasks left nothing to choose between"
    counts = {
        "whose part-worths could not be estimated": (~is_fitted).sum(),
        "with no usable hold-out answer": is_fitted.sum() - n_answered,
        no_favourite: n_answered - n_checked,
    }
    return [
        f"The hit rate and the correlation leave out {plural(count, 'respondent')} {reason}."
        for reason, count in counts.items()
        if count
    ]


class Holdout(ShortResults):
    """The check of `IndividualResults.holdout`, which has an example. Print it to see it.

    Attributes
    ----------
    model : Conjoint or Choice
        The model whose utilities were checked.
    nobs : int
        The number of hold-out answers that were used; for choices, of alternatives.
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
        self.model = model
        self.nobs = len(rows)
        self._n_tasks = rows["task"].nunique()
        self._is_choice = respondents.scale == "logit"
        people = respondents.people
        weights = respondents.weights

        agreement = _agreement_by_respondent(rows, "individual")
        self.by_respondent = agreement.reindex(range(len(people))).set_axis(people)
        self._individual = _overall_measures(rows, agreement, weights, "individual")
        self.correlation, self.hit_rate, self.rmse = map(float, self._individual)

        pooled_agreement = _agreement_by_respondent(rows, "pooled")
        self.pooled = _overall_measures(rows, pooled_agreement, weights, "pooled")
        checked = agreement.index.astype(int)
        self.chance = float(np.average(agreement["chance"], weights=weights[checked]))
        self._notes = _notes_on_unchecked(
            is_fitted=respondents.is_fitted,
            n_answered=rows["person"].nunique(),
            n_checked=len(checked),
            is_choice=self._is_choice,
        )

    def _document(self, alpha: float = 0.05) -> Document:
        if self._is_choice:
            size = ("Hold-out tasks", f"{self._n_tasks:,}")
            preferred = "chose"
        else:
            size = ("Hold-out answers", f"{self.nobs:,}")
            preferred = "rated highest"
        header = [
            ("Respondents checked", f"{self.by_respondent['hit'].count():,}"),
            size,
            ("Mean correlation", f"{self.correlation:.3f}"),
            ("Hit rate", f"{self.hit_rate:.1%} (chance {self.chance:.1%})"),
        ]
        comparison = pd.DataFrame({"own utilities": self._individual, "pooled fit": self.pooled})
        footnote = (
            f"A hit is a predicted favourite that the respondent {preferred}, and chance is the "
            "hit rate of guessing. The correlation is between a respondent's predicted utilities "
            "and their answers. The pooled fit has one set of part-worths for everyone."
        )
        if not np.isnan(self.rmse):
            footnote += " The rmse is the typical error of a predicted rating."
        return Document(
            title="Hold-out Check",
            header=header,
            tables=[Table("Against the pooled fit", comparison.dropna(), ".3f")],
            notes=self._notes,
            extra=[Table("By respondent", self.by_respondent)],
            footnotes=[footnote],
        )
