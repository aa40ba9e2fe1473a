"""The levers of a plant's times, changeovers and crews."""

from collections import Counter
from collections.abc import Sequence

from ..._distributions import Distribution
from ...methods.plant._from_plant import spec_of_plant
from ...methods.plant._loads import setup_per_part
from ...methods.plant._traffic import mean_work
from ...models._station import Station
from ...models.plant._crew import MOST_PEOPLE
from ...models.plant._plant import Plant
from ...models.plant._product import Product
from . import _generic as levers
from ._stations import changed


def _scaled(time: Distribution | None, factor: float) -> Distribution | None:
    return time._scaled(factor) if time and factor != 1 else time


@levers.cycle_times.register
def _(plant: Plant) -> list[float]:
    """Over the mix of products, with the loading."""
    spec = spec_of_plant(plant)

    def mean(number: int) -> float:
        station = spec.stations[number]
        if not station.tasks:
            return station.time.mean
        work = mean_work(spec, number)
        return (work.run + work.load) * station.batch.most * (1 - station.rework)

    return [*map(mean, range(len(plant.stations)))]


@levers.with_times.register
def _(plant: Plant, factors: Sequence[float]) -> Plant:
    by_name = dict(zip(plant._names(), factors, strict=True))

    def station(old: Station, factor: float) -> Station:
        if factor == 1:
            return old
        return old.replace(
            time=_scaled(old._time(), factor), load_time=_scaled(old.load_time, factor)
        )

    def product(old: Product) -> Product:
        times = old.times and {name: _scaled(t, by_name[name]) for name, t in old.times.items()}
        route = [step.replace(time=_scaled(step.time, by_name[step.station])) for step in old.route]
        return old.replace(times=times, route=route)

    return plant.replace(
        stations=map(station, plant.stations, factors), products=map(product, plant.products)
    )


@levers.changeovers_of.register
def _(plant: Plant) -> list[int]:
    if not plant.products:
        return []
    spec = spec_of_plant(plant)
    return [number for number in range(len(plant.stations)) if setup_per_part(spec, number)]


@levers.with_changeovers.register
def _(plant: Plant, station: int, factor: float) -> Plant:
    old = plant.stations[station]
    table = old.setup_times and {
        before: {after: _scaled(time, factor) or 0 for after, time in row.items()}
        for before, row in old.setup_times.items()
    }
    usual = _scaled(old.setup_time, factor)
    return plant.replace(
        stations=changed(plant.stations, station, setup_time=usual, setup_times=table)
    )


@levers.crews_of.register
def _(plant: Plant) -> list[levers.Heads]:
    servers = Counter[str]()
    for station in plant.stations:
        servers.update(dict.fromkeys(station._crews().values(), station.servers))
    return [
        levers.Heads(crew.name, crew.size, min(servers[crew.name], MOST_PEOPLE))
        for crew in plant.crews
    ]


@levers.with_crews.register
def _(plant: Plant, sizes: Sequence[int]) -> Plant:
    pairs = zip(plant.crews, sizes, strict=True)
    return plant.replace(crews=[crew.replace(size=size) for crew, size in pairs])
