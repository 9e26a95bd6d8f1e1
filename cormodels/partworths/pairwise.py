"""Every pair of an attribute's levels, tested with a correction for their number."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ..aliases import Array
from ..exceptions import DesignWarning
from ..formula import Levels
from ..inference.tests import coefficient_table
from ..limits import check_size
from ..notices import warn
from ..phrasing import show, suggest
from ..validation import as_list, check_alpha
from .attributes import Attributes
from .estimates import Estimates

if TYPE_CHECKING:  # statsmodels is slow to import
    from statsmodels.stats.contrast import MultiCompResult

_MOST_CELLS = 25_000_000  # of the matrix of contrasts, which then takes 200 MB
_HEADINGS = ["coef", "std err", "t", "P>|t|", "Conf. Int. Low", "Conf. Int. Upp."]


class ComparedLevels(NamedTuple):
    """The levels of one attribute, each as a row of weights on the coefficients."""

    levels: Levels
    weights: Array


def is_called(levels: Levels, term_name: Any) -> bool:
    """Whether the user means this term. statsmodels' users know it as ``C(brand)``."""
    return str(term_name) in (levels.name, f"C({levels.name})")


def levels_of_term(attributes: Attributes, term_name: Any) -> ComparedLevels:
    """Find a term by its name or as it was written, and refuse one without levels to compare."""
    for t, levels in enumerate(attributes.levels):
        written = ":".join(str(factor.written) for factor in attributes.terms[t].factors)
        if is_called(levels, term_name) or str(term_name) == written:
            _check_has_levels(levels)
            _warn_of_crossed_slopes(attributes, t)
            span = attributes.spans[t]
            return ComparedLevels(levels, np.eye(len(levels), attributes.width, span.start))
    raise ValueError(
        f"{show(term_name)} is not a term of the formula. {suggest(term_name, attributes.names)}"
    )


def _check_has_levels(levels: Levels) -> None:
    if len(levels.variables) > 1:
        raise ValueError(
            f"{show(levels.name)} is a crossed term. Name one of its attributes, or compare two of "
            "its combinations with t_test."
        )
    if levels.linear is not None:
        raise ValueError(
            f"{show(levels.name)} is linear, so it has no levels to compare. The test of its slope "
            "is in utilities()."
        )


def _warn_of_crossed_slopes(attributes: Attributes, t: int) -> None:
    """Warn where the levels' coefficients are the intercepts of lines that are not parallel."""
    name = attributes.names[t]
    for crossed, lower in zip(attributes.levels, attributes.lower, strict=True):
        if t in lower and crossed.linear is not None:
            number = show(crossed.linear.name)
            warn(
                "pairs-at-zero",
                f"Each level of {show(name)} has its own slope, so the levels are compared where "
                f"{number} is 0.",
                mend=f"To compare them at another value, subtract it from {number} before the fit.",
                place=[name],
                category=DesignWarning,
            )
            return


def pairwise_tests(
    estimates: Estimates,
    compared: ComparedLevels,
    *,
    method: str | Sequence[str],
    alpha: float,
    unit: float = 1.0,
) -> MultiCompResult:
    """Test each level less each earlier one. The differences are multiplied by `unit`."""
    from statsmodels.stats.contrast import MultiCompResult

    check_alpha(alpha)
    levels, weights = compared
    n_pairs = len(levels) * (len(levels) - 1) // 2
    check_size(
        f"{show(levels.name)} has",
        n_pairs,
        "pairs of levels",
        most=_MOST_CELLS // weights.shape[1],
        mend="Test those that matter with t_test.",
    )
    # Every pair can be estimated if neighbours can, and this refuses them otherwise.
    estimates.contrast(np.diff(np.eye(len(levels)), axis=0), list(map(str, levels.labels)), weights)

    earlier, later = np.triu_indices(len(levels), 1)
    contrasts = weights[later] - weights[earlier]
    names = levels.labels.tolist()
    labels = [f"{names[j]}-{names[i]}" for i, j in zip(earlier, later, strict=True)]

    differences = pd.Series(unit * (contrasts @ estimates.values), labels)
    errors = pd.Series(abs(unit) * _standard_errors(contrasts, estimates.covariance))
    # As in statsmodels, alpha is for the corrected tests, and the intervals are plain 95% ones.
    table = coefficient_table(differences, errors, estimates.df, 0.05).set_axis(_HEADINGS, axis=1)
    for name in as_list(method):
        corrected = _corrected(table["P>|t|"].to_numpy(), name, alpha)
        table[f"pvalue-{name}"] = corrected
        table[f"reject-{name}"] = corrected <= alpha
    return MultiCompResult(
        result_frame=table,
        contrasts=contrasts[:, :-1],  # `params` has no intercept
        term=levels.name,
        contrast_labels=labels,
        term_encoding_matrix=weights[:, :-1],
    )


def _standard_errors(contrasts: Array, covariance: Array) -> Array:
    """Return the errors of contrasts; NaN for those that use a coefficient which has none."""
    variances = (contrasts @ np.nan_to_num(covariance) * contrasts).sum(axis=1)
    is_unknown = contrasts[:, np.isnan(covariance.diagonal())].any(axis=1)
    return np.where(is_unknown, np.nan, np.sqrt(np.abs(variances)))


def _corrected(pvalues: Array, method: str, alpha: float) -> Array:
    """Correct the p-values of the pairs that have one."""
    from statsmodels.stats.multitest import multipletests

    is_tested = ~np.isnan(pvalues)
    corrected = np.full(len(pvalues), np.nan)
    if not is_tested.any():
        return corrected
    try:
        with np.errstate(divide="ignore"):  # Sidak's formula takes log(1 - p), and p may be 1
            corrected[is_tested] = multipletests(pvalues[is_tested], alpha, method)[1]
    except ValueError:
        raise ValueError(
            f"statsmodels' multipletests has no method {show(method)}. Use one such as 'hs', "
            "'holm', 'bonferroni' or 'fdr_bh'."
        ) from None
    return corrected
