"""Data that resemble a survey or a table but have no groups, for the test of clusters.

`inference.group_test` clusters what the ``simulate`` of these classes returns, and asks whether the
real clusters are tighter.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from ..aliases import Array, Matrix
from ..linalg import SparseResiduals, leading_svd, net_of, reciprocal

_HERMITE_TERMS = 30  # at a latent correlation of 0.9, the rest add under 0.001
_BISECTIONS = 15  # which find a correlation to within 2**-15, far under its sampling error
# Rows or columns. Our judgement: beyond so many, iteration is quicker than a full SVD.
_MOST_DENSE = 120
_ALMOST_ONE = 1 - 1e-15  # a cumulative share that rounds to 1 would give an infinite threshold

# The main trait is lognormal with one of these signed parameters. At 0.7 its skewness is 2.9.
_SKEWS = np.linspace(-0.7, 0.7, 8)
_PEOPLE_IN_TRIAL = 5000  # who give a skewness to about 0.03
_TRIAL_MASS = np.full(_PEOPLE_IN_TRIAL, 1 / _PEOPLE_IN_TRIAL)
_POINTS_ON_ARCH = 200  # between which the arch is taken as straight


class Question(NamedTuple):
    """One variable of a survey, with its answers in order along a line.

    Each answer puts one value into one column of the matrix that is analysed. A category has a
    column to itself, while all the values of a number or of an ordinal question share one.

    Attributes
    ----------
    answers : array of shape (n_individuals,)
        Each individual's answer, numbered from 0 along the line.
    columns, values : arrays of shape (n_answers,)
        The column of each answer, and the value that it puts there.
    weight : float
        How many times the question counts in the distances.
    """

    answers: Array
    columns: Array
    values: Array
    weight: float = 1.0


class ContinuousSurvey:
    """Surveys with the margins and correlations of a real one, from one cloud of traits.

    Each question is a latent normal variable cut into answers, as in Hennig and Lin (2015). A
    normal cloud of coordinates would not do, since even a single trait bends an MCA into a
    horseshoe, which is easy to cut into tight pieces.

    One addition is ours: the main trait may be skewed, as far as the real answers are. Otherwise
    the long tail of a trait such as wealth would pass for a group.
    """

    def __init__(self, questions: Sequence[Question], weights: Array, n_dims: int) -> None:
        self._questions = questions
        self._mass = weights / weights.sum()
        self._n_dims = n_dims
        self._answer_shares = [np.bincount(question.answers, self._mass) for question in questions]
        real_answers = [question.answers for question in questions]
        correlations = self._latent_correlations(real_answers, self._mass)
        root = _root_of_correlations(correlations)
        loadings = root[:, -1]  # of the main trait, since the root's last column is its largest

        # The same trial values serve for every skew, so that their noise cancels.
        trial = np.random.default_rng(0).standard_normal((len(questions), _PEOPLE_IN_TRIAL))
        skewness = self._skewness(real_answers, self._mass, loadings)
        self._skew = self._fitted_skew(skewness, root, trial)
        restored = _root_of_correlations(correlations + self._lost_to_skew(root, trial))
        if restored[:, -1] @ loadings < 0:
            restored[:, -1] *= -1  # so that the long tail stays on its side
        self._correlation_root = restored

    def observed(self) -> Array:
        """Return the real individuals' principal coordinates, found as the simulated ones are."""
        return self.coordinates([question.answers for question in self._questions])

    def simulate(self, rng: np.random.Generator) -> Array:
        """Return the principal coordinates of a simulated survey: (n_individuals, n_dims)."""
        normal = rng.standard_normal((len(self._questions), len(self._mass)))
        answers = self._answers(self._correlation_root, normal, self._skew, self._mass)
        return self.coordinates(answers)

    def _answers(self, root: Array, normal: Array, skew: float, mass: Array) -> list[Array]:
        """Turn independent normal values, questions by individuals, into answers."""
        components = normal.copy()
        components[-1] = _skewed(normal[-1], skew)  # the root's last column is its largest
        traits = root @ components
        pairs = zip(traits, self._answer_shares, strict=True)
        return [_cut_into_answers(trait, shares, mass) for trait, shares in pairs]

    def _fitted_skew(self, skewness: float, root: Array, trial: Array) -> float:
        """Return the skew of the main trait at which simulated answers have this skewness."""
        simulated = []
        for skew in _SKEWS:
            answers = self._answers(root, trial, skew, _TRIAL_MASS)
            simulated.append(self._skewness(answers, _TRIAL_MASS, root[:, -1]))
        rising = np.maximum.accumulate(simulated)  # as interpolation needs, despite any noise
        return float(np.interp(skewness, rising, _SKEWS))

    def _lost_to_skew(self, root: Array, trial: Array) -> Array:
        """Return how far the skew lowers the correlations, since it bunches most people up."""
        without_skew = self._answers(root, trial, 0, _TRIAL_MASS)
        with_skew = self._answers(root, trial, self._skew, _TRIAL_MASS)
        before = self._latent_correlations(without_skew, _TRIAL_MASS)
        after = self._latent_correlations(with_skew, _TRIAL_MASS)
        return before - after

    def _skewness(
        self, answers_by_question: Sequence[Array], mass: Array, loadings: Array
    ) -> float:
        """Return the skewness of the individuals' scores on the main trait."""
        totals = np.zeros(len(mass))
        for loading, answers, shares in zip(
            loadings, answers_by_question, self._answer_shares, strict=True
        ):
            answer_scores, _ = _normal_scores(shares)
            totals += loading * answer_scores[answers]
        centred = totals - mass @ totals
        return float(mass @ centred**3 * reciprocal(mass @ centred**2) ** 1.5)

    def coordinates(self, answers_by_question: Sequence[Array]) -> Array:
        """Analyse some answers as MCA does, and return the individuals' principal coordinates."""
        matrix = self._scaled_matrix(answers_by_question)
        root_mass = np.sqrt(self._mass)
        column_means = root_mass @ matrix
        if min(matrix.shape) <= max(_MOST_DENSE, 2 * self._n_dims):
            centred = matrix.toarray() - np.outer(root_mass, column_means)
            left_vectors, singular_values, _ = leading_svd(centred)
        else:
            implicitly_centred = SparseResiduals(matrix, root_mass, column_means)
            left_vectors, singular_values, _ = leading_svd(implicitly_centred, self._n_dims)
        weighted_coordinates = (left_vectors * singular_values)[:, : self._n_dims]
        return weighted_coordinates / root_mass[:, None]

    def _scaled_matrix(self, answers_by_question: Sequence[Array]) -> Matrix:
        """Return the matrix to be analysed, before it is centred.

        Each column is divided by its root mean square and multiplied by the root of its question's
        weight, and each row is multiplied by the root of its mass.
        """
        pairs = list(zip(self._questions, answers_by_question, strict=True))
        # Both of these have the shape (n_individuals, n_questions).
        columns = np.column_stack([question.columns[answers] for question, answers in pairs])
        values = np.column_stack([question.values[answers] for question, answers in pairs])

        mass = self._mass[:, None]
        mean_squares = np.bincount(columns.ravel(), (values**2 * mass).ravel())
        column_scales = reciprocal(np.sqrt(mean_squares))
        values = values * column_scales[columns] * np.sqrt(mass)
        values *= np.sqrt([question.weight for question in self._questions])

        # Every row has one entry for each question, so these are the arrays of the CSR format.
        n_individuals, n_questions = columns.shape
        row_starts = np.arange(n_individuals + 1) * n_questions
        return scipy.sparse.csr_array((values.ravel(), columns.ravel(), row_starts))

    def _latent_correlations(self, answers_by_question: Sequence[Array], mass: Array) -> Array:
        """Find the correlations of the traits that give the answers' normal scores theirs.

        Cutting a trait weakens its correlations, by over a third for yes/no answers.
        """
        scores_by_question = []
        series_by_question = []
        for answers, shares in zip(answers_by_question, self._answer_shares, strict=True):
            answer_scores, hermite_series = _normal_scores(shares)
            scores_by_question.append(answer_scores[answers])
            series_by_question.append(hermite_series)

        scores = np.array(scores_by_question)  # their means are 0
        covariances = (scores * mass) @ scores.T
        return _correlations_that_give(covariances, np.array(series_by_question))


