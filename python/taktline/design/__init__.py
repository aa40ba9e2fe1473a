"""Searches for a better model. Most return a `Plan`.

Each takes the model, keywords of its own, and these:

    method: How designs are compared; by default "auto".
    precision: Of the simulation that confirms the winner. A finer one also buys a longer search.
    time_limit: In seconds. Then, as at Ctrl-C, the answer is the best so far, and is `stopped`.
    seed, threads, progress: As in `evaluate`.
"""

from ._appraisal import Appraisal, appraise
from ._cards import cards
from ._cells import cell_partitions, dominates, undominated_cards
from ._containers import containers
from ._lean import lean_buffers
from ._order import order
from ._pallets import pallets
from ._plan import Plan
from ._policies import Comparison, policies
from ._product_cards import product_cards
from ._release import release
from ._resources import buffers, servers, workload
from ._sensitivity import Sensitivity, sensitivity
from ._sequence import sequence
from ._spares import spares
from ._study import study
from .studies._findings import Candidate, Findings
from .studies._issues import Study

__all__ = [
    "Appraisal",
    "Candidate",
    "Comparison",
    "Findings",
    "Plan",
    "Sensitivity",
    "Study",
    "appraise",
    "buffers",
    "cards",
    "cell_partitions",
    "containers",
    "dominates",
    "lean_buffers",
    "order",
    "pallets",
    "policies",
    "product_cards",
    "release",
    "sensitivity",
    "sequence",
    "servers",
    "spares",
    "study",
    "undominated_cards",
    "workload",
]
