"""Bootstrap intervals for a complex sample, from the replicates' standard deviation.

With two PSUs in each of H strata there are only 2^H different replicates, and none of a mean lies
more than √H standard errors from it. Percentiles could not reach as far as t does. So R's
``survey`` and Stata make intervals from the standard error, and so do we.
"""

from typing import NamedTuple

import numpy as np
import scipy

from ..aliases import Array


class SymmetricIntervals(NamedTuple):
    """Normal intervals round some estimates. `Replicates` widens them to those of t."""

    estimates: Array
    replicates: Array  # (replicates, *estimates.shape); NaN for what a replicate lacks
    bounds: tuple[float, float] = (-np.inf, np.inf)

    def limits(self, alpha: float) -> tuple[Array, Array]:
        deviations = np.ma.masked_invalid(self.replicates).std(axis=0, ddof=1)
        half_widths = scipy.special.ndtri(1 - alpha / 2) * np.ma.filled(deviations, np.nan)
        lower = self.estimates - half_widths
        upper = self.estimates + half_widths
        return lower.clip(*self.bounds), upper.clip(*self.bounds)
