"""Surveys whose axes show something other than their answers, and the mends."""

import re
from collections.abc import Sequence
from itertools import compress
from numbers import Real

import numpy as np

from ...aliases import Array
from ...exceptions import DesignWarning
from ...formula import MISSING, Levels, offsets
from ...heuristics.missing_codes import Extremes, is_non_answer
from ...inference.sampling import SamplingDesign
from ...notices import warn
from ...phrasing import Wording, joined, listing, option, plural, show
from ...report import label_text
from ...tables import Plan
from ...tables.diagnostics import warn_of_codes
from ...tables.limits import in_formula
from ...tables.moments import Moments
from .advice import exclude_option
from .data import MCAData
from .fit import MCAFit
from .interpretation import by_chance, unweighted_inertias
from .pooling import is_rarer

# The usual rule of geometric data analysis, in the note that follows Le Roux and Rouanet (see
# "Sources" in docs/development.md): categories under 5% should be pooled or made passive.
RARE = 0.05

# The other thresholds are our judgement.
_ROUNDING = 1e-9
# Two ticks "meet" in a row that has both. If unrelated ticks are expected to meet this often, the
# chance that they never do is about exp(-10).
_LEAST_EXPECTED_MEETINGS = 10
_LEAST_RELATIVE_VARIANCE = 1e-26  # of a number, against its squared mean: anything less is rounding
_FEWEST_NUMBERED_ROWS = 20  # with fewer, a real variable may well take each value once
_EVEN_SPREAD_TOLERANCE = 0.1  # relative, between a variance and that of 1, ..., n
_MOST_SHARE_OF_GAPS = 0.5  # of an axis: with more, it is mainly about them
_AXES_CHECKED = 2  # those of the default map

_LAST_PART_OF_NAME = re.compile(r"[_.:=][^_.:=]*$")  # the "_north" of "region_north"


# Before the fit


def warn_of_dummies(questions: Sequence[Levels], burt_of_levels: Array) -> None:
    """Warn of 0/1 columns that are the categories of one question: no two are ever 1 together."""
    level_of_one = _levels_of_one(questions)
    counts = burt_of_levels.diagonal()
    total = counts[: len(questions[0])].sum()
    for names in _exclusive_runs(level_of_one, burt_of_levels):
        shares = counts[[level_of_one[name] for name in names]] / total
        if _are_one_question(names, shares, total):
            warn(
                "ready-made-dummies",
                f"{listing(names, 4)} look like the dummies of one question, but each is analysed "
                "as a question of its own.",
                mend="Use the one column that holds the answers instead. If the data are all "
                "dummies, with one for every answer, cm.CA(data) gives their MCA.",
                place=names,
            )
            return


def _levels_of_one(questions: Sequence[Levels]) -> dict[str, int]:
    """Return, for each question that is 0 or 1, the position of its 1 among all levels."""
    positions = {}
    for question, span in zip(questions, offsets(questions), strict=True):
        if len(question) <= 3 and set(question.labels) - {MISSING} == {0, 1}:
            positions[question.name] = span.start + question.labels.tolist().index(1)
    return positions


def _stem(name: str) -> str:
    return _LAST_PART_OF_NAME.sub("", name)


def _exclusive_runs(level_of_one: dict[str, int], burt_of_levels: Array) -> list[list[str]]:
    """Put columns with the same stem side by side, and cut them into runs that never meet."""
    names_by_stem: dict[str, list[str]] = {}
    for name in level_of_one:
        names_by_stem.setdefault(_stem(name), []).append(name)

    def meets(name: str, run: list[str]) -> bool:
        others = [level_of_one[other] for other in run]
        return bool(burt_of_levels[level_of_one[name], others].any())

    runs: list[list[str]] = []
    for names in names_by_stem.values():
        for name in names:
            if runs and not meets(name, runs[-1]):
                runs[-1].append(name)
            else:
                runs.append([name])
    return runs


def _are_one_question(names: list[str], shares: Array, total: float) -> bool:
    """Whether ticks that never meet are the answers to one question.

    Ticks may exclude each other by chance or by nature, as "male" and "pregnant" do. So they must
    fill the rows, or else share a name and be frequent enough to be expected to meet.
    """
    if len(names) < 2:
        return False
    if shares.sum() > 1 - _ROUNDING:
        return True
    expected_meetings = total * (shares.sum() ** 2 - shares @ shares) / 2
    return expected_meetings > _LEAST_EXPECTED_MEETINGS and _stem(names[0]) == _stem(names[-1])


