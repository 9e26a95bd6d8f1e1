"""MaxDiff and rankings of eight items, four at a time, by people who share their utilities."""

from functools import partial

import numpy as np
import pandas as pd

import cormodels as cm

from .run import Cases, covers

UTILITIES = np.linspace(-1.4, 1.4, 8)  # which sum to 0, as the part-worths do
N_TASKS = 8
N_SHOWN = 4


def answers(n_people, rng):
    """Rank each task's items. The worst is picked afresh from those that are not the best."""
    n_tasks = n_people * N_TASKS
    items = rng.random((n_tasks, len(UTILITIES))).argsort(axis=1)[:, :N_SHOWN]
    liking = UTILITIES[items] + rng.gumbel(size=items.shape)
    rank = (-liking).argsort(axis=1).argsort(axis=1) + 1
    dislike = -UTILITIES[items] + rng.gumbel(size=items.shape)
    dislike[rank == 1] = -np.inf
    task = np.arange(n_tasks).repeat(N_SHOWN)
    return pd.DataFrame(
        {
            "id": task // N_TASKS,
            "task": task,
            "item": np.array(list("abcdefgh"))[items.ravel()],
            "rank": rank.ravel(),
            "best": (rank == 1).ravel(),
            "worst": (dislike == dislike.max(axis=1, keepdims=True)).ravel(),
        }
    )


def intervals(n_people, rng):
    data = answers(n_people, rng)
    maxdiff = cm.maxdiff("best + worst ~ item", data, task="task", groups="id").fit()
    rankings = cm.choice("rank ~ item", data, task="task", groups="id", ranked=True).fit()
    return {
        "MaxDiff": covers(maxdiff.conf_int(), UTILITIES),
        "rankings": covers(rankings.conf_int(), UTILITIES),
    }


TABLES = {"picks": Cases({f"{n} people": partial(intervals, n) for n in (15, 200)}, 0.4)}
