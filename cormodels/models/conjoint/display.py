"""How the results of a conjoint model are summarised."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...individual.utilities import UTILITY_GUIDE
from ...inference.intervals import CLEARLY_ABOVE_CHANCE
from ...inference.tests import Test, coefficient_formats, coefficient_table, sequential
from ...partworths.estimates import Estimates
from ...partworths.pricing import ideal_points
from ...phrasing import listing, show
from ...report import Document, Table, pvalue_text
from ...results.dimensions import by_dimension, headed, with_dimensions
from . import association, reporting
from .data import ConjointData
from .fit import ConjointFit
from .inference import NO_BETTER_THAN_CHANCE, PERFECT, PartWorthErrors, params, test_terms
from .normal_equations import mean_importance

_ON_THE_MAP = (
    "On the map, dimension 1 is the utility. Dimension 2 often sets the middle answers against the "
    "extreme ones."
)
_METHODS = {
    "cancorr": "canonical correlation",
    "ccm": "Carroll's CCM",
    "ca": "correspondence analysis",
}

_ONLY_JUST_ABOVE_CHANCE = (
    "The association is not far above chance. Such a fit has often been lucky, so its intervals "
    "are somewhat too narrow."
)


def document(
    study: ConjointData,
    fit: ConjointFit,
    errors: PartWorthErrors,
    estimates: Estimates,
    tests: Sequence[Test],
    alpha: float,
) -> Document:
    """Write the summary."""
    design, response = study.design, study.response
    test, coefficients = tests[0], estimates.table(alpha)
    header = [
        ("Formula", study.formula),
        ("Dep. Variable", response.name),
        ("Best answer", str(response.best) + " (assumed)" * response.assumed),
        ("Method", _METHODS[fit.method]),
        ("Scale", fit.scale),
        ("No. Observations", f"{study.sampling.nobs:,}"),
        *[("No. Respondents", f"{study.sampling.n_respondents:,}")]
        * bool(study.sampling.n_respondents),
        ("Design", "orthogonal" if design.is_orthogonal else "not orthogonal"),
        ("R-squared", f"{fit.rsquared:.4f}"),
        *_agreement(study, fit),
        ("Df Model", f"{study.design.rank:,}"),
        ("Df Residuals", f"{round(study.df_resid, 1):,.10g}"),
        test.heading(),
        ("Prob (no association)", pvalue_text(test.pvalue)),
        ("Covariance Type", _covariance_type(study, errors)),
    ]
    dimensions = by_dimension(np.sqrt(fit.eigenvalues), "correlation").to_frame()
    dimensions["eigenvalue"] = fit.eigenvalues
    dimensions["share"], dimensions["cumulative"] = fit.explained, fit.explained.cumsum()
    scores = headed(with_dimensions(fit.scores[:, :5], response.labels))
    scores.insert(0, "share", study.mass)
    importance = design.shares(fit.params).to_frame()
    importance.insert(0, "range", [np.ptp(fit.params[span]) for span in design.spans])
    if (own := mean_importance(study, fit)) is not None:
        importance["mean of respondents"] = own
    dimensions["P (chance)"] = sequential(tests)
    terms = test_terms(study, errors)[["statistic", "df_constraint", "pvalue"]]
    terms = terms.set_axis(["F", "df", "P>F"], axis=1).rename_axis("term")
    percent = dict.fromkeys(("share", "cumulative", "importance", "mean of respondents"), ".1%")
    tables = [
        Table("Dimensions", dimensions, percent | {"P (chance)": ".3f"}, 8),
        Table("Response scores", scores, percent, 15),
        Table(
            "Part-worths (dimension 1)",
            coefficients,
            coefficient_formats(coefficients),
            150,
            priority=coefficients["t"].fillna(coefficients["coef"]).abs().to_numpy(),
        ),
        Table("Tests of terms", terms.dropna(), {"F": ".2f", "df": ".0f", "P>F": ".3f"}),
        Table("Margins of crossed terms", headed(design.margins(fit.part_worths[:, :5]))),
        Table(
            "Importance" + " (pooled fit)" * bool(study.sampling.n_respondents), importance, percent
        ),
    ]
    if fit.scale == "metric" and response.numbers is not None and len(coefficients) <= 150:
        points = reporting.utilities(study, fit, estimates.coded("sum", None), alpha)
        title = f"Utilities, in the units of {response.name} and summing to zero"
        title += " (lower is better)" * (response.direction < 0 and response.is_measured)
        tables.append(Table(title, points, coefficient_formats(points), 151))
    guide = [UTILITY_GUIDE, *[_ON_THE_MAP] * (len(fit.eigenvalues) > 1)]
    every = headed(with_dimensions(fit.part_worths, design.index))
    extra = [Table("Part-worths on all dimensions", every)]
    tables, (notes, footnotes) = (
        [t for t in tables if len(t.frame)],
        _notes(study, fit, errors, test),
    )
    return Document(
        "Conjoint Analysis Results", header, tables, notes, extra, guide, footnotes
    ).with_questions(study.questions)


def at_levels(study: ConjointData, errors: PartWorthErrors, alpha: float) -> pd.DataFrame:
    """Tabulate the part-worths at the levels that plots show."""
    bse = pd.Series(np.sqrt(np.abs(errors.of_params.diagonal())))
    table = coefficient_table(pd.Series(errors.params, study.design.index), bse, errors.df, alpha)
    if errors.withheld or (errors.scored and not bse.any()):
        table.iloc[:, 2:] = np.nan
    return table.loc[study.attributes.tested_index] if study.attributes.is_linear else table


def _agreement(study: ConjointData, fit: ConjointFit) -> list[tuple[str, str]]:
    """Head the summary with how well the scores follow the answers' order, if they have one."""
    if not study.response.is_ranked or fit.scale == "metric":
        return []
    return [
        ("Corr(scores, order)", f"{study.response.agreement(fit.scores[:, 0], study.mass):.2f}")
    ]


