"""How many parts the loops and buffers of a controlled line allow where."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from ....models._control import Circuit
from ....models._line import Line
from .._chain_size import ways_to_hold

_SAMPLES = 500


def covered(circuits: Sequence[Circuit], stations: int) -> list[bool]:
    """For each buffer, whether cards limit both the stock and the queue in it."""
    steps = [0] * stations
    for loop in circuits:
        steps[loop.first] += 1
        steps[loop.last] -= 1
    ends = {loop.last for loop in circuits if loop.returns == "withdrawal"}
    begins = {loop.first - 1 for loop in circuits}
    crossing = accumulate(steps[:-1])
    return [count > 0 or (j in ends and j in begins) for j, count in enumerate(crossing)]


@dataclass(frozen=True)
class Limits:
    """A controlled line with these sizes in place of its own. Any may be infinite.

    Each station has three places in turn: its queue, its servers and the stock after it.
    """

    line: Line
    buffers: tuple[float, ...]
    raw: float
    backlog: float

    @property
    def stock(self) -> int:
        """The most finished parts."""
        last = len(self.line.stations) - 1
        holding = (c for c in self.line._circuits() if c.last == last and c.returns != "completion")
        return min(loop.cards for loop in holding) if self.line.demand else 0

    def most(self, start: int, stop: int) -> float:
        """The most parts in these places: the cheapest cover of them by loops and capacities."""
        stations, circuits = self.line.stations, self.line._circuits()
        caps: list[tuple[int, int, float]] = [
            (3 * len(stations) - 1, 3 * len(stations), self.stock)
        ]
        if not any(loop.first == 0 for loop in circuits):
            caps.append((0, 1, 0))
        for j, station in enumerate(stations):
            caps.append((3 * j + 1, 3 * j + 2, station.servers))
            if j < len(self.buffers):
                caps.append((3 * j + 1, 3 * j + 4, station.servers + self.buffers[j]))
        for first, last, cards, returns in circuits:
            extra = self.backlog if returns == "demand" else 0
            caps.append((3 * first, 3 * last + 3 - (returns == "completion"), cards + extra))
        least = [0.0]
        for place in range(start, stop):
            covers = (cap + least[max(a - start, 0)] for a, b, cap in caps if a <= place < b)
            least.append(min(covers, default=math.inf))
        return least[-1]

    def levels(self) -> list[float]:
        """The most parts that wait before each station, not counting those on servers."""
        inner = (min(b, self.most(3 * j + 2, 3 * j + 4)) for j, b in enumerate(self.buffers))
        return [self.raw + self.most(0, 1) if self.line.supply else 0, *inner]

    def states(self, only_at_most_backlog: bool = False) -> float:
        """About how many states the chain has, by sampling them from the customer backwards."""
        line, random = self.line, np.random.default_rng(0)
        count, circuits = len(line.stations), line._circuits()
        choices = 1 if only_at_most_backlog else self.stock + self.backlog + 1
        net = np.floor(random.random(_SAMPLES) * choices) - self.backlog
        # By gate: the parts that have passed it, and those that wait before it.
        beyond, stock = np.zeros((2, count + 1, _SAMPLES))
        stock[count] = np.maximum(net, 0)
        total = float(choices)
        for j in reversed(range(count)):
            station = line.stations[j]
            later = beyond[j + 1] + stock[j + 1]
            allowed, most = np.full((2, _SAMPLES), math.inf)
            for first, last, cards, returns in circuits:
                if first <= j <= last:
                    free = cards - later + beyond[last + 1]
                    free += stock[last + 1] if returns == "completion" else 0
                    free += np.maximum(-net, 0) if returns == "demand" else 0
                    limit = allowed if first == j else most
                    np.minimum(limit, free, out=limit)
            if j == 0:
                allowed[np.isinf(allowed)] = station.servers
                most = allowed + self.raw
            else:
                before = (c.cards for c in circuits if (c.last, c.returns) == (j - 1, "withdrawal"))
                room = self.buffers[j - 1] + line.stations[j - 1].servers + station.servers
                most = np.minimum(most, allowed + min(before, default=math.inf)).clip(0, room)
            forced = j == 0 and not line.supply
            parts = most if forced else np.floor(random.random(_SAMPLES) * (most + 1))
            passed = np.minimum(parts, allowed).clip(0)
            beyond[j], stock[j] = later + passed, parts - passed
            weights = (1 if forced else most + 1) * ways_to_hold(station, passed)
            total *= float(weights.mean())
            if not total < 1e300:
                return math.inf
            kept = random.choice(_SAMPLES, _SAMPLES, p=weights / weights.sum())
            beyond, stock, net = beyond[:, kept], stock[:, kept], net[kept]
        streams = (each.time._phase_count() or 1 for each in (line.supply, line.demand) if each)
        return total * math.prod(streams)
