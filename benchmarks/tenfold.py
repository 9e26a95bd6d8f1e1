"""Each feature at the size of a usual study, and at ten times that: its time and its memory."""

import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import cormodels as cm

from . import data
from .measure import added_memory, in_new_process

PEOPLE_IN_PSU = 50
DESIGN = {"weights": "weight", "psu": "psu", "strata": "stratum"}
QUESTIONS = [f"q{j}" for j in range(20)]
SURVEY = " + ".join(QUESTIONS[:18])
BLOCKS = {"a": QUESTIONS[:3], "b": QUESTIONS[3:8], "c": QUESTIONS[8:]}
FEATURES = " + ".join(f"linear(x{j})" for j in range(10))


class Work(NamedTuple):
    """Some work, whose input `make` builds from a size, in `unit`s. Only `run` is measured."""

    size: int
    unit: str
    make: Callable
    run: Callable


def summary(results):
    return str(results.summary())


def national_survey(n):
    """Make a weighted survey with two PSUs in each stratum."""
    psu = np.arange(n) // PEOPLE_IN_PSU
    weight = np.random.default_rng(0).uniform(0.5, 2, n)
    return data.survey(n).assign(weight=weight, psu=psu, stratum=psu // 2)


def with_gaps(n):
    return data.survey(n, gaps=0.1)


def ratings(n):
    return cm.conjoint("rating ~ x + y + z", data.study(n), groups="respondent")


def many_brands(n_brands):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"brand": rng.integers(n_brands, size=200 * n_brands)}).astype("category")
    frame["rating"] = rng.integers(1, 8, len(frame))
    return cm.conjoint("rating ~ brand", frame).fit(scale="metric")


