"""What an MFA counted: all that an MCA does, under the weights that balance the blocks."""

from dataclasses import dataclass, fields, replace
from itertools import chain

import numpy as np

from ...aliases import Array
from ...exceptions import ConvergenceWarning
from ...notices import warn
from ...phrasing import option
from ...tables import IndicatorWithNumbers, Source
from ...tables.moments import Moments
from ..mca.burt import Burt
from ..mca.counting import MCARequest, count_survey, rows_for_weighted_gaps
from ..mca.data import MCAData
from ..mca.ordinal import Search
from ..mca.questionnaire import Questionnaire
from .blocks import BlockFormulas, Blocks, read_blocks
from .fit import balanced

# These are our judgement. A replicate's weights need be no more exact than their sampling error.
_EXACT = Search()
_FOR_REPLICATE = Search(n_starts=3, tol=1e-4)
_MOST_RECOUNTS = 200


@dataclass(frozen=True, kw_only=True)
class MFAData(MCAData):
    """The counts of an MCA, and the blocks of its questions."""

    blocks: Blocks

    def burt_of_rows(self, rows: IndicatorWithNumbers, row_weights: Array) -> Burt:
        """Count a resample's Burt table, and estimate the blocks' weights from it afresh."""
        if self.has_gaps:
            burt, _ = _balanced_with_gaps(self, rows, row_weights, _FOR_REPLICATE)
            return burt
        return super().burt_of_rows(rows, row_weights)

    def rebalanced(self, burt: Burt) -> Burt:
        """Balance the blocks in a resample's table, or in one round of an imputation."""
        return balanced(burt, self.categories, self.blocks, _FOR_REPLICATE)

    @property
    def notes_on_resampling(self) -> list[str]:
        """What a bootstrap's summary should say of `burt_of_rows`."""
        return ["The blocks' weights are estimated again in each replicate."]


@dataclass(frozen=True, kw_only=True)
class BlockedQuestionnaire(Questionnaire):
    """The questions and their blocks, which are all that the map of a saved MFA needs."""

    blocks: Blocks


def count_blocks(formulas: BlockFormulas, source: Source, request: MCARequest) -> MFAData:
    """Count the questions of all blocks in one pass, and then weigh them."""
    terms_by_block = read_blocks(formulas, source, request)
    terms = tuple(chain.from_iterable(terms_by_block.values()))
    unweighted = count_survey(None, source, replace(request, terms=terms))

    counted = {field.name: getattr(unweighted, field.name) for field in fields(unweighted)}
    data = MFAData(**counted, blocks=Blocks.of(terms_by_block, unweighted.plan.terms))
    if data.missing == "impute":  # the fit completes the table, and balances it in each round
        return data
    if data.has_gaps:
        return _counted_again_for_gaps(data)
    return replace(data, burt=balanced(data.burt, data.categories, data.blocks, _EXACT))


def _counted_again_for_gaps(data: MFAData) -> MFAData:
    """Balance the blocks under passive gaps, and sum the numbers again under the new weights."""
    rows = rows_for_weighted_gaps(data.rows_in_memory)
    row_weights = data.sampling.weights_or_ones
    burt, converged = _balanced_with_gaps(data, data.every_term, row_weights, _EXACT)
    if not converged:
        warn(
            "block-weights-unsettled",
            "So many answers are missing that the blocks' weights had not settled, so the blocks "
            "are not quite in balance.",
            mend="Refit with " + option("missing", "single") + ".",
            category=ConvergenceWarning,
        )

    moments = None
    if rows.numbers is not None:
        moments = Moments.of(
            rows.numbers,
            data.every_term.indicator,
            row_weights,
            answered_share=burt.weights.answered_share(data.questions, rows.codes),
            n_active=data.n_linear,
        )
    return replace(data, burt=burt, moments=moments)


def _balanced_with_gaps(
    data: MFAData, rows: IndicatorWithNumbers, row_weights: Array, search: Search
) -> tuple[Burt, bool]:
    """Count and balance in turn, and say whether the weights settled.

    A row with passive gaps is divided by the share of the weight that it answers. So the counts
    depend on the weights, just as the weights depend on the counts.
    """
    weights = data.column_weights
    for _ in range(_MOST_RECOUNTS):
        counting_weights = row_weights / weights.answered_share(data.questions, data.rows.codes)
        burt = Burt.of(
            rows.indicator.gram(counting_weights),
            rows.products(counting_weights),
            categories=data.categories,
            weights=weights,
        )
        burt = balanced(burt, data.categories, data.blocks, search)
        change = np.abs(burt.weights.of_question / weights.of_question - 1).max()
        if change < search.tol:
            return burt, True
        weights = burt.weights
    return burt, False
