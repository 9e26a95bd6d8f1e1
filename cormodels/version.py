"""The version, which the build reads and pickles carry."""

__version__ = "0.3.0"
