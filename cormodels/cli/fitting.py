"""From the command's options to a fitted model.

Each step takes the options that it handles out of the dict. Those left are the model's keywords.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

import cormodels as cm

from ..formula import find_column
from ..phrasing import show
from ..report import Report
from .arguments import Options, first_flag, take
from .classes import find_classes, take_class_request
from .design import design
from .follow_ups import FOLLOW_UP_OPTIONS, follow_up_reports, split_holdout
from .profiles import read_wide_ratings
from .questions import (
    check_numbers_have_no_words,
    choose_questions,
    print_roles,
    with_choices_split,
)
from .raw_choices import STACKING_OPTIONS, stack_export, stack_maxdiff_export
from .reading import check_source, read_counts, read_frame, take_reading_options
from .rows import select_rows

_FIT_OPTIONS = ("method", "scale", "n_dims", "distance", "normalization", "cov_type")
_CROSSTAB_OPTIONS = ("double", "drop", "empty_is_zero", "table")
# The columns that these options of MCA name are no active questions.
_OPTIONS_NAMING_COLUMNS = ("weights", "psu", "strata", "supplementary", "supplementary_numeric")

# MCA is not among them, since it can do without a formula.
_MODELS_FROM_FORMULA: dict[str, Callable[..., Any]] = {
    "conjoint": cm.conjoint,
    "choice": cm.choice,
    "maxdiff": cm.maxdiff,
    "ca": cm.ca,
    "cancorr": cm.cancorr,
}


class Fitted(NamedTuple):
    """The results, the reports that follow their own, and any latent classes, which are plotted."""

    results: Any
    follow_ups: list[Report]
    classes: cm.LatentClasses | None = None


def fit(options: Options, typed: Sequence[str]) -> Fitted:
    """Do what the options ask.

    `typed` holds the arguments after the command's name, from which a warning may build a command.
    """
    command = options.pop("command")
    if command == "design":
        return Fitted(*design(options))

    source = options.pop("data")
    formula = options.pop("formula", None)
    reading = take_reading_options(options)
    fit_options = take(options, *_FIT_OPTIONS)
    crosstab_options = take(options, *_CROSSTAB_OPTIONS)
    follow_up_options = take(options, *FOLLOW_UP_OPTIONS)
    check_source(source)

    if command == "mfa":
        return Fitted(_make_mfa(source, reading=reading, options=options).fit(**fit_options), [])

    if command == "ca" and formula is None:
        _check_no_options_for_rows(options)
        counts = read_counts(source, reading, **crosstab_options)
        return Fitted(cm.CA(counts, **options).fit(**fit_options), [])
    _check_no_crosstab_options(crosstab_options)

    if _is_raw_export(command, options):
        answers = select_rows(read_frame(source, reading), options)
        if command == "maxdiff":
            frame = stack_maxdiff_export(answers, formula, options=options, reading=reading)
        else:
            is_choice = command == "choice"
            frame = stack_export(
                answers, formula, options=options, reading=reading, is_choice=is_choice
            )
    else:
        frame = _read_rows(source, formula, reading=reading, options=options)
    if command == "mca":
        model = _make_mca(formula, frame, options=options, typed=typed)
        return Fitted(model.fit(**fit_options), [])

    frame, class_request = take_class_request(frame, formula, options)
    held_out = None
    if "holdout" in options:
        frame, held_out = split_holdout(frame, options.pop("holdout"))
    results = _MODELS_FROM_FORMULA[command](formula, frame, **options).fit(**fit_options)
    classes, class_reports = find_classes(results, class_request)
    follow_ups = follow_up_reports(
        results,
        held_out=held_out,
        has_groups="groups" in options,
        classes=classes,
        **follow_up_options,
    )
    return Fitted(results, [*class_reports, *follow_ups], classes)


def _check_no_options_for_rows(options: Options) -> None:
    for_rows = take(options, "groups", "psu", "strata", "where")
    if for_rows:
        flag = first_flag(for_rows)
        raise ValueError(
            f"{flag} works on raw rows, one for each answer, but without a formula the file is "
            'read as a cross-tab. Give a formula, such as "brand ~ attribute", or leave out '
            f"{flag}."
        )


def _check_no_crosstab_options(crosstab_options: Options) -> None:
    if crosstab_options:
        flag = first_flag(crosstab_options)
        raise ValueError(
            f"{flag} works on a cross-tab, but with a formula the file is read as raw rows. Leave "
            f"out the formula if the file is a cross-tab, and otherwise leave out {flag}."
        )


def _is_raw_export(command: str, options: Options) -> bool:
    """Whether the file has to be stacked into a row for each alternative of each task."""
    if command not in ("choice", "maxdiff"):
        for_fields = [name for name in STACKING_OPTIONS if name in options]
        if "profiles" not in options and "profiles_sheet" not in options:
            return bool(for_fields)
        if for_fields not in ([], ["responses"]):
            raise ValueError(
                "--alternatives and --fields are for choices, in an export that itself says what "
                "was shown. Leave out --profiles, or else leave out those options."
            )
        return False
    if "task" not in options:
        if "ranked" in options:
            raise ValueError(
                "--ranked needs a row for each alternative. Name its task with --task."
            )
        return True
    for_raw_exports = take(
        options, *STACKING_OPTIONS, "best", "worst", "profiles", "profiles_sheet"
    )
    if for_raw_exports:
        flag = first_flag(for_raw_exports)
        raise ValueError(
            f"{flag} is for a raw export, but --task says that the file has a row for each "
            f"alternative. Leave out --task if it is a raw export, and otherwise leave out {flag}."
        )
    return False


def _read_rows(
    source: str, formula: str | None, *, reading: Options, options: Options
) -> pd.DataFrame:
    """Read the model's rows. If they come from wide ratings, `options` may gain their groups."""
    if "profiles" not in options and "profiles_sheet" not in options:
        # Categories suit an MCA of every question, unless an expression computes with them.
        has_expression = any("(" in options.get(name, "") for name in _OPTIONS_NAMING_COLUMNS)
        as_categories = formula is None and "where" not in options and not has_expression
        return select_rows(read_frame(source, reading, as_categories=as_categories), options)

    frame, groups = read_wide_ratings(
        source,
        formula or "",
        reading=reading,
        select=partial(select_rows, options=options),
        responses=options.pop("responses", []),
        profiles_source=options.pop("profiles", source),
        profiles_sheet=options.pop("profiles_sheet", None),
        design_columns=[options.get(name) for name in ("weights", "psu", "strata")],
        groups=options.get("groups"),
    )
    if groups is not None:
        options["groups"] = groups
    return frame


