"""The result for a line."""

from dataclasses import dataclass, field

from .._charts import Bars
from .._tables import Table
from . import _line_charts as charts
from ._constraint import Holder
from ._estimate import Estimate
from ._flow import FlowResult
from ._line_parts import (
    BufferResult,
    DemandResult,
    PalletResult,
    StageResult,
    StationResult,
    SupplyResult,
)
from ._output import Output


@dataclass(frozen=True, kw_only=True)
class LineResult(FlowResult):
    """The long-run behaviour of a `Line` or a `BernoulliLine`.

    After runs to a horizon, all means are over that time instead. `Result` explains the fields that
    all results share, such as `method` and `warnings`.

    Attributes:
        throughput: The good parts that leave in a time unit.
        wip: The mean work in process. It counts every part from the start of its first operation
            until it leaves, as a good part or as scrap. Under pull control a part counts from its
            release by a card until its delivery, and in a `BernoulliLine` from its release.
        lead_time: The mean time for which a part counts in `wip`.
        stations: For each station, the shares of time `working`, `blocked`, `starved` and `down`,
            and its `criticality`.
        buffers: For the buffer after each station but the last, its mean `level`.
        bottleneck: The name of the station with the least capacity for its flow, counting servers,
            failures, rework and scrap.
        constraint: What holds output back most: the name of the station with the highest
            `criticality`, or "supply" or "demand". Only a simulation of the long run gives it;
            otherwise it is None.
        supply: The `queue` of raw parts and the share that is `lost`. None if raw material never
            runs out.
        demand: How customers are served: the `fill_rate`, the `backlog` and more. None without a
            `Demand`.
        stages: Under pull control, the `wip` and finished `stock` of each stage. Otherwise it is
            empty.
        holding_cost: Under pull control, the cost of holding all parts for a time unit. Otherwise
            None.
        item_throughput: If parts are batches, the good items in those that leave in a time unit.
            Otherwise None.
        pallets: The pallets that wait `empty` and those in `shared` places. None without `Pallets`.
        output: After runs to a `horizon`, the distribution of the parts made. Otherwise None.
        lead_time_quantiles: For each probability that was asked for in `quantiles`, the lead time
            that this share of the parts does not exceed.

    Example:
        >>> import taktline as tl
        >>> station = tl.Station(time=tl.Exponential(mean=1))
        >>> result = tl.evaluate(tl.Line([station, station], buffers=[2]))
        >>> print(f"{result.throughput:.2f} {result.wip:.2f} {result.lead_time:.2f}")
        0.80 2.80 3.50
        >>> print(f"{result.stations[0].blocked:.0%} {result.buffers[0].level:.2f}")
        20% 1.00
    """

    _system = "line"

    throughput: Estimate
    wip: Estimate
    lead_time: Estimate
    stations: tuple[StationResult, ...]
    buffers: tuple[BufferResult, ...]
    bottleneck: str
    constraint: str | None = None
    supply: SupplyResult | None = None
    demand: DemandResult | None = None
    stages: tuple[StageResult, ...] = ()
    holding_cost: Estimate | None = None
    item_throughput: Estimate | None = None
    pallets: PalletResult | None = None
    output: Output | None = None
    lead_time_quantiles: dict[float, Estimate] = field(default_factory=dict, hash=False)

    def _holders(self) -> list[Holder]:
        holders = super()._holders()
        if self.supply:
            holders.append(Holder("supply", "the supply", "supply", self.supply.criticality))
        if self.demand:
            holders.append(Holder("demand", "the demand", "demand", self.demand.criticality))
        return holders

    def _service_in_words(self) -> list[str]:
        if not self.demand:
            return []
        return [f"It meets {self.demand.fill_rate:.1%} of demands at once from stock."]

    def _charts(self) -> charts.Charts:
        if self.output:
            yield from charts.of_output(self.output)
        yield from charts.of_shares(self.stations)
        before = [station.name for station in self.stations[:-1]]
        yield from charts.of_levels("Parts in the buffer after each station", before, self.buffers)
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
        rows = self._flow_rows()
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
        rows += self._output_rows()
        if self.holding_cost:
            rows.append(("Holding cost", self._rate(self.holding_cost)))
        return [*rows, *self._constraint_rows()]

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
        levels = [
            (station.name, str(buffer.level))
            for station, buffer in zip(self.stations, self.buffers, strict=False)
        ]
        tables = [
            Table((), self._headlines()),
            self._shares_table(),
            Table(("Buffer after", "Mean level"), levels),
            Table(
                ("Stage", "WIP", "Finished stock"),
                [(stage.name, str(stage.wip), str(stage.stock)) for stage in self.stages],
            ),
        ]
        return [table for table in tables if table.rows]
