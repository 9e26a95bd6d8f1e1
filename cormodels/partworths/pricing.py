"""What slopes tell: the worth of each level in money, and the ideal point of a parabola."""

from collections.abc import Collection, Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ..aliases import Array
from ..exceptions import DesignWarning
from ..formula import Factor, Levels, as_written, factors_of
from ..labels import ABSENT
from ..notices import warn
from ..phrasing import Wording, listing, show, suggest
from .attributes import Attributes
from .estimates import Estimates


class PriceRatios(NamedTuple):
    """The amounts w = -b / s, for some gains b in utility and the slope s of price.

    At a rise in price of w, the gain is just cancelled: b + ws = 0.

    Attributes
    ----------
    gains, gain_variances : ndarray of shape (n_gains,)
        The b, and their variances.
    slope, slope_variance : float
        The s, and its variance.
    covariances : ndarray of shape (n_gains,)
        The covariance of each b with s.
    """

    gains: Array
    gain_variances: Array
    slope: float
    slope_variance: float
    covariances: Array

    @property
    def amounts(self) -> Array:
        return -self.gains / self.slope

    def standard_errors(self) -> Array:
        """Return the delta method's errors: the standard deviation of b + ws, over abs(s)."""
        w = self.amounts
        variances = self.gain_variances + 2 * w * self.covariances + w**2 * self.slope_variance
        return np.sqrt(np.abs(variances)) / abs(self.slope)

    def slope_margin(self, critical_t: float) -> float:
        """Return s² - t² Var(s), which is positive if the slope can be told from 0."""
        return self.slope**2 - critical_t**2 * self.slope_variance

    def fieller_limits(self, critical_t: float) -> Array:
        """Return the lower and upper limits of Fieller (1954), of shape (n_gains, 2).

        The interval is the amounts w for which b + ws could be 0. Its ends are the roots of

            (b + ws)² = t² (Var(b) + 2w Cov(b, s) + w² Var(s)),

        a quadratic in w whose leading coefficient is the `slope_margin`. Unless that is positive,
        the interval is unbounded, and the limits are NaN.
        """
        margin = self.slope_margin(critical_t)
        if not margin > 0:  # it may be NaN
            return np.full((len(self.gains), 2), np.nan)
        middle = (critical_t**2 * self.covariances - self.gains * self.slope) / margin
        product_of_roots = (self.gains**2 - critical_t**2 * self.gain_variances) / margin
        half_width = np.sqrt((middle**2 - product_of_roots).clip(min=0))
        return np.column_stack([middle - half_width, middle + half_width])


def willingness_to_pay(
    estimates: Estimates, price: Hashable, alpha: float, *, unpriced_terms: Collection[str]
) -> pd.DataFrame:
    """Divide the other coefficients by the fall in utility for each unit of price."""
    slope_place = place_of_slope(estimates.attributes, str(price))
    utilities = estimates.table(alpha)
    others = np.delete(np.arange(len(utilities)), slope_place)
    if not estimates.identified[slope_place]:
        raise ValueError(
            f"{show(price)} is confounded with other terms: the study cannot tell their effects "
            "apart, so no amount can be worked out. Drop one of the terms that the fit warned of "
            "from the formula, and fit again."
        )

    warn_of_amounts_at_zero(estimates.attributes)

    covariance = estimates.known_covariance
    ratios = PriceRatios(
        gains=estimates.values[others],
        gain_variances=covariance.diagonal()[others],
        slope=estimates.values[slope_place],
        slope_variance=covariance[slope_place, slope_place],
        covariances=covariance[others, slope_place],
    )
    critical_t = scipy.special.stdtrit(estimates.df, 1 - alpha / 2)
    if ratios.slope >= 0:
        _warn_of_rising_utility(price)
    if ratios.slope_margin(critical_t) <= 0:
        _warn_of_weak_slope(price, utilities["t"].iloc[slope_place])

    # An amount is 0 just when its gain is, so the p-values stay.
    table = utilities.iloc[others].copy()
    table["coef"] = ratios.amounts + 0.0  # which turns -0.0 into 0.0
    table["std err"] = ratios.standard_errors()
    table["t"] *= -np.sign(ratios.slope)
    if not estimates.withheld:  # or else the limits stay NaN, as they are in the utilities
        # The limits are the last two columns, whose names vary with alpha.
        table.iloc[:, -2:] = ratios.fieller_limits(critical_t) + 0.0

    # A confounded coefficient is one of many that fit equally well, and so would its amount be.
    table.loc[~estimates.identified[others], "coef"] = np.nan
    confounded = [name for name in estimates.confounded if name not in unpriced_terms]
    if confounded:
        _warn_of_confounded_amounts(confounded)
    return table.drop(index=list(unpriced_terms), level="term")


def _warn_of_confounded_amounts(terms: list[str]) -> None:
    warn(
        "confounded-amounts",
        f"Some amounts for {listing(terms)} are left empty (NaN). The study cannot tell those "
        "effects apart from others in the model (they are confounded), so any amount would be "
        "arbitrary.",
        mend="Drop one of the confounded terms from the formula, and fit again. If they are the "
        "0/1 columns of one attribute, the rest are then priced against the one that you drop.",
        place=terms,
        category=DesignWarning,
    )


def _warn_of_rising_utility(price: Hashable) -> None:
    warn(
        "utility-rises-with-price",
        f"Utility rises with {show(price)}, as if people preferred to pay more. So these amounts "
        "are no willingness to pay.",
        mend="Check that the answers were read the right way round, and consider whether people "
        "took a high price as a sign of quality.",
        place=[price],
        category=DesignWarning,
    )


