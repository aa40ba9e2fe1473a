"""The result for a line that is planned period by period."""

from dataclasses import dataclass

from .._charts import Bars
from .._tables import Table
from .._wording import shown
from ._estimate import Estimate
from ._line import DemandResult
from ._line_charts import Charts, of_demand
from ._result import Result


@dataclass(frozen=True, kw_only=True)
class PeriodStageResult:
    """The mean `stock` after a stage, and the share of its capacity that it uses."""

    name: str
    stock: Estimate
    utilization: Estimate


@dataclass(frozen=True, kw_only=True)
class PeriodLineResult(Result):
    """The long-run behaviour of a `PeriodLine`. Times are in periods.

    Stocks are counted at the close of a period. That of the last stage, like the backlog, is
    counted after the period's demand and before its production. `wip` is the sum of all stocks, so
    each component of an assembly counts until it is built in. `throughput` is the mean demand.
    """

    throughput: Estimate
    wip: Estimate
    holding_cost: Estimate
    demand: DemandResult
    stages: tuple[PeriodStageResult, ...]

    def _in_words(self) -> list[str]:
        busiest = max(self.stages, key=lambda stage: stage.utilization.value)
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
