"""A design as the user sees it: its profiles, its quality, and what to beware of."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..exceptions import DesignWarning
from ..formula import Levels
from ..notices import warn
from ..partworths.design import Design
from ..phrasing import listing, option, plural, show
from ..report import Document, Table
from ..results.base import ShortResults
from .assessment import DesignAssessment

# Our judgement of what a summary has room for. A workbook holds every row.
_MOST_PROFILES_SHOWN = 60
_MOST_CORRELATIONS_SHOWN = 10


class DesignResults(ShortResults):
    """The profiles of a study and their quality, from `make_design` or `check_design`.

    Attributes
    ----------
    profiles : DataFrame
        A row for each profile, as `stack_profiles` takes them.
    formula : str
        The terms that they were judged for.
    d_efficiency : float
        ``det(X'X / n) ** (1 / p)`` under orthonormal contrasts: 1 for a balanced, orthogonal
        design, and 0 for one that cannot estimate everything.
    is_orthogonal : bool
        Whether all pairs of terms have proportional frequencies, as `cross_check` needs.
    estimable : Series
        For each term, whether its effects can be told from the others'.
    df_model, df_resid : int
        The parameters beside the intercept, and what one respondent's answers leave for tests.

    Notes
    -----
    X is the model matrix of the n profiles that are not held out, and has p columns with the
    intercept. A design with a D-efficiency of 0.8 needs 1 / 0.8 times as many answers as a
    balanced, orthogonal one, to estimate the parameters as precisely on the whole.

    Examples
    --------
    >>> import cormodels as cm
    >>> levels = {"price": [25, 30, 35], "brand": ["A", "B", "C"], "size": ["S", "M", "L"]}
    >>> plan = cm.make_design(levels, n_profiles=9, rng=0)
    >>> print(plan.formula)
    ~ price + brand + size
    >>> print(plan.profiles.shape, plan.df_model, plan.df_resid)
    (9, 3) 6 2
    """

    def __init__(self, assessment: DesignAssessment) -> None:
        design = assessment.design
        self._assessment = assessment
        self.profiles = assessment.profiles.copy()  # so that editing them leaves the summary true
        self.formula = assessment.formula
        self.d_efficiency = min(assessment.efficiency, 1.0)
        self.is_orthogonal = design.is_orthogonal
        self.df_model = design.rank
        self.df_resid = assessment.n_fitted - 1 - design.rank

        terms = pd.Index(design.names, name="term")
        self.estimable = pd.Series(~terms.isin(design.confounded), index=terms, name="estimable")
        self._notes = _notes(design, self.df_resid)
        _warn_of_confounding(design.confounded)

    def _document(self, alpha: float = 0.05) -> Document:
        assessment = self._assessment
        header = [
            ("Formula", assessment.formula),
            ("Profiles", _count_profiles(assessment)),
            ("From", assessment.origin),
            ("Df Model", f"{self.df_model:,}"),
            ("Df Residuals", f"{self.df_resid:,}"),
            ("D-efficiency", f"{self.d_efficiency:.1%}"),
            ("Design", "orthogonal" if self.is_orthogonal else "not orthogonal"),
        ]
        return Document("Conjoint Design", header, _tables(assessment), notes=self._notes)


def _count_profiles(assessment: DesignAssessment) -> str:
    """Write ``18``, or ``18 + 4 held out``."""
    n_holdout = len(assessment.profiles) - assessment.n_fitted
    if n_holdout > 0:
        return f"{assessment.n_fitted:,} + {n_holdout:,} held out"
    return f"{assessment.n_fitted:,}"


def _tables(assessment: DesignAssessment) -> list[Table]:
    """Return the summary's tables, without any that is empty."""
    design = assessment.design
    times_shown = np.rint(design.mass * assessment.n_fitted).astype(int)
    frequencies = pd.DataFrame({"profiles": times_shown}, index=design.index)
    tables = [
        Table("Profiles", assessment.profiles.astype(str), most_rows=_MOST_PROFILES_SHOWN),
        Table("How often each level is shown", frequencies),
        Table(
            "Terms that are not orthogonal",
            design.correlated.to_frame(),
            formats=".3f",
            most_rows=_MOST_CORRELATIONS_SHOWN,
        ),
    ]
    return [table for table in tables if len(table.frame)]


def _warn_of_confounding(confounded_terms: list[str]) -> None:
    if confounded_terms:
        warn(
            "confounded-terms",
            f"The terms {listing(confounded_terms)} are confounded: these profiles cannot tell "
            "their effects apart.",
            mend="Drop one of these terms from the formula, or add profiles in which they vary "
            "separately.",
            place=confounded_terms,
            category=DesignWarning,
        )


def _notes(design: Design, df_resid: int) -> list[str]:
    """List the limits of a design that may well be intended, and so are no warnings."""
    notes = notes_on_empty_cells(design.terms)
    if df_resid == 0:
        notes.append(
            "There are only as many profiles as parameters, so one respondent's answers will fit "
            "perfectly, with nothing left for tests. Add a few profiles if you want to judge each "
            "respondent's fit."
        )
    if not design.is_orthogonal:
        notes.append(
            "The design is not orthogonal: the levels of some attributes do not meet in the same "
            "proportions. The default fit, "
            + option("method", "cancorr")
            + ", allows for that. The methods CCM and CA would only be approximate."
        )
    return notes


def notes_on_empty_cells(terms: Sequence[Levels]) -> list[str]:
    """Say which crossed terms have combinations of levels that are never shown."""
    notes = []
    for term in terms:
        # A linear variable is left aside, since its line fills in the values that are not shown.
        categorical_part = term.free
        if categorical_part is None:
            continue
        n_empty = _n_empty_cells(categorical_part)
        if n_empty:
            notes.append(
                f"The profiles never show {plural(n_empty, 'combination')} of the levels of "
                f"{show(categorical_part.name)}. The utility of such a combination will be "
                "unknown."
            )
    return notes


def _n_empty_cells(term: Levels) -> int:
    """Count the combinations of a crossed term's levels that no profile has."""
    if len(term.variables) == 1:
        return 0
    n_combinations = math.prod(len(term.margin(variable.name)) for variable in term.variables)
    return n_combinations - len(term)
