"""One way to read a model's data, be they one table, an iterable of chunks or a Dask frame."""

import json
import pickle
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..aliases import Array, Data
from ..formula import NumericColumns, find_column, keeping_functions
from ..labels import QUESTIONS, STACKED_COLUMNS, VALUE_LABELS
from ..notices import warn
from ..phrasing import listing, na_values_option, show
from .frames import HOW_TO_GET_A_FRAME, as_frame, is_table, names_in_table, non_numbers

Part = TypeVar("Part")  # whatever is counted of a chunk

# The thresholds here are our judgement.
_MERGE_EVERY = 16  # chunks, so that no more tables than that are held at a time
_MOST_HELD_CELLS = 20_000_000  # in those tables, 160 MB; larger ones are merged sooner
_INSPECTED_ROWS = 500  # to tell the columns of numbers
# A column of text is numbers with a few stray words, if under a fifth of its cells are words and it
# has more values than a rating scale would.
_CELLS_PER_STRAY_WORD = 5
_LONGEST_SCALE = 12

# As pandas' infer_dtype names them.
_KINDS_OF_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")
_KINDS_OF_TEXT = ("string", "mixed", "mixed-integer")


class Source:
    """A user's data, with the names of its columns and one way to reduce it.

    Attributes
    ----------
    in_memory : bool
        Whether the data are a single table.
    dask : Dask DataFrame or None
        The data, if they are lazy. Results read them again to score the rows.
    columns, row_names : list
        The names of the columns, and those of the levels of the index.
    """

    def __init__(self, data: Data) -> None:
        self.dask = data.copy() if is_dask(data) else None  # the user may change theirs in place
        self.in_memory = is_table(data)
        self._data = data
        if self.dask is not None:
            self._first = empty_partition(data)
        elif self.in_memory:
            self._first = data
        else:
            self._first, self._data = _peek(data)
        self.columns, self.row_names = names_in_table(self._first)
        self._attrs = self._first.attrs if isinstance(self._first, pd.DataFrame) else {}

    def numbers(self, names: Sequence[Hashable]) -> NumericColumns:
        """Pick those of some columns that hold numbers, and not truth values or categories."""
        first_rows = _head(self._first, _INSPECTED_ROWS)
        found = NumericColumns(numbers=[], in_text=[])
        wanted = set(names)
        for name, column in first_rows.items():
            if name not in wanted:
                continue
            # A column of objects may well hold nothing but numbers, as after a transpose.
            kind = pd.api.types.infer_dtype(column)
            if kind in _KINDS_OF_NUMBERS:
                found.numbers.append(name)
            elif kind in _KINDS_OF_TEXT and column.count() and non_numbers(column).empty:
                found.in_text.append(name)
            else:
                _warn_of_stray_words(name, column)
        return found

    def first_rows(self, n_rows: int) -> pd.DataFrame:
        """Return the start of the first chunk that has rows. It can still be read afterwards."""
        rows = _head(self._first, n_rows)
        if self.dask is not None:
            for partition in self.dask.partitions:
                rows = partition.map_partitions(_head, n_rows, meta=self._first).compute()
                if len(rows):
                    break
        elif not self.in_memory:
            for chunk in self._data:  # an empty one adds nothing, so it need not be put back
                rows = _head(chunk, n_rows)
                if len(rows):
                    self._data = chain([chunk], self._data)
                    break
        return rows

    def find_columns(self, names: Iterable[Hashable]) -> list[Hashable]:
        """Return the columns of these names, in the data's order. Levels of the index are none."""
        found = {find_column(name, [*self.columns, *self.row_names]) for name in names}
        return [name for name in dict.fromkeys(self.columns) if name in found]

    def codes_of(self, labels: pd.Index) -> Array | None:
        """Return the codes behind these value labels, if `read_table` recorded them."""
        wanted = labels.tolist()
        for recorded_labels, codes in json.loads(self._attrs.get(VALUE_LABELS, "[]")):
            if recorded_labels == wanted:
                return np.array(codes, dtype=float)
        return None

    def questions(self, columns: Iterable[Hashable]) -> dict[str, str]:
        """Return the texts of these columns' questions, where the frame's attrs hold them."""
        texts = self._attrs.get(QUESTIONS)
        if not isinstance(texts, Mapping):
            return {}
        return {str(name): str(texts[name]) for name in columns if name in texts}

    def file_columns(self) -> set[str]:
        """Return the columns that ``na_values=`` could name, if the data came from a file."""
        stacked = json.loads(self._attrs.get(STACKED_COLUMNS, "[]"))
        return {str(name) for name in [*self.columns, *self.row_names]} - set(stacked)

    def frame(self, columns: Iterable[Hashable] | None = None) -> pd.DataFrame:
        """Return the data as one frame that has at least these columns, or refuse chunks."""
        if not self.in_memory:
            raise TypeError(
                "This needs the data as one frame in memory, not as chunks or Dask. Join chunks "
                "with pd.concat, or call compute() on a Dask frame."
            )
        return as_frame(self._data, columns)

    def reduce(
        self,
        columns: Sequence[Hashable],
        count: Callable[[pd.DataFrame], Part],
        merge: Callable[[Iterable[Part]], Part],
        count_cells: Callable[[Part], int],
    ) -> Part:
        """Count each chunk, and merge the counts. `merge` must also take its own results.

        `count_cells` gives the size of one part's tables.
        """
        if self.dask is not None:
            return _reduce_partitions(self._dask_with(columns), count, merge)
        parts: list[Part] = []
        for chunk in self._data:
            parts.append(count(as_frame(chunk, columns)))
            if len(parts) == _MERGE_EVERY or sum(map(count_cells, parts)) > _MOST_HELD_CELLS:
                parts = [merge(parts)]
        return merge(parts)

    def collect(
        self, columns: Sequence[Hashable], pack: Callable[[pd.DataFrame], Part]
    ) -> Sequence[Part]:
        """Return what `pack` makes of each chunk, in order. No one worker has to hold them all."""
        if self.dask is None:
            return [pack(as_frame(chunk, columns)) for chunk in self._data]
        import dask

        pack_lazily = dask.delayed(_in_list)
        portable_pack = _PartitionFunction(pack, ())
        partitions = self._dask_with(columns).to_delayed()
        packed = dask.compute(*(pack_lazily(portable_pack, partition) for partition in partitions))
        return [part for (part,) in packed]

    def _dask_with(self, columns: Sequence[Hashable]) -> Data:
        assert self.dask is not None
        wanted = set(map(str, columns))
        return self.dask[[name for name in self.columns if str(name) in wanted]]


