"""Drawing bootstrap replicates in batches, and the records that hold them.

A model says how to draw and refit a batch. `results.replicates` reads intervals and regions from
what was drawn.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array, Seed
from ..limits import MOST_NUMBERS, check_size, check_work
from ..phrasing import plural
from ..validation import check_count
from .intervals import Intervals
from .sampling import SamplingDesign

# These are our judgement. A batch is large enough to hide Python's overhead, and small enough to
# take some tens of megabytes and to move the progress bar. The random numbers are drawn batch by
# batch, so other sizes would give other replicates from the same seed.
_BATCH_CELLS = 2_000_000
_LARGEST_BATCH = 500

_MOST_REPLICATES = 1_000_000  # a thousand times the usual number, so surely a slip
_MOST_KEPT_NUMBERS = MOST_NUMBERS // 5  # aligning and sorting the replicates makes several copies
_OPERATIONS_PER_CELL = 10  # a rough cost of drawing and refitting

# Takes a number of replicates, and returns an array for each result, with replicates first.
BatchDrawer = Callable[[int, np.random.Generator], Sequence[Array]]


class Draws(NamedTuple):
    """An estimate, its replicates, and how intervals are read from them."""

    estimate: pd.Series | pd.DataFrame
    values: Array  # (replicates, *estimate.shape); NaN for a point that a replicate lacks
    intervals: Intervals | None = None  # in place of percentiles
    n_units: float = np.inf  # if they are few, regions are widened as t widens the normal
    design_df: int | None = None  # in its place, for the replicates of a complex sample
    withheld: bool = False  # whether intervals and regions would mislead, and so are NaN


@dataclass(frozen=True)
class Resampled:
    """What a bootstrap drew, and how to show it."""

    draws: Mapping[str, Draws]  # by the name of each result
    units: str  # what was drawn with replacement, such as "respondents"
    notes: Sequence[str] = ()
    mapped: Sequence[str] = ()  # the results that are points on the map
    axes: Sequence[str] = ()  # the title of each dimension
    unprinted: Sequence[str] = ()  # the results that exports hold, but the summary does not
    caveat: str = ""  # what the regions leave out, in few enough words for a plot


def replicate(n_reps: int, rng: Seed, cells_each: int, draw: BatchDrawer) -> list[Array]:
    """Return `n_reps` replicates of each result, showing progress if that is slow.

    `cells_each` is about how many numbers the drawing of one replicate works on. It decides how
    many are asked of `draw` at a time.
    """
    from tqdm import tqdm

    _check_request(n_reps, cells_each)
    generator = np.random.default_rng(rng)
    batch_size = int(np.clip(_BATCH_CELLS // cells_each, 1, _LARGEST_BATCH))
    batches: list[Sequence[Array]] = []
    with tqdm(total=n_reps, desc="Bootstrap", unit="replicate", delay=3, leave=False) as progress:
        for start in range(0, n_reps, batch_size):
            count = min(batch_size, n_reps - start)
            batch = draw(count, generator)
            if not batches:  # only now is the size of a replicate known
                numbers_each = sum(values.size for values in batch) // count
                _check_memory(int(n_reps) * numbers_each)
            batches.append(batch)
            progress.update(count)
    return [np.concatenate(parts) for parts in zip(*batches, strict=True)]


def _check_request(n_reps: int, cells_each: int) -> None:
    check_count("n_reps", n_reps, 2)
    mend = "A few thousand are enough, so lower n_reps."
    check_size("n_reps asks for", n_reps, "replicates", most=_MOST_REPLICATES, mend=mend)
    operations = _OPERATIONS_PER_CELL * int(n_reps) * cells_each
    check_work(operations, f"Drawing {n_reps:,} replicates of these data", mend)


def _check_memory(n_numbers: int) -> None:
    mend = "Lower n_reps, or fit again with fewer dimensions."
    check_size(
        "The replicates would hold", n_numbers, "numbers", most=_MOST_KEPT_NUMBERS, mend=mend
    )


def draw_some_rows(sampling: SamplingDesign, rng: np.random.Generator) -> Array:
    """Return the row weights of a replicate that has some rows.

    A subset may lie in so few PSUs that a draw misses them all, and then there is nothing to fit.
    """
    while True:
        weights = sampling.draw_weights(rng)
        if weights.any():
            return weights


def following_design(resampled: Resampled, sampling: SamplingDesign | None) -> Resampled:
    """Widen the regions of a complex sample for its degrees of freedom, and say what was drawn."""
    if sampling is None or not sampling.is_complex:
        return resampled
    draws = {
        name: result._replace(design_df=sampling.df) for name, result in resampled.draws.items()
    }
    note = (
        f"This is Rao and Wu's bootstrap, which draws the {sampling.unit_noun} within any strata. "
        f"Intervals and ellipses are widened for the design's {plural(sampling.df, 'degree')} of "
        "freedom."
    )
    return replace(resampled, draws=draws, units=sampling.unit_noun, notes=[note, *resampled.notes])


def rotation_caveat(alignment: str, n_dims: int) -> tuple[str, list[str]]:
    """Say, for a plot and for the notes, what regions leave out if replicates are rotated."""
    if alignment != "rotation" or n_dims == 1:
        return "", []
    caveat = f"Relative positions only: replicates are rotated in the {n_dims} axes kept"
    note = (
        f"Replicates are rotated in the {n_dims} axes kept to match the map. So intervals and "
        "ellipses show only how points move relative to each other, and they shrink as more axes "
        "are kept. To include the uncertainty of the axes, use "
        'align="reflection".'
    )
    return caveat, [note]
