"""Variables that were derived from the axes, such as clusters, and so cannot be tested on them."""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd

from ...aliases import Array
from ...clusters.partition import MOST_SUGGESTED
from ...clusters.recognition import are_cut_from_axes, have_valleys_between
from ...exceptions import DesignWarning
from ...notices import warn
from ...phrasing import listing
from ...results.cloud import Basis
from . import interpretation
from .data import MCAData
from .design import effective_n
from .fit import MOST_FOR_ALL_DIMENSIONS, MCAFit
from .individuals import Scorer

# These are our judgement.
_MOST_AXES = 20  # that clusters may have been cut from, in another fit of the same questions
_MOST_COORDINATES = 5_000_000  # beyond so many, further axes would keep a summary waiting
# A variable with the name of `Clusters.labels` is worth a search this many times as long.
_EFFORT_FOR_CLUSTERS = 10
# The groups of a supplementary variable are examined only if they explain this share of some kept
# axis. Most explain less, which spares a pass over the rows.
_LEAST_SHARE_OF_AN_AXIS = 0.02


class GroupOrigin(IntEnum):
    """Where a variable's groups come from, in rising order of the harm that a test would do."""

    OUTSIDE = 0  # they overlap on the axes, as those of a real variable do
    UNKNOWN = 1  # they do not, but the cloud has gaps of its own between them
    AXES = 2  # they are slices of one continuous cloud


Origins: TypeAlias = Mapping[str, GroupOrigin]  # by the variables' names


class DerivedGroups:
    """Recognises the groups of a fit's individuals that were cut from its axes."""

    def __init__(self, data: MCAData, fit: MCAFit) -> None:
        self._data = data
        self._fit = fit

    @cached_property
    def _points(self) -> Array:
        """The individuals' principal coordinates, on more axes than are kept if that is cheap."""
        return self._points_on(min(_MOST_AXES, _MOST_COORDINATES // len(self._data.rows)))

    def _points_on(self, n_axes: int) -> Array:
        data = self._data
        fit = self._fit
        if n_axes <= fit.n_dims or len(fit.standard) > MOST_FOR_ALL_DIMENSIONS:
            return Scorer.of(data, fit).fitted().principal.to_numpy()

        axes = fit.burt.solve(n_axes)
        standard = np.hstack([fit.standard, axes.standard[:, fit.n_dims : n_axes]])
        basis = Basis(np.sqrt(axes.eigenvalues[: standard.shape[1]]), power=1.0)
        scorer = Scorer(data=data, burt=fit.burt, basis=basis, standard=standard)
        return scorer.fitted().principal.to_numpy()

    def origin_of(self, codes: Array, *, name: str = "") -> GroupOrigin:
        """Judge a variable by each individual's code, with -1 for missing."""
        is_known = codes >= 0
        if not is_known.any():
            return GroupOrigin.OUTSIDE
        _, groups = np.unique(codes[is_known], return_inverse=True)
        weights = self._data.sampling.weights_or_ones[is_known]
        points = self._points[is_known]
        is_cut = are_cut_from_axes(points, weights, groups, n_kept=self._fit.n_dims)
        if not is_cut and name == "cluster":  # since cluster(n_dims=) may use any number of axes
            n_axes = min(_MOST_AXES, _MOST_COORDINATES // len(codes)) * _EFFORT_FOR_CLUSTERS
            points = self._points_on(n_axes)[is_known]
            is_cut = are_cut_from_axes(points, weights, groups, n_kept=self._fit.n_dims)
        if not is_cut:
            return GroupOrigin.OUTSIDE
        # Only a cut draws a sharp border through a continuous cloud. Where the cloud has gaps of
        # its own, a real variable may follow them, as "sick" does in a survey of symptoms.
        people = weights if self._data.sampling.has_frequencies else np.ones(len(weights))
        if self._data.sampling.is_complex:  # whose PSUs leave gaps by chance
            people = people * effective_n(self._data) / self._data.sampling.nobs
        return (
            GroupOrigin.UNKNOWN
            if have_valleys_between(points, people, groups)
            else GroupOrigin.AXES
        )

    @cached_property
    def origins(self) -> Origins:
        """The origin of the supplementary terms that were examined. That needs the rows."""
        if self._data.rows_in_memory is None:
            return {}
        return self._origins_of_numbers() | self._origins_of_categorical_terms()

    @property
    def terms(self) -> list[str]:
        """The names of the supplementary terms that were cut from the axes."""
        return names_by_origin(self.origins).get(GroupOrigin.AXES, [])

    def _origins_of_categorical_terms(self) -> dict[str, GroupOrigin]:
        data = self._data
        if not data.plan.supplementary:
            return {}
        eta2 = interpretation.supplementary_discrimination(data, self._fit).max(axis=1)
        origins = {}
        for t, term in enumerate(data.plan.supplementary, data.n_questions):
            if data.shaped_axes(term) or eta2[term.name] < _LEAST_SHARE_OF_AN_AXIS:
                continue
            cells = data.terms[t].cells  # a column for each variable that the term crosses
            origins[term.name] = max(
                self.origin_of(codes[data.rows.codes[t]], name=term.name) for codes in cells.T
            )
        return origins

    def _origins_of_numbers(self) -> dict[str, GroupOrigin]:
        data = self._data
        origins = {}
        for j, term in enumerate(data.plan.numeric, data.n_linear):
            assert data.rows.numbers is not None
            assert data.moments is not None
            has_few_values = len(data.moments.extremes[j].values) <= MOST_SUGGESTED
            if has_few_values and not data.shaped_axes(term):  # as the numbers of clusters have
                codes, _ = pd.factorize(data.rows.numbers[:, j])
                origins[term.name] = self.origin_of(codes, name=term.name)
        return origins


def why_doubted(names: Sequence[str], origin: GroupOrigin) -> str:
    """Say that some variables have sharp borders, and what follows from that."""
    evidence = f"The groups of {listing(names, 5)} do not overlap on the axes"
    if origin is GroupOrigin.UNKNOWN:
        return (
            f"{evidence}, and the individuals thin out between them. If they come from the data, "
            "such as an answer in the survey, their tests hold and nothing need be done. But if "
            "they were cut from the axes, as clusters are, their p-values are not valid."
        )
    return (
        f"{evidence}. Clusters that were cut from the axes look like this, and no test of them is "
        "valid, so they get no p-values. A real variable that is closely tied to the answers can "
        "look the same. If yours is real, its test values are valid tests all the same, and so is "
        "the z of compare()."
    )


def names_by_origin(origins: Origins) -> dict[GroupOrigin, list[str]]:
    """Gather the variables of each origin that a reader should hear of."""
    names: dict[GroupOrigin, list[str]] = {}
    for name, origin in origins.items():
        if origin is not GroupOrigin.OUTSIDE:
            names.setdefault(origin, []).append(name)
    return names


def warn_of_derived(origins: Origins) -> None:
    """Warn of the variables that were cut from the axes, or may have been."""
    for origin, names in names_by_origin(origins).items():
        warn(
            "groups-from-axes",
            why_doubted(names, origin),
            mend="To ask whether clusters are real groups, see the p-value in their own summary.",
            place=names,
            category=DesignWarning,
        )
