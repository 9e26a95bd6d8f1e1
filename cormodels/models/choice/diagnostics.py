"""What the tasks cannot tell: confounded terms, and the size of each respondent's utilities.

A few choices can be explained by weak tastes and much chance, or by strong tastes and little. The
posterior then leaves their overall size mostly to the prior. The two rules on that are ours, and
the benchmark "individual-sparse" measures them.
"""

import math

import numpy as np

from ...aliases import Array
from ...exceptions import DesignWarning
from ...individual.posterior import credible_limits
from ...notices import warn
from ...phrasing import listing, option, show

# A task of four alternatives makes three comparisons. With a respondent's comparisons at a quarter
# of the parameters, their utilities are hardly nearer to the truth than the pooled fit's.
FEWEST_COMPARISONS_PER_PARAMETER = 1 / 4
_ADVISED_COMPARISONS_PER_PARAMETER = 1
_WIDEST_RATIO = 2  # of the credible limits of the utilities' overall size
_NEGLIGIBLE_SIZE = 1  # in logits; doubling utilities that are smaller changes little


def warn_of_confounding(confounded: list[str], *, has_none: bool) -> None:
    """Warn of terms whose effects the tasks cannot tell apart, if there are any."""
    if not confounded:
        return
    mend = "Drop one of them from the formula"
    if not has_none:
        # An unmarked "none" has a level of its own in every attribute, and those go together.
        mend += ". Or, if a level of each stands for choosing nothing, mark those rows with "
        mend += option("none")
    warn(
        "confounded-terms",
        f"The terms {listing(confounded)} are confounded: the tasks cannot tell their effects "
        "apart. The model as a whole is sound, but the split of their joint effect into "
        "part-worths is arbitrary, and so is the importance of any that is an attribute of its "
        "own.",
        mend=mend + ".",
        place=confounded,
        category=DesignWarning,
    )


def warn_of_unlinked_items(name: str) -> None:
    """Warn of a MaxDiff whose items fall into sets that no task compares."""
    warn(
        "unlinked-items",
        f"The items of {show(name)} fall into sets that are never shown together. Items can be "
        "compared within a set, but the scores of different sets are arbitrary.",
        mend="Fit each set of items alone, by choosing its rows with "
        + option("subset")
        + ", or add tasks that mix the sets.",
        place=[name],
        category=DesignWarning,
    )


def check_comparisons(n_tasks: Array, n_comparisons: Array, n_parameters: int) -> None:
    """Refuse a model with far more parameters than the average respondent made comparisons."""
    fewest = FEWEST_COMPARISONS_PER_PARAMETER * n_parameters
    if n_comparisons.mean() >= fewest:
        return
    comparisons_per_task = n_comparisons.sum() / n_tasks.sum()
    needed = math.ceil(fewest / comparisons_per_task)
    advised = math.ceil(_ADVISED_COMPARISONS_PER_PARAMETER * n_parameters / comparisons_per_task)
    raise ValueError(
        f"Individual utilities with {n_parameters} parameters need at least {needed} tasks like "
        f"these from each respondent, and {advised} would be better. This study has "
        f"{n_tasks.mean():.3g} on average, which is too few to estimate each person's own. Use the "
        "pooled fit, which has one set of part-worths for everyone, or a model with fewer "
        "attributes or levels."
    )


def warn_of_uncertain_size(means: Array, covariances: Array) -> None:
    """Warn if draws of the population differ widely in the overall size of their utilities.

    The parameters' columns are standardized, so that size is in logits.
    """
    total_variances = np.trace(covariances, axis1=1, axis2=2)
    sizes = np.sqrt((means**2).sum(axis=1) + total_variances)
    lower, upper = credible_limits(sizes, alpha=0.05)
    if upper <= _WIDEST_RATIO * lower or upper <= _NEGLIGIBLE_SIZE:
        return
    warn(
        "uncertain-utility-size",
        "The choices say little about the overall size of the utilities, which could all be "
        f"{lower / sizes.mean():.1f} to {upper / sizes.mean():.1f} times what is shown. Shares and "
        "willingness to pay depend little on it.",
        mend="If you report only those, nothing need be done. More tasks, more respondents or "
        "fewer levels would narrow the range.",
        category=DesignWarning,
    )


def warn_of_ignored_design() -> None:
    """Warn that errors from the information know nothing of strata and PSUs."""
    warn(
        "errors-ignore-design",
        option("cov_type", "nonrobust")
        + " ignores the strata and the primary sampling units, so its errors and tests do not hold "
        "for this sample.",
        mend="Use " + option("cov_type", "cluster") + ", which follows the design.",
        category=DesignWarning,
    )
