"""Importance: each attribute's range of utility, as a share of the sum of those ranges.

The ranges are those of the attributes that were `varied`, however the formula codes them. A
respondent's trait is no attribute, and is averaged out first.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..aliases import Array, Matrix
from ..exceptions import DesignWarning
from ..formula import offsets
from ..linalg import reciprocal
from ..notices import warn
from ..phrasing import listing, show
from .attributes import Attributes
from .counted import CountedTerms
from .together import InRows, Together
from .traits import averaging_matrix, without_variables
from .varied import VariedAttribute, overlapping_factors, real_levels, varied_attributes

_BATCH_CELLS = 4_000_000  # 32 MB of part-worths, since a price may have thousands of values


@dataclass(frozen=True)
class Importance:
    """How to get from a model's coefficients to the importance of its attributes.

    Attributes
    ----------
    attributes : Attributes
        The terms that describe the product.
    varied : sequence of VariedAttribute
        Those terms, by attribute.
    traits : sequence of str
        The variables that were taken out of the model's terms to leave those.
    averaging : sparse matrix or None
        If there are traits, this turns the model's coefficients into those of `attributes`.
    """

    attributes: Attributes
    varied: Sequence[VariedAttribute]
    traits: Sequence[str] = ()
    averaging: Matrix | None = None

    @classmethod
    def of(cls, attributes: Attributes, together: Together) -> Importance:
        """Prepare for a model whose every variable describes the product."""
        return cls(attributes, varied_attributes(attributes.terms, attributes.levels, together))

    @classmethod
    def of_rows(
        cls, attributes: Attributes, codes: Sequence[Array], traits: Sequence[str], weights: Array
    ) -> Importance:
        """Prepare for a model that may have traits, which are averaged with the rows' weights."""
        has_attribute = any(term.parts - set(traits) for term in attributes.terms)
        if not traits or not has_attribute:
            return cls.of(attributes, InRows(codes))
        counted = CountedTerms(attributes.terms, attributes.levels, codes)
        terms, levels, reduced_codes = without_variables(counted, traits)
        reduced = Attributes(terms, levels)
        level_weights = [np.bincount(term_codes, weights) for term_codes in codes]
        averaging = averaging_matrix(attributes, reduced, traits, level_weights)
        return replace(cls.of(reduced, InRows(reduced_codes)), traits=traits, averaging=averaging)

    @property
    def index(self) -> pd.Index:
        """The names of the attributes."""
        return pd.Index([attribute.name for attribute in self.varied], name="term")

    def ranges(self, coefficients: Array) -> Array:
        """Return each attribute's range. A second axis may hold several sets of coefficients."""
        if self.averaging is not None:
            coefficients = self.averaging @ coefficients
        sets = coefficients.reshape(len(coefficients), -1)
        n_levels = sum(map(len, self.attributes.levels))
        n_batches = min(1 + n_levels * sets.shape[1] // _BATCH_CELLS, sets.shape[1])
        batches = []
        for batch in np.array_split(sets, n_batches, axis=1):
            batches.append(self._ranges(self.attributes.at_levels(batch, every_value=True)))
        return np.hstack(batches).reshape(-1, *coefficients.shape[1:])

    def ranges_of_part_worths(self, part_worths: Array) -> Array:
        """Return the same from the part-worths at every level, in a model without traits."""
        assert self.averaging is None
        return self._ranges([part_worths[span] for span in offsets(self.attributes.levels)])

    def _ranges(self, by_term: Sequence[Array]) -> Array:
        by_term = _owners_at_average(self.attributes, by_term)
        ranges = [np.ptp(utilities_of(attribute, by_term), axis=0) for attribute in self.varied]
        return np.stack(ranges)

    def shares(self, coefficients: Array) -> Array:
        """Return each attribute's importance, in the shape of `ranges`."""
        return as_shares(self.ranges(coefficients))

    def labelled(self, ranges: Array) -> pd.Series:
        """Label the importance that one set of `ranges` gives."""
        return pd.Series(as_shares(ranges), self.index, name="importance")

    @property
    def notes(self) -> list[str]:
        """Say where the attributes are not simply the terms of the formula."""
        notes = []
        if self.traits:
            notes.append(
                f"The traits of the respondents ({listing(self.traits)}) have no importance, since "
                "they describe people and not products. An attribute that is crossed with one is "
                "taken at its average effect."
            )
        for attribute in self.varied:
            is_crossed = ":" in attribute.name
            if len(attribute.terms) == 1 or is_crossed:
                continue
            terms = listing(self.attributes.names[t] for t in attribute.terms)
            reason = "never apply together" if attribute.is_dummy_coded else "change together"
            notes.append(
                f"The terms {terms} {reason}, so they have one importance, as "
                f"{show(attribute.name)}."
            )
        return notes + self._overlap

    @property
    def _overlap(self) -> list[str]:
        factors = overlapping_factors(self.attributes.terms)
        if not factors:
            return []
        return [
            f"The terms {listing(factors)} share a column, so their importances overlap, and may "
            "depend on where its zero lies."
        ]

    def warn_of_overlap(self) -> None:
        """Warn of terms that no attribute can be made of."""
        for cause in self._overlap:
            warn(
                "overlapping-importance",
                cause,
                mend="To cross a number with a category, write linear(a) * b. Otherwise compare "
                "the utilities of whole products.",
                place=overlapping_factors(self.attributes.terms),
                category=DesignWarning,
            )


def _owners_at_average(attributes: Attributes, by_term: Sequence[Array]) -> list[Array]:
    """Compare a car with a bus at its average parking, and not at the value that fills the blanks.

    Otherwise the importance of the mode would depend on that arbitrary value.
    """
    shifted = list(by_term)
    for t, (term, levels) in enumerate(zip(attributes.terms, attributes.levels, strict=True)):
        absence = term.factors[0].absence
        if len(term.factors) > 1 or absence is None or str(absence.owner) not in attributes.names:
            continue
        at_filler = by_term[t][levels.labels == absence.filler].sum(axis=0)
        shift = by_term[t][real_levels(term, levels)].mean(axis=0) - at_filler
        owner = attributes.names.index(str(absence.owner))
        has_it = ~attributes.levels[owner].labels.isin(absence.levels)
        shifted[owner] = shifted[owner] + np.multiply.outer(has_it, shift)
    return shifted


def utilities_of(attribute: VariedAttribute, by_term: Sequence[Array]) -> Array:
    """Sum the part-worths of an attribute's terms, at each value that it had."""
    members = zip(attribute.terms, attribute.cells.T, strict=True)
    return np.sum([by_term[t][levels] for t, levels in members], axis=0)


def as_shares(ranges: Array) -> Array:
    """Divide the ranges by their sum along the first axis; 0 if all are 0."""
    return ranges * reciprocal(ranges.sum(axis=0))
