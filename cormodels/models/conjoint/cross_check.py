"""The equivalences between CCM, canonical correlation and CA, computed on a model's data.

In an orthogonal design of Q terms and M observations, the three differ only in their scales.
docs/ccm-and-ca.md shows them side by side.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array, LabelChoice
from ...formula import Levels, category_index
from ...linalg import align_within_ties
from ...partworths.design import Design
from ...report import Axes, Document, Drawing, Figure, Lines, Look, Scene, Table, drawing
from ...results.cross_check import CrossCheck, largest_difference
from ...results.dimensions import Dims, chosen_dimensions, with_dimensions
from ...results.display import layer_of_frame
from ...results.maps import flipped
from ..ca.fit import CAFit
from ..ca.table import LabelledTable
from .backends import BACKENDS, dummy_coded, dummy_order
from .carroll import Carroll
from .data import ConjointData
from .diagnostics import CANCORR_METHOD, check_free_scoring

_NAMES = {"ca": "CA", "ccm": "CCM", "cancorr": "canonical correlation"}
_MARKER_SIZES = {"ca": 190, "ccm": 70, "cancorr": 16}  # a dot in a small ring in a large one
_ON_THE_SCALES = (
    "The scores are given on each method's own scale, and on a common one. On the common scale the "
    "answers' scores have variance 1, and a level's score is the mean score of the answers that it "
    "received. Only canonical correlation adjusts that mean for the other terms."
)


class Comparison(CrossCheck):
    """A conjoint model's `CrossCheck`, with ``scores`` and ``plot``."""

    def __init__(
        self,
        *,
        differences: dict[str, float],
        notes: list[str],
        causes: list[Table],
        scores: pd.DataFrame,
    ) -> None:
        title = "Cross-check: CCM, Canonical Correlation and CA"
        super().__init__(title, differences, notes=notes, causes=causes)
        self.scores = scores

    def plot(
        self,
        *,
        dims: Dims = None,
        flip: Dims = None,
        labels: LabelChoice = None,
        ax: Axes | None = None,
        title: str | None = None,
        legend: bool | str = True,
        fontsize: float | None = None,
    ) -> Figure:
        """Draw the three methods' scores over each other, on the common scale.

        Parameters
        ----------
        dims, flip, labels, ax
            As in `MCAResults.plot`.
        title, legend, fontsize
            As in `MCAResults.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            Where the methods agree, each dot lies in its two rings.
        """
        look = Look(title=title, legend=legend, fontsize=fontsize)
        common = {method: self.scores["common"][method] for method in _NAMES}
        n_axes = min(scores.shape[1] for scores in common.values())
        chosen = chosen_dimensions(dims, n_axes)

        layers = {}
        for colour, (method, name) in enumerate(_NAMES.items()):
            points = layer_of_frame(name, common[method][chosen], colour)
            layers[method] = replace(
                points,
                priority=points.priority if method == "ca" else None,  # one label serves all three
                supplementary=method != "cancorr",  # which draws a ring
                size=_MARKER_SIZES[method],
            )
        pairs = zip(layers["ca"].xy, layers["cancorr"].xy, strict=True)
        disagreements = Lines([np.vstack(pair) for pair in pairs], layers["cancorr"].colour)
        scene = Scene(
            title="Scores by CA, CCM and canonical correlation",
            axes=[f"Dimension {k}" for k in chosen],
            points=list(layers.values()),
            lines=[disagreements],
        )
        return drawing.draw_map(flipped(scene, flip, chosen, n_axes), ax, labels, look=look)

    def _document(self, alpha: float = 0.05) -> Document:
        tables = []
        for dimension in self.scores.columns.unique("dimension"):
            scores = self.scores.xs(dimension, axis=1, level="dimension")
            headings = [f"{method} {scale}" for scale, method in scores.columns]
            title = f"Scores on dimension {dimension}"
            tables.append(Table(title, scores.set_axis(headings, axis=1)))
        document = super()._document(alpha)
        return replace(document, tables=[*document.tables, tables[0]], extra=tables[1:])

    def _drawings(self) -> list[Drawing]:
        caption = (
            "Where the three methods agree, each dot lies inside its two rings. Where they differ, "
            "a line joins the dot to the rings."
        )
        return [Drawing(caption, self.plot)]


class _CanonicalWeights(NamedTuple):
    """The canonical correlation of dummies. An omitted dummy has a weight of 0."""

    correlations: Array  # (n_dims,)
    answers: Array  # (n_answers, n_dims)
    levels: Array  # (n_levels, n_dims), in the design's order


