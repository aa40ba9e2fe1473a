from collections.abc import Sequence

from ._types import Poll
from .markov import Generator, SolverOptions, SteadyState
from .simulation import Replications, Seeding

class BernoulliChainSpec:
    def __init__(
        self, efficiencies: Sequence[float], capacities: Sequence[int], cards: int, /
    ) -> None: ...

class BernoulliChain:
    def __init__(self, line: BernoulliChainSpec, poll: Poll, /) -> None: ...
    @property
    def generator(self) -> Generator: ...
    def solve(self, options: SolverOptions, poll: Poll, /) -> SteadyState: ...
    def marginals(self, steady: SteadyState, /) -> tuple[list[list[float]], float]: ...

class SimulatedBernoulliLine:
    def __init__(
        self,
        efficiencies: Sequence[float],
        capacities: Sequence[int],
        batch: int,
        interval: int,
        cards: int,
        /,
    ) -> None: ...

def simulate_bernoulli_line(
    line: SimulatedBernoulliLine, seeding: Seeding, poll: Poll, /
) -> Replications: ...
