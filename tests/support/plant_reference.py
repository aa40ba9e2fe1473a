"""A slow and plain simulator of plants, against which the engines are checked.

This is its clock and its statistics. `plant_floor` has the rules by which parts move.
"""

import random
from collections import Counter

import numpy as np
from scipy import stats

import taktline as tl

from .plant_floor import INSTANT, RAW, Floor, Part, destinations
from .plants import SHARES

_PERIODS = 20  # whose means give the intervals
_WARM_UP_PERIODS = 2


class Deadlock(Exception):
    """Its argument is the set of places in which parts are stuck."""


class _Chance:
    def __init__(self, seed):
        self.rng, self.samples = random.Random(seed), {}

    def time(self, law):
        if not self.samples.get(id(law)):
            self.samples[id(law)] = law.sample(1000, seed=self.rng.getrandbits(60)).tolist()
        return self.samples[id(law)].pop()

    def happens(self, probability):
        return self.rng.random() < probability

    def pick(self, shares):
        return self.rng.choices(list(shares), list(shares.values()))[0]


def _only_a_component(places, name):
    """Whether a part at this place is on its way into another part, and has no other way out."""
    seen, unvisited, built_in = {name}, [name], False
    while unvisited:
        origin = unvisited.pop()
        for target in destinations(places[origin]):
            needs = getattr(places.get(target), "needs", None)
            if needs and origin != next(iter(needs)):
                built_in = True
            elif target not in seen:
                seen.add(target)
                unvisited += [target] if target in places else []
    return built_in and "exit" not in seen


class _Run:
    def __init__(self, plant, seed):
        self.chance = _Chance(seed)
        self.floor = floor = Floor(plant, self.chance)
        self.servers = [
            (floor.stations[name], server)
            for name, each in floor.servers.items()
            for server in each
        ]
        self.belts = [name for name in floor.stored if floor.buffers[name].transit_time]
        self.patient = [s for s in plant.stations if s.batch and s.batch.wait is not None]
        self.arrival = {name: self._next_arrival(name) for name in floor.raw}
        self.components = {name for name in floor.places if _only_a_component(floor.places, name)}
        floor.settle()

    def _next_arrival(self, name):
        return self.chance.time(self.floor.stations[name].supply.time)

    def period(self, length):
        """The counts and the integrals over the next span of time."""
        totals, end = Counter(time=length), self.floor.now + length
        while self.floor.now < end - INSTANT:
            step = min([end - self.floor.now, *self._remaining_times()])
            self._observe(totals, step)
            self._pass(step)
            self._happen()
            self._arrive(totals)
        for place, outcome, lead_time in self.floor.gone:
            totals["throughput"] += outcome == "exit"
            if place not in self.components:
                totals.update(lead_time=lead_time, departures=1)
        self.floor.gone.clear()
        return totals

    def _travelling(self):
        moving = [self.floor.stored[name] for name in self.belts if not self.floor.stands(name)]
        return [part for parts in moving for part in parts if part.ready is None]

    @staticmethod
    def _ageing(station, server):
        """The failure modes whose clocks run on a server that is up."""
        working = server.work is not None
        return [k for k, mode in enumerate(station.failures) if working or mode.clock == "time"]

    def _remaining_times(self):
        for station, server in self.servers:
            if server.repair is not None:
                yield server.repair
                continue
            if server.work is not None:
                yield server.work
            if station.failures:
                yield from (server.lives[k] for k in self._ageing(station, server))
        yield from (part.travel for part in self._travelling())
        yield from self.arrival.values()
        for station in self.patient:
            for offer in self.floor.offers()[station.name]:
                if (left := offer.part.ready + station.batch.wait - self.floor.now) > INSTANT:
                    yield left

    def _observe(self, totals, step):
        for station, server in self.servers:
            state = self.floor.state(station.name, server)
            totals[f"stations/{station.name}/{state}"] += step / station.servers
            totals["wip"] += step * len(server.parts)
        for name, parts in self.floor.stored.items():
            totals[f"buffers/{name}/level"] += step * len(parts)
            totals["wip"] += step * len(parts)
        for name, parts in self.floor.raw.items():
            totals[f"supplies/{name}/queue"] += step * len(parts)

    def _pass(self, step):
        self.floor.now += step
        for station, server in self.servers:
            if server.repair is not None:
                server.repair -= step
                continue
            for k in self._ageing(station, server) if station.failures else ():
                server.lives[k] -= step
            if server.work is not None:
                server.work -= step
        for part in self._travelling():
            part.travel -= step
        for name in self.arrival:
            self.arrival[name] -= step

    def _happen(self):
        for station, server in self.servers:
            if server.repair is not None:
                if server.repair < INSTANT:
                    server.repair = None
                continue
            if server.work is not None and server.work < INSTANT:
                self.floor.finish(station.name, server)
            for k, mode in enumerate(station.failures):
                if server.lives[k] < INSTANT:
                    server.repair = self.chance.time(mode.mttr)
                    server.lives[k] = self.chance.time(mode.mttf)
                    break
        for part in self._travelling():
            if part.travel < INSTANT:
                part.ready = self.floor.now
        self.floor.settle()

    def _arrive(self, totals):
        for name, queue in self.floor.raw.items():
            if self.arrival[name] < INSTANT:
                self.arrival[name] = self._next_arrival(name)
                queue.append(Part(ways=[(RAW, name)], ready=self.floor.now))
                self.floor.settle()
                totals[f"supplies/{name}/arrivals"] += 1
                if len(queue) > self.floor.stations[name].supply.buffer:
                    queue.pop()
                    totals[f"supplies/{name}/lost"] += 1

    def stuck(self, since):
        offers = [offer for each in self.floor.offers().values() for offer in each]
        return {offer.way[0] for offer in offers if offer.part.ready < since} - {RAW}


def _ratio(periods, top, bottom):
    tops, bottoms = (np.array([totals[key] for totals in periods]) for key in (top, bottom))
    value = tops.sum() / bottoms.sum()
    spread = stats.sem(tops - value * bottoms) / bottoms.mean()
    return tl.Estimate(float(value), float(stats.t.ppf(0.975, len(periods) - 1) * spread))


def simulate(plant, duration, seed=0):
    """The measures over this time after a warm-up, by the keys of `plants.measures`.

    It raises `Deadlock` if at the end some part has been waiting for a quarter of that time.
    """
    run = _Run(plant, seed)
    periods = [run.period(duration / _PERIODS) for _ in range(_WARM_UP_PERIODS + _PERIODS)]
    if stuck := run.stuck(since=run.floor.now - duration / 4):
        raise Deadlock(stuck)
    over_time = [
        "throughput",
        "wip",
        *(f"stations/{name}/{share}" for name in run.floor.stations for share in SHARES),
        *(f"buffers/{name}/level" for name in run.floor.buffers),
        *(f"supplies/{name}/queue" for name in run.floor.raw),
    ]
    bottoms = dict.fromkeys(over_time, "time") | {"lead_time": "departures"}
    bottoms |= {f"supplies/{name}/lost": f"supplies/{name}/arrivals" for name in run.floor.raw}
    return {key: _ratio(periods[_WARM_UP_PERIODS:], key, per) for key, per in bottoms.items()}
