"""Warnings about choice tasks, and notes on limits that may well be intended."""

import math

import numpy as np

from ...aliases import Array
from ...exceptions import DesignWarning
from ...notices import warn
from ...partworths.traits import constant_within
from ...phrasing import listing, plural
from ..results import notes_on_empty_cells
from . import balance
from .assessment import TaskAssessment


def fewest_tasks(n_parameters: int, n_comparisons: int, n_versions: int = 1) -> int:
    """Return the tasks that a version needs, if each task determines `n_comparisons` parameters."""
    return math.ceil(n_parameters / (n_comparisons * n_versions))


def warn_of_confounding(assessment: TaskAssessment) -> None:
    """Warn of terms that the tasks cannot estimate, with the reason if it is a plain one."""
    confounded = assessment.estimates.confounded
    if not confounded:
        return
    shown = assessment.shown
    cause = f"These tasks cannot estimate {listing(confounded)}."
    constant = constant_within(assessment.counted, shown.task)
    n_comparisons = _n_comparisons(assessment)
    # An empty cell may be forbidden, and then its parameter needs no task.
    has_empty_cells = bool(notes_on_empty_cells(assessment.counted.levels))
    if constant and not shown.has_none:
        cause += f" {listing(constant)} never varies within a task."
    elif n_comparisons.sum() < assessment.n_parameters and not has_empty_cells:
        fewest = fewest_tasks(assessment.n_parameters, n_comparisons.max(), shown.n_versions)
        cause += f" A version needs at least {plural(fewest, 'task')}."
    warn(
        "confounded-terms",
        cause,
        mend="Drop a term, or add tasks in which it varies apart from the others.",
        place=confounded,
        category=DesignWarning,
    )


def warn_of_twins(assessment: TaskAssessment) -> None:
    """Warn of tasks in which the formula cannot tell two alternatives apart."""
    n_tasks = balance.n_tasks_with_twins(assessment.counted, assessment.shown)
    if n_tasks:
        warn(
            "same-product-twice",
            f"In {plural(n_tasks, 'task')}, two alternatives have the same level of every "
            "attribute in the formula.",
            mend="Change one of them, unless they differ in another attribute.",
            category=DesignWarning,
        )


def notes(assessment: TaskAssessment) -> list[str]:
    """List what the user should know before the design is fielded."""
    remarks = notes_on_empty_cells(assessment.counted.levels)
    n_repeated = balance.n_repeated_tasks(assessment.counted, assessment.shown)
    if n_repeated:
        remarks.append(
            f"In {plural(n_repeated, 'task')}, the formula's attributes repeat an earlier task of "
            "the version. A second answer to the same question tells less than the standard "
            "errors assume."
        )

    n_incomplete = int(np.isinf(assessment.version_d_errors).sum())
    if n_incomplete and math.isfinite(assessment.d_error):
        fewest = fewest_tasks(assessment.n_parameters, _n_comparisons(assessment).max())
        remarks.append(
            f"The versions estimate every term together, but {n_incomplete:,} of them cannot "
            f"alone, which takes at least {plural(fewest, 'task')}. So use all the versions in the "
            "survey. Each respondent's own utilities will rest partly on other people's answers."
        )
    return remarks


def _n_comparisons(assessment: TaskAssessment) -> Array:
    """Return how many parameters each task can determine."""
    n_products = np.bincount(assessment.shown.task)
    if assessment.shown.has_none:
        return n_products
    return n_products - 1
