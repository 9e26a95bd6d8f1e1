"""How the results of a choice model are tabulated and summarised."""

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...individual.market import NONE, TIE
from ...individual.utilities import LOGIT_GUIDE, explain_none
from ...inference.regression import ResidualDf, without_first_stage
from ...inference.sampling import SamplingDesign
from ...inference.tests import Test, coefficient_formats, coefficient_table, interval_names
from ...partworths.estimates import Estimates, term_tests
from ...partworths.item_scores import ON_ITEM_SCORES, ItemScorer
from ...partworths.pricing import ideal_points
from ...phrasing import option
from ...report import Document, Table, pvalue_text
from .data import ChoiceData
from .fit import ChoiceFit, log_chances_of
from .layout import TaskLayout
from .picks import NEVER
from .rows import TaskArguments

_MOST_ROWS = 150  # of part-worths in a summary; exports hold more
_FEWEST_RELIABLE_CLUSTERS = 20  # our judgement: the sandwich's bias fades only gradually
_ON_THE_FIT = (
    "The pseudo R-squared (McFadden's) is 0 if the model does no better than equal chances for all "
    "alternatives, and 1 if it predicts every choice for certain. The hit rate is the share of "
    "tasks in which people chose the alternative that the model finds likeliest."
)
_ON_THE_FIT_OF_PICKS = (
    "The pseudo R-squared (McFadden's) is 0 if the model does no better than equal chances for all "
    "alternatives, and 1 if it predicts every pick for certain. A hit rate is the share of picks "
    "that went to the alternative that the model finds likeliest."
)


def utilities(estimates: Estimates, has_none: bool, alpha: float) -> pd.DataFrame:
    """Tabulate the part-worths and, if it was offered, the utility of "none"."""
    last_label = (NONE, "") if has_none else None
    return estimates.mapped(_intercept_to_none).table(alpha, intercept_label=last_label)


def _intercept_to_none(coefficients: Array) -> Array:
    """Negate the intercept: "none" lies as far below a product as the intercept is above 0."""
    return np.concatenate([coefficients[:-1], -coefficients[-1:]])


def at_levels(estimates: Estimates, alpha: float) -> pd.DataFrame:
    """Tabulate the part-worths at the levels that plots show; for a slope, at a few values."""
    attributes = estimates.attributes
    contrasts = np.vstack(attributes.at_levels(np.eye(attributes.width)))  # levels by coefficients
    part_worths = pd.Series(contrasts @ estimates.values, attributes.tested_index)

    variances = (contrasts @ estimates.covariance * contrasts).sum(axis=1)
    uses_confounded = (contrasts[:, ~estimates.identified] != 0).any(axis=1)
    variances[uses_confounded] = np.nan
    standard_errors = pd.Series(np.sqrt(np.abs(variances)))  # a variance of 0 may round below it
    return coefficient_table(part_worths, standard_errors, estimates.df, alpha)


def importance(data: ChoiceData, estimates: Estimates) -> pd.Series:
    """Label each attribute's share of the summed ranges."""
    return data.importance.labelled(data.importance.ranges(estimates.values))


def document(
    data: ChoiceData,
    fit: ChoiceFit,
    estimates: Estimates,
    *,
    test: Test,
    cov_type: str,
    alpha: float,
) -> Document:
    """Write the summary."""
    footnotes = [_ON_THE_FIT if data.picks is None else _ON_THE_FIT_OF_PICKS]
    if data.item_scorer is not None:
        footnotes.insert(0, ON_ITEM_SCORES)
    if data.has_none:
        footnotes.append(explain_none(data.attributes))
    if data.sampling.is_complex and cov_type == "cluster":
        footnotes.append(
            "The test of association is Rao and Scott's score test, which allows for the sampling "
            "design."
        )
    summary = Document(
        title="Choice Model Results" if data.arguments.worst is None else "MaxDiff Results",
        header=_header(data, fit, test, cov_type),
        tables=_tables(data, estimates, alpha),
        notes=[
            *_notes_on_picks(data, cov_type),
            *_notes_on_errors(data.asked_sampling, cov_type, len(fit.parameters)),
            *ideal_points(data.attributes, estimates.values),
            *data.notes,
            *data.importance.notes,
        ],
        guide=[LOGIT_GUIDE],
        footnotes=footnotes,
    )
    return summary.with_questions(data.questions)


def _header(data: ChoiceData, fit: ChoiceFit, test: Test, cov_type: str) -> list[tuple[str, str]]:
    header = [
        ("Formula", data.formula),
        *_kind_of_answers(data.arguments),
        ("No. Tasks", f"{data.asked_sampling.nobs:,}"),
    ]
    if data.sampling.n_respondents:
        header.append(("No. Respondents", f"{data.sampling.n_respondents:,}"))
    header += [
        ("Df Model", f"{len(fit.parameters):,}"),
        ("Covariance Type", cov_type),
        ("Log-Likelihood", f"{fit.state.llf:,.2f}"),
        ("LL-Null", f"{fit.llnull:,.2f}"),
        ("Pseudo R-squared", f"{fit.pseudo_rsquared:.4f}"),
        *_hit_rates(data, fit),
        test.heading(),
        ("Prob (no association)", pvalue_text(test.pvalue)),
    ]
    return header


def _kind_of_answers(arguments: TaskArguments) -> list[tuple[str, str]]:
    response = arguments.chosen.name
    method = "rank-ordered logit" if arguments.ranked else "conditional logit"
    if arguments.worst is not None:
        response += f", {arguments.worst.name}"
        method = "best-worst logit"
    return [("Dep. Variable", response), ("Method", method)]


