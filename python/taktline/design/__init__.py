"""Searches for a better model. Most return a `Plan`.

Each search takes the model, keywords of its own, and the options below. An option that is None has
its default.

Options:
    method: How designs are compared. The default, "auto", uses exact chains where they are quick
        enough, and otherwise an approximation or a simulation. The help of each search lists the
        methods that it takes.
    precision: The 95% half-width of the simulation that confirms the winner, as a share of the
        throughput. The default is 0.002 for `buffers`, `servers`, `workload`, `order`, `pallets`,
        `crews`, `campaigns`, `product_cards`, `study` and a total of `cards`. In most searches a
        finer precision also buys a longer search. For a service target it has only that effect, and
        lengthens all runs.
    seed: The seed of the random numbers; 0 by default. A search counts its effort in states and
        parts and not by the clock, so without a time limit one seed gives one answer.
    threads: The most threads to use; by default one for each core.
    time_limit: In seconds; by default there is none. When it passes, as at Ctrl-C, the answer is
        the best so far and is marked `stopped`. If there is no answer yet, a `ComputationError`
        says so.
    progress: A function to call with a `Progress` now and then, or True for a bar on standard
        error, as in `evaluate`. By default there is a bar if that is a terminal.
"""

from ._capacity._appraisal import Appraisal, appraise
from ._capacity._crews import crews
from ._capacity._order import order
from ._capacity._pallets import pallets
from ._capacity._resources import buffers, servers
from ._capacity._sensitivity import Sensitivity, sensitivity
from ._capacity._workload import workload
from ._lean._buffers import lean_buffers
from ._pull._cards import cards
from ._pull._cells import cell_partitions, dominates, undominated_cards
from ._pull._containers import containers
from ._pull._policies import Comparison, policies
from ._pull._product_cards import product_cards
from ._release._policies import release
from ._search._plan import Plan
from ._sequencing._campaigns import campaigns
from ._sequencing._sequence import sequence
from ._spares._stocks import spares
from .studies._definition import Study
from .studies._findings import Candidate, Findings
from .studies._study import study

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
    "campaigns",
    "cards",
    "cell_partitions",
    "containers",
    "crews",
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
