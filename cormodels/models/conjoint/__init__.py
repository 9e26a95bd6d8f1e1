"""Categorical conjoint measurement."""

from .model import Conjoint
from .native import CCMResults
from .results import ConjointResults
