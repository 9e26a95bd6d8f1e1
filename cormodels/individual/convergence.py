"""Whether a Markov chain has run for long enough, by split R-hat and the effective sample size.

Both follow Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). We run one chain, so its
quarters take the place of their split chains.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array

# The limits that Stan's manual gives. With 100 effective draws, the simulation error of an
# estimate is a tenth of its posterior standard deviation.
MOST_RHAT = 1.05
FEWEST_EFFECTIVE_DRAWS = 100
_PARTS = 4


class Convergence(NamedTuple):
    """The diagnostics of a chain, each at its worst over the quantities that were watched."""

    n_draws: int
    rhat: float
    effective_draws: float

    @property
    def is_good(self) -> bool:
        return self.rhat <= MOST_RHAT and self.effective_draws >= FEWEST_EFFECTIVE_DRAWS


def diagnose(trace: Array) -> Convergence:
    """Judge a chain from its trace: a row for each draw and a column for each quantity."""
    length = len(trace) // _PARTS
    draws = trace[-length * _PARTS :]
    shape = (_PARTS, length, trace.shape[1])
    bulk = _normal_scores(draws).reshape(shape)
    # Parts that agree in their middle can still differ in their spread.
    distance_from_median = np.abs(draws - np.median(draws, axis=0))
    tails = _normal_scores(distance_from_median).reshape(shape)
    return Convergence(
        n_draws=len(trace),
        rhat=float(max(_rhat(bulk).max(), _rhat(tails).max())),
        effective_draws=float(_effective_draws(bulk).min()),
    )


def _normal_scores(draws: Array) -> Array:
    """Replace each column by Blom's scores of its ranks, so that heavy tails do no harm."""
    ranks = pd.DataFrame(draws).rank().to_numpy()
    return scipy.special.ndtri((ranks - 3 / 8) / (len(draws) + 1 / 4))


def _variances(parts: Array) -> tuple[Array, Array]:
    """Return the variance within the parts of a chain, and that with their differences added."""
    length = parts.shape[1]
    within = parts.var(axis=1, ddof=1).mean(axis=0)
    between = parts.mean(axis=1).var(axis=0, ddof=1)
    return within, within * (length - 1) / length + between


def _rhat(parts: Array) -> Array:
    within, total = _variances(parts)
    return np.sqrt(total / within)


def _effective_draws(parts: Array) -> Array:
    """Return the number of independent draws that would give as precise a mean."""
    n_parts, length, _ = parts.shape
    within, total = _variances(parts)
    autocorrelation = 1 - (within - _autocovariance(parts).mean(axis=0)) / total
    autocorrelation[0] = 1

    # Far lags are all noise. Geyer (1992) sums neighbouring pairs, which in truth are positive
    # and decreasing, and stops at the first that is not positive.
    pair_sums = autocorrelation[:-1:2] + autocorrelation[1::2]
    decreasing = np.minimum.accumulate(pair_sums, axis=0).clip(min=0)
    autocorrelation_time = 2 * decreasing.sum(axis=0) - 1
    return n_parts * length / autocorrelation_time.clip(min=1)


def _autocovariance(parts: Array) -> Array:
    """Return each part's autocovariance at every lag."""
    length = parts.shape[1]
    centred = parts - parts.mean(axis=1, keepdims=True)
    # Padding with zeros keeps the transform from wrapping the end of a part round to its start.
    spectrum = np.fft.rfft(centred, 2 * length, axis=1)
    return np.fft.irfft(np.abs(spectrum) ** 2, axis=1)[:, :length] / length
