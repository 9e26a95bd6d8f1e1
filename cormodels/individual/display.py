"""How the respondents' own fits are summarised."""

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import pair_index
from ..inference.tests import interval_names
from ..partworths.item_scores import ON_ITEM_SCORES
from ..phrasing import Wording, plural
from ..report import Document, Table
from .backwards import notes_on_prices
from .convergence import Convergence
from .market import NONE
from .posterior import Posterior, population_table
from .sample import has_clustered_respondents
from .utilities import (
    IndividualUtilities,
    RespondentTastes,
    RootLikelihoods,
    explain_none,
    with_gaps,
)

_MOST_ROWS = 150
_ON_IMPORTANCE = (
    "The pooled fit has one set of part-worths for everyone, so opposite tastes cancel in its "
    "importances. The mean of respondents averages each person's own importances, in which they do "
    "not. Noise raises that mean too, most of all for an attribute with many levels."
)
_ON_THE_POPULATION = (
    "The mean is the average part-worth in the population, and the std dev says how much people "
    "differ in it. Each is followed by its credible interval, the range in which it probably lies. "
    "The respondents' own part-worths vary less than that, since each is pulled towards the mean."
)
_IGNORES_STRATA = (
    "The credible intervals ignore the strata, which usually makes them a little too wide."
)
_ON_CONVERGENCE = (
    "The estimates are averages over random draws. They have settled, or converged, if R-hat is at "
    "most 1.05 and there are at least 100 effective draws."
)
_ON_RLH = (
    "RLH, the root likelihood, is the typical chance that a respondent's utilities give to what "
    "they chose. It flatters them, since the utilities were fitted to those same choices."
)


def spread(respondents: RespondentTastes, values: Array, index: pd.Index) -> pd.DataFrame:
    """Return the mean and standard deviation of each column, over the fitted respondents."""
    mass = respondents.mass()
    mean = mass @ values
    return pd.DataFrame({"mean": mean, "std dev": np.sqrt(mass @ (values - mean) ** 2)}, index)


def document(respondents: IndividualUtilities, alpha: float) -> Document:
    """Write the summary."""
    header = _header(respondents)
    notes = notes_on_prices(respondents.importance, respondents.fitted_coefficients)
    notes += respondents.importance.notes
    notes += respondents.notes
    sampling = respondents.sampling
    has_only_strata = sampling.is_complex and not has_clustered_respondents(sampling)
    if respondents.posterior is not None and has_only_strata:  # PSUs have a warning instead
        notes.append(_IGNORES_STRATA)
    has_scores = respondents.item_scorer is not None
    footnotes = [ON_ITEM_SCORES if has_scores else _ON_IMPORTANCE]
    part_worths = _part_worths(respondents)

    if respondents.posterior is None:
        fitted = part_worths.to_numpy()[respondents.is_fitted]
        across = spread(respondents, fitted, part_worths.columns)
        main_table = Table("Part-worths across respondents", across, most_rows=_MOST_ROWS)
    else:
        main_table = _population(respondents, respondents.posterior, alpha)
        header += _convergence(respondents.posterior.draws.convergence)
        footnotes = [_ON_THE_POPULATION, *footnotes, _ON_CONVERGENCE]

    if respondents.choice_fit is not None:
        header += _fit_of_choices(respondents.choice_fit, respondents.mass())
        if respondents.choice_fit.is_near_random.any():
            notes.append(_on_random_clicking(respondents.choice_fit))
        footnotes.append(_ON_RLH)
    if respondents.has_none:
        footnotes.append(explain_none(respondents.attributes))

    if has_scores:
        # The items are the only attribute, so their importance would always be 100%.
        last_table = Table(
            "Mean scores, summing to 100", _item_scores(respondents), ".2f", most_rows=_MOST_ROWS
        )
    else:
        last_table = Table("Importance", _importance(respondents), ".1%")

    return Document(
        title="Individual MaxDiff Results" if has_scores else "Individual Conjoint Results",
        header=header,
        tables=[
            Table("Respondents", respondents.status.value_counts().to_frame()),
            main_table,
            last_table,
        ],
        notes=notes,
        extra=_tables_by_respondent(respondents, part_worths),
        guide=respondents.guide,
        footnotes=footnotes,
    )


def _header(respondents: IndividualUtilities) -> list[tuple[str, str]]:
    rsquared = np.ma.masked_invalid(respondents.rsquared[respondents.is_fitted])
    return [
        ("Formula", respondents.formula),
        ("No. Respondents", f"{len(respondents.is_fitted):,}"),
        ("Fitted", f"{respondents.is_fitted.sum():,}"),
        ("Scale", respondents.scale),
        ("Estimates", "each alone" if respondents.posterior is None else "hierarchical Bayes"),
        ("Mean R-squared", f"{np.ma.average(rsquared, weights=respondents.mass()):.4f}"),
    ]


