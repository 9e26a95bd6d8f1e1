"""Refusing a request for choice tasks that cannot be met, before the search begins."""

from collections.abc import Hashable, Iterable

import numpy as np

from ...aliases import Array
from ...limits import check_size
from ...partworths.forbidden import find_label
from ...phrasing import listing, option, plural, show
from ...validation import as_list, check_count
from ..arguments import LevelsByAttribute
from .diagnostics import fewest_tasks
from .search import TaskSpace

KEY_COLUMNS = ("version", "task", "alternative")
# `stack_choices` adds these to the design's own columns.
_ADDED_COLUMNS = ("chosen", "none")

# These limits are our judgement. The first four are far over what studies field.
_MOST_TASKS = 200  # in one version
_MOST_ALTERNATIVES = 30
_MOST_VERSIONS = 1000
_MOST_LEVELS = 1000  # of all the attributes, since a linear one may have many for one parameter
# One pass of the search builds so many numbers in some tens of seconds, and about ten are needed.
_MOST_NUMBERS_PER_PASS = 1e9
_MOST_NUMBERS_PER_TASK = 2e7  # a few such arrays are held at once, and each takes 160 MB
_MOST_ITEM_PLACES = 100_000  # balancing them takes some minutes


def check_names(levels: LevelsByAttribute) -> None:
    """Refuse an attribute that would clash with another column, or too many levels."""
    for name in levels:
        if name in KEY_COLUMNS + _ADDED_COLUMNS:
            raise ValueError(
                f"A choice study has its own {show(name)} column, so no attribute can have that "
                "name. Rename the attribute."
            )
    n_levels = sum(map(len, levels.values()))
    check_size(
        "The attributes have",
        n_levels,
        "levels",
        most=_MOST_LEVELS,
        mend="Leave some attributes or levels out.",
    )


def check_counts(*, n_tasks: int, n_alternatives: int, n_versions: int) -> None:
    """Refuse sizes that are no whole numbers, or that are beyond the limits."""
    check_count("n_tasks", n_tasks)
    check_count("n_alternatives", n_alternatives, 2)
    check_count("n_versions", n_versions)
    fewer_alternatives = "Ask for fewer with " + option("n_alternatives") + "."
    fewer_versions = "Ask for fewer with " + option("n_versions") + "."
    spread = "Spread them over more versions with " + option("n_versions") + "."
    check_size("A version would have", n_tasks, "tasks", most=_MOST_TASKS, mend=spread)
    check_size(
        "A task would have",
        n_alternatives,
        "products",
        most=_MOST_ALTERNATIVES,
        mend=fewer_alternatives,
    )
    check_size(
        "The design would have", n_versions, "versions", most=_MOST_VERSIONS, mend=fewer_versions
    )


def read_linear(
    linear: Hashable | Iterable[Hashable], levels: LevelsByAttribute
) -> dict[int, Array]:
    """Return the values of each linear attribute, by its position."""
    names = list(levels)
    values_by_position = {}
    for label in as_list(linear):
        position = find_label(label, names, "attribute")
        own_levels = levels[names[position]]
        values = np.array(own_levels)
        if values.dtype.kind not in "iuf" or not np.isfinite(values).all():
            raise ValueError(
                f"{show(label)} can be linear only if its levels are numbers, unlike "
                f"{listing(own_levels)}. Give the levels as numbers, or leave the attribute out of "
                + option("linear")
                + "."
            )
        values_by_position[position] = values.astype(float)
    return values_by_position


def check_estimable(space: TaskSpace, n_versions: int) -> None:
    """Refuse too few products to fill a task, or too few tasks to estimate the parameters."""
    n_products = len(space.profiles.candidates)
    if n_products < space.n_alternatives:
        raise ValueError(
            f"A task of {space.n_alternatives} alternatives would show one twice, since only "
            f"{n_products} different ones are allowed. Ask for "
            + option("n_alternatives", n_products)
            + "."
        )

    fewest = fewest_tasks(space.n_parameters, space.n_comparisons, n_versions)
    if space.n_tasks < fewest:
        request = f"{plural(space.n_tasks, 'task')} of {space.n_alternatives} alternatives"
        if n_versions > 1:
            request = f"{n_versions:,} versions of {request}"
        raise ValueError(
            f"{request} cannot estimate {space.n_parameters} parameters. That takes at least "
            f"{plural(fewest, 'task')}: ask for "
            + option("n_tasks", fewest)
            + ", or for more versions."
        )


def check_search(space: TaskSpace, n_all_tasks: int) -> None:
    """Refuse a search that would take too much memory or time."""
    check_size(
        "The search for a design is too large: trying the changes to one task takes",
        space.numbers_per_task,
        "numbers",
        most=_MOST_NUMBERS_PER_TASK,
        mend="Ask for fewer alternatives or levels.",
    )
    check_size(
        "The search for a design is too large: trying the changes to all the tasks takes",
        n_all_tasks * space.numbers_per_task,
        "numbers",
        most=_MOST_NUMBERS_PER_PASS,
        mend="Ask for fewer versions, alternatives or levels.",
    )


def check_item_places(n_places: int) -> None:
    """Refuse more item sets than can be balanced in some minutes."""
    mend = "Ask for fewer versions."
    check_size("The tasks would show", n_places, "items", most=_MOST_ITEM_PLACES, mend=mend)
