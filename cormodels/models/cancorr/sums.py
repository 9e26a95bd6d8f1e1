"""The cross-products of both sets, which add up over chunks of rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Self

import numpy as np
import pandas as pd
import scipy

from ...aliases import Array
from ...formula import Contrasts
from ...limits import check_size, check_work
from ...linalg.canonical import independent_columns, root_of_gram
from ...phrasing import show
from ...tables import Indicator
from .columns import Columns, block_size
from .fit import Covariances

_MOST_CROSSED = 10  # factors with levels: patsy goes through every subset of them
MOST_COLUMNS = 12_000  # raw ones, in both sets
_CHEAP = 2e9  # rows × columns²


@dataclass(frozen=True)
class Sums:
    """The weighted cross-products of the raw columns of the x set and then the y set.

    Terms with numbers are *dense*: they and a first column of ones are reduced to the triangle of
    their QR decomposition, which loses no digits. Terms of levels alone are counted.
    """

    sets: tuple[Contrasts, Contrasts]
    is_dense: Sequence[bool]  # by term
    origin: Array  # subtracted from the dense columns, so that a constant one is exactly zero
    triangle: Array
    counts: Array  # counted by counted
    cross: Array  # counted by dense

    @classmethod
    def of(cls, x: Columns, y: Columns, weights: Array | None, *, whole: bool) -> Self:
        """Sum some rows. If they are the `whole` data and few, every term is dense."""
        terms = [(own, term) for own in (x, y) for term in own.contrasts.terms]
        sizes = np.array(check_columns(x.contrasts, y.contrasts))
        is_cheap = whole and len(x) * float(sizes.sum()) ** 2 < _CHEAP
        is_dense = np.array(
            [is_cheap or bool(t.parts & own.contrasts.widths.keys()) for own, t in terms]
        )
        width = 1 + int(sizes[is_dense].sum())
        check_work(
            len(x) * width**2,
            f"Reducing {len(x):,} rows of {width:,} columns of numbers",
            "Cross fewer levels with numbers.",
        )
        dense = [
            list(compress(own.contrasts.terms, mask))
            for own, mask in zip((x, y), np.split(is_dense, [len(x.contrasts.terms)]), strict=True)
        ]
        split = 1 + sum(map(x.contrasts.size, dense[0]))
        codes = [
            own.contrasts.raw(t, own.numbers, slice(None)).start
            for own, t in compress(terms, ~is_dense)
        ]
        widths = sizes[~is_dense].tolist()

        triangle, origin = np.zeros((width, width), order="F"), np.zeros(width - 1)
        cross, size = np.zeros((sum(widths), width)), block_size(width)
        for first in range(0, len(x), size):
            rows = slice(first, min(first + size, len(x)))
            block = np.ones((width, rows.stop - first))
            x.fill(dense[0], rows, block[1:split])
            y.fill(dense[1], rows, block[split:])
            origin = origin if first else block[1:, 0].copy()
            block[1:] -= origin[:, None]
            if codes:
                weighted = block if weights is None else block * weights[rows]
                cross += Indicator([own[rows] for own in codes], widths, largest_pack=1).totals(
                    weighted.T
                )
            if weights is not None:
                block *= np.sqrt(weights[rows])
            triangle = _with_rows(triangle, block.T)
        counts = Indicator(codes, widths).gram(weights) if codes else np.empty((0, 0))
        return cls((x.contrasts, y.contrasts), is_dense.tolist(), origin, triangle, counts, cross)

    @classmethod
    def merge(cls, parts: Sequence[Self]) -> Self:
        """Add the sums of several chunks, matching levels by their values."""
        x, y = (Contrasts.union(own) for own in zip(*(part.sets for part in parts), strict=True))
        sizes, is_dense = np.array(check_columns(x, y)), np.array(parts[0].is_dense)
        width, height = 1 + sizes[is_dense].sum(), sizes[~is_dense].sum()
        triangle, origin = np.zeros((width, width), order="F"), np.zeros(width - 1)
        counts, cross = np.zeros((height, height)), np.zeros((height, width))
        for part in parts:
            places = [
                own.places(t, whole)
                for own, whole in zip(part.sets, (x, y), strict=True)
                for t in own.terms
            ]
            dense, counted = (_stacked(places, sizes, mask) for mask in (is_dense, ~is_dense))
            own = np.zeros(width - 1)
            own[dense] = part.origin
            origin = own if part is parts[0] else origin
            moved = np.zeros((len(part.triangle) + len(counted), width))
            moved[:, [0, *(1 + dense)]] = np.vstack([part.triangle, part.cross])
            moved[:, 1:] += np.outer(moved[:, 0], own - origin)
            triangle = _with_rows(triangle, moved[: len(part.triangle)])
            cross[counted] += moved[len(part.triangle) :]
            counts[np.ix_(counted, counted)] += part.counts
        return cls((x, y), parts[0].is_dense, origin, triangle, counts, cross)

    def covariances(self) -> Covariances:
        """Return a root of the covariances of the design's columns."""
        x, y = (own.coding for own in self.sets)
        coding = scipy.sparse.csr_array(scipy.sparse.block_diag([x.matrix, y.matrix]))
        is_raw_dense = np.repeat(self.is_dense, check_columns(*self.sets))
        is_counted = abs(coding[~is_raw_dense]).sum(axis=0) > 0
        dense, counted = coding[is_raw_dense][:, ~is_counted], coding[~is_raw_dense][:, is_counted]
        top = np.column_stack([self.triangle[:, 0], self.triangle[:, 1:] @ dense])
        root = np.zeros((len(top), coding.shape[1]))
        root[:, ~is_counted] = top[:, 1:]
        if is_counted.any():
            # Split the counted columns into their part in the span of the dense ones, and the rest.
            span, cross = independent_columns(top), counted.T @ self.cross
            within = span.inverse.T @ np.column_stack([cross[:, 0], cross[:, 1:] @ dense]).T
            gram = counted.T @ (counted.T @ self.counts).T
            squares = gram.diagonal().copy()
            gram -= within.T @ within
            rest = root_of_gram(gram, squares)
            root = np.vstack([root, np.zeros((len(rest), root.shape[1]))])
            root[:, is_counted] = np.vstack([span.q @ within, rest])
        root /= top[0, 0]
        means = root[0] + self.origin @ coding[is_raw_dense]
        return Covariances(root[1:], means, pd.Index(x.names), pd.Index(y.names))


