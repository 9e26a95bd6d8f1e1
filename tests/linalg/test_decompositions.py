"""Residuals, roots, bases and axes, against SciPy or the identity that defines them."""

import numpy as np
import pytest
import scipy
from helpers import close

from cormodels import linalg


def normal(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def residuals_of(counts, as_table=np.asarray):
    n_rows, n_columns = counts.shape
    r = counts.sum(axis=1) / counts.sum()
    c = counts.sum(axis=0) / counts.sum()
    left = np.full(n_rows, 1 / counts.sum())
    return linalg.standardized_residuals(
        as_table(counts), left=left, right=np.ones(n_columns), r=r, c=c, a=r, b=c
    )


@pytest.fixture
def counts():
    return np.random.default_rng(0).poisson(2, (12, 7)).astype(float)


def test_the_squared_residuals_sum_to_chi_square_over_n(counts):
    chi_square = scipy.stats.chi2_contingency(counts).statistic
    close(linalg.row_squares(residuals_of(counts)).sum(), chi_square / counts.sum())


def test_sparse_residuals_act_as_the_dense_ones(counts):
    dense = residuals_of(counts)
    sparse = residuals_of(counts, scipy.sparse.coo_array)
    close(sparse @ np.eye(7), dense)
    close(sparse.T @ np.eye(12), dense.T)
    close(linalg.row_squares(sparse), linalg.row_squares(dense))
    close(linalg.leading_svd(sparse, 3)[1], scipy.linalg.svdvals(dense)[:3])


def test_the_svd_leaves_out_rounding_error_and_nothing_else():
    matrix = normal(8, 2) @ normal(2, 5, seed=1)
    u, values, v = linalg.leading_svd(matrix)
    close(values, scipy.linalg.svdvals(matrix)[:2])
    close(u * values @ v.T, matrix)


@pytest.mark.parametrize("count", [None, 3])
def test_only_positive_eigenvalues_are_kept_largest_first(count):
    rotation = np.linalg.qr(normal(6, 6))[0]
    matrix = rotation * [1, -5, 3, 0, -1, -2] @ rotation.T
    values, vectors = linalg.leading_eigen(matrix, count)
    close(values, [3, 1])
    close(matrix @ vectors, vectors * values)


def test_the_rank_of_a_root_does_not_depend_on_units():
    units = np.array([1e-8, 1, 1e8, 1, 1])
    columns = normal(20, 3) @ normal(3, 5, seed=1)
    root = linalg.root_of_gram((columns * units).T @ (columns * units)) / units
    assert len(root) == 3
    close(root.T @ root, columns.T @ columns)


def test_what_centring_leaves_of_a_constant_has_no_root():
    assert linalg.root_of_gram(np.array([[1e-15]]), squares=np.ones(1)).shape == (0, 1)


@pytest.mark.parametrize(("size", "rank"), [(6, 6), (6, 4), (110, 110), (110, 109)])
def test_the_inverse_root_gives_the_pseudo_inverse(size, rank):
    directions = np.linalg.qr(normal(size, rank))[0]
    gram = directions * np.linspace(0.5, 2, rank) @ directions.T
    root, null_space = linalg.inverse_root(gram)
    close(root.T @ root, scipy.linalg.pinvh(gram, atol=1e-8))
    close(null_space.T @ null_space, np.eye(size) - directions @ directions.T)


def test_a_residual_ignores_repeated_columns_of_its_basis():
    basis = normal(10, 2)
    values = normal(10, 3, seed=1)
    expected = values - basis @ scipy.linalg.lstsq(basis, values)[0]
    close(linalg.net_of(values, basis[:, [0, 1, 0]]), expected)


def test_the_later_of_collinear_columns_goes_in_any_panel():
    columns = normal(200, 140)
    columns[:, 5] = 100 * columns[:, 2]
    columns[:, 135] = columns[:, 0] - columns[:, 130]
    columns[:, 138] = columns[:, 131] + 1e-5 * columns[:, 138]  # nearly collinear, and kept
    span = linalg.independent_columns(columns)
    assert set(range(140)) - set(span.kept) == {5, 135}
    close(span.q.T @ span.q, np.eye(138), 1e-13)
    close(columns @ span.inverse, span.q, 1e-8)


def test_canonical_correlations_are_the_cosines_of_the_principal_angles():
    x = normal(30, 4)
    y = normal(30, 3, seed=1)
    pairs = linalg.canonical_pairs(x, y)
    close(pairs.correlations, np.cos(scipy.linalg.subspace_angles(x, y))[::-1])
    close((x @ pairs.x_weights).T @ (y @ pairs.y_weights), np.diag(pairs.correlations))


@pytest.mark.parametrize("guide", [None, np.arange(9.0)])
def test_orientation_undoes_whatever_a_solver_may_choose(guide):
    values = np.array([0.9, 0.5, 0.5, 0.1])
    points = np.linalg.qr(normal(9, 4))[0]
    choice = scipy.linalg.block_diag(-1, [[0.6, -0.8], [0.8, 0.6]], 1)
    other = points @ choice
    close(
        other @ linalg.orientation(values, other, 4, guide),
        points @ linalg.orientation(values, points, 4, guide),
    )
    close(linalg.align_within_ties(values, points, other[:, :2]), choice[:, :2])


def test_alignment_is_procrustes_with_masses_as_repeats():
    points = normal(6, 3)
    target = normal(6, 3, seed=1)
    times = np.array([1, 3, 2, 1, 1, 4])
    repeated = points.repeat(times, axis=0), target.repeat(times, axis=0)
    close(linalg.align(points, target, times), scipy.linalg.orthogonal_procrustes(*repeated)[0])
    reflection = np.diag([1, -1, -1])
    close(linalg.align(points, points @ reflection, times, rotate=False), reflection)
