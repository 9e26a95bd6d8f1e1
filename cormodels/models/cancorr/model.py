"""The canonical correlation model: two sets of variables, reduced to their cross-products."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ...aliases import Data, PerRow
from ...exceptions import DesignWarning
from ...formula import parse_terms
from ...notices import keeps_warnings, warn
from ...pickles import Stamped
from ...results.dimensions import kept_dimensions
from ...tables import SamplingArguments, Source
from ...tables.plan import parse_two_sided
from ...validation import DROP, check_option
from .data import Written, of_chunks, of_frames
from .fit import solve
from .results import CanCorrResults
from .scores import named_frame


class CanCorr(Stamped):
    r"""Canonical correlation between two sets of variables.

    Parameters
    ----------
    endog, exog : DataFrame, Series or array_like
        The y set and the x set, with the same rows. Columns that are not numeric get treatment
        contrasts.
    weights : str or array_like, optional
        Row weights, or the name of the column of `exog` that holds them.
    weight_type : {"frequency", "sampling"}, optional
        Whether the weights count repeated rows, or are a survey's. By default whole numbers are
        frequencies, with a warning where the rows do not look like it.
    missing : {"drop", "raise"}
        What to do with incomplete rows.

    See Also
    --------
    cancorr : The same from a formula.

    Notes
    -----
    The weights :math:`a_k, b_k` maximise the correlation of :math:`Xa_k` with :math:`Yb_k`, among
    variates uncorrelated with the earlier ones. With :math:`Q_x, Q_y` orthonormal bases of the
    centred sets, the correlations are the singular values of :math:`Q_x'Q_y`. The bases come from
    a QR decomposition, so the columns' scales do not matter. A column that the ones before it
    explain gets weight 0.
    """

    @keeps_warnings
    def __init__(
        self,
        endog: Any,
        exog: Any,
        *,
        weights: PerRow = None,
        missing: str = DROP,
        weight_type: str | None = None,
    ) -> None:
        y, x = named_frame(endog, "y"), named_frame(exog, "x")
        if len(x) != len(y):
            raise ValueError(f"endog has {len(y):,} rows and exog {len(x):,}. They must match.")
        labelled = [isinstance(data, pd.DataFrame | pd.Series) for data in (endog, exog)]
        if all(labelled) and not x.index.equals(y.index):
            raise ValueError("endog and exog have different indexes. Align them, or pass arrays.")
        index = y.index if labelled[0] else x.index
        x, y = x.set_axis(index), y.set_axis(index)
        self.formula: str | None = None
        check_option("missing", missing, ("drop", "raise"))
        sampling = SamplingArguments(weights=weights, weight_type=weight_type)
        x_terms = parse_terms(
            [c for c in x.columns if str(c) not in map(str, sampling.columns)], list(x.columns)
        )
        y_terms = parse_terms(y.columns, list(y.columns))
        self._problem = of_frames(Written(x_terms, x), Written(y_terms, y), sampling, missing)

    @classmethod
    @keeps_warnings
    def from_formula(
        cls,
        formula: str,
        data: Data,
        *,
        weights: PerRow = None,
        missing: str = DROP,
        weight_type: str | None = None,
    ) -> CanCorr:
        """Specify a canonical correlation by a formula.

        Parameters
        ----------
        formula : str
            As in ``"y1 + y2 ~ x1 + C(g)"``. Patsy's usual rules hold on both sides: numbers are
            numbers, and categories get contrasts. Both sets are always centred.
        data : DataFrame, iterable of DataFrames or Dask DataFrame
            The observations.
        weights : str or array_like, optional
            Row weights, or the name of their column.
        weight_type : {"frequency", "sampling"}, optional
            Whether the weights count repeated rows, or are a survey's. By default whole numbers are
            frequencies, with a warning where the rows do not look like it.
        missing : {"drop", "raise"}
            What to do with incomplete rows.
        """
        source = Source(data)
        check_option("missing", missing, ("drop", "raise"))
        sampling = SamplingArguments(weights=weights, weight_type=weight_type)
        parsed = parse_two_sided(formula, source, reserved=sampling.columns, all_categorical=False)
        model = object.__new__(cls)
        model.formula = formula
        if source.in_memory:
            frame = source.frame()
            model._problem = of_frames(
                Written(parsed.right, frame), Written(parsed.left, frame), sampling, missing
            )
        else:
            model._problem = of_chunks(
                parsed.right, parsed.left, source, arguments=sampling, missing=missing
            )
        return model

    @keeps_warnings
    def fit(self, *, cov_type: str = "conditional") -> CanCorrResults:
        """Fit the model.

        Parameters
        ----------
        cov_type : {"conditional", "delta"}
            Stata's errors of the weights, which take the other set's variate as known and can be
            far too small; or those of the delta method, which assume no distribution unless
            only the sums of chunks were kept.
        """
        check_option("cov_type", cov_type, ("conditional", "delta"))
        solution = solve(self._problem.sums.covariances(), self._problem.sampling)
        notes = kept_dimensions(None, solution.rho)[1]
        notes += [
            warn("UNCODED", note, category=DesignWarning)
            for note in solution.collinear() + solution.saturated()
        ]
        notes += self._problem.notes
        return CanCorrResults(self, solution, notes, self._problem, cov_type)