def _head(table: Any, n_rows: int) -> pd.DataFrame:
    if hasattr(table, "slice"):  # Polars and Arrow are cut before they are converted
        table = table.slice(0, n_rows)
    return as_frame(table).iloc[:n_rows]


def _peek(data: Data) -> tuple[Any, Iterator[Any]]:
    """Return the first chunk, and an iterator of all the chunks."""
    if isinstance(data, Iterable) and not isinstance(data, str | bytes):
        chunks = iter(data)
        first = next(chunks, None)
        if first is None:
            raise ValueError(
                "The data hold no chunks. An iterator is used up after one model, so make it "
                "again, for example with another call of pandas.read_csv."
            )
        if is_table(first) and not isinstance(first, Mapping):  # a list of dicts is a list of rows
            return first, chain([first], chunks)
    raise TypeError(
        f"The data must be a DataFrame or an iterable of DataFrames, not a {type(data).__name__}. "
        f"{HOW_TO_GET_A_FRAME}"
    )


def _warn_of_stray_words(name: Hashable, column: pd.Series) -> None:
    """Warn of a column that would be numbers, but for a few cells such as "refused"."""
    if column.dtype.kind != "O" or isinstance(column.dtype, pd.CategoricalDtype):
        return
    words = non_numbers(column)
    has_few_words = 0 < len(words) < column.count() / _CELLS_PER_STRAY_WORD
    if has_few_words and column.nunique() > _LONGEST_SCALE:
        cause = (
            f"linear(.) passes over {show(name)}, which holds {listing(words.unique(), 3)} among "
            "its numbers."
        )
        mend = (
            "To include the column, make those cells missing: read the file with "
            + na_values_option({str(name): list(words.unique())})
            + "."
        )
        warn("words-among-numbers", cause, mend=mend, place=[name])


def is_dask(data: Data) -> bool:
    """Whether this is a Dask DataFrame."""
    return hasattr(data, "map_partitions") and hasattr(data, "columns")


def empty_partition(data: Data) -> pd.DataFrame:
    """Return a Dask frame's columns and dtypes, without rows."""
    return data._meta  # noqa: SLF001 (Dask documents it, and has no other name for it)


def map_rows(data: Data, function: Callable[..., Any], *args: Any) -> Any:
    """Apply ``function(partition, *args)`` to each partition of a Dask frame, lazily."""
    empty_result = function(empty_partition(data), *args)
    return data.map_partitions(_PartitionFunction(function, args), meta=empty_result)


def _reduce_partitions(
    data: Data, count: Callable[[pd.DataFrame], Part], merge: Callable[[Iterable[Part]], Part]
) -> Part:
    import dask.bag

    portable_count = _PartitionFunction(count, ())
    # A Bag merges in a tree. Each of its partitions is a list, here of one chunk's counts.
    count_lazily = dask.delayed(_in_list)
    parts = [count_lazily(portable_count, partition) for partition in data.to_delayed()]
    merged = dask.bag.from_delayed(parts).reduction(merge, merge)
    # As a Delayed it runs on threads, or the user's cluster; a Bag would start processes.
    return merged.to_delayed().compute()


def _in_list(count: Callable[[pd.DataFrame], Part], partition: pd.DataFrame) -> list[Part]:
    return [count(partition)]


class _PartitionFunction:
    """A function of a partition, which travels to workers with the user's own functions.

    A pickled formula usually leaves behind what pickle cannot take, but a worker has to call it.
    """

    def __init__(self, function: Callable[..., Any], args: tuple[Any, ...]) -> None:
        self.function = function
        self.args = args

    def __call__(self, partition: pd.DataFrame) -> Any:
        return self.function(partition, *self.args)

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle  # comes with Dask

        with keeping_functions():
            pickled = cloudpickle.dumps((self.function, self.args))
        return _unpickle_function, (pickled,)


def _unpickle_function(pickled: bytes) -> _PartitionFunction:
    function, args = pickle.loads(pickled)
    return _PartitionFunction(function, args)
