"""Keeping the command's warnings short, however many and long the columns' names are.

A form's headings are whole questions, and a fault may recur in hundreds of columns. Warnings that
fill a screen go unread. A report still lists them all in full.
"""

import re
from collections.abc import Hashable, Iterable, Sequence

from ..formula import without_breaks
from ..notices import Notice
from ..phrasing import for_command, plural, show

# All are our judgement, in characters. A terminal of 24 lines by 80 holds 1,920.
_ROOM = 1900
_PREFIX_LENGTH = len("cormodels: warning: \n")
_LONGEST_NAME = 44
_LONGEST_MENDS = (700, 300, 0)  # tried in turn, until the warnings fit
_LONGEST_CAUSES = (400, 200, 100)

_IN_FULL = "Some warnings were shortened. With --report FILE.html, that file lists them in full."
# These are bounded where they are worded, and their mends are what most users need.
_ALWAYS_WHOLE = ("columns-set-aside", "marked-records")
# A text in quotes as `show` writes it, but not what lies between two apostrophes of a sentence.
_QUOTED = re.compile(r"""(?<!\w)(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")(?!\w)""")


def short_name(name: Hashable) -> str:
    """Show a column's name, without its middle if it is long. A grid's items differ at the end."""
    return show(_without_middle(without_breaks(name), _LONGEST_NAME))


def short_listing(names: Iterable[Hashable], room: int) -> str:
    """List as many names as fit in so many characters, but at least one, and count the others."""
    first, *others = map(short_name, names)
    text = first
    for n_listed, name in enumerate(others):
        if len(f"{text}, {name}") > room:
            return f"{text} and {len(others) - n_listed:,} more"
        text += f", {name}"
    return text


def brief_texts(notices: Sequence[Notice]) -> list[str]:
    """Word warnings for the shell: in full if they fit on a screen, and else ever more briefly."""
    texts = [for_command(notice.text) for notice in notices]
    if _fit(texts):
        return texts

    by_code: dict[str, list[Notice]] = {}
    for notice in notices:
        by_code.setdefault(notice.code, []).append(notice)
    for longest_cause in _LONGEST_CAUSES:
        for longest_mend in _LONGEST_MENDS:
            texts = [_in_brief(alike, longest_cause, longest_mend) for alike in by_code.values()]
            texts.append(_IN_FULL)
            if _fit(texts):
                return texts
    return texts


def _fit(texts: Sequence[str]) -> bool:
    return sum(len(text) + _PREFIX_LENGTH for text in texts) <= _ROOM


def _in_brief(alike: Sequence[Notice], longest_cause: int, longest_mend: int) -> str:
    """Word the first of several warnings of one kind, and count the others."""
    first, *others = alike
    if first.code in _ALWAYS_WHOLE:
        return for_command(first.text)

    cause = _QUOTED.sub(_shorten_quoted, for_command(first.cause))
    sentences = [_without_middle(cause, longest_cause)]
    if others:
        sentences.append(_count_of(others, room=longest_cause // 4))
    # A mend that was cut could not be pasted, so it is given whole or not at all.
    mend = for_command(first.mend)
    if 0 < len(mend) <= longest_mend:
        sentences.append(mend)
    return " ".join(sentences)


def _count_of(others: Sequence[Notice], *, room: int) -> str:
    count = f"Left out {plural(len(others), 'more such warning')}"
    places = dict.fromkeys(place for notice in others for place in notice.place)
    if not places:
        return f"{count}."
    return f"{count}, about {short_listing(places, room)}."


def _shorten_quoted(match: re.Match[str]) -> str:
    return _without_middle(match[0], _LONGEST_NAME + 2)  # with its two quotation marks


def _without_middle(text: str, longest: int) -> str:
    if len(text) <= longest:
        return text
    half = (longest - len("...")) // 2
    return f"{text[:half]}...{text[-half:]}"
