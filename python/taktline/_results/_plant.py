"""The result for a plant."""

from dataclasses import dataclass, field

from .._tables import Table
from . import _line_charts as charts
from ._estimate import Estimate
from ._flow import FlowResult
from ._line_parts import BufferResult, StationResult, SupplyResult
from ._output import Output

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
    """

    name: str


@dataclass(frozen=True, kw_only=True)
class PlantSupplyResult(SupplyResult):
    """What becomes of the raw parts that arrive at a station of a plant, or for a route.

    Attributes:
        name: The name of the station, or of the product that has the route.
        queue: The mean number that wait before it.
        lost: The share of arrivals that find no room.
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
    """

    name: str
    working: Estimate
    load: Estimate
    wait: Estimate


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


@dataclass(frozen=True, kw_only=True)
class PlantResult(FlowResult):
    """The long-run behaviour of a `Plant`.

    After runs to a horizon, all means are over that time instead. `Result` explains the fields that
    all results share, such as `method` and `warnings`.

    Attributes:
        throughput: The good parts that exit in a time unit, on or off shift.
        wip: The mean number of pieces on servers and in buffers. Raw parts in the queue of a supply
            do not count.
        lead_time: The mean time from a part's start at a source until it leaves, as a good part or
            as scrap. Pieces that are built into another part, or scrapped on their way to that, do
            not count.
        stations: For each station as listed, its `name` and the shares of time `working`,
            `blocked`, `starved`, `down`, `off`, `waiting` and `setup`. Also its `stand_alone_rate`,
            `availability`, `performance`, `quality` and `oee`.
        buffers: For each buffer as listed, its `name` and its mean `level`.
        bottleneck: The name of the station with the least capacity for its flow, counting servers,
            batches, failures, rework, scrap, changeovers, hours and the pieces that an assembly
            needs.
        supplies: For each station or product that has a supply, its `name`, the `queue` of raw
            parts and the share that is `lost`.
        crews: For each crew as listed, its `name`, the share of all time that it is `working`, its
            `load` in its own hours, and the mean `wait` for it.
        products: For each product as listed, its `name`, `throughput`, `wip` and `lead_time`.
        schedule: Under a calendar, the `share` of the time that is scheduled and the output
            `per_scheduled_hour`, `per_day` and `per_week`. Otherwise, and after runs to a
            `horizon`, None.
        output: After runs to a `horizon`, the distribution of the parts made. Otherwise None.
        lead_time_quantiles: For each probability that was asked for in `quantiles`, the lead time
            that this share of the parts does not exceed.
    """

    _system = "plant"

    throughput: Estimate
    wip: Estimate
    lead_time: Estimate
    stations: tuple[PlantStationResult, ...]
    buffers: tuple[PlantBufferResult, ...]
    bottleneck: str
    supplies: tuple[PlantSupplyResult, ...] = ()
    crews: tuple[CrewResult, ...] = ()
    products: tuple[PlantProductResult, ...] = ()
    schedule: ScheduleResult | None = None
    output: Output | None = None
    lead_time_quantiles: dict[float, Estimate] = field(default_factory=dict, hash=False)

    def _charts(self) -> charts.Charts:
        if self.output:
            yield from charts.of_output(self.output)
        yield from charts.of_shares(self.stations)
        names = [buffer.name for buffer in self.buffers]
        yield from charts.of_levels("Parts in each buffer", names, self.buffers)

    def _tables(self) -> list[Table]:
        tables = [
            Table((), [*self._flow_rows(), *self._output_rows(), ("Bottleneck", self.bottleneck)]),
            self._shares_table(),
            Table(("Buffer", "Mean level"), [(b.name, str(b.level)) for b in self.buffers]),
            Table(
                ("Supply of", "Queue", "Lost"),
                [(each.name, str(each.queue), str(each.lost)) for each in self.supplies],
            ),
        ]
        return [table for table in tables if table.rows]
