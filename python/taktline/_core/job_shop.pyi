from collections.abc import Sequence

from ._types import Poll
from .random import Law
from .simulation import Replications

class SimulatedShopStep:
    def __init__(
        self,
        station: int,
        setup: Law | None,
        unit: Law,
        unit_mean: float,
        gamma_scv: float | None,
        value: float,
        /,
    ) -> None: ...

class SimulatedShopProduct:
    def __init__(
        self,
        demand: float,
        gap: Law | None,
        period: float,
        level: float,
        route: Sequence[SimulatedShopStep],
        /,
    ) -> None: ...

def simulate_job_shop(
    products: Sequence[SimulatedShopProduct],
    stations: int,
    trace: int,
    replications: int,
    seed: int,
    isa: str,
    poll: Poll,
    /,
) -> Replications: ...
