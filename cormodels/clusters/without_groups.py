"""Data that resemble a survey or a table but have no groups, for the test of clusters."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from ..aliases import Array
from ..linalg import leading_svd, reciprocal, residual
from ..linalg.eigen import SparseResiduals

_HERMITE_TERMS = 30  # at a latent correlation of 0.9, the rest add under 0.001
_BISECTIONS = 15
_MOST_DENSE = 120  # rows or columns; beyond that, iteration is quicker than a full SVD


class Question(NamedTuple):
    """One variable of a survey, with its answers in order along a line.

    Each answer puts one value into one column of the matrix that is analysed. A category has a
    column to itself, while all the values of a number or of an ordinal question share one.
    """

    answers: Array  # each individual's, numbered from 0 along the line
    columns: Array  # of each answer
    values: Array  # of each answer


class ContinuousSurvey:
    """Surveys with the margins and correlations of a real one, from one normal cloud of traits.

    Each question is a latent normal variable cut into answers, as in Hennig and Lin (2015). A
    normal cloud of coordinates would not do, since even a single trait bends an MCA into a
    horseshoe, which is easy to cut into tight pieces.
    """

    def __init__(self, questions: Sequence[Question], weights: Array, n_dims: int) -> None:
        self._questions = questions
        self._mass = weights / weights.sum()
        self._n_dims = n_dims
        self._shares = [np.bincount(question.answers, self._mass) for question in questions]
        self._root = _root_of_correlations(self._latent_correlations())

    def observed(self) -> Array:
        """Return the real individuals' principal coordinates, found as the simulated ones are."""
        return self._coordinates([question.answers for question in self._questions])

    def simulate(self, rng: np.random.Generator) -> Array:
        """Return the principal coordinates of a simulated survey."""
        traits = self._root @ rng.standard_normal((len(self._root), len(self._mass)))
        answers = list(map(self._cut, traits, self._shares))
        return self._coordinates(answers)

    def _cut(self, trait: Array, shares: Array) -> Array:
        """Cut a trait by rank, so that each answer keeps its share and a rare one stays as rare."""
        order = np.argsort(trait)
        quantiles = np.empty(len(trait))
        quantiles[order] = self._mass[order].cumsum() - self._mass[order] / 2
        return np.searchsorted(shares.cumsum()[:-1], quantiles)

    def _coordinates(self, answers: Sequence[Array]) -> Array:
        """Analyse the answers as MCA does: centre each column, and scale it by its mean square."""
        pairs = list(zip(self._questions, answers, strict=True))
        columns = np.column_stack([question.columns[given] for question, given in pairs])
        values = np.column_stack([question.values[given] for question, given in pairs])
        mean_squares = np.bincount(columns.ravel(), (values**2 * self._mass[:, None]).ravel())
        root_mass = np.sqrt(self._mass)
        values = values * reciprocal(np.sqrt(mean_squares))[columns] * root_mass[:, None]

        row_starts = np.arange(len(columns) + 1) * len(pairs)
        matrix = scipy.sparse.csr_array((values.ravel(), columns.ravel(), row_starts))
        means = root_mass @ matrix
        if min(matrix.shape) <= max(_MOST_DENSE, 2 * self._n_dims):
            left, singular_values, _ = leading_svd(matrix.toarray() - np.outer(root_mass, means))
        else:
            centred = SparseResiduals(matrix, root_mass, means)
            left, singular_values, _ = leading_svd(centred, self._n_dims)
        return (left * singular_values)[:, : self._n_dims] / root_mass[:, None]

    def _latent_correlations(self) -> Array:
        """Find the correlations of the traits that give the answers' normal scores theirs.

        Cutting a trait weakens its correlations, by over a third for yes/no answers. If two scores
        have the Hermite coefficients a and b, a latent correlation r gives them the covariance
        ``sum(a[k] * b[k] * r**k)``, by Mehler's formula. That rises with r, so bisection finds it.
        """
        scores, coefficients = zip(*map(_normal_scores, self._shares), strict=True)
        pairs = zip(self._questions, scores, strict=True)
        scored = np.array([score[question.answers] for question, score in pairs])
        covariances = (scored * self._mass) @ scored.T

        correlations = np.zeros(covariances.shape)
        for halving in range(1, _BISECTIONS + 1):
            implied = np.zeros(covariances.shape)
            for of_degree in np.transpose(coefficients)[::-1]:
                implied = (implied + np.outer(of_degree, of_degree)) * correlations
            correlations += np.sign(covariances - implied) / 2**halving
        np.fill_diagonal(correlations, 1)
        return correlations


def _normal_scores(shares: Array) -> tuple[Array, Array]:
    """Return the mean of a normal trait within each answer, and that score's Hermite series.

    The series is in the orthonormal polynomials, from degree 1.
    """
    thresholds = scipy.special.ndtri(shares.cumsum()[:-1].clip(max=1 - 1e-15))
    density = np.exp(-(thresholds**2) / 2) / np.sqrt(2 * np.pi)
    scores = -np.diff(density, prepend=0, append=0) / shares
    polynomials = np.polynomial.hermite_e.hermevander(thresholds, _HERMITE_TERMS - 1)
    norms = np.sqrt(scipy.special.factorial(np.arange(1, _HERMITE_TERMS + 1)))
    return scores, (np.diff(scores) * density) @ polynomials.reshape(-1, _HERMITE_TERMS) / norms


def _root_of_correlations(correlations: Array) -> Array:
    """Return a root of correlations that were estimated in pairs, and so may be inconsistent."""
    values, vectors = np.linalg.eigh(correlations)
    return vectors * np.sqrt(values.clip(min=0))


class ContinuousTable:
    """The rows of a table, spread along one gradient without gaps.

    Rows are often steps on a scale, such as age groups, so the first coordinate is uniform, which
    of all shapes without a gap is the easiest to cut into pieces. A gradient bends into an arch, so
    later coordinates keep their parabola in the first, and scatter normally round it.
    """

    def __init__(self, coordinates: Array, weights: Array) -> None:
        mass = weights / weights.sum()
        root_mass = np.sqrt(mass)[:, None]
        first = coordinates[:, 0] - mass @ coordinates[:, 0]
        self._half_range = np.sqrt(3 * mass @ first**2)  # of a uniform with this variance

        powers = root_mass * np.vander(first, 3)
        later = root_mass * coordinates[:, 1:]
        self._parabolas = np.linalg.lstsq(powers, later, rcond=None)[0]
        self._scatter = np.linalg.qr(residual(later, powers), mode="r")
        self._n_rows = len(coordinates)

    def simulate(self, rng: np.random.Generator) -> Array:
        first = rng.uniform(-self._half_range, self._half_range, self._n_rows)
        noise = rng.standard_normal((self._n_rows, len(self._scatter))) @ self._scatter
        return np.column_stack([first, np.vander(first, 3) @ self._parabolas + noise])
