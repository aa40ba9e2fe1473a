from collections.abc import Sequence

from ._types import Poll
from .plant import SimulatedFailure
from .random import Law
from .simulation import Replications, Seeding

class SimulatedDrift:
    def __init__(
        self,
        onset: Law,
        repair: Law,
        detection: Law | None,
        feedback: Law | None,
        inspector: int,
        /,
    ) -> None: ...

class SimulatedFluidMachine:
    def __init__(
        self,
        speed: float,
        failures: Sequence[SimulatedFailure],
        drift: SimulatedDrift | None,
        buffer_after: float,
        /,
    ) -> None: ...

class SimulatedFluidLine:
    def __init__(self, machines: Sequence[SimulatedFluidMachine], /) -> None: ...

def simulate_fluid_line(
    line: SimulatedFluidLine, seeding: Seeding, poll: Poll, /
) -> Replications: ...
