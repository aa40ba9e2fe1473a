"""Adds random products, set-ups, crews and calendars to the plants of `plant_layouts`.

None of them can cause a deadlock, and only the edges of shifts are not at continuous times.
"""

import math
import random

import taktline as tl

_PERIODS = (20, 25, 50, 100)  # each fits a whole number of times into 100
_EDGES = 10  # to a period, so that the shifts of different calendars often change together
_LONGEST_QUEUE = 6  # of a supply, which people and shifts might no longer keep up with


def _can_be_skipped(to, places):
    """Whether this is one plain station before the exit or a buffer, and neither is reserved."""
    station = places.get(to) if isinstance(to, str) else None
    if not isinstance(station, tl.Station) or station.needs or station.batch:
        return False
    reserving = [each for each in places.values() if getattr(each, "blocking", None) == "before"]
    if not isinstance(station.to, str) or station in reserving:
        return False
    has_room = station.to == "exit" or getattr(places[station.to], "size", 0) > 0
    return has_room and not any(_leads_at_once(each, to, places) for each in reserving)


def _leads_at_once(place, name, places):
    """Whether only buffers of size 0 lie between a place with one destination and this one."""
    onward = places[place.to]
    is_passed = getattr(onward, "size", None) == 0
    return place.to == name or (is_passed and _leads_at_once(onward, name, places))


class Staffing:
    def __init__(self, seed):
        self.rng = random.Random(f"staffing {seed}")

    def sometimes(self, probability):
        return self.rng.random() < probability

    def time(self, mean):
        mean *= round(self.rng.uniform(0.6, 1.2), 4)
        return tl.fit(mean, self.rng.choice([0.1, 0.3, 0.5, 1, 1, 2]))

    def mixed(self, plant):
        """The plant with at least one of products, crews and calendars."""
        stations = [
            each.replace(supply=each.supply.replace(buffer=_LONGEST_QUEUE))
            if each.supply and each.supply.buffer == math.inf
            else each
            for each in plant.stations
        ]
        plant = plant.replace(stations=stations)
        additions = [self._with_products_on_detours, self.with_crews, self.with_calendars]
        chosen = self.rng.sample(additions, self.rng.choice([1, 2, 2, 3, 3]))
        for add in additions:
            plant = add(plant) if add in chosen else plant
        return plant

    def with_products(self, plant):
        """They have times of their own, come in a sequence or by shares, and need set-ups."""
        names = ["red", "green", "blue"][: self.rng.randint(2, 3)]
        products = [
            tl.Product(
                name,
                times={
                    each.name: self.time(self.rng.choice([0.5, 1.5]) * each.time.mean)
                    for each in plant.stations
                    if self.sometimes(0.3)
                }
                or None,
            )
            for name in names
        ]
        sequence = []
        if self.sometimes(0.5):
            order = [*names, *self.rng.choices(names, k=self.rng.randrange(3))]
            sequence = [{"product": name, "count": self.rng.randint(1, 5)} for name in order]
        elif self.sometimes(0.7):
            products = [each.replace(share=self.rng.randint(1, 4)) for each in products]
        return self.with_setups(plant.replace(products=products, sequence=sequence))

    def with_setups(self, plant):
        names, stations = [each.name for each in plant.products], []
        for station in plant.stations:
            fields = {"setup_time": self.time(0.8)} if self.sometimes(0.4) else {}
            if self.sometimes(0.25):
                before, after = self.rng.sample(names, 2)
                time = self.time(2) if self.sometimes(0.7) else 0
                fields["setup_times"] = {before: {after: time}}
            stations.append(station.replace(**fields))
        return plant.replace(stations=stations)

    def _with_products_on_detours(self, plant):
        """The first product keeps to the plant's own ways, so that every place is in use."""
        plant = self.with_products(plant)
        first, *others = plant.products
        others = [each.replace(to=dict(self._detours(plant)) or None) for each in others]
        return plant.replace(products=[first, *others])

    def _detours(self, plant):
        """A product may choose otherwise where there is a choice, and may skip a plain station."""
        places = {each.name: each for each in (*plant.stations, *plant.buffers)}
        for name, place in places.items():
            if isinstance(place.to, tuple) and self.sometimes(0.6):
                yield name, self.rng.choice([place.to[::-1], place.to[-1]])
            elif isinstance(place.to, dict) and self.sometimes(0.6):
                yield name, max(place.to, key=place.to.get)
            elif _can_be_skipped(place.to, places) and self.sometimes(0.4):
                yield name, places[place.to].to

    def with_crews(self, plant):
        crews = [
            tl.Crew(
                name,
                size=self.rng.choice([1, 1, 2, 2, 3]),
                walk_time=self.time(0.25) if self.sometimes(0.4) else None,
            )
            for name in ["team", "fitters"][: self.rng.randint(1, 2)]
        ]
        stations = []
        for station in plant.stations:
            wanted = {
                "crew": 0.5,
                "setup_crew": 0.7 if station.setup_time or station.setup_times else 0,
                "repair_crew": 0.7 if station.failures else 0,
            }
            fields = {
                key: self.rng.choice(crews).name
                for key, probability in wanted.items()
                if self.sometimes(probability)
            }
            if fields and self.sometimes(0.3):
                fields["priority"] = self.rng.choice([-1, 1, 2])
            if self.sometimes(0.4 if "crew" in fields else 0.1):
                fields["load_time"] = self.time(0.4)
            stations.append(station.replace(**fields))
        return plant.replace(stations=stations, crews=crews)

    def with_calendars(self, plant):
        """Each is on for more than half of the time, so that any two have hours in common."""
        calendars = [self._calendar(name) for name in ["early", "late"][: self.rng.randint(1, 2)]]
        names = [each.name for each in calendars]

        def following(each):
            own = self.rng.choice([*names, "always"]) if self.sometimes(0.4) else None
            return each.replace(calendar=own)

        return plant.replace(
            stations=map(following, plant.stations),
            crews=map(following, plant.crews),
            calendars=calendars,
            calendar=names[0] if self.sometimes(0.7) else None,
        )

    def _calendar(self, name):
        period, start = self.rng.choice(_PERIODS), self.rng.randrange(_EDGES)
        spans = self.rng.choice([[(0, 7)], [(0, 9)], [(0, 4), (5, 8)], [(0, 2), (3, 9)]])
        on = [
            [(first := (start + a) % _EDGES) * period / _EDGES, (first + b - a) * period / _EDGES]
            for a, b in spans
        ]
        return tl.Calendar(name, period=period, on=on)
