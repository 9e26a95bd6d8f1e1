"""The multiple correspondence analysis model: questions, their categories, and the Burt table."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Data, Labels, PerRow
from ...notices import keeps_warnings
from ...results.dimensions import NORMALIZATIONS, normalization_powers
from ...results.keywords import explains_keywords
from ...results.preview import PreviewedModel
from ...tables import SamplingArguments
from ...validation import check_count, check_option
from .als import Stopping
from .counting import MCARequest, Terms, count_survey, select_rows
from .data import MCAData
from .diagnostics import warn_of_degenerate_axes
from .fit import MCAFit, solve
from .imputation import impute
from .pooling import LevelChoice
from .question_weights import QuestionWeights
from .results import MCAResults

# The normalizations of homogeneity analysis, as those of CA with individuals for rows. Each names
# the cloud in principal coordinates, so "objects", which standardizes individuals, is "column".
_CA_NORMALIZATION: dict[Any, str] = {"objects": "column", "categories": "row", "both": "principal"}


class MCA(PreviewedModel):
    r"""Multiple correspondence analysis, or homogeneity analysis, of categorical variables.

    Parameters
    ----------
    data : DataFrame, ndarray, iterable of DataFrames or Dask DataFrame
        A row for each individual. Every column that no other argument names is an active question.
    supplementary : str or list of str, optional
        Categorical variables to place on the axes without shaping them, as in ``"sex + region"``.
        Their missing answers form a category of their own.
    supplementary_numeric : str or list of str, optional
        Numeric variables to correlate with the axes.
    supplementary_rows : list of labels, optional
        Individuals to place on the axes without shaping them.
    missing : {"single", "multiple", "passive", "impute", "drop", "raise"}
        Missing answers form one ``"(missing)"`` category in each question; or each forms its own;
        or they stay as gaps in the indicator matrix (Gifi's passive treatment); or they are
        estimated from the row's other answers, on the dimensions that `fit` keeps (Josse and
        others, 2012); or their rows are dropped; or they are an error.
    exclude : list, dict or float, optional
        Specific MCA: levels that take no part in the distances. ``["no answer", None]`` names them
        in every question, ``{"a": ["no answer"]}`` in some, and a share such as 0.05 all that are
        rarer. ``None`` names the missing category. The margins and the number of questions stay
        those of the full table. A level that is named here is never pooled.
    pool : dict or float, optional
        Levels to merge, as in ``{"a": ["x", "y"]}`` or ``{"a": [["x", "y"], ["v", "w"]]}``. With a
        share such as 0.05, each rarer level joins the next rarest, or its rarer neighbour if the
        variable is ordered, numeric or in bands.
    question_weights : dict, optional
        How much some active questions count, as in ``{"income": 2}``. The others have the weight 1.
        A weight of 2 gives the axes that entering the question twice would give.
    weights : str or array_like, optional
        Survey weights, or the name of their column.
    weight_type : {"frequency", "sampling"}, optional
        Whether the weights count repeated rows, or are a survey's. By default whole numbers are
        frequencies, with a warning where the rows do not look like it.
    psu, strata : str or array_like, optional
        The primary sampling unit and the stratum of each row, in a complex survey. Errors, tests
        and the bootstrap then follow that design. PSUs may be numbered within strata.
    subset : str or array_like, optional
        The rows to analyse: a condition such as ``"wave == 2"``, a mask, or their labels. The
        others stay in the sampling design.

    See Also
    --------
    mca : The same from a formula.
    mfa : Weights that balance blocks of questions, found from the data.

    Notes
    -----
    For :math:`Q` questions with the Burt table :math:`B` and its diagonal :math:`D`, the
    categories' coordinates solve :math:`By = \lambda Q D y`. This is correspondence analysis of the
    indicator matrix, which is never built, and it minimises the squared distances between
    individuals and the categories that they chose.

    References
    ----------
    Hoffman, D. L., de Leeuw, J. and Arjunji, R. (1993). Multiple correspondence analysis.

    Josse, J., Chavent, M., Liquet, B. and Husson, F. (2012). Handling missing values with
    regularized iterative multiple correspondence analysis. *Journal of Classification* 29, 91-116.

    Le Roux, B. and Rouanet, H. (2010). *Multiple Correspondence Analysis*. Quantitative
    Applications in the Social Sciences, 163. Sage.

    Examples
    --------
    >>> import cormodels as cm
    >>> res = cm.MCA(cm.datasets.load("sweden"), missing="passive").fit()
    >>> print(res.eigenvalues.head(2).round(3).tolist())
    [0.599, 0.376]
    """

    @explains_keywords()
    @keeps_warnings
    def __init__(
        self,
        data: Data,
        *,
        supplementary: Terms = None,
        supplementary_numeric: Terms = None,
        supplementary_rows: Labels = None,
        missing: str = "single",
        exclude: LevelChoice = None,
        pool: LevelChoice = None,
        question_weights: QuestionWeights = None,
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
            question_weights=question_weights,
            sampling=SamplingArguments(
                weights=weights, weight_type=weight_type, psu=psu, strata=strata, subset=subset
            ),
        )
        if isinstance(data, np.ndarray):
            data = pd.DataFrame(data)
        self._count(None, data, request)

    def _count(self, formula: str | None, data: Data, request: MCARequest) -> None:
        source, request, self._dask_frame = select_rows(data, request)
        self.formula = formula
        self._data = count_survey(formula, source, request)

    @classmethod
    @explains_keywords()
    @keeps_warnings
    def from_formula(
        cls,
        formula: str,
        data: Data,
        *,
        supplementary: Terms = None,
        supplementary_numeric: Terms = None,
        supplementary_rows: Labels = None,
        missing: str = "single",
        exclude: LevelChoice = None,
        pool: LevelChoice = None,
        question_weights: QuestionWeights = None,
        weights: PerRow = None,
        weight_type: str | None = None,
        psu: PerRow = None,
        strata: PerRow = None,
        subset: Any = None,
    ) -> MCA:
        """Specify a multiple correspondence analysis by a formula.

        Parameters
        ----------
        formula : str
            The active questions, as in ``"~ a + b + c"`` or ``"~ . - id"``. ``a:b`` is one
            question, whose margins are supplementary. ``linear(x)`` makes a number active, and
            ``ordinal(a)`` gives a question one set of rising scores. ``linear(.)`` is every numeric
            column, and ``ordinal(.)`` every column that is not named otherwise.
        data : DataFrame, iterable of DataFrames or Dask DataFrame
            A row for each individual.
        supplementary, supplementary_numeric, supplementary_rows : optional
            Categorical variables, numeric variables and individuals that do not shape the axes.
        missing, exclude, pool, question_weights : optional
            See `MCA`.
        weights, weight_type, psu, strata, subset : optional
            See `MCA`.

        Returns
        -------
        MCA
            The model, with its data counted. Call `MCA.fit` for the results.

        References
        ----------
        Hoffman, D. L., de Leeuw, J. and Arjunji, R. (1993). Multiple correspondence analysis.

        Examples
        --------
        >>> import cormodels as cm
        >>> sweden = cm.datasets.load("sweden")
        >>> model = cm.mca("~ price + quality + repurchase", sweden, supplementary="satisfaction")
        >>> print(model.fit().supplementary_discrimination.loc["satisfaction"].round(2).tolist())
        [0.44, 0.37]
        """
        if not isinstance(formula, str):
            raise TypeError(
                "mca takes a formula first, as in mca('~ a + b', data). "
                "For a whole frame, use MCA(data)."
            )
        request = MCARequest(
            supplementary=supplementary,
            supplementary_numeric=supplementary_numeric,
            supplementary_rows=supplementary_rows,
            missing=missing,
            exclude=exclude,
            pool=pool,
            question_weights=question_weights,
            sampling=SamplingArguments(
                weights=weights, weight_type=weight_type, psu=psu, strata=strata, subset=subset
            ),
        )
        model = object.__new__(cls)  # __init__ would count every column
        model._count(formula, data, request)
        return model

    @classmethod
    @keeps_warnings
    def _of_request(cls, formula: str, frame: pd.DataFrame, request: MCARequest) -> MCA:
        """Make the model with options that only the package itself may set."""
        model = object.__new__(cls)
        model._count(formula, frame, request)
        return model

    def _counts(self) -> dict[str, float]:
        return {"No. Observations": self._data.sampling.nobs, "Questions": self._data.n_questions}

    @explains_keywords()
    @keeps_warnings
    def fit(
        self,
        *,
        n_dims: int | None = 2,
        method: str = "eig",
        normalization: str | float = "both",
        max_iter: int = 2000,
        tol: float = 1e-10,
    ) -> MCAResults:
        """Fit the model.

        Parameters
        ----------
        n_dims : int or None
            How many dimensions the clouds keep, at most the rank; None keeps all. Ordinal scores
            are fitted to this many, or to two if all are kept. ``missing="impute"`` fills the gaps
            from this many, and cannot keep all.
        method : {"eig", "als"}
            The eigenproblem of the Burt table, or alternating least squares on the rows.
        normalization : {"both", "objects", "categories"}
            The scale of ``coordinates``. ``"both"`` puts both clouds in principal coordinates, as
            FactoMineR does. ``"objects"`` gives individuals variance 1 and puts each category at
            the centroid of its individuals, as HOMALS does. ``"categories"`` does the reverse. The
            values of `CA.fit` work too, with individuals as the rows.
        max_iter, tol
            For ALS and for imputation: the most iterations, and the change at which they stop.

        Returns
        -------
        MCAResults

        References
        ----------
        Hoffman, D. L., de Leeuw, J. and Arjunji, R. (1993). Multiple correspondence analysis.

        Examples
        --------
        >>> import cormodels as cm
        >>> model = cm.mca("~ .", cm.datasets.load("sweden"))
        >>> res = model.fit(n_dims=3, normalization="objects")
        >>> print(res.individuals.coordinates.var(ddof=0).round(3).tolist())
        [1.0, 1.0, 1.0]
        """
        check_option("method", method, ("eig", "als"))
        check_count("max_iter", max_iter)
        if n_dims is not None:
            check_count("n_dims", n_dims)
        if isinstance(normalization, str):
            check_option("normalization", normalization, [*_CA_NORMALIZATION, *NORMALIZATIONS])

        scaling = normalization_powers(_CA_NORMALIZATION.get(normalization, normalization))
        stopping = Stopping(max_iter, tol)
        data = self._data
        is_settled = True
        if data.missing == "impute":
            data, is_settled = impute(data, n_dims, stopping)
        fit = solve(data, n_dims=n_dims, powers=scaling, als=stopping if method == "als" else None)
        if not is_settled:
            fit = replace(fit, scores_converged=False)
        warn_of_degenerate_axes(data, fit)
        return self._results(data, fit, normalization)

    def _results(self, data: MCAData, fit: MCAFit, normalization: str | float) -> MCAResults:
        return MCAResults(self, data, fit, normalization=normalization, dask_frame=self._dask_frame)
