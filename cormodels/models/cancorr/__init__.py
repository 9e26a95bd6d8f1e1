"""Canonical correlation."""

from .model import CanCorr
from .results import CanCorrResults, CorrTest
