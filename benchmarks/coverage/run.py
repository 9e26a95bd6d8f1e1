"""Run a table's cases, and set out what they found.

A case is a function of a random generator. It analyses one simulated data set, and returns for each
column its outcomes: 1 or 0 for each test or interval, and NaN for one that was withheld. A column
that is a `Figure` holds other numbers, and shows their mean.
"""

import multiprocessing
import os
import warnings
from typing import NamedTuple

import numpy as np


class Figure(NamedTuple):
    """How to print a mean, and the range outside which it misses its target."""

    format: str
    least: float = -np.inf
    most: float = np.inf


class Cases(NamedTuple):
    cases: dict
    share: float = 1.0  # of the samples, for cases that are slow
    figures: dict | None = None  # by column
    seed: int = 0


def covers(limits, truth):
    lower, upper = np.asarray(limits, dtype=float).T
    return np.where(np.isnan(lower), np.nan, (lower <= truth) & (truth <= upper))


def rejects(pvalues):
    return np.where(np.isnan(pvalues), np.nan, np.asarray(pvalues) <= 0.05)


def inside(ellipses, points):
    x, y, major, minor, angle = np.asarray(ellipses, dtype=float)[:, :5].T
    offset = (points[:, 0] - x + 1j * (points[:, 1] - y)) * np.exp(-1j * np.radians(angle))
    return (offset.real / major) ** 2 + (offset.imag / minor) ** 2 <= 1


def simulate(case, samples, seed=0):
    """Return each column's outcomes over all the samples."""
    rng, found = np.random.default_rng(seed), {}
    with warnings.catch_warnings(action="ignore"):
        for _ in range(samples):
            for column, outcomes in case(rng).items():
                found.setdefault(column, []).extend(np.ravel(outcomes).astype(float))
    return {column: np.array(outcomes) for column, outcomes in found.items()}


def _cell(column, outcomes):
    """Write a percentage, in bold if it misses, and how much was printed if not all of it."""
    shown = ~np.isnan(outcomes)
    if shown.sum() < 20:
        return "withheld"
    rate = round(100 * outcomes[shown].mean())
    misses = rate > 7 if "size" in column else "power" not in column and not 92 <= rate <= 99
    text = f"**{rate}**" if misses else str(rate)
    return text + f" ({shown.mean():.0%})" * bool(shown.mean() < 0.995)


def _figure(figure, outcomes):
    """Write a mean, in bold if it misses."""
    text = format(outcomes.mean(), figure.format)
    is_met = figure.least <= round(outcomes.mean(), 2) <= figure.most
    return text if is_met else f"**{text}**"


def table(name, cases, samples):
    samples = max(round(samples * cases.share), 1)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    os.environ["TQDM_DISABLE"] = "1"
    jobs = [(case, samples, cases.seed) for case in cases.cases.values()]
    with multiprocessing.get_context("spawn").Pool() as pool:
        rows = pool.starmap(simulate, jobs, 1)

    def cell(column, row):
        if column not in row:
            return ""
        if column in (cases.figures or {}):
            return _figure(cases.figures[column], row[column])
        return _cell(column, row[column])

    columns = list(dict.fromkeys(column for row in rows for column in row))
    yield f"\n| {name}, {samples:,} samples | {' | '.join(columns)} |"
    yield "|---|" + "--:|" * len(columns)
    for label, row in zip(cases.cases, rows, strict=True):
        yield f"| {label} | {' | '.join(cell(column, row) for column in columns)} |"
