"""The measures of a line as one solution of its windows gives them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._shared._context import RunContext
from ..._shared._fixed_point import Iteration
from ..._shared._statistics import Array
from ...plant._measures import Column
from .._stages import Stage
from ._layout import Frame
from ._sweeps import Windows


@dataclass(frozen=True)
class Profile:
    starts: float  # of parts, in a time unit
    servers: Array  # [stage, Column], up to PARTS
    levels: Array  # of the buffer before each stage
    iteration: Iteration

    def wip(self, first: int) -> float:
        """From this stage's station on."""
        return float(self.servers[first:, Column.PARTS].sum() + self.levels[first + 1 :].sum())


def solve(stages: Sequence[Stage], frames: Sequence[Frame], context: RunContext) -> Profile:
    """Each station and buffer is read from the window that has it nearest to its middle."""
    windows = Windows(stages, frames, context)
    iteration = windows.settle()
    station_from: dict[int, tuple[float, int]] = {}
    buffer_from: dict[int, tuple[float, int]] = {}
    for k, frame in enumerate(frames):
        middle = (frame.span[0] + frame.span[-1]) / 2
        for j in frame.span:
            station_from[j] = min((abs(j - middle), k), station_from.get(j, (np.inf, k)))
        for j in frame.span[1:]:
            buffer_from[j] = min((abs(j - 0.5 - middle), k), buffer_from.get(j, (np.inf, k)))

    servers, levels = np.zeros((len(stages), Column.PARTS + 1)), np.zeros(len(stages))
    for j, (_, k) in station_from.items():
        chain, inside = windows.chains[k], j - frames[k].span.start
        states = chain.marginals(inside, chain.probabilities)[1]
        servers[j] = states @ chain.station_table(inside)[:, : Column.PARTS + 1]
    for j, (_, k) in buffer_from.items():
        chain, inside = windows.chains[k], j - frames[k].span.start
        shares = chain.marginals(inside, chain.probabilities)[0]
        levels[j] = shares @ np.arange(len(shares)) + chain.hidden_parts
    return Profile(float(np.median(windows.flows)), servers, levels, iteration)
