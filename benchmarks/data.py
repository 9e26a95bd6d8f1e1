"""Seeded data for the benchmarks."""

import itertools

import numpy as np
import pandas as pd
from scipy import sparse


def survey(n=1_000_000, sizes=(5,) * 20, gaps=0.0, seed=0):
    """Make Categorical questions that depend on two traits, with a share of missing answers."""
    rng = np.random.default_rng(seed)
    traits = rng.standard_normal((2, n))
    columns = {}
    for j, size in enumerate(sizes):
        value = traits[j % 2] + 0.3 * traits[1 - j % 2] + 1.2 * rng.standard_normal(n)
        edges = np.quantile(value[:100_000], np.linspace(0, 1, size + 1)[1:-1])
        codes = np.where(rng.random(n) < gaps, -1, np.searchsorted(edges, value))
        columns[f"q{j}"] = pd.Categorical.from_codes(codes, [f"level {k:04}" for k in range(size)])
    return pd.DataFrame(columns)


def mixed(n=1_000_000):
    """Make ten questions, and ten numbers that go with them."""
    frame, rng = survey(n, (5,) * 10), np.random.default_rng(1)
    numbers = {f"x{j}": frame[f"q{j}"].cat.codes + rng.normal(0, 2, n) for j in range(10)}
    return frame.assign(**numbers).round(4)


def classes(n=1_000_000):
    """Make the answers of four classes of people, who give their class's own half of the time."""
    rng = np.random.default_rng(0)
    own = rng.choice(4, n, p=[0.4, 0.3, 0.2, 0.1])
    codes = (np.where(rng.random(n) < 0.5, own, rng.integers(5, size=n)) for _ in range(20))
    return pd.DataFrame(
        {f"q{j}": pd.Categorical.from_codes(c, list("abcde")) for j, c in enumerate(codes)}
    )


def sparse_table(shape=(100_000, 20_000), entries=5_000_000):
    """Make counts that lie along a noisy gradient, as those of documents and words do."""
    rng = np.random.default_rng(0)
    rows = rng.integers(shape[0], size=int(entries * 1.003))
    place = np.abs(rows / shape[0] + 0.25 * rng.standard_normal(len(rows))) % 2
    columns = (np.minimum(place, 2 - place) * shape[1]).astype(np.int32).clip(0, shape[1] - 1)
    counts = 1.0 + rng.poisson(1, len(rows))
    return sparse.csr_array((counts, (rows.astype(np.int32), columns)), shape=shape)


def study(n=5000):
    """Make each respondent's ratings of the same 36 profiles."""
    rng = np.random.default_rng(0)
    profiles = pd.DataFrame(itertools.product("abc", "def", "ghij"), columns=["x", "y", "z"])
    utility = rng.standard_normal((n, 10)) @ pd.get_dummies(profiles, dtype=float).to_numpy().T
    data = pd.concat([profiles] * n, ignore_index=True)
    data["respondent"] = np.arange(n).repeat(36)
    data["rating"] = (5 + utility.ravel() + rng.standard_normal(36 * n)).round().clip(1, 9)
    return data


def numbers(n_y, n_x, levels=None, n=1_000_000):
    """Make y and x variables that correlate, and perhaps a factor that shifts the first y."""
    rng = np.random.default_rng(0)
    x = rng.standard_normal((n, n_x))
    y = x @ rng.normal(0, 0.2, (n_x, n_y)) + rng.standard_normal((n, n_y))
    frame = pd.DataFrame(y).add_prefix("y").join(pd.DataFrame(x).add_prefix("x"))
    if levels:
        codes = rng.integers(levels, size=n)
        frame = frame.assign(y0=frame["y0"] + np.sin(codes), g=pd.Categorical(codes))
    return frame


def choices(n=330, n_tasks=12, width=5):
    """Make choices among products of nine features and a price, by people whose tastes differ."""
    rng = np.random.default_rng(0)
    data = pd.DataFrame(np.ndindex(n, n_tasks, width), columns=["respondent", "task", "slot"])
    x = np.column_stack([rng.integers(2, size=(len(data), 9)), rng.integers(5, size=len(data)) / 2])
    tastes = np.append(np.linspace(-1, 1.5, 9), -2) + rng.standard_normal((n, 10))
    utility = (x * tastes[data["respondent"]]).sum(axis=1) + rng.gumbel(size=len(data))
    chosen = utility.reshape(-1, width).argmax(axis=1).repeat(width) == data["slot"]
    return data.assign(chosen=1 * chosen).join(pd.DataFrame(x).add_prefix("x"))
