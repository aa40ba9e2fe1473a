"""A line as the Markov chains take it: stations with phase-type times and finite buffers."""

from collections.abc import Sequence
from dataclasses import dataclass

from ... import _core
from ...models._line import Line
from ...models._station import Station


@dataclass(frozen=True)
class Stage:
    """A station and the buffer before it. A supply is a stage that loses what finds no room."""

    station: Station
    places: float
    loses: bool = False

    def compiled(self) -> _core.PhaseStation:
        station = self.station
        failures = [
            _core.PhaseFailure(
                f.mttf._phases().compiled(), f.mttr._phases().compiled(), f.clock == "time"
            )
            for f in station.failures
        ]
        return _core.PhaseStation(
            station.time._phases().compiled(),
            station.servers,
            failures,
            station.scrap,
            station.rework,
            int(self.places),
            self.loses,
        )


def stages_of(line: Line) -> list[Stage]:
    before: Sequence[float] = (line.supply.buffer if line.supply else 0, *line.buffers)
    stages = [Stage(*pair) for pair in zip(line.stations, before, strict=True)]
    if line.supply:
        stages.insert(0, Stage(Station(time=line.supply.time), 0, loses=True))
    return stages
