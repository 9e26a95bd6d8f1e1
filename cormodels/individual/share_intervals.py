"""Replicates of shares, which vary with who was asked and with the doubt about their tastes."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..aliases import Array, Seed
from ..inference.bootstrap import Draws, Resampled, replicate
from ..inference.sampling import SamplingDesign
from ..inference.symmetric import SymmetricIntervals
from ..partworths.profiles import Profiles
from ..phrasing import show
from .market import Rule, Voters, rule_for, shares
from .posterior import Posterior
from .sample import design_of_respondents
from .utilities import SHRINK, FittingErrors, IndividualUtilities

_NOISY_COPIES = 25  # of each respondent, each of which is used with both signs
_FROM_POSTERIOR = (
    "The intervals are for the shares in the whole population. They allow both for who happened to "
    "be in the sample, and for the uncertainty in each respondent's own utilities."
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
    "may lie above its interval. To allow for it, use " + SHRINK + "."
)
_CAVEAT = "They leave out the error in each respondent's own utilities"

# From draws by respondents by coefficients, to draws by respondents by products.
Chances = Callable[[Array], Array]
# Returns so many replicates of the respondents' masses, each in a row.
Reweighter = Callable[[int, np.random.Generator], Array]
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

    reweight = partial(_bayesian_masses, mass)
    units = "respondents"
    design_df = None
    if respondents.sampling.is_complex:
        design = design_of_respondents(respondents.sampling, mass, respondents.is_fitted)
        _check_degrees_of_freedom(design)
        reweight = partial(_rao_wu_masses, design)
        units = design.unit_noun
        design_df = design.df

    caveat = ""
    if respondents.posterior is not None:
        draw = _from_posterior(respondents.posterior, chances, reweight)
        method = _FROM_POSTERIOR
    elif respondents.errors is not None and respondents.errors.are_known:
        corrected = _without_noise(
            respondents.fitted_coefficients, respondents.errors, chances, generator
        )
        draw = _from_fixed_chances(corrected, reweight)
        method = _CORRECTED
    else:
        draw = _from_fixed_chances(chances(respondents.voters)[0], reweight)
        method = _UNCORRECTED
        caveat = _CAVEAT

    (replicates,) = replicate(n_reps, generator, len(mass), draw)
    draws = Draws(estimate, replicates, design_df=design_df)
    if respondents.sampling.is_complex:
        # The replicates may have been corrected for noise, so their mean is the centre.
        symmetric = SymmetricIntervals(replicates.mean(axis=0), replicates, bounds=(0, 1))
        draws = draws._replace(intervals=symmetric)

    rule = f"Shares follow the {show(rule_for(respondents, how.rule))} rule."
    return Resampled(
        draws={"shares": draws},
        units=units,
        notes=[rule, method, *respondents.notes],
        caveat=caveat,
    )


def _check_degrees_of_freedom(design: SamplingDesign) -> None:
    if design.df < 1:
        raise ValueError(
            "No stratum has two primary sampling units with a fitted respondent of any weight, so "
            "the shares have no intervals. Give weight to more of the sample."
        )


def _rao_wu_masses(design: SamplingDesign, count: int, rng: np.random.Generator) -> Array:
    """Return rows of masses for the bootstrap of a complex sample."""
    masses: list[Array] = []
    while len(masses) < count:
        weights = design.draw_weights(rng)
        if weights.any():  # a subset may lie wholly in PSUs that were not drawn
            masses.append(weights / weights.sum())
    return np.array(masses)


def _bayesian_masses(mass: Array, count: int, rng: np.random.Generator) -> Array:
    """Return rows of masses for Rubin's (1981) Bayesian bootstrap."""
    weights = mass * rng.standard_exponential((count, len(mass)))
    return weights / weights.sum(axis=1, keepdims=True)


def _from_posterior(posterior: Posterior, chances: Chances, reweight: Reweighter) -> Replicator:
    def draw(count: int, rng: np.random.Generator) -> list[Array]:
        masses = reweight(count, rng)
        # The kept draws take turns, so that each is used about as often as the others.
        turns = np.resize(rng.permutation(posterior.n_kept), count)
        replicates = []
        for turn in np.unique(turns):
            (drawn_chances,) = chances(posterior.coefficients(turn[None]))
            replicates.append(masses[turns == turn] @ drawn_chances)
        return [rng.permutation(np.concatenate(replicates))]

    return draw


def _from_fixed_chances(chances: Array, reweight: Reweighter) -> Replicator:
    def draw(count: int, rng: np.random.Generator) -> list[Array]:
        # Corrected chances can be negative, and so can a small share that is made of them.
        replicates = (reweight(count, rng) @ chances).clip(min=0)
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
