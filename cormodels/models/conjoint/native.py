"""A second path to `CCMResults`, which pickles may name. It is defined in `backends`."""

from .backends import CCMResults

__all__ = ["CCMResults"]
