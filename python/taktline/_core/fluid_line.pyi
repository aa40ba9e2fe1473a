from collections.abc import Sequence

from ._types import Poll
from .random import Law
from .simulation import Replications, SimulatedFailure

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

def simulate_fluid_line(
    machines: Sequence[SimulatedFluidMachine], replications: int, seed: int, isa: str, poll: Poll, /
) -> Replications: ...
