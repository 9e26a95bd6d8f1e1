"""The degrees of freedom of a regression on a complex sample, and its test of association."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from ..aliases import Array
from .sampling import SamplingDesign
from .tests import Test, as_of_simple_units, rao_scott


class ResidualDf(NamedTuple):
    """The degrees of freedom of a regression's t and F tests, in a complex sample.

    R's ``survey`` takes one from the design's for each coefficient but the first. That is needed
    for a variable that differs only between PSUs, and is cautious for any other. Where it leaves
    none, R gives no tests. We then do as Stata always does: t keeps the design's degrees of
    freedom, and Wald's F is adjusted (Korn and Graubard, 1990).

    Attributes
    ----------
    of_design : int
        The PSUs less the strata.
    n_coefficients : int
        The number of free coefficients, with any intercept.
    """

    of_design: int
    n_coefficients: int

    @property
    def is_exhausted(self) -> bool:
        """Whether R's rule leaves none."""
        return self.n_coefficients > self.of_design

    @property
    def df(self) -> int:
        if self.is_exhausted:
            return self.of_design
        return self.of_design - self.n_coefficients + 1

    @property
    def notes(self) -> list[str]:
        """Explain the number for a summary, unless it is simply the design's."""
        if self.is_exhausted:
            return [
                f"The {self.n_coefficients:,} free coefficients outnumber the design's degrees of "
                f"freedom. So the t tests use all {self.df:,}, and the tests of terms are adjusted "
                "Wald tests, as in Stata. A term with more coefficients than that has no test."
            ]
        if self.df == self.of_design:
            return []
        return [
            f"t and the tests of terms keep {self.df:,} of the design's degrees of freedom, since "
            "each free coefficient but the first takes one, as in R's survey."
        ]


def without_first_stage(sampling: SamplingDesign) -> SamplingDesign:
    """Describe a sample as it is seen by errors that ignore any strata and PSUs."""
    if not sampling.is_complex:
        return sampling
    weight_type = "frequency" if sampling.has_frequencies else "sampling"
    return replace(sampling, first_stage=None, weight_type=weight_type)


def rao_scott_by_design(
    deviations: Iterable[Array],
    correlations: Array,
    *,
    ranks: tuple[int, int],
    df: int,
    n_tests: int,
) -> list[Test]:
    """Make the tests of `rao_scott` from a complex sample's deviations, which have `df`."""
    return rao_scott(
        (as_of_simple_units(block, df) for block in deviations),
        correlations,
        ranks=ranks,
        n_units=df + 1,
        n_tests=n_tests,
        centred=True,
    )
