"""The equivalences between CCM, canonical correlation and CA, computed on a model's data."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import category_index
from ...linalg import align_within_ties
from ...partworths.design import Design
from ...report import Table
from ...results.cross_check import gap
from ...results.dimensions import with_dimensions
from ..ca.fit import CAFit
from ..ca.table import LabelledTable
from .backends import BACKENDS, dummy_coded, dummy_order
from .carroll import Carroll
from .data import ConjointData
from .fit import check_nominal


def _turn(eigenvalues: Array, scores: Array, target: Array) -> Array:
    """Return what aligns one solution with another, in sign and within tied dimensions."""
    return align_within_ties(np.sqrt(eigenvalues), scores, target[:, : len(eigenvalues)])


def _canonical(study: ConjointData) -> tuple[Array, Array, Array]:
    """Return the canonical correlations, and the weights of the answers and of the levels."""
    own = dummy_coded(study)
    weights, basis = own.x.weights[np.argsort(dummy_order(study.design))], study.design.basis
    return own.rho, own.y.weights, weights if basis is None else basis @ weights


class Compared(NamedTuple):
    """The identities' differences, what to say of them, and the back ends' scores."""

    differences: dict[str, float]
    notes: list[str]
    causes: list[Table]
    scores: pd.DataFrame


def cross_check(study: ConjointData, scale: str) -> Compared:
    """Fit all three back ends afresh, and compare them."""
    check_nominal(study)
    design, n = study.design, study.sampling.effective_n
    ccm, ca = BACKENDS["ccm"](study), BACKENDS["ca"](study)
    assert isinstance(ccm.native, Carroll) and isinstance(ca.native, CAFit)
    inertias, standard = ca.native.solution.values**2, ca.scores
    principal = ca.native.rows.cloud.principal.to_numpy()
    to_ca = _turn(ccm.eigenvalues, ccm.scores, standard) * np.sqrt(n)

    rho, y_weights, x_weights = _canonical(study)
    unbias, centred_y = np.sqrt((n - 1) / n), y_weights - study.mass @ y_weights
    centred_x = design.part_worths(design.covariance @ x_weights)
    canonical = _turn(rho**2, centred_y, standard)

    differences = {
        "CCM eigenvalues = Q x CA inertias": gap(ccm.eigenvalues, len(design.terms) * inertias),
        "CCM eigenvalues = squared canonical correlations": gap(ccm.eigenvalues, rho**2),
        "CCM scores = CA standard coordinates / sqrt(M)": gap(ccm.native.scores @ to_ca, standard),
        "CCM attribute functions = CA principal / sqrt(M)": gap(
            ccm.native.functions @ to_ca, principal
        ),
        "centred response weights = CA standard x c": gap(centred_y @ canonical, standard * unbias),
        "centred attribute weights x rho = CA principal x c": gap(
            centred_x * rho @ canonical, principal * unbias
        ),
        "total inertia = mean of the terms' inertias": gap(
            ca.native.total_inertia, _term_inertias(study).mean()
        ),
    }
    if design.margin_terms:
        differences["new coding = traditional coding"] = _other_coding(study)
        direct = ca.native.rows.project(
            LabelledTable.of(design.summing(design.margin_terms) @ study.shown_cross)
        )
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
            "The identities concern free scores, so they were checked on the nominal fit, "
            f"not the {scale} one."
        )
    signs = [to_ca / np.sqrt(n), np.eye(len(inertias)), canonical]
    own = [
        np.vstack([ccm.native.scores, ccm.native.functions]),
        np.vstack([standard, principal]),
        np.vstack([y_weights, x_weights]),
    ]
    common = [own[0] * np.sqrt(n), own[1], np.vstack([centred_y, centred_x * rho]) / unbias]
    index = category_index([study.response.levels, *design.terms])
    scores = {
        (name, method): with_dimensions(values @ turn, index)
        for name, tables in (("own", own), ("common", common))
        for method, values, turn in zip(("ccm", "ca", "cancorr"), tables, signs, strict=True)
    }
    return Compared(
        differences, notes, causes, pd.concat(scores, axis=1, names=["scale", "method"])
    )


def _term_inertias(study: ConjointData) -> Array:
    """Return each term's own chi-square over n, less that of the terms it contains."""
    design = study.design
    expected = np.outer(design.mass, study.mass)
    by_level = ((study.shown_cross - expected) ** 2 / expected).sum(axis=1)
    inertias = np.array([by_level[span].sum() for span in design.spans])
    for t in np.argsort([len(lower) for lower in design.lower]):
        inertias[t] -= inertias[design.lower[t]].sum()
    return inertias


def _other_coding(study: ConjointData) -> float:
    """Fit the crossed terms alone, and with their main effects, and compare the two fits."""
    design = study.design
    highest = [design.terms[t] for t in design.highest]
    fits = []
    for terms in (highest, [*design.margin_terms, *highest]):
        summing = design.summing(terms)
        coding = Design(terms, summing @ design.joint @ summing.T)
        rho, y, weights = _canonical(replace(study, design=coding, cross=summing @ study.cross))
        level_means = design.covariance @ summing.T @ weights / design.mass[:, None]
        fits.append((rho, y, level_means))
    (rho, y, means), (other_rho, other_y, other_means) = fits
    turn = _turn(rho**2, y, other_y)
    return max(gap(rho, other_rho), gap(y @ turn, other_y), gap(means @ turn, other_means))