def check_numbers(
    plan: Plan,
    moments: Moments | None,
    *,
    sampling: SamplingDesign,
    missing: str,
    file_columns: set[str],
) -> None:
    """Refuse a constant number. Warn of codes for no answer, of an active id, and of its gaps."""
    if moments is None:
        return
    names = [term.name for term in plan.summed + plan.numeric]
    n_active = len(plan.summed)

    is_constant = moments.squares <= _LEAST_RELATIVE_VARIANCE * moments.weight * moments.mean**2
    if is_constant.any():
        raise ValueError(
            f"{listing(compress(names, is_constant))} is constant: it has the same value in every "
            "row, so it correlates with nothing. Leave it out of the model."
        )

    deviations = moments.deviation
    for j, name in enumerate(names):
        warn_of_codes(name, moments.extremes[j], sampling, file_columns)
        if j < n_active and _numbers_the_rows(moments.extremes[j], deviations[j], sampling.n_rows):
            warn(
                "row-numbers",
                f"{show(name)} seems to number the rows, but it shapes the axes as a question "
                "does.",
                mend="If it is an identifier, leave it out by ending the formula with "
                f"'- {in_formula(name)}'.",
                place=[name],
            )
    if missing != "passive":
        _warn_of_filled_gaps(names[:n_active], moments.n_missing[:n_active])


def _numbers_the_rows(extremes: Extremes, deviation: float, n_rows: int) -> bool:
    """Whether a variable has the range of 1, ..., n, and about its variance of n²/12."""
    if n_rows < _FEWEST_NUMBERED_ROWS or np.ptp(extremes.values) + 1 != n_rows:
        return False
    return bool(np.isclose(12 * deviation**2, n_rows**2, rtol=_EVEN_SPREAD_TOLERANCE))


def _warn_of_filled_gaps(names: list[str], n_missing: Array) -> None:
    incomplete = list(compress(names, n_missing))
    if incomplete:
        warn(
            "mean-stands-in",
            f"In {listing(incomplete, 5)}, the mean stands in for "
            f"{plural(n_missing.sum(), 'missing value')}.",
            mend="To place those people by their other answers, refit with "
            + option("missing", "passive")
            + ". To leave them out, use "
            + option("missing", "drop")
            + ".",
            place=incomplete,
        )


# After the fit


def warn_of_degenerate_axes(data: MCAData, fit: MCAFit) -> None:
    """Warn of an axis that missing answers make, or that only tells two groups apart."""
    categories = data.categories
    is_gap = _non_answers(data) & categories.active
    highest_possible = data.column_weights.profile_sum
    first_axis_splits = fit.eigenvalues[0] > highest_possible * (1 - _ROUNDING)
    of_gaps = _direction_of_gaps(data, fit, is_gap[categories.active])

    if of_gaps is not None:
        share, direction = of_gaps
        cause = (
            f"Missing answers make {share:.0%} of {direction}, so it shows who did not answer, not "
            "what was answered."
        )
        if first_axis_splits and direction == "axis 1":
            cause += f" Blank questionnaires give it an eigenvalue of {highest_possible:.3g}."
        warn(
            "axis-of-missing-answers",
            cause,
            mend=_mend_of_gaps(data, is_gap),
            place=categories.index[is_gap],
            category=DesignWarning,
        )
    elif first_axis_splits:
        # With its sign, since two groups of the same size lie equally far out.
        axis = fit.standard[:, 0]
        extreme = axis[np.abs(axis).argmax()]
        farthest = categories.index[categories.active][np.isclose(axis, extreme)]
        names = listing(map(label_text, farthest), 4)
        warn(
            "disconnected-groups",
            f"Axis 1 has an eigenvalue of {highest_possible:.3g}: those who chose {names} share "
            "no answer with the others, and it only tells them apart.",
            mend="Analyse the groups separately, choosing each with " + option("subset") + ".",
            place=farthest,
            category=DesignWarning,
        )


