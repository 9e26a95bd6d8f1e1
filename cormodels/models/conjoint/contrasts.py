"""Tests of linear constraints on the part-worths, and errors of predictions."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...aliases import Array
from ...common.design import Design
from ...common.inference import Test
from ...formula import level_names, read_constraints
from ...linalg import inverse_root, reciprocal
from ...messages import as_list, listing
from .inference import NO_BETTER_THAN_CHANCE, Errors


class Contrast(NamedTuple):
    """Combinations of the part-worths: their estimates, covariance and values under the null."""

    effect: Array
    covariance: Array
    null: Array


def contrast(design: Design, errors: Errors, given: Any) -> Contrast:
    """Read constraints, and refuse any that the study cannot test."""
    if errors.withheld:
        raise ValueError(f'{NO_BETTER_THAN_CHANCE} For a test on fixed scores, use scale="metric".')
    if not errors.df > 0:
        raise ValueError("The fit has no standard errors, so there is no test. Add profiles.")
    names, basis = level_names(design.terms), np.eye(len(design.mass))
    if any(isinstance(part, str) for part in as_list(given)):  # text may name margins too
        margins = [term for term in design.margin_terms if term.name not in design.names]
        names += level_names(margins)
        basis = np.vstack([basis, *(design.totals(term, basis) for term in margins)])
    rows, null = read_constraints(given, names)
    rows = rows @ basis
    lengths = np.linalg.norm(rows, axis=1)
    if np.any(np.abs(rows @ design.open_directions()).sum(axis=1) > 1e-6 * lengths):
        raise ValueError(
            "The design cannot estimate that contrast: it depends on the split between the "
            f"confounded terms {listing(design.confounded)}. Drop one of them, or add profiles."
        )
    if np.any(
        np.linalg.norm(design.covariance @ design.part_worths(rows.T), axis=0) < 1e-9 * lengths
    ):
        raise ValueError(
            "That contrast is zero whatever the answers, since part-worths are centred within each "
            "term. Compare levels with each other."
        )
    return Contrast(
        rows @ errors.params.to_numpy(), rows @ errors.covariance[:-1, :-1] @ rows.T, null
    )


def wald(found: Contrast, df: float) -> Test:
    """Test all the constraints at once. Those that others imply do not count."""
    if np.isnan(found.covariance).any() or not found.covariance.any():
        return Test(np.nan, np.nan, df)
    scale = reciprocal(np.sqrt(found.covariance.diagonal()))
    whitener, null = inverse_root(found.covariance * np.outer(scale, scale))
    rank, departure = int(whitener.any(axis=1).sum()), (found.effect - found.null) * scale
    if np.abs(null @ departure).max() > 1e-5 * (1 + np.abs(departure).max()):
        return Test(np.nan, rank, df)  # they contradict each other, or outnumber the respondents
    return Test(float(((whitener @ departure) ** 2).sum()) / rank, rank, df)


def term_tests(design: Design, errors: Errors) -> pd.DataFrame:
    """Test that each term's part-worths are all zero."""
    params, covariance = errors.params.to_numpy(), errors.of_params
    covariance = covariance * (np.nan if errors.withheld else 1)
    tests = [
        wald(Contrast(params[s], covariance[s, s], 0 * params[s]), errors.df) for s in design.spans
    ]
    rows = [(test.statistic, test.pvalue, test.df_num, test.df_denom) for test in tests]
    return pd.DataFrame(rows, design.names, ["statistic", "pvalue", "df_constraint", "df_denom"])


def prediction_variance(design: Design, errors: Errors, codes: Sequence[Array]) -> Array:
    """Return the variance of the mean score plus each coded profile's part-worths."""
    places = [
        own.astype(np.intp) + span.start for own, span in zip(codes, design.spans, strict=True)
    ]
    places.append(np.full(len(codes[0]), -1))
    variance = np.sum([sum(errors.covariance[i, j] for j in places) for i in places], axis=0)
    return variance * (np.nan if errors.withheld or (errors.scored and not variance.any()) else 1)
