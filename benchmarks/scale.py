"""Growth with the number of rows, and many millions of rows from Parquet under a memory cap."""

import multiprocessing
import os
import tempfile
import threading
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from tqdm import tqdm

import cormodels as cm

from . import data, files, pooled_logit
from .measure import added_memory, best_time, check_equal, in_new_process, resident
from .panels import Panel, Setting

CAP_MB = 2000
FILES = 50
CHOICE_FILES = 20
TASKS_IN_FILE = 125_000  # of four alternatives, which makes 10 million rows in all
TASKS_PER_RESPONDENT = 10
_five = partial(data.survey, sizes=(5,) * 5)


def _summary(model):
    return str(model.fit().summary())


# Each kind of work: its fewer rows, what makes its input, and what is timed.
GROWTH = {
    "MCA, with coordinates": (
        1_000_000,
        data.survey,
        lambda d: cm.MCA(d).fit().individuals.coordinates,
    ),
    "FAMD": (200_000, data.mixed, lambda d: _summary(cm.mca("~ . + linear(.)", d))),
    "MCA and clusters": (200_000, data.classes, lambda d: cm.MCA(d).fit(n_dims=5).cluster()),
    "conjoint": (1_000_000, _five, lambda d: _summary(cm.conjoint("q0 ~ q1:q2 + q3 + q4", d))),
    "CA": (1_000_000, _five, lambda d: _summary(cm.ca("q0 ~ q1:q2", d))),
    "cancorr": (
        1_000_000,
        lambda n: data.numbers(4, 6, 100, n),
        lambda d: _summary(cm.cancorr("y0 + y1 + y2 + y3 ~ .", d)),
    ),
    "choice": (
        100_000,
        lambda n: data.choices(n // 60),
        lambda d: _summary(
            cm.choice("chosen ~ x0 + x1 + linear(x9)", d, task="task", groups="respondent")
        ),
    ),
    "read_table, CSV": (200_000, files.csv, cm.read_table),
    "read_table, workbook": (10_000, files.workbook, cm.read_table),
}


def _measured(name, n):
    _, make, work = GROWTH[name]
    work(make(2000))  # so that imports are not counted
    made = make(n)
    megabytes = added_memory(work, made)
    return best_time(work, made, 3)[1], megabytes


def growth():
    yield "\n| work | rows | time | ten times the rows | added memory | ten times the rows |"
    yield "|---|--:|--:|--:|--:|--:|"
    for name, (n, *_) in GROWTH.items():
        (time, memory), (more_time, more_memory) = (
            in_new_process(_measured, name, k) for k in (n, 10 * n)
        )
        times = f"{time:.3f} s | {more_time / time:.1f}x"
        yield f"| {name} | {n:,} | {times} | {memory:,.0f} MB | {more_memory / memory:.1f}x |"


def _sample_individuals(n_respondents):
    """Return the seconds of 1,000 draws at 35 parameters, and the peak memory of the process."""
    setting = Setting(35, n_respondents, tasks=12)
    panel = Panel(setting, np.random.default_rng(0))
    pooled = cm.choice(f"chosen ~ {setting.terms}", panel.choices(), task="task", groups="id").fit()
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=cm.ConvergenceWarning):
        each = pooled.individual(n_draws=1000)
    seconds = time.perf_counter() - start
    str(each.summary())
    each.bootstrap(panel.products(3), rng=0)
    return seconds, resident("VmHWM")


def individual_growth():
    yield "\n| respondents, with 35 parameters | 1,000 draws | for each respondent | peak memory |"
    yield "|--:|--:|--:|--:|"
    for n_respondents in (500, 5000):
        seconds, peak = in_new_process(_sample_individuals, n_respondents)
        times = f"{seconds:.1f} s | {1000 * seconds / n_respondents:.1f} ms"
        yield f"| {n_respondents:,} | {times} | {peak:,.0f} MB |"


def _enforce_cap():
    while resident("VmHWM") < CAP_MB:
        time.sleep(0.05)
    print(f"MISSED: the process passed {CAP_MB} MB and was stopped.", flush=True)
    os._exit(1)


