from collections.abc import Sequence
from enum import Enum

import numpy as np
from numpy.typing import NDArray

from ._types import Array, Poll

class Generator:
    @property
    def size(self) -> int: ...
    @property
    def transitions(self) -> int: ...
    def triplets(self) -> tuple[NDArray[np.uint32], NDArray[np.uint32], Array]: ...

class Solver(Enum):
    elimination = ...
    krylov = ...
    multilevel = ...

class SolverOptions:
    def __init__(
        self, tolerance: float, spare_bytes: float, solvers: Sequence[Solver], /
    ) -> None: ...

class SteadyState:
    probabilities: Array
    solver: Solver
    error: float
    residual: float
    iterations: int

class StretchShare:
    first: Array
    last: Array
    total: Array
    moment: Array

class LevelSolution:
    shares: list[StretchShare]
    ratio: Array
    rise: float
    fall: float

def solve_levels(
    stretches: Sequence[tuple[Array, Array, Array, float]], poll: Poll, /
) -> LevelSolution: ...

class FluidSolution:
    empty: Array
    inside: Array
    full: Array
    level: float

def solve_fluid(
    rates: Array, when_empty: Array, when_full: Array, drifts: Array, capacity: float, poll: Poll, /
) -> FluidSolution: ...

class StopLine:
    def __init__(self, rates: Array, times: Array, capacities: Array, /) -> None: ...
    def propagate_starvation(self, first: int, end: int, period: float, /) -> None: ...
    def propagate_blocking(self, first: int, end: int, period: float, /) -> None: ...
    @property
    def own(self) -> Array: ...
    @property
    def starved(self) -> Array: ...
    @property
    def blocked(self) -> Array: ...
    periods: Array
    fills: Array
    capacities: Array
    bunching: float
