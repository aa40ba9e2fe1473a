"""The size of a line's Markov chain, counted without building it."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from ..._distributions import Distribution
from ...models._station import Station
from .._shared._chain_size import KEY_BITS, ChainSize, require_room, too_wide
from ._stages import Stage


def _phases(time: Distribution) -> float:
    return float(time._phase_count() or math.inf)


@lru_cache(maxsize=256)
def _station_states(station: Station) -> tuple[float, float, float, float]:
    """How many have no server starved or blocked, some starved, some blocked, and some of each.

    Starved servers form a queue and so do blocked ones; the others are only counted by their state.
    """
    wear = math.prod(_phases(failure.mttf) for failure in station.failures)
    down = {"operation": 0.0, "time": 0.0}
    for failure in station.failures:
        down[failure.clock] += _phases(failure.mttr) * wear / _phases(failure.mttf)
    as_blocked = wear + down["time"]
    as_other = _phases(station.time) * (wear + sum(down.values())) + down["time"]

    plain, starved, blocked, both = 1.0, 0.0, 0.0, 0.0
    for servers in range(1, station.servers + 1):
        both = as_blocked * (starved + both)
        starved = wear * (plain + starved)
        blocked = as_blocked * (plain + blocked)
        plain *= (as_other + servers - 1) / servers
    return plain, starved, blocked, both


def _moves(station: Station) -> float:
    """Out of a typical state."""
    phases = _phases(station.time)
    return min(station.servers, (phases + 1) / 2) * (
        1 + (phases > 1) / phases + len(station.failures) + bool(station.scrap)
    )


def chain_size(line: Sequence[Stage], window: range | None = None) -> ChainSize:
    """Of the whole line, or of a window on it."""
    window = window or range(len(line))
    stages = line[window.start : window.stop]
    # The states of the line so far, by whether its last station holds a blocked part.
    free, holding, tables = 1.0, 0.0, 0.0
    for index, stage in enumerate(stages, window.start):
        plain, starved, blocked, both = _station_states(stage.station)
        if stage.loses or index == len(line) - 1:
            blocked = both = 0.0
        if index == 0:
            starved = both = 0.0
        tables += plain + starved + blocked + both
        # A starved server means an empty buffer, and a blocked one upstream a full buffer.
        occupied = free * (stage.places + 1) + holding if index > window.start else 1
        free, holding = occupied * plain + free * starved, occupied * blocked + free * both
        if not free < 1e300:
            return ChainSize(math.inf, math.inf, math.inf)
    states = free + holding
    return ChainSize(states, states * sum(_moves(stage.station) for stage in stages), tables)


def require_room_for(
    stages: Sequence[Stage], count_states: Callable[[], float], most_transitions: float
) -> None:
    """For a chain over these stages in which cards or pallets rule out many states."""
    tables = [sum(_station_states(stage.station)) for stage in stages]
    if not sum(tables) < 2**KEY_BITS:  # or is NaN, after an overflow
        raise too_wide()
    largest = [stage.places for stage in stages] + [count - 1 for count in tables]
    if sum(int(value).bit_length() for value in largest) > KEY_BITS:
        raise too_wide()
    states = count_states()
    moves = sum(_moves(stage.station) for stage in stages)
    require_room(ChainSize(states, states * moves, sum(tables)), most_transitions)


def ways_to_hold(station: Station, parts: np.ndarray) -> np.ndarray:
    """About how many states a station has with so many parts at it."""
    wear = math.prod(failure.mttf._phase_count() or 1 for failure in station.failures)
    repairs = [(f.mttr._phase_count() or 1, f.clock == "time") for f in station.failures]
    busy = (station.time._phase_count() or 1) * wear * (1 + sum(n for n, _ in repairs))
    idle = wear * (1 + sum(n for n, any_time in repairs if any_time))

    def spreads(servers: int, kinds: int) -> float:
        return math.lgamma(servers + kinds) - math.lgamma(kinds) - math.lgamma(servers + 1)

    servers = station.servers
    logs = np.array([spreads(m, busy) + spreads(servers - m, idle) for m in range(servers + 1)])
    ways: np.ndarray = np.exp(logs.clip(max=200))[np.minimum(parts, servers).astype(int)]
    return ways