def _capped_fit(folder):
    import dask.dataframe as dd
    from tqdm.dask import TqdmCallback

    threading.Thread(target=_enforce_cap, daemon=True).start()
    start = time.perf_counter()
    with TqdmCallback(desc="Counting", leave=False):
        values = cm.MCA(dd.read_parquet(folder)).fit().eigenvalues.to_numpy()
    return values, time.perf_counter() - start, resident("VmHWM")


def out_of_core():
    with tempfile.TemporaryDirectory() as folder:
        burt = 0
        for k in tqdm(range(FILES), "Writing Parquet", leave=False):
            frame = data.survey(seed=k)
            frame.to_parquet(Path(folder, f"part.{k}.parquet"))
            burt = burt + cm.burt_table(".", frame)
        values, seconds, peak = in_new_process(_capped_fit, folder)
    root = np.sqrt(np.diag(burt) * 20)
    check_equal([values], [np.linalg.eigvalsh(burt / np.outer(root, root))[-2::-1][:80]], 1e-10)
    yield f"MCA of {FILES}M rows by Dask: {seconds:.1f} s, peak {peak:,.0f} MB of {CAP_MB:,} MB"


def _write_choices(folder):
    for k in tqdm(range(CHOICE_FILES), "Writing Parquet", leave=False):
        frame = pooled_logit.levels(TASKS_IN_FILE, seed=k)
        respondent, frame["task"] = np.divmod(
            frame["task"] + k * TASKS_IN_FILE, TASKS_PER_RESPONDENT
        )
        frame["id"] = respondent
        frame["weight"] = 0.5 + respondent % 7 / 6
        frame["price"] = 2 + np.random.default_rng([k, 1]).integers(5, size=len(frame)) / 2
        frame.to_parquet(Path(folder, f"part.{k:02}.parquet"))


def _fit_choices(rows):
    """Return a fit's numbers, its seconds with the summary, and the peak memory of the process."""
    start = time.perf_counter()
    formula = "chosen ~ a0 + a1 + a2 + a3 + a4 + a5 + linear(price)"
    res = cm.choice(formula, rows, task="task", groups="id", weights="weight").fit()
    str(res.summary())
    numbers = [res.params.to_numpy(), res.bse.to_numpy(), np.array([res.llf, res.nobs])]
    return numbers, time.perf_counter() - start, resident("VmHWM")


def _choices_in_memory(folder):
    return _fit_choices(pd.read_parquet(folder))


def _choices_in_chunks(folder):
    threading.Thread(target=_enforce_cap, daemon=True).start()
    return _fit_choices(map(pd.read_parquet, sorted(Path(folder).iterdir())))


def _choices_by_dask(folder):
    import dask.dataframe as dd

    threading.Thread(target=_enforce_cap, daemon=True).start()
    return _fit_choices(dd.read_parquet(folder))


def _choices_on_two_workers(folder):
    from distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        memory_limit=f"{CAP_MB // 2} MB",
        host="127.0.0.1",
        dashboard_address=None,
    )
    with cluster, Client(cluster):
        return _choices_by_dask(folder)


def choices_out_of_core():
    ways = {
        "an iterator of chunks": _choices_in_chunks,
        "Dask on threads": _choices_by_dask,
        "Dask on two workers": _choices_on_two_workers,
    }
    n_rows = CHOICE_FILES * TASKS_IN_FILE * pooled_logit.N_ALTERNATIVES
    yield f"\n| pooled logit of {n_rows:,} rows | time | peak memory |"
    yield "|---|--:|--:|"
    with tempfile.TemporaryDirectory() as folder:
        _write_choices(folder)
        expected, seconds, peak = in_new_process(_choices_in_memory, folder)
        yield f"| one frame | {seconds:.0f} s | {peak:,.0f} MB |"
        for way, fit in ways.items():
            # Unlike a Pool's process, this one may start workers of its own.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                numbers, seconds, peak = process.submit(fit, folder).result()
            check_equal(numbers, expected, 1e-10)
            yield f"| {way} | {seconds:.0f} s | {peak:,.0f} MB of {CAP_MB:,} MB |"
