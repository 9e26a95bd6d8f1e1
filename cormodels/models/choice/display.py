"""How the results of a choice model are summarised and drawn."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...individual.market import NONE, TIE
from ...individual.utilities import LOGIT_GUIDE
from ...inference.tests import Test, coefficient_formats, coefficient_table
from ...partworths.estimates import Estimates, term_tests
from ...partworths.pricing import ideal_points
from ...report import Document, Table, pvalue_text
from .data import ChoiceData
from .fit import ChoiceFit


def utilities(coded: Estimates, has_none: bool, alpha: float) -> pd.DataFrame:
    """Tabulate coded estimates. "None" lies as far below a product as the intercept is above 0."""
    turned = coded.mapped(lambda own: np.concatenate([own[:-1], -own[-1:]]))
    return turned.table(alpha, (NONE, "") if has_none else None)


def at_levels(estimates: Estimates, alpha: float) -> pd.DataFrame:
    """Tabulate the part-worths at the levels that plots show."""
    attributes = estimates.attributes
    rows = np.vstack(attributes.at_levels(np.eye(attributes.width)))
    variances = (rows @ estimates.covariance * rows).sum(axis=1)
    is_known = np.abs(rows) @ ~estimates.identified == 0
    bse = pd.Series(np.sqrt(np.where(is_known, np.abs(variances), np.nan)))
    return coefficient_table(
        pd.Series(rows @ estimates.values, attributes.tested_index), bse, estimates.df, alpha
    )


def importance(estimates: Estimates) -> pd.Series:
    """Label each term's share of the summed ranges."""
    attributes = estimates.attributes
    return pd.Series(
        attributes.importance(estimates.values),
        pd.Index(attributes.names, name="term"),
        name="importance",
    )


def _hit_rate(tasks: ChoiceData, fit: ChoiceFit) -> float:
    layout, chances = tasks.layout, fit.state.chances
    is_top = chances >= np.maximum.reduceat(chances, layout.starts)[layout.task] - TIE
    return float(
        np.average(is_top[layout.chosen] / np.bincount(layout.task, is_top), weights=tasks.weights)
    )


def document(
    tasks: ChoiceData,
    fit: ChoiceFit,
    estimates: Estimates,
    test: Test,
    cov_type: str,
    remarks: Sequence[str],
    alpha: float,
) -> Document:
    """Write the summary."""
    attributes, n_people = tasks.attributes, tasks.sampling.n_respondents
    header = [
        ("Formula", tasks.formula),
        ("Dep. Variable", tasks.asked.chosen.name),
        ("Method", "conditional logit"),
        ("No. Tasks", f"{tasks.sampling.nobs:,}"),
        *[("No. Respondents", f"{n_people:,}")] * bool(n_people),
        ("Df Model", f"{len(fit.parameters):,}"),
        ("Covariance Type", cov_type),
        ("Log-Likelihood", f"{fit.state.llf:,.2f}"),
        ("LL-Null", f"{fit.llnull:,.2f}"),
        ("Pseudo R-squared", f"{1 - fit.state.llf / fit.llnull:.4f}"),
        ("Hit rate", f"{_hit_rate(tasks, fit):.1%}"),
        test.heading(),
        ("Prob (no association)", pvalue_text(test.pvalue)),
    ]
    coefficients = utilities(estimates, tasks.has_none, alpha)
    terms = term_tests(
        attributes.names,
        attributes.spans,
        estimates.values,
        estimates.known_covariance,
        estimates.df,
    )
    terms = terms[["statistic", "df_constraint", "pvalue"]].set_axis(["F", "df", "P>F"], axis=1)
    tables = [
        Table(
            "Part-worths, in logits, summing to zero",
            coefficients,
            coefficient_formats(coefficients),
            150,
        ),
        Table(
            "Tests of terms",
            terms.rename_axis("term").dropna(),
            {"F": ".2f", "df": ".0f", "P>F": ".3f"},
        ),
        Table("Importance (pooled fit)", importance(estimates).to_frame(), ".1%"),
    ]
    footnotes = [
        "The pseudo R-squared is McFadden's, against equal chances. The hit rate is the share of "
        "tasks in which the likeliest alternative was chosen."
    ]
    notes = [
        *_on_errors(tasks, cov_type, n_people),
        *ideal_points(attributes, estimates.values),
        *tasks.notes,
        *remarks,
    ]
    tables = [table for table in tables if len(table.frame)]
    report = Document(
        "Choice Model Results", header, tables, notes, guide=[LOGIT_GUIDE], footnotes=footnotes
    )
    return report.with_questions(tasks.questions)


def _on_errors(tasks: ChoiceData, cov_type: str, n_people: int) -> list[str]:
    is_clustered = cov_type == "cluster" and n_people
    basis = "Errors take each task as independent."
    if is_clustered:
        basis = (
            f"Errors are clustered by respondent, and t has {n_people - 1:,} degrees of freedom."
        )
    elif cov_type == "nonrobust":
        basis += " If people made several choices, they are too small" + (
            "." if n_people else ": pass groups=."
        )
    few = (
        f"With only {n_people} respondents, clustered errors are unreliable, and mostly too small."
    )
    weights = tasks.sampling.notes(basis, noun="task")
    return [
        *(weights if tasks.sampling.is_weighted else [basis]),
        *[few] * bool(is_clustered and n_people < 20),
    ]
