"""Making an expression treat new rows as it treated those of the fit.

Bin edges (``pd.qcut``), patsy's stateful transforms (``center``) and summaries of a column
(``age.median()``) are recorded at the fit, in a `Memory`, and then *frozen* and replayed on new
rows. An expression such as ``age.rank()`` has nothing that could be recorded. `works_row_by_row`
finds that out by trial.
"""

import inspect
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ..aliases import Array
from ..exceptions import FormulaError
from ..notices import warn
from ..phrasing import listing, plural
from .columns import get_column
from .functions import as_floats, categorical
from .gaps import with_gaps

# A frozen expression, as a function from some rows to their values.
FrozenExpression: TypeAlias = Callable[[pd.DataFrame], pd.Series]

# The sizes of the trials. Our judgement: enough to catch ranks, lags and means within groups, and
# so few that they cost nothing beside a fit.
_N_SAMPLED_ROWS = 200
_N_SINGLE_ROWS = 3

# Our judgement: it allows for rounding, which may differ with the length of an array.
_RELATIVE_TOLERANCE = 1e-12

_has_open_bins: ContextVar[bool] = ContextVar("has_open_bins", default=False)


@contextmanager
def opening_outer_bins() -> Iterator[None]:
    """Put a new value that is beyond the bins of the fit in the nearest, and do not refuse it."""
    token = _has_open_bins.set(True)
    try:
        yield
    finally:
        _has_open_bins.reset(token)


class Portable(NamedTuple):
    """A patsy object, which refuses to be pickled, as its class and its attributes."""

    kind: type
    state: dict[str, Any]

    @classmethod
    def pack(cls, value: Any) -> Any:
        """Return a value in a form that pickles. Only patsy's objects change."""
        if type(value).__module__.startswith("patsy"):
            return cls(type(value), vars(value))
        return value

    @classmethod
    def unpack(cls, value: Any) -> Any:
        """Undo `pack`."""
        if not isinstance(value, cls):
            return value
        instance: Any = object.__new__(value.kind)
        vars(instance).update(value.state)
        return instance


class FittedBins(NamedTuple):
    """The bins that ``pd.cut`` or ``pd.qcut`` chose at the fit.

    Attributes
    ----------
    edges : array, (n_bins + 1,)
        The exact edges. Those in the labels are rounded, and would misplace a value near them.
    closed_right : bool
        Whether a value on an edge belongs to the bin below it.
    labels : Categorical, (n_bins,), or None
        The label of each bin, which several may share. None if the bins are only numbered.
    """

    edges: Array
    closed_right: bool
    labels: pd.Categorical | None

    def assign(self, values: pd.Series) -> pd.Series:
        """Put new values in these bins."""
        bin_numbers = pd.cut(
            values, self.edges, right=self.closed_right, labels=False, include_lowest=True
        )
        outside = bin_numbers.isna() & values.notna()
        if outside.any() and _has_open_bins.get():
            warn(
                "beyond-the-bins",
                f"The bins of the fit run from {self.edges[0]:.6g} to {self.edges[-1]:.6g}. The "
                f"nearest bin was used for {plural(outside.sum(), 'value')} outside that range.",
            )
            bin_numbers[outside] = np.where(
                values[outside] <= self.edges[0], 0, len(self.edges) - 2
            )
        elif outside.any():
            raise ValueError(
                f"{listing(values[outside].unique(), 3)} is outside the bins of the fit, "
                f"{self.edges[0]} to {self.edges[-1]}. Clip the new values to that range, or fit "
                "again with edges that are wide enough, as in "
                "pd.cut(x, [-np.inf, 30, 60, np.inf])."
            )
        if self.labels is None:
            return bin_numbers
        positions = bin_numbers.fillna(-1).astype(int)
        return pd.Series(self.labels.take(positions, allow_fill=True), values.index)


@dataclass
class Memory:
    """What the steps of one expression learnt from the data of the fit.

    Attributes
    ----------
    summaries : dict
        By the step's number, each result that did not have a value for each row.
    learnt : dict
        By the step's number, its `FittedBins`, or the state of its patsy transform.
    contrast : object
        The contrast that ``C()`` was given, if any, packed by `Portable`.
    frozen : bool
        False during the fit, when these are recorded. True afterwards, when they are replayed.
    """

    summaries: dict[int, Any] = field(default_factory=dict)
    learnt: dict[int, Any] = field(default_factory=dict)
    contrast: Any = None
    frozen: bool = False

    def remember(self, step_number: int, summary: Any, *, made_from: Collection[int]) -> None:
        """Record a summary. Those that it was `made_from` will not be asked for again."""
        for operand_number in made_from:
            self.summaries.pop(operand_number, None)
        self.summaries[step_number] = summary

    def learning_version(self, function: Any, step_number: int) -> Callable[..., Any] | None:
        """Return a version of a function that uses this memory, if it has anything to learn."""
        if function is categorical:
            return self._categorical
        if function is pd.cut or function is pd.qcut:
            return partial(self._bin, step_number, function)
        if hasattr(function, "__patsy_stateful_transform__"):
            return partial(self._transform, step_number, function.__patsy_stateful_transform__)
        return None

    def _categorical(self, data: Any, contrast: Any = None, levels: Any = None) -> pd.Series:
        """Stand in for ``C()``, and note its contrast."""
        self.contrast = Portable.pack(contrast)
        return categorical(data, contrast, levels)

    def _bin(self, step_number: int, cut: Any, /, x: Any, *args: Any, **options: Any) -> Any:
        """Stand in for ``pd.cut`` or ``pd.qcut``, whose first argument is called `x`."""
        bins = args[0] if args else options.get("bins", 0)
        if cut is pd.cut and np.ndim(bins) > 0:  # the edges are given, so there is nothing to learn
            return pd.cut(x, *args, **options)
        if self.frozen:
            return self.learnt[step_number].assign(pd.Series(x))

        binned, edges = cut(x, *args, **options, retbins=True)
        arguments = inspect.signature(cut).bind(x, *args, **options).arguments
        self.learnt[step_number] = FittedBins(
            edges=edges,
            closed_right=arguments.get("right", True),
            labels=_bin_labels(binned, arguments.get("labels")),
        )
        return binned

    def _transform(self, step_number: int, kind: type, /, *args: Any, **options: Any) -> Any:
        """Stand in for a stateful transform of patsy's, such as ``center`` or ``bs``."""
        # Patsy raises on pd.NA, so it is given floats.
        float_args = [as_floats(value) for value in args]
        float_options = {name: as_floats(value) for name, value in options.items()}
        if not self.frozen:
            learner = kind()
            learner.memorize_chunk(*float_args, **float_options)
            learner.memorize_finish()
            self.learnt[step_number] = Portable(kind, vars(learner))
        fitted = Portable.unpack(self.learnt[step_number])
        return fitted.transform(*float_args, **float_options)


