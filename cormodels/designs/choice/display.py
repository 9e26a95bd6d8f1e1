"""The summary of a choice design."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...aliases import Array
from ...report import Document, Table
from . import balance
from .assessment import TaskAssessment

# A usual size of sample (Orme, 2010, Getting Started with Conjoint Analysis, chapter 7).
_USUAL_RESPONDENTS = 300

_ON_D_ERROR = (
    "The D-error sums up how uncertain the part-worths would be with one respondent, so smaller is "
    "better. Compare it only between designs with the same terms and the same prior, which is your "
    "guess at the utilities."
)
_ON_ERRORS = (
    "The standard errors are those to expect from one logit model for all respondents, if everyone "
    "has the prior's utilities. They are usually larger if tastes differ. Four times as many "
    "respondents halve them."
)
_ON_ITEMS = "They count one pick in each task. Asking for the worst item too makes them smaller."
_ON_OVERLAP = (
    "Overlap means that products in one task share a level. It is unavoidable if a task has more "
    "products than the attribute has levels. A task whose products all have the same level tells "
    "nothing about that attribute. Some overlap helps to estimate interactions."
)


def standard_errors(assessment: TaskAssessment, n_respondents: int) -> pd.Series:
    """Return the errors of the part-worths, which fall with the root of the sample's size."""
    estimates = assessment.estimates
    variances = estimates.known_covariance.diagonal()[:-1]  # without the intercept
    errors = np.sqrt(variances / n_respondents)
    return pd.Series(errors, estimates.attributes.index, name="std err")


def document_of_errors(errors: pd.Series, n_respondents: int) -> Document:
    """Return the standard errors alone, for a size of sample that the user has named."""
    header = [("No. Respondents", f"{n_respondents:,}")]
    return Document("Expected Precision", header, [_table_of_errors(errors, n_respondents)])


def _table_of_errors(errors: pd.Series, n_respondents: int) -> Table:
    """Tabulate the standard errors. Slopes need their digits, whatever their unit."""
    title = f"Standard errors with {n_respondents:,} respondents"
    return Table(title, errors.to_frame(), formats="#.3g")


def document(
    assessment: TaskAssessment, *, formula: str, profiles: pd.DataFrame, notes: Sequence[str]
) -> Document:
    """Return the header, the balance, the overlap and the precision. Exports add the tasks."""
    counted = assessment.counted
    shown = assessment.shown
    if balance.only_attribute(counted) is None:
        tables = [
            Table("Balance: how often each level is shown", balance.level_counts(counted, shown)),
            Table("Overlap: the share of tasks", balance.overlap(counted, shown), formats=".0%"),
        ]
        footnotes = [_ON_D_ERROR, _ON_OVERLAP, _ON_ERRORS]
    else:
        counts = balance.item_balance(counted.codes[0], shown)
        tables = [Table("Balance: how often they are shown", counts)]
        footnotes = [_ON_D_ERROR, f"{_ON_ERRORS} {_ON_ITEMS}"]

    errors = standard_errors(assessment, _USUAL_RESPONDENTS)
    tables.append(_table_of_errors(errors, _USUAL_RESPONDENTS))
    return Document(
        "Choice Design",
        _header(assessment, formula),
        tables,
        notes=notes,
        extra=[Table("Tasks", profiles.astype(str))],
        footnotes=footnotes,
    )


def _header(assessment: TaskAssessment, formula: str) -> list[tuple[str, str]]:
    shown = assessment.shown
    alternatives = _span(np.bincount(shown.task))
    if shown.has_none:
        alternatives += " + none"
    header = [
        ("Formula", formula),
        ("Versions", f"{shown.n_versions:,}"),
        ("Tasks in a version", _span(np.bincount(shown.version_of_task))),
        ("Alternatives", alternatives),
        ("Parameters", f"{assessment.n_parameters:,}"),
        ("Prior", "given" if assessment.has_prior else "equal chances"),
        ("D-error", _d_error_text(assessment.d_error)),
    ]
    if shown.n_versions > 1:
        header.append(("Worst version alone", _d_error_text(assessment.version_d_errors.max())))
    if shown.has_none:
        share_of_none = 1 - assessment.chances.sum() / shown.n_tasks
        header.append(('Expected "none"', f"{share_of_none:.0%}"))
    return header


def _d_error_text(d_error: float) -> str:
    if math.isinf(d_error):
        return "infinite"
    return f"{d_error:#.5g}"


def _span(counts: Array) -> str:
    """Write ``3``, or ``2 to 4``."""
    if counts.min() == counts.max():
        return f"{counts.max():,}"
    return f"{counts.min():,} to {counts.max():,}"
