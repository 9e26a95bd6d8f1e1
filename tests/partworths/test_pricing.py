"""Willingness to pay, against the definitions of Fieller's limits and of the delta method."""

import numpy as np
from helpers import close

from cormodels.partworths.pricing import PriceRatios

CRITICAL_T = 2.0
RATIOS = PriceRatios(
    gains=np.array([1.2, -0.3]),
    gain_variances=np.array([0.09, 0.04]),
    slope=-0.5,
    slope_variance=0.01,
    covariances=np.array([0.012, -0.005]),
)


def test_at_each_of_fiellers_limits_the_t_test_just_rejects():
    lower, upper = RATIOS.fieller_limits(CRITICAL_T).T
    for amounts, expected_t in ((lower, CRITICAL_T), (upper, -CRITICAL_T)):
        net_gains = RATIOS.gains + amounts * RATIOS.slope
        variances = (
            RATIOS.gain_variances
            + 2 * amounts * RATIOS.covariances
            + amounts**2 * RATIOS.slope_variance
        )
        close(net_gains / np.sqrt(variances), expected_t)


def test_with_a_known_slope_the_limits_are_the_usual_ones():
    ratios = RATIOS._replace(slope_variance=0.0, covariances=np.zeros(2))
    close(ratios.fieller_limits(CRITICAL_T), [[1.2, 3.6], [-1.4, 0.2]])


def test_a_slope_that_could_be_zero_gives_no_limits():
    assert np.isnan(RATIOS._replace(slope=-0.19).fieller_limits(CRITICAL_T)).all()
    assert np.isfinite(RATIOS._replace(slope=-0.21).fieller_limits(CRITICAL_T)).all()


def test_standard_errors_are_the_delta_methods():
    gain = RATIOS.gains[0]
    gradient = np.array([-1 / RATIOS.slope, gain / RATIOS.slope**2])
    covariance = np.array([[0.09, 0.012], [0.012, 0.01]])
    close(RATIOS.standard_errors()[0], np.sqrt(gradient @ covariance @ gradient))
