"""From the rows of a header to a name for each column, and the text of its question."""

import re
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from ..labels import QUESTIONS
from ..notices import warn
from ..phrasing import listing

Label = tuple[str, ...]  # from the outermost heading inwards
# What a platform writes under a question that has no items, or for its own use.
_FILLER = re.compile(
    r"(?is)(open-ended )?response|antwo(rt|ord)|r[ée]ponse|r[ei]sp(ue|o)sta|\{.*\}"
)


def is_filler(heading: str) -> bool:
    """Whether a heading says nothing to a reader."""
    return bool(_FILLER.fullmatch(heading))


def spread(labels: Iterable[Sequence[str]]) -> list[Label]:
    """Repeat each heading over the empty places after it, until it or one outside it changes."""
    done: list[Label] = []
    for label in labels:
        before = done[-1] if done else ("",) * len(label)
        new = (k for k, part in enumerate(label) if part and part != before[k])
        k = next(new, len(label))
        done.append((*before[:k], *label[k:]))
    return done


def joined(label: Iterable[str]) -> str:
    """Write a label's parts as one name."""
    parts = dict.fromkeys(" ".join(part.split()) for part in label if part and not is_filler(part))
    return ": ".join(part.removesuffix(":") for part in parts).replace("?: ", "? ")


def name_columns(headings: Mapping[int, Label]) -> tuple[list[str], dict[str, str]]:
    """Return the names of the columns, and the texts that their other headings give.

    A row of the header that names every column apart gives the names, as Qualtrics' first does.
    """
    labels = spread(headings.values())
    rows = list(zip(*headings.values(), strict=True))
    naming = [k for k, row in enumerate(rows) if all(row[1:]) and len(set(row)) == len(row)]
    if len(rows) > 1 and (not naming or any(map(is_filler, rows[naming[0]]))):
        return unique_names(dict(zip(headings, map(joined, labels), strict=True))), {}
    k = naming[0] if naming else 0
    names = [rows[k][0] or joined(labels[0]), *rows[k][1:]]
    names = unique_names(dict(zip(headings, names, strict=True)))
    texts = [joined(label if k else label[1:]) for label in labels]
    return names, {name: text for name, text in zip(names, texts, strict=True) if text}


def unique_names(headings: dict[int, str]) -> list[str]:
    """Give every column a name of its own."""
    names: list[str] = []
    changes = []
    taken = set(headings.values())
    for j, heading in headings.items():
        stem = name = heading or (f"column_{j + 1}" if names else "label")
        copy = 1
        while name in names or (name != heading and name in taken):
            copy += 1
            name = f"{stem}_{copy}"
        if name != heading and names:
            changes.append(name)
        names.append(name)
    if changes:
        warn("UNCODED", f"Columns with an empty or repeated heading were named {listing(changes)}.")
    return names


def with_questions(frame: pd.DataFrame, texts: Mapping[str, str | None]) -> pd.DataFrame:
    """Record in a frame the texts that say more than their columns' names."""
    tidy = {name: " ".join((text or "").split()) for name, text in texts.items()}
    if questions := {name: text for name, text in tidy.items() if text not in ("", name)}:
        frame.attrs[QUESTIONS] = questions
    return frame