def _covariance_type(study: ConjointData, errors: PartWorthErrors) -> str:
    units = []
    if not study.sampling.is_simple:
        units = ["cluster" if study.sampling.n_respondents else "linearised"]
    return ", ".join(["delta"] * errors.scored + units) or "nonrobust"


def _basis(study: ConjointData, fit: ConjointFit, errors: PartWorthErrors) -> str:
    """Say what the standard errors allow for."""
    clustered = ", and are clustered by respondent" * bool(study.sampling.n_respondents)
    if errors.scored and not errors.df > 0:
        return "There are no standard errors: these data do not determine the response scores."
    if errors.scored:
        return (
            f"Standard errors include the uncertainty of the response scores{clustered}. "
            f"t has {errors.df:,.10g} degrees of freedom."
        )
    if fit.scale == "metric" or len(study.mass) == 2:
        return f"Standard errors are those of least squares{clustered}."
    return (
        f"Standard errors treat the response scores as known{clustered}. They are too small "
        'unless the fit is strong: cov_type="delta" allows for the scores.'
    )


def _notes(
    study: ConjointData, fit: ConjointFit, errors: PartWorthErrors, test: Test
) -> tuple[list[str], list[str]]:
    """Return what is notable in these data, and what explains the tables."""
    design, response = study.design, study.response
    method = association.describe(study, fit.scale)
    if np.isnan(test.statistic) and study.sampling.n_respondents:
        method = "undefined, since the respondents do not differ"
    advice = ' With few profiles, scale="metric" has more power.' * response.is_ranked
    notes = []
    if errors.withheld:
        notes.append(NO_BETTER_THAN_CHANCE + advice)
    elif errors.scored and test.pvalue > CLEARLY_ABOVE_CHANCE:
        notes.append(_ONLY_JUST_ABOVE_CHANCE + advice)
    footnotes = [_basis(study, fit, errors), f"The test of association is {method}."]
    if study.df_resid < 1e-9:
        notes.append(
            "There are no residual degrees of freedom: the fit is perfect by construction, and has "
            "no standard errors."
        )
    elif fit.rsquared > PERFECT and errors.df > 0:
        notes.append(
            "The fit is perfect: no residual is left, so the standard errors are zero and there "
            "are no t tests."
        )
    if fit.scale == "metric" and response.order.grounds in ("numbers", "labels"):
        unit = np.ptp(response.values) / np.ptp(fit.scores)
        footnotes.append(
            f"Multiply part-worths by {response.direction * unit:.6g} for the units of "
            f"{show(response.name)}."
        )
    if (
        fit.scale == "nominal"
        and response.is_ranked
        and (np.diff(fit.scores[response.worst_to_best, 0]) < -1e-9).any()
    ):
        notes.append('The scores do not follow the order of the answers. scale="ordinal" keeps it.')
    if 0 < study.sampling.n_respondents < 20:
        notes.append(
            f"With only {study.sampling.n_respondents} respondents, clustered errors and tests are "
            "unreliable, and mostly too small."
        )
    if study.sampling.n_respondents:
        footnotes.append(
            "Opposite tastes cancel in the pooled importance. Any mean of respondents is of each "
            "one's own least squares on the pooled scores."
        )
    notes += ideal_points(study.attributes, params(study, fit).to_numpy())
    if study.shared:
        notes.append(
            f"{listing(study.shared)}, which other terms share, is a term of its own, "
            "so it counts once."
        )
    if netted := [name for name, lower in zip(design.names, design.lower, strict=True) if lower]:
        notes.append(
            f"The part-worths of {listing(netted)} are net of the terms that they contain."
        )
    by_respondent = (
        f"Errors and tests take the {study.sampling.n_respondents:,} respondents as their units."
    )
    return [
        *notes,
        *fit.notes,
        *study.sampling.notes(by_respondent if study.sampling.n_respondents else None),
    ], footnotes
