"""Estimates with their t tests and intervals, as statsmodels prints them."""

import numpy as np
import pandas as pd
import scipy

from ..messages import check_alpha

COEFFICIENT_FORMATS = {"t": ".3f", "P>|t|": ".3f", "[0.025": ".3f", "0.975]": ".3f"}


def coefficient_table(params: pd.Series, bse: pd.Series, df: float, alpha: float) -> pd.DataFrame:
    """Return coef, std err, t, p and the interval. Without a positive error, t is undefined."""
    check_alpha(alpha)
    coef, se = params.to_numpy(), bse.to_numpy()
    t = coef / np.where(se > 0, se, np.nan)
    df = df if df > 0 else np.nan
    half = scipy.special.stdtrit(df, 1 - alpha / 2) * se
    columns = {"coef": coef, "std err": se, "t": t, "P>|t|": 2 * scipy.special.stdtr(df, -abs(t))}
    columns |= {f"[{alpha / 2:g}": coef - half, f"{1 - alpha / 2:g}]": coef + half}
    return pd.DataFrame(columns, params.index)
