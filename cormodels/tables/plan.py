"""What a model wants counted."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Literal, Self

from ..aliases import PerRow
from ..formula import Term, factors_of
from .limits import MAX_CATEGORIES
from .sample import is_name

Missing = Literal["drop", "raise", "keep", "multiple", "passive"]


@dataclass(frozen=True)
class Plan:
    """The terms to count, and how to treat weights, respondents and missing values.

    `missing` is ``"drop"``, ``"raise"``, ``"keep"`` (as a last level), ``"multiple"`` (kept,
    unless the row answers nothing) or ``"passive"`` (the same, with each row's weight divided by
    the share of the active terms that it answers).
    """

    terms: tuple[Term, ...]
    responses: tuple[Term, ...] = ()
    supplementary: tuple[Term, ...] = ()
    numeric: tuple[Term, ...] = ()
    burt: bool = True
    missing: Missing = "drop"
    weights: PerRow = None
    groups: PerRow = None
    weight_type: str | None = None
    checks_weights: bool = False  # whether the kind of weight matters: so in models, not tables
    linearised: bool = False  # whether sampling weights will need the rows of chunks
    continuous_response: bool = False
    takes_linear: bool = False
    restricts: bool = False  # whether it takes ordinal(), and sums linear() as a number
    most_categories: int = MAX_CATEGORIES

    @property
    def counted(self) -> tuple[Term, ...]:
        return self.terms + self.supplementary + self.responses

    @property
    def categorical(self) -> tuple[Term, ...]:
        """The terms that must be neither ids nor measurements."""
        return self.terms + self.supplementary if self.continuous_response else self.counted

    @property
    def summed(self) -> tuple[Term, ...]:
        """The active terms that are numbers. Each is counted as one level, beside its gaps."""
        return tuple(term for term in self.terms if self.restricts and term.degree)

    @property
    def columns(self) -> list[Hashable]:
        """The columns that are read."""
        used = [c for factor in factors_of(self.counted + self.numeric) for c in factor.columns]
        return used + [value for value in (self.weights, self.groups) if is_name(value)]

    def without_arrays(self) -> Self:
        """Return the plan for a model to keep, which holds none of the user's arrays."""
        weights, groups = (v if is_name(v) else None for v in (self.weights, self.groups))
        return replace(self, weights=weights, groups=groups)
