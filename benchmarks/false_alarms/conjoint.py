"""Sound conjoint studies, choice studies and designs, on which nothing should raise an alarm."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import cormodels as cm

LEVELS = {"brand": list("ABCD"), "size": ["S", "M", "L"], "price": [19, 29, 49, 99]}
TERMS = "brand + size + linear(price)"


def shown(n_people: int, n_each: int, rng: np.random.Generator) -> pd.DataFrame:
    """Random profiles, with a few switches, and prices that were observed and not designed."""
    n_rows = n_people * n_each
    data = pd.DataFrame({name: rng.choice(levels, n_rows) for name, levels in LEVELS.items()})
    data["person"] = np.arange(n_rows) // n_each
    data["wifi"] = rng.integers(2, size=n_rows)
    data["organic"] = rng.binomial(1, 0.2, n_rows)
    data["fee"] = rng.choice([0, 5, 10], n_rows)
    data["shelf_price"] = rng.lognormal(3.5, 0.5, n_rows).round()
    return data


def utility(data: pd.DataFrame, signal: float, rng: np.random.Generator) -> np.ndarray:
    """People differ about brands and prices. With no signal, the answers are noise."""
    n_people = data["person"].max() + 1
    liking = rng.normal([0, 0.5, 1, 0.2], 0.7, (n_people, 4))
    thrift = rng.lognormal(np.log(0.02), 0.3, n_people)
    brand = pd.factorize(data["brand"], sort=True)[0]
    value = liking[data["person"], brand] - thrift[data["person"]] * (data["price"] - 49)
    value += 0.5 * (data["size"] == "L") + 0.5 * data["wifi"] - 0.1 * data["fee"]
    return signal * value.to_numpy()


def rated(n_people: int, signal: float, rng: np.random.Generator, terms: str = TERMS) -> Any:
    data = shown(n_people, 16, rng)
    value = 4 + utility(data, signal, rng) + rng.normal(size=len(data))
    data["rating"] = value.round().clip(1, 7)
    return cm.conjoint(f"rating ~ {terms}", data, groups="person")


def pooled(n_people: int, signal: float, scale: str, rng: np.random.Generator) -> Any:
    return rated(n_people, signal, rng).fit(scale=scale)


def with_other_numbers(n_people: int, rng: np.random.Generator) -> Any:
    terms = "brand + wifi + organic + linear(fee) + linear(shelf_price)"
    return rated(n_people, 1, rng, terms).fit(scale="metric")


def chosen(
    n_people: int, signal: float, rng: np.random.Generator, terms: str = TERMS, none: bool = False
) -> Any:
    """Eight tasks of three products, and perhaps a fourth row for choosing nothing."""
    width = 3 + none
    data = shown(n_people, 8 * width, rng)
    data["task"], data["place"] = np.divmod(data.index, width)
    value = np.where(data["place"] == 3, 0, utility(data, signal, rng))
    value = (value + rng.gumbel(size=len(data))).reshape(-1, width)
    data["chosen"] = (value == value.max(axis=1, keepdims=True)).ravel()
    marks = "place == 3" if none else None
    return cm.choice(f"chosen ~ {terms}", data, task="task", groups="person", none=marks).fit()


def with_follow_ups(results: Any, rng: np.random.Generator, **options: Any) -> Any:
    """Fit each respondent, and use the simulator, whose warnings count too."""
    each = results.individual(**options)
    market = shown(1, 3, rng)[list(LEVELS)]
    results.willingness_to_pay("price")
    each.simulate(market)
    each.sensitivity(market, 0, "price")
    each.best_products(market)
    return each


def raters(n_people: int, shrink: bool, rng: np.random.Generator) -> Any:
    return with_follow_ups(rated(n_people, 1, rng).fit(scale="metric"), rng, shrink=shrink)


def choosers(n_people: int, rng: np.random.Generator) -> Any:
    return with_follow_ups(chosen(n_people, 1, rng, none=True), rng)


def design(rng: np.random.Generator) -> Any:
    sizes = rng.integers(2, 6, rng.integers(2, 6))
    return cm.make_design({f"a{j}": range(size) for j, size in enumerate(sizes)}, rng=rng)


OTHER_NUMBERS = "wifi + organic + linear(fee)"

CASES = {
    "ratings, noise, 30 people, metric": partial(pooled, 30, 0, "metric"),
    "ratings, noise, 30 people, nominal": partial(pooled, 30, 0, "nominal"),
    "ratings, 10 people, metric": partial(pooled, 10, 1, "metric"),
    "ratings, 200 people, nominal": partial(pooled, 200, 1, "nominal"),
    "ratings, 200 people, ordinal": partial(pooled, 200, 1, "ordinal"),
    "ratings, 5 people, switches and observed prices": partial(with_other_numbers, 5),
    "ratings, 200 people, switches and observed prices": partial(with_other_numbers, 200),
    "ratings, 100 people fitted alone, with the simulator": partial(raters, 100, False),
    "choices, noise, 30 people": partial(chosen, 30, 0),
    "choices, 10 people": partial(chosen, 10, 1),
    "choices, 300 people, with none": partial(chosen, 300, 1, none=True),
    "choices, 10 people, numbers that can all be 0": partial(chosen, 10, 1, terms=OTHER_NUMBERS),
    "choices, 300 people, numbers that can all be 0": partial(chosen, 300, 1, terms=OTHER_NUMBERS),
    "choices, 10 people, observed prices": partial(chosen, 10, 1, terms="linear(shelf_price)"),
    "choices, 300 people, observed prices": partial(chosen, 300, 1, terms="linear(shelf_price)"),
}
# Each of these runs a sampler or a search.
SLOW_CASES = {
    "ratings, 100 people shrunk, with the simulator": partial(raters, 100, True),
    "choices, 100 people, each one's utilities, with the simulator": partial(choosers, 100),
    "designs of 2 to 5 attributes": design,
}
