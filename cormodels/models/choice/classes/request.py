"""Which numbers of classes to fit, and whether the study and the machine can bear them."""

from collections.abc import Iterable
from itertools import islice

from ....limits import MOST_NUMBERS, check_size, check_work
from ....phrasing import Wording, option, plural
from ....validation import check_count
from .panel import ChoicePanel
from .search import LONG_RUN, SHARE_CONTINUED, SHORT_RUN

# These are our judgement.
FEWEST_MEMBERS = 5  # a class with fewer describes some individuals, and no part of a population
_MOST_BY_DEFAULT = 6  # more segments than this are seldom acted on
_MOST_CLASSES = 30
_MOST_STARTS = 10_000
_MOST_PARAMETERS = 2000  # each of Newton's steps decomposes a dense matrix of this order
_MOST_SCORES = 100_000_000  # which take 800 MB


def classes_option(n_classes: int) -> Wording:
    """Word a number of classes to paste, in Python and in a shell."""
    return Wording(f"n_classes={n_classes}", f"--classes {n_classes}")


def numbers_to_fit(
    panel: ChoicePanel, n_classes: int | Iterable[int] | None, n_starts: int
) -> list[int]:
    """Return the numbers of classes in rising order, or refuse the request."""
    check_count("n_starts", n_starts)
    check_size(
        "The search has",
        n_starts,
        "starts",
        most=_MOST_STARTS,
        mend="Lower " + option("n_starts") + ".",
    )
    if n_classes is None:
        most = min(_MOST_BY_DEFAULT, panel.n_counted // FEWEST_MEMBERS, _most_estimable(panel))
        numbers = list(range(1, max(most, 1) + 1))
    else:
        numbers = _as_numbers(n_classes)
        _check_estimable(panel, numbers[-1])
    _check_limits(panel, numbers, n_starts)
    return numbers


def _as_numbers(n_classes: int | Iterable[int]) -> list[int]:
    if isinstance(n_classes, Iterable) and not isinstance(n_classes, str):
        # One more than the limit is enough to refuse a range of any length.
        given = list(islice(n_classes, _MOST_CLASSES + 1))
    else:
        given = [n_classes]
    if not given:
        raise ValueError("n_classes is empty. Give a number, or several such as range(1, 6).")
    for number in given:
        check_count("n_classes", number)
    most = max(*given, len(given))
    check_size("That is", most, "classes", most=_MOST_CLASSES, mend="Ask for fewer.")
    return sorted({int(number) for number in given})


def _most_estimable(panel: ChoicePanel) -> int:
    """Return the most classes that leave a respondent to each, and a comparison to a parameter."""
    by_comparisons = int(panel.n_comparisons + 1) // (panel.size + 1)
    return max(min(panel.n_counted, by_comparisons), 1)


def _check_estimable(panel: ChoicePanel, n_classes: int) -> None:
    most = _most_estimable(panel)
    if n_classes <= most:
        return
    raise ValueError(
        f"{n_classes} classes have {panel.n_parameters(n_classes):,} parameters, too many to "
        f"estimate from {plural(panel.n_counted, 'respondent')} who rejected "
        f"{plural(panel.n_comparisons, 'alternative')} in all. The most that can be tried is "
        + classes_option(most)
        + "."
    )


def _check_limits(panel: ChoicePanel, numbers: list[int], n_starts: int) -> None:
    simplify = "Ask for fewer classes, or simplify the model."
    n_parameters = panel.n_parameters(numbers[-1])
    request = f"{numbers[-1]} classes have"
    check_size(request, n_parameters, "parameters", most=_MOST_PARAMETERS, mend=simplify)
    n_scores = len(panel.weights) * n_parameters
    check_size("The respondents have", n_scores, "scores", most=_MOST_SCORES, mend=simplify)

    n_cells = len(panel.data.layout.task) * panel.size
    check_size(
        "The alternatives' attributes would hold",
        n_cells,
        "numbers",
        most=MOST_NUMBERS,
        mend="Simplify the model, or take fewer respondents.",
    )
    # In each step, every class multiplies those numbers twice: for its chances and its gradient.
    n_steps = n_starts * (SHORT_RUN + SHARE_CONTINUED * LONG_RUN)
    check_work(
        2 * n_cells * sum(numbers) * n_steps,
        "The search for classes",
        "Ask for one number of classes, or lower " + option("n_starts") + ".",
    )
