"""The errors of the classes' part-worths and sizes.

The covariance is the inverse of the mixture's whole information H. Under sampling weights it is the
sandwich ``H⁻¹ S'S H⁻¹``, where S has a row of weighted scores for each respondent. So it is too
where a best and a worst pick are fitted as independent, though they must differ. In a complex
sample, S has the deviations of the PSUs' scores within their strata.

Where a class separates, or two classes coincide, the likelihood is *flat* in some direction. What
moves in such a direction gets no error. The errors of the rest are those in the other directions.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ....aliases import Array
from ....inference.tests import interval_names
from ....linalg import start_vectors
from ....partworths.estimates import Estimates
from ....validation import check_alpha
from ..fit import sum_coded
from .fit import ClassesFit
from .panel import ChoicePanel

_NORMAL_DF = 1e12  # degrees of freedom that make t a z

# These two are our judgement. The parameters are standardized, so information under the first
# means an error of over 100 logits. Under separation, Newton's steps leave it near 1e-8.
_FLAT = 1e-4
NEGLIGIBLE_MOVE = 1e-2  # in logits, for a move of 1 in a flat direction


class ClassErrors(NamedTuple):
    """The estimates of every class, with their uncertainty."""

    part_worths: list[Estimates]  # a variance is NaN where the likelihood is flat
    logit_size_errors: Array  # the standard error of the logit of each size
    df: float
    n_flat: int  # the number of flat directions


def class_errors(fit: ClassesFit) -> ClassErrors:
    """Work out the covariance of all the free parameters, and carry it to what is reported."""
    panel = fit.panel
    mixture = fit.maximum.mixture
    derivatives = fit.maximum.derivatives
    eigenvalues, eigenvectors = np.linalg.eigh(derivatives.information)
    is_flat = eigenvalues < _FLAT
    curved = eigenvectors[:, ~is_flat]
    flat = eigenvectors[:, is_flat]
    inverse_information = (curved / eigenvalues[~is_flat]) @ curved.T

    if panel.data.sampling.is_complex:
        design = panel.design()
        influences = panel.weights[:, None] * derivatives.scores @ inverse_information
        deviations = np.vstack(list(design.sum_by_unit([influences])))
        covariance = deviations.T @ deviations
        df = float(design.df)
    elif panel.needs_sandwich:
        # A frequency stands for that many independent people, and a sampling weight for one.
        counts = panel.weights**2
        if panel.data.sampling.has_frequencies:
            counts = panel.weights / panel.weight_unit
        influences = derivatives.scores @ inverse_information
        covariance = (influences.T * counts) @ influences
        df = float(panel.n_counted - 1)
    else:
        covariance = inverse_information / panel.weight_unit
        df = _NORMAL_DF

    part_worths = []
    for k, parameters in enumerate(mixture.parameters):
        span = slice(k * panel.size, (k + 1) * panel.size)
        part_worths.append(_estimates(panel, parameters, covariance[span, span], flat[span], df))
    span = slice(mixture.parameters.size, None)
    size_errors = _logit_size_errors(mixture.log_odds, covariance[span, span], flat[span])
    return ClassErrors(part_worths, size_errors, df, n_flat=int(is_flat.sum()))


def flat_directions(information: Array) -> Array:
    """Return, as columns, the directions in which there is no information to speak of."""
    eigenvalues, eigenvectors = np.linalg.eigh(information)
    return eigenvectors[:, eigenvalues < _FLAT]


def moves_in_logits(panel: ChoicePanel, directions: Array) -> Array:
    """Return how far each of a class's part-worths moves in some directions of its parameters."""
    data = panel.data
    moves = sum_coded(data, panel.pooled.basis.coefficients) @ directions
    # A slope is put in logits by the range of its number. The intercept comes last.
    return np.linalg.norm(moves, axis=1) * np.append(data.attributes.column_ranges, 1)


def _estimates(
    panel: ChoicePanel, parameters: Array, covariance: Array, flat: Array, df: float
) -> Estimates:
    """Turn one class's parameters into part-worths that sum to zero."""
    data = panel.data
    to_part_worths = sum_coded(data, panel.pooled.basis.coefficients)
    covariance = to_part_worths @ covariance @ to_part_worths.T
    # Only the variances are blanked, since a NaN elsewhere would spread through any product.
    is_unknown = np.flatnonzero(moves_in_logits(panel, flat) > NEGLIGIBLE_MOVE)
    covariance[is_unknown, is_unknown] = np.nan
    estimates = Estimates(
        attributes=data.attributes,
        values=to_part_worths @ parameters,
        covariance=covariance,
        df=df,
        drift=sum_coded(data, panel.pooled.drift),
        probe=to_part_worths @ start_vectors(panel.size)[:, 0],
    )
    return estimates.with_exact_zeros()


def _logit_size_errors(log_odds: Array, covariance: Array, flat: Array) -> Array:
    """Apply the delta method to ``logit(π_k) = a_k - log Σ exp(a_j)``, summed over the others."""
    n_classes = len(log_odds)
    if n_classes == 1:
        return np.zeros(1)
    is_own = np.eye(n_classes, dtype=bool)
    among_others = scipy.special.softmax(np.where(is_own, -np.inf, log_odds), axis=1)
    jacobian = (is_own - among_others)[:, 1:]  # the first class's log odds are not free
    variances = (jacobian @ covariance * jacobian).sum(axis=1)
    is_unknown = np.linalg.norm(jacobian @ flat, axis=1) > NEGLIGIBLE_MOVE
    return np.where(is_unknown, np.nan, np.sqrt(np.abs(variances)))


def size_table(fit: ClassesFit, errors: ClassErrors, alpha: float) -> pd.DataFrame:
    """Tabulate the sizes. Their intervals are made for the logit, so they stay within 0 and 1."""
    check_alpha(alpha)
    sizes = fit.maximum.mixture.sizes
    logits = scipy.special.logit(sizes)
    half_widths = scipy.special.stdtrit(errors.df, 1 - alpha / 2) * errors.logit_size_errors
    lower, upper = interval_names(alpha)
    columns = {
        "size": sizes,
        "std err": errors.logit_size_errors * sizes * (1 - sizes),
        lower: scipy.special.expit(logits - half_widths),
        upper: scipy.special.expit(logits + half_widths),
    }
    return pd.DataFrame(columns, fit.classes)
