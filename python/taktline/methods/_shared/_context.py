"""The context of one piece of work: its options, its clock and its warnings."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, PlainValidator, model_validator

from ..._distributions._base import Seed
from ..._errors import ComputationError
from ..._host import cores
from ..._record import Record
from ..._values import Many, Positive, between, broken, one_of, whole
from ..._wording import shown
from ._progress import Listener, Progress

REPLICATIONS = 32
DEFAULT_PRECISION = 0.001
# Work that keeps an eye on the time limit itself gets this long to stop in good order.
_GRACE_SECONDS = 0.25

Engine = Literal["lanes", "events"]
Start = Literal["empty", "steady"]
Fraction = Annotated[float, BeforeValidator(between(0, 1, ends=False))]


def _listener(value: Any) -> Any:
    if not (value is None or isinstance(value, bool) or callable(value)):
        raise broken("True, False or a function", value)
    return value


class Options(Record):
    """The keywords of `evaluate`."""

    precision: Fraction | None = None
    parts: Annotated[int, BeforeValidator(whole(REPLICATIONS, 10**15))] | None = None
    seed: Seed = 0
    threads: Annotated[int, BeforeValidator(whole(1, 4096))] | None = None
    time_limit: Positive | None = None
    progress: Annotated[Listener | bool | None, PlainValidator(_listener)] = None
    quantiles: Many[Fraction] = ()
    engine: Annotated[Engine, BeforeValidator(one_of("lanes", "events"))] | None = None
    horizon: Positive | None = None
    start: Annotated[Start, BeforeValidator(one_of("empty", "steady"))] | None = None
    width: Annotated[int, BeforeValidator(whole(2, 10**6))] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.precision is not None and self.parts is not None:
            raise ValueError(
                f"give precision or parts, not both, got {self.precision:g} and {self.parts:,}"
            )
        if self.start and not self.horizon:
            raise ValueError(
                f"start is that of a horizon, so give one too, got {shown(self.start)}"
            )
        return self

    @property
    def _needs_steady_state(self) -> bool:
        return not self.horizon or self.start == "steady"


class OutOfTime(ComputationError):
    """The time limit has passed."""


@dataclass(frozen=True)
class Slopes:
    """What the critical path says of each small change to a line.

    Attributes:
        work, stops: The share of the path in each station's work, and in its repairs and set-ups.
        blockings: How often, for each part, it crosses each buffer of a line by blocking. That is
            about the share of throughput that one more place gains. None for any other plant.
    """

    work: NDArray[np.float64]
    stops: NDArray[np.float64]
    blockings: NDArray[np.float64] | None


@dataclass(frozen=True)
class SimulationRun:
    """The lengths of a simulation, with which that of another model can keep in step."""

    warm_up: int  # parts in each replication
    parts: int  # in all
    work: float  # for one part
    throughputs: Callable[[], NDArray[np.float64]]  # of each replication
    throughput: float = 0.0  # of them all; like those, it is not corrected for luck
    parts_a_period: float = 1.0  # if the run was made of whole periods of a calendar
    is_chained: bool = False  # whether a plant is to run it on fewer and longer replications
    slopes: Slopes | None = None  # if it followed the critical path


@dataclass
class Effort:
    """What the methods have charged for their work, in nominal seconds."""

    seconds: float = 0.0


@dataclass
class RunContext:
    """What a method needs beside its model. Copies share the effort, unless they are subtasks."""

    options: Options
    listener: Listener
    began: float = field(default_factory=time.monotonic)
    warnings: list[str] = field(default_factory=list)
    progress: Progress = field(default=Progress("Starting"))
    # A simulation is to be as long as this one, without a test or a warning of its own.
    fixed_run_length: SimulationRun | None = None
    # A simulation is one of several that are compared on common random numbers. It needs its full
    # length for that, and is not shortened by control variates.
    is_paired: bool = False
    simulation: SimulationRun | None = None  # the simulation that was made
    effort: Effort = field(default_factory=Effort)

    @property
    def threads(self) -> int:
        return self.options.threads or cores()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    def has_used(self, share: float) -> bool:
        """Whether this share of the time limit is gone."""
        limit = self.options.time_limit
        return limit is not None and self.seconds > share * limit

    def subtask(self, **options: Any) -> Self:
        """The context of an auxiliary computation, on the same clock and with its own warnings."""
        shared = self.options
        kept = Options(threads=shared.threads, time_limit=shared.time_limit, **options)
        return replace(self, options=kept, warnings=[], fixed_run_length=None, effort=Effort())

    def quiet(self, share: float = math.inf) -> Self:
        """A context whose reports leave this one's progress on show, and `watch` this share."""
        return replace(self, listener=lambda _: self.watch(share))

    def charge(self, seconds: float) -> None:
        """States the cost of some work, by which searches budget. See `_effort`."""
        self.effort.seconds += seconds

    def report(self, task: str, done: float | None = None) -> None:
        self.progress = Progress(task, done)
        self.listener(self.progress)

    def poll(self) -> None:
        """The compiled engines call this twenty times a second."""
        self.listener(self.progress)
        if self.seconds > (self.options.time_limit or math.inf) + _GRACE_SECONDS:
            raise self.out_of_time()

    def watch(self, share: float) -> None:
        """Polls for work that may take only this share of the time limit."""
        self.listener(self.progress)
        if self.has_used(share):
            raise self.out_of_time()

    def out_of_time(self) -> OutOfTime:
        return OutOfTime(
            f"no answer within the time limit of {self.options.time_limit:g} s; "
            f"it ran out while {self.progress.task.lower()}"
        )
