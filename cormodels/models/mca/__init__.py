"""Multiple correspondence analysis."""

from .classes import ClassSpecificResults
from .joint import JointResults
from .model import MCA
from .results import MCAResults
from .subclouds import Subclouds
