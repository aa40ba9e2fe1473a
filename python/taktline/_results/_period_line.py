"""The result for a line that is planned period by period."""

from dataclasses import dataclass

from .._tables import Table
from ._estimate import Estimate
from ._line import DemandResult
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

    def _title(self) -> str:
        return self.name or "Period line"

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