def _skewed(normal: Array, skew: float) -> Array:
    """Turn standard normal values into lognormal ones of mean 0 and variance 1, in the same order.

    A negative `skew` puts the long tail on the left.
    """
    if skew == 0:
        return normal
    deviation = np.sqrt(np.expm1(skew**2))
    return np.sign(skew) * np.expm1(skew * normal - skew**2 / 2) / deviation


def _cut_into_answers(trait: Array, shares: Array, mass: Array) -> Array:
    """Cut a trait by rank, so that each answer keeps its share and a rare one stays as rare."""
    order = np.argsort(trait)
    mass_in_order = mass[order]
    mid_quantiles = np.empty(len(trait))
    mid_quantiles[order] = mass_in_order.cumsum() - mass_in_order / 2
    borders = shares.cumsum()[:-1]
    return np.searchsorted(borders, mid_quantiles)


def _normal_scores(shares: Array) -> tuple[Array, Array]:
    """Return the mean of a normal trait within each answer, and that score's Hermite series.

    The series is in the orthonormal polynomials ``He_k / sqrt(k!)``, from degree 1. The score is a
    step function of the trait. By parts, a step of height h at the threshold t adds
    ``h density(t) He_(k-1)(t) / sqrt(k!)`` to the coefficient of degree k.
    """
    thresholds = scipy.special.ndtri(shares.cumsum()[:-1].clip(max=_ALMOST_ONE))
    density = np.exp(-(thresholds**2) / 2) / np.sqrt(2 * np.pi)
    scores = -np.diff(density, prepend=0, append=0) / shares

    step_heights = np.diff(scores)
    polynomials = np.polynomial.hermite_e.hermevander(thresholds, _HERMITE_TERMS - 1)
    polynomials = polynomials.reshape(-1, _HERMITE_TERMS)  # even if there is no threshold
    degrees = np.arange(1, _HERMITE_TERMS + 1)
    norms = np.sqrt(scipy.special.factorial(degrees))
    return scores, (step_heights * density) @ polynomials / norms


