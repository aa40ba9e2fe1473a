"""The times and the ways of a plant's products, as far as a drawing shows them."""

from ...models.plant._network import Network, destinations, paths_of


def mean_times(network: Network) -> dict[str, set[float]]:
    """For each station, those of the products that come to it."""
    varied = {name for product in network.products for name in product.times or ()}
    varied |= {step.station for product in network.products for step in product.route}
    times: dict[str, set[float]] = {name: set() for name in network.stations}
    for family in network.families:
        for name in varied.intersection(family.routings):
            found = (network.time_of(job, name) for job in family.jobs)
            times[name].update(time.mean for time in found if time)
    for name, station in network.stations.items():
        if not times[name] and (own := station._time()):
            times[name].add(own.mean)
    return times


def ways_of_products(network: Network) -> dict[str, dict[str, list[str]]]:
    """For a place and a destination, the products that take this link by a detour or a route."""
    ways: dict[str, dict[str, dict[str, None]]] = {}

    def add(origin: str, target: str, product: str) -> None:
        ways.setdefault(origin, {}).setdefault(target, {})[product] = None

    for product in network.products:
        for name, detour in (product.to or {}).items():
            for target in destinations(network.places[name], detour):
                add(name, target, product.name)
    for family in network.families:
        number, step = network.jobs[family.jobs[0]]
        if step is not None:
            product = network.products[number]
            name = product.route[step].station
            (path,) = paths_of(network.routings[name][family.routings[name]])
            add(name, path[1], product.name)
    return {name: {to: [*names] for to, names in own.items()} for name, own in ways.items()}


def follows_to(network: Network, name: str) -> bool:
    """Whether any part leaves a place by the place's own `to`."""
    flowing = (product for product in network.products if not product.route)
    return not network.products or any(name not in (each.to or ()) for each in flowing)
