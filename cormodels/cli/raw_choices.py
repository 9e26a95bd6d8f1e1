"""Stacking a raw export: for ``choice`` and ``maxdiff`` without ``--task``, or ``--responses``."""

import pandas as pd

from ..formula import names_in
from ..stacking import Request, stack
from ..stacking.best_worst import stack_best_worst
from ..stacking.fields import find_fields
from ..stacking.table import Stacked
from .arguments import Options, take
from .flag_values import split_names
from .profiles import read_profiles, response_name

STACKING_OPTIONS = ("responses", "alternatives", "version", "fields")
# These options name columns, or hold conditions on them.
_OPTIONS_NAMING_COLUMNS = ("weights", "psu", "strata", "holdout", "none", "available")


def stack_export(
    answers: pd.DataFrame, formula: str, *, options: Options, reading: Options, is_choice: bool
) -> pd.DataFrame:
    """Return a row for each alternative. `options` gains the columns that the model needs.

    The table has only the attributes and the columns that are named, so a "." in the formula
    stands for the attributes.
    """
    design = None
    if "profiles" in options:
        design = read_profiles(
            options.pop("profiles"), options.pop("profiles_sheet", None), reading
        )
    elif "profiles_sheet" in options:
        raise ValueError("--profiles-sheet needs the file of the design. Name it with --profiles.")

    response = response_name(formula.partition("~")[0])
    responses = split_names(options.pop("responses", []), answers)
    if not responses and design is None and response in answers and not find_fields(answers):
        responses = [response]
    request = Request(
        responses=responses,
        respondent=options.get("groups"),
        response=response,
        none=_take_answer_for_none(options),
        **take(options, *STACKING_OPTIONS),
    )
    stacked = stack(answers, design, request)

    if stacked.respondent is not None:
        options["groups"] = stacked.respondent
    if is_choice:
        options["task"] = "task"
    if "none" in stacked.table:
        if not is_choice:
            raise ValueError(
                "Some people chose nothing, which the conjoint command cannot analyse. Use the "
                "choice command in its place."
            )
        options["none"] = "none"
    return _named_columns(stacked, formula, options, responses=[response])


def stack_maxdiff_export(
    answers: pd.DataFrame, formula: str, *, options: Options, reading: Options
) -> pd.DataFrame:
    """Do the same for a best and a worst column for each task, beside a design."""
    if "profiles" not in options:
        raise ValueError(
            "MaxDiff needs to know which items were shown together. If the file has a row for each "
            "item shown, name the column of the tasks with --task. If it has a row for each "
            "respondent, name the file of the design with --profiles."
        )
    design = read_profiles(options.pop("profiles"), options.pop("profiles_sheet", None), reading)
    names = [response_name(name) for name in formula.partition("~")[0].split("+")]
    if len(names) != 2 or names[0] == names[1]:
        raise ValueError('Name the two answers on the left, as in "best + worst ~ item".')

    shared = Request(
        respondent=options.get("groups"), none=False, **take(options, *STACKING_OPTIONS)
    )
    best, worst = (
        shared._replace(responses=split_names(options.pop(end, []), answers), response=name)
        for end, name in zip(("best", "worst"), names, strict=True)
    )
    stacked = stack_best_worst(answers, design, best, worst)
    options["groups"] = stacked.respondent
    options["task"] = "task"
    return _named_columns(stacked, formula, options, responses=names)


def _named_columns(
    stacked: Stacked, formula: str, options: Options, *, responses: list[str]
) -> pd.DataFrame:
    """Keep the attributes, the answers, and the columns that the formula or an option names."""
    texts = [
        str(options[name])
        for name in (*_OPTIONS_NAMING_COLUMNS, "groups", "task")
        if name in options
    ]
    named = {*names_in("\n".join([formula, *texts])), *texts, *stacked.attributes, *responses}
    traits = options.get("traits", [])
    named.update(traits, split_names(traits, columns=()))  # a comma may be part of a name
    frame = stacked.with_columns(named)
    return frame[[name for name in frame if name in named]]


def _take_answer_for_none(options: Options) -> object:
    """Take ``--none`` as an answer, unless it is a condition on the stacked rows."""
    none = options.get("none")
    is_condition = isinstance(none, str) and any(sign in none for sign in "=<>")
    if none is None or is_condition:
        return None
    # False also tells the model not to look for rows of "none".
    return none if none is False else options.pop("none")
