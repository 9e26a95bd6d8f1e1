"""The ``design`` command, which makes a conjoint study's profiles or checks the user's own."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

import cormodels as cm

from ..phrasing import show
from ..report import save_csv, writable
from .arguments import Options, first_flag
from .level_lists import read_level_lists
from .reading import take_reading_options

_DEFAULT_SEED = 0  # so that the same command gives the same design
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")  # "25" or "-0.5", but not a label like "007"


def design(options: Options) -> cm.DesignResults:
    """Make a design from attributes or a file of them, or check a file of profiles."""
    arguments = options.pop("attributes")
    output = options.pop("output", None)
    reading = take_reading_options(options)
    if output is not None:
        _check_output(output, inputs=arguments)

    is_formula_and_file = len(arguments) == 2 and "~" in arguments[0]
    if is_formula_and_file:
        formula, path = arguments
        plan = _check_design(formula, cm.read_table(path, **reading), options)
    else:
        plan = _make_design(_read_attributes(arguments, reading), options)

    if output is not None:
        save_csv(plan.profiles, output)
    return plan


def _check_output(path: str, *, inputs: Sequence[str]) -> None:
    input_files = [os.path.realpath(name) for name in inputs]
    if Path(path).suffix.lower() != ".csv" or str(writable(path)) in input_files:
        raise ValueError(f"--output needs a new file whose name ends in .csv, not {show(path)}.")


def _check_design(formula: str, profiles: pd.DataFrame, options: Options) -> cm.DesignResults:
    if options:
        raise ValueError(f"{first_flag(options)} makes a design. Leave it out to check one.")
    return cm.check_design(formula, profiles)


def _make_design(attributes: dict[str, list[Any]], options: Options) -> cm.DesignResults:
    forbidden = [_read_combination(text, attributes) for text in options.pop("forbidden", [])]
    seed = options.pop("rng", _DEFAULT_SEED)
    return cm.make_design(attributes, forbidden=forbidden, rng=seed, **options)


def _read_attributes(arguments: Sequence[str], reading: Options) -> dict[str, list[Any]]:
    """Return each attribute's levels, from a file or from arguments such as "price=25,30,35"."""
    is_file = len(arguments) == 1 and "=" not in arguments[0]
    if is_file:
        return read_level_lists(arguments[0], **reading)
    if reading:
        raise ValueError(f"{first_flag(reading)} says how to read a file. Leave it out.")

    texts_by_name = dict(map(_name_and_value, arguments))
    if len(texts_by_name) < len(arguments):
        raise ValueError("An attribute is named twice. Give each its levels once.")

    attributes = {}
    for name, text in texts_by_name.items():
        levels = [level.strip() for level in text.split(",")]
        attributes[name] = _as_numbers_if_all_are(levels)
    return attributes


def _read_combination(text: str, attributes: dict[str, list[Any]]) -> dict[str, Any]:
    """Read a combination such as "brand=A,price=25", with numbers where an attribute has them."""
    combination: dict[str, Any] = {}
    for part in text.split(","):
        name, level = _name_and_value(part)
        (number,) = _as_numbers_if_all_are([level])
        combination[name] = number if number in attributes.get(name, []) else level
    return combination


def _as_numbers_if_all_are(levels: list[str]) -> list[Any]:
    if not all(map(_PLAIN_NUMBER.fullmatch, levels)):
        return levels
    return [float(level) if "." in level else int(level) for level in levels]


def _name_and_value(text: str) -> tuple[str, str]:
    name, equals_sign, value = text.partition("=")
    if not equals_sign:
        raise ValueError(f"{show(text)} needs a name and its levels, as in price=25,30,35.")
    return name.strip(), value.strip()
