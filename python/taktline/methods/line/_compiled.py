"""A line as the simulators take it."""

import math

from ... import _core
from ..._machine import require_memory
from ...models._control import MOST_CARDS
from ...models._line import Line
from .._job import REPLICATIONS
from .pull._simulation import compiled_control, remembered_parts


def require_engine_memory(line: Line, engines: int) -> None:
    streams = sum(2 + 2 * len(station.failures) for station in line.stations)
    per_server = sum(s.servers * (1 + len(s.failures) / 16) for s in line.stations)
    parts = min(remembered_parts(line), 4 * MOST_CARDS) + (
        2 * line.pallets.count if line.pallets else 0
    )
    needed = engines * (2500 * streams + 150 * per_server) + 2e5 * len(line.stations)
    require_memory(needed + 8 * REPLICATIONS * parts, "the simulation")


def places_before(line: Line) -> list[int]:
    first = line.supply or line.pallets
    sizes = (first.buffer if first else math.inf, *line.buffers)
    return [_core.UNLIMITED if math.isinf(size) else int(size) for size in sizes]


def compiled(line: Line) -> _core.SimulatedLine:
    stations = [
        _core.SimulatedStation(
            station.time._law(),
            station.servers,
            [
                _core.SimulatedFailure(f.mttf._law(), f.mttr._law(), f.clock == "time")
                for f in station.failures
            ],
            station.scrap,
            station.rework,
            places,
        )
        for station, places in zip(line.stations, places_before(line), strict=True)
    ]
    supply = line.supply.time._law() if line.supply else None
    loop = None
    if pallets := line.pallets:
        overflows = pallets._overflows(len(stations))
        loop = _core.SimulatedPallets(pallets.count, pallets.shared, overflows, pallets.travel)
    return _core.SimulatedLine(stations, supply, compiled_control(line), loop)
