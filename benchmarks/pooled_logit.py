"""The pooled logit with its summary and all its checks, against xlogit on a ready matrix."""

import contextlib
import io
from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd

import cormodels as cm

from .case import Case

N_ALTERNATIVES = 4
TWENTY_PARAMETERS = (5, 5, 5, 4, 4, 3)  # the numbers of levels


def _with_choices(attributes, utility, rng):
    appeal = (utility + rng.gumbel(size=len(utility))).reshape(-1, N_ALTERNATIVES)
    is_chosen = appeal == appeal.max(axis=1, keepdims=True)
    task = np.arange(len(utility)) // N_ALTERNATIVES
    return attributes.assign(task=task, chosen=is_chosen.ravel().astype(int))


def levels(n_tasks=60_000, seed=0):
    """Make choices among products whose attributes are text, as a file would give them."""
    rng = np.random.default_rng(seed)
    tastes = np.random.default_rng(0)  # the same for every seed
    columns = {}
    utility = 0
    for j, size in enumerate(TWENTY_PARAMETERS):
        codes = rng.integers(size, size=n_tasks * N_ALTERNATIVES)
        columns[f"a{j}"] = pd.Index([f"level {k:03}" for k in range(size)]).take(codes)
        utility = utility + tastes.normal(0, 0.5, size)[codes]
    return _with_choices(pd.DataFrame(columns), utility, rng)


def measurements(n_tasks=60_000, n_columns=20):
    """Make choices among products whose attributes have another value in every row."""
    rng = np.random.default_rng(0)
    x = rng.normal(size=(n_tasks * N_ALTERNATIVES, n_columns))
    utility = x @ rng.normal(0, 0.3, n_columns)
    return _with_choices(pd.DataFrame(x).add_prefix("x"), utility, rng)


def _ours(terms, data):
    res = cm.choice(f"chosen ~ {terms}", data, task="task").fit()
    str(res.summary())
    return [res.utilities(coding="reference")["coef"].loc[lambda coef: coef != 0].to_numpy()]


def _as_matrix(data):
    columns = pd.get_dummies(data.drop(columns=["task", "chosen"]), drop_first=True, dtype=float)
    return {
        "X": columns.to_numpy(),
        "y": data["chosen"].to_numpy(),
        "varnames": list(columns),
        "alts": np.arange(len(data)) % N_ALTERNATIVES,
        "ids": data["task"].to_numpy(),
    }


def _xlogit(arguments):
    from xlogit import MultinomialLogit

    model = MultinomialLogit()
    with contextlib.redirect_stdout(io.StringIO()):
        model.fit(**arguments, verbose=0)
        model.summary()
    return [model.coeff_]


_against_xlogit = partial(
    Case,
    peer="xlogit",
    theirs=_xlogit,
    prepare=_as_matrix,
    tolerance=1e-3,  # xlogit stops at a looser tolerance than ours
    peer_runs=3,
    available=find_spec("xlogit") is not None,
)

CASES = {
    "logit-xlogit": _against_xlogit(
        work="pooled logit with its summary: 60,000 tasks of 4, 20 parameters",
        make=levels,
        ours=partial(_ours, "."),
        target=10,
    ),
    "logit-measurements": _against_xlogit(
        work="the same with 20 numbers that differ in every row",
        make=measurements,
        ours=partial(_ours, "linear(.)"),
        target=None,
        runs=3,
    ),
}
