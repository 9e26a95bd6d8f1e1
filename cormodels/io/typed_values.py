"""From the stored codes of an SPSS, Stata or Parquet file to the values of its frame.

The columns end up as they would from a text file: text trimmed, gaps missing, and whole numbers as
64-bit integers. A variable with value labels becomes a Categorical in the order of its codes.
"""

import json
from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..heuristics.missing_codes import Extremes, find_codes, is_non_answer
from ..labels import VALUE_LABELS, as_printed
from ..notices import warn
from ..phrasing import listing, na_values_option, option
from .diagnostics import check_levels, first_findings
from .na_values import MissingValues, warn_of_unused
from .numbers import as_integers_if_whole, numbers_among

ValueLabels = dict[Any, str]  # of one variable, by code

# Kinds of dtype, as NumPy spells them.
_NUMERIC_KINDS = "if"  # integers and floats
_UNLABELLED_KINDS = "Mmb"  # dates, durations and truth values

_INT64 = np.iinfo(np.int64)
_UINT64 = np.iinfo(np.uint64)


def match_missing(
    missing: MissingValues, frame: pd.DataFrame, labels: Mapping[str, ValueLabels]
) -> MissingValues:
    """Match what the user has called missing to a file's columns, as they are stored."""

    def holds(name: str, text: str) -> bool:
        values, _ = _as_shown(frame[name])
        return _occurs(text, values, labels.get(name, {}))

    return missing.for_table(list(frame), holds)


def tidy_frame(
    frame: pd.DataFrame,
    missing: MissingValues,
    *,
    labels: Mapping[str, ValueLabels],
    ordinal: Collection[str],
    found_missing: Collection[tuple[str, str]] = (),
) -> pd.DataFrame:
    """Blank the missing values, trim the text and apply the value labels.

    `missing` may list codes or their labels. `found_missing` pairs a column with each of those
    that the reader has already met in it. The variables in `ordinal` get ordered levels.
    """
    found = set(found_missing)
    codes = {}  # each column, tidy but not yet labelled
    answer_labels = {}  # each column's labels, but for those of missing codes
    levels = {}  # the texts of each column that has any, before they were trimmed
    for name, stored in frame.items():
        value_labels = {code: label.strip() for code, label in labels.get(name, {}).items()}
        listed = missing.in_column(name)
        labelled_missing = {code for code, label in value_labels.items() if label in listed}
        missing_codes = {"", *listed, *numbers_among(listed), *labelled_missing}
        answer_labels[name] = _without_codes(value_labels, missing_codes)

        values, untrimmed_levels = _as_shown(stored)
        if untrimmed_levels is not None:
            levels[name] = untrimmed_levels
        codes[name] = _without_missing(values, missing_codes)
        found |= {(name, text) for text in listed if _occurs(text, values, value_labels)}
    warn_of_unused(missing, codes, lambda name, text: (name, text) in found)

    columns = _apply_labels(codes, answer_labels, ordinal)
    for name, values in columns.items():
        if answer_labels[name] and isinstance(values.dtype, pd.CategoricalDtype):
            levels[name] = _text_levels(values)
    check_levels(levels)

    table = pd.DataFrame(columns, copy=False)
    scales = _labelled_scales(levels, codes, answer_labels)
    if scales:
        table.attrs[VALUE_LABELS] = json.dumps(scales)
    return table


def _labelled_scales(
    levels: Mapping[str, Collection[str]],
    codes: Mapping[str, pd.Series],
    labels: Mapping[str, ValueLabels],
) -> list[tuple[tuple[str, ...], tuple[float, ...]]]:
    """Return each distinct set of levels that came from numeric codes, beside those codes.

    The frame records these so that a model can tell an order that the file declared from one that
    is only alphabetical. They are known by their levels, and so outlast a column's renaming.
    """
    scales = set()
    for name in levels:
        if labels[name] and codes[name].dtype.kind in _NUMERIC_KINDS:
            all_codes = sorted({*labels[name], *codes[name].dropna().unique()})
            scales.add((tuple(levels[name]), tuple(map(float, all_codes))))
    return sorted(scales)


# Text and floats as the user saw them


