"""The result for a line."""

from dataclasses import dataclass, field

from .._tables import Table
from ._estimate import Estimate
from ._result import Result


@dataclass(frozen=True, kw_only=True)
class StationResult:
    """The shares of its time that one of its servers spends in each state. They add up to 1."""

    name: str
    working: Estimate
    blocked: Estimate
    starved: Estimate
    down: Estimate


@dataclass(frozen=True, kw_only=True)
class BufferResult:
    """`level` is the mean number of parts that wait in the buffer."""

    level: Estimate


@dataclass(frozen=True, kw_only=True)
class SupplyResult:
    """The mean `queue` before the first station, and the share of arrivals that is `lost`."""

    queue: Estimate
    lost: Estimate


@dataclass(frozen=True, kw_only=True)
class LineResult(Result):
    """The long-run behaviour of a line.

    `throughput` counts good parts. `wip` and `lead_time` cover every part from the start of its
    first operation until it leaves, as a good part or as scrap. `lead_time_quantiles` maps each
    probability that was asked for to its lead time.
    """

    throughput: Estimate
    wip: Estimate
    lead_time: Estimate
    stations: tuple[StationResult, ...]
    buffers: tuple[BufferResult, ...]
    bottleneck: str
    supply: SupplyResult | None = None
    lead_time_quantiles: dict[float, Estimate] = field(default_factory=dict, hash=False)

    def _headlines(self) -> list[tuple[str, str]]:
        rows = [
            ("Throughput", self._rate(self.throughput)),
            ("WIP", str(self.wip)),
            ("Lead time", self._time(self.lead_time)),
        ]
        rows += [
            (f"  {100 * share:g}% within", self._time(time))
            for share, time in self.lead_time_quantiles.items()
        ]
        if self.supply:
            rows += [
                ("Supply queue", str(self.supply.queue)),
                ("Supply lost", str(self.supply.lost)),
            ]
        return [*rows, ("Bottleneck", self.bottleneck)]

    def _tables(self) -> list[Table]:
        shares = [
            (s.name, str(s.working), str(s.blocked), str(s.starved), str(s.down))
            for s in self.stations
        ]
        levels = [
            (station.name, str(buffer.level))
            for station, buffer in zip(self.stations, self.buffers, strict=False)
        ]
        tables = [
            Table((), self._headlines()),
            Table(("Station", "Working", "Blocked", "Starved", "Down"), shares),
            Table(("Buffer after", "Mean level"), levels),
        ]
        return [table for table in tables if table.rows]
