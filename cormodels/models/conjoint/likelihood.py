"""The normal likelihood of each respondent's ratings, under parameters of their own."""

import numpy as np

from ...aliases import Array
from ...individual.likelihood import Respondents
from ...individual.population import Population, draw_variance
from .normal_equations import NormalEquations

_LEAST_NOISE_VARIANCE = 1e-6  # of scores with variance 1; a perfect fit would drive it to 0


class RatingLikelihood:
    """Regressions that share one variance of the noise, and the Gibbs step that draws them.

    The noise's standard deviation has a half-Cauchy prior of scale 1, which is that of the scores.
    """

    def __init__(self, equations: NormalEquations, weights: Array, noise_variance: float) -> None:
        self._equations = equations
        self._weights = weights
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
        precisions = equations.grams / self._noise_variance + population.precision
        pull = equations.cross / self._noise_variance + population.precision @ population.mean
        lower = equations.for_respondents(np.linalg.cholesky(precisions))
        # With a precision LL', the mean is inv(L') inv(L) pull, and inv(L') spreads the noise.
        standardized = _solve_lower(lower, pull) + rng.standard_normal(pull.shape)
        parameters = _solve_upper(lower.swapaxes(1, 2), standardized)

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


def _solve_lower(triangles: Array, vectors: Array) -> Array:
    """Solve a lower triangular system for each respondent, by substitution for all at once.

    NumPy's solver would factor each matrix again, which takes several times as long.
    """
    solution = np.empty(vectors.shape)
    for row in range(vectors.shape[1]):
        known = np.einsum("...j,...j", triangles[:, row, :row], solution[:, :row])
        solution[:, row] = (vectors[:, row] - known) / triangles[:, row, row]
    return solution


def _solve_upper(triangles: Array, vectors: Array) -> Array:
    """Solve upper triangular systems, which are lower triangular when they are read backwards."""
    return _solve_lower(triangles[:, ::-1, ::-1], vectors[:, ::-1])[:, ::-1].copy()
