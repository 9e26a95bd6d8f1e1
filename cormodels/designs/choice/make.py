"""From attributes and their levels to the tasks of a choice study."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...aliases import Array, Seed
from ...notices import keeps_warnings
from ...partworths.attributes import Attributes
from ...partworths.forbidden import Forbidden
from ...phrasing import listing, option, show
from ...validation import check_option
from ..arguments import LevelsByAttribute, check_space, read_attributes, read_space
from ..assessment import assess, count_profiles, read_terms
from ..labels import label_levels, write_formula
from ..space import ProfileSpace
from . import arguments
from .assessment import ShownTasks, assess_tasks, check_matrix_size
from .item_sets import balanced_sets
from .links import link_items
from .positions import balance_positions
from .prior import PriorArgument, prior_utilities
from .results import ChoiceDesignResults
from .search import TaskSpace, efficient_tasks, fingerprints
from .versions import deal_tasks


@keeps_warnings
def make_choice_design(
    attributes: Mapping[Any, Iterable[Any]],
    n_tasks: int = 12,
    n_alternatives: int = 3,
    *,
    n_versions: int = 1,
    prior: PriorArgument = None,
    forbidden: Forbidden = None,
    linear: Hashable | Iterable[Hashable] = (),
    interactions: str | Iterable[str | Sequence[Hashable]] = (),
    none: bool = False,
    rng: Seed = 0,
) -> ChoiceDesignResults:
    """Choose the tasks of a choice study, or the item sets of a MaxDiff study.

    Parameters
    ----------
    attributes : dict
        Each attribute's levels, as in ``{"price": [25, 30, 35], "brand": ["A", "B"]}``. A single
        attribute, as in ``{"item": [...]}``, gives sets in which the items, their pairs and their
        positions are balanced, whatever the prior.
    n_tasks : int
        How many tasks each respondent answers.
    n_alternatives : int
        How many products a task shows, without any "none". They all differ.
    n_versions : int
        How many questionnaires there are. Each respondent gets one of them.
    prior : dict or Series, optional
        The utilities that you expect, in logits: ``{"brand": {"A": 0.5}, "price": -0.02}``, or the
        ``params`` of a pilot study. A single number is the slope of a linear attribute. Whatever is
        left out is 0, except that ``"(none)"`` is as attractive as the average product.
    forbidden : list of dict, optional
        Combinations that no product may have, such as ``{"brand": "A", "price": [25, 30]}``.
    linear : str or list of str, optional
        Attributes that will be fitted with a slope. Without a prior, their lowest and highest
        values tell the most, so the others may not be shown.
    interactions : list of str, optional
        Crossed terms that must be estimable, such as ``["price:brand"]``.
    none : bool
        Whether each task also offers the choice of nothing. That has no row in the profiles, and
        is answered with the number after the last alternative.
    rng : int or numpy.random.Generator, optional
        The source of randomness. By default every run gives the same design.

    Returns
    -------
    ChoiceDesignResults
        Its ``profiles`` hold the tasks, and its ``standard_errors`` help to size the sample.

    Raises
    ------
    ValueError
        If so few tasks cannot estimate the terms. It names the least number that can.

    See Also
    --------
    check_design : Judge tasks that you already have.
    stack_choices : Join the answers to the tasks.
    make_design : Choose profiles that are rated or ranked.

    Notes
    -----
    The search minimises the D-error of the conditional logit at the prior, over all the versions
    together. From each of several random starts, it changes one level at a time (Meyer and
    Nachtsheim, 1995), or swaps a level between two alternatives of a task (Huber and Zwerina,
    1996). It avoids showing a task twice in a version. The result can be a local optimum. Tasks are
    then traded between the versions, to make those alike in their information.

    References
    ----------
    Huber, J. and Zwerina, K. (1996). The importance of utility balance in efficient choice
    designs. *Journal of Marketing Research* 33, 307-317.

    Meyer, R. K. and Nachtsheim, C. J. (1995). The coordinate-exchange algorithm for constructing
    exact optimal experimental designs. *Technometrics* 37, 60-69.

    Examples
    --------
    >>> import cormodels as cm
    >>> levels = {"price": [25, 30, 35], "brand": ["A", "B", "C"], "size": ["S", "M", "L"]}
    >>> plan = cm.make_choice_design(levels, n_tasks=9, n_alternatives=3)
    >>> plan.profiles.columns.tolist()
    ['version', 'task', 'alternative', 'price', 'brand', 'size']
    >>> round(plan.d_error, 5)
    0.19245

    For MaxDiff, seven sets of three show each of seven items three times, and each pair once.

    >>> plan = cm.make_choice_design({"item": list("ABCDEFG")}, n_tasks=7, n_alternatives=3)
    >>> plan.profiles["item"].value_counts().unique().tolist()
    [3]
    """
    levels = read_attributes(attributes)
    generator = np.random.default_rng(rng)
    arguments.check_names(levels)
    arguments.check_counts(n_tasks=n_tasks, n_alternatives=n_alternatives, n_versions=n_versions)
    check_option("none", none, [False, True])

    products = read_space(levels, interactions, forbidden)
    products = replace(products, linear=arguments.read_linear(linear, levels))
    check_space(products, levels)
    formula = write_formula(products.terms, list(levels), linear=products.linear)
    space = TaskSpace(
        profiles=products, n_tasks=n_tasks, n_alternatives=n_alternatives, has_none=none
    )
    n_all_tasks = n_versions * n_tasks
    parameters = _prior_parameters(
        products, levels, formula, prior=prior, has_none=none, n_shown=n_all_tasks * n_alternatives
    )
    space = replace(space, prior=parameters)
    arguments.check_estimable(space, n_versions)

    if products.n_attributes == 1 and not products.linear:
        codes = _item_sets(space, n_versions, generator)
    else:
        arguments.check_search(space, n_all_tasks)
        codes = efficient_tasks(space, n_all_tasks, generator)
        codes = codes[deal_tasks(space.roots(codes), fingerprints(codes), n_versions, generator)]

    profiles = _label_tasks(codes, levels)
    task = np.arange(len(profiles)) // n_alternatives
    shown = ShownTasks(task=task, version=task // n_tasks, has_none=none)
    counted = count_profiles(profiles, read_terms(formula, profiles))
    return ChoiceDesignResults(
        assess_tasks(counted, shown, prior),
        formula=formula,
        profiles=profiles,
        notes=_notes_on_unused_values(profiles, levels),
    )


def _prior_parameters(
    products: ProfileSpace,
    levels: LevelsByAttribute,
    formula: str,
    *,
    prior: PriorArgument,
    has_none: bool,
    n_shown: int,
) -> Array | None:
    """Write the prior in the search's own columns, if the allowed products suit the model."""
    allowed = label_levels(products.candidates, levels)
    is_fitted = np.ones(len(allowed), dtype=bool)
    assessment = assess(formula, allowed, is_fitted, origin="every product", efficiency=1)
    if assessment.design.confounded:
        raise ValueError(
            option("forbidden")
            + f" ties {listing(assessment.design.confounded)} together, so that no number of tasks "
            "can tell their effects apart. Forbid fewer combinations, or merge them into one "
            "attribute."
        )
    counted = assessment.counted
    attributes = Attributes(counted.terms, counted.levels)
    check_matrix_size(n_shown, attributes.width)
    if prior is None:
        return None

    coded = attributes.of_codes(counted.codes, allowed.index)
    utilities = prior_utilities(prior, attributes, coded, has_none=has_none)
    # The fit is exact, since both codings span the same utilities.
    x = products.model_matrix(products.candidates)
    return np.linalg.lstsq(x, utilities.products - utilities.none, rcond=None)[0]


