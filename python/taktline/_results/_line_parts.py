"""The parts that the results of several kinds of line are made of."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from .._wording import shown
from ._estimate import Estimate

# The states of a line's station, by their fields and their headings.
STATES = {"working": "Working", "blocked": "Blocked", "starved": "Starved", "down": "Down"}


@dataclass(frozen=True, kw_only=True)
class StationResult:
    """The shares of its time that one server of a station spends in each state. They add up to 1.

    Attributes:
        name: The name of the station, or "station 1" and so on if it has none.
        working: The share in which it processes a part.
        blocked: The share in which it cannot go on because there is no room after it.
        starved: The share in which it has no part to work on.
        down: The share in which it is under repair.
        criticality: The per cent of throughput gained for each per cent by which all its times
            shrink. Only a simulation of the long run gives it; otherwise it is None.
    """

    name: str
    working: Estimate
    blocked: Estimate
    starved: Estimate
    down: Estimate
    criticality: Estimate | None = None


def bottleneck_in_words(name: str, stations: Sequence[StationResult]) -> str:
    number, station = next((j, each) for j, each in enumerate(stations, 1) if each.name == name)
    off: Estimate | None = getattr(station, "off", None)
    hours = 1 - off.value if off and off.value < 1 else 1.0
    working, down = station.working.value / hours, station.down.value / hours
    return (
        f"The bottleneck is {shown(name)}, number {number:,} of {len(stations):,}. It works for "
        f"{working:.0%} of {'its hours' if hours < 1 else 'the time'}"
        + (f" and is down for {down:.0%}." if down >= 0.005 else ".")
    )


@dataclass(frozen=True, kw_only=True)
class BufferResult:
    """How full a buffer is.

    Attributes:
        level: The mean number of parts that wait in it.
    """

    level: Estimate


@dataclass(frozen=True, kw_only=True)
class SupplyResult:
    """What becomes of the raw parts that arrive at a line.

    Attributes:
        queue: The mean number that wait before the first station.
        lost: The share of arrivals that find no room.
        criticality: As for a station, if the raw parts came more often.
    """

    queue: Estimate
    lost: Estimate
    criticality: Estimate | None = None


@dataclass(frozen=True, kw_only=True)
class PalletResult:
    """Where the pallets of a loop wait.

    Attributes:
        empty: The mean number of empty pallets that wait for the first station.
        shared: The mean number in shared places. The level of each buffer counts its own among
            these too.
    """

    empty: Estimate
    shared: Estimate


@dataclass(frozen=True, kw_only=True)
class StageResult:
    """The parts in one stage of a line under pull control.

    Attributes:
        name: The name of its station, or of the first and last of several, as in "saw to weld".
        wip: The mean number of parts that are queued or in work.
        stock: The mean number of finished parts that wait after it.
    """

    name: str
    wip: Estimate
    stock: Estimate


@dataclass(frozen=True, kw_only=True)
class DemandResult:
    """How a random demand is served.

    Attributes:
        fill_rate: The share of demands that is met at once from stock.
        lost: The share of demands that is turned away because the backlog is full.
        backlog: The mean number of demands that wait.
        backlog_tail: Entry n is the share of time for which more than n wait, up to n = 99.
        wait: The mean wait of all demands that are not lost, those met at once included.
        backorder_wait: The mean wait of the demands that do wait; 0 if none does.
        criticality: As for a station, if the demands came more often.
    """

    fill_rate: Estimate
    lost: Estimate
    backlog: Estimate
    backlog_tail: tuple[Estimate, ...] = field(repr=False)
    wait: Estimate
    backorder_wait: Estimate
    criticality: Estimate | None = None
