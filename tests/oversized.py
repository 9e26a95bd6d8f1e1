"""Requests past each limit. The tests see that they are refused, and the benchmarks how soon."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

import cormodels as cm


@cache
def frame(n_rows, n_columns, n_levels=3):
    codes = np.random.default_rng(0).integers(n_levels, size=(n_columns, n_rows), dtype=np.int16)
    return pd.DataFrame(
        {f"a{j}": pd.Categorical.from_codes(c, range(n_levels)) for j, c in enumerate(codes)}
    )


def joined(operator, count):
    return operator.join(f"a{j}" for j in range(1, count + 1))


def numbers(n_rows):
    return frame(n_rows, 1, 5000).assign(x=np.sin(np.arange(n_rows)), y=np.cos(np.arange(n_rows)))


def read(write, name):
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder, name))
        cm.read_table(Path(folder, name))


def stray_cell(path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "a", 1
    book.save(path)


def juice():
    return cm.CA(cm.datasets.load("juice")).fit()


# What is asked for, what makes its input, and the request.
REQUESTS = {
    "(.)**10 on 30 columns": (lambda: frame(1000, 31), lambda d: cm.conjoint("a0 ~ (.)**10", d)),
    "a product of 22 factors": (
        lambda: frame(1000, 23),
        lambda d: cm.cancorr(f"a0 ~ {joined('*', 22)}", d),
    ),
    "a product that is subtracted": (
        lambda: frame(1000, 23),
        lambda d: cm.mca(f"~ . - {joined('*', 22)}", d),
    ),
    "(.)**3 on 30 columns, conjoint": (
        lambda: frame(100_000, 31),
        lambda d: cm.conjoint("a0 ~ (.)**3", d),
    ),
    "(.)**3 on 30 columns, MCA": (lambda: frame(1_000_000, 30), lambda d: cm.mca("~ (.)**3", d)),
    "(.)**3 on 30 columns, CA": (lambda: frame(1_000_000, 31), lambda d: cm.ca("a0 ~ (.)**3", d)),
    "22 factors in one term": (
        lambda: frame(100_000, 23),
        lambda d: cm.conjoint(f"a0 ~ {joined(':', 22)}", d),
    ),
    "the same in cancorr": (
        lambda: frame(100_000, 23),
        lambda d: cm.cancorr(f"a0 ~ {joined(':', 22)}", d),
    ),
    "5,000 slopes on a million rows": (
        lambda: numbers(1_000_000),
        lambda d: cm.cancorr("y ~ a0:x", d),
    ),
    "bootstrap(10**8)": (juice, lambda res: res.bootstrap(10**8)),
    "10**6 replicates of 600 categories": (
        lambda: cm.MCA(frame(1000, 20, 30)).fit(),
        lambda res: res.bootstrap(10**6),
    ),
    "test_dimensions(10**8)": (
        lambda: cm.MCA(frame(1000, 5)).fit(),
        lambda res: res.test_dimensions(10**8),
    ),
    "every dimension of a million individuals": (
        lambda: cm.MCA(frame(1_000_000, 6, 100)).fit(n_dims=None),
        lambda res: res.individuals.coordinates,
    ),
    "a cell at the far end of a sheet": (lambda: stray_cell, lambda write: read(write, "a.xlsx")),
    "one row of 100,000 cells among 100,000": (
        lambda: "a,b\n" + "1,2\n" * 100_000 + "," * 100_000,
        lambda text: read(lambda path: path.write_text(text), "a.csv"),
    ),
}
