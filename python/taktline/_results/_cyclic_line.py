"""The result for a line with several types of job."""

from dataclasses import dataclass

from .._tables import Table
from ._estimate import Estimate
from ._line import LineResult


@dataclass(frozen=True, kw_only=True)
class JobTypeResult:
    name: str
    throughput: Estimate


@dataclass(frozen=True, kw_only=True)
class CyclicLineResult(LineResult):
    """The measures of a line, over the jobs of all types, and the throughput of each type.

    `sequence_time` is the mean time in which the line makes its sequence once. In a random order
    it is the time for as many jobs as the weights of the mix add up to.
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
