"""The identities of multiple factor analysis, computed on a model's data."""

from dataclasses import replace

import numpy as np

from ...results.cross_check import CrossCheck, largest_difference
from ..mca.als import alternate
from ..mca.cross_check import THOROUGH, identities, simple_ca
from ..mca.fit import MCAFit
from ..mca.individuals import Scorer
from ..mca.ordinal import Search
from . import interpretation
from .data import MFAData
from .fit import one_block
from .partial import PartialScorer, as_stack

_TITLE = "Cross-check: Multiple Factor Analysis"
_NOTE = "The axes are checked as those of the MCA whose questions have the blocks' weights."


def cross_check(data: MFAData, fit: MCAFit) -> CrossCheck:
    """Check the axes as those of a weighted MCA, and then the weights and the partial points."""
    differences, notes = identities(data.averaged(), _as_mca(fit))
    if not data.has_gaps:  # under which a block alone would give its rows other masses
        differences |= _blocks_as_mca(data, fit)
    if data.rows_in_memory is not None:
        differences |= _blocks_by_als(data)
        differences |= _partial_identities(data, fit)
    return CrossCheck(_TITLE, differences, [_NOTE, *notes])


def _as_mca(fit: MCAFit) -> MCAFit:
    """Divide the inertias by the sum of the weights, as MCA does."""
    weights = fit.burt.weights
    return replace(
        fit,
        burt=fit.burt.reweighed(replace(weights, are_averaged=True)),
        known_eigenvalues=fit.known_eigenvalues / weights.profile_sum,
        standard=fit.standard * np.sqrt(weights.profile_sum),
    )


def _blocks_as_mca(data: MFAData, fit: MCAFit) -> dict[str, float]:
    """Find each categorical block's first eigenvalue by the CA of its own Burt table."""
    table = interpretation.block_table(data, fit)
    categories = data.categories
    gaps = []
    for b in np.flatnonzero(table["kind"] == "categorical"):
        in_block = np.isin(categories.term, np.flatnonzero(data.blocks.of_question == b))
        own_table = data.burt.proportions[np.ix_(in_block, in_block)]
        active = np.flatnonzero(categories.active[in_block])
        ca = simple_ca(own_table, rows=active, columns=active, n_dims=None)
        gaps.append(largest_difference(ca.singular_values[0], table["eigenvalue"].iloc[b]))
    if not gaps:
        return {}
    return {"a block's eigenvalue = that of its own MCA": max(gaps)}


def _blocks_by_als(data: MFAData) -> dict[str, float]:
    """Find each weighted block's first axis from the rows."""
    first = []
    for b in range(len(data.blocks)):
        is_member = data.blocks.of_question == b
        table, categories = one_block(data.burt, data.categories, is_member, Search())
        run = alternate(replace(data, categories=categories), table, 1, THOROUGH)
        first.append(run.eigenvalues[0])
    difference = largest_difference(first, np.ones(len(first)))
    return {"a weighted block's first eigenvalue = 1": difference}


def _partial_identities(data: MFAData, fit: MCAFit) -> dict[str, float]:
    """Hold the eigenvalues and the blocks' inertias against sums over the individuals."""
    individuals = Scorer.of(data, fit).fitted()
    mass = data.row_masses()
    dims = list(range(1, fit.n_dims + 1))
    stack = as_stack(PartialScorer.of(data, fit).of_individuals(), dims)

    # The partial points are in the normalization of the fit, and the inertias are principal.
    to_principal = fit.singular_values ** (1 - fit.powers.rows)
    principal = individuals.principal.to_numpy()
    covariances = np.einsum("i,ibd,id->bd", mass, stack * to_principal, principal)
    return {
        "the individuals' variances = the eigenvalues": largest_difference(
            mass @ principal**2, fit.eigenvalues
        ),
        "an individual = the mean of their partial points": largest_difference(
            stack.mean(axis=1), individuals.coordinates
        ),
        "a block's inertia = its part of the variance": largest_difference(
            covariances / len(data.blocks), interpretation.inertias(data, fit)
        ),
    }
