"""What a set of profiles can estimate."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array, Data
from ..exceptions import DesignWarning
from ..formula import factors_of, parse, with_shared_parts
from ..notices import keeps_warnings, warn
from ..partworths.design import Design
from ..phrasing import listing, plural, show
from ..report import Document, Table
from ..results.base import Printed
from ..tables import Plan, Source, count
from ..tables.limits import check_varies
from ..tables.marks import marked_rows
from ..tables.source import as_frame
from .space import contrasts, d_efficiency, model_matrix


class Assessed(NamedTuple):
    """Some profiles, and the design of those that will be fitted."""

    formula: str
    profiles: pd.DataFrame
    design: Design
    n: int
    efficiency: float
    source: str


@keeps_warnings
def check_design(formula: str, profiles: Data) -> DesignResults:
    """Say, before any answers are collected, what some profiles can estimate.

    Parameters
    ----------
    formula : str
        The right side of the model, such as ``"~ price + brand"``. A left side is ignored.
    profiles : DataFrame
        A row for each profile. Any that a column ``"holdout"`` marks are left out.
    """
    frame = as_frame(profiles).copy()
    fitted = ~marked_rows(frame.get("holdout", pd.Series(False, frame.index)), "holdout")
    right = formula.rpartition("~")[2] if isinstance(formula, str) else formula
    return assess(
        f"~ {right.strip()}" if isinstance(right, str) else right, frame, fitted, "the user"
    )


def assess(
    formula: str,
    profiles: pd.DataFrame,
    fitted: Array,
    source: str,
    efficiency: float | None = None,
) -> DesignResults:
    """Count the `fitted` profiles as a conjoint model would."""
    terms = with_shared_parts(parse(formula, list(profiles), reserved=["holdout"]).right)
    used = profiles[fitted].filter([c for factor in factors_of(terms) for c in factor.columns])
    if len(gaps := used.columns[used.isna().any()]):
        raise ValueError(f"Some profiles have no level of {listing(gaps)}. Fill them in.")
    tally = count(Plan(terms, missing="raise", takes_linear=True), Source(profiles[fitted]))
    check_varies(tally.terms)
    if efficiency is None:
        assert tally.rows is not None
        margins, codes = {}, {}
        for levels, own in zip(tally.terms, tally.rows.codes, strict=True):
            for variable in levels.variables:
                margins[variable.name] = levels.margin(variable.name)
                codes[variable.name] = levels.within(margins[variable.name])[own]
        tables = [
            contrasts(len(own), own.numbers(name), own.linear.degree)
            if own.linear
            else contrasts(len(own))
            for name, own in margins.items()
        ]
        crossed = [[list(codes).index(name) for name in levels.parts] for levels in tally.terms]
        is_small = max(
            np.prod([float(tables[j].shape[1] + 1) for j in own]) for own in crossed
        ) <= len(profiles)
        efficiency = (
            d_efficiency(model_matrix(np.column_stack(list(codes.values())), tables, crossed))
            if is_small
            else 0.0
        )
    design = Design(tally.terms, tally.burt / tally.sample.total)
    return DesignResults(Assessed(formula, profiles, design, tally.sample.rows, efficiency, source))


class DesignResults(Printed):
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
    """

    def __init__(self, found: Assessed) -> None:
        design, self._found = found.design, found
        self.profiles, self.formula = found.profiles.copy(), found.formula
        self.d_efficiency, self.is_orthogonal = min(found.efficiency, 1.0), design.is_orthogonal
        terms = pd.Index(design.names, name="term")
        self.estimable = pd.Series(~terms.isin(design.confounded), terms, name="estimable")
        self.df_model, self.df_resid = design.rank, found.n - 1 - design.rank
        self._notes = _doubts(found)

    def _document(self, alpha: float = 0.05) -> Document:
        formula, profiles, design, n, _, source = self._found
        header = [
            ("Formula", formula),
            ("Profiles", f"{n:,}" + f" + {len(profiles) - n:,} held out" * (len(profiles) > n)),
            ("From", source),
            ("Df Model", f"{self.df_model:,}"),
            ("Df Residuals", f"{self.df_resid:,}"),
            ("D-efficiency", f"{self.d_efficiency:.1%}"),
            ("Design", "orthogonal" if self.is_orthogonal else "not orthogonal"),
        ]
        counts = pd.DataFrame({"profiles": np.rint(design.mass * n).astype(int)}, design.index)
        tables = [
            Table("Profiles", profiles.astype(str), most=60),
            Table("How often each level is shown", counts),
            Table("Terms that are not orthogonal", design.correlated.to_frame(), ".3f", 10),
        ]
        return Document("Conjoint Design", header, [t for t in tables if len(t.frame)], self._notes)


def _doubts(found: Assessed) -> list[str]:
    design, faults, notes = found.design, [], []
    if design.confounded:
        faults.append(
            f"The terms {listing(design.confounded)} are confounded: these profiles cannot tell "
            "their effects apart. Drop a term, or add profiles."
        )
    for term in (own.free for own in design.terms if own.free and len(own.free.variables) > 1):
        if empty := int(np.prod([len(term.margin(v.name)) for v in term.variables])) - len(term):
            notes.append(
                f"No profile has {plural(empty, 'cell')} of {show(term.name)}, whose utility will "
                "be unknown."
            )
    if found.n - 1 == design.rank:
        notes.append("One respondent's answers will fit perfectly, with nothing left for tests.")
    if not design.is_orthogonal:
        notes.append('Least squares, method="cancorr", will be right; CCM and CA only approximate.')
    return [*(warn("UNCODED", fault, category=DesignWarning) for fault in faults), *notes]
