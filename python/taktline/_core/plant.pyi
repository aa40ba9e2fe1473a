from collections.abc import Sequence
from enum import IntEnum

from ._types import Poll
from .random import Law
from .simulation import Replications, Seeding

UNLIMITED: int
NONE: int
EXIT: int
SCRAP: int
TAIL: int

class SimulatedFailure:
    def __init__(self, uptime: Law, repair: Law, time_clock: bool, /) -> None: ...

class SimulatedBatch:
    def __init__(self, least: int, most: int, wait: float, /) -> None: ...

class SimulatedLimit:
    def __init__(self, places: Sequence[int], parts: int, /) -> None: ...

class SimulatedTasks:
    def __init__(
        self,
        times: Sequence[tuple[int, Law]],
        loading: Law | None,
        setups: Sequence[Law],
        setup: int,
        changeovers: Sequence[tuple[tuple[int, int], int]],
        crew: int,
        setup_crew: int,
        repair_crew: int,
        calendar: int,
        priority: float,
        /,
    ) -> None: ...

class SimulatedCalendar:
    def __init__(self, period: float, spans: Sequence[tuple[float, float]], /) -> None: ...

class SimulatedCrew:
    def __init__(self, size: int, calendar: int, walk: Law | None, /) -> None: ...

class SimulatedJob:
    def __init__(self, product: int, family: int, next: int, /) -> None: ...

class SimulatedProducts:
    def __init__(
        self,
        count: int,
        jobs: Sequence[SimulatedJob],
        mix: Sequence[tuple[int, float]],
        sequence: Sequence[tuple[int, int]],
        routings: Sequence[Sequence[tuple[int, int]]],
        /,
    ) -> None: ...

class SimulatedStation:
    def __init__(
        self,
        time: Law,
        servers: int,
        failures: Sequence[SimulatedFailure],
        scrap: float,
        rework: float,
        stream: int,
        needs: Sequence[int],
        batch: SimulatedBatch,
        reserves: bool,
        timed: bool,
        tasks: SimulatedTasks | None,
        /,
    ) -> None: ...

class CardLoop:
    def __init__(self, first: int, last: int, cards: int, returns: int, /) -> None: ...

class SimulatedArrivals:
    def __init__(self, gap: Law, stream: int, /) -> None: ...

class SimulatedBuffer:
    def __init__(
        self,
        places: int,
        entry: bool,
        supply: SimulatedArrivals | None,
        pallets: int,
        overflows: bool,
        transit: float,
        accumulating: bool,
        stream: int,
        timed: bool,
        job: int,
        /,
    ) -> None: ...

class SimulatedLink:
    def __init__(
        self,
        origin: int,
        to: int,
        routing: int,
        piece: int,
        branch: int,
        share: float,
        input: int,
        rank: int,
        /,
    ) -> None: ...

class Links:
    def __init__(self, stations: int, buffers: int, links: Sequence[SimulatedLink], /) -> None: ...

class SimulatedControl:
    def __init__(
        self, loops: Sequence[CardLoop], demand: SimulatedArrivals | None, backlog: int, /
    ) -> None: ...

class SimulatedSharedPlaces:
    def __init__(self, places: int, travel: float, /) -> None: ...

class SimulatedPlant:
    def __init__(
        self,
        stations: Sequence[SimulatedStation],
        buffers: Sequence[SimulatedBuffer],
        links: Links,
        limits: Sequence[SimulatedLimit],
        tie_order: Sequence[int],
        control: SimulatedControl | None,
        shared: SimulatedSharedPlaces | None,
        products: SimulatedProducts | None,
        crews: Sequence[SimulatedCrew],
        calendars: Sequence[SimulatedCalendar],
        tick: float,
        /,
    ) -> None: ...
    def set_sequence(self, sequence: Sequence[tuple[int, int]], /) -> None: ...

class PlantColumn(IntEnum):
    SPAN = ...
    GOOD = ...
    SCRAPPED = ...
    PART_TIME = ...
    LEAD_TIME = ...
    SHARED_TIME = ...

class StationColumn(IntEnum):
    WORKING = ...
    BLOCKED = ...
    STARVED = ...
    DOWN = ...

class BufferColumn(IntEnum):
    WAITING = ...

class SupplyColumn(IntEnum):
    ACCEPTED = ...
    LOST = ...

class StageColumn(IntEnum):
    AT_STATION = ...
    IN_STOCK = ...

class DemandColumn(IntEnum):
    ORDERED = ...
    BACKORDERED = ...
    TURNED_AWAY = ...
    BACKLOG = ...
    SPAN = ...

class TaskColumn(IntEnum):
    OFF = ...
    WAITING = ...
    SETUP = ...

class CrewColumn(IntEnum):
    ON_SHIFT = ...
    ATTENDING = ...
    AWAITED = ...
    REQUESTS = ...

class ProductColumn(IntEnum):
    GOOD = ...
    SCRAPPED = ...
    PART_TIME = ...
    LEAD_TIME = ...

class TotalsLayout:
    def __init__(
        self,
        stations: int,
        buffers: int,
        supplies: int,
        controlled: bool,
        demanded: bool,
        has_tasks: bool,
        crews: int,
        products: int,
        /,
    ) -> None: ...
    @property
    def stations(self) -> int: ...
    @property
    def buffers(self) -> int: ...
    @property
    def supplies(self) -> int: ...
    @property
    def stages(self) -> int: ...
    @property
    def demand(self) -> int: ...
    @property
    def tail(self) -> int: ...
    @property
    def tasks(self) -> int: ...
    @property
    def crews(self) -> int: ...
    @property
    def products(self) -> int: ...

class DeadlockCause(IntEnum):
    KNOT = ...
    NO_PARTS = ...
    CIRCLING = ...
    OVERFLOW = ...

class Deadlock(Exception):
    """Its arguments are the cause, the numbers of the places, the time and those of the limits."""

def simulate_plant(
    plant: SimulatedPlant, lanes: bool, seeding: Seeding, poll: Poll, /
) -> Replications: ...

class HorizonRuns:
    def __init__(
        self, plant: SimulatedPlant, horizon: float, seed: int, groups: int, /
    ) -> None: ...
    def run(self, each: int, isa: str, threads: int, poll: Poll, /) -> None: ...
    @property
    def totals(self) -> list[list[float]]: ...
    @property
    def outputs(self) -> dict[int, int]: ...
