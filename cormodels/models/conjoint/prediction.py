"""The utilities of profiles: new ones, and those of the fit."""

import numpy as np
import pandas as pd

from ...aliases import Data
from ...notices import warn
from ...partworths.attributes import Profiles
from ...phrasing import plural
from ...tables.coding import code_new, usable_rows
from .data import ConjointData
from .fit import ConjointFit
from .inference import estimates


def coded(new: Data, study: ConjointData) -> Profiles:
    """Code new profiles, of which incomplete ones get no prediction."""
    profiles = study.attributes.code(new, complete=False)
    if gaps := np.isnan(profiles.values).any(axis=1).sum():
        message = f"No prediction for {plural(gaps, 'row')} with missing values."
        if study.plan.missing == "raise":
            raise ValueError(f"{message} Fill them in.")
        warn("UNCODED", message)
    return profiles


def predict(new: Data, study: ConjointData, fit: ConjointFit) -> pd.Series:
    """Sum each profile's part-worths; NaN where the data do not determine the sum."""
    return estimates(study, fit).utilities_of(coded(new, study))


def fitted(chunk: pd.DataFrame | None, study: ConjointData, fit: ConjointFit) -> pd.Series:
    """Return the utilities of the rows that were used: of one chunk, or of all that were kept."""
    if chunk is not None:
        return predict(usable_rows(study.plan, chunk), study, fit)
    return pd.Series(study.indicator.dot(fit.params), study.rows.index, name="utility")


def resid(chunk: pd.DataFrame | None, study: ConjointData, fit: ConjointFit) -> pd.Series:
    """Return the scored answers less `fitted`."""
    if chunk is None:
        answers, utility = study.rows.codes[-1], fitted(None, study, fit)
    else:
        chunk = usable_rows(study.plan, chunk)
        answers = code_new(study.plan.responses, [study.response.levels], chunk)[0]
        utility = predict(chunk, study, fit)
    return (fit.scores[answers, 0] - utility).rename("residual")
