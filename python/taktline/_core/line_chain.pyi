from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._types import Array, Poll
from .markov import Generator, SolverOptions, SteadyState

_Steps: TypeAlias = Sequence[tuple[int, float]]

class Phases:
    def __init__(self, start: _Steps, steps: Sequence[_Steps], /) -> None: ...

class PhaseFailure:
    def __init__(self, uptime: Phases, repair: Phases, time_clock: bool, /) -> None: ...

class PhaseStation:
    def __init__(
        self,
        time: Phases,
        servers: int,
        failures: Sequence[PhaseFailure],
        scrap: float,
        rework: float,
        places_before: int,
        loses: bool,
        /,
    ) -> None: ...

class LineChain:
    def __init__(self, stations: Sequence[PhaseStation], poll: Poll, /) -> None: ...
    @property
    def generator(self) -> Generator: ...
    def solve(self, options: SolverOptions, poll: Poll, /) -> SteadyState: ...
    def station_table(self, station: int, /) -> Array: ...
    def marginals(self, station: int, probabilities: Array, /) -> tuple[Array, Array]: ...
    def coordinates(self, station: int, /) -> NDArray[np.int32]: ...
