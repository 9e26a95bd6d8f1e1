"""The multiple correspondence analysis model: questions, their categories, and the Burt table."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...common.dimensions import powers
from ...common.lazy import no_rows
from ...common.lookup import find
from ...common.terms import split_terms
from ...formula import offsets, parse_terms
from ...messages import ConvergenceWarning, check_count, check_option, listing, plural, warn
from ...tables import Indicator, Plan, Rows, Source
from ...tables.builders import named
from ...tables.coding import answered_share
from ...tables.limits import MAX_CATEGORIES, check_varies
from ...tables.sample import aligned
from ...tables.tally import Moments
from .als import alternate
from .burt import Burt
from .categories import arrange
from .results import MCAResults, Solution

Terms = str | Iterable[Hashable] | None
Choice = Mapping[str, Any] | float | None

_MISSING = {
    "single": "keep",
    "multiple": "multiple",
    "passive": "passive",
    "drop": "drop",
    "raise": "raise",
}
_NORMALIZATIONS: dict[Any, str] = {"objects": "column", "categories": "row", "both": "principal"}


class MCA:
    r"""Multiple correspondence analysis, or homogeneity analysis, of categorical variables.

    Parameters
    ----------
    data : DataFrame, iterable of DataFrames or Dask DataFrame
        A row for each individual. Every column that no other argument names is an active question.
    supplementary : str or list of str, optional
        Categorical variables to place on the axes without shaping them, as in ``"sex + region"``.
        Their missing answers form a category of their own.
    supplementary_numeric : str or list of str, optional
        Numeric variables to correlate with the axes.
    supplementary_rows : list of labels, optional
        Individuals to place on the axes without shaping them.
    missing : {"single", "multiple", "passive", "drop", "raise"}
        Missing answers form one ``"(missing)"`` category in each question; or each forms its own;
        or they stay as gaps in the indicator matrix (Gifi's passive treatment); or their rows are
        dropped; or they are an error.
    exclude : dict or float, optional
        Specific MCA: levels that take no part in the distances, as in ``{"a": ["no answer"]}``, or
        a share such as 0.05 under which all are excluded. ``None`` names the missing category.
        The margins and the number of questions stay those of the full table.
    pool : dict or float, optional
        Levels to merge, as in ``{"a": ["x", "y"]}`` or ``{"a": [["x", "y"], ["v", "w"]]}``. With a
        share such as 0.05, each rarer level joins the next rarest, or its rarer neighbour if the
        variable is ordered or numeric.
    weights : str or array_like, optional
        Survey weights, or the name of their column.

    See Also
    --------
    mca : The same from a formula.

    Notes
    -----
    For :math:`Q` questions with the Burt table :math:`B` and its diagonal :math:`D`, the
    categories' coordinates solve :math:`By = \lambda Q D y`. This is correspondence analysis of the
    indicator matrix, which is never built, and it minimises the squared distances between
    individuals and the categories that they chose.
    """

    def __init__(
        self,
        data: Any,
        *,
        supplementary: Terms = None,
        supplementary_numeric: Terms = None,
        supplementary_rows: Iterable[Hashable] | None = None,
        missing: str = "single",
        exclude: Choice = None,
        pool: Choice = None,
        weights: Any = None,
    ) -> None:
        self.formula: str | None = None
        self._count(
            ".", data, supplementary, supplementary_numeric, supplementary_rows, missing, weights
        )
        self._arrange(exclude, pool)

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        *,
        supplementary: Terms = None,
        supplementary_numeric: Terms = None,
        supplementary_rows: Iterable[Hashable] | None = None,
        missing: str = "single",
        exclude: Choice = None,
        pool: Choice = None,
        weights: Any = None,
    ) -> MCA:
        """Specify a multiple correspondence analysis by a formula.

        Parameters
        ----------
        formula : str
            The active questions, as in ``"~ a + b + c"`` or ``"~ . - id"``. ``a:b`` is one
            question, whose margins are supplementary.
        data : DataFrame, iterable of DataFrames or Dask DataFrame
            A row for each individual.
        supplementary, supplementary_numeric, supplementary_rows : optional
            Categorical variables, numeric variables and individuals that do not shape the axes.
        missing, exclude, pool, weights : optional
            See `MCA`.

        Returns
        -------
        MCA
        """
        model = cls.__new__(cls)
        model.formula = formula
        if not isinstance(formula, str):
            raise TypeError(
                "mca takes a formula first, as in mca('~ a + b', data). For a whole frame, use "
                "MCA(data)."
            )
        model._count(
            formula,
            data,
            supplementary,
            supplementary_numeric,
            supplementary_rows,
            missing,
            weights,
        )
        model._arrange(exclude, pool)
        return model

    def _count(
        self,
        formula: str,
        data: Any,
        supplementary: Terms,
        numeric: Terms,
        rows: Any,
        missing: str,
        weights: Any,
    ) -> None:
        check_option("missing", missing, _MISSING)
        source = Source(data)
        if not source.in_memory and (missing == "multiple" or rows is not None):
            option = 'missing="multiple"' if rows is None else "supplementary_rows="
            raise no_rows(option, "Use a frame in memory, or another option.")
        extra, numbers = (
            parse_terms(t, source.columns, row_names=source.row_names)
            for t in (supplementary, numeric)
        )
        reserved = [c for t in extra + numbers if len(t.factors) == 1 for c in t.factors[0].columns]
        written = parse_terms(
            formula, source.columns, row_names=source.row_names, reserved=reserved + named(weights)
        )
        active, passive = split_terms(written, extra)
        if len(active) < 2:
            raise ValueError(
                "MCA needs at least two active questions, but has only "
                f"{listing(t.name for t in active)}. Join questions with '+'."
            )
        plan = Plan(active, (), passive, numbers, missing=_MISSING[missing], weights=weights)

        self._extra_rows: pd.DataFrame | None = None
        self._given_index = pd.Index([])
        self._active_rows: Array | slice = slice(None)
        if source.in_memory:
            frame = source.frame(plan.columns)
            self._given_index, source = frame.index, Source(frame)
        if rows is not None:
            apart = np.isin(np.arange(len(frame)), find(frame.index, rows, "supplementary_rows"))
            if weights is not None and not named(weights):
                plan = replace(plan, weights=aligned(weights, frame.index, "weights")[~apart])
            self._active_rows = ~apart
            self._extra_rows, source = frame[apart].copy(), Source(frame[~apart])
        self._tally = plan.count(source)
        self._plan, self._dask, self._missing = plan.without_arrays(), source.dask, missing
        self._n_terms, self._sample = len(active), self._tally.sample
        check_varies(self._tally.terms[: self._n_terms])
        if moments := self._tally.moments:
            is_flat = moments.squares <= 1e-26 * moments.weight * moments.mean**2
            if flat := [term.name for term, no in zip(numbers, is_flat, strict=True) if no]:
                raise ValueError(
                    f"{listing(flat)} is constant, so it correlates with nothing. Leave it out."
                )

    def _arrange(self, exclude: Choice, pool: Choice) -> None:
        terms, counts, self._moments = self._tally.terms, self._tally.burt, self._tally.moments
        answers = np.ones(len(counts), dtype=bool)
        for t, span in enumerate(offsets(terms)):
            answers[span] = t < self._n_terms
            answers[span.stop - 1] &= not (self._missing == "passive" and terms[t].has_missing)
        shares = counts @ answers / self._n_terms / self._sample.total
        singles = self._separate_missing() if self._missing == "multiple" else []
        self._categories = arrange(
            terms, self._n_terms, shares, self._missing, singles, exclude, pool
        )
        if singles:
            everything = self._full_indicator()
            counts = everything.gram(self._rows.weights)
            if self._rows.numbers is not None:
                self._moments = Moments.of(
                    self._rows.numbers, everything, self._rows.weights_or_ones
                )
        self._burt = Burt.of(counts, self._categories)
        self._tally = replace(self._tally, burt=np.empty((0, 0)))
        remaining = np.bincount(
            self._categories.term[self._categories.active], minlength=self._n_terms
        )
        if not remaining.all():
            names = listing(terms[t].name for t in np.flatnonzero(remaining == 0))
            raise ValueError(
                f"exclude= leaves no category of {names}. Make the question supplementary instead."
            )

    def _separate_missing(self) -> list[pd.Index]:
        """Give each missing answer a level of its own, and return the rows that each term lacks."""
        rows, codes, singles = self._rows, list(self._rows.codes), []
        labels = rows.index if rows.index.is_unique else pd.RangeIndex(len(rows))
        for t, term in enumerate(self._tally.terms[: self._n_terms]):
            gaps = np.flatnonzero((codes[t] == len(term) - 1) & term.has_missing)
            codes[t] = codes[t].astype(np.uint32)
            codes[t][gaps] = len(term) - 1 + np.arange(len(gaps))
            singles.append(labels[gaps])
        if (n_gaps := sum(map(len, singles))) + len(self._tally.burt) > MAX_CATEGORIES:
            raise ValueError(
                f'missing="multiple" would add {n_gaps:,} categories; the limit is '
                f"{MAX_CATEGORIES:,} "
                'in all. Use missing="passive" or "single".'
            )
        self._tally = replace(self._tally, rows=replace(rows, codes=tuple(codes)))
        return singles

    @property
    def _rows(self) -> Rows:
        if self._tally.rows is None:
            raise no_rows("This", "Call project() on each chunk, or fit a frame in memory.")
        return self._tally.rows

    def _full_indicator(self) -> Indicator:
        return self._rows.indicator(list(map(len, self._categories.of_level)))

    @property
    def _indicator(self) -> Indicator:
        """The indicator matrix of the active terms."""
        sizes = list(map(len, self._categories.of_level[: self._n_terms]))
        return self._rows.indicator(sizes)

    @cached_property
    def _answered(self) -> Array | int:
        """The number of active questions that each row answers."""
        if self._missing != "passive":
            return self._n_terms
        return self._n_terms * answered_share(self._tally.terms[: self._n_terms], self._rows.codes)

    def _row_masses(self) -> Array:
        return self._rows.weights_or_ones * (self._answered * (self._n_terms / self._burt.total))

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
            How many dimensions the clouds keep, at most the rank; None keeps all.
        method : {"eig", "als"}
            The eigenproblem of the Burt table, or alternating least squares on the rows.
        normalization : {"both", "objects", "categories"}
            The scale of ``coordinates``. ``"both"`` puts both clouds in principal coordinates, as
            FactoMineR does. ``"objects"`` gives individuals variance 1 and puts each category at
            the centroid of its individuals, as HOMALS does. ``"categories"`` does the reverse. The
            values of `CA.fit` work too, with individuals as the rows.
        max_iter, tol
            For ALS: the most iterations, and the residual at which it stops.

        Returns
        -------
        MCAResults
        """
        check_option("method", method, ("eig", "als"))
        check_count("max_iter", max_iter)
        if n_dims is not None:
            check_count("n_dims", n_dims)
        if isinstance(normalization, str):
            check_option(
                "normalization",
                normalization,
                [*_NORMALIZATIONS, "principal", "symmetric", "row", "column", "standard"],
            )
        scaling = powers(_NORMALIZATIONS.get(normalization, normalization))
        run, notes = None, []
        if method == "eig":
            values, standard, complete = self._burt.solve(n_dims)
        elif self._tally.rows is None:
            raise no_rows('method="als"', 'Use method="eig", which gives the same result.')
        else:
            run = alternate(self, n_dims or len(self._burt.c), max_iter, tol)
            values, standard, complete = run.values, run.standard, False
            if not run.converged:
                message = (
                    f"ALS had not converged after {plural(max_iter, 'iteration')}. "
                    'Raise max_iter, or use method="eig".'
                )
                notes.append(warn(message, ConvergenceWarning))
        if not len(values):
            raise ValueError(
                "The active categories tell no individuals apart, so there is nothing to map."
            )
        return MCAResults(
            self, Solution(values, standard, complete, run), n_dims, normalization, scaling, notes
        )
