"""The summary of a conjoint model: its header, tables, notes and footnotes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...individual.utilities import UTILITY_GUIDE
from ...inference.intervals import CLEARLY_ABOVE_CHANCE
from ...inference.tests import Test, coefficient_formats, coefficient_table, sequential
from ...partworths.design import Design
from ...partworths.estimates import Estimates
from ...partworths.pricing import ideal_points
from ...phrasing import listing, option, show
from ...report import Document, Table, pvalue_text
from ...results.dimensions import by_dimension, with_dimension_headings, with_dimensions
from . import inference
from .data import ConjointData
from .diagnostics import METRIC_SCALE, ORDINAL_SCALE, WEAK_AGREEMENT
from .fit import ConjointFit
from .inference import PartWorthErrors
from .normal_equations import mean_importance
from .prediction import utilities_table

# How much a printed summary holds.
_MOST_DIMENSION_ROWS = 8
_MOST_DIMENSION_COLUMNS = 5
_MOST_ANSWERS = 15
_MOST_COEFFICIENTS = 150

_FEWEST_CLUSTERS = 20  # our judgement of how many clusters their errors need
_ROUNDING = 1e-9  # a smaller fall between two scores does not break their order

_METHOD_NAMES = {
    "cancorr": "canonical correlation",
    "ccm": "Carroll's CCM",
    "ca": "correspondence analysis",
}
_PERCENTAGES = dict.fromkeys(("share", "cumulative", "importance", "mean of respondents"), ".1%")
_ON_THE_MAP = (
    "On the map, dimension 1 is the utility. Dimension 2 often sets the middle answers against the "
    "extreme ones."
)
_ONLY_JUST_ABOVE_CHANCE = (
    "The link between the attributes and the answers is not far above chance. Such a fit often "
    "owes something to luck, so its intervals are somewhat too narrow."
)


def document(
    data: ConjointData,
    fit: ConjointFit,
    *,
    errors: PartWorthErrors,
    estimates: Estimates,
    tests: Sequence[Test],
    alpha: float,
) -> Document:
    """Write the summary. `tests` are those of the dimensions, the first being of association."""
    design = data.design
    tables = _tables(data, fit, errors=errors, estimates=estimates, tests=tests, alpha=alpha)
    guide = [UTILITY_GUIDE]
    if len(fit.eigenvalues) > 1:
        guide.append(_ON_THE_MAP)
    all_part_worths = with_dimension_headings(with_dimensions(fit.part_worths, design.index))
    summary = Document(
        title="Conjoint Analysis Results",
        header=_header(data, fit, errors, tests[0]),
        tables=[table for table in tables if len(table.frame)],
        notes=_notes(data, fit, errors, tests[0]),
        extra=[Table("Part-worths on all dimensions", all_part_worths)],
        guide=guide,
        footnotes=_footnotes(data, fit, errors, tests[0]),
    )
    return summary.with_questions(data.questions)


# The header


def _header(
    data: ConjointData, fit: ConjointFit, errors: PartWorthErrors, association: Test
) -> list[tuple[str, str]]:
    response = data.response
    best = str(response.best)
    if response.is_best_assumed:
        best += " (assumed)"

    header = [
        ("Formula", data.formula),
        ("Dep. Variable", response.name),
        ("Best answer", best),
        ("Method", _METHOD_NAMES[fit.method]),
        ("Scale", fit.scale),
        ("No. Observations", f"{data.sampling.nobs:,}"),
    ]
    if data.sampling.n_respondents:
        header.append(("No. Respondents", f"{data.sampling.n_respondents:,}"))
    header.append(("Design", "orthogonal" if data.design.is_orthogonal else "not orthogonal"))
    header.append(("R-squared", f"{fit.rsquared:.4f}"))
    if response.is_ranked and fit.scale != "metric":
        agreement = response.agreement(fit.scores[:, 0], data.answer_mass)
        header.append(("Corr(scores, order)", f"{agreement:.2f}"))
    return [
        *header,
        ("Df Model", f"{data.design.rank:,}"),
        ("Df Residuals", f"{round(data.df_resid, 1):,.10g}"),
        association.heading(),
        ("Prob (no association)", pvalue_text(association.pvalue)),
        ("Covariance Type", _covariance_type(data, errors)),
    ]


def _covariance_type(data: ConjointData, errors: PartWorthErrors) -> str:
    words = []
    if errors.includes_scores:
        words.append("delta")
    if data.sampling.is_complex:
        words.append("survey")
    elif data.is_hc1:
        words.append("HC1")
    elif not data.sampling.is_simple:
        words.append("cluster" if data.sampling.n_respondents else "linearised")
    return ", ".join(words) or "nonrobust"


# The tables


def _tables(
    data: ConjointData,
    fit: ConjointFit,
    *,
    errors: PartWorthErrors,
    estimates: Estimates,
    tests: Sequence[Test],
    alpha: float,
) -> list[Table]:
    """List the tables. Users' programs pick them by position, so their order must not change."""
    coefficients = estimates.table(alpha)
    margins = data.design.margins(fit.part_worths[:, :_MOST_DIMENSION_COLUMNS])
    tables = [
        _dimensions_table(fit, tests),
        _scores_table(data, fit),
        _part_worths_table(coefficients),
        _terms_table(data.design, errors),
        Table("Margins of crossed terms", with_dimension_headings(margins)),
        _importance_table(data, fit),
    ]
    has_units = fit.scale == "metric" and data.response.numbers is not None
    if has_units and len(coefficients) <= _MOST_COEFFICIENTS:
        tables.append(_table_in_answer_units(data, fit, estimates, alpha))
    return tables


