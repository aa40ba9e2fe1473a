"""What a part's product decides, from its times to its ways: the products of `plant_reference`.

A product is given by its name. In a plant without products, that is None.
"""

from itertools import cycle


def names_in(to):
    return [to] if isinstance(to, str) else list(to)


def is_built_in(place, origin):
    """Whether a part that comes to this place from there becomes a piece of another part."""
    needs = getattr(place, "needs", None)
    return bool(needs) and origin != next(iter(needs))


class Products:
    def __init__(self, plant, chance):
        self.chance, self.plant = chance, plant
        self.by_name = {each.name: each for each in plant.products}
        self.places = {each.name: each for each in (*plant.stations, *plant.buffers)}
        self.routed = {each.name: each for each in plant.products if each.route}
        self.started = [each.name for each in plant.products if not each.route]
        if not plant.products:
            self.started = [None]
        order = [each.product for each in plant.sequence for _ in range(each.count)]
        self.orders = {station.name: cycle(order) for station in plant.stations}

    def next_at(self, source):
        if self.plant.sequence:
            return next(self.orders[source])
        if len(self.started) == 1:
            return self.started[0]
        shares = {name: self.by_name[name].share for name in self.started}
        return self.chance.pick(dict.fromkeys(shares, 1) if None in shares.values() else shares)

    def _own(self, product, key, place):
        """What the product has under `times` or `to` for this place, if anything."""
        return product and (getattr(self.by_name[product], key) or {}).get(place)

    def time(self, station, part):
        of_step = part.step is not None and self.routed[part.product].route[part.step].time
        return of_step or self._own(part.product, "times", station.name) or station.time

    @staticmethod
    def setup_time(station, last, product):
        """It is None if there is no set-up."""
        if last in (None, product):
            return None
        return (station.setup_times or {}).get(last, {}).get(product, station.setup_time)

    def pieces(self, name, product):
        """The `to` of each piece that comes of a part without a route at this place."""
        if detour := self._own(product, "to", name):
            return [detour]
        return getattr(self.places[name], "to_each", ()) or [self.places[name].to or "exit"]

    def destinations(self, name, product):
        return [target for to in self.pieces(name, product) for target in names_in(to)]

    def way_on_route(self, origin, product, step):
        """The way from a place to the first that can hold a part, before this step of its route."""
        route = self.routed[product].route
        if step == len(route):
            return origin, "exit"
        station = route[step].station
        for buffer in self.plant.buffers:
            leads_there = station in names_in(buffer.to)
            if leads_there and not is_built_in(self.places[station], buffer.name):
                if buffer.name == origin:
                    break
                return (origin, buffer.name) if buffer.size else (origin, buffer.name, station)
        return origin, station

    def endless_sources(self):
        """Nothing leads to these stations, they have no supply, and not only routes use them."""
        fed = {
            target
            for name in self.places
            for product in self.started
            for target in self.destinations(name, product)
        }
        return [
            station.name
            for station in self.plant.stations
            if station.name not in fed and not station.supply
            if any(station.time or self._own(each, "times", station.name) for each in self.started)
        ]

    def is_only_a_component(self, name, product):
        """Whether a part at this place is on its way into another, and has no other way out."""
        if product in self.routed:
            return False
        seen, unvisited, built_in = {name}, [name], False
        while unvisited:
            origin = unvisited.pop()
            for target in self.destinations(origin, product):
                if is_built_in(self.places.get(target), origin):
                    built_in = True
                elif target not in seen:
                    seen.add(target)
                    unvisited += [target] if target in self.places else []
        return built_in and "exit" not in seen
