"""How the results of a conjoint model are summarised and drawn."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...common.cloud import ambiguous_terms
from ...common.coefficients import COEFFICIENT_FORMATS
from ...common.dimensions import Dims, headed, plotted
from ...messages import check_option, listing, show
from ...report import Document, Lines, Points, Scene, Table, number_text, pvalue_text
from .inference import PERFECT
from .respondents import weighted_mean

if TYPE_CHECKING:
    from .individual import IndividualResults
    from .model import Conjoint
    from .results import ConjointResults

_METHODS = {
    "cancorr": "canonical correlation",
    "ccm": "Carroll's CCM",
    "ca": "correspondence analysis",
}
_MOST_ANSWERS_DRAWN = 25
UTILITY_GUIDE = (
    "A part-worth is what a level adds to a profile's utility, against the average of its term, in "
    "standard deviations of the scored response. Higher is preferred. Compare differences between "
    "levels; importance depends on the range of levels that the study offered."
)


def direction_notes(model: Conjoint) -> list[str]:
    """Say so if the direction of the utilities was assumed."""
    if not model._response.assumed:
        return []
    return [
        f"It was assumed that {show(model._response.best)} is the best answer. If it is not, the "
        "signs may be reversed: pass best=."
    ]


def document(fit: ConjointResults) -> Document:
    """Write the summary."""
    model, design, test = fit.model, fit.model._design, fit._test
    df = ", ".join(f"{df:,.0f}" if df % 1 == 0 else f"{df:,.1f}" for df in test.df)
    header = [
        ("Formula", model.formula),
        ("Dep. Variable", model._response.name),
        ("Best answer", str(model._response.best) + " (assumed)" * model._response.assumed),
        ("Method", _METHODS[fit.method]),
        ("Scale", fit.scale),
        ("No. Observations", f"{fit.nobs:,}"),
        *[("No. Respondents", f"{model._n_groups:,}")] * bool(model._n_groups),
        ("Design", "not orthogonal" if len(design.correlated) else "orthogonal"),
        ("R-squared", f"{fit.rsquared:.4f}"),
        ("Df Model", f"{fit.df_model:,}"),
        ("Df Residuals", f"{round(fit.df_resid, 1):,.10g}"),
        (f"{test.name} ({df})", number_text(test.statistic, ",.2f")),
        ("Prob (no association)", pvalue_text(test.pvalue)),
        ("Covariance Type", "cluster" if model._n_groups else "nonrobust"),
    ]
    dimensions = pd.concat([fit.canonical_correlations, fit.eigenvalues], axis=1)
    dimensions["share"], dimensions["cumulative"] = fit._explained(), fit._explained().cumsum()
    scores = headed(fit.response_scores.iloc[:, :5])
    scores.insert(0, "share", model._mass)
    by_term = fit.params.groupby(level="term", sort=False)
    importance = pd.DataFrame(
        {"range": by_term.max() - by_term.min(), "importance": fit.importance}
    )
    percent = dict.fromkeys(("share", "cumulative", "importance"), ".1%")
    tables = [
        Table("Dimensions", dimensions, percent, 8),
        Table("Response scores", scores, percent, 15),
        Table("Part-worths (dimension 1)", fit._coefficients(), COEFFICIENT_FORMATS, 150),
        Table("Margins of crossed terms", headed(fit.margins.iloc[:, :5])),
        Table("Importance" + " (pooled fit)" * bool(model._n_groups), importance, percent),
    ]
    guide = [
        UTILITY_GUIDE,
        "On the map, dimension 1 is the utility. Dimension 2 often sets the middle answers against "
        "the extreme ones.",
    ]
    extra = [Table("Part-worths on all dimensions", headed(fit.part_worths))]
    return Document(
        "Conjoint Analysis Results",
        header,
        [t for t in tables if len(t.frame)],
        _notes(fit),
        extra,
        guide,
    )


def _notes(fit: ConjointResults) -> list[str]:
    model, response = fit.model, fit.model._response
    clustered = ", and are clustered by respondent" * bool(model._n_groups)
    notes = [
        f"Standard errors treat the response scores as known{clustered}. bootstrap() includes the "
        "uncertainty of the scores.",
        f"The test of association is {fit._test.method}.",
        *direction_notes(model),
    ]
    if fit.df_resid < 1e-9:
        notes.append(
            "There are no residual degrees of freedom: the fit is perfect by construction, and has "
            "no standard errors."
        )
    elif fit.scale == "nominal" and len(model._mass) - 1 > fit.df_resid:
        notes.append(
            f"The fit is perfect by construction: {len(model._mass)} freely scored answers and "
            f"{fit.df_model} parameters can fit any {fit.nobs} rows. Add profiles, or use "
            'scale="metric".'
        )
    elif fit.rsquared > PERFECT:
        notes.append(
            "The fit is perfect: no residual is left, so the standard errors are zero and there "
            "are no t tests."
        )
    if fit.scale == "metric" and response.is_measured:
        unit = np.ptp(response.values) / np.ptp(fit._scores)
        notes.append(
            f"Multiply part-worths by {response.direction * unit:.6g} for the units of "
            f"{show(response.name)}."
        )
    if (
        fit.scale == "nominal"
        and response.is_ranked
        and (np.diff(fit._scores[response.worst_to_best, 0]) < -1e-9).any()
    ):
        notes.append('The scores do not follow the order of the answers. scale="ordinal" keeps it.')
    if 0 < model._n_groups < 20:
        notes.append(
            f"With only {model._n_groups} respondents, clustered errors and tests are unreliable, "
            "and mostly too small."
        )
    if model._shared:
        notes.append(
            f"{listing(model._shared)}, which other terms share, is a term of its own, so it "
            "counts once."
        )
    if netted := [
        name for name, lower in zip(model._design.names, model._design.lower, strict=True) if lower
    ]:
        notes.append(
            f"The part-worths of {listing(netted)} are net of the terms that they contain."
        )
    return [*notes, *fit._notes, *model._sample.notes()]


def individual_document(each: IndividualResults) -> Document:
    """Write the summary of the respondents' own fits."""
    fitted = each._fitted
    header = [
        ("Formula", each.model.formula),
        ("No. Respondents", f"{len(fitted):,}"),
        ("Fitted", f"{fitted.sum():,}"),
        ("Scale", each.scale),
        (
            "Mean R-squared",
            f"{weighted_mean(each._fits.rsquared[fitted], each._weights()):.4f}",
        ),
    ]
    importance = each._spread(each.importance.to_numpy()[fitted], each.importance.columns)
    importance = importance.rename(columns={"mean": "mean of respondents"})
    importance["pooled fit"] = each._pooled.importance
    tables = [
        Table("Respondents", each.status.value_counts().to_frame()),
        Table(
            "Part-worths across respondents",
            each._spread(each._utilities, each.part_worths.columns),
            most=150,
        ),
        Table("Importance", importance, ".1%"),
    ]
    extra = [
        Table("Individual part-worths", each.part_worths),
        Table(
            "Individual importance",
            pd.concat([each.importance, each.rsquared, each.status], axis=1),
        ),
    ]
    notes = [
        "Pooled importance comes from the pooled part-worths, in which opposite tastes cancel. "
        "The mean of respondents averages each one's own importance.",
        *direction_notes(each.model),
        *each._notes,
    ]
    return Document("Individual Conjoint Results", header, tables, notes, extra, [UTILITY_GUIDE])


