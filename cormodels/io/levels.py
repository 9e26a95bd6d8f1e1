"""Notice levels that are probably one answer typed in two ways."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from ..notices import warn
from ..phrasing import listing

_MOST_LEVELS = 2000  # a column with more holds ids or free text


def some(findings: Iterable[str], most: int = 4) -> str:
    """Join the first few findings, so that a wide file gives one warning of each kind."""
    items = list(findings)
    return "; ".join(items[:most]) + (f"; and {len(items) - most:,} more" if items[most:] else "")


def check_levels(columns: Mapping[str, Collection[str]]) -> None:
    """Warn of look-alikes among each column's texts, given before they were trimmed."""
    merged, apart = [], []
    for name, texts in columns.items():
        groups = defaultdict(set)
        for text in texts if len(texts) <= _MOST_LEVELS else ():
            groups[_key(text)].add(text)
        for group in groups.values():
            trimmed = {text.strip() for text in group}
            if len(trimmed) > 1:
                apart.append(f"{listing(sorted(trimmed))} in {name!r}")
            elif len(group) > 1 and any(trimmed):
                merged.append(f"{listing(sorted(group))} in {name!r}")
    if merged:
        warn(
            "UNCODED", f"Merged levels that differ only in the spaces around them: {some(merged)}."
        )
    if apart:
        warn(
            "UNCODED",
            "Kept apart levels that differ only in case, spacing, leading zeros or the encoding "
            f"of an accent: {some(apart)}. If they are the same answer, spell them alike.",
        )


def _key(text: str) -> str:
    key = re.sub(r"[\s\u200b\xad]", "", unicodedata.normalize("NFKC", text).casefold())
    return key.lstrip("0") or "0" if key.isdigit() else key


def warn_of_idle(na_values: Collection[str]) -> None:
    """Warn of the entries of ``na_values=`` that no cell holds."""
    if idle := sorted(filter(None, na_values)):
        warn("UNCODED", f"No cell holds {listing(idle)}, so naming it as missing has no effect.")
