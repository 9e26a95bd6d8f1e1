"""The ``design`` command."""

import re
from pathlib import Path
from typing import Any

import cormodels as cm

from ..phrasing import show
from ..report.export import replacing
from .arguments import Options


def design(options: Options) -> cm.DesignResults:
    """Make a design from attributes or a file of them, or check a file of profiles."""
    given, output = options.pop("attributes"), options.pop("output", None)
    if output is not None and (Path(output).suffix.lower() != ".csv" or output in given):
        raise ValueError(f"--output needs a new file whose name ends in .csv, not {show(output)}.")
    if len(given) == 2 and "~" in given[0]:
        if options:
            raise ValueError(
                f"--{next(iter(options)).replace('_', '-')} makes a design. Leave it out to check "
                "one."
            )
        plan = cm.check_design(given[0], cm.read_table(given[1]))
    else:
        levels = _attributes(given)
        rules = [_rule(text, levels) for text in options.pop("forbidden", [])]
        plan = cm.make_design(levels, forbidden=rules, rng=options.pop("rng", 0), **options)
    if output is not None:
        with replacing(output) as draft:
            plan.profiles.to_csv(draft, index=plan.profiles.index.name is not None)
    return plan


def _attributes(given: list[str]) -> dict[str, list[Any]]:
    if len(given) == 1 and "=" not in given[0]:
        return {
            name: own.dropna().unique().tolist() for name, own in cm.read_table(given[0]).items()
        }
    pairs = list(map(_pair, given))
    if len(dict(pairs)) < len(pairs):
        raise ValueError("An attribute is named twice. Give each its levels once.")
    levels = {name: [own.strip() for own in text.split(",")] for name, text in pairs}
    return {name: _numbers(own) for name, own in levels.items()}


def _rule(text: str, levels: dict[str, list[Any]]) -> dict[str, Any]:
    """Read a forbidden combination, with numbers where an attribute has them."""
    pairs = dict(map(_pair, text.split(",")))
    numbers = {name: _numbers([value])[0] for name, value in pairs.items()}
    return {
        name: own if own in levels.get(name, []) else pairs[name] for name, own in numbers.items()
    }


def _numbers(levels: list[str]) -> list[Any]:
    """Read an attribute's levels as numbers, if all of them are."""
    if not all(re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", own) for own in levels):
        return levels
    return [float(own) if "." in own else int(own) for own in levels]


def _pair(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not sign:
        raise ValueError(f"{show(text)} needs a name and its levels, as in price=25,30,35.")
    return name.strip(), value.strip()
