"""Are there groups at all? The parametric bootstrap of Hennig and Lin (2015).

A clustering returns as many clusters as it is asked for, and they always differ. So the same
clustering is run on simulated data that resemble the real ones but have no groups. There is a sign
of groups only if the real clusters are tighter than nearly all the simulated ones.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..aliases import Array
from ..linalg import ZERO
from ..linalg.partitions import group_means, weighted_k_means
from ..notices import Notice
from .sampling import SamplingDesign
from .tests import LEVEL

N_SIMULATIONS = 99  # so the least p-value is 0.01
# Of more points a random sample is tested. Our judgement: that keeps a hundred clusterings quick.
MOST_POINTS = 2000
# Our judgement: one individual from each of fewer PSUs could hardly show any groups.
FEWEST_PSUS = 100

# Returns points like the real ones, but without groups.
Simulator = Callable[[np.random.Generator], Array]


def rows_to_test(n_points: int) -> Array:
    """Return the positions of all the points, or of the same random sample on every run."""
    if n_points <= MOST_POINTS:
        return np.arange(n_points)
    return np.sort(np.random.default_rng(0).choice(n_points, MOST_POINTS, replace=False))


def one_row_of_each_psu(sampling: SamplingDesign) -> tuple[Array, Array]:
    """Return independent rows of a cluster sample, and their weights; the same on every run.

    The simulated individuals are independent, so the members of one PSU would pass for a group.
    A row is drawn in proportion to its weight, and then stands for its whole PSU.
    """
    psu_of_row = sampling.unit_of_row
    assert psu_of_row is not None
    weights = sampling.weights_or_ones
    # Of exponential waits at these rates, each is the shortest in proportion to its rate.
    waits = np.random.default_rng(0).exponential(size=len(weights)) / weights
    order = np.argsort(waits)
    psus, first = np.unique(psu_of_row[order], return_index=True)
    tested = rows_to_test(len(psus))
    return order[first][tested], np.bincount(psu_of_row, weights)[psus][tested]


def pvalue_of_groups(
    points: Array, weights: Array, simulate: Simulator, n_clusters: Sequence[int]
) -> float:
    """Return the chance that data without groups would give clusters as tight as these points'.

    If the number of clusters was chosen from the data, `n_clusters` lists every candidate. The real
    and the simulated data are then each judged at the number that suits them best.
    """
    from tqdm import trange

    rng = np.random.default_rng(0)
    mass = weights / weights.sum()
    data_sets = [_log_inertia_within(points, mass, n_clusters)]
    for _ in trange(N_SIMULATIONS, desc="Testing for groups", delay=3, leave=False):
        data_sets.append(_log_inertia_within(simulate(rng), mass, n_clusters))

    # More clusters are always tighter, so each number is standardized before they are compared.
    looseness = np.array(data_sets)  # the real data first
    standardized = (looseness - looseness.mean(axis=0)) / looseness.std(axis=0).clip(min=ZERO)
    tightest = standardized.min(axis=1).round(9)  # so that rounding errors break no tie
    return float(np.mean(tightest <= tightest[0]))


def _log_inertia_within(points: Array, mass: Array, n_clusters: Sequence[int]) -> Array:
    """Cluster the points, and return the log of the share of inertia left within the clusters.

    Each number of clusters starts k-means from the one before, with its loosest cluster split in
    two. That needs no tree and no random starts, so it is quick enough to repeat a hundred times.
    """
    centres = (mass @ points)[None]
    labels = np.zeros(len(points), np.intp)
    inertia = _inertia_by_cluster(points, mass, centres, labels)
    total = inertia.sum()
    within = {}
    for count in range(2, max(n_clusters) + 1):
        if inertia.sum() > ZERO * total:  # or else every distinct point is a cluster already
            loosest = inertia.argmax()
            is_member = labels == loosest
            halves = _split(points[is_member], mass[is_member])
            start = np.vstack([np.delete(centres, loosest, axis=0), halves])
            centres, labels = weighted_k_means(points, mass, start)
            inertia = _inertia_by_cluster(points, mass, centres, labels)
        within[count] = max(inertia.sum() / total, ZERO)
    return np.log([within[count] for count in n_clusters])


def _inertia_by_cluster(points: Array, mass: Array, centres: Array, labels: Array) -> Array:
    squared_distances = ((points - centres[labels]) ** 2).sum(axis=1)
    return np.bincount(labels, mass * squared_distances)


def _split(points: Array, mass: Array) -> Array:
    """Cut a cluster across its principal axis, and return the centres of the two halves."""
    centred = points - mass @ points / mass.sum()
    _, axes = np.linalg.eigh((centred.T * mass) @ centred)
    principal_axis = axes[:, -1]
    side = (centred @ principal_axis > 0).astype(np.intp)
    return group_means(points, mass, side, 2)[0]


def notices_on_groups(pvalue: float, noun: str, points: str) -> list[Notice]:
    """Return the notice that leads a summary of clusters or segments, if they show no groups."""
    if not pvalue > LEVEL:  # which also holds if there is no p-value
        return []
    cause = (
        f"There is no sign of separate groups (p = {pvalue:.2f}): one continuous cloud of {points} "
        f"would give {noun} as tight as these."
    )
    mend = (
        "They can serve as slices of that cloud, but their number and their borders are arbitrary, "
        "and they should not be reported as types. Groups that overlap much may still exist, "
        "since the test often misses those."
    )
    return [Notice("no-groups", cause, mend)]


def explanation(n_points: int, points: str) -> str:
    """Return the footnote that explains the test."""
    text = (
        f"Prob (no groups) compares the clustering with that of {N_SIMULATIONS} simulated data "
        "sets that have no groups, so it is never under 0.01."
    )
    if n_points > MOST_POINTS:
        text += f" It rests on a random {MOST_POINTS:,} of the {points}."
    return text
