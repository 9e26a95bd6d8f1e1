"""How the respondents' own fits are summarised."""

import numpy as np
import pandas as pd

from ..aliases import Array
from ..report import Document, Table
from .tastes import UTILITY_GUIDE, Tastes


def spread(tastes: Tastes, values: Array, index: pd.Index) -> pd.DataFrame:
    """Return the mean and standard deviation of each column, over the fitted respondents."""
    w = tastes.mass()
    mean = w @ values
    return pd.DataFrame({"mean": mean, "std dev": np.sqrt(w @ (values - mean) ** 2)}, index)


def document(tastes: Tastes) -> Document:
    """Write the summary."""
    design, people, fitted = tastes.design, tastes.people, tastes.fitted
    header = [
        ("Formula", tastes.formula),
        ("No. Respondents", f"{len(fitted):,}"),
        ("Fitted", f"{fitted.sum():,}"),
        ("Scale", tastes.scale),
        ("Mean R-squared", f"{tastes.mass() @ tastes.rsquared[fitted]:.4f}"),
    ]
    pooled, own = design.shares(tastes.pooled), design.importance(tastes.part_worths)
    importance = spread(tastes, own[fitted], pooled.index)
    importance = importance.rename(columns={"mean": "mean of respondents"})
    importance["pooled fit"] = pooled
    tables = [
        Table("Respondents", tastes.status.value_counts().to_frame()),
        Table(
            "Part-worths across respondents", spread(tastes, tastes.known, design.index), most=150
        ),
        Table("Importance", importance, ".1%"),
    ]
    fits = pd.DataFrame({"rsquared": tastes.rsquared, "status": tastes.status}, people)
    each = pd.DataFrame(tastes.part_worths, people, design.index)
    fits = pd.concat([pd.DataFrame(own, people, design.names), fits], axis=1)
    extra = [Table("Individual part-worths", each), Table("Individual importance", fits)]
    notes = [
        "Pooled importance comes from the pooled part-worths, in which opposite tastes cancel. "
        "The mean of respondents averages each one's own importance.",
        *tastes.notes,
    ]
    return Document("Individual Conjoint Results", header, tables, notes, extra, [UTILITY_GUIDE])
