"""Searches for a better model. Each returns a `Plan`."""

from ._containers import containers
from ._plan import Plan
from ._sequence import sequence

__all__ = ["Plan", "containers", "sequence"]
