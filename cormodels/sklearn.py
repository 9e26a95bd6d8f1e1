"""MCA as a scikit-learn transformer. Only this module imports scikit-learn."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
import pandas as pd

from .aliases import Array, Data, PerRow
from .models.mca import MCA
from .notices import warn
from .phrasing import listing
from .tables.frames import as_frame
from .validation import check_option, require

require("sklearn", "sklearn", "cormodels.sklearn")

from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin  # noqa: E402
from sklearn.utils.validation import check_is_fitted, validate_data  # noqa: E402

__all__ = ["MCATransformer"]


class MCATransformer(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Turn categorical columns into their individuals' coordinates, ``mcatransformer0``, ...

    Parameters
    ----------
    n_components : int or None
        The dimensions to keep, at most the rank; None keeps all.
    formula : str, optional
        As in `cormodels.mca`, such as ``"~ . + linear(.)"`` for mixed data. By default every column
        that varies is a question.
    missing : {"single", "passive", "raise"}
        As in `cormodels.MCA`. No row is dropped: one that answers nothing gets the origin.
    exclude, pool, normalization
        As in `cormodels.MCA` and its ``fit``.
    unseen : {"passive", "raise"}
        As in `cormodels.MCAResults.project`. Passive is the default here, since a fold of a
        cross-validation may lack a level.

    Attributes
    ----------
    results_ : MCAResults
    n_features_in_, feature_names_in_
    """

    def __init__(
        self,
        n_components: int | None = 2,
        *,
        formula: str | None = None,
        missing: str = "single",
        exclude: Any = None,
        pool: Any = None,
        normalization: str | float = "both",
        unseen: str = "passive",
    ) -> None:
        self.n_components, self.formula, self.missing = n_components, formula, missing
        self.exclude, self.pool, self.normalization, self.unseen = (
            exclude,
            pool,
            normalization,
            unseen,
        )

    def _frame(self, X: Data, reset: bool) -> pd.DataFrame:
        """Name the columns as in the fit, and number the rows."""
        if not hasattr(X, "columns"):
            X = np.asarray(X, dtype=getattr(X, "dtype", object))
            if X.ndim != 2:
                raise ValueError(
                    f"X must be a table of rows and columns, not of the shape {X.shape}."
                )
        validate_data(self, X, reset=reset, skip_check_array=True)
        frame = pd.DataFrame(X).infer_objects() if isinstance(X, np.ndarray) else as_frame(X)
        names = getattr(self, "feature_names_in_", [f"x{j}" for j in range(frame.shape[1])])
        return frame.set_axis(list(names), axis=1).reset_index(drop=True)

    def fit(self, X: Data, y: Any = None, sample_weight: PerRow = None) -> Self:
        """Find the axes.

        Parameters
        ----------
        X : DataFrame or array_like
            A row for each individual. An array's columns are called ``x0``, ``x1``, ...
        y
            Not used.
        sample_weight : array_like, optional
            Sampling weights.
        """
        check_option("missing", self.missing, ("single", "passive", "raise"))
        check_option("unseen", self.unseen, ("passive", "raise"))
        frame = self._frame(X, reset=True)
        if self.formula is None and len(flat := frame.columns[frame.nunique(dropna=False) < 2]):
            warn(
                "UNCODED",
                f"Left out {listing(flat)}, with a single level in the rows that were fitted.",
            )
            frame = frame.drop(columns=flat)
        options: dict[str, Any] = {
            "missing": self.missing,
            "exclude": self.exclude,
            "pool": self.pool,
        }
        if sample_weight is not None:
            options |= {"weights": np.asarray(sample_weight), "weight_type": "sampling"}
        model = MCA.from_formula(self.formula or "~ .", frame, **options)
        self.results_ = model.fit(n_dims=self.n_components, normalization=self.normalization)
        self._n_features_out = self.results_.n_dims
        return self

    def transform(self, X: Data) -> Array:
        """Return the coordinates of some rows.

        Parameters
        ----------
        X : DataFrame or array_like
            Rows with the columns of the fit.
        """
        check_is_fitted(self)
        frame = self._frame(X, reset=False)
        placed = self.results_.project(frame, unseen=self.unseen).coordinates
        return placed.reindex(frame.index, fill_value=0.0).to_numpy(copy=True)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.categorical = tags.input_tags.string = True
        tags.input_tags.allow_nan = self.missing != "raise"
        return tags
