"""Plain values, labels, arrays and frames as JSON, and back.

What JSON has is written as it is. Anything else is an object with one key, which is a tag such as
``"$tuple"``. Only the tags of this module exist, so a file cannot name a class or a function.
"""

import datetime
import decimal
import math
import zoneinfo
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array
from ..phrasing import show

# How the numbers of an array lie in its member of the file: all are little-endian.
_DTYPES = {"float": "<f8", "int": "<i8", "bool": "|b1"}
_NAME_OF_KIND = {"f": "float", "i": "int", "u": "int", "b": "bool"}
_LARGEST_INT = np.iinfo(np.int64).max


class Encoder:
    """Turns values into JSON. The bytes of their arrays collect in `members`."""

    def __init__(self) -> None:
        self.members: dict[str, bytes] = {}

    def encode(self, value: Any) -> Any:
        """Return the JSON of a value."""
        if isinstance(value, list):
            return [self.encode(item) for item in value]
        if isinstance(value, tuple):
            return {"$tuple": self.encode(list(value))}
        if isinstance(value, Mapping):
            return self._mapping(value)
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, pd.Index):
            return self._index(value)
        if isinstance(value, pd.Series):
            return {"$series": self.encode([value.name, value.index, _as_array(value)])}
        if isinstance(value, pd.DataFrame):
            columns = [_as_array(column) for _, column in value.items()]
            return {"$frame": self.encode([value.index, value.columns, columns])}
        return _encode_scalar(value)

    def _mapping(self, mapping: Mapping[Any, Any]) -> Any:
        if all(isinstance(key, str) and not key.startswith("$") for key in mapping):
            return {str(key): self.encode(value) for key, value in mapping.items()}
        return {"$mapping": self.encode([list(pair) for pair in mapping.items()])}

    def _array(self, array: Array) -> Any:
        kind = _NAME_OF_KIND.get(array.dtype.kind)
        if kind is None or (array.dtype.kind == "u" and array.max(initial=0) > _LARGEST_INT):
            return {"$objects": self.encode(list(array))}
        member = f"arrays/{len(self.members)}"
        self.members[member] = array.astype(_DTYPES[kind]).tobytes()
        return {"$array": [member, kind, list(array.shape)]}

    def _index(self, index: pd.Index) -> Any:
        if isinstance(index, pd.MultiIndex):
            index = index.remove_unused_levels()  # or the labels of rows that were cut would stay
            codes = [np.asarray(of_level) for of_level in index.codes]
            return {"$multiindex": self.encode([list(index.names), list(index.levels), codes])}
        return {"$index": self.encode([index.name, _as_array(index), index.dtype == object])}


def _as_array(values: pd.Series | pd.Index) -> Array:
    """Return NumPy's numbers as they are, and anything else as objects, such as Timestamps."""
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in _NAME_OF_KIND:
        return values.to_numpy()
    return _objects(values.tolist())


def _objects(items: list[Any]) -> Array:
    return np.fromiter(items, dtype=object, count=len(items))  # which leaves tuples whole


def _encode_scalar(value: Any) -> Any:
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, str):
        return str(value)
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, int | np.integer):
        return int(value)
    if isinstance(value, float | np.floating):
        return float(value) if math.isfinite(value) else {"$float": str(float(value))}
    for tag, (kinds, write, _) in _OTHER_LABELS.items():
        if isinstance(value, kinds):
            return {tag: write(value)}
    raise ValueError(
        f"The label {show(value)} is a {type(value).__name__}, which cannot be saved. Turn its "
        "column into text or numbers, and fit again."
    )


def _write_timestamp(value: Any) -> list[Any]:
    stamp = pd.Timestamp(value)
    # Before pandas 3 a time zone was pytz's, which has its name in another attribute.
    zone = getattr(stamp.tz, "key", None) or getattr(stamp.tz, "zone", None)
    return [stamp.isoformat(), zone]


