"""Respondents' part-worths on the pooled scores: pulled towards each other, or each alone."""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...individual import IndividualUtilities
from ...individual.population import Basis, Population, basis_of, fit_population, posterior_draws
from ...linalg import reciprocal
from ...messages import plural, warn
from .fit import Fit
from .study import Study
from .unshrunk import blank_tastes, without_traits

_MOST_SUMMED = 1e8  # rows × coefficients², for a summary


class Sums(NamedTuple):
    """Each respondent's normal equations. Those who saw the same profiles share a `gram`."""

    basis: Basis
    grams: Array
    version: Array  # each one's place in `grams`
    cross: Array
    squares: Array
    counts: Array

    @classmethod
    def of(cls, study: Study, fit: Fit) -> Self:
        rows, y = study.rows, fit.scores[study.rows.codes[-1], 0]
        assert rows.groups is not None and rows.group_levels is not None
        person, w, n_people = rows.groups, rows.weights_or_ones, len(rows.group_levels)
        x = study.profiles.matrix(study.attributes.width)
        basis = basis_of(study.attributes, (x.T @ x.multiply(w[:, None])).toarray() / w.sum())
        # A respondent's own weight says how many people they stand for, not how much they said.
        totals, counts = (np.bincount(person, own, n_people) for own in (w, None))
        summing = scipy.sparse.csr_array(
            (w * (counts * reciprocal(totals))[person], (person, np.arange(len(w)))),
            (n_people, len(w)),
        )
        z = x @ basis.coefficients
        grams = np.stack([summing @ (z * column[:, None]) for column in z.T], axis=1)
        first: dict[bytes, int] = {}
        twins = [first.setdefault((own.round(8) + 0.0).tobytes(), i) for i, own in enumerate(grams)]
        distinct, version = np.unique(twins, return_inverse=True)
        return cls(
            basis, grams[distinct], version, summing @ (z * y[:, None]), summing @ y**2, counts
        )

    def times(self, matrices: Array, vectors: Array) -> Array:
        """Multiply each respondent's vector by the matrix of their version."""
        if len(matrices) == 1:
            return vectors @ matrices[0]
        return (matrices[self.version] @ vectors[:, :, None])[:, :, 0]

    def residual(self, own: Array) -> Array:
        """Return each one's sum of squared residuals."""
        return (
            self.squares + (own * (self.times(self.grams, own) - 2 * self.cross)).sum(axis=1)
        ).clip(0)

    @property
    def spread(self) -> Array:
        """Each one's sum of squares about their own mean; the first parameter is the intercept."""
        spread = self.squares - self.cross[:, 0] ** 2 * reciprocal(self.counts)
        return np.where(spread > 1e-9, spread, 0)

    def alone(self) -> Array:
        """Return each one's least squares; NaN if their profiles cannot give it, or say nothing."""
        is_full = np.linalg.eigvalsh(self.grams)[:, 0] > 1e-7
        inverses = np.linalg.inv(
            np.where(is_full[:, None, None], self.grams, np.eye(len(self.basis.terms)))
        )
        is_known = is_full[self.version] & (self.spread > 0)
        return np.where(is_known[:, None], self.times(inverses, self.cross), np.nan)


def _centred(study: Study, sums: Sums, own: Array) -> tuple[Array, Array]:
    """Return, by columns, part-worths at every level centred as the pooled are, and the means."""
    design, coefficients = study.design, sums.basis.coefficients
    levels = study.attributes.to_levels(coefficients)
    return design.part_worths(design.covariance @ levels) @ own.T, (
        coefficients[-1] + design.mass @ levels
    ) @ own.T


def mean_importance(study: Study, fit: Fit) -> Array | None:
    """Average the respondents' own importances, if most of them have some, and that is quick."""
    if not study.n_groups or len(study.rows) * study.attributes.width**2 > _MOST_SUMMED:
        return None
    if study.design.confounded or study.traits:
        return None
    sums = Sums.of(study, fit)
    own = sums.alone()
    if (known := ~np.isnan(own[:, 0])).mean() < 0.5:
        return None
    importance = study.design.importance(_centred(study, sums, own[known])[0].T)
    return np.average(importance, axis=0, weights=study.respondents_weights[known])


def shrunk_tastes(study: Study, pooled: Fit) -> IndividualUtilities:
    """Fit every respondent whose answers say anything."""
    study, pooled, notes = without_traits(study, pooled)
    sums, blank = Sums.of(study, pooled), blank_tastes(study, pooled)
    if sums.counts.max() < 2:
        raise ValueError(
            "Each respondent gave one answer, so their tastes cannot be told from noise."
        )
    # The same answer throughout, more often than chance would give it, says nothing of tastes.
    is_flat = (sums.spread == 0) & ((study.mass ** sums.counts[:, None]).sum(axis=1) < 0.01)
    status = np.select([sums.counts == 0, is_flat], ["no answers", "constant answers"], "ok")
    if not (is_fitted := status == "ok").any():
        raise ValueError("No respondent's answers vary, so they have no tastes to fit.")
    mass, size = blank.weights * is_fitted / blank.weights[is_fitted].sum(), len(sums.basis.terms)
    covariances = np.empty(sums.grams.shape)
    of_version, noise = np.bincount(sums.version, mass), [max(1 - pooled.rsquared, 1e-3) / 2]

    def expect(population: Population) -> tuple[Array, Array]:
        precision = np.linalg.inv(population.covariance)
        covariances[:] = np.linalg.inv(sums.grams / noise[0] + precision)
        own = sums.times(covariances, sums.cross / noise[0] + precision @ population.mean)
        left = mass @ sums.residual(own) + of_version @ (covariances * sums.grams).sum(axis=(1, 2))
        noise[0] = max(left / (mass @ sums.counts), 1e-6)
        return own, np.tensordot(of_version, covariances, 1)

    start = Population(mass @ sums.cross / (mass @ sums.counts), np.eye(size) * noise[0] / size)
    own, doubts = fit_population(start, expect, mass, sums.basis.terms, 1e-4)
    for cause, count in zip(*np.unique(status[~is_fitted], return_counts=True), strict=True):
        doubts.append(warn(f"Left out {plural(count, 'respondent')} with {cause}. See .status."))
    own[~is_fitted] = np.nan
    draws = posterior_draws(own[is_fitted], covariances[sums.version[is_fitted]])
    levels, means = _centred(study, sums, own)
    # A normal population blurs segments, so those are formed on the unshrunk fits that exist.
    alone = sums.alone()
    alone = np.where(np.isnan(alone), own, alone)
    variance = (alone[:, 1:] ** 2).sum(axis=1) + noise[0]
    return replace(
        blank,
        coefficients=study.attributes.from_levels(np.vstack([levels, means])).T,
        draws=study.attributes.from_levels(np.vstack(_centred(study, sums, draws))).T,
        status=pd.Series(status, blank.people, name="status"),
        rsquared=1 - sums.residual(own) / np.where(sums.spread > 0, sums.spread, np.nan),
        comparable=(_centred(study, sums, alone)[0] / np.sqrt(variance)).T,
        notes=[*pooled.guesses, *notes, *doubts],
        is_shrunk=True,
    )
