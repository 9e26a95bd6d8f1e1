"""Whether some groups were cut from a cloud's axes, whatever they are called now.

Such groups differ on the axes by construction, so no test of that difference is valid. They show
in their borders, which are sharp: real groups overlap, unless the cloud has gaps between them.

Throughout, `points` has the shape (n_points, n_dims), in principal coordinates, and `groups`
numbers each point's group from 0.
"""

import itertools

import numpy as np
import scipy

from ..aliases import Array
from ..inference.tests import LEVEL
from ..linalg import reciprocal
from ..linalg.partitions import group_means, nearest
from .partition import MOST_CLUSTERS, MOST_SUGGESTED, SAME_DECIMALS, partition

# These are our judgement.
# A sharp border may have this share on its wrong side, since k-means stops a little early, and
# rows may have been dropped since.
_MOST_MISPLACED = 0.01
# If there are fewer ways to deal the points into groups of these sizes, one with sharp borders may
# well turn up by chance.
_FEWEST_ARRANGEMENTS = 1e5
# Merged clusters are looked for only if this share of the points have their nearest neighbour in
# their own group. That takes a moment, while the search takes several clusterings.
_LEAST_AGREEMENT = 0.8
_MOST_POINTS_COMPARED = 2000

_EDGES_OF_BANDS = (-0.25, 0.25, 0.75, 1.25)  # around 0, a half and 1


def are_cut_from_axes(points: Array, weights: Array, groups: Array, *, n_kept: int) -> bool:
    """Whether groups are clusters on some first axes, unions of clusters, or slices of one axis.

    The fit keeps `n_kept` axes. `points` may have more, which another fit could have clustered.
    """
    n_groups = groups.max() + 1
    if not 2 <= n_groups <= MOST_CLUSTERS:
        return False
    kept = points[:, :n_kept]
    if _log_arrangements(groups) < np.log(_FEWEST_ARRANGEMENTS):
        return _are_unions_of_clusters(kept, weights, groups, n_clusters=n_groups)

    means, _ = group_means(points, weights, groups, n_groups)
    for n_dims in range(1, points.shape[1] + 1):
        # k-means leaves every point nearest to the mean of its own cluster.
        if _agree(nearest(points[:, :n_dims], means[:, :n_dims]), groups):
            return True
    if any(_are_slices(axis, groups) for axis in kept.T):
        return True

    if _agreement_of_neighbours(kept, groups) < _LEAST_AGREEMENT:
        return False
    return any(
        _are_unions_of_clusters(kept, weights, groups, n_clusters=n_clusters)
        for n_clusters in range(n_groups + 1, MOST_SUGGESTED + 1)
    )


def have_valleys_between(points: Array, people: Array, groups: Array) -> bool:
    """Whether the cloud thins out between every two groups. A point stands for so many `people`.

    A density with one peak is no lower halfway between two places than at the lower of them. So on
    the line through two groups' means, a band in the middle is set against an equally wide band
    around either mean, by a one-sided sign test.
    """
    n_groups = groups.max() + 1
    means, _ = group_means(points, people, groups, n_groups)
    for first, second in itertools.combinations(range(n_groups), 2):
        is_in_pair = (groups == first) | (groups == second)
        line = means[second] - means[first]
        # The means lie at 0 and 1, so the three bands touch.
        position = (points[is_in_pair] - means[first]) @ line * reciprocal(line @ line)
        in_bands, _ = np.histogram(position, _EDGES_OF_BANDS, weights=people[is_in_pair])
        in_middle = in_bands[1]
        at_lower_mean = min(in_bands[0], in_bands[2])
        if not at_lower_mean:
            return False
        if scipy.special.betainc(at_lower_mean, in_middle + 1, 0.5) > LEVEL:
            return False
    return True


def _log_arrangements(groups: Array) -> float:
    """Return the logarithm of the multinomial coefficient of the groups' sizes."""
    log_factorials = scipy.special.gammaln(np.bincount(groups) + 1)
    return float(scipy.special.gammaln(len(groups) + 1) - log_factorials.sum())


def _agree(found: Array, groups: Array) -> bool:
    """Whether two labellings are all but the same, even beside a group that holds nearly all."""
    n_outside_largest = len(groups) - np.bincount(groups).max()
    n_allowed = _MOST_MISPLACED * min(len(groups), 2 * n_outside_largest)
    return bool(np.count_nonzero(found != groups) <= n_allowed)


def _are_slices(axis: Array, groups: Array) -> bool:
    """Whether the groups follow one another along an axis, as its quartiles do."""
    axis = axis.round(SAME_DECIMALS)
    n_groups = groups.max() + 1
    lowest = np.full(n_groups, np.inf)
    highest = np.full(n_groups, -np.inf)
    np.minimum.at(lowest, groups, axis)
    np.maximum.at(highest, groups, axis)
    rising = np.argsort(lowest)
    return bool(np.all(highest[rising][:-1] < lowest[rising][1:]))


def _agreement_of_neighbours(points: Array, groups: Array) -> float:
    """Return the share of some points whose nearest neighbour is in their own group.

    Each group counts alike, or any variable with one very large group would seem to agree.
    """
    stride = max(len(points) // _MOST_POINTS_COMPARED, 1)
    points = points[::stride]
    groups = groups[::stride]
    _, two_nearest = scipy.spatial.KDTree(points).query(points, k=2)
    # Of points that coincide, either may be listed first.
    agrees = (groups[two_nearest] == groups[:, None]).all(axis=1)
    sizes = np.bincount(groups)
    return float(np.mean(np.bincount(groups, agrees)[sizes > 0] / sizes[sizes > 0]))


def _are_unions_of_clusters(
    points: Array, weights: Array, groups: Array, *, n_clusters: int
) -> bool:
    """Whether each of so many clusters lies within one of the groups."""
    try:
        clusters = partition(points, weights, int(n_clusters)).labels
    except ValueError:  # the points do not fall into so many
        return False
    crosstab = np.zeros((n_clusters, groups.max() + 1))
    np.add.at(crosstab, (clusters, groups), 1)
    return _agree(crosstab.argmax(axis=1)[clusters], groups)
