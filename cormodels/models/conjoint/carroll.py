"""Carroll's categorical conjoint measurement (CCM), on his own scale."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...aliases import Array
from ...linalg import leading_eigen, orientation


@dataclass(frozen=True, kw_only=True)
class Carroll:
    """Carroll's solution.

    Attributes
    ----------
    matrix : ndarray, (n_answers, n_answers)
        His matrix R.
    eigenvalues : ndarray, (n_dims,)
        Those of R that are not zero.
    scores : ndarray, (n_answers, n_dims)
        His "category values", whose squares sum to 1 over the observations.
    functions : ndarray, (n_levels, n_dims)
        His "attribute functions": the mean category value at each level.
    """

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

    With n_jk answers k at level j, out of M, term q has the matrix S_q of the deviations
    (n_jk - n_j n_k / M) / sqrt(n_j n_k). The scores are the eigenvectors of R, the sum of the
    S_q' S_q, divided by sqrt(n_k).

    `net` takes a term's deviations net of the terms that it contains; `guide` orients the scores.
    """
    n_k = tables[0].sum(axis=0)
    total = n_k.sum()
    level_counts = []
    deviations = []
    for q, table in enumerate(tables):
        n_j = table.sum(axis=1)
        products = np.outer(n_j, n_k)
        level_counts.append(n_j)
        deviations.append(net(q, (table - products / total) / np.sqrt(products)))

    matrix = np.sum([s_q.T @ s_q for s_q in deviations], axis=0)
    eigenvalues, vectors = leading_eigen(matrix)
    standard_scores = vectors / np.sqrt(n_k / total)[:, None]
    vectors = vectors @ orientation(np.sqrt(eigenvalues), standard_scores, len(eigenvalues), guide)
    return Carroll(
        matrix=matrix,
        eigenvalues=eigenvalues,
        scores=vectors / np.sqrt(n_k)[:, None],
        functions=np.vstack(deviations) @ vectors / np.sqrt(np.concatenate(level_counts))[:, None],
    )