def _as_shown(values: pd.Series) -> tuple[pd.Series, Collection[str] | None]:
    """Trim text, and widen short floats as they print. Also return any texts as they were."""
    if pd.api.types.infer_dtype(values) == "string":
        untrimmed_levels = values.dropna().unique()
        return values.str.strip(), untrimmed_levels
    if isinstance(values.dtype, pd.CategoricalDtype):
        return _with_trimmed_levels(values), _text_levels(values)
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:
        short_floats = values.to_numpy(f"f{values.dtype.itemsize}", na_value=np.nan)
        return pd.Series(as_printed(short_floats)), None
    return values, None


def _text_levels(values: pd.Series) -> list[str]:
    return [level for level in values.cat.categories if isinstance(level, str)]


def _with_trimmed_levels(values: pd.Series) -> pd.Series:
    """Trim a Categorical's levels, and merge those that then agree."""
    old_levels = values.cat.categories.tolist()
    trimmed = [level.strip() if isinstance(level, str) else level for level in old_levels]
    if trimmed == old_levels:
        return values
    new_code, new_levels = pd.factorize(pd.Index(trimmed))
    new_code = np.append(new_code, -1)  # a missing value has code -1, and so looks up this one
    codes = new_code[values.cat.codes]
    return pd.Series(pd.Categorical.from_codes(codes, new_levels, values.cat.ordered))


# Missing values


def _without_codes(labels: ValueLabels, missing_codes: set[Any]) -> ValueLabels:
    """Drop the labels of missing codes, and those that are empty."""
    return {code: label for code, label in labels.items() if label and code not in missing_codes}


def _occurs(text: str, values: pd.Series, labels: ValueLabels) -> bool:
    """Whether an entry of ``na_values=`` is one of a column's labels or values."""
    if pd.api.types.infer_dtype(values) in ("mixed", "unknown-array"):  # such as Parquet's lists
        return False
    is_label = any(label.strip() == text for label in labels.values())
    return is_label or values.isin([text, *numbers_among([text])]).any()


def _without_missing(values: pd.Series, missing_codes: set[Any]) -> pd.Series:
    """Make some texts and numbers missing, and whole numbers 64-bit integers."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        kept_levels = [level for level in values.cat.categories if level not in missing_codes]
        return values.cat.set_categories(kept_levels)

    missing_texts = {code for code in missing_codes if isinstance(code, str)}
    kind = pd.api.types.infer_dtype(values)
    if kind == "string":
        return values.mask(values.isin(list(missing_texts)))
    if kind in ("integer", "floating", "decimal"):
        is_missing = values.isin(list(missing_codes - missing_texts))
        return _tidy_numbers(values, is_missing, kind)
    return values


def _tidy_numbers(values: pd.Series, is_missing: pd.Series, kind: str) -> pd.Series:
    """Give numbers of an inferred `kind` their type. Integers never pass through floats."""
    if kind == "integer":
        return _as_integers(values, is_missing)
    if kind == "decimal" and all(value == int(value) for value in values.dropna()):
        return _from_whole_decimals(values, is_missing)
    floats = values.mask(is_missing).to_numpy(float, na_value=np.nan)
    return pd.Series(as_integers_if_whole(floats))


def _from_whole_decimals(values: pd.Series, is_missing: pd.Series) -> pd.Series:
    """Convert a database's whole decimals to integers, or to text if 64 bits cannot hold them."""
    integers = [None if pd.isna(value) else int(value) for value in values]
    lowest = _INT64.min
    highest = _UINT64.max
    if all(integer is None or lowest <= integer <= highest for integer in integers):
        return _as_integers(pd.Series(integers, dtype=object), is_missing)
    return pd.Series([None if integer is None else str(integer) for integer in integers])


def _as_integers(values: pd.Series, is_missing: pd.Series) -> pd.Series:
    """Return 64-bit integers: unsigned only if they must be, and nullable only with gaps."""
    needs_unsigned = values.dropna().ge(_INT64.max + 1).any()
    nullable_type = "UInt64" if needs_unsigned else "Int64"
    integers = values.astype(nullable_type).mask(is_missing)
    if integers.hasnans:
        return integers
    return integers.astype(nullable_type.lower())


# Value labels