def _make_mca(
    formula: str | None, frame: pd.DataFrame, *, options: Options, typed: Sequence[str]
) -> cm.MCA:
    """Split the multiple choices, and without a formula find the questions."""
    if "question_weights" in options:
        options["question_weights"] = _by_name(options["question_weights"], "--question-weights")
    wants_roles = options.pop("find_questions", False)
    # The places of all columns are evidence, so this comes before one is made the index.
    roles = cm.find_questions(frame) if wants_roles or not formula else None
    if wants_roles:
        print_roles(roles)

    frame, other_terms = _prepare_survey(frame, options)
    keeps_gaps = "missing" in options
    if formula:
        frame = with_choices_split(frame, formula, other_terms, keeps_gaps=keeps_gaps)
    else:
        frame, formula = choose_questions(
            frame, roles, other_terms=other_terms, keeps_gaps=keeps_gaps, typed=typed
        )
    if formula is None:  # every column is a question
        return cm.MCA(frame, **options)
    return cm.mca(formula, frame, **options)


def _make_mfa(source: str, *, reading: Options, options: Options) -> cm.MFA:
    """Read the rows, and split the multiple choices that the blocks may use."""
    blocks = _by_name(options.pop("block"), "--block")
    every_term = " + ".join(blocks.values())
    frame = _read_rows(source, every_term, reading=reading, options=options)
    frame, other_terms = _prepare_survey(frame, options)
    frame = with_choices_split(frame, every_term, other_terms, keeps_gaps="missing" in options)
    return cm.mfa(blocks, frame, **options)


def _prepare_survey(frame: pd.DataFrame, options: Options) -> tuple[pd.DataFrame, str]:
    """Read the options that MCA and MFA share. Also return the terms that those options name."""
    if "exclude" in options:
        options["exclude"] = _share_or_levels(options["exclude"])
    if "index" in options:
        index_column = find_column(options.pop("index"), list(frame.columns))
        frame = frame.set_index(index_column)

    check_numbers_have_no_words(frame, options.get("supplementary_numeric", ""))
    return frame, "\n".join(options.get(name, "") for name in _OPTIONS_NAMING_COLUMNS)


def _by_name(pairs: Sequence[tuple[str, Any]], flag: str) -> dict[str, Any]:
    """Gather the values of a repeated flag such as ``--block NAME=TERMS``."""
    values = {}
    for name, value in pairs:
        if name in values:
            raise ValueError(f"{flag} names {show(name)} twice. Name each once.")
        values[name] = value
    return values


def _share_or_levels(texts: list[str]) -> float | list[str]:
    """Read ``--exclude``: one number between 0 and 1 is a share, and anything else is levels."""
    numbers = pd.to_numeric(pd.Series(texts), errors="coerce")
    shares = numbers[(numbers > 0) & (numbers < 1)]
    if shares.empty:
        return texts
    if len(texts) > 1:
        raise ValueError(
            "--exclude takes either levels or one share, but not both. To exclude some levels and "
            f"also merge the rare ones with others, give the share as --pool {shares.iloc[0]:g}."
        )
    return float(shares.iloc[0])
