"""MCA as a scikit-learn transformer. Only this module imports scikit-learn."""

from __future__ import annotations

import math
from typing import Any, Self

import numpy as np
import pandas as pd
import scipy

from .aliases import Array, Data, PerRow
from .limits import check_size
from .models.mca import MCA
from .models.mca.counting import MCARequest
from .tables import SamplingArguments
from .tables.frames import as_frame
from .tables.limits import MAX_CELLS
from .validation import check_option, require

# This comes before the imports, so that their failure says how to install the extra.
require("sklearn", extra="sklearn", purpose="cormodels.sklearn")

from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin  # noqa: E402
from sklearn.utils.validation import check_is_fitted, validate_data  # noqa: E402

__all__ = ["MCATransformer"]


class MCATransformer(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Turn categorical columns into their individuals' coordinates, ``mcatransformer0``, ...

    It does for categories what ``PCA`` does for numbers, and can stand in a pipeline, a column
    transformer or a grid search. Needs the ``sklearn`` extra.

    Parameters
    ----------
    n_components : int or None
        The dimensions to keep, at most the rank; None keeps all.
    formula : str, optional
        As in `cormodels.mca`, such as ``"~ . + linear(.)"`` for mixed data. By default every column
        is a question. One that does not vary in the fitted rows is left out, with a warning.
    missing : {"single", "passive", "impute", "raise"}
        As in `cormodels.MCA`. No row is dropped: one that answers nothing gets the origin.
    exclude : optional
        The categories that take no part in the distances, as in `cormodels.MCA`.
    pool : optional
        Which rare categories to pool, as in `cormodels.MCA`.
    question_weights : dict, optional
        How much some questions count, as in `cormodels.MCA`.
    normalization : str or float
        The scale of the coordinates, as in `cormodels.MCA.fit`.
    unseen : {"passive", "raise"}
        As in `cormodels.MCAResults.project`. Passive is the default here, since a fold of a
        cross-validation may lack a level, or have narrower bins.

    Attributes
    ----------
    results_ : MCAResults
        The fit, with its eigenvalues, summary and plots.
    n_features_in_ : int
        The number of columns that were fitted.
    feature_names_in_ : ndarray of str
        Their names, if they had names that are all text.

    Examples
    --------
    >>> import cormodels as cm
    >>> from sklearn.linear_model import LogisticRegression
    >>> from sklearn.pipeline import make_pipeline
    >>> industries = cm.datasets.load("sweden")
    >>> X = industries[["price", "quality", "repurchase"]]
    >>> y = industries["satisfaction"] >= "satisfied"
    >>> pipeline = make_pipeline(cm.sklearn.MCATransformer(2), LogisticRegression())
    >>> print(round(pipeline.fit(X, y).score(X, y), 2))
    0.71
    """

    def __init__(
        self,
        n_components: int | None = 2,
        *,
        formula: str | None = None,
        missing: str = "single",
        exclude: Any = None,
        pool: Any = None,
        question_weights: Any = None,
        normalization: str | float = "both",
        unseen: str = "passive",
    ) -> None:
        # scikit-learn clones an estimator from these, so they are kept as given, and `fit` checks.
        self.n_components = n_components
        self.formula = formula
        self.missing = missing
        self.exclude = exclude
        self.pool = pool
        self.question_weights = question_weights
        self.normalization = normalization
        self.unseen = unseen

    def fit(self, X: Data, y: Any = None, sample_weight: PerRow = None) -> Self:
        """Find the axes.

        Parameters
        ----------
        X : DataFrame, array_like or sparse matrix
            A row for each individual. An array's columns are called ``x0``, ``x1``, ...
        y : optional
            Not used. A pipeline passes it to every step.
        sample_weight : array_like, optional
            Sampling weights.

        Returns
        -------
        MCATransformer
            Itself, with the fit in ``results_``.

        Examples
        --------
        >>> import cormodels as cm
        >>> X = cm.datasets.load("sweden")[["price", "quality", "repurchase"]]
        >>> transformer = cm.sklearn.MCATransformer(2).fit(X)
        >>> transformer.results_.eigenvalues.head(2).round(2).tolist()
        [0.78, 0.47]
        """
        check_option("missing", self.missing, ("single", "passive", "impute", "raise"))
        check_option("unseen", self.unseen, ("passive", "raise"))
        frame = self._frame(X, reset=True)

        sampling = SamplingArguments()
        if sample_weight is not None:
            sampling = SamplingArguments(weights=np.asarray(sample_weight), weight_type="sampling")
        request = MCARequest(
            missing=self.missing,
            exclude=self.exclude,
            pool=self.pool,
            question_weights=self.question_weights,
            sampling=sampling,
            is_fold=True,
        )
        model = MCA._of_request(self.formula or "~ .", frame, request)  # noqa: SLF001 (our own)
        self.results_ = model.fit(n_dims=self.n_components, normalization=self.normalization)
        self._n_features_out = self.results_.n_dims  # scikit-learn names the output from this
        return self

    def transform(self, X: Data) -> Array:
        """Return the coordinates of some rows.

        Parameters
        ----------
        X : DataFrame, array_like or sparse matrix
            Rows with the columns of the fit.

        Returns
        -------
        ndarray of shape (n_rows, n_components)
            A row for each of `X`, in its order.

        Examples
        --------
        >>> import cormodels as cm
        >>> X = cm.datasets.load("sweden")[["price", "quality", "repurchase"]]
        >>> transformer = cm.sklearn.MCATransformer(2).fit(X)
        >>> transformer.transform(X.head(5)).shape
        (5, 2)
        """
        check_is_fitted(self)
        frame = self._frame(X, reset=False)
        coordinates = self.results_.project(frame, unseen=self.unseen).coordinates
        # A projection leaves out a row that answers nothing, but a pipeline needs every row.
        every_row = coordinates.reindex(frame.index, fill_value=0.0)
        return every_row.to_numpy(copy=True)

    def _frame(self, X: Data, *, reset: bool) -> pd.DataFrame:
        """Return the data with the columns named as in the fit, and the rows numbered.

        With `reset`, these are the columns of the fit. Without, they are checked against those.
        """
        if not hasattr(X, "columns"):
            X = _as_matrix(X)
        validate_data(self, X, reset=reset, skip_check_array=True)  # which would demand numbers

        frame = pd.DataFrame(X).infer_objects() if isinstance(X, np.ndarray) else as_frame(X)
        default_names = [f"x{j}" for j in range(frame.shape[1])]
        names = getattr(self, "feature_names_in_", default_names)
        return frame.set_axis(list(names), axis=1).reset_index(drop=True)

    def __sklearn_tags__(self) -> Any:
        """Tell scikit-learn that the input may hold categories, text and gaps, or be sparse."""
        tags = super().__sklearn_tags__()
        tags.input_tags.categorical = True
        tags.input_tags.string = True
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = self.missing != "raise"
        return tags


def _as_matrix(rows: Any) -> Array:
    """Read an array, a sparse matrix or nested lists as a matrix."""
    if scipy.sparse.issparse(rows):  # its zeros are answers like any other
        mend = "Select fewer columns, or use cm.CA, which keeps a table sparse."
        n_cells = math.prod(rows.shape)
        check_size(
            "Made dense, this sparse matrix has", n_cells, "cells", most=MAX_CELLS, mend=mend
        )
        rows = rows.toarray()
    # Left to itself, NumPy would turn lists that mix numbers and text into text.
    matrix = np.asarray(rows, dtype=getattr(rows, "dtype", object))
    if matrix.ndim != 2:
        raise ValueError(
            f"X must be a table of rows and columns, not of the shape {matrix.shape}. Give it a "
            "row for each individual, and a column for each question."
        )
    return matrix
