"""Carroll's categorical conjoint measurement, on his own scale."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...aliases import Array
from ...linalg import leading_eigen, orientation


@dataclass(frozen=True)
class Carroll:
    """His matrix R, its eigenvalues, the category values and the attribute functions."""

    matrix: Array
    eigenvalues: Array
    scores: Array
    functions: Array


def carroll(
    tables: Sequence[Array],
    guide: Array | None = None,
    net: Callable[[int, Array], Array] = lambda term, deviations: deviations,
) -> Carroll:
    """Solve CCM for a table of counts for each term, its levels by the answers.

    `net` takes a term's deviations net of the terms that it contains; `guide` orients the scores.
    """
    n_k, n_j = tables[0].sum(axis=0), [table.sum(axis=1) for table in tables]
    total = n_k.sum()
    blocks = [
        net(q, (table - np.outer(own, n_k) / total) / np.sqrt(np.outer(own, n_k)))
        for q, (table, own) in enumerate(zip(tables, n_j, strict=True))
    ]
    matrix = np.sum([block.T @ block for block in blocks], axis=0)
    values, vectors = leading_eigen(matrix)
    standard = vectors / np.sqrt(n_k / total)[:, None]
    vectors = vectors @ orientation(np.sqrt(values), standard, len(values), guide)
    functions = np.vstack(blocks) @ vectors / np.sqrt(np.concatenate(n_j))[:, None]
    return Carroll(matrix, values, vectors / np.sqrt(n_k)[:, None], functions)
