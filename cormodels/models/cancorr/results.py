"""The results of a canonical correlation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal, Self

import pandas as pd

from ...aliases import Array, Data
from ...report import Document, Drawing, Scene
from ...results.base import ShortResults
from ...results.cross_check import CrossCheck
from ...results.dimensions import by_dimension, chosen_dimensions, with_dimensions
from ...results.flipping import ReversibleResults
from ...results.maps import MapOptions
from ...results.saved import SavableResults
from ...storage import Contents
from ...tables.rows import no_rows
from . import cross_check, display, saved
from .data import CanCorrData
from .fit import CanCorrFit
from .habits import ABSENT_FROM_RESULTS
from .inference import CorrelationTests, test_correlations
from .scores import ScoringRule, score_columns, score_new
from .standard_errors import WeightErrors, weight_errors


class CanCorrResults(ReversibleResults, SavableResults):
    r"""The results of `CanCorr.fit`. Every table has a column for each dimension, from 1.

    A *variate* is a weighted sum of one set's variables, and a dimension pairs a variate of each
    set. `plot` draws every variable's correlations with the x variates, inside the unit circle.

    Attributes
    ----------
    model : CanCorr
        The model that was fitted; a `Conjoint`, if these results are its ``backend``.
    nobs : int
        The number of observations: the rows that were used, or the sum of their frequencies.
    cov_type : {"conditional", "delta", "HC1", "cluster"}
        The kind of the standard errors.
    canonical_correlations : Series
        The correlation of each pair of variates, largest first.
    x_weights, y_weights : DataFrame
        Raw weights, which give the variates variance 1 (divisor n - 1).
    x_standardized_weights, y_standardized_weights : DataFrame
        The weights of variables scaled to variance 1.
    x_loadings, y_loadings : DataFrame
        Each variable's correlations with its own set's variates.
    x_cross_loadings, y_cross_loadings : DataFrame
        Its correlations with the other set's variates.
    redundancy : DataFrame
        By dimension, the share of each set's standardized variance that its own variate explains
        (``x variance``), and that the other set's variate explains (``x redundancy``).

    Notes
    -----
    For a set of rank :math:`p` with covariance matrix :math:`S`, Stata's covariance is
    :math:`S^{-1} (1 - \rho^2) / (\rho^2 (n - 1 - p))`. It treats the other set's variate as known.

    References
    ----------
    Stewart, D. and Love, W. (1968). A general canonical correlation index. *Psychological
    Bulletin*, 70, 160-163. It defines redundancy.

    Examples
    --------
    >>> import cormodels as cm
    >>> import numpy as np
    >>> import pandas as pd
    >>> rng = np.random.default_rng(0)
    >>> frame = pd.DataFrame(rng.normal(size=(200, 4)), columns=["x1", "x2", "y1", "y2"])
    >>> frame["y1"] += frame["x1"]
    >>> res = cm.cancorr("y1 + y2 ~ x1 + x2", frame).fit()
    >>> print(res.canonical_correlations.round(2).to_dict())
    {1: 0.71, 2: 0.02}
    >>> print(res.redundancy["y redundancy"].round(2).to_dict())
    {1: 0.25, 2: 0.0}
    """

    _absences = ABSENT_FROM_RESULTS

    def __init__(
        self,
        model: Any,
        solution: CanCorrFit,
        notes: Sequence[str],
        data: CanCorrData | None = None,
        cov_type: str = "conditional",
    ) -> None:
        self.model = model
        self.nobs = solution.sampling.nobs
        self.cov_type = cov_type
        self._solution = solution
        self._notes = notes
        self._data = data  # None for conjoint's back end, which has only counts
        self._rows = None if data is None else data.rows

        x = solution.x
        y = solution.y
        self.canonical_correlations = by_dimension(solution.rho, "correlation")
        self.x_weights = with_dimensions(x.weights, x.names)
        self.y_weights = with_dimensions(y.weights, y.names)
        self.x_standardized_weights = with_dimensions(x.standardized_weights, x.names)
        self.y_standardized_weights = with_dimensions(y.standardized_weights, y.names)
        self.x_loadings = with_dimensions(x.loadings, x.names)
        self.y_loadings = with_dimensions(y.loadings, y.names)
        self.x_cross_loadings = self.x_loadings * solution.rho
        self.y_cross_loadings = self.y_loadings * solution.rho
        self.redundancy = solution.redundancy()

    # Errors and tests, which may take a pass over the rows, and so wait until they are asked for

    @cached_property
    def _tests(self) -> CorrelationTests:
        return test_correlations(self._solution, self._rows)

    @cached_property
    def _all_errors(self) -> WeightErrors:
        return self._errors_up_to(self._n_axes)

    def _errors_up_to(self, dim: int) -> WeightErrors:
        return weight_errors(self._solution, self._rows, cov_type=self.cov_type, n_dims=dim)

    @property
    def x_bse(self) -> pd.DataFrame:
        """The standard errors of `x_weights`."""
        return with_dimensions(self._all_errors.x, self._solution.x.names)

    @property
    def y_bse(self) -> pd.DataFrame:
        """The standard errors of `y_weights`."""
        return with_dimensions(self._all_errors.y, self._solution.y.names)

    def coefficients(self, dim: int = 1, *, alpha: float = 0.05) -> pd.DataFrame:
        """Return the raw weights of one dimension with their t tests, on n - 1 degrees of freedom.

        With ``psu`` or ``strata``, they have the design's: the PSUs less the strata.

        Parameters
        ----------
        dim : int, default 1
            The dimension.
        alpha : float, default 0.05
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            The weight, its standard error, t, p and interval, indexed by ``(set, variable)``.

        Examples
        --------
        >>> import cormodels as cm
        >>> import numpy as np
        >>> import pandas as pd
        >>> rng = np.random.default_rng(0)
        >>> frame = pd.DataFrame(rng.normal(size=(200, 4)), columns=["x1", "x2", "y1", "y2"])
        >>> frame["y1"] += frame["x1"]
        >>> res = cm.cancorr("y1 + y2 ~ x1 + x2", frame).fit()
        >>> print(res.coefficients().loc["x", ["coef", "std err"]].round(2))
                  coef  std err
        variable
        x1        1.02     0.07
        x2        0.03     0.07
        """
        (dim,) = chosen_dimensions(
            dim, self._n_axes, most=1
        )  # which refuses a dimension that the fit lacks
        errors = self._errors_up_to(dim)
        return display.coefficients(self._solution, errors, dim=dim, alpha=alpha)

    def corr_test(self) -> CorrTest:
        r"""Test that the correlations are zero: all together, and from each dimension on.

        Returns
        -------
        CorrTest
            Print it, or see its ``stats`` and ``stats_mv``.

        Notes
        -----
        The test from dimension :math:`k` on refers Wilks's :math:`\prod_{j \ge k} (1 - \rho_j^2)`
        to F, by Rao's approximation. It assumes that one set is multivariate normal given the
        other. Under sampling weights, PSUs or strata, every F test is Rao and Scott's test of
        Pillai's trace.

        References
        ----------
        Rao, C. R. (1951). An asymptotic expansion of the distribution of Wilks' criterion.
        *Bulletin of the International Statistical Institute*, 33, 177-180.

        Examples
        --------
        Only the first dimension is more than chance.

        >>> import cormodels as cm
        >>> import numpy as np
        >>> import pandas as pd
        >>> rng = np.random.default_rng(0)
        >>> frame = pd.DataFrame(rng.normal(size=(200, 4)), columns=["x1", "x2", "y1", "y2"])
        >>> frame["y1"] += frame["x1"]
        >>> res = cm.cancorr("y1 + y2 ~ x1 + x2", frame).fit()
        >>> print(res.corr_test().stats["Pr > F"].round(2).to_dict())
        {1: 0.0, 2: 0.74}
        """
        return CorrTest(self._tests, display.note_on_tests(self._solution.sampling, self._data))

    def cross_check(self) -> CrossCheck:
        """Check the solution against the textbook eigenproblem, and against its definition.

        Returns
        -------
        CrossCheck
            The largest difference in each identity. Print it, or see its ``ok``.

        Examples
        --------
        >>> import cormodels as cm
        >>> import numpy as np
        >>> import pandas as pd
        >>> rng = np.random.default_rng(0)
        >>> frame = pd.DataFrame(rng.normal(size=(200, 4)), columns=["x1", "x2", "y1", "y2"])
        >>> frame["y1"] += frame["x1"]
        >>> res = cm.cancorr("y1 + y2 ~ x1 + x2", frame).fit()
        >>> print(res.cross_check().ok)
        True
        """
        reported = self.canonical_correlations.to_numpy()  # what the user sees is what is checked
        return cross_check.cross_check(replace(self._solution, rho=reported))

    # Scores

    def x_scores(self, new: Any = None) -> pd.DataFrame:
        """Return the canonical variates of the x set.

        Parameters
        ----------
        new : DataFrame or array_like, optional
            Rows to score; by default those of the fit. A Dask frame gives lazy scores, which are
            NaN where a row is incomplete.

        Returns
        -------
        DataFrame
            A row for each row, and a column for each dimension. New rows are centred on the means
            of the fit.

        Examples
        --------
        >>> import cormodels as cm
        >>> import numpy as np
        >>> import pandas as pd
        >>> rng = np.random.default_rng(0)
        >>> frame = pd.DataFrame(rng.normal(size=(200, 4)), columns=["x1", "x2", "y1", "y2"])
        >>> frame["y1"] += frame["x1"]
        >>> res = cm.cancorr("y1 + y2 ~ x1 + x2", frame).fit()
        >>> new = pd.DataFrame({"x1": [-1, 1], "x2": [0, 0]})
        >>> print(res.x_scores(new)[1].round(2).tolist())
        [-1.02, 1.03]
        """
        return self._scores("x", new)

    def y_scores(self, new: Any = None) -> pd.DataFrame:
        """Return the canonical variates of the y set.

        Parameters
        ----------
        new : DataFrame or array_like, optional
            Rows to score, as in `x_scores`; by default those of the fit.

        Returns
        -------
        DataFrame
            A row for each row, and a column for each dimension.

        Examples
        --------
        The variates of a dimension have its canonical correlation.

        >>> import cormodels as cm
        >>> import numpy as np
        >>> import pandas as pd
        >>> rng = np.random.default_rng(0)
        >>> frame = pd.DataFrame(rng.normal(size=(200, 4)), columns=["x1", "x2", "y1", "y2"])
        >>> frame["y1"] += frame["x1"]
        >>> res = cm.cancorr("y1 + y2 ~ x1 + x2", frame).fit()
        >>> print(round(res.y_scores()[1].corr(res.x_scores()[1]), 2))
        0.71
        """
        return self._scores("y", new)

    def _scores(self, side: Literal["x", "y"], new: Data) -> pd.DataFrame:
        data = self._data
        if data is None:
            raise ValueError(
                "These results are part of a conjoint fit, and hold only counts, so they cannot "
                "score rows. Call predict() on the conjoint results instead."
            )
        if new is None and data.dask is None:
            return self._fitted_scores(side)

        variates = self._solution.sides[side]
        rule = ScoringRule(
            contrasts=data.sums.x if side == "x" else data.sums.y,
            means=variates.means,
            weights=variates.weights,
            missing=data.missing,
        )
        rows = data.dask if new is None else new
        return score_new(rows, rule, side)

    def _fitted_scores(self, side: Literal["x", "y"]) -> pd.DataFrame:
        rows = self._rows
        if rows is None:
            raise no_rows("This", f"Call {side}_scores() on each chunk.")
        columns = rows.x if side == "x" else rows.y
        variates = self._solution.sides[side]
        scores = score_columns(columns, variates.means, variates.weights)
        return with_dimensions(scores, rows.index)

    # What `ResultsWithMap` needs for summaries and plots

    _special_options = ("show",)

    def _with_signs(self, signs: Array) -> Self:
        solution = self._solution
        turned = replace(
            solution,
            x=replace(solution.x, weights=solution.x.weights * signs),
            y=replace(solution.y, weights=solution.y.weights * signs),
        )
        return type(self)(self.model, turned, self._notes, self._data, self.cov_type)

    @property
    def _n_axes(self) -> int:
        return len(self._solution.rho)

    def _scene(self, dims: list[int], view: MapOptions) -> Scene:
        return display.as_shown(display.scene(self._solution, dims), view.show)

    def _document(self, alpha: float = 0.05) -> Document:
        solution = self._solution
        errors = self._errors_up_to(1)
        notes = [
            display.note_on_errors(solution, self._rows, cov_type=self.cov_type, errors=errors),
            display.note_on_tests(solution.sampling, self._data),
            *self._notes,
            *display.notes_on_data(solution.sampling, self._data),
        ]
        first_weights = display.coefficients(solution, errors, dim=1, alpha=alpha)
        document = display.document(
            solution,
            tests=self._tests,
            first_weights=first_weights,
            formula=self.model.formula,
            notes=notes,
        )
        if self._data is None:
            return document
        return document.with_questions(self._data.questions)

    def _contents(self) -> Contents:
        return saved.contents(self._data, self._solution)

    def _drawings(self) -> list[Drawing]:
        return [self._map("Variables near each other, and far from the centre, go together.")]


class CorrTest(ShortResults):
    """Tests that canonical correlations are zero, from `CanCorrResults.corr_test`.

    Print it to see them.

    Attributes
    ----------
    stats : DataFrame
        For each dimension, Rao's F test that its correlation and all later ones are zero.
    stats_mv : DataFrame
        Wilks's, Pillai's, Hotelling and Lawley's and Roy's tests that all are zero, with the F
        approximations of R's ``summary.manova``.

    Examples
    --------
    >>> import cormodels as cm
    >>> import numpy as np
    >>> import pandas as pd
    >>> rng = np.random.default_rng(0)
    >>> frame = pd.DataFrame(rng.normal(size=(200, 4)), columns=["x1", "x2", "y1", "y2"])
    >>> frame["y1"] += frame["x1"]
    >>> res = cm.cancorr("y1 + y2 ~ x1 + x2", frame).fit()
    >>> print(res.corr_test().stats_mv[["Value", "F Value"]].round(2))
                            Value  F Value
    Wilks' lambda            0.49    41.31
    Pillai's trace           0.51    33.31
    Hotelling-Lawley trace   1.02    49.73
    Roy's greatest root      1.02   100.42
    """

    def __init__(self, tests: CorrelationTests, note: str) -> None:
        self._note = note
        # Copies, so that a user who edits them does not change the summary of the results.
        self.stats = tests.sequential.copy()
        self.stats_mv = tests.overall.copy()

    def _document(self, alpha: float = 0.05) -> Document:
        tests = CorrelationTests(sequential=self.stats, overall=self.stats_mv)
        return display.tests_document(tests, self._note)
