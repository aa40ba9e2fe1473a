"""A slow and plain simulator of plants, against which the engines are checked.

This is its clock and its statistics. `plant_floor` has the rules by which parts move, and draws on
`plant_products`, `plant_crews` and `plant_shifts`.
"""

import random
from collections import Counter
from functools import cache

import numpy as np
from scipy import stats

import taktline as tl

from .plant_floor import RAW, Floor, Part
from .plant_shifts import INSTANT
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
        self.shifts = [*floor.shifts.values(), *(crew.shifts for crew in floor.crews.values())]
        self.shifts = [shifts for shifts in self.shifts if shifts.spans]
        # Each is known by the pair of its list in the plant and its name there.
        self.supplies = {("stations", s.name): s.supply for s in plant.stations if s.supply}
        self.supplies |= {("products", p.name): p.supply for p in plant.products if p.supply}
        self.arrival = {key: self.chance.time(each.time) for key, each in self.supplies.items()}
        self.is_only_a_component = cache(floor.products.is_only_a_component)
        floor.settle()
        self._staff()

    def period(self, length):
        """The counts and the integrals over the next span of time."""
        totals, end = Counter(time=length), self.floor.now + length
        while self.floor.now < end - INSTANT:
            step = min([end - self.floor.now, *self._remaining_times()])
            self._observe(totals, step)
            self._pass(step)
            self._happen()
            self._arrive(totals)
            self._staff()
        for place, outcome, product, lead_time in self.floor.gone:
            for whose in ("", f"products/{product}/"):
                totals[f"{whose}throughput"] += outcome == "exit"
                if not self.is_only_a_component(place, product):
                    totals.update({f"{whose}lead_time": lead_time, f"{whose}departures": 1})
        self.floor.gone.clear()
        for name, crew in self.floor.crews.items():
            totals[f"crews/{name}/requests"], crew.requests = crew.requests, 0
        return totals

    def _travelling(self):
        moving = [self.floor.stored[name] for name in self.belts if not self.floor.stands(name)]
        return [part for parts in moving for part in parts if part.ready is None]

    def _ageing(self, station, server):
        """The failure modes whose clocks run."""
        if not station.failures or server.repair or not self.floor.shifts[station.name].on:
            return []
        runs = server.tasks and server.task.kind == "run" and server.task.advances
        return [k for k, mode in enumerate(station.failures) if runs or mode.clock == "time"]

    def _remaining_times(self):
        for station, server in self.servers:
            if (task := server.task) and task.advances:
                yield task.left
            elif task and task.walk is not None:
                yield task.walk
            yield from (server.lives[k] for k in self._ageing(station, server))
        for shifts in self.shifts:
            yield from shifts.times_to_edges(self.floor.now)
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
            if state != "off" and server.task and server.task.waits:
                totals[f"crews/{server.task.crew.name}/wait"] += step
        for name, parts in self.floor.stored.items():
            totals[f"buffers/{name}/level"] += step * len(parts)
        for parts in (*self.floor.stored.values(), *(server.parts for _, server in self.servers)):
            totals["wip"] += step * len(parts)
            for part in parts if self.floor.products.by_name else ():
                totals[f"products/{part.product}/wip"] += step
        for name, crew in self.floor.crews.items():
            busy = sum(person.is_busy for person in crew.people)
            totals[f"crews/{name}/working"] += step * busy / len(crew.people)
            totals[f"crews/{name}/scheduled"] += step if crew.shifts.on else 0
        for name, parts in self.floor.raw.items():
            totals[f"supplies/{name}/queue"] += step * len(parts)

    def _pass(self, step):
        self.floor.now += step
        for station, server in self.servers:
            for k in self._ageing(station, server):
                server.lives[k] -= step
            if (task := server.task) and task.advances:
                task.left -= step
            elif task and task.walk is not None:
                task.walk -= step
        for part in self._travelling():
            part.travel -= step
        for key in self.arrival:
            self.arrival[key] -= step

    def _happen(self):
        for station, server in self.servers:
            if task := server.task:
                if task.walk is not None and task.walk < INSTANT:
                    task.walk = None
                if task.left < INSTANT and task.advances:
                    self._end_task(station, server)
            for k, mode in enumerate(station.failures):
                if server.lives[k] < INSTANT and not server.repair:
                    self._break_down(station, server, mode)
                    server.lives[k] = self.chance.time(mode.mttf)
        for shifts in self.shifts:
            shifts.update(self.floor.now)
        for part in self._travelling():
            if part.travel < INSTANT:
                part.ready = self.floor.now
        self.floor.settle()

    def _end_task(self, station, server):
        server.task.release(self.floor.now)
        if server.repair:
            server.repair = None
        elif server.tasks.pop(0).kind == "run":
            self.floor.finish(station.name, server)

    def _break_down(self, station, server, mode):
        if task := server.task:
            task.release(self.floor.now)
            task.asked = None
        server.repair = self.floor.task("repair", station, mode.mttr, station.repair_crew)

    def _arrive(self, totals):
        now = self.floor.now
        for (group, name), supply in self.supplies.items():
            if self.arrival[group, name] >= INSTANT:
                continue
            self.arrival[group, name] = self.chance.time(supply.time)
            if group == "stations":
                queue, places = self.floor.raw[name], supply.buffer
                queue.append(Part(ways=[(RAW, name)], ready=now))
            else:
                queue, places = self.floor.arriving, 0
                way = self.floor.products.way_on_route(RAW, name, 0)
                queue.append(Part(now, name, 0, [way], now))
            self.floor.settle()
            totals[f"supplies/{name}/arrivals"] += 1
            if len(queue) > places:
                queue.pop()
                totals[f"supplies/{name}/lost"] += 1

    def _staff(self):
        """After all else of a moment, requests are made, breaks free people, and people choose."""
        unattended = {crew: [] for crew in self.floor.crews.values()}
        for station, server in self.servers if unattended else ():
            if (task := server.task) and task.crew:
                task.crew.ask(task, self.floor.now)
                if not task.is_on_shift:
                    task.release(self.floor.now)
                elif not task.person:
                    unattended[task.crew].append((station, task))
        for crew, pairs in unattended.items():
            crew.choose(pairs)

    def stuck(self, since):
        offers = [offer for each in self.floor.offers().values() for offer in each]
        return {offer.way[0] for offer in offers if offer.part.ready < since} - {RAW}


