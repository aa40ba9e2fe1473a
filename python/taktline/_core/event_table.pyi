from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._types import Array, Poll
from .markov import Generator, SolverOptions, SteadyState
from .simulation import Replications

_Code: TypeAlias = Sequence[tuple[int, float]]

class EventTable:
    def __init__(self) -> None: ...
    def add_variable(self, name: str, low: int, high: int, start: int, /) -> None: ...
    def add_event(
        self,
        name: str,
        tests: Sequence[tuple[Sequence[tuple[int, int]], int]],
        rate: _Code,
        updates: Sequence[tuple[int, int, _Code]],
        /,
    ) -> None: ...
    def add_measure(self, name: str, value: _Code, /) -> None: ...

class TableChain:
    def __init__(self, table: EventTable, most_transitions: float, poll: Poll, /) -> None: ...
    @property
    def generator(self) -> Generator: ...
    @property
    def start(self) -> int: ...
    def solve(self, options: SolverOptions, poll: Poll, /) -> SteadyState: ...
    def values(self, first: int, count: int, /) -> NDArray[np.int32]: ...
    def means(self, probabilities: Array, poll: Poll, /) -> Array: ...

class MatrixChain:
    def __init__(
        self, ends: NDArray[Any], targets: NDArray[Any], rates: Array, poll: Poll, /
    ) -> None: ...
    @property
    def generator(self) -> Generator: ...
    def solve(self, options: SolverOptions, poll: Poll, /) -> SteadyState: ...

def simulate_table(
    table: EventTable, replications: int, seed: int, isa: str, /
) -> Replications: ...
def all_reach(generator: Generator, state: int, poll: Poll, /) -> bool: ...
def fastest_exit(generator: Generator, /) -> float: ...
def propagate(
    generator: Generator,
    start: Array,
    rate: float,
    first: int,
    weights: Array,
    tolerance: float,
    poll: Poll,
    /,
) -> Array: ...
