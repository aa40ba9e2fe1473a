from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._types import Array, Poll
from .markov import Generator, SolverOptions, SteadyState
from .plant import CardLoop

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

class PullLayout:
    def __init__(
        self,
        loops: Sequence[CardLoop],
        supplied: bool,
        demanded: bool,
        raw_places: int,
        most_backlog: int,
        /,
    ) -> None: ...

class PullChain(LineChain):
    def __init__(
        self, stages: Sequence[PhaseStation], layout: PullLayout, poll: Poll, /
    ) -> None: ...
    def at_gate(self, gate: int, poll: Poll, /) -> NDArray[np.int32]: ...

class PalletLayout:
    def __init__(self, pallets: int, shared: int, dedicated: Sequence[int], /) -> None: ...

class PalletChain(LineChain):
    def __init__(
        self, stations: Sequence[PhaseStation], layout: PalletLayout, poll: Poll, /
    ) -> None: ...

class WindowShape:
    def __init__(
        self, shared_upstream: int, shared_downstream: int, hidden_places: float, /
    ) -> None: ...

class Window(LineChain):
    def __init__(
        self, stations: Sequence[PhaseStation], shape: WindowShape, poll: Poll, /
    ) -> None: ...
    def assume(self, downstream: bool, probability: float, rate: float, /) -> None: ...
    def update(self, residual: float, poll: Poll, /) -> float: ...
    def propagate_starvation(self, next: Window, push: float, /) -> None: ...
    def propagate_blocking(self, previous: Window, push: float, /) -> None: ...
    def unknowns(self) -> Array: ...
    def set_unknowns(self, unknowns: Array, /) -> None: ...
    def weights(self) -> Array: ...
    @property
    def probabilities(self) -> Array: ...
    @property
    def hidden_parts(self) -> float: ...
