from collections.abc import Sequence

from ._types import Poll
from .markov import Generator, SolverOptions, SteadyState
from .simulation import Replications, Seeding

class SlottedMachineSpec:
    def __init__(
        self,
        failure: Sequence[float],
        repair: Sequence[float],
        mix: Sequence[float],
        places: Sequence[int],
        /,
    ) -> None: ...

class SlottedSpec:
    def __init__(self, machines: Sequence[SlottedMachineSpec], /) -> None: ...

class SlottedChain:
    def __init__(self, line: SlottedSpec, poll: Poll, /) -> None: ...
    @property
    def generator(self) -> Generator: ...
    def solve(self, options: SolverOptions, poll: Poll, /) -> SteadyState: ...
    def means(self, steady: SteadyState, poll: Poll, /) -> list[float]: ...

def simulate_slotted_line(line: SlottedSpec, seeding: Seeding, poll: Poll, /) -> Replications: ...
