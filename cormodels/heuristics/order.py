"""The order of a question's answers, from whatever the data state."""

import itertools
import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from ..formula import Levels
from ..inference.sampling import SamplingDesign
from ..labels import in_units, is_non_answer, natural_key, numbers_in
from ..phrasing import show
from ..tables import Rows
from .valence import is_yes_no, valence

Grounds = Literal["numbers", "declared", "labels", "yes/no", "wording", "alphabet"]


@dataclass(frozen=True)
class Order:
    """Each answer's place on a line, and where that comes from.

    A `stray` is a far-out code or a non-answer. It has no say in which way is up.
    """

    positions: Array
    grounds: Grounds
    stray: Array

    @property
    def ends(self) -> tuple[int, int]:
        """The lowest and the highest of the real answers."""
        real = np.flatnonzero(~self.stray)
        return real[self.positions[real].argmin()], real[self.positions[real].argmax()]


def read_order(levels: Levels, mass: Array, n: float, listed: bool, codes: Array | None) -> Order:
    """Place the answers. Their order may be `listed` in the formula, or be that of `codes`."""
    variable, labels = levels.variables[0], levels.labels
    steps, declared = (
        levels.cells[:, 0].astype(float),
        variable.ordered or listed or codes is not None,
    )
    monotone = variable.is_numeric and (
        labels.is_monotonic_increasing or labels.is_monotonic_decreasing
    )
    if variable.is_numeric and (monotone or not declared):
        values = labels.to_numpy(dtype=float)
        if not np.isfinite(values).all():
            raise ValueError(f"{show(levels.name)} has infinite values. Drop or recode those rows.")
        return Order(values, "numbers", far_out(values, n * mass))
    stray = np.array([is_non_answer(label) for label in labels])
    stray &= (~stray).sum() > 1
    if codes is not None:
        stray |= far_out(codes[levels.cells[:, 0]], n * mass)
    if declared:
        return Order(steps, "declared", stray)
    real, positions = labels[~stray].tolist(), np.full(len(labels), np.nan)
    numbers = [numbers_in(label)[:1] for label in real]
    if all(numbers) and (variable.values.dtype.kind not in "mM"):
        values, units = np.array([in_units(str(label)) for label in real]).T
        if np.ptp(units):  # such as months and years, so that only the order is taken
            nudges = [natural_key(label)[2][2] for label in real]
            nudged = list(zip(values * units, nudges, strict=True))
            positions[~stray] = [sorted(nudged).index(key) for key in nudged]
            return Order(positions, "wording", stray)
        positions[~stray] = values
        if len(set(positions[~stray])) < len(real):  # such as "Under 5" and "5 to 10"
            keys = [natural_key(label) for label in real]
            positions[~stray] = [sorted(keys).index(key) for key in keys]
        if all(len(numbers_in(label)) == 1 for label in real):  # bands may well grow fast
            stray[~stray] = far_out(positions[~stray], n * mass[~stray])
        return Order(positions, "labels", stray)
    valences = np.array([valence(label) for label in real])
    if np.isnan(valences).any() or len(set(valences)) < len(real):
        return Order(steps, "alphabet", stray)
    positions[~stray] = valences.argsort().argsort()
    if variable.declared and abs(np.sign(np.diff(valences)).sum()) == len(real) - 1:
        positions = steps * np.sign(valences[1] - valences[0])  # an unused category is a step too
    return Order(positions, "yes/no" if is_yes_no(real) else "wording", stray)


def far_out(values: Array, counts: Array) -> Array:
    """Mark the few values that lie apart from the scale, such as -99, or 9 after 1 to 5."""
    order = np.argsort(values)
    v, n, size = values[order], counts[order], len(values)
    found = np.zeros(size, dtype=bool)
    # Leave out the fewest values first: 98 and 99 are apart only together.
    for low, high in sorted(itertools.product(range(5), repeat=2), key=sum)[1:]:
        body = v[low : size - high]
        if low + high + 2 > size or n[low : size - high].sum() < n.sum() / 2:
            continue
        sides = [(v[:low], body[0], n[low]), (v[size - high :], body[-1], n[size - high - 1])]
        if all(_is_apart(tail, end, count, body) for tail, end, count in sides if len(tail)):
            found[order[:low]] = found[order[size - high :]] = True
    return found


def _is_apart(tail: Array, end: float, count_at_end: float, body: Array) -> bool:
    gap, step = np.abs(tail - end).min(), np.diff(body).max()
    if len(body) > 2 and gap > 2 * np.ptp(body):
        return True
    below_zero = (tail < 0).all() and body[0] >= 0
    is_code = below_zero or all(
        re.fullmatch(r"-?(9*[789]|9+[0-6]|77+|88+)", f"{v:g}") for v in tail
    )
    # A value next to the scale is apart only if those between could hardly be unused by chance.
    if 0 < tail.min() < 10 and step > 1:  # such as 1, 3, 9
        return False
    steps = 2 if count_at_end >= 10 else 4
    return bool(is_code and np.all(body % 1 == 0) and gap >= steps * step)


def looks_like_ranks(
    order: Order, mass: Array, rows: Rows | None, sampling: SamplingDesign
) -> bool:
    """Whether the answers run 1, 2, ..., and each respondent or task gives each of them once."""
    values, mass = order.positions[~order.stray], mass[~order.stray]
    size = len(values)
    if size < 3 or values.min() not in (0, 1, 1.5) or np.any(2 * values % 1):
        return False
    n_rows = sampling.n_rows
    if rows is not None and sampling.respondents is not None:
        person = sampling.respondents.codes
        some = (person <= sampling.counted_respondents[:200][-1]) & ~order.stray[rows.codes[-1]]
        answers = pd.Series(order.positions[rows.codes[-1][some]] + (values.min() == 0))
        each = answers.groupby(person[some])
        ranked = (answers == each.rank(method="min")) | (answers == each.rank())
        if each.size().median() > 2 and ranked.groupby(person[some]).all().mean() > 0.6:
            return True
    if values.min() == 0:
        return False
    if size >= max(0.8 * n_rows, 4) and 0.9 * n_rows <= values.max() <= 1.25 * n_rows:
        return True
    # Ranks fill their values more evenly than ratings could by chance.
    unevenness = n_rows * size * ((mass / mass.sum() - 1 / size) ** 2).sum()
    is_even = scipy.special.chdtr(size - 1, unevenness) < 1e-3
    return bool(is_even and values.max() == size and (n_rows >= 60 or size > 5))
