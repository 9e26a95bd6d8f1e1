"""statsmodels' ways to ask for robust errors: ``cov_type="HC1"``, ``"cluster"``, ``cov_kwds``."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..aliases import Array
from ..inference.sampling import SamplingDesign
from ..phrasing import option, plural
from .arguments import aligned, is_name
from .preparation import SamplingArguments

_ARGUMENT = 'cov_kwds["groups"]'


def read_clusters(
    cov_type: str | None, cov_kwds: Any, rows: pd.Index | None, *, argument: str
) -> pd.Series:
    """Return the cluster of each of the `rows` that were used, which are None for chunks.

    `argument` is the model's own way to name the clusters.
    """
    instead = f"name their column with {argument}= when you make the model"
    if cov_type != "cluster":
        raise ValueError('cov_kwds needs cov_type="cluster". Add that, or leave cov_kwds out.')
    if not isinstance(cov_kwds, Mapping) or list(cov_kwds) != ["groups"]:
        raise ValueError('cov_kwds takes only the clusters, as in {"groups": data["id"]}.')
    groups = cov_kwds["groups"]
    if rows is None:
        raise ValueError(f"Clusters cannot be matched with chunks or Dask here, so {instead}.")
    if is_name(groups) or np.ndim(groups) != 1:
        raise ValueError(
            f'{_ARGUMENT} must be one column of values, such as data["id"]. Or {instead}.'
        )
    if isinstance(groups, pd.Series):
        _check_order_is_plain(groups.index, rows, instead)
    elif len(groups) != len(rows):
        raise ValueError(
            f"{_ARGUMENT} has {len(groups):,} values, but {len(rows):,} rows were used. Pass the "
            f"frame's own column, whose labels tell which rows those were, or {instead}."
        )

    clusters = aligned(groups, rows, _ARGUMENT)
    n_missing = clusters.isna().sum()
    if n_missing:
        raise ValueError(
            f"{_ARGUMENT} is missing for {plural(n_missing, 'row')}. To drop such rows, {instead}."
        )
    if clusters.nunique() < 2:
        raise ValueError(
            f"{_ARGUMENT} names a single cluster, and clustered standard errors need several. Pass "
            "a column that tells them apart, such as the respondents' ids."
        )
    return clusters.reset_index(drop=True)


def _check_order_is_plain(labels: pd.Index, rows: pd.Index, instead: str) -> None:
    """Refuse a Series that statsmodels would match by position, and we otherwise by label."""
    if len(labels) == len(rows) and not labels.equals(rows):
        raise ValueError(
            f"{_ARGUMENT} has other labels than the rows, or another order, so it is unclear which "
            f"value is whose. Pass the column of the frame that was fitted, or {instead}."
        )


def with_clusters(
    sampling: SamplingDesign, clusters: pd.Series, *, argument: str
) -> SamplingDesign:
    """Return the design that `argument`, which is "groups" or "psu", would have given."""
    rows = pd.DataFrame(index=clusters.index)
    if sampling.is_complex or sampling.respondents is not None:
        codes: Array = pd.factorize(clusters)[0]
        if not sampling.has_units(codes):
            raise ValueError(
                f"{_ARGUMENT} differs from the units that the model was given. Leave out cov_kwds. "
                "Clusters of respondents are named by psu= when you make the model."
            )
        return sampling
    if argument == "groups":
        respondents = SamplingArguments(groups=clusters).read(rows).respondents
        return replace(sampling, respondents=respondents)
    first_stage = SamplingArguments(psu=clusters).read(rows).first_stage
    weight_type = sampling.weight_type
    if sampling.is_weighted:  # naming PSUs would turn frequencies into sampling weights
        weight_type = "frequency" if sampling.has_frequencies else "sampling"
    return replace(sampling, first_stage=first_stage, weight_type=weight_type)


def check_has_clusters(sampling: SamplingDesign, *, argument: str) -> None:
    """Refuse clustered errors where nothing says what the clusters are."""
    if sampling.respondents is None and not sampling.is_complex:
        raise ValueError(
            option("cov_type", "cluster")
            + " needs the clusters. Name their column with "
            + option(argument)
            + "."
        )


def check_has_no_clusters(sampling: SamplingDesign, cov_type: str) -> None:
    """Refuse errors that would ignore the respondents, strata or PSUs that the user named."""
    if sampling.is_complex:
        named = option("psu") + " and " + option("strata")
    elif sampling.respondents is not None:
        named = option("groups")
    else:
        return
    raise ValueError(
        option("cov_type", cov_type)
        + " would ignore "
        + named
        + ". Use "
        + option("cov_type", "cluster")
        + ", which allows for unequal variances too."
    )
