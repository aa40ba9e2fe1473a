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

    They add up to 1.

    Attributes:
        name: The name of the station.
        working: The share in which it processes parts.
        blocked: The share in which it cannot go on because there is no room after it.
        starved: The share in which it lacks parts, or room in a limit to take them.
        down: The share in which it is under repair.
        off: The share outside its working hours.
        waiting: The share in which it waits for a person.
        setup: The share in which it is set up for another product.
    """

    off: Estimate = _NEVER
    waiting: Estimate = _NEVER
    setup: Estimate = _NEVER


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
    """What becomes of the raw parts that arrive at a station of a plant.

    Attributes:
        name: The name of the station.
        queue: The mean number that wait before it.
        lost: The share of arrivals that find no room.
    """

    name: str


@dataclass(frozen=True, kw_only=True)
class PlantResult(FlowResult):
    """The long-run behaviour of a `Plant`.

    After runs to a horizon, all means are over that time instead. `Result` explains the fields that
    all results share, such as `method` and `warnings`.

    Attributes:
        throughput: The good parts that exit in a time unit.
        wip: The mean number of pieces on servers and in buffers. Raw parts in the queue of a supply
            do not count.
        lead_time: The mean time from a part's start at a source until it leaves, as a good part or
            as scrap. Pieces that are built into another part, or scrapped on their way to that, do
            not count.
        stations: For each station as listed, its `name` and the shares of time `working`,
            `blocked`, `starved`, `down`, `off`, `waiting` and `setup`.
        buffers: For each buffer as listed, its `name` and its mean `level`.
        bottleneck: The name of the station with the least capacity for its flow, counting servers,
            batches, failures, rework, scrap and the pieces that an assembly needs.
        supplies: For each station that has a supply, its `name`, the `queue` of raw parts and the
            share that is `lost`.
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
