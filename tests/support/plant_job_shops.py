"""Lays out the random job shops of `plants`, in which products arrive and follow their routes."""

import math

import taktline as tl

from .plant_staffing import Staffing

_LOAD = 0.7  # of the average server, before set-ups, failures, people and shifts add to it


class JobShop(Staffing):
    """Either its routes go anywhere, with unlimited queues under a limit on the whole, or they all
    go one way, with short queues or none. So it is stable and cannot deadlock."""

    def plant(self):
        one_way = self.sometimes(0.5)
        stations = [self._station(f"s{k}") for k in range(1, self.rng.randint(2, 5) + 1)]
        buffers = [self._queue(each.name, one_way) for each in stations]
        buffers = [each for each in buffers if not one_way or self.sometimes(0.8)]
        routes = self._routes([each.name for each in stations], one_way)
        pace = sum(map(len, routes)) / (_LOAD * sum(each.servers for each in stations))
        products = [self._product(f"p{k}", route, pace) for k, route in enumerate(routes, 1)]
        limits = [] if one_way else [tl.Limit(parts=self.rng.randint(4, 12))]
        if one_way and self.sometimes(0.3):
            stations = self._with_a_flow(stations, buffers)
            products.append(tl.Product("stock"))
        plant = self.with_setups(tl.Plant(stations, buffers, products=products, limits=limits))
        plant = self.with_crews(plant) if self.sometimes(0.5) else plant
        return self.with_calendars(plant) if self.sometimes(0.4) else plant

    def _station(self, name):
        clock = self.rng.choice(["operation", "time"])
        failure = tl.Failure(mttf=self.time(20), mttr=self.time(2.5), clock=clock)
        return tl.Station(
            name,
            time=self.time(1),
            servers=self.rng.choice([1, 1, 2, 3]),
            failures=[failure] if self.sometimes(0.3) else [],
            scrap=0.1 if self.sometimes(0.2) else 0,
            rework=0.2 if self.sometimes(0.2) else 0,
        )

    def _queue(self, station, is_short):
        size = self.rng.randrange(5) if is_short else math.inf
        transit_time = round(self.rng.uniform(0.2, 1), 4) if size and self.sometimes(0.2) else 0
        return tl.Buffer(f"at {station}", size=size, to=station, transit_time=transit_time)

    def _routes(self, names, one_way):
        """The first visits every station."""
        lengths = [self.rng.randint(1, len(names)) for _ in range(self.rng.randint(1, 3))]
        if one_way:
            return [names, *(sorted(self.rng.sample(names, length)) for length in lengths)]
        first = self.rng.sample(names, len(names))
        return [first, *(self.rng.choices(names, k=length + 1) for length in lengths)]

    def _product(self, name, route, pace):
        steps = [
            {"station": station, "time": self.time(1) if self.sometimes(0.6) else None}
            for station in route
        ]
        times = {route[0]: self.time(1.5)} if self.sometimes(0.3) else None
        return tl.Product(name, route=steps, times=times, supply=tl.Supply(time=self.time(pace)))

    def _with_a_flow(self, stations, buffers):
        """A new source sends a product without a route through all the stations."""
        queues = {each.to: each.name for each in buffers}
        onward = [*(queues.get(each.name, each.name) for each in stations), "exit"]
        flow = [tl.Station("source", time=self.time(4)), *stations]
        return [each.replace(to=to) for each, to in zip(flow, onward, strict=True)]
