"""Correspondence analysis."""

from .model import CA
from .results import CAResults
