"""Machines side by side, each with its own queue and its own range of job types."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import model_validator

from .._record import Record, labelled
from .._results._parallel_machines import ParallelMachinesResult
from .._values import SMALLEST, Many, NotNegative, Positive, Text
from .._wording import shown, suggestion
from ._line import check_distinct
from ._model import Model

MOST_MACHINES = 200
MOST_TYPES = 1000


class JobStream(Record):
    """Jobs of one type, which arrive at `ParallelMachines` in a Poisson stream.

    Only `name` may be given by position.

    Args:
        name: What results and messages call the type.
        rate: The mean number of arrivals in a time unit, zero or more. A type with a rate of 0 adds
            no work, and shows how long such a job would wait.
        machines: The names of the machines that can make it. With None, the default, all can.
    """

    _noun = "job type"
    _positional = ("name",)

    name: Text
    rate: NotNegative
    machines: Many[Text] | None = None

    if TYPE_CHECKING:

        def __init__(
            self, name: str, *, rate: float, machines: Iterable[str] | None = None
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if 0 < self.rate < SMALLEST:
            raise ValueError(f"rate must be 0 or at least {SMALLEST:g}, got {shown(self.rate)}")
        if self.machines == ():
            raise ValueError("machines must name at least one machine, got none")
        check_distinct("machines", list(self.machines or ()))
        return self


class ParallelMachines(Model[ParallelMachinesResult]):
    """Equally fast machines, of which a job joins the one with the fewest jobs that can make it.

    Ties are broken at random, and a job stays in the queue that it joined. Each machine works in
    order of arrival. `evaluate` gives a `ParallelMachinesResult`. Only `job_types` may be given by
    position.

    Args:
        job_types: 1 to 1,000 `JobStream`s with different names, or dictionaries of their arguments.
            At least one must have a positive rate.
        machines: The names of 1 to 200 machines, all different.
        mean_time: The mean of the exponential process time, the same for all jobs and machines.
        name: A title for its results. The default is None, for no title.
        time_unit: The unit of all its times, such as "min", or None if unstated; see `Model`.

    Example:
        >>> import taktline as tl
        >>> plain = tl.JobStream("plain", rate=0.5, machines=["old"])
        >>> fine = tl.JobStream("fine", rate=0.8, machines=["new"])
        >>> shop = tl.ParallelMachines([plain, fine], machines=["old", "new"], mean_time=1)
        >>> [round(each.wait.value, 2) for each in tl.evaluate(shop).job_types]  # two M/M/1 queues
        [1.0, 4.0]
    """

    _positional = ("job_types",)
    _lengths: ClassVar = {"job_types": (1, MOST_TYPES)}

    machines: Many[Text]
    mean_time: Positive
    job_types: Many[JobStream]

    if TYPE_CHECKING:

        def __init__(
            self,
            job_types: Iterable[JobStream | Mapping[str, Any]],
            *,
            machines: Iterable[str],
            mean_time: float,
            name: str | None = None,
            time_unit: str | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 1 <= (count := len(self.machines)) <= MOST_MACHINES:
            raise ValueError(f"machines must have 1 to {MOST_MACHINES:,} entries, got {count:,}")
        check_distinct("machines", list(self.machines))
        check_distinct("job types", [kind.name for kind in self.job_types])
        for kind in self.job_types:
            for name in kind.machines or ():
                if name not in self.machines:
                    raise ValueError(
                        f"{labelled('job type', kind.name)} names the unknown machine "
                        f"{shown(name)}; {suggestion(name, self.machines)}"
                    )
        if not any(kind.rate for kind in self.job_types):
            raise ValueError("at least one job type must have a positive rate, got only 0")
        return self

    def _choices(self) -> list[frozenset[int]]:
        """For each job type, the numbers of the machines that can make it."""
        number = {name: index for index, name in enumerate(self.machines)}
        return [
            frozenset(number[name] for name in kind.machines or self.machines)
            for kind in self.job_types
        ]

    def _loads(self) -> dict[frozenset[int], float]:
        """The work, in machines kept busy, that may choose among just these machines."""
        loads: dict[frozenset[int], float] = {}
        for kind, choice in zip(self.job_types, self._choices(), strict=True):
            if kind.rate:
                loads[choice] = loads.get(choice, 0.0) + kind.rate * self.mean_time
        return loads
