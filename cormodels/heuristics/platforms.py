"""The columns and rows that a survey platform adds to its export. `lexicon` has their names."""

import re
from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from . import lexicon


def find_bookkeeping(
    data: pd.DataFrame,
    names: Sequence[str],
    *,
    no_questions: Collection[str],
    texts: Mapping[str, str],
) -> list[str]:
    """Return those of the named columns that a platform added.

    A name alone proves nothing, since a real question may be called "Status". So one of the
    platform's columns must also be among the `no_questions`, which their values gave away. `texts`
    holds the columns' longer headings.
    """
    spellings = {name: _spellings(name, texts.get(name, "")) for name in names}
    added = [name for name in names if has_tick_columns(data, name)]
    for platform_name, platform in lexicon.PLATFORMS.items():
        if not _matching(spellings, platform.signature):
            continue
        columns = _matching(spellings, platform.signature, platform.bookkeeping)
        if not any(name in no_questions for name in columns):
            continue
        added += columns
        if platform_name == "REDCap":
            forms = _matching(spellings, lexicon.REDCAP_FORM_COLUMN)
            added += [name for name in forms if _holds_form_states(data[name])]
    return list(dict.fromkeys(added))


def _spellings(name: str, text: str) -> list[str]:
    """Write a column's two headings as the lexicon does: "Response ID" as "responseid"."""
    code = name.partition(". ")[0]  # LimeSurvey writes "id. Response ID"
    # A leading underscore stays, since it marks Kobo's own columns.
    return [re.sub(r"(?<=.)[\s_-]", "", heading).lower() for heading in (code, text)]


def _matching(spellings: Mapping[str, list[str]], *lists: lexicon.Words) -> list[str]:
    """Return the columns that have a spelling in any of the lists."""
    return [
        name
        for name, headings in spellings.items()
        if any(words.matches(heading) for words in lists for heading in headings)
    ]


def _holds_form_states(column: pd.Series) -> bool:
    values = set(column.dropna())
    are_states = any(values <= states for states in lexicon.REDCAP_FORM_STATES)
    return are_states and bool(values & lexicon.REDCAP_COMPLETE)


def has_tick_columns(data: pd.DataFrame, name: str) -> bool:
    """Whether other columns tick a column's options, as Kobo's ``q/a`` and ``q/b`` do for ``q``."""
    ticks = [other for other in data.columns if other.startswith(f"{name}/")]
    return len(ticks) > 1 and all(data[tick].dropna().isin([0, 1]).all() for tick in ticks)


def count_test_responses(column: pd.Series) -> int:
    """Count the rows that a bookkeeping column marks as previews, tests or spam."""
    if column.dtype.kind != "O":
        return 0
    return int(column.isin(lexicon.TEST_RESPONSES).sum())
