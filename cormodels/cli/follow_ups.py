"""What the command does after a conjoint or choice fit: respondents, shares and prices."""

from collections.abc import Collection
from typing import Any

import pandas as pd

import cormodels as cm

from ..formula import UnknownColumnError, names_in, parse_condition
from ..heuristics import lexicon
from ..inference.tests import coefficient_formats
from ..phrasing import show
from ..report import Document, Report, Table
from ..tables.marks import marked_rows
from .classes import with_class_headings
from .messages import error_text

FOLLOW_UP_OPTIONS = (
    "individual",
    "shrink",
    "products",
    "rule",
    "willingness_to_pay",
    "elasticities",
)

_MOST_ROWS = 150  # of a printed table; our judgement: more levels or products than a study has
_HOW_TO_MARK = (
    'Give a column that holds 1 in the rows to hold out, or a condition such as "task > 10".'
)
_NO_FORECAST = (
    "They are no forecast of sales, which also depend on who knows of a product and can find it."
)


def split_holdout(frame: pd.DataFrame, mark: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rows to fit, and those that a column or a condition marks as held out."""
    factor = parse_condition(mark, list(frame))
    is_held_out = marked_rows(factor.fit(frame), mark)

    if not is_held_out.any():
        raise ValueError(
            f"--holdout must mark some rows, but marks none: no row meets {show(mark)}. "
            + _HOW_TO_MARK
        )
    if is_held_out.all():
        raise ValueError(
            "--holdout must mark some rows, but marks all, which leaves none to fit. "
            + _HOW_TO_MARK
        )
    if factor.code is None:  # a column of marks, which a "." would take as an attribute
        frame = frame.drop(columns=factor.columns[0])
    return frame[~is_held_out], frame[is_held_out]


def follow_up_reports(
    results: Any,
    *,
    held_out: pd.DataFrame | None,
    has_groups: bool,
    classes: cm.LatentClasses | None = None,
    individual: bool = False,
    shrink: bool = False,
    products: str | None = None,
    rule: str | None = None,
    willingness_to_pay: str | None = None,
    elasticities: list[str] | None = None,
) -> list[Report]:
    """Return the reports that follow the fit's own. The last keywords are `FOLLOW_UP_OPTIONS`."""
    _check_rule_has_products(rule, products)
    reports = []
    if willingness_to_pay:
        reports.append(_price_report(results, price=willingness_to_pay))
    if elasticities:
        reports.append(_elasticity_report(results, *elasticities))

    wants_individuals = individual or shrink or held_out is not None
    # Classes give shares by the logit rule, so no utilities are then estimated only for those.
    classes_suffice = classes is not None and rule is None
    if products is not None and not classes_suffice:
        wants_individuals |= not _can_pool_shares(results, has_groups=has_groups, rule=rule)

    individuals = None
    if wants_individuals:
        # Only ratings have the keyword: respondents who choose always borrow from each other.
        individuals = results.individual(shrink=True) if shrink else results.individual()
        reports.append(individuals.__report__())
        if held_out is not None:
            reports.append(individuals.holdout(held_out).__report__())

    if products is not None:
        market = _read_products(products, results.model.formula)
        try:
            if classes is not None:
                reports.append(_class_market_report(market, classes))
            if classes is None or individuals is not None:
                reports.append(_market_report(market, results, individuals=individuals, rule=rule))
        except UnknownColumnError as error:  # which speaks only of "the data"
            raise ValueError(f"In the products, {products}: " + error_text(error)) from None
    return reports


def _check_rule_has_products(rule: str | None, products: str | None) -> None:
    if rule is not None and products is None:
        raise ValueError("--rule is for shares. Name the products with --products.")


def _can_pool_shares(results: Any, *, has_groups: bool, rule: str | None) -> bool:
    """Whether the pooled logit gives the shares: for choices, without respondents or a rule."""
    return isinstance(results, cm.ChoiceResults) and not has_groups and rule is None


def _price_report(results: Any, *, price: str) -> Report:
    estimates = results.willingness_to_pay(price)
    table = Table(
        f"Willingness to pay, in the units of {price}",
        estimates,
        formats=coefficient_formats(estimates),
        most_rows=_MOST_ROWS,
    )
    note = (
        "The column coef says how much more people would pay for a level than for the first level "
        "of its attribute. The intervals, by Fieller's method, need not be symmetric. The test is "
        "of whether the two levels' part-worths differ."
    )
    return Report(Document("Prices", header=[], tables=[table], notes=[note]))


def _elasticity_report(results: cm.ChoiceResults, column: str, by: str) -> Report:
    table = results.elasticities(column, by=by).rename_axis(index=None, columns=None)
    note = (
        f"Suppose that {show(column)} rises by 1% for the alternative at the top of a column. Each "
        "cell says by what percentage of itself the share of its row's alternative would change. "
        "The shares are those of the whole sample, from the pooled logit, in which everyone has "
        "the same part-worths."
    )
    tables = [Table(f"Elasticities to {column}, by {by}", table, ".3f", _MOST_ROWS)]
    return Report(Document("Elasticities", header=[], tables=tables, notes=[note]))


def _market_report(
    market: pd.DataFrame,
    results: Any,
    *,
    individuals: cm.IndividualResults | None,
    rule: str | None,
) -> Report:
    """Report the products' shares, from each respondent's utilities if those were found."""
    if individuals is None:
        shares = results.simulate(market)
        basis = "the pooled logit, in which everyone has the same part-worths"
    else:
        if rule is None:
            rule = "logit" if isinstance(results, cm.ChoiceResults) else "first_choice"
        shares = individuals.simulate(market, rule=rule)
        basis = f"each respondent's utilities, by the {rule} rule"

    table = Table("Shares", shares.to_frame(), formats=".1%", most_rows=_MOST_ROWS)
    note = f"These are shares of preference, from {basis}. {_NO_FORECAST}"
    return Report(Document("Market", header=[], tables=[table], notes=[note]))


def _class_market_report(market: pd.DataFrame, classes: cm.LatentClasses) -> Report:
    """Report the products' shares in each latent class, and in all."""
    shares = with_class_headings(classes.simulate(market, by_class=True))
    table = Table("Shares by class", shares, formats=".1%", most_rows=_MOST_ROWS)
    note = f"These are shares of preference, from the latent classes. {_NO_FORECAST}"
    return Report(Document("Market", header=[], tables=[table], notes=[note]))


def _read_products(path: str, formula: str) -> pd.DataFrame:
    """Read products, labelled by the column that names them, or else numbered from 1."""
    products = cm.read_table(path)
    column = _column_of_names(products, attributes=names_in(formula))
    if column is None:
        return products.set_axis(pd.RangeIndex(1, len(products) + 1))
    return products.set_index(column, drop=False)


def _column_of_names(products: pd.DataFrame, *, attributes: Collection[str]) -> str | None:
    """Return the first column if it names the products, or else one that is headed as names."""
    first_column = products.columns[0]
    is_list_of_items = len(products.columns) == 1  # which name themselves
    candidates = [first_column, *filter(lexicon.PRODUCT_NAME_COLUMN.matches, products.columns)]
    # pandas and R save their row numbers first, without a heading. Any names are better labels.
    if first_column == "label" and products[first_column].dtype.kind == "i":
        candidates.sort(key=lambda name: name == first_column)

    for name in candidates:
        if products[name].is_unique and (is_list_of_items or name not in attributes):
            return str(name)
    return None
