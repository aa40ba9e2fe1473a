"""The release dates of an assembly, and what they achieve."""

from dataclasses import dataclass

from .._charts import Bars
from .._tables import Table
from .._wording import shown
from ._estimate import Estimate
from ._line_charts import Charts
from ._result import Result

_MOST_BARS = 30


@dataclass(frozen=True, kw_only=True)
class AssemblyOperationResult:
    """The plan for one operation of an `Assembly`, and the waiting that follows from it.

    Attributes:
        name: The name of the `AssemblyOperation`.
        status: "planned" if it is yet to start, and otherwise "running" or "finished".
        start: Its release date if it is planned, and otherwise when it started.
        held_up: The probability that it starts later than that for want of parts.
        wait: The mean time that its output waits for the next operation or the delivery.
        wait_cost: The mean holding cost of that wait.
    """

    name: str
    status: str
    start: float
    held_up: Estimate
    wait: Estimate
    wait_cost: Estimate


@dataclass(frozen=True, kw_only=True)
class AssemblyResult(Result):
    """A plan for an `Assembly`, with simulated means for one order.

    `starts` gives the release dates. `Result` explains the fields that all results share, such as
    `method` and `warnings`.

    Attributes:
        due: The due date of the assembly.
        cost: The mean cost of waiting parts and of a late delivery.
        on_time: The probability that the delivery is not late.
        delay: The mean time by which the delivery is late, counting 0 when it is on time.
        exact_cost: The same cost by integration, from the method "exact". Otherwise None.
        operations: For each operation, its `status`, its `start` and how long its output waits.
    """

    due: float
    cost: Estimate
    on_time: Estimate
    delay: Estimate
    exact_cost: float | None
    operations: tuple[AssemblyOperationResult, ...]

    @property
    def starts(self) -> dict[str, float]:
        """The release dates of the operations that are yet to start, by name."""
        return {each.name: each.start for each in self.operations if each.status == "planned"}

    def _in_words(self) -> list[str]:
        words = [
            f"The order, due at {self.due:.8g}, is on time with a probability of "
            f"{self.on_time:.1%}.",
            f"Waiting parts and lateness are expected to cost {self.cost._briefly()}. "
            f"The mean delay is {self._duration(self.delay)}.",
        ]
        if starts := self.starts:
            first = min(starts, key=starts.__getitem__)
            words.append(f"Release {shown(first)} first, at {self._date(starts[first])}.")
        return words

    def _date(self, time: float) -> str:
        """To five digits of the length of the plan, however far that lies from time 0."""
        span = max(abs(each.start - self.due) for each in self.operations)
        decimals = 4 - int(f"{span:e}".partition("e")[2])
        return f"{time:.{max(0, decimals)}f}"

    def _charts(self) -> Charts:
        first = sorted(self.operations, key=lambda each: each.start)[:_MOST_BARS]
        ahead = {"Time": [max(0.0, self.due - each.start) for each in first]}
        title, axis = "How long before the due date to start", self.time_unit or "Time"
        yield "starts", Bars(title, axis, "Operation", [each.name for each in first], ahead)
        dearest = sorted(self.operations, key=lambda each: -each.wait_cost.value)[:_MOST_BARS]
        costs = {"Cost": [each.wait_cost.value for each in dearest]}
        names = [each.name for each in dearest]
        yield "waits", Bars("Where waiting costs most", "Cost", "Operation", names, costs)

    def _tables(self) -> list[Table]:
        headlines = [
            ("Cost", str(self.cost)),
            *([] if self.exact_cost is None else [("Exact cost", f"{self.exact_cost:.5g}")]),
            ("On time", str(self.on_time)),
            ("Mean delay", self._time(self.delay)),
        ]
        rows = [
            (each.name, each.status, self._date(each.start), f"{each.held_up:.3f}", str(each.wait))
            for each in sorted(self.operations, key=lambda each: each.start)
        ]
        header = ("Operation", "Status", "Start", "Held up", "Wait of output")
        return [Table((), headlines), Table(header, rows)]
