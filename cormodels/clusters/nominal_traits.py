"""Unordered answers that follow continuous traits: Bock's (1972) nominal response model.

`without_groups.ContinuousSurvey` lays each question's answers along one line. The answers to a
question such as "What do you watch?" can lie all round a map, and they then cut even a normal cloud
of people into patches. In this model a person has normal traits z, and gives answer j with a chance
in proportion to ``exp(a_j + b_j'z)``. It is fitted by EM (Bock and Aitkin, 1981).
"""

from collections.abc import Sequence

import numpy as np
import scipy

from ..aliases import Array
from ..linalg import reciprocal
from .without_groups import Question

# These are our judgement: the fit only has to resemble the survey, and not to converge.
_MOST_TRAITS = 3  # more would need far more nodes
_NODES = 512  # the values of the traits over which each person's likelihood is averaged
_EM_ROUNDS = 60
_STEPS_IN_A_ROUND = 5
_BANDS_OF_A_NUMBER = 10


def has_unordered_answers(question: Question) -> bool:
    """Whether a question has three or more categories, each with a column of its own."""
    return len(np.unique(question.columns[question.values != 0])) >= 3


class NominalTraits:
    """The model, fitted to a survey.

    Parameters
    ----------
    questions : sequence of Question
    weights : ndarray, (individuals,)
    coordinates : ndarray, (individuals, axes)
        The individuals on the map, from which the fit starts.
    """

    def __init__(self, questions: Sequence[Question], weights: Array, coordinates: Array) -> None:
        self._mass = weights / weights.sum()
        self._answer_shares = [np.bincount(question.answers, self._mass) for question in questions]

        # The model's outcomes are *bands*: an answer, or some neighbouring values of a number.
        self._band_shares = []
        bands_given = []
        for question, shares in zip(questions, self._answer_shares, strict=True):
            band_of_answer = _bands(question, shares)
            self._band_shares.append(np.bincount(band_of_answer, shares))
            bands_given.append(band_of_answer[question.answers])

        self._n_bands = np.array([len(shares) for shares in self._band_shares])
        self._starts = self._n_bands.cumsum() - self._n_bands
        self._coefficients = self._fit(np.column_stack(bands_given), coordinates[:, :_MOST_TRAITS])

    def draw_answers(self, rng: np.random.Generator) -> list[Array]:
        """Return each question's answers from as many new people, whose traits are normal."""
        n_individuals = len(self._mass)
        n_traits = len(self._coefficients) - 1
        traits = _with_ones(rng.standard_normal((n_individuals, n_traits)))
        by_question = np.split(self._coefficients, self._starts[1:], axis=1)

        answers_by_question = []
        for q, coefficients in enumerate(by_question):
            logits = traits @ coefficients
            bands = (logits + rng.gumbel(size=logits.shape)).argmax(axis=1)
            # Within its band, an answer is drawn in proportion to its share.
            widths = self._band_shares[q]
            quantiles = widths.cumsum()[bands] - widths[bands] * rng.random(n_individuals)
            borders = self._answer_shares[q].cumsum()[:-1]
            answers_by_question.append(np.searchsorted(borders, quantiles))
        return answers_by_question

    def _fit(self, bands_given: Array, coordinates: Array) -> Array:
        """Return the intercepts a, and under them the slopes b, with a column for each band."""
        n_individuals, n_questions = bands_given.shape
        columns = (bands_given + self._starts).ravel()
        row_starts = np.arange(n_individuals + 1) * n_questions
        indicator = scipy.sparse.csr_array((np.ones(len(columns)), columns, row_starts))

        # A band's mean point on the standardized axes is about its slope, if that is small.
        shares = np.concatenate(self._band_shares)
        standardized = coordinates * reciprocal(np.sqrt(self._mass @ coordinates**2))
        mean_points = (standardized.T * self._mass) @ indicator / shares
        coefficients = np.vstack([np.log(shares), mean_points])

        half = np.random.default_rng(0).standard_normal((_NODES // 2, coordinates.shape[1]))
        nodes = _with_ones(np.vstack([half, -half]))
        for _ in range(_EM_ROUNDS):
            log_likelihoods = indicator @ self._log_chances(nodes @ coefficients).T
            posterior = scipy.special.softmax(log_likelihoods, axis=1) * self._mass[:, None]
            coefficients = self._improved(coefficients, nodes, counts=posterior.T @ indicator)
        return coefficients

    def _improved(self, coefficients: Array, nodes: Array, *, counts: Array) -> Array:
        """Move the coefficients towards the logit fit of some `counts`, nodes by bands.

        The information of a multinomial logit is at most half of X'WX (Böhning, 1992). A Newton
        step with that bound in its place never overshoots, and serves every question at once.
        """
        node_mass = counts[:, : self._n_bands[0]].sum(axis=1, keepdims=True)
        inverse_bound = 2 * np.linalg.pinv(nodes.T @ (node_mass * nodes))
        for _ in range(_STEPS_IN_A_ROUND):
            expected = node_mass * np.exp(self._log_chances(nodes @ coefficients))
            coefficients = coefficients + inverse_bound @ nodes.T @ (counts - expected)
        return coefficients

    def _log_chances(self, logits: Array) -> Array:
        """Normalize logits, nodes by bands, within each question."""
        largest = np.maximum.reduceat(logits, self._starts, axis=1)
        shifted = logits - largest.repeat(self._n_bands, axis=1)  # so that exp cannot overflow
        totals = np.add.reduceat(np.exp(shifted), self._starts, axis=1)
        return shifted - np.log(totals).repeat(self._n_bands, axis=1)


def _bands(question: Question, shares: Array) -> Array:
    """Return the band of each answer. Only a number with many values has several in one."""
    if has_unordered_answers(question) or len(shares) <= _BANDS_OF_A_NUMBER:
        return np.arange(len(shares))
    mid_quantiles = shares.cumsum() - shares / 2
    _, bands = np.unique(np.floor(mid_quantiles * _BANDS_OF_A_NUMBER), return_inverse=True)
    return bands


def _with_ones(traits: Array) -> Array:
    return np.column_stack([np.ones(len(traits)), traits])
