"""A second address of `formatting.level_text`. Import it from `cormodels.report` instead."""

from .formatting import level_text as level_text