def _ratio(periods, top, bottom):
    tops, bottoms = (np.array([totals[key] for totals in periods]) for key in (top, bottom))
    if not bottoms.any():
        return tl.Estimate(0.0, 0.0)
    value = tops.sum() / bottoms.sum()
    spread = stats.sem(tops - value * bottoms) / bottoms.mean()
    return tl.Estimate(float(value), float(stats.t.ppf(0.975, len(periods) - 1) * spread))


def _quotients(plant):
    """For each measure, its key and those of the two totals whose quotient it is."""
    over_time = [f"stations/{each.name}/{share}" for each in plant.stations for share in SHARES]
    over_time += [f"buffers/{each.name}/level" for each in plant.buffers]
    for whose in ("", *(f"products/{each.name}/" for each in plant.products)):
        over_time += [f"{whose}throughput", f"{whose}wip"]
        yield f"{whose}lead_time", f"{whose}lead_time", f"{whose}departures"
    for whose in (f"supplies/{e.name}/" for e in (*plant.stations, *plant.products) if e.supply):
        over_time.append(f"{whose}queue")
        yield f"{whose}lost", f"{whose}lost", f"{whose}arrivals"
    for whose in (f"crews/{each.name}/" for each in plant.crews):
        over_time.append(f"{whose}working")
        yield f"{whose}load", f"{whose}working", f"{whose}scheduled"
        yield f"{whose}wait", f"{whose}wait", f"{whose}requests"
    yield from ((key, key, "time") for key in over_time)


def simulate(plant, duration, seed=0):
    """The measures over this time after a warm-up, by the keys of `plants.measures`.

    It raises `Deadlock` if at the end some part has been waiting for a quarter of that time.
    """
    run = _Run(plant, seed)
    periods = [run.period(duration / _PERIODS) for _ in range(_WARM_UP_PERIODS + _PERIODS)]
    if stuck := run.stuck(since=run.floor.now - duration / 4):
        raise Deadlock(stuck)
    kept = periods[_WARM_UP_PERIODS:]
    return {key: _ratio(kept, top, bottom) for key, top, bottom in _quotients(plant)}
