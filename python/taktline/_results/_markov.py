"""The result for a user's own Markov model."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from .._charts import Bars
from .._tables import Table
from ._estimate import Estimate
from ._result import Result


@dataclass(frozen=True, kw_only=True)
class MarkovResult(Result):
    """The behaviour of a `MarkovModel`, in the long run or at one instant.

    `Result` explains the fields that all results share, such as `method` and `warnings`.

    Attributes:
        measures: The mean of each of the model's measures, by its name.
        rates: How often each event happens in a time unit, by its name.
        time: The time after the start at which these hold, or None for the long run.
    """

    measures: dict[str, Estimate] = field(hash=False)
    rates: dict[str, Estimate] = field(hash=False)
    time: float | None = None

    def _title(self) -> str:
        title = self.name or "Markov model"
        return title if self.time is None else f"{title} at time {self.time:g}"

    def _tables(self) -> list[Table]:
        return [
            Table(("Measure", "Mean"), [(name, str(e)) for name, e in self.measures.items()]),
            Table(("Event", "Rate"), [(name, self._rate(e)) for name, e in self.rates.items()]),
        ]

    def _in_words(self) -> list[str]:
        first = list(self.measures.items())[:4]
        return [f"The mean of {name} is {mean._briefly()}." for name, mean in first]

    def _charts(self) -> Iterator[tuple[str, Bars]]:
        rates = {"Rate": [rate.value for rate in self.rates.values()]}
        axis = f"Times per {self.time_unit or 'time unit'}"
        yield "rates", Bars("How often each event happens", axis, "Event", list(self.rates), rates)
