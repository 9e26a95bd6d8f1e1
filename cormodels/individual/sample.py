"""How the respondents were sampled, in a study that names strata or primary sampling units."""

import numpy as np

from ..aliases import Array
from ..exceptions import DesignWarning
from ..inference.sampling import SamplingDesign
from ..notices import warn


def design_of_respondents(
    of_answers: SamplingDesign, weights: Array, people: Array
) -> SamplingDesign:
    """Turn a complex sample of answers into one with a row for each respondent among some `people`.

    Those are given as positions or as a mask, and `weights` has an item for each of them.
    """
    assert of_answers.respondents is not None
    assert of_answers.first_stage is not None
    codes = of_answers.respondents.codes
    # All of a respondent's rows lie in one PSU, so any of them will do.
    row_of_respondent = np.zeros(of_answers.respondents.n_groups, dtype=np.intp)
    row_of_respondent[codes] = np.arange(len(codes))
    return SamplingDesign.of(
        int(np.count_nonzero(weights)),
        weights,
        weight_type="sampling",
        first_stage=of_answers.first_stage.take(row_of_respondent[people]),
    )


def has_clustered_respondents(sampling: SamplingDesign) -> bool:
    """Whether some respondents share a PSU. Strata alone leave them independent."""
    return sampling.is_complex and sampling.n_units < sampling.n_respondents


def warn_of_population_model(sampling: SamplingDesign) -> None:
    """Warn that hierarchical Bayes knows nothing of PSUs."""
    if not has_clustered_respondents(sampling):
        return
    warn(
        "posterior-ignores-design",
        "Hierarchical Bayes takes the respondents as independent, though they were sampled in "
        f"{sampling.n_units:,} primary sampling units. Its estimates use any weights. But if "
        "people in one unit have similar tastes, its intervals for the population, for willingness "
        "to pay and for shares are too narrow.",
        mend="For intervals that allow for the sampling design, use those of the pooled fit.",
        category=DesignWarning,
    )


def warn_of_test_for_groups(sampling: SamplingDesign) -> None:
    """Warn that the test of segments knows nothing of PSUs."""
    if not has_clustered_respondents(sampling):
        return
    warn(
        "group-test-ignores-design",
        "The test for separate groups takes the respondents as independent, though they were "
        f"sampled in {sampling.n_units:,} primary sampling units. If people in one unit have "
        "similar tastes, its p-value is too small.",
        mend="Check that each segment has members in many of those units.",
        category=DesignWarning,
    )
