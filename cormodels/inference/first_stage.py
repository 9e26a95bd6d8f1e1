"""The first stage of a complex sample: its strata, and the units that were drawn in each.

A national survey divides the country into *strata*, and draws a few *primary sampling units*
(PSUs) in each, such as districts or schools. People in one PSU are alike, so errors rest on how the
PSUs of a stratum differ. If z_hi is the total of some influence in PSU i of stratum h, which has
n_h of them with the mean total m_h, then the estimate's covariance is::

    sum over h of  n_h / (n_h - 1)  *  sum over i of  (z_hi - m_h) (z_hi - m_h)'

This takes the PSUs as drawn with replacement, and so needs no later stage (Wolter, 2007,
*Introduction to Variance Estimation*, section 2.4). R's ``survey`` and Stata do the same unless
they are given the size of the population.

A PSU belongs to the design even if none of its rows is analysed, since another sample might have
found such rows there. Its total is 0.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..aliases import Array, Matrix
from ..exceptions import DesignWarning
from ..notices import warn
from ..phrasing import listing, option, plural, show
from .grouping import Grouping, membership, with_positions

# Our judgement: surveys that number their PSUs within strata mostly have two to four in each.
_FEWEST_USUAL_PSUS = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class FirstStage:
    """The strata and the PSUs of some rows, among all those that were sampled.

    Attributes
    ----------
    strata : Grouping or None
        Each row's stratum; None if the sample is a single one.
    psus : Grouping or None
        Each row's PSU; None if each row was drawn by itself, and so is its own PSU. With strata, a
        PSU is labelled by its stratum and then by its own value.
    n_sampled_rows : ndarray, (strata,)
        How many rows each stratum had, before any was left out.
    """

    strata: Grouping | None
    psus: Grouping | None
    n_sampled_rows: Array

    @classmethod
    def of(cls, *, strata: Grouping | None, psus: Grouping | None) -> FirstStage:
        """Describe all the rows that were sampled. PSUs may be numbered afresh in each stratum."""
        if strata is None:
            assert psus is not None, "a design needs strata or PSUs"
            return cls(strata=None, psus=psus, n_sampled_rows=np.array([len(psus.codes)]))
        known_strata = strata.codes[strata.codes >= 0]
        return cls(
            strata=strata,
            psus=None if psus is None else psus.within(strata),
            n_sampled_rows=np.bincount(known_strata, minlength=strata.n_groups),
        )

    @classmethod
    def concatenate(cls, parts: Sequence[FirstStage]) -> FirstStage:
        """Join the rows of chunks. A stratum or a PSU may span several."""
        psus = None
        if parts[0].psus is not None:
            psus = Grouping.concatenate([part.psus for part in parts if part.psus is not None])
        strata_of_parts = [part.strata for part in parts if part.strata is not None]
        if not strata_of_parts:
            n_sampled_rows = np.sum([part.n_sampled_rows for part in parts], axis=0)
            return cls(strata=None, psus=psus, n_sampled_rows=n_sampled_rows)

        strata = Grouping.concatenate(strata_of_parts)
        n_sampled_rows = np.zeros(strata.n_groups, dtype=np.intp)
        for part, strata_of_part in zip(parts, strata_of_parts, strict=True):
            n_sampled_rows[strata_of_part.levels.within(strata.levels)] += part.n_sampled_rows
        return cls(strata=strata, psus=psus, n_sampled_rows=n_sampled_rows)

    def take(self, rows: Array | slice) -> FirstStage:
        """Keep some of the rows, and all of the design."""
        return replace(
            self,
            strata=None if self.strata is None else self.strata.take(rows),
            psus=None if self.psus is None else self.psus.take(rows),
        )

    # The units

    @cached_property
    def stratum_of_row(self) -> Array:
        """Each row's stratum, from 0."""
        if self.strata is not None:
            return self.strata.codes
        assert self.psus is not None
        return np.zeros(len(self.psus.codes), dtype=np.intp)

    @cached_property
    def psu_of_row(self) -> Array:
        """Each row's PSU, as a position in `stratum_of_psu`."""
        if self.psus is not None:
            return self.psus.codes
        return np.arange(len(self.stratum_of_row))

    @cached_property
    def stratum_of_psu(self) -> Array:
        """The stratum of every PSU that was sampled."""
        if self.psus is None:  # the rows that are analysed come first, and then the others
            n_left_out = self.n_sampled_rows - self._count_by_stratum(self.stratum_of_row)
            left_out = np.repeat(np.arange(self.n_strata), n_left_out)
            return np.concatenate([self.stratum_of_row, left_out])
        if self.strata is None:
            return np.zeros(self.psus.n_groups, dtype=np.intp)
        return self.psus.levels.within(self.strata.levels)

    @cached_property
    def n_psus_by_stratum(self) -> Array:
        """How many PSUs were sampled in each stratum."""
        return self._count_by_stratum(self.stratum_of_psu)

    @property
    def n_strata(self) -> int:
        return len(self.n_sampled_rows)

    def _count_by_stratum(self, strata: Array) -> Array:
        return np.bincount(strata, minlength=self.n_strata)

    def count_in_use(self, weights: Array | None) -> tuple[int, int]:
        """Return how many PSUs, and how many strata, have a row with any weight."""
        psus_in_use = np.flatnonzero(np.bincount(self.psu_of_row, weights))
        n_by_stratum = self._count_by_stratum(self.stratum_of_psu[psus_in_use])
        return len(psus_in_use), int(np.count_nonzero(n_by_stratum))

    # Variances

    def deviations(self, influences: Iterable[Matrix]) -> Iterator[Array]:
        """Turn blocks of the rows' weighted influences into blocks A, with a covariance of A'A.

        It is the covariance at the top of this module. The blocks may be dense or sparse.
        """
        blocks = with_positions(influences)
        if self.psus is None:
            yield from self.deviations_of_psus(block for _, block in blocks)
            return
        n_psus = self.psus.n_groups
        totals = sum(membership(self.psus.codes[rows], n_psus) @ block for rows, block in blocks)
        yield from self.deviations_of_psus([totals])

    def deviations_of_psus(self, totals: Iterable[Matrix]) -> Iterator[Array]:
        """Do the same for blocks of the PSUs' totals. PSUs beyond the last block have totals of 0.

        A stratum's mean is not known until its last block. So each block is centred on its own
        means, and a further row accounts for the gap between those and the means so far. This is
        the pairwise update of Chan, Golub and LeVeque (1983), and needs no second pass.
        """
        n_psus = self.n_psus_by_stratum
        scale = np.sqrt(n_psus / (n_psus - 1).clip(min=1))
        n_seen = np.zeros(self.n_strata)
        means_so_far: Array | None = None

        for psus, block in with_positions(totals):
            block = block if isinstance(block, np.ndarray) else block.toarray()
            strata = self.stratum_of_psu[psus]
            n_new = self._count_by_stratum(strata)
            means = membership(strata, self.n_strata) @ block / n_new.clip(min=1)[:, None]
            yield (block - means[strata]) * scale[strata, None]

            if means_so_far is None:
                means_so_far = means
            else:
                gaps = means - means_so_far
                yield from _rows_between(gaps * scale[:, None], n_seen, n_new)
                share_of_new = n_new / (n_seen + n_new).clip(min=1)
                means_so_far = means_so_far + share_of_new[:, None] * gaps
            n_seen += n_new

        if means_so_far is not None:
            yield from _rows_between(means_so_far * scale[:, None], n_seen, n_psus - n_seen)

    def jackknife_variances(self, totals: Array) -> Array:
        """Return the variance of each column's sum, given the totals of the first PSUs.

        Each PSU is left out in turn, and the others of its stratum make up its weight. For a sum
        that equals the formula at the top of this module, so it serves as a cross-check.
        """
        strata = self.stratum_of_psu
        totals = np.pad(totals, ((0, len(strata) - len(totals)), (0, 0)))
        of_stratum = (membership(strata, self.n_strata) @ totals)[strata]
        n_psus = self.n_psus_by_stratum[strata]
        raised = n_psus / (n_psus - 1).clip(min=1)
        changes = (of_stratum - totals) * raised[:, None] - of_stratum
        return (n_psus - 1) / n_psus @ changes**2

    def draw_multipliers(self, rng: np.random.Generator) -> Array:
        """Return what each PSU's weights are multiplied by in one replicate of the bootstrap.

        Of a stratum's n PSUs, n - 1 are drawn with replacement, and their weights are raised by
        n / (n - 1). Drawing all n would halve the variance where n is 2 (Rao and Wu, 1988; Rao, Wu
        and Yue, 1992).
        """
        n_psus = self.n_psus_by_stratum
        n_draws = (n_psus - 1).clip(min=0)
        stratum_of_draw = np.repeat(np.arange(self.n_strata), n_draws)
        first_of_stratum = np.cumsum(n_psus) - n_psus
        places = first_of_stratum[stratum_of_draw] + rng.integers(n_psus[stratum_of_draw])
        times_drawn = np.bincount(self._psus_by_stratum[places], minlength=n_psus.sum())
        return times_drawn * (n_psus / n_draws.clip(min=1))[self.stratum_of_psu]

    @cached_property
    def _psus_by_stratum(self) -> Array:
        return np.argsort(self.stratum_of_psu, kind="stable")

    # What the user is told

    def check_strata(self) -> None:
        """Refuse a stratum with a single PSU, from which no variance can be estimated.

        A stratum none of whose rows is analysed adds nothing to any variance, so it may have one.
        """
        is_in_use = self._count_by_stratum(self.stratum_of_row) > 0
        is_lonely = is_in_use & (self.n_psus_by_stratum == 1)
        if not is_lonely.any():
            return
        if self.strata is None:
            raise ValueError(
                option("psu")
                + " names a single primary sampling unit, but standard errors are estimated from "
                "how several differ. Name the column of the clusters that were drawn, or leave it "
                "out."
            )
        lonely = self.strata.labels[is_lonely]
        unit = "row" if self.psus is None else "primary sampling unit"
        which = f"The stratum {show(lonely[0])} of {show(self.strata.variable.name)} has"
        if len(lonely) > 1:
            which = (
                f"The strata {listing(lonely, 5)} of {show(self.strata.variable.name)} each have"
            )
        caution = ""
        if self.psus is not None and pd.Index(self.psus.levels.cells[:, 1]).has_duplicates:
            caution = (
                " The units are numbered afresh in each stratum, so before either, give each a "
                "label of its own, such as its stratum and its number joined."
            )
        raise ValueError(
            f"{which} only one {unit}, but standard errors are estimated from how those of a "
            "stratum differ. If you have cut the data down, pass all the rows and choose among "
            "them with "
            + option("subset")
            + ". Otherwise merge such a stratum with a similar one, or leave out "
            + option("strata")
            + ", which usually makes standard errors a little too large."
            + caution
        )

    def warn_of_few_psus(self) -> None:
        """Warn of PSUs that are so few that they are probably numbered within unnamed strata."""
        if self.strata is not None or self.psus is None or self.psus.n_groups >= _FEWEST_USUAL_PSUS:
            return
        name = self.psus.variable.name
        warn(
            "few-psus",
            f"{show(name)} names only {self.psus.n_groups} primary sampling units, which is too "
            "few for reliable standard errors and tests.",
            mend="If the units are numbered afresh in each stratum, name the strata with "
            + option("strata")
            + ".",
            place=[name],
            category=DesignWarning,
        )

    def check_respondents(self, respondents: Grouping) -> None:
        """Refuse a respondent whose rows lie in several PSUs."""
        psu_of_respondent = np.empty(respondents.n_groups, dtype=np.intp)
        psu_of_respondent[respondents.codes] = self.psu_of_row
        is_elsewhere = psu_of_respondent[respondents.codes] != self.psu_of_row
        if is_elsewhere.any():
            scattered = respondents.labels[pd.unique(respondents.codes[is_elsewhere])]
            raise ValueError(
                f"{show(respondents.variable.name)} names {plural(len(scattered), 'respondent')} "
                f"in more than one stratum or primary sampling unit: {listing(scattered, 3)}. If "
                "people are numbered afresh in each, give each person an id of their own."
            )


def _rows_between(gaps: Array, n_first: Array, n_second: Array) -> Iterator[Array]:
    """Yield rows whose squares add what lies between two parts of each stratum, if anything does.

    Parts of sizes a and b, whose means differ by d, add a b / (a + b) d d' to the sum of squares.
    """
    has_both = (n_first > 0) & (n_second > 0)
    if has_both.any():
        a = n_first[has_both]
        b = n_second[has_both]
        yield gaps[has_both] * np.sqrt(a * b / (a + b))[:, None]
