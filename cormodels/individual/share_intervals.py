"""Replicates of shares, which vary with who was asked and with the doubt about their tastes."""

from collections.abc import Callable

import numpy as np

from ..aliases import Array, Seed
from ..inference.bootstrap import Draws, Resampled, replicate
from ..partworths.profiles import Profiles
from ..phrasing import show
from .market import Rule, Voters, rule_for, shares
from .posterior import Posterior
from .utilities import SHRINK, FittingErrors, IndividualUtilities

_NOISY_COPIES = 25  # of each respondent, each of which is used with both signs
_FROM_POSTERIOR = (
    "The intervals are for the shares in the whole population. Each replicate takes one draw of "
    "every respondent's utilities from their posterior, and weights the respondents afresh."
)
_CORRECTED = (
    "Noise in respondents' own utilities pulls the estimated shares towards each other. The "
    "intervals are corrected for that, so they need not be centred on the estimates. "
    + SHRINK
    + " corrects the estimates too."
)
_UNCORRECTED = (
    "Most respondents rated too few profiles to show the error in their own utilities, so the "
    "intervals leave it out. It pulls shares towards each other, and a clear leader's true share "
    "may lie above its interval. Use " + SHRINK + "."
)
_CAVEAT = "They leave out the error in each respondent's own utilities"

# From draws by respondents by coefficients, to draws by respondents by products.
Chances = Callable[[Array], Array]
Replicator = Callable[[int, np.random.Generator], list[Array]]


def bootstrap(
    respondents: IndividualUtilities, products: Profiles, how: Rule, n_reps: int, rng: Seed
) -> Resampled:
    """Draw replicates of the products' shares."""
    estimate = shares(respondents, products, how)
    mass = respondents.mass(how.weights)
    generator = np.random.default_rng(rng)

    def chances(coefficients: Array) -> Array:
        return Voters(respondents, coefficients, how).chances(products)

    caveat = ""
    if respondents.posterior is not None:
        draw = _from_posterior(respondents.posterior, chances, mass)
        method = _FROM_POSTERIOR
    elif respondents.errors is not None and respondents.errors.are_known:
        corrected = _without_noise(
            respondents.fitted_coefficients, respondents.errors, chances, generator
        )
        draw = _from_fixed_chances(corrected, mass)
        method = _CORRECTED
    else:
        draw = _from_fixed_chances(chances(respondents.voters)[0], mass)
        method = _UNCORRECTED
        caveat = _CAVEAT

    (replicates,) = replicate(n_reps, generator, len(mass), draw)
    rule = f"Shares follow the {show(rule_for(respondents, how.rule))} rule."
    return Resampled(
        draws={"shares": Draws(estimate, replicates)},
        units="respondents",
        notes=[rule, method, *respondents.notes],
        caveat=caveat,
    )


def _reweighted(mass: Array, count: int, rng: np.random.Generator) -> Array:
    """Return rows of masses for Rubin's (1981) Bayesian bootstrap."""
    weights = mass * rng.standard_exponential((count, len(mass)))
    return weights / weights.sum(axis=1, keepdims=True)


def _from_posterior(posterior: Posterior, chances: Chances, mass: Array) -> Replicator:
    def draw(count: int, rng: np.random.Generator) -> list[Array]:
        masses = _reweighted(mass, count, rng)
        # The kept draws take turns, so that each is used about as often as the others.
        turns = np.resize(rng.permutation(posterior.n_kept), count)
        replicates = []
        for turn in np.unique(turns):
            (drawn_chances,) = chances(posterior.coefficients(turn[None]))
            replicates.append(masses[turns == turn] @ drawn_chances)
        return [rng.permutation(np.concatenate(replicates))]

    return draw


def _from_fixed_chances(chances: Array, mass: Array) -> Replicator:
    def draw(count: int, rng: np.random.Generator) -> list[Array]:
        # Corrected chances can be negative, and so can a small share that is made of them.
        replicates = (_reweighted(mass, count, rng) @ chances).clip(min=0)
        return [replicates / replicates.sum(axis=1, keepdims=True)]

    return draw


def _without_noise(
    coefficients: Array, errors: FittingErrors, chances: Chances, rng: np.random.Generator
) -> Array:
    """Correct each respondent's chances by simulation-extrapolation (Cook and Stefanski, 1994).

    The coefficients hold one dose of noise. Find the chances with two doses and with three, and
    follow the parabola through the three points back to no noise at all.
    """
    one_dose = chances(coefficients[None])[0]
    two_doses = np.zeros(one_dose.shape)
    three_doses = np.zeros(one_dose.shape)
    for _ in range(_NOISY_COPIES):
        noise = errors.draw(rng) * np.array([1, -1])[:, None, None]
        two_doses += chances(coefficients + noise).mean(axis=0) / _NOISY_COPIES
        three_doses += chances(coefficients + np.sqrt(2) * noise).mean(axis=0) / _NOISY_COPIES
    return 3 * one_dose - 3 * two_doses + three_doses
