"""The ``cormodels`` command."""

from .command import main

__all__ = ["main"]
