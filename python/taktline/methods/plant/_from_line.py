"""A line as a plant."""

import math

from ...models._line import Line
from ._spec import (
    EXIT,
    Arrivals,
    BufferSpec,
    ControlSpec,
    Link,
    PlantSpec,
    SharedPlaces,
    StationSpec,
)

# Arrivals have streams of their own, apart from those of the stations with the same numbers.
_SUPPLY_STREAM, _DEMAND_STREAM = 0, 1


def spec_of(line: Line) -> PlantSpec:
    """Buffer j lies before station j, so buffer 0 is the entry. Pallets return to it.

    A station's stream is its position, so that its name changes no digit. Later stations win ties,
    so that a place which comes free at some moment can be taken at that moment.
    """
    count, pallets = len(line.stations), line.pallets
    stations = tuple(
        StationSpec(
            name=name,
            label=line._label(j),
            stream=j,
            time=station.time,
            servers=station.servers,
            failures=station.failures,
            scrap=station.scrap,
            rework=station.rework,
            holding_cost=station.holding_cost,
        )
        for j, (name, station) in enumerate(zip(line._names(), line.stations, strict=True))
    )
    overflows = pallets._overflows(count) if pallets else [False] * count
    between = (
        BufferSpec(f"buffer {j}", places, overflows=overflows[j])
        for j, places in enumerate(line.buffers, 1)
    )
    links = [Link(count + j, j) for j in range(count)]
    links += [Link(j - 1, count + j) for j in range(1, count)]
    links.append(Link(count - 1, count if pallets else EXIT))
    return PlantSpec(
        stations=stations,
        buffers=(_entry(line)._replace(overflows=overflows[0]), *between),
        links=tuple(links),
        tie_order=tuple(reversed(range(count))),
        control=_control(line),
        shared=SharedPlaces(pallets.shared, pallets.travel) if pallets and pallets.shared else None,
        model=line,
    )


def _entry(line: Line) -> BufferSpec:
    if pallets := line.pallets:
        return BufferSpec("pallets", pallets.buffer, entry=True, pallets=pallets.count)
    if supply := line.supply:
        arrivals = Arrivals(supply.time, _SUPPLY_STREAM)
        return BufferSpec("supply", supply.buffer, entry=True, supply=arrivals)
    return BufferSpec("supply", entry=True)


def _control(line: Line) -> ControlSpec | None:
    if not line.control:
        return None
    return ControlSpec(
        loops=tuple(line._circuits()),
        stages=tuple(line.control._stages(len(line.stations))),
        demand=Arrivals(line.demand.time, _DEMAND_STREAM) if line.demand else None,
        backlog=line.demand.backlog if line.demand else math.inf,
    )
