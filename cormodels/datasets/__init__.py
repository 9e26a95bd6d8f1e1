"""The data sets of the papers that cormodels reproduces."""

import textwrap
from dataclasses import dataclass, field
from importlib import resources

import pandas as pd

from ..phrasing import show, suggest

__all__ = ["describe", "load", "names"]


@dataclass(frozen=True)
class _Dataset:
    about: str
    source: str
    index: str | None = None
    levels: dict[str, list[str]] = field(default_factory=dict)
    ordered: bool = False


def _four(low: str, high: str) -> list[str]:
    return [f"very {low}", low, high, f"very {high}"]


_CONJOINT = "a working paper on conjoint measurement and correspondence analysis"
_HOFFMAN_FRANKE = (
    "Hoffman and Franke (1986), Correspondence analysis: graphical representation of "
    "categorical data in marketing research, Journal of Marketing Research 23, 213-227"
)
_DATASETS = {
    "airline": _Dataset(
        "225 flights (5 prices, 3 timetables, 5 airlines, 3 levels of service), each with one "
        "traveller's response from A (best) to D. These rows are a reconstruction: only the "
        "concatenated table was published, and the answers were chosen by integer programming to "
        "give that table exactly. Models made of price:timetable, price, timetable, airline and "
        "service give the published results. Any other interaction describes the reconstruction, "
        "not the traveller.",
        f"Appendix II of {_CONJOINT}.",
        levels={"airline": ["TWA", "IBERIA", "KLM", "B.A.", "TAP"]},
    ),
    "housing": _Dataset(
        "36 houses (size in bedrooms, price in thousands of dollars, condition Excellent, Good or "
        "Poor), each with one buyer's response from A (best) to D. Rows 30 to 36 were filled in "
        "from the pattern of the other two sizes; "
        "the whole gives the published concatenated table.",
        f"Rao (1977), as printed in appendix I of {_CONJOINT}.",
    ),
    "soft_drinks": _Dataset(
        "Whether each of 34 students buys and drinks each of 8 soft drinks at least every other "
        "week (1) or not (0). Analyse it doubled.",
        f"{_HOFFMAN_FRANKE}, Table 3.",
        index="student",
    ),
    "brands": _Dataset(
        "An artificial table: the percentage of 100 consumers who say that each of 6 attributes "
        "describes each of 3 brands. Analyse it doubled against 100.",
        f"{_HOFFMAN_FRANKE}, Table 1.",
        index="brand",
    ),
    "juice": _Dataset(
        "How many of 503 respondents link each of 23 attributes to each of 6 brands of juice. A "
        "respondent could tick many cells, and the single answers were not published, so tests and "
        "standard errors that take the 10,623 ticks as independent are approximate.",
        "GfK Sweden, in Nilsson (2010), Evaluation of scoring index with different normalization "
        "and distance measure with correspondence analysis, "
        "master's thesis, Lund University, Table 4.",
        index="attribute",
    ),
    "sweden": _Dataset(
        "31 Swedish industries, rated by their customers in 1990 on 7 ordered measures of "
        "satisfaction. The expectation for Food is missing.",
        "Fornell's Customer Satisfaction Barometer, in Hoffman, de Leeuw and Arjunji (1993), "
        "Multiple correspondence analysis, Table 1.",
        index="industry",
        ordered=True,
        levels={
            "price": _four("unreasonable", "reasonable"),
            "quality": _four("low", "high"),
            "repurchase": _four("unlikely", "likely"),
            "tolerance": [
                "very likely to switch",
                "likely to switch",
                "neither",
                "unlikely to switch",
                "very unlikely to switch",
            ],
            "satisfaction": _four("dissatisfied", "satisfied"),
            "expectation": _four("low", "high"),
            "ideal": _four("far away", "close"),
        },
    ),
}


def _find(name: str) -> _Dataset:
    if name not in _DATASETS:
        raise ValueError(f"There is no data set called {show(name)}. {suggest(name, _DATASETS)}")
    return _DATASETS[name]


def names() -> list[str]:
    """List the bundled data sets.

    Returns
    -------
    list of str
        The names that `load` and `describe` accept.
    """
    return list(_DATASETS)


def load(name: str) -> pd.DataFrame:
    """Load a published data set.

    Parameters
    ----------
    name : {"airline", "housing", "soft_drinks", "brands", "juice", "sweden"}
        The data set. The airline rows are a reconstruction; see `describe`.

    Returns
    -------
    DataFrame
        A new copy, with levels in the paper's order and row names, if any, as the index.
    """
    dataset = _find(name)
    with resources.files(__name__).joinpath(f"{name}.csv").open(encoding="utf-8") as file:
        frame = pd.read_csv(file, index_col=dataset.index)
    for column, levels in dataset.levels.items():
        frame[column] = pd.Categorical(frame[column], levels, ordered=dataset.ordered)
    return frame


def describe(name: str) -> str:
    """Say what a data set holds and where it was published.

    Parameters
    ----------
    name : str
        The data set, as for `load`.

    Returns
    -------
    str
        A description and the source, wrapped for printing.
    """
    dataset = _find(name)
    paragraphs = [f"{name}: {dataset.about}", f"Source: {dataset.source}"]
    return "\n\n".join(textwrap.fill(text, 79) for text in paragraphs)
