"""The conjoint model: a response, its attributes, and their counts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...aliases import Data, PerRow
from ...notices import keeps_warnings
from ...results.keywords import explains_keywords
from ...results.preview import PreviewedModel
from ...tables import SamplingArguments, select
from ...tables.plan import Missing
from ...validation import DROP, check_option, choose
from .backends import BACKENDS
from .data import count_data
from .fit import solve
from .least_squares import COV_TYPES, data_for_errors
from .results import ConjointResults
from .scaling import SCALES

_MISSING_RULES: dict[str, Missing] = {"drop": "drop", "raise": "raise"}


class Conjoint(PreviewedModel):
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
    missing : {"drop", "raise"}
        What to do with incomplete rows.
    weight_type : {"frequency", "sampling"}, optional
        Whether the weights count repeated rows, or are a survey's. By default whole numbers are
        frequencies, with a warning where the rows do not look like it.
    psu, strata : str or array_like, optional
        The primary sampling unit and the stratum of each row, in a complex survey. Errors, tests
        and the bootstrap then follow that design. PSUs may be numbered within strata.
    subset : str or array_like, optional
        The rows to analyse: a condition such as ``"wave == 2"``, a mask, or their labels. The
        others stay in the sampling design.

    Notes
    -----
    With :math:`Z` the indicators of the levels and :math:`Y` those of the answers, the model finds
    the response scores :math:`b` and part-worths :math:`a` that minimise
    :math:`\|Yb - Za\|^2`, where :math:`Yb` has mean 0 and variance 1.

    References
    ----------
    Kruskal, J. B. (1965). Analysis of factorial experiments by estimating monotone transformations
    of the data. *Journal of the Royal Statistical Society, Series B* 27, 251-263.

    Examples
    --------
    One buyer graded 36 houses from A to D.

    >>> import cormodels as cm
    >>> houses = cm.datasets.load("housing")
    >>> model = cm.Conjoint("response ~ price + condition", houses, best="A")
    >>> print(model.fit().importance.round(2).to_dict())
    {'price': 0.4, 'condition': 0.6}
    """

    @explains_keywords()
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
        psu: PerRow = None,
        strata: PerRow = None,
        subset: Any = None,
    ) -> None:
        missing_rule = choose("missing", missing, _MISSING_RULES)
        sampling = SamplingArguments(
            weights=weights,
            weight_type=weight_type,
            groups=groups,
            psu=psu,
            strata=strata,
            subset=subset,
        )
        selection = select(data, sampling)
        self.formula = formula
        self._dask = selection.dask  # its rows are not kept, so residuals must read them again
        self._data = count_data(
            formula, selection.source, best=best, missing=missing_rule, sampling=selection.sampling
        )

    @classmethod
    @explains_keywords()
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
        psu: PerRow = None,
        strata: PerRow = None,
        subset: Any = None,
    ) -> Conjoint:
        """Specify a conjoint model, of the utilities behind ratings, ranks or graded answers.

        Parameters
        ----------
        formula : str
            As in ``"response ~ price:timetable + airline + service"``. Every variable is
            categorical, unless it is written as ``linear(price)``. ``a:b`` gives each cell's whole
            utility, and ``a*b`` splits it into main effects and an interaction.
        data : DataFrame, iterable of DataFrames or Dask DataFrame
            A row for each answer.
        best : optional
            The best answer. By default the last category of an ordered or numeric response. For
            plain text the first is assumed, and the simulator asks for `best`.
        groups : str or array_like, optional
            The respondent of each row. Standard errors, tests and the bootstrap then take
            respondents as their units, and `ConjointResults.individual` fits each one.
        weights : str or array_like, optional
            Row weights, or the name of their column.
        missing : {"drop", "raise"}
            What to do with incomplete rows.
        weight_type : {"frequency", "sampling"}, optional
            Whether the weights count repeated rows, or are a survey's. By default whole numbers
            are frequencies, with a warning where the rows do not look like it.
        psu, strata : str or array_like, optional
            The primary sampling unit and the stratum of each row, in a complex survey. Errors,
            tests and the bootstrap then follow that design. PSUs may be numbered within strata.
        subset : str or array_like, optional
            The rows to analyse: a condition such as ``"wave == 2"``, a mask, or their labels. The
            others stay in the sampling design.

        Returns
        -------
        Conjoint
            The model, with the data counted. Call its `fit`.

        Examples
        --------
        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> res = cm.conjoint("response ~ price + condition", houses, best="A").fit()
        >>> print(res.params["condition"].round(2).to_dict())
        {'E': 0.79, 'G': 0.34, 'P': -1.14}
        """
        return cls(
            formula,
            data,
            best=best,
            groups=groups,
            weights=weights,
            missing=missing,
            weight_type=weight_type,
            psu=psu,
            strata=strata,
            subset=subset,
        )

    @property
    def endog_names(self) -> str:
        """The response's name, as statsmodels' ``summary_col`` asks for it."""
        return self._data.response.name

    @property
    def exog_names(self) -> list[str]:
        """The names of the part-worths in a constraint, such as ``"price[25]"``."""
        return [f"{term}[{level}]" for term, level in self._data.attributes.index]

    def _counts(self) -> dict[str, float]:
        return {"No. Observations": self._data.sampling.nobs, "Answers": self._data.n_answers}

    @explains_keywords()
    @keeps_warnings
    def fit(
        self,
        *,
        method: str = "cancorr",
        scale: str = "nominal",
        cov_type: str = "delta",
        cov_kwds: Mapping[str, Any] | None = None,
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
        cov_type : {"delta", "conditional", "nonrobust", "HC1", "cluster"}
            Whether the errors include the uncertainty of the response scores, or take the scores
            as known. The two agree on the metric scale, and where there are two answers. Both
            follow any groups, weights, PSUs and strata. The other three are statsmodels' names,
            and include the scores' uncertainty too: for independent rows of equal variance, for
            independent rows of unequal variance, and for clusters.
        cov_kwds : dict, optional
            With ``"cluster"``, statsmodels' ``{"groups": data["id"]}``, which then stands for the
            model's ``groups``. A Series is matched by its labels. An array needs a value for
            each row that was used.

        Returns
        -------
        ConjointResults
            The scores of the answers and the part-worths, on one scale whichever `method` ran.

        References
        ----------
        Kruskal, J. B. (1965). Analysis of factorial experiments by estimating monotone
        transformations of the data. *Journal of the Royal Statistical Society, Series B* 27,
        251-263.

        Examples
        --------
        Free scores put the grades A to D in order, at unequal distances.

        >>> import cormodels as cm
        >>> houses = cm.datasets.load("housing")
        >>> model = cm.conjoint("response ~ price + condition", houses, best="A")
        >>> print(model.fit().response_scores[1].round(2).to_dict())
        {'A': 1.25, 'B': 0.33, 'C': -0.55, 'D': -1.72}

        Metric scores are held to equal distances.

        >>> print(model.fit(scale="metric").response_scores[1].round(2).to_dict())
        {'A': 1.3, 'B': 0.32, 'C': -0.65, 'D': -1.62}
        """
        check_option("method", method, BACKENDS)
        check_option("scale", scale, SCALES)
        check_option("cov_type", cov_type, COV_TYPES)
        data = data_for_errors(self._data, cov_type, cov_kwds)
        fit = solve(data, method=method, scale=scale)
        return ConjointResults(self, data, fit, cov_type=cov_type, dask=self._dask)
