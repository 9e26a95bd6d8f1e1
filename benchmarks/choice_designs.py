"""The D-errors and times of choice designs, and their standard errors against simulated studies."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import cormodels as cm
from cormodels.designs.choice import search
from cormodels.designs.space import ProfileSpace

N_SEEDS = 20
N_STUDIES = 500
N_RESPONDENTS = 300

# The levels, the tasks of 3, and the best D-error and shortest CPU time of idefix 1.1.0's CEA with
# 12 starts. Those two were recorded in an earlier run, and are not measured here.
DESIGNS = {
    "3³ in 9 tasks": ([3, 3, 3], 9, 0.194081, 0.9),
    "4² × 3² × 2 in 24 tasks": ([4, 4, 3, 3, 2], 24, 0.091022, 7.7),
}

LEVELS = {"brand": ["A", "B", "C"], "size": ["S", "L"], "price": [10, 15, 20, 25]}
BRANDS = {"A": 0.6, "B": 0.0, "C": -0.6}
SLOPE = -0.1
NONE_UTILITY = -1.5
PRIOR = {"brand": BRANDS, "price": SLOPE}
# The options of each design, and the standard deviation of people's liking for brand A.
STUDIES: dict[str, tuple[dict[str, Any], float]] = {
    "no prior, and no preferences": ({}, 0),
    "a prior, a slope and 5 versions": ({"prior": PRIOR, "linear": "price", "n_versions": 5}, 0),
    'the same with "none", an interaction and a forbidden pair': (
        {
            "prior": {**PRIOR, "(none)": NONE_UTILITY},
            "linear": "price",
            "n_versions": 5,
            "none": True,
            "interactions": "brand:size",
            "forbidden": {"brand": "A", "price": 10},
        },
        0,
    ),
    "a prior and a slope, but tastes for one brand differ by 1 logit": (
        {"prior": PRIOR, "linear": "price"},
        1,
    ),
}


def searches() -> Iterator[str]:
    yield "\n| design | worst D-error | idefix's | median CPU time | longest | idefix's, recorded |"
    yield "|---|--:|--:|--:|--:|--:|"
    cm.make_choice_design(LEVELS)  # so that no import is timed
    for name, (sizes, n_tasks, their_error, their_time) in DESIGNS.items():
        levels = {f"a{j}": range(size) for j, size in enumerate(sizes)}
        errors = []
        times = []
        for seed in range(N_SEEDS):
            start = time.process_time()
            errors.append(cm.make_choice_design(levels, n_tasks, rng=seed).d_error)
            times.append(time.process_time() - start)
        yield (
            f"| {name} | {max(errors):.6f} | {their_error} | {np.median(times):.2f} s "
            f"| {max(times):.2f} s | {their_time} s |"
        )


def single_starts(n_starts: int = 2000) -> str:
    """Say how often one start finds the best design of 3³ in 9 tasks."""
    products = ProfileSpace(n_levels=[3, 3, 3], terms=[[0], [1], [2]])
    space = search.TaskSpace(profiles=products, n_tasks=9, n_alternatives=3, has_none=False)
    starts = search.random_tasks(space, n_starts * 9, np.random.default_rng(0))
    reached = search.improve(space, starts.reshape(n_starts, 9, 3, 3))
    return f"\n{np.isclose(reached, reached.max()).mean():.1%} of single starts reach the best 3³."


def simulated_fit(
    plan: cm.ChoiceDesignResults, options: dict[str, Any], spread: float, rng: np.random.Generator
) -> pd.Series:
    """Let people choose by the prior, and fit their choices."""
    people = pd.DataFrame({"id": np.arange(N_RESPONDENTS)})
    people["version"] = 1 + people["id"] % options.get("n_versions", 1)
    people["liking"] = rng.normal(0, spread, N_RESPONDENTS)
    rows = people.merge(plan.profiles, on="version")
    utility = rng.gumbel(size=len(rows)) + rows["liking"] * (rows["brand"] == "A")
    if "prior" in options:
        utility += rows["brand"].astype(str).map(BRANDS) + SLOPE * rows["price"]

    by_task = utility.to_numpy().reshape(-1, 3)
    best = by_task.max(axis=1, keepdims=True)
    has_none = options.get("none", False)
    if has_none:
        best = np.maximum(best, NONE_UTILITY + rng.gumbel(size=best.shape))
    rows["chosen"] = (by_task == best).ravel()
    model = cm.choice("chosen " + plan.formula, rows, task="task", groups="id", none=has_none)
    return model.fit().params


def simulations() -> Iterator[str]:
    yield "\n| study | spread of the estimates over the promised error: lowest | highest |"
    yield "|---|--:|--:|"
    rng = np.random.default_rng(0)
    for name, (options, spread) in STUDIES.items():
        plan = cm.make_choice_design(LEVELS, n_tasks=8, **options)
        fits = pd.DataFrame([simulated_fit(plan, options, spread, rng) for _ in range(N_STUDIES)])
        ratios = fits.std() / plan.standard_errors(N_RESPONDENTS)
        yield f"| {name} | {ratios.min():.2f} | {ratios.max():.2f} |"


def choice_designs() -> Iterator[str]:
    yield from searches()
    yield single_starts()
    yield from simulations()
