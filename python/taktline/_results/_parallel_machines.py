"""The result for parallel machines with overlapping job types."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._charts import Bars, Chart
from .._tables import Table
from .._wording import listed, shown
from ._estimate import Estimate
from ._result import Result


@dataclass(frozen=True, kw_only=True)
class JobStreamResult:
    """How long the jobs of one type take at `ParallelMachines`.

    Attributes:
        name: The name of the `JobStream`.
        wait: The mean time from a job's arrival until its work begins.
        lead_time: The mean time from its arrival until its work ends.
    """

    name: str
    wait: Estimate
    lead_time: Estimate


@dataclass(frozen=True, kw_only=True)
class ParallelMachineResult:
    """The load on one of the `ParallelMachines`.

    Attributes:
        name: The name that the model gives the machine.
        utilization: The share of time that it works.
        wip: The mean number of jobs at it, the one in work included.
    """

    name: str
    utilization: Estimate
    wip: Estimate


@dataclass(frozen=True, kw_only=True)
class ParallelMachinesResult(Result):
    """The long-run behaviour of `ParallelMachines`.

    From the method "bounds", each true value lies within its error for certain. `Result` explains
    the fields that all results share, such as `method` and `warnings`.

    Attributes:
        throughput: The jobs finished in a time unit, which is the sum of the arrival rates.
        wait: The mean time until a job's work begins, over all jobs.
        lead_time: The mean time until a job's work ends, over all jobs.
        wip: The mean number of jobs that wait or are in work.
        balanced: Whether some routing loads all machines equally. Joining the shortest queue need
            not do so.
        peak_load: The least utilization of the busiest machine that any routing can reach.
        bottleneck: The names of the machines that force `peak_load`, through the jobs that can go
            nowhere else.
        job_types: For each type, its `name`, `wait` and `lead_time`.
        machines: For each machine, its `name`, `utilization` and `wip`.
    """

    throughput: Estimate
    wait: Estimate
    lead_time: Estimate
    wip: Estimate
    balanced: bool
    peak_load: float
    bottleneck: tuple[str, ...]
    job_types: tuple[JobStreamResult, ...]
    machines: tuple[ParallelMachineResult, ...]

    def _bottleneck(self) -> tuple[str, ...]:
        return self.bottleneck

    def _in_words(self) -> list[str]:
        slowest = max(self.job_types, key=lambda kind: kind.wait.value)
        busiest = listed(map(shown, self.bottleneck), "and")
        return [
            f"A job waits {self._duration(self.wait)} on average before its work begins.",
            f"Jobs of type {shown(slowest.name)} wait longest: {self._duration(slowest.wait)}.",
            f"The machines make {self._parts(self.throughput)}.",
            f"The work can be spread evenly, at {self.peak_load:.1%} of each machine's capacity."
            if self.balanced
            else f"The work cannot be spread evenly: jobs with no other choice take "
            f"{self.peak_load:.1%} of the capacity of {busiest}.",
        ]

    def _charts(self) -> Iterator[tuple[str, Chart]]:
        names = [kind.name for kind in self.job_types]
        waits = {"Wait": [kind.wait.value for kind in self.job_types]}
        errors = [kind.wait.error or 0.0 for kind in self.job_types]
        axis = f"Wait ({self.time_unit})" if self.time_unit else "Wait"
        yield "waits", Bars("The wait of each job type", axis, "Job type", names, waits, errors)
        names = [machine.name for machine in self.machines]
        busy = {"Working": [machine.utilization.value for machine in self.machines]}
        title = "The utilization of each machine"
        yield "machines", Bars(title, "Share of time", "Machine", names, busy, shares=True)

    def _tables(self) -> list[Table]:
        where = "all machines" if self.balanced else listed(self.bottleneck, "and")
        headlines = [
            ("Wait", self._time(self.wait)),
            ("Lead time", self._time(self.lead_time)),
            ("WIP", str(self.wip)),
            ("Throughput", self._rate(self.throughput)),
            ("Balanced", "yes" if self.balanced else "no"),
            ("Peak load", f"{self.peak_load:.4g} on {where}"),
        ]
        types = [(kind.name, str(kind.wait), str(kind.lead_time)) for kind in self.job_types]
        machines = [(each.name, str(each.utilization), str(each.wip)) for each in self.machines]
        return [
            Table((), headlines),
            Table(("Job type", "Wait", "Lead time"), types),
            Table(("Machine", "Utilization", "WIP"), machines),
        ]
