"""How the respondents' own fits are summarised."""

import numpy as np
import pandas as pd

from ..aliases import Array
from ..report import Document, Table
from .backwards import notes_on_prices
from .market import NONE
from .utilities import IndividualUtilities

_SHRUNK = (
    "Each respondent's part-worths are pulled towards the others', the more so the less their own "
    "answers say. So they vary less than tastes do, and fit the answers better than new ones."
)


def spread(tastes: IndividualUtilities, values: Array, index: pd.Index) -> pd.DataFrame:
    """Return the mean and standard deviation of each column, over the fitted respondents."""
    w = tastes.mass()
    mean = w @ values
    return pd.DataFrame({"mean": mean, "std dev": np.sqrt(w @ (values - mean) ** 2)}, index)


def document(tastes: IndividualUtilities) -> Document:
    """Write the summary."""
    attributes, people, fitted = tastes.attributes, tastes.people, tastes.fitted
    rsquared = np.ma.masked_invalid(tastes.rsquared[fitted])
    header = [
        ("Formula", tastes.formula),
        ("No. Respondents", f"{len(fitted):,}"),
        ("Fitted", f"{fitted.sum():,}"),
        ("Scale", tastes.scale),
        ("Estimates", "shrunk" if tastes.is_shrunk else "each alone"),
        ("Mean R-squared", f"{np.ma.average(rsquared, weights=tastes.mass()):.4f}"),
    ]
    pooled, own = (
        pd.Series(tastes.pooled.importance, pd.Index(attributes.names, name="term")),
        tastes.importance,
    )
    importance = spread(tastes, own[fitted], pooled.index)
    each = pd.DataFrame(tastes.coefficients[:, :-1], people, attributes.index)
    if tastes.has_none:
        each[NONE, ""] = -tastes.coefficients[:, -1]
    importance = importance.rename(columns={"mean": "mean of respondents"})
    importance["pooled fit"] = pooled
    tables = [
        Table("Respondents", tastes.status.value_counts().to_frame()),
        Table(
            "Part-worths across respondents",
            spread(tastes, each.to_numpy()[fitted], each.columns),
            most=150,
        ),
        Table("Importance", importance, ".1%"),
    ]
    fits = pd.DataFrame({"rsquared": tastes.rsquared, "status": tastes.status}, people)
    fits = pd.concat([pd.DataFrame(own, people, attributes.names), fits], axis=1)
    extra = [Table("Individual part-worths", each), Table("Individual importance", fits)]
    if tastes.is_affine and tastes.line is not None:
        origin, unit = (np.broadcast_to(part, len(people))[:, None] for part in tastes.line)
        points = each * unit
        points["Intercept", ""] = np.ravel(origin + unit * tastes.coefficients[:, -1:])
        extra.append(Table("In the answers' units", points))
    footnotes = [
        "Pooled importance comes from the pooled part-worths, in which opposite tastes cancel. "
        "The mean of respondents averages each one's own importance.",
        *[_SHRUNK] * tastes.is_shrunk,
    ]
    notes = [*notes_on_prices(tastes), *tastes.notes]
    return Document(
        "Individual Conjoint Results", header, tables, notes, extra, tastes.guide, footnotes
    )
