"""Warnings of classes that empty, separate or coincide, and of a search that may have missed."""

import numpy as np

from ....aliases import Array
from ....exceptions import ConvergenceWarning, DesignWarning
from ....individual.market import NONE
from ....linalg import reciprocal
from ....notices import warn
from ....phrasing import listing, option, plural
from .fit import ClassesFit
from .inference import NEGLIGIBLE_MOVE, ClassErrors, flat_directions, moves_in_logits
from .panel import ChoicePanel
from .request import FEWEST_MEMBERS, classes_option

_LEADING_MOVE = 0.9  # of the fastest part-worth's, from which one is named; as in the pooled fit
_ALWAYS = 1 - 1e-6  # a share of choices that falls short of 1 only by the doubt about memberships
_MORE_STARTS = 5  # our judgement: the factor by which to advise raising the starts


def warn_of_classes(fit: ClassesFit, errors: ClassErrors) -> None:
    """Give every warning that the classes call for."""
    _warn_of_unfitted(fit.panel)
    _warn_of_search(fit)
    if fit.n_classes == 1:
        return
    is_empty = _is_nearly_empty(fit)
    _warn_of_empty(fit, is_empty)

    members = _expected_members(fit)
    n_explained = 0
    for k, information in enumerate(fit.maximum.derivatives.within_classes):
        flat = flat_directions(information)
        n_explained += flat.shape[1]
        # A class without any member has no information either, but no choices to separate.
        if flat.size and members[k].round() > 0:
            _warn_of_separation(fit, k, flat, is_empty=is_empty[k])
    if errors.n_flat > n_explained and not is_empty.any():
        _warn_of_unidentified(fit)


def _is_nearly_empty(fit: ClassesFit) -> Array:
    """Mark the classes that have too few members to stand for anyone else."""
    return _expected_members(fit).round() < FEWEST_MEMBERS


def _expected_members(fit: ClassesFit) -> Array:
    """Sum the memberships. A sampling weight makes nobody more than one respondent."""
    panel = fit.panel
    if panel.data.sampling.has_frequencies:
        return panel.weight_unit * panel.weights @ fit.memberships
    return (panel.weights > 0) @ fit.memberships


def _fewer_classes(fit: ClassesFit) -> str:
    return "Try " + classes_option(fit.n_classes - 1)


def _warn_of_unfitted(panel: ChoicePanel) -> None:
    if panel.is_fitted.all():
        return
    left_out = panel.people[~panel.is_fitted]
    warn(
        "unfitted-respondents",
        f"No class for {plural(len(left_out), 'respondent')} with no usable task: "
        f"{listing(left_out, 4)}. Their memberships are left empty (NaN), and they take no part in "
        "the classes.",
    )


def _warn_of_search(fit: ClassesFit) -> None:
    if not fit.maximum.converged:
        warn(
            "classes-not-converged",
            "The likelihood of the classes was still rising when the search stopped, so their "
            "estimates and errors are unreliable.",
            mend="Ask for fewer classes, or use a formula with fewer attributes or levels.",
            category=ConvergenceWarning,
        )
    if fit.n_classes > 1 and fit.criteria["reached"] == 1:
        warn(
            "maximum-not-repeated",
            f"With {fit.n_classes} classes, only 1 of {plural(fit.n_starts, 'start')} reached the "
            "highest likelihood. The search begins from random starts, so it may have missed "
            "classes that fit better.",
            mend="Try " + option("n_starts", _MORE_STARTS * fit.n_starts) + ", or fewer classes.",
            category=ConvergenceWarning,
        )


def _warn_of_empty(fit: ClassesFit, is_empty: Array) -> None:
    members = _expected_members(fit)
    for k in np.flatnonzero(is_empty):
        warn(
            "empty-class",
            f"Class {k + 1} is nearly empty: it holds {members[k]:.1f} respondents, too few to "
            "estimate its part-worths or their errors.",
            mend=_fewer_classes(fit) + ".",
            place=[int(k) + 1],
            category=DesignWarning,
        )


def _warn_of_separation(fit: ClassesFit, k: int, flat: Array, *, is_empty: bool) -> None:
    if _share_of_nothing(fit, k) > _ALWAYS:
        cause = (
            f"Class {k + 1} shows separation: its members always choose nothing, so they say "
            "nothing of the products."
        )
    else:
        cause = (
            f"Class {k + 1} shows separation in {listing(_fastest(fit.panel, flat), 4)}: that "
            "predicts some of its members' choices perfectly, as when they never choose a level."
        )
    mend = ""  # the warning that it is empty has one
    if not is_empty:
        mend = "Such a class may be real, and its size can be trusted. If it makes no sense, try "
        mend += classes_option(fit.n_classes - 1) + "."
    warn(
        "separated-class",
        cause
        + " Those of its part-worths that are shown without a standard error would be infinite, so "
        "their size is arbitrary, and so are the class's importances.",
        mend=mend,
        place=[k + 1],
        category=DesignWarning,
    )


def _share_of_nothing(fit: ClassesFit, k: int) -> float:
    """Return the share of a class's choices that are of nothing."""
    panel = fit.panel
    layout = panel.data.layout
    task_weights = panel.summing.T @ (panel.weights * fit.memberships[:, k])
    return float(task_weights @ layout.is_none[layout.chosen] * reciprocal(task_weights.sum()))


def _fastest(panel: ChoicePanel, flat: Array) -> list[str]:
    """Name the part-worths that move most in the flat directions."""
    moves = moves_in_logits(panel, flat)
    names = [f"{term}[{level}]" for term, level in panel.data.attributes.index] + [NONE]
    # The intercept, which stands for "none", moves with any level. It is named only if none does.
    if moves[:-1].max() > NEGLIGIBLE_MOVE:
        moves[-1] = 0
    return [names[i] for i in np.flatnonzero(moves >= _LEADING_MOVE * moves.max())]


def _warn_of_unidentified(fit: ClassesFit) -> None:
    warn(
        "unidentified-classes",
        f"The choices cannot tell {fit.n_classes} classes apart: other sizes or part-worths fit "
        "just as well. The estimates without a standard error are arbitrary.",
        mend=_fewer_classes(fit) + ", or give each respondent more tasks.",
        category=DesignWarning,
    )
