"""Dealing a design's tasks into versions, so that each is as like the whole as it can be.

The pooled fit does not care which version has which task, but each respondent's own utilities do.
Scale the parameters so that the whole design's information is the identity. To second order, the
sum of the versions' log det(M) is then highest where the sum of the squares of all their entries is
least. That sum is one of *likenesses* ``|Z Y'|²`` over the pairs of tasks that share a version,
where Z and Y are their roots. So tasks that tell the same thing are parted.
"""

import numpy as np

from ...aliases import Array
from ...linalg import inverse_root

# Tasks are traded within groups of versions that have about so many, since the work grows with its
# square. Our judgement: that leaves each task hundreds of partners.
_TASKS_PER_GROUP = 500
# A trade must gain this share of a task's likeness to itself, or rounding could go on for ever.
_TRADE_GAIN = 1e-9


def deal_tasks(
    roots: Array, fingerprints: Array, n_versions: int, rng: np.random.Generator
) -> Array:
    """Return the positions of each version's tasks, in random order: versions by tasks.

    The tasks come version by version, and equal ones have equal `fingerprints`.
    """
    stacked = roots.reshape(-1, roots.shape[-1])
    whitening, _ = inverse_root(stacked.T @ stacked / len(roots))
    scaled_roots = roots @ whitening.T
    versions = np.arange(len(roots)).reshape(n_versions, -1)

    n_groups = max(1, min(len(roots) // _TASKS_PER_GROUP, n_versions // 2))
    dealt = []
    for group in np.array_split(versions, n_groups):
        tasks = group.ravel()
        if len(group) > 1:
            likeness = _likenesses(scaled_roots[tasks])
            # Equal tasks count as more alike than a whole version could be, which keeps them apart.
            is_same = np.equal.outer(fingerprints[tasks], fingerprints[tasks])
            likeness[is_same] += 2 * group.shape[1] * likeness.max()
            version_of_task = _trade(likeness, len(group))
            tasks = tasks[version_of_task.argsort(kind="stable")]
        dealt.append(tasks.reshape(group.shape))
    return rng.permuted(np.vstack(dealt), axis=1)


def _likenesses(roots: Array) -> Array:
    """Return ``|Z Y'|²`` for every pair of tasks."""
    return np.array([((roots @ root.T) ** 2).sum(axis=(1, 2)) for root in roots])


def _trade(likeness: Array, n_versions: int) -> Array:
    """Trade tasks between versions until no trade gains, and return each task's version."""
    tasks = np.arange(len(likeness))
    version = tasks // (len(tasks) // n_versions)
    to_itself = likeness.diagonal()
    to_version = likeness.reshape(n_versions, -1, len(tasks)).sum(axis=1)  # versions by tasks
    least_gain = _TRADE_GAIN * to_itself.max()

    has_changed = True
    while has_changed:
        has_changed = False
        for task in tasks:
            home = version[task]
            # Half the change in the sum of squares, if this task trades with each other one.
            change = to_version[version, task] - to_version[home, task]
            change += to_version[home] - to_version[version, tasks]
            change += to_itself[task] + to_itself - 2 * likeness[task]
            change[version == home] = 0
            partner = change.argmin()
            if change[partner] < -least_gain:
                away = version[partner]
                to_version[home] += likeness[partner] - likeness[task]
                to_version[away] += likeness[task] - likeness[partner]
                version[[task, partner]] = away, home
                has_changed = True
    return version
