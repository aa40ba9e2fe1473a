"""A station of a line or a plant, and the ways in which it fails."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, model_validator

from .._distributions import Distribution, RandomTime, Time, TimeLike, TimeOrZero
from .._record import Record
from .._values import Many, NotNegative, Number, Probability, Text, one_of, whole
from .._wording import shown
from ._batch import Batch, Batches
from ._routes import Names, Needs, Route, RouteLike, SetupTimes
from ._supply import Supply

MOST_SERVERS = 10_000
MOST_FAILURES = 1000

FLOW_FIELDS = ("to", "to_each", "needs", "prefer", "batch", "blocking", "supply")
# Each with what its crew does to the station.
CREW_FIELDS = {"crew": "runs", "setup_crew": "sets up", "repair_crew": "repairs"}
TASK_FIELDS = ("setup_time", "setup_times", "load_time", *CREW_FIELDS, "priority", "calendar")
PLANT_FIELDS = FLOW_FIELDS + TASK_FIELDS

Clock = Literal["operation", "time"]
Blocking = Literal["after", "before"]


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
    """One or more identical servers in a `Line` or a `Plant`.

    Only `name` may be given by position. The arguments from `to` on are for a `Plant`, and a `Line`
    refuses them.

    Args:
        name: What results and messages call it. With None, the default, it is "station 1",
            "station 2" and so on by its place in the list of stations.
        time: The time of one operation on one server: a distribution, or a number for a constant
            time. In a `Plant` it may be left out if every product that comes here has its own.
        servers: The machines or workers that work in parallel, from 1 (the default) to 10,000.
        failures: Up to 1,000 `Failure` modes. By default the station never fails.
        scrap: The probability that a part is thrown away after an operation; 0 by default.
        rework: The probability that the same server at once repeats the operation; 0 by default.
            `scrap` and `rework` must add up to less than 1.
        holding_cost: Under pull control, the cost for each time unit that a part queues for the
            station, is on it or is in stock after it. It is zero or more, and 1 by default.
        to: Where a finished part goes: the name of a station or a buffer, "exit" or "scrap". Of a
            list of names it takes the first that has room, or else whichever has room first. With
            a table of shares, such as {"pack": 0.9, "repair": 0.1}, one is drawn as the operation
            ends, and the part waits for that one. None, the default, is the exit.
        to_each: In place of `to`, the places that each get one piece of the part. The server is
            blocked until the last piece has left.
        needs: For an assembly, the pieces that it takes from each place that leads to it, such as
            {"frames": 1, "wheels": 2}. It starts when all are there. They become one part, whose
            lead time is that of the first listed.
        prefer: The places whose parts go first, in this order, when several wait for the station.
            By default the part that has waited longest goes first.
        batch: The parts that a server works on together, as a number or as a table with `most`,
            `least` and `wait`. A server starts when `least` parts wait for it, which by default is
            `most`, or when the oldest has waited for the time `wait`. It takes up to `most`. With
            None, the default, it takes one.
        blocking: With "after", the default, a finished part that finds no room blocks its server.
            With "before" a server starts only when the one destination has a place, which it
            reserves.
        supply: A `Supply`, if raw parts arrive at this station one by one. With None, the default,
            a station that nothing leads to never runs out of them.
        setup_time: The changeover that a server needs after it has taken a part of another
            `Product` than its last, in the form of `time`. By default there is none.
        setup_times: The changeovers that replace `setup_time` from one product to another, such
            as {"white": {"black": 4}}. The default is None.
        load_time: The time to load a part, in the form of `time`, after which the machine runs its
            `time` without its `crew`. By default there is none.
        crew: The name of the `Crew` of which one attends each whole operation, or only its
            `load_time` if there is one. With None, the default, it needs nobody.
        setup_crew: The same for each changeover.
        repair_crew: The same for each repair, which then follows the hours of that crew. With
            None, the default, repairs go on at all hours.
        priority: Of the stations that wait for one crew, that with the highest number goes first.
            The default is 0.
        calendar: The name of the `Calendar` of its hours, or "always". With None, the default, it
            is that of the plant.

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
    if TYPE_CHECKING:  # a line's stations all have one, and those of a plant are asked by `_time`
        time: Time
    else:
        time: Time | None = None
    servers: Annotated[int, BeforeValidator(whole(1, MOST_SERVERS))] = 1
    failures: Many[Failure] = ()
    scrap: Probability = 0.0
    rework: Probability = 0.0
    holding_cost: NotNegative = 1.0
    to: Route | None = None
    to_each: Names = ()
    needs: Needs | None = None
    prefer: Names = ()
    batch: Batches | None = None
    blocking: Annotated[Blocking, BeforeValidator(one_of("after", "before"))] = "after"
    supply: Supply | None = None
    setup_time: TimeOrZero = None
    setup_times: SetupTimes | None = None
    load_time: TimeOrZero = None
    crew: Text | None = None
    setup_crew: Text | None = None
    repair_crew: Text | None = None
    priority: Number = 0.0
    calendar: Text | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str | None = None,
            *,
            time: TimeLike | None = None,
            servers: int = 1,
            failures: Iterable[Failure] = (),
            scrap: float = 0.0,
            rework: float = 0.0,
            holding_cost: float = 1.0,
            to: RouteLike | None = None,
            to_each: Iterable[str] = (),
            needs: Mapping[str, int] | None = None,
            prefer: Iterable[str] = (),
            batch: Batch | Mapping[str, float] | int | None = None,
            blocking: Blocking = "after",
            supply: Supply | None = None,
            setup_time: TimeLike | None = None,
            setup_times: Mapping[str, Mapping[str, TimeLike]] | None = None,
            load_time: TimeLike | None = None,
            crew: str | None = None,
            setup_crew: str | None = None,
            repair_crew: str | None = None,
            priority: float = 0.0,
            calendar: str | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.scrap + self.rework >= 1:
            raise ValueError(
                "scrap and rework must add up to less than 1, or no part is ever good, "
                f"got {shown(self.scrap)} and {shown(self.rework)}"
            )
        if self.to and self.to_each:
            raise ValueError("give to or to_each, not both")
        if self.needs and self.supply:
            raise ValueError(
                "an assembly takes only what it needs, so it can have no supply; give the supply "
                "to a station before it"
            )
        return self

    def _time(self) -> Distribution | None:
        return self.time

    def _changeovers(self) -> list[float]:
        """The means of the usual one and of those between two products, unless they are 0."""
        table = (time for row in (self.setup_times or {}).values() for time in row.values())
        return [time.mean for time in (self.setup_time, *table) if time]

    def _crews(self) -> dict[str, str]:
        """The names of those that it needs, by the fields that give them."""
        return {key: crew for key in CREW_FIELDS if (crew := getattr(self, key))}

    def _plant_fields(self) -> list[str]:
        """Those that it uses of the fields that only a `Plant` allows."""
        if self.model_fields_set.isdisjoint(PLANT_FIELDS):
            return []
        fields = Station.model_fields
        return [key for key in PLANT_FIELDS if getattr(self, key) != fields[key].default]
