"""Searches for a better model. Each returns a `Plan`."""

from ._appraisal import Appraisal, appraise
from ._containers import containers
from ._lean import lean_buffers
from ._plan import Plan
from ._sequence import sequence

__all__ = [
    "Appraisal",
    "Plan",
    "appraise",
    "containers",
    "lean_buffers",
    "sequence",
]
