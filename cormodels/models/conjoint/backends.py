"""The three routes from the counts to the response scores. They share nothing after the counts."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...aliases import Array
from ...common.design import Design
from ...formula import category_index
from ...linalg import residual, root_of_gram
from ...messages import DesignWarning
from ..ca import CA, CAResults
from ..ca.layout import Layout
from ..ca.sampling import Sampling
from ..ca.table import LabelledTable
from ..cancorr.results import CanCorrResults, Covariances
from .ccm import CCMResults

if TYPE_CHECKING:
    from .model import Conjoint


@dataclass(frozen=True)
class Backend:
    """A back end's own results, with its eigenvalues and response scores on the common scale."""

    results: Any
    eigenvalues: Array
    scores: Array


def run(method: str, model: Conjoint) -> Backend:
    """Fit by one method. Its warning of tied axes is left to the conjoint results to give."""
    with warnings.catch_warnings(action="ignore", category=DesignWarning):
        return {"cancorr": _cancorr, "ccm": _ccm, "ca": _ca}[method](model)


def _ccm(model: Conjoint) -> Backend:
    own = CCMResults(model)
    return Backend(
        own, own.eigenvalues.to_numpy(), own.scores.to_numpy() * np.sqrt(model._sample.n)
    )


def _cancorr(model: Conjoint) -> Backend:
    own = dummy_coded(model, model._design, model._cross)[0]
    weights, n = own._weights[1], model._sample.n
    scores = (weights - model._mass @ weights) * np.sqrt(n / (n - 1))
    return Backend(own, own.canonical_correlations.to_numpy() ** 2, scores)


def dummy_coded(
    model: Conjoint, design: Design, cross: Array, scores: Array | None = None
) -> tuple[CanCorrResults, Array]:
    """Correlate the levels' dummies with the categories' dummies, or with given `scores`.

    Main effects go first, and a dummy that earlier ones imply is dropped: the last level of a
    term, or the cells that the traditional coding omits. Also returns every level's weight.
    """
    degree = np.repeat([len(t.variables) for t in design.terms], list(map(len, design.terms)))
    nested = np.repeat([bool(lower) for lower in design.lower], list(map(len, design.terms)))
    order = np.argsort(degree * nested, kind="stable")
    if scores is None:
        y_means, y_squares, names = model._mass, np.diag(model._mass), model._response.labels
    else:
        y_means, y_squares, names = np.zeros(1), np.ones((1, 1)), pd.Index([model._response.name])
        cross = cross @ scores
    means = np.concatenate([design.mass[order], y_means])
    products = np.block(
        [[design.joint[np.ix_(order, order)], cross[order]], [cross[order].T, y_squares]]
    )
    data = Covariances(
        root_of_gram(products - np.outer(means, means)), means, design.index[order], names
    )
    guide = model._guide if scores is None else np.ones(1)
    own = CanCorrResults(model, data, model._sample, guide, list_dropped=False)
    return own, own._weights[0][np.argsort(order)]


def _ca(model: Conjoint) -> Backend:
    own = _concatenated(model)
    inertias = own.eigenvalues.to_numpy()
    return Backend(own, len(model._design.terms) * inertias, own.columns.standard.to_numpy())


def _concatenated(model: Conjoint) -> CAResults:
    """Analyse the concatenated table, with the margins of crossed terms as supplementary rows."""
    design, table = model._design, model._cross.copy()
    for term, span, lower in zip(design.terms, design.spans, design.lower, strict=True):
        if lower:  # keep what the cells add to their margins, laid over independence
            parts = [design.terms[s] for s in lower]
            dummies = np.hstack([np.eye(len(part))[term.within(part)] for part in parts])
            root = np.sqrt(design.mass[span])[:, None]
            net = root * residual(table[span] / root, root * dummies)
            table[span] = np.outer(design.mass[span], model._mass) + net
    margins = [margin for margin in design.margin_terms if margin.name not in design.names]
    counts = np.vstack([table, design.summing(margins) @ model._cross]) * model._sample.total
    counts = np.where(np.abs(counts - np.rint(counts)) < 1e-12 * counts, np.rint(counts), counts)
    frame = pd.DataFrame(counts, category_index([*design.terms, *margins]), model._response.labels)
    # The table goes unchecked, since cells that are net of other terms can be negative.
    layout = Layout.of(LabelledTable.of(frame)).with_supplementary([m.name for m in margins], None)
    return CA._of(layout, Sampling())._fit(None, "chi2", "principal", model._guide)
