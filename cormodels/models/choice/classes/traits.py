"""Who is in each class: the respondents' traits, such as their age or their region.

Nobody's class is known. Means over the likeliest members, or means weighted by membership, mix the
classes, and so understate their differences. But if a trait y has the mean μ_k in class k, and says
nothing more about a respondent's choices, then its expectation is Σ h_k μ_k, given the memberships
h. So μ is the regression of y on h. That is the correction of Bolck, Croon and Hagenaars (2004),
with proportional assignment (Vermunt, 2010).
"""

from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd
import scipy

from ....aliases import Array, Data
from ....formula import encode, pair_index
from ....inference.sampling import SamplingDesign
from ....limits import check_size
from ....notices import warn
from ....partworths.estimates import Contrast, wald_f_test
from ....phrasing import listing, plural, show
from ....tables.frames import as_frame
from .fit import ClassesFit

_MOST_LEVELS = 100  # our judgement: a column with more holds names or comments
_NO_MEMBERS = 0.5  # a class with less than half a respondent has no mean
_ROUNDING = 1e-10  # relative; memberships sum to 1, so one direction of them never varies


def describe_classes(fit: ClassesFit, traits: Data) -> pd.DataFrame:
    """Tabulate each trait's mean, or its levels' shares, in each class and in all."""
    panel = fit.panel
    of_respondents = _by_respondent(traits, panel.people[panel.is_fitted])
    labels = []
    rows = []
    for name, column in of_respondents.items():
        is_known = column.notna().to_numpy() & (panel.weights > 0)
        if not is_known.any():
            raise ValueError(
                f"The trait {show(name)} is missing for everyone. Leave that column out of the "
                "traits."
            )
        memberships = fit.memberships[is_known]
        weights = panel.weights[is_known] * panel.weight_unit
        sampling = panel.data.sampling
        if sampling.is_complex:
            sampling = panel.design(is_known)
        for level, values in _as_numbers(column[is_known], name):
            means = _class_means(values, memberships, weights)
            if values.dtype == bool:
                means = means.clip(0, 1)  # a regression can overshoot a share's bounds
            pvalue = _pvalue(values, memberships, weights, sampling)
            labels.append((name, level))
            rows.append([*means, np.average(values, weights=weights), pvalue])
    return pd.DataFrame(rows, pair_index(labels), [*fit.classes, "all", "pvalue"])


def _by_respondent(traits: Data, people: pd.Index) -> pd.DataFrame:
    """Return a row for each respondent, from rows that a column or the index assigns to them."""
    frame = traits.to_frame() if isinstance(traits, pd.Series) else as_frame(traits)
    name = people.name
    if name in frame.columns:
        frame = frame.set_index(name)
    elif name in frame.index.names:
        frame = frame.set_axis(frame.index.get_level_values(name))
    elif not (frame.index.isin(people).all() and people.isin(frame.index).all()):
        # Row numbers could pass for respondents, so an index without their name has to match.
        raise ValueError(
            f"The traits do not say whose they are. Give them a column or an index {show(name)}."
        )
    if frame.columns.empty:
        raise ValueError(f"There are no traits. Give some columns beside {show(name)}.")

    frame = frame[frame.index.isin(people)]
    if not len(frame):
        raise ValueError(
            f"The traits name none of the respondents, who are {listing(people, 3)}. Check that "
            "both tables use the same ids, and hold them both as numbers or both as text."
        )
    grouped = frame.groupby(level=0, observed=True, sort=False)
    varying = frame.columns[(grouped.nunique() > 1).any()]
    if len(varying):
        raise ValueError(
            f"A trait has one value for each respondent, unlike {listing(varying)}. Give only "
            "columns that describe the respondents."
        )
    absent = people[~people.isin(frame.index)]
    if len(absent):
        lacking = plural(len(absent), "respondent")
        warn(
            "absent-traits",
            f"Left out {lacking} whom the traits lack: {listing(absent, 4)}.",
            mend="To include them, add a row for each to the table of traits.",
        )
    return grouped.first().reindex(people)


def _as_numbers(column: pd.Series, name: Hashable) -> Iterator[tuple[Hashable, Array]]:
    """Yield a number as it is, or else a mark for each level."""
    column = column.infer_objects()
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column):
        numbers = column.to_numpy(dtype=float)
        if not np.isfinite(numbers).all():
            raise ValueError(
                f"The trait {show(name)} has infinite values. Correct them, or make them missing "
                "with traits.replace([np.inf, -np.inf], np.nan)."
            )
        yield "mean", numbers
        return
    variable, codes = encode(column, str(name))
    occurring = np.unique(codes)
    mend = "Merge levels that are alike, or leave that column out of the traits."
    check_size(f"{show(name)} has", len(occurring), "levels", most=_MOST_LEVELS, mend=mend)
    for code in occurring:
        yield variable.values[code], codes == code


def _class_means(values: Array, memberships: Array, weights: Array) -> Array:
    """Regress a trait on the memberships."""
    overall = np.average(values, weights=weights)
    has_members = memberships.sum(axis=0) >= _NO_MEMBERS
    roots = np.sqrt(weights)
    predictors = memberships[:, has_members] * roots[:, None]
    deviations = np.linalg.lstsq(predictors, (values - overall) * roots, rcond=None)[0]
    means = np.full(len(has_members), np.nan)
    means[has_members] = overall + deviations
    return means


def _pvalue(values: Array, memberships: Array, weights: Array, sampling: SamplingDesign) -> float:
    """Test that a trait is unrelated to the classes, by its covariances with the memberships.

    With certain memberships and a level's mark, this is Pearson's chi-square test. Under sampling
    weights the variance of the covariances is linearised. So it is in a complex sample, whose
    `sampling` must have a row for each of the `values`.
    """
    if memberships.shape[1] == 1 or (values == values[0]).all():
        return np.nan
    deviations = values - np.average(values, weights=weights)
    centred = memberships - np.average(memberships, axis=0, weights=weights)
    score = (weights * deviations) @ centred
    if sampling.is_complex:
        # Memberships sum to 1, so the last class adds nothing.
        influences = (weights * deviations)[:, None] * centred[:, :-1]
        by_psu = np.vstack(list(sampling.sum_by_unit([influences])))
        all_zero = Contrast(score[:-1], by_psu.T @ by_psu, np.zeros(len(score) - 1))
        return wald_f_test(all_zero, sampling.df, adjusted=True).pvalue

    if sampling.has_frequencies:
        squares = weights * np.average(deviations**2, weights=weights)
    else:
        squares = (weights * deviations) ** 2
    variance = (centred.T * squares) @ centred
    inverse, df = scipy.linalg.pinvh(variance, rtol=_ROUNDING, return_rank=True)
    return float(scipy.special.chdtrc(df, score @ inverse @ score))
