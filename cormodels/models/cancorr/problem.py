"""The two sets of variables: their usable rows, and their cross-products."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from ...aliases import Array, Data, PerRow
from ...formula import Contrasts, Term, is_time
from ...messages import Default, check_option, listing, missing_error, plural, show, warn
from ...tables import Sample, Source
from ...tables.doubts import Evidence, warn_of_spelt_gaps, warn_of_weights
from ...tables.limits import check_table_size, check_usable, check_varies, in_formula
from ...tables.sample import as_weights, check_weight_type, per_row
from ...tables.source import as_frame
from .solution import Covariances


class Written(NamedTuple):
    """One set as the user gave it: its terms, and the frame that holds their columns."""

    terms: Sequence[Term]
    frame: pd.DataFrame


@dataclass(frozen=True)
class Columns:
    """One set's usable rows, as numbers and codes, and how those become columns."""

    contrasts: Contrasts
    numbers: Mapping[str, Array]

    def blocks(self, width: int) -> Iterator[Array]:
        return self.contrasts.blocks(self.numbers, Contrasts.block_size(width))


@dataclass(frozen=True)
class Problem:
    """Both sets, on the rows that are complete and have weight."""

    x: Columns
    y: Columns
    index: pd.Index
    weights: Array
    sample: Sample
    missing: str
    notes: Sequence[str]
    questions: Mapping[str, str]

    @classmethod
    def of(
        cls, x: Written, y: Written, weights: PerRow, weight_type: str | None, missing: str
    ) -> Self:
        check_option("missing", missing, ("drop", "raise"))
        check_weight_type(weight_type, weights)
        x_values, y_values = (
            {f.name: f.fit(frame) for t in terms for f in t.factors} for terms, frame in (x, y)
        )
        if not (x_values and y_values):
            raise ValueError("Each set needs at least one variable.")
        w = None if weights is None else as_weights(per_row(weights, x.frame, "weights"))
        positive = np.ones(len(x.frame), dtype=bool) if w is None else w > 0
        used = positive & _complete(x_values, missing) & _complete(y_values, missing)
        n_missing, n_zero = int((positive & ~used).sum()), int((~positive).sum())
        sample = Sample.of(int(used.sum()), None if w is None else w[used], n_missing, n_zero)
        sample = replace(sample, weight_type=weight_type)
        sample.check()
        if w is not None and weight_type is None:
            columns = (pd.DataFrame(v[used]) for v in (x_values | y_values).values())
            patterns = pd.concat(columns, axis=1, ignore_index=True)
            sizes = patterns[:10_000].nunique()
            n_cells = 0 if sizes.max() > max(sample.rows / 2, 2) else math.prod(sizes.tolist())
            warn_of_weights(sample, weights, Evidence(n_cells, patterns, x.frame, w[used]))
        x_columns = _columns(x.terms, _taken(x_values, used), sample)
        y_columns = _columns(y.terms, _taken(y_values, used), sample)
        if not isinstance(missing, Default):
            levels = x_columns.contrasts.levels | y_columns.contrasts.levels
            warn_of_spelt_gaps([own.variables[0] for own in levels.values()])
        kept = np.ones(sample.rows) if w is None else w[used]
        times = [name for name, column in (x_values | y_values).items() if is_time(column)]
        notes = [f"{listing(times)} is counted in days."] * bool(times)
        questions = Source(y.frame).questions(y_values) | Source(x.frame).questions(x_values)
        return cls(
            x_columns, y_columns, x.frame.index[used], kept, sample, missing, notes, questions
        )

    def covariances(self) -> Covariances:
        """Reduce the rows to a triangular root of their cross-products, a block at a time."""
        x_names, y_names = (pd.Index(own.contrasts.column_names()) for own in (self.x, self.y))
        width = len(x_names) + len(y_names)
        triangle, origin, start = np.empty((0, width + 1)), None, 0
        for block in map(np.hstack, zip(self.x.blocks(width), self.y.blocks(width), strict=True)):
            origin = block[0] if origin is None else origin  # makes a constant column exactly zero
            rows = np.column_stack([np.ones(len(block)), block - origin])
            rows *= np.sqrt(self.weights[start : start + len(rows)] / self.sample.total)[:, None]
            triangle = np.asarray(np.linalg.qr(np.vstack([triangle, rows]), mode="r"))
            start += len(rows)
        means = origin + triangle[0, 1:] / triangle[0, 0]
        return Covariances(triangle[1:, 1:], means, x_names, y_names)


