"""Choice-based conjoint: a conditional logit of the attributes."""

from .model import Choice
from .results import ChoiceResults
