"""What each column of a survey is, by its own values and heading: a question, an id, a time."""

from typing import Literal, NamedTuple

from . import lexicon
from .frequencies import Frequencies
from .identifiers import why_identifier
from .measurements import why_measured
from .multiple_responses import find_separator
from .write_ins import why_free_text

Role = Literal[
    "question",
    "multiple choice",
    "id",
    "free text",
    "measurement",
    "time",
    "bookkeeping",
    "constant",
    "empty",
]
ANALYSED: tuple[Role, ...] = ("question", "multiple choice")

_LEAST_SHARE_OF_TIMES = 0.7  # of the distinct values; REDCap writes "[not completed]" among them


class Verdict(NamedTuple):
    """A column's role, and the reason for it in a full sentence."""

    role: Role
    reason: str


def guess_role(
    answers: Frequencies,
    *,
    text: str = "",
    before: Frequencies | None = None,
    after: Frequencies | None = None,
) -> Verdict:
    """Say what a column is. `text` is its longer heading; `before` and `after` stand beside it."""
    verdict = _plain_role(answers)
    if verdict is not None:
        return verdict

    # Qualtrics names a column "Q7", and has "How old are you?" as its text.
    for heading in filter(None, [answers.heading or " ", text]):
        reason = why_identifier(answers, heading)
        if reason is not None:
            return Verdict("id", reason)
        reason = why_measured(answers, heading)
        if reason is not None:
            return Verdict("measurement", reason)
        reason = why_free_text(answers, heading, before=before, after=after)
        if reason is not None:
            return Verdict("free text", reason)

    if answers.n_values == 1:
        return Verdict("question", "It has one answer and gaps, as a tick box does.")
    return Verdict("question", f"It has {answers.n_values:,} different answers.")


def _plain_role(answers: Frequencies) -> Verdict | None:
    """Return a role that the values show whatever the heading says."""
    if answers.n_filled == 0:
        return Verdict("empty", "No row has a value.")
    if answers.n_filled == 1:
        return Verdict("constant", "Only one row has a value.")
    if answers.n_values == 1 and not answers.has_gaps:
        return Verdict("constant", "Every row has the same value.")
    if holds_times(answers):
        return Verdict("time", "It holds dates or times.")
    if answers.is_text and find_separator(answers.values):
        return Verdict("multiple choice", "Its cells list ticks. Each option is a question.")
    return None


def holds_times(answers: Frequencies) -> bool:
    """Whether a column's values are dates or times."""
    if not answers.is_text:
        return answers.column.dtype.kind in "Mm"
    return answers.share_matching(lexicon.DATE_OR_TIME) > _LEAST_SHARE_OF_TIMES
