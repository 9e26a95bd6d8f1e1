"""The canonical correlation model: two sets of variables, reduced to their cross-products."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import Contrasts, Term, parse_terms
from ...messages import DesignWarning, check_option, listing, missing_error, plural, show, warn
from ...tables import Sample, Source
from ...tables.builders import named, two_sided
from ...tables.limits import check_not_id, check_table_size, check_varies
from ...tables.sample import as_weights, per_row
from ...tables.source import as_frame
from .results import CanCorrResults, Covariances


class CanCorr:
    r"""Canonical correlation between two sets of variables.

    Parameters
    ----------
    endog, exog : DataFrame, Series or array_like
        The y set and the x set, with the same rows. Columns that are not numeric get treatment
        contrasts.
    weights : str or array_like, optional
        Row weights, or the name of the column of `exog` that holds them.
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

    def __init__(
        self, endog: Any, exog: Any, *, weights: Any = None, missing: str = "drop"
    ) -> None:
        y, x = _named_frame(endog, "y"), _named_frame(exog, "x")
        if len(x) != len(y):
            raise ValueError(f"endog has {len(y):,} rows and exog {len(x):,}. They must match.")
        labelled = [isinstance(data, pd.DataFrame | pd.Series) for data in (endog, exog)]
        if all(labelled) and not x.index.equals(y.index):
            raise ValueError("endog and exog have different indexes. Align them, or pass arrays.")
        index = y.index if labelled[0] else x.index
        x, y = x.set_axis(index), y.set_axis(index)
        self.formula: str | None = None
        x_terms = parse_terms([c for c in x.columns if c not in named(weights)], list(x.columns))
        self._set_up([(x_terms, x), (parse_terms(y.columns, list(y.columns)), y)], weights, missing)

    @classmethod
    def from_formula(
        cls, formula: str, data: Any, *, weights: Any = None, missing: str = "drop"
    ) -> CanCorr:
        """Specify a canonical correlation by a formula.

        Parameters
        ----------
        formula : str
            As in ``"y1 + y2 ~ x1 + C(g)"``. Patsy's usual rules hold on both sides: numbers are
            numbers, and categories get contrasts. Both sets are always centred.
        data : DataFrame
            The observations.
        weights : str or array_like, optional
            Row weights, or the name of their column.
        missing : {"drop", "raise"}
            What to do with incomplete rows.

        Returns
        -------
        CanCorr
        """
        source = Source(data)
        parsed, frame = two_sided(formula, source, weights, all_categorical=False), source.frame()
        model = cls.__new__(cls)
        model.formula = formula
        model._set_up([(parsed.right, frame), (parsed.left, frame)], weights, missing)
        return model

    def _set_up(
        self, sides: Sequence[tuple[Sequence[Term], pd.DataFrame]], weights: Any, missing: str
    ) -> None:
        check_option("missing", missing, ("drop", "raise"))
        self._missing, frame = missing, sides[0][1]
        values = [{f.name: f.fit(data) for t in terms for f in t.factors} for terms, data in sides]
        if not all(values):
            raise ValueError("Each set needs at least one variable.")
        w = None if weights is None else as_weights(per_row(weights, frame, "weights"))
        positive = np.ones(len(frame), dtype=bool) if w is None else w > 0
        used = positive & self._complete(values[0]) & self._complete(values[1])
        self._weights, self._index = None if w is None else w[used], frame.index[used]
        n_missing, n_zero = int((positive & ~used).sum()), int((~positive).sum())
        self._sample = Sample.of(int(used.sum()), self._weights, n_missing, n_zero)
        self._sample.check()

        self._contrasts, self._numbers = [], []
        for (terms, _), side in zip(sides, values, strict=True):
            side = {name: column[used] for name, column in side.items()}
            contrasts = Contrasts.learn(terms, side)
            for name, levels in contrasts.levels.items():
                _check_not_numbers(name, side[name], levels.labels)
                check_not_id(name, len(levels), self._sample)
            check_varies(list(contrasts.levels.values()))
            check_table_size(list(contrasts.levels.values()), (), True)
            self._contrasts.append(contrasts)
            self._numbers.append(contrasts.numbers(side))

    def _complete(self, values: Mapping[str, pd.Series]) -> Array:
        gaps = {
            name: pd.DataFrame(column).isna().to_numpy().any(axis=1)
            for name, column in values.items()
        }
        for name, gap in gaps.items():
            if self._missing == "raise" and gap.any():
                raise missing_error(name, gap.sum())
        return ~np.logical_or.reduce(list(gaps.values()))

    def fit(self) -> CanCorrResults:
        """Fit the model.

        Returns
        -------
        CanCorrResults
        """
        names = [pd.Index(contrasts.column_names()) for contrasts in self._contrasts]
        width = len(names[0]) + len(names[1])
        size = Contrasts.block_size(width)
        weights = np.ones(self._sample.rows) if self._weights is None else self._weights
        x_blocks, y_blocks = (
            c.blocks(n, size) for c, n in zip(self._contrasts, self._numbers, strict=True)
        )
        triangle, origin = np.empty((0, width + 1)), None
        for k, block in enumerate(map(np.hstack, zip(x_blocks, y_blocks, strict=True))):
            origin = block[0] if origin is None else origin  # makes a constant column exactly zero
            rows = np.column_stack([np.ones(len(block)), block - origin])
            rows *= np.sqrt(weights[k * size : (k + 1) * size] / self._sample.total)[:, None]
            triangle = np.asarray(np.linalg.qr(np.vstack([triangle, rows]), mode="r"))
        means = origin + triangle[0, 1:] / triangle[0, 0]
        results = CanCorrResults(
            self, Covariances(triangle[1:, 1:], means, names[0], names[1]), self._sample
        )
        for side, dropped in zip("xy", results._dropped(), strict=True):
            if len(dropped):
                message = (
                    f"In the {side} set, {listing(dropped)} is constant or a combination of the "
                    "columns before it. It gets weight 0, and degrees of freedom come from the "
                    "rank."
                )
                results._notes.append(warn(message, DesignWarning))
        return results

    def _variates(self, k: int, new: Any, means: Array, weights: Array) -> tuple[Array, pd.Index]:
        """Score the x set (0) or the y set (1) of the fitted rows, or of new ones."""
        contrasts, numbers, index = self._contrasts[k], self._numbers[k], self._index
        complete = np.ones(len(index), dtype=bool)
        if new is not None:
            frame = _named_frame(new, "xy"[k])
            values = {factor.name: factor.apply(frame) for factor in contrasts.factors}
            complete, index = self._complete(values), frame.index
            numbers = contrasts.numbers({name: column[complete] for name, column in values.items()})
            if not complete.all():
                warn(f"No scores for {plural((~complete).sum(), 'row')} with missing values.")
        scores = np.full((len(index), weights.shape[1]), np.nan)
        blocks = contrasts.blocks(numbers, Contrasts.block_size(len(means)))
        scores[complete] = np.vstack([scores[:0], *((block - means) @ weights for block in blocks)])
        return scores, index


def _check_not_numbers(name: str, column: pd.Series, labels: pd.Index) -> None:
    """Warn where numbers stored as text, such as ``12%``, are about to become dummies."""
    if not isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.kind in "OU":
        is_number = labels.astype(str).str.fullmatch(r"[-+$€£]?\s*[\d.,]+\s*[%€]?")
        if len(labels) > 2 and is_number.mean() > 0.5:
            examples = listing([*labels[~is_number], *labels[is_number]], 3)
            warn(
                f"{show(name)} holds text, {examples}, so each value is a category. Convert it to "
                f"numbers, or write C({name}) if that is meant."
            )


def _named_frame(data: Any, prefix: str) -> pd.DataFrame:
    if isinstance(data, pd.Series):
        return data.to_frame(f"{prefix}1" if data.name is None else data.name)
    if isinstance(data, np.ndarray | list | tuple):
        return pd.DataFrame(data).rename(columns=lambda j: f"{prefix}{j + 1}")
    return as_frame(data)
