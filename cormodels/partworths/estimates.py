"""Estimated coefficients of attributes: their tables, contrasts and worth in money."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import pair_index, read_constraints
from ..inference.tests import Test, coefficient_table
from ..linalg import inverse_root, reciprocal
from ..notices import warn
from ..phrasing import listing, plural
from .attributes import Attributes, Profiles
from .coding import Reference, recoded, references

INTERCEPT = ("Intercept", "")


class Contrast(NamedTuple):
    """Combinations of the coefficients: their estimates, covariance and values under the null."""

    effect: Array
    covariance: Array
    null: Array


@dataclass(frozen=True)
class Estimates:
    """Coefficients, the intercept last, with their covariance and what t tests need."""

    attributes: Attributes
    values: Array
    covariance: Array
    df: float
    drift: Array  # an arbitrary change that no data could notice
    probe: Array  # the coefficients of arbitrary answers
    withheld: bool = False  # whether there are errors, but no tests or intervals

    @property
    def identified(self) -> Array:
        return np.abs(self.drift) < 1e-7 * np.maximum(np.abs(self.probe), 1e-3)

    @property
    def confounded(self) -> list[str]:
        spans = zip(self.attributes.names, self.attributes.spans, strict=True)
        return [name for name, span in spans if not self.identified[span].all()]

    @property
    def known_covariance(self) -> Array:
        """The covariance, with NaN for the coefficients that are confounded."""
        return np.where(np.outer(self.identified, self.identified), self.covariance, np.nan)

    @property
    def names(self) -> list[str]:
        """Name each coefficient in one piece: ``price[25]``."""
        return [f"{term}[{level}]" for term, level in self.attributes.index]

    def mapped(self, function: Callable[[Array], Array]) -> Estimates:
        """Apply a linear function of the coefficients."""
        values, drift, probe = function(np.column_stack([self.values, self.drift, self.probe])).T
        return replace(
            self,
            values=values,
            covariance=function(function(self.covariance).T),
            drift=drift,
            probe=probe,
        )

    def coded(self, coding: str, reference: Reference | None) -> Estimates:
        """Write the coefficients so that they sum to zero, or against reference levels."""
        if coding == "sum" and reference is not None:
            raise ValueError('reference= needs coding="reference".')
        chosen = None if coding == "sum" else references(self.attributes, reference)
        return self.mapped(lambda own: recoded(self.attributes, own, chosen))

    def table(self, alpha: float = 0.05, last: tuple[str, str] | None = None) -> pd.DataFrame:
        """Tabulate the coefficients and, if it has a `last` label, the intercept."""
        index = pair_index([*self.attributes.index, last]) if last else self.attributes.index
        variances = np.where(self.identified, self.covariance.diagonal(), np.nan)[: len(index)]
        table = coefficient_table(
            pd.Series(self.values[: len(index)], index),
            pd.Series(np.sqrt(np.abs(variances))),
            self.df,
            alpha,
        )
        if self.withheld:
            table.iloc[:, 2:] = np.nan
        return table

    def utilities_of(self, profiles: Profiles) -> pd.Series:
        """Return the utilities of products; NaN where the data do not determine them."""
        utility = profiles.dot(self.values)
        unknown = np.abs(profiles.dot(self.drift)) > 1e-7
        if unknown.any():
            warn(
                "UNCODED",
                f"No prediction for {plural(unknown.sum(), 'row')}: their utility depends on the "
                f"split between the confounded terms {listing(self.confounded)}.",
            )
        return pd.Series(np.where(unknown, np.nan, utility), profiles.index, name="utility")

    def variance_of(self, profiles: Profiles) -> Array:
        """Return the variance of the utilities of products."""
        columns = list(zip(profiles.places.T, profiles.values.T, strict=True))
        variance = sum(sum(self.covariance[i, j] * v for j, v in columns) * u for i, u in columns)
        return np.asarray(variance) * (np.nan if self.withheld else 1)

    def contrast(self, given: Any, names: Sequence[str], rows: Array) -> Contrast:
        """Read constraints on named `rows` of coefficients, and refuse what cannot be tested."""
        if not self.df > 0:
            raise ValueError("The fit has no standard errors, so there is no test. Add profiles.")
        weights, null = read_constraints(given, names)
        rows = weights @ rows
        if np.any(np.abs(rows @ self.drift) > 1e-7 * np.abs(rows) @ np.abs(self.probe)):
            raise ValueError(
                "The design cannot estimate that contrast: it depends on the split between the "
                f"confounded terms {listing(self.confounded)}. Drop one of them, or add profiles."
            )
        if np.any(np.abs(rows @ self.probe) <= 1e-9 * np.abs(rows) @ np.abs(self.probe)):
            raise ValueError(
                "That contrast is zero whatever the answers, since part-worths are centred within "
                "each term. Compare levels with each other."
            )
        return Contrast(rows @ self.values, rows @ self.covariance @ rows.T, null)


def wald(found: Contrast, df: float) -> Test:
    """Test all the constraints at once. Those that others imply do not count."""
    if np.isnan(found.covariance).any() or not found.covariance.any():
        return Test(np.nan, np.nan, df)
    scale = reciprocal(np.sqrt(found.covariance.diagonal().clip(0)))
    whitener, null = inverse_root(found.covariance * np.outer(scale, scale))
    rank, departure = int(whitener.any(axis=1).sum()), (found.effect - found.null) * scale
    if np.abs(null @ departure).max() > 1e-5 * (1 + np.abs(departure).max()):
        return Test(np.nan, rank, df)  # they contradict each other, or outnumber the respondents
    return Test(float(((whitener @ departure) ** 2).sum()) / rank, rank, df)


def term_tests(
    names: Sequence[str], spans: Sequence[slice], values: Array, covariance: Array, df: float
) -> pd.DataFrame:
    """Test that the values in each span are all zero."""
    tests = [wald(Contrast(values[s], covariance[s, s], 0 * values[s]), df) for s in spans]
    rows = [(test.statistic, test.pvalue, test.df_num, test.df_denom) for test in tests]
    return pd.DataFrame(rows, names, ["statistic", "pvalue", "df_constraint", "df_denom"])