def _direction_of_gaps(data: MCAData, fit: MCAFit, is_gap: Array) -> tuple[float, str] | None:
    """Name an axis of the map, or a direction between them, that gaps make, with their share."""
    gaps = fit.standard[is_gap, :_AXES_CHECKED]
    # Its diagonal holds the gaps' contributions to the axes.
    products = gaps.T @ (fit.burt.active_mass[is_gap, None] * gaps)
    is_above_chance = _are_above_chance(data, fit)[:_AXES_CHECKED]
    for axis, share in enumerate(products.diagonal()):
        if is_above_chance[axis] and share > _MOST_SHARE_OF_GAPS + _ROUNDING:
            return share, f"axis {axis + 1}"
    largest_share = np.linalg.eigvalsh(products)[-1]
    if is_above_chance.all() and largest_share > _MOST_SHARE_OF_GAPS + _ROUNDING:
        return largest_share, "a direction between axes 1 and 2"
    return None


def _are_above_chance(data: MCAData, fit: MCAFit) -> Array:
    """Return which axes show anything. One of noise is often made of gaps, which are rare."""
    # In a tiny sample the approximation passes 1, which no eigenvalue can.
    return unweighted_inertias(fit) > min(by_chance(data), 1 - _ROUNDING)


def _mend_of_gaps(data: MCAData, is_gap: Array) -> str:
    are_true_gaps = data.categories.is_missing[is_gap].all()
    if not are_true_gaps or data.categories.in_ordinal.any() or data.rows_in_memory is None:
        return "Refit with " + _option_against_gaps(data, is_gap) + "."
    return (
        "You can estimate the missing answers from the others with "
        + option("missing", "impute")
        + ". To ignore them instead, refit with "
        + option("missing", "passive")
        + "."
    )


def _option_against_gaps(data: MCAData, is_gap: Array) -> str:
    """Word the option that takes some non-answers out of the distances."""
    is_spelt_out = is_gap & ~data.categories.is_missing  # such as "don't know"
    if not is_spelt_out.any():
        return option("missing", "passive")
    if data.missing == "single":  # the only treatment under which exclude= can name true gaps
        return exclude_option(data.categories, is_gap)
    return exclude_option(data.categories, is_spelt_out)


def rare_category_notes(data: MCAData) -> list[str]:
    """Name the rare categories, with the mends that can help and have not been tried."""
    categories = data.categories
    is_rare = categories.active & ~categories.in_linear & is_rarer(data.burt.shares, RARE)
    if data.missing == "multiple":  # each gap is rare by design
        is_rare &= ~categories.is_missing
    if not is_rare.any():
        return []

    names = listing(map(label_text, categories.index[is_rare]), 5)
    note = (
        f"Categories under {RARE:.0%} can pull an axis to themselves, so that it shows only the "
        f"few people who chose them. That may happen with {names}."
    )
    if isinstance(data.exclude, Real):  # the user has chosen a limit of their own
        return [note]
    options = _options_against_rarity(data, is_rare)
    if not options:
        return [note]
    return [note + " Refit with " + joined(" or ", options) + "."]


def _options_against_rarity(data: MCAData, is_rare: Array) -> list[str]:
    categories = data.categories
    is_gap = _non_answers(data)
    is_rare_answer = is_rare & ~is_gap

    options: list[str] = []
    # Excluding cannot help a question whose categories are all rare, since none would be left.
    n_staying = np.bincount(categories.term, categories.active & ~is_rare)
    if n_staying[categories.term[is_rare]].all():
        if data.exclude is None and is_rare_answer.any():
            options.append(option("exclude", RARE))
        else:
            options.append(exclude_option(categories, is_rare))

    # Pooling stops at two categories, so it cannot help a question that has no more.
    n_answers = np.bincount(categories.term, categories.active & ~is_gap)
    has_room = n_answers[categories.term[is_rare_answer]] > 2
    if data.pool is None and is_rare_answer.any() and has_room.all():
        pool = option("pool", RARE)
        is_spelt_out = is_gap & categories.active & ~categories.is_missing
        if is_spelt_out.any():  # or pooling would merge them with real answers
            pool = exclude_option(data.categories, is_spelt_out) + Wording(", ", " ") + pool
        options.append(pool)
    return options


def _non_answers(data: MCAData) -> Array:
    """Return which categories hold gaps, or answers such as "don't know"."""
    labels = data.categories.index.get_level_values("level")
    return data.categories.is_missing | np.array([is_non_answer(label) for label in labels])
