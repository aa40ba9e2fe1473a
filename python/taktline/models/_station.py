"""A station of a line and the ways in which it fails."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, model_validator

from .._distributions import RandomTime, Time, TimeLike
from .._record import Record
from .._values import Many, NotNegative, Probability, Text, one_of, whole
from .._wording import shown

MOST_SERVERS = 10_000
MOST_FAILURES = 1000

Clock = Literal["operation", "time"]


class Failure(Record):
    """One way in which each server of a station breaks down, independently of the others.

    `mttf` is the time to failure and `mttr` the time to repair: a distribution, or the mean of an
    exponential one. On the `"operation"` clock a server ages only while it works, and on the
    `"time"` clock whenever it is up. Interrupted work resumes after the repair.
    """

    _noun = "failure"

    mttf: RandomTime
    mttr: RandomTime
    clock: Annotated[Clock, BeforeValidator(one_of("operation", "time"))] = "operation"
    name: Text | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            mttf: TimeLike,
            mttr: TimeLike,
            clock: Clock = "operation",
            name: str | None = None,
        ) -> None: ...


class Station(Record):
    """One or more identical servers, each of which works on one part at a time.

    `time` is that of one operation on one server: a distribution, or a number for a constant.
    After each operation the part is thrown away with probability `scrap`, or at once worked on
    again by the same server with probability `rework`. Under pull control, `holding_cost` is
    charged for each time unit that a part queues for the station, is on it or is in stock after it.
    """

    _noun = "station"
    _positional = ("name",)
    _lengths: ClassVar = {"failures": (0, MOST_FAILURES)}

    name: Text | None = None
    time: Time
    servers: Annotated[int, BeforeValidator(whole(1, MOST_SERVERS))] = 1
    failures: Many[Failure] = ()
    scrap: Probability = 0.0
    rework: Probability = 0.0
    holding_cost: NotNegative = 1.0

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str | None = None,
            *,
            time: TimeLike,
            servers: int = 1,
            failures: Iterable[Failure] = (),
            scrap: float = 0.0,
            rework: float = 0.0,
            holding_cost: float = 1.0,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.scrap + self.rework >= 1:
            raise ValueError(
                "scrap and rework must add up to less than 1, or no part is ever good, "
                f"got {shown(self.scrap)} and {shown(self.rework)}"
            )
        return self
