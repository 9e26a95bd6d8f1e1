"""Simulated ratings and choices of people whose tastes are known."""

import numpy as np
import pandas as pd
from helpers import factorial

PROFILES = factorial(brand=["Ajax", "Bolt", "Cove"], size=["large", "small"], price=[10, 15, 20])
MEAN, SPREAD = np.array([0.6, -0.4, -0.5, -0.2]), np.array([0.8, 0.8, 0.5, 0.08])


def _people(n, rng):
    """Draw each one's utility of Bolt, of Cove, of small, and of a unit of price."""
    return MEAN + SPREAD * rng.normal(size=(n, 4))


def _utility(rows, tastes):
    x = np.column_stack(
        [rows.brand == "Bolt", rows.brand == "Cove", rows["size"] == "small", rows.price - 15]
    )
    return (x * tastes[rows.respondent]).sum(axis=1)


def ratings(n, rng, shown=12):
    picks = np.concatenate([rng.choice(18, shown, replace=False) for _ in range(n)])
    data = PROFILES.iloc[picks].reset_index(drop=True).assign(respondent=np.arange(n).repeat(shown))
    tastes = _people(n, rng)
    value = (
        5
        + rng.normal(size=n)[data.respondent]
        + _utility(data, tastes)
        + rng.normal(size=len(data))
    )
    return data.assign(
        rating=value.round().astype(int), sex=np.where(data.respondent % 2, "m", "f")
    ), tastes


def choices(n, n_tasks, rng, none=False, tastes=None):
    """Offer three products in each task, and perhaps nothing as a fourth."""
    tastes, width = _people(n, rng) if tastes is None else tastes, 3 + none
    data = PROFILES.iloc[rng.integers(18, size=n * n_tasks * width)].reset_index(drop=True)
    data["respondent"], data["task"] = np.divmod(data.index // width, n_tasks)
    is_none = data.index % width == 3
    value = np.where(is_none, -0.3, _utility(data, tastes)) + rng.gumbel(size=len(data))
    value = value.reshape(-1, width)
    data["chosen"] = (value == value.max(axis=1, keepdims=True)).ravel().astype(int)
    data.loc[is_none, ["brand", "size", "price"]] = "none", "none", 0
    return data.assign(
        sex=np.where(data.respondent % 2, "m", "f"), w=0.5 + data.respondent % 3
    ), tastes


ITEM_UTILITIES = pd.Series([1.0, 0.6, 0.2, -0.2, -0.6, -1.0], list("abcdef"))


def orders(n, n_tasks, rng, spread=0.0):
    """Tasks of four items, each answered with ranks and with a best and a worst, and the truth."""
    truth = ITEM_UTILITIES.to_numpy() + spread * rng.normal(size=(n, 6))
    truth -= truth.mean(axis=1, keepdims=True)
    data = pd.DataFrame(np.ndindex(n, n_tasks, 4), columns=["id", "task", "place"])
    data["set"] = data.index // 4
    shown = rng.random((n * n_tasks, 6)).argsort(axis=1)[:, :4]
    data["item"] = ITEM_UTILITIES.index[shown.ravel()]
    utility = truth[data["id"], shown.ravel()].reshape(-1, 4)

    ranks = (-utility - rng.gumbel(size=utility.shape)).argsort(axis=1).argsort(axis=1) + 1
    dislike = np.where(ranks == 1, -np.inf, -utility + rng.gumbel(size=utility.shape))
    data["rank"] = ranks.ravel()
    data["best"] = (data["rank"] == 1).astype(int)
    data["worst"] = (dislike == dislike.max(axis=1, keepdims=True)).ravel().astype(int)
    data["w"] = rng.uniform(0.5, 2.5, n * n_tasks).round(2).repeat(4)
    return data, truth
