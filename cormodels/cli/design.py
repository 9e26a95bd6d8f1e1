"""The ``design`` command, which makes a study's profiles or tasks, or checks the user's own."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

import cormodels as cm

from ..designs.choice.display import document_of_errors
from ..individual.market import NONE
from ..phrasing import show
from ..report import Report, save_csv, writable
from ..validation import check_count
from .arguments import Options, first_flag, take
from .level_lists import read_level_lists
from .reading import take_reading_options

_DEFAULT_SEED = 0  # so that the same command gives the same design
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")  # "25" or "-0.5", but not a label like "007"
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_TERM_AND_LEVEL = re.compile(r"(.+?)\[(.+)\]")  # "brand[A]", as a contrast names a coefficient

# Any of these options asks for choice tasks. The others are for profiles that are rated.
_OPTIONS_OF_TASKS = ("n_tasks", "n_alternatives", "n_versions", "linear", "prior", "none")
_OPTIONS_OF_RATINGS = ("n_profiles", "n_holdout")
_OPTIONS_NAMING_COLUMNS = ("task", "version")

_LACKS_LEVELS = (
    "needs a name and its levels, as in price=25,30,35. Put quotes around an attribute that has "
    'spaces, as in "size=very small,large".'
)
_LACKS_FORBIDDEN_LEVEL = (
    'in --forbidden needs an attribute and one level, as in "brand=A,price=25".'
)

_Plan = cm.DesignResults | cm.ChoiceDesignResults


def design(options: Options) -> tuple[_Plan, list[Report]]:
    """Make a design from attributes or a file of them, or check a file of profiles.

    Return it with the reports that follow its summary.
    """
    arguments = options.pop("attributes")
    output = options.pop("output", None)
    reading = take_reading_options(options)
    n_respondents = options.pop("n_respondents", None)
    if output is not None:
        _check_output(output, inputs=arguments)
    if n_respondents is not None:
        check_count("n_respondents", n_respondents)
    if "prior" in options:
        options["prior"] = dict(map(_read_utility, options["prior"]))

    is_formula_and_file = len(arguments) == 2 and "~" in arguments[0]
    if is_formula_and_file:
        formula, path = arguments
        plan = _check_design(formula, cm.read_table(path, **reading), options)
    else:
        plan = _make_design(_read_attributes(arguments, reading), options)

    follow_ups = [] if n_respondents is None else [_report_errors(plan, n_respondents)]
    if output is not None:
        save_csv(plan.profiles, output)
    return plan, follow_ups


def _report_errors(plan: _Plan, n_respondents: int) -> Report:
    if not isinstance(plan, cm.ChoiceDesignResults):
        raise ValueError(
            "--n-respondents is for choice tasks. Make them with --n-tasks, or name their column "
            "with --task."
        )
    return Report(document_of_errors(plan.standard_errors(n_respondents), n_respondents), [])


def _check_output(path: str, *, inputs: Sequence[str]) -> None:
    input_files = [os.path.realpath(name) for name in inputs]
    if Path(path).suffix.lower() != ".csv":
        raise ValueError(
            f"--output needs a file whose name ends in .csv, not {show(path)}. For a workbook or "
            "a web page, use --report."
        )
    if str(writable(path)) in input_files:
        raise ValueError(
            f"--output would overwrite {show(path)}, which is being read. Name a new file."
        )


def _check_design(formula: str, profiles: pd.DataFrame, options: Options) -> _Plan:
    of_tasks = take(options, *_OPTIONS_NAMING_COLUMNS, "prior", "none")
    if options:
        raise ValueError(
            f"{first_flag(options)} is for making a design, but a formula and a file ask to check "
            "one. Leave that option out."
        )
    return cm.check_design(formula, profiles, **of_tasks)


def _make_design(attributes: dict[str, list[Any]], options: Options) -> _Plan:
    columns = take(options, *_OPTIONS_NAMING_COLUMNS)
    if columns:
        raise ValueError(
            f"{first_flag(columns)} names a column of a design to check, after a formula and its "
            "file. To make choice tasks, give --n-tasks or --n-versions."
        )
    forbidden = [_read_combination(text, attributes) for text in options.pop("forbidden", [])]
    seed = options.pop("rng", _DEFAULT_SEED)
    check_count("rng", seed, 0)
    of_tasks = take(options, *_OPTIONS_OF_TASKS)
    if not of_tasks:
        return cm.make_design(attributes, forbidden=forbidden, rng=seed, **options)

    of_ratings = take(options, *_OPTIONS_OF_RATINGS)
    if of_ratings:
        raise ValueError(
            f"{first_flag(of_ratings)} is for profiles that are rated, but {first_flag(of_tasks)} "
            "is for choice tasks. Leave one out."
        )
    return cm.make_choice_design(attributes, forbidden=forbidden, rng=seed, **of_tasks, **options)


def _read_utility(text: str) -> tuple[str | tuple[str, str], float]:
    """Read one entry of a prior: "brand[A]=0.5", "price=-0.02" or "none=1"."""
    name, _, value = text.rpartition("=")
    name = name.strip()
    # Several entries in one text would otherwise pass for one with a long level.
    is_one_entry = bool(name) and not re.search(r"=\s*-?[\d.]+\s*,", name)
    if not is_one_entry or not _NUMBER.fullmatch(value.strip()):
        raise ValueError(
            f'--prior needs one name and its utility, as in "brand[A]=0.5" or price=-0.02, not '
            f"{show(text)}. Repeat the flag for each."
        )
    term_and_level = _TERM_AND_LEVEL.fullmatch(name)
    if term_and_level:
        return (term_and_level[1], term_and_level[2]), float(value)
    if name == "none":  # its brackets would need quotes in a shell
        return NONE, float(value)
    return name, float(value)


def _read_attributes(arguments: Sequence[str], reading: Options) -> dict[str, list[Any]]:
    """Return each attribute's levels, from a file or from arguments such as "price=25,30,35"."""
    is_file = len(arguments) == 1 and "=" not in arguments[0]
    if is_file:
        return read_level_lists(arguments[0], **reading)
    if reading:
        raise ValueError(
            f"{first_flag(reading)} says how to read a file, but the attributes were typed. Leave "
            "it out."
        )

    attributes = {}
    for argument in arguments:
        name, text = _name_and_value(argument, fault=_LACKS_LEVELS)
        if name in attributes:
            raise ValueError(
                f"The attribute {show(name)} is named twice. List all its levels in one place, as "
                "in price=25,30,35."
            )
        levels = [level.strip() for level in text.split(",")]
        attributes[name] = _as_numbers_if_all_are(levels)
    return attributes


def _read_combination(text: str, attributes: dict[str, list[Any]]) -> dict[str, Any]:
    """Read a combination such as "brand=A,price=25", with numbers where an attribute has them."""
    combination: dict[str, Any] = {}
    for part in text.split(","):
        name, level = _name_and_value(part, fault=_LACKS_FORBIDDEN_LEVEL)
        (number,) = _as_numbers_if_all_are([level])
        combination[name] = number if number in attributes.get(name, []) else level
    return combination


def _as_numbers_if_all_are(levels: list[str]) -> list[Any]:
    if not all(map(_PLAIN_NUMBER.fullmatch, levels)):
        return levels
    return [float(level) if "." in level else int(level) for level in levels]


def _name_and_value(text: str, *, fault: str) -> tuple[str, str]:
    name, equals_sign, value = text.partition("=")
    if not equals_sign:
        raise ValueError(f"{show(text)} {fault}")
    return name.strip(), value.strip()
