"""What a level is worth in money, in a population whose tastes differ.

One respondent's willingness to pay is their gain in utility over their slope for price. Slopes near
zero make that ratio explode, so in a normal population it has no mean (Daly, Hess and Train, 2012).
Its quantiles are sound: the premium w at which a given share still has ``gain + w * slope > 0``.
"""

from collections.abc import Hashable

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from ..exceptions import DesignWarning
from ..notices import warn
from ..partworths.attributes import Attributes
from ..partworths.coding import Reference, recoded, references
from ..partworths.pricing import place_of_slope, warn_of_amounts_at_zero
from ..phrasing import show
from .posterior import PopulationTastes, credible_limits


def willingness_to_pay(
    population: PopulationTastes,
    attributes: Attributes,
    price: Hashable,
    *,
    reference: Reference | None,
    alpha: float,
) -> pd.DataFrame:
    """Tabulate the median premium for each level, with its interval, and the quartiles."""
    place = place_of_slope(attributes, str(price))
    warn_of_amounts_at_zero(attributes)
    contrasts = recoded(attributes, np.eye(attributes.width), references(attributes, reference))
    gains = np.delete(contrasts[:-1], place, axis=0)
    slope = contrasts[[place]]

    mean_gains = population.means(gains)
    mean_slope = population.means(slope)
    # gain + w * slope is normal, so half of the population is above 0 where its mean is 0.
    medians = -mean_gains / mean_slope
    lower, upper = credible_limits(medians, alpha)
    first_quartile, third_quartile = _quartiles(population, gains, slope)
    table = pd.DataFrame(
        {
            "median": np.median(medians, axis=0),
            "lower": lower,
            "upper": upper,
            "first_quartile": first_quartile,
            "third_quartile": third_quartile,
        },
        attributes.index.delete(place),
    )
    if _warn_of_slope(mean_slope, price, alpha):
        table[["lower", "upper"]] = np.nan
    return table + 0.0  # so that a reference level is not shown as -0.0


def _quartiles(population: PopulationTastes, gains: Array, slope: Array) -> tuple[Array, Array]:
    """Return the premiums that three quarters, and one quarter, of the population would pay.

    There the mean of ``gain + w * slope`` is z of its standard deviations from 0. Squared, that is
    a quadratic in w. It has no solution if price deters under three quarters of the population.
    """
    mean_gain = population.means(gains).mean(axis=0)
    mean_slope = population.means(slope).mean()
    gain_variance = population.covariances(gains, gains)
    slope_variance = population.covariances(slope, slope).item()
    covariance = population.covariances(gains, slope)

    z_squared = scipy.special.ndtri(0.75) ** 2
    quadratic = mean_slope**2 - z_squared * slope_variance
    linear = mean_gain * mean_slope - z_squared * covariance
    constant = mean_gain**2 - z_squared * gain_variance
    if quadratic <= 0:
        unknown = np.full(len(gains), np.nan)
        return unknown, unknown
    half_width = np.sqrt((linear**2 - quadratic * constant).clip(min=0))
    return (-linear - half_width) / quadratic, (-linear + half_width) / quadratic


def _warn_of_slope(mean_slope: Array, price: Hashable, alpha: float) -> bool:
    """Warn of a slope that prices nothing. Return whether it could be 0."""
    lower, upper = credible_limits(mean_slope[:, 0], alpha)
    if lower > 0:
        warn(
            "utility-rises-with-price",
            f"On average, utility rises with {show(price)}, as if people preferred to pay more. So "
            "these amounts are no willingness to pay.",
            mend="Check that the answers were read the right way round, and consider whether "
            "people took a high price as a sign of quality.",
            place=[price],
            category=DesignWarning,
        )
    could_be_zero = bool(lower <= 0 <= upper)
    if could_be_zero:
        warn(
            "weak-price-effect",
            f"The mean effect of {show(price)} is too weak to tell from 0, so willingness to pay "
            "could be any amount, and has no interval.",
            mend="Do not report these amounts. A study with more respondents, or a wider range of "
            "prices, would measure the effect better.",
            place=[price],
            category=DesignWarning,
        )
    return could_be_zero
