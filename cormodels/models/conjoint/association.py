"""The tests that the answers are related to the attributes, dimension by dimension."""

import numpy as np

from ...aliases import Array
from ...inference.tests import Test, pillai, rao_scott
from ...linalg import standardize
from .data import ConjointData
from .units import blocks


def fixed_scores(study: ConjointData, scale: str) -> Array:
    """Return scores that are chosen in advance, since fitted ones would overstate the fit."""
    mass = study.mass
    if scale == "nominal":  # orthonormal contrasts: any set gives the same statistic
        root = np.sqrt(mass)[:, None]
        return np.linalg.qr(root, mode="complete")[0][:, 1:] / root
    values = study.response.values
    if scale == "ordinal":
        order, values = np.argsort(values, kind="stable"), np.empty(len(mass))
        values[order] = np.cumsum(mass[order]) - mass[order] / 2
    return standardize(values, mass)[:, None]


def sequential_tests(study: ConjointData, scale: str, n_dims: int) -> list[Test]:
    """Test that each dimension, and all the later ones, are zero."""
    design, scores = study.design, fixed_scores(study, scale)
    p, q, whitened = design.rank, scores.shape[1], design.whitener @ study.cross @ scores
    if study.sampling.is_simple:
        r2 = np.linalg.svd(whitened, full_matrices=False)[1] ** 2
        if _is_pearsons(study, scale):
            return [
                Test(study.sampling.effective_n * r2[k:].sum(), (p - k) * (q - k))
                for k in range(n_dims)
            ]
        return [pillai(r2[k:].sum(), p - k, q - k, study.df_resid) for k in range(n_dims)]
    u, rho, vt = np.linalg.svd(whitened)
    axes, scores = u.T @ design.whitener, scores @ vt.T
    parts = (
        np.stack(
            [(axes @ own.covariances(s[own.answers], design.mass)).T for s in scores.T], axis=2
        )
        for own in blocks(study, q)
    )
    return rao_scott(
        parts, rho[: min(p, q)], ranks=(p, q), n_units=study.sampling.n_units, n_tests=n_dims
    )


def _is_pearsons(study: ConjointData, scale: str) -> bool:
    return scale == "nominal" and len(study.design.terms) == 1


def describe(study: ConjointData, scale: str) -> str:
    """Name the test of association."""
    what = {"nominal": "Pillai's trace", "ordinal": "the answers' mid-ranks"}.get(
        scale, "the answers"
    )
    if not study.sampling.is_simple:
        units = "respondents" if study.sampling.n_respondents else "rows"
        return f"Rao and Scott's F test of {what}, with {units} as the independent units"
    if _is_pearsons(study, scale):
        return "Pearson's chi-square"
    return "the F test of least squares" if scale == "metric" else f"the F test of {what}"