def _warn_of_weak_slope(price: Hashable, t_value: float) -> None:
    warn(
        "weak-price-effect",
        f"The effect of {show(price)} is too weak to tell from 0 (t = {t_value:.2f}), so "
        "willingness to pay could be any amount, and has no interval.",
        mend="Do not report these amounts. A study with more answers, or a wider range of prices, "
        "would measure the effect better.",
        place=[price],
        category=DesignWarning,
    )


def place_of_slope(attributes: Attributes, name: str) -> int:
    """Return the position of the one slope of a price, named with or without its ``linear()``."""
    price = _factor_called(name, factors_of(attributes.terms))
    column = price.columns[0]
    # Any other term that is made of the same column changes with the price too.
    terms_with_price = []
    for t, term in enumerate(attributes.terms):
        if any(column in factor.columns for factor in term.factors):
            terms_with_price.append(t)

    check_holds_numbers(attributes, column, needed_for="Willingness to pay")
    t = terms_with_price[0]
    block = attributes.blocks[t]
    is_one_slope = block.levels.linear is not None and len(block) == 1
    if len(terms_with_price) > 1 or not is_one_slope:
        terms = listing(attributes.names[t] for t in terms_with_price)
        raise ValueError(
            f"Willingness to pay needs one slope for {show(column)}, but the model gives it "
            f"several coefficients, in {terms}. Write it once in the formula, as "
            f"linear({as_written(column)}), neither squared nor crossed with another term, and fit "
            "again."
        )
    return attributes.spans[t].start


def check_holds_numbers(
    attributes: Attributes, column: Hashable, *, needed_for: str, otherwise: str = ""
) -> None:
    """Refuse a slope in a column of words, such as "low" and "high". No formula can give it one."""
    for term, levels in zip(attributes.terms, attributes.levels, strict=True):
        for factor in term.factors:
            if factor.degree or not factor.is_column or factor.columns[0] != column:
                continue
            labels = levels.margin(factor.name).labels.astype(object)
            labels = labels[labels != ABSENT]  # which stands for a blank, and not for a word
            if pd.to_numeric(labels, errors="coerce").isna().any():
                raise ValueError(_on_words(column, labels.tolist(), needed_for) + otherwise)


def _on_words(column: Hashable, labels: list[Hashable], needed_for: str) -> str:
    # The amounts are left open, since made-up ones might be pasted as they stand.
    amounts = ", ".join(f"{show(label)}: ..." for label in labels)
    in_data = f"data[{show(column)}]"
    how = Wording(f", as in {in_data} = {in_data}.map({{{amounts}}})", " in the file")
    return (
        f"{needed_for} needs {show(column)} as numbers, but its levels are text: "
        f"{listing(labels)}. Replace each by the amount that it stands for"
        + how
        + f". Then fit again, with linear({as_written(column)}) in the formula."
    )


def _factor_called(name: str, factors: list[Factor]) -> Factor:
    for factor in factors:
        spellings = {factor.name.replace(" ", ""), str(factor.written).replace(" ", "")}
        typed = name.replace(" ", "")
        if name == factor.name or spellings & {typed, f"linear({typed})"}:
            return factor

    made_of_it = [factor.name for factor in factors if name in map(str, factor.columns)]
    if made_of_it:
        raise ValueError(
            f"The model has {show(name)} only in {listing(made_of_it)}, so one unit of it has no "
            "fixed worth. If it holds amounts of money, fit again with "
            f"linear({as_written(name)}). If that term is a slope, you can also name it as the "
            "price, for amounts in its own units."
        )
    names = [factor.name for factor in factors]
    raise ValueError(f"The model has no attribute {show(name)}. {suggest(name, names)}")


def warn_of_amounts_at_zero(attributes: Attributes) -> None:
    """Warn of levels that are crossed with a slope, if they are priced where nobody saw them."""
    for t, levels in enumerate(attributes.levels):
        holder = attributes.holder_of_constants(t)
        if levels.linear is None or holder is None:
            continue
        number = levels.linear.name
        tested = levels.numbers(number)
        if tested.min() <= 0 <= tested.max():
            continue
        warn(
            "amounts-at-zero",
            f"The amounts for {show(attributes.names[holder])} hold where {show(number)} is 0, "
            f"since the two are crossed. But in the study it ran from {tested.min():g} to "
            f"{tested.max():g}. Anything else that it is crossed with is taken at its reference "
            "level, or at 0.",
            mend="For the amounts at a value that matters, subtract it inside linear(), as in "
            f"linear(x - {np.median(tested):g}).",
            place=[attributes.names[holder], number],
            category=DesignWarning,
        )


def ideal_points(attributes: Attributes, coefficients: Array) -> list[str]:
    """Return notes that say where each parabola turns, and how to read slopes that are crossed."""
    notes = []
    for t, block in enumerate(attributes.blocks):
        levels = block.levels
        if levels.linear is None:
            continue
        if levels.free is None and levels.linear.degree == 2:
            slope, square = coefficients[attributes.spans[t]]
            if square != 0:
                notes.append(_note_on_turning_point(levels, slope, square))
        elif levels.free is not None and attributes.holder_of_constants(t) is not None:
            notes.append(
                f"The coefficients of {show(levels.free.name)} are those where "
                f"{show(levels.linear.name)} is 0."
            )
    return notes


def _note_on_turning_point(levels: Levels, slope: float, square: float) -> str:
    turning_point = -slope / (2 * square)
    kind = "ideal" if square < 0 else "worst"
    note = f"The {kind} point of {show(levels.name)} is {turning_point:.4g}"
    tested = levels.numbers(levels.name)
    if tested.min() <= turning_point <= tested.max():
        return note + "."
    return note + ", which is outside the tested range."
