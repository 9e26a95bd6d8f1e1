"""A multiple factor analysis in a file: all that an MCA has there, and its blocks."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ...report import Scene
from ...results.maps import MapOptions
from ...storage import Contents
from ...storage.checks import ANY_LENGTH, checked_frame, checked_positions
from ..mca.fit import MCAFit
from ..mca.saved import SavedMCA
from . import interpretation, maps
from .blocks import Blocks
from .data import BlockedQuestionnaire, MFAData


def contents(of_mca: Contents, data: MFAData, fit: MCAFit) -> Contents:
    """Add the blocks to the description of the weighted MCA."""
    parts = {
        **of_mca.parts,
        "blocks": interpretation.block_table(data, fit),
        "block_of_question": data.blocks.of_question,
        "rv": interpretation.rv(data, fit),
    }
    return Contents(SavedMFA.kind, parts)


class SavedMFA(SavedMCA):
    """A multiple factor analysis that `load` has read.

    Attributes
    ----------
    blocks, rv
        As in `MFAResults`. The other attributes are those of a loaded MCA.
    """

    kind = "mfa"

    def __init__(self, parts: Mapping[str, Any]) -> None:
        super().__init__(parts)
        survey = self._placement.questionnaire
        table = checked_frame(parts["blocks"], ANY_LENGTH, ANY_LENGTH)
        n_blocks = len(table)
        blocks = Blocks(
            names=table.index,
            of_question=checked_positions(
                parts["block_of_question"], survey.n_questions, below=n_blocks
            ),
            kinds=tuple(table["kind"]),
        )
        of_survey = {field.name: getattr(survey, field.name) for field in fields(survey)}
        self._survey = BlockedQuestionnaire(**of_survey, blocks=blocks)
        self.blocks = table.copy()
        self.rv = checked_frame(parts["rv"], n_blocks, n_blocks).copy()

    def _scene(self, dims: list[int], view: MapOptions) -> Scene:
        of_mca = super()._scene(dims, view)
        return maps.coloured_by_block(of_mca, self._survey, self.categories, dims)
