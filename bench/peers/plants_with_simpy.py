"""A plant in SimPy: a process for each station, and a Store for each buffer.

It takes single servers with constant, exponential or lognormal times, failures on the operation
clock, a repair crew for a station with one failure mode, shares, assembly from buffers, `prefer` on
buffers, a station that prefers another station to its buffer, and limits that are entered at one
place. A part is the time at which it was started.

All stations and crews must keep to one calendar. Then nothing happens between the shifts, so the
clock counts only working time, which spares SimPy an interrupt for each station at each break.
"""

import math
import random
from collections.abc import Callable, Iterator
from itertools import accumulate

import simpy

import taktline as tl


def _sampler(time: tl.Distribution, rng: random.Random) -> Callable[[], float]:
    mean, draw = time.mean, rng.expovariate
    if isinstance(time, tl.LogNormal):
        variance = math.log1p(time.scv)
        centre, spread = math.log(mean) - variance / 2, math.sqrt(variance)
        return lambda: rng.lognormvariate(centre, spread)
    if time.scv not in (0, 1):
        raise ValueError(f"times must be constant, exponential or lognormal, got {time!r}")
    return (lambda: draw(1 / mean)) if time.scv else (lambda: mean)


def _shares(station: tl.Station) -> dict[str, float]:
    return station.to if isinstance(station.to, dict) else {station.to or "exit": 1.0}


def _clock(plant: tl.Plant) -> Callable[[float], float]:
    """The function that gives the elapsed time after some working time."""
    if not plant.calendar:
        return lambda worked: worked
    (calendar,) = plant.calendars
    period, spans = calendar.period, calendar.on
    scheduled = sum(end - start for start, end in spans)

    def elapsed(worked: float) -> float:
        periods, left = divmod(worked, scheduled)
        for start, end in spans:
            if left < end - start:
                return periods * period + start + left
            left -= end - start
        return (periods + 1) * period

    return elapsed


class _Shop:
    def __init__(self, plant: tl.Plant) -> None:
        self.environment = environment = simpy.Environment()
        self.rng = random.Random(1)
        self.good = self.gone = 0
        self.lead_times, self.elapsed = 0.0, _clock(plant)
        self.crews = {crew.name: simpy.Resource(environment, crew.size) for crew in plant.crews}
        self.buffers = {buffer.name: buffer for buffer in plant.buffers}
        self.stores = {each.name: simpy.Store(environment, each.size) for each in plant.buffers}
        self.inputs = {buffer.to: self.stores[buffer.name] for buffer in plant.buffers}
        # A Store cannot have size 0, so a station without a buffer says when it is free.
        self.free = {}
        fed = {name for station in plant.stations for name in _shares(station)}
        unbuffered = fed & {station.name for station in plant.stations}
        # For a station with a buffer as well, the parts that wait for it on other stations.
        self.offered: dict[str, list[tuple[float, simpy.Event]]] = {
            name: [] for name in unbuffered & self.inputs.keys()
        }
        for name in unbuffered - self.offered.keys():
            self.free[name] = simpy.Store(environment)
            self.inputs[name] = self.stores[name] = simpy.Store(environment)
        self.cards = [
            (limit.over, simpy.Container(environment, init=limit.parts)) for limit in plant.limits
        ]
        self.awaited: dict[str, simpy.Event] = {}  # the places that an assembly or a merge waits at
        for station in plant.stations:
            environment.process(self._station(station))

    def _kit(self, needs: dict[str, int]) -> Iterator[simpy.Event]:
        """The pieces keep their places until all are there."""
        for name, count in needs.items():
            while len(self.stores[name].items) < count:
                self.awaited[name] = self.environment.event()
                yield self.awaited[name]
        pieces = [self.stores[name].get() for name, count in needs.items() for _ in range(count)]
        return (yield pieces[0])

    def _merge(self, name: str, queue: str, limits: list[simpy.Container]) -> Iterator[simpy.Event]:
        """A part on another station goes first. One from the buffer needs the limits' cards, which
        only this station returns."""
        offered, store = self.offered[name], self.stores[queue]
        while not (offered or (store.items and all(cards.level for cards in limits))):
            self.awaited[name] = self.awaited[queue] = self.environment.event()
            yield self.awaited[name]
            self.awaited.pop(name, None)
            self.awaited.pop(queue, None)
        if offered:
            part, taken = offered.pop(0)
            taken.succeed()
            return part
        for cards in limits:
            cards.get(1)
        return (yield store.get())

    def _wake(self, name: str) -> None:
        if not (event := self.awaited.pop(name)).triggered:
            event.succeed()

    def _route(self, origin: str, name: str) -> tuple:
        return (
            name,
            self.stores.get(name),
            self.free.get(name),
            name in self.buffers and origin in self.buffers[name].prefer,
            [cards for over, cards in self.cards if name in over and origin not in over],
            [cards for over, cards in self.cards if origin in over and name not in over],
        )

    def _station(self, station: tl.Station) -> Iterator[simpy.Event]:
        environment, rng, needs = self.environment, self.rng, station.needs
        before, free = self.inputs.get(station.name), self.free.get(station.name)
        crew, merges = self.crews.get(station.repair_crew), station.name in self.offered
        if merges:
            queue = next(name for name, each in self.buffers.items() if each.to == station.name)
            entered = [c for over, c in self.cards if station.name in over and queue not in over]
        operation = _sampler(station.time, rng)
        modes = [(_sampler(each.mttf, rng), _sampler(each.mttr, rng)) for each in station.failures]
        lives = [uptime() for uptime, _ in modes]
        routes = [self._route(station.name, name) for name in _shares(station)]
        weights = list(accumulate(_shares(station).values()))
        while True:
            if free:
                free.put(None)
            if needs:
                part = yield from self._kit(needs)
            elif merges:
                part = yield from self._merge(station.name, queue, entered)
            else:
                part = (yield before.get()) if before else environment.now

            # Repairs only lengthen the operation, which saves SimPy's costly interrupts.
            duration = work = operation()
            for k, (uptime, repair) in enumerate(modes):
                lives[k] -= work
                while lives[k] < 0:
                    if crew:
                        yield environment.timeout(duration + lives[k])
                        duration = -lives[k]
                        with crew.request() as fitter:
                            yield fitter
                            yield environment.timeout(repair())
                    else:
                        duration += repair()
                    lives[k] += uptime()
            yield environment.timeout(duration)

            route = rng.choices(routes, cum_weights=weights)[0] if len(routes) > 1 else routes[0]
            name, store, next_free, is_preferred, taken, returned = route
            for cards in taken:
                yield cards.get(1)
            if next_free:
                yield next_free.get()
            if store:
                request = store.put(part)
                if is_preferred and not request.triggered:
                    store.put_queue.insert(0, store.put_queue.pop())
                yield request
                if name in self.awaited:
                    self._wake(name)
            elif name in self.offered:
                self.offered[name].append((part, handed_over := environment.event()))
                if name in self.awaited:
                    self._wake(name)
                yield handed_over
            else:
                self.good += name == "exit"
                self.gone += 1
                self.lead_times += self.elapsed(environment.now) - self.elapsed(part)
            for cards in returned:
                cards.put(1)


def simulate(plant: tl.Plant, duration: float) -> tuple[int, float, float]:
    """The good parts, the throughput and the mean lead time in this working time, from an empty
    start."""
    shop = _Shop(plant)
    shop.environment.run(until=duration)
    return shop.good, shop.good / shop.elapsed(duration), shop.lead_times / shop.gone
