"""The result for a line with several types of job."""

from dataclasses import dataclass

from .._tables import Table
from ._estimate import Estimate
from ._line import LineResult


@dataclass(frozen=True, kw_only=True)
class JobTypeResult:
    """The output of one type of job in a `CyclicLine`.

    Attributes:
        name: The name of the `JobType`.
        throughput: The jobs of this type that leave in a time unit.
    """

    name: str
    throughput: Estimate


@dataclass(frozen=True, kw_only=True)
class CyclicLineResult(LineResult):
    """The long-run behaviour of a `CyclicLine`.

    It has the measures that `LineResult` explains, over the jobs of all types, and the fields of
    every `Result`.

    Attributes:
        sequence_time: The mean time in which the line makes its sequence once. In a random order it
            is the time for as many jobs as the weights of the mix add up to.
        job_types: For each type, its `name` and `throughput`.
    """

    sequence_time: Estimate
    job_types: tuple[JobTypeResult, ...]

    def _title(self) -> str:
        return self.name or "Cyclic line"

    def _headlines(self) -> list[tuple[str, str]]:
        throughput, *others = super()._headlines()
        return [throughput, ("Sequence time", self._time(self.sequence_time)), *others]

    def _tables(self) -> list[Table]:
        headlines, *others = super()._tables()
        rates = [(kind.name, self._rate(kind.throughput)) for kind in self.job_types]
        return [headlines, Table(("Job type", "Throughput"), rates), *others]
