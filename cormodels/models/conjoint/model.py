"""The conjoint model: a response, its attributes, and their counts."""

from __future__ import annotations

from typing import Any

from ...aliases import Data, PerRow
from ...notices import keeps_warnings
from ...pickles import Stamped
from ...tables import Plan, SamplingArguments, Source
from ...tables.plan import Missing
from ...validation import DROP, check_option, choose
from .backends import BACKENDS
from .data import count_study
from .fit import solve
from .results import ConjointResults
from .scaling import SCALES

_MISSING: dict[str, Missing] = {"drop": "drop", "raise": "raise"}


class Conjoint(Stamped):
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
        Row weights, or the name of their column.
    weight_type : {"frequency", "sampling"}, optional
        Whether the weights count repeated rows, or are a survey's. By default whole numbers are
        frequencies, with a warning where the rows do not look like it.
    missing : {"drop", "raise"}
        What to do with incomplete rows.

    Notes
    -----
    With :math:`Z` the indicators of the levels and :math:`Y` those of the answers, the model finds
    the response scores :math:`b` and part-worths :math:`a` that minimise
    :math:`\|Yb - Za\|^2`, where :math:`Yb` has mean 0 and variance 1.
    """

    @keeps_warnings
    def __init__(
        self,
        formula: str,
        data: Data,
        *,
        best: Any = None,
        groups: PerRow = None,
        weights: PerRow = None,
        missing: str = DROP,
        weight_type: str | None = None,
    ) -> None:
        source, rule = Source(data), choose("missing", missing, _MISSING)
        self.formula, self._dask = formula, source.dask
        sampling = SamplingArguments(weights=weights, weight_type=weight_type, groups=groups)
        asked = Plan((), missing=rule, sampling=sampling)
        self._study = count_study(formula, source, best, asked)

    @classmethod
    @keeps_warnings
    def from_formula(
        cls,
        formula: str,
        data: Data,
        *,
        best: Any = None,
        groups: PerRow = None,
        weights: PerRow = None,
        missing: str = DROP,
        weight_type: str | None = None,
    ) -> Conjoint:
        """Specify a conjoint model.

        Parameters
        ----------
        formula : str
            As in ``"response ~ price:timetable + airline + service"``.
        data : DataFrame, iterable of DataFrames or Dask DataFrame
            A row for each answer.
        best, groups, weights, missing, weight_type : optional
            The best answer, each row's respondent, row weights, and what to do with incomplete
            rows. See `Conjoint`.
        """
        options = {"best": best, "groups": groups, "weights": weights, "weight_type": weight_type}
        return cls(formula, data, missing=missing, **options)

    @property
    def endog_names(self) -> str:
        """The response's name, as statsmodels' ``summary_col`` asks for it."""
        return self._study.response.name

    @property
    def exog_names(self) -> list[str]:
        """The names of the part-worths in a constraint, such as ``"price[25]"``."""
        return [f"{term}[{level}]" for term, level in self._study.attributes.index]

    @keeps_warnings
    def fit(
        self, *, method: str = "cancorr", scale: str = "nominal", cov_type: str = "delta"
    ) -> ConjointResults:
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
        cov_type : {"delta", "conditional"}
            Whether the errors include the uncertainty of the response scores, or take the scores
            as known. The two agree on the metric scale, and where there are two answers.
        """
        check_option("method", method, BACKENDS)
        check_option("scale", scale, SCALES)
        check_option("cov_type", cov_type, ("delta", "conditional"))
        return ConjointResults(
            self, self._study, solve(self._study, method, scale), cov_type, self._dask
        )
