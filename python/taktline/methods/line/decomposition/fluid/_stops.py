"""A line as the fluid pairs take it: running times, and stops of a few exponential kinds.

Scrap is taken out by counting all flows and stocks in parts started at the head of the line.
Parallel servers are one machine that is as many times faster in all that it does.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .....models._line import Line
from .....models._station import Station
from ...._shared._statistics import Array
from ....plant._flows import visit_ratios, work_per_part
from ....plant._from_line import spec_of
from .._layout import ENDLESS

_MOST_KINDS = 12
_KIND_RATIO = 2.0  # of the mean lengths of adjacent kinds, unless that takes too many
_OVERLAP = 0.8  # 1/2 is right for two machines, and longer lines need more
_LEAST_STRETCH = 0.01  # of a stop, for times that are more regular than exponential ones


@dataclass(frozen=True)
class Stops:
    """Times are in units of the slowest machine's time for a part, stops included."""

    unit: float
    rates: Array  # at which each kind of stop ends, rising
    times: Array  # [machine, running and then each kind of stop], for a part
    idle_stops: Array  # [machine, kind]: the time stopped for a unit of time spent waiting
    shares: Array  # of the parts started, that reach each machine
    slack: Array  # the places that the machines add to each buffer

    def capacities(self, buffers: Sequence[float]) -> Array:
        """A place before a machine that gets half of the parts holds two started ones."""
        sizes: Array = np.minimum(buffers, ENDLESS) / self.shares[1:] + self.slack
        return sizes

    def with_idle_stops(self, waits: Array) -> Array:
        """The times, plus what outlasts these waits of the stops that begin during them.

        The logarithm allows for stops of several machines that overlap. It makes a long line
        without buffers work only while all its machines are up.
        """
        ending = self.rates[:, None]
        outlasting = waits[:, 1:] @ (ending / (ending + self.rates))
        running = self.times[:, :1] + waits[:, :1]
        ratio = np.maximum(2 * outlasting / running, 1e-300)
        times = self.times.copy()
        times[:, 1:] += self.idle_stops * (running * ratio / np.log1p(ratio) - self.times[:, :1])
        return times


def stops_of(line: Line) -> Stops:
    shares = np.array(visit_ratios(spec_of(line)).stations)
    servers = np.array([station.servers for station in line.stations])
    working = shares * [work_per_part(station) for station in line.stations] / servers
    listed = [(j, *stop) for j, station in enumerate(line.stations) for stop in _stops(station)]
    owners, lengths, downtimes, timed = np.array(listed).T
    machines = owners.astype(int)
    kinds, weights = _kinds(lengths / servers[machines])
    stopped, idle = np.zeros((2, len(working), len(kinds)))
    np.add.at(stopped, machines, weights[:, ::-1] * (downtimes * working[machines])[:, None])
    np.add.at(idle, machines, weights[:, ::-1] * (downtimes * timed)[:, None])
    running = working * [1 - _unsteady(station)[1] for station in line.stations]
    times = np.column_stack([running, stopped])
    unit = float(times.sum(axis=1).max())

    # A machine that is faster than the line holds a finished part, or room for one, for the rest
    # of each cycle. That serves as buffer, half on either side.
    spare = 1 - working / working.max()
    spare[1:-1] /= 2
    # Machines that are held up by a stop finish their parts, and may sit out stops of their own.
    spare += _OVERLAP * stopped.sum(axis=1) / unit
    spare *= servers / shares
    return Stops(unit, unit / kinds[::-1], times / unit, idle, shares, spare[:-1] + spare[1:])


def _stops(station: Station) -> Iterator[tuple[float, float, bool]]:
    """Exponential stops that keep the mean and the variance of the output over a long run.

    Each has its mean length, the time in it for a unit of work, and whether it strikes when idle.
    """
    for failure in station.failures:
        up, down = failure.mttf, failure.mttr
        downtime, timed = down.mean / up.mean, failure.clock == "time"
        stretch = max(_LEAST_STRETCH, (up.scv + down.scv) / (1 + max(1.0, down.scv)))
        if down.scv <= 1:
            yield stretch * down.mean, downtime, timed
        else:  # the two branches of fit(mean, scv)
            long = down.scv / (2 * down.scv - 1)
            yield stretch * down.mean * down.scv, downtime * long, timed
            yield stretch * down.mean / 2, downtime * (1 - long), timed
    length, share = _unsteady(station)
    if share:
        yield length, share, False


def _unsteady(station: Station) -> tuple[float, float]:
    """Short stops that stand for the spread of the work: their length, and their share of it."""
    scv = station.time.scv * (1 - station.rework) + station.rework
    share = math.sqrt(station.time.scv) * (1 - station.rework) + station.rework
    return (work_per_part(station) * scv / share / 2 if share else 0.0), share


def _kinds(lengths: Array) -> tuple[Array, Array]:
    """The rising mean lengths of the kinds, and how the time in each stop is split among them.

    A stop goes to the two kinds nearest to it, so that the variance of its downtime is kept.
    """
    kinds = np.unique(lengths)
    steps = math.ceil(math.log(kinds[-1] / kinds[0], _KIND_RATIO) - 1e-9)
    count = min(1 + steps, _MOST_KINDS)
    if len(kinds) > count or np.any(kinds[1:] < kinds[:-1] * (1 + 1e-9)):
        kinds = np.geomspace(kinds[0], kinds[-1], count)
    return kinds, np.column_stack([np.interp(lengths, kinds, one) for one in np.eye(len(kinds))])
