"""The canonical correlation model: two sets of variables, reduced to their cross-products."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...aliases import Data, PerRow
from ...formula import factors_of, parse_terms, warn_of_bars
from ...limits import check_size
from ...notices import keeps_warnings
from ...results.absences import ExplainsAbsences
from ...results.dimensions import kept_dimensions
from ...results.keywords import explains_keywords
from ...results.preview import PreviewedModel
from ...tables import SamplingArguments, select
from ...tables.plan import parse_two_sided
from ...validation import DROP, check_option
from . import diagnostics
from .data import WrittenSet, aligned_frames, of_chunks, of_frames
from .fit import solve
from .habits import ABSENT_FROM_MODEL, COV_TYPES, data_for_errors
from .results import CanCorrResults
from .sums import MOST_COLUMNS

_MISSING_OPTIONS = ("drop", "raise")


class CanCorr(PreviewedModel, ExplainsAbsences):
    r"""Canonical correlation between two sets of variables.

    It finds the weighted sum of one set and the weighted sum of the other that correlate most,
    then the next such pair that is uncorrelated with the first, and so on.

    Parameters
    ----------
    endog, exog : DataFrame, Series or array_like
        The y set and the x set, with the same rows. Columns that are not numeric get treatment
        contrasts. The columns of an array are named ``y1``, ``y2``, ... or ``x1``, ``x2``, ...
    weights : str or array_like, optional
        Row weights, or the name of the column of `exog` that holds them.
    missing : {"drop", "raise"}, default "drop"
        Whether to leave out incomplete rows, with a warning, or to refuse them.
    weight_type : {"frequency", "sampling"}, optional
        Whether the weights count repeated rows, or are a survey's. By default whole numbers are
        frequencies, with a warning where the rows do not look like it.
    psu, strata : str or array_like, optional
        The primary sampling unit and the stratum of each row, in a complex survey. Errors and
        tests then follow that design. PSUs may be numbered within strata.
    subset : str or array_like, optional
        The rows to analyse: a condition such as ``"wave == 2"``, a mask, or their labels. The
        others stay in the sampling design.

    Attributes
    ----------
    formula : str or None
        The formula, if the model was made from one.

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

    References
    ----------
    Hotelling, H. (1936). Relations between two sets of variates. *Biometrika*, 28, 321-377.

    Examples
    --------
    >>> import cormodels as cm
    >>> import numpy as np
    >>> import pandas as pd
    >>> rng = np.random.default_rng(0)
    >>> frame = pd.DataFrame(rng.normal(size=(200, 4)), columns=["x1", "x2", "y1", "y2"])
    >>> frame["y1"] += frame["x1"]
    >>> res = cm.CanCorr(frame[["y1", "y2"]], frame[["x1", "x2"]]).fit()
    >>> print(res.canonical_correlations.round(2).tolist())
    [0.71, 0.02]
    """

    _absences = ABSENT_FROM_MODEL

    @explains_keywords()
    @keeps_warnings
    def __init__(
        self,
        endog: Any,
        exog: Any,
        *,
        weights: PerRow = None,
        missing: str = DROP,
        weight_type: str | None = None,
        psu: PerRow = None,
        strata: PerRow = None,
        subset: Any = None,
    ) -> None:
        y_frame, x_frame = aligned_frames(endog=endog, exog=exog)
        check_option("missing", missing, _MISSING_OPTIONS)
        arguments = SamplingArguments(
            weights=weights, weight_type=weight_type, psu=psu, strata=strata, subset=subset
        )

        selection = select(x_frame, arguments)
        arguments = selection.sampling
        if selection.is_inside is not None:
            x_frame = x_frame[selection.is_inside]
            y_frame = y_frame[selection.is_inside]

        design_columns = {str(name) for name in arguments.columns}
        x_variables = [name for name in x_frame.columns if str(name) not in design_columns]
        n_variables = len(x_variables) + len(y_frame.columns)
        check_size(
            "The two sets have",
            n_variables,
            "columns",
            most=MOST_COLUMNS,
            mend="Use fewer variables.",
        )
        x = WrittenSet(parse_terms(x_variables, list(x_frame.columns)), x_frame)
        y = WrittenSet(parse_terms(y_frame.columns, list(y_frame.columns)), y_frame)
        self.formula: str | None = None
        self._data = of_frames(x, y, arguments=arguments, missing=missing)

    @classmethod
    @explains_keywords()
    @keeps_warnings
    def from_formula(
        cls,
        formula: str,
        data: Data,
        *,
        weights: PerRow = None,
        missing: str = DROP,
        weight_type: str | None = None,
        psu: PerRow = None,
        strata: PerRow = None,
        subset: Any = None,
    ) -> CanCorr:
        """Specify a canonical correlation by a formula.

        Parameters
        ----------
        formula : str
            The y set and the x set, as in ``"y1 + y2 ~ x1 + C(g)"``. Patsy's usual rules hold on
            both sides: numbers are numbers, and categories get contrasts. Both sets are always
            centred.
        data : DataFrame, iterable of DataFrames or Dask DataFrame
            The observations. Chunks are summed one at a time, so they need not fit in memory
            together.
        weights : str or array_like, optional
            Row weights, or the name of their column. Chunks need the name.
        missing : {"drop", "raise"}, default "drop"
            Whether to leave out incomplete rows, with a warning, or to refuse them.
        weight_type : {"frequency", "sampling"}, optional
            Whether the weights count repeated rows, or are a survey's. By default whole numbers are
            frequencies, with a warning where the rows do not look like it.
        psu, strata : str or array_like, optional
            The primary sampling unit and the stratum of each row, in a complex survey. Errors and
            tests then follow that design. PSUs may be numbered within strata.
        subset : str or array_like, optional
            The rows to analyse: a condition such as ``"wave == 2"``, a mask, or their labels. The
            others stay in the sampling design.

        Returns
        -------
        CanCorr
            The model. Call its `fit`.

        See Also
        --------
        CanCorr : The same from two frames or arrays, and the mathematics.

        References
        ----------
        Hotelling, H. (1936). Relations between two sets of variates. *Biometrika*, 28, 321-377.

        Examples
        --------
        Here ``y1`` depends on ``x1``, and all else is noise. The loadings of the first dimension
        show it.

        >>> import cormodels as cm
        >>> import numpy as np
        >>> import pandas as pd
        >>> rng = np.random.default_rng(0)
        >>> frame = pd.DataFrame(rng.normal(size=(200, 4)), columns=["x1", "x2", "y1", "y2"])
        >>> frame["y1"] += frame["x1"]
        >>> res = cm.cancorr("y1 + y2 ~ x1 + x2", frame).fit()
        >>> print(res.x_loadings[1].round(2).to_dict())
        {'x1': 1.0, 'x2': 0.04}
        >>> print(res.y_loadings[1].round(2).to_dict())
        {'y1': 1.0, 'y2': 0.02}
        """
        check_option("missing", missing, _MISSING_OPTIONS)
        arguments = SamplingArguments(
            weights=weights, weight_type=weight_type, psu=psu, strata=strata, subset=subset
        )
        selection = select(data, arguments)
        source = selection.source
        arguments = selection.sampling
        parsed = parse_two_sided(formula, source, reserved=arguments.columns, all_categorical=False)

        model = object.__new__(cls)  # __init__ takes two frames, which chunks cannot give
        model.formula = formula
        if source.in_memory:
            frame = source.frame()
            x = WrittenSet(parsed.right, frame)
            y = WrittenSet(parsed.left, frame)
            model._data = of_frames(x, y, arguments=arguments, missing=missing)
        else:
            model._data = of_chunks(parsed.right, parsed.left, selection, missing=missing)
        warn_of_bars(factors_of(parsed.left + parsed.right))
        return model

    def _counts(self) -> dict[str, float]:
        return {"No. Observations": self._data.sampling.nobs}

    @explains_keywords()
    @keeps_warnings
    def fit(
        self, *, cov_type: str = "conditional", cov_kwds: Mapping[str, Any] | None = None
    ) -> CanCorrResults:
        """Find the canonical correlations, and the weights of each set.

        Parameters
        ----------
        cov_type : {"conditional", "delta", "HC1", "cluster"}, default "conditional"
            The standard errors of the weights. ``"conditional"`` gives Stata's, which take the
            other set's variate as known and can be far too small. ``"delta"`` gives those of the
            delta method, which assume no distribution unless only the sums of chunks were kept.
            ``"HC1"`` and ``"cluster"`` are statsmodels' names for the delta method's sandwich, of
            independent rows and of clusters.
        cov_kwds : dict, optional
            With ``"cluster"``, statsmodels' ``{"groups": data["id"]}``, which then stands for the
            model's ``psu``. A Series is matched by its labels. An array needs a value for
            each row that was used.

        Returns
        -------
        CanCorrResults
            Every dimension whose correlation is not zero.

        Warns
        -----
        DesignWarning
            If a column is collinear, dimensions are tied, or the rows are too few for the columns.

        References
        ----------
        Anderson, T. W. (1999). Asymptotic theory for canonical correlation analysis. *Journal of
        Multivariate Analysis*, 70, 1-29. It gives the delta method's errors for normal variates.

        Examples
        --------
        >>> import cormodels as cm
        >>> import numpy as np
        >>> import pandas as pd
        >>> rng = np.random.default_rng(0)
        >>> frame = pd.DataFrame(rng.normal(size=(200, 4)), columns=["x1", "x2", "y1", "y2"])
        >>> frame["y1"] += frame["x1"]
        >>> model = cm.cancorr("y1 + y2 ~ x1 + x2", frame)
        >>> print(model.fit().x_bse[1].round(3).to_dict())
        {'x1': 0.072, 'x2': 0.074}
        >>> print(model.fit(cov_type="delta").x_bse[1].round(3).to_dict())
        {'x1': 0.048, 'x2': 0.069}
        """
        check_option("cov_type", cov_type, COV_TYPES)
        data = data_for_errors(self._data, cov_type, cov_kwds)
        solution = solve(data.sums.covariances(), data.sampling)
        _, notes = kept_dimensions(None, solution.rho)  # all are kept, but this warns of ties
        diagnostics.warn_of_collinearity(solution)
        diagnostics.warn_of_too_few_rows(solution)
        return CanCorrResults(self, solution, notes, data=data, cov_type=cov_type)
