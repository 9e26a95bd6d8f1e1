"""For ``choice --classes``: latent classes of respondents, and who is in them."""

from typing import Any, NamedTuple

import pandas as pd

import cormodels as cm

from ..formula import find_column, names_in
from ..report import Document, Report, Table
from .arguments import Options, first_flag, take
from .flag_values import SUGGESTED_NUMBER, split_names
from .outputs import without_warnings_of

_MOST_ROWS = 150  # of a printed table; our judgement: more levels than a study's traits have
_ON_THE_TRAITS = (
    "For a number, the table gives its mean in each class. For a level, it gives the share of the "
    "class who have it. Both allow for the doubt about each respondent's class. A small p-value "
    "says that the classes differ in that row."
)


class ClassRequest(NamedTuple):
    """The keywords of ``latent_classes``, and the traits by which to describe the classes."""

    keywords: Options
    traits: pd.DataFrame | None


def take_class_request(
    frame: pd.DataFrame, formula: str, options: Options
) -> tuple[pd.DataFrame, ClassRequest | None]:
    """Take the options on classes. Return the frame without the columns that only describe them."""
    keywords = take(options, "n_starts", "traits")
    if "classes" not in options:
        if keywords:
            raise ValueError(f"{first_flag(keywords)} is for latent classes. Add --classes.")
        return frame, None
    if "groups" not in options:
        raise ValueError("--classes needs the respondents. Name their column with --groups.")
    n_classes = options.pop("classes")
    keywords["n_classes"] = None if n_classes == SUGGESTED_NUMBER else n_classes
    if "traits" not in keywords:
        return frame, ClassRequest(keywords, None)

    columns = list(frame)
    names = [find_column(name, columns) for name in split_names(keywords.pop("traits"), columns)]
    respondent = find_column(options["groups"], columns)
    traits = frame[list(dict.fromkeys([respondent, *names]))]

    # A "." in the formula would take a trait for an attribute.
    texts = [formula, *map(str, options.values())]
    needed = {respondent, *texts, *names_in("\n".join(texts))}
    unused = [name for name in names if name not in needed]
    return frame.drop(columns=unused), ClassRequest(keywords, traits)


def find_classes(
    results: Any, request: ClassRequest | None
) -> tuple[cm.LatentClasses | None, list[Report]]:
    """Return the classes, if they were asked for, and their reports."""
    if request is None:
        return None, []
    classes = results.latent_classes(**request.keywords)
    reports = [without_warnings_of(results, classes.__report__())]
    if request.traits is not None:
        reports.append(_traits_report(classes.describe(request.traits)))
    return classes, reports


def with_class_headings(table: pd.DataFrame) -> pd.DataFrame:
    """Head each class's column as the summary does."""
    return table.rename(columns=lambda name: name if isinstance(name, str) else f"Class {name}")


def _traits_report(description: pd.DataFrame) -> Report:
    table = Table("Traits by class", with_class_headings(description), ",.3f", _MOST_ROWS)
    return Report(Document("Who Is in Each Class", [], [table], notes=[_ON_THE_TRAITS]))
