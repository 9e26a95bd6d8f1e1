"""D-efficient designs, by exchanging one profile at a time."""

from collections.abc import Iterator

import numpy as np

from ..aliases import Array
from .space import Space, d_efficiency

_EFFORT = 2e8  # about how many operations all the starts may take
_RIDGE = 1e-6  # lets a start be singular


def search(space: Space, n: int, rng: np.random.Generator) -> Array:
    """Return the best design from several random starts."""
    tried = len(space.candidates) if space.is_listed else 4 * sum(space.sizes)
    starts = int(
        np.clip(
            _EFFORT / (n * (space.n_parameters**2 * (tried + space.n_parameters) + 1e5)), 2, 400
        )
    )
    best, highest = space.candidates[:0], -1.0
    for _ in range(starts):
        start = rng.choice(len(space.candidates), n, replace=n > len(space.candidates))
        codes = _improved(space, space.candidates[start])
        if (efficiency := d_efficiency(space.matrix(codes))) > highest + 1e-12:
            best, highest = codes, efficiency
        if highest > 1 - 1e-9:
            break
    return best


def _improved(space: Space, codes: Array) -> Array:
    """Exchange each profile for the one that raises the determinant most, until none does."""
    x, changed, may_repeat = space.matrix(codes), True, len(codes) > len(space.candidates)
    every = [(space.candidates, space.matrix(space.candidates))] if space.is_listed else []
    while changed:
        changed = False
        for i, (others, rows) in enumerate(every * len(codes) or _neighbours(space, codes)):
            inverse = np.linalg.inv(x.T @ x + _RIDGE * np.eye(x.shape[1]))
            turned = rows @ inverse
            # Fedorov's ratio of the determinants, after the exchange and before it.
            ratios = (1 + (turned * rows).sum(axis=1)) * (1 - x[i] @ inverse @ x[i]) + (
                turned @ x[i]
            ) ** 2
            for k in np.argsort(-ratios)[: np.count_nonzero(ratios > 1 + 1e-7)]:
                if may_repeat or not (codes == others[k]).all(axis=1).any():
                    codes[i], x[i], changed = others[k], rows[k], True
                    break
    return codes


def _neighbours(space: Space, profiles: Array) -> Iterator[tuple[Array, Array]]:
    """Yield for each profile the allowed ones that differ in a single attribute, and their rows."""
    columns, count = np.repeat(np.arange(len(space.sizes)), space.sizes), sum(space.sizes)
    for batch in np.array_split(profiles, 1 + len(profiles) // 50):
        codes = np.repeat(batch[:, None], count, axis=1)
        codes[:, np.arange(count), columns] = np.concatenate(list(map(np.arange, space.sizes)))
        flat = codes.reshape(-1, len(space.sizes))
        rows, allowed = (
            np.split(own, len(batch)) for own in (space.matrix(flat), space.allowed(flat))
        )
        yield from ((a[keep], b[keep]) for a, b, keep in zip(codes, rows, allowed, strict=True))


def hold_outs(space: Space, codes: Array, n: int, rng: np.random.Generator) -> Array:
    """Choose profiles that the design lacks, each as unlike those before it as can be."""
    taken = set(map(tuple, codes.tolist()))
    rest = rng.permutation([own for own in space.candidates.tolist() if tuple(own) not in taken])
    if len(rest) < n:
        raise ValueError(
            f"Only {len(rest):,} other profiles are allowed, too few for {n:,} hold-outs. Ask for "
            "fewer."
        )
    shared, chosen = np.zeros(len(rest)), []
    for _ in range(n):
        chosen.append(int(shared.argmin()))
        shared += (rest == rest[chosen[-1]]).sum(axis=1) ** 2
        shared[chosen[-1]] = np.inf
    return rest[chosen].reshape(n, codes.shape[1])
