from collections.abc import Sequence

from ._types import Poll
from .markov import Generator, SolverOptions, SteadyState
from .simulation import Replications

class BernoulliChain:
    def __init__(
        self, efficiencies: Sequence[float], capacities: Sequence[int], cards: int, poll: Poll, /
    ) -> None: ...
    @property
    def generator(self) -> Generator: ...
    def solve(self, options: SolverOptions, poll: Poll, /) -> SteadyState: ...
    def marginals(self, steady: SteadyState, /) -> tuple[list[list[float]], float]: ...

def simulate_bernoulli_line(
    efficiencies: Sequence[float],
    capacities: Sequence[int],
    batch: int,
    interval: int,
    cards: int,
    seed: int,
    isa: str,
    /,
) -> Replications: ...
