"""The equivalences between CCM, canonical correlation and CA, computed on a model's data."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np

from ...aliases import Array
from ...common.cross_check import CrossCheck, gap
from ...common.design import Design
from ...linalg import align_within_ties
from ...messages import DesignWarning
from ...report import Table
from . import backends

if TYPE_CHECKING:
    from .model import Conjoint


def _turn(eigenvalues: Array, scores: Array, target: Array) -> Array:
    """Return what aligns one solution with another, in sign and within tied dimensions."""
    return align_within_ties(np.sqrt(eigenvalues), scores, target[:, : len(eigenvalues)])


def cross_check(model: Conjoint, scale: str) -> CrossCheck:
    """Fit all three back ends afresh, and compare them."""
    model._check_nominal()
    design, n = model._design, model._sample.n
    ccm, ca = (backends.run(method, model) for method in ("ccm", "ca"))
    inertias, standard = ca.results.eigenvalues.to_numpy(), ca.results.columns.standard.to_numpy()
    principal = ca.results.rows.principal.to_numpy()
    carroll = _turn(ccm.eigenvalues, ccm.scores, standard)

    with warnings.catch_warnings(action="ignore", category=DesignWarning):
        cancorr, x_weights = backends.dummy_coded(model, design, model._cross)
        codings = _other_coding(model) if design.margin_terms else None
    rho, unbias = cancorr.canonical_correlations.to_numpy(), np.sqrt((n - 1) / n)
    centred_y = cancorr._weights[1] - model._mass @ cancorr._weights[1]
    centred_x = design.part_worths(design.covariance @ x_weights)
    canonical = _turn(rho**2, centred_y, standard)

    differences = {
        "CCM eigenvalues = Q x CA inertias": gap(
            ccm.results.eigenvalues, len(design.terms) * inertias
        ),
        "CCM eigenvalues = squared canonical correlations": gap(ccm.results.eigenvalues, rho**2),
        "CCM scores = CA standard coordinates / sqrt(M)": gap(
            ccm.results.scores.to_numpy() @ carroll * np.sqrt(n), standard
        ),
        "CCM attribute functions = CA principal / sqrt(M)": gap(
            ccm.results.attribute_functions.to_numpy() @ carroll * np.sqrt(n), principal
        ),
        "centred response weights = CA standard x c": gap(centred_y @ canonical, standard * unbias),
        "centred attribute weights x rho = CA principal x c": gap(
            centred_x * rho @ canonical, principal * unbias
        ),
        "total inertia = mean of the terms' inertias": gap(
            ca.results.total_inertia, _term_inertias(model).mean()
        ),
    }
    if codings is not None:
        differences["new coding = traditional coding"] = codings
        direct = ca.results.project_rows(design.summing(design.margin_terms) @ model._cross)
        differences["a margin = the centroid of its cells"] = gap(
            direct.principal, design.margins(principal)
        )
    differences["the terms are orthogonal"] = (
        design.correlated.max() if len(design.correlated) else 0.0
    )

    notes = [
        f"Q = {len(design.terms)} terms, M = {n:,.10g} observations, and c = sqrt((M - 1) / M)."
    ]
    causes = []
    if len(design.correlated):
        causes = [Table("Terms that are not orthogonal", design.correlated.to_frame(), ".4g", 20)]
        notes.append(
            "The equivalence needs every pair of terms to have proportional frequencies, and the "
            "pairs above do not. CCM and CA still agree with each other, but only canonical "
            'correlation, method="cancorr", gives the best fit.'
        )
    if scale != "nominal":
        notes.append(
            "The identities concern free scores, so they were checked on the nominal fit, not the "
            f"{scale} one."
        )
    return CrossCheck("Cross-check: CCM, Canonical Correlation and CA", differences, notes, causes)


def _term_inertias(model: Conjoint) -> Array:
    """Return each term's own chi-square over n, less that of the terms it contains."""
    design = model._design
    expected = np.outer(design.mass, model._mass)
    by_level = ((model._cross - expected) ** 2 / expected).sum(axis=1)
    inertias = np.array([by_level[span].sum() for span in design.spans])
    for t in np.argsort([len(lower) for lower in design.lower]):
        inertias[t] -= inertias[design.lower[t]].sum()
    return inertias


def _other_coding(model: Conjoint) -> float:
    """Fit the crossed terms alone, and with their main effects, and compare the two fits."""
    design = model._design
    highest = [design.terms[t] for t in design.highest]
    fits = []
    for terms in (highest, [*design.margin_terms, *highest]):
        summing = design.summing(terms)
        coding = Design(terms, summing @ design.joint @ summing.T)
        own, weights = backends.dummy_coded(model, coding, summing @ model._cross)
        level_means = design.covariance @ summing.T @ weights / design.mass[:, None]
        fits.append((own.canonical_correlations.to_numpy(), own._weights[1], level_means))
    (rho, y, means), (other_rho, other_y, other_means) = fits
    turn = _turn(rho**2, y, other_y)
    return max(gap(rho, other_rho), gap(y @ turn, other_y), gap(means @ turn, other_means))
