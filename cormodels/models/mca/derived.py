"""Variables that were derived from the axes, such as clusters, and so cannot be tested on them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from ...aliases import Array
from ...clusters.partition import MOST_SUGGESTED
from ...clusters.recognition import are_cut_from_axes
from ...exceptions import DesignWarning
from ...notices import warn
from ...phrasing import listing
from ...results.cloud import Basis
from . import interpretation
from .data import MCAData
from .fit import MOST_FOR_ALL_DIMENSIONS, MCAFit
from .individuals import Scorer

# These are our judgement.
_MOST_AXES = 20  # that clusters may have been cut from, in another fit of the same questions
_MOST_COORDINATES = 5_000_000  # beyond so many, further axes would keep a summary waiting
# The groups of a supplementary variable are examined only if they explain this share of some kept
# axis. Most explain less, which spares a pass over the rows.
_LEAST_SHARE_OF_AN_AXIS = 0.02


class DerivedGroups:
    """Recognises the groups of a fit's individuals that were cut from its axes."""

    def __init__(self, data: MCAData, fit: MCAFit) -> None:
        self._data = data
        self._fit = fit

    @cached_property
    def _points(self) -> Array:
        """The individuals' principal coordinates, on more axes than are kept if that is cheap."""
        data = self._data
        fit = self._fit
        n_axes = min(_MOST_AXES, _MOST_COORDINATES // len(data.rows))
        if n_axes <= fit.n_dims or len(fit.standard) > MOST_FOR_ALL_DIMENSIONS:
            return Scorer.of(data, fit).fitted().principal.to_numpy()

        axes = fit.burt.solve(n_axes)
        standard = np.hstack([fit.standard, axes.standard[:, fit.n_dims : n_axes]])
        basis = Basis(np.sqrt(axes.eigenvalues[: standard.shape[1]]), power=1.0)
        scorer = Scorer(data=data, burt=fit.burt, basis=basis, standard=standard)
        return scorer.fitted().principal.to_numpy()

    def include(self, codes: Array) -> bool:
        """Whether a variable is derived, given each individual's code, with -1 for missing."""
        is_known = codes >= 0
        if not is_known.any():
            return False
        _, groups = np.unique(codes[is_known], return_inverse=True)
        weights = self._data.sampling.weights_or_ones[is_known]
        return are_cut_from_axes(self._points[is_known], weights, groups, n_kept=self._fit.n_dims)

    @cached_property
    def terms(self) -> list[str]:
        """The names of the supplementary terms that are derived. Without the rows, none shows."""
        data = self._data
        if data.rows_in_memory is None:
            return []
        names = []
        if data.plan.supplementary:
            eta2 = interpretation.supplementary_discrimination(data, self._fit).max(axis=1)
            for t, term in enumerate(data.plan.supplementary, data.n_questions):
                if data.shaped_axes(term) or eta2[term.name] < _LEAST_SHARE_OF_AN_AXIS:
                    continue
                cells = data.terms[t].cells  # a column for each variable that the term crosses
                if any(self.include(codes[data.rows.codes[t]]) for codes in cells.T):
                    names.append(term.name)

        for j, term in enumerate(data.plan.numeric, data.n_linear):
            assert data.rows.numbers is not None
            assert data.moments is not None
            has_few_values = len(data.moments.extremes[j].values) <= MOST_SUGGESTED
            if has_few_values and not data.shaped_axes(term):  # as the numbers of clusters have
                codes, _ = pd.factorize(data.rows.numbers[:, j])
                if self.include(codes):
                    names.append(term.name)
        return names


def why_not_tested(names: Sequence[str]) -> str:
    """Say that some variables are derived, and what follows from that."""
    return (
        f"The groups of {listing(names, 5)} do not overlap on the axes, so they seem to have been "
        "cut from them, as clusters are. They get no p-values, and their test values only describe."
    )


def warn_of_derived(names: Sequence[str]) -> None:
    """Warn that these variables are not tested, if there are any."""
    if names:
        warn(
            "groups-from-axes",
            why_not_tested(names),
            mend="To ask whether there are groups at all, see the p-value of the clusters.",
            place=names,
            category=DesignWarning,
        )
