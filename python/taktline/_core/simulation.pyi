from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ._types import Array, Poll
from .random import Law

UNLIMITED: int

class Seeding:
    def __init__(self, replications: int, seed: int, isa: str, /) -> None: ...

class Replications:
    @property
    def engines(self) -> int: ...
    def advance(self, parts: NDArray[np.uint64], threads: int, poll: Poll, /) -> Array: ...
    def record_lead_times(self, scale: float, /) -> None: ...
    def lead_time_histograms(self) -> tuple[Array, Array]: ...

class SimulatedFailure:
    def __init__(self, uptime: Law, repair: Law, time_clock: bool, /) -> None: ...

class SimulatedStation:
    def __init__(
        self,
        time: Law,
        servers: int,
        failures: Sequence[SimulatedFailure],
        scrap: float,
        rework: float,
        places_before: int,
        /,
    ) -> None: ...

class CardLoop:
    def __init__(self, first: int, last: int, cards: int, returns: int, /) -> None: ...

class SimulatedControl:
    def __init__(self, loops: Sequence[CardLoop], demand: Law | None, backlog: int, /) -> None: ...

class SimulatedPallets:
    def __init__(
        self, count: int, shared: int, overflows: Sequence[bool], travel: float, /
    ) -> None: ...

class SimulatedLine:
    def __init__(
        self,
        stations: Sequence[SimulatedStation],
        supply: Law | None,
        control: SimulatedControl | None,
        pallets: SimulatedPallets | None,
        /,
    ) -> None: ...

def simulate_line(
    line: SimulatedLine, lanes: bool, seeding: Seeding, poll: Poll, /
) -> Replications: ...

class Shifts:
    def __init__(self, line: SimulatedLine, horizon: float, seed: int, groups: int, /) -> None: ...
    def run(self, each: int, isa: str, threads: int, poll: Poll, /) -> None: ...
    @property
    def totals(self) -> list[list[float]]: ...
    @property
    def lead_times(self) -> list[float]: ...
    @property
    def outputs(self) -> dict[int, int]: ...