def _correlations_that_give(covariances: Array, hermite_series: Array) -> Array:
    """Return the latent correlations under which the scores would have these covariances.

    If two scores have the Hermite coefficients a and b, a latent correlation r gives them the
    covariance ``sum(a[k] * b[k] * r**k)``, by Mehler's formula. That rises with r, so bisection
    finds it, for all pairs at once. `hermite_series` has a row for each question.
    """
    correlations = np.zeros(covariances.shape)
    for halving in range(1, _BISECTIONS + 1):
        implied = np.zeros(covariances.shape)
        for coefficients in hermite_series.T[::-1]:  # Horner's rule, from the highest degree
            implied = (implied + np.outer(coefficients, coefficients)) * correlations
        correlations += np.sign(covariances - implied) / 2**halving
    np.fill_diagonal(correlations, 1)
    return correlations


def _root_of_correlations(correlations: Array) -> Array:
    """Return a root of correlations that were estimated in pairs, and so may be inconsistent."""
    eigenvalues, eigenvectors = np.linalg.eigh(correlations)
    return eigenvectors * np.sqrt(eigenvalues.clip(min=0))


class ContinuousTable:
    """The rows of a table, spread along one gradient without gaps.

    A gradient bends into an arch, so later coordinates keep their parabola in the first, and
    scatter normally round it. Rows are often steps on a scale, such as age groups, so they are
    spread evenly along that arch. Of all shapes without a gap, that is the easiest to cut up.
    """

    def __init__(self, coordinates: Array, weights: Array) -> None:
        self._n_rows = len(coordinates)
        mass = weights / weights.sum()
        gradient = coordinates[:, 0] - mass @ coordinates[:, 0]
        # A uniform variable from -h to h has the variance h² / 3.
        half_range = np.sqrt(3 * mass @ gradient**2)

        # The later coordinates are regressed on the gradient, by weighted least squares.
        root_mass = np.sqrt(mass)[:, None]
        predictors = root_mass * _quadratic_terms(gradient)
        later_coordinates = root_mass * coordinates[:, 1:]
        self._parabolas = np.linalg.lstsq(predictors, later_coordinates, rcond=None)[0]
        # With the residuals as QR, their covariance is R'R.
        self._scatter_root = np.linalg.qr(net_of(later_coordinates, predictors), mode="r")

        self._steps = np.linspace(-half_range, half_range, _POINTS_ON_ARCH)
        arch = np.column_stack([self._steps, _quadratic_terms(self._steps) @ self._parabolas])
        step_lengths = np.linalg.norm(np.diff(arch, axis=0), axis=1)
        self._distances_along_arch = np.concatenate([[0], step_lengths.cumsum()])

    def simulate(self, rng: np.random.Generator) -> Array:
        """Return the coordinates of simulated rows: (n_rows, n_dims)."""
        distances = rng.uniform(0, self._distances_along_arch[-1], self._n_rows)
        gradient = np.interp(distances, self._distances_along_arch, self._steps)
        arch = _quadratic_terms(gradient) @ self._parabolas
        scatter = rng.standard_normal((self._n_rows, len(self._scatter_root))) @ self._scatter_root
        return np.column_stack([gradient, arch + scatter])


def _quadratic_terms(values: Array) -> Array:
    """Return three columns: the squares, the values, and ones."""
    return np.vander(values, 3)
