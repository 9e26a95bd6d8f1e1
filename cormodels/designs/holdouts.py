"""Hold-out profiles, which are shown but not fitted, so that a fit can be checked on them."""

import numpy as np

from ..aliases import Array
from ..phrasing import option


def choose_holdouts(
    candidates: Array, design: Array, n_holdout: int, rng: np.random.Generator
) -> Array:
    """Return the codes of candidates that the design lacks, each unlike the hold-outs before it.

    The rule is our own. A candidate's likeness to a hold-out is the square of the number of levels
    that they share, so one near twin counts for more than several slight overlaps. The next
    hold-out is the candidate with the least total.
    """
    in_design = {tuple(profile) for profile in design.tolist()}
    unused = [profile for profile in candidates.tolist() if tuple(profile) not in in_design]
    shuffled = rng.permutation(unused)  # so that chance decides among equals
    if len(shuffled) < n_holdout:
        raise ValueError(
            f"Only {len(shuffled):,} other profiles are allowed, too few for {n_holdout:,} "
            "hold-outs. Ask for fewer with " + option("n_holdout", len(shuffled)) + "."
        )

    likeness = np.zeros(len(shuffled))
    chosen = []
    for _ in range(n_holdout):
        least_alike = int(likeness.argmin())
        chosen.append(least_alike)
        n_shared_levels = (shuffled == shuffled[least_alike]).sum(axis=1)
        likeness += n_shared_levels**2
        likeness[least_alike] = np.inf  # so that it is not chosen again
    return shuffled[chosen]
