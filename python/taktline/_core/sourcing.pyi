from collections.abc import Sequence

from .simulation import Replications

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
    products: Sequence[SuppliedProduct], replications: int, seed: int, isa: str, /
) -> Replications: ...