def _hit_rates(data: ChoiceData, fit: ChoiceFit) -> list[tuple[str, str]]:
    """Return the hit rate of each kind of pick that a task has at most once."""
    picks = data.picks
    if picks is None:
        kinds = {"Hit rate": np.ones(len(data.weights), bool)}
    elif data.arguments.ranked:
        kinds = {"Hit rate, first rank": picks.turn == 0}
    else:
        kinds = {"Hit rate, best": ~picks.is_worst, "Hit rate, worst": picks.is_worst}

    hits = _hits(data.layout, np.exp(log_chances_of(data, fit.coefficients)))
    rates = []
    for label, is_meant in kinds.items():
        weights = data.weights * is_meant
        if weights.any():
            rates.append((label, f"{np.average(hits, weights=weights):.1%}"))
    return rates


def _hits(layout: TaskLayout, chances: Array) -> Array:
    """Return 1 for each task in which the likeliest alternative was chosen. Ties share a hit."""
    is_likeliest = chances >= layout.highest_in_task(chances) - TIE
    n_likeliest = np.bincount(layout.task, is_likeliest)
    return is_likeliest[layout.chosen] / n_likeliest


def _tables(data: ChoiceData, estimates: Estimates, alpha: float) -> list[Table]:
    """Return the tables that have any rows. If every term is confounded, none has a test."""
    part_worths = utilities(estimates, data.has_none, alpha)
    tables = [
        Table(
            "Part-worths, in logits, summing to zero",
            part_worths,
            coefficient_formats(part_worths),
            most_rows=_MOST_ROWS,
        ),
        Table("Tests of terms", _term_tests(estimates), {"F": ".2f", "df": ".0f", "P>F": ".3f"}),
        Table("Importance (pooled fit)", importance(data, estimates).to_frame(), ".1%"),
    ]
    if data.item_scorer is not None:
        # The items are the only attribute, so their importance would always be 100%.
        tables = [_item_scores(data.item_scorer, estimates, alpha), *tables[:-1]]
    return [table for table in tables if len(table.frame)]


def _item_scores(scorer: ItemScorer, estimates: Estimates, alpha: float) -> Table:
    """Tabulate MaxDiff's scores with their intervals, the highest first."""
    critical = scipy.stats.t.isf(alpha / 2, estimates.df)
    limits = scorer.limits(estimates.values, estimates.known_covariance, critical)
    scores = pd.DataFrame(limits.T, scorer.items, list(interval_names(alpha)))
    scores.insert(0, "score", scorer.scores(estimates.values))
    scores = scores.sort_values("score", ascending=False, kind="stable")
    return Table("Scores, summing to 100", scores, ".2f", most_rows=_MOST_ROWS)


def _term_tests(estimates: Estimates) -> pd.DataFrame:
    tests = term_tests(
        names=estimates.attributes.names,
        spans=estimates.attributes.spans,
        values=estimates.values,
        covariance=estimates.known_covariance,
        df=estimates.df,
        adjusted=estimates.adjusts_wald,
    )
    headings = {"statistic": "F", "df_constraint": "df", "pvalue": "P>F"}
    return tests[list(headings)].rename(columns=headings).rename_axis("term").dropna()


def _notes_on_picks(data: ChoiceData, cov_type: str) -> list[str]:
    """Say how the answers were turned into choices."""
    if data.picks is None:
        return []
    n_picks = f"{data.sampling.nobs:,} picks in all"
    if data.arguments.ranked:
        note = (
            f"A ranking is fitted as a series of picks among what is left, {n_picks}. Rank 1 is "
            "best"
        )
        if data.arguments.none is True:
            return [note + ", and choosing nothing comes between the ranked and the unranked."]
        if (data.answered.turn == NEVER).any():
            return [note + ", and whatever is unranked or tied for last comes below the rest."]
        return [note + "."]

    among = "all the items shown" if data.has_dependent_picks else "the remaining items"
    notes = [f"A task is fitted as a pick of the best, and one of the worst among {among}."]
    if data.has_dependent_picks and cov_type == "nonrobust":
        notes.append(
            "These standard errors take a task's two picks as independent, which makes them too "
            "small. To correct them, pass " + option("cov_type", "cluster") + "."
        )
    return notes


def _notes_on_errors(sampling: SamplingDesign, cov_type: str, n_parameters: int) -> list[str]:
    """Say what the errors take as independent, and when that makes them too small."""
    if sampling.is_complex and cov_type == "nonrobust":  # these errors do not follow the design
        sampling = without_first_stage(sampling)
    basis = _basis_of_errors(cov_type, sampling.n_respondents)
    notes = sampling.notes(basis, noun="task")
    if sampling.is_complex:
        notes += ResidualDf(sampling.df, n_parameters).notes
    elif not sampling.is_weighted:  # a note on the weights would have held the basis
        notes.append(basis)

    is_clustered = cov_type == "cluster" and sampling.unit_of_row is not None
    if is_clustered and sampling.n_units < _FEWEST_RELIABLE_CLUSTERS:
        notes.append(
            f"With only {sampling.n_units} {sampling.unit_noun}, clustered errors are unreliable, "
            "and mostly too small. Read the p-values and intervals with caution."
        )
    return notes


def _basis_of_errors(cov_type: str, n_respondents: int) -> str:
    independent = "The standard errors take each task as independent."
    if cov_type != "nonrobust":
        if not n_respondents:
            return independent
        df = n_respondents - 1
        return (
            "The standard errors are clustered by respondent, which allows for one person's "
            f"choices being alike. The t tests have {df:,} degrees of freedom."
        )

    caution = independent + " If people made several choices each, these errors are too small"
    if n_respondents:
        return caution + ". To correct them, pass " + option("cov_type", "cluster") + "."
    return (
        caution
        + ". To correct them, name the column of the respondents with "
        + option("groups")
        + "."
    )
