"""Aids to reading the blocks: their weights, their parts in the axes, and how alike they are."""

import numpy as np
import pandas as pd

from ..mca import interpretation
from ..mca.fit import MCAFit
from .data import MFAData
from .fit import block_of_active


def contributions(data: MFAData, fit: MCAFit) -> pd.DataFrame:
    """Return each block's share of each axis, and of the whole cloud."""
    by_term = interpretation.contributions(fit, "term")
    by_block = by_term.groupby(data.blocks.of_question).sum()
    return by_block.set_axis(data.blocks.names)


def inertias(data: MFAData, fit: MCAFit) -> pd.DataFrame:
    """Return the inertia that each block gives to each axis, from 0 to 1."""
    shares = contributions(data, fit).drop(columns="cloud")
    return shares * fit.eigenvalues


def block_table(data: MFAData, fit: MCAFit) -> pd.DataFrame:
    """Describe each block: its own analysis, its weight, and its inertia on the axes."""
    blocks = data.blocks
    _, first_question = np.unique(blocks.of_question, return_index=True)
    question_weights = fit.burt.weights.of_question[first_question]
    # By custom, MCA divides its eigenvalues by the number of questions, and PCA and FAMD do not.
    is_categorical = np.array(blocks.kinds) == "categorical"
    weights = question_weights * np.where(is_categorical, blocks.sizes, 1)

    columns = {
        "kind": blocks.kinds,
        "questions": blocks.sizes,
        "eigenvalue": 1 / weights,
        "weight": weights,
        "inertia": contributions(data, fit)["cloud"] * fit.total_inertia,
    }
    return pd.concat([pd.DataFrame(columns, blocks.names), inertias(data, fit)], axis=1)


def rv(data: MFAData, fit: MCAFit) -> pd.DataFrame:
    """Return Escoufier's RV coefficient for each pair of blocks.

    With S for the covariances of the weighted columns, and ``L(a, b)`` for the sum of the squares
    of those between two blocks, it is ``L(a, b) / sqrt(L(a, a) L(b, b))``.
    """
    burt = fit.burt
    squares = burt.standardized()
    squares **= 2
    # The categories of an ordinal question share one column.
    _, first_category = np.unique(burt.subspace.column, return_index=True)
    block_of_column = block_of_active(data.categories, data.blocks)[first_category]
    membership = np.eye(len(data.blocks))[block_of_column]

    links = membership.T @ squares @ membership
    with_itself = links.diagonal()
    coefficients = links / np.sqrt(np.outer(with_itself, with_itself))
    return pd.DataFrame(coefficients, data.blocks.names, data.blocks.names)
