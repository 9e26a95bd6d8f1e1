"""The normal likelihood of each respondent's ratings, under parameters of their own."""

import numpy as np

from ...aliases import Array
from ...individual.likelihood import Respondents
from ...individual.population import Population, draw_variance
from .normal_equations import NormalEquations

_LEAST_NOISE_VARIANCE = 1e-6  # of scores with variance 1; a perfect fit would drive it to 0

# About where the two ways to factor take equally long. They agree but for rounding.
_FEWEST_FACTORED_TOGETHER = 200
_LARGEST_FACTORED_TOGETHER = 25


class RatingLikelihood:
    """Regressions that share one variance of the noise, and the Gibbs step that draws them.

    The noise's standard deviation has a half-Cauchy prior of scale 1, which is that of the scores.
    """

    def __init__(self, equations: NormalEquations, weights: Array, noise_variance: float) -> None:
        self._equations = equations
        self._weights = weights
        # With the versions on the last axis, each step of the algebra runs along all of them.
        self._grams = np.moveaxis(equations.grams, 0, -1)
        if _is_many_and_small(len(equations.grams), len(self._grams)):
            self._grams = self._grams.copy()  # and then in the order of memory too
        self._noise_variance = max(noise_variance, _LEAST_NOISE_VARIANCE)

    def evaluate(self, parameters: Array) -> Respondents:
        """Return each respondent's log-likelihood, up to a constant, and its gradient."""
        return self._fitted(parameters, *self._equations.residuals(parameters))

    def _fitted(self, parameters: Array, squares: Array, cross_residuals: Array) -> Respondents:
        return Respondents(
            parameters=parameters,
            log_likelihood=-squares / (2 * self._noise_variance),
            gradient=cross_residuals / self._noise_variance,
        )

    def information(self, parameters: Array) -> Array:
        """Return each respondent's Fisher information, which no parameter changes."""
        return self._equations.grams[self._equations.version] / self._noise_variance

    def precondition(self, information: Array) -> None:
        """Do nothing, since an exact draw needs no tuning."""

    def draw(
        self,
        current: Respondents,
        population: Population,
        rng: np.random.Generator,
        learning_rate: float,
    ) -> Respondents:
        """Draw every respondent from their normal posterior, and then the variance of the noise."""
        equations = self._equations
        precisions = self._grams / self._noise_variance
        precisions += population.precision[:, :, None]
        lower = _cholesky(precisions)
        # A single version broadcasts, and a version for each respondent is already in their order.
        if lower.shape[-1] not in (1, len(equations.version)):
            lower = lower.take(equations.version, axis=-1)
        pull = equations.cross / self._noise_variance + population.precision @ population.mean
        # With a precision LL', the mean is inv(L') inv(L) pull, and inv(L') spreads the noise.
        standardized = _solve_lower(lower, pull.T) + rng.standard_normal(pull.shape).T
        parameters = _solve_upper(lower.swapaxes(0, 1), standardized).T.copy()

        squares, cross_residuals = equations.residuals(parameters)
        self._noise_variance = self._draw_noise_variance(squares, rng)
        return self._fitted(parameters, squares, cross_residuals)

    def _draw_noise_variance(self, squares: Array, rng: np.random.Generator) -> float:
        variance = draw_variance(
            self._noise_variance,
            count=float(self._weights @ self._equations.counts),
            squares=float(self._weights @ squares),
            rng=rng,
        )
        return max(variance, _LEAST_NOISE_VARIANCE)


def _cholesky(matrices: Array) -> Array:
    """Return the lower Cholesky factors of matrices, which are stacked along the last axis.

    The matrices may be overwritten, and what lies above the factors' diagonals means nothing.
    """
    size, _, n_matrices = matrices.shape
    if not _is_many_and_small(n_matrices, size):
        return np.moveaxis(np.linalg.cholesky(np.moveaxis(matrices, -1, 0)), 0, -1)

    lower = matrices
    for column in range(size):
        known = np.einsum("ijn,jn->in", lower[column:, :column], lower[column, :column])
        remainder = lower[column:, column] - known
        if not remainder[0].min() > 0:
            raise np.linalg.LinAlgError("Matrix is not positive definite")
        np.divide(remainder, np.sqrt(remainder[0]), out=lower[column:, column])
    return lower


def _is_many_and_small(n_matrices: int, size: int) -> bool:
    """Whether matrices are quicker to factor all at once, column by column, than one by one."""
    return n_matrices >= _FEWEST_FACTORED_TOGETHER and size <= _LARGEST_FACTORED_TOGETHER


def _solve_lower(triangles: Array, vectors: Array) -> Array:
    """Solve a lower triangular system for each respondent, by substitution for all at once.

    Respondents lie along the last axis. NumPy's solver would factor each matrix again, which takes
    several times as long.
    """
    solution = np.empty(vectors.shape)
    for row in range(len(vectors)):
        known = np.einsum("j...,j...", triangles[row, :row], solution[:row])
        solution[row] = (vectors[row] - known) / triangles[row, row]
    return solution


def _solve_upper(triangles: Array, vectors: Array) -> Array:
    """Solve upper triangular systems, which are lower triangular when they are read backwards."""
    return _solve_lower(triangles[::-1, ::-1], vectors[::-1])[::-1]
