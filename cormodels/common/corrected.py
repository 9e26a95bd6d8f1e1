"""Intervals of estimates that sampling inflates, such as eigenvalues."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import scipy

from ..aliases import Array
from ..linalg import ZERO
from .inference import Test, sequential

_SURELY = 0.001  # nearer to chance than this, the correction for bias fails
WITHHELD = (
    "Sampling inflates the {0}, so their intervals are corrected for bias, and are withheld for a "
    "dimension that is too weak. For a test, see test_dimensions()."
)


class Corrected(NamedTuple):
    """What the intervals of inflated estimates are made of. A NaN centre withholds one."""

    centre: Array
    spread: Array
    below: Array | float = 0.0  # how much farther each interval reaches down
    above: Array | float = 0.0
    most: float = np.inf  # that an interval can reach
    margin: Array | float = np.inf  # standard errors by which each escaped being withheld
    is_fisher_z: bool = False

    @classmethod
    def of(
        cls, values: Array, centre: Array, se: Array, floor: Array | float, doubt: float
    ) -> Self:
        """Widen for the `doubt` in the correction for bias, and towards any close neighbour.

        Close values repel each other in a sample, by up to about one standard error. A value that
        is not above its `floor` gets no interval.
        """
        own, gaps = values[: len(se)], -np.diff([np.inf, *values, -np.inf])[: len(se) + 1]
        up, down = (
            se * np.minimum(2 * se / gap.clip(ZERO), 1) ** 2 for gap in (gaps[:-1], gaps[1:])
        )
        centre, spread = np.where(own > floor, centre, np.nan), np.hypot(se, doubt * (own - centre))
        return cls(centre, spread, down, up, margin=(own - floor) / se.clip(ZERO))

    def limits(self, z: float) -> tuple[Array, Array]:
        down, up = _excess(self.margin, z), (-_excess(self.margin, -z)).clip(0)
        lower = (self.centre - down * self.spread - self.below).clip(0)
        upper = (self.centre + up * self.spread + self.above).clip(None, self.most)
        return (np.tanh(lower), np.tanh(upper)) if self.is_fisher_z else (lower, upper)


def _excess(margin: Array | float, z: float) -> Array:
    """Return the quantile z of an estimate's error, given that the estimate passed its floor.

    One that barely passed was probably lucky. So solve ``Φ(-d) / Φ(margin - d) = Φ(-z)``, the
    tail of a truncated normal, as Lee, Sun, Sun and Taylor (2016) do.
    """
    log_phi, d = scipy.special.log_ndtr, np.full(np.shape(margin), z)
    for step in 64 / 2.0 ** np.arange(40):
        d += step * (log_phi(-d - step) - log_phi(margin - d - step) > log_phi(-z))
    return d


def floors(values: Array, tests: Sequence[Test]) -> Array:
    """Return how far each singular value could fall and still be surely above chance."""
    floor, tails = np.full(len(values), np.inf), np.cumsum(values[::-1] ** 2)[::-1]
    for k in np.flatnonzero(sequential(tests)[: len(values)] < _SURELY).tolist():
        spare = tails[k] * (1 - tests[k].critical(_SURELY) / tests[k].statistic)
        floor[k] = np.sqrt(max(values[k] ** 2 - spare, 0))
    return floor


def deflated(values: Array, replicates: Array, floor: Array | float) -> Corrected:
    """Correct the first eigenvalues by the bias that their replicates show."""
    own = values[: replicates.shape[1]]
    bias = 1.2 * (replicates.mean(axis=0) - own)  # the replicates' own inflation hides some
    return Corrected.of(values, own - bias, replicates.std(axis=0, ddof=1), floor, doubt=0.4)


def deflated_correlations(values: Array, replicates: Array, floor: Array) -> Corrected:
    """Do the same in Fisher's z, where a correlation's error does not shrink as it grows."""
    z = (np.arctanh(own.clip(0, 1 - 1e-12)) for own in (values, replicates, floor))
    return deflated(*z)._replace(is_fisher_z=True)
