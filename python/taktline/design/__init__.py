"""Searches for a better model. Each returns a `Plan`."""

from ._plan import Plan
from ._sequence import sequence

__all__ = ["Plan", "sequence"]
