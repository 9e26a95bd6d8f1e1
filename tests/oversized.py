"""Requests past each limit. The tests see that they are refused, and the benchmarks how soon."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import scipy.sparse
from workbooks import ods_cell, ods_row, sheet_of, write_ods, write_xlsb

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


def choices(n_rows, n_levels, n_columns=1, rows_each=20):
    row = np.arange(n_rows)
    return frame(n_rows, n_columns, n_levels).assign(
        task=row // 2, chosen=row % 2, person=row // rows_each
    )


def ratings(n_rows, n_levels, rows_each):
    row = np.arange(n_rows)
    rating = np.random.default_rng(1).random(n_rows).round(2)
    data = frame(n_rows, 1, n_levels).assign(rating=rating, person=row // rows_each)
    return cm.conjoint("rating ~ a0", data, groups="person").fit(scale="metric")


def many_attributes():
    data = frame(600, 12).assign(rating=np.arange(600) % 7, person=np.arange(600) // 100)
    return cm.conjoint("rating ~ .", data, groups="person").fit(scale="metric")


def fitted_choices(n_rows, n_levels, rows_each):
    data = choices(n_rows, n_levels, rows_each=rows_each)
    return cm.choice("chosen ~ a0", data, task="task", groups="person").fit()


def read(write, name):
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder, name))
        cm.read_table(Path(folder, name))


def stray_cell(path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "a", 1
    book.save(path)


def with_stray_cell(write):
    return lambda path: write(path, {"Data": sheet_of(a=[1, 2]) | {(999_999, 999): 1}})


def repeated_cell(path):
    write_ods(path, {"Data": ods_row(ods_cell("yes", n_times=1000), n_times=1_000_000)})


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
    "a stray cell in .xlsb": (
        lambda: with_stray_cell(write_xlsb),
        lambda write: read(write, "a.xlsb"),
    ),
    "a stray cell in .ods": (
        lambda: with_stray_cell(write_ods),
        lambda write: read(write, "a.ods"),
    ),
    "a cell of .ods repeated 10**9 times": (
        lambda: repeated_cell,
        lambda write: read(write, "a.ods"),
    ),
    "12,000 categories in MCA": (lambda: frame(100_000, 2, 6000), cm.MCA),
    "a Burt table of as many": (lambda: frame(100_000, 2, 6000), lambda d: cm.burt_table("~ .", d)),
    "an indicator table of 6,000 columns": (
        lambda: frame(200_000, 1, 6000),
        lambda d: cm.indicator_table("~ .", d),
    ),
    "a cross-table of 15,000 by 15,000": (
        lambda: frame(200_000, 2, 15_000),
        lambda d: cm.ca("a0 ~ a1", d),
    ),
    "6,000 levels in conjoint": (
        lambda: frame(100_000, 1, 6000).assign(rating=np.arange(100_000) % 7),
        lambda d: cm.conjoint("rating ~ a0", d),
    ),
    "6,000 coefficients of a choice model": (
        lambda: choices(100_000, 6000),
        lambda d: cm.choice("chosen ~ a0", d, task="task"),
    ),
    "distances between 20,000 individuals": (
        lambda: cm.MCA(frame(20_000, 5)).fit(),
        lambda res: res.individual_distances(),
    ),
    "cluster(500)": (lambda: cm.MCA(frame(5000, 10)).fit(), lambda res: res.cluster(500)),
    "a design with 360 parameters": (
        lambda: {f"a{j}": list("abcdefghij") for j in range(40)},
        cm.make_design,
    ),
    "(.)**2 on 19 columns, choice": (
        lambda: choices(200_000, 6, n_columns=19),
        lambda d: cm.choice("chosen ~ (.)**2", d, task="task", groups="person"),
    ),
    "(.)**2 on 30 columns, check_design": (
        lambda: frame(200_000, 30, 8),
        lambda d: cm.check_design("~ (.)**2", d),
    ),
    "check_design of a million profiles": (
        lambda: frame(1_000_000, 1, 600),
        lambda d: cm.check_design("~ a0", d),
    ),
    "20,000 dimensions of a sparse table": (
        lambda: cm.CA(scipy.sparse.eye(50_000) + scipy.sparse.eye(50_000, k=1)),
        lambda model: model.fit(n_dims=20_000),
    ),
    "individual() with 600 levels": (
        lambda: ratings(100_000, 600, 2),
        lambda res: res.individual(),
    ),
    "individual(shrink=True) with 150": (
        lambda: ratings(20_000, 150, 4),
        lambda res: res.individual(shrink=True),
    ),
    "individual() of choices, with 150": (
        lambda: fitted_choices(20_000, 150, 4),
        lambda res: res.individual(),
    ),
    "n_draws=10**7": (
        lambda: fitted_choices(2000, 3, 20),
        lambda res: res.individual(n_draws=10**7),
    ),
    "segment(10_000)": (
        lambda: ratings(132_000, 2, 12).individual(),
        lambda each: each.segment(10_000),
    ),
    "10,000 hold-outs": (
        lambda: {f"a{j}": list("abcd") for j in range(14)},
        lambda levels: cm.make_design(levels, n_holdout=10_000),
    ),
    "best_products among 3**12": (
        lambda: many_attributes().individual(),
        lambda each: each.best_products(frame(2, 12)),
    ),
    "CanCorr of 20,000 columns": (
        lambda: np.random.default_rng(0).random((10, 20_000)),
        lambda wide: cm.CanCorr(wide[:, :2], wide),
    ),
    "one row of 100,000 cells among 100,000": (
        lambda: "a,b\n" + "1,2\n" * 100_000 + "," * 100_000,
        lambda text: read(lambda path: path.write_text(text), "a.csv"),
    ),
}
