"""From a study to its utilities, by one back end and on one scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...aliases import Array
from ...exceptions import ConvergenceWarning, DesignWarning
from ...linalg import ZERO
from ...notices import warn
from ...partworths.design import Design
from ...phrasing import listing, show
from ...results.dimensions import by_dimension, kept_dimensions
from ...tables.limits import looks_continuous
from . import diagnostics
from .backends import BACKENDS, Backend, Native, dummy_coded
from .data import ConjointData
from .scaling import scale_response

_MOST_NOMINAL_CATEGORIES = 1_000


@dataclass(frozen=True)
class ConjointFit:
    """Response scores and their least-squares part-worths, by dimension."""

    method: str
    scale: str
    eigenvalues: Array
    scores: Array
    part_worths: Array
    rsquared: float
    native: Native
    notes: Sequence[str]
    guesses: Sequence[str]  # the notes on the answers, which hold for each respondent too

    @property
    def params(self) -> Array:
        return self.part_worths[:, 0]

    @property
    def explained(self) -> pd.Series:
        return by_dimension(self.eigenvalues / self.eigenvalues.sum(), "share")

    def axis_titles(self) -> list[str]:
        return [
            f"Dimension {k}{': utility' * (k == 1)} ({share:.1%} of inertia)"
            for k, share in self.explained.items()
        ]


def solve(study: ConjointData, method: str, scale: str) -> ConjointFit:
    """Score the answers, and regress the scores on the levels."""
    if scale == "nominal":
        check_nominal(study)
        backend, notes = BACKENDS[method](study), diagnostics.before_scoring(study, scale)
    elif method == "cancorr":
        backend, notes = _restricted(study, scale)
    else:
        raise ValueError(
            f"method={show(method)} scores answers freely. "
            f'For scale={show(scale)}, use method="cancorr".'
        )
    guesses = list(notes)
    notes += diagnostics.after_scoring(study, scale, backend.scores[:, 0])
    notes += _design_warnings(study.design, method)
    notes += kept_dimensions(None, np.sqrt(backend.eigenvalues), warn_to=1)[1]
    values, scores, covariances = backend.eigenvalues, backend.scores, study.cross @ backend.scores
    part_worths = study.design.part_worths(covariances)
    rsquared = min(float(covariances[:, 0] @ part_worths[:, 0]), 1.0)
    return ConjointFit(
        method, scale, values, scores, part_worths, rsquared, backend.native, notes, guesses
    )


def check_nominal(study: ConjointData) -> None:
    """Refuse to score freely answers that are too many, or unrelated to every level."""
    n_answers = len(study.mass)
    if n_answers > _MOST_NOMINAL_CATEGORIES or looks_continuous(n_answers, study.sampling):
        raise ValueError(
            f"{show(study.response.name)} has {n_answers:,} different values in "
            f"{study.sampling.n_rows:,} rows, too many to score freely. For ranks or ratings use "
            'fit(scale="ordinal") or fit(scale="metric"); or bin it with pd.qcut.'
        )
    deviations = study.cross - np.outer(study.design.mass, study.mass)
    _check_association(study.response.name, np.abs(deviations).max())


def _check_association(name: str, strength: float) -> None:
    if strength < ZERO:
        raise ValueError(
            f"{show(name)} shows no association with the terms: every part-worth would be zero. "
            "Check the formula, or add interactions."
        )


def _restricted(study: ConjointData, scale: str) -> tuple[Backend, list[str]]:
    notes = diagnostics.before_scoring(study, scale)
    design, values = study.design, study.response.values[None]
    found = scale_response(
        scale, design.whitener, study.cross[None], len(design.terms), values, values
    )
    _check_association(study.response.name, found.eigenvalues[0, 0])
    if not found.converged[0]:
        notes.append(
            warn("UNCODED", "The monotone scores had not converged.", category=ConvergenceWarning)
        )
    scores = found.scores[0]
    return Backend(dummy_coded(study, scores), found.eigenvalues[0], scores), notes


def _design_warnings(design: Design, method: str) -> list[str]:
    messages = []
    if design.confounded:
        messages.append(
            f"The terms {listing(design.confounded)} are confounded: the data cannot tell their "
            "effects apart. The fit and its degrees of freedom hold, but the split between them "
            "is arbitrary and has no standard error. Drop a term, or add profiles."
        )
    if method != "cancorr" and not design.is_orthogonal:
        messages.append(
            f"The design is not orthogonal ({'; '.join(design.correlated.index[:5])}), so "
            f"method={show(method)} is not the best fit, and its eigenvalues are not squared "
            'correlations. Use method="cancorr".'
        )
    return [warn("UNCODED", message, category=DesignWarning) for message in messages]
