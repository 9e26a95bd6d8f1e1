"""Each respondent's regression of the pooled scores on the attributes, reduced to its sums."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import scipy

from ...aliases import Array
from ...individual.weights import split_weights
from ...linalg import reciprocal
from ...partworths.basis import ParameterBasis, basis_by_term
from ...partworths.centring import Centring
from ...partworths.importance import as_shares
from .data import ConjointData
from .fit import ConjointFit

_MOST_OPERATIONS = 1e8  # rows × coefficients²; our judgement of how long a summary may take

# Allowances for rounding.
_LEAST_EIGENVALUE = 1e-7  # of a design that identifies every parameter
_LEAST_SUM_OF_SQUARES = 1e-9  # of answers that vary


@dataclass(frozen=True)
class NormalEquations:
    """X'X, X'y and y'y for each respondent. The first parameter is the intercept.

    Respondents who saw the same version of the questionnaire share one X'X.

    Attributes
    ----------
    basis : ParameterBasis
        How the parameters, which are the columns of X, make up the coefficients.
    grams : ndarray, (n_versions, n_parameters, n_parameters)
        X'X of each version.
    version : ndarray of int, (n_respondents,)
        Which version each respondent saw.
    cross : ndarray, (n_respondents, n_parameters)
        X'y, where y holds the pooled scores of their answers.
    squares : ndarray, (n_respondents,)
        y'y.
    counts : ndarray, (n_respondents,)
        How many answers each gave.
    """

    basis: ParameterBasis
    grams: Array
    version: Array
    cross: Array
    squares: Array
    counts: Array

    @classmethod
    def of(cls, data: ConjointData, fit: ConjointFit, repeats: Array | None = None) -> Self:
        """Sum the rows, each as many times as it `repeats`; by default about once."""
        rows = data.rows
        respondents = data.respondents
        n_respondents = respondents.n_groups
        weights = data.sampling.weights_or_ones
        if repeats is None:
            split = split_weights(weights, respondents.codes, n_respondents, are_frequencies=False)
            repeats = split.answers

        centring = Centring(data.attributes)
        codes = rows.codes[: len(data.attributes.terms)]
        indicators = centring.profiles(codes, rows.index).matrix(data.attributes.width)
        gram = (indicators.T @ indicators.multiply(weights[:, None])).toarray() / weights.sum()
        basis = basis_by_term(data.attributes, gram)
        x = indicators @ basis.coefficients
        y = fit.scores[data.answer_of_row, 0]

        # A sparse matrix of respondents by rows, whose product with a column sums it for each one.
        cells = (respondents.codes, np.arange(len(rows)))
        summing = scipy.sparse.csr_array((repeats, cells), (n_respondents, len(rows)))
        grams = np.stack([summing @ (x * column[:, None]) for column in x.T], axis=1)
        grams, version = _distinct(grams)
        return cls(
            basis=basis._replace(coefficients=centring.uncentred(basis.coefficients)),
            grams=grams,
            version=version,
            cross=summing @ (x * y[:, None]),
            squares=summing @ y**2,
            counts=np.bincount(respondents.codes, repeats, n_respondents).round(9),
        )

    def take(self, respondents: Array) -> Self:
        """Keep only some of the respondents, and their versions."""
        versions, version = np.unique(self.version[respondents], return_inverse=True)
        return replace(
            self,
            grams=self.grams[versions],
            version=version,
            cross=self.cross[respondents],
            squares=self.squares[respondents],
            counts=self.counts[respondents],
        )

    def for_respondents(self, by_version: Array) -> Array:
        """Return each respondent's matrix, or a single one that broadcasts over them all."""
        if len(by_version) in (1, len(self.version)):  # versions are in their respondents' order
            return by_version
        return by_version[self.version]

    def multiply(self, by_version: Array, vectors: Array) -> Array:
        """Multiply each respondent's vector by the matrix of their version."""
        if len(by_version) == 1:
            return vectors @ by_version[0].T
        return (self.for_respondents(by_version) @ vectors[:, :, None])[:, :, 0]

    def residuals(self, parameters: Array) -> tuple[Array, Array]:
        """Return each respondent's e'e and X'e, for their residuals e under these parameters."""
        cross_residuals = self.cross - self.multiply(self.grams, parameters)
        explained = np.einsum("ij,ij->i", parameters, self.cross + cross_residuals)
        return (self.squares - explained).clip(min=0), cross_residuals

    @cached_property
    def centred_squares(self) -> Array:
        """Each respondent's sum of squares about their own mean."""
        centred = self.squares - self.cross[:, 0] ** 2 * reciprocal(self.counts)
        return np.where(centred > _LEAST_SUM_OF_SQUARES, centred, 0)

    def least_squares(self) -> Array:
        """Return each one's own fit; NaN if their profiles cannot give it, or they never vary."""
        is_identified = np.linalg.eigvalsh(self.grams)[:, 0] > _LEAST_EIGENVALUE
        inverses = np.full(self.grams.shape, np.nan)
        inverses[is_identified] = np.linalg.inv(self.grams[is_identified])
        parameters = self.multiply(inverses, self.cross)
        parameters[self.centred_squares == 0] = np.nan
        return parameters


def _distinct(grams: Array) -> tuple[Array, Array]:
    """Return the distinct matrices in the order of their first use, and which each one is."""
    first_with: dict[bytes, int] = {}
    rounded = grams.round(8) + 0.0  # which turns -0.0 into 0.0
    firsts = [first_with.setdefault(gram.tobytes(), place) for place, gram in enumerate(rounded)]
    places, version = np.unique(firsts, return_inverse=True)
    return grams[places], version


def levels_of(data: ConjointData, basis: ParameterBasis) -> Array:
    """Return each parameter's part-worth at every level, centred as the pooled ones are."""
    design = data.design
    return design.part_worths(design.covariance @ data.attributes.to_levels(basis.coefficients))


def coding_of(data: ConjointData, basis: ParameterBasis) -> Array:
    """Return each parameter as coefficients, which are centred as the pooled ones are."""
    mean_of_terms = data.design.mass @ data.attributes.to_levels(basis.coefficients)
    intercepts = basis.coefficients[-1] + mean_of_terms
    return data.attributes.from_levels(np.vstack([levels_of(data, basis), intercepts]))


def mean_importance(data: ConjointData, fit: ConjointFit) -> Array | None:
    """Average the respondents' own importances, if most of them have some, and that is quick."""
    if not data.sampling.n_respondents:
        return None
    is_slow = len(data.rows) * data.attributes.width**2 > _MOST_OPERATIONS
    if is_slow or data.design.confounded or data.traits:
        return None

    equations = NormalEquations.of(data, fit)
    parameters = equations.least_squares()
    is_fitted = ~np.isnan(parameters[:, 0])
    if is_fitted.mean() < 0.5:
        return None
    part_worths = parameters[is_fitted] @ levels_of(data, equations.basis).T
    importance = as_shares(data.ranges(part_worths.T)).T
    return np.average(importance, axis=0, weights=data.respondent_weights[is_fitted])
