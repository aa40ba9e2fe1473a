from collections.abc import Sequence

from ._types import Poll
from .random import Law
from .simulation import Replications, Seeding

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

class SimulatedShop:
    def __init__(
        self, products: Sequence[SimulatedShopProduct], stations: int, trace: int, /
    ) -> None: ...

def simulate_job_shop(shop: SimulatedShop, seeding: Seeding, poll: Poll, /) -> Replications: ...
