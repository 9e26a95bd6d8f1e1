"""What is done with respondents' utilities, from any model: shares, segments and hold-outs."""

from .holdout import Holdout
from .results import IndividualResults
from .segments import Segments
from .tastes import HeldOut, Line, Pooled, Tastes, check_units
