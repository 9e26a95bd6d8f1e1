"""A canonical correlation in a file: each set's columns, their means, weights and loadings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
import scipy

from ...aliases import Data
from ...formula import Contrasts, factors_of
from ...formula.contrasts import ContrastCoding
from ...report import Scene
from ...results.dimensions import by_dimension, with_dimensions
from ...results.maps import MapOptions
from ...results.saved_maps import SavedMap
from ...storage import Contents, levels_from, stored_levels, stored_terms, terms_from
from ...storage.checks import (
    ANY_LENGTH,
    checked_floats,
    checked_labels,
    checked_number,
    checked_positions,
    checked_positive,
    checked_word,
)
from ...storage.used_levels import without_unused_values
from . import display
from .data import CanCorrData
from .fit import CanCorrFit, Variates
from .scores import ScoringRule, score_new
from .sums import MOST_COLUMNS, MOST_LEVELS

# Writing


def contents(data: CanCorrData | None, solution: CanCorrFit) -> Contents:
    """Describe a fit. Conjoint's back end has no `data`."""
    if data is None:
        raise ValueError(
            "These results are part of a conjoint fit, and hold only counts. Save the conjoint "
            "results instead."
        )
    parts = {
        "nobs": solution.sampling.nobs,
        "missing": data.missing,
        "correlations": solution.rho,
        "x": _stored_set(data.sums.x, solution.x),
        "y": _stored_set(data.sums.y, solution.y),
    }
    return Contents(SavedCanCorr.kind, parts)


def _stored_set(contrasts: Contrasts, variates: Variates) -> dict[str, Any]:
    terms = stored_terms(contrasts.terms)
    levels = {
        name: stored_levels(without_unused_values(of_factor))
        for name, of_factor in contrasts.levels.items()
    }
    coding = scipy.sparse.coo_array(contrasts.coding.matrix)
    return {
        "terms": terms,
        "levels": levels,
        "coding": {"row": coding.row, "column": coding.col, "value": coding.data.astype(float)},
        "names": variates.names,
        "means": variates.means,
        "weights": variates.weights,
        "loadings": variates.loadings,
    }


# Reading


@dataclass(frozen=True, kw_only=True)
class StoredContrasts(Contrasts):
    """Contrasts whose coding is given as numbers, since a file cannot name patsy's classes."""

    coded_as: ContrastCoding

    @property
    def coding(self) -> ContrastCoding:
        """The columns, as sums of the raw ones."""
        return self.coded_as


def _contrasts_from(stored: Mapping[str, Any], names: pd.Index) -> Contrasts:
    terms = terms_from(stored["terms"])
    factor_names = [factor.name for factor in factors_of(terms)]
    levels = {name: levels_from(of_factor) for name, of_factor in stored["levels"].items()}
    if not levels.keys() <= set(factor_names):
        raise ValueError("some levels belong to no factor")
    widths = {name: 1 for name in factor_names if name not in levels}
    uncoded = Contrasts(terms=terms, levels=levels, widths=widths, requested={})

    n_raw_columns = sum(map(uncoded.size, terms))
    if n_raw_columns > MOST_COLUMNS + MOST_LEVELS:
        raise ValueError("the terms have more columns than a fit can")
    values = checked_floats(stored["coding"]["value"], ANY_LENGTH)
    rows = checked_positions(stored["coding"]["row"], len(values), below=n_raw_columns)
    columns = checked_positions(stored["coding"]["column"], len(values), below=len(names))
    matrix = scipy.sparse.csr_array((values, (rows, columns)), shape=(n_raw_columns, len(names)))
    return StoredContrasts(
        terms=terms,
        levels=levels,
        widths=widths,
        requested={},
        coded_as=ContrastCoding(list(names), matrix),
    )


class SavedCanCorr(SavedMap):
    """A canonical correlation that `load` has read.

    Attributes
    ----------
    canonical_correlations, x_weights, y_weights, x_loadings, y_loadings, nobs
        As in `CanCorrResults`.
    n_dims : int
        The number of dimensions.
    """

    kind = "cancorr"
    _special_options = ("show",)

    def __init__(self, parts: Mapping[str, Any]) -> None:
        super().__init__(parts)
        rho = checked_positive(parts["correlations"], ANY_LENGTH)
        missing = checked_word(parts["missing"], ("drop", "raise"))
        self.n_dims = len(rho)
        self.nobs = checked_number(parts["nobs"])
        self.canonical_correlations = by_dimension(rho, "correlation")

        self._x_rule = self._rule_from(parts["x"], missing)
        self._y_rule = self._rule_from(parts["y"], missing)
        self.x_weights = self._table_from(parts["x"], "weights")
        self.y_weights = self._table_from(parts["y"], "weights")
        self.x_loadings = self._table_from(parts["x"], "loadings")
        self.y_loadings = self._table_from(parts["y"], "loadings")

    def _rule_from(self, stored: Mapping[str, Any], missing: str) -> ScoringRule:
        names = checked_labels(stored["names"])
        return ScoringRule(
            contrasts=_contrasts_from(stored, names),
            means=checked_floats(stored["means"], len(names)),
            weights=checked_floats(stored["weights"], len(names), self.n_dims),
            missing=missing,
        )

    def _table_from(self, stored: Mapping[str, Any], part: str) -> pd.DataFrame:
        names = stored["names"]
        return with_dimensions(checked_floats(stored[part], len(names), self.n_dims), names)

    def x_scores(self, new: Data = None) -> pd.DataFrame:
        """Return the x variates of new rows, as `CanCorrResults.x_scores` does."""
        return _scores(new, self._x_rule, "x")

    def y_scores(self, new: Data = None) -> pd.DataFrame:
        """Return the y variates of new rows, as `CanCorrResults.y_scores` does."""
        return _scores(new, self._y_rule, "y")

    def _scene(self, dims: list[int], view: MapOptions) -> Scene:
        rho = self.canonical_correlations.to_numpy()
        scene = display.scene_of_loadings(self.x_loadings, self.y_loadings, rho, dims)
        return display.as_shown(scene, view.show)


def _scores(new: Data, rule: ScoringRule, side: str) -> pd.DataFrame:
    if new is None:
        raise ValueError(
            f"A file holds none of the fitted rows. Pass the rows to score: {side}_scores(data)."
        )
    return score_new(new, rule, side)
