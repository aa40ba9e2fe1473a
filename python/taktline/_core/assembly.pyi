from collections.abc import Sequence

from ._types import Array, Poll
from .random import Law
from .simulation import Replications, Seeding

class AssemblyTree:
    def __init__(
        self, next: Sequence[int], waiting: Sequence[float], delay_cost: float, /
    ) -> None: ...

def simulate_assembly(
    tree: AssemblyTree,
    fixed: Sequence[float],
    laws: Sequence[Law],
    plan: Sequence[float],
    rounding: float,
    seeding: Seeding,
    poll: Poll,
    /,
) -> Replications: ...
def assembly_costs(
    tree: AssemblyTree, times: Array, plan: Array, width: float, /
) -> tuple[Array, Array]: ...
