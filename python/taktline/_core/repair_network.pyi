from collections.abc import Sequence

from ._types import Poll
from .simulation import Replications, Seeding

class RepairShop:
    def __init__(self, spares: int, crew: int, rate: float, /) -> None: ...

class RepairBase:
    def __init__(
        self,
        shop: RepairShop,
        machines: int,
        local_rate: float,
        depot_rate: float,
        transport_rate: float,
        /,
    ) -> None: ...

def simulate_repair_network(
    depot: RepairShop, bases: Sequence[RepairBase], seeding: Seeding, poll: Poll, /
) -> Replications: ...