def _convergence(convergence: Convergence) -> list[tuple[str, str]]:
    return [
        ("Converged", "yes" if convergence.is_good else "NO"),
        ("Draws", f"{convergence.n_draws:,}"),
        ("Effective draws", f"{int(convergence.effective_draws):,}"),
        ("R-hat", f"{convergence.rhat:.3f}"),
    ]


def _fit_of_choices(fit: RootLikelihoods, mass: Array) -> list[tuple[str, str]]:
    return [
        ("Mean RLH", f"{mass @ fit.rlh:.3f} (chance {mass @ fit.rlh_at_random:.3f})"),
        ("No better than random", f"{fit.is_near_random.sum():,}"),
    ]


def _on_random_clicking(fit: RootLikelihoods) -> str:
    count = plural(fit.is_near_random.sum(), "respondent")
    return (
        f"The choices of {count} ({fit.is_near_random.mean():.0%}) fit no better than random "
        f"clicking would. About {fit.near_random_by_chance:.0%} would do so by chance if everyone "
        "chose with care, so drop nobody on this evidence alone. "
        + Wording(
            "In the results, .near_random marks them.", "A workbook from --report marks them."
        )
    )


def _reported(respondents: IndividualUtilities) -> tuple[Array, pd.MultiIndex]:
    """Return the part-worths and any utility of "none", as contrasts of the coefficients."""
    attributes = respondents.attributes
    contrasts = np.eye(attributes.width)
    if not respondents.has_none:
        return contrasts[:-1], attributes.index
    contrasts[-1] *= -1  # "none" lies as far below a product as the intercept is above 0
    return contrasts, pair_index([*attributes.index, (NONE, "")])


def _part_worths(respondents: IndividualUtilities) -> pd.DataFrame:
    contrasts, index = _reported(respondents)
    return pd.DataFrame(respondents.coefficients @ contrasts.T, respondents.people, index)


def _population(respondents: IndividualUtilities, posterior: Posterior, alpha: float) -> Table:
    table = population_table(posterior, *_reported(respondents), alpha)
    lower, upper = interval_names(alpha)
    # The trailing spaces keep the names of the two intervals' columns distinct.
    table.columns = ["mean", lower, upper, "std dev", f"{lower} ", f"{upper} "]
    return Table("Part-worths in the population", table, most_rows=_MOST_ROWS)


def _importance(respondents: IndividualUtilities) -> pd.DataFrame:
    of_fitted = respondents.own_importance.to_numpy()[respondents.is_fitted]
    table = spread(respondents, of_fitted, respondents.importance.index)
    table["pooled fit"] = respondents.pooled.importance
    return table.rename(columns={"mean": "mean of respondents"})


def _item_scores(respondents: IndividualUtilities) -> pd.DataFrame:
    scores = respondents.item_scores()
    table = spread(respondents, scores.to_numpy()[respondents.is_fitted], scores.columns)
    table = table.sort_values("mean", ascending=False, kind="stable")
    return table.rename(columns={"mean": "mean of respondents"})


def _tables_by_respondent(
    respondents: IndividualUtilities, part_worths: pd.DataFrame
) -> list[Table]:
    """Return the tables with a row for each respondent, which only exports hold."""
    people = respondents.people
    importance = respondents.own_importance.rename_axis(columns=None)
    fits = pd.DataFrame({"rsquared": respondents.rsquared, "status": respondents.status}, people)
    if respondents.choice_fit is not None:
        fits["rlh"] = with_gaps(respondents.choice_fit.rlh, respondents.is_fitted)
        fits["near random"] = with_gaps(
            respondents.choice_fit.is_near_random, respondents.is_fitted
        )
    tables = [
        Table("Individual part-worths", part_worths),
        Table("Individual importance", pd.concat([importance, fits], axis=1)),
    ]
    if respondents.item_scorer is not None:
        tables.append(
            Table("Individual scores", respondents.item_scores().rename_axis(columns=None))
        )
    if respondents.is_affine and respondents.line is not None:
        origin = np.broadcast_to(respondents.line.origin, len(people))
        unit = np.broadcast_to(respondents.line.unit, len(people))
        in_points = part_worths * unit[:, None]
        in_points["Intercept", ""] = origin + unit * respondents.coefficients[:, -1]
        tables.append(Table("In the answers' units", in_points))
    return tables
