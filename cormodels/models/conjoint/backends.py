"""The three routes from the counts to the response scores. They share nothing after the counts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...aliases import Array
from ...formula import category_index, pair_index
from ...linalg import root_of_gram
from ...partworths.attributes import TermCoefficients
from ...partworths.design import Design
from ..ca import fit as ca
from ..ca.layout import TableLayout
from ..ca.table import LabelledTable
from ..cancorr import fit as cancorr
from .carroll import Carroll, carroll
from .data import ConjointData

Native = Carroll | cancorr.CanCorrFit | ca.CAFit


@dataclass(frozen=True)
class Backend:
    """A back end's own solution, with its eigenvalues and response scores on the common scale."""

    native: Native
    eigenvalues: Array
    scores: Array


def by_ccm(study: ConjointData) -> Backend:
    """Solve Carroll's matrix."""
    design, n = study.design, study.sampling.effective_n
    own = carroll([n * study.cross[span] for span in design.spans], study.guide, design.net)
    return Backend(own, own.eigenvalues, own.scores * np.sqrt(n))


def by_cancorr(study: ConjointData) -> Backend:
    """Correlate the levels' dummies with the answers' dummies."""
    own, n = dummy_coded(study), study.sampling.effective_n
    scores = (own.y.weights - study.mass @ own.y.weights) * np.sqrt(n / (n - 1))
    return Backend(own, own.rho**2, scores)


def by_ca(study: ConjointData) -> Backend:
    """Run correspondence analysis on the concatenated table."""
    own = ca.solve(_concatenated(study), guide=study.guide)
    eigenvalues = len(study.design.terms) * own.solution.values**2
    return Backend(own, eigenvalues, own.columns.solution.standard(own.n_dims))


BACKENDS = {"cancorr": by_cancorr, "ccm": by_ccm, "ca": by_ca}


def dummy_order(design: Design) -> Array:
    """Put main effects first, so that the dummies dropped are those that tradition omits."""
    degrees = [
        len(t.variables) * bool(low) for t, low in zip(design.terms, design.lower, strict=True)
    ]
    sizes = [len(term) if term.basis is None else term.basis.shape[1] for term in design.terms]
    return np.argsort(np.repeat(degrees, sizes), kind="stable")


def dummy_coded(study: ConjointData, scores: Array | None = None) -> cancorr.CanCorrFit:
    """Correlate the levels' dummies, in `dummy_order`, with the answers' or with given `scores`."""
    design, cross, order = study.design, study.cross, dummy_order(study.design)
    if scores is None:
        y_means, y_squares, names = study.mass, np.diag(study.mass), study.response.labels
    else:
        y_means, y_squares, names = np.zeros(1), np.ones((1, 1)), pd.Index([study.response.name])
        cross = cross @ scores
    mass, joint, index = design.mass, design.joint, design.index
    if (basis := design.basis) is not None:  # a linear term's columns are powers, not dummies
        mass, joint, cross = mass @ basis, basis.T @ joint @ basis, basis.T @ cross
        blocks = [
            TermCoefficients(t, range(t.linear.degree + 1 if t.linear else 1)) for t in design.terms
        ]
        index = pair_index([(b.levels.name, label) for b in blocks for label in b.labels()])
    means = np.concatenate([mass[order], y_means])
    products = np.block([[joint[np.ix_(order, order)], cross[order]], [cross[order].T, y_squares]])
    root = root_of_gram(products - np.outer(means, means), products.diagonal())
    data = cancorr.Covariances(root, means, index[order], names)
    return cancorr.solve(data, study.sampling, study.guide if scores is None else np.ones(1))


def _concatenated(study: ConjointData) -> TableLayout:
    """Lay out the concatenated table, with the margins of crossed terms as supplementary rows."""
    design, table = study.design, study.shown_cross.copy()
    for t, span in enumerate(design.spans):
        if design.lower[t]:  # keep what the cells add to their margins, laid over independence
            root = np.sqrt(design.mass[span])[:, None]
            table[span] = np.outer(design.mass[span], study.mass) + root * design.net(
                t, table[span] / root
            )
    margins = [margin for margin in design.margin_terms if margin.name not in design.names]
    counts = (
        np.vstack([table, design.summing(margins) @ study.shown_cross])
        * study.sampling.total_weight
    )
    counts = np.where(np.abs(counts - np.rint(counts)) < 1e-12 * counts, np.rint(counts), counts)
    frame = pd.DataFrame(counts, category_index([*design.terms, *margins]), study.response.labels)
    # The table goes unchecked, since cells that are net of other terms can be negative.
    return TableLayout.of(LabelledTable.of(frame)).with_supplementary(
        [m.name for m in margins], None
    )
