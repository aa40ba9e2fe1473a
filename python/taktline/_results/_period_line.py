"""The result for a line that is planned period by period."""

from dataclasses import dataclass

from .._charts import Bars
from .._tables import Table
from .._wording import shown
from ._estimate import Estimate
from ._line_charts import Charts, of_demand
from ._line_parts import DemandResult
from ._result import Result


@dataclass(frozen=True, kw_only=True)
class PeriodStageResult:
    """The stock and the load of one stage of a `PeriodLine`.

    Attributes:
        name: The name of the stage, or "stage 1" and so on if it has none.
        stock: The mean number of parts in the stock after it.
        utilization: The share of its capacity that it uses.
    """

    name: str
    stock: Estimate
    utilization: Estimate


@dataclass(frozen=True, kw_only=True)
class PeriodLineResult(Result):
    """The long-run behaviour of a `PeriodLine`. Times are in periods.

    Stocks are counted at the close of a period. That of the last stage, like the backlog, is
    counted after the period's demand and before its production. `Result` explains the fields that
    all results share, such as `method` and `warnings`.

    Attributes:
        throughput: The parts delivered in a period, which is the mean demand.
        wip: The sum of all mean stocks, so each component of an assembly counts until it is built
            in.
        holding_cost: The cost of those stocks for one period.
        demand: How the demand is served: the `fill_rate`, the `backlog` and the waits.
        stages: For each stage, its `name`, mean `stock` and `utilization`.
    """

    throughput: Estimate
    wip: Estimate
    holding_cost: Estimate
    demand: DemandResult
    stages: tuple[PeriodStageResult, ...]

    def _busiest(self) -> PeriodStageResult:
        return max(self.stages, key=lambda stage: stage.utilization.value)

    def _bottleneck(self) -> str:
        return self._busiest().name

    def _in_words(self) -> list[str]:
        busiest = self._busiest()
        return [
            f"The line meets {self.demand.fill_rate:.1%} of its demand at once from stock.",
            f"It makes {self.throughput._briefly()} parts a period, and holds "
            f"{self.wip._briefly()} in all its stocks.",
            f"The bottleneck is {shown(busiest.name)}, at {busiest.utilization:.0%} of capacity.",
        ]

    def _charts(self) -> Charts:
        stocks = {"Stock": [stage.stock.value for stage in self.stages]}
        names = [stage.name for stage in self.stages]
        yield "stages", Bars("The stock after each stage", "Parts", "Stage", names, stocks)
        yield from of_demand(self.demand)

    def _tables(self) -> list[Table]:
        headlines = [
            ("Throughput", self._rate(self.throughput)),
            ("WIP", str(self.wip)),
            ("Fill rate", str(self.demand.fill_rate)),
            ("Backlog", str(self.demand.backlog)),
            ("Periods with a backlog", str(self.demand.backlog_tail[0])),
            ("Wait of backorders", self._time(self.demand.backorder_wait)),
            ("Holding cost", self._rate(self.holding_cost)),
        ]
        stages = [
            (stage.name, str(stage.stock), f"{stage.utilization:.4g}") for stage in self.stages
        ]
        return [Table((), headlines), Table(("Stage", "Stock", "Utilization"), stages)]
