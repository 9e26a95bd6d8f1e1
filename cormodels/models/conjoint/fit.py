"""From the counts to the utilities, by one back end and on one scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...aliases import Array
from ...exceptions import ConvergenceWarning
from ...notices import warn
from ...phrasing import option, show
from ...results.dimensions import by_dimension, kept_dimensions
from . import diagnostics
from .backends import BACKENDS, BackendSolution, NativeFit, dummy_coded
from .data import ConjointData
from .scaling import scale_response


@dataclass(frozen=True, kw_only=True)
class ConjointFit:
    """Response scores and their least-squares part-worths, by dimension.

    Attributes
    ----------
    method, scale : str
        As `Conjoint.fit` takes them.
    eigenvalues : ndarray, (n_dims,)
        The squared canonical correlations; or, for "ccm" and "ca", what equals them in an
        orthogonal design.
    scores : ndarray, (n_answers, n_dims)
        The answers' scores, with mean 0 and variance 1.
    part_worths : ndarray, (n_levels, n_dims)
        The regression of the scores on the levels.
    rsquared : float
        The share of the variance of dimension 1's scores that its part-worths explain.
    native : NativeFit
        The back end's own record.
    notes : sequence of str
        Which dimensions are tied, if any.
    """

    method: str
    scale: str
    eigenvalues: Array
    scores: Array
    part_worths: Array
    rsquared: float
    native: NativeFit
    notes: Sequence[str]

    @property
    def params(self) -> Array:
        """The part-worths of dimension 1, which is the utility."""
        return self.part_worths[:, 0]

    @property
    def is_affine(self) -> bool:
        """Whether the scores are the answers' numbers, but for their origin and unit.

        Such scores are known in advance, and the fit is plain least squares.
        """
        return self.scale == "metric" or len(self.scores) == 2

    @property
    def explained(self) -> pd.Series:
        """Each dimension's share of the inertia."""
        return by_dimension(self.eigenvalues / self.eigenvalues.sum(), "share")

    def axis_titles(self) -> list[str]:
        """Title each dimension for a map."""
        titles = []
        for dimension, share in self.explained.items():
            name = "Dimension 1: utility" if dimension == 1 else f"Dimension {dimension}"
            titles.append(f"{name} ({share:.1%} of inertia)")
        return titles


def solve(data: ConjointData, *, method: str, scale: str) -> ConjointFit:
    """Score the answers, and regress the scores on the levels."""
    if scale == "nominal":
        solution = _score_freely(data, method)
    else:
        _check_method_keeps_order(method, scale)
        solution = _score_in_order(data, scale)

    diagnostics.warn_of_scores(data, scale, solution.scores[:, 0])
    diagnostics.warn_of_design(data.design, method)
    _, notes_on_ties = kept_dimensions(None, np.sqrt(solution.eigenvalues), warn_to=1)

    covariances = data.cross @ solution.scores  # of the levels with the scores, whose mean is 0
    part_worths = data.design.part_worths(covariances)
    explained_variance = float(covariances[:, 0] @ part_worths[:, 0])
    return ConjointFit(
        method=method,
        scale=scale,
        eigenvalues=solution.eigenvalues,
        scores=solution.scores,
        part_worths=part_worths,
        rsquared=min(explained_variance, 1.0),  # which rounding may pass in a perfect fit
        native=solution.native,
        notes=notes_on_ties,
    )


def _score_freely(data: ConjointData, method: str) -> BackendSolution:
    diagnostics.check_free_scoring(data)
    solution = BACKENDS[method](data)
    diagnostics.warn_of_guesses(data, "nominal")
    return solution


def _check_method_keeps_order(method: str, scale: str) -> None:
    if method != "cancorr":
        raise ValueError(
            option("method", method)
            + " scores answers freely, and cannot keep them in order. For "
            + option("scale", scale)
            + ", use "
            + diagnostics.CANCORR_METHOD
            + "."
        )


def _score_in_order(data: ConjointData, scale: str) -> BackendSolution:
    """Find ordinal or metric scores, which have one dimension only."""
    response = data.response
    diagnostics.check_ordered_scoring(response)
    diagnostics.warn_of_guesses(data, scale)

    # The solver takes a stack of tables, and here there is just one.
    scaled = scale_response(
        scale,
        cross=data.cross[None],
        whitener=data.design.whitener,
        n_terms=len(data.design.terms),
        values=response.values[None],
        guide=response.values[None],
    )
    diagnostics.check_association(response.name, scaled.eigenvalues[0, 0])
    if not scaled.converged[0]:
        warn(
            "scores-not-converged",
            f"The ordinal scores of {show(response.name)} had not converged: they were still "
            "changing when the search stopped, so the part-worths may be slightly off.",
            mend="Compare them with those of "
            + diagnostics.METRIC_SCALE
            + ", which needs no search.",
            place=[response.name],
            category=ConvergenceWarning,
        )
    scores = scaled.scores[0]
    return BackendSolution(
        native=dummy_coded(data, scores), eigenvalues=scaled.eigenvalues[0], scores=scores
    )
