"""The result for a loop of kanban containers."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._charts import Bars
from .._tables import Table
from ._estimate import Estimate
from ._result import Result


@dataclass(frozen=True, kw_only=True)
class ContainerLoopResult(Result):
    """The long-run behaviour of a `ContainerLoop`.

    `Result` explains the fields that all results share, such as `method` and `warnings`.

    Attributes:
        throughput: The parts, not containers, made in a time unit. It is the demand rate.
        lead_time: The sum of `card_wait`, `stock_wait` and `demand_wait`.
        card_wait: The mean time from the release of a card until its container is full.
        stock_wait: The mean time that a finished part waits for its demand.
        demand_wait: The mean wait of all demands, those met at once included.
        fill_rate: The share of demands that is met at once.
        stock: The mean number of finished parts.
        backlog: The mean number of demands that wait.
        utilization: The share of time that the machine sets up or works.
    """

    throughput: Estimate
    lead_time: Estimate
    card_wait: Estimate
    stock_wait: Estimate
    demand_wait: Estimate
    fill_rate: Estimate
    stock: Estimate
    backlog: Estimate
    utilization: Estimate

    def _in_words(self) -> list[str]:
        return [
            f"From a card's release until its parts meet their demands takes "
            f"{self._duration(self.lead_time)}.",
            f"The loop makes {self._parts(self.throughput)}, and meets {self.fill_rate:.1%} of "
            "demands at once from stock.",
            f"The machine sets up or works for {self.utilization:.0%} of the time.",
        ]

    def _charts(self) -> Iterator[tuple[str, Bars]]:
        names = ["Card, queued and in work", "Part, in stock", "Demand, in the backlog"]
        waits = {"Wait": [self.card_wait.value, self.stock_wait.value, self.demand_wait.value]}
        yield "waits", Bars("The three waits", self.time_unit or "Time", "Wait", names, waits)

    def _tables(self) -> list[Table]:
        rows = [
            ("Throughput", self._rate(self.throughput)),
            ("Lead time", self._time(self.lead_time)),
            ("  card, queued and in work", self._time(self.card_wait)),
            ("  part, in stock", self._time(self.stock_wait)),
            ("  demand, in the backlog", self._time(self.demand_wait)),
            ("Fill rate", str(self.fill_rate)),
            ("Finished stock", str(self.stock)),
            ("Backlog", str(self.backlog)),
            ("Utilization", str(self.utilization)),
        ]
        return [Table((), rows)]
