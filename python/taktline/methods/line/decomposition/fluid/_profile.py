"""The measures of a line as one solution of its fluid pairs gives them."""

import numpy as np

from .....models._line import Line
from ...._shared._statistics import Array
from ....plant._flows import downtime_per_uptime, work_per_part
from .._layout import ENDLESS
from .._profile import Profile
from ._sweeps import Pairs


def solve(line: Line, pairs: Pairs, capacities: Array, bunching: float) -> Profile:
    """Work and downtime follow from the flow. The pairs tell how the rest of the time is split."""
    iteration = pairs.settle(capacities, bunching)
    starts = 1 / (pairs.period * pairs.stops.unit)
    counts = np.array([station.servers for station in line.stations])
    working = starts * pairs.stops.shares * [work_per_part(s) for s in line.stations] / counts
    on_work = np.array([downtime_per_uptime(station, "operation") for station in line.stations])
    on_time = np.array([downtime_per_uptime(station, "time") for station in line.stations])
    down = (working * on_work + on_time) / (1 + on_time)
    idle = np.maximum(0, 1 - working - down)
    before, after = pairs.starved.sum(axis=1), pairs.blocked.sum(axis=1)
    starved = idle * before / np.maximum(before + after, 1e-300)
    blocked = idle - starved
    # A server that fails while it is starved holds no part.
    parts = 1 - starved * (1 + on_time)

    servers = np.column_stack([working, blocked, starved, down, parts]) * counts[:, None]
    levels = np.append(0.0, pairs.fills * np.minimum(line.buffers, ENDLESS))
    return Profile(starts, servers, levels, iteration)
