"""The answer that each alternative got.

These functions return a table with a row for each alternative, which holds positions and no names:
its ``row`` of answers, its ``task`` within that, its ``alternative``, its ``offer`` among the
`RawOffers`, and its ``answer``. A column ``none`` marks any choice of nothing.
"""

import numpy as np
import pandas as pd

from ..formula import as_written
from ..heuristics.tasks import are_shunned, unticked_rows
from ..phrasing import option, plural, show
from .offers import RawOffers, name_of_row
from .picks import NOTHING, SKIPPED, Picks


def _rows_of(offers: RawOffers) -> pd.DataFrame:
    places = {"row": offers.row, "task": offers.task, "alternative": offers.alternative}
    return pd.DataFrame(places | {"offer": np.arange(len(offers.row))})


def rated_rows(answers: pd.DataFrame, offers: RawOffers) -> pd.DataFrame:
    """Give each profile the rating in its own column."""
    # The columns are joined by pandas, since an array would lose a categorical or nullable dtype.
    ratings = pd.concat([answers[name] for name in offers.responses], ignore_index=True)
    column = offers.task * len(offers.labels) + offers.alternative
    return _rows_of(offers).assign(answer=ratings.array.take(column * len(answers) + offers.row))


def check_picks_were_shown(answers: pd.DataFrame, offers: RawOffers, picks: Picks) -> None:
    """Refuse the choice of an alternative that its task did not offer."""
    was_shown = picks.codes < 0
    is_chosen = picks.codes[offers.row, offers.task] == offers.alternative
    was_shown[offers.row[is_chosen], offers.task[is_chosen]] = True
    if was_shown.all():
        return
    row, task = np.argwhere(~was_shown)[0]
    label = offers.labels[picks.codes[row, task]]
    raise ValueError(
        f"In {name_of_row(answers, row)}, {show(offers.responses[task])} names the alternative "
        f"{show(label)}, which that task did not offer. That is so in "
        f"{plural(int((~was_shown).sum()), 'task')}. If the answers are coded otherwise, say how "
        "with "
        + option("alternatives")
        + ". Otherwise correct them, or empty their cells if those tasks were not answered."
    )


def chosen_rows(offers: RawOffers, picks: Picks, *, has_none: bool) -> pd.DataFrame:
    """Mark the chosen rows, add any for "none", and leave out the tasks without an answer."""
    rows = _rows_of(offers)
    none_label = picks.none_label
    if none_label is None and (has_none or (picks.codes == NOTHING).any()):
        none_label = NOTHING
        tasks = rows.drop_duplicates(["row", "task"])
        rows = pd.concat([rows, tasks.assign(alternative=NOTHING, offer=-1)], ignore_index=True)

    pick = picks.codes[rows["row"], rows["task"]]
    rows["answer"] = (pick == rows["alternative"]).astype(int)
    if none_label is not None:
        rows["none"] = rows["alternative"] == none_label
    return rows[pick != SKIPPED]


def on_skipped(picks: Picks) -> list[str]:
    """Return a remark on the tasks without an answer, if there are any."""
    n_skipped = int((picks.codes == SKIPPED).sum())
    return [f"Left out {plural(n_skipped, 'task')} without an answer."] if n_skipped else []


def on_possible_availability(offers: RawOffers, picks: Picks) -> list[str]:
    """Point out an attribute of yes and no that seems to say what was on offer, whatever its name.

    It is not acted on, since people may also refuse every product that lacks some feature.
    """
    if not offers.has_row_for_each_task:
        return []
    is_chosen = picks.codes[offers.row, offers.task] == offers.alternative
    for name, column in offers.attributes.items():
        is_unticked = unticked_rows(column)
        # A column that ticks only one alternative of each task would leave nothing to choose.
        leaves_a_choice = np.bincount(offers.row, ~is_unticked).max() > 1
        if leaves_a_choice and are_shunned(is_unticked, task=offers.row, chosen=is_chosen):
            return [
                f"Nobody chose any of the {is_unticked.sum():,} alternatives that lack "
                f"{show(name)}. If they were not on offer, fit with "
                + option("available", as_written(name))
                + "."
            ]
    return []
