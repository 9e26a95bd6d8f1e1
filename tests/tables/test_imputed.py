"""Every product with a completed indicator matrix equals that with the matrix written out."""

import numpy as np
import pytest
from helpers import close

from cormodels.tables import Indicator
from cormodels.tables.imputed import GapMatrix, ImputedIndicator

N_ROWS = 60


@pytest.mark.parametrize("seed", range(4))
def test_products_are_those_of_the_dense_matrix(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(2, 6, size=5).tolist()
    codes = [rng.integers(size, size=N_ROWS) for size in sizes]
    is_gap = [codes[j] == sizes[j] - 1 for j in range(4)]  # the last variable is not imputed
    predictors = rng.normal(size=(N_ROWS, 1 + seed))
    blocks = [rng.normal(size=(size, 1 + seed)) for size in sizes]
    for block in blocks:
        block[-1] = 0
    dense = [np.eye(size)[levels] for size, levels in zip(sizes, codes, strict=True)]
    for j, marks in enumerate(is_gap):
        dense[j] += marks[:, None] * predictors @ blocks[j].T
    dense = np.hstack(dense)

    gaps = GapMatrix(Indicator(codes, sizes), is_gap)
    matrix = ImputedIndicator(gaps, predictors, np.vstack(blocks))
    weights = rng.uniform(size=N_ROWS)
    table = rng.normal(size=(sum(sizes), 2))
    close(matrix.gram(), dense.T @ dense)
    close(matrix.gram(weights), dense.T * weights @ dense)
    close(matrix.dot(table), dense @ table)
    close(matrix.dot_of_squares(table[:, 0]), dense**2 @ table[:, 0])
    close(matrix.totals(predictors), dense.T @ predictors)
    close(matrix.cross(codes[4], sizes[4], weights), dense.T * weights @ np.eye(sizes[4])[codes[4]])
    close(matrix.take(np.array([7, 3, 7])).dot(table), dense[[7, 3, 7]] @ table)
    patterns, pattern_of_row = gaps.patterns
    close(patterns[pattern_of_row], np.transpose(is_gap))
