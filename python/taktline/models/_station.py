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

    Interrupted work resumes after the repair. Give the arguments by keyword.

    Args:
        mttf: The time to failure: a distribution, or a number for the mean of an exponential time.
        mttr: The time to repair, in the same form.
        clock: When the time to failure runs. With "operation", the default, a server ages only
            while it works. With "time" it ages whenever it is up, even if starved or blocked.
        name: A label for your own reference, such as the cause. The default is None.

    Example:
        >>> import taktline as tl
        >>> jam = tl.Failure(mttf=90, mttr=10)
        >>> press = tl.Station(time=tl.Exponential(mean=1), failures=[jam])
        >>> result = tl.evaluate(tl.Line([press]))
        >>> round(result.stations[0].down.value, 4)  # mttr / (mttf + mttr)
        0.1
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
    """One or more identical servers in a `Line`, each of which works on one part at a time.

    Only `name` may be given by position.

    Args:
        name: What results and messages call it. With None, the default, it is "station 1",
            "station 2" and so on by its place in the line.
        time: The time of one operation on one server: a distribution, or a number for a constant
            time.
        servers: The machines or workers that work in parallel, from 1 (the default) to 10,000.
        failures: Up to 1,000 `Failure` modes. By default the station never fails.
        scrap: The probability that a part is thrown away after an operation; 0 by default.
        rework: The probability that the same server at once repeats the operation; 0 by default.
            `scrap` and `rework` must add up to less than 1.
        holding_cost: Under pull control, the cost for each time unit that a part queues for the
            station, is on it or is in stock after it. It is zero or more, and 1 by default.

    Example:
        >>> import taktline as tl
        >>> weld = tl.Station("weld", time=tl.Exponential(mean=3), servers=2, scrap=0.1)
        >>> round(tl.evaluate(tl.Line([weld])).throughput.value, 4)  # 90% of 2 / 3
        0.6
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
