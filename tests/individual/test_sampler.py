"""The sampler against brute force, and its diagnostics against R's posterior package."""

import json
from pathlib import Path

import numpy as np
import pytest
from helpers import close
from scipy import special, stats

from cormodels import ConvergenceWarning
from cormodels.individual import convergence, sampler
from cormodels.individual.hamiltonian import HamiltonianStep
from cormodels.individual.laplace import approximate
from cormodels.models.choice.likelihood import ChoiceLikelihood, Offers
from cormodels.notices import notice_of
from cormodels.phrasing import for_command

TERMS = np.array([0, 0, 1])
N_RESPONDENTS = 4


@pytest.fixture(scope="module")
def offers():
    """Ten tasks of two to four alternatives, shared unequally among the respondents."""
    rng = np.random.default_rng(0)
    sizes = rng.integers(2, 5, 10)
    task = np.repeat(np.arange(10), sizes)
    columns = rng.normal(size=(len(task), 3))
    chosen = np.diff(task, prepend=-1) == 1
    columns[chosen] += [0.5, -0.3, 0.4]
    respondent = np.array([0, 0, 0, 0, 0, 1, 1, 2, 2, 3])
    return Offers(columns, task, chosen, respondent, repeats=np.array([1, 2, *[1] * 8]))


def log_likelihoods(offers, parameters):
    """Return draws by respondents, from draws by respondents by parameters, task by task."""
    totals = np.zeros(parameters.shape[:2])
    for task, respondent in enumerate(offers.respondent):
        rows = offers.task == task
        utility = parameters[:, respondent] @ offers.columns[rows].T
        log_chance = special.log_softmax(utility, axis=1)[:, offers.chosen[rows]][:, 0]
        totals[:, respondent] += offers.repeats[task] * log_chance
    return totals


def test_the_likelihood_and_its_derivatives_are_those_of_the_logit(offers):
    likelihood = ChoiceLikelihood(offers)
    parameters = np.random.default_rng(1).normal(size=(N_RESPONDENTS, 3))
    fitted = likelihood.evaluate(parameters)
    close(fitted.log_likelihood, log_likelihoods(offers, parameters[None])[0], 1e-5)

    steps = 0.01 * np.eye(3)[:, None]
    rise = log_likelihoods(offers, parameters + steps) - log_likelihoods(offers, parameters - steps)
    close(fitted.gradient, rise.T / 0.02, 1e-3)
    falls = [
        likelihood.evaluate(parameters - step).gradient
        - likelihood.evaluate(parameters + step).gradient
        for step in steps
    ]
    close(likelihood.information(parameters), np.stack(falls, axis=1) / 0.02, 1e-3)


def test_laplaces_evidence_is_close_to_the_integral(offers):
    mean = np.array([0.5, 0, -0.2])
    covariance = 0.3 * np.eye(3) + 0.1
    draws = np.random.default_rng(0).multivariate_normal(mean, covariance, (50_000, N_RESPONDENTS))
    integral = np.log(np.exp(log_likelihoods(offers, draws)).mean(axis=0))
    laplace = approximate(ChoiceLikelihood(offers), mean, covariance, N_RESPONDENTS)
    close(laplace.log_evidence, integral, 0.1)


@pytest.fixture(scope="module")
def inconsistent_offers(offers):
    """The same tasks, with each respondent's first asked again and answered otherwise.

    Choices that some utilities fit perfectly would leave the posterior with its prior's heavy tail,
    which neither the chain nor the weighted draws cover in a few seconds.
    """
    tasks = []
    for task, respondent in enumerate(offers.respondent):
        rows = offers.task == task
        tasks.append((respondent, offers.columns[rows], offers.chosen[rows], offers.repeats[task]))
        if respondent not in offers.respondent[:task]:
            tasks.append((respondent, offers.columns[rows], offers.chosen[rows][::-1], 1))
    respondent, columns, chosen, repeats = zip(*tasks, strict=True)
    return Offers(
        columns=np.vstack(columns),
        task=np.repeat(np.arange(len(tasks)), list(map(len, chosen))),
        chosen=np.concatenate(chosen),
        respondent=np.array(respondent),
        repeats=np.array(repeats),
    )


def draws_from_the_prior(count, rng):
    mean_variance, spread_variance = rng.standard_cauchy((2, count, 1)) ** 2
    means = np.sqrt(mean_variance) * rng.normal(size=(count, 3))
    scales = (np.sqrt(spread_variance / 2) * rng.normal(size=(count, 2)))[:, TERMS]
    unscaled = stats.invwishart.rvs(5, 6 * np.eye(3), size=count, random_state=rng)
    roots = scales[:, :, None] * np.linalg.cholesky(unscaled)
    noise = rng.normal(size=(count, N_RESPONDENTS, 3))
    return means, np.linalg.norm(roots, axis=2), means[:, None] + noise @ roots.swapaxes(1, 2)


def test_the_chain_samples_the_posterior_that_weighted_draws_from_the_prior_give(
    inconsistent_offers, monkeypatch
):
    offers = inconsistent_offers
    monkeypatch.setattr(sampler, "_KEPT_OF_RESPONDENTS", 8000)
    rng = np.random.default_rng(0)
    means, deviations, parameters = draws_from_the_prior(200_000, rng)
    weights = special.softmax(log_likelihoods(offers, parameters).sum(axis=1))

    likelihood = ChoiceLikelihood(offers)
    chain = sampler.Chain(
        likelihood,
        HamiltonianStep(likelihood, N_RESPONDENTS),
        start=np.zeros(3),
        weights=np.ones(N_RESPONDENTS),
        terms=TERMS,
        rng=rng,
    )
    draws = sampler.sample(chain, 8000)

    # The tails are too heavy for plain means to be compared.
    variances = draws.population_covariances.diagonal(axis1=1, axis2=2)
    close(np.tanh(draws.population_means).mean(axis=0), weights @ np.tanh(means), 0.05)
    close(np.tanh(np.sqrt(variances)).mean(axis=0), weights @ np.tanh(deviations), 0.035)
    expected = np.tensordot(weights, np.tanh(parameters), 1)
    close(np.tanh(draws.respondents).mean(axis=0), expected, 0.06)


@pytest.mark.parametrize("name", ["quick", "slow", "drifting", "widening"])
def test_the_diagnostics_are_those_of_rs_posterior_package(name):
    in_r = json.loads((Path(__file__).parents[1] / "reference/chains.json").read_text())[name]
    ours = convergence.diagnose(np.array(in_r["draws"])[:, None])
    close(ours.rhat, in_r["rhat"], 1e-8)
    # R adds half of one more lag to the sum of autocorrelations.
    close(ours.effective_draws / in_r["ess_bulk"], 1, 0.06)
    assert ours.is_good == (name == "quick")


def test_the_command_does_not_offer_n_draws_as_a_flag():
    unconverged = convergence.Convergence(n_draws=1000, rhat=1.2, effective_draws=20)
    with pytest.warns(ConvergenceWarning, match="a longer run with n_draws=4000") as caught:
        sampler.warn_unless_converged(unconverged, None)
    notice = notice_of(caught[0].message)
    assert notice.code == "sampler-not-converged"
    assert "from Python, where n_draws=4000 can be set" in for_command(notice.text)
