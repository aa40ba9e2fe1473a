from collections.abc import Sequence

from ._types import Poll
from .simulation import Replications, Seeding

class SuppliedProduct:
    def __init__(
        self,
        arrivals: Sequence[float],
        mean: Sequence[float],
        sd: Sequence[float],
        holding_cost: float,
        slack: float,
        /,
    ) -> None: ...

def simulate_supplies(
    products: Sequence[SuppliedProduct], seeding: Seeding, poll: Poll, /
) -> Replications: ...
