"""The parts that the result of a plant is made of."""

from dataclasses import dataclass

from ._estimate import Estimate
from ._line_parts import BufferResult, StationResult, SupplyResult

_NEVER = Estimate(0.0, 0.0)


@dataclass(frozen=True, kw_only=True)
class PlantStationResult(StationResult):
    """The shares of its time that one server of a plant's station spends in each state.

    They add up to 1. A moment counts for the first that holds of `off`, `down`, `waiting`, `setup`,
    `working`, `blocked` and `starved`. The measures from `stand_alone_rate` on are None where the
    station had no time to show them.

    Attributes:
        name: The name of the station.
        working: The share in which it is loaded or processes parts.
        blocked: The share in which it cannot go on because there is no room after it.
        starved: The share in which it lacks parts, or room in a limit to take them.
        down: The share in which it is under repair, or waits for that.
        criticality: The per cent of throughput gained for each per cent by which all its times
            shrink. Only a simulation of the long run gives it; otherwise it is None.
        off: The share outside its working hours.
        waiting: The share in which it waits for a person.
        setup: The share in which it is set up for another product.
        stand_alone_rate: The good parts that all its servers would make in a time unit of its
            working hours, with its own failures, changeovers, rework and scrap, if it never waited
            for parts, room or people.
        availability: The share of its scheduled time in which it is neither down nor set up.
        performance: The share of that time in which it works. A batch counts as full.
        quality: The share of its operations that give a good part: one that is not repeated,
            scrapped, or sent on a way that leads back to it or to nothing but scrap.
        oee: The overall equipment effectiveness, which is the product of those three.
    """

    off: Estimate = _NEVER
    waiting: Estimate = _NEVER
    setup: Estimate = _NEVER
    stand_alone_rate: Estimate | None = None
    availability: Estimate | None = None
    performance: Estimate | None = None
    quality: Estimate | None = None
    oee: Estimate | None = None


@dataclass(frozen=True, kw_only=True)
class PlantBufferResult(BufferResult):
    """How full a buffer of a plant is.

    Attributes:
        name: The name of the buffer.
        level: The mean number of parts in it, those in transit included.
        criticality: As for a station, if its transit time shrank. None unless it is a conveyor.
    """

    name: str
    criticality: Estimate | None = None


@dataclass(frozen=True, kw_only=True)
class PlantSupplyResult(SupplyResult):
    """What becomes of the raw parts that arrive at a station of a plant, or for a route.

    Attributes:
        name: The name of the station, or of the product that has the route.
        queue: The mean number that wait before it.
        lost: The share of arrivals that find no room.
        criticality: As for a station, if the raw parts came more often.
    """

    name: str


@dataclass(frozen=True, kw_only=True)
class CrewResult:
    """How busy a crew is, and how long the stations wait for it.

    Attributes:
        name: The name of the crew.
        working: The share of all time that one of its people spends on tasks and on walking.
        load: The same as a share of the crew's own hours.
        wait: The mean time that a task waits for a person, the walk included. Only the hours in
            which its station is on shift count.
        criticality: The share of the time for which output is held up by the lack of one of its
            people. What they do in that time counts for their stations too.
    """

    name: str
    working: Estimate
    load: Estimate
    wait: Estimate
    criticality: Estimate | None = None


@dataclass(frozen=True, kw_only=True)
class PlantProductResult:
    """One product's part in the measures of a plant.

    Attributes:
        name: The name of the product.
        throughput: Its good parts that exit in a time unit.
        wip: The mean number of its pieces on servers and in buffers.
        lead_time: The mean lead time of its parts. It is 0 if none left.
    """

    name: str
    throughput: Estimate
    wip: Estimate
    lead_time: Estimate


@dataclass(frozen=True, kw_only=True)
class ScheduleResult:
    """The good parts that a plant makes in its working hours.

    These are the hours of the plant's calendar, or else those in which any station with a calendar
    works. The outputs are None unless the plant's `time_unit` is one such as "min".

    Attributes:
        share: The share of all time that is scheduled.
        per_scheduled_hour: The output for each hour of that time.
        per_day: The output for each day on which a shift begins.
        per_week: The output in seven days.
    """

    share: float
    per_scheduled_hour: Estimate | None = None
    per_day: Estimate | None = None
    per_week: Estimate | None = None