@dataclass(frozen=True, kw_only=True)
class _ThreeFits:
    """The three solutions, and what it takes to compare the other two with CA's.

    Attributes
    ----------
    ccm, ca, canonical
        Each back end's solution, on its own scale.
    standard, principal : ndarray, (n_answers, n_dims) and (n_levels, n_dims)
        CA's standard coordinates of the answers, and its principal ones of the levels.
    centred_answers, centred_levels : ndarray, (n_answers, n_dims) and (n_levels, n_dims)
        The canonical weights, centred by frequency in place of an omitted dummy.
    ccm_turn, canonical_turn : ndarray, (n_dims, n_dims)
        What aligns each solution with CA's, in sign and within tied dimensions.
    n : float
        The number of observations, M.
    """

    ccm: Carroll
    ca: CAFit
    canonical: _CanonicalWeights
    standard: Array
    principal: Array
    centred_answers: Array
    centred_levels: Array
    ccm_turn: Array
    canonical_turn: Array
    n: float

    @property
    def divisor_factor(self) -> float:
        """The factor c. Canonical variates have variance 1 with divisor M - 1, and CA's with M."""
        return np.sqrt((self.n - 1) / self.n)


def compare_backends(data: ConjointData, scale: str) -> Comparison:
    """Fit all three back ends afresh, and compare them."""
    check_free_scoring(data)
    design = data.design
    fits = _fit_all_three(data)

    differences = _identities_between_methods(data, fits)
    if design.margin_terms:
        differences |= _identities_of_crossed_terms(data, fits)
    # The last is no identity, but the condition under which the others hold.
    differences["the terms are orthogonal"] = 0.0
    causes = []
    if len(design.correlated):
        differences["the terms are orthogonal"] = design.correlated.max()
        causes = [Table("Terms that are not orthogonal", design.correlated.to_frame(), ".4g", 20)]

    index = category_index([data.response.levels, *design.terms])
    return Comparison(
        differences=differences,
        notes=_notes(design, fits.n, scale),
        causes=causes,
        scores=_side_by_side(fits, index),
    )


def _fit_all_three(data: ConjointData) -> _ThreeFits:
    design = data.design
    ccm = BACKENDS["ccm"](data)
    ca = BACKENDS["ca"](data)
    assert isinstance(ccm.native, Carroll)
    assert isinstance(ca.native, CAFit)
    canonical = _canonical_weights(data)
    centred_answers = canonical.answers - data.answer_mass @ canonical.answers
    return _ThreeFits(
        ccm=ccm.native,
        ca=ca.native,
        canonical=canonical,
        standard=ca.scores,
        principal=ca.native.rows.cloud.principal.to_numpy(),
        centred_answers=centred_answers,
        centred_levels=design.part_worths(design.covariance @ canonical.levels),
        ccm_turn=_turn_towards(ca.scores, ccm.scores, ccm.eigenvalues),
        canonical_turn=_turn_towards(ca.scores, centred_answers, canonical.correlations**2),
        n=data.sampling.effective_n,
    )


def _canonical_weights(data: ConjointData) -> _CanonicalWeights:
    native = dummy_coded(data)
    of_levels = native.x.weights[np.argsort(dummy_order(data.design))]
    if data.design.basis is not None:  # from a linear term's powers to its levels
        of_levels = data.design.basis @ of_levels
    return _CanonicalWeights(correlations=native.rho, answers=native.y.weights, levels=of_levels)


def _turn_towards(target: Array, scores: Array, eigenvalues: Array) -> Array:
    """Return what aligns one solution with another, in sign and within tied dimensions."""
    return align_within_ties(np.sqrt(eigenvalues), scores, target[:, : len(eigenvalues)])


def _identities_between_methods(data: ConjointData, fits: _ThreeFits) -> dict[str, float]:
    """Return the largest difference between the two sides of each identity."""
    ccm = fits.ccm
    n_terms = len(data.design.terms)
    inertias = fits.ca.solution.singular_values**2
    rho = fits.canonical.correlations
    ccm_to_ca = fits.ccm_turn * np.sqrt(fits.n)
    response_weights = fits.centred_answers @ fits.canonical_turn
    attribute_weights_by_rho = fits.centred_levels * rho @ fits.canonical_turn
    return {
        "CCM eigenvalues = Q x CA inertias": largest_difference(
            ccm.eigenvalues, n_terms * inertias
        ),
        "CCM eigenvalues = squared canonical correlations": largest_difference(
            ccm.eigenvalues, rho**2
        ),
        "CCM scores = CA standard coordinates / sqrt(M)": largest_difference(
            ccm.scores @ ccm_to_ca, fits.standard
        ),
        "CCM attribute functions = CA principal / sqrt(M)": largest_difference(
            ccm.functions @ ccm_to_ca, fits.principal
        ),
        "centred response weights = CA standard x c": largest_difference(
            response_weights, fits.standard * fits.divisor_factor
        ),
        "centred attribute weights x rho = CA principal x c": largest_difference(
            attribute_weights_by_rho, fits.principal * fits.divisor_factor
        ),
        "total inertia = mean of the terms' inertias": largest_difference(
            fits.ca.total_inertia, _term_inertias(data).mean()
        ),
    }


