"""Warn of columns that were read as they stand, but may not be what the user meant.

Nothing here changes a value. Every threshold is our judgement.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from ..notices import warn
from ..phrasing import listing

_MOST_FINDINGS = 4  # listed in one warning
_MOST_LEVELS = 2000  # a column with more holds ids or free text

_INVISIBLE = re.compile(r"[\s\u200b\xad]")  # spaces, the one of no width, and the soft hyphen


def first_findings(findings: Iterable[str]) -> str:
    """Join the first few findings, so that a wide file gives one warning of each kind."""
    findings = list(findings)
    text = "; ".join(findings[:_MOST_FINDINGS])
    if len(findings) > _MOST_FINDINGS:
        text += f"; and {len(findings) - _MOST_FINDINGS:,} more"
    return text


# One answer, typed in two ways


def check_levels(levels: Mapping[str, Collection[str]]) -> None:
    """Warn of look-alikes among each column's texts, given before they were trimmed."""
    merged = []  # each a column's name and the spellings in it
    kept_apart = []
    for name, texts in levels.items():
        if len(texts) > _MOST_LEVELS:
            continue
        for spellings in look_alikes(texts):
            trimmed = {text.strip() for text in spellings}
            if len(trimmed) > 1:
                kept_apart.append((name, trimmed))
            elif any(trimmed):
                merged.append((name, spellings))

    if merged:
        warn(
            "levels-merged",
            f"Merged levels that differ only in the spaces around them: {_describe(merged)}.",
            place=dict.fromkeys(name for name, _ in merged),
        )
    if kept_apart:
        warn(
            "look-alike-levels",
            "Kept apart levels that differ only in case, spacing, leading zeros or the encoding "
            f"of an accent: {_describe(kept_apart)}.",
            mend="If they are the same answer, spell them alike in the file.",
            place=dict.fromkeys(name for name, _ in kept_apart),
        )


def look_alikes(texts: Iterable[str]) -> list[set[str]]:
    """Return each group of several texts that a reader would take for the same."""
    groups = defaultdict(set)
    for text in texts:
        groups[_plainest_spelling(text)].add(text)
    return [group for group in groups.values() if len(group) > 1]


def _plainest_spelling(text: str) -> str:
    folded = unicodedata.normalize("NFKC", text).casefold()
    visible = _INVISIBLE.sub("", folded)
    if visible.isdigit():
        return visible.lstrip("0") or "0"
    return visible


def _describe(findings: list[tuple[str, set[str]]]) -> str:
    return first_findings(f"{listing(sorted(texts))} in {name!r}" for name, texts in findings)
