"""The search for the best products against the fit, and a sweep against its likelihood."""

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


def two_threads_case(n_respondents, levels, n_evaluations):
    """Ask whether a second core would pay: evaluate half of the respondents on each."""

    def make():
        sizes = [n_respondents, n_respondents // 2, n_respondents // 2]
        return [warm_chain(size, levels) for size in sizes]

    def evaluate(chain):
        chain._likelihood.evaluate(chain.respondents.parameters)  # noqa: SLF001

    def on_one_thread(chains):
        whole, _, _ = chains
        for _ in range(n_evaluations):
            evaluate(whole)

    def on_two_threads(chains):
        _, first_half, second_half = chains
        with ThreadPoolExecutor(1) as pool:
            for _ in range(n_evaluations):
                other_thread = pool.submit(evaluate, first_half)
                evaluate(second_half)
                other_thread.result()

    return Case(
        f"{n_evaluations} likelihoods of {n_respondents:,} choosers",
        "the same on two threads",
        make,
        on_one_thread,
        on_two_threads,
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
    "threads-medium": two_threads_case(500, LEVELS, 500),
    "threads-large": two_threads_case(5000, (6,) * 7, 50),
}
