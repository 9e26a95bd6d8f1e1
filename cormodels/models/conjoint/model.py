"""The conjoint model: a response, its attributes, and their counts."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...aliases import Array
from ...common.design import Design
from ...common.lazy import no_rows
from ...formula import with_shared_parts
from ...linalg import ZERO
from ...messages import (
    ConvergenceWarning,
    DesignWarning,
    FormulaError,
    check_option,
    listing,
    show,
    warn,
)
from ...tables import Indicator, Plan, Rows, Source
from ...tables.builders import two_sided
from ...tables.limits import check_varies, looks_continuous
from . import backends
from .response import Response
from .results import ConjointResults
from .scaling import SCALES, scale_response

_MOST_LEVELS = 5_000
_MOST_NOMINAL_CATEGORIES = 1_000


class Conjoint:
    r"""Categorical conjoint measurement: the utilities behind answers to product profiles.

    Parameters
    ----------
    formula : str
        As in ``"response ~ price:timetable + airline + service"``. Every variable is categorical.
        A term is taken net of the lower-order terms that it contains, so ``a:b`` gives each cell's
        whole utility and ``a*b`` splits it into main effects and an interaction.
    data : DataFrame, iterable of DataFrames or Dask DataFrame
        A row for each answer.
    best : optional
        The best answer. By default the last category of an ordered or numeric response. For plain
        text the first is assumed, and the simulator asks for `best`.
    groups : str or array_like, optional
        The respondent of each row. Standard errors, tests and the bootstrap then take respondents
        as their units, and `ConjointResults.individual` fits each one.
    weights : str or array_like, optional
        Row weights, or the name of their column. Whole numbers count as repeated rows.
    missing : {"drop", "raise"}
        What to do with incomplete rows.

    Notes
    -----
    With :math:`Z` the indicators of the levels and :math:`Y` those of the answers, the model finds
    the response scores :math:`b` and part-worths :math:`a` that minimise
    :math:`\|Yb - Za\|^2`, where :math:`Yb` has mean 0 and variance 1.
    """

    def __init__(
        self,
        formula: str,
        data: Any,
        *,
        best: Any = None,
        groups: Any = None,
        weights: Any = None,
        missing: str = "drop",
    ) -> None:
        check_option("missing", missing, ("drop", "raise"))
        source = Source(data)
        parsed = two_sided(formula, source, weights, groups)
        if len(parsed.left) > 1 or len(parsed.left[0].factors) > 1:
            raise FormulaError("A conjoint model has one response. For several, use cancorr or ca.")
        terms = with_shared_parts(parsed.right)
        plan = Plan(
            terms,
            parsed.left,
            missing=missing,
            weights=weights,
            groups=groups,
            continuous_response=True,
            most_categories=_MOST_LEVELS,
        )
        tally = plan.count(source)
        if len(tally.responses[0]) < 2:
            raise ValueError(
                f"The response {show(tally.responses[0].name)} is constant: every answer is "
                f"{show(tally.responses[0].labels[0])}, so there is no preference to explain."
            )
        check_varies(tally.terms)

        self.formula = formula
        self._plan, self._dask = plan.without_arrays(), source.dask
        self._sample, self._kept_rows = tally.sample, tally.rows
        self._design = Design(tally.terms, tally.burt / tally.sample.total)
        self._response = Response.of(tally.responses[0], best)
        self._cross = tally.cross / tally.sample.total
        self._mass = self._cross[self._design.spans[0]].sum(axis=0)
        self._guide = self._response.guide(self._mass)
        self._shared = [term.name for term in terms if term not in parsed.right]
        self._n_groups = len(self._rows.respondents) if groups is not None else 0
        if self._n_groups == 1:
            raise ValueError(
                "groups= names a single respondent. Leave it out to analyse one person."
            )

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        *,
        best: Any = None,
        groups: Any = None,
        weights: Any = None,
        missing: str = "drop",
    ) -> Conjoint:
        """Specify a conjoint model.

        Parameters
        ----------
        formula : str
            As in ``"response ~ price:timetable + airline + service"``.
        data : DataFrame, iterable of DataFrames or Dask DataFrame
            A row for each answer.
        best, groups, weights, missing : optional
            The best answer, each row's respondent, row weights, and what to do with incomplete
            rows. See `Conjoint`.

        Returns
        -------
        Conjoint
        """
        return cls(formula, data, best=best, groups=groups, weights=weights, missing=missing)

    @property
    def _rows(self) -> Rows:
        if self._kept_rows is None:
            raise no_rows("This", "Call predict() on each chunk, or fit a frame in memory.")
        return self._kept_rows

    @property
    def _indicator(self) -> Indicator:
        return self._rows.indicator(list(map(len, self._design.terms)))

    def _check_nominal(self) -> None:
        n_answers = len(self._mass)
        if n_answers > _MOST_NOMINAL_CATEGORIES or looks_continuous(n_answers, self._sample):
            raise ValueError(
                f"{show(self._response.name)} has {n_answers:,} different values in "
                f"{self._sample.rows:,} rows, too many to score freely. For ranks or ratings use "
                'fit(scale="ordinal") or fit(scale="metric"); or bin it with pd.qcut.'
            )
        self._check_association(np.abs(self._cross - np.outer(self._design.mass, self._mass)).max())

    def _check_association(self, strength: float) -> None:
        if strength < ZERO:
            raise ValueError(
                f"{show(self._response.name)} shows no association with the terms: every "
                "part-worth would be zero. Check the formula, or add interactions."
            )

    def fit(self, *, method: str = "cancorr", scale: str = "nominal") -> ConjointResults:
        """Fit the model.

        Parameters
        ----------
        method : {"cancorr", "ccm", "ca"}
            Canonical correlation, Carroll's matrix R, or correspondence analysis of the
            concatenated table. They agree where the terms are orthogonal. Elsewhere only
            canonical correlation is the best fit, and the other two warn.
        scale : {"nominal", "ordinal", "metric"}
            Score the answers freely, keep their scores in order (Kruskal's monotone analysis of
            variance), or keep their spacing too (least squares on the standardized answers).

        Returns
        -------
        ConjointResults
        """
        check_option("method", method, ("cancorr", "ccm", "ca"))
        check_option("scale", scale, SCALES)
        notes = []
        if scale == "nominal":
            self._check_nominal()
            backend = backends.run(method, self)
        elif method == "cancorr":
            notes += [warn(note) for note in self._response.check_order()]
            backend = self._restricted(scale, notes)
        else:
            raise ValueError(
                f"method={show(method)} scores answers freely. For scale={show(scale)}, use "
                'method="cancorr".'
            )
        notes += self._design_warnings(method)
        return ConjointResults(self, backend, method, scale, notes)

    def _restricted(self, scale: str, notes: list[str]) -> backends.Backend:
        design, values = self._design, self._response.values[None]
        fit = scale_response(
            scale, design.whitener, self._cross[None], len(design.terms), values, values
        )
        self._check_association(fit.eigenvalues[0, 0])
        if not fit.converged[0]:
            notes.append(warn("The monotone scores had not converged.", ConvergenceWarning))
        scores: Array = fit.scores[0]
        own = backends.dummy_coded(self, design, self._cross, scores)[0]
        return backends.Backend(own, fit.eigenvalues[0], scores)

    def _design_warnings(self, method: str) -> list[str]:
        design, messages = self._design, []
        if design.confounded:
            messages.append(
                f"The terms {listing(design.confounded)} are confounded: the data cannot tell "
                "their effects apart. The fit and its degrees of freedom hold, but the split "
                "between them is arbitrary and has no standard error. Drop a term, or add profiles."
            )
        if method != "cancorr" and len(design.correlated):
            messages.append(
                f"The design is not orthogonal ({'; '.join(design.correlated.index[:5])}), so "
                f"method={show(method)} is not the best fit, and its eigenvalues are not squared "
                'correlations. Use method="cancorr".'
            )
        return [warn(message, DesignWarning) for message in messages]
