"""The levers of plants."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..._errors import DeadlockError
from ..._wording import shown
from ...methods._shared._statistics import Array
from ...methods.plant._deadlock import risks
from ...methods.plant._from_plant import spec_of_plant
from ...methods.plant._traffic import capacity_of, most_loaded, most_output, traffic
from ...models.plant._network import destinations, reached
from ...models.plant._plant import Plant
from . import _generic as levers
from ._demand import DemandChange, demand_change, imposed_throughput


@levers.buffers_of.register
@levers.buffer_sizes.register
def _(plant: Plant) -> tuple[float, ...]:
    return tuple(buffer.size for buffer in plant.buffers)


@levers.with_buffers.register
def _(plant: Plant, sizes: Sequence[float]) -> Plant:
    pairs = zip(plant.buffers, sizes, strict=True)
    return plant.replace(buffers=[b if b.size == n else b.replace(size=n) for b, n in pairs])


@levers.buffer_labels.register
def _(plant: Plant) -> list[str]:
    return [f"{'on' if b.transit_time else 'in'} {shown(b.name)}" for b in plant.buffers]


@levers.buffer_clues.register
def _(plant: Plant, result: Any) -> Array:
    network, shares = plant._network, {station.name: station for station in result.stations}

    def before(name: str) -> Sequence[str]:
        return network.feeders[name] if name in network.buffers else ()

    def after(name: str) -> Sequence[str]:
        return destinations(network.buffers[name]) if name in network.buffers else ()

    def clue(buffer: str) -> float:
        blocked = (shares[n].blocked.value for n in reached([buffer], before) if n in shares)
        starved = (shares[n].starved.value for n in reached([buffer], after) if n in shares)
        return float(max(blocked, default=0.0) * max(starved, default=1.0))

    return np.array([clue(name) for name in network.buffers])


@levers.ceiling.register
def _(plant: Plant) -> tuple[float, str]:
    spec = spec_of_plant(
        levers.with_buffers(plant, [math.inf if b.transit_time else b.size for b in plant.buffers])
    )
    output, full = most_output(spec)
    names = [each.name for each in (*spec.places, *spec.crews)]
    stations = (owner for owner in (most_loaded(spec)[0], *full) if owner < len(spec.stations))
    crews = (owner for owner in full if owner >= len(spec.places))
    limiting = [*(owner for owner in stations if owner in full), *crews]
    return output or math.inf, names[limiting[0]] if limiting else "supply"


@levers.server_loads.register
def _(plant: Plant) -> list[float]:
    spec = spec_of_plant(plant)
    shares = enumerate(traffic(spec).stations)
    return [share * spec.stations[j].servers / capacity_of(spec, j) for j, share in shares]


@levers.require_no_deadlock.register
def _(plant: Plant) -> None:
    if not plant._line and (risk := next(risks(spec_of_plant(plant)), None)):
        raise DeadlockError(risk.warning())


@imposed_throughput.register
def _(plant: Plant) -> float | None:
    spec = spec_of_plant(plant)
    entries = (buffer for buffer in spec.buffers if buffer.entry)
    fixed_routes = all(len(way) == 1 for ways in spec.ways for way in ways)
    if fixed_routes and all(each.supply and math.isinf(each.places) for each in entries):
        return most_output(spec)[0]
    return None


@demand_change.register
def _(plant: Plant, rate: float) -> DemandChange | None:
    if not (flow := imposed_throughput(plant)):
        return None

    def changes() -> Iterator[tuple[str, float]]:
        for number, station in enumerate(plant.stations, 1):
            if station.supply:
                path = f"stations.{station.name or number}.supply.time.mean"
                yield path, station.supply.time.mean * flow / rate
        for product in plant.products:
            if product.supply:
                path = f"products.{product.name}.supply.time.mean"
                yield path, product.supply.time.mean * flow / rate

    return DemandChange(flow, dict(changes()))
