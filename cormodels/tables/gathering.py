"""Some columns of chunks, gathered into one compact frame for a model that must revisit its rows.

A logit has no table of counts that would stand for its rows, and chunks can be read only once. So
each chunk is cut down to the subset's rows and the model's columns, and is *packed*: text becomes
codes, and whole numbers take as few bytes as they need. With Dask, the workers do all that.
"""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from ..formula import Coded, Variable, encode, get_column
from ..formula.codes import signed_dtype
from ..inference.first_stage import FirstStage
from ..inference.sampling import empty_subset_error
from .preparation import RowsOutside, SamplingArguments
from .selection import select_in_chunk
from .source import Source


class Gathered(NamedTuple):
    """The rows of all the chunks.

    Attributes
    ----------
    frame : DataFrame
        The rows of the subset, in their order and with their labels.
    sampling : SamplingArguments
        How they were sampled, with an account of the rows outside the subset.
    chunk_sizes : ndarray of int
        How many of them each chunk gave.
    undeclared : frozenset
        The columns that are Categoricals only because they were packed.
    """

    frame: pd.DataFrame
    sampling: SamplingArguments
    chunk_sizes: Array
    undeclared: frozenset[Hashable]


@dataclass(frozen=True)
class _PackedChunk:
    columns: dict[Hashable, pd.Series | Coded]
    index: pd.Index
    outside: RowsOutside


def gather(
    source: Source,
    columns: Sequence[Hashable],
    sampling: SamplingArguments,
    *,
    computed_with: Collection[Hashable],
) -> Gathered:
    """Read the chunks once, and keep these columns and those that describe the sample.

    Columns that are `computed_with` keep their types, on which an expression's result may depend.
    """
    sampling.check_for_chunks()
    kept = source.find_columns([*columns, *sampling.columns])
    # Results are labelled by the respondents, whose numbers should look as the user's do.
    ids = source.find_columns(sampling.columns)
    pack = partial(_pack_chunk, kept, sampling, frozenset(computed_with), frozenset(ids))
    packed = source.collect([*kept, *sampling.columns_to_read], pack)

    outside = _all_outside([chunk.outside for chunk in packed])
    chunks = [chunk for chunk in packed if len(chunk.index)]
    if not chunks:
        if outside.n_not_in_subset:
            raise empty_subset_error(outside.n_not_in_subset)
        raise ValueError("The data have no rows. Check the file, and any filter that you applied.")

    joined = {}
    undeclared = set()
    for name in kept:
        parts = [chunk.columns.pop(name) for chunk in chunks]  # so that they are not held twice
        if any(isinstance(part, Coded) for part in parts):
            variable, joined[name] = _join_codes(parts, str(name))
            if not variable.declared:
                undeclared.add(name)
        else:
            joined[name] = pd.concat(parts, ignore_index=True)
    frame = pd.DataFrame(joined, copy=False)
    frame.index = chunks[0].index.append([chunk.index for chunk in chunks[1:]])
    return Gathered(
        frame=frame,
        sampling=replace(sampling, subset=None, outside=outside),
        chunk_sizes=np.array([len(chunk.index) for chunk in chunks]),
        undeclared=frozenset(undeclared),
    )


def _pack_chunk(
    names: Sequence[Hashable],
    sampling: SamplingArguments,
    computed_with: Collection[Hashable],
    ids: Collection[Hashable],
    chunk: pd.DataFrame,
) -> _PackedChunk:
    chunk, sampling = select_in_chunk(chunk, sampling)
    columns: dict[Hashable, pd.Series | Coded] = {}
    for name in names if len(chunk) else ():  # an empty chunk may not even have the columns
        # Each is a copy, since a view would keep the chunk's other columns in memory.
        column = get_column(chunk, name).reset_index(drop=True)
        is_text = pd.api.types.is_string_dtype(column.dtype) and name not in computed_with
        if is_text or isinstance(column.dtype, pd.CategoricalDtype):
            variable, codes = encode(column, str(name))
            columns[name] = Coded(variable, codes.copy())
        elif column.dtype.kind == "i" and name not in computed_with and name not in ids:
            columns[name] = pd.to_numeric(column, downcast="integer").copy()
        else:
            columns[name] = column.copy()
    return _PackedChunk(columns, chunk.index, sampling.outside)


def _all_outside(parts: Sequence[RowsOutside]) -> RowsOutside:
    stages = [part.first_stage for part in parts if part.first_stage is not None]
    return RowsOutside(
        n_not_in_subset=sum(part.n_not_in_subset for part in parts),
        first_stage=FirstStage.concatenate(stages) if stages else None,
    )


def _join_codes(parts: Sequence[pd.Series | Coded], name: str) -> tuple[Variable, pd.Series]:
    """Join a column of labels. In a chunk that has only its gaps, it may have come as numbers."""
    coded = [part if isinstance(part, Coded) else encode(part, name) for part in parts]
    variable = Variable.union([part.variable for part in coded])
    dtype = signed_dtype(len(variable.values))
    codes = []
    for part in coded:
        positions = variable.values.get_indexer(part.variable.values)
        # A gap has the code -1, so it reads the last entry.
        codes.append(np.append(positions, -1).astype(dtype).take(part.codes))
    labels = pd.Categorical.from_codes(np.concatenate(codes), variable.values, variable.ordered)
    return variable, pd.Series(labels)


def encode_unpacked(column: pd.Series, name: str, degree: int = 0) -> Coded:
    """Code a packed column without gaps as the one it stands for: sorted, wide and undeclared."""
    packed, codes = encode(column, name)
    occurs = np.bincount(codes, minlength=len(packed.values)) > 0
    values = pd.Series(packed.values[occurs])
    if values.dtype.kind == "i":
        values = values.astype(np.int64)
    if occurs.all() and values.is_monotonic_increasing:
        return Coded(Variable(name, pd.Index(values), degree=degree), codes)
    variable, new_codes = encode(values, name, degree)
    return Coded(variable, new_codes[np.cumsum(occurs) - 1].take(codes))
