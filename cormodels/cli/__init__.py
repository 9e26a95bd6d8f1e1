"""The ``cormodels`` command."""

from .command import main
