"""A line as the fluid pairs take it: running times, and stops of a few exponential kinds.

Scrap is taken out by counting all flows and stocks in parts started at the head of the line.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....models._line import Line
from ....models._station import Station
from ..._statistics import Array
from .._capacity import reaching, work_per_part
from ..decomposition._layout import ENDLESS

_MOST_KINDS = 12
_KIND_RATIO = 2.0  # of the mean lengths of adjacent kinds, unless that takes too many
_LEAST_STRETCH = 0.01  # of a stop, for times that are more regular than exponential ones


@dataclass(frozen=True)
class Stops:
    """Times are in units of the slowest machine's time for a part, stops included."""

    unit: float
    rates: Array  # at which each kind of stop ends, rising
    times: Array  # [machine, running and then each kind of stop], for a part
    shares: Array  # of the parts started, that reach each machine
    slack: Array  # the places that the machines add to each buffer

    def capacities(self, buffers: Array) -> Array:
        """A place before a machine that gets half of the parts holds two started ones."""
        sizes: Array = np.minimum(buffers, ENDLESS) / self.shares[1:] + self.slack
        return sizes


def stops_of(line: Line) -> Stops:
    shares = np.array(reaching(line)[:-1])
    servers = np.array([station.servers for station in line.stations])
    running = shares * [work_per_part(station) for station in line.stations] / servers
    listed = [(j, *stop) for j, station in enumerate(line.stations) for stop in _stops(station)]
    owners, lengths, downtimes = np.array(listed).T
    machines = owners.astype(int)
    kinds, weights = _kinds(lengths / servers[machines])
    stopped = np.zeros((len(running), len(kinds)))
    np.add.at(stopped, machines, weights * (downtimes * running[machines])[:, None])
    times = np.column_stack([running, stopped[:, ::-1]])
    unit = float(times.sum(axis=1).max())

    # A machine that is faster than the line holds a finished part, or room for one, for the rest
    # of each cycle. That serves as buffer, half on either side.
    spare = servers / shares * (1 - running / running.max())
    spare[1:-1] /= 2
    return Stops(unit, unit / kinds[::-1], times / unit, shares, spare[:-1] + spare[1:])


def _stops(station: Station) -> Iterator[tuple[float, float]]:
    """The mean length of each exponential stop, and the time in it for a unit of work.

    They keep the mean and the variance of the downtime over a long run.
    """
    for failure in station.failures:
        up, down = failure.mttf, failure.mttr
        downtime = down.mean / up.mean
        stretch = max(_LEAST_STRETCH, (up.scv + down.scv) / (1 + max(1.0, down.scv)))
        if down.scv <= 1:
            yield stretch * down.mean, downtime
        else:  # the two branches of fit(mean, scv)
            long = down.scv / (2 * down.scv - 1)
            yield stretch * down.mean * down.scv, downtime * long
            yield stretch * down.mean / 2, downtime * (1 - long)


def _kinds(lengths: Array) -> tuple[Array, Array]:
    """The rising mean lengths of the kinds, and how the time in each stop is split among them.

    A stop goes to the two kinds nearest to it, so that the variance of its downtime is kept.
    """
    kinds = np.unique(lengths)
    steps = math.ceil(math.log(kinds[-1] / kinds[0], _KIND_RATIO) - 1e-9)
    count = min(1 + steps, _MOST_KINDS)
    if len(kinds) > count:
        kinds = np.geomspace(kinds[0], kinds[-1], count)
    return kinds, np.column_stack([np.interp(lengths, kinds, one) for one in np.eye(len(kinds))])