def _item_sets(space: TaskSpace, n_versions: int, rng: np.random.Generator) -> Array:
    """Return the codes of balanced sets of the only attribute's levels, version by version."""
    (n_items,) = space.profiles.n_levels
    n_tasks = space.n_tasks
    n_alternatives = space.n_alternatives
    arguments.check_item_places(n_versions * n_tasks * n_alternatives)
    sets = balanced_sets(
        n_items, n_versions=n_versions, n_tasks=n_tasks, n_alternatives=n_alternatives, rng=rng
    )
    sets = link_items(sets, n_items)
    ordered = balance_positions(sets.reshape(-1, n_alternatives), rng)
    return ordered.reshape(*sets.shape, 1)


def _label_tasks(codes: Array, levels: LevelsByAttribute) -> pd.DataFrame:
    """Tabulate codes of the shape (versions, tasks, alternatives, attributes)."""
    numbers = 1 + np.indices(codes.shape[:-1]).reshape(len(arguments.KEY_COLUMNS), -1)
    keys = pd.DataFrame(numbers.T, columns=list(arguments.KEY_COLUMNS))
    return keys.join(label_levels(codes.reshape(len(keys), -1), levels))


def _notes_on_unused_values(profiles: pd.DataFrame, levels: LevelsByAttribute) -> list[str]:
    """Say which values of a linear attribute the search had no use for."""
    notes: list[str] = []
    for name, values in levels.items():
        shown = set(profiles[name])
        unused = [value for value in values if value not in shown]
        if unused:
            notes.append(
                f"No task shows {listing(unused)} as {show(name)}, since other values tell more "
                "about a slope. To see whether the line bends, leave it out of "
                + option("linear")
                + ". The fit can still be linear."
            )
    return notes
