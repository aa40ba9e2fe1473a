"""Searches for a better model. Each returns a `Plan`."""

from ._appraisal import Appraisal, appraise
from ._cards import cards
from ._cells import cell_partitions, dominates, undominated_cards
from ._containers import containers
from ._order import order
from ._pallets import pallets
from ._plan import Plan
from ._policies import policies
from ._resources import buffers, servers, workload
from ._sensitivity import Sensitivity, sensitivity
from ._sequence import sequence

__all__ = [
    "Appraisal",
    "Plan",
    "Sensitivity",
    "appraise",
    "buffers",
    "cards",
    "cell_partitions",
    "containers",
    "dominates",
    "order",
    "pallets",
    "policies",
    "sensitivity",
    "sequence",
    "servers",
    "undominated_cards",
    "workload",
]
