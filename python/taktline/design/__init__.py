"""Searches for a better model. Each returns a `Plan`."""

from ._appraisal import Appraisal, appraise
from ._containers import containers
from ._plan import Plan
from ._release import release
from ._sequence import sequence

__all__ = [
    "Appraisal",
    "Plan",
    "appraise",
    "containers",
    "release",
    "sequence",
]