def _apply_labels(
    columns: Mapping[str, pd.Series], labels: Mapping[str, ValueLabels], ordinal: Collection[str]
) -> dict[str, pd.Series]:
    """Label each variable, unless its labels only annotate a numeric scale."""
    labelled = dict(columns)
    annotations: dict[str, ValueLabels] = {}  # the labels in use, of each that stays numeric
    unlabelled_codes = {}
    shared_labels = {}
    for name, values in columns.items():
        value_labels = labels[name]
        if not value_labels or values.dtype.kind in _UNLABELLED_KINDS:
            continue
        observed = set(values.dropna().unique())
        unlabelled = sorted(observed - value_labels.keys())
        if values.dtype.kind in _NUMERIC_KINDS and only_annotate_scale(value_labels, unlabelled):
            annotations[name] = {
                code: label for code, label in value_labels.items() if code in observed
            }
            continue

        codes = sorted([*value_labels, *unlabelled])
        levels, shared = _levels_of(codes, value_labels)
        positions = pd.Index(codes).get_indexer(values)
        categorical = pd.Categorical.from_codes(positions, levels, ordered=name in ordinal)
        labelled[name] = pd.Series(categorical)
        if unlabelled:
            unlabelled_codes[name] = unlabelled
        if shared:
            shared_labels[name] = shared

    _warn_of_annotated_scales(annotations, columns)
    _warn_of_added_levels(unlabelled_codes, shared_labels)
    return labelled


def only_annotate_scale(labelled_codes: Collection[Any], unlabelled_codes: list[Any]) -> bool:
    """Whether labels mark just the two ends of a scale, or at most half of its values.

    The `unlabelled_codes` are in rising order.
    """
    if not unlabelled_codes:
        return False
    if len(unlabelled_codes) >= len(labelled_codes):  # as with an age, and 99 for "Refused"
        return True
    if len(labelled_codes) != 2:
        return False
    low_end, high_end = sorted(labelled_codes)
    return low_end < unlabelled_codes[0] and unlabelled_codes[-1] < high_end


def _levels_of(codes: list[Any], labels: ValueLabels) -> tuple[list[str], list[str]]:
    """Return a distinct level for each code, and the labels that several codes share."""
    texts = [labels.get(code, _code_as_text(code)) for code in codes]
    shared = [text for text, count in Counter(texts).items() if count > 1]
    levels = []
    for code, text in zip(codes, texts, strict=True):
        levels.append(f"{text} ({_code_as_text(code)})" if text in shared else text)
    return levels, shared


def _code_as_text(code: Any) -> str:
    """Write a code as the file's user knows it: 4, though it is stored as 4.0."""
    return code if isinstance(code, str) else f"{code:.15g}"


def _warn_of_annotated_scales(
    annotations: dict[str, ValueLabels], columns: Mapping[str, pd.Series]
) -> None:
    findings = {}
    advised = {}
    for name, labels in annotations.items():
        if not labels:
            continue
        pairs = [f"{_code_as_text(code)} = {label!r}" for code, label in labels.items()]
        findings[name] = f"{name!r} ({', '.join(pairs)})"
        codes = _codes_for_no_answer(columns[name], labels)
        if codes:
            advised[name] = codes
    if not findings:
        return

    if advised:
        mend = "add " + na_values_option(advised)
    else:
        mend = "list it for its column in " + option("na_values")
    warn(
        "partly-labelled-numbers",
        "Some variables have labels on only a few of their values, so they were kept as numbers: "
        f"{first_findings(findings.values())}.",
        mend="If such a value means that the answer is missing, " + mend + ".",
        place=findings,
    )


def _codes_for_no_answer(values: pd.Series, labels: ValueLabels) -> list[float]:
    """Pick the labelled codes that seem to be no answer, and so spare the ends of a scale."""
    far_codes = find_codes(Extremes.of(values.to_numpy(float, na_value=np.nan)))
    codes = [code for code, label in labels.items() if code in far_codes or is_non_answer(label)]
    return [int(code) if code % 1 == 0 else float(code) for code in codes]


def _warn_of_added_levels(
    unlabelled_codes: dict[str, list[Any]], shared_labels: dict[str, list[str]]
) -> None:
    """Warn of the levels that are not simply the file's labels."""
    if unlabelled_codes:
        warn(
            "unlabelled-codes",
            f"Codes without a label became levels of their own: {_by_column(unlabelled_codes)}.",
            mend="If such a code means that the answer is missing, list it for its column in "
            + option("na_values")
            + ".",
            place=unlabelled_codes,
        )
    if shared_labels:
        warn(
            "shared-labels",
            "Codes that share a label were kept apart, with the code added: "
            f"{_by_column(shared_labels)}.",
            mend="If they are the same answer, give them one code in the file.",
            place=shared_labels,
        )


def _by_column(findings: Mapping[str, list[Any]]) -> str:
    return first_findings(f"{listing(values)} in {name!r}" for name, values in findings.items())
