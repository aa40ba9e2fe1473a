"""A station with phase-type times as a Markov chain."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from ..._distributions import Distribution
from ..._distributions._phases import END, Steps
from ...models._fluid_line import FluidStation
from .._shared._fluid import Machine
from .._shared._statistics import Array

_NONE: Steps = [(END, 1.0)]


class _State(NamedTuple):
    """Each number is a phase, or END where that time is not running."""

    ages: tuple[int, ...]  # of the time to each failure
    good: int  # of the time until it drifts
    bad: int = END  # of the time until it finds that out
    repair: int = END
    mode: int = END  # under repair: a failure, or after them the drift


def times(station: FluidStation) -> Iterator[Distribution]:
    for failure in station.failures:
        yield from (failure.mttf, failure.mttr)
    if drift := station.drift:
        yield from filter(None, (drift.mttf, drift.mttr, drift.mttd))


def state_count(station: FluidStation) -> int:
    """Only if all its times are phase-type."""

    def phases(time: Distribution | None) -> int:
        return (time._phase_count() if time else None) or 1

    ages = math.prod(phases(failure.mttf) for failure in station.failures)
    down = sum(ages // phases(f.mttf) * phases(f.mttr) for f in station.failures)
    drift = station.drift
    return down + ages * (sum(map(phases, (drift.mttf, drift.mttd, drift.mttr))) if drift else 1)


def chain(station: FluidStation) -> tuple[Machine, Array]:
    """Also gives 1 for each state in which it makes good parts, and 0 for the others."""
    rules = _Rules(station)
    states = [rules.first]
    number, moves = {rules.first: 0}, []
    for state in states:  # which grows as it is read
        for target, rate, wears in rules.moves(state):
            if number.setdefault(target, len(states)) == len(states):
                states.append(target)
            moves.append((int(wears), number[state], number[target], rate))
    rates = np.zeros((2, len(states), len(states)))
    for wearing, source, to, rate in moves:
        rates[wearing, source, to] += rate
    up = np.array([state.mode == END for state in states], dtype=float)
    good = up * [not station.drift or state.good != END for state in states]
    return Machine(speeds=station.speed * up, wear=rates[1], rates=rates[0]), good


class _Rules:
    def __init__(self, station: FluidStation) -> None:
        drift, failures = station.drift, station.failures
        self.wearing = [failure.clock == "operation" for failure in failures]
        self.uptimes = [failure.mttf._phases() for failure in failures]
        self.repairs = [each.mttr._phases() for each in (*failures, drift) if each]
        self.onset = drift.mttf._phases() if drift else None
        self.detection = drift.mttd._phases() if drift and drift.mttd else None
        self.fresh = self.onset.start if self.onset else _NONE
        self.first = _State(tuple(time.start[0][0] for time in self.uptimes), self.fresh[0][0])

    def moves(self, state: _State) -> Iterator[tuple[_State, float, bool]]:
        """The next state, the rate, and whether that is in proportion to the station's speed."""
        if state.mode != END:
            yield from self._repairing(state)
            return
        for mode, age in enumerate(state.ages):
            for phase, rate in self.uptimes[mode].steps[age]:
                aged = state._replace(ages=_with(state.ages, mode, phase))
                targets = self._stopped(aged, mode) if phase == END else [(aged, 1.0)]
                yield from ((to, rate * chance, self.wearing[mode]) for to, chance in targets)
        if self.onset and state.good != END:
            bad = self.detection.start if self.detection else _NONE
            for phase, rate in self.onset.steps[state.good]:
                for first, chance in bad if phase == END else _NONE:
                    yield state._replace(good=phase, bad=first), rate * chance, True
        elif self.detection:
            for phase, rate in self.detection.steps[state.bad]:
                later = state._replace(bad=phase)
                targets = self._stopped(later, len(state.ages)) if phase == END else [(later, 1.0)]
                yield from ((to, rate * chance, True) for to, chance in targets)

    def _stopped(self, state: _State, mode: int) -> list[tuple[_State, float]]:
        start = self.repairs[mode].start
        return [(_State(state.ages, END, END, phase, mode), chance) for phase, chance in start]

    def _repairing(self, state: _State) -> Iterator[tuple[_State, float, bool]]:
        mode = state.mode
        renewed = self.uptimes[mode].start if mode < len(state.ages) else _NONE
        for phase, rate in self.repairs[mode].steps[state.repair]:
            if phase != END:
                yield state._replace(repair=phase), rate, False
                continue
            for (age, chance), (good, also) in product(renewed, self.fresh):
                yield _State(_with(state.ages, mode, age), good), rate * chance * also, False


def _with(ages: tuple[int, ...], mode: int, phase: int) -> tuple[int, ...]:
    return tuple(phase if index == mode else age for index, age in enumerate(ages))
