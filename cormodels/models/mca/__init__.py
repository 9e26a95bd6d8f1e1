"""Multiple correspondence analysis."""

from .joint import JointResults
from .model import MCA
from .results import MCAResults
from .subclouds import Subclouds