def variates(columns: Columns, means: Array, weights: Array) -> Array:
    """Return the weighted sums of a set's centred columns."""
    blocks = ((block - means) @ weights for block in columns.blocks(len(means)))
    return np.vstack([weights[:0], *blocks])


def new_variates(
    contrasts: Contrasts, frame: pd.DataFrame, missing: str, means: Array, weights: Array
) -> Array:
    """Return the variates of new rows, coded as at the fit; NaN for an incomplete row."""
    values = {factor.name: factor.apply(frame) for factor in contrasts.factors}
    complete = _complete(values, missing)
    columns = Columns(contrasts, contrasts.numbers(_taken(values, complete)))
    if not complete.all():
        warn(f"No scores for {plural((~complete).sum(), 'row')} with missing values.")
    scores = np.full((len(frame), weights.shape[1]), np.nan)
    scores[complete] = variates(columns, means, weights)
    return scores


def _taken(values: Mapping[str, pd.Series], rows: Array) -> dict[str, pd.Series]:
    return {name: column[rows] for name, column in values.items()}


def _complete(values: Mapping[str, pd.Series], missing: str) -> Array:
    gaps = {name: pd.DataFrame(v).isna().to_numpy().any(axis=1) for name, v in values.items()}
    for name, gap in gaps.items():
        if missing == "raise" and gap.any():
            raise missing_error(name, gap.sum())
    return ~np.logical_or.reduce(list(gaps.values()))


def _columns(terms: Sequence[Term], values: Mapping[str, pd.Series], sample: Sample) -> Columns:
    contrasts = Contrasts.learn(terms, values)
    for name, levels in contrasts.levels.items():
        _check_not_numbers(name, values[name], levels.labels)
    sizes = {name: len(levels) for name, levels in contrasts.levels.items()}
    check_usable(sizes, sample, [name for name, size in sizes.items() if size < 2])
    check_varies(list(contrasts.levels.values()))
    check_table_size(list(contrasts.levels.values()), (), burt=True)
    return Columns(contrasts, contrasts.numbers(values))


def _check_not_numbers(name: str, column: pd.Series, labels: pd.Index) -> None:
    """Warn where numbers stored as text, such as ``12%``, are about to become dummies."""
    if not isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.kind in "OU":
        is_number = labels.astype(str).str.fullmatch(r"[-+$€£]?\s*[\d.,]+\s*[%€]?")
        if len(labels) > 2 and labels.astype(str).str.match(r"\d{4}-\d\d-\d\d").all():
            warn(
                f"{show(name)} holds dates as text, so each is a category. Write "
                f"pd.to_datetime({in_formula(name)}), or C({in_formula(name)}) if that is meant."
            )
        elif len(labels) > 2 and is_number.mean() > 0.5:
            examples = listing([*labels[~is_number], *labels[is_number]], 3)
            warn(
                f"{show(name)} holds text, {examples}, so each value is a category. Convert it to "
                f"numbers, or write C({in_formula(name)}) if that is meant."
            )


def named_frame(data: Data, prefix: str) -> pd.DataFrame:
    """Return a set as a frame, numbering any columns that have no names."""
    if isinstance(data, pd.Series):
        return data.to_frame(f"{prefix}1" if data.name is None else data.name)
    if isinstance(data, np.ndarray | list | tuple):
        return pd.DataFrame(data).rename(columns=lambda j: f"{prefix}{j + 1}")
    return as_frame(data)
