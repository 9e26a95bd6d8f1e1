"""The multiple factor analysis model: blocks of questions, and the weights that balance them."""

from __future__ import annotations

from typing import Any, cast

import numpy as np
import pandas as pd

from ...aliases import Data, Labels, PerRow
from ...notices import keeps_warnings
from ...results.keywords import explains_keywords
from ...tables import SamplingArguments
from ..mca import MCA
from ..mca.counting import MCARequest, Terms, select_rows
from ..mca.data import MCAData
from ..mca.fit import MCAFit
from ..mca.pooling import LevelChoice
from .blocks import BlockFormulas, check_blocks
from .data import count_blocks
from .diagnostics import warn_of_undone_exclusions
from .results import MFAResults


class MFA(MCA):
    r"""Multiple factor analysis: one map of several blocks of questions, which none can dominate.

    Parameters
    ----------
    blocks : dict
        Each block's name, with its questions as a formula or a list of columns. As in `mca`, every
        variable is categorical unless it is written ``linear(x)`` or ``ordinal(a)``, and a block
        may mix the kinds. A list may hold such terms too. A dot stands for the columns that no
        earlier block has. No question may be in two blocks.
    data : DataFrame, ndarray, iterable of DataFrames or Dask DataFrame
        A row for each individual.
    supplementary, supplementary_numeric, supplementary_rows : optional
        Categorical variables, numeric variables and individuals that do not shape the axes.
    missing, exclude, pool, weights, weight_type, psu, strata, subset : optional
        See `MCA`. The blocks' weights are found after these have been applied.

    See Also
    --------
    mfa : The same, named as the other models are.
    MCA : Takes weights that you choose yourself, in ``question_weights``.

    Notes
    -----
    Let :math:`\lambda_b` be the largest inertia that block :math:`b` has along any axis, when each
    of its questions has the weight 1. Multiple factor analysis gives those questions the weight
    :math:`1 / \lambda_b`. Its axes are those of the MCA with these weights, and its eigenvalues are
    that MCA's times the sum of the weights. The first lies between 1 and the number of blocks.

    References
    ----------
    Escofier, B. and Pagès, J. (1994). Multiple factor analysis (AFMULT package). *Computational
    Statistics and Data Analysis*, 18, 121-140.

    Examples
    --------
    >>> import cormodels as cm
    >>> blocks = {"value": ["price", "quality"], "loyalty": ["repurchase", "tolerance"]}
    >>> res = cm.MFA(blocks, cm.datasets.load("sweden")).fit()
    >>> print(res.eigenvalues.head(2).round(2).tolist())
    [1.59, 1.06]
    """

    @explains_keywords()
    @keeps_warnings
    def __init__(
        self,
        blocks: BlockFormulas,
        data: Data,
        *,
        supplementary: Terms = None,
        supplementary_numeric: Terms = None,
        supplementary_rows: Labels = None,
        missing: str = "single",
        exclude: LevelChoice = None,
        pool: LevelChoice = None,
        weights: PerRow = None,
        weight_type: str | None = None,
        psu: PerRow = None,
        strata: PerRow = None,
        subset: Any = None,
    ) -> None:
        request = MCARequest(
            supplementary=supplementary,
            supplementary_numeric=supplementary_numeric,
            supplementary_rows=supplementary_rows,
            missing=missing,
            exclude=exclude,
            pool=pool,
            sampling=SamplingArguments(
                weights=weights, weight_type=weight_type, psu=psu, strata=strata, subset=subset
            ),
        )
        check_blocks(blocks)  # before the data, which may have been given first
        if isinstance(data, np.ndarray):
            data = pd.DataFrame(data)
        source, request, self._dask_frame = select_rows(data, request)
        self.formula = None
        self._data = count_blocks(blocks, source, request)
        warn_of_undone_exclusions(self._data)

    @classmethod
    @explains_keywords()
    def from_formula(  # type: ignore[override]
        cls,
        blocks: BlockFormulas,
        data: Data,
        *,
        supplementary: Terms = None,
        supplementary_numeric: Terms = None,
        supplementary_rows: Labels = None,
        missing: str = "single",
        exclude: LevelChoice = None,
        pool: LevelChoice = None,
        weights: PerRow = None,
        weight_type: str | None = None,
        psu: PerRow = None,
        strata: PerRow = None,
        subset: Any = None,
    ) -> MFA:
        """Specify a multiple factor analysis by a formula for each block.

        Parameters
        ----------
        blocks : dict
            As in ``{"symptoms": "nausea + fever", "body": "linear(height) + sex"}``. Each formula
            is read as in `mca`, and a list of columns will do too.
        data : DataFrame, iterable of DataFrames or Dask DataFrame
            A row for each individual.
        supplementary, supplementary_numeric, supplementary_rows : optional
            Categorical variables, numeric variables and individuals that do not shape the axes.
        missing, exclude, pool, weights, weight_type, psu, strata, subset : optional
            See `MCA`.

        Returns
        -------
        MFA
            The model, with its data counted and its blocks weighted. Call `MFA.fit` for results.

        References
        ----------
        Escofier, B. and Pagès, J. (1994). Multiple factor analysis (AFMULT package). *Computational
        Statistics and Data Analysis*, 18, 121-140.

        Examples
        --------
        >>> import cormodels as cm
        >>> blocks = {"value": "price + quality", "loyalty": "repurchase + tolerance"}
        >>> res = cm.mfa(blocks, cm.datasets.load("sweden")).fit()
        >>> print(round(res.rv.loc["value", "loyalty"], 2))
        0.22
        """
        return cls(
            blocks,
            data,
            supplementary=supplementary,
            supplementary_numeric=supplementary_numeric,
            supplementary_rows=supplementary_rows,
            missing=missing,
            exclude=exclude,
            pool=pool,
            weights=weights,
            weight_type=weight_type,
            psu=psu,
            strata=strata,
            subset=subset,
        )

    @explains_keywords()
    def fit(
        self,
        *,
        n_dims: int | None = 2,
        method: str = "eig",
        normalization: str | float = "both",
        max_iter: int = 2000,
        tol: float = 1e-10,
    ) -> MFAResults:
        """Fit the model.

        Parameters
        ----------
        n_dims, method, normalization, max_iter, tol
            As in `MCA.fit`. Under ``normalization="categories"``, an individual lies at the
            weighted sum of their categories.

        Returns
        -------
        MFAResults

        Examples
        --------
        >>> import cormodels as cm
        >>> blocks = {"value": "price + quality", "loyalty": "repurchase + tolerance"}
        >>> res = cm.mfa(blocks, cm.datasets.load("sweden")).fit(n_dims=3)
        >>> print(res.partial["value"].shape)
        (31, 3)
        """
        results = super().fit(
            n_dims=n_dims, method=method, normalization=normalization, max_iter=max_iter, tol=tol
        )
        return cast("MFAResults", results)

    def _results(self, data: MCAData, fit: MCAFit, normalization: str | float) -> MFAResults:
        return MFAResults(self, data, fit, normalization=normalization, dask_frame=self._dask_frame)
