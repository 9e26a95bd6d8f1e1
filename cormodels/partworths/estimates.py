"""Coefficients with their covariance: their table, their contrasts, and Wald's test."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import pair_index, read_constraints
from ..inference.tests import Test, coefficient_table
from ..linalg import inverse_root, reciprocal
from ..notices import warn
from ..phrasing import listing, plural
from .attributes import Attributes
from .coding import Reference, recoded, references
from .profiles import Profiles

INTERCEPT = ("Intercept", "")  # its (term, level) label in a table

# These tell rounding error from a real value. Each is our judgement: far over the first, and far
# under any of the second.
# Drift under this share of a quantity's ordinary size is no drift.
_NEGLIGIBLE_DRIFT = 1e-7
# A coefficient's ordinary size is taken to be at least this, since the probe may happen to be 0.
_SMALLEST_ORDINARY_SIZE = 1e-3
# A contrast whose terms cancel to under this share of their sizes is always zero.
_CANCELLED = 1e-9
# Constraints contradict each other if they depart by more than this share where they cannot vary.
_CONTRADICTION = 1e-5


class Contrast(NamedTuple):
    """Linear combinations Rb of the coefficients b, for the hypothesis Rb = q.

    Attributes
    ----------
    effect : ndarray of shape (n_constraints,)
        Their estimates, Rb.
    covariance : ndarray of shape (n_constraints, n_constraints)
        The covariance of those estimates.
    null : ndarray of shape (n_constraints,)
        Their values under the hypothesis, q.
    """

    effect: Array
    covariance: Array
    null: Array


@dataclass(frozen=True, kw_only=True)
class Estimates:
    """Coefficients, with their covariance and what t tests need.

    Two vectors go through every change of coding along with the values. Between them they tell
    what can be estimated, with no need to keep the design: a combination that is not zero for the
    `drift` is confounded, and one that is zero for the `probe` is zero whatever the answers.

    Attributes
    ----------
    attributes : Attributes
        The layout of the coefficients.
    values : ndarray of shape (n_coefficients,)
        The coefficients, with the intercept last.
    covariance : ndarray of shape (n_coefficients, n_coefficients)
        Their covariance. Where they are confounded it is arbitrary: see `known_covariance`.
    df : float
        The degrees of freedom of t.
    drift : ndarray of shape (n_coefficients,)
        An arbitrary change to the coefficients that no data could notice; 0 if there is none.
    probe : ndarray of shape (n_coefficients,)
        The coefficients that some arbitrary answers would give. They also show each coefficient's
        ordinary size, which for a slope depends on the unit of its number.
    withheld : bool
        Whether there are standard errors, but no tests or intervals that could be trusted.
    adjusts_wald : bool
        Whether F tests of several constraints are adjusted: see `wald_f_test`.
    root : ndarray of shape (n_coefficients, rank), or None
        A matrix R whose RR' is the covariance. Where a year is squared, the variance of a utility
        is a tiny difference of huge covariances, but R gives it with twice the digits.
    """

    attributes: Attributes
    values: Array
    covariance: Array
    df: float
    drift: Array
    probe: Array
    withheld: bool = False
    adjusts_wald: bool = False
    root: Array | None = None

    @property
    def identified(self) -> Array:
        """For each coefficient, whether the data determine it."""
        ordinary_size = np.maximum(np.abs(self.probe), _SMALLEST_ORDINARY_SIZE)
        return np.abs(self.drift) < _NEGLIGIBLE_DRIFT * ordinary_size

    @property
    def confounded(self) -> list[str]:
        """The names of the terms that have a coefficient that is not identified."""
        terms = zip(self.attributes.names, self.attributes.spans, strict=True)
        return [name for name, span in terms if not self.identified[span].all()]

    @property
    def known_covariance(self) -> Array:
        """The covariance, with NaN for the coefficients that are confounded."""
        return np.where(np.outer(self.identified, self.identified), self.covariance, np.nan)

    @property
    def names(self) -> list[str]:
        """The name of each coefficient but the intercept, in one piece: ``price[25]``."""
        return [f"{term}[{level}]" for term, level in self.attributes.index]

    def mapped(self, function: Callable[[Array], Array]) -> Estimates:
        """Return the estimates of Ab, where `function` multiplies some columns by A."""
        vectors = np.column_stack([self.values, self.drift, self.probe])
        values, drift, probe = function(vectors).T
        covariance = function(function(self.covariance).T)  # A V A', since V is symmetric
        root = None if self.root is None else function(self.root)
        mapped = replace(
            self, values=values, covariance=covariance, drift=drift, probe=probe, root=root
        )
        return mapped.with_exact_zeros()

    def with_exact_zeros(self) -> Estimates:
        """Set to 0, with its variance, each coefficient that is zero whatever the answers.

        A brand that was shown at one price has such a cell in ``brand * price``. Its estimate and
        its error are both rounding error, and their ratio would pass for a t.
        """
        attributes = self.attributes
        sizes = np.abs(self.probe[:-1]) * attributes.column_ranges
        # A term that contains no other is never zero as a whole, so the least of them is a measure.
        terms = zip(attributes.spans, attributes.lower, strict=True)
        ordinary_size = min(sizes[span].max() for span, lower in terms if not lower)
        can_vary = np.append(sizes >= _CANCELLED * ordinary_size, True)  # with the intercept
        return replace(
            self,
            values=np.where(can_vary, self.values, 0),
            covariance=self.covariance * np.outer(can_vary, can_vary),
            probe=np.where(can_vary, self.probe, 0),
        )

    def coded(self, coding: str, reference: Reference | None) -> Estimates:
        """Write the coefficients so that they sum to zero, or against reference levels."""
        if coding != "sum":
            reference = references(self.attributes, reference)
        elif reference is not None:
            raise ValueError('reference= needs coding="reference".')
        return self.mapped(partial(recoded, self.attributes, reference=reference))

    def table(
        self, alpha: float = 0.05, *, intercept_label: tuple[str, str] | None = None
    ) -> pd.DataFrame:
        """Tabulate the coefficients with their t tests, and the intercept if it has a label."""
        index = self.attributes.index
        if intercept_label:
            index = pair_index([*index, intercept_label])
        n_shown = len(index)
        variances = np.where(self.identified, self.covariance.diagonal(), np.nan)
        # Rounding can leave a variance of zero, such as a reference level's, just under it.
        standard_errors = np.sqrt(np.abs(variances[:n_shown]))
        values = pd.Series(self.values[:n_shown], index)
        table = coefficient_table(values, pd.Series(standard_errors), self.df, alpha)
        if self.withheld:
            table.iloc[:, 2:] = np.nan  # all that follows "coef" and "std err"
        return table

    @staticmethod
    def is_drift(changes: Array) -> Array:
        """Mark those changes by `drift` that are more than rounding error."""
        return np.abs(changes) > _NEGLIGIBLE_DRIFT

    def utilities_of(self, profiles: Profiles) -> pd.Series:
        """Return the utilities of products; NaN where the data do not determine them."""
        utilities = profiles.dot(self.values)
        is_unknown = self.is_drift(profiles.dot(self.drift))
        if is_unknown.any():
            warn(
                "confounded-prediction",
                f"No prediction for {plural(is_unknown.sum(), 'row')}: their utility depends on "
                f"the split between the confounded terms {listing(self.confounded)}, whose effects "
                "the study cannot tell apart. The result is NaN there.",
                mend="Predict only products that combine those terms as the study did.",
                place=self.confounded,
            )
        return pd.Series(np.where(is_unknown, np.nan, utilities), profiles.index, name="utility")

    def variance_of(self, profiles: Profiles) -> Array:
        """Return the variance x'Vx of each product's utility, summed over its pairs of entries."""
        n_products = len(profiles.places)
        if self.withheld:
            return np.full(n_products, np.nan)
        if self.root is not None:
            return sum((profiles.dot(column) ** 2 for column in self.root.T), np.zeros(n_products))
        entries = list(zip(profiles.places.T, profiles.values.T, strict=True))
        variances = np.zeros(n_products)
        for places, values in entries:
            covariance_with_utility = np.zeros(n_products)
            for other_places, other_values in entries:
                covariance_with_utility += self.covariance[places, other_places] * other_values
            variances += covariance_with_utility * values
        return variances

    def covariance_of(self, combinations: Array) -> Array:
        """Return the covariance of some combinations of the coefficients, given as rows."""
        if self.root is None:
            return combinations @ self.covariance @ combinations.T
        root = combinations @ self.root
        return root @ root.T

    def contrast(self, given: Any, names: Sequence[str], rows: Array) -> Contrast:
        """Read a user's constraints, and refuse what cannot be tested.

        Parameters
        ----------
        given : str, list of str, array_like or tuple
            The constraints, as `t_test` takes them.
        names : sequence of str
            The quantities that they may name.
        rows : ndarray of shape (n_names, n_coefficients)
            Each of those quantities, as a combination of the coefficients.
        """
        if not self.df > 0:  # it may be NaN
            raise ValueError(
                "The fit has no standard errors, so there is no test. It needs more answers, or a "
                "formula with fewer terms."
            )
        weights, null = read_constraints(given, names)
        combinations = weights @ rows
        self._check_testable(combinations)
        return Contrast(
            effect=combinations @ self.values,
            covariance=self.covariance_of(combinations),
            null=null,
        )

    def _check_testable(self, combinations: Array) -> None:
        """Refuse a combination of the coefficients that is confounded, or that is always zero."""
        ordinary_size = np.abs(combinations) @ np.abs(self.probe)
        if np.any(np.abs(combinations @ self.drift) > _NEGLIGIBLE_DRIFT * ordinary_size):
            raise ValueError(
                "The design cannot estimate that contrast: it depends on the split between the "
                f"confounded terms {listing(self.confounded)}. Drop one of them from the formula, "
                "or add profiles that combine them in other ways."
            )
        if np.any(np.abs(combinations @ self.probe) <= _CANCELLED * ordinary_size):
            raise ValueError(
                "That contrast is zero whatever the answers, since the part-worths of each term "
                "sum to zero. Test the difference between two levels instead."
            )


def wald_f_test(contrast: Contrast, df: float, *, adjusted: bool = False) -> Test:
    """Test all the constraints at once, by ``F = (Rb - q)' V⁺ (Rb - q) / rank(V)``.

    V is the covariance of Rb. With its pseudo-inverse, constraints that others imply do not count.
    The statistic is NaN where there can be no test.

    The `adjusted` test allows for the noise in a V that has only `df` degrees of freedom, as
    Hotelling's does. It multiplies F by d / df, and refers it to d = df - rank + 1 degrees of
    freedom (Korn and Graubard, 1990).
    """
    covariance = contrast.covariance
    if np.isnan(covariance).any() or not covariance.any():
        return Test(np.nan, np.nan, df)

    # As correlations, the rank does not depend on the units of the constraints.
    scale = reciprocal(np.sqrt(covariance.diagonal().clip(min=0)))
    whitener, null_space = inverse_root(covariance * np.outer(scale, scale))
    rank = int(whitener.any(axis=1).sum())
    departure = (contrast.effect - contrast.null) * scale

    impossible_departure = np.abs(null_space @ departure).max()
    if impossible_departure > _CONTRADICTION * (1 + np.abs(departure).max()):
        return Test(np.nan, rank, df)  # they contradict each other, or outnumber the respondents
    chi_square = float(((whitener @ departure) ** 2).sum())
    if not adjusted:
        return Test(chi_square / rank, rank, df)
    df_denom = df - rank + 1
    if df_denom < 1:
        return Test(np.nan, rank, df)
    return Test(chi_square / rank * df_denom / df, rank, df_denom)


def term_tests(
    *,
    names: Sequence[str],
    spans: Sequence[slice],
    values: Array,
    covariance: Array,
    df: float,
    adjusted: bool = False,
) -> pd.DataFrame:
    """Test, for each named term, that the values in its span are all zero.

    The columns are those of statsmodels' ``wald_test_terms``.
    """
    rows = []
    for span in spans:
        effect = values[span]
        all_zero = Contrast(effect, covariance[span, span], null=np.zeros_like(effect))
        test = wald_f_test(all_zero, df, adjusted=adjusted)
        rows.append((test.statistic, test.pvalue, test.df_num, test.df_denom))
    return pd.DataFrame(
        rows, index=names, columns=["statistic", "pvalue", "df_constraint", "df_denom"]
    )