def _read_timestamp(fields: list[Any]) -> pd.Timestamp:
    text, zone = fields
    stamp = pd.Timestamp(text)
    if zone is None:
        return stamp
    # ZoneInfo takes only the names of zones, whereas pandas would also open a path.
    return stamp.tz_convert(zoneinfo.ZoneInfo(zone).key)


def _write_interval(value: pd.Interval) -> list[Any]:
    return [_encode_scalar(value.left), _encode_scalar(value.right), value.closed]


def _read_interval(fields: list[Any]) -> pd.Interval:
    left, right, closed = fields
    return pd.Interval(_decode_scalar(left), _decode_scalar(right), closed)


# For each tag: the types, how to write one, and how to read it. A datetime is also a date, so it
# comes first.
_OTHER_LABELS: dict[str, tuple[Any, Callable[[Any], Any], Callable[[Any], Any]]] = {
    "$float": ((), str, float),
    "$timestamp": (datetime.datetime | np.datetime64, _write_timestamp, _read_timestamp),
    "$date": (datetime.date, datetime.date.isoformat, datetime.date.fromisoformat),
    "$time": (datetime.time, datetime.time.isoformat, datetime.time.fromisoformat),
    "$duration": (datetime.timedelta, lambda value: pd.Timedelta(value).isoformat(), pd.Timedelta),
    "$period": (
        pd.Period,
        lambda value: [str(value), value.freqstr],
        lambda pair: pd.Period(*pair),
    ),
    "$interval": (pd.Interval, _write_interval, _read_interval),
    "$decimal": (decimal.Decimal, str, decimal.Decimal),
    "$bytes": (bytes, bytes.hex, bytes.fromhex),
}


def _decode_scalar(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    ((tag, fields),) = value.items()
    _, _, read = _OTHER_LABELS[tag]
    return read(fields)


class Decoder:
    """Turns JSON back into values. `read_member` returns the bytes of an array, by their name."""

    def __init__(self, read_member: Callable[[str], bytes]) -> None:
        self._read_member = read_member
        self._used_members: set[str] = set()
        self._builders: dict[str, Callable[[Any], Any]] = {
            "$tuple": tuple,
            "$mapping": dict,
            "$objects": _objects,
            "$array": self._array,
            "$index": _index,
            "$multiindex": _multiindex,
            "$series": _series,
            "$frame": _frame,
        }

    def decode(self, value: Any) -> Any:
        """Return the value that some JSON stands for."""
        if isinstance(value, list):
            return [self.decode(item) for item in value]
        if not isinstance(value, dict):
            return value
        tag = next(iter(value), "")
        if not tag.startswith("$"):
            return {key: self.decode(item) for key, item in value.items()}
        if tag in self._builders:
            return self._builders[tag](self.decode(value[tag]))
        return _decode_scalar(value)

    def _array(self, fields: list[Any]) -> Array:
        member, kind, shape = fields
        if member in self._used_members:  # or a small file could fill any memory with copies
            raise ValueError(f"{member} is used twice")
        self._used_members.add(member)
        numbers = np.frombuffer(self._read_member(member), dtype=_DTYPES[kind])
        return numbers.reshape(shape).copy()


def _index(fields: list[Any]) -> pd.Index:
    name, values, is_of_objects = fields
    if values.dtype == object and not is_of_objects:  # pandas finds text, dates or intervals
        return pd.Index(values.tolist(), name=name, tupleize_cols=False)
    return pd.Index(values, dtype=values.dtype, name=name, tupleize_cols=False)


def _multiindex(fields: list[Any]) -> pd.MultiIndex:
    names, levels, codes = fields
    return pd.MultiIndex(levels=levels, codes=codes, names=names)


def _series(fields: list[Any]) -> pd.Series:
    name, index, values = fields
    return pd.Series(values, index=index, name=name)


def _frame(fields: list[Any]) -> pd.DataFrame:
    index, columns, values = fields
    # The columns are numbered at first, since their labels may repeat.
    frame = pd.DataFrame(dict(enumerate(values)), index=pd.RangeIndex(len(index)))
    return frame.set_axis(index).set_axis(columns, axis=1)
