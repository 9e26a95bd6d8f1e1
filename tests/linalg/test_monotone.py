"""Isotonic regression and monotone scores, against SciPy and a search of rising scores."""

import numpy as np
import scipy
from helpers import close

from cormodels import linalg


def test_each_row_is_its_own_isotonic_regression():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(5, 6))
    mass = rng.random((5, 6))
    mass[:, 2] = 0
    used = [0, 1, 3, 4, 5]
    fitted = linalg.isotonic(values, mass)
    close(fitted[:, 2], 0)
    for row in range(5):
        expected = scipy.optimize.isotonic_regression(values[row, used], weights=mass[row, used])
        close(fitted[row, used], expected.x)


def test_standard_scores_are_z_scores_unless_they_are_constant():
    scores = np.array([[1, 2, 6], [0.1 + 0.2, 0.3, 0.3]])
    standard = linalg.standardize(scores, np.full(3, 1 / 3))
    close(standard, [scipy.stats.zscore(scores[0]), np.zeros(3)])


def test_no_rising_scores_fit_better_than_the_monotone_ones():
    rng = np.random.default_rng(0)
    mass = rng.dirichlet(np.full(4, 5), size=20)
    category_means = rng.normal(0, 0.3, (20, 2, 4))
    category_means -= category_means @ mass[:, :, None]
    whitened = category_means * mass[:, None]
    scores, converged = linalg.monotone_scores(whitened, mass, np.tile(np.arange(4.0), (20, 1)))

    assert converged.all() and (np.diff(scores) >= -1e-12).all()
    close((mass * scores**2).sum(axis=1), 1)
    rising = rng.dirichlet(np.full(4, 0.3), size=500).cumsum(axis=1)
    for problem in range(20):
        rivals = linalg.standardize(rising, mass[problem])
        best_rival = ((rivals @ whitened[problem].T) ** 2).sum(axis=1).max()
        assert ((whitened[problem] @ scores[problem]) ** 2).sum() >= best_rival - 1e-7
