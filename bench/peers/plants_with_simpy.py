"""A plant in SimPy: a process for each station, and a Store for each buffer.

It takes single servers with constant or exponential times, failures on the operation clock, shares,
assembly from buffers, `prefer` on buffers, and limits that are entered from one station. A part is
the time at which it was started.
"""

import random
from collections.abc import Callable, Iterator
from itertools import accumulate

import simpy

import taktline as tl


def _sampler(time: tl.Distribution, rng: random.Random) -> Callable[[], float]:
    mean, draw = time.mean, rng.expovariate
    if time.scv not in (0, 1):
        raise ValueError(f"times must be constant or exponential, got {time!r}")
    return (lambda: draw(1 / mean)) if time.scv else (lambda: mean)


def _shares(station: tl.Station) -> dict[str, float]:
    return station.to if isinstance(station.to, dict) else {station.to or "exit": 1.0}


class _Shop:
    def __init__(self, plant: tl.Plant) -> None:
        self.environment = environment = simpy.Environment()
        self.rng = random.Random(1)
        self.good = self.gone = 0
        self.lead_times = 0.0
        self.buffers = {buffer.name: buffer for buffer in plant.buffers}
        self.stores = {each.name: simpy.Store(environment, each.size) for each in plant.buffers}
        self.inputs = {buffer.to: self.stores[buffer.name] for buffer in plant.buffers}
        # A Store cannot have size 0, so a station without a buffer says when it is free.
        self.free = {}
        fed = {name for station in plant.stations for name in _shares(station)}
        for name in fed & {station.name for station in plant.stations}:
            self.free[name] = simpy.Store(environment)
            self.inputs[name] = self.stores[name] = simpy.Store(environment)
        self.cards = [
            (limit.over, simpy.Container(environment, init=limit.parts)) for limit in plant.limits
        ]
        self.awaited: dict[str, simpy.Event] = {}  # the buffers that an assembly waits for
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
            else:
                part = (yield before.get()) if before else environment.now

            # Repairs only lengthen the operation, which saves SimPy's costly interrupts.
            duration = work = operation()
            for k, (uptime, repair) in enumerate(modes):
                lives[k] -= work
                while lives[k] < 0:
                    lives[k] += uptime()
                    duration += repair()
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
                    self.awaited.pop(name).succeed()
            else:
                self.good += name == "exit"
                self.gone += 1
                self.lead_times += environment.now - part
            for cards in returned:
                cards.put(1)


def simulate(plant: tl.Plant, duration: float) -> tuple[float, float]:
    """The throughput and the mean lead time, from an empty start."""
    shop = _Shop(plant)
    shop.environment.run(until=duration)
    return shop.good / duration, shop.lead_times / shop.gone