def _term_inertias(data: ConjointData) -> Array:
    """Return each term's own chi-square over n, less that of the terms it contains."""
    design = data.design
    expected = np.outer(design.mass, data.answer_mass)
    by_level = ((data.restricted_cross - expected) ** 2 / expected).sum(axis=1)
    inertias = np.array([by_level[span].sum() for span in design.spans])
    # The simplest terms go first, so that what is taken off is already net.
    for t in np.argsort([len(contained) for contained in design.lower]):
        inertias[t] -= inertias[design.lower[t]].sum()
    return inertias


def _identities_of_crossed_terms(data: ConjointData, fits: _ThreeFits) -> dict[str, float]:
    design = data.design
    margin_table = design.summing(design.margin_terms) @ data.restricted_cross
    projected = fits.ca.rows.project(LabelledTable.of(margin_table)).principal
    return {
        "new coding = traditional coding": _difference_between_codings(data),
        "a margin = the centroid of its cells": largest_difference(
            projected, design.margins(fits.principal)
        ),
    }


def _difference_between_codings(data: ConjointData) -> float:
    """Fit the crossed terms alone ("new"), and with their main effects ("traditional")."""
    design = data.design
    highest_terms = [design.terms[t] for t in design.highest]
    new = _fit_recoded(data, highest_terms)
    traditional = _fit_recoded(data, [*design.margin_terms, *highest_terms])
    turn = _turn_towards(traditional.answers, new.answers, new.correlations**2)
    return max(
        largest_difference(new.correlations, traditional.correlations),
        largest_difference(new.answers @ turn, traditional.answers),
        largest_difference(new.levels @ turn, traditional.levels),
    )


def _fit_recoded(data: ConjointData, terms: list[Levels]) -> _CanonicalWeights:
    """Refit on other terms, which the model's contain.

    Weights cannot be compared between codings. So `levels` holds, in their place, the mean of the
    canonical variate at each of the model's own levels.
    """
    design = data.design
    summing = design.summing(terms)
    recoded_design = Design(terms, summing @ design.joint @ summing.T)
    weights = _canonical_weights(replace(data, design=recoded_design, cross=summing @ data.cross))
    level_means = design.covariance @ summing.T @ weights.levels / design.mass[:, None]
    return weights._replace(levels=level_means)


def _side_by_side(fits: _ThreeFits, index: pd.Index) -> pd.DataFrame:
    """Tabulate the answers and then the levels, by ``(scale, method, dimension)``."""
    canonical = fits.canonical
    carrolls = np.vstack([fits.ccm.scores, fits.ccm.functions])
    coordinates = np.vstack([fits.standard, fits.principal])
    centred = np.vstack([fits.centred_answers, fits.centred_levels * canonical.correlations])
    aligned = {
        ("own", "ccm"): carrolls @ fits.ccm_turn,
        ("own", "ca"): coordinates,
        ("own", "cancorr"): np.vstack([canonical.answers, canonical.levels]) @ fits.canonical_turn,
        ("common", "ccm"): carrolls * np.sqrt(fits.n) @ fits.ccm_turn,
        ("common", "ca"): coordinates,
        ("common", "cancorr"): centred / fits.divisor_factor @ fits.canonical_turn,
    }
    frames = {key: with_dimensions(values, index) for key, values in aligned.items()}
    return pd.concat(frames, axis=1, names=["scale", "method"])


def _notes(design: Design, n: float, scale: str) -> list[str]:
    notes = [
        f"Q = {len(design.terms)} terms, M = {n:,.10g} observations, and c = sqrt((M - 1) / M)."
    ]
    if len(design.correlated):
        notes.append(
            "The three methods agree only if the design is orthogonal, so that every pair of terms "
            "has proportional frequencies. A table lists the pairs that do not. CCM and CA still "
            "agree with each other, but only canonical correlation, "
            + CANCORR_METHOD
            + ", gives the best fit."
        )
    if scale != "nominal":
        notes.append(
            "The identities concern free scores, so they were checked on the nominal fit, "
            f"not the {scale} one."
        )
    return [*notes, _ON_THE_SCALES]
