"""How the text after a flag is read, where argparse's own ``int`` and ``float`` will not do."""

import argparse
import re
from collections.abc import Container, Iterable
from contextlib import suppress

# What --clusters and --plot hold when they are given without a value.
SUGGESTED_NUMBER = ""
ON_SCREEN = ""

_ROW_NUMBERS = re.compile(r"-?\d+([, ]+\d+)*")  # "2" or "1,2". The library refuses "-1" itself.


def literal(text: str) -> bool | float | str:
    """Read a truth value or a number as such, unless that would change how it is written.

    So "25" and ".5" are numbers, but "007" and "2.50" stay the labels that they may be.
    """
    if text in ("True", "False"):
        return text == "True"
    for number_type in (int, float):
        try:
            number = number_type(text)
        except ValueError:
            continue
        spellings = (str(number), str(number).lstrip("0"))
        return number if text in spellings else text
    return text


def number_of_clusters(text: str) -> int | str:
    """Read the value of ``--clusters``, which may be left out."""
    if text == SUGGESTED_NUMBER:
        return text
    if not text.isdecimal():  # as in "--clusters data.csv", where the flag has taken the file
        raise argparse.ArgumentTypeError(
            f"give a number, not {text!r}; or put the flag after the file"
        )
    return int(text)


def row_numbers(text: str) -> list[int]:
    """Read one row's number, or several with commas or spaces between them."""
    if not _ROW_NUMBERS.fullmatch(text):
        raise argparse.ArgumentTypeError(
            f"give a row such as 2, or several such as 1,2, not {text!r}"
        )
    return [int(number) for number in re.split("[, ]+", text)]


def list_or_pairs(text: str) -> list[str] | dict[str, str]:
    """Read "car,bus" as a list, and "Left=1,Right=2" as a dict."""
    items = [item.strip() for item in text.split(",")]
    if not all("=" in item for item in items):
        return items
    pairs = [item.rpartition("=") for item in items]
    return {key.strip(): value.strip() for key, _, value in pairs}


def name_and_terms(text: str) -> tuple[str, str]:
    """Read a block, such as "body=height + sex". Its terms may hold equals signs of their own."""
    name, equals, terms = text.partition("=")
    if not equals or not name.strip() or name.count("(") > name.count(")"):
        raise argparse.ArgumentTypeError(
            f'give a name and its questions, as in "taste=sweet + sour", not {text!r}'
        )
    return name.strip(), terms.strip()


def questions_and_weights(text: str) -> list[tuple[str, float]]:
    """Read "income=2" or "income=2,age=0.5". A name may hold commas or equals signs of its own."""
    for items in (text.split(","), [text]):
        pairs = [item.rpartition("=") for item in items]
        if all(question.strip() for question, _, _ in pairs):
            with suppress(ValueError):
                return [(question.strip(), float(weight)) for question, _, weight in pairs]
    raise argparse.ArgumentTypeError(f"give a question and a number, as in income=2, not {text!r}")


def split_names(texts: Iterable[str], columns: Container[str]) -> list[str]:
    """Split lists such as "Q1,Q2", but not the name of a column that has a comma of its own."""
    names = []
    for text in texts:
        if text in columns:
            names.append(text)
        else:
            names.extend(name.strip() for name in text.split(","))
    return names