def items(n):
    """Make 12 sets of 5 out of 20 items for each of n people, with their ranks."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(np.ndindex(n, 12, 5), columns=["id", "task", "slot"])
    frame["item"] = rng.random((n * 12, 20)).argsort(axis=1)[:, :5].ravel()
    utility = frame["item"].to_numpy() / 10 + rng.gumbel(size=len(frame))
    frame["rank"] = 1 + (-utility.reshape(-1, 5)).argsort(axis=1).argsort(axis=1).ravel()
    return frame.assign(best=frame["rank"] == 1, worst=frame["rank"] == 5)


def choice(frame, **options):
    return cm.choice(f"chosen ~ {FEATURES}", frame, task="task", groups="respondent", **options)


def choices_in_psus(n):
    frame = data.choices(n)
    psu = frame["respondent"] // 10
    return frame.assign(weight=1.5, psu=psu, stratum=psu // 2)


def row_for_each_task(n):
    rng = np.random.default_rng(0)
    modes = ["car", "bus", "rail"]
    frame = pd.DataFrame({"id": np.arange(12 * n) // 12, "choice": rng.choice(modes, 12 * n)})
    for attribute in ("cost", "time"):
        for mode in modes:
            frame[f"{attribute}_{mode}"] = rng.integers(1, 60, len(frame))
    return frame


def choice_design(n_versions):
    attributes = {name: list("abcd") for name in ("brand", "size", "colour", "price", "speed")}
    return cm.make_choice_design(attributes, n_versions=n_versions)


def saved_and_loaded(results):
    with tempfile.TemporaryDirectory() as folder:
        results.save(Path(folder, "results.cormodels"))
        return cm.load(Path(folder, "results.cormodels"))


def compared(frame):
    larger, smaller = (
        cm.conjoint(formula, frame).fit(scale="metric", cov_type="HC1")
        for formula in ("rating ~ x * y + z", "rating ~ x + y + z")
    )
    return larger.compare_f_test(smaller)


def clusters(res):
    found = res.cluster(n_dims=10)
    return summary(found), found.linkage


WORK = {
    "MFA": Work(10_000, "rows", data.survey, lambda d: summary(cm.mfa(BLOCKS, d).fit())),
    "imputed MCA": Work(
        10_000, "rows", with_gaps, lambda d: summary(cm.MCA(d, missing="impute").fit())
    ),
    "100 replicates of it": Work(
        2000,
        "rows",
        lambda n: cm.MCA(with_gaps(n), missing="impute").fit(),
        lambda res: res.bootstrap(100, rng=0),
    ),
    "CA with strata and PSUs": Work(
        10_000, "rows", national_survey, lambda d: summary(cm.ca("q0 ~ q1", d, **DESIGN).fit())
    ),
    "MCA with them, and a subset": Work(
        10_000,
        "rows",
        national_survey,
        lambda d: summary(
            cm.mca(SURVEY, d, supplementary="q18", subset="weight > 1", **DESIGN).fit()
        ),
    ),
    "MCA with strata alone": Work(
        10_000,
        "rows",
        national_survey,
        lambda d: summary(cm.mca(SURVEY, d, supplementary="q18", strata="stratum").fit()),
    ),
    "100 of Rao and Wu's replicates": Work(
        10_000,
        "rows",
        lambda n: cm.mca(SURVEY, national_survey(n), **DESIGN).fit(),
        lambda res: res.bootstrap(100, rng=0),
    ),
    "clusters on 10 axes, their test and tree": Work(
        10_000, "rows", lambda n: cm.MCA(data.classes(n)).fit(), clusters
    ),
    "flip, to_frame and a preview": Work(
        100_000,
        "rows",
        lambda n: cm.MCA(data.survey(n)).fit(),
        lambda res: (res.flip(1).individuals.to_frame(), repr(res.individuals)),
    ),
    "find_questions": Work(10_000, "rows", data.survey, cm.find_questions),
    "two fits with HC1, compared": Work(1000, "raters", data.study, compared),
    "t_test_pairwise": Work(20, "levels", many_brands, lambda res: res.t_test_pairwise("brand")),
    "choices with strata and PSUs": Work(
        1000, "choosers", choices_in_psus, lambda d: summary(choice(d, **DESIGN).fit())
    ),
    "MaxDiff": Work(
        1000,
        "choosers",
        items,
        lambda d: summary(cm.maxdiff("best + worst ~ item", d, task="task", groups="id").fit()),
    ),
    "rankings": Work(
        1000,
        "choosers",
        items,
        lambda d: summary(cm.choice("rank ~ item", d, task="task", groups="id", ranked=True).fit()),
    ),
    "elasticities": Work(
        1000,
        "choosers",
        lambda n: choice(data.choices(n)).fit(),
        lambda res: res.elasticities("x9", by="x0"),
    ),
    "stack_choices": Work(1000, "choosers", row_for_each_task, cm.stack_choices),
    "make_choice_design": Work(10, "versions", int, choice_design),
    "save and load an MCA": Work(
        200,
        "categories",
        lambda k: cm.MCA(data.survey(20_000, (10,) * (k // 10))).fit(),
        saved_and_loaded,
    ),
    "save and load a simulator": Work(
        1000, "raters", lambda n: ratings(n).fit(scale="metric").individual(), saved_and_loaded
    ),
}


def _measured(name, size):
    """Return the seconds of CPU, and the added memory."""
    warnings.simplefilter("ignore", cm.CormodelsWarning)
    work = WORK[name]
    work.run(work.make(work.size))  # so that imports are not counted
    made = work.make(size)
    start = time.process_time()
    megabytes = added_memory(work.run, made)
    return time.process_time() - start, megabytes


def tenfold():
    yield "\n| work | usual size | time | at ten times the size | added memory | at ten times |"
    yield "|---|--:|--:|--:|--:|--:|"
    for name, work in WORK.items():
        seconds, memory = in_new_process(_measured, name, work.size)
        more_seconds, more_memory = in_new_process(_measured, name, 10 * work.size)
        times = f"{seconds:.2f} s | {more_seconds:.2f} s"
        memories = f"{memory:,.0f} MB | {more_memory:,.0f} MB"
        yield f"| {name} | {work.size:,} {work.unit} | {times} | {memories} |"
