from collections.abc import Sequence
from enum import Enum

from ._types import Poll
from .simulation import Replications, Seeding

NO_LIMIT: int

class Signal(Enum):
    demand = 0
    earlier_demand = 1
    deliveries = 2

class Quantity:
    def __init__(self, values: Sequence[int], edges: Sequence[int], /) -> None: ...

class SimulatedPeriodLine:
    def __init__(
        self, demand: Quantity, capacities: Sequence[Quantity], next: Sequence[int], /
    ) -> None: ...

class PeriodRules:
    def __init__(
        self,
        cards: Sequence[int],
        targets: Sequence[int],
        start: Sequence[int],
        signal: Signal,
        late_cards: bool,
        saturated: bool,
        /,
    ) -> None: ...

def simulate_periods(
    line: SimulatedPeriodLine,
    rules: PeriodRules,
    bins: int,
    top: int,
    seeding: Seeding,
    poll: Poll,
    /,
) -> Replications: ...