def check_columns(x: Contrasts, y: Contrasts) -> list[int]:
    """Return the number of raw columns of each term, unless they are too many."""
    terms = [(own.size(term), term.name) for own in (x, y) for term in own.terms]
    size, name = max(terms)
    mend = f"Its largest term is {show(name)}, with {size:,}. Pool levels, or cross fewer factors."
    check_size(
        "The formula gives", sum(size for size, _ in terms), "columns", most=MOST_COLUMNS, mend=mend
    )
    crossed = max(len(term.parts & own.levels.keys()) for own in (x, y) for term in own.terms)
    check_size("A term crosses", crossed, "factors", most=_MOST_CROSSED, mend="Cross fewer.")
    return [size for size, _ in terms]


def _with_rows(triangle: Array, rows: Array) -> Array:
    """Return the triangle of the QR decomposition of a triangle with more rows under it."""
    panel = min(len(triangle), 4 + len(triangle) // 16, 32)
    return scipy.linalg.lapack.dtpqrt(0, panel, triangle, rows, True, True)[0]


def _stacked(places: Sequence[Array], sizes: Array, chosen: Array) -> Array:
    starts = np.cumsum(sizes * chosen) - sizes
    return np.concatenate([np.empty(0, np.intp), *compress(map(np.add, places, starts), chosen)])
