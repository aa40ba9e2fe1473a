"""The result for a line."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from .._charts import Bars
from .._tables import Table
from .._wording import shown
from . import _line_charts as charts
from ._estimate import Estimate
from ._output import Output
from ._result import Result


@dataclass(frozen=True, kw_only=True)
class StationResult:
    """The shares of its time that one of its servers spends in each state. They add up to 1."""

    name: str
    working: Estimate
    blocked: Estimate
    starved: Estimate
    down: Estimate


def bottleneck_in_words(name: str, stations: Sequence[StationResult]) -> str:
    number, station = next((j, each) for j, each in enumerate(stations, 1) if each.name == name)
    down = f" and is down for {station.down:.0%}" if station.down.value >= 0.005 else ""
    return (
        f"The bottleneck is {shown(name)}, number {number:,} of {len(stations):,}. It works for "
        f"{station.working:.0%} of the time{down}."
    )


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
class PalletResult:
    """The mean number of pallets that wait `empty` for the first station, and in `shared` places.

    A buffer's level counts its pallets in shared places too.
    """

    empty: Estimate
    shared: Estimate


@dataclass(frozen=True, kw_only=True)
class StageResult:
    """Under pull control: the mean `wip` queued or in work, and the finished `stock` after it."""

    name: str
    wip: Estimate
    stock: Estimate


@dataclass(frozen=True, kw_only=True)
class DemandResult:
    """How a random demand is served.

    Attributes:
        fill_rate: The share of demands that is met at once from stock.
        lost: The share that is turned away.
        backlog: The mean number that wait.
        backlog_tail: Entry n is the share of time for which more than n wait, up to n = 99.
        wait: The mean of all demands that are not lost, those met at once included.
        backorder_wait: The mean of those that wait; 0 if none does.
    """

    fill_rate: Estimate
    lost: Estimate
    backlog: Estimate
    backlog_tail: tuple[Estimate, ...] = field(repr=False)
    wait: Estimate
    backorder_wait: Estimate


@dataclass(frozen=True, kw_only=True)
class LineResult(Result):
    """The long-run behaviour of a line.

    `throughput` counts good parts. `wip` and `lead_time` cover every part from the start of its
    first operation until it leaves, as a good part or as scrap. `lead_time_quantiles` maps each
    probability that was asked for to its lead time.

    Under pull control a part counts from its release by a card until its delivery, and there are
    `stages` and their `holding_cost` for a time unit. If parts are batches, `item_throughput`
    counts the good items in them. After runs to a horizon, all means are over that time, and there
    is their `output`.
    """

    throughput: Estimate
    wip: Estimate
    lead_time: Estimate
    stations: tuple[StationResult, ...]
    buffers: tuple[BufferResult, ...]
    bottleneck: str
    supply: SupplyResult | None = None
    demand: DemandResult | None = None
    stages: tuple[StageResult, ...] = ()
    holding_cost: Estimate | None = None
    item_throughput: Estimate | None = None
    pallets: PalletResult | None = None
    output: Output | None = None
    lead_time_quantiles: dict[float, Estimate] = field(default_factory=dict, hash=False)

    def _in_words(self) -> list[str]:
        sentences = [f"The line makes {self._parts(self.throughput)}."]
        if output := self.output:
            sentences[0] = (
                f"In {output.horizon:g} {self.time_unit or 'time units'} from an empty start, the "
                f"line makes {output.mean._briefly()} parts on average."
            )
            sentences.append(f"19 shifts in 20 make at least {output.quantile(0.05):,.0f}.")
        if self.demand:
            sentences.append(f"It meets {self.demand.fill_rate:.1%} of demands at once from stock.")
        return [
            *sentences,
            bottleneck_in_words(self.bottleneck, self.stations),
            f"A part takes {self._duration(self.lead_time)} to get through, and the line holds "
            f"{self.wip._briefly()} parts on average.",
        ]

    def _charts(self) -> charts.Charts:
        if self.output:
            yield from charts.of_output(self.output)
        yield from charts.of_stations(self.stations, self.buffers)
        if self.stages:
            parts = {
                "Queued or in work": [stage.wip.value for stage in self.stages],
                "Finished": [stage.stock.value for stage in self.stages],
            }
            names = [stage.name for stage in self.stages]
            yield "stages", Bars("Parts in each stage", "Parts", "Stage", names, parts)
        if self.demand:
            yield from charts.of_demand(self.demand)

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
        if self.item_throughput:
            rows.insert(1, ("Good items", self._rate(self.item_throughput)))
        if self.demand:
            rows += self._service(self.demand)
        if self.pallets:
            rows.append(("Empty pallets", str(self.pallets.empty)))
            rows.append(("In shared places", str(self.pallets.shared)))
        if output := self.output:
            rows.append((f"Output by {output.horizon:g} {self.time_unit or ''}", str(output.mean)))
            rows += [
                (f"  {1 - share:.0%} reach", str(output.quantile(share)))
                for share in (0.05, 0.5, 0.95)
            ]
        if self.holding_cost:
            rows.append(("Holding cost", self._rate(self.holding_cost)))
        return [*rows, ("Bottleneck", self.bottleneck)]

    def _service(self, demand: DemandResult) -> list[tuple[str, str]]:
        rows = [("Fill rate", str(demand.fill_rate))]
        if demand.lost.value:
            rows.append(("Demand lost", str(demand.lost)))
        if demand.backlog.value:
            rows.append(("Backlog", str(demand.backlog)))
            rows += [(f"  P(above {n})", str(demand.backlog_tail[n])) for n in (0, 2, 5, 10)]
            rows.append(("Wait of all demands", self._time(demand.wait)))
            rows.append(("Wait of backorders", self._time(demand.backorder_wait)))
        return rows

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
            Table(
                ("Stage", "WIP", "Finished stock"),
                [(stage.name, str(stage.wip), str(stage.stock)) for stage in self.stages],
            ),
        ]
        return [table for table in tables if table.rows]
