"""A controlled line as the decomposition takes it, and the refusal of what it cannot take."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ....._errors import MethodError
from ....._wording import shown
from .....models._control import Circuit
from .....models._line import Line
from .....models._station import Station
from ...._shared._statistics import Array
from ....plant._flows import downtime_per_uptime, visit_ratios, work_per_part
from ....plant._from_line import spec_of
from ....plant._spec import PlantSpec

MOST_CARDS, MOST_STATIONS = 5000, 1000


@dataclass(frozen=True)
class Cell:
    """The stations from the start of one loop to that of the next, and the loop's cards."""

    stations: range
    cards: int

    @property
    def span(self) -> slice:
        return slice(self.stations.start, self.stations.stop)


@dataclass(frozen=True)
class Stream:
    """A Poisson supply or demand, of which so many can wait."""

    rate: float
    places: float


@dataclass(frozen=True)
class Layout:
    """Every rate is given as the rate of starts that it carries, in multiples of `unit`.

    So scrap needs no further thought in a product form, and the time unit does not matter.
    """

    line: Line
    plant: PlantSpec  # the same line
    cells: list[Cell]
    nested: bool  # whether all loops run to the end of the line; otherwise each has one cell
    unit: float  # the least of the limits that stations, loops, supply and demand set
    speeds: Array  # of one server of each station
    servers: list[int]  # as far as cards can occupy them
    shares: Array  # of the parts started that reach each station, and the end
    supply: Stream | None
    demand: Stream | None

    @property
    def cards(self) -> int:
        return self.cells[0].cards if self.nested else sum(cell.cards for cell in self.cells)

    @property
    def paced(self) -> bool:
        """Whether a stream that is never turned away sets the flow, which is then 1."""
        return any(math.isinf(each.places) for each in (self.supply, self.demand) if each)

    def each_station(self) -> Iterator[tuple[int, Cell]]:
        return ((j, cell) for cell in self.cells for j in cell.stations)


def completion_mean(station: Station) -> float:
    """The time for which a part holds a server, with rework and repairs."""
    return work_per_part(station) * (1 + downtime_per_uptime(station))


def completion_scv(station: Station, horizon: float = math.inf) -> float:
    """Its scv, in the long run. Delays that outlast the horizon count only in part.

    Once such a delay has used up the cards' slack, the line stands, and its further length no
    longer adds to any queue.
    """
    time, work = station.time, work_per_part(station)
    scv = min(time.scv, 1) + max(time.scv - 1, 0) / math.hypot(1, time.scv * time.mean / horizon)
    variance = 0.0
    for failure in station.failures:
        up, down = failure.mttf, failure.mttr
        length = down.mean * (1 + down.scv) / 2
        variance += (
            work / up.mean * down.mean**2 * (up.scv + down.scv) / math.hypot(1, length / horizon)
        )
    return scv * (1 - station.rework) + station.rework + variance / completion_mean(station) ** 2


def is_exponential(station: Station) -> bool:
    return station.time._phase_count() == 1 and not station.failures


def lay_out(line: Line, method: str) -> Layout:
    def refuse(what: str, *place: str) -> MethodError:
        return MethodError(f"method {shown(method)} cannot model {what}", place)

    if line.control is None:
        raise refuse("a line without pull control")
    if len(line.stations) > MOST_STATIONS:
        raise refuse(f"over {MOST_STATIONS:,} controlled stations, got {len(line.stations):,}")
    loops = _binding(line._circuits(), len(line.stations))
    if not loops:
        policy = shown(line.control.policy)
        raise refuse(f"policy {policy} here, only kanban, echelon kanban and CONWIP", "control")
    if (cards := max(loop.cards for loop in loops)) > MOST_CARDS:
        raise refuse(f"over {MOST_CARDS:,} cards in a loop, got {cards:,}", "control")
    for noun, stream in (("supply", line.supply), ("demand", line.demand)):
        if stream and stream.time._phase_count() != 1:
            raise refuse(f"a {noun} whose times are not exponential", noun)
    for j, station in enumerate(line.stations):
        if any(failure.clock == "time" for failure in station.failures):
            raise refuse('failures on the "time" clock under pull control', line._label(j))

    ends = [loop.first for loop in loops[1:]] + [len(line.stations)]
    cells = [
        Cell(range(loop.first, end), loop.cards) for loop, end in zip(loops, ends, strict=True)
    ]
    nested = loops[0].last == loops[-1].last
    own = [cell for cell in cells for _ in cell.stations]
    for j, (before, after) in enumerate(pairwise(own)):
        most = before.cards + (0 if nested or before is after else after.cards)
        if line.buffers[j] < most:
            raise refuse(
                f"a buffer with fewer places than the {most:,} cards that reach it, "
                f"got {line.buffers[j]:,.0f}",
                f"buffer {j + 1}",
            )

    visits = visit_ratios(plant := spec_of(line))
    shares = np.array([*visits.stations, visits.good])
    times = shares[:-1] * [completion_mean(station) for station in line.stations]
    servers = [min(s.servers, cell.cards) for s, cell in zip(line.stations, own, strict=True)]
    supply = 1 / line.supply.time.mean if line.supply else math.inf
    demand = 1 / line.demand.time.mean / shares[-1] if line.demand else math.inf
    circling = (loop.cards / times[loop.first : loop.last + 1].sum() for loop in loops)
    unit = float(min(supply, demand, *circling, *(servers / times)))
    return Layout(
        line,
        plant,
        cells,
        nested,
        unit,
        1 / (times * unit),
        servers,
        shares,
        Stream(supply / unit, line.supply.buffer) if line.supply else None,
        Stream(demand / unit, line.demand.backlog) if line.demand else None,
    )


def _binding(circuits: list[Circuit], stations: int) -> list[Circuit]:
    """The loops that matter, in order, if they are nested or lie end to end. Otherwise none."""
    loops = sorted(circuits, key=lambda loop: (loop.first, loop.cards))
    if not loops or loops[0].first > 0 or any(loop.returns != "withdrawal" for loop in loops):
        return []
    if all(loop.last == stations - 1 for loop in loops):
        kept = loops[:1]
        for loop in loops:
            if loop.cards < kept[-1].cards:
                kept.append(loop)
        return kept
    end_to_end = all(one.last + 1 == other.first for one, other in pairwise(loops))
    return loops if end_to_end and loops[-1].last == stations - 1 else []