def _bin_labels(binned: Any, given_labels: Any) -> pd.Categorical | None:
    """Return the label of each bin, in the order of the bins; None under ``labels=False``."""
    dtype = pd.Series(binned).dtype
    if not isinstance(dtype, pd.CategoricalDtype):
        return None
    # Labels that the user gave may repeat, and then the categories are fewer than the bins.
    labels = dtype.categories if given_labels is None else given_labels
    return pd.Categorical(labels, dtype=dtype)


def works_row_by_row(
    expression: FrozenExpression,
    frame: pd.DataFrame,
    *,
    values: pd.Series,
    columns: Sequence[Hashable],
) -> bool:
    """Whether an expression, now that it is frozen, gives a row its value without the others.

    `values` are those that it gave on the whole `frame`, and `columns` those that it uses.
    """
    if not _repeats_values(expression, frame, values):
        return False
    return _fills_gaps_alone(expression, frame, columns)


def _repeats_values(expression: FrozenExpression, frame: pd.DataFrame, values: pd.Series) -> bool:
    """Whether a few rows, taken without the others, get the values that they had."""
    for rows in _trial_rows(values):
        try:
            with np.errstate(all="ignore"):  # the fit has given any such warning already
                again = expression(frame.iloc[rows])
        except FormulaError:
            return False
        if not _are_same(again, values.iloc[rows]):
            return False
    return True


def _trial_rows(values: pd.Series) -> list[Array]:
    """Return the positions of the rows in each trial."""
    sampled = _evenly_spaced(len(values), _N_SAMPLED_ROWS)
    half_backwards = sampled[::-2]  # so that no row keeps its neighbours

    # A row alone may get its value by chance, so the rows that are tried alone differ in value.
    is_repeat = values.iloc[sampled].astype(str).duplicated().to_numpy()
    distinct = sampled[~is_repeat]
    first_alone = [np.array([row]) for row in distinct[:_N_SINGLE_ROWS]]
    last_alone = distinct[-1:]
    return [half_backwards, *first_alone, last_alone]


def _fills_gaps_alone(
    expression: FrozenExpression, frame: pd.DataFrame, columns: Sequence[Hashable]
) -> bool:
    """Whether a gap is filled from its own row alone, which in ``x.ffill()`` it is not.

    The gaps are made here, since the data of the fit may have few or none.
    """
    sampled = frame.iloc[_evenly_spaced(len(frame), _N_SAMPLED_ROWS)]
    sample = pd.DataFrame({name: get_column(sampled, name) for name in columns})
    # Every other one of these, so that each gap has rows before it and after it.
    gap_rows = _evenly_spaced(len(sample), 2 * _N_SINGLE_ROWS + 1)[1::2]
    gaps = np.isin(np.arange(len(sample)), gap_rows)

    for name in columns:
        blanked = sample.copy()
        blanked[name] = with_gaps(sample[name][~gaps], gaps, sample.index)
        # An expression that refuses a gap does not fill it from other rows either.
        with suppress(FormulaError), np.errstate(all="ignore"):
            together = expression(blanked)
            for row in gap_rows:
                alone = expression(blanked.iloc[[row]])
                if not _are_same(alone, together.iloc[[row]]):
                    return False
    return True


def _evenly_spaced(n_rows: int, most: int) -> Array:
    """Return at most so many positions, from the first row to the last."""
    positions = np.linspace(0, n_rows - 1, min(n_rows, most))
    return np.unique(positions.astype(int))


def _are_same(first: pd.Series, second: pd.Series) -> bool:
    """Whether two results agree, whatever their dtypes: as numbers if they can, or else as text."""
    first_values = _as_objects(first)
    second_values = _as_objects(second)
    try:
        return np.allclose(
            first_values.astype(float),
            second_values.astype(float),
            rtol=_RELATIVE_TOLERANCE,
            equal_nan=True,
        )
    except (TypeError, ValueError):
        return str(first_values.tolist()) == str(second_values.tolist())


def _as_objects(values: pd.Series) -> Array:
    """Return values as Python's objects, with NaN for every kind of gap."""
    return np.where(pd.isna(values), np.nan, values.to_numpy(dtype=object))
