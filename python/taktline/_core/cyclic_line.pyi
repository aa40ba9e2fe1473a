from collections.abc import Sequence

from ._types import Poll
from .line_chain import Phases
from .markov import Generator, SolverOptions, SteadyState

class PhaseCyclicLine:
    def __init__(
        self,
        times: Sequence[Sequence[Phases]],
        places_before: Sequence[int],
        sequence: Sequence[int],
        shares: Sequence[float],
        /,
    ) -> None: ...

class CyclicChain:
    def __init__(self, line: PhaseCyclicLine, poll: Poll, /) -> None: ...
    @property
    def generator(self) -> Generator: ...
    def solve(self, options: SolverOptions, poll: Poll, /) -> SteadyState: ...
    def marginals(
        self, station: int, steady: SteadyState, /
    ) -> tuple[list[float], list[float]]: ...