def _dimensions_table(fit: ConjointFit, tests: Sequence[Test]) -> Table:
    frame = by_dimension(np.sqrt(fit.eigenvalues), "correlation").to_frame()
    frame["eigenvalue"] = fit.eigenvalues
    frame["share"] = fit.explained
    frame["cumulative"] = fit.explained.cumsum()
    frame["P (chance)"] = sequential(tests)
    formats = _PERCENTAGES | {"P (chance)": ".3f"}
    return Table("Dimensions", frame, formats, most_rows=_MOST_DIMENSION_ROWS)


def _scores_table(data: ConjointData, fit: ConjointFit) -> Table:
    frame = with_dimension_headings(
        with_dimensions(fit.scores[:, :_MOST_DIMENSION_COLUMNS], data.response.labels)
    )
    frame.insert(0, "share", data.answer_mass)
    return Table("Response scores", frame, _PERCENTAGES, most_rows=_MOST_ANSWERS)


def _part_worths_table(coefficients: pd.DataFrame) -> Table:
    """Tabulate the coefficients. If they are too many, the most significant or the largest stay."""
    strength = coefficients["t"].fillna(coefficients["coef"]).abs()
    return Table(
        "Part-worths (dimension 1)",
        coefficients,
        formats=coefficient_formats(coefficients),
        most_rows=_MOST_COEFFICIENTS,
        priority=strength.to_numpy(),
    )


def _terms_table(design: Design, errors: PartWorthErrors) -> Table:
    tests = inference.tests_of_terms(design, errors)[["statistic", "df_constraint", "pvalue"]]
    frame = tests.set_axis(["F", "df", "P>F"], axis=1).rename_axis("term")
    return Table("Tests of terms", frame.dropna(), {"F": ".2f", "df": ".0f", "P>F": ".3f"})


def _importance_table(data: ConjointData, fit: ConjointFit) -> Table:
    ranges = data.ranges(fit.params)
    frame = data.importance.labelled(ranges).to_frame()
    frame.insert(0, "range", ranges)
    of_respondents = mean_importance(data, fit)
    if of_respondents is not None:
        frame["mean of respondents"] = of_respondents
    title = "Importance (pooled fit)" if data.sampling.n_respondents else "Importance"
    return Table(title, frame, _PERCENTAGES)


def _table_in_answer_units(
    data: ConjointData, fit: ConjointFit, estimates: Estimates, alpha: float
) -> Table:
    response = data.response
    frame = utilities_table(data, fit, estimates.coded("sum", None), alpha)
    title = f"Utilities, in the units of {response.name} and summing to zero"
    if response.is_measured and response.direction < 0:
        title += " (lower is better)"
    n_rows = _MOST_COEFFICIENTS + 1  # with the intercept
    return Table(title, frame, coefficient_formats(frame), most_rows=n_rows)


def part_worths_to_plot(data: ConjointData, errors: PartWorthErrors, alpha: float) -> pd.DataFrame:
    """Tabulate the part-worths with their intervals, at the levels that plots show."""
    params = pd.Series(errors.params, data.design.index)
    standard_errors = pd.Series(np.sqrt(np.abs(errors.params_covariance.diagonal())))
    table = coefficient_table(params, standard_errors, errors.df, alpha)
    may_be_luck = errors.includes_scores and not standard_errors.any()  # a perfect fit
    if errors.withheld or may_be_luck:
        table.iloc[:, 2:] = np.nan  # all but the part-worths and their errors
    if data.attributes.is_linear:
        return table.loc[data.attributes.tested_index]
    return table


# The notes, which say what is notable in these data


def _notes(
    data: ConjointData, fit: ConjointFit, errors: PartWorthErrors, association: Test
) -> list[str]:
    sampling = data.sampling
    n_respondents = sampling.n_respondents
    notes = [
        *_notes_on_chance(errors, association, is_ranked=data.response.is_ranked),
        *_notes_on_perfect_fit(data, fit, errors),
    ]
    if _scores_break_the_order(data, fit):
        notes.append(
            "The scores do not follow the order of the answers: in the table of response scores, "
            "some answer scores higher than a better one. To keep the order, fit with "
            + ORDINAL_SCALE
            + "."
        )
    if sampling.unit_of_row is not None and sampling.n_units < _FEWEST_CLUSTERS:
        notes.append(
            f"With only {sampling.n_units} {sampling.unit_noun}, clustered errors and tests are "
            "unreliable. The standard errors and p-values tend to be too small."
        )
    notes += ideal_points(data.attributes, inference.labelled_params(data, fit).to_numpy())
    notes += _notes_on_terms(data.design, data.shared_terms)
    notes += data.importance.notes
    notes += fit.notes

    on_units = None
    if n_respondents:
        on_units = (
            f"Standard errors and tests take the {n_respondents:,} respondents as their units."
        )
    notes += sampling.notes(on_units)
    if data.df_by_design is not None:
        notes += data.df_by_design.notes
    return notes


