"""What the command does after a conjoint or choice fit: respondents, shares and prices."""

import re
from typing import Any

import pandas as pd

import cormodels as cm

from ..formula import parse_terms
from ..formula.spelling import names_in
from ..inference.tests import coefficient_formats
from ..report import Document, Report, Table
from ..tables.marks import marked_rows
from .arguments import Options

FLAGS = ("individual", "shrink", "products", "rule", "willingness_to_pay")


def split_holdout(data: pd.DataFrame, column: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rows to fit, and those that a column or a condition marks as held out."""
    is_condition = column not in data and re.search("[=<>]", column)
    factor = parse_terms(f"I({column})" if is_condition else [column], list(data))[0].factors[0]
    is_held = marked_rows(factor.fit(data), column)
    if is_held.all() or not is_held.any():
        raise ValueError(
            f"--holdout must mark some rows, but marks {'all' if is_held.any() else 'none'}."
        )
    data = data if is_condition else data.drop(columns=column)
    return data[~is_held], data[is_held]


def sequels(
    results: Any, asked: Options, held: pd.DataFrame | None, has_groups: bool
) -> list[Report]:
    """Return the reports that follow the fit's own."""
    if "rule" in asked and "products" not in asked:
        raise ValueError("--rule is for shares. Name the products with --products.")
    reports = []
    if price := asked.get("willingness_to_pay"):
        table = results.willingness_to_pay(price)
        title = f"Willingness to pay, in the units of {price}"
        reports.append(
            _report(
                "Prices",
                Table(title, table, coefficient_formats(table), 150),
                "Each level is against its attribute's first. The intervals are Fieller's, and t "
                "and p test the level's utility.",
            )
        )
    is_pooled = isinstance(results, cm.ChoiceResults) and not has_groups and "rule" not in asked
    each = None
    if (
        {"individual", "shrink"} & {*asked}
        or held is not None
        or ("products" in asked and not is_pooled)
    ):
        each = results.individual(shrink=True) if "shrink" in asked else results.individual()
        reports.append(each.__report__())
        reports += [] if held is None else [each.holdout(held).__report__()]
    if "products" in asked:
        products, rule = (
            _products(asked["products"], results.model.formula),
            asked.get("rule", "logit" if isinstance(results, cm.ChoiceResults) else "first_choice"),
        )
        shares = results.simulate(products) if each is None else each.simulate(products, rule=rule)
        how = (
            "the pooled logit"
            if each is None
            else f"each respondent's utilities, by the {rule} rule"
        )
        note = (
            f"These are shares of preference, from {how}. They ignore awareness and distribution."
        )
        reports.append(_report("Market", Table("Shares", shares.to_frame(), ".1%", 150), note))
    return reports


def _report(title: str, table: Table, note: str) -> Report:
    return Report(Document(title, [], [table], [note]))


def _products(path: str, formula: str) -> pd.DataFrame:
    """Read products, named by their first column unless that is an attribute."""
    products = cm.read_table(path)
    first = products.columns[0]
    if first in names_in(formula) or not products[first].is_unique:
        return products.set_axis(pd.RangeIndex(1, len(products) + 1))
    return products.set_index(first, drop=False)
