"""How the results of an MFA are summarised: as those of an MCA, with the blocks near the top."""

from dataclasses import replace

import pandas as pd

from ...phrasing import listing
from ...report import Document, Table
from ...results.dimensions import with_dimension_headings
from ..mca.fit import MCAFit
from . import interpretation
from .data import MFAData
from .diagnostics import lone_question_notes

_MOST_QUESTIONS_NAMED = 6  # of a block, in the header; our judgement. The exports list them all.

_GUIDE = (
    "The blocks are weighted so that none can give an axis more inertia than 1. An eigenvalue near "
    "the number of blocks marks an axis that they all share, and one near 1 may be a single "
    "block's. An RV coefficient runs from 0, for unrelated blocks, to 1, for blocks that arrange "
    "the individuals alike."
)
_BLOCK_KEY = (
    "A block's weight is 1 divided by its own eigenvalue, which is the first eigenvalue of that "
    "block analysed alone. Its inertia on an axis is then at most 1, and the blocks' inertias add "
    "up to the eigenvalue. A category's mass is its share of the individuals times its question's "
    "weight."
)
_WITH_GAPS = (
    "Since missing answers are passive, a block's own analysis keeps the masses that the "
    "individuals have in the whole. So its eigenvalue is not quite that of a separate fit, and is "
    "larger if many people skip the block."
)
_RV_KEY = (
    "An RV coefficient says how far two blocks agree. It runs from 0, for unrelated blocks, to 1, "
    "for blocks that arrange the individuals alike. In a small sample, chance alone lifts it above "
    "0."
)


def document(of_mca: Document, data: MFAData, fit: MCAFit) -> Document:
    """Add the blocks to the summary of the weighted MCA."""
    dimensions, *other_tables = of_mca.tables
    block_tables = [_block_table(data, fit)]
    footnotes = [_BLOCK_KEY]
    if data.has_gaps:
        footnotes.append(_WITH_GAPS)
    if len(data.blocks) > 1:
        block_tables.append(Table("RV coefficients", interpretation.rv(data, fit), ".3f"))
        footnotes.append(_RV_KEY)

    contributions = with_dimension_headings(interpretation.contributions(data, fit))
    extra = [Table("Contributions of blocks", contributions, ".1%"), _question_table(data, fit)]
    return replace(
        of_mca,
        title="Multiple Factor Analysis Results",
        header=[*_block_entries(data), *of_mca.header],
        tables=[dimensions, *block_tables, *other_tables],
        notes=[*of_mca.notes, *lone_question_notes(data)],
        extra=[*extra, *of_mca.extra],
        guide=[_GUIDE, *of_mca.guide],
        footnotes=[*footnotes, *of_mca.footnotes],
    )


def _block_entries(data: MFAData) -> list[tuple[str, str]]:
    """Name each block's questions, for the header."""
    names = pd.Index([question.name for question in data.questions])
    entries = []
    for b, block in enumerate(data.blocks.names):
        members = names[data.blocks.of_question == b]
        entries.append((f"Block {block}", listing(members, _MOST_QUESTIONS_NAMED)))
    return entries


def _block_table(data: MFAData, fit: MCAFit) -> Table:
    frame = with_dimension_headings(interpretation.block_table(data, fit))
    frame = frame.rename(columns={"eigenvalue": "own eigenvalue", "inertia": "total inertia"})
    return Table("Blocks, and their inertia on each axis", frame, ".3f")


def _question_table(data: MFAData, fit: MCAFit) -> Table:
    """List each question under its block, with the weight that would give the same axes in MCA."""
    levels = [data.blocks.names[data.blocks.of_question], [term.name for term in data.questions]]
    index = pd.MultiIndex.from_arrays(levels, names=["block", "question"])
    frame = pd.DataFrame({"weight": fit.burt.weights.of_question}, index)
    return Table("Questions by block", frame)


def partial_table(partial: pd.DataFrame) -> Table:
    """Tabulate the individuals' partial points, for the exports."""
    headings = [f"{block} {dim}" for block, dim in partial.columns]
    return Table("Partial points", partial.set_axis(headings, axis=1), ".3f")