def _notes_on_chance(errors: PartWorthErrors, association: Test, *, is_ranked: bool) -> list[str]:
    if errors.withheld:
        note = inference.NO_BETTER_THAN_CHANCE
    elif errors.includes_scores and association.pvalue > CLEARLY_ABOVE_CHANCE:
        note = _ONLY_JUST_ABOVE_CHANCE
    else:
        return []
    if is_ranked:
        note += " With few profiles, " + METRIC_SCALE + " is more likely to detect an effect."
    return [note]


def _notes_on_perfect_fit(
    data: ConjointData, fit: ConjointFit, errors: PartWorthErrors
) -> list[str]:
    if data.df_resid < inference.NO_DEGREES_OF_FREEDOM:
        return [
            "There are no residual degrees of freedom: the fit is perfect by construction, and has "
            "no standard errors. To get them, add profiles or leave out a term."
        ]
    if fit.rsquared > inference.PERFECT_RSQUARED and errors.df > 0:
        return [
            "The fit is perfect: no residual is left, so the standard errors are zero and there "
            "are no t tests."
        ]
    return []


def _scores_break_the_order(data: ConjointData, fit: ConjointFit) -> bool:
    if fit.scale != "nominal" or not data.response.is_ranked:
        return False
    if data.response.agreement(fit.scores[:, 0], data.answer_mass) < WEAK_AGREEMENT:
        return False  # a warning has said so, and has better advice for scores so far out of order
    steps = np.diff(fit.scores[data.response.worst_to_best, 0])
    return bool((steps < -_ROUNDING).any())


def _notes_on_terms(design: Design, shared_terms: Sequence[str]) -> list[str]:
    notes = []
    if shared_terms:
        notes.append(
            f"{listing(shared_terms)}, which other terms share, is a term of its own, so its "
            "effect counts once."
        )
    net_terms = [name for name, lower in zip(design.names, design.lower, strict=True) if lower]
    if net_terms:
        notes.append(
            f"The part-worths of {listing(net_terms)} are net of the terms that they contain: they "
            "show only what a combination adds to its separate levels."
        )
    return notes


# The footnotes, which explain the tables


def _footnotes(
    data: ConjointData, fit: ConjointFit, errors: PartWorthErrors, association: Test
) -> list[str]:
    response = data.response
    has_respondents = bool(data.sampling.n_respondents)
    test_name = inference.name_of_test(data, fit.scale)
    if data.sampling.unit_of_row is not None and np.isnan(association.statistic):
        test_name = f"undefined, since the {data.sampling.unit_noun} do not differ"

    footnotes = [
        _footnote_on_errors(data, fit, errors),
        "Prob (no association) is the p-value for the hypothesis that no term affects the answers. "
        f"The test of association is {test_name}.",
    ]
    if fit.scale == "metric" and response.order.grounds in ("numbers", "labels"):
        unit = np.ptp(response.values) / np.ptp(fit.scores)
        footnotes.append(
            "Part-worths and their ranges are in standard deviations of the answers. Multiply "
            f"part-worths by {response.direction * unit:.6g} for the units of "
            f"{show(response.name)}. Any table of utilities is in those units already. Its zero "
            "differs if some levels were shown more often than others."
        )
    if has_respondents:
        footnotes.append(
            "The pooled fit is one model for all respondents, so opposite tastes cancel in its "
            "importance. Where a 'mean of respondents' is shown, it averages the importances of a "
            "separate regression for each person, and there they do not cancel. Noise raises that "
            "mean too, most of all for an attribute with many levels."
        )
    return footnotes


def _footnote_on_errors(data: ConjointData, fit: ConjointFit, errors: PartWorthErrors) -> str:
    """Say what the standard errors allow for."""
    sampling = data.sampling
    clustered = ""
    if sampling.is_complex:
        clustered = ", and are linearised under the sampling design"
    elif sampling.n_respondents:
        clustered = ", and are clustered by respondent"
    elif data.is_hc1:
        clustered = ", and allow for unequal variances (HC1)"
    if errors.includes_scores:
        if errors.df > 0:  # which NaN is not
            return (
                f"Standard errors include the uncertainty of the response scores{clustered}. "
                f"t has {errors.df:,.10g} degrees of freedom."
            )
        return "There are no standard errors: these data do not determine the response scores."
    if fit.is_affine:
        return f"Standard errors are those of least squares{clustered}."
    return (
        f"Standard errors treat the response scores as known{clustered}. They are too small unless "
        "the fit is strong. To allow for the uncertainty of the scores, use "
        + option("cov_type", "delta")
        + "."
    )
