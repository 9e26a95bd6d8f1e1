"""The data sets of the papers that cormodels reproduces.

Each is a CSV file beside this module, with an entry of the same name in `_DATASETS`.
"""

import textwrap
from dataclasses import dataclass, field
from importlib import resources

import pandas as pd

from ..phrasing import show, suggest

__all__ = ["describe", "load", "names"]

_LINE_WIDTH = 79  # so that a description fits a terminal of 80 columns


@dataclass(frozen=True, kw_only=True)
class _Dataset:
    """What a CSV file cannot say about itself.

    Attributes
    ----------
    about : str
        What the rows and columns are, and how they differ from what was published.
    source : str
        Where it was published.
    index_column : str, optional
        The column that names the rows.
    levels : dict
        For the columns that are to be categorical, their levels in the paper's order.
    is_ordered : bool
        Whether that order runs from low to high, or is only the order of printing.
    """

    about: str
    source: str
    index_column: str | None = None
    levels: dict[str, list[str]] = field(default_factory=dict)
    is_ordered: bool = False


def _four_point_scale(low: str, high: str) -> list[str]:
    return [f"very {low}", low, high, f"very {high}"]


_CONJOINT_PAPER = "a working paper on conjoint measurement and correspondence analysis"
_HOFFMAN_FRANKE = (
    "Hoffman and Franke (1986), Correspondence analysis: graphical representation of "
    "categorical data in marketing research, Journal of Marketing Research 23, 213-227"
)
_DATASETS = {
    "airline": _Dataset(
        about=(
            "225 flights (5 prices, 3 timetables, 5 airlines, 3 levels of service), each with one "
            "traveller's response from A (best) to D. These rows are a reconstruction: only the "
            "concatenated table was published, and the answers were chosen by integer programming "
            "to give that table exactly. Models made of price:timetable, price, timetable, airline "
            "and service give the published results. Any other interaction describes the "
            "reconstruction, not the traveller."
        ),
        source=f"Appendix II of {_CONJOINT_PAPER}.",
        levels={"airline": ["TWA", "IBERIA", "KLM", "B.A.", "TAP"]},
    ),
    "housing": _Dataset(
        about=(
            "36 houses (size in bedrooms, price in thousands of dollars, condition Excellent, Good "
            "or Poor), each with one buyer's response from A (best) to D. Rows 30 to 36 were "
            "filled in from the pattern of the other two sizes; the whole gives the published "
            "concatenated table."
        ),
        source=f"Rao (1977), as printed in appendix I of {_CONJOINT_PAPER}.",
    ),
    "soft_drinks": _Dataset(
        about=(
            "Whether each of 34 students buys and drinks each of 8 soft drinks at least every "
            "other week (1) or not (0). Analyse it doubled."
        ),
        source=f"{_HOFFMAN_FRANKE}, Table 3.",
        index_column="student",
    ),
    "brands": _Dataset(
        about=(
            "An artificial table: the percentage of 100 consumers who say that each of 6 "
            "attributes describes each of 3 brands. Analyse it doubled against 100."
        ),
        source=f"{_HOFFMAN_FRANKE}, Table 1.",
        index_column="brand",
    ),
    "juice": _Dataset(
        about=(
            "How many of 503 respondents link each of 23 attributes to each of 6 brands of juice. "
            "A respondent could tick many cells, and the single answers were not published, so "
            "tests and standard errors that take the 10,623 ticks as independent are approximate."
        ),
        source=(
            "GfK Sweden, in Nilsson (2010), Evaluation of scoring index with different "
            "normalization and distance measure with correspondence analysis, master's thesis, "
            "Lund University, Table 4."
        ),
        index_column="attribute",
    ),
    "sweden": _Dataset(
        about=(
            "31 Swedish industries, rated by their customers in 1990 on 7 ordered measures of "
            "satisfaction. The expectation for Food is missing."
        ),
        source=(
            "Fornell's Customer Satisfaction Barometer, in Hoffman, de Leeuw and Arjunji (1993), "
            "Multiple correspondence analysis, Table 1."
        ),
        index_column="industry",
        is_ordered=True,
        levels={
            "price": _four_point_scale("unreasonable", "reasonable"),
            "quality": _four_point_scale("low", "high"),
            "repurchase": _four_point_scale("unlikely", "likely"),
            "tolerance": [
                "very likely to switch",
                "likely to switch",
                "neither",
                "unlikely to switch",
                "very unlikely to switch",
            ],
            "satisfaction": _four_point_scale("dissatisfied", "satisfied"),
            "expectation": _four_point_scale("low", "high"),
            "ideal": _four_point_scale("far away", "close"),
        },
    ),
}


def _look_up(name: str) -> _Dataset:
    if name not in _DATASETS:
        raise ValueError(f"There is no data set called {show(name)}. {suggest(name, _DATASETS)}")
    return _DATASETS[name]


def names() -> list[str]:
    """List the bundled data sets.

    Returns
    -------
    list of str
        The names that `load` and `describe` accept.

    Examples
    --------
    >>> import cormodels as cm
    >>> cm.datasets.names()
    ['airline', 'housing', 'soft_drinks', 'brands', 'juice', 'sweden']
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

    See Also
    --------
    describe : What a data set holds, and where it was published.

    Examples
    --------
    >>> import cormodels as cm
    >>> sweden = cm.datasets.load("sweden")
    >>> sweden.shape
    (31, 7)
    >>> sweden["quality"].cat.categories.tolist()
    ['very low', 'low', 'high', 'very high']
    """
    dataset = _look_up(name)
    csv_file = resources.files(__name__).joinpath(f"{name}.csv")
    with csv_file.open(encoding="utf-8") as file:
        frame = pd.read_csv(file, index_col=dataset.index_column)
    for column, levels in dataset.levels.items():
        frame[column] = pd.Categorical(frame[column], levels, ordered=dataset.is_ordered)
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

    Examples
    --------
    >>> import cormodels as cm
    >>> print(cm.datasets.describe("soft_drinks"))
    soft_drinks: Whether each of 34 students buys and drinks each of 8 soft drinks
    at least every other week (1) or not (0). Analyse it doubled.
    <BLANKLINE>
    Source: Hoffman and Franke (1986), Correspondence analysis: graphical
    representation of categorical data in marketing research, Journal of Marketing
    Research 23, 213-227, Table 3.
    """
    dataset = _look_up(name)
    paragraphs = [f"{name}: {dataset.about}", f"Source: {dataset.source}"]
    return "\n\n".join(textwrap.fill(paragraph, _LINE_WIDTH) for paragraph in paragraphs)
