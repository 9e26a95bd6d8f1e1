"""What is done with respondents' utilities, from any model: shares, segments and hold-outs."""

from .holdout import Holdout
from .results import IndividualResults
from .segments import Segments
from .utilities import HeldOut, IndividualUtilities, Line, Pooled, check_units