def _points(
    name: str,
    frame: pd.DataFrame,
    colour: int | None,
    qualify: Collection[str] = (),
    hollow: bool = False,
) -> Points:
    xy = frame.to_numpy()
    return Points(name, xy, frame.index, colour, (xy**2).sum(axis=1), hollow, qualify)


def _base(fit: ConjointResults, title: str, dims: list[int]) -> Scene:
    """Start a map with the answers, in black, joined in their order if they have one."""
    layout, response = Scene(title, fit._axis_titles(dims)), fit.model._response
    if len(fit.response_scores) <= _MOST_ANSWERS_DRAWN:
        layout.points.append(_points(response.name, fit.response_scores[dims], 6))
        if response.is_ranked:
            layout.lines.append(Lines([layout.points[0].xy[response.worst_to_best]], 6, faint=True))
    return layout


def _colour(k: int) -> int:
    """Number the terms' colours, passing over the black of the answers."""
    return k + k // 6


def scene(fit: ConjointResults, dims: Dims) -> Scene:
    """Lay out the map of levels, margins and answers."""
    chosen, design = plotted(dims, len(fit.eigenvalues)), fit.model._design
    layout = _base(fit, "Conjoint map: part-worths and response scores", chosen)
    margins = [margin.name for margin in design.margin_terms if margin.name not in design.names]
    qualify = ambiguous_terms(fit.part_worths.index.append(fit.margins.loc[margins].index))
    for k, name in enumerate(design.names):
        layout.points.append(
            _points(name, fit.part_worths.loc[[name], chosen], _colour(k), qualify)
        )
    for k, name in enumerate(margins, len(design.names)):
        frame = fit.margins.loc[[name], chosen]
        layout.points.append(_points(f"{name} (margin)", frame, _colour(k), qualify, hollow=True))
    return layout


def interaction_scene(fit: ConjointResults, name: str | None, dims: Dims) -> Scene:
    """Lay out one crossed term: its cells' whole utilities, and its margins."""
    chosen, design = plotted(dims, len(fit.eigenvalues)), fit.model._design
    crossed = {term.name: term for term in design.terms if len(term.variables) > 1}
    if not crossed:
        raise ValueError("The model has no crossed term. Write one as 'a:b' or 'a*b'.")
    name = next(iter(crossed)) if name is None else name
    check_option("term", name, crossed)
    term, layout = crossed[name], _base(fit, f"Interaction map of {name}", chosen)
    cells = pd.DataFrame(
        design.totals(term, fit._part_worths), term.labels, fit.part_worths.columns
    )[chosen]
    first = term.margin(term.variables[0].name)
    for k, level in enumerate(first.labels):
        own = cells[term.within(first) == k]
        layout.points.append(_points(f"{first.name} {level}", own, _colour(k)))
        layout.lines.append(Lines([own.to_numpy()], _colour(k)))
    margins = fit.margins.loc[[variable.name for variable in term.variables], chosen]
    layout.points.append(
        _points("margins", margins, None, ambiguous_terms(margins.index), hollow=True)
    )
    others = fit.part_worths.loc[[t.name for t in design.terms if not t.parts & term.parts], chosen]
    layout.points.append(_points("other terms", others, None, ambiguous_terms(others.index)))
    return layout
