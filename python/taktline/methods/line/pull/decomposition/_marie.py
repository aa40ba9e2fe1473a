"""Marie's (1979) stations: each is solved alone, under Poisson arrivals that depend on its load."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from ....._distributions import Distribution, fit
from ....._distributions._phases import END, Phases
from ....._errors import MethodError
from .....models._station import Station
from ...._shared._context import RunContext
from ...._shared._levels import Stretch, solve_levels
from ...._shared._statistics import Array
from ._layout import Layout, completion_scv, is_exponential
from ._network import Solution

_MOST_SPREADS = 60  # the ways in which the busy servers of a station can be spread over the phases


@dataclass(frozen=True)
class _Level:
    """The steps from the states with so many busy servers. Arrivals have the rate 1."""

    local: Array
    arrival: Array
    departure: Array  # if no part waits
    relief: Array  # if one does


class Marie:
    """The unknowns are the logarithms of the rates of the stations that are not exponential."""

    def __init__(self, layout: Layout, context: RunContext) -> None:
        self.context = context
        self.own: list[Array] = []
        self.levels: dict[int, list[_Level]] = {}
        self.fitted: list[int] = []
        for j, cell in layout.each_station():
            station, servers, speed = layout.line.stations[j], layout.servers[j], layout.speeds[j]
            self.own.append(np.log(speed * np.minimum(np.arange(1, cell.cards + 1), servers)))
            if not is_exponential(station):
                time = _phase_type(station, servers)
                self.levels[j] = _levels(time._phases(), speed * time.mean, servers)
                if time is not station.time:
                    self.fitted.append(j)

    def start(self) -> Array:
        return np.concatenate([np.empty(0), *(self.own[j] for j in self.levels)])

    def rates(self, unknowns: Array) -> tuple[list[Array], float]:
        rates = list(self.own)
        for j in self.levels:
            rates[j], unknowns = np.split(unknowns, [len(rates[j])])
        return rates, 1.0

    def refit(self, unknowns: Array, solution: Solution) -> tuple[Array, float]:
        images = [self._conditional_rates(j, solution.rests[j]) for j in self.levels]
        return np.concatenate([np.empty(0), *images]), 0.0

    def _conditional_rates(self, j: int, rest: Array | None) -> Array:
        """Equations (5) to (7) of Koukoumialos and Liberopoulos (2006)."""
        if rest is None:
            return self.own[j]
        levels = self.levels[j]
        servers = len(levels) - 1
        arrivals = np.exp(np.diff(rest[::-1]).clip(-300, 300))
        stretches, leaving = [], []
        for parts, rate in enumerate([*arrivals, 0.0]):
            level = levels[min(parts, servers)]
            down = level.relief if parts > servers else level.departure
            stretches.append(Stretch(level.local, rate * level.arrival, down))
            leaving.append(down.sum(axis=1))
        chances = [share.total for share in solve_levels(stretches, self.context).shares]
        # Loads too rare for a double take the rate of the nearest that is not.
        seen = [n for n, each in enumerate(chances) if n and each.sum() > 1e-250]
        rates = [chances[n] @ leaving[n] / chances[n].sum() for n in seen]
        gains = np.log(rates) - self.own[j][np.subtract(seen, 1)]
        return self.own[j] + np.interp(np.arange(1, len(chances)), seen, gains)


def require_few_servers(layout: Layout, method: str) -> None:
    for j, (station, servers) in enumerate(zip(layout.line.stations, layout.servers, strict=True)):
        if servers >= _MOST_SPREADS and not is_exponential(station):
            raise MethodError(
                f'method "{method}" takes at most {_MOST_SPREADS - 1} servers whose times are not '
                f"exponential, got {station.servers:,}",
                (layout.line._label(j),),
            )


def _phase_type(station: Station, servers: int) -> Distribution:
    phases = 2
    while math.comb(servers + phases, servers) <= _MOST_SPREADS:
        phases += 1
    time = station.time
    if not (station.failures or station.rework) and (time._phase_count() or math.inf) <= phases:
        return time
    return fit(1.0, min(max(completion_scv(station), 1 / phases), 1e6))


def _levels(phases: Phases, speed: float, servers: int) -> list[_Level]:
    """A state lists the phases of the busy servers in order."""
    numbers = [
        {s: k for k, s in enumerate(combinations_with_replacement(range(len(phases.steps)), busy))}
        for busy in range(servers + 1)
    ]

    def number(*state: int) -> int:
        return numbers[len(state)][tuple(sorted(state))]

    levels, starts = [], np.empty((0, 1))
    for busy, states in enumerate(numbers):
        local = np.zeros((len(states), len(states)))
        departure = np.zeros((len(states), len(starts)))
        arrival = np.eye(len(states))
        if busy < servers:
            arrival = np.zeros((len(states), len(numbers[busy + 1])))
        for state, k in states.items():
            for phase, chance in phases.start if busy < servers else ():
                arrival[k, number(*state, phase)] += chance
            for phase, count in Counter(state).items():
                others = list(state)
                others.remove(phase)
                for to, rate in phases.steps[phase]:
                    if to == END:
                        departure[k, number(*others)] += count * rate * speed
                    else:
                        local[k, number(*others, to)] += count * rate * speed
        levels.append(_Level(local, arrival, departure, departure @ starts))
        starts = arrival
    return levels
