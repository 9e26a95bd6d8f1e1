"""The Gibbs step for raters, against NumPy's solver applied to one respondent at a time."""

import numpy as np
import pytest
from helpers import close

from cormodels.individual.population import covariance_root, starting_population
from cormodels.models.conjoint.likelihood import RatingLikelihood, _cholesky
from cormodels.models.conjoint.normal_equations import NormalEquations

N_RESPONDENTS = 300


@pytest.mark.parametrize("size", [1, 6, 30])
@pytest.mark.parametrize("n_versions", [1, 7, 250, N_RESPONDENTS])
def test_each_rater_is_drawn_from_their_own_normal_posterior(n_versions, size):
    rng = np.random.default_rng(0)
    designs = rng.normal(size=(n_versions, 10, size))
    version = np.arange(N_RESPONDENTS) % n_versions
    answers = rng.normal(size=(N_RESPONDENTS, 10))
    equations = NormalEquations(
        basis=None,
        grams=designs.swapaxes(1, 2) @ designs,
        version=version,
        cross=np.einsum("irp,ir->ip", designs[version], answers),
        squares=(answers**2).sum(axis=1),
        counts=np.full(N_RESPONDENTS, 10),
    )
    population = starting_population(rng.normal(size=size), np.zeros(size, int))
    population = population._replace(precision=np.eye(size) + 0.3)

    likelihood = RatingLikelihood(equations, np.ones(N_RESPONDENTS), noise_variance=0.5)
    drawn = likelihood.draw(None, population, np.random.default_rng(1), 0).parameters

    noise = np.random.default_rng(1).standard_normal(drawn.shape)
    for rater in range(0, N_RESPONDENTS, 23):
        precision = equations.grams[version[rater]] / 0.5 + population.precision
        pull = equations.cross[rater] / 0.5 + population.precision @ population.mean
        spread = np.linalg.solve(np.linalg.cholesky(precision).T, noise[rater])
        close(drawn[rater], np.linalg.solve(precision, pull) + spread, 1e-10)


def test_a_matrix_that_is_not_positive_definite_is_refused():
    matrices = np.dstack([np.eye(2)] * N_RESPONDENTS)
    matrices[1, 1, 17] = -1
    with pytest.raises(np.linalg.LinAlgError):
        covariance_root(matrices[:, :, 17])
    with pytest.raises(np.linalg.LinAlgError):
        _cholesky(matrices)
