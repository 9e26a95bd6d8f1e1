"""The search for the best products against the fit, and a sweep against its likelihood."""

import copy
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd

import cormodels as cm
from cormodels.individual import hamiltonian, sampler

from .case import Case

LEVELS = (6, 5, 4, 4, 4, 3, 3)  # which make 17,280 products


def _shown(n_respondents, n_rows, levels, shared_taste=0.8):
    """Show each respondent random products. Return those, and their true utilities."""
    rng = np.random.default_rng(0)
    respondent = np.arange(n_respondents).repeat(n_rows)
    frame = pd.DataFrame({"respondent": respondent})
    utility = np.zeros(len(frame))
    for attribute, n_levels in enumerate(levels):
        shared = shared_taste * rng.standard_normal(n_levels)
        part_worths = shared + rng.normal(0, 0.9, (n_respondents, n_levels))
        level = rng.integers(n_levels, size=len(frame))
        frame[f"a{attribute}"] = np.array(list("abcdef"))[level]
        utility += part_worths[respondent, level]
    return frame, utility


def _terms(frame):
    return " + ".join(frame.filter(regex=r"^a\d"))


def choices(n_respondents=500, levels=LEVELS, **tastes):
    """Make 12 choices among four products for each respondent."""
    frame, utility = _shown(n_respondents, 12 * 4, levels, **tastes)
    appeal = (utility + np.random.default_rng(1).gumbel(size=len(frame))).reshape(-1, 4)
    is_chosen = appeal == appeal.max(axis=1, keepdims=True)
    return frame.assign(task=frame.index // 4, chosen=is_chosen.ravel())


def ratings():
    """Make 40 ratings for each of 500 respondents."""
    frame, utility = _shown(500, 40, LEVELS)
    rating = 5 + 0.6 * utility + np.random.default_rng(1).standard_normal(len(frame))
    return frame.assign(rating=rating.round().clip(1, 9))


def fit_choices(frame, n_draws=None):
    model = cm.choice("chosen ~ " + _terms(frame), frame, task="task", groups="respondent")
    return model.fit().individual(n_draws=n_draws)


def fit_ratings(frame, shrink):
    model = cm.conjoint("rating ~ " + _terms(frame), frame, groups="respondent")
    return model.fit(scale="metric").individual(shrink=shrink)


def search_case(work, make_frame, fit, rule):
    def make():
        frame = make_frame()
        return frame, fit(frame)

    def search(made):
        frame, each = made
        return each.best_products(frame.filter(regex=r"^a\d")[:4], rule=rule)

    return Case(
        f"best of 17,280 products, {work}",
        "the fit",
        make,
        search,
        lambda made: fit(made[0]),
        1,
        tolerance=None,
        runs=2,
    )


class _StartedError(Exception):
    """Carries the chain out of a fit, before it is run."""


def warm_chain(n_respondents, levels):
    """Return the chain of a fit of choices after a short warm-up, with its likelihood."""

    def stop(chain, n_draws):
        raise _StartedError(chain)

    try:
        with mock.patch.object(sampler, "sample", stop):
            fit_choices(choices(n_respondents, levels))
    except _StartedError as started:
        (chain,) = started.args
    chain.precondition()
    for _ in range(20):
        chain.sweep(learning_rate=0.3)
    return chain


def sweep_case(n_respondents, levels, n_sweeps):
    def sweep(chain):
        for _ in range(n_sweeps):
            chain.sweep()

    def evaluate(chain):
        # A sweep evaluates at each step of the trajectories, and once more to interweave.
        for _ in range(n_sweeps * (hamiltonian._LEAPFROG_STEPS + 1)):  # noqa: SLF001
            chain._likelihood.evaluate(chain.respondents.parameters)  # noqa: SLF001

    n_parameters = sum(levels) - len(levels)
    return Case(
        f"{n_sweeps} sweeps of {n_respondents:,} choosers, {n_parameters} parameters",
        "their likelihoods alone",
        partial(warm_chain, n_respondents, levels),
        sweep,
        evaluate,
        1 / 2,
        tolerance=None,
        runs=15,
        peer_runs=15,
    )


def on_two_threads(likelihood, pool):
    """Return a function that evaluates half of a likelihood's blocks on another thread."""
    halves = [copy.copy(likelihood), copy.copy(likelihood)]
    for first_block, half in enumerate(halves):
        half._blocks = likelihood._blocks[first_block::2]  # noqa: SLF001
    here, there = halves
    rows_there = np.concatenate([block.respondents for block in there._blocks])  # noqa: SLF001

    def evaluate(parameters):
        pending = pool.submit(there.evaluate, parameters)
        fitted = here.evaluate(parameters)
        fitted.log_likelihood[rows_there] = pending.result().log_likelihood[rows_there]
        fitted.gradient[rows_there] = pending.result().gradient[rows_there]
        return fitted

    return evaluate


def two_threads_case(n_respondents, levels, n_sweeps):
    """Ask whether a second core would pay."""

    def sweep(chain):
        for _ in range(n_sweeps):
            chain.sweep()

    def sweep_on_two_threads(chain):
        likelihood = chain._likelihood  # noqa: SLF001
        with (
            ThreadPoolExecutor(1) as pool,
            mock.patch.object(likelihood, "evaluate", on_two_threads(likelihood, pool)),
        ):
            sweep(chain)

    return Case(
        f"{n_sweeps} sweeps of {n_respondents:,} choosers",
        "the same, with the likelihood on two threads",
        partial(warm_chain, n_respondents, levels),
        sweep,
        sweep_on_two_threads,
        None,
        tolerance=None,
        runs=9,
        peer_runs=9,
    )


CASES = {
    "best-choices": search_case("500 choosers, logit", choices, fit_choices, "logit"),
    "best-unshared": search_case(
        "500 choosers with no taste in common",
        partial(choices, shared_taste=0),
        partial(fit_choices, n_draws=2000),  # a usual length; this study would take 16,000
        "logit",
    ),
    "best-shrunk": search_case(
        "500 shrunk raters, BTL", ratings, partial(fit_ratings, shrink=True), "btl"
    ),
    "best-alone": search_case(
        "500 raters fitted alone, first choice",
        ratings,
        partial(fit_ratings, shrink=False),
        "first_choice",
    ),
    "sweep-tiny": sweep_case(100, (4, 3, 3), 200),
    "sweep-small": sweep_case(300, (4, 4, 3, 3, 3), 100),
    "sweep-medium": sweep_case(500, LEVELS, 50),
    "sweep-large": sweep_case(5000, (6,) * 7, 5),
    "threads-medium": two_threads_case(500, LEVELS, 100),
    "threads-large": two_threads_case(5000, (6,) * 7, 20),
}
