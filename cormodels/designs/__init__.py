"""Which profiles to show: orthogonal and D-efficient designs, and checks of one's own."""

from .make import make_design
from .results import DesignResults, check_design
