"""How often `find_questions` sets a real question aside, or keeps a column that is none.

The columns are simulated, and their headings say nothing, so this measures what shape alone shows.
"""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

import cormodels as cm

Column: TypeAlias = Callable[[int, np.random.Generator], Any]  # the cells of so many rows

SIZES = (12, 16, 30, 200)

_SYLLABLES = ["ba", "do", "fi", "ku", "le", "mo", "na", "pe", "ri", "sa", "tu", "vo"]
_WORDS = [f"{first}{second}n" for first in _SYLLABLES for second in _SYLLABLES]
_CAPITALISED = [word.capitalize() for word in _WORDS]


def drawn(values: Any, *, filled: float = 1.0, evenness: float = 3.0) -> Column:
    """Draw from some values, with chances from a Dirichlet distribution, and leave some blank."""

    def draw(n_rows: int, rng: np.random.Generator) -> pd.Series:
        chances = rng.dirichlet(np.full(len(values), evenness))
        cells = pd.Series(rng.choice(values, n_rows, p=chances))
        return cells.where(rng.random(n_rows) < filled)

    return draw


def normal(mean: float, deviation: float, step: float) -> Column:
    return lambda n_rows, rng: step * np.round(rng.normal(mean, deviation, n_rows) / step)


def twice(column: Column) -> Column:
    return lambda n_rows, rng: np.repeat(np.asarray(column(n_rows // 2, rng)), 2)


QUESTIONS: dict[str, Column] = {
    "5 labels": drawn(_CAPITALISED[:5]),
    "8 labels": drawn(_CAPITALISED[:8]),
    "16 labels": drawn(_CAPITALISED[:16]),
    "5 labels, asked of a third": drawn(_CAPITALISED[:5], filled=1 / 3),
    "0 to 10": drawn(range(11)),
    "1 to 7, and 99": drawn([*range(1, 8), 99]),
    "0, 10, ... 100": drawn(range(0, 101, 10)),
    "codes 1 to 16": drawn(range(1, 17)),
}
OTHERS: dict[str, Column] = {
    "names": drawn(_CAPITALISED),
    "names, given by half": drawn(_CAPITALISED, filled=0.5),
    "codes of people who answered twice": twice(lambda n, _: [f"P{k:02}" for k in range(n)]),
    "write-ins, given by a quarter": drawn(_WORDS + _CAPITALISED, filled=0.25, evenness=0.1),
    "ages": normal(45, 13, step=1),
    "ages of people who answered twice": twice(normal(45, 13, step=1)),
    "wages": normal(2600, 450, step=50),
}


def share_set_aside(column: Column, n_rows: int, samples: int) -> float:
    """Return the share of samples in which a column is set aside, of those in which it varies."""
    rng = np.random.default_rng(0)
    roles = []
    for _ in range(samples):
        survey = pd.DataFrame({"a": rng.choice(["Up", "Down"], n_rows), "b": column(n_rows, rng)})
        if survey["b"].nunique() > 1:
            roles.append(cm.find_questions(survey).loc["b", "role"])
    return float(np.mean(np.array(roles) != "question"))


def questions(samples: int = 200) -> Iterator[str]:
    yield "\n| set aside | " + " | ".join(f"{size} rows" for size in SIZES) + " |"
    yield "|---|" + "--:|" * len(SIZES)
    for kind, columns in {"question": QUESTIONS, "no question": OTHERS}.items():
        for label, column in columns.items():
            shares = [f"{share_set_aside(column, size, samples):.0%}" for size in SIZES]
            yield f"| {kind}: {label} | {' | '.join(shares)} |"


if __name__ == "__main__":
    print(*questions(), sep="\n")
